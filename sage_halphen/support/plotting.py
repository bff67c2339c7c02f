"""
A repair to Sage, without which a multiple of ``hypergeometric`` cannot be plotted.

Sage compiles that function to a call of the expression with unnamed arguments, which it no longer
allows. This is the same substitution with names; nothing that worked before changes its value.
It is made when closed forms are first computed or loaded, and not on import.
"""

from functools import cache
from typing import Any

from sage.all import SR, hypergeometric

from .types import Expression


def _compile(f: Expression, builder: Any) -> Any:
    variables = f.variables()

    def substituted(*values: Any) -> Expression:
        return f.subs(dict(zip(variables, values, strict=True)))

    return builder.call(substituted, *(builder.var(str(v)) for v in variables))


@cache
def repair_hypergeometric() -> None:
    """Replace the method on the class that Sage makes for expressions with this function at the top."""
    type(hypergeometric([], [], SR.symbol("x")))._fast_callable_ = _compile
