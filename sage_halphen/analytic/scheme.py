"""The recurrence of one step, in integers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain, islice, repeat
from math import factorial, gcd
from typing import Any

from gmpy2 import mpz
from sage.all import QQ, ZZ, lcm, matrix

from ..support.embeddings import Embedding
from ..support.fields import polynomials
from ..support.types import Constant, Polynomial
from .vertices import balls, matrices

#: Each part of a rounded coefficient is within this many units of the true one.
ROUNDING = 2


@dataclass(frozen=True)
class Numbers:
    """A number field as the ring of integer vectors in the powers of an integral generator."""

    embedding: Embedding
    #: Whether products of vectors are vectors, as binary splitting needs.
    is_ring = True

    @cached_property
    def degree(self) -> int:
        """The length of a vector."""
        return int(self.embedding.field.degree())

    @cached_property
    def scale(self) -> int:
        """The integral generator divided by that of the field."""
        return 1 if self.degree == 1 else int(self.embedding.field.polynomial().monic().denominator())

    def spanning(self, values: list[Constant]) -> "Numbers":
        """Return the numbers in which the ``values`` have :meth:`vectors`."""
        return self

    def rows(self, values: list[Constant]) -> list[list[Constant]]:
        """Return the rational vectors of one common multiple of the ``values``."""
        if self.degree == 1:
            return [[QQ(c)] for c in values]
        field = self.embedding.field
        return [[q / self.scale**k for k, q in enumerate(field(c).list())] for c in values]

    def vectors(self, values: list[Constant]) -> list[list[int]]:
        """Return the integer vectors of one common multiple of the ``values``."""
        rows = self.rows(values)
        common = lcm([q.denominator() for row in rows for q in row])
        return [[int(q * common) for q in row] for row in rows]

    def minimal(self) -> Polynomial:
        """Return the minimal polynomial of the integral generator."""
        return (self.scale * self.embedding.field.gen()).minpoly()

    def basis(self, bits: int) -> list[Constant]:
        """Return enclosures of ``1, i, g, g i, g^2, ...``, where ``g`` is the integral generator."""
        field = balls(bits)
        generator = field(self.embedding.value) * self.scale
        return [generator**k * unit for k in range(self.degree) for unit in (field.one(), field.gen(0))]

    def embed(self, bits: int) -> Callable[[Constant], Constant]:
        """Return the function that encloses an element of the field."""
        field = balls(bits)
        if self.degree == 1:
            return field
        generator, ring = field(self.embedding.value), polynomials(field)
        return lambda c: ring(self.embedding.field(c).polynomial())(generator)


@dataclass(frozen=True)
class Scheme:
    """
    The recurrence ``sum(P[j, m](n) u[n - j, k + m]) = 0`` for the coefficients of ``z^n log(z)^k / k!``.

    ``table[j, m][c][i]`` is the component ``c``, in the basis of ``numbers``, of the coefficient of
    ``binomial(X, i)`` in ``P[j, m]``. ``X`` is ``n - j`` if ``is_shifted``, and else ``n``. Without
    ``numbers`` the components are the real and the imaginary part.
    """

    table: dict[tuple[int, int], list[list[int]]]
    order: int
    logarithms: int
    is_shifted: bool
    numbers: Numbers | None = None
    is_rounded: bool = False

    @cached_property
    def length(self) -> int:
        """How many earlier terms the recurrence needs."""
        return max(1, *(j for j, _ in self.table))

    @cached_property
    def is_real(self) -> bool:
        """Whether all odd components vanish."""
        return not any(any(part) for parts in self.table.values() for part in parts[1::2])

    @cached_property
    def bits(self) -> int:
        """The length of the longest coefficient."""
        return max(max(map(abs, part)) for parts in self.table.values() for part in parts).bit_length()

    @property
    def lead(self) -> int:
        """The coefficient of ``n^order`` in ``P[0, 0]``, of a scheme that is ready to sum."""
        return abs(self.table[0, 0][0][-1]) // factorial(self.order)

    def ready(self, bits: int) -> "Scheme":
        """Return a multiple with a real leading coefficient and no ``numbers``: exact, or rounded to ``bits``."""
        if self.numbers is not None:
            return self._embedded(bits)
        scheme = self._with_real_lead
        if scheme.lead.bit_length() <= bits:
            return scheme
        lead = mpz(scheme.lead)
        table = {key: [[int((mpz(c) << bits) // lead) for c in part] for part in p] for key, p in scheme.table.items()}
        return replace(scheme, table=table, is_rounded=True)

    @cached_property
    def _with_real_lead(self) -> "Scheme":
        a, b = (part[-1] // factorial(self.order) for part in self.table[0, 0])
        if not b:
            return self
        common = gcd(a, b)
        a, b, table = a // common, b // common, {}
        for key, parts in self.table.items():
            pairs = list(zip(*parts, strict=True))
            table[key] = [[p * a + q * b for p, q in pairs], [q * a - p * b for p, q in pairs]]
        return replace(self, table=table)

    @cached_property
    def _components(self) -> Any:
        """The integer matrix with a row for each coefficient."""
        return matrix(ZZ, [column for parts in self.table.values() for column in zip(*parts, strict=True)])

    def _embedded(self, bits: int) -> "Scheme":
        assert self.numbers is not None
        precision = bits + 64
        while True:
            basis = matrices(balls(precision), 2 * self.numbers.degree, 1)(self.numbers.basis(precision))
            flat = iter((self._components.change_ring(balls(precision)) * basis).list())
            values = {key: list(islice(flat, self.order + 1)) for key in self.table}
            unit = (factorial(self.order) / values[0, 0][-1]) << bits
            values = {key: [unit * c for c in row] for key, row in values.items()}
            if all(c.rad() < 1 for row in values.values() for c in row):
                break
            precision *= 2
        table = {
            key: [[int(c.real().mid().round()) for c in row], [int(c.imag().mid().round()) for c in row]]
            for key, row in values.items()
        }
        table[0, 0][0][-1], table[0, 0][1][-1] = factorial(self.order) << bits, 0
        return replace(self, table=table, numbers=None, is_rounded=True)

    def values(self, key: tuple[int, int], component: int, start: int, kind: Callable[[int], Any]) -> Iterator[Any]:
        """Yield one component of ``P[key]`` at ``n = start, start + 1, ...``; zero where it meets no term."""
        differences = list(self.table[key][component])
        while len(differences) > 1 and not differences[-1]:
            differences.pop()
        stream: Iterator[Any] = repeat(kind(differences[-1]))
        for difference in differences[-2::-1]:
            stream = accumulate(stream, initial=kind(difference))
        start -= key[0] if self.is_shifted else 0
        return islice(stream, start, None) if start >= 0 else chain(repeat(0, -start), stream)

    def size(self, n: int) -> int:
        """Return a bound on the sum of the absolute values of all true ``P[j, m]``, for ``X`` from 0 to ``n``."""
        parts = [part for both in self.table.values() for part in both]
        totals = [sum(map(abs, column)) + self.slack for column in zip(*parts, strict=True)]
        return sum(total * (n**i // factorial(i) + 1) for i, total in enumerate(totals))

    @property
    def slack(self) -> int:
        """A bound on the sum over all ``P[j, m]`` of the error in one of their coefficients."""
        return 2 * ROUNDING * len(self.table) if self.is_rounded else 0
