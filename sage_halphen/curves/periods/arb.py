"""
What the numerical work needs of Sage's balls.

An operation has the precision of its parent, and the lower of two; a polynomial is evaluated at its own. A change
of parent rounds nothing. So a rough difference of two accurate numbers is accurate, however near they are.
"""

from functools import cache
from itertools import combinations
from typing import Any, TypeAlias

from sage.all import QQ, ComplexField, PolynomialRing, pari

from ...analytic.vertices import balls, exponent_below, matrices
from ...support.embeddings import Embedding
from ...support.types import Constant, Field, Polynomial, Ring

Ball: TypeAlias = Any
BallPolynomial: TypeAlias = Any
BallMatrix: TypeAlias = Any

#: The precision of bounds and estimates.
ROUGH = 64
#: The real balls in which bounds are kept.
rough = balls(ROUGH).base()

_BEYOND = 2**60
_TINY, _HUGE = rough(1) >> _BEYOND, rough(1) << _BEYOND


def working(bits: int) -> Field:
    """Return complex balls of at least this precision, in whole words so that few parents are made."""
    return balls(-(-bits // 64) * 64)


@cache
def ball_ring(field: Field) -> Ring:
    """Return the polynomials over a field of balls."""
    return PolynomialRing(field, "u")


def ball_matrix(field: Field, rows: list[list[Any]]) -> BallMatrix:
    """Return the matrix with these rows, of which there is at least one."""
    return matrices(field, len(rows), len(rows[0]))([field(c) for row in rows for c in row])


def rows_of(m: BallMatrix) -> list[list[Ball]]:
    """Return the rows of a matrix as lists."""
    entries, width = m.list(), m.ncols()
    return [entries[i : i + width] for i in range(0, len(entries), width)]


def error(radius: Ball, field: Field) -> Ball:
    """Return a ball round zero that holds the disc of this radius."""
    return field.zero().add_error(radius)


def exponent(size: Ball) -> int:
    """Return the least ``e`` with ``|size| < 2^e`` on all of a ball; huge if that is infinite, and tiny for 0."""
    bound = rough(size.above_abs())
    if not _TINY < bound < _HUGE:
        return -_BEYOND if bound <= _TINY else _BEYOND
    return exponent_below(bound.mid()) + 1


def width(z: Ball) -> Ball:
    """Return a ball round zero that is as wide as ``z``."""
    return z - z.squash()


def majorant(p: BallPolynomial | list[Ball], radius: Ball) -> Ball:
    """Return a bound on a polynomial, or on the one with these coefficients, in the disc of this radius round 0."""
    total, radius = rough.zero(), rough(radius)
    for c in reversed(p if isinstance(p, list) else p.list()):
        total = total * radius + rough(c.above_abs())
    return total.above_abs()


def _square_root(z: Ball) -> Ball:
    """Return one square root, which unlike the principal one stays narrow on the negative axis."""
    root = z.sqrt()
    return (-z).sqrt() * z.parent()(0, 1) if root.accuracy() < z.accuracy() - 8 else root


def root_within(square: Ball, guide: Ball) -> Ball | None:
    """Return the square root that lies in a ball, if that ball excludes the other one."""
    root = _square_root(square)
    if not guide.overlaps(-root):
        return root
    return None if guide.overlaps(root) else -root


def _clustered_roots(p: BallPolynomial) -> list[Ball]:
    """
    Return balls whose union holds the roots of a monic polynomial, one in each if they are disjoint.

    They are Gershgorin's discs for the matrix that Lagrange's formula at PARI's approximations gives.
    """
    field, n = p.base_ring(), p.degree()
    numbers = ComplexField(field.precision())
    exact = pari([pari(c.real().mid().exact_rational()) + pari(c.imag().mid().exact_rational()) * pari("I") for c in p])
    guesses = [field(numbers(z)).squash() for z in exact.Polrev().polroots(precision=field.precision())]
    steps = [p(z) / field.prod(z - w for w in guesses if w is not z) for z in guesses]
    return [z.add_error(n * step.above_abs()) for z, step in zip(guesses, steps, strict=True)]


def simple_roots(p: BallPolynomial) -> list[Ball]:
    """
    Return disjoint balls round all the roots, or none if the precision is too low.

    Sage's iteration starts on the unit circle, so their mean and their spread are moved there. It gives up on clusters.
    """
    ring, n = p.parent(), p.degree()
    if n < 1 or p[n].contains_zero():
        return []
    mean = -p[n - 1] / (n * p[n])
    if n == 1:
        return [mean]
    if n == 2:
        root = _square_root(mean * mean - p[0] / p[2])
        return [] if (mean - root).overlaps(mean + root) else [mean - root, mean + root]
    centred = p(ring([mean.squash(), 1])) * ~p[n]
    spread = max(exponent(centred[n - k]) // k for k in range(1, n + 1))
    scaled = ring([*(centred[k] >> spread * (n - k) for k in range(n)), 1])
    try:
        roots = scaled.roots(multiplicities=False)
    except ValueError:
        roots = _clustered_roots(scaled)
    roots = [mean.squash() + (z << spread) for z in roots]
    return [] if any(z.overlaps(w) for z, w in combinations(roots, 2)) else roots


class Numbers:
    """The values in balls of the elements of an embedded number field."""

    def __init__(self, embedding: Embedding) -> None:
        self.embedding, self.field = embedding, embedding.field
        self._generators: dict[int, Ball] = {}

    def __call__(self, c: Constant, target: Field) -> Ball:
        if self.field is QQ:
            return target(c)
        bits = 1 << target.precision().bit_length()
        if bits not in self._generators:
            self._generators[bits] = balls(bits)(self.embedding.value)
        return ball_ring(target)(self.field(c).list())(target(self._generators[bits]))

    def polynomial(self, p: Polynomial, target: Field) -> BallPolynomial:
        """Return a polynomial over the field."""
        return ball_ring(target)([self(c, target) for c in p.list()])
