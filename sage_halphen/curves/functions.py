"""Functions and differentials on a curve."""

from collections.abc import Sequence
from typing import Any, Self

from ..support.checks import exact_quotient
from ..support.fields import extension_of
from ..support.types import Constant, Polynomial
from .curve import Curve, PolynomialMap
from .lattices import Vector, content, divided, dot, preimage, reduced_rows, times


class _Quotient:
    """A vector of polynomials over a monic denominator, in lowest terms."""

    def __init__(self, curve: Curve, vector: Vector, denominator: Any = 1) -> None:
        denominator = curve.ring(denominator)
        if not denominator.is_one():
            common = content(vector, denominator) * denominator.leading_coefficient()
            vector, denominator = divided(vector, common), exact_quotient(denominator, common)
        self.curve, self.vector, self.denominator = curve, vector, denominator

    def __bool__(self) -> bool:
        return any(self.vector)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and (self.vector, self.denominator) == (other.vector, other.denominator)

    def __add__(self, other: Self) -> Self:
        common = content([self.denominator], other.denominator)
        a, b = divided([other.denominator, self.denominator], common)
        vector = [a * p + b * q for p, q in zip(self.vector, other.vector, strict=True)]
        return type(self)(self.curve, vector, a * self.denominator)

    def __neg__(self) -> Self:
        return self.scaled(-1)

    def __sub__(self, other: Self) -> Self:
        return self + -other

    def scaled(self, top: Any, bottom: Any = 1) -> Self:
        """Return the product with a quotient of constants or polynomials in ``x``."""
        top = self.curve.ring(top)
        return type(self)(self.curve, [top * p for p in self.vector], self.denominator * bottom)

    def mapped(self, curve: Curve, image: PolynomialMap) -> Self:
        """Return the element of ``curve`` that a map of the coefficients gives."""
        return type(self)(curve, [image(p) for p in self.vector], image(self.denominator))

    def on(self, curve: Curve) -> Self:
        """Return this element on the same curve over an extension of the constants."""
        return self if curve is self.curve else self.mapped(curve, lambda p: curve.ring(p.list()))


class Function(_Quotient):
    """A function, by its coordinates in the basis of the curve."""

    @classmethod
    def of_x(cls, curve: Curve, top: Any, bottom: Any = 1) -> "Function":
        """Return a quotient of constants or polynomials in ``x``."""
        return cls(curve, [curve.ring(top), *curve.basis[0][1:]], bottom)

    def __mul__(self, other: "Function") -> "Function":
        return Function(self.curve, self.curve.product(self.vector, other.vector), self.denominator * other.denominator)

    def __invert__(self) -> "Function":
        cofactor, norm = self.curve.cofactor(self.vector)
        return Function(self.curve, [self.denominator * p for p in cofactor], norm)

    def __truediv__(self, other: "Function") -> "Function":
        return self * ~other

    def __pow__(self, n: int) -> "Function":
        if n < 0:
            return (~self) ** -n
        if n < 2:
            return self if n else Function.of_x(self.curve, 1)
        half = self ** (n // 2)
        return half * half * self if n % 2 else half * half

    def as_constant(self) -> Constant | None:
        """Return the value of this function if it is a constant."""
        is_constant = self.denominator.is_one() and self.vector[0].is_constant() and not any(self.vector[1:])
        return self.vector[0][0] if is_constant else None

    def monic(self) -> "Function":
        """Return the multiple of this nonzero function whose first nonzero coordinate is monic."""
        return self.scaled(~next(p for p in self.vector if p).leading_coefficient())

    def as_fraction(self) -> tuple["Function", "Function"]:
        """Return integral functions with this quotient, of which the second has the least poles."""
        curve = self.curve
        rows = preimage(curve.basis, curve.matrix(self.vector), [], self.denominator)
        bottom = Function(curve, reduced_rows(rows, curve.weights)[0]).monic()
        return self * bottom, bottom

    def at_infinity(self) -> "Function":
        """Return this function on ``curve.at_infinity``."""
        k = max(self.curve.weight(self.vector) if self else 0, self.denominator.degree())
        return Function(self.curve.at_infinity, self.curve.reversed(self.vector, k), self.denominator.reverse(k))

    def dx(self) -> "Form":
        """Return this function times ``dx``."""
        return Form(self.curve, times(self.vector, self.curve.traces), self.denominator)

    def derivation(self, image: PolynomialMap, pairings: list[Vector]) -> "Form":
        """Return ``D(self) dx``, for the derivation ``image`` of ``k[x]`` and its :meth:`Curve.pairings`."""
        bottom, slope = self.denominator, image(self.denominator)
        common = content([slope], bottom)
        radical, slope = divided([bottom, slope], common)
        plain = times([image(p) * radical - p * slope for p in self.vector], self.curve.traces)
        vector = [p + radical * q for p, q in zip(plain, times(self.vector, pairings), strict=True)]
        return Form(self.curve, vector, bottom * radical)

    def differential(self) -> "Form":
        """Return the differential."""
        return self.derivation(lambda p: p.derivative(), self.curve.slopes)


class Form(_Quotient):
    """
    A differential ``f dx`` on a smooth curve, by the traces of ``f * w[j]``.

    These are its coordinates in the dual basis. They are polynomials just when the form has no finite
    pole, and ``dx/y`` on a hyperelliptic curve is ``(0, 2)``.
    """

    def __mul__(self, f: Function) -> "Form":
        vector = [dot(row, self.vector) for row in self.curve.matrix(f.vector)]
        return Form(self.curve, vector, self.denominator * f.denominator)

    def function(self) -> Function:
        """Return the quotient by ``dx``."""
        curve = self.curve
        return Function(curve, times(self.vector, curve.dual_basis), self.denominator * curve.branch_points)

    def is_holomorphic(self) -> bool:
        """Return whether this form has no pole, at infinity either."""
        pairs = zip(self.vector, self.curve.weights, strict=True)
        return self.denominator.is_one() and all(p.degree() <= w - 2 for p, w in pairs if p)

    def trace_to(self, curve: Curve, poles: Polynomial) -> "Form":
        """
        Return the sum of the conjugates of this form, on ``curve``, whose constants are one step below.

        ``poles`` is a multiple of the denominator over those constants.
        """
        if curve is self.curve:
            return self
        cofactor = exact_quotient(self.curve.ring(poles.list()), self.denominator)
        step = extension_of(self.curve.field)
        power_sums = step.modulus.derivative().shift(step.degree).quo_rem(step.modulus)[0].list()[::-1]

        def trace(c: Constant) -> Constant:
            return curve.field.sum(a * b for a, b in zip(step.lift(c), power_sums, strict=False))

        return Form(curve, [curve.ring([trace(c) for c in p * cofactor]) for p in self.vector], poles)


def evaluate(coefficients: Sequence[Function], f: Function) -> Function:
    """Return the value at ``f`` of the polynomial with these coefficients."""
    total = Function.of_x(f.curve, 0)
    for c in reversed(coefficients):
        total = total * f + c
    return total
