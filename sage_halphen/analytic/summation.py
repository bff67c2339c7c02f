"""
Direct summation of series in fixed point.

No ball is carried through the recurrence. The terms are plain integers, and what they fail to
satisfy is bounded afterwards; ``docs/continuation.rst`` has the proof.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, dropwhile, islice, repeat
from math import comb
from operator import add, mul, neg, sub
from typing import Any

from gmpy2 import mpz

from .scheme import Scheme

# Python's own integers are faster than GMP's up to about this many bits.
_SHORT_BITS = 400
_LONGEST_CHUNK = 256

#: For each column, each term from the first on, and each power of the logarithm: real and imaginary part.
Terms = list[list[list[tuple[int, int]]]]


@dataclass
class Sums:
    """
    ``values[side][column][k][i]`` is the sum of ``(+-1)^n binomial(n, i) u[n, k]``, as two integers.

    There were ``count`` terms. The parts of the last ones are at most ``tail``, those of all at most
    ``largest``, and each value is within ``radius`` of the sum.
    """

    values: list[list[list[list[tuple[Any, Any]]]]]
    count: int
    tail: int
    largest: int
    radius: int = 0


def residual_bound(scheme: Scheme, sums: Sums, head_error: int) -> int:
    """Return a bound on the 1-norm of the residual over the leading coefficient, in units of the last place."""
    n = sums.count + scheme.length
    rounding_and_tail = scheme.size(n) * (2 * n + scheme.length * (2 * sums.tail + head_error))
    coefficients = scheme.slack * (n + 1) ** scheme.order * 2 * n * sums.largest
    return (rounding_and_tail + coefficients) // scheme.lead + 1


class Pace:
    """Watches the size of the terms, to choose how many to compute next and when to stop."""

    def __init__(self, bits: int, noise: int) -> None:
        self.bits, self.noise = bits, noise
        self.size, self.chunk = bits, 16

    def is_done(self, size: int, longest: int) -> bool:
        """Take note of the bit length of the latest terms."""
        decay, self.size = (self.size - size) / self.chunk, size
        if decay <= 0 and size < self.bits // 2:  # rounding errors may keep the terms from shrinking further
            self.noise += 4
        wanted = int((size - self.noise) / decay) + 2 if decay > 0 else self.chunk
        self.chunk = max(4, min(wanted, 3 * self.chunk, longest))
        return size <= self.noise


def _rows(scheme: Scheme, streams: dict[tuple[int, int], list[Iterator[Any]]], count: int) -> Iterator[tuple[Any, ...]]:
    """Yield, for each new entry, its divisor and the coefficients of the entries before it."""
    values = {key: [list(islice(stream, count)) for stream in parts] for key, parts in streams.items()}
    is_complex, logarithms = len(values[0, 0]) == 2, scheme.logarithms
    if is_complex and any(values[0, 0][1]):
        a, b = values[0, 0]
        for key, (p, q) in values.items():
            values[key] = [
                list(map(add, map(mul, p, a), map(mul, q, b))),
                list(map(sub, map(mul, q, a), map(mul, p, b))),
            ]
    divisors, zeros = list(map(neg, values[0, 0][0])), [repeat(0)] * 2
    components: list[Iterator[tuple[Any, ...]]] = []
    for k in reversed(range(logarithms)):
        keys = [(j, other - k) for j in range(scheme.length, -1, -1) for other in reversed(range(logarithms))]
        used = list(dropwhile(lambda key: key not in values, keys[: len(keys) - k - 1])) or keys[-k - 2 :][:1]
        entries = [values.get(key, zeros) for key in used]
        if is_complex:
            real = zip(*[part for p, q in entries for part in (p, map(neg, q))], strict=False)
            imaginary = zip(*[part for p, q in entries for part in (q, p)], strict=False)
            components.append(zip(divisors, real, imaginary, strict=False))
        else:
            components.append(zip(divisors, zip(*[entry[0] for entry in entries], strict=False), strict=False))
    return chain.from_iterable(zip(*components, strict=True))


class _Accumulator:
    """Adds up the terms of the columns, and drops those that the recurrence no longer needs."""

    def __init__(self, scheme: Scheme, columns: list[list[Any]], parts: int, sides: int) -> None:
        self.columns, self.order, self.sides = columns, scheme.order, sides
        self.stride = scheme.logarithms * parts
        self.window = scheme.length * self.stride
        self.done, self.largest, self.tracks_size = 0, 0, scheme.is_rounded
        # totals[column][offset][parity][i]
        self.totals = [[[[0] * self.order for _ in range(sides)] for _ in range(self.stride)] for _ in columns]

    def absorb(self, count: int) -> None:
        """Add the terms up to ``count``."""
        for parity in range(self.sides):
            first = (parity - self.done) % self.sides
            indices = range(self.done + first, count, self.sides)
            weights = [list(map(comb, indices, repeat(i))) for i in range(1, self.order)]
            for u, totals in zip(self.columns, self.totals, strict=True):
                for offset, total in enumerate(totals):
                    terms = u[self.window + first * self.stride + offset :: self.sides * self.stride]
                    new = [sum(terms), *[sum(map(mul, weight, terms)) for weight in weights]]
                    total[parity] = list(map(add, total[parity], new))
        for u in self.columns:
            if self.tracks_size:
                self.largest = max(self.largest, max(u), -min(u))
            del u[: -self.window]
        self.done = count

    def values(self, parts: int) -> list[list[list[list[tuple[Any, Any]]]]]:
        """Return the sums in the form of :class:`Sums`."""
        result = []
        for combine in (add, sub)[: self.sides]:
            side = []
            for totals in self.totals:
                rows = [list(map(combine, *t)) if self.sides == 2 else t[0] for t in totals]
                imaginary = rows[1::2] if parts == 2 else repeat(repeat(0))
                side.append(
                    [list(zip(a, b, strict=False)) for a, b in zip(rows[::parts], imaginary, strict=False)][::-1]
                )
            result.append(side)
        return result


def sum_directly(scheme: Scheme, heads: Terms, bits: int, noise: int, sides: int) -> Sums:
    """Continue each column from its first terms, until they have at most about ``noise`` bits."""
    kind = int if bits <= _SHORT_BITS else mpz
    parts = 1 if scheme.is_real and not any(b for head in heads for term in head for _, b in term) else 2
    count, padding = len(heads[0]), [0] * (scheme.length * scheme.logarithms * parts)
    columns = [
        padding + [kind(part) for term in head for entry in reversed(term) for part in entry[:parts]] for head in heads
    ]
    streams = {key: [scheme.values(key, c, count, kind) for c in range(parts)] for key in scheme.table}
    accumulator, pace = _Accumulator(scheme, columns, parts, sides), Pace(bits, noise)
    while True:
        if parts == 1:
            for divisor, row in _rows(scheme, streams, pace.chunk):
                back = -len(row)
                for u in columns:
                    u.append(sum(map(mul, row, u[back:])) // divisor)
        else:
            for divisor, real, imaginary in _rows(scheme, streams, pace.chunk):
                back = -len(real)
                for u in columns:
                    window = u[back:]
                    u += sum(map(mul, real, window)) // divisor, sum(map(mul, imaginary, window)) // divisor
        count += pace.chunk
        tail = int(max(max(map(abs, u[-len(padding) :])) for u in columns))
        is_done = pace.is_done(tail.bit_length(), _LONGEST_CHUNK)
        if is_done or count - accumulator.done >= _LONGEST_CHUNK:
            accumulator.absorb(count)
        if is_done:
            return Sums(accumulator.values(parts), count, tail, int(accumulator.largest))
