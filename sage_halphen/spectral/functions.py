"""The field of elliptic functions, the group law of its torus, and expansions of ``wp``."""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

from sage.all import QQ, ZZ, NumberFields
from sage.structure.element import Expression as SymbolicExpression

from ..operators.coefficients import common_functions
from ..support.checks import exact_quotient
from ..support.constants import Constants, constants, embedded_number_field, layers, public_parameter_field
from ..support.errors import excerpt
from ..support.results import register, stored_as
from ..support.types import Constant, Field, Polynomial, Ring
from .quotients import VARIABLES, CurveFunction, CurveFunctions, flat_ring, leading, transfer
from .text import read_elliptic_text

#: The values of ``wp`` and ``wp'``, or ``None`` for a point of the lattice.
Point = tuple[Any, Any] | None


class EllipticFunction(CurveFunction):
    """A rational function of ``wp`` and ``wpp``."""

    def derivative(self) -> "EllipticFunction":
        """Return the derivative in ``x``."""
        field, top, bottom = self.parent(), self.top, self.bottom
        wp, wpp, second = field.wp, field.wpp, field.second_derivative
        slope = top.derivative(wp) * wpp * second.bottom + top.derivative(wpp) * second.top
        if bottom.degree(wp) == 0:
            return field.quotient_of(slope, bottom * second.bottom)
        radical, rate = logarithmic_derivative_parts(bottom, wp)
        return field.quotient_of(slope * radical - top * rate * wpp * second.bottom, bottom * radical * second.bottom)

    def is_constant(self) -> bool:
        """Return whether the function is free of ``x``."""
        return self.names().isdisjoint(("wp", "wpp"))

    def at(self, point: tuple["EllipticFunction", "EllipticFunction"]) -> "EllipticFunction":
        """Return the function with the coordinates of a point in place of ``wp`` and ``wpp``."""
        field = self.parent()
        even, odd = (self.top.coefficient({field.wpp: i}) for i in (0, 1))
        even, odd, bottom = (field.substituted(p, field.wp, point[0]) for p in (even, odd, self.bottom))
        return (even + odd * point[1]) / bottom

    def leading_term(self) -> tuple[int, "EllipticFunction"]:
        """Return the order of the pole at 0, and the coefficient of the monomial in ``wp``, ``wpp`` that has it."""
        field, wp = self.parent(), self.parent().wp
        parts = ((i, self.top.coefficient({field.wpp: i})) for i in (0, 1))
        order, part = max((2 * p.degree(wp) + 3 * i, p) for i, p in parts if p)
        return order - 2 * self.bottom.degree(wp), field.quotient_of(leading(part, wp), leading(self.bottom, wp))

    def constant_term(self) -> "EllipticFunction":
        """Return the constant that is left at 0 when monomials in ``wp`` and ``wpp`` have taken away the pole."""
        (wp, wpp), rest = self.parent().gens(), self
        while rest and (term := rest.leading_term())[0] >= 2:
            order, c = term
            rest -= c * wpp ** (order % 2) * wp ** (order // 2 - order % 2)
        return term[1] if rest and term[0] == 0 else self.parent().zero()

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("EllipticFunction", {"field": self.parent(), "top": self.top, "bottom": self.bottom})


def logarithmic_derivative_parts(p: Polynomial, variable: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the denominator and the numerator of ``p'/p``, in lowest terms."""
    derivative = p.derivative(variable)
    repeated = p.gcd(derivative)
    return exact_quotient(p, repeated), exact_quotient(derivative, repeated)


class EllipticFunctions(CurveFunctions):
    """The functions of ``wp`` and ``wpp``. For them ``lam``, ``mu`` and ``k`` are constants."""

    Element = EllipticFunction

    def __init__(self, g2: Polynomial, g3: Polynomial, denominator: Polynomial) -> None:
        self.wpp, self.mu, self.k, self.lam, self.wp = g2.parent().gens()[: len(VARIABLES)]
        self._data = g2, g3, denominator
        super().__init__(denominator * (self.wpp**2 - 4 * self.wp**3) + g2 * self.wp + g3, self.wpp)
        self.invariants: tuple[Any, Any] = self.quotient_of(g2, denominator), self.quotient_of(g3, denominator)
        self.g2, self.g3 = self.invariants
        self.second_derivative = self.quotient_of(6 * denominator * self.wp**2 - g2 / 2, denominator)
        self.cubic = self(self.wpp**2)
        if self.g2**3 == 27 * self.g3**2:
            raise ValueError(
                f"the cubic with g2 = {excerpt(self.g2)} and g3 = {excerpt(self.g3)} is singular, so there is no "
                "lattice; choose invariants with g2^3 != 27*g3^2"
            )

    def _repr_(self) -> str:
        return f"Field of elliptic functions with g2 = {self.g2}, g3 = {self.g3}"

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("EllipticFunctions", {"invariants": self._data})

    def gens(self) -> tuple[EllipticFunction, EllipticFunction]:
        """Return ``wp`` and ``wpp``."""
        return self(self.wp), self(self.wpp)

    def require_numbers(self, purpose: str) -> None:
        """Raise ``ValueError`` if there are parameters."""
        if "pi" in self.parameters:
            raise ValueError(f"{purpose} need algebraic invariants and coefficients; give a decimal in place of pi")
        if self.parameters:
            names = ", ".join(self.parameters)
            raise ValueError(f"{purpose} need an operator without parameters; give {names} a value")

    def differentiate(self, f: EllipticFunction) -> EllipticFunction:
        """Return the derivative of ``f`` in ``x``."""
        return f.derivative()

    def named(self, name: str) -> CurveFunction:
        """Return a variable, or the value of ``g2`` or ``g3``."""
        return getattr(self, name) if name in ("g2", "g3") and name not in self.parameters else super().named(name)

    def _has_invariants_of(self, other: "EllipticFunctions") -> bool:
        return tuple(self(g.top) / self(g.bottom) for g in other.invariants) == self.invariants

    def _element_constructor_(self, value: Any) -> CurveFunction:
        if isinstance(value, EllipticFunction) and not value.is_constant():
            if not self._has_invariants_of(value.parent()):
                raise TypeError(f"{excerpt(value)} belongs to a lattice with other invariants")
        elif isinstance(value, str):
            (value,) = read_elliptic_text(value, is_operator=False)
        elif isinstance(value, SymbolicExpression):
            (value,) = common_functions([value], "wp")
        return super()._element_constructor_(value)

    def _coerce_map_from_(self, other: Field) -> bool:
        if not isinstance(other, EllipticFunctions):
            return super()._coerce_map_from_(other)
        return super()._coerce_map_from_(other.ring) and self._has_invariants_of(other)

    def _pushout_(self, other: Ring) -> "EllipticFunctions | None":
        """Return this field with the numbers and the parameters of ``other`` too; Sage's coercion asks for it."""
        numbers, names = layers(other.ring if isinstance(other, EllipticFunctions) else other)
        if numbers is not ZZ and numbers not in NumberFields() or not {"x", "Dx"}.isdisjoint(names):
            return None
        parameters = sorted({*self.parameters, *names} - set(VARIABLES))
        if self.numbers.has_coerce_map_from(numbers):
            numbers = self.numbers
        elif not numbers.has_coerce_map_from(self.numbers):
            numbers, _ = embedded_number_field([constants(K).embedding.value for K in (self.numbers, numbers)])
        ring = flat_ring(numbers, (*VARIABLES, *parameters), "lex")
        return elliptic_functions(*(transfer(p, ring) for p in self._data))

    @cached_property
    def constants(self) -> Constants:
        """The numbers and parameters, as a field that can be extended by roots."""
        return constants(public_parameter_field(self.numbers, self.parameters))

    def internal(self, c: Polynomial) -> Constant:
        """Return a polynomial in the parameters as an element of the field of ``constants``."""
        if c.is_constant():
            return self.constants.embedding.field(self.numbers(c.constant_coefficient()))
        return self.constants.to_internal(
            self.constants.embedding.public_field.ring()(transfer(c, self.public_ring(())))
        )

    def external(self, c: Constant) -> EllipticFunction:
        """Undo :meth:`internal`."""
        return self(self.constants.embedding.public(c)) if c else self.zero()


_fields: dict[tuple[Any, ...], EllipticFunctions] = {}


def elliptic_functions(g2: Polynomial, g3: Polynomial, denominator: Polynomial) -> EllipticFunctions:
    """Return the one field with the invariants ``g2/denominator`` and ``g3/denominator`` of a flat ring."""
    key = g2.parent(), g2, g3, denominator
    if key not in _fields:
        _fields[key] = EllipticFunctions(g2, g3, denominator)
    return _fields[key]


@cache
def plain_fractions(numbers: Field, parameters: tuple[str, ...]) -> CurveFunctions:
    """Return a field for computing with constants before the invariants are known."""
    ring = flat_ring(numbers, (*VARIABLES, *parameters), "lex")
    return CurveFunctions(ring.gen(), ring.gen())


register("EllipticFunctions", lambda state: elliptic_functions(*state["invariants"]))
register("EllipticFunction", lambda state: state["field"].quotient_of(state["top"], state["bottom"]))


def opposite(P: tuple[Any, Any]) -> tuple[Any, Any]:
    """Return the point ``-P``."""
    return P[0], -P[1]


def chord(P: tuple[Any, Any], Q: tuple[Any, Any], g2: Constant) -> tuple[tuple[Any, Any], Any]:
    """Return ``P + Q``, which must be no lattice point, and ``zeta(P + Q) - zeta(P) - zeta(Q)``."""
    slope = (12 * P[0] ** 2 - g2) / (2 * P[1]) if P[0] == Q[0] else (P[1] - Q[1]) / (P[0] - Q[0])
    X = slope**2 / 4 - P[0] - Q[0]
    return (X, -Q[1] - slope * (X - Q[0])), slope / 2


def difference(P: Point, Q: Point, g2: Constant) -> tuple[Any, Any]:
    """Return ``P - Q`` for distinct points."""
    if P is None or Q is None:
        return P or opposite(Q)  # type: ignore[arg-type]
    return chord(P, opposite(Q), g2)[0]


def convolution(first: Sequence[Any], second: Sequence[Any], zero: Any) -> Any:
    """Return the sum of ``first[i] * second[-1 - i]``."""
    return sum((a * b for a, b in zip(first, reversed(second), strict=False) if a and b), zero)


def wp_series(point: Point, g2: Constant, g3: Constant, terms: int) -> list[Constant]:
    """Return the first coefficients of ``wp(point + t)``, from ``t^0``, or at the origin from ``t^-2``."""
    zero = g2.parent().zero()
    if point is None:
        w = [zero + 1, zero, zero, zero, g2 * QQ((1, 20)), zero, g3 * QQ((1, 28))]
        for j in range(len(w), terms):
            w.append(convolution(w[1:], w[1:], zero) * QQ((6, (j + 1) * (j - 6))))
    else:
        w = [point[0], point[1], 3 * point[0] ** 2 - g2 * QQ((1, 4))]
        for j in range(len(w), terms):
            w.append(convolution(w[:-1], w[:-1], zero) * QQ((6, j * (j - 1))))
    return w[:terms]


def phi_series(value: Any, slope: Any, w: Sequence[Any], wp_alpha: Any) -> list[Any]:
    """Return the Taylor series of a solution of ``y'' = (2 wp(x) + wp(alpha)) y``, given that of ``wp(x)``."""
    y = [value, slope]
    for j in range(2, len(w)):
        y.append((2 * convolution(w, y[:-1], value.parent().zero()) + wp_alpha * y[-2]) * QQ((1, j * (j - 1))))
    return y
