"""The group law on the cubics ``x^3 + y^3 + z^3 = Dxyz``, over a field or modulo an integer."""

from collections.abc import Iterator, Sequence
from typing import Any

from sage.all import ZZ, EllipticCurve, Integer, PolynomialRing, Rational, Rings, gcd, latex
from sage.schemes.elliptic_curves.ell_point import EllipticCurvePoint

from ..spectral.samples import confirm_at_a_sample
from ..support.checks import confirm
from ..support.errors import excerpt
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Constant, Ring
from .division import check_growth
from .hessian_checks import is_multiple, is_third_point
from .hessian_formulas import Triple, add, double, invariants, is_on_cubic, opposite, signed_digits, weierstrass
from .reading import common_field, convert, is_residue_ring, is_same_ring, parameters_of


def _support(ring: Ring, values: Sequence[Constant]) -> Constant:
    """Return the idempotent of ``Z/n`` that is 1 at the primes where some value is nonzero, and 0 at the others."""
    n = ring.characteristic()
    part = n.prime_to_m_part(gcd([n, *(c.lift() for c in values)]))
    return ring(ZZ.one().crt(0, part, n // part))


def _is_point(p: Triple) -> bool:
    """Return whether the coordinates generate the unit ideal."""
    ring = p[0].parent()
    return gcd([ring.characteristic(), *(c.lift() for c in p)]) == 1 if is_residue_ring(ring) else any(p)


def _normalised(p: Triple) -> Triple:
    """Scale ``z`` to 1 where it is a unit, and ``x`` elsewhere."""
    x, y, z = p
    scale = z or x
    if is_residue_ring(ring := z.parent()) and not z.is_unit():
        scale = x + _support(ring, [z]) * (z - x)
    inverse = ~scale
    return x * inverse, y * inverse, z * inverse


def _sum(p: Triple, q: Triple) -> Triple:
    """
    Return ``p + q`` in all cases.

    The short formula gives zeros where ``p - q`` lies on ``z = 0``. Rotating the coordinates translates by a point
    of order 3 that is not on that line, so with opposite rotations the formula holds just there.
    """
    short = add(p, q)
    if _is_point(short):
        return short
    rotated = add((p[1], p[2], p[0]), (q[2], q[0], q[1]))
    ring = p[0].parent()
    weight = _support(ring, short) if is_residue_ring(ring) else 0
    x, y, z = (d + weight * (c - d) for c, d in zip(short, rotated, strict=True))
    return x, y, z


class HessianPoint(Result):
    r"""
    A point of a Hessian cubic. Points can be added, subtracted, multiplied by integers and unpacked.

    EXAMPLES::

        sage: from sage_halphen import hessian_cubic
        sage: P = hessian_cubic(6)(1, 2, 3)
        sage: 2*P, -P, P - P
        ((-52/21 : 19/21 : 1), (2/3 : 1/3 : 1), (1 : -1 : 0))
        sage: x, y, z = 5*P
        sage: x^3 + y^3 + z^3 == 6*x*y*z
        True
    """

    _stored = ("parameter", "coordinates")

    def __init__(self, parameter: Constant, coordinates: Triple) -> None:
        self._parameter, self._coordinates = parameter, _normalised(coordinates)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HessianPoint) and self.curve() == other.curve() and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(self._coordinates)

    def __iter__(self) -> Iterator[Constant]:
        return iter(self._coordinates)

    def __getitem__(self, i: int) -> Constant:
        return self._coordinates[i]

    def __bool__(self) -> bool:
        x, y, z = self
        return bool(z or x + y)

    def _repr_(self) -> str:
        return f"({' : '.join(map(str, self))}){generic_note(parameters_of(self._parameter.parent()))}"

    def _latex_(self) -> str:
        note = generic_note_latex(parameters_of(self._parameter.parent()))
        return rf"\left({' : '.join(map(latex, self))}\right){note}"

    def __neg__(self) -> "HessianPoint":
        return HessianPoint(self._parameter, opposite(self._coordinates))

    def __add__(self, other: Any) -> "HessianPoint":
        if isinstance(other, int | Integer) and other == 0:
            return self
        if not isinstance(other, HessianPoint):
            return NotImplemented
        if self.curve() != other.curve():
            raise ValueError(f"the points {excerpt(self)} and {excerpt(other)} lie on different curves")
        D, p, q = self._parameter, self._coordinates, other._coordinates
        total = HessianPoint(D, _sum(p, q))
        confirm(is_third_point(D, p, q, opposite(total._coordinates)), "the sum is opposite to the third point")
        return total

    __radd__ = __add__

    def __sub__(self, other: Any) -> "HessianPoint":
        return self + -other

    def __mul__(self, n: Any) -> "HessianPoint":
        if not isinstance(n, int | Integer | Rational) or n not in ZZ:
            raise TypeError(f"a point can be multiplied by an integer, not by {excerpt(repr(n))}")
        p = self._coordinates if n >= 0 else opposite(self._coordinates)
        total = self.curve().zero()._coordinates
        # Over an infinite field common factors would pile up, even for a point of finite order.
        grows = not self._parameter.parent().is_finite()
        digits = signed_digits(abs(int(n)), 2)
        for done, digit in enumerate(digits, 1):
            total = double(total)
            if digit:
                total = _sum(total, p if digit > 0 else opposite(p))
            if grows:
                total = _normalised(total)
                check_growth(list(total), len(digits) - done, 2)
        D, claim = self._parameter, "the multiple agrees with that on the Weierstrass model"
        confirm_at_a_sample(D.parent(), lambda image: is_multiple(image, D, abs(int(n)), p, total), claim)
        return HessianPoint(D, total)

    __rmul__ = __mul__

    def curve(self) -> "HessianCubic":
        r"""
        Return the cubic on which the point lies.

        EXAMPLES::

            sage: from sage_halphen import hessian_cubic
            sage: hessian_cubic(6)(1, 2, 3).curve()
            Hessian cubic x^3 + y^3 + z^3 = 6*x*y*z over Rational Field
        """
        return HessianCubic(self._parameter)

    def _weierstrass_coordinates(self) -> Triple:
        return weierstrass(self._parameter, self._coordinates)

    def weierstrass(self) -> Any:
        r"""
        Return the image on :meth:`HessianCubic.elliptic_curve`, where Sage has orders, heights and pairings.

        EXAMPLES::

            sage: from sage_halphen import hessian_cubic
            sage: P = hessian_cubic(6)(1, 2, 3)
            sage: P.weierstrass(), P.weierstrass().order()
            ((-14 : 49 : 1), +Infinity)
            sage: (7*P).weierstrass() == 7*P.weierstrass()
            True
        """
        return self.curve().elliptic_curve()(*self._weierstrass_coordinates())


class HessianCubic(Result):
    r"""
    A smooth cubic `x^3 + y^3 + z^3 = Dxyz`, with the zero `(1 : -1 : 0)`.

    Calling it with three coordinates, or with a point of its :meth:`elliptic_curve`, gives a point.

    EXAMPLES::

        sage: from sage_halphen import hessian_cubic
        sage: H = hessian_cubic(6)
        sage: H(2, 4, 6), H(H.elliptic_curve()(0, 0))
        ((1/3 : 2/3 : 1), (0 : -1 : 1))
    """

    _stored = ("parameter",)

    def __init__(self, parameter: Constant) -> None:
        self._parameter = parameter

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, HessianCubic) and is_same_ring(self._parameter.parent(), other._parameter.parent())
        return is_alike and super().__eq__(other)

    __hash__ = Result.__hash__

    def _right_side(self) -> Any:
        ring = self._parameter.parent()
        # Over ZZ, since building a ring of polynomials over Z/n would test n for primality.
        D = self._parameter.lift() if is_residue_ring(ring) else self._parameter
        return PolynomialRing(D.parent(), "x, y, z")({(1, 1, 1): D})

    def _repr_(self) -> str:
        ring = self._parameter.parent()
        return f"Hessian cubic x^3 + y^3 + z^3 = {self._right_side()} over {ring}{generic_note(parameters_of(ring))}"

    def _latex_(self) -> str:
        note = generic_note_latex(parameters_of(self._parameter.parent()))
        return f"x^{{3}} + y^{{3}} + z^{{3}} = {latex(self._right_side())}{note}"

    def __call__(self, *coordinates: Any) -> HessianPoint:
        D = self._parameter
        if len(coordinates) == 1 and isinstance(point := coordinates[0], EllipticCurvePoint):
            if point.curve() != self.elliptic_curve():
                raise ValueError(f"the point {excerpt(point)} is not on the curve that elliptic_curve() returns")
            c = D**2 + 3 * D + 9
            total = -point[0] / c
            x, z = (point[1] / c - 3 * total) / (D - 3), (point[2] - 3 * total) / (D - 3)
            confirm(is_on_cubic(D, p := (x, total - x - z, z)), "the image lies on the cubic")
            return HessianPoint(D, p)
        if len(coordinates) == 1 and isinstance(coordinates[0], list | tuple | HessianPoint):
            coordinates = tuple(coordinates[0])
        if len(coordinates) != 3:
            raise TypeError(f"a point has three coordinates, not {excerpt(coordinates)}")
        *_, x, y, z = values = common_field([D, *coordinates])
        if x.parent() is not D.parent():
            if not all(c in D.parent() for c in values) or x.parent().characteristic() != D.parent().characteristic():
                raise TypeError(f"the point lies over {excerpt(x.parent())}; give that ring to hessian_cubic")
            x, y, z = (D.parent()(c) for c in (x, y, z))
        if not _is_point((x, y, z)):
            raise ValueError(f"{excerpt((x, y, z))} is not a point: the coordinates have a common zero")
        if not is_on_cubic(D, (x, y, z)):
            raise ValueError(f"the point {excerpt((x, y, z))} is not on the curve")
        return HessianPoint(D, (x, y, z))

    def zero(self) -> HessianPoint:
        r"""
        Return the zero of the group.

        EXAMPLES::

            sage: from sage_halphen import hessian_cubic
            sage: hessian_cubic(6).zero()
            (1 : -1 : 0)
        """
        one = self._parameter.parent().one()
        return HessianPoint(self._parameter, (one, -one, one - one))

    def _invariants(self) -> list[Constant]:
        return invariants(self._parameter)

    def elliptic_curve(self) -> Any:
        r"""
        Return the curve `y^2 + (D + 6) xy + (D^2 + 3D + 9) y = x^3`, to which a linear map is an isomorphism.

        EXAMPLES::

            sage: from sage_halphen import hessian_cubic
            sage: hessian_cubic(6).elliptic_curve()
            Elliptic Curve defined by y^2 + 12*x*y + 63*y = x^3 over Rational Field
        """
        return EllipticCurve(self._parameter.parent(), self._invariants())


