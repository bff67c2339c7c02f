"""
Powers of parameters that keep their principal value when a number is put in.

Sage takes ``(-8)^(2/3)`` for 4 but ``(-8)^(1/3)`` for ``1 + sqrt(-3)``, so a formula with both would be wrong there.
"""

import operator
from collections.abc import Iterator
from typing import Any

from sage.all import QQ, SR, latex
from sage.symbolic.function import BuiltinFunction

from ...support.results import register, stored_as
from ...support.types import Expression
from .cuts import is_rational


class PrincipalPower(BuiltinFunction):
    """The function ``pow(base, exponent)``, for an exponent with an even numerator."""

    def __init__(self) -> None:
        super().__init__("principal_power", nargs=2)

    def _eval_(self, base: Any, exponent: Any) -> Expression | None:
        base = SR(base)
        if base.variables():
            return None
        return base if base.is_trivial_zero() else base * base ** (exponent - 1)

    def _derivative_(self, base: Expression, exponent: Expression, diff_param: int) -> Expression:
        return exponent * self(base, exponent) / base

    def _print_(self, base: Expression, exponent: Expression) -> str:
        return f"pow({base}, {exponent})"

    def _print_latex_(self, base: Expression, exponent: Expression) -> str:
        return f"{{{latex(base**exponent)}}}"

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("PrincipalPower", {})


_POWER = PrincipalPower()
register("PrincipalPower", lambda _: _POWER)


def _even_powers(f: Expression, x: Expression) -> Iterator[Expression]:
    if f.operator() is operator.pow and not f.has(x) and f.variables() and is_rational(f.operands()[1]):
        top, bottom = QQ(f.operands()[1]).as_integer_ratio()
        if bottom > 1 and top > 0 and top % 2 == 0:
            yield f
    for g in f.operands():
        yield from _even_powers(g, x)


def with_principal_powers(f: Expression, x: Expression) -> Expression:
    """Return ``f``, in which each power of a parameter that Sage might take a real root for is protected."""
    return f.subs({g: _POWER(*g.operands()) for g in _even_powers(f, x)}) if len(f.variables()) > 1 else f
