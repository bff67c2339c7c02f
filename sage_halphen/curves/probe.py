"""
Identities on a plane curve, tested at one random point modulo a prime.

The derivatives there come from the equation as it was given, by the rules of calculus. They owe nothing to the
reduction of differentials, and no large function is ever built. A true identity holds at every point where it is
defined, so an unlucky point can only be passed over.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from random import Random

from sage.all import ZZ

from ..support.fields import is_parameter_field, terms_of
from ..support.modular import Reduction, modular_images
from ..support.types import Constant, Polynomial, RationalFunction
from .functions import Form, Function
from .reading import Reading, Terms


@dataclass(slots=True)
class Jet:
    """A value, with its derivatives by ``x`` and by the parameter."""

    value: Constant
    by_x: Constant = 0
    by_t: Constant = 0

    def __add__(self, other: "Jet") -> "Jet":
        return Jet(self.value + other.value, self.by_x + other.by_x, self.by_t + other.by_t)

    def __mul__(self, other: "Jet") -> "Jet":
        a, b = self.value, other.value
        return Jet(a * b, a * other.by_x + b * self.by_x, a * other.by_t + b * self.by_t)

    def __truediv__(self, other: "Jet") -> "Jet":
        ratio = self.value / other.value
        return Jet(
            ratio, (self.by_x - ratio * other.by_x) / other.value, (self.by_t - ratio * other.by_t) / other.value
        )

    def __pow__(self, n: int) -> "Jet":
        slope = n * self.value ** max(n - 1, 0)
        return Jet(self.value**n, slope * self.by_x, slope * self.by_t)


class Probe:
    """A smooth point of the curve of a reading, or ``ZeroDivisionError`` if none is met modulo this prime."""

    def __init__(self, reading: Reading, index: int | None, reduction: Reduction) -> None:
        self._reading, self._index, self._reduction = reading, index, reduction
        p = int(reduction.residues.order())
        source, self._zero = Random(p), Jet(reduction.residues.zero())
        self._parameters = [ZZ(source.randrange(p)) for _ in reading.parameters]
        self._x = Jet(reduction.residues(source.randrange(p)), 1)
        equation = [self.polynomial(q) for q in reading.equation]
        fibre = reduction.ring([c.value for c in equation])
        if not fibre or not (roots := fibre.roots(multiplicities=False)):
            raise ZeroDivisionError
        y = min(roots)
        at_fixed_y, slope = self._horner(equation, Jet(y)), -fibre.derivative()(y)
        self._y = Jet(y, at_fixed_y.by_x / slope, at_fixed_y.by_t / slope)

    def _horner(self, coefficients: list[Jet], z: Jet) -> Jet:
        total = self._zero
        for c in reversed(coefficients):
            total = total * z + c
        return total

    def in_parameters(self, p: Polynomial) -> Jet:
        """Return the jet of a polynomial in the parameters."""
        if self._index is None or p.is_constant():
            return Jet(self._reduction(p(*self._parameters)))
        slope = p.derivative(p.parent().gen(self._index))
        return Jet(self._reduction(p(*self._parameters)), 0, self._reduction(slope(*self._parameters)))

    def constant(self, c: Constant) -> Jet:
        """Return the jet of a constant."""
        if not c or not self._parameters:
            return Jet(self._reduction(c)) if c else self._zero
        top, bottom = self.in_parameters(c.numerator()), c.denominator()
        return top if bottom.is_one() else top / self.in_parameters(bottom)

    def polynomial(self, p: Polynomial) -> Jet:
        """Return the jet of a polynomial in ``x``."""
        return self._horner([self.constant(c) for c in p], self._x)

    def sum(self, terms: Iterable[Jet]) -> Jet:
        """Return a sum of jets."""
        return sum(terms, self._zero)

    def _combination(self, vector: list[Polynomial], jets: list[Jet]) -> Jet:
        return self.sum(self.polynomial(p) * jet for p, jet in zip(vector, jets, strict=True) if p)

    @cached_property
    def _basis(self) -> list[Jet]:
        rows, bottom = self._reading.base_model.basis_in_monomials
        powers, scale = [self._y**j for j in range(len(rows))], self.polynomial(bottom)
        return [self._combination(row, powers) / scale for row in rows]

    @cached_property
    def _dual_basis(self) -> list[Jet]:
        curve = self._reading.base_model.curve
        scale = self.polynomial(curve.branch_points)
        return [self._combination(row, self._basis) / scale for row in curve.dual_basis]

    def __call__(self, f: Function | Form) -> Jet:
        """Return the jet of a function, or of the quotient of a form by ``dx``."""
        basis = self._dual_basis if isinstance(f, Form) else self._basis
        return self._combination(f.vector, basis) / self.polynomial(f.denominator)

    def given(self, pair: tuple[Terms, Terms]) -> Jet:
        """Return the jet of a value as it was read."""
        top, bottom = (self.sum(self.polynomial(p) * self._y**j for (j,), p in terms.items()) for terms in pair)
        return top / bottom

    def public(self, g: RationalFunction) -> Jet:
        """Return the jet of a public function of the coordinates and the parameters, or of some of those."""
        reading, reduction = self._reading, self._reduction
        jets = {reading.x: self._x, reading.ordinates[0]: self._y}
        for i, (name, value) in enumerate(zip(reading.parameters, self._parameters, strict=True)):
            jets[name] = Jet(reduction.residues(value), 0, int(i == self._index))

        def term(exponents: tuple[int, ...], c: Constant) -> Jet:
            total = Jet(reduction(reading.number(c)))
            for name, k in zip(g.parent().variable_names(), exponents, strict=True):
                total = total * jets[name] ** k if k else total
            return total

        top, bottom = (self.sum(term(e, c) for e, c in terms_of(p)) for p in (g.numerator(), g.denominator()))
        return top / bottom


def holds_at_a_point(reading: Reading, index: int | None, identity: Callable[[Probe], bool]) -> bool:
    """Test an identity at the first point where it is defined; ``index`` is the place of the parameter, if any."""
    field = reading.base_model.curve.field
    numbers = field.base_ring().fraction_field() if is_parameter_field(field) else field
    return next(modular_images(numbers, lambda reduction: identity(Probe(reading, index, reduction))))
