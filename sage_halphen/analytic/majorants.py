"""
Bounds on the coefficients of an equation over the unit disc, in floating point with its errors counted.

``|p|`` is the sum of the absolute values of the coefficients of a series. If ``q`` is an approximate
inverse of ``p`` with ``|1 - p q| = delta < 1``, then ``p`` has no zero in the closed disc, and
``|a/p|(w) <= |a q|(w) / (1 - delta)``. No root of ``p`` is needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy

# Each input is within this of the truth, times one plus its size; the leading constant term is 1.
_INPUT_ERROR = 2.0**-50
_DELTA = 1 / 16


@dataclass(frozen=True)
class Majorant:
    """
    ``|1/p| <= inverse`` on the disc, and ``integrals[i]`` bounds the integral of ``|a[i]/p|`` along any radius.

    ``noise`` is about how many bits of rounding error the recurrence keeps alive.
    """

    inverse: float
    integrals: list[float]
    noise: int

    def growth(self, weight: float) -> float:
        """Return the sum of ``integrals[i] * weight^(i + 1 - r)``."""
        return weighted(self.integrals, weight)


def weighted(sizes: Sequence[float], weight: float) -> float:
    """Return a bound on the last row of a companion matrix, in the norm with this weight."""
    total = 0.0
    for size in sizes:
        total = total / weight + size
    return total * (1 + 2.0**-30)


def best_weight(sizes: Sequence[float]) -> float:
    """Return a weight, at least 1, for which the weight plus :func:`weighted` is small."""
    r = len(sizes)
    start = max([1.0, *(size ** (1 / (r - i)) for i, size in enumerate(sizes[:-1]))])
    return min((max(1.0, start * c) for c in (0.5, 0.7, 1.0, 1.3)), key=lambda w: w + weighted(sizes, w))


def majorant(p: Sequence[complex], numerators: Sequence[Sequence[complex]]) -> Majorant | None:
    """Return the bounds for ``p``, with ``p[0] = 1``, or ``None`` if the disc is too large to prove any."""
    with numpy.errstate(all="ignore"):
        leading = numpy.array(p, complex)
        q = numpy.ones(1, complex)
        while True:
            defect = -numpy.convolve(leading, q)
            defect[0] += 1
            size = float(abs(q).sum())
            delta = float(abs(defect).sum()) + _error(leading, q, size)
            if delta <= _DELTA:
                break
            if len(q) > 16 * len(p) + 64 or not isfinite(delta):
                return None
            correction = numpy.convolve(q, defect[: 2 * len(q)])[: 2 * len(q)]
            q = numpy.concatenate([q, numpy.zeros(len(q))])
            q[: len(correction)] += correction
        scale, integrals = (1 + 2.0**-30) / (1 - delta), []
        for coefficients in numerators:
            a = numpy.array(coefficients, complex)
            product = abs(numpy.convolve(a, q))
            integrals.append(scale * (float((product / numpy.arange(1, len(product) + 1)).sum()) + _error(a, q, size)))
    if not isfinite(sum(integrals)):
        return None
    return Majorant(scale * size, integrals, int(size).bit_length() + 3)


def _error(a: Any, q: Any, size: float) -> float:
    """Return a bound on the 1-norm of the error in a convolution, from its inputs and its rounding."""
    return (len(a) + len(q) + 8) * _INPUT_ERROR * (float(abs(a).sum()) + 1) * size
