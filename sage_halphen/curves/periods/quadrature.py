"""
Integrals of forms along pieces of path, by Gauss–Legendre quadrature with a proved error.

If ``|f| <= M`` in the ellipse with foci -1 and 1 whose half-axes add up to ``rho``, the rule with ``n`` nodes errs by
at most ``64 M / (15 (rho^2 - 1) rho^(2n - 2))`` (Trefethen).
"""

from functools import lru_cache
from math import ceil, log
from typing import Any

from ...analytic.vertices import Gaussian
from ...support.tasks import Task
from ..functions import Form
from .arb import ROUGH, Ball, BallMatrix, ball_matrix, ball_ring, error, exponent, majorant, rough, working
from .branches import Disc, newton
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


def _sums(
    equation: list[Any], branches: list[Any], denominators: list[Any], forms: list[Any], count: int, bits: int
) -> list[list[Ball]] | None:
    """Return the Gauss sum of each form on each branch, or ``None`` if a branch is not enclosed well enough."""
    ring, field = equation[0].parent(), equation[0].base_ring()
    nodes = legendre_rule(count, field.precision())[0]
    weights = _moment_matrix(count, field.precision(), max(0, *(p.degree() for _, top in forms for p in top)))
    columns = [[p(u) for u in nodes] if p.degree() > 0 else [p[0]] * count for p in equation]
    multiples = [[j * c for c in column] for j, column in zip(map(field, range(len(columns))), columns, strict=True)]
    fibres, slopes = ([ring(list(row)) for row in zip(*part, strict=True)] for part in (columns, multiples[1:]))
    divisors = [[p(u) for u in nodes] if p.degree() else None for p in denominators]
    found = []
    for taylor, remainder, basin in branches:
        short = [taylor.base_ring()(u).round() for u in nodes]
        roots = newton(fibres, slopes, [field(taylor(u) + remainder) for u in short], basin, bits)
        if roots is None:
            return None
        first, moments = [~slope(y) for slope, y in zip(slopes, roots, strict=True)], []
        for k, values in enumerate(divisors):
            rows = [first if values is None else [a / b for a, b in zip(first, values, strict=True)]]
            for _ in range(max(len(top) for i, top in forms if i == k) - 1):
                rows.append([a * y for a, y in zip(rows[-1], roots, strict=True)])
            moments.append(ball_matrix(field, rows) * weights)
        terms = [[c * moments[k][j, i] for j, p in enumerate(top) for i, c in enumerate(p.list())] for k, top in forms]
        found.append([sum(row, field.zero()) for row in terms])
    return found


def _length(needed: float) -> int:
    """Return a length of rule, from a set so sparse that the nodes are seldom computed."""
    unit = 1 << max(1, ceil(needed).bit_length() - 4)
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
        for k, top in self.integrands.forms:
            top = disc.shifted(top, ROUGH, self.centre)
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

            def moved(polynomials: list[Any], work: int = work) -> list[Any]:
                return disc.shifted(polynomials, work, self.centre, self.step)

            own = chosen[0].taylor.base_ring()
            line = ball_ring(own)([minus(self.centre, disc.centre).ball(own), self.step.ball(own)])
            starts = [(b.taylor(line), b.remainder, b.basin) for b in chosen]
            forms = [(k, moved(top)) for k, top in self.integrands.forms]
            job = moved(disc.curve.equation), starts, moved(self.integrands.denominators), forms, count, bits
            if (sums := (yield _sums, job)) is not None:
                step, errors = self.step.ball(working(work)), [error(m * share, working(work)) for m in bounds]
                return [[s * step + e for s, e in zip(row, errors, strict=True)] for row in sums]
            attempts += 1
            disc.refine()


def pieces(disc: Disc, start: Gaussian, end: Gaussian, integrands: Integrands) -> list[Piece]:
    """Return a segment that meets no pole, halved until each part is short for its distance from them."""
    piece = Piece(disc, start, end, integrands)
    if 8 * piece.reach > 13:
        return [piece]
    return pieces(disc, start, piece.centre, integrands) + pieces(disc, piece.centre, end, integrands)
