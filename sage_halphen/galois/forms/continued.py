"""
The analytic continuation of a formula along the segment from a point.

In a disc, or with parameters, the places where a formula meets a cut have no description in pieces.
The values of the continued formula come from the equation that it solves.
"""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

from sage.all import QQ, SR, ComplexBallField, I, PolynomialRing, factorial, latex

from ...analytic.transition import transition_matrix
from ...support.balls import compile_ball
from ...support.integrals import approximate
from ...support.types import Constant, Expression, Polynomial
from .cuts import is_rational
from .piecewise import Holder

_GUARD_BITS = 64


def rounded(f: Expression, bits: int) -> Constant:
    """Return a constant if it is a Gaussian rational, and else one that agrees with it to about so many bits."""
    parts = (f.real(), f.imag()) if f.is_numeric() else ()
    if parts and all(map(is_rational, parts)):
        real, imaginary = map(QQ, parts)
    else:
        z = compile_ball(f, ComplexBallField(bits), approximate)({})
        real, imaginary = (0 if t.contains_zero() else t.mid().exact_rational() for t in (z.real(), z.imag()))
    return real + imaginary * I if imaginary else QQ(real)


def specialised(
    equation: Sequence[Expression], x: Expression, values: Mapping[Expression, Constant], bits: int
) -> list[Polynomial]:
    """Return the polynomial coefficients of an equation at values of the parameters, as :func:`rounded` gives them."""
    rows = [[rounded(SR(c).subs(dict(values)), bits) for c in p.list(x)] for p in equation]
    ring = PolynomialRing(QQ if all(c in QQ for row in rows for c in row) else I.parent(), str(x))
    return [ring(row) for row in rows]


class Continued(Holder):
    """Holds the formula, the point and how often the formula is differentiated; the equation; the initial values."""

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        (_, point, order), equation, jet = self._lists
        bits = self._precision(parent) + _GUARD_BITS
        end, *numbers = (rounded(SR(z), bits) for z in arguments)
        values, balls = dict(zip(self._parameters, numbers, strict=True)), ComplexBallField(bits)
        L = specialised(equation, self._variable, values, 2 * bits)
        start = rounded(point.subs(values), bits)
        if len(L) < 2 or not L[-1](start):
            raise ValueError("for these values of the parameters, the formula starts at a singular point")
        M = transition_matrix(L, [start, end], ceil(bits / 3)).change_ring(balls)
        first = [balls(rounded(f.subs(values), bits)) / factorial(i) for i, f in enumerate(jet)]
        last = [factorial(i) * sum(map(balls.Element.__mul__, row, first)) for i, row in enumerate(M)]
        value = balls.sum(balls(c(end)) * y for c, y in zip(_in_lower_derivatives(int(order), L), last, strict=True))
        return self._number(value.mid(), parent)

    def _derivative_(self, *arguments: Any, diff_param: int) -> Expression:
        if diff_param:
            raise NotImplementedError("a continued formula has no derivative in a parameter; give that a value")
        (f, point, order), *rest = self._lists
        return self._at(self.expression(self._variable, [f, point, order + 1], *rest), arguments)

    def _data(self, z: Expression, *values: Expression) -> tuple[Expression, ...]:
        (f, point, order), *_ = self._lists
        taken = {str(v) for g in (z, *values) for v in SR(g).variables()}
        names = (letter + "0" * i for i in range(len(taken) + 1) for letter in "tsuvw")
        t = SR.symbol(next(name for name in names if name not in taken))
        return self._at(f.diff(self._variable, int(order)), [t, *values]), t, self._at(point, [t, *values]), z

    def _print_(self, *arguments: Expression) -> str:
        return "continued({}, {}, {}, {})".format(*self._data(*arguments))

    def _print_latex_(self, *arguments: Expression) -> str:
        f, t, point, z = map(latex, self._data(*arguments))
        return rf"\left[{f}\right]_{{{t}\colon {point} \to {z}}}"


def _in_lower_derivatives(order: int, L: list[Polynomial]) -> list[Any]:
    """Return the rational functions that express a derivative of a solution in those below the order of ``L``."""
    *lower, leading = L
    row = [leading.parent().fraction_field()(int(i == 0)) for i in range(len(lower))]
    for _ in range(order):
        row = [c.derivative() + b - row[-1] * a / leading for c, b, a in zip(row, [0, *row], lower, strict=False)]
    return row
