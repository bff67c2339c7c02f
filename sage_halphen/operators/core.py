"""The one representation of a differential operator that the algorithms see."""

from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from typing import Any

from ..support.checks import exact_quotient
from ..support.fields import extend_constants, polynomials
from ..support.polynomials import common_denominator, derivative
from ..support.types import Field, Polynomial, RationalFunction, Ring


class Operator:
    """The operator ``sum(coefficients[i] * D^i)`` over the rational functions with constants ``field``."""

    def __init__(self, field: Field, coefficients: Iterable[Any]) -> None:
        self.field = field
        self.ring: Ring = polynomials(field)
        self.functions: Field = self.ring.fraction_field()
        values = [self.functions(c) for c in coefficients]
        while values and not values[-1]:
            values.pop()
        self.coefficients: tuple[RationalFunction, ...] = tuple(values)
        self.order = len(values) - 1

    def __repr__(self) -> str:
        return f"Operator({list(self.coefficients)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Operator) and self.coefficients == other.coefficients

    def __getitem__(self, i: int) -> RationalFunction:
        return self.coefficients[i] if 0 <= i <= self.order else self.functions.zero()

    @cached_property
    def polynomials(self) -> list[Polynomial]:
        """The coefficients of the same equation as coprime polynomials; the last is monic."""
        common = common_denominator(self.coefficients)
        cleared = [c.numerator() * exact_quotient(common, c.denominator()) for c in self.coefficients]
        content = reduce(lambda g, p: g if g.degree() == 0 else g.gcd(p), reversed(cleared))
        if content.degree() > 0:
            cleared = [exact_quotient(p, content) for p in cleared]
        unit = ~cleared[-1].leading_coefficient()
        return [p * unit for p in cleared]

    def monic(self) -> "Operator":
        """Return the same equation with leading coefficient 1."""
        lead = self.coefficients[-1]
        return self if lead.is_one() else Operator(self.field, [c / lead for c in self.coefficients])

    def over(self, field: Field) -> "Operator":
        """Return this operator over an extension of its constants."""
        if field is self.field:
            return self
        return Operator(field, [extend_constants(c, field) for c in self.coefficients])

    def __add__(self, other: "Operator") -> "Operator":
        return Operator(self.field, [self[i] + other[i] for i in range(max(self.order, other.order) + 1)])

    def scaled(self, f: RationalFunction) -> "Operator":
        """Return ``f * self``."""
        return Operator(self.field, [f * c for c in self.coefficients])

    def differentiated(self) -> "Operator":
        """Return ``D * self``."""
        return Operator(self.field, [derivative(self[i]) + self[i - 1] for i in range(self.order + 2)])

    def _combine(self, coefficients: Iterable[Any], step: Callable[["Operator"], "Operator"]) -> "Operator":
        """Return the sum of ``coefficients[i]`` times the ``i``-th iterate of ``step`` on ``self``."""
        total, power = Operator(self.field, []), self
        for i, c in enumerate(coefficients):
            power = step(power) if i else power
            total += power.scaled(c)
        return total

    def __mul__(self, other: "Operator") -> "Operator":
        return other._combine(self.coefficients, Operator.differentiated)

    def shift(self, u: RationalFunction) -> "Operator":
        """Return the image under ``D -> D + u``, whose solutions are divided by ``exp(int u)``."""
        if not u:
            return self
        one = Operator(self.field, [1])
        return one._combine(self.coefficients, lambda P: P.differentiated() + P.scaled(u))

    def change_variable(self, F: RationalFunction) -> "Operator":
        """Return the image under ``x -> F``, ``D -> D/F'``."""
        rate = ~derivative(F)
        one = Operator(self.field, [1])
        return one._combine((compose(c, F) for c in self.coefficients), lambda P: P.differentiated().scaled(rate))

    def pullback(self, F: RationalFunction, shift: RationalFunction) -> "Operator":
        """Return the monic image under ``x -> F``, ``D -> (D + shift)/F'``."""
        return self.change_variable(F).monic().shift(shift)

    def normal_form(self) -> "Operator":
        """Return the monic shift of this operator that has no term of order one less than the highest."""
        monic = self.monic()
        return monic.shift(-monic[self.order - 1] / self.order) if self.order else monic

    def adjoint(self) -> "Operator":
        """Return ``sum((-D)^i * coefficients[i])``."""
        total = Operator(self.field, [])
        for c in reversed(self.coefficients):
            total = total.differentiated().scaled(-1) + Operator(self.field, [c])
        return total

    def __call__(self, f: RationalFunction) -> RationalFunction:
        total, f = self.functions.zero(), self.functions(f)
        for i, c in enumerate(self.coefficients):
            f = derivative(f) if i else f
            total += c * f
        return total


def compose(f: RationalFunction, F: RationalFunction) -> RationalFunction:
    """Return ``f(F)``, with one gcd instead of one for each term."""
    top, bottom = F.numerator(), F.denominator()
    degree = max(f.numerator().degree(), f.denominator().degree())

    def homogenised(p: Polynomial) -> Polynomial:
        value, power = top.parent().zero(), top.parent().one()
        for c in reversed(p.padded_list(degree + 1)):
            value, power = value * top + c * power, power * bottom
        return value

    return homogenised(f.numerator()) / homogenised(f.denominator())
