"""Weierstrass's functions for algebraic invariants, in ball arithmetic."""

from functools import cached_property
from itertools import combinations
from random import Random

from sage.all import QQ, xgcd

from ..analytic.vertices import balls
from ..support.checks import confirm
from ..support.precision import to_digits
from ..support.types import Constant
from .ordering import gap, ordered_roots

# Where a real lattice may have its least positive period, in a basis that is nearly reduced.
_SHORT = ((1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (1, -2))
# Below 1/2, and no simple number, so that every precision chooses the same half period.
_NEAR_ENOUGH = 0.4342944819


def finite(z: Constant) -> Constant:
    """Return a ball, or raise ``ZeroDivisionError`` if it says nothing."""
    if not (z.real().is_finite() and z.imag().is_finite()):
        raise ZeroDivisionError("the balls are too wide")
    return z


class Lattice:
    """The lattice with invariants in ``QQbar``."""

    def __init__(self, g2: Constant, g3: Constant) -> None:
        roots = ordered_roots(g2, g3)

        def clearance(pair: tuple[int, int]) -> float:
            """Return the cosine of the greater angle at the ends of one side of the triangle of the roots."""
            sides = (gap(roots[3 - sum(pair)], roots[i]) / gap(roots[j], roots[i]) for i, j in (pair, pair[::-1]))
            return round(min(float(z.real() / abs(z)) for z in sides), 9)

        # With acute angles at the outer roots, the modulus keeps clear of the cuts of K and K'.
        i, j = max(combinations(range(3), 2), key=clearance)
        self.roots = roots[i], roots[3 - i - j], roots[j]

    @cached_property
    def first_period(self) -> tuple[int, int]:
        """The coordinates of the least positive period, if there is a short one. All precisions share them."""

        def directions(bits: int) -> list[Constant]:
            first, _, third = self.at(bits).half_periods
            return [finite(z / abs(z)) for z in (a * first + b * third for a, b in _SHORT)]

        for (a, b), z in zip(_SHORT, to_digits(directions, lambda values: [values], 20), strict=True):
            if abs(z.imag().mid()) < 1e-15:
                return (a, b) if z.real() > 0 else (-a, -b)
        return 1, 0

    def at(self, bits: int) -> "Weierstrass":
        """Return the functions at a working precision."""
        return Weierstrass(self, bits)


class Weierstrass:
    """The functions of a lattice at one precision."""

    def __init__(self, lattice: Lattice, bits: int) -> None:
        self.lattice, self.balls = lattice, balls(bits)
        e1, e2, e3 = self.roots = [self.balls(e) for e in lattice.roots]
        m, scale = (e2 - e3) / (e1 - e3), (e1 - e3).sqrt()
        first, third = m.elliptic_k() / scale, self.balls(0, 1) * (1 - m).elliptic_k() / scale
        self.half_periods = first, first + third, third
        self._period, self._tau = 2 * first, finite(third / first)

    @cached_property
    def periods(self) -> tuple[Constant, Constant]:
        """A positively oriented basis. For a real lattice it starts with the least positive period."""
        first, _, third = (2 * omega for omega in self.half_periods)
        a, b = self.lattice.first_period
        _, d, c = xgcd(a, -b)
        period, other = a * first + b * third, c * first + d * third
        (e1, e2, e3), (g2, g3) = self.roots, (other / period).elliptic_invariants()
        differences = g2 - 2 * (e1**2 + e2**2 + e3**2) * period**4, g3 - 4 * e1 * e2 * e3 * period**6
        confirm(all(z.contains_zero() for z in differences), "the periods have the invariants of the operator")
        return period, other

    def generic_point(self) -> Constant:
        """Return a point well inside the cell. It changes with the precision, so no input meets it for long."""
        source = Random(self.balls.precision())
        a, b = (QQ((source.randrange(start, start + 1000), 10007)) for start in (2600, 3700))
        return self._period * (a + b * self._tau)

    def sigma(self, x: Constant) -> Constant:
        return finite((x / self._period).elliptic_sigma(self._tau) * self._period)

    def zeta(self, x: Constant) -> Constant:
        return finite((x / self._period).elliptic_zeta(self._tau) / self._period)

    def wp(self, x: Constant, terms: int) -> list[Constant]:
        """Return the Taylor coefficients of ``wp`` at ``x``."""
        series = (x / self._period).elliptic_p(self._tau, terms)
        return [finite(c / self._period ** (i + 2)) for i, c in enumerate(series)]

    def logarithm(self, wp: Constant, wpp: Constant) -> Constant:
        """
        Return a point at which the functions have these values.

        Carlson's integral is taken from a half period for which ``p`` and ``q`` have positive real parts,
        so there is no cut nearby and no sign to choose. For the nearest root they are at least 1/2.
        """
        for i, e in enumerate(self.roots):
            others = self.roots[:i] + self.roots[i + 1 :]
            p, q = (finite((wp - other) / (e - other)) for other in others)
            if all(z.real() > 0 and z.real().mid() > _NEAR_ENOUGH for z in (p, q)):
                scale = 2 * (e - others[0]) * (e - others[1]) * p.sqrt() * q.sqrt()
                x = finite(self.half_periods[i] + wpp / scale * self.balls.one().elliptic_rf(p, q))
                value, slope = self.wp(x, 2)
                confirm(value.overlaps(wp) and slope.overlaps(wpp), "the point has the given values of wp and wpp")
                return x
        raise ZeroDivisionError("the balls are too wide")
