"""The derivation d/dx for Sage's Ore polynomials, over every field of constants."""

from typing import Any

from sage.all import Parent
from sage.rings.derivation import RingDerivation

from ..support.polynomials import derivative
from ..support.types import Field, RationalFunction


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


def derivation(functions: Field, variable: str) -> Any:
    """Return the derivative in ``variable`` on a field of rational functions."""
    try:
        return functions.derivation(functions.gen(functions.variable_names().index(variable)))
    except NotImplementedError:  # Sage has none over an algebraic extension of the parameters
        return _Derivation(_Derivations(functions))
