"""The expansion of a characteristic series that is given in closed form."""

import operator
from functools import reduce
from typing import Any

from sage.all import QQ, ZZ, Integer, LaurentSeriesRing, PolynomialRing, Rational
from sage.symbolic.operators import add_vararg, mul_vararg

from ..support.checks import confirm
from ..support.errors import excerpt
from ..support.types import Expression, Ring
from .adic_values import is_expansion

_FUNCTIONS = {"exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"}
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh", "sech": "cosh", "csch": "sinh"}


class _PrecisionLoss(Exception):
    """Cancellation left nothing of a series."""


def _apply(name: str, f: Any, where: Expression) -> Any:
    """Return an elementary function of a truncated Laurent series."""
    value = 1 if name == "log" else 0
    if f.prec() <= 1:
        raise _PrecisionLoss
    if f.valuation() < 0 or f[0] != value:
        raise ValueError(f"to expand {excerpt(where)}, its argument must be {value} at 0")
    if f == value:
        raise _PrecisionLoss
    return f.parent()(getattr(f.power_series(), name)(f.prec())).add_bigoh(f.prec())


def _expand(f: Expression, ring: Ring, precision: int) -> Any:
    """Expand a tree of sums, products, powers and elementary functions. The precision is tracked."""
    head = f.operator()
    if head is None:
        if str(f) == ring.variable_name():
            return ring.gen().add_bigoh(precision)
        if not f.is_symbol() and not isinstance(f.pyobject(), int | Integer | Rational):
            raise TypeError(f"the constant {excerpt(f)} is not rational; give a power series over a ring that holds it")
        return ring(ring.base_ring()(str(f)) if f.is_symbol() else QQ(f)).add_bigoh(precision)
    if head in (add_vararg, mul_vararg):
        parts = (_expand(g, ring, precision) for g in f.operands())
        return reduce(operator.add if head is add_vararg else operator.mul, parts)
    inner = _expand(f.operands()[0], ring, precision)
    name = str(head)
    if head is operator.pow and f.operands()[1] in ZZ:
        if not inner:
            raise _PrecisionLoss
        return inner ** ZZ(f.operands()[1])
    if head is operator.pow:
        return _apply("exp", _apply("log", inner, f) * _expand(f.operands()[1], ring, precision), f)
    if name not in _FUNCTIONS and name not in _RECIPROCALS:
        raise NotImplementedError(f"cannot expand {excerpt(f)}; give the characteristic series as a power series")
    value = _apply(_RECIPROCALS.get(name, name), inner, f)
    return ~value if name in _RECIPROCALS else value


def expansion(f: Expression, variable: str, terms: int) -> Any:
    """Return the power series of a symbolic expression; its other variables are parameters."""
    names = sorted({str(v) for v in f.variables()} - {variable})
    field = PolynomialRing(QQ, names).fraction_field() if names else QQ
    ring = LaurentSeriesRing(field, variable)
    for extra in (4, 16, 64):
        try:
            series = _expand(f, ring, terms + extra)
        except _PrecisionLoss:
            continue
        if series.prec() >= terms:
            if series.valuation() < 0:
                raise ValueError(f"a characteristic series starts with 1, but {excerpt(f)} has a pole at 0")
            series = series.power_series().add_bigoh(terms)
            confirm(is_expansion(series, f, terms + extra), "the series has the values of the expression")
            return series
    raise ValueError(f"cannot expand {excerpt(f)}: a part of it vanishes to a high order, or identically")
