"""The terms of the theta series as it is defined, for arguments that may be wide balls: a rough sum, and bounds."""

from collections.abc import Callable
from functools import cached_property
from math import log, pi

from .arb import Ball, width
from .ellipsoids import Ellipsoids, Rows, inner, rebased, short_basis
from .siegel import imaginary
from .theta_sums import log_tail

#: No more terms than about these are taken one by one.
_MOST_TERMS = 400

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
        margin, self._room = (7 + 1.5 * g + degree) / pi, reals.zero()
        if is_reduced and self._ellipsoids.log_size(margin) < log(_MOST_TERMS):
            least = self._ellipsoids.nearest(self._target)[0]
            if abs(width(least)) < 1 and all(abs(width(t)) < 1 for t in self._target):
                self._room = (least + reals(margin)).above_abs()
        #: Whether the largest terms are listed.
        self.are_listed = self._room > 0

    @cached_property
    def _listed(self) -> list[tuple[list[Ball], Ball]]:
        """For each of the largest terms, ``2 pi m`` and its exponent over ``pi i``."""
        field, found = self.z[0].parent(), []
        columns, turn, twice = [*map(list, zip(*self._basis, strict=True))], 2 * field.pi(), [2 * u for u in self.z]
        for point in self._ellipsoids.points(self._target, self._room):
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
