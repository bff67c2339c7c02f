"""
An operator with a finite group and a conic in terms of one 3F2.

The projective group is A4, S4 or A5. A combination ``w`` of ``y`` and its derivatives on which the conic
vanishes is a square, so it is a pullback of Clausen's 3F2, the symmetric square of a standard operator.

A rational ``w`` may need a field of constants of huge degree: one square root for each singular point
of order 2. But the two tangents from ``y`` to the conic always give a ``w`` with one square root of a polynomial.
"""

from dataclasses import dataclass
from functools import reduce
from math import comb

from sage.all import QQ, gcd

from ...operators.core import Operator
from ...support.checks import confirm
from ...support.fields import polynomials
from ...support.polynomials import derivative, split_square
from ...support.types import Field, RationalFunction
from ..classification import Primitive, classify
from ..klein_maps import checked_pullback, rational_map
from ..standard import THIRD_ORDER, triangle_constant
from .classification import Imprimitive, Ternary
from .conics import SquareGauge, conic_matrix, square_gauge
from .modules import cross, dot, iterates
from .pullbacks import hypergeometric_pullback
from .semi_invariants import SemiInvariant
from .surds import Surd

# Squares of primes up to this bound are taken out of a root, for looks.
_SMALL_PRIMES = 10**5


@dataclass
class Contiguous:
    """
    The solutions are ``exp(int u) sum(weights[i] (t d/dt)^i f(t))``, for the solutions ``f`` of ``standard``.

    Either ``t`` and the weights are rational, or they are surds and there is a factor ``radicand^(1/index)``.
    """

    standard: Operator
    t: RationalFunction | Surd
    u: RationalFunction
    weights: list[RationalFunction | Surd]
    radicand: Surd | None = None
    index: int = 1


def _clausen_operator(field: Field, n: int) -> Operator:
    """Return the operator of ``3F2(1/6 - 1/n, 1/6, 1/6 + 1/n; 1/3, 2/3)``."""
    t, product = polynomials(field).gen(), QQ((1, 36)) - QQ((1, n * n))
    return Operator(field, [product / 6, (product + QQ((14, 9))) * t - QQ((2, 9)), t * (7 * t - 4) / 2, t**2 * (t - 1)])


def _by_rational_point(gauge: SquareGauge, max_degree: int) -> Contiguous:
    """Return the solutions, given them as a gauge transform of a symmetric square."""
    case, field = classify(gauge.root, max_degree), gauge.root.field
    assert isinstance(case, Primitive)
    kind, F = rational_map(case)
    standard, t, r = _clausen_operator(field, THIRD_ORDER[kind]), 1 / (F + 1), case.normal.r
    square = Operator(field, [-2 * derivative(r), -4 * r, 0, 1]).shift(-gauge.u)
    u = -checked_pullback(square, standard, t).shift
    c, rate = Operator(field, gauge.weights).shift(u), derivative(t) / t
    return Contiguous(standard, t, u, [c[0], c[1] * rate + c[2] * derivative(rate), c[2] * rate**2])


def _value(form: SemiInvariant, w: list[Surd]) -> Surd:
    """Return the value of a form at ``w[0] y + w[1] delta(y) + w[2] delta^2(y)``."""
    m = sum(next(iter(form.section)))
    powers = [iterates(c * 0 + 1, c.__mul__, m + 1) for c in w]
    terms = (
        powers[0][i] * powers[1][j] * powers[2][k] * (p * comb(m, i) * comb(j + k, j))
        for (i, j, k), p in form.section.items()
    )
    return reduce(Surd.__add__, terms)


