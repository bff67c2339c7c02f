"""Continued fractions at infinity, and Hermite–Padé approximants."""

from collections.abc import Sequence
from typing import Any

from sage.all import Infinity, PolynomialRing, matrix
from sage.rings.power_series_ring_element import PowerSeries
from sage.structure.element import get_coercion_model

from ...support.checks import confirm
from ...support.errors import excerpt, integer_argument
from ..lattices import Vector
from ..legend import AnnotatedList, legend
from ..reading import CurveSpec
from .expansion import Expansion
from .functions import AlgebraicFunction
from .verification import are_quotients


def _quotients(expansion: Expansion, order: int, count: int) -> Vector:
    """Return at most ``count`` partial quotients that the series up to ``O(x^-order)`` fixes."""
    length = order - expansion.branch.lowest
    terms = expansion.terms(length)
    top, bottom = terms.reverse(length - 1) if terms else terms, terms.parent().gen() ** (order - 1)
    found: Vector = []
    degree, whole = 0, (top, bottom)
    while bottom and len(found) < count:
        degree += top.degree() - bottom.degree() if found else 0
        if 2 * degree >= order:
            break
        quotient, rest = top.quo_rem(bottom)
        found.append(quotient)
        top, bottom = bottom, rest
    confirm(are_quotients(found, *whole), "the continued fraction approximates the series")
    return found


def continued_fraction_at_infinity(
    P: CurveSpec,
    terms: int,
    *,
    start: Any = None,
    branch: Any = None,
    modulus: Any = None,
    x: Any = None,
    y: Any = None,
) -> Vector:
    r"""
    Return the first partial quotients `a_i` of a branch `a_0 + 1/(a_1 + 1/(a_2 + \dots))` at infinity.

    They are polynomials. There are fewer than ``terms`` only if the branch is a rational function. It must be a series
    in `1/x`, and is chosen as by :func:`algebraic_series` with ``point=oo``. With parameters they are the generic ones.

    EXAMPLES::

        sage: from sage_halphen import continued_fraction_at_infinity
        sage: continued_fraction_at_infinity(sqrt(x^2 + 1), 4)
        [x, 2*x, 2*x, 2*x]
        sage: continued_fraction_at_infinity("y^3 = x^3 + 1", 4)
        [x, 3*x^2, x, 9/2*x^2]
    """
    terms = integer_argument(terms, "terms", 1)
    function = AlgebraicFunction(P, x, y, Infinity, start)
    expansion = Expansion(function, branch, modulus)
    if expansion.branch.ramification > 1:
        raise ValueError("this branch is ramified at infinity, so it has no continued fraction there")
    degree, height = len(function.equation) - 1, max(p.degree() for p in function.equation)
    order = 2 * terms + 2
    while True:
        found = _quotients(expansion, order, terms)
        # By Liouville's inequality, only a rational branch is that close to a convergent.
        size = sum(max(a.degree(), 0) for a in found)
        if len(found) == terms or order > 2 * degree * (size + height + 1):
            found = [expansion.public(a, function.reading.x) for a in found]
            return AnnotatedList(found) if legend(found[0].base_ring()) else found
        order *= 2


def hermite_pade(series: Sequence[Any], degrees: Sequence[int]) -> Vector:
    r"""
    Return polynomials `p_i` of degrees at most `d_i`, not all zero, with `\sum p_i f_i = O(x^N)`.

    Here `N + 1` is the number `\sum (d_i + 1)` of their coefficients, and the series `f_i` must be known that far.
    Among the solutions this one falls furthest below the bounds; its last nonzero polynomial is monic. For ``[f, -1]``
    it is the denominator and the numerator of a Padé approximant. With parameters it is the generic one.

    EXAMPLES::

        sage: from sage_halphen import algebraic_series, hermite_pade
        sage: f = algebraic_series("y = 1 + x y^2", 10)
        sage: hermite_pade([f, -1], [2, 1])
        [-1/2*x^2 + 3/2*x - 1/2, x - 1/2]
        sage: hermite_pade([1, f, f^2], [2, 2, 2])
        [1, -1, x]
    """
    if not isinstance(series, list | tuple) or not any(isinstance(f, PowerSeries) for f in series):
        raise TypeError(f"expected a list of power series, not {excerpt(repr(series))}")
    if not isinstance(degrees, list | tuple) or len(degrees) != len(series) or len(series) < 2:
        raise ValueError("expected at least two series, and a list with one degree for each")
    bounds = [integer_argument(d, "a degree", 0) for d in degrees]
    parent, order = get_coercion_model().common_parent(*series), sum(bounds) + len(bounds) - 1
    if not parent.base_ring().is_exact():
        raise TypeError(f"the coefficients must be exact, not in {excerpt(parent.base_ring())}")
    if (known := min(parent(f).prec() for f in series)) < order:
        raise ValueError(f"these degrees need {order} terms of each series, and one has only {known}")
    ring = PolynomialRing(parent.base_ring().fraction_field(), parent.variable_name())
    column = matrix(ring, [[ring(parent(f).polynomial()).truncate(order)] for f in series])
    shifts = [max(bounds) - d for d in bounds]
    basis = column.minimal_approximant_basis(order, shifts=shifts)
    best = min(zip(basis.row_degrees(shifts), range(len(bounds)), strict=True))[1]
    lead = next(p for p in reversed(basis[best]) if p).leading_coefficient()
    found = [p * ~lead for p in basis[best]]
    error = sum(p.multiplication_trunc(f, order) for p, f in zip(found, column.list(), strict=True))
    confirm(not error and all(p.degree() <= d for p, d in zip(found, bounds, strict=True)), "this is an approximant")
    return found
