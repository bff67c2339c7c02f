"""The standard operators of order 2, of which every operator with a finite irreducible group is a pullback."""

import re
from typing import Any

from sage.all import QQ

from ..operators.core import Operator
from ..operators.frames import Frame
from ..support.constants import constants
from ..support.errors import excerpt, integer_argument
from ..support.fields import polynomials
from ..support.types import Constant, OrePolynomial

#: The order of the third branch point of each primitive group; the other two have orders 2 and 3.
THIRD_ORDER = {"A4": 3, "S4": 4, "A5": 5}


def triangle_constant(at_infinity: int, at_minus_one: int) -> Constant:
    """Return the ``s`` of :func:`triangle_operator`."""
    return (QQ((1, at_minus_one)) ** 2 - (QQ((1, 2)) - QQ((1, at_infinity))) ** 2) / 4


def triangle_operator(at_infinity: int, at_minus_one: int) -> Operator:
    """Return the operator with exponents ``0, 1/2`` at 0, ``0, 1/at_infinity`` at infinity, and a third point at -1."""
    t = polynomials(QQ).gen()
    s = triangle_constant(at_infinity, at_minus_one)
    return Operator(QQ, [s / (t * (t + 1) ** 2), 1 / (2 * t) + (QQ((1, 2)) + QQ((1, at_infinity))) / (t + 1), 1])


def standard(kind: str, n: int = 0) -> Operator:
    """Return the operator of Berkenbosch's section 2 for a kind of group, and ``n`` if that is dihedral."""
    if kind != "dihedral":
        return triangle_operator(3, THIRD_ORDER[kind])
    t = polynomials(QQ).gen()
    return Operator(QQ, [-1 / (4 * n**2 * (t**2 - 1)), t / (t**2 - 1), 1])


def _unimodular(orders: tuple[int, int, int]) -> Operator:
    """Return the normal form whose exponents at 0, 1 and infinity differ by the inverses of the ``orders``."""
    t = polynomials(QQ).gen()
    a, b, c = (QQ((1, order**2)) for order in orders)
    return Operator(QQ, [((1 - a) / t**2 + (1 - b) / (t - 1) ** 2 + (a + b - c - 1) / (t * (t - 1))) / 4, 0, 1])


def standard_operator(group: str, n: Any = None, *, unimodular: bool = False) -> OrePolynomial:
    r"""
    Return Berkenbosch's standard operator of order 2 for a finite projective group.

    INPUT:

    - ``group`` -- ``"A4"``, ``"S4"``, ``"A5"``, or ``"dihedral"`` with ``n``, also written ``"D5"``
    - ``n`` -- for the dihedral group of order `2n`, an integer that is at least 2
    - ``unimodular`` -- (default: ``False``) whether to return the operator in normal form, singular at
      `0, 1, \infty`, whose group lies in `SL_2` (section 1.2 of *Algorithms and moduli spaces for
      differential equations*). The default is the family of its section 2, which
      :func:`klein_pullback` uses.

    EXAMPLES::

        sage: from sage_halphen import galois_group, standard_operator
        sage: standard_operator("D3")
        Dx^2 + (x/(x^2 - 1))*Dx - 1/36/(x^2 - 1)
        sage: galois_group(standard_operator("A5"))
        12.A5 of order 720
        sage: galois_group(standard_operator("A5", unimodular=True))
        2.A5 of order 120
    """
    if not isinstance(group, str):
        raise TypeError(f'the group is a name such as "A5" or "D3", not {excerpt(repr(group))}')
    if (named := re.fullmatch(r"D_?([0-9]{1,100})", group)) and n is None:
        group, n = "dihedral", int(named[1])
    if group == "dihedral":
        if n is None:
            raise ValueError('a dihedral group needs its n, as in standard_operator("dihedral", 5)')
        orders = 2, 2, integer_argument(n, "n", 2)
    elif group in THIRD_ORDER and n is None:
        orders = 2, 3, THIRD_ORDER[group]
    else:
        given = excerpt(group) + ("" if n is None else f" with n = {excerpt(n)}")
        raise ValueError(f'there is no standard operator for {given}; use "A4", "S4", "A5", "D2", "D3", ...')
    return Frame(constants(QQ), "x").operator(_unimodular(orders) if unimodular else standard(group, orders[2]))
