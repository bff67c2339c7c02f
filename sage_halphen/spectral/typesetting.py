"""
The usual symbols for ``lam``, ``wp`` and ``wpp`` in LaTeX.

Sage takes a polynomial's symbols from its ring, and gives everyone who asks for the same variables the same ring.
So the polynomials that users get lie in rings of our own, which coerce to Sage's and back.
"""

from functools import cache
from typing import Any

from sage.all import TermOrder, latex
from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomialRing_libsingular

from ..support.fields import is_numeric
from ..support.types import Field, Polynomial, Ring


def _with_symbols(text: str) -> str:
    for name, symbol in (("wpp", r"\wp'"), ("wp", r"\wp"), ("lam", r"\lambda")):
        text = text.replace(rf"\mathit{{{name}}}", f"{{{symbol}}}")
    return text


class _TypesetRing(MPolynomialRing_libsingular):
    """A ring of polynomials that is saved as Sage's. It equals no other, or Sage's caches would take it for that."""

    def latex_variable_names(self) -> list[str]:
        return [_with_symbols(name) for name in super().latex_variable_names()]

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    __hash__ = object.__hash__


@cache
def typeset_ring(numbers: Field, names: tuple[str, ...]) -> Ring:
    """Return the ring in which users get polynomials in these variables."""
    return _TypesetRing(numbers, len(names), names, TermOrder("degrevlex", len(names)))


def typeset(p: Polynomial) -> Polynomial:
    """Return a polynomial over numbers in its :func:`typeset_ring`, which it has left if it was saved and loaded."""
    return typeset_ring(p.base_ring(), p.parent().variable_names())(p) if is_numeric(p.base_ring()) else p


def tex(value: Any) -> str:
    """Return the LaTeX of an expression in our variables, whatever its ring."""
    return _with_symbols(str(latex(value)))
