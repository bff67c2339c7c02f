"""Where an operator came from, and so where the answers about it go."""

from collections.abc import Iterable
from dataclasses import dataclass

from sage.all import SR, OrePolynomialRing, PolynomialRing

from ..support.constants import Constants, layers
from ..support.embeddings import Embedding
from ..support.fields import constants_of
from ..support.types import Expression, Field, OrePolynomial, RationalFunction, Ring
from . import ore_algebra_bridge
from .core import Operator
from .derivations import sage_algebra


@dataclass(frozen=True)
class Frame:
    """
    The constants and the variable of an input, and the algebra to follow.

    ``uses_ore_algebra`` is ``None`` if the input was no operator; ``algebra`` is its parent if that
    was an algebra in ``Dx``.
    """

    constants: Constants
    variable: str
    uses_ore_algebra: bool | None = None
    algebra: Ring = None

    @property
    def embedding(self) -> Embedding:
        """The embedding of the field ``k``."""
        return self.constants.embedding

    @property
    def symbol(self) -> Expression:
        """The variable in the symbolic ring."""
        return SR.symbol(self.variable)

    def function(self, f: RationalFunction, embedding: Embedding | None = None) -> RationalFunction:
        """Return ``f`` as a public rational function, over ``k`` or its first conjugate extension."""
        embedding = embedding or self.embedding.extension(constants_of(f))
        f = f.parent().fraction_field()(f)
        top, bottom = (embedding.public_polynomial(p, self.variable) for p in (f.numerator(), f.denominator()))
        return top / bottom

    def operator(self, L: Operator) -> OrePolynomial:
        """Return ``L`` as a public operator."""
        embedding = self.embedding.extension(L.field)
        return self.from_public([self.function(c, embedding) for c in L.coefficients])

    def from_public(self, coefficients: list[RationalFunction]) -> OrePolynomial:
        """Return the operator with these public rational functions as coefficients."""
        if self.algebra is None or not self._fits(coefficients[0].parent().base_ring()):
            return differential_algebra(coefficients[0].parent(), self.variable, self.uses_ore_algebra)(coefficients)
        base = self.algebra.base_ring()
        functions = base.fraction_field()
        values = [_convert(c, functions, self.variable) for c in coefficients]
        if functions is base or all(c in base for c in values):
            return self.algebra([base(c) for c in values])
        return differential_algebra(functions, self.variable, self.uses_ore_algebra)(values)

    def _fits(self, field: Field) -> bool:
        """Return whether the constants ``field`` lie in the base of the algebra."""
        (numbers, names), (own_numbers, own_names) = layers(field), layers(self.algebra.base_ring())
        return set(names) <= set(own_names) and own_numbers.fraction_field().has_coerce_map_from(numbers)

    def recurrence(self, coefficients: Iterable[RationalFunction], index: str) -> OrePolynomial:
        """Return the recurrence operator with these internal polynomials in ``index`` as coefficients."""
        ring = PolynomialRing(self.embedding.public_field, index)
        algebra = None if self.uses_ore_algebra is False else ore_algebra_bridge.algebra(ring, f"S{index}")
        if algebra is None:
            algebra = OrePolynomialRing(ring, ring.hom([ring.gen() + 1]), f"S{index}")
        return algebra([self.embedding.public_polynomial(p, index) for p in coefficients])


def _convert(f: RationalFunction, functions: Field, variable: str) -> RationalFunction:
    """Return ``f`` in ``functions``, where the variable may be one generator of several."""
    if f.parent() is functions:
        return f
    x = functions.gen(functions.variable_names().index(variable))
    top, bottom = (sum(functions(c) * x**i for i, c in enumerate(p)) for p in (f.numerator(), f.denominator()))
    return functions(top) / bottom


def differential_algebra(functions: Ring, variable: str, uses_ore_algebra: bool | None) -> Ring:
    """Return the algebra of differential operators over the field ``functions``."""
    algebra = None if uses_ore_algebra is False else ore_algebra_bridge.algebra(functions, f"D{variable}")
    return sage_algebra(functions, variable) if algebra is None else algebra
