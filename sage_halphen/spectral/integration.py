"""Integration of elliptic functions, and linear relations among operators, without factoring a denominator."""

from typing import Any

from ..support.checks import confirm, exact_quotient
from ..support.types import OrePolynomial, Polynomial
from .algebra import operators_over
from .functions import EllipticFunction, logarithmic_derivative_parts
from .quotients import leading


class Span:
    """The span of some operators over the constants. Each carries a label, which is combined as it is."""

    def __init__(self) -> None:
        self._pivots: dict[tuple[int, int], tuple[Any, OrePolynomial, Any]] = {}

    def insert(self, vector: OrePolynomial, label: Any) -> Any:
        """Add a vector and return ``None``; or, if it is in the span, return the label of the relation."""
        while vector:
            order, lead = vector.leading_coefficient().leading_term()
            key = vector.degree(), order
            if key not in self._pivots:
                self._pivots[key] = lead, vector, label
                return None
            pivot, other, other_label = self._pivots[key]
            ratio = lead / pivot
            vector, label = vector - ratio * other, label - ratio * other_label
        return label


def _reduce(f: EllipticFunction, bottom: Polynomial) -> tuple[EllipticFunction, EllipticFunction]:
    """
    Return ``(g, r)`` with ``f = g' + r``, where ``bottom`` is a denominator of ``f`` and of ``g``.

    ``r`` is linear in ``f``, and zero if ``f`` has such an integral. The numerator of ``g`` is found
    from its highest power of ``wp`` down.
    """
    field, wp = f.parent(), f.parent().wp
    radical, rate = logarithmic_derivative_parts(bottom, wp)
    cubic, scale = field.cubic.top, field.cubic.bottom

    def odd_image(p: Polynomial) -> Polynomial:
        return (p.derivative(wp) * radical - p * rate) * scale

    def even_image(p: Polynomial) -> Polynomial:
        return (p.derivative(wp) * radical - p * rate) * cubic + p * radical * cubic.derivative(wp) / 2

    top, primitive, remainder = f.top * exact_quotient(bottom, f.bottom) * radical * scale, field.zero(), field.zero()
    for odd, image, shift in ((0, even_image, radical.degree(wp) + 2), (1, odd_image, radical.degree(wp) - 1)):
        rest, found, unit = top.coefficient({field.wpp: odd}), field.ring.zero(), field.ring.one()
        for m in reversed(range(rest.degree(wp) - shift + 1 if rest else 0)):
            if (odd and m == bottom.degree(wp)) or not (c := rest.coefficient({wp: m + shift})):
                continue
            multiple = image(wp**m)
            if (pivot := leading(multiple, wp)).is_constant():
                c *= ~pivot.lc()
            else:
                rest, found, unit = rest * pivot, found * pivot, unit * pivot
            rest, found = rest - c * multiple, found + c * wp**m
        primitive += field.quotient_of(found * field.wpp ** (1 - odd), bottom * unit)
        remainder += field.quotient_of(rest * field.wpp**odd, bottom * radical * scale * unit)
    return primitive, remainder


def integral(f: EllipticFunction) -> EllipticFunction:
    """Return an integral of a function that is known to have an elliptic one."""
    primitive, remainder = _reduce(f, f.bottom)
    confirm(not remainder, "a coefficient of a commutator is a derivative")
    return primitive


def modulo_derivatives(f: EllipticFunction) -> tuple[EllipticFunction, EllipticFunction]:
    """Return the constants with ``f = a + b wp + g'``, for a function without residues."""
    field, span = f.parent(), Span()
    for g, label in ((field.one(), field.one()), (field(field.wp), field(field.wp)), (f, field.zero())):
        relation = span.insert(operators_over(field)([_reduce(g, f.bottom)[1]]), -label)
    confirm(relation is not None, "an elliptic function is free of residues")
    return relation.coefficient(field.wp, 0), relation.coefficient(field.wp, 1)
