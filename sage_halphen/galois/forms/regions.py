"""
The set on which a formula has to hold, and how much of it a formula is proved to be analytic on.

Round a real point that is the interval between two singular points, and round another a disc.
Parameters, and a point that is a symbol, count as real.
"""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from sage.all import QQ, SR, I, RealField
from sage.symbolic.operators import add_vararg, mul_vararg

from ...support.balls import compile_ball
from ...support.types import Constant, Expression
from .cuts import Cut, Unlocated, ball_polynomial, crossings, cuts, is_rational, simple_roots
from .independence import BALLS, enclosure

REALS = RealField(BALLS.precision())
# The part of the radius up to which a disc is examined, and the most arcs into which its circle is cut.
_RIM, _MOST_ARCS = 1 - QQ(2) ** -20, 600


@dataclass(frozen=True)
class Region:
    """The surroundings of ``point``. The singular points are the roots of the squarefree polynomials ``singular``."""

    x: Expression
    point: Expression
    singular: list[Expression]
    _known: dict[tuple[str, str], tuple[Constant, Constant]] = field(default_factory=dict, init=False)

    @staticmethod
    def round(x: Expression, point: Expression, singular: list[Expression]) -> "Region":
        """Return the interval or the disc."""
        return (Interval if enclosure(point).imag().contains_zero() else Disc)(x, point, singular)

    @cached_property
    def centre(self) -> Constant:
        """An enclosure of the point."""
        return enclosure(self.point)

    @cached_property
    def fixed_points(self) -> list[Constant]:
        """Enclosures of the singular points that do not depend on a parameter."""
        fixed = [q for q in self.singular if not self._has_parameters(q)]
        return [z for q in fixed for z in simple_roots(ball_polynomial(q, self.x))]

    @cached_property
    def points(self) -> list[Constant]:
        """Enclosures of all singular points, with the parameters at their sample values."""
        return [z for q in self.singular for z in simple_roots(ball_polynomial(q, self.x))]

    @property
    def whole(self) -> tuple[Constant, Constant]:
        """How far the region goes to the left and to the right of the point."""
        raise NotImplementedError

    def _reach(self, cut: Cut) -> tuple[Constant, Constant]:
        raise NotImplementedError

    def _has_parameters(self, f: Expression) -> bool:
        return len(f.variables()) > f.has(self.x)

    def _value(self, f: Expression, z: Constant) -> Constant:
        return enclosure(f, {str(self.x): BALLS(z)})

    def reach(self, formulas: list[Expression]) -> tuple[Constant, Constant]:
        """Return how far to the left and to the right the formulas are proved to be analytic, at most ``whole``."""
        try:
            left, right = self.whole
            for cut in (cut for f in formulas for cut in cuts(f, self.x, self.point)):
                key = cut.name, str(cut.argument)
                if key not in self._known:
                    self._known[key] = self._reach(cut)
                left, right = min(left, self._known[key][0]), min(right, self._known[key][1])
                if not left and not right:
                    break
        except Unlocated:
            return REALS.zero(), REALS.zero()
        return left, right

    def holds(self, formulas: list[Expression]) -> bool:
        """Return whether the formulas are proved to be analytic on the whole region."""
        reach = self.reach(formulas)
        return any(reach) and reach == self.whole


