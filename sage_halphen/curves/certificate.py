"""
The function whose derivative a Picard–Fuchs operator makes of its form.

It is large, and cancelling common factors in two variables would take most of the time. So all denominators
are kept as a polynomial in the parameters times a power of one polynomial in ``x``.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sage.all import lcm

from ..support.checks import confirm, exact_quotient
from ..support.fields import polynomials
from ..support.progress import progress
from ..support.types import Polynomial, RationalFunction
from .connection import Connection
from .cyclic import Derivatives, cleared, primitive_row
from .functions import Function
from .lattices import Vector, content, times
from .publishing import Publisher


@dataclass(frozen=True)
class _Quotient:
    """``vector / (scalar * poles^power)``, with no fraction in the coefficients."""

    vector: Vector
    scalar: Polynomial
    power: int


class _Arithmetic:
    """Computes with the functions whose poles lie above those of some given ones."""

    def __init__(self, connection: Connection, functions: Sequence[Function]) -> None:
        curve = connection.curve
        self.ring, self.variable = polynomials(curve.field.ring()), curve.field.ring().gen(connection.index)
        self._monic = curve.branch_points
        for f in functions:
            extra = exact_quotient(f.denominator, content([f.denominator.derivative()], f.denominator))
            self._monic *= exact_quotient(extra, content([self._monic], extra))
        (self.poles,), self._scale = self._without_fractions([self._monic])
        self._cofactor = exact_quotient(self._monic, curve.branch_points) * self._scale
        self._matrices = []
        for pairings in (curve.slopes, connection.pairings):
            flat, scalar = self._without_fractions(
                [p * self._cofactor for row in pairings for p in times(row, curve.dual_basis)]
            )
            self._matrices.append(([flat[i : i + curve.degree] for i in range(0, len(flat), curve.degree)], scalar))

    def _without_fractions(self, vector: Vector) -> tuple[Vector, Polynomial]:
        scalar = self.ring.base_ring()(lcm([c.denominator() for p in vector for c in p]))
        return [self.ring([cleared(c, scalar) for c in p]) for p in vector], scalar

    def quotient(self, f: Function) -> _Quotient:
        power, multiple = 0, self._monic.parent().one()
        while multiple % f.denominator:
            power, multiple = power + 1, multiple * self._monic * self._scale
        cofactor = exact_quotient(multiple, f.denominator)
        return _Quotient(*self._without_fractions([p * cofactor for p in f.vector]), power)

    def _in_lowest_terms(self, vector: Vector, scalar: Polynomial, power: int) -> _Quotient:
        scalar, *flat = primitive_row([scalar, *(c for p in vector for c in p)])
        entries = iter(flat)
        return _Quotient([self.ring([next(entries) for _ in range(p.degree() + 1)]) for p in vector], scalar, power)

    def combination(self, terms: Sequence[tuple[Polynomial, _Quotient]], bottom: Polynomial | int = 1) -> _Quotient:
        """Return a sum of multiples, divided by ``bottom``."""
        scalar, power = lcm([f.scalar for _, f in terms]), max(f.power for _, f in terms)
        factors = [self.poles ** (power - f.power) * (c * exact_quotient(scalar, f.scalar)) for c, f in terms]
        return self._in_lowest_terms(times(factors, [f.vector for _, f in terms]), scalar * bottom, power)

    def derivative(self, f: _Quotient, by_parameter: bool) -> _Quotient:
        def slope(p: Polynomial) -> Polynomial:
            return self.ring([c.derivative(self.variable) for c in p]) if by_parameter else p.derivative()

        rows, scalar = self._matrices[by_parameter]
        rate, bottom = primitive_row([slope(self.ring(f.scalar))[0], f.scalar])
        moved = (self.poles * rate + slope(self.poles) * (bottom * f.power)) * scalar
        pairs = zip(f.vector, times(f.vector, rows), strict=True)
        vector = [(slope(p) * (self.poles * scalar) + q) * bottom - p * moved for p, q in pairs]
        return self._in_lowest_terms(vector, f.scalar * bottom * scalar, f.power + 1)


def certificate(
    publisher: Publisher, connection: Connection, derivatives: Derivatives, f: Function, exact: Function
) -> RationalFunction:
    """
    Return ``g`` with ``L(f) = dg/dx``, where ``f dx`` is ``d(exact)`` plus the class that ``derivatives`` start from.

    The identity is checked by differentiating ``f`` and ``g`` themselves, without any reduction.
    """
    functions = [f, exact, *map(connection.exact_part, derivatives.keys)]
    arithmetic, coefficients = _Arithmetic(connection, functions), derivatives.coefficients
    form, primitive, *parts = map(arithmetic.quotient, functions)
    one = coefficients[0].parent().one()
    left, right = (arithmetic.combination([(coefficients[0], g)]) for g in (form, primitive))
    for k, a in progress(enumerate(coefficients[1:]), "certificate", len(coefficients) - 1):
        step = arithmetic.combination(
            list(zip(derivatives.vectors[k], parts, strict=True)), derivatives.denominators[k]
        )
        primitive = arithmetic.combination([(one, arithmetic.derivative(primitive, True)), (one, step)])
        form = arithmetic.derivative(form, True)
        left, right = (
            arithmetic.combination([(one, total), (a, g)]) for total, g in ((left, form), (right, primitive))
        )
    error = arithmetic.combination([(one, left), (-one, arithmetic.derivative(right, False))])
    confirm(not any(error.vector), "the derivative of the certificate is the operator applied to the form")
    return publisher.large_function(right.vector, [(arithmetic.ring(right.scalar), 1), (arithmetic.poles, right.power)])
