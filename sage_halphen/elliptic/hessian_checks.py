"""Checks of sums and multiples on a Hessian cubic."""

from collections.abc import Callable

from cypari2 import PariError
from sage.all import pari
from sage.rings.finite_rings.finite_field_base import FiniteField

from ..support.types import Constant
from .division import block, seeds_at
from .hessian_formulas import Triple, invariants, is_on_cubic, weierstrass
from .reading import Invariants, is_residue_ring


def is_third_point(D: Constant, p: Triple, q: Triple, r: Triple) -> bool:
    """Return whether ``r`` lies on the cubic, and on the chord through ``p`` and ``q`` or the tangent there."""
    if p == q:
        line = [3 * p[i] ** 2 - D * p[i - 1] * p[i - 2] for i in range(3)]
    else:
        line = [p[i - 2] * q[i - 1] - p[i - 1] * q[i - 2] for i in range(3)]
    return is_on_cubic(D, r) and not line[0] * r[0] + line[1] * r[1] + line[2] * r[2]


def _by_pari(a: Invariants, x: Constant, y: Constant, n: int, q: Triple) -> bool:
    """Return whether PARI, which takes the finite ring for a field, finds ``q`` as ``n (x, y)``."""
    u, v, w = map(pari, q)
    try:
        found = pari(a).ellinit().ellmul([x, y], n)
    except PariError:  # a division met a factor of the modulus
        return False
    return not w if len(found) == 1 else bool(found[0] * w == u and found[1] * w == v)


def _by_division_values(a: Invariants, x: Constant, y: Constant, n: int, q: Triple) -> bool:
    """Return whether ``q`` has the abscissa of ``n (x, y)``. This is slower, and holds over any ring."""
    before, here, after = block(seeds_at(a, x, y), n - 1, n + 1)
    return bool(q[0] * here**2 == q[2] * (x * here**2 - before * after))


def is_multiple(image: Callable[[Constant], Constant], D: Constant, n: int, p: Triple, q: Triple) -> bool:
    """Return whether the image of ``q`` lies on the cubic, and over a finite ring whether it is that of ``n p``."""
    D, x, y, z, u, v, w = map(image, (D, *p, *q))
    if not is_on_cubic(D, (u, v, w)):
        return False
    (x, y, z), q, ring = weierstrass(D, (x, y, z)), weierstrass(D, (u, v, w)), D.parent()
    if not (n and ring.is_finite() and z.is_unit() and (D**3 - 27).is_unit()):
        return True
    question = invariants(D), x / z, y / z, n, q
    if isinstance(ring, FiniteField):
        return _by_pari(*question)
    is_nearly_a_field = is_residue_ring(ring) and ring.order().trial_division(1000) > 1000
    return (is_nearly_a_field and _by_pari(*question)) or _by_division_values(*question)