def _point_of_contact(case: Ternary) -> list[Surd]:
    """Return a ``w`` on the conic whose tangent passes through ``y``."""
    G, functions = conic_matrix(case), case.normal.L.functions
    # On the polar of y, the form is a X^2 + 2 b X Y + c Y^2.
    a, b, c = (G[0, 0] * G[i, j] - G[0, i] * G[0, j] for i, j in ((1, 1), (1, 2), (2, 2)))
    constant, root, square = split_square(b**2 - a * c)
    square *= constant
    if square.base_ring() is QQ:
        number = gcd(square.list())
        excess = (number / (number.numerator() * number.denominator()).squarefree_part(bound=_SMALL_PRIMES)).sqrt()
        square, root = square / excess**2, root * excess
    X, Y = Surd(-b, root, square), Surd(a, functions.zero(), square)
    w = [(X * G[0, 1] + Y * G[0, 2]) * (-1 / G[0, 0]), X, Y]
    common = reduce(lambda f, g: f.gcd(g), (part for f in w for part in (f.a, f.b)))
    return [f * ~common for f in w]


def _by_tangents(case: Ternary) -> Contiguous:
    """Return the solutions over a quadratic extension of the functions, given that the conic has no rational point."""
    normal, w = case.normal, _point_of_contact(case)
    n, m, forms = (4, 3, case.cubics) if isinstance(case, Imprimitive) else (5, 6, normal.semi_invariants(6, {}))
    form, g = next((form, g) for form in forms if (g := _value(form, w)))
    # After division by the m-th root of its invariant, w is as in Berkenbosch's Theorem 2.7.
    growth = (g.derivative() / g + form.growth) * QQ((1, m))

    def derive(v: list[Surd]) -> list[Surd]:
        image = [(v[i - 1] if i else v[0] * 0) - v[2] * b for i, b in enumerate(normal.delta_form)]
        return [f.derivative() + h * ~normal.S - growth * f for f, h in zip(v, image, strict=True)]

    _, first, second, third = iterates(w, derive, 4)
    tangent = cross(w, first)
    c0, c1, c2 = (dot(v, third) / dot(tangent, second) for v in (cross(second, first), cross(w, second), tangent))
    a1 = c2 * QQ((-1, 3))
    a0 = (c1 - a1 * a1 * 2 - a1.derivative()) * QQ((1, 4))
    slope = a0.derivative() / a0 + a1 * 2
    t = ~(slope * slope / a0 * (9 * triangle_constant(3, n)) + 1)
    standard = _clausen_operator(normal.L.field, n)
    _check(standard, t, [c0, c1, a1 * 3])
    confirm(not tangent[0], "the tangent to the conic passes through the solution")
    i, scale = (2, ~tangent[1] * -1) if tangent[1] else (1, ~tangent[2])
    weights = [first[i] * scale, w[i] * scale * t.derivative() / t * -1]
    u = normal.shift + normal.radical_derivative(normal.offsets) + form.growth / m
    return Contiguous(standard, t, u, weights, g, m)


def _check(standard: Operator, t: Surd, expected: list[Surd]) -> None:
    """Check that these are the lower coefficients of the monic pullback of ``standard`` by ``t``."""
    _, d1, d2, d3 = iterates(t, Surd.derivative, 4)
    *lower, top = (reduce(lambda value, c: value * t + c, p.list()[::-1], t * 0) for p in standard.polynomials)
    c0, c1, c2 = expected
    cube = d1 * d1 * d1
    found = [c0, d3 + c2 * d2 + c1 * d1, d1 * (d2 * 3 + c2 * d1)]
    differences = (f * top - p * cube for f, p in zip(found, lower, strict=True))
    confirm(not any(differences), "the point of the conic solves a pullback of Clausen's equation")


def in_hypergeometric_terms(case: Ternary) -> Contiguous | None:
    """Return the solutions for a finite irreducible group, if it has a conic or the operator comes from a 3F2."""
    if found := hypergeometric_pullback(case):
        return Contiguous(found.standard, found.F, -found.shift, [found.F**0])
    if case.conic is None:
        return None
    gauge = square_gauge(case, 1)
    return _by_rational_point(gauge, case.normal.max_degree) if gauge else _by_tangents(case)
