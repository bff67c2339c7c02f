"""The only module that knows about ore_algebra, which need not be installed."""

import sys
from functools import cache
from typing import Any

from ..support.errors import excerpt
from ..support.types import Ring


@cache
def _package() -> Any:
    try:
        import ore_algebra
    except ModuleNotFoundError as error:
        if error.name != "ore_algebra":
            raise
        return None
    return ore_algebra


def is_operator(value: object) -> bool:
    """Return whether ``value`` is an operator of ore_algebra, without importing the package."""
    module = sys.modules.get("ore_algebra.ore_operator")
    return module is not None and isinstance(value, module.OreOperator)


def maps(algebra: Ring) -> tuple[Any, Any]:
    """Return the twist and the derivation of an algebra with one generator."""
    if algebra.ngens() != 1:
        raise TypeError(f"expected a differential operator in one derivation, Dx or Tx, not one in {excerpt(algebra)}")
    return algebra.sigma(), algebra.delta()


def algebra(base: Ring, generator: str) -> Ring | None:
    """
    Return the algebra over ``base`` whose generator has a standard name, such as Dx or Sn.

    The answer is ``None`` if ore_algebra is not installed or does not support these constants.
    """
    try:
        return None if _package() is None else _package().OreAlgebra(base, generator)
    except TypeError:
        return None
