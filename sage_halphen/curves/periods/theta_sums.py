"""
The theta function of a reduced matrix: its series over an ellipsoid, or, for many digits, the duplication formula.

Accuracy is measured against the largest term. ``ZeroDivisionError`` asks for more accurate arguments.
"""

from itertools import product
from math import ceil, isqrt, log, log2, pi
from random import Random

from sage.all import QQ

from ...support.checks import confirm
from ...support.progress import progress
from .arb import ROUGH, Ball, BallPolynomial, ball_ring, exponent, root_within, width, working
from .ellipsoids import Ellipsoids, Rows, inner

#: The accuracy of the sums that choose between two square roots.
_GUIDE_BITS = 24


def translated(z: list[Ball], tau: Rows, a: list[Ball]) -> tuple[Ball, list[Ball]]:
    """Return ``e, w`` such that the series at ``z`` over the ``n + a`` is ``exp(pi i e)`` times theta at ``w``."""
    w = [u + inner(row, a) for u, row in zip(z, tau, strict=True)]
    return inner([u + v for u, v in zip(z, w, strict=True)], a), w


def log_tail(ellipsoids: Ellipsoids, room: Ball, degree: int = 0) -> tuple[Ball, Ball]:
    """
    Return ``L, q`` such that the ``W(n) exp(-pi Q(n))`` with ``Q(n) > room >= 0`` add up to at most ``W_q exp(L)``.

    ``W`` is a positive weight. It is at most ``W_q`` where ``Q <= q``, and ``W_q (Q/q)^(degree/2)`` elsewhere, so
    at most ``W_q exp(degree Q / 2q)``. Of the exponent that remains, ``g Q / 2q`` is set aside and summed over all
    points, one coordinate at a time: the ``exp(-pi d (n - t)^2)`` add up to at most ``1 + d^(-1/2)``.
    """
    g, turn = len(ellipsoids.pivots), room.parent().pi()
    q = (room + (degree + g) / turn).above_abs()
    spread = sum((2 * turn * q / (g * pivot)).sqrt().log1p() for pivot in ellipsoids.pivots)
    return spread - (turn - (degree + g) / (2 * q)) * room, q


class Series:
    """The sums of the theta series of one matrix, at points whose imaginary parts are not larger than its entries."""

    def __init__(self, tau: Rows, bits: int) -> None:
        guard = max(0, *(exponent(c) for row in tau for c in row))
        self.bits, self.field, self._reals = (
            bits,
            working(bits + guard + isqrt(bits) + 16),
            working(ROUGH - 16 + guard).base(),
        )
        self.tau = [[*map(self.field, row)] for row in tau]
        self.ellipsoids = Ellipsoids([[self._reals(c.imag()) for c in row] for row in tau])
        self._nome = self.tau[0][0].exppii()
        self._lines: dict[range, BallPolynomial] = {}

    def __call__(self, z: list[Ball], a: tuple[Ball, ...] = ()) -> Ball:
        """Return the sum over the ``n + a``."""
        z = [*map(self.field, z)]
        if any(a):
            power, w = translated(z, self.tau, [*map(self.field, a)])
            return power.exppii() * self(w)
        target, turn = self.ellipsoids.target([self._reals(u.imag()) for u in z]), self._reals.pi()
        least, height = self.ellipsoids.nearest(target)[0], self.ellipsoids.pairing(target, target)
        if not abs(width(least)) + abs(width(height)) < 1:
            raise ZeroDivisionError
        room = least + self.bits * self._reals(2).log() / turn
        room = (2 * room + log_tail(self.ellipsoids, room)[0] / turn).above_abs()
        return self._sum(z, target, room).add_error((turn * height + log_tail(self.ellipsoids, room)[0]).exp())

    def _sum(self, z: list[Ball], target: list[Ball], room: Ball) -> Ball:
        """Return the sum over a slice of an ellipsoid. Along a line it is the value of a polynomial."""
        span, total, k = self.ellipsoids.span(target, room), self.field.zero(), len(z) - 1
        row, twice = self.tau[k], z[k] << 1
        if not k and span:
            if span not in self._lines:
                self._lines[span] = ball_ring(self.field)([self._nome ** (n * n) for n in span])
            x = twice.exppii()
            return self._lines[span](x) * x ** span[0]
        for n in span:
            m, (below, cost) = self.field(n), self.ellipsoids.slice(target, n)
            part = self._sum([u + m * c for u, c in zip(z[:k], row, strict=False)], below, room - cost)
            total += part * (m * (m * row[k] + twice)).exppii() if part else part
        return total


def _convolved(first: list[Ball], second: list[Ball], a: int) -> Ball:
    return inner(first, [second[a ^ b] for b in range(len(second))])


def _root(square: Ball, guide: Ball) -> Ball:
    """Return the square root that lies in a ball."""
    if (root := root_within(square, square.parent()(guide))) is None:
        raise ZeroDivisionError
    confirm(guide.overlaps(root), "the duplication formula agrees with the theta series")
    return root


def _by_duplication(points: Rows, tau: Rows, bits: int, levels: int) -> list[Ball]:
    """
    Return theta at some points from its values at ``2^levels tau``, where the series has few terms.

    With ``T_a`` for the series over the ``n + a`` and half-integral ``a``, the product ``T_a(u, tau) T_a(v, tau)`` is
    the sum of the ``T_b(u + v, 2 tau) T_(a + b)(u - v, 2 tau)``. Square roots are taken only at ``z + t`` and
    ``z + 2t`` for a random real ``t``, where no ``T_a`` vanishes; a division then gives the value at ``z``.
    """
    g, source = len(tau), Random(bits)

    def series(level: int, accuracy: int) -> Series:
        return Series([[c << level for c in row] for row in tau], accuracy)

    top, halves = series(levels, bits), list(product((0, QQ((1, 2))), repeat=g))
    t, origin = [top.field(source.getrandbits(levels + 32)) >> levels + 32 for _ in tau], [top.field.zero()] * g
    starts = [[top.field(u) + k * s for u, s in zip(z, t, strict=True)] for z in (origin, *points) for k in (1, 2)]
    constants, *rows = [[top([u << levels for u in z], a) for a in halves] for z in (origin, *starts)]
    for level in progress(range(levels - 1, 0, -1), "theta", levels - 1):
        guide, products = series(level, _GUIDE_BITS), [_convolved(rows[0], rows[0], a) for a in range(2**g)]
        rows = [
            [_root(_convolved(row, constants, i), guide([u << level for u in z], a)) for i, a in enumerate(halves)]
            for z, row in zip(starts, rows, strict=True)
        ]
        constants = [p / q for p, q in zip(products, rows[1], strict=True)]
    guide = series(0, _GUIDE_BITS)
    triples = zip(rows[2::2], rows[3::2], starts[3::2], strict=True)
    return [inner(once, rows[0]) / _root(inner(twice, constants), guide(z)) for once, twice, z in triples]


def reduced_theta(points: Rows, tau: Rows, bits: int) -> list[Ball]:
    """Return theta at some points, in the way that promises to be faster."""
    series, room = Series(tau, bits), bits * log(2) / pi
    levels = ceil(log2(room)) - exponent(series.ellipsoids.pivots[0])
    # In each level, each of the 2^g short sums at a point and at the origin costs about as much as this many terms.
    terms = 2 ** len(tau) * max(levels, 1) * (1 + 1 / len(points)) * (8 + 100 / (1 + (bits / 1000) ** 1.5))
    if levels > 1 and series.ellipsoids.log_size(room) > log(terms):
        return _by_duplication(points, tau, bits + levels * (len(tau) + 4), levels)
    return [series(z) for z in points]
