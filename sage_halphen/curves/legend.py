"""Words that say which algebraic numbers the generators in a printed answer stand for."""

import re
from functools import cache
from typing import Any

from sage.all import QQ, PolynomialRing, latex

from ..support.constants import complex_value, is_embedded
from ..support.fields import ParameterExtension, is_numeric
from ..support.types import Ring

# The names that this package invents. Others are the user's own or, like sqrt2, speak for themselves.
_INVENTED = re.compile(r"(alg|alpha|beta|delta)\d*")


def _equations(ring: Ring) -> list[tuple[Any, Any]]:
    """Return the two sides of each equation that defines an invented generator of a ring or of its constants."""
    if ring is QQ or ring.base_ring() is ring:
        return []
    found = _equations(ring.base_ring())
    if (is_numeric(ring) or isinstance(ring, ParameterExtension)) and _INVENTED.fullmatch(ring.variable_name()):
        modulus = ring.defining_polynomial() if is_numeric(ring) else ring.modulus()
        found.append((PolynomialRing(ring.base_ring(), ring.variable_name())(modulus.list()), 0))
        if is_embedded(ring):
            found.append((ring.gen(), complex_value(ring.gen())))
    return found


def legend(ring: Ring) -> str:
    """Return the words that end a printed answer over this ring."""
    text = " and ".join(f"{left} = {right}" for left, right in _equations(ring))
    return text and f", where {text}"


def legend_latex(ring: Ring) -> str:
    """Return :func:`legend` in LaTeX."""
    text = r" \text{ and } ".join(f"{latex(left)} = {latex(right)}" for left, right in _equations(ring))
    return text and rf"\text{{, where }} {text}"


@cache
def _with_legend(kind: type) -> type:
    """Return a subclass of one of Sage's types of series that differs only in print, and is saved as the plain one."""

    def plain(series: Any) -> Any:
        return kind(series.parent(), *_parts(series))

    methods = {
        "_repr_": lambda series: f"{plain(series)}{legend(series.base_ring())}",
        "_latex_": lambda series: f"{latex(plain(series))}{legend_latex(series.base_ring())}",
        "__reduce__": lambda series: plain(series).__reduce__(),
    }
    return type(kind.__name__, (kind,), methods)


def _parts(series: Any) -> tuple[Any, ...]:
    return (series.laurent_part(), series.ramification_index()) if hasattr(series, "laurent_part") else (series,)


def annotated(series: Any) -> Any:
    """Return a power, Laurent or Puiseux series that prints with its :func:`legend`, if it has one."""
    kind: type = type(series)
    return _with_legend(kind)(series.parent(), *_parts(series)) if legend(series.base_ring()) else series


class AnnotatedList(list):
    """A list of polynomials that prints with their :func:`legend`, and is saved as a plain one."""

    def __repr__(self) -> str:
        return super().__repr__() + (legend(self[0].base_ring()) if self else "")

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return list, (list(self),)
