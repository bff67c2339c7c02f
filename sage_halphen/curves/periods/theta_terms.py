"""The terms of the theta series as it is defined, for arguments that may be wide balls: a rough sum, and bounds."""

from collections.abc import Callable
from functools import cached_property
from itertools import islice
from math import log, pi

from .arb import Ball, width
from .ellipsoids import Ellipsoids, Rows, inner, rebased, short_basis
from .siegel import imaginary
from .theta_sums import log_tail

#: About the most terms that are taken one by one, and how many are taken even if they are negligible.
_MOST_TERMS, _FEW_TERMS = 400, 8

#: A polynomial with positive coefficients, in the absolute values of the entries of ``2 pi (n + a)``.
Weight = Callable[[list[Ball]], Ball]


def _exp_above(x: Ball) -> Ball:
    return x.parent()(x.upper()).exp()


class Terms:
    """
    The ``exp(pi i m . (tau m + 2 z))`` with ``m = n + a``, to be summed with weights of at most some degree.

    The largest are listed if they are few. ``ZeroDivisionError`` is raised unless the series is proved to converge.
    """

    def __init__(self, z: list[Ball], tau: Rows, a: list[Ball], degree: int) -> None:
        self.z, self.tau, self.a, self.degree = z, tau, a, degree
        gram, g, reals = imaginary(tau), len(z), z[0].real().parent()
        try:
            self._basis = short_basis([[c.squash() for c in row] for row in gram])
            self._ellipsoids, is_reduced = Ellipsoids(rebased(gram, self._basis)), True
        except ZeroDivisionError:
            self._basis = [[int(i == j) for j in range(g)] for i in range(g)]
            self._ellipsoids, is_reduced = Ellipsoids(gram), False
        linear = [u.imag() for u in z]
        self._peak = self._ellipsoids.target([inner(linear, v) for v in self._basis])
        linear = [y + inner(row, [c.real() for c in a]) for y, row in zip(linear, gram, strict=True)]
        self._target = self._ellipsoids.target([inner(linear, v) for v in self._basis])
        self._room, self._points = self._largest() if is_reduced else (reals.zero(), [])
        #: Whether the largest terms are listed.
        self.are_listed = bool(self._points)

    def _largest(self) -> tuple[Ball, list[list[int]]]:
        """Return an ellipsoid and its points; an empty one if they would be too many."""
        ellipsoids, reals = self._ellipsoids, self._target[0].parent()
        margin = (7 + 1.5 * len(self.z) + self.degree) / pi
        while margin < 1000 and ellipsoids.log_size(2 * margin) < log(_FEW_TERMS):
            margin *= 2
        if ellipsoids.log_size(margin) < log(_MOST_TERMS) and all(abs(width(t)) < 1 for t in self._target):
            least = ellipsoids.nearest(self._target)[0]
            room = (least + reals(margin)).above_abs()
            points = list(islice(ellipsoids.points(self._target, room), 4 * _MOST_TERMS))
            if abs(width(least)) < 1 and len(points) < 4 * _MOST_TERMS:
                return room, points
        return reals.zero(), []

    @cached_property
    def _listed(self) -> list[tuple[list[Ball], Ball]]:
        """For each of the largest terms, ``2 pi m`` and its exponent over ``pi i``."""
        field, found = self.z[0].parent(), []
        columns, turn, twice = [*map(list, zip(*self._basis, strict=True))], 2 * field.pi(), [2 * u for u in self.z]
        for point in self._points:
            m = [c + field(inner(column, point)) for c, column in zip(self.a, columns, strict=True)]
            power = inner(m, [u + inner(row, m) for u, row in zip(twice, self.tau, strict=True)])
            found.append(([turn * c for c in m], power))
        return found

    @cached_property
    def _tail(self) -> tuple[Ball, list[Ball]]:
        """A factor and a point, such that the other terms add up to at most that factor times the weight there."""
        ellipsoids, turn, reach = self._ellipsoids, self._room.parent().pi(), []
        logarithm, q = log_tail(ellipsoids, self._room, self.degree)
        for column in zip(*self._basis, strict=True):
            axis = ellipsoids.target([*map(q.parent(), column)])
            extent = abs(ellipsoids.pairing(axis, self._peak)) + (q * ellipsoids.pairing(axis, axis)).sqrtpos()
            reach.append((2 * turn * extent).above_abs())
        return _exp_above(logarithm + turn * ellipsoids.pairing(self._peak, self._peak)), reach

    @property
    def reach(self) -> list[Ball]:
        """About the largest entries of ``2 pi m`` among the terms that matter."""
        return self._tail[1]

    def _rest(self, weight: Weight) -> Ball:
        return self._tail[0] * weight(self.reach)

    def bound(self, weight: Weight) -> Ball:
        """Return a bound on the weighted sum of the absolute values."""
        turn = self._room.parent().pi()
        sizes = (weight([*map(abs, m)]) * _exp_above(-turn * e.imag()) for m, e in self._listed)
        return sum(sizes, self._rest(weight)).above_abs()

    def derivative(self, orders: list[int]) -> Ball:
        """Return a rough enclosure of a derivative of the sum."""
        field = self.z[0].parent()

        def monomial(m: list[Ball]) -> Ball:
            return m[0].parent().prod(c**k for c, k in zip(m, orders, strict=True) if k)

        total = sum((monomial(m) * e.exppii() for m, e in self._listed), field.zero())
        return (total * field(0, 1) ** sum(orders)).add_error(self._rest(monomial))
