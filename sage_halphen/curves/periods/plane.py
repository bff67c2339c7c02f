"""A plane curve prepared for numerical work: its equation in balls, and the points where its sheets may meet."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmpy2 import mpq
from sage.all import QQ

from ...analytic.vertices import ZERO, Gaussian
from ...support.checks import exact_quotient
from ...support.embeddings import Embedding
from ...support.errors import excerpt
from ...support.types import Field, Polynomial
from ..curve import Curve
from ..functions import Form, Function, evaluate
from ..lattices import Vector, content
from ..models import Model
from ..reading import CurveSpec, Reading, read_curve
from .arb import Ball, BallPolynomial, Numbers, exponent, rough, simple_roots, width, working


def read_numerical(curve: CurveSpec, extras: list[Any], x: Any, y: Any) -> Reading:
    """Return the reading of a curve without parameters."""
    reading = read_curve(curve, extras, x, y)
    if reading.parameters:
        names = excerpt(", ".join(reading.parameters))
        raise ValueError(f"a numerical answer needs algebraic values for {names}; name coordinates with x= and y=")
    return reading


@dataclass
class Zeros:
    """A polynomial by its leading coefficient, and its roots with their multiplicities."""

    leading: Ball
    roots: list[tuple[Ball, int]]

    def least(self, centre: Ball, radius: Ball) -> Ball:
        """Return a lower bound on its absolute value in a disc."""
        total, field = rough(abs(self.leading)), centre.parent()
        for z, multiplicity in self.roots:
            gap = rough(abs(centre - field(z))) - radius
            total *= gap.below_abs() ** multiplicity if gap > 0 else rough.zero()
        return total.below_abs()


class PlaneCurve:
    """The curve ``F = sum(equation[j] * y^j) = 0`` over an embedded number field; no factor in ``y`` is repeated."""

    def __init__(self, equation: list[Polynomial], embedding: Embedding) -> None:
        self.equation, self.numbers, self.degree = equation, Numbers(embedding), len(equation) - 1
        line = Model.line(Curve.line(equation[0].base_ring()))
        try:
            self.model = line.adjoin([Function.of_x(line.curve, p) for p in equation])
        except ZeroDivisionError:
            raise ValueError("the curve is reducible: its equation has a repeated factor") from None
        curve = self.model.curve
        self.is_irreducible = curve.is_irreducible and content(equation, equation[-1]).is_one()
        self.genus, self.is_radical = curve.genus, not any(equation[1:-1])
        slopes = [Function.of_x(curve, j * p) for j, p in enumerate(equation) if j]
        self.slope = evaluate(slopes, self.model.generators[0])
        #: ``1/F_y``, as the coefficients of the powers of ``y`` and their denominator.
        self.inverse_slope = self.model.express(~self.slope)
        product = self.inverse_slope[1] * equation[-1]
        #: Above other points than its roots, the values of ``y`` are finite and distinct.
        self.critical: Polynomial = exact_quotient(product, product.gcd(product.derivative())).monic()
        self._in_balls: dict[tuple[Polynomial, Field], BallPolynomial] = {}

    def over_slope(self, form: Form) -> tuple[Vector, Polynomial]:
        """Return the coefficients in ``y`` of ``P``, and ``D``, for the form ``P(x, y) dx / (D(x) F_y)``."""
        return self.model.express((form * self.slope).function())

    def in_balls(self, p: Polynomial, field: Field) -> BallPolynomial:
        """Return a polynomial over the constants as one over a field of balls."""
        if (image := self._in_balls.get((p, field))) is None:
            image = self._in_balls[p, field] = self.numbers.polynomial(p, field)
        return image

    def roots(self, p: Polynomial, accuracy: int) -> list[Ball]:
        """Return disjoint balls round the roots of a squarefree polynomial, with radii below ``2^-accuracy``."""
        bits = accuracy + 64
        while True:
            found = simple_roots(self.numbers.polynomial(p, working(bits)))
            if len(found) == p.degree() and all(exponent(width(z)) <= -accuracy for z in found):
                return found
            bits *= 2

    @cached_property
    def _critical_points(self) -> tuple[list[Ball], list[int], int]:
        """The roots of :attr:`critical`, the exponents of their distances to the others, and the accuracy used."""
        accuracy = 40
        while True:
            roots = self.roots(self.critical, accuracy)
            gaps = [min(((z - w).below_abs() for w in roots if w is not z), default=rough.one()) for z in roots]
            scales = [exponent(gap) - 1 for gap in gaps]
            if all(scale + accuracy >= 30 for scale in scales):
                return roots, scales, accuracy
            accuracy *= 2

    @property
    def critical_points(self) -> list[Ball]:
        """The roots of :attr:`critical`."""
        return self._critical_points[0]

    @cached_property
    def sites(self) -> list[Gaussian]:
        """For each critical point a simple number, nearer to it than 1/128 of its distance to the others."""

        def rounded(x: Ball, scale: int) -> Any:
            # The offset keeps simple numbers away from the places where the rounding jumps.
            return mpq(((x.mid().exact_rational() >> scale - 8) + QQ((500, 1009))).floor()) * mpq(2) ** (scale - 8)

        roots, scales, _ = self._critical_points
        return [Gaussian(rounded(z.real(), e), rounded(z.imag(), e)) for z, e in zip(roots, scales, strict=True)] or [
            ZERO
        ]

    def zeros(self, p: Polynomial) -> Zeros:
        """Return the roots of a polynomial, much more accurately than the critical points are apart."""
        accuracy, bits = self._critical_points[2], 64
        if p.monic() == self.critical:
            roots = [(z, 1) for z in self.critical_points]
        else:
            roots = [(z, int(m)) for q, m in p.squarefree_decomposition() for z in self.roots(q, accuracy)]
        while (leading := self.numbers(p.leading_coefficient(), working(bits))).accuracy() <= 20:
            bits *= 2
        return Zeros(leading, roots)

    @cached_property
    def leading_zeros(self) -> Zeros:
        """The leading coefficient of the equation."""
        return self.zeros(self.equation[-1])

    @cached_property
    def slope_zeros(self) -> Zeros:
        """The denominator of ``1/F_y``."""
        return self.zeros(self.inverse_slope[1])
