"""
Integrals of forms along pieces of path, by Gauss–Legendre quadrature with a proved error.

If ``|f| <= M`` in the ellipse with foci -1 and 1 whose half-axes add up to ``rho``, the rule with ``n`` nodes errs by
at most ``64 M / (15 (rho^2 - 1) rho^(2n - 2))`` (Trefethen).
"""

from cmath import phase
from functools import lru_cache
from math import ceil, log, tau
from operator import invert, mul, truediv
from typing import Any

from sage.rings.complex_arb import ComplexBall

from ...analytic.vertices import Gaussian, matrices
from ...support.tasks import Task
from ...support.types import Field
from ..functions import Form
from .arb import ROUGH, Ball, BallMatrix, ball_matrix, ball_ring, error, exponent, majorant, rough, rows_of, working
from .branches import Disc, Fibres
from .legendre import legendre_rule
from .plane import PlaneCurve
from .voronoi import middle, minus


class Integrands:
    """Forms on a curve, each as ``P(x, y) dx / (D(x) F_y)``."""

    def __init__(self, curve: PlaneCurve, forms: list[Form]) -> None:
        written = [curve.over_slope(form) for form in forms]
        self.denominators = list(dict.fromkeys(bottom for _, bottom in written))
        self.zeros = [curve.zeros(bottom) for bottom in self.denominators]
        #: For each form, the number of its denominator and the coefficients of its numerator in ``y``.
        self.forms = [
            (self.denominators.index(bottom), top[: 1 + max((j for j, p in enumerate(top) if p), default=0)])
            for top, bottom in written
        ]
        #: The values of ``x`` above which a form may have a pole.
        self.poles = [z for zeros in self.zeros for z, _ in zeros.roots]


@lru_cache(maxsize=32)
def _moment_matrix(count: int, bits: int, degree: int) -> BallMatrix:
    """Return the matrix that takes the values of ``f`` at the nodes to the sums for ``f``, ``u f``, ..."""
    nodes, weights = legendre_rule(count, bits)
    columns = [weights]
    for _ in range(degree):
        columns.append([w * u for w, u in zip(columns[-1], nodes, strict=True)])
    return ball_matrix(working(bits), columns).transpose()


def _turn(branch: Ball, first: Ball, n: int, field: Field) -> Ball:
    """Return the root of unity of order dividing ``n`` that is the ratio of two narrow balls."""
    return (field(2 * round(phase(complex(branch / first)) * n / tau)) / n).exppii()


def _sums(
    equation: list[Any], branches: list[Any], denominators: list[Any], forms: list[Any], count: int, bits: int
) -> list[list[Ball]] | None:
    """
    Return the Gauss sum of each form on each branch, or ``None`` if a branch is not enclosed well enough.

    A branch comes as its Taylor polynomial, its basin, and roots of unity by which it is multiplied to give more
    branches. That happens on a curve ``y^n = r(x)``, where ``y^j / F_y`` is a multiple of ``y^(j + 1)``.
    """
    field = equation[0].base_ring()
    nodes = legendre_rule(count, field.precision())[0]
    weights = _moment_matrix(count, field.precision(), max(0, *(p.degree() for _, top in forms for p in top)))
    fibres, divisors = Fibres(equation, nodes), [[*map(p, nodes)] if p.degree() else None for p in denominators]
    short, found = [*map(ComplexBall.round, map(branches[0][0].base_ring(), nodes))], []
    for taylor, basin, turns in branches:
        roots = fibres.refined([*map(field, map(taylor, short))], basin, bits)
        if roots is None:
            return None
        first, moments = [*map(invert, fibres.slopes(roots))], []
        for k, values in enumerate(divisors):
            rows = [first if values is None else [*map(truediv, first, values)]]
            for _ in range(max(len(top) for i, top in forms if i == k) - 1):
                rows.append([*map(mul, rows[-1], roots)])
            moments.append(rows_of(matrices(field, len(rows), count)(rows) * weights))
        parts = [
            [sum(map(mul, p.list(), row), field.zero()) for p, row in zip(top, moments[k], strict=False)]
            for k, top in forms
        ]
        found.append([sum(row, field.zero()) for row in parts])
        found += [[sum(s * turn**j for j, s in enumerate(row, 1)) for row in parts] for turn in turns]
    return found


