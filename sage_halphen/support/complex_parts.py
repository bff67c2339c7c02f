"""Real and imaginary parts of symbolic expressions in real variables."""

import operator

from sage.all import SR, arctan, cos, exp, log, sin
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


def _log(a: Expression, b: Expression) -> Parts:
    if b.is_trivial_zero():
        return log(a), b
    return log((a**2 + b**2).expand()) / 2, -arctan(a / b)


def _exp(a: Expression, b: Expression) -> Parts:
    size = SR.prod(exp(term) for term in (a.operands() if a.operator() is add_vararg else [a]))
    return size * cos(b), size * sin(b)


def _power(base: Parts, exponent: Parts) -> Parts:
    (a, b), (c, d) = base, exponent
    if d.is_trivial_zero() and c.is_integer():
        if c < 0:
            norm = (a**2 + b**2).expand()
            base = a / norm, -b / norm
        value = SR.one(), SR.zero()
        for _ in range(abs(int(c))):
            value = _multiply(value, base)
        return value[0].expand(), value[1].expand()
    if b.is_trivial_zero():
        return a**c * cos(d * log(a)), a**c * sin(d * log(a))
    return _exp(*_multiply(exponent, _log(a, b)))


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
    parts = [_parts(operand, x) for operand in f.operands()]
    if all(b.is_trivial_zero() for _, b in parts):
        return f, SR.zero()
    if head is add_vararg:
        return SR.sum(a for a, _ in parts), SR.sum(b for _, b in parts)
    if head is mul_vararg:
        value = parts[0]
        for part in parts[1:]:
            value = _multiply(value, part)
        return value
    is_polynomial = head is operator.pow and f.operands()[1].is_integer()
    if not is_polynomial and head != exp and (x is None or not f.operands()[0].has(x)):
        raise _NotSeparable  # a constant must keep its branch
    if head is operator.pow:
        return _power(*parts)
    if head == exp:
        return _exp(*parts[0])
    if head == log:
        return _log(*parts[0])
    raise _NotSeparable
