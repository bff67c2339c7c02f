"""The checks of a Galois group: of its kind by a certificate or by p-curvatures, and of its orders by the exponents."""

from collections.abc import Sequence

from sage.all import QQ, ZZ, Infinity, lcm

from ..local.finite_order import RationalPlace, rational_places
from ..operators.core import Operator
from ..support.checks import confirm
from ..support.fields import constants_of
from ..support.modular import Reduction, holds_modulo_prime
from ..support.types import Cardinal, Constant
from .classification import Classification, Dihedral, Primitive, Reducible
from .descriptions import Description
from .exponential import Family
from .order_three.classification import ReducibleTernary, Ternary
from .polynomial import solves
from .small_primes import may_be_full, may_be_infinite

# For the octahedron, the cube and the icosahedron: hessian * fourth is a * hessian^3 + b * third^2.
_SYZYGIES = {"A4": (QQ((96, 5)), 0), "S4": (QQ((144, 7)), QQ((1, 2))), "A5": (QQ((600, 11)), 0)}


def _confirm_families(L: Operator, families: list[Family]) -> None:
    holds = families and all(solves(L, f.polynomials, f.u) for f in families)
    confirm(holds, "the exponential solutions solve the equation")


def _covariants(case: Dihedral | Primitive, reduction: Reduction) -> list[Constant]:
    """
    Return, at a point, the covariants of degrees 2, 3 and 4 of the form whose root is ``exp(int w)``.

    Up to constants and powers of the form, they are its Hessian and two successive Jacobians with it.
    """
    r, w = reduction.jet(case.normal.r, 3), reduction.jet(case.w, 4)
    hessian = r - w.derivative() - w**2
    third = hessian.derivative() + 4 * w * hessian
    return [hessian[0], third[0], third[1] + 6 * w[0] * third[0]]


def _has_syzygy(case: Dihedral | Primitive, reduction: Reduction) -> bool:
    """Return whether the invariant of least degree satisfies the identity that marks it among the binary forms."""
    hessian, third, fourth = _covariants(case, reduction)
    if isinstance(case, Dihedral):  # then w + sqrt(hessian) solves the Riccati equation
        return not third
    a, b = map(reduction.residues, _SYZYGIES[case.kind])
    return bool(hessian * fourth == a * hessian**3 + b * third**2)


def confirm_kind(case: Classification | Ternary | ReducibleTernary) -> None:
    """Check the evidence for a kind. In order 3 the invariants were verified exactly when they were found."""
    if isinstance(case, Reducible):
        _confirm_families(case.normal.L, case.families)
    elif isinstance(case, ReducibleTernary) and case.families:
        _confirm_families(case.L, case.families)
    elif isinstance(case, ReducibleTernary):
        _confirm_families(case.L.monic().adjoint(), case.adjoint_families)
    elif isinstance(case, Dihedral | Primitive):
        holds = holds_modulo_prime(constants_of(case.w), lambda reduction: _has_syzygy(case, reduction))
        confirm(holds, f"the invariant is that of the kind {case.kind}")
    elif isinstance(case, Classification):
        confirm(may_be_full(case.normal.r), "the equation has no Liouvillian solution")
    elif case.kind in ("PSL2", "PSL3"):
        confirm(may_be_infinite(case.normal.L), "the projective group is infinite")


def _local_orders(place: RationalPlace) -> tuple[Cardinal, Cardinal]:
    """Return the order of the local monodromy, and its order modulo scalars."""
    exponents = place.exponents
    return lcm([e.denominator() for e in exponents]), lcm([(e - exponents[0]).denominator() for e in exponents])


def _is_cover(order: Cardinal, places: list[RationalPlace], indices: Sequence[Cardinal]) -> bool:
    """Return whether a Galois cover of this degree can have these ramification indices, by Hurwitz's formula."""
    branching = sum(place.place.degree * (1 - QQ((1, e))) for place, e in zip(places, indices, strict=True))
    genus = 1 + order * (branching - 2) / 2
    return order % lcm(indices) == 0 and genus in ZZ and genus >= 0


def _confirm_projective(places: list[RationalPlace] | None, order: Cardinal) -> None:
    holds = places and _is_cover(order, places, [_local_orders(place)[1] for place in places])
    confirm(holds, f"the exponents fit a projective group of order {order}")


def confirm_projective_order(L: Operator, order: Cardinal) -> None:
    """Check the order of the projective group of ``L``, which has a finite group, against its local monodromy."""
    _confirm_projective(rational_places(L), order)


def _confirm_orders(L: Operator, order: Cardinal, projective_order: Cardinal) -> None:
    """Check the orders of the group of ``L`` against its local monodromy, its Wronskian and its p-curvatures."""
    if projective_order is Infinity:
        confirm(order is Infinity and may_be_infinite(L), "the projective group is infinite")
        return
    places = rational_places(L)
    confirm((places is None) == (order is Infinity), "the group is finite just when the Wronskian is algebraic")
    _confirm_projective(places or rational_places(L.normal_form()), projective_order)
    if places is not None:
        linear, projective = zip(*map(_local_orders, places), strict=True)
        # The scalars hold a power of each local monodromy, and their determinants lie in the group of the Wronskian.
        least = lcm([m // e for m, e in zip(linear, projective, strict=True)])
        most = L.order * lcm([QQ.sum(place.exponents).denominator() for place in places])
        scalars = QQ(order) / projective_order
        holds = scalars / least in ZZ and most / scalars in ZZ and _is_cover(order, places, linear)
        confirm(holds, f"the exponents fit a group of order {order}")


def confirm_description(L: Operator, found: Description) -> None:
    """Check the orders of the group of ``L``. If its kind leaves only the determinant open, the Wronskian tells."""
    if found.determinant is None:
        _confirm_orders(L, found.order, found.projective_order)
    else:
        _confirm_orders(Operator(L.field, L.coefficients[-2:]), found.determinant, ZZ.one())
