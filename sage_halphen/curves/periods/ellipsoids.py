"""The integer points of an ellipsoid. Its bounds are computed in real balls, so that no point is missed."""

from collections.abc import Iterator
from itertools import count
from math import inf, lgamma, log, pi
from typing import Any

from sage.all import QQ, matrix, pari

from .arb import Ball

Rows = list[list[Ball]]


def elimination(gram: Rows) -> Iterator[tuple[Ball, list[Ball]]]:
    """Yield the pivots of a symmetric matrix, each with the rest of its row divided by it."""
    while gram:
        (pivot, *first), *rest = gram
        ratios = [c / pivot for c in first]
        yield pivot, ratios
        gram = [[c - row[0] * r for c, r in zip(row[1:], ratios, strict=True)] for row in rest]


def short_basis(gram: Rows) -> list[list[Any]]:
    """Return a reduced basis of the integer vectors; raise ``ZeroDivisionError`` unless the form is proved positive."""
    Ellipsoids(gram)
    centre = matrix(QQ, [[c.mid().exact_rational() for c in row] for row in gram])
    return [list(column) for column in pari(centre * centre.denominator()).qflllgram().sage().columns()]


def inner(a: list[Any], b: list[Any]) -> Any:
    """Return the sum of the products of the entries of two lists, which are not empty."""
    first, *rest = (s * t for s, t in zip(a, b, strict=True))
    return sum(rest, first)


def rebased(gram: Rows, basis: list[list[Any]]) -> Rows:
    """Return the matrix of a quadratic form in another basis."""
    images = [[inner(row, v) for row in gram] for v in basis]
    lower = [[inner(image, v) for v in basis[: i + 1]] for i, image in enumerate(images)]
    return [[lower[max(i, j)][min(i, j)] for j in range(len(basis))] for i in range(len(basis))]


class Ellipsoids:
    """
    The sets ``Q(n) <= room``, where ``Q(n) = sum(pivots[i] * (n[i] + ratios[i] . n[i + 1 :] - target[i])^2)``.

    For the target 0, ``Q`` has the matrix ``gram``. ``ZeroDivisionError`` is raised unless that is proved positive.
    """

    def __init__(self, gram: Rows) -> None:
        self.pivots, self._ratios = map(list, zip(*elimination(gram), strict=True))
        if not all(pivot > 0 for pivot in self.pivots):
            raise ZeroDivisionError
        self._columns = [[self._ratios[i][k - i - 1] for i in range(k)] for k in range(len(gram))]

    def target(self, linear: list[Ball]) -> list[Ball]:
        """Return the target for which ``Q(n) = n . gram n + 2 n . linear + Q(0)``."""
        found = []
        for pivot, ratios in zip(self.pivots, self._ratios, strict=True):
            found.append(-linear[0] / pivot)
            linear = [c - r * linear[0] for c, r in zip(linear[1:], ratios, strict=True)]
        return found

    def pairing(self, target: list[Ball], other: list[Ball]) -> Ball:
        """Return the bilinear form at the centres that two targets stand for; for equal ones it is ``Q(0)``."""
        return inner(self.pivots, [s * t for s, t in zip(target, other, strict=True)])

    def span(self, target: list[Ball], room: Ball) -> range:
        """Return the values of the last coordinate; a shorter target stands for a slice with fewer coordinates."""
        if room < 0:
            return range(0)
        low, high = target[-1].add_error((room / self.pivots[len(target) - 1]).sqrtpos()).endpoints()
        return range(low.ceil(), high.floor() + 1)

    def slice(self, target: list[Ball], n: int) -> tuple[list[Ball], Ball]:
        """Return the target of the slice with this last coordinate, and the least value of ``Q`` on its plane."""
        k, value = len(target) - 1, target[-1].parent()(n)
        offset = value - target[k]
        return [t - r * value for t, r in zip(target, self._columns[k], strict=False)], self.pivots[k] * offset * offset

    def points(self, target: list[Ball], room: Ball) -> Iterator[list[int]]:
        """Yield all the points, and perhaps some that the balls cannot tell from the boundary."""
        if len(target) == 1:
            yield from ([n] for n in self.span(target, room))
            return
        for n in self.span(target, room):
            below, cost = self.slice(target, n)
            yield from ([*point, n] for point in self.points(below, room - cost))

    def nearest(self, target: list[Ball], limit: Any = inf) -> tuple[Ball, list[int]]:
        """Return about the least value of ``Q`` and its point, or else the limit and no point. The basis is reduced."""
        if not target[-1].is_finite():
            raise ZeroDivisionError
        best, first = list[int](), int(target[-1].mid().round())
        side = 1 if target[-1].squash() > first else -1
        for n in (first - side * (-1) ** k * ((k + 1) // 2) for k in count()):
            below, cost = self.slice(target, n)
            if limit is not inf and not cost < limit:
                break
            least, point = self.nearest(below, limit if limit is inf else limit - cost) if below else (0, [])
            if len(point) == len(below):
                limit, best = cost + least, [*point, n]
        return limit, best

    def log_size(self, room: float) -> float:
        """Return the logarithm of about the number of steps that list the points, by the volumes of projections."""
        total, largest = 0.0, -inf
        for k, pivot in enumerate(reversed(self.pivots), 1):
            total += (log(pi * room) - float(pivot.log().mid())) / 2
            largest = max(largest, total - lgamma(k / 2 + 1))
            total = max(total, lgamma(k / 2 + 1))
        return largest
