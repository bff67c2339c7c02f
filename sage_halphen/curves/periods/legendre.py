"""
The nodes and weights of Gauss–Legendre quadrature, as balls.

Doubles locate the roots of ``P_n``. At each of these short numbers ``P_n`` is cheap to evaluate, and Legendre's
equation gives its Taylor polynomial there. Newton's method for balls on that polynomial proves and refines the root.
"""

from functools import lru_cache
from itertools import pairwise
from math import comb
from typing import Any

import numpy
from sage.all import ZZ

from ...support.checks import confirm
from .arb import Ball, ball_ring, rough, working

#: The doubles are cut to this many binary places, and lie within 16 units of the last from the roots.
_PLACES = 50
_REACH = rough(16) >> _PLACES


def _guesses(n: int) -> list[Any]:
    """Return the positive roots in decreasing order, times ``2^_PLACES``, by Newton's method from Tricomi's values."""
    x = (1 - (n - 1) / (8 * n**3)) * numpy.cos(numpy.pi * (4 * numpy.arange(n // 2) + 3) / (4 * n + 2))
    for _ in range(3):
        below, value = numpy.ones_like(x), x
        for k in range(1, n):
            below, value = value, (2 * k + 1) / (k + 1) * x * value - k / (k + 1) * below
        x = x - value * (1 - x * x) / (n * (below - x * value))
    return [ZZ(int(c)) for c in numpy.ldexp(x, _PLACES)]


def _root(n: int, x: Ball, value: Ball, slope: Ball, terms: int, tail: Ball) -> tuple[Ball, Ball]:
    """Return the root near ``x`` and ``P_n'`` there; after these terms the series of that errs by at most ``tail``."""
    field, bottom = x.parent(), 1 - x * x
    taylor = [value, slope]
    for k in range(terms - 2):
        top = 2 * (k + 1) ** 2 * x * taylor[-1] + (k - n) * (k + n + 1) * taylor[-2]
        taylor.append(top / ((k + 1) * (k + 2) * bottom))
    # By the mean value theorem, the tail of the series itself is at most |t| times as large.
    taylor[1] = taylor[1].add_error(tail)
    f, derivative = ball_ring(field)(taylor), ball_ring(field)([k * c for k, c in enumerate(taylor) if k])
    start = field(field.base().zero().add_error(_REACH))
    t = field((-value / derivative(start)).real())
    confirm(t.above_abs() < _REACH, "a Legendre polynomial has a root near its estimate")
    for _ in range(terms.bit_length()):
        t = field((t.squash() - f(t.squash()) / derivative(t)).real())
    return x + t, field(derivative(t).real())


@lru_cache(maxsize=32)
def legendre_rule(n: int, bits: int) -> tuple[list[Ball], list[Ball]]:
    """Return the nodes and weights of the rule of even length ``n``."""
    # The derivatives of P_n are largest at 1, where the one of order k is at most (n (n + 1) / 2)^k / k!.
    growth, terms = n * (n + 1) // 2, 2
    tail = growth**2 * _REACH / 2
    while not tail < rough(1) >> bits:
        tail, terms = tail * growth * _REACH / (terms * (terms + 1)), terms + 1
    # In powers of x^2, P_n loses 1.3 n bits to cancellation.
    field, wide = working(bits), working(bits + 3 * n // 2 + 16)
    signed = [ZZ((-1) ** k * comb(n, k) * comb(2 * n - 2 * k, n)) for k in range(n // 2, -1, -1)]
    even = ball_ring(wide)([wide(c) >> n for c in signed])
    odd, nodes, weights = even.derivative(), [], []
    for guess in _guesses(n):
        x = wide(guess) >> _PLACES
        node, slope = _root(n, field(x), field(even(x * x)), field(2 * x * odd(x * x)), terms, tail)
        nodes.append(node)
        weights.append(2 / ((1 - node * node) * slope * slope))
    confirm(all(u > v for u, v in pairwise([*(u.real() for u in nodes), 0])), "the Legendre nodes are distinct")
    return nodes + [-u for u in nodes], weights * 2
