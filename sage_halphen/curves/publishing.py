"""Functions on a curve as quotients of public polynomials in the coordinates and the parameters."""

from functools import cached_property

from sage.all import QQ, PolynomialRing, gcd, lcm
from sage.rings.fraction_field_element import FractionFieldElement

from ..support.fields import factorisation, is_parameter_field
from ..support.types import Polynomial, RationalFunction
from .cyclic import cleared
from .functions import Form, Function
from .lattices import Vector
from .reading import Reading, Terms, evaluate


class Publisher:
    """Writes what lives on the curve of a reading, whose constants have no radical of a parameter."""

    def __init__(self, reading: Reading) -> None:
        reading.require_rational(reading.base_model.curve.field)
        self.reading = reading
        self.ring = PolynomialRing(reading.ring.base_ring(), [reading.x, *reading.ordinates, *reading.parameters])
        self.functions = self.ring.fraction_field()
        self.y = self.ring.gen(1)

    def _flat(self, p: Polynomial) -> Polynomial:
        """Return a polynomial in ``x`` whose coefficients are polynomials in the parameters."""
        return self.ring({(k, 0, *e): c for k, q in enumerate(p) for e, c in self.reading.public_terms(q)})

    def tidy(self, top: Polynomial, bottom: Polynomial) -> RationalFunction:
        """Return the quotient of coprime polynomials, without the numerical factor that Sage would leave in both."""
        unit = bottom.lc()
        if self.ring.base_ring() is QQ:
            unit = gcd([*top.coefficients(), *bottom.coefficients()]) * unit.sign()
        return FractionFieldElement(self.functions, top / unit, bottom / unit, coerce=False, reduce=False)

    def polynomial(self, p: Polynomial) -> RationalFunction:
        """Return a polynomial in ``x``."""
        if not is_parameter_field(p.base_ring()):
            return self.functions(self.ring({(k, 0): self.reading.base.public(c) for k, c in enumerate(p)}))
        common = p.base_ring().ring()(lcm([c.denominator() for c in p]))
        return self.tidy(self._flat([cleared(c, common) for c in p]), self._flat([common]))

    def function(self, f: Function) -> RationalFunction:
        """Return a function as a polynomial in ``y``."""
        vector, bottom = self.reading.base_model.express(f)
        value = self.functions.sum(self.polynomial(p) * self.y**j for j, p in enumerate(vector))
        value /= self.polynomial(bottom)
        return self.tidy(value.numerator(), value.denominator())

    def large_function(self, vector: Vector, powers: list[tuple[Polynomial, int]]) -> RationalFunction:
        """Return the function with these coordinates, free of fractions, over a product of powers."""
        curve = self.reading.base_model.curve
        basis = [self.function(Function(curve, w)) for w in curve.basis]
        common = self.ring(lcm([w.denominator() for w in basis]))
        top = self.ring.sum(self._flat(p) * cleared(w, common) for p, w in zip(vector, basis, strict=True))
        bottom = self.ring.one()
        for p, exponent in [(common, 1), *((self._flat(p), exponent) for p, exponent in powers)]:
            factors = factorisation(p)
            bottom *= factors.unit() ** exponent
            for q, m in factors:
                left = m * exponent
                while left and not (pair := top.quo_rem(q))[1]:
                    top, left = pair[0], left - 1
                bottom *= q**left
        return self.tidy(top, bottom)

    @cached_property
    def _slope(self) -> Function:
        """The derivative in ``y`` of the equation."""
        slope: Terms = {(j - 1,): j * p for j, p in enumerate(self.reading.equation) if j}
        return evaluate(self.reading.base_model, (slope, {(0,): self.reading.base_model.curve.ring.one()}))

    def form(self, form: Form) -> RationalFunction:
        """Return the ``g`` of ``g dx``, over the derivative in ``y`` of the equation."""
        value = self.function((form * self._slope).function()) / self.function(self._slope)
        return self.tidy(value.numerator(), value.denominator())
