"""
Unevaluated integrals that can be differentiated, evaluated and plotted.

Sage's own calls Maxima again at each substitution, and shows its bound variable to ``plot``,
which then fails. Here each integrand gets a symbolic function of the limits and the parameters.
"""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any

import mpmath
from sage.all import QQ, SR, ComplexBallField, ComplexField, dumps, latex, loads
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.operators import mul_vararg

from .balls import compile_ball
from .results import register, stored_as
from .types import Expression

_GUARD_BITS = 40
_functions: dict[str, "Integral"] = {}


class Integral(BuiltinFunction):
    """The function ``(upper, lower, *parameters)`` that integrates one integrand along a segment."""

    def __init__(self, name: str, integrand: Expression, variable: Expression) -> None:
        self._integrand, self._variable = integrand, variable
        self._parameters = [v for v in integrand.variables() if not v.is_trivially_equal(variable)]
        super().__init__(name, nargs=2 + len(self._parameters))

    def data(self, upper: Expression, lower: Expression, *values: Expression) -> tuple[Expression, ...]:
        """Return the integrand, its variable and the two limits, for these arguments."""
        taken = {str(v) for f in (upper, lower, *values, self._integrand) for v in SR(f).variables()}
        taken.discard(str(self._variable) if not SR(upper).has(self._variable) else "")
        names = (letter + "0" * i for i in range(len(taken) + 1) for letter in "tsuvw")
        bound = SR.symbol(next(name for name in names if name not in taken))
        moved = self._integrand.subs({self._variable: bound})
        return moved.subs(dict(zip(self._parameters, values, strict=True))), bound, lower, upper

    def _eval_(self, upper: Expression, lower: Expression, *values: Expression) -> Expression | None:
        return SR.zero() if SR(upper - lower).is_trivial_zero() else None

    def _tderivative_(self, *arguments: Expression, diff_param: Expression) -> Expression:
        f, t, lower, upper = self.data(*map(SR, arguments))
        total = SR.zero() if t.is_trivially_equal(diff_param) else integral_from(f.diff(diff_param), t, lower, upper)
        for limit, sign in ((upper, 1), (lower, -1)):
            if limit.has(diff_param):
                total += sign * f.subs({t: limit}) * limit.diff(diff_param)
        return total

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        precision = int(parent.precision()) if hasattr(parent, "precision") else 53
        value = ComplexField(precision)(self._quadrature(arguments, precision))
        if parent is float or parent is complex:
            return complex(value) if value.imag() else parent(value.real())
        return value if value.imag() else value.real()

    def _quadrature(self, arguments: Sequence[Any], precision: int) -> Any:
        """Return a floating-point value; it is not an enclosure."""
        numbers, balls = ComplexField(precision + _GUARD_BITS), ComplexBallField(precision + _GUARD_BITS)
        upper, lower, *parameters = (balls(numbers(c)) for c in arguments)
        values = dict(zip(map(str, self._parameters), parameters, strict=True))

        f, name = compile_ball(self._integrand, balls, _middle), str(self._variable)

        def along_segment(s: Any) -> Any:
            t = lower + (upper - lower) * balls(QQ(int(s.man)) * QQ(2) ** int(s.exp))
            z = f({**values, name: t.squash()}).mid()
            # Through text, since mpmath 1.4 cannot read the numbers of an older Sage.
            return mpmath.mpc(*(part.str().replace("infinity", "inf") for part in (z.real(), z.imag())))

        with mpmath.workprec(precision + _GUARD_BITS // 2):
            total, error = mpmath.quad(along_segment, [0, 1], error=True, method="gauss-legendre", maxdegree=5)
            if not error <= mpmath.ldexp(abs(total), -precision):
                total, error = mpmath.quad(along_segment, [0, 1], error=True)
            if not error <= mpmath.ldexp(max(1, abs(total)), 8 - precision):
                raise ValueError(
                    f"the integral from {complex(lower.mid())} to {complex(upper.mid())} does not converge "
                    "numerically; if a singular point lies between, use basis(near=...)"
                )
            return (upper - lower).mid() * numbers(str(total.real), str(total.imag))

    def _print_(self, *arguments: Expression) -> str:
        return "integrate({}, {}, {}, {})".format(*self.data(*arguments))

    def _print_latex_(self, *arguments: Expression) -> str:
        f, t, lower, upper = map(latex, self.data(*arguments))
        return rf"\int_{{{lower}}}^{{{upper}}} {f}\,d{t}"

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("Integral", {"data": dumps((self._integrand, self._variable))})


def _middle(function: Any, *operands: Any) -> Any:
    """Return a floating-point value of a function, at the centres of balls."""
    numbers = ComplexField(operands[-1].parent().precision())
    middles = (tuple(c.mid() for c in z) if isinstance(z, list) else z.mid() for z in operands)
    if isinstance(function, Integral):  # the outer integral has guard bits enough
        return function._quadrature(list(middles), numbers.precision() - _GUARD_BITS)
    return SR(function(*middles)).n(numbers.precision())


def approximate(function: Any, *operands: Any) -> Any:
    """
    Return a ball round a floating-point value, for a function that Arb cannot enclose at these balls.

    It is a fallback for ``compile_ball``. The radius is an estimate, and is infinite if there is no value.
    """
    balls = operands[-1].parent()
    try:
        value = balls(_middle(function, *operands))
    except (ValueError, TypeError, ZeroDivisionError, mpmath.libmp.NoConvergence):
        return balls("nan")
    return value.add_error((1 + abs(value).upper()) >> (balls.precision() - 2 * _GUARD_BITS))


def _function(integrand: Expression, variable: Expression) -> Integral:
    name = "integrate_" + sha256(f"{variable}:{integrand}".encode()).hexdigest()[:12]
    if name not in _functions:
        _functions[name] = Integral(name, integrand, variable)
    return _functions[name]


register("Integral", lambda state: _function(*loads(state["data"])))


def integral_from(integrand: Expression, variable: Expression, lower: Expression, upper: Expression) -> Expression:
    """Return the integral along the segment from ``lower`` to ``upper``, unevaluated."""
    if integrand.is_trivial_zero():
        return integrand
    factors = integrand.operands() if integrand.operator() is mul_vararg else []
    constant = SR.prod(f for f in factors if not f.has(variable))
    function = _function(integrand / constant, variable)
    return constant * function(upper, lower, *function._parameters)
