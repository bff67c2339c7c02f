"""The standard operators, by the name of their group."""

import re
from typing import Any

from sage.all import QQ

from ..operators.frames import Frame
from ..support.constants import constants
from ..support.errors import excerpt, integer_argument
from ..support.types import OrePolynomial
from .confirmation import confirm_projective_order
from .order_three.construction import curve_operator, read_curve
from .order_three.models import model
from .standard import THIRD_ORDER, standard, unimodular_operator


def standard_operator(group: str, n: Any = None, *, curve: Any = None, unimodular: bool = False) -> OrePolynomial:
    r"""
    Return Berkenbosch's standard operator for a finite projective group, of order 2 or, for a curve, 3.

    INPUT:

    - ``group`` -- ``"A4"``, ``"S4"``, ``"A5"``, or ``"dihedral"`` with ``n``, also written ``"D5"``;
      in order 3, ``"A5"`` or ``"G168"``
    - ``n`` -- for the dihedral group of order `2n`, an integer that is at least 2
    - ``curve`` -- for order 3, an irreducible invariant plane curve whose quotient is rational: a form
      in ``x``, ``y``, ``z``, or in the names of the invariants of :func:`ternary_group`, as a polynomial,
      an equation, text or a Sage curve. For G168 the default is Klein's quartic ``"f4"``.
    - ``unimodular`` -- (default: ``False``) whether to return the operator in normal form, singular at
      `0, 1, \infty`, whose group lies in `SL_2` (section 1.2 of *Algorithms and moduli spaces for
      differential equations*). The default is the family of its section 2, which
      :func:`klein_pullback` uses. In order 3 it is the normal form of the operator.

    For a curve with parameters the operator is the generic one.

    EXAMPLES::

        sage: from sage_halphen import galois_group, standard_operator
        sage: standard_operator("D3")
        Dx^2 + (x/(x^2 - 1))*Dx - 1/36/(x^2 - 1)
        sage: galois_group(standard_operator("A5"))
        12.A5 of order 720
        sage: galois_group(standard_operator("A5", unimodular=True))
        2.A5 of order 120

    In order 3 the solutions are coordinates on the curve::

        sage: standard_operator("G168", curve="f6")
        Dx^3 + ((15/4*x - 9/4)/(x^2 - x))*Dx^2 + ((201/112*x - 3/8)/(x^3 - x^2))*Dx - 57/21952/(x^3 - x^2)
        sage: galois_group(standard_operator("A5", curve="f10 + 7 f2^5")).kind()
        'A5'
    """
    if not isinstance(group, str):
        raise TypeError(f'the group is a name such as "A5" or "D3", not {excerpt(repr(group))}')
    if n is None and (curve is not None or group == "G168"):
        terms, frame = read_curve("f4" if curve is None else curve, model(group))
        L = curve_operator(terms, frame.embedding.field, model(group))
        L = L.normal_form() if unimodular else L
        confirm_projective_order(L, model(group).order)
        return frame.operator(L)
    if curve is not None:
        raise ValueError('a curve needs the group "A5" or "G168", and no n')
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
        raise ValueError(f'there is no standard operator for {given}; use "A4", "S4", "A5", "G168", "D2", "D3", ...')
    L = unimodular_operator(orders) if unimodular else standard(group, orders[2])
    confirm_projective_order(L, 2 / (sum(QQ((1, e)) for e in orders) - 1))
    return Frame(constants(QQ), "x").operator(L)
