"""
The terms of a branch modulo a prime.

Newton's method never divides by an index, so it passes the places where the recurrence degenerates. A far term
comes from Christol's theorem if the prime is small, and else from the recurrence modulo a power of the prime.
"""

from dataclasses import replace

from sage.all import GF, QQ, ZZ, Zmod, matrix, vector

from ...support.checks import confirm, exact_quotient
from ...support.fields import polynomials
from ...support.types import Constant, Polynomial
from ..lattices import Vector
from .puiseux import Branch, simple_root, slope_of, translated, value_at
from .recurrence import Recurrence

# Christol's theorem is used if it needs no longer series than this.
_LONGEST = 2**23
_CHUNK = 4096


def _valuation(polynomials: Vector, p: int) -> int:
    return int(min((c.valuation(p) for q in polynomials for c in q.coefficients()), default=0))


class ModularBranch:
    """A branch over the ``p``-adic integers, with ``scale z`` for ``z``; ``z(0)`` need only vanish modulo ``p``."""

    def __init__(self, branch: Branch, p: int, scale: int = 1) -> None:
        self.branch, self.p, self.scale = branch, p, scale

    @classmethod
    def reducing(cls, branch: Branch, p: int) -> "ModularBranch | None":
        """Return the reduction of a rational branch, unless its equation does not show that there is one."""
        if _valuation([branch.head], p) < 0:
            return None
        slope = branch.equation[1][0]
        for k in range(max(slope.valuation(p) - _valuation(branch.equation, p), 0) + 1):
            equation = [q * (QQ(p) ** (k * (j - 1)) / slope) for j, q in enumerate(branch.equation)]
            if _valuation(equation, p) >= 0:
                return cls(replace(branch, equation=equation), p, p**k)
        return None

    @classmethod
    def through(cls, equation: Vector, p: int, start: list[Constant]) -> "ModularBranch | None":
        """Return the branch through the least simple root modulo ``p`` at 0 that has this ``start``, if any."""
        equation = [q / QQ(p) ** _valuation(equation, p) for q in equation]
        fibre = polynomials(GF(p))([q[0] for q in equation])
        for root in sorted(c.lift() for c, m in (fibre.roots() if fibre else []) if m == 1):
            found = cls(Branch(1, 0, equation[0].parent()(root), 0, translated(equation, root)), p)
            if found.terms(len(start)).padded_list(len(start)) == [GF(p)(c) for c in start]:
                return found
        return None

    def terms(self, count: int, power: int = 1) -> Polynomial:
        """Return the first ``count`` terms modulo a power of the prime."""
        branch, ring = self.branch, polynomials(GF(self.p) if power == 1 else Zmod(self.p**power))
        equation, root = [ring(q.list()) for q in branch.equation], ring.base_ring().zero()
        while equation[0][0]:
            correction = -equation[0][0] / equation[1][0]
            equation, root = translated(equation, correction), root + correction
        z = simple_root(equation, count - branch.last) + root
        return (ring(branch.head.list()) + (z * self.scale).shift(branch.last)).truncate(count)

    def _reduced_equation(self) -> tuple[Vector, int, int]:
        """Return the equation modulo ``p``, its degree in ``t``, and the number of terms that fix a section."""
        equation = [polynomials(GF(self.p))(q.list()) for q in self.branch.equation]
        while not equation[-1]:
            equation.pop()
        height = max(q.degree() for q in equation)
        return equation, height, 2 * (len(equation) - 1) * height + 1

    def term_by_sections(self, n: int) -> Constant | None:
        """
        Return a far term in ``O(log n)`` operations, or ``None`` if the prime is too large for that to pay.

        With the equation ``Q``, the series ``t^i z^j / Q_z`` span a space that holds every ``p``-th term of each of its
        elements (Bostan, Caruso, Christol and Dumas, *Fast coefficient computation for algebraic power series in
        positive characteristic*). A resultant shows how many terms determine an element.
        """
        p, (equation, height, count) = self.p, self._reduced_equation()
        if self.scale > 1:
            return GF(p)(self.branch.head[n])
        if p * count > min(n, _LONGEST) and p > count:
            return None
        z = simple_root(equation, p * count)
        series = [value_at(slope_of(equation), z, p * count).inverse_series_trunc(p * count)]
        while len(series) < len(equation) - 1:
            series.append(series[-1].multiplication_trunc(z, p * count))

        def rows(indices: range) -> Constant:
            return matrix(GF(p), [[w[k - i] for k in indices] for w in series for i in range(height + 1)])

        basis, (n, digit) = rows(range(count)), divmod(n - self.branch.last, p)
        section = vector(GF(p), [z[k] for k in range(digit, p * count, p)])
        while n >= count:
            n, digit = divmod(n, p)
            section = _coordinates(section, basis) * rows(range(digit, p * count, p))
        return section[n]

    def term_by_recurrence(self, recurrence: Recurrence, n: int) -> Constant:
        """Return a term from ``recurrence.first`` on, with as many digits as the divisions by ``p`` will use up."""
        p, lead = ZZ(self.p), recurrence.lead
        start = recurrence.window(lead, n)[0]
        indices = range(start, n + 1, recurrence.stride)
        power = 1 + _lost_digits(lead(start + recurrence.stride * lead.parent().gen()), len(indices), p)
        row = vector(ZZ, recurrence.window(self.terms(recurrence.first, power), n)[1])
        if not row:
            return GF(p).zero()
        modulus, unit = p**power, GF(p).one()
        for product, divisor in recurrence.products(start, n, _CHUNK):
            lost, rest = divisor.val_unit(p)
            row = vector(ZZ, [exact_quotient(c % modulus, p**lost) for c in row * product])
            modulus, unit = modulus // p**lost, unit * rest
        return row[-1] / unit


def _coordinates(section: Constant, basis: Constant) -> Constant:
    """Return the coordinates of a section. It has more terms than there are series, so that they exist is a check."""
    try:
        found = basis.solve_left(section)
    except ValueError:
        found = None
    confirm(found is not None, "each section lies in Christol's space")
    return found


def _lost_digits(q: Polynomial, count: int, p: Constant) -> int:
    """Return the valuation of the product of ``q(k)`` for ``0 <= k < count``, none of which is zero."""
    if count <= 1:
        return int(q[0].valuation(p)) * count
    common = q.content().valuation(p)
    q = exact_quotient(q, q.parent()(p**common))
    roots = (c.lift() for c in q.change_ring(GF(p)).roots(multiplicities=False))
    inner = (_lost_digits(q(c + p * q.parent().gen()), len(range(c, count, p)), p) for c in roots if c < count)
    return int(common * count + sum(inner))
