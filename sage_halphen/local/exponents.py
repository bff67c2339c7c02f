"""
Exponents and exponential parts of the formal solutions at a place.

A formal solution is ``exp(int(e(s) ds/s)) s^exponent`` times a series in ``s`` and ``log(s)``, where
``t = s^ramification`` and ``e(s)`` is a polynomial in ``1/s`` without constant term. The ``e`` are
found one term at a time from Newton polygons.
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sage.all import QQ

from ..operators.core import Operator
from ..support.checks import exact_quotient
from ..support.fields import adjoin_root, as_integer, factor, polynomials
from ..support.types import Constant, Field, Polynomial
from .places import Place


@dataclass
class Ladder:
    """The exponents ``e + n``, with multiplicity ``steps[n]``, for each root ``e`` of ``minimal``; ``n >= 0``."""

    minimal: Polynomial
    steps: dict[int, int]

    @cached_property
    def lowest(self) -> Constant:
        """One ``e``."""
        return adjoin_root(self.minimal)

    @property
    def size(self) -> int:
        """The number of solutions that belong to one ``e``."""
        return sum(self.steps.values())


def ladders(factors: list[tuple[Polynomial, int]]) -> list[Ladder]:
    """Group irreducible factors of an indicial polynomial whose roots differ by integers."""
    found: list[Ladder] = []
    for q, multiplicity in factors:
        for ladder in found:
            gap = _integer_gap(ladder.minimal, q)
            if gap is not None:
                ladder.steps[gap] = multiplicity
                if gap < 0:
                    ladder.minimal, ladder.steps = q, {n - gap: m for n, m in ladder.steps.items()}
                break
        else:
            found.append(Ladder(q, {0: multiplicity}))
    return found


def _integer_gap(p: Polynomial, q: Polynomial) -> int | None:
    """Return the integer ``n`` such that the roots of ``q`` are those of ``p`` plus ``n``."""
    d = p.degree()
    if q.degree() != d or q.base_ring() is not p.base_ring():
        return None
    gap = as_integer((p[d - 1] - q[d - 1]) / d)
    return gap if gap is not None and (d == 1 or p(p.parent().gen() - gap) == q) else None


@dataclass
class Branch:
    """
    The formal solutions with one exponential part, up to conjugacy over the residue field.

    ``polar[j]`` is the coefficient of ``s^-j`` in ``e(s)``, in ``field``. ``rows`` is the operator
    in ``s`` for the solutions without that part; it is left out if there is nothing to remove.
    """

    ladders: list[Ladder]
    field: Field = None
    ramification: int = 1
    polar: dict[int, Constant] = dataclasses.field(default_factory=dict)
    rows: list[Polynomial] | None = None


def branches(L: Operator, place: Place, ramified: bool = True, may_extend: bool = True) -> list[Branch]:
    """
    Return the branches of ``L`` at ``place``; the one without exponential part comes first.

    The flags admit exponential parts that are ramified, and ones that extend the residue field.
    """
    constant, rest = place.indicial(L)
    factors = [(q, m) for q, m in factor(constant) if q.degree() == 1 or place.degree == 1]
    for q, m in factors:
        constant = exact_quotient(constant, q**m)
    if constant.degree() + rest.degree() > 0:
        above = polynomials(place.field)
        factors += factor(above(constant.list()) * above(rest.list()))
    found = [Branch(ladders(factors))] if factors else []
    if sum(q.degree() * m for q, m in factors) < L.order:
        found += _irregular_branches(place.expansion(L), 1, {}, None, ramified, may_extend)
    return found


def _irregular_branches(
    rows: list[Polynomial],
    ramification: int,
    polar: dict[int, Constant],
    below: Constant | None,
    ramified: bool,
    may_extend: bool,
) -> Iterator[Branch]:
    """Yield the branches whose next term has a positive slope that is less than ``below``."""
    for slope, newton in _sides(rows):
        if below is not None and slope >= below or not ramified and not slope.is_integer():
            continue
        order, n = int(slope.numerator()), int(slope.denominator())
        # With s = s1^n, theta_s is theta_s1 / n.
        stretched = [p(p.parent().gen() ** n) / n**i for i, p in enumerate(rows)] if n > 1 else rows
        for q, _ in factor(newton):
            if q.degree() > 1 and not may_extend:
                continue
            c = n * adjoin_root(q)
            longer = {j * n: c.parent()(n * d) for j, d in polar.items()} | {order: c}
            twisted = _twist(stretched, c, order)
            indicial = polynomials(c.parent())([p[0] for p in twisted])
            if indicial.degree() > 0:
                yield Branch(ladders(factor(indicial)), c.parent(), ramification * n, longer, twisted)
            yield from _irregular_branches(twisted, ramification * n, longer, QQ(order), ramified, may_extend)


def _sides(rows: list[Polynomial]) -> Iterator[tuple[Constant, Polynomial]]:
    """Yield each positive slope of the Newton polygon with its polynomial."""
    points = {i: int(p.valuation()) for i, p in enumerate(rows) if p}
    left = max(i for i, v in points.items() if v == 0)
    while left < len(rows) - 1:
        slopes = {i: QQ((v - points[left], i - left)) for i, v in points.items() if i > left}
        slope = min(slopes.values())
        side = [left, *(i for i in slopes if slopes[i] == slope)]
        yield slope, rows[0].parent()({i - left: rows[i][points[i]] for i in side})
        left = side[-1]


def _twist(rows: list[Polynomial], c: Constant, order: int) -> list[Polynomial]:
    """Return the operator with ``theta + c s^-order`` for ``theta``, normalised like ``rows``."""
    ring = polynomials(c.parent())
    s, top = ring.gen(), len(rows) - 1
    # ``power`` is s^(i order) (theta + c s^-order)^i.
    power, result = [ring.one()], [ring.zero()] * len(rows)
    for i, p in enumerate(rows):
        moved = ring(p.list()).shift(order * (top - i))
        for j, b in enumerate(power):
            result[j] += moved * b
        padded = [ring.zero(), *power, ring.zero()]
        power = [
            (s * b.derivative() - i * order * b + previous).shift(order) + c * b
            for previous, b in zip(padded, padded[1:], strict=False)
        ]
    valuation = min(int(p.valuation()) for p in result if p)
    return [p.shift(-valuation) for p in result]
