"""The maps of Klein's theorem, by the formulas of Berkenbosch's section 2."""

from dataclasses import dataclass

from sage.all import QQ, chebyshev_T

from ..operators.core import Operator, compose
from ..support.checks import confirm
from ..support.fields import constants_of, descend_function, extend_constants, square_root
from ..support.polynomials import derivative, echelon_basis, logarithmic_derivative, split_square
from ..support.types import RationalFunction
from .classification import Dihedral, Primitive
from .dihedral import Logarithm
from .polynomial import check_degree
from .standard import THIRD_ORDER, standard, triangle_constant


@dataclass
class Pullback:
    """The operator ``L``, made monic, is the pullback of ``standard`` by ``F`` with this ``shift``."""

    standard: Operator
    F: RationalFunction
    shift: RationalFunction


def checked_pullback(L: Operator, source: Operator, F: RationalFunction) -> Pullback:
    """Return ``L`` as a pullback of ``source`` by ``F``; the shift follows from the second coefficient."""
    field = constants_of(F)
    target, image = L.monic().over(field), source.over(field).change_variable(F).monic()
    shift = (target[L.order - 1] - image[L.order - 1]) / L.order
    confirm(image.shift(shift) == target, "the pullback of the standard operator is the equation")
    return Pullback(source, F, shift)


def _triangle_map(case: Primitive, at_infinity: int, at_minus_one: int) -> RationalFunction:
    """Return the map of Theorem 2.7 to the triangle operator whose solutions' invariant is that of ``case``."""
    a0 = derivative(case.w) + case.w**2 - case.normal.r
    scale = triangle_constant(at_infinity, at_minus_one) / (1 - QQ((2, at_infinity))) ** 2
    return scale * (logarithmic_derivative(a0) + 4 * case.w) ** 2 / a0


def rational_map(case: Primitive) -> tuple[str, RationalFunction]:
    """Return a group and the map over ``k`` to its standard operator. For A4 that group is S4."""
    if case.kind != "S4":
        kind = "S4" if case.kind == "A4" else "A5"
        return kind, _triangle_map(case, 3, THIRD_ORDER[kind])
    # The invariant of degree 8 vanishes where the order is 3, so the roles of -1 and infinity swap.
    G = _triangle_map(case, 4, 3)
    return "S4", -G / (G + 1)


def primitive_map(case: Primitive) -> RationalFunction:
    """Return the map over ``k'`` to the standard operator."""
    F = rational_map(case)[1]
    if case.kind != "A4":
        return F
    # The line of A4 is the double cover of the line of S4 that branches at 0 and -1.
    c, g, rest = split_square(F / (F + 1))
    confirm(rest.is_one(), "the map of a group A4 lifts from the line of S4")
    root = square_root(c)
    return 2 / (root * extend_constants(g, root.parent()) - 1)


def least_dihedral_map(logarithm: Logarithm) -> RationalFunction:
    """Return the ``F`` of a logarithm, over a quadratic extension if need be."""
    root = square_root(logarithm.norm)
    return extend_constants(logarithm.trace, root.parent()) / root


def dihedral_map(case: Dihedral) -> RationalFunction:
    """Return the map of Theorem 2.9, for a finite group."""
    logarithm = case.logarithm
    assert logarithm is not None
    power, a = int(case.multiplier.numerator()), logarithm.trace
    check_degree(power * max(a.numerator().degree(), a.denominator().degree()), case.normal.max_degree)
    # An even Chebyshev polynomial of F needs only F^2.
    F = 2 * a**2 / logarithm.norm - 1 if power % 2 == 0 else least_dihedral_map(logarithm)
    T = chebyshev_T(power // 2 if power % 2 == 0 else power, QQ["x"].gen())
    return compose(extend_constants(T, constants_of(F)), F)


def standard_pullback(case: Primitive | Dihedral) -> Pullback:
    """Return the checked pullback from the standard operator of the group."""
    if isinstance(case, Dihedral):
        return checked_pullback(case.normal.L, standard("dihedral", int(case.n)), dihedral_map(case))
    return checked_pullback(case.normal.L, standard(case.kind), primitive_map(case))


def over_base_field(L: Operator, found: Pullback) -> Pullback:
    """
    Return a pullback over the constants of ``L`` (Corollary 1.13 and Remark 1.14).

    Conjugates of the map differ by Möbius transformations. So its numerator and denominator span a
    plane that is defined over ``k``, and the reduced basis of that plane gives the new map.
    """
    top, bottom = found.F.numerator(), found.F.denominator()
    field, x = top.base_ring(), top.parent().gen()
    if field is L.field:
        return found
    low, high = echelon_basis([top, bottom])
    top, bottom = (p[high.degree()] * x + p[low.degree()] for p in (top, bottom))
    twisted = found.standard.over(field).change_variable(top / bottom).normal_form()
    source = Operator(L.field, [descend_function(c, L.field) for c in twisted.coefficients])
    return checked_pullback(L, source, descend_function(high / low, L.field))
