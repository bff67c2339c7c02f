"""Symbolic expressions evaluated in ball arithmetic, without a call to Maxima."""

import operator
from collections.abc import Callable, Mapping

from sage.all import QQ, hypergeometric
from sage.symbolic.operators import add_vararg, mul_vararg

from .root_of import RootPart
from .types import Constant, Expression, Field

Evaluation = Callable[[Mapping[str, Constant]], Constant]

# Arb's names for functions that have parameters, or another name in Sage. The branches are Sage's.
_SPECIAL: dict[str, Callable[..., Constant]] = {
    "bessel_J": lambda nu, z: z.bessel_J(nu),
    "bessel_Y": lambda nu, z: z.bessel_Y(nu),
    "bessel_I": lambda nu, z: z.bessel_I(nu),
    "bessel_K": lambda nu, z: z.bessel_K(nu),
    "hypergeometric_M": lambda a, b, z: z.hypergeometric([a], [b]),
    "hypergeometric_U": lambda a, b, z: z.hypergeometric_U(a, b),
    "legendre_P": lambda n, z: z.legendre_P(n),
    "legendre_Q": lambda n, z: z.legendre_Q(n),
    "exp_integral_e1": lambda z: z.exp_integral_e(1),
    "erfi": lambda z: 2 * z / z.parent().pi().sqrt() * (z * z).hypergeometric([QQ((1, 2))], [QQ((3, 2))]),
}


def _is_blurred_logarithm(upper: list[Constant], lower: list[Constant], z: Constant) -> bool:
    """Return whether Gauss's function may be in a logarithmic case, on which Arb fails or spends minutes."""
    if (len(upper), len(lower)) != (2, 1) or min(abs(z).mid(), abs(z / (z - 1)).mid()) < 0.74:
        return False
    (a, b), (c,) = upper, lower
    return any(d.contains_integer() and not d.is_exact() for d in (a - b, c - a - b))


def compile_ball(f: Expression, balls: Field, fallback: Callable[..., Constant] | None = None) -> Evaluation:
    """
    Return the function that encloses ``f``, given balls for its variables by name.

    A function that Arb lacks goes to ``fallback(function, *arguments)``, or gives an infinite ball.
    """
    if f.is_symbol():
        name = str(f)
        return lambda values: values[name]
    head = f.operator()
    if head is None or isinstance(head, RootPart):
        number = head.value() if head else "nan" if f.is_infinity() else f.pyobject() if f.is_numeric() else f
        constant = balls(number)
        return lambda _: constant
    if head == hypergeometric:
        *lists, argument = f.operands()
        upper, lower = ([compile_ball(c, balls) for c in part.operands()] for part in lists)
        z = compile_ball(argument, balls, fallback)

        def series(values: Mapping[str, Constant]) -> Constant:
            a, b, w = [c(values) for c in upper], [c(values) for c in lower], z(values)
            ball = balls("nan") if _is_blurred_logarithm(a, b, w) else w.hypergeometric(a, b)
            return ball if fallback is None or ball.real().is_finite() else balls(fallback(head, a, b, w))

        return series
    operands = [compile_ball(operand, balls, fallback) for operand in f.operands()]
    if head is add_vararg or head is mul_vararg or head is operator.pow:
        return lambda values: head(*[operand(values) for operand in operands])
    method = _SPECIAL.get(head.name(), getattr(balls.Element, head.name(), None) if len(operands) == 1 else None)

    def function(values: Mapping[str, Constant]) -> Constant:
        arguments = [operand(values) for operand in operands]
        ball = method(*arguments) if method else balls("nan")
        is_open = method is None or len(arguments) > 1 and not ball.real().is_finite()
        return balls(fallback(head, *arguments)) if fallback and is_open else ball

    return function
