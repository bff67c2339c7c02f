"""A straight segment and the singular points around it."""

from typing import Any

from gmpy2 import hypot, mpfr, mpq

from ..support.types import Constant
from .equation import Equation
from .vertices import Vertex, balls, exponent_below, rounded
from .wide import may_cross

_EXACT_TEST_BITS, _MOST_BITS = 256, 2**15


class Segment:
    """
    The segment from ``a`` to ``b``, which are no balls, proved to avoid the singular points other than its ends.

    ``positions`` are those points in the coordinate that is 0 at ``a`` and 1 at ``b``. ``clearance``
    is a lower bound on their distance from the segment, and at most its length.
    """

    def __init__(self, equation: Equation, a: Vertex, b: Vertex, singular_ends: tuple[bool, bool] = (False, False)):
        self.equation, self.a, self.b, self.singular_ends = equation, a, b, singular_ends
        self.bits = 64
        while not self._resolve():
            if self.bits in (_EXACT_TEST_BITS, _MOST_BITS):
                self._refuse_if_blocked()
            self.bits *= 2

    def _resolve(self) -> bool:
        try:
            roots = self.equation.roots(self.bits)
        except ZeroDivisionError:
            return False
        self.start, end = self.a.ball(self.bits), self.b.ball(self.bits)
        self.direction = end - self.start
        for z, is_singular in zip((self.start, end), self.singular_ends, strict=True):
            others = [root for root in roots if not (is_singular and root.overlaps(z))]
            if len(others) != len(roots) - is_singular:
                return False
            roots = others
        length = abs(self.direction)
        self.positions, self.clearance = [(root - self.start) / self.direction for root in roots], length.lower()
        for s in self.positions:
            real = s.real().parent()
            nearest = real(min(max(s.real().mid(), 0), 1))
            # No point of the segment is nearer to the centre of the ball than this one.
            distance = (abs(s.squash() - nearest) - real(s.rad())).lower()
            if not distance > 1024 * s.rad():
                return False
            self.clearance = min(self.clearance, (length * real(distance)).lower())
        return bool(self.clearance > 1024 * (self.start.rad() + end.rad()))

    def _refuse_if_blocked(self) -> None:
        a, b, bits = self.a, self.b, self.bits
        start = a.ball(bits)
        direction = b.ball(bits) - start
        is_hopeless = bits >= _MOST_BITS
        for point, _, _ in self.equation.singular:
            s = (point.ball(bits) - start) / direction
            if point.equals(a) or point.equals(b) or not s.imag().contains_zero() or s.real() < 0 or s.real() > 1:
                continue
            is_on_line = a.is_real and b.is_real and point.is_real and 0 < s.real() < 1
            if a.algebraic is not None and b.algebraic is not None and point.algebraic is not None:
                exact = (point.algebraic - a.algebraic) / (b.algebraic - a.algebraic)
                is_on_line = exact.imag().is_zero() and 0 < exact.real() < 1
            if is_on_line or is_hopeless:
                verb = "passes through" if is_on_line else "cannot be separated from"
                raise ValueError(
                    f"the path from {a} to {b} {verb} the singular point {point}; "
                    f"go round it with a further vertex, such as {detour(self.equation, point, direction)}"
                )
        if is_hopeless:
            raise ValueError(f"the vertices {a} and {b} cannot be told apart; leave one out")

    def plane_positions(self) -> list[tuple[Any, Any]]:
        """Return the positions as a rational real part and a floating-point imaginary part."""
        return [(mpq(s.real().mid().exact_rational()), mpfr(s.imag().mid(), 53)) for s in self.positions]

    def room(self, end: int) -> Any:
        """Return the distance from one end to the nearest other singular point, over the length."""
        distances = [hypot(mpfr(re - end), im) for re, im in self.plane_positions()]
        return min([*distances, mpfr(1 if self.singular_ends[1 - end] else "inf")])


def require_clear(equation: Equation, a: Vertex, b: Vertex, singular_end: Vertex | None = None) -> None:
    """Refuse two vertices, of which one is a ball, if a segment between them may meet a singular point."""
    bits = _EXACT_TEST_BITS + max(v.value.parent().precision() for v in (a, b) if v.is_ball)
    start, end = a.ball(bits), b.ball(bits)
    for point, _, _ in equation.singular:
        z = point.ball(bits)
        for v, ball in ((a, start), (b, end)):
            if v.is_ball and ball.overlaps(z):
                raise ValueError(f"the ball {v} holds the singular point {point}; give a narrower one")
        if (singular_end is None or not point.equals(singular_end)) and may_cross(start, end, z):
            raise ValueError(
                f"the path from {a} to {b} cannot be separated from the singular point {point}; "
                f"go round it with a further vertex, such as {detour(equation, point, (end - start).squash())}"
            )


def detour(equation: Equation, point: Vertex, direction: Constant) -> Constant:
    """Return a simple number beside a singular point, to the left of a path in this direction."""
    z = point.ball(256)
    gaps = [abs(other.ball(256) - z).lower() for other, _, _ in equation.singular if not other.equals(point)]
    size = min([*gaps, abs(direction).upper()]) / 2
    return rounded(
        z + direction / abs(direction) * z.parent().gen(0) * z.parent()(size), exponent_below(size) - 1
    ).number()


def principal_logarithm(a: Vertex, b: Vertex, bits: int) -> Constant:
    """Return an enclosure of the logarithm of ``b - a`` whose imaginary part is in ``(-pi, pi]``."""
    precision = bits
    while precision <= max(_MOST_BITS, bits):
        z = b.ball(precision) - a.ball(precision)
        if not z.imag().contains_zero() or z.real() > 0:
            return balls(bits)(z.log())
        is_level = a.is_real and b.is_real
        if a.algebraic is not None and b.algebraic is not None:
            is_level = is_level or a.algebraic.imag() == b.algebraic.imag()
        elif a.over_pi is not None and b.over_pi is not None:
            is_level = is_level or a.over_pi.imag().equals(b.over_pi.imag())
        if is_level and z.real() < 0:
            return balls(bits)((-z.real()).log(), z.real().parent().pi())
        precision *= 2
    raise ValueError(f"it cannot be decided on which side of the branch cut at {a} the vertex {b} lies")
