"""
All the branches of ``y`` on a disc that holds no critical point.

There they are analytic, and Fujiwara's bound on the roots of a polynomial bounds them. By Cauchy's estimate, each
then stays within a known distance of its Taylor polynomial. That says which root belongs to which branch along
a whole piece of path, and Newton's method for balls refines the enclosure at any point.
"""

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import pairwise, repeat
from math import ceil, log2
from operator import add, mul, neg, sub, truediv
from typing import Any, NamedTuple

from sage.all import QQ
from sage.rings.complex_arb import ComplexBall

from ...analytic.vertices import Gaussian
from .arb import (
    ROUGH,
    Ball,
    BallPolynomial,
    ball_ring,
    error,
    exponent,
    majorant,
    root_within,
    rough,
    simple_roots,
    width,
    working,
)
from .plane import PlaneCurve
from .voronoi import middle, minus, power_below, snapped, squared_distance

#: The bits by which a Taylor polynomial is more accurate than Newton's method needs at the centre.
_MARGIN = 10


class Branch(NamedTuple):
    """A function of ``x - centre`` that differs from ``taylor`` by an element of ``remainder``."""

    taylor: BallPolynomial
    remainder: Ball
    #: ``|F_y|`` at the centre.
    slope: Ball
    #: Newton's method converges from about ``2^basin`` away, and loses ``loss`` bits to cancellation.
    basin: int
    loss: int


def _composed(coefficients: list[BallPolynomial], y: BallPolynomial, terms: int) -> BallPolynomial:
    total = coefficients[-1]
    for c in coefficients[-2::-1]:
        total = total.multiplication_trunc(y, terms) + c
    return total.truncate(terms)


