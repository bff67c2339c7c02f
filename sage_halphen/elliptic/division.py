"""
Values of division polynomials at a point, over any commutative ring.

Write ``W(n) = V(n)`` for odd ``n`` and ``W(n) = W(2) V(n)`` for even ``n``. The doubling formulas for ``V`` have no
division, so they also serve modulo an integer that shares factors with the terms. Sage's ``division_polynomial_0``
is recursive, and runs out of stack on the indices that a primality test needs.
"""

from collections.abc import Callable
from typing import NamedTuple

from sage.all import QQ, ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.number_field.number_field_element_base import NumberFieldElement_base

from ..spectral.samples import can_sample, confirm_at_a_sample
from ..support.checks import confirm
from ..support.types import Constant
from .reading import Invariants, b_invariants

#: The size of the largest exact result that is attempted.
MAX_BITS = 2**30


class Seeds(NamedTuple):
    """The values ``W(2)``, ``W(3)`` and ``W(4)/W(2)``, which determine a sequence."""

    w2: Constant
    w3: Constant
    v4: Constant


def seeds_at(a: Invariants, x: Constant, y: Constant) -> Seeds:
    """Return the seeds of a point."""
    b2, b4, b6, b8 = b_invariants(a)
    w2 = 2 * y + a[0] * x + a[2]
    w3 = (((3 * x + b2) * x + 3 * b4) * x + 3 * b6) * x + b8
    return Seeds(w2, w3, ((6 * x + b2) * x + b4) * w3 - w2**4)


def cubic_of(seeds: Seeds) -> list[Constant]:
    """Return a cubic on which ``(0, 0)`` has these seeds; ``W(2)`` and ``W(3)`` must be units."""
    w2, w3, v4 = seeds
    return [(v4 + w2**4) / (w2 * w3), w3 / w2**2, w2, 0 * w2, 0 * w2]


def _bits(c: Constant) -> int:
    if c.parent() is ZZ:
        return int(c.nbits())
    if c.parent() is QQ:
        return _bits(c.numerator()) + _bits(c.denominator())
    return sum(map(_bits, c.list())) if isinstance(c, NumberFieldElement_base) else 0


def check_growth(terms: list[Constant], doublings: int, count: int) -> None:
    """Refuse to go on if ``count`` terms, at indices that many doublings further, would not fit in memory."""
    bits = max(map(_bits, terms))
    if bits > 4096 and (count * bits) << (2 * doublings) > MAX_BITS:
        raise ValueError("the exact answer would take over a hundred megabytes; work modulo an integer instead")


def block(seeds: Seeds, first: int, last: int) -> list[Constant]:
    """Return ``W(first), ..., W(last)``, where ``0 <= first <= last``, in ``O(log(last) + last - first)`` products."""
    w2, w3, v4 = seeds
    spans = [(first, last)]
    while spans[-1][1] > 4:
        low, high = spans[-1]
        spans.append(((low - 1) // 2 - 1, high // 2 + 2))
    one, fourth, grows = w2.parent().one(), w2**4, w2.parent() is ZZ or isinstance(w2.parent(), NumberField)
    start, end = spans.pop()
    v = [-v4, -w3, -one, -one, 0 * one, one, one, w3, v4][start + 4 : end + 5]
    while spans:
        if grows:
            check_growth(v[-2:], len(spans), last - first + 1)
        # The entries i of these two lists belong to the index start + 1 + i.
        squares = [c * c for c in v[1:-1]]
        products = [c * d for c, d in zip(v, v[2:], strict=False)]
        low, high = spans.pop()
        v = []
        for n in range(low, high + 1):
            i = (n >> 1) - start - 1
            if not n & 1:
                v.append(products[i + 1] * squares[i - 1] - products[i - 1] * squares[i + 1])
            elif n & 2:
                v.append(products[i + 1] * squares[i] - products[i] * squares[i + 1] * fourth)
            else:
                v.append(products[i + 1] * squares[i] * fourth - products[i] * squares[i + 1])
        start = low
    return [c if n & 1 else c * w2 for n, c in enumerate(v, first)]


def checked_block(seeds: Seeds, first: int, last: int) -> list[Constant]:
    """Return :func:`block`, once its ends satisfy Somos's recurrence; terms that grow are compared modulo a prime."""
    w2, w3, _ = seeds
    if can_sample(w2.parent()):
        values = block(seeds, first, last)

        def agree(image: Callable[[Constant], Constant]) -> bool:
            return list(map(image, values)) == checked_block(Seeds(*map(image, seeds)), first, last)

        confirm_at_a_sample(w2.parent(), agree, "the terms reduce to those modulo a prime")
        return values
    start = max(first - 2, 0)
    values = block(seeds, start, max(last + 2, 4))
    for a, b, c, d, e in (values[:5], values[-5:]):
        confirm(a * e == w2**2 * b * d - w3 * c**2, "the terms satisfy their recurrence")
    return values[first - start : last - start + 1]


def term(seeds: Seeds, n: int, is_final: bool = False) -> Constant:
    """Return ``W(n)``, with a check if it ``is_final`` and no step of a search."""
    (value,) = (checked_block if is_final else block)(seeds, abs(n), abs(n))
    return -value if n < 0 else value
