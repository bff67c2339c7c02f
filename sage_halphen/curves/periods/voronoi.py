"""
The Voronoi cells of some points inside a box, in exact arithmetic.

Their edges keep as far from the points as paths between them can, at every scale, and each cell goes round one point.
"""

from itertools import pairwise
from math import ceil
from typing import Any

from gmpy2 import asinh, context, frexp, mpfr, mpq, sinh, sqrt

from ...analytic.vertices import Gaussian

# A piece of this hyperbolic length is a little shorter than the distance from its centre to the site.
_STEP = 0.95


def dot(a: Gaussian, b: Gaussian) -> Any:
    """Return the scalar product."""
    return a.re * b.re + a.im * b.im


def minus(a: Gaussian, b: Gaussian) -> Gaussian:
    """Return the difference."""
    return Gaussian(a.re - b.re, a.im - b.im)


def middle(a: Gaussian, b: Gaussian) -> Gaussian:
    """Return the midpoint."""
    return Gaussian((a.re + b.re) / 2, (a.im + b.im) / 2)


def squared_distance(a: Gaussian, b: Gaussian) -> Any:
    """Return the square of the distance."""
    return (a.re - b.re) ** 2 + (a.im - b.im) ** 2


def power_below(square: Any) -> Any:
    """Return a power of two between a quarter of the root of a positive rational number and that root."""
    return mpq(2) ** ((square.numerator.bit_length() - square.denominator.bit_length() - 1) // 2)


def snapped(z: Gaussian, unit: Any) -> Gaussian:
    """Return the nearest multiple of ``unit``."""
    return Gaussian(*((part + unit / 2) // unit * unit for part in z))


def angle(direction: Gaussian) -> Any:
    """Return a rational number in ``[0, 4)`` that increases with the argument."""
    cosine = direction.re / (abs(direction.re) + abs(direction.im))
    return 1 - cosine if direction.im > 0 or cosine == 1 else 3 + cosine


def _clipped(polygon: list[Gaussian], site: Gaussian, other: Gaussian) -> list[Gaussian]:
    """Return the part of a convex polygon that is nearer to ``site`` than to ``other``."""
    normal = minus(other, site)
    level = dot(normal, middle(site, other))
    heights = [dot(normal, z) - level for z in polygon]
    if max(heights) <= 0:
        return polygon
    kept = []
    for (a, s), (b, t) in pairwise([*zip(polygon, heights, strict=True), (polygon[0], heights[0])]):
        if s <= 0:
            kept.append(a)
        if s < 0 < t or t < 0 < s:
            kept.append(a.plus(minus(b, a), s / (s - t)))
    return kept


def box(sites: list[Gaussian]) -> list[Gaussian]:
    """Return the corners of a rectangle with the sites well inside, anticlockwise from the lower left."""
    (left, *_, right), (low, *_, high) = (sorted(parts * 2) for parts in zip(*sites, strict=True))
    size = max(right - left, high - low) or mpq(1)
    unit = power_below(size**2) / 2
    (left, low), (right, high) = (
        snapped(Gaussian(a + margin, b + margin), unit)
        for a, b, margin in ((left, low, -size * 3 / 4), (right, high, size * 3 / 4))
    )
    return [Gaussian(left, low), Gaussian(right, low), Gaussian(right, high), Gaussian(left, high)]


def cell(site: Gaussian, sites: list[Gaussian], corners: list[Gaussian]) -> list[Gaussian]:
    """Return the vertices of the cell of one of the sites, anticlockwise."""
    polygon = corners
    for distance, other in sorted((squared_distance(site, z), z) for z in sites if z != site):
        if distance > 4 * max(squared_distance(site, z) for z in polygon):
            break
        polygon = _clipped(polygon, site, other)
    return polygon


def subdivision(a: Gaussian, b: Gaussian, site: Gaussian) -> list[Gaussian]:
    """Return points from ``a`` to ``b``, making pieces shorter than the distances from their centres to the site."""
    direction = minus(b, a)
    length = dot(direction, direction)
    offset = dot(minus(site, a), direction) / length
    foot = a.plus(direction, offset)
    with context():
        width = sqrt(mpfr(squared_distance(foot, site) / length))
        start, end = asinh(-offset / width), asinh((1 - offset) / width)
        count = max(1, ceil(float((end - start) / _STEP)))
        places = (frexp(width * sinh(start + (end - start) * k / count)) for k in range(1, count))
        return [a, *(foot.plus(direction, int(m * 2**16) * mpq(2) ** (e - 16)) for e, m in places), b]