def hessian_cubic(D: Any, ring: Ring | None = None) -> HessianCubic:
    r"""
    Return the cubic `x^3 + y^3 + z^3 = Dxyz` with its group law.

    ``ring`` is an exact field of any characteristic, or ``Zmod(n)``; by default it is the field of ``D``.
    The law is complete: modulo a composite number no addition fails either. With parameters the answers are
    the generic ones.

    EXAMPLES::

        sage: from sage_halphen import hessian_cubic
        sage: H = hessian_cubic(6, GF(31)); H
        Hessian cubic x^3 + y^3 + z^3 = 6*x*y*z over Finite Field of size 31
        sage: H.elliptic_curve().cardinality() * H(1, 2, 3) == H.zero()
        True
        sage: hessian_cubic(3)
        Traceback (most recent call last):
        ...
        ValueError: the cubic is singular: D^3 = 27 for D = 3
    """
    if ring is not None and (ring not in Rings() or not ring.is_exact()):
        raise TypeError(f"expected an exact field or Zmod(n), not {excerpt(repr(ring))}")
    (D,) = common_field([D])
    if ring is not None:
        (D,) = common_field([convert(D, ring if is_residue_ring(ring) else ring.fraction_field())])
    if D**3 == 27:
        raise ValueError(f"the cubic is singular: D^3 = 27 for D = {excerpt(D)}")
    if not (D**3 - 27).is_unit():
        common = (D**3 - 27).lift().gcd(D.parent().characteristic())
        raise ValueError(f"the cubic is singular modulo {excerpt(common)}, which divides D^3 - 27")
    return HessianCubic(D)
