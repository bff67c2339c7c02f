"""
Whether two differences of algebraic numbers are parallel, decided without a splitting field.

A nonzero algebraic integer of degree at most ``n`` whose conjugates are at most ``H`` in absolute value
is at least ``H^(1-n)``, as its norm is at least 1. So a narrow enough ball proves that a number is zero.
"""

from collections import Counter
from dataclasses import dataclass

from sage.all import ComplexBallField, falling_factorial, lcm, prod

from ..support.types import Constant, Polynomial

# Beyond this many bits, the question goes to Sage's exact arithmetic, which is quick if the splitting field is small.
_MOST_BITS = 10**6


@dataclass
class Algebraic:
    """An element of ``QQbar`` with its monic minimal polynomial over ``QQ``."""

    value: Constant
    minimal: Polynomial


#: The difference of the second number and the first.
Gap = tuple[Algebraic, Algebraic]


def enclose_gap(gap: Gap, precision: int) -> Constant:
    """Return a ball for ``gap``."""
    balls = ComplexBallField(precision)
    return balls(gap[1].value) - balls(gap[0].value)


def alignment(u: Gap, v: Gap) -> int:
    """Return the sign of ``u/v`` if it is real, and otherwise 0. Neither gap may be zero."""
    polynomials = [number.minimal for number in (*u, *v)]
    # Each number comes with its complex conjugate. A root of p times the denominator of p is an integer.
    degree = prod(falling_factorial(p.degree(), min(p.degree(), 2 * n)) for p, n in Counter(polynomials).items())
    scale = lcm([p.denominator() for p in polynomials]) ** 2
    largest = 1 + max(abs(c) for p in polynomials for c in p)
    bits = int(degree * (8 * scale * largest**2).ceil().nbits())
    precision = 128
    while True:
        ball = enclose_gap(u, precision) * enclose_gap(v, precision).conjugate()
        if not ball.imag().contains_zero():
            return 0
        if not ball.real().contains_zero():
            sign = 1 if ball.real() > 0 else -1
            if (2 * scale * ball.imag()).above_abs() << bits < 1:
                return sign
            if bits > _MOST_BITS:
                return sign if ((u[1].value - u[0].value) / (v[1].value - v[0].value)).imag().is_zero() else 0
        precision = min(16 * precision, max(bits + 128, 2 * precision))
