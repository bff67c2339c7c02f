"""
The coordinates ``t`` in which ``y'' = r y`` might be a pullback by ``c t^k``.

Apart from 0 and infinity, the poles of ``r`` then form a regular polygon, or there are none. So once
the right point is at infinity, the origin is the centre of the poles, or else of the zeros. The
point to put there is a pole, or a zero of the Hessian of the polygon.
"""

from collections import Counter
from collections.abc import Iterator

from sage.all import binomial

from ..operators.core import compose
from ..support.checks import exact_quotient
from ..support.fields import adjoin_root, extend_constants, factor, is_numeric
from ..support.types import Constant, Polynomial, RationalFunction
from .invariants import NormalForm, Pole


def _radical(p: Polynomial) -> Polynomial:
    return exact_quotient(p, p.gcd(p.derivative()))


def _degree(pole: Pole) -> int:
    return 1 if pole.q is None else pole.q.degree()


def _transvectant(f: Polynomial, m: int, g: Polynomial, n: int, order: int) -> Polynomial:
    """Return a multiple of the transvectant of two binary forms, of degrees ``m`` and ``n``."""
    total = f.parent().zero()
    for i in range(order + 1):
        weight = (-1) ** i * binomial(m - order + i, i) * binomial(n - i, order - i)
        total += weight * f.derivative(order - i) * g.derivative(i)
    return total


def _has_conjugate_axes(form: Polynomial, count: int) -> bool:
    """Return whether the points are a triangle, a square, a tetrahedron or an octahedron, up to Möbius maps."""
    if count not in (4, 6):
        return count == 3
    if not _transvectant(form, count, form, count, 4):
        return True
    return count == 4 and not _transvectant(form, 4, _transvectant(form, 4, form, 4, 2), 4, 4)


def _far_points(poles: list[Pole]) -> Iterator[Polynomial | None]:
    """Yield minimal polynomials of points that ``t`` might send to infinity; ``None`` is infinity itself."""
    if irregular := [pole for pole in poles if pole.order > 2]:
        if len(irregular) == 1 and _degree(irregular[0]) == 1 and sum(map(_degree, poles)) <= 2:
            yield irregular[0].q
        return
    kinds = Counter((pole.order, pole.square) for pole in poles for _ in range(_degree(pole)))
    count = kinds.total()
    if count < 3 or count - max(kinds.values()) > 2:
        return
    yield from (pole.q for pole in reversed(poles) if _degree(pole) == 1)
    finite = [pole.q for pole in poles if pole.q is not None]
    form = finite[0].parent().prod(finite)
    hessian = _radical(_transvectant(form, count, form, count, 2))
    if hessian.degree() <= 2 and len(kinds) == 1 and (2, None) not in kinds:
        yield from (q for q, _ in factor(hessian))
    # A polygon is apolar to the two ends of its axis.
    pairs = [q for q in finite if q.degree() == 2 and count > 3]
    yield from (q for q in pairs if not _transvectant(q, 2, exact_quotient(form, q), count - 2, 2))
    # With parameters, the splitting field of the poles would take too long to work in.
    if is_numeric(form.base_ring()) and min(map(_degree, poles)) > 1 and _has_conjugate_axes(form, count):
        yield from finite


def _origins(r: RationalFunction) -> Iterator[Constant]:
    """Yield the points that ``t`` might send to 0, if it fixes infinity."""
    poles = _radical(r.denominator())
    # Three poles in all are a pullback by any Möbius map, but a quadratic map may spare an extension.
    pieces = [q for q, _ in factor(poles)] if poles.degree() == 2 else []
    if len(pieces) == 2:
        yield adjoin_root(pieces[0])
    p = poles if poles.degree() else r.numerator()
    yield -p[p.degree() - 1] / (p.degree() * p.leading_coefficient())
    if len(pieces) == 1:
        yield adjoin_root(pieces[0])


def coordinates(normal: NormalForm) -> Iterator[tuple[RationalFunction, RationalFunction]]:
    """Yield Möbius maps ``t``, each with the ``r`` of the equation in that coordinate. Constants may be extended."""
    for q in _far_points([pole for pole in normal.poles if pole.order > 0]):
        r, s = normal.r, normal.r.parent().gen()
        if q is not None:
            far = adjoin_root(q)
            r = extend_constants(r, far.parent())
            x = r.parent().gen()
            r, s = compose(r, far + 1 / x) / x**4, 1 / (x - far)
        for origin in _origins(r):
            moved = extend_constants(r, origin.parent())
            yield extend_constants(s, origin.parent()) - origin, compose(moved, moved.parent().gen() + origin)
