"""Sage's Ore polynomials in d/dx, over every field of constants."""

from functools import cache
from typing import Any

from sage.all import Parent, latex
from sage.rings.derivation import RingDerivation
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing

from ..support.fields import is_numeric
from ..support.polynomials import derivative
from ..support.results import register, stored_as
from ..support.types import Field, RationalFunction, Ring


class _Derivations(Parent):
    """As much of a module of derivations as an Ore polynomial ring asks for."""

    def __init__(self, functions: Field) -> None:
        super().__init__(base=functions)

    def domain(self) -> Field:
        return self.base()

    codomain = domain

    def twisting_morphism(self) -> None:
        return None


class _Derivation(RingDerivation):
    def _call_(self, f: RationalFunction) -> RationalFunction:
        return derivative(f)

    def __bool__(self) -> bool:
        return True

    def __hash__(self) -> int:
        return id(self)

    def __eq__(self, other: object) -> bool:
        return self is other

    def _repr_(self) -> str:
        return f"d/d{self.domain().variable_name()}"

    def _latex_(self) -> str:
        return rf"\frac{{d}}{{d{latex(self.domain().gen())}}}"


class _OperatorsWithParameters(OrePolynomialRing):
    """Sage's algebra, which is saved without its derivation: Sage cannot save one over nested fractions."""

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("OperatorsWithParameters", {"functions": self.base_ring(), "name": self.variable_name()[1:]})


def _derivation(functions: Field, variable: str) -> Any:
    """Return the derivative in ``variable`` on a field of rational functions."""
    try:
        return functions.derivation(functions.gen(functions.variable_names().index(variable)))
    except NotImplementedError:  # Sage has none over an algebraic extension of the parameters
        return _Derivation(_Derivations(functions))


@cache
def sage_algebra(functions: Field, variable: str) -> Ring:
    """Return Sage's algebra of differential operators over a field of rational functions."""
    delta, name = _derivation(functions, variable), f"D{variable}"
    if is_numeric(functions.base_ring().fraction_field()):
        return OrePolynomialRing(functions, delta, name)
    return _OperatorsWithParameters(functions, None, delta, name, False)


register("OperatorsWithParameters", lambda state: sage_algebra(state["functions"], state["name"]))
