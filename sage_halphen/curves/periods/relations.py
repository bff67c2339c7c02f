"""
Candidates for the elliptic subcovers of a curve, from integer relations among its periods.

A primitive cover of degree ``d`` is a primitive pair of cycles ``u, v`` with ``u . v = d`` whose periods lie on one
complex line. That says ``P E P^T = 0`` for the period matrix ``P`` and the alternating integer matrix ``E = u v^T -
v u^T``, a condition that is linear in ``E``. The degree bounds ``E``, so lattice reduction misses no cover.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import log
from typing import Any

from sage.all import ZZ, block_matrix, gcd, matrix, vector

from .arb import Ball, BallMatrix, ball_matrix, exponent, rough, rows_of, width, working
from .ellipsoids import Ellipsoids, Rows, inner, short_basis
from .matrices import halves, normalised

_MOST_VECTORS = 500_000


@dataclass
class Candidate:
    """A holomorphic form that seems to have the periods ``w (Z + tau Z)``; its last nonzero coordinate is 1."""

    degree: int
    coordinates: list[Ball]
    w: Ball
    tau: Ball

    def weierstrass(self) -> list[Ball]:
        """Return ``a, b`` for the curve ``Y^2 = X^3 + a X + b`` on which ``dX/(2Y)`` has those periods."""
        g2, g3 = self.tau.elliptic_invariants()
        return [-g2 / (4 * self.w**4), -g3 / (4 * self.w**6)]

    def may_be(self, coordinates: list[Ball]) -> bool:
        """Return whether the form may be a multiple of the one with these coordinates."""
        pairs = combinations(zip(self.coordinates, coordinates, strict=True), 2)
        return all((a * d).overlaps(b * c) for (a, b), (c, d) in pairs)


def reduced_relations(columns: list[list[Ball]], bits: int) -> Any:
    """Return a reduced basis of the integer vectors, each followed by ``2^bits`` times its products with columns."""
    size = len(columns[0])
    scaled = [[(c.mid().exact_rational() << bits).floor() for c in column] for column in columns]
    return matrix(ZZ, [[int(i == j) for j in range(size)] + [c[i] for c in scaled] for i in range(size)]).LLL()


def _in_balls(gram: Any, bits: int = 0) -> Rows:
    """Return a matrix of integers in balls that suffice to eliminate with it, if it is reduced but for these bits."""
    reals = working(64 + 4 * gram.nrows() + bits).base()
    return [[reals(c) for c in row] for row in gram]


def _short_span(basis: Any, square: Ball) -> int:
    """Return how many first vectors of a basis span all lattice vectors whose length has at most this square."""
    pivots = Ellipsoids(_in_balls(basis * basis.transpose())).pivots
    return max((i for i, pivot in enumerate(pivots, 1) if not pivot > square), default=0)


class Relations:
    """
    A lattice that holds the relations of all covers up to some degree, modulo Riemann's own.

    ``ZeroDivisionError`` is raised if the periods are not accurate enough to give one.
    """

    def __init__(self, periods: BallMatrix, bits: int, max_degree: int) -> None:
        self.periods, self.bits, g = periods, bits, periods.nrows()
        self.genus, one = g, matrix.identity(ZZ, g)
        self.riemann = block_matrix([[0, one], [-one, 0]], subdivide=False)
        self.basis = self._lattice(normalised(periods), max_degree) if g > 1 else []
        if self.basis:
            gram = self._gram()
            change = short_basis(_in_balls(gram, 2 * len(self.basis) * gram.height().nbits()))
            self.basis = [inner(row, self.basis) for row in change]
            self.gram = self._gram()
            self._ellipsoids = Ellipsoids(_in_balls(self.gram))

    def _gram(self) -> Any:
        """Return the trace form of the endomorphisms without their trace; in genus 2 it is Humbert's invariant."""
        g, maps = self.genus, [e * self.riemann for e in self.basis]
        return matrix(ZZ, [[(2 * g * (a * b).trace() - a.trace() * b.trace()) / 4 for a in maps] for b in maps])

    def _lattice(self, tau: BallMatrix, max_degree: int) -> list[Any]:
        g = self.genus
        unknowns = [pair for pair in combinations(range(2 * g), 2) if pair != (0, g)]
        field = working(2 * self.bits)
        rows = [[*map(field, [int(i == j) for j in range(g)] + row)] for i, row in enumerate(rows_of(tau))]
        minors = [[p[i] * q[j] - p[j] * q[i] for i, j in unknowns] for p, q in combinations(rows, 2)]
        columns = [column for row in minors for column in ([z.real() for z in row], [z.imag() for z in row])]
        # A quarter of the accuracy is kept back to confirm the relations.
        known = min(self.bits, -max(exponent(width(c)) for column in columns for c in column))
        if known < 32:
            raise ZeroDivisionError
        reduced = reduced_relations(columns, known * 3 // 4)
        # The pair of cycles has area d in the metric of the Jacobian, whose inverse has this trace.
        real = ball_matrix(field, [[z.real() for z in row] for row in rows_of(tau)])
        imaginary = ball_matrix(field, [[z.imag() for z in row] for row in rows_of(tau)])
        trace = (~imaginary + imaginary + real * ~imaginary * real).trace().real()
        square = (max_degree * trace * (1 + rough(g).sqrt())) ** 2 * (1 + 4 * len(unknowns) * len(columns))
        found = [list(row)[: len(unknowns)] for row in reduced.rows()[: _short_span(reduced, square)]]
        if not all(inner(column, row).contains_zero() for row in found for column in columns):
            raise ZeroDivisionError
        upper = [matrix(ZZ, 2 * g, 2 * g, dict(zip(unknowns, row, strict=True)), sparse=False) for row in found]
        return [e - e.transpose() for e in upper]

    def can_list(self, degree: int) -> bool:
        """Return whether the relations up to a degree are few enough to be listed."""
        return not self.basis or self._ellipsoids.log_size((self.genus - 1) * degree**2) < log(_MOST_VECTORS)

    def _classes(self, low: int, high: int) -> Iterator[tuple[int, Any]]:
        """Yield the primitive relations of rank 2 whose degree is above ``low`` and at most ``high``."""
        g = self.genus
        if g == 1 and low < 1:
            yield 1, self.riemann
        if not self.basis:
            return
        norms = {(g - 1) * d**2: d for d in range(low + 1, high + 1)}
        reals, entries = self._ellipsoids.pivots[0].parent(), matrix(ZZ, [b.list() for b in self.basis])
        origin = [0] * len(self.basis)
        for point in self._ellipsoids.points([*map(reals, origin)], reals((g - 1) * high**2)):
            if point < origin or (d := norms.get((v := vector(ZZ, point)) * self.gram * v)) is None:
                continue
            e = self.riemann.parent()((v * entries).list())
            for signed in (e, -e):
                multiple, rest = divmod(d + (signed * self.riemann).trace() // 2, g)
                if not rest and gcd((full := signed + multiple * self.riemann).list()) == 1 and full.rank() == 2:
                    yield d, full

    def candidates(self, low: int, high: int) -> list[Candidate]:
        """Return the candidates whose degree is above ``low`` and at most ``high``, by increasing degree."""
        classes = sorted(self._classes(low, high), key=lambda pair: (pair[0], pair[1].list()))
        return [self._candidate(d, e) for d, e in classes]

    def _candidate(self, degree: int, e: Any) -> Candidate:
        def times(m: Any) -> BallMatrix:
            return self.periods * ball_matrix(field, m.rows())

        field = self.periods.base_ring()
        # The endomorphism projects each form to a multiple of the one that comes from the elliptic curve.
        images = rows_of(halves(times(e * self.riemann))[0] * ~halves(self.periods)[0])
        i = max(range(self.genus), key=lambda i: abs(images[i][i]).squash())
        unit = next((c for c in reversed(images[i]) if not c.contains_zero()), field.zero())
        w, other = rows_of(times(e.echelon_form()[:2].transpose()))[i]
        tau = other / w
        if not (unit.is_nonzero() and unit.accuracy() > 16 and abs(tau.imag()) > 0):
            raise ZeroDivisionError
        return Candidate(degree, [c / unit for c in images[i]], w / unit, tau if tau.imag() > 0 else -tau)
