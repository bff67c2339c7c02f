"""Real and imaginary parts of symbolic expressions in real variables."""

import operator

from sage.all import SR, arctan, cos, exp, ln, sin
from sage.symbolic.operators import add_vararg, mul_vararg

from .integrals import Integral, integral_from
from .types import Expression

Parts = tuple[Expression, Expression]


class _NotSeparable(Exception):
    """A special function, or a constant radical, has a complex argument."""


def complex_parts(f: Expression, variable: Expression | None = None) -> Parts | None:
    """
    Return ``(a, b)`` with ``f = a + I*b`` and no complex number in ``a`` or ``b``, or ``None``.

    Each logarithm of a complex function of ``variable`` may change by a constant, and each power
    accordingly, the same way wherever it occurs. That turns a solution of a differential equation
    into a solution, and avoids the jumps and absolute values in Sage's ``real_part``.
    """
    try:
        return _parts(f, variable)
    except _NotSeparable:
        return None


def _multiply(first: Parts, second: Parts) -> Parts:
    (a, b), (c, d) = first, second
    return a * c - b * d, a * d + b * c


def _sign(f: Expression) -> int:
    """Return -1 if ``f`` is written with a minus sign, which an odd function can shed."""
    return -1 if str(f).startswith("-") else 1


def _log(a: Expression, b: Expression) -> tuple[Expression, Expression, Expression]:
    """Return ``(q, c, angle)`` such that the logarithm of ``a + I*b`` is ``c log(q) + I*angle``."""
    if b.is_trivial_zero():
        return a, SR.one(), b
    ratio = (a / b).expand() if not b.variables() else a / b
    return (a**2 + b**2).expand(), SR(1) / 2, -_sign(ratio) * arctan(_sign(ratio) * ratio)


def _integer_power(base: Parts, n: int) -> Parts:
    a, b = base
    if n < 0:
        norm = (a**2 + b**2).expand()
        base = a / norm, -b / norm
    value = SR.one(), SR.zero()
    for _ in range(abs(n)):
        value = _multiply(value, base)
    return value[0].expand(), value[1].expand()


def _product(factors: list[Expression], x: Expression | None) -> Parts:
    """Return the parts of a product. Its exponentials and powers share one cosine and one sine."""
    value, angle = (SR.one(), SR.zero()), SR.zero()
    powers: dict[Expression, Expression] = {}
    for f in factors:
        head = f.operator()
        if head is not operator.pow and head != exp:
            value = _multiply(value, _parts(f, x))
            continue
        parts = [_parts(operand, x) for operand in f.operands()]
        (a, b), (c, d) = parts[0], parts[-1]
        if b.is_trivial_zero() and d.is_trivial_zero():
            value = value[0] * f, value[1] * f
        elif head == exp:
            value, angle = (value[0] * exp(a), value[1] * exp(a)), angle + b
        elif d.is_trivial_zero() and c.is_integer():
            value = _multiply(value, _integer_power((a, b), int(c)))
        elif b.is_trivial_zero() or _may_change_branch(f.operands()[0], x):
            q, weight, turn = _log(a, b)
            powers[q] = powers.get(q, 0) + c * weight
            value, angle = (
                (value[0] * exp(-d * turn), value[1] * exp(-d * turn)),
                angle + c * turn + d * weight * ln(q),
            )
        else:
            raise _NotSeparable
    size = SR.prod(q ** e.expand() for q, e in powers.items())
    angle = min(angle, angle.expand(), key=lambda f: len(str(f)))
    sign = _sign(angle)
    return _multiply(value, (size * cos(sign * angle), sign * size * sin(sign * angle)))


def _may_change_branch(argument: Expression, x: Expression | None) -> bool:
    return x is not None and bool(argument.has(x))


def _parts(f: Expression, x: Expression | None) -> Parts:
    if f.is_numeric():
        number = f.pyobject()
        return SR(number.real()), SR(number.imag())
    head = f.operator()
    if head is None:
        return f, SR.zero()
    if isinstance(head, Integral):
        integrand, variable, lower, upper = head.data(*f.operands())
        real, imaginary = (integral_from(g, variable, lower, upper) for g in _parts(integrand, variable))
        return real, imaginary
    if head is mul_vararg or head is operator.pow or head == exp:
        return _product(f.operands() if head is mul_vararg else [f], x)
    parts = [_parts(operand, x) for operand in f.operands()]
    if all(b.is_trivial_zero() for _, b in parts):
        return f, SR.zero()
    if head is add_vararg:
        return SR.sum(a for a, _ in parts), SR.sum(b for _, b in parts)
    if head == ln and _may_change_branch(f.operands()[0], x):
        q, weight, angle = _log(*parts[0])
        return weight * ln(q), angle
    raise _NotSeparable
