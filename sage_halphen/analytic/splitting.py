"""
Summation by binary splitting, in time softly linear in the precision.

One step of the recurrence, with the sums, is an integer matrix that depends polynomially on the
index: numbers and logarithms act on it through their regular representation. Exact products of
such matrices, about as long as the precision, are applied to a vector of balls.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from sage.all import ZZ, binomial, companion_matrix, identity_matrix, matrix

from .scheme import Scheme
from .summation import Pace, Sums, Terms
from .vertices import balls

_GUARD_BITS = 64


def _product(factors: Iterator[Any], count: int) -> Any:
    """Return the product of the next ``count`` matrices, later ones on the left."""
    if count == 1:
        return next(factors)
    first = _product(factors, count // 2)
    return _product(factors, count - count // 2) * first


class _Steps:
    """The matrices on the state: the last terms, then the sums of each side. Each entry is a block."""

    def __init__(self, scheme: Scheme, sides: int) -> None:
        self.scheme, self.sides = scheme, sides
        numbers = scheme.numbers
        generator = identity_matrix(ZZ, 1) if numbers is None else companion_matrix(numbers.minimal().change_ring(ZZ))
        units = [matrix(ZZ, [[1]])] if scheme.is_real else [identity_matrix(ZZ, 2), matrix(ZZ, [[0, -1], [1, 0]])]
        #: The matrix of each component that occurs.
        self.components = {
            2 * k + b: (generator**k).tensor_product(unit, subdivide=False)
            for k in range(generator.nrows())
            for b, unit in enumerate(units)
        }
        self.rank = len(self.components)
        self.block = self.rank * scheme.logarithms
        self.entries = scheme.length + sides * scheme.order

    def _coefficient(self, j: int, n: int) -> Any:
        scheme, total = self.scheme, matrix(ZZ, self.block)
        for m in range(scheme.logarithms):
            for c, action in self.components.items() if (j, m) in scheme.table else ():
                X = n - j if scheme.is_shifted else n
                value = sum(ZZ(d) * binomial(ZZ(X), i) for i, d in enumerate(scheme.table[j, m][c]))
                for k in range(scheme.logarithms - m):
                    rows, columns = (slice(i * self.rank, (i + 1) * self.rank) for i in (k, k + m))
                    total[rows, columns] += value * action
        return total

    def _matrix(self, n: int) -> Any:
        """Return the matrix that gives ``P[0](n)`` times the next state; the second side changes sign."""
        length, size = self.scheme.length, self.block
        step, divisor = matrix(ZZ, self.entries * size), self._coefficient(0, n)
        new = -matrix.block([[self._coefficient(j, n) for j in range(length, 0, -1)]], subdivide=False)
        for a in range(length - 1):
            step.set_block(a * size, (a + 1) * size, divisor)
        step.set_block((length - 1) * size, 0, new)
        for a in range(length, self.entries):
            side, i = divmod(a - length, self.scheme.order)
            step.set_block(a * size, 0, (-1) ** side * binomial(ZZ(n), i) * new)
            step.set_block(a * size, a * size, (-1) ** side * divisor)
        return step

    def from_index(self, start: int) -> Iterator[Any]:
        """Yield the matrices, from their table of differences."""
        table = [self._matrix(start + i) for i in range(2 * self.scheme.order)]
        for level in range(1, len(table)):
            table[level:] = [b - a for a, b in zip(table[level - 1 :], table[level:], strict=False)]
        while True:
            yield table[0]
            table[:-1] = [a + b for a, b in zip(table, table[1:], strict=False)]

    def enclosure(self, product: Any, bits: int) -> Any:
        """Return a product of the matrices, divided by that of the divisors, over the complex balls."""
        numbers, logarithms = self.scheme.numbers, self.scheme.logarithms
        if numbers is not None:  # the components may be far larger than the number that they make
            bits += int(product.height().nbits())
        field = balls(bits)
        basis = [field.one(), field.gen(0)] if numbers is None else numbers.basis(bits)
        size, basis = self.entries * logarithms, [basis[c] for c in self.components]
        whole: Any = sum(
            b * matrix(field, product[c :: self.rank, :: self.rank].list(), nrows=size) for c, b in enumerate(basis)
        )
        corner = self.scheme.length * logarithms
        inverse = ~whole.submatrix(corner, corner, logarithms, logarithms)
        return identity_matrix(field, self.entries).tensor_product(inverse, subdivide=False) * whole


def sum_by_splitting(scheme: Scheme, heads: Terms, bits: int, noise: int, sides: int) -> Sums:
    """Do what ``sum_directly`` does, for an exact scheme. The terms are not rounded."""
    steps, count, logarithms = _Steps(scheme, sides), len(heads[0]), scheme.logarithms
    field = balls(
        2 * _GUARD_BITS + max(abs(c) for head in heads for term in head for z in term for c in z).bit_length()
    )
    columns = []
    for head in heads:
        terms = [[field(ZZ(a), ZZ(b)) for a, b in term] for term in head]
        entries = ([[field.zero()] * logarithms] * scheme.length + terms)[-scheme.length :]
        for side in range(sides):
            for i in range(scheme.order):
                weights = [(-1) ** (side * (count - n)) * binomial(ZZ(n), i) for n in range(count)]
                entries.append(
                    [sum(w * term[k] for w, term in zip(weights, terms, strict=True)) for k in range(logarithms)]
                )
        columns.append([z for entry in entries for z in entry])
    state, factors, pace = matrix(field, columns).transpose(), steps.from_index(count), Pace(bits, noise)
    corner = scheme.length * logarithms
    while True:
        product = _product(islice(factors, pace.chunk), pace.chunk)
        state, count = steps.enclosure(product, field.precision()).change_ring(field) * state, count + pace.chunk
        tail = int(max(z.above_abs().upper() for z in state[:corner].list()).ceil())
        if pace.is_done(tail.bit_length(), 4 * bits // (scheme.bits + scheme.order * count.bit_length()) + 4):
            break

    def rounded(side: int, column: int, k: int, i: int) -> tuple[int, int]:
        z = (-1) ** (side * count) * state[corner + (side * scheme.order + i) * logarithms + k, column]
        return int(z.real().mid().round()), int(z.imag().mid().round())

    orders, logs = range(scheme.order), range(logarithms)
    values = [
        [[[rounded(side, c, k, i) for i in orders] for k in logs] for c in range(len(heads))] for side in range(sides)
    ]
    return Sums(values, count, tail, 0, int(max(z.rad() for z in state.list()).ceil()) + 1)
