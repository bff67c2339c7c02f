"""
The series solutions of an equation with three finite singular points, and their derivatives in a parameter.

The numbers may be balls or NumPy arrays, with or without a derivative.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import accumulate, repeat
from operator import add, mul
from typing import Any, NamedTuple

from ..support.progress import progress
from .duals import Dual, Square, square_root, value_of

#: ``(p, s, r)`` stands for ``p theta (theta - 1 + gamma) + s theta + r``.
Row = tuple[Any, Any, Any]


class Heun(NamedTuple):
    """The equation ``y'' + sum(gammas[i]/(x - points[i])) y' + (product x - q) y/prod(x - points[i]) = 0``."""

    points: Sequence[Any]
    gammas: Sequence[Any]
    product: Any
    q: Any

    def along(self, start: Any, end: Any) -> "Heun":
        """Return the equation in the variable that is 0 at ``start`` and 1 at ``end``."""
        points, length = [(e - start) / (end - start) for e in self.points], end - start
        return Heun(points, self.gammas, self.product, (self.q - self.product * start) / length)


class Expansion:
    """
    The equation in ``t``, where ``x = centre + step t``; the centre may be the singular point of index ``own``.

    It is ``theta (theta - 1 + gamma) + sum(t^j rows[j - 1])``, with ``gamma = 0`` at an ordinary point.
    """

    def __init__(self, equation: Heun, centre: Any, step: Any, own: int | None = None) -> None:
        self.centre, self.step, self.is_ordinary, self.zero = centre, step, own is None, step * 0
        self.gamma = self.zero if own is None else equation.gammas[own]
        self.gammas = [gamma for i, gamma in enumerate(equation.gammas) if i != own]
        #: The other singular points are at ``t = -1/w`` for these ``w``.
        self.ratios = [(-e + centre) ** -1 * step for i, e in enumerate(equation.points) if i != own]
        scale = reduce(mul, self.ratios)
        self.potential = (-equation.q + equation.product * centre) * scale / step, scale * equation.product

    @cached_property
    def rows(self) -> list[Row]:
        """The coefficients of ``t, t^2, ...`` in the equation."""
        p, s = [self.zero + 1], [self.zero]
        for w, gamma in zip(self.ratios, self.gammas, strict=True):
            s = [self.zero, *(w * (u + v * gamma) + c for u, v, c in zip(s, p, [*s[1:], self.zero], strict=True))]
            p = [p[0], *(w * u + c for u, c in zip(p, [*p[1:], self.zero], strict=True))]
        return list(zip(p[1:], s[1:], [self.zero, *self.potential][-len(self.ratios) :], strict=True))

    @cached_property
    def slopes(self) -> dict[int, Row]:
        """The derivatives of those rows that have any."""
        varying = {j: row for j, row in enumerate(self.rows) if any(isinstance(c, Dual) for c in row)}
        return {j: tuple(c.slope if isinstance(c, Dual) else self.zero for c in row) for j, row in varying.items()}

    def _values(self, row: Sequence[Any], theta: Any) -> Iterator[Any]:
        """Return the values of a row at ``theta, theta + 1, ...``, from their differences."""
        p, s, r = map(value_of, row)
        differences = accumulate(repeat(p + p), initial=p * (theta + theta + self.gamma) + s)
        return accumulate(differences, initial=(p * (theta - 1 + self.gamma) + s) * theta + r)

    def terms(self, exponent: Any, settle: Callable[[Any], Any]) -> Iterator[tuple[Any, Any]]:
        """
        Yield the coefficients of the solution ``t^exponent (1 + ...)``, each with its derivative.

        The recurrence and its variational equation go on from ``settle`` of what is yielded.
        """
        zero, length = self.zero, len(self.rows)
        known = [zero + 1, zero] if self.is_ordinary and exponent is zero else [zero + 1]
        yield from ((u, zero) for u in known)
        theta = exponent + len(known)
        us, vs = [*known[::-1], zero, zero][:length], [zero] * length
        leads = self._values((zero - 1, zero, zero), theta)
        rows = zip(*(self._values(row, theta - (j + 1)) for j, row in enumerate(self.rows)), strict=True)
        forcing = [(j, self._values(row, theta - (j + 1))) for j, row in self.slopes.items()]
        for lead, row in zip(leads, rows, strict=True):
            u, v = reduce(add, map(mul, row, us)) / lead, zero
            if forcing:
                v = reduce(add, map(mul, row, vs))
                for j, values in forcing:
                    v = v + next(values) * us[j]
                v = v / lead
                vs = [settle(v), *vs[:-1]]
            us = [settle(u), *us[:-1]]
            yield u, v

    @property
    def exponents(self) -> tuple[Any, Any]:
        """The exponents of the local basis."""
        return self.zero, 1 - self.gamma

    def values(self, sums: Sequence[Sequence[Any]], side: int) -> Square:
        """
        Return the matrix from local coordinates to ``(y, dy/dx)`` at ``t = side``.

        For each solution, ``sums`` has those of its terms of even and of odd index, then the same for ``theta y``.
        """
        if side > 0:
            (a, c), (b, d) = ((even + odd, (rate + other) / self.step) for even, odd, rate, other in sums)
            return Square(a, b, c, d)
        (a, c), (b, d) = ((even - odd, (other - rate) / self.step) for even, odd, rate, other in sums)
        return Square(a, -b, c, -d)

    def coordinates(self, sums: Sequence[Sequence[Any]], side: int) -> Square:
        """Return the inverse of :meth:`values`, by Abel's formula for the Wronskian."""
        factors = [(w * side + 1) ** gamma for w, gamma in zip(self.ratios, self.gammas, strict=True)]
        scale = reduce(mul, factors) * self.step / (1 - self.gamma)
        return self.values(sums, side).adjugate().map(lambda z: z * scale)


def crossings(discs: Sequence[Any]) -> list[Square]:
    """
    Return matrices that map, in turn, to the coordinates in each disc and on to ``(y, y')`` at its end.

    At a singular end 0 or 1 the coordinates are the coefficients of 1 and of ``x^(1/2)`` or ``(1 - x)^(1/2)``.
    """
    found: list[Square] = []
    for disc in progress(discs, "continuation", len(discs)):
        zero, sums = disc.zero, disc.sums
        if disc.is_ordinary:
            found += [disc.coordinates(sums, -1), disc.values(sums, 1)]
        elif not found:
            found += [Square(zero + 1, zero, zero, square_root(disc.step)), disc.values(sums, 1)]
        else:
            found += [disc.coordinates(sums, 1), Square(zero + 1, zero, zero, 1 / square_root(-disc.step))]
    return found
