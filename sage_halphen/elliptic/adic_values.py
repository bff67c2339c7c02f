"""A check of the expansion of a closed form: its value at a small ``p``-adic point."""

import operator
from functools import reduce
from random import Random
from typing import Any

from sage.all import QQ, ZZ, Qp
from sage.symbolic.operators import add_vararg, mul_vararg

from ..support.types import Constant, Expression

#: A prime is bad if it divides a denominator of the series, perhaps beyond the known terms. So several are tried.
_PRIMES = 4
#: Each function is a quotient of the two parts of an exponential, by their places in ``(1, even, odd)``.
_QUOTIENTS = {"sin": (2, 0), "cos": (1, 0), "tan": (2, 1), "cot": (1, 2), "sec": (0, 1), "csc": (0, 2)}


def _value(f: Expression, values: dict[str, Constant], field: Any) -> Constant:
    head, name = f.operator(), str(f.operator())
    if head is None:
        return field(values[str(f)] if f.is_symbol() else QQ(f))
    inner, *others = (_value(g, values, field) for g in f.operands())
    if head in (add_vararg, mul_vararg):
        return reduce(operator.add if head is add_vararg else operator.mul, others, inner)
    if head is operator.pow and f.operands()[1] in ZZ:
        return inner ** ZZ(f.operands()[1])
    if head is operator.pow:
        return (inner.log() * others[0]).exp()
    if name in ("exp", "log"):
        return getattr(inner, name)()
    unit = field.one() if name.endswith("h") else field(-1).sqrt()
    e = (unit * inner).exp()
    parts, (top, bottom) = (1, (e + ~e) / 2, (e - ~e) / (2 * unit)), _QUOTIENTS[name[:3]]
    return parts[top] / parts[bottom]


def is_expansion(series: Any, f: Expression, precision: int) -> bool:
    """Return whether the two agree at a multiple of a prime. ``precision`` is the one that the expansion needed."""
    source, ring, terms = Random(str(f)), series.base_ring(), int(series.prec())
    for _ in range(_PRIMES):
        p = ZZ(source.getrandbits(30) + 2**30).next_prime()
        while p % 4 != 1:
            p = p.next_prime()
        values = {str(v): QQ(source.randrange(p)) for v in f.variables()} | {series.variable(): p}
        field, point = Qp(p, precision), [values[name] for name in ring.variable_names() if ring is not QQ]
        try:
            expected = QQ["x"]([c(*point) if point else c for c in series.list()])(p)
            if not (_value(f, values, field) - expected).add_bigoh(terms):
                return True
        except (ZeroDivisionError, ValueError):  # a denominator vanishes, or a series diverges
            continue
    return False
