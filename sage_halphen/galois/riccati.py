"""Algebraic solutions of the Riccati equation, and the field ``k'`` that they are defined over."""

from typing import Any

from sage.all import PolynomialRing, factorial

from ..operators.core import Operator
from ..operators.reading import read_operator
from ..support.checks import confirm
from ..support.errors import integer_argument
from ..support.fields import constants_of, extend_constants
from ..support.modular import Reduction, holds_modulo_prime
from ..support.types import Field, OperatorSpec, Polynomial, RationalFunction
from .classification import Classification, Dihedral, Primitive, Reducible, classify, require_order
from .confirmation import confirm_kind
from .invariants import kovacic_sequence
from .klein_maps import primitive_map, standard_pullback
from .polynomial import MAX_DEGREE

_DEGREES = {"A4": 4, "S4": 6, "A5": 12}


def _coefficients(case: Classification) -> list[RationalFunction] | None:
    """Return the coefficients of the minimal polynomial, over the least field."""
    if isinstance(case, Reducible):
        u = case.families[0].riccati_solutions()[0]
        return [-u, u.parent().one()]
    if isinstance(case, Dihedral):
        centre = case.w + extend_constants(case.normal.shift, constants_of(case.w))
        return [centre**2 - case.phi, -2 * centre, centre.parent().one()]
    if not isinstance(case, Primitive):
        return None
    # The standard operator has a semi-invariant of value 1, which the shift of the pullback divides.
    m, shift = _DEGREES[case.kind], standard_pullback(case).shift
    functions = shift.parent()
    r, normalising = (extend_constants(f, functions.base_ring()) for f in (case.normal.r, case.normal.shift))
    S, sequence = kovacic_sequence(r, m, -m * (shift + normalising), functions.ring().one())
    confirm(not sequence[-1], "Kovacic's recurrence ends")
    # In Z = S (T - normalising) the polynomial has polynomial coefficients. One denominator serves all.
    moved = S * normalising
    ring = PolynomialRing(functions.ring(), "T")
    bottom, value = moved.denominator(), ring.zero()
    for j, P in enumerate(sequence[:-1]):
        value = value * ring([-moved.numerator(), bottom]) - P * bottom**j / factorial(j)
    return [c / (bottom**m * S ** (m - i)) for i, c in enumerate(value)]


def _solves_riccati(L: Operator, coefficients: list[RationalFunction], reduction: Reduction) -> bool:
    """Return whether, at a point, a monic polynomial divides its derivative along the Riccati equation."""
    jets = [reduction.jet(c, 2) for c in coefficients]
    P, slope = (reduction.ring([f[i] for f in jets]) for i in (0, 1))
    riccati = reduction.ring([reduction.polynomial(p)(reduction.point) for p in L.polynomials])
    return not (slope * riccati[2] - P.derivative() * riccati) % P


def _checked_case(L: Operator, max_degree: Any, function: str) -> Classification:
    require_order(L.order, function)
    case = classify(L, integer_argument(max_degree, "max_degree", 0))
    confirm_kind(case)
    return case


def riccati_polynomial(L: OperatorSpec, *, max_degree: Any = MAX_DEGREE) -> Polynomial | None:
    r"""
    Return the minimal polynomial of an algebraic `y'/y` of least degree, for a solution `y` of ``L``.

    INPUT:

    - ``L`` -- an operator of order 2, in any form that :func:`differential_operator` takes
    - ``max_degree`` -- as in :func:`galois_group`

    OUTPUT: a monic polynomial in ``T`` over `k'(x)`, irreducible over `\bar k(x)`, where `k'` is
    :func:`riccati_field`; or ``None`` if there is no Liouvillian solution. With parameters the answer is
    the generic one.

    EXAMPLES::

        sage: from sage_halphen import riccati_polynomial, standard_operator
        sage: riccati_polynomial("y'' = (x^2 + 3) y")
        T + (-x^2 - 1)/x
        sage: riccati_polynomial("4x y'' + 2y' = y")
        T^2 - 1/4/x
        sage: riccati_polynomial(standard_operator("A5")).degree()
        12
        sage: riccati_polynomial("y'' = x*y") is None
        True
    """
    operator, frame = read_operator(L)
    coefficients = _coefficients(_checked_case(operator, max_degree, "riccati_polynomial"))
    if coefficients is None:
        return None
    field = constants_of(coefficients[0])
    holds = holds_modulo_prime(field, lambda reduction: _solves_riccati(operator, coefficients, reduction))
    confirm(holds, "the roots of the polynomial solve the Riccati equation")
    embedding = frame.embedding.extension(field)
    public = [frame.function(c, embedding) for c in coefficients]
    name = next(name for name in ("T", "U", "T0") if name not in (frame.variable, *embedding.parameters))
    return PolynomialRing(public[0].parent(), name)(public)


def riccati_field(L: OperatorSpec, *, max_degree: Any = MAX_DEGREE) -> Field | None:
    r"""
    Return the field `k'` of the constants of :func:`riccati_polynomial`, of least degree over those of ``L``.

    It is the field `k` of ``L`` itself, except that it may have degree 2 for a diagonal group or for
    A4, and degree 3 for D2. `k` coerces into it.

    INPUT:

    - ``L`` -- an operator of order 2, in any form that :func:`differential_operator` takes
    - ``max_degree`` -- as in :func:`galois_group`

    OUTPUT: a field, or ``None`` if there is no Liouvillian solution. With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import riccati_field
        sage: riccati_field("y'' = y")
        Rational Field
        sage: riccati_field("y'' = y/(x^2 - 2)^2").polynomial()
        x^2 - 3
    """
    operator, frame = read_operator(L)
    case = _checked_case(operator, max_degree, "riccati_field")
    if isinstance(case, Reducible):
        field = case.families[0].field
    elif isinstance(case, Primitive):
        field = constants_of(primitive_map(case)) if case.kind == "A4" else operator.field
    elif isinstance(case, Dihedral):
        field = constants_of(case.w)
    else:
        return None
    return frame.embedding.extension(field).public_field
