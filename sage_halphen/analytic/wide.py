"""
Balls as vertices of a path. The path runs through their centres, and spreads over the balls at its ends.

The real and imaginary parts of a holomorphic function take their extremes on the boundary of a box.
So only that is cut into cells, on each of which the solutions vary little.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any

from sage.all import QQ, ZZ, I, Infinity

from ..support.types import Constant
from .steps import UPWARDS
from .vertices import Vertex, balls, exponent_below, matrices

#: While there are fewer cells than the first number, those that vary by more than the second are halved.
_TOLERANCES = ((128, 1 / 32), (1024, 1 / 4), (4096, 2))

#: Gives enclosures of the coefficients of an equation on a ball.
Coefficients = Callable[[Constant], list[Constant]]


def _parts(z: Constant) -> list[tuple[Constant, Constant]]:
    """Return the centre and the radius of the real and of the imaginary part, as rational numbers."""
    return [(part.mid().exact_rational(), part.rad().exact_rational()) for part in (z.real(), z.imag())]


def _vertex(re: Constant, im: Constant) -> Vertex:
    return Vertex(re + im * I if im else re)


def centre(z: Constant) -> Vertex:
    """Return a short exact number near the centre of a ball."""

    def shortened(mid: Constant, radius: Constant) -> Constant:
        unit = QQ(2) ** (exponent_below(UPWARDS(radius)) - 6) if radius else None
        return mid if unit is None else (mid / unit).round("away") * unit

    return _vertex(*(shortened(*part) for part in _parts(z)))


def may_cross(a: Constant, b: Constant, point: Constant) -> bool:
    """Return whether some segment from the ball ``a`` to the ball ``b`` meets the ball ``point``."""
    low, high = QQ.zero(), QQ.one()
    for (u, r), (v, s), (w, t) in zip(_parts(a), _parts(b), _parts(point), strict=True):
        for sign in (1, -1):  # at the time of the meeting, start + slope * time <= 0
            start, slope = sign * (u - w) - r - t, sign * (v - u) + r - s
            if slope > 0:
                high = min(high, -start / slope)
            elif slope < 0:
                low = max(low, -start / slope)
            elif start > 0:
                return False
    return bool(low <= high)


def hull(found: Iterable[Any]) -> Any:
    """Return the least matrix of balls that contains all of some matrices."""
    first, *others = found
    if not others:
        return first
    field, columns = first.base_ring(), zip(*(M.list() for M in (first, *others)), strict=True)
    return first.parent()([field(*map(_span, zip(*((z.real(), z.imag()) for z in c), strict=True))) for c in columns])


def _span(parts: Sequence[Constant]) -> Constant:
    return reduce(lambda a, b: a.union(b), parts)


class Blur:
    """
    The transition matrices between an exact point and the points of the ball ``z``.

    By Grönwall's inequality they are within ``exp(variation) - 1`` of the identity, in a weighted norm. That
    rough enclosure ``G`` gives the sharp ones ``1 + (z - point) A G`` and ``1 - (z - point) G A``, for the
    companion matrix ``A`` on the ball.
    """

    def __init__(self, coefficients: Coefficients, z: Constant, point: Constant) -> None:
        self._step = z - point
        *lower, leading = coefficients(z.union(point))
        r = self._order = len(lower)
        self._row = [-c / leading * ZZ(i).factorial() / ZZ(r - 1).factorial() for i, c in enumerate(lower)]
        sizes, radius = [UPWARDS(abs(c).upper()) for c in self._row], UPWARDS(abs(self._step).upper())
        self.variation = UPWARDS(Infinity)
        if all(abs(c).is_finite() for c in self._row):
            least = 1 / max(UPWARDS(1), 16 * r * radius)
            self._weight = max(least, *(size ** (UPWARDS(1) / (r - i)) for i, size in enumerate(sizes)))
            last = sum(size * self._weight ** (i + 1 - r) for i, size in enumerate(sizes))
            self.variation = radius * max(last, (r - 1) * self._weight) * UPWARDS(1.001)

    def matrix(self, bits: int, inwards: bool = False) -> Any:
        """Return an enclosure of the matrices from the point to the ball, or ``inwards``."""
        field, r, error = balls(bits), self._order, self.variation.expm1()
        space, indices = matrices(field, r), range(r)
        G = space([field(int(i == j)).add_error(error * self._weight ** (i - j)) for i in indices for j in indices])
        A = space([field(j if j == i + 1 else 0) for i in indices[:-1] for j in indices] + list(map(field, self._row)))
        return space.one() + (-G * A if inwards else A * G) * field(self._step)


def cells(z: Constant, variation: Callable[[Constant], Any]) -> list[Constant]:
    """Return balls that cover the boundary of ``z`` in turn, or ``z`` alone if its ``variation`` is small."""
    if variation(z) <= _TOLERANCES[0][1]:
        return [z]
    field, ((x, r), (y, s)) = z.parent(), _parts(z)
    corners = [(x - r, y - s), (x + r, y - s), (x + r, y + s), (x - r, y + s), (x - r, y - s)]
    sides = zip(corners, corners[1:], strict=False) if r and s else [(corners[0], corners[2])]

    def measured(a: tuple[Any, Any], b: tuple[Any, Any]) -> tuple[Any, ...]:
        exact = balls(max(field.precision(), *(q.numerator().nbits() + 2 for q in (*a, *b))))
        cell = exact(*a).union(exact(*b))
        return a, b, cell, variation(cell)

    def halves(a: tuple[Any, Any], b: tuple[Any, Any], *_: Any) -> list[tuple[Any, ...]]:
        middle = (a[0] + b[0]) / 2, (a[1] + b[1]) / 2
        return [measured(a, middle), measured(middle, b)]

    found = [measured(a, b) for a, b in sides]
    for most, tolerance in _TOLERANCES:
        while len(found) < most and any(piece[3] > tolerance for piece in found):
            found = [part for piece in found for part in (halves(*piece) if piece[3] > tolerance else [piece])]
    if any(piece[3] > _TOLERANCES[-1][1] for piece in found):
        raise ValueError(f"the solutions vary too much on the ball {z}; give a narrower one")
    return [cell for _, _, cell, _ in found]


class Spread:
    """
    The ways from the :func:`centre` of a ball that holds no singular point to all of its points.

    ``step(a, b, bits)`` is the transition matrix along the segment between two exact vertices.
    """

    def __init__(self, z: Constant, coefficients: Coefficients, step: Callable[[Vertex, Vertex, int], Any]) -> None:
        def blur(cell: Constant) -> Blur:
            cell = balls(cell.parent().precision() + 64)(cell)
            return Blur(coefficients, cell, centre(cell).ball(cell.parent().precision()))

        self._centre, self._step = centre(z), step
        self._cells = [(centre(cell), blur(cell)) for cell in cells(z, lambda cell: blur(cell).variation)]

    def _ways(self, origin: Vertex, M: Any, part: Sequence[tuple[Vertex, Blur]]) -> Iterator[tuple[Any, Blur]]:
        """Yield the matrix to each cell. Each is reached through few others, so that radii stay small."""
        if part:
            middle = len(part) // 2
            point, blur = part[middle]
            M = M if point.equals(origin) else M.parent()(self._step(origin, point, M.base_ring().precision())) * M
            yield M, blur
            yield from self._ways(point, M, part[:middle])
            yield from self._ways(point, M, part[middle + 1 :])

    def _all(self, like: Any) -> Iterator[tuple[Any, Blur]]:
        return self._ways(self._centre, matrices(like.base_ring(), like.nrows()).one(), self._cells)

    def arriving(self, columns: Any) -> Any:
        """Return what columns of coordinates at the centre become on the ball."""
        bits = columns.base_ring().precision()
        return hull(blur.matrix(bits) * (way * columns) for way, blur in self._all(columns))

    def leaving(self, M: Any, columns: Any) -> Any:
        """Return what columns of coordinates on the ball become, if ``M`` goes on from the centre."""
        bits = M.base_ring().precision()
        return hull(M * ~way * (blur.matrix(bits, True) * columns) for way, blur in self._all(M))

    def conjugates(self, loops: Sequence[Any]) -> list[Any]:
        """Return what the matrices of loops from the centre become for a base in the ball."""
        bits, found = loops[0].base_ring().precision(), []
        for way, blur in self._all(loops[0]):
            outwards, inwards, back = blur.matrix(bits), blur.matrix(bits, True), ~way
            found.append([outwards * (way * M * back) * inwards for M in loops])
        return [hull(images) for images in zip(*found, strict=True)]
