"""
Paths, and their subdivision into steps.

A step of ``h`` at distance ``R`` from the singular points needs ``1/log(R/|h|)`` terms per bit. Each
expansion is summed at both ``h`` and ``-h``, so along a ray it gains ``log((R + h)/(R - h))`` in the
logarithm of the distance. The product of the two logarithms is greatest for ``|h|/R = sqrt(2) - 1``.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import reduce
from itertools import islice, pairwise
from math import sqrt, tau
from typing import Any

from gmpy2 import frexp, hypot, mpfr, mpq
from sage.all import ZZ, Infinity, prod

from ..support.checks import confirm
from ..support.fields import polynomials
from ..support.tasks import Task, finish_all
from ..support.types import Constant
from . import steps
from .doubles import Step
from .equation import Equation
from .identities import abel_determinant, overlap
from .ordinary import Disc
from .regular import Reach, RegularPoint
from .segments import Segment, detour, principal_logarithm, require_clear
from .vertices import ZERO, Gaussian, Vertex, algebraic_vertex, balls, distinct, exponent_below, matrices, rounded
from .wide import Blur, Spread, centre

_RATIO = sqrt(2) - 1
#: The ratio for a step that is summed on one side only, or that finishes a segment.
_LAST_RATIO = 0.5
# An end of the path that has no small height is approached to within this power of two of its surroundings.
_APPROACH_BITS = 12
#: The precision of the coefficients for a check in doubles, and the greatest for one by Abel's formula.
_CHECK_BITS, _MOST_CHECK_BITS = 128, 1024


def _dyadic_below(t: Any, scale: Any) -> Any:
    """Return ``t`` rounded down to a multiple of a power of two between ``scale/16`` and ``scale/8``."""
    unit = mpq(2) ** (frexp(mpfr(scale))[0] - 4)
    return t // unit * unit


def _half_width(positions: list[tuple[Any, Any]], t: Any, ratio: float) -> Any:
    """Return the radius of the disc whose left end is ``t``, and that has this ratio to the distance of its centre."""
    rest, offsets = 1 - ratio**2, [(mpfr(re - t), im) for re, im in positions]
    return min([mpfr(1), *(ratio * (hypot(re, sqrt(rest) * im) - ratio * re) / rest for re, im in offsets)])


def _shrinkage(h: Gaussian, room: Any) -> int:
    """Return by how many bits a step is shorter than the scale on which the solutions vary, which is at most 1."""
    return max(0, frexp(min(mpfr(1), room) / hypot(mpfr(h.re), mpfr(h.im)))[0] - 2)


@dataclass
class _Across:
    equation: Equation
    centre: Gaussian
    disc: Disc
    shrinkage: int

    def task(self, bits: int) -> Task[Any]:
        M = yield from self.disc.across(bits, self.shrinkage)
        if (bits, None) not in self.equation.checked:
            field = balls(_CHECK_BITS)
            middle, h = self.centre.ball(field), self.disc.h.ball(field)
            if Step(self.equation.coefficients(_CHECK_BITS), middle, h, self.disc.growth).check_across(M):
                self.equation.checked.add((bits, None))
        return M


def _cover(equation: Equation, a: Gaussian, b: Gaussian, bits: int) -> list[_Across]:
    """Return discs whose diameters make up the segment."""
    if a == b:
        return []
    positions = Segment(equation, Vertex(a.number()), Vertex(b.number())).plane_positions()
    direction, limit = b.plus(a, -1), steps.growth_limit(bits, equation.order)
    length = hypot(mpfr(direction.re), mpfr(direction.im))
    found, t, cap = [], mpq(0), mpfr(1)
    while t < 1:
        width = 2 * min(cap, _half_width(positions, t, _RATIO))
        if 1 - t <= 2 * min(1.2 * cap, _half_width(positions, t, _LAST_RATIO)):
            end = mpq(1)
        else:
            end = _dyadic_below(t + mpq(min(width, 0.6 * mpfr(1 - t))), min(width, 1 - t))
        half = (end - t) / 2
        middle = a.plus(direction, t + half)
        disc = equation.disc(middle, ZERO.plus(direction, half))
        if disc.growth > limit:
            cap = mpfr(half) * max(min(0.7, (limit / disc.growth) ** 0.7), 2.0**-8 if disc.bound else 0.5)
            continue
        room = length * min([mpfr("inf"), *(hypot(mpfr(re - t), im) for re, im in positions)])
        found.append(_Across(equation, middle, disc, _shrinkage(disc.h, room)))
        t, cap = end, mpfr(half) * min(8, 0.9 * limit / max(disc.growth, 1))
    return found


@dataclass
class _Approach:
    """The way from a simple point to a nearby point of large or infinite height: ``vertex + offset``."""

    equation: Equation
    simple: Gaussian
    vertex: Vertex
    offset: Gaussian = ZERO

    def task(self, bits: int) -> Task[Any]:
        """Return its transition matrix. At high precision the point is approached in bursts of twice the bits."""
        near = self.simple.ball(balls(64))
        precision = bits + 32 + 2 * self.simple.bits()
        z = self.vertex.ball(precision) + self.offset.ball(balls(precision))
        last = exponent_below(max(abs(near).upper(), near.base_ring().one().mid())) - precision
        target, here = rounded(z, last), self.simple
        product = matrices(balls(bits), self.equation.order).one()
        if z.rad() < abs(z - self.simple.ball(z.parent())).lower():
            exponent = exponent_below(abs(z - self.simple.ball(z.parent())).lower())
            while here != target:
                exponent = min(2 * exponent, exponent - 32) if bits >= steps.SPLITTING_BITS_IF_ROUNDED else last
                there = rounded(z, exponent) if exponent > last else target
                if there != here:
                    disc = self.equation.disc(here, there.plus(here, -1))
                    if disc.bound is None:
                        raise ZeroDivisionError
                    step = yield from disc.outwards(bits, _shrinkage(disc.h, mpfr(1)))
                    product, here = step * product, there
        blur = Blur(self.equation.coefficients_at, z, here.ball(z.parent()))
        if not blur.variation < 1:
            raise ZeroDivisionError
        return blur.matrix(bits) * product


@dataclass
class _Departure:
    """The way from a regular singular point, in the direction of ``towards``, to the ordinary point ``simple``."""

    equation: Equation
    point: RegularPoint
    towards: Vertex
    reach: Reach
    simple: Gaussian
    approach: _Approach | None

    def task(self, bits: int) -> Task[Any]:
        h = self.reach.h.ball(balls(bits))
        # The step is within a small angle of the segment, which settles the branch.
        branch, logarithm = principal_logarithm(self.point.vertex, self.towards, 64).imag(), h.log()
        turns = round(float((branch - logarithm.imag()).mid()) / tau)
        logarithm += 2 * turns * h.parent().pi() * h.parent().gen(0)
        first = yield from self.point.outwards(self.reach, logarithm, bits)
        key, checked = (bits, self.point.shared), self.equation.checked
        if key not in checked and self.point.check(
            first, self.equation.coefficients(_CHECK_BITS), self.reach, logarithm
        ):
            checked.add(key)
        return first if self.approach is None else ~(yield from self.approach.task(bits)) * first


def _depart(segment: Segment, end: int, point: RegularPoint, bits: int) -> _Departure:
    here, there = (segment.b, segment.a) if end else (segment.a, segment.b)
    limit = steps.growth_limit(bits, point.order)
    longest = 1 if there.simple is not None and not segment.singular_ends[1 - end] else 0.5
    t = min(mpfr(longest), 1.001 * _LAST_RATIO * segment.room(end))
    while True:
        t, approach = _dyadic_below(mpq(t), t), None
        precision = segment.bits + 32 * (1 + t.denominator.bit_length() // 32)
        start = here.ball(precision)
        direction = there.ball(precision) - start
        size = min(segment.clearance / 4, (abs(direction) * ZZ(t.numerator) / ZZ(t.denominator)).lower() / 16)
        if there.simple is not None and t == 1:
            simple = there.simple
        elif there.simple is not None and here.simple is not None:
            simple = here.simple.plus(there.simple.plus(here.simple, -1), t)
        else:
            simple = rounded(start + direction * ZZ(t.numerator) / ZZ(t.denominator), exponent_below(size))
        if here.simple is not None:
            h = simple.plus(here.simple, -1)
        else:
            h = rounded(simple.ball(start.parent()) - start, exponent_below(size) - _APPROACH_BITS)
            approach = _Approach(segment.equation, simple, here, h)
        reach = point.reach(h)
        if reach is not None and reach.growth <= limit:
            return _Departure(segment.equation, point, there, reach, simple, approach)
        t = mpfr(t) * (0.5 if reach is None else max(min(0.7, (limit / reach.growth) ** 0.7), 2.0**-8))


@dataclass
class _Reversed:
    piece: Any

    def task(self, bits: int) -> Task[Any]:
        return ~(yield from self.piece.task(bits))


@dataclass
class _FromInfinity:
    """The way from infinity to the ordinary point ``far``, which is a path from 0 in the variable ``1/x``."""

    path: "Path"
    far: Vertex

    def task(self, bits: int) -> Task[Any]:
        field, order = balls(bits), self.path.equation.order
        ring, far = polynomials(field), self.far.ball(bits)
        change = ring([0, *((-1) ** i / far ** (i + 1) for i in range(1, order))])
        powers = [change**k for k in range(order)]
        product = matrices(field, order)([p[i] for i in range(order) for p in powers])
        for piece in reversed(self.path.pieces):
            product *= yield from piece.task(bits)
        return product

    def determinant(self, bits: int) -> Constant:
        order = self.path.equation.order
        return (-(self.far.ball(bits) ** -2)) ** (order * (order - 1) // 2) * self.path.determinant(bits)


def _image(vertex: Vertex, move: Any) -> Vertex:
    """Return a vertex moved by a rational function with rational coefficients."""
    value = move(vertex.value)
    return algebraic_vertex(value) if vertex.exact is None and vertex.algebraic is not None else Vertex(value)


def spread(equation: Equation, ball: Vertex) -> Spread:
    """Return the ways from the centre of a ball that holds no singular point to all of its points."""
    return Spread(ball.value, equation.coefficients_at, lambda a, b, bits: Path(equation, [a, b], bits).matrix(bits))


class Path:
    """
    A polygon that is proved to avoid the singular points, except at its ends, cut into steps for ``bits``.

    The steps run through the centres of the vertices that are balls.
    """

    def __init__(self, equation: Equation, vertices: list[Vertex], bits: int) -> None:
        self.equation, self.vertices = equation, distinct(vertices)
        #: The local bases at the singular ends, and whether the path is to their right.
        self.ends: list[tuple[RegularPoint, bool] | None] = [None, None]
        self.pieces: list[Any] = []
        self._segments: list[Segment] = []
        self._infinite_ends: dict[int, _FromInfinity] = {}
        finite = list(self.vertices)
        if any(v.value is Infinity for v in finite[1:-1]):
            raise ValueError("a path may only start or end at infinity")
        outer: list[list[Any]] = [[], []]
        for end in (0, 1):
            if finite[-end].value is Infinity and len(finite) > 1:
                ray, piece = self._from_infinity(finite[1 - 3 * end], end, bits)
                finite = finite[:-1] + ray[::-1] if end else ray + finite[1:]
                outer[end], self._infinite_ends[end] = [_Reversed(piece) if end else piece], piece
        ends = finite[0], finite[-1]
        if any(v.is_ball for v in finite):
            finite = self._through_centres(finite)
        self._spreads = [spread(equation, v) if v.is_ball and self.vertices[1:] else None for v in ends]
        if len(finite) > 1:
            self.pieces = outer[0] + self._finite(finite, bits) + outer[1]
        else:
            own = equation.at_infinity if finite[0].value is Infinity else equation
            point = _regular_end(own, Vertex(ZERO.number()) if own is not equation else finite[0], finite[0])
            self.ends = [None if point is None else (point, True)] * 2

    def _through_centres(self, vertices: list[Vertex]) -> list[Vertex]:
        """Return the polygon without balls, once all choices of points in them are proved to continue alike."""
        equation, last = self.equation, len(vertices) - 2
        for i, (a, b) in enumerate(pairwise(vertices)):
            if not (a.is_ball or b.is_ball):
                continue
            own, ball, is_end = (b, a, i == last) if a.is_ball else (a, b, i == 0)
            is_singular = is_end and not own.is_ball and equation.is_singular(own)
            require_clear(equation, a, b, own if is_singular else None)
            if is_singular:
                principal_logarithm(own, ball, 64)  # refuses a ball that lies across the branch cut
        return distinct([centre(v.value) if v.is_ball else v for v in vertices])

    def _from_infinity(self, neighbour: Vertex, end: int, bits: int) -> tuple[list[Vertex], _FromInfinity]:
        """Return the far vertices that come before ``neighbour``, and the way to the first of them."""
        size = neighbour.ball(256).below_abs().lower()
        if not size:
            raise ValueError("the way to infinity is the ray from 0 through the vertex next to it, which cannot be 0")
        radius = max([size, *(abs(point.ball(64)).upper() for point, _, _ in self.equation.singular)])
        far = _image(neighbour, lambda z: z * ZZ(2) ** (exponent_below(radius / size) + 2))
        origin, equation = Vertex(ZERO.number()), self.equation.at_infinity
        _regular_end(equation, origin, Vertex(Infinity))
        ray = [centre(far.value), far] if far.is_ball else [far]
        if far.is_ball:
            principal_logarithm(origin, far, 64)  # refuses a ball that lies across the branch cut
        path = Path(equation, [origin, _image(ray[0], lambda z: 1 / z)], bits)
        self.ends[end] = path.ends[0]
        return ray, _FromInfinity(path, ray[0])

    def _finite(self, vertices: list[Vertex], bits: int) -> list[Any]:
        equation, last = self.equation, len(vertices) - 1
        for before, v in zip(vertices, vertices[1:-1], strict=False):
            if equation.is_singular(v):
                beside = detour(equation, v, v.ball(256) - before.ball(256))
                raise ValueError(
                    f"the path passes through the singular point {v}; go round it, for example by {beside}"
                )
        points = [_regular_end(equation, v, v) for v in (vertices[0], vertices[-1])]
        self._segments = segments = [
            Segment(equation, a, b, (i == 0 and points[0] is not None, i + 1 == last and points[1] is not None))
            for i, (a, b) in enumerate(zip(vertices, vertices[1:], strict=False))
        ]
        # A vertex may move by less than the clearance of its segments without changing the continuation.
        corners, outer = [], list[list[Any]]([[], []])
        for i, v in enumerate(vertices):
            near, end = segments[max(i - 1, 0) : i + 1], int(i > 0)
            point = points[end] if i in (0, last) else None
            if point is not None:
                departure = _depart(near[0], end, point, bits)
                self.ends[end] = point, departure.reach.h.re > 0
                corners.append(departure.simple)
                outer[end] = [_Reversed(departure) if end else departure]
            elif v.simple is not None:
                corners.append(v.simple)
            else:
                exponent = exponent_below(min(s.clearance for s in near)) - (_APPROACH_BITS if i in (0, last) else 4)
                corners.append(rounded(v.ball(max(s.bits for s in near)), exponent))
                if i in (0, last):
                    approach = _Approach(equation, corners[-1], v)
                    outer[end] = [approach if end else _Reversed(approach)]
        discs = [disc for a, b in zip(corners, corners[1:], strict=False) for disc in _cover(equation, a, b, bits)]
        return outer[0] + discs + outer[1]

    @property
    def is_real(self) -> bool:
        """Whether the transition matrix is proved to be real."""
        if not (self.equation.is_real and all(v.is_real for v in self.vertices)):
            return False
        return all(end is None or end[0].is_real(end[1]) for end in self.ends)

    def determinant(self, bits: int) -> Constant:
        """Return an enclosure of the determinant of the product of the steps, from Abel's formula."""
        if not self.pieces:
            return balls(bits).one()
        points = [None if end is None or i in self._infinite_ends else end[0] for i, end in enumerate(self.ends)]
        outer = prod(piece.determinant(bits) ** (-1) ** end for end, piece in self._infinite_ends.items())
        return abel_determinant(self._segments, points, bits) * outer

    def matrix(self, bits: int, columns: Callable[[int], Any] | None = None) -> Any:
        """Return an enclosure of the transition matrix, with about ``bits`` good bits, times ``columns(bits)``."""
        (M,), (start, end) = path_matrices([self], bits), self._spreads
        if columns is not None or start is not None:
            given = M.parent().one() if columns is None else columns(M.base_ring().precision())
            M = M * given if start is None else start.leaving(M, given)
        return M if end is None else end.arriving(M)