def _length(needed: float) -> int:
    """Return a length of rule, from a set so sparse that the nodes are seldom computed."""
    unit = 1 << max(2, ceil(needed).bit_length() - 3)
    return max(1, ceil(needed / unit)) * unit


class Piece:
    """A segment inside the span of a disc, with a larger disc round it in which the forms have no pole."""

    def __init__(self, disc: Disc, start: Gaussian, end: Gaussian, integrands: Integrands) -> None:
        self.disc, self.integrands, self.centre = disc, integrands, middle(start, end)
        self.step = minus(end, self.centre)
        field = disc.field
        centre = self.centre.ball(field)
        room = disc.radius - rough(abs(minus(self.centre, disc.centre).ball(field)))
        self.radius = min(r.below_abs() for r in [room, *(rough(abs(centre - z)) * 7 / 8 for z in integrands.poles)])
        self.length = rough(abs(self.step.ball(field)))
        #: The radius in units of half the segment.
        self.reach = (self.radius / self.length).below_abs()

    def estimates(self, branches: list[int]) -> list[tuple[Ball, Ball]]:
        """Return for each form a proved bound on the larger disc, and a typical size, both times the half-length."""
        disc, found = self.disc, []
        centre = self.centre.ball(disc.field)
        floors = [[zeros.least(centre, r) for r in (self.radius, rough.zero())] for zeros in self.integrands.zeros]
        typical = [(abs(disc.branches[i].taylor[0]), disc.branches[i].slope) for i in branches]
        tops = disc.shifted([top for _, top in self.integrands.forms], ROUGH, self.centre)
        for (k, _), top in zip(self.integrands.forms, tops, strict=True):
            wide, narrow = ([majorant(p, r) for p in top] for r in (self.radius, self.length))
            bound = majorant(wide, disc.bound) * disc.inverse_slope_bound / floors[k][0]
            size = max((majorant(narrow, y) / slope).above_abs() for y, slope in typical) / floors[k][1]
            found.append(((bound * self.length).above_abs(), (size * self.length).above_abs()))
        return found

    def integrals(
        self, branches: list[int], bounds: list[Ball], sizes: list[Ball], bits: int
    ) -> Task[list[list[Ball]]]:
        """Return the integrals of the forms on some branches, with errors about ``2^-bits`` times the sizes."""
        disc = self.disc
        rho = (self.reach + (self.reach**2 - 1).sqrt()).below_abs()
        excess = max((exponent(m / size) for m, size in zip(bounds, sizes, strict=True) if m > 0), default=0)
        count = _length((bits + excess + 3) * log(2) / (2 * float(rho.log().mid())))
        share = 64 / (15 * (rho**2 - 1) * rho ** (2 * count - 2))
        bits, attempts = max(16, bits + min(excess, 0)), 0
        while True:
            chosen = [disc.branches[i] for i in branches]
            work = bits + max(b.loss for b in chosen) + (24 << attempts)
            own, field, n = chosen[0].taylor.base_ring(), working(work), disc.curve.degree
            line = ball_ring(own)([minus(self.centre, disc.centre).ball(own), self.step.ball(own)])
            direct, others = (chosen[:1], chosen[1:]) if disc.curve.is_radical else (chosen, [])
            turns = [_turn(b.taylor[0], chosen[0].taylor[0], n, field) for b in others]
            starts = [(b.taylor(line) + b.remainder, b.basin, turns) for b in direct]
            groups = [disc.curve.equation, self.integrands.denominators, *(top for _, top in self.integrands.forms)]
            equation, denominators, *tops = disc.shifted(groups, work, self.centre, self.step)
            forms = [(k, top) for (k, _), top in zip(self.integrands.forms, tops, strict=True)]
            job = equation, starts, denominators, forms, count, bits
            if (sums := (yield _sums, job)) is not None:
                step, errors = self.step.ball(field), [error(m * share, field) for m in bounds]
                return [[s * step + e for s, e in zip(row, errors, strict=True)] for row in sums]
            attempts += 1
            disc.refine()


def pieces(disc: Disc, start: Gaussian, end: Gaussian, integrands: Integrands) -> list[Piece]:
    """Return a segment that meets no pole, halved until each part is short for its distance from them."""
    piece = Piece(disc, start, end, integrands)
    if 8 * piece.reach > 13:
        return [piece]
    return pieces(disc, start, piece.centre, integrands) + pieces(disc, piece.centre, end, integrands)