@dataclass(frozen=True)
class Interval(Region):
    """A real interval. If ``side`` is -1 or 1, only the part to the left or to the right of the point counts."""

    side: int = 0

    def beyond(self, point: Constant, side: int) -> "Interval":
        """Return the part on one side of another of its points."""
        return replace(self, point=SR(point), side=side)

    def _ahead(self, points: list[Constant], side: int) -> list[Constant]:
        """Return the real balls that lie on one side of the point, the nearest first."""
        return sorted((t for t in points if side * (t - self.centre.real()) > 0), key=lambda t: side * t.mid())

    def _distance(self, points: list[Constant]) -> Constant:
        return REALS(abs(points[0] - self.centre.real()).mid() if points else "inf")

    @cached_property
    def _ends(self) -> dict[int, list[Constant]]:
        """The next singular point on each side, if there is one."""
        real = [z.real() for z in self.fixed_points if z.imag().contains_zero() and not self.point.variables()]
        return {side: self._ahead(real, side)[:1] for side in (-1, 1)}

    @cached_property
    def whole(self) -> tuple[Constant, Constant]:
        left, right = (REALS.zero() if side == -self.side else self._distance(self._ends[side]) for side in (-1, 1))
        return left, right

    def _is_real(self, f: Expression) -> bool:
        """Return whether ``f`` is real near the point, and so as far as it is analytic, for any real parameters."""
        near = self.centre.real().add_error(QQ(2) ** -200)
        return self._value(f, near).imag().is_zero() and not _has_radical_of_parameter(f, self.x)

    def _reach(self, cut: Cut) -> tuple[Constant, Constant]:
        if cut.name == "arctan" and self._is_real(((cut.argument - 1) * I).expand()):
            return self.whole
        if cut.name == "Ei" and self._is_real(cut.argument):  # on the negative numbers it takes the real mean
            cut = Cut("pole", cut.argument)
        if self._has_parameters(cut.argument) or self.point.variables():
            return self.whole if self._is_never_crossed(cut) else (REALS.zero(), REALS.zero())
        if not cut.is_avoided_by(self._value(cut.argument, self.centre.real())):
            return REALS.zero(), REALS.zero()
        points = [t for t in crossings(cut.argument, self.x) if not cut.is_avoided_by(self._value(cut.argument, t))]
        inside = [t for t in points if not any(t.overlaps(end) for ends in self._ends.values() for end in ends)]
        left, right = (self._distance(self._ahead(inside, side)) for side in (-1, 1))
        return left, right

    def _is_never_crossed(self, cut: Cut) -> bool:
        """Return whether, for all values of the symbols, the argument stays on a ray or on a line that is not cut."""
        factors = list(_factors(cut.argument, self.x))
        if not all(q.is_polynomial(self.x) and self._has_no_root(q) for q in factors):
            return False
        if cut.name == "pole":
            return True
        start = cut.argument.subs({self.x: self.point})
        is_positive = is_rational(start) and QQ(start) > 0
        if cut.name == "odd root" and not is_positive:  # Sage takes (-8)^(2/3) for 4
            return False
        slope = cut.argument.diff(self.x)
        return all(map(self._is_real, factors)) or not slope.has(self.x) and (is_positive or self._is_real(slope))

    def _has_no_root(self, q: Expression) -> bool:
        """Return whether the polynomial ``q`` has no root in the interval, wherever the symbols put that."""
        is_fixed = not self._has_parameters(q)
        if is_fixed and not self.point.variables():
            return all(a >= b for a, b in zip(self._reach(Cut("pole", q)), self.whole, strict=True))
        roots = [z for z in simple_roots(ball_polynomial(q, self.x)) if not is_fixed or z.imag().contains_zero()]
        return all(any(self._value(p, z).contains_zero() for p in self.singular) for z in roots)


def _has_radical_of_parameter(f: Expression, x: Expression) -> bool:
    if f.operator() is operator.pow and not f.operands()[1].is_integer() and not f.has(x):
        return bool(f.variables())
    return any(_has_radical_of_parameter(g, x) for g in f.operands())


def _factors(f: Expression, x: Expression) -> Iterator[Expression]:
    """Yield functions of which ``f`` is a product of rational powers, up to a constant."""
    if not f.has(x):
        return
    if f.operator() is mul_vararg:
        for g in f.operands():
            yield from _factors(g, x)
    elif f.operator() is operator.pow and is_rational(f.operands()[1]):
        yield from _factors(f.operands()[0], x)
    elif f.operator() is add_vararg and not (bottom := f.denominator(normalize=False)).is_trivially_equal(SR.one()):
        yield from _factors(bottom, x)
        yield SR.sum(term * bottom for term in f.operands()).expand()
    else:
        yield f


@dataclass(frozen=True)
class Disc(Region):
    """The disc that reaches to the nearest singular point."""

    @cached_property
    def whole(self) -> tuple[Constant, Constant]:
        radius = min([REALS("inf"), *(REALS(abs(z - self.centre).mid()) for z in self.fixed_points)])
        return radius, radius

    def _reach(self, cut: Cut) -> tuple[Constant, Constant]:
        return self.whole if self._is_avoided(cut) else (REALS.zero(), REALS.zero())

    def _is_avoided(self, cut: Cut) -> bool:
        w, radius = cut.argument, self.whole[0] * _RIM
        is_fixed = not self._has_parameters(w) and not self.point.variables()
        if w.is_polynomial(self.x) and (cut.name == "pole" or w.subs({self.x: self.point}).is_trivially_equal(SR(1))):
            # The powers of at most two factors (x - r)/(point - r) have no cut in a disc that r is not in.
            roots = simple_roots(ball_polynomial(w, self.x))
            if cut.name == "pole" or len(roots) <= 2:
                return all(self._is_outside(z, radius if is_fixed else REALS("inf")) for z in roots)
        if not is_fixed or radius.is_infinity():
            return False
        cut = Cut("power", -w if cut.name == "pole" and self._value(w, self.centre).real() < 0 else w)
        # If the image of the circle avoids the cut it winds round no point of it, so the whole image avoids it.
        f, arcs = compile_ball(cut.argument, BALLS), [(QQ((k, 2)), QQ((k + 1, 2))) for k in range(4)]
        for _ in range(_MOST_ARCS):
            a, b = arcs.pop()
            box = self.centre + BALLS(radius) * BALLS(a).exppii().union(BALLS(b).exppii())
            if not cut.is_avoided_by(f({str(self.x): box})):
                arcs += [(a, (a + b) / 2), ((a + b) / 2, b)]
            if not arcs or b - a < (1 - _RIM) ** 2:
                break
        return not arcs

    def _is_outside(self, z: Constant, radius: Constant) -> bool:
        is_singular = any(self._value(p, z).contains_zero() for p in self.singular)
        return is_singular or abs(z - self.centre).lower() > radius