def path_matrices(paths: Sequence[Path], bits: int, executor: Executor | None = None) -> list[Any]:
    """Return the transition matrices of several paths, between the centres of any balls; all steps are independent."""
    tasks, identities = [], []
    for path in paths:
        order = path.equation.order
        own = bits + 2 * len(path.pieces).bit_length() + order * (order + 2) // 2
        tasks += [piece.task(own) for piece in path.pieces]
        identities.append(matrices(balls(own), order).one())
    results, products = iter(finish_all(tasks, "continuation", executor)), []
    for path, identity in zip(paths, identities, strict=True):
        factors = list(islice(results, len(path.pieces))) or [identity]
        # The determinants of the steps are narrow also where that of their product is lost in cancellation.
        expected = path.determinant(min(max(64, 1 << bits.bit_length() - 2), _MOST_CHECK_BITS))
        determinant = prod(M.determinant() for M in factors)
        # A balanced product lets the radii of a rotation grow by a power of the number of steps, not exponentially.
        while len(factors) > 1:
            factors = [reduce(lambda a, b: b * a, factors[i : i + 2]) for i in range(0, len(factors), 2)]
        is_abel = overlap([determinant, factors[0].determinant()], [expected, expected])
        confirm(is_abel, "a transition matrix has the determinant of Abel's formula")
        products.append(factors[0])
    return products


def _regular_end(equation: Equation, vertex: Vertex, shown: Vertex) -> RegularPoint | None:
    """Return the local basis at an end of a path, if that is singular."""
    if not equation.is_singular(vertex):
        return None
    point = equation.regular_point(vertex)
    if point is None:
        raise ValueError(
            f"{shown} is an irregular singular point, where the series diverge; end the path at an ordinary "
            "point near it, or use stokes_matrices"
        )
    return point
