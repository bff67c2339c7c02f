"""
Continuation of a system ``q(x) Y' = P(x) Y`` whose polynomials have balls as coefficients.

In the variable ``t`` of a step, ``q(0) = 1``. If ``|P/q| <= a`` on the disc of radius 3, then there
``|Y| <= exp(3 a) |Y(0)|``, and Cauchy's estimate bounds the tail of the Taylor series at ``t = 1``.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from math import ceil, log, log2
from operator import add
from typing import Any

from sage.all import QQ

from ..analytic.vertices import Vertex, balls
from ..support.fields import polynomials
from ..support.types import Constant, Polynomial

_RADIUS, _MOST_VARIATION, _MOST_GROWTH = 3, QQ((7, 8)), 24
_MOST_STEPS = 100_000

#: Gives ``q``, and ``P`` as pairs of a polynomial and a matrix, after the substitution ``x = centre + h t``.
LocalSystem = Callable[[Polynomial], tuple[Polynomial, Sequence[tuple[Polynomial, Any]]]]


def _norm(matrix: Any) -> Constant:
    """Return a bound on the largest sum of the absolute values in a row."""
    sizes, width = [z.above_abs() for z in matrix.list()], matrix.ncols()
    first, *others = (reduce(add, sizes[i : i + width]) for i in range(0, len(sizes), width))
    return first.max(*others)


def _variation(q: Polynomial, radius: int) -> Constant:
    return sum((c.above_abs() * radius**j for j, c in enumerate(q) if j), q.base_ring().base_ring().zero())


class Step:
    """The step ``h`` of a system, from ``t = 0`` to ``t = 1``."""

    def __init__(self, h: Constant, q: Polynomial, parts: Sequence[tuple[Polynomial, Any]]) -> None:
        if q[0].contains_zero():
            raise ZeroDivisionError
        self.h, self.q, self._parts = h, q / q[0], [(p / q[0], matrix) for p, matrix in parts]

    def is_short(self) -> bool:
        """Return whether the step can be taken; if so, its bounds are known from then on."""
        if not _variation(self.q, _RADIUS) < _MOST_VARIATION:
            return False
        degree = max(p.degree() for p, _ in self._parts)
        self.P = [reduce(add, (matrix * p[j] for p, matrix in self._parts)) for j in range(max(degree, 0) + 1)]
        self._norms = [_norm(matrix) for matrix in self.P]
        return self.rate(_RADIUS) * _RADIUS < _MOST_GROWTH

    def rate(self, radius: int) -> Constant:
        """Return a bound on ``|P/q|`` in the disc of this radius."""
        return sum(size * radius**j for j, size in enumerate(self._norms)) / (1 - _variation(self.q, radius))

    def apply(self, start: Any) -> Any:
        """Return ``Y(1)`` for this ``Y(0)``."""
        growth, bits = self.rate(_RADIUS) * _RADIUS, self.h.parent().precision()
        count = ceil((bits + float(growth.upper()) / log(2)) / log2(_RADIUS))
        terms, rates, lower = [start], list[Any](), [-c for c in self.q.list()[1:]]
        for n in range(1, count):
            rate = reduce(add, (matrix * Y for matrix, Y in zip(self.P, reversed(terms), strict=False)))
            rate = reduce(add, (Z * c for c, Z in zip(lower, reversed(rates), strict=False)), rate)
            rates.append(rate)
            terms.append(rate * ~self.h.parent()(n))
        tail = (2 * _norm(start) * growth.exp() / _RADIUS**count).upper()
        return start.parent()([z.add_error(tail) for z in reduce(add, terms).list()])


def steps_along(polygon: Sequence[Vertex], system: LocalSystem, bits: int) -> Iterator[Step]:
    """Yield the steps along a polygon; ``ZeroDivisionError`` is raised if ``q`` may vanish on it."""
    ring, taken = polynomials(balls(bits)), 0
    corners = [v.ball(bits) for v in polygon]
    for start, end in zip(corners, corners[1:], strict=False):
        position, length = QQ.zero(), QQ.one()
        while position < 1:
            length = min(length, 1 - position)
            h = (end - start) * length
            step = Step(h, *system(ring([start * (1 - position) + end * position, h])))
            taken += 1
            if taken > _MOST_STEPS:
                raise NotImplementedError(f"the solutions vary so fast that more than {_MOST_STEPS} steps are needed")
            if step.is_short():
                yield step
                position, length = position + length, length * 3 / 2
            elif length < QQ(2) ** -bits:
                raise ZeroDivisionError
            else:
                length = (length * 2 / 3).n(6).exact_rational()
