"""Steps from an ordinary point with rational parts."""

from math import factorial, gcd, isfinite
from typing import Any

from gmpy2 import mpz
from sage.all import ZZ

from ..support.tasks import Task
from .majorants import Majorant, best_weight, majorant
from .scheme import Numbers, Scheme
from .steps import UPWARDS, as_ball, summed, working_bits
from .vertices import Gaussian, balls, matrices

# The bits that a rounded scheme needs for the bounds in floating point.
BOUND_BITS = 96
_TALL_BITS = 256

#: For each power of the generator of the constants, each coefficient of the operator, as integers.
Components = list[list[list[int]]]


def _shifted(p: list[int], centre: tuple[Any, ...], degree: int) -> tuple[list[Any], list[Any]]:
    """Return the real and imaginary parts of ``d^degree p((a + b i + t)/d)``."""
    a, b, d = centre
    re, im = [c * d ** (degree - j) for j, c in enumerate(p)], [0] * len(p)
    for start in range(len(p) - 1 if a or b else 0):
        u, v = re[-1], 0
        for j in range(len(p) - 2, start - 1, -1):
            if b:
                u, v = re[j], im[j] = re[j] + a * u - b * v, im[j] + a * v + b * u
            else:
                u = re[j] = re[j] + a * u
    return re, im


def _scheme(components: Components, numbers: Numbers, centre: Gaussian, h: Gaussian) -> Scheme:
    """Return the recurrence for the Taylor coefficients in ``z``, where ``x = centre + h z``."""
    order = len(components[0]) - 1
    kind = mpz if centre.bits() + h.bits() > _TALL_BITS else int
    origin, (a, b, d) = tuple(map(kind, centre.integers())), map(kind, h.integers())
    degree = max(len(p) for p in components[0]) - 1
    length = max(order - i + len(p) - 1 for i, p in enumerate(components[0]) if p)
    powers = [(kind(1), kind(0))]
    for _ in range(length):
        u, v = powers[-1]
        powers.append((u * a - v * b, u * b + v * a))
    powers = [(u * d ** (length - j), v * d ** (length - j)) for j, (u, v) in enumerate(powers)]
    table = {(j, 0): [[0] * (order + 1) for _ in range(2 * len(components))] for j in range(length + 1)}
    for k, operator in enumerate(components):
        for i, p in enumerate(operator):
            for j, (re, im) in enumerate(zip(*_shifted(p, origin, degree), strict=True)):
                (u, v), parts, scale = powers[order - i + j], table[order - i + j, 0], origin[2] ** j
                parts[2 * k][i], parts[2 * k + 1][i] = (re * u - im * v) * scale, (re * v + im * u) * scale
    content = 1 if kind is mpz else gcd(*(c for parts in table.values() for part in parts for c in part))
    weights = [factorial(i) for i in range(order + 1)]
    table = {
        key: [[c // content * w for c, w in zip(part, weights, strict=True)] for part in parts]
        for key, parts in table.items()
        if any(map(any, parts))
    }
    return Scheme(table, order, 1, True, numbers if numbers.degree > 1 else None)


class Disc:
    """The Taylor expansion at ``centre``, for the points ``centre + h`` and ``centre - h``."""

    def __init__(self, components: Components, numbers: Numbers, centre: Gaussian, h: Gaussian) -> None:
        self.h, self.exact = h, _scheme(components, numbers, centre, h)
        self.rough = self.exact.ready(BOUND_BITS)
        self.bound = self._majorant()
        #: The logarithm of the factor by which errors can grow; infinite if the disc is too large.
        self.growth = float("inf")
        if self.bound is not None:
            weight = best_weight(self.bound.integrals)
            self.growth = (weight if self.exact.order > 1 else 0) + self.bound.growth(weight)

    def _majorant(self) -> Majorant | None:
        scheme, order = self.rough, self.rough.order
        lead, nothing = int(scheme.table[0, 0][0][-1]), [[0] * (order + 1)] * 2
        rows = []
        try:
            for i in range(order + 1):
                parts = [scheme.table.get((j, 0), nothing) for j in range(order - i, scheme.length + 1)]
                scale = factorial(order) // factorial(i)
                row = [complex(int(re[i]) * scale / lead, int(im[i]) * scale / lead) for re, im in parts]
                rows.append(row or [0])
        except OverflowError:
            return None
        return majorant(rows[-1], rows[:-1])

    def _matrices(self, bits: int, sides: int, shrinkage: int) -> Task[list[Any]]:
        """Return, for each side, the matrix from the Taylor coefficients in ``z`` to those in ``x`` at its point."""
        assert self.bound is not None and isfinite(self.growth)
        order, field = self.exact.order, balls(bits)
        bits = working_bits(self.rough, self.bound, bits + (order - 1) * shrinkage, self.growth * (3 + sides) / 4)
        heads = [[[(1 << bits if n == j else 0, 0)] for n in range(order)] for j in range(order)]
        sums, error = yield from summed(self.exact, heads, 0, self.bound, bits, self.growth, sides)
        radius, space, found = error + UPWARDS(ZZ(sums.radius)), matrices(field, order), []
        for side, columns in enumerate(sums.values):
            step = ~self.h.ball(field) * (-1) ** side
            scales = [step**i >> bits for i in range(order)]
            entries = [as_ball(column[0][i], radius, field) * scales[i] for i in range(order) for column in columns]
            found.append(space(entries))
        return found

    def across(self, bits: int, shrinkage: int) -> Task[Any]:
        """Return the transition matrix from ``centre - h`` to ``centre + h``; ``h`` is ``shrinkage`` bits short."""
        forward, backward = yield from self._matrices(bits, 2, shrinkage)
        return forward * ~backward

    def outwards(self, bits: int, shrinkage: int) -> Task[Any]:
        """Return the transition matrix from ``centre`` to ``centre + h``."""
        (forward,) = yield from self._matrices(bits, 1, shrinkage)
        h = self.h.ball(balls(bits))
        return forward * forward.parent().diagonal_matrix([h**j for j in range(self.exact.order)])
