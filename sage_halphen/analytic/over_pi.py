"""
Exact decisions about numbers that are algebraic over ``QQ(pi)``.

As pi is transcendental, such a number has a minimal polynomial in ``ZZ[p, z]``, where ``p`` stands for pi.
Balls prove that two numbers differ, and that two roots of one polynomial are the same.
"""

import operator
from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any

from sage.all import QQ, SR, ComplexBallField, PolynomialRing, QQbar, pi
from sage.symbolic.operators import add_vararg, mul_vararg

from ..support.errors import UndecidedError
from ..support.types import Constant, Expression, Polynomial

RING = PolynomialRing(QQ, ["p", "z", "w"])
P, Z, _W = RING.gens()
_PRECISIONS = [64 << k for k in range(11)]

#: Gives an enclosure with about so many bits.
Enclosure = Callable[[int], Constant]


def _value(q: Polynomial, z: Constant) -> Constant:
    field = z.parent()
    return field.sum(c * field.pi() ** i * z**j for c, m in q for i, j, _ in [m.degrees()])


def _undecided() -> UndecidedError:
    return UndecidedError(f"{_PRECISIONS[-1]} bits do not tell two numbers with pi apart; simplify them")


class OverPi:
    """A number with its enclosures, and a function that gives a polynomial in ``P`` and ``Z`` that vanishes on it."""

    def __init__(self, ball: Enclosure, annihilator: Callable[[], Polynomial]) -> None:
        self.ball, self._annihilator = ball, annihilator

    @cached_property
    def minimal(self) -> Polynomial:
        """The minimal polynomial; its leading term has the coefficient 1."""
        factors = [q for q, _ in self._annihilator().factor()]
        for bits in _PRECISIONS:
            factors = [q for q in factors if q.degree(Z) and _value(q, self.ball(bits)).contains_zero()]
            if len(factors) == 1:
                return factors[0] / factors[0].lc()
        raise _undecided()

    def equals(self, other: "OverPi") -> bool:
        """Return whether the two are the same number."""
        for bits in _PRECISIONS:
            a, b = self.ball(bits), other.ball(bits)
            if not a.overlaps(b) or self.minimal != other.minimal:
                return False
            # A polynomial is injective on a box in which its derivative keeps to a box without 0.
            if not _value(self.minimal.derivative(Z), a.union(b)).contains_zero():
                return True
        raise _undecided()

    def compare(self, other: "OverPi") -> int:
        """Return the sign of the difference of two real numbers."""
        if self.equals(other):
            return 0
        for bits in _PRECISIONS:
            if not (gap := (self.ball(bits) - other.ball(bits)).real()).contains_zero():
                return 1 if gap > 0 else -1
        raise _undecided()

    def _eliminated(self, relation: Polynomial) -> Polynomial:
        """Return what follows for ``Z`` from a relation in which ``_W`` stands for this number."""
        return self.minimal(P, _W, _W).resultant(relation, _W)

    def __add__(self, other: "OverPi") -> "OverPi":
        return OverPi(lambda n: self.ball(n) + other.ball(n), lambda: self._eliminated(other.minimal(P, Z - _W, _W)))

    def __mul__(self, other: "OverPi") -> "OverPi":
        def relation() -> Polynomial:
            return RING.sum(c * m * _W ** (other.minimal.degree(Z) - m.degree(Z)) for c, m in other.minimal)

        return OverPi(lambda n: self.ball(n) * other.ball(n), lambda: self._eliminated(relation()))

    def __pow__(self, exponent: Constant) -> "OverPi":
        a, b = exponent.numerator(), exponent.denominator()
        relation = Z**b * _W ** max(-a, 0) - _W ** max(a, 0)
        return OverPi(lambda n: self.ball(n) ** exponent, lambda: self._eliminated(relation))

    def conjugate(self) -> "OverPi":
        """Return the complex conjugate."""
        return OverPi(lambda n: self.ball(n).conjugate(), lambda: self.minimal)

    def real(self) -> "OverPi":
        """Return the real part."""
        return (self + self.conjugate()) * algebraic(QQ((1, 2)))

    def imag(self) -> "OverPi":
        """Return the imaginary part."""
        return (self * algebraic(-QQbar.gen())).real()

    def is_real(self) -> bool:
        """Return whether the number is real."""
        return self.equals(self.conjugate())


def algebraic(c: Constant) -> OverPi:
    """Return a rational or algebraic number."""
    return OverPi(lambda bits: ComplexBallField(bits)(c), lambda: QQbar(c).minpoly()(Z))


def from_symbolic(f: Expression, exact: Callable[[Any], Constant]) -> OverPi | None:
    """Return a constant made of pi and ``exact`` of its numbers by sums, products and radicals, or else ``None``."""
    if f.is_trivially_equal(SR(pi)):
        return OverPi(lambda bits: ComplexBallField(bits).pi(), lambda: Z - P)
    if f.is_numeric():
        return algebraic(exact(f.pyobject()))
    head, operands = f.operator(), f.operands()
    if head is operator.pow and operands[1].is_numeric() and (exponent := exact(operands[1].pyobject())).parent() is QQ:
        base = from_symbolic(operands[0], exact)
        return None if base is None else base**exponent
    if head is not add_vararg and head is not mul_vararg:
        return None
    parts = [from_symbolic(operand, exact) for operand in operands]
    return None if None in parts else reduce(head, parts)
