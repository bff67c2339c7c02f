"""The check of a formal solution: it is put into the equation, modulo a prime."""

from sage.all import Infinity

from ..operators.core import Operator
from ..support.checks import confirm
from ..support.modular import Reduction, holds_modulo_prime
from ..support.types import Constant, Polynomial
from .exponents import Branch, Ladder
from .formal import ladder_field
from .frobenius import Series
from .places import Place


class _Equation:
    """The reduction of ``L``, in the variable ``s`` of a branch, for its solutions without their exponential part."""

    def __init__(self, L: Operator, place: Place, branch: Branch, reduction: Reduction) -> None:
        s, m = reduction.ring.gen(), branch.ramification
        self.s, self.depth = s, max(branch.polar, default=0)
        self.polar = reduction.ring({self.depth - j: reduction(c) for j, c in branch.polar.items()})
        images = [reduction.polynomial(p) for p in L.polynomials]
        if place.root is Infinity:
            top = max(p.degree() for p in images)
            local, rate, self.drop = [p.reverse(top)(s**m) for p in images], -m, self.depth - m
        else:
            moved = s**m + reduction(place.root)
            local, rate, self.drop = [p(moved) for p in images], m, self.depth + m
        # d/dx is s^-drop (s^depth theta + polar) / rate. The powers of s are moved into the coefficients.
        lowest = min(0, -self.drop * L.order)
        self.coefficients = [p.shift(-self.drop * i - lowest) / rate**i for i, p in enumerate(local)]

    def residual(self, exponent: Constant, series: list[Polynomial]) -> list[Polynomial]:
        """Apply the operator to ``s^exponent sum(series[k] log(s)^k / k!)``, up to a fixed power of ``s``."""
        s, total = self.s, [self.coefficients[0] * f for f in series]
        for p in self.coefficients[1:]:
            pairs = zip(series, [*series[1:], 0], strict=True)
            series = [(s * f.derivative() + exponent * f + g).shift(self.depth) + self.polar * f for f, g in pairs]
            total, exponent = [f + p * g for f, g in zip(total, series, strict=True)], exponent - self.drop
        return total


def confirm_solutions(
    L: Operator, place: Place, branch: Branch, ladder: Ladder, solutions: list[tuple[int, Series]]
) -> None:
    """Check series, each with its step on the ladder, to as many terms as they have."""
    rows = branch.rows or place.expansion(L, 1)

    def test(reduction: Reduction) -> bool:
        # A solution leaves a residual that is smaller, by its number of terms, than that of any other exponent.
        other = reduction.sample("exponent")
        if not reduction.ring([reduction(p[0]) for p in rows])(other):
            raise ZeroDivisionError
        equation, lowest = _Equation(L, place, branch, reduction), reduction(ladder.lowest)
        usual = equation.residual(other, [reduction.ring.one()])[0].valuation()
        for step, series in solutions:
            columns = [
                [reduction(row[k]) if k < len(row) else 0 for row in series] for k in range(max(map(len, series)))
            ]
            residual = equation.residual(lowest + step, [reduction.ring(column) for column in columns])
            if any(f.valuation() < usual + len(series) for f in residual):
                return False
        return True

    confirm(holds_modulo_prime(ladder_field(place, branch, ladder), test), "the local solutions solve the equation")
