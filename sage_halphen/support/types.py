"""Names for Sage's objects in annotations. Sage ships no type information, so all are ``Any``."""

from typing import Any, TypeAlias

Field: TypeAlias = Any
Ring: TypeAlias = Any
Constant: TypeAlias = Any
Polynomial: TypeAlias = Any
RationalFunction: TypeAlias = Any
Expression: TypeAlias = Any
OrePolynomial: TypeAlias = Any

#: An integer or ``Infinity``.
Cardinal: TypeAlias = Any

#: Anything that ``differential_operator`` accepts.
OperatorSpec: TypeAlias = Any
