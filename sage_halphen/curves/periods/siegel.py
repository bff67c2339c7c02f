"""
Siegel's reduction of the arguments of theta, after which few terms of its series matter.

Each step is an identity of the series, carried out in balls: a change of basis, an integer added to ``tau``, or
Poisson's formula in the first coordinate. ``ZeroDivisionError`` asks for more accurate arguments.
"""

from sage.all import QQ

from .arb import Ball
from .ellipsoids import Ellipsoids, Rows, inner, rebased, short_basis
from .theta_sums import reduced_theta, translated

#: An inversion multiplies the determinant of the imaginary part by ``|tau[0][0]|^-2``, so it is made below this size.
_SMALL = QQ((31, 32))


def imaginary(rows: Rows) -> Rows:
    """Return the imaginary part of a matrix."""
    return [[c.imag() for c in row] for row in rows]


def _nearest_integer(c: Ball) -> int:
    if not c.real().is_finite():
        raise ZeroDivisionError
    return c.real().mid().round()


class _Arguments:
    """The values ``factor * exp(pi i powers[k]) * theta(points[k], tau)``, which no step changes."""

    def __init__(self, points: Rows, tau: Rows) -> None:
        self.points, self.tau, self.field = points, tau, tau[0][0].parent()
        self.factor, self.powers = self.field.one(), [self.field.zero()] * len(points)

    def shorten(self) -> None:
        """Reduce the lattice of the imaginary part, and then the real part."""
        basis = short_basis(imaginary(self.tau))
        tau = rebased(self.tau, basis)
        whole = [[_nearest_integer(c) for c in row] for row in tau]
        self.tau = [[c - n for c, n in zip(*rows, strict=True)] for rows in zip(tau, whole, strict=True)]
        self.points = [[inner(z, v) + QQ((whole[i][i] % 2, 2)) for i, v in enumerate(basis)] for z in self.points]

    def invert(self) -> None:
        """Apply Poisson's formula to the first coordinate."""
        (corner, *side), *rest = self.tau
        ratios, indices = [c / corner for c in side], range(len(side))
        lower = [[rest[i][j + 1] - side[min(i, j)] * ratios[max(i, j)] for j in indices] for i in indices]
        self.tau = [[-~corner, *ratios], *([r, *row] for r, row in zip(ratios, lower, strict=True))]
        self.factor *= self.field(corner.imag(), -corner.real()).rsqrt()
        self.powers = [e - z[0] * z[0] / corner for e, z in zip(self.powers, self.points, strict=True)]
        self.points = [[u / corner, *(v - u * r for v, r in zip(z, ratios, strict=True))] for u, *z in self.points]

    def centre(self) -> None:
        """Translate each point by a period, so that the largest term of its series is the one at 0."""
        ellipsoids = Ellipsoids(imaginary(self.tau))
        for k, z in enumerate(self.points):
            largest = ellipsoids.nearest(ellipsoids.target([u.imag() for u in z]))[1]
            power, w = translated(z, self.tau, [*map(self.field, largest)])
            self.powers[k] += power
            self.points[k] = [u - _nearest_integer(u) for u in w]


def theta_values(points: Rows, tau: Rows, a: list[Ball], bits: int) -> list[Ball]:
    """Return the sums of the series over the ``n + a`` at some points, with about this many correct bits."""
    powers, moved = zip(*(translated(z, tau, a) for z in points), strict=True)
    state = _Arguments(list(moved), tau)
    state.shorten()
    while abs(state.tau[0][0]) < _SMALL:
        state.invert()
        state.shorten()
    if not 2 * state.tau[0][0].imag() > 1:
        raise ZeroDivisionError
    state.centre()
    values = zip(powers, state.powers, reduced_theta(state.points, state.tau, bits), strict=True)
    return [state.factor * (e + f).exppii() * value for e, f, value in values]