def _taylor(equation: list[BallPolynomial], root: Ball, terms: int) -> BallPolynomial:
    """Return the first terms of the series that starts with a simple root and solves an equation in series."""
    lengths = [terms]
    while lengths[-1] > 1:
        lengths.append((lengths[-1] + 1) // 2)
    y, slopes = equation[0].parent()([root]), [p * root.parent()(j) for j, p in enumerate(equation) if j]
    for known, length in pairwise(reversed(lengths)):
        residual, more = _composed(equation, y, length) >> known, length - known
        y -= residual.multiplication_trunc(_composed(slopes, y, more).inverse_series_trunc(more), more) << known
    return y


class Disc:
    """The disc round the piece of path from ``start`` to ``end``, to which ``site`` is the nearest."""

    def __init__(self, curve: PlaneCurve, start: Gaussian, end: Gaussian, site: Gaussian) -> None:
        self.curve, self.start, self.end, self.site = curve, start, end, site
        distance = squared_distance(middle(start, end), site)
        self.centre = snapped(middle(start, end), power_below(distance) / 512)
        clearance = rough(QQ(distance)).sqrt()
        #: The sites are so near the critical points that none of those lies within this radius.
        self.radius = (clearance * 15 / 16).below_abs()
        #: The branches are enclosed within this smaller radius, which leaves the piece room to move.
        self.span = (rough(QQ(squared_distance(start, end))).sqrt() / 2 + clearance / 32).above_abs()
        #: The bits that the Taylor polynomials gain with each term.
        self.rate = log2(float((self.radius / self.span).mid()))
        #: The bits that a polynomial can lose, for each degree, in being expanded here.
        self.remoteness = max(exponent(self.centre.ball(working(ROUGH)) / self.radius), 0) + 1
        #: Balls that tell the points of the disc apart.
        self.field = working(ROUGH - 24 + self.remoteness)
        self._margin, self._bits = _MARGIN // 2, 0
        self.branches: list[Branch] = []
        self.refine()

    def shifted(self, groups: list[list[Any]], bits: int, start: Gaussian, step: Gaussian | None = None) -> list[Any]:
        """Return the ``p(start + step * u)`` for lists of polynomials, with about this accuracy, near the disc."""
        field = working(bits + self.remoteness * max(p.degree() for group in groups for p in group))
        line = ball_ring(field)([start.ball(field), field.one() if step is None else step.ball(field)])
        ring = ball_ring(working(bits))

        def moved(p: BallPolynomial) -> BallPolynomial:
            p = p(line) if p.degree() > 0 else p
            return p if ring is line.parent() else ring(p.list())

        return [[moved(self.curve.in_balls(p, field)) for p in group] for group in groups]

    def _root_bound(self, equation: list[BallPolynomial]) -> Ball:
        leading = self.curve.leading_zeros.least(self.centre.ball(self.field), self.radius)
        sizes = [(majorant(p, self.radius) / leading).above_abs() for p in equation[-2::-1]]
        roots = [(size.log() / k).exp().above_abs() for k, size in enumerate(sizes, 1) if not size.is_zero()]
        return 2 * max(roots, default=rough.one())

    @cached_property
    def inverse_slope_bound(self) -> Ball:
        """A bound on ``|1/F_y|`` for all branches in the disc."""
        (tops,) = self.shifted([self.curve.inverse_slope[0]], ROUGH, self.centre)
        bottom = self.curve.slope_zeros.least(self.centre.ball(self.field), self.radius)
        return (majorant([majorant(p, self.radius) for p in tops], self.bound) / bottom).above_abs()

    def refine(self) -> None:
        """Enclose the branches, more tightly than before and in the same order."""
        self._margin *= 2
        bits = max(self._bits, 88 + 4 * self._margin)
        while True:
            if found := self._expand(bits):
                order = matching([b.taylor[0] for b in self.branches], [b.taylor[0] for b in found])
                if order is not None:
                    self.branches, self._bits = [found[i] for i in order] or found, bits
                    return
            bits *= 2

    def _expand(self, bits: int) -> list[Branch] | None:
        """Return the branches, or ``None`` if this precision is too low."""
        (equation,) = self.shifted([self.curve.equation], bits, self.centre)
        #: A bound on all branches in the disc.
        self.bound: Ball = self._root_bound(equation)
        field = working(bits)
        fibre = ball_ring(field)([p[0] for p in equation])
        roots, slope = simple_roots(fibre), fibre.derivative()
        curvature, ratio = slope.derivative(), self.span / self.radius
        branches: list[Branch] = []
        for y in roots:
            if branches and self.curve.is_radical:  # the branches are multiples of each other by roots of unity
                branches.append(branches[0]._replace(taylor=branches[0].taylor * (y / roots[0])))
                continue
            gap = min((rough((y - z).above_abs()) for z in roots if z is not y), default=self.bound)
            size, steepness = rough(y.above_abs()) + gap, rough(abs(slope(y)))
            bend = majorant(curvature, size) + majorant(slope, size) / size
            basin = exponent(steepness.below_abs() / bend.above_abs())
            if not steepness > 0 or exponent(width(y)) > basin - 2 * self._margin:
                return None
            terms = ceil((exponent(self.bound) + 1 - basin + self._margin) / self.rate)
            taylor = _taylor(equation, y, terms)
            if exponent(majorant(taylor - taylor, self.span)) > basin - self._margin + 1:  # twice its radii
                return None
            remainder = error(self.bound * ratio**terms / (1 - ratio), field)
            branches.append(Branch(taylor, remainder, steepness, basin, exponent(size) - basin))
        return branches

    def values(self, z: Gaussian) -> list[Ball]:
        """Return enclosures of the branches at a point of the piece."""
        t = minus(z, self.centre).ball(working(self._bits))
        return [b.taylor(t) + b.remainder for b in self.branches]


def matching(first: list[Ball], second: list[Ball]) -> list[int] | None:
    """Return where the numbers of one list are in another list of them, or ``None`` if the balls do not tell."""
    places = [[j for j, w in enumerate(second) if z.overlaps(w)] for z in first]
    return [row[0] for row in places] if all(len(row) == 1 for row in places) else None


class Fibres:
    """The equation in ``y`` above each of many points. Arithmetic on whole columns spares Python's loops."""

    def __init__(self, equation: list[BallPolynomial], points: list[Ball]) -> None:
        self._values = [[*map(p, points)] if p.degree() > 0 else [p[0]] * len(points) if p else [] for p in equation]
        self._slopes = [
            [*map(mul, column, repeat(points[0].parent()(j)))] for j, column in enumerate(self._values) if j
        ]

    @staticmethod
    def _at(columns: list[list[Ball]], ys: list[Ball]) -> Iterator[Ball]:
        total = iter(columns[-1])
        for column in columns[-2::-1]:
            total = map(add, map(mul, total, ys), column) if column else map(mul, total, ys)
        return total

    def slopes(self, ys: list[Ball]) -> Iterator[Ball]:
        """Yield ``F_y`` at one value of ``y`` above each point."""
        return self._at(self._slopes, ys)

    def refined(self, roots: list[Ball], basin: int, bits: int) -> list[Ball] | None:
        """
        Return balls round the same simple roots, smaller than the basin by about this many bits; or ``None``.

        A root in ``B`` lies in ``m - F(m)/F'(B)`` for any ``m`` in ``B``, since a ball is convex. That is Newton's
        method, which a square root does not need.
        """
        if len(self._values) == 3 and not self._values[1]:
            found = [*map(root_within, map(neg, map(truediv, self._values[0], self._values[2])), roots)]
            return found if all(found) else None
        field, before = roots[0].parent(), 4
        while (good := basin - exponent(width(reduce(add, roots)) / len(roots))) < bits:
            if good <= before:
                return None
            # A step only doubles the correct digits, so the early ones are made on short numbers.
            before, roots, short = good, [*map(ComplexBall.trim, roots)], working(good + 24)
            centres = [*map(ComplexBall.squash, roots)]
            steps = map(truediv, map(short, self._at(self._values, centres)), map(short, self.slopes(roots)))
            roots = [*map(sub, centres, map(field, steps))]
        return roots
