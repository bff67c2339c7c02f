"""
Divisors and their classes on a smooth curve, over any field.

A class is taken modulo the fibres of ``x``, which changes nothing in degree zero. It is then a pair of ideals,
one on the curve and one at infinity, and is reduced by the function with the least poles in them, as in Hess's
algorithm for Riemann–Roch spaces. On a hyperelliptic curve this is Cantor's algorithm. Sage's own Jacobians
are not used: they give wrong orders on models of even degree, and do not work with parameters.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from ..support.checks import exact_quotient
from .curve import Curve, PolynomialMap
from .functions import Function
from .ideals import Ideal
from .lattices import divided
from .normalisation import reduced_basis

#: A function as a product of powers.
Product = list[tuple[Function, int]]

# Functions up to this degree are multiplied out.
_EXPANDED_DEGREE = 150


@dataclass(frozen=True)
class Points:
    """``multiplicity`` times the zeros of an ideal of the curve, or of ``curve.at_infinity``."""

    multiplicity: int
    ideal: Ideal
    at_infinity: bool = False


@dataclass(frozen=True)
class DivisorClass:
    """The class of the effective divisor with these ideals."""

    finite: Ideal
    infinite: Ideal

    @classmethod
    def zero(cls, curve: Curve) -> "DivisorClass":
        """Return the class of the principal divisors."""
        return cls(Ideal.unit(curve), Ideal.unit(curve.at_infinity))

    def __bool__(self) -> bool:
        """Return whether a reduced class is not zero."""
        return bool(self.finite or self.infinite)

    def joined(self, other: "DivisorClass") -> "DivisorClass":
        """Return the sum, not reduced."""
        return DivisorClass(self.finite * other.finite, self.infinite * other.infinite)

    def reduced(self) -> tuple["DivisorClass", Function]:
        """Return a small divisor in the same class, and a function whose finite divisor is the difference."""
        finite, infinite, curve = self.finite, self.infinite, self.finite.curve
        f = reduced_basis(curve, finite.rows, infinite.rows)[0][0]
        cofactor, norm = curve.cofactor(f)
        rest = exact_quotient(norm, finite.norm)
        rows = (divided(curve.product(a, cofactor), finite.norm) for a in finite.rows)
        finite, common = Ideal.spanned(curve, rows, rest).primitive()
        weight = curve.weight(cofactor)
        if excess := curve.weight(f) + weight - norm.degree():
            local = curve.reversed(cofactor, weight)
            rows = (infinite.curve.product(a, local) for a in infinite.rows)
            infinite = Ideal.spanned(infinite.curve, rows, infinite.minimum.shift(excess))
        return DivisorClass(finite, infinite.primitive()[0]), Function(curve, f, exact_quotient(rest, common))

    def __add__(self, other: "DivisorClass") -> "DivisorClass":
        return self.joined(other).reduced()[0]

    def __rmul__(self, n: int) -> "DivisorClass":
        total = self
        for bit in bin(n)[3:]:
            total = total.joined(total) + self if bit == "1" else total + total
        return total


class Divisor:
    """A sum of :class:`Points`."""

    def __init__(self, curve: Curve, parts: Iterable[Points]) -> None:
        self.curve = curve
        self.parts = [part for part in parts if part.multiplicity and part.ideal]

    @property
    def degree(self) -> int:
        """The sum of the multiplicities over all points."""
        return int(sum(part.multiplicity * part.ideal.norm.degree() for part in self.parts))

    def __rmul__(self, n: int) -> "Divisor":
        return Divisor(self.curve, (Points(n * p.multiplicity, p.ideal, p.at_infinity) for p in self.parts))

    def mapped(self, curve: Curve, image: PolynomialMap) -> "Divisor":
        """Return the image under a homomorphism of the constants."""
        charts = curve, curve.at_infinity
        parts = (
            Points(p.multiplicity, p.ideal.mapped(charts[p.at_infinity], image), p.at_infinity) for p in self.parts
        )
        return Divisor(curve, parts)

    def _ladder(self) -> tuple[DivisorClass, list[Function]]:
        """
        Return the reduced class, and the function by which each step of doubling and adding was reduced.

        All points climb together, so the coefficients stay small if the divisor has finite order.
        """
        zero = total = DivisorClass.zero(self.curve)
        functions = []
        for bit in reversed(range(max((abs(p.multiplicity).bit_length() for p in self.parts), default=0))):
            total, bottom = total.joined(total), self.curve.ring.one()
            for part in self.parts:
                if abs(part.multiplicity) >> bit & 1:
                    ideal = part.ideal if part.multiplicity > 0 else part.ideal.complement
                    if part.multiplicity < 0 and not part.at_infinity:
                        bottom *= part.ideal.minimum
                    pair = (zero.finite, ideal) if part.at_infinity else (ideal, zero.infinite)
                    total = total.joined(DivisorClass(*pair))
            total, f = total.reduced()
            functions.append(f.scaled(1, bottom))
        return total, functions

    def divisor_class(self) -> DivisorClass:
        """Return the reduced class."""
        return self._ladder()[0]

    def function(self, expand: bool = False) -> Product | None:
        """Return the function with this divisor of degree zero, if there is one; a large one stays a product."""
        rest, steps = self._ladder()
        if rest:
            return None
        size = sum(abs(part.multiplicity) * part.ideal.norm.degree() for part in self.parts) // 2
        if size > _EXPANDED_DEGREE and not expand:
            return [(f.monic(), 2**k) for k, f in enumerate(reversed(steps)) if f.as_constant() is None]
        total = Function.of_x(self.curve, 1)
        for f in steps:
            total = (total * total * f).monic()
        return [(total, 1)]
