"""The conversion of numbers, Weierstrass cubics and their points, made once at the public function."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from sage.all import QQ, ZZ, NumberFields, PolynomialRing, Zmod
from sage.rings.finite_rings.integer_mod_ring import IntegerModRing_generic
from sage.rings.number_field.number_field_ideal import NumberFieldIdeal
from sage.schemes.elliptic_curves.ell_generic import EllipticCurve_generic
from sage.schemes.elliptic_curves.ell_point import EllipticCurvePoint
from sage.structure.element import Element, Expression, RingElement, get_coercion_model

from ..curves.reading import read_curve
from ..operators.coefficients import common_quotients
from ..support.constants import layers, public_parameter_field
from ..support.errors import excerpt, integer_argument
from ..support.fields import terms_of
from ..support.types import Constant, Ring

#: The coefficients ``a1, a2, a3, a4, a6`` of ``y^2 + a1 xy + a3 y = x^3 + a2 x^2 + a4 x + a6``.
Invariants: TypeAlias = Sequence[Constant]

#: A positive integer, or a nonzero integral ideal of a number field.
Modulus: TypeAlias = Any


def is_residue_ring(ring: Ring) -> bool:
    """Return whether ``ring`` is some ``Z/n``. Asking Sage whether that is a field would start a primality proof."""
    return isinstance(ring, IntegerModRing_generic)


def is_same_ring(first: Ring, second: Ring) -> bool:
    """Return whether two rings are one. A finite ring that another version of Sage saved only coerces to its twin."""
    return bool(first == second or (first.has_coerce_map_from(second) and second.has_coerce_map_from(first)))


def parameters_of(ring: Ring) -> list[str]:
    """Return the names of the variables in a ring of constants."""
    return layers(ring)[1]


def _read_together(values: Sequence[Any]) -> list[Constant]:
    """Return text, symbolic expressions, and numbers or polynomials of characteristic zero, in one ring."""
    quotients, radicals = common_quotients(values, "x")
    if radicals:
        raise TypeError(f"{excerpt(values)} are not rational in the parameters; give the radical a name of its own")
    names = sorted({str(v) for pair in quotients for p in pair for v in p.variables()})
    if not names:
        return [top.constant_coefficient() / bottom.constant_coefficient() for top, bottom in quotients]
    ring = PolynomialRing(quotients[0][0].base_ring(), names)
    fractions = [ring(top) / ring(bottom) for top, bottom in quotients]
    return list(map(ring, fractions)) if all(ring(f.denominator()).is_constant() for f in fractions) else fractions


def _is_loose(value: Any) -> bool:
    return isinstance(value, Expression) or not isinstance(value, Element)


def common_ring(values: Sequence[Any]) -> list[Constant]:
    """Return numbers as elements of one exact ring."""
    for value in values:
        is_exact = _is_loose(value) or (isinstance(value, RingElement) and value.parent().is_exact())
        if isinstance(value, bool | float | complex) or not is_exact:
            raise TypeError(f"expected an exact number, not {excerpt(value)}")
    elements = [ZZ(c) if isinstance(c, int) else c for c in values]
    if loose := list(filter(_is_loose, elements)):
        read = iter(_read_together(loose))
        elements = [next(read) if _is_loose(c) else c for c in elements]
    # A fraction belongs to every ring in which its denominator is a unit, though Sage has no coercion for that.
    finite = [c for c in elements if c.parent().characteristic()]
    try:
        ring = get_coercion_model().common_parent(*(c for c in elements if not finite or c.parent() is not QQ))
        return [convert(c, ring) for c in elements]
    except TypeError:
        if finite:
            raise TypeError(f"{excerpt(elements)} do not lie in one ring; convert them to one") from None
        return _read_together(elements)


def convert(value: Constant, ring: Ring) -> Constant:
    """Return ``value`` in ``ring``."""
    try:
        return ring(value)
    except ZeroDivisionError:
        raise ValueError(f"the denominator of {excerpt(value)} is not invertible in {excerpt(ring)}") from None


def common_field(values: Sequence[Any]) -> list[Constant]:
    """Return numbers as elements of one field, or of one ring ``Z/n``."""
    elements = common_ring(values)
    ring = elements[0].parent()
    if is_residue_ring(ring):
        return elements
    if not ring.is_integral_domain():
        raise TypeError(f"expected numbers in a field or modulo an integer, not in {excerpt(ring)}")
    return [ring.fraction_field()(c) for c in elements]


def b_invariants(a: Invariants) -> tuple[Constant, Constant, Constant, Constant]:
    """Return ``b2, b4, b6, b8``, over any ring."""
    a1, a2, a3, a4, a6 = a
    b2, b4, b6 = a1**2 + 4 * a2, a1 * a3 + 2 * a4, a3**2 + 4 * a6
    return b2, b4, b6, b2 * a6 - a1 * a3 * a4 + a2 * a3**2 - a4**2


def discriminant(a: Invariants) -> Constant:
    """Return the discriminant, over any ring."""
    b2, b4, b6, b8 = b_invariants(a)
    return 9 * b2 * b4 * b6 - b2**2 * b8 - 8 * b4**3 - 27 * b6**2


def lies_on(a: Invariants, x: Constant, y: Constant) -> bool:
    """Return whether the point satisfies the equation."""
    return bool(y * (y + a[0] * x + a[2]) == ((x + a[1]) * x + a[3]) * x + a[4])


def _from_equation(curve: Any) -> list[Constant]:
    if isinstance(curve, str) and re.fullmatch(r"\d+\.?[a-z]+\d+", curve):
        raise ValueError(f"for a label, give EllipticCurve({excerpt(repr(curve))})")
    reading = read_curve(curve)
    top, bottom = reading.public[0]
    field = public_parameter_field(top.base_ring(), reading.parameters)
    names = top.parent().variable_names()
    terms: dict[tuple[int, int], Constant] = {}
    if bottom.is_constant() and not reading.radicals:
        for exponents, c in terms_of(top):
            power = dict(zip(names, exponents, strict=True))
            key = power[reading.x], power[reading.ordinates[0]]
            factors = (field(name) ** power[name] for name in reading.parameters)
            terms[key] = terms.get(key, 0) + field(c) * field.prod(factors)
    cube, square = -terms.pop((3, 0), 0), terms.pop((0, 2), 0)
    places = [(1, 1), (2, 0), (0, 1), (1, 0), (0, 0)]
    if not square or cube != square or not set(terms) <= set(places):
        raise ValueError(
            f"{excerpt(curve)} is not of the form y^2 + a1 xy + a3 y = x^3 + a2 x^2 + a4 x + a6; "
            "Sage's EllipticCurve and Jacobian bring other cubics to it"
        )
    return [field(terms.get(place, 0)) / square * (1 if place[1] else -1) for place in places]


def read_invariants(curve: Any) -> list[Constant]:
    """Return the coefficients of a smooth cubic: a curve of Sage, two or five coefficients, or an equation."""
    if isinstance(curve, EllipticCurve_generic):
        return common_field(curve.a_invariants())
    if not isinstance(curve, list | tuple):
        a = _from_equation(curve)
    elif len(curve) in (2, 5):
        a = common_field([0, 0, 0, *curve][-5:])
    else:
        raise ValueError(f"a curve has the coefficients [a4, a6] or [a1, a2, a3, a4, a6], not {excerpt(curve)}")
    if not discriminant(a):
        raise ValueError(f"the cubic {excerpt(curve)} is singular: its discriminant is 0")
    return a


def read_point(curve: Any, point: Any) -> tuple[list[Constant], Constant, Constant]:
    """Return the coefficients of a curve and an affine point on it, in one ring; a point of Sage may come alone."""
    if point is None:
        if not isinstance(curve, EllipticCurvePoint):
            raise TypeError(f"expected a point of an elliptic curve, or a curve and a point, not {excerpt(curve)}")
        curve, point = curve.curve(), curve
    if isinstance(point, EllipticCurvePoint):
        if not point[2].is_unit():
            raise ValueError(f"the point {excerpt(point)} is at infinity; give an affine point")
        point = point[0] / point[2], point[1] / point[2]
    if not isinstance(point, list | tuple) or len(point) != 2:
        raise TypeError(f"a point is a pair (x, y), not {excerpt(point)}")
    *a, x, y = common_field([*read_invariants(curve), *point])
    if not discriminant(a):
        raise ValueError(f"the cubic {excerpt(curve)} is singular over {excerpt(x.parent())}")
    if not lies_on(a, x, y):
        raise ValueError(f"the point {excerpt((x, y))} is not on the curve")
    return a, x, y


def read_modulus(ring: Ring, modulus: Any) -> Modulus:
    """Return a positive integer for numbers in ``ZZ``, ``QQ`` or ``Z/n``, and an ideal for those in a number field."""
    if ring in (ZZ, QQ) or is_residue_ring(ring):
        number = ZZ(integer_argument(modulus, "the modulus", 1))
        if ring.characteristic() % number:
            raise ValueError(f"the modulus {excerpt(number)} does not divide {excerpt(ring.characteristic())}")
        return number
    if ring not in NumberFields():
        raise TypeError(f"numbers in {excerpt(ring)} cannot be reduced; use QQ or a number field")
    if not isinstance(modulus, NumberFieldIdeal) and (isinstance(modulus, str) or modulus not in ring):
        raise TypeError(f"the modulus must be an integer or an ideal of {excerpt(ring)}, not {excerpt(modulus)}")
    ideal = ring.ideal(modulus)
    if ideal.is_zero() or not ideal.is_integral():
        raise ValueError(f"the modulus must be nonzero and integral, not {excerpt(modulus)}")
    return ideal


def reduction(modulus: Modulus) -> Callable[[Constant], Constant]:
    """Return the map to the residues, which refuses a denominator that is not prime to the modulus."""
    if not isinstance(modulus, NumberFieldIdeal):
        return lambda c: convert(c, Zmod(modulus))
    field = modulus.number_field()
    integers = field.maximal_order()
    residues = integers.quotient(modulus, "r")

    def reduce(c: Constant) -> Constant:
        c = field(c)
        if not c.is_integral():
            denominator = c.denominator_ideal()
            if not denominator.is_coprime(modulus):
                raise ValueError(f"the denominator of {excerpt(c)} is not invertible modulo {excerpt(modulus)}")
            c *= denominator.element_1_mod(modulus)
        return residues(integers(c))

    return reduce
