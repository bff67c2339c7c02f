"""
Identities that the series of a genus satisfy.

Each function takes the ``image`` of the coefficients at a sample; see :func:`confirm_at_a_sample`.
"""

from collections.abc import Callable
from math import prod
from random import Random
from typing import Any

from sage.all import PowerSeriesRing

from ..support.fields import polynomials, terms_of
from ..support.types import Constant, Polynomial

Image = Callable[[Constant], Constant]


def _series(image: Image, f: Any) -> Any:
    return PowerSeriesRing(image(f.base_ring().one()).parent(), "x")(list(map(image, f.list())), f.prec())


def _integers(count: int) -> list[int]:
    return Random(count).sample(range(1, 2**20), count)


def solves_quartic(image: Image, Q: Any, delta: Constant, epsilon: Constant) -> bool:
    """Return whether ``h = x/Q`` has ``h'^2 = 1 - 2 delta h^2 + epsilon h^4``."""
    h = (~_series(image, Q)).shift(1)
    return bool(h.derivative() ** 2 == 1 - 2 * image(delta) * h**2 + image(epsilon) * h**4)


def integrates_quartic(image: Image, g: Any, delta: Constant, epsilon: Constant) -> bool:
    """Return whether ``g'^2 (1 - 2 delta x^2 + epsilon x^4) = 1``."""
    slope = _series(image, g).derivative()
    return bool(slope**2 * slope.parent()([1, 0, -2 * image(delta), 0, image(epsilon)]) == 1)


def is_logarithm(image: Image, g: Any, Q: Any) -> bool:
    """Return whether ``g(x/Q) = x``."""
    h = (~_series(image, Q)).shift(1)
    return bool(_series(image, g)(h) == h.parent().gen())


def is_additive(image: Image, law: dict[tuple[int, int], Constant], g: Any) -> bool:
    """Return whether ``g(F(x, a x)) = g(x) + g(a x)`` for the formal group law ``F``."""
    g, (a,) = _series(image, g), _integers(1)
    a, x, line = g.base_ring()(a), g.parent().gen(), [g.base_ring().zero()] * int(g.prec())
    for (i, j), c in law.items():
        line[i + j] += image(c) * a**j if c else 0
    return bool(g(g.parent()(line, g.prec())) == g + g(a * x))


def is_multiplicative(image: Image, K: list[Polynomial], Q: Any, step: int) -> bool:
    """Return whether ``K``, at the classes of a sum of lines with roots ``r``, is the product of the ``Q(r x)``."""
    Q = _series(image, Q)
    Q, ring = Q.parent()(Q.list()[::step], len(K)), polynomials(Q.base_ring())
    roots = list(map(ring.base_ring(), _integers(K[0].parent().ngens())))
    classes = ring.prod(ring([1, r]) for r in roots).padded_list(len(roots) + 1)[1:]
    values = [sum(image(c) * prod(map(pow, classes, e)) for e, c in terms_of(p)) for p in K]
    return bool(prod(Q(r * Q.parent().gen()) for r in roots) == Q.parent()(values, len(K)))
