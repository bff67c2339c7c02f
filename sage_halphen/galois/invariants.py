"""
Invariants of the Galois group of ``y'' = r y``: forms in two solutions whose value is rational.

The symmetric power is never written out. Local exponents give the denominator of an invariant and
the degree of its numerator. Series at one ordinary point then leave a linear system in only
``m + 1`` unknowns, the coefficients of the form. Modulo a prime that system proves absence. What
it leaves is solved exactly and verified by Kovacic's recurrence.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from operator import mul

from sage.all import QQ

from ..operators.core import Operator
from ..support.fields import as_rational, factor
from ..support.modular import Reduction, modular_images
from ..support.polynomials import (
    common_denominator,
    degree,
    derivative,
    double_pole_coefficient,
    linear_relations,
    logarithmic_derivative,
)
from ..support.progress import progress
from ..support.types import Constant, Polynomial, RationalFunction
from .polynomial import check_degree

# The ordinary point for the test modulo a prime: one with no symmetry, where no equation is trivial.
_GENERIC_POINT = 271_828_183


@dataclass(frozen=True)
class Pole:
    """
    A pole of ``r`` of this order, at the roots of ``q``, or at infinity if that is ``None``.

    ``square`` is the square of the difference of the exponents, if it is one constant at all roots.
    """

    q: Polynomial | None
    order: int
    square: Constant | None

    @cached_property
    def difference(self) -> Constant | None:
        """The difference of the exponents, if the point is regular and that is a rational number."""
        square = None if self.square is None else as_rational(self.square)
        return square.sqrt() if square is not None and square.is_square() else None

    def least_valuation(self, m: int) -> int | None:
        """Return a lower bound on the valuation of an invariant of degree ``m`` of a reductive group."""
        if self.order == 1 or self.difference == 0:  # a logarithm
            return None
        if self.order > 2:  # only a power of the product of the two formal solutions is meromorphic
            return m * self.order // 4 if m * self.order % 4 == 0 else None
        if self.difference is None:
            return m // 2
        return next(int(v) for j in range(m + 1) if (v := m // 2 + (j - m // 2) * self.difference).is_integer())


@dataclass
class Invariant:
    """``numerator * prod(q^v)``, the value of ``sum(form[i] y1^i y2^(m-i))`` up to a constant."""

    numerator: Polynomial
    known: list[tuple[Polynomial, int]]
    form: list[Constant]

    def function(self) -> RationalFunction:
        """Return the value as a rational function."""
        functions = self.numerator.parent().fraction_field()
        return self.numerator * functions.prod(functions(q) ** v for q, v in self.known)

    def known_derivative(self) -> RationalFunction:
        """Return the logarithmic derivative of the factor that the exponents prescribe."""
        return self.numerator.parent().fraction_field().sum(v * q.derivative() / q for q, v in self.known if v)

    def logarithmic_derivative(self) -> RationalFunction:
        """Return the logarithmic derivative of the value."""
        return self.known_derivative() + logarithmic_derivative(self.numerator)


def kovacic_sequence(
    r: RationalFunction, m: int, v: RationalFunction, P: Polynomial
) -> tuple[Polynomial, list[Polynomial]]:
    """
    Return ``S`` and ``[P_m, ..., P_0, P_-1]`` of Kovacic's third case, for the function ``P exp(int v)``.

    That function solves the ``m``-th symmetric power just when ``P_-1`` is zero. Then the roots of
    ``sum(S^i P_i T^i / (m-i)!)`` solve the Riccati equation.
    """
    half = P.parent().prod(q ** ((e + 1) // 2) for q, e in r.denominator().squarefree_decomposition())
    S = common_denominator([v, 1 / half])
    Sv = v.numerator() * (S // v.denominator())
    SSr = r.numerator() * (S**2 // r.denominator())
    sequence, slope = [P.parent().zero(), -P], S.derivative()
    for i in range(m, -1, -1):
        before, last = sequence[-2:]
        sequence.append(((m - i) * slope - Sv) * last - S * last.derivative() - (m - i) * (i + 1) * SSr * before)
    return S, sequence[1:]


def _series_basis(top: Polynomial, bottom: Polynomial, length: int) -> list[Polynomial]:
    """Return two series solutions of ``bottom y'' = top y`` at the ordinary point 0."""
    ring, field = top.parent(), top.base_ring()
    unit = ~bottom[0]
    a, b = (top * unit).list()[:length], (bottom * unit).list()[1:length]
    basis = []
    for start in ([field.one(), field.zero()], [field.zero(), field.one()]):
        y, second = start, list[Constant]()
        for n in progress(range(length - 2), "invariants", length):
            value = sum(map(mul, a, y[n::-1][: len(a)]), field.zero()) - sum(map(mul, b, reversed(second)))
            second.append(value)
            y.append(value / ((n + 1) * (n + 2)))
        basis.append(ring(y))
    return basis


class NormalForm:
    """The equation ``y'' = r y`` whose solutions, times ``exp(int shift)``, are those of ``L``."""

    def __init__(self, L: Operator, max_degree: int) -> None:
        self.L, self.max_degree = L, max_degree
        self.shift: RationalFunction = -L[1] / (2 * L[2])
        self.r: RationalFunction = self.shift**2 - derivative(self.shift) - L[0] / L[2]

    @cached_property
    def poles(self) -> list[Pole]:
        """The singular points. Infinity comes last, singular or not, with the order of ``r dx^2`` there."""
        top, bottom = self.r.numerator(), self.r.denominator()
        poles = []
        for q, order in factor(bottom):
            leading = double_pole_coefficient(self.r, q) if order == 2 else None
            poles.append(Pole(q, order, None if leading is None else 1 + 4 * leading))
        order = 4 + degree(self.r) if self.r else 0
        leading = top.leading_coefficient() / bottom.leading_coefficient() if order == 2 else self.L.field.zero()
        return [*poles, Pole(None, order, 1 + 4 * leading if order <= 2 else None)]

    def _candidates(
        self,
        m: int,
        known: list[tuple[Polynomial, int]],
        bound: int,
        spare: int,
        local: Callable[[Polynomial], Polynomial],
    ) -> list[tuple[list[Constant], Polynomial]]:
        """Return the forms, with their numerators, that pass ``spare`` equations; ``local`` expands at the point."""
        length = bound + 1 + spare
        y1, y2 = _series_basis(local(self.r.numerator()), local(self.r.denominator()), length)
        scale = y1.parent().one()
        for q, v in known:
            unit = local(q)
            unit = unit.truncate(length) * ~unit[0]
            unit = unit.inverse_series_trunc(length) if v > 0 else unit
            scale = scale.multiplication_trunc(unit.power_trunc(abs(v), length), length)
        ratio = y2.multiplication_trunc(y1.inverse_series_trunc(length), length)
        columns = [scale.multiplication_trunc(y1.power_trunc(m, length), length)]
        for _ in range(m):
            columns.append(columns[-1].multiplication_trunc(ratio, length))
        forms = linear_relations([column.shift(-bound - 1) for column in columns])
        return [(form, sum(map(mul, form, columns))) for form in forms]

    def _is_solution(self, m: int, f: Invariant) -> bool:
        return bool(f.numerator) and not kovacic_sequence(self.r, m, f.known_derivative(), f.numerator)[1][-1]

    def invariants(self, m: int) -> list[Invariant]:
        """Return a basis of the invariants of even degree ``m``, provided that the group is reductive."""
        valuations = [pole.least_valuation(m) for pole in self.poles]
        if None in valuations:
            return []
        known = [(pole.q, v) for pole, v in zip(self.poles, valuations, strict=True) if v and pole.q is not None]
        # In the variable 1/x, the solutions of the normal form are those of y'' = r y divided by x.
        bound = m - (valuations[-1] or 0) - sum(v * q.degree() for q, v in known)
        if bound < 0:
            return []
        check_degree(bound, self.max_degree)
        x, spare = self.L.ring.gen(), m + 3

        def modular(reduction: Reduction) -> int:
            moved = reduction.ring.gen() + _GENERIC_POINT
            return len(self._candidates(m, known, bound, spare, lambda p: reduction.polynomial(p)(moved)))

        if not next(modular_images(self.L.field, modular)):
            return []
        if bound == 0 and m > 4:  # only one candidate; the pencil of D2 alone needs the forms
            return [f for f in [Invariant(self.L.ring.one(), known, [])] if self._is_solution(m, f)]
        point = next(a for n in count() for a in (QQ(n), QQ(-n)) if self.r.denominator()(a))
        while True:
            candidates = self._candidates(m, known, bound, spare, lambda p: p(x + point) if point else p)
            found = [Invariant(P(x - point), known, form) for form, P in candidates]
            if all(self._is_solution(m, f) for f in found):
                return found
            spare *= 2
