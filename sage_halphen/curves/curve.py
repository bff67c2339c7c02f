"""
The one representation of a curve: the multiplication table of a basis of its functions over ``k[x]``.

The basis ``w`` starts with 1. Each ``w[i]`` has a weight, such that the ``w[i] / x^weight`` span a ring
over the polynomials in ``1/x``. On a smooth curve, which :mod:`.normalisation` makes of any other, both
rings are integrally closed: ``w`` is an integral basis that is normal at infinity, in Trager's words.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

from ..support.checks import exact_quotient
from ..support.fields import polynomials
from ..support.types import Field, Polynomial, Ring
from .lattices import Matrix, Vector, divided, dot, identity, leading_term, solve, times

PolynomialMap = Callable[[Polynomial], Polynomial]


class Curve:
    """A cover of the ``x``-line, on which ``w[i] * w[j]`` has the coordinates ``table[i][j]``."""

    def __init__(self, table: list[Matrix], weights: Sequence[int]) -> None:
        self.table, self.weights, self.degree = table, list(weights), len(table)
        self.ring: Ring = table[0][0][0].parent()
        self.field: Field = self.ring.base_ring()
        self.basis = identity(self.ring, self.degree)
        self._terms = [[[(k, c) for k, c in enumerate(entry) if c] for entry in rows] for rows in table]
        self._extensions: dict[Field, Curve] = {self.field: self}

    @classmethod
    def line(cls, field: Field) -> "Curve":
        """Return the ``x``-line."""
        return cls([[[polynomials(field).one()]]], [0])

    @property
    def genus(self) -> int:
        """The genus of a smooth and absolutely irreducible curve."""
        return sum(w - 1 for w in self.weights[1:])

    @property
    def is_irreducible(self) -> bool:
        """Whether a smooth curve stays irreducible over every extension of the constants."""
        return self.weights.count(0) == 1

    def mapped(self, image: PolynomialMap) -> "Curve":
        """Return the image under a homomorphism of the constants."""
        return Curve([[[image(c) for c in entry] for entry in rows] for rows in self.table], self.weights)

    def over(self, field: Field) -> "Curve":
        """Return this curve over an extension of its constants."""
        if field not in self._extensions:
            self._extensions[field] = self.mapped(lambda p: polynomials(field)(p.list()))
        return self._extensions[field]

    def product(self, a: Vector, b: Vector) -> Vector:
        """Return the product of two integral functions."""
        total = [self.ring.zero()] * self.degree
        factors = [(j, q) for j, q in enumerate(b) if q]
        for p, rows in zip(a, self._terms, strict=True):
            for j, q in factors if p else ():
                term = p * q
                for k, c in rows[j]:
                    total[k] += term * c
        return total

    def matrix(self, a: Vector) -> Matrix:
        """Return the products of ``a`` with the basis."""
        return [self.product(w, a) for w in self.basis]

    def cofactor(self, a: Vector) -> tuple[Vector, Polynomial]:
        """Return ``(b, N)`` with ``a b = N``, the norm of ``a`` up to sign."""
        (b,), norm = solve(self.matrix(a), self.basis[:1])
        return b, norm

    def weight(self, a: Vector) -> int:
        """Return the least ``k`` for which the nonzero ``a / x^k`` has no pole at infinity."""
        return leading_term(a, self.weights)[0]

    @cached_property
    def at_infinity(self) -> "Curve":
        """The same curve over the line of ``1/x``, with the basis ``w[i] / x^weight``."""
        d = self.weights
        table = [
            [self.reversed(entry, d[i] + d[j]) for j, entry in enumerate(rows)] for i, rows in enumerate(self.table)
        ]
        return Curve(table, d)

    def reversed(self, a: Vector, k: int) -> Vector:
        """Return the coordinates on :attr:`at_infinity` of ``a / x^k``, where ``k`` is at least the weight of ``a``."""
        return [p.reverse(k - w) if p else p for p, w in zip(a, self.weights, strict=True)]

    def pairings(self, derivation: PolynomialMap) -> Matrix:
        """
        Return the traces of ``D(w[i]) * w[j]``, where ``D`` extends a derivation of ``k[x]``.

        If ``W[i]`` is the matrix of multiplication by ``w[i]``, these are the traces of ``D(W[i]) W[j]``.
        """
        flat = [[derivation(c) if c else c for entry in rows for c in entry] for rows in self.table]
        transposed = [[c for column in zip(*rows, strict=True) for c in column] for rows in self.table]
        return [[dot(a, b) for b in transposed] for a in flat]

    @cached_property
    def traces(self) -> Matrix:
        """The traces of ``w[i] * w[j]``."""
        first = [sum((rows[k][k] for k in range(self.degree)), self.ring.zero()) for rows in self.table]
        return [[dot(entry, first) for entry in rows] for rows in self.table]

    @cached_property
    def slopes(self) -> Matrix:
        """The traces of ``w[i]' * w[j]``."""
        return self.pairings(lambda p: p.derivative())

    @cached_property
    def discriminant(self) -> Polynomial:
        """The discriminant of the basis, up to sign."""
        return solve(self.traces, [])[1]

    @cached_property
    def discriminant_parts(self) -> list[tuple[Polynomial, int]]:
        """The squarefree decomposition of the discriminant."""
        return [(q.monic(), int(m)) for q, m in self.discriminant.squarefree_decomposition() if q.degree() > 0]

    @cached_property
    def branch_points(self) -> Polynomial:
        """The monic squarefree polynomial ``e`` with the roots of the discriminant."""
        return self.ring.prod(q for q, _ in self.discriminant_parts)

    @cached_property
    def dual_basis(self) -> Matrix:
        """On a smooth curve, ``e`` times the basis that is dual to ``w`` for the trace."""
        rows, determinant = solve(self.traces, self.basis)
        common = exact_quotient(determinant, self.branch_points)
        return [divided(row, common) for row in rows]

    @cached_property
    def derivatives(self) -> Matrix:
        """On a smooth curve, ``e`` times the derivatives of the basis."""
        return [times(row, self.dual_basis) for row in self.slopes]
