"""
The order of a divisor on a hyperelliptic curve, from its reductions.

At a good odd unramified prime, reduction is injective on the torsion of the Jacobian; so is a good
specialisation of the parameters. A divisor of finite order therefore has that same order modulo
every such prime. This proves infinite order, or leaves one candidate for an exact test.
"""

from dataclasses import dataclass
from itertools import islice

from sage.all import ZZ, pari

from ..support.modular import LARGE, Reduction, modular_images
from ..support.types import Polynomial
from .hyperelliptic import DivisorClass, Jacobian

# Orders up to this are found by repeated addition, which needs no count of points.
_SMALL_ORDER = 12
_COUNTS = 4


@dataclass(frozen=True)
class Points:
    """
    ``multiplicity`` times the points with ``u(x) = 0`` and ``y = top(x)/bottom(x)``.

    If ``u`` is ``None``, it is the point at infinity of a model of even degree where
    ``y / x^(genus + 1)`` tends to ``top/bottom``.
    """

    multiplicity: int
    u: Polynomial | None
    top: Polynomial
    bottom: Polynomial


def _reduced(f: Polynomial, divisor: list[Points], reduction: Reduction) -> tuple[Jacobian, DivisorClass]:
    """Return the reduced class on a model of odd degree; ``ZeroDivisionError`` means a bad prime."""
    image, x = reduction.polynomial(f), reduction.ring.gen()
    if image.degree() < f.degree() or not image.is_squarefree():
        raise ZeroDivisionError
    half = (f.degree() + 1) // 2
    # A branch point w goes to infinity by x = w + 1/X, y = Y/X^half.
    w = None if f.degree() % 2 else min(image.roots(multiplicities=False), default=None)
    if w is None and f.degree() % 2 == 0:
        raise ZeroDivisionError

    def moved(p: Polynomial, degree: int) -> Polynomial:
        return p if w is None else p(x + w).reverse(degree)

    jacobian = Jacobian(moved(image, 2 * half))
    total = jacobian.zero
    for points in divisor:
        top, bottom = reduction.polynomial(points.top), reduction.polynomial(points.bottom)
        if points.u is None:
            u, v = x, top * ~bottom[0]
        else:
            u, size = (
                moved(reduction.polynomial(points.u), points.u.degree()),
                max(top.degree(), bottom.degree()),
            )
            common, inverse, _ = moved(bottom, size).xgcd(u)
            if u.degree() < points.u.degree() or common.degree() != 0:
                raise ZeroDivisionError
            v = moved(top, size + half) * inverse * ~common[0]
        total = jacobian.add(total, jacobian.multiple(points.multiplicity, jacobian.reduce(u, v)))
    return jacobian, total


def candidate_order(f: Polynomial, divisor: list[Points]) -> int | None:
    """
    Return ``None`` if a divisor of degree zero on ``y^2 = f`` has infinite order.

    Otherwise return the only finite order that it can have. ``f`` is squarefree.
    """
    if f.degree() <= 2:
        return 1
    field = f.base_ring()
    large = list(islice(modular_images(field, lambda r: _reduced(f, divisor, r), LARGE), 2))
    jacobian, image = large[0]
    order, total = 1, image
    while total != jacobian.zero and order <= _SMALL_ORDER:
        order, total = order + 1, jacobian.add(total, image)

    def kills(n: int) -> bool:
        return all(J.multiple(n, D) == J.zero for J, D in large)

    if total == jacobian.zero:
        return order if kills(order) else None
    bound = ZZ.zero()
    for small, _ in islice(modular_images(field, lambda r: _reduced(f, [], r), 2), _COUNTS):
        bound = bound.gcd(ZZ(pari(small.f).hyperellcharpoly()(1)))
        if not kills(int(bound)):
            return None
    for p in bound.prime_divisors():
        while bound % p == 0 and kills(int(bound // p)):
            bound //= p
    return int(bound)
