"""The conversion of coefficients, invariants and points, made once at the public function."""

from collections.abc import Callable, Sequence
from typing import Any

from sage.all import QQ, SR, ZZ, PolynomialRing, compose, prod
from sage.rings.polynomial.ore_polynomial_element import OrePolynomial as SageOrePolynomial
from sage.structure.element import Element
from sage.structure.element import Expression as SymbolicExpression

from ..operators.coefficients import common_functions
from ..support.checks import exact_quotient
from ..support.constants import constants, embedded_number_field, is_polynomial_ring, layers
from ..support.errors import excerpt
from ..support.fields import is_numeric, is_parameter_field, terms_of
from ..support.results import Result
from ..support.types import Constant, Expression, Field, OrePolynomial, Polynomial, RationalFunction
from .algebra import operators_over
from .functions import EllipticFunction, EllipticFunctions, elliptic_functions, plain_fractions
from .ordering import ordered_roots
from .quotients import common_bottom, flat_ring
from .text import read_elliptic_text

_ROOTS = ("e1", "e2", "e3")
_RESERVED = ("lam", "mu", "k", "x", "Dx")
_CALLS = {"wp(x)": "wp", "wpp(x)": "wpp", "diff(wp(x), x)": "wpp"}


def operator_coefficients(spec: Any) -> list[Any]:
    """Return the coefficients of an operator that is given as a list, as text or as an Ore polynomial."""
    if isinstance(spec, Result) and hasattr(spec, "operator"):
        spec = spec.operator()
    if isinstance(spec, SageOrePolynomial) and isinstance(spec.base_ring(), EllipticFunctions):
        return spec.list()
    if isinstance(spec, list | tuple):
        return list(spec)
    if not isinstance(spec, str):
        raise TypeError(
            f'expected a list of coefficients in wp and wpp, or text such as "Dx^2 - 6*wp", not {excerpt(repr(spec))}'
        )
    return read_elliptic_text(spec, is_operator=True)


def _calls(f: Expression) -> set[Expression]:
    """Find the user's own functions by their names; making one of that name would replace it in Sage's tables."""
    return {f} if str(f) in _CALLS else set().union(*map(_calls, f.operands()))


def _plain(value: Any) -> Any:
    """Return one value in a form that the package's reader of rational functions takes."""
    if isinstance(value, str):
        return read_elliptic_text(value, is_operator=False)[0]
    if isinstance(value, EllipticFunction):
        return value.top / value.bottom
    if isinstance(value, SymbolicExpression) and "wp" in str(value):
        return value.subs({call: SR.symbol(_CALLS[str(call)]) for call in _calls(value)})
    return value


def _evaluate(value: Any, images: dict[str, Any], number: Callable[[Constant], Any]) -> Any:
    """Return a nested polynomial or fraction at the ``images`` of its variables."""
    parent = value.parent()
    if is_parameter_field(parent):
        top, bottom = (_evaluate(p, images, number) for p in (value.numerator(), value.denominator()))
        if not bottom:
            raise ValueError(f"the denominator of {excerpt(value)} is zero for these invariants")
        return top / bottom
    if not is_polynomial_ring(parent):
        return number(value)
    names = parent.variable_names()
    terms = (
        _evaluate(c, images, number) * prod(images[name] ** e for name, e in zip(names, exponents, strict=True) if e)
        for exponents, c in terms_of(value)
    )
    return sum(terms, number(QQ.zero()))


def _names(value: Any) -> set[str]:
    """Return the names that occur in a nested polynomial or fraction."""
    if is_parameter_field(value.parent()):
        return _names(value.numerator()) | _names(value.denominator())
    if not is_polynomial_ring(value.parent()):
        return set()
    return {str(v) for v in value.variables()}.union(*map(_names, value.coefficients()))


def _common(values: Sequence[Any]) -> tuple[list[Any], Field, Callable[[Constant], Constant]]:
    """Return the values over one field of numbers, an absolute form of it, and the map to that."""
    if all(isinstance(v, Element) and layers(v.parent())[0] in (QQ, ZZ) for v in values):
        return list(values), QQ, QQ
    functions = common_functions([_plain(v) for v in values], "wp")
    numbers = layers(functions[0].parent())[0].fraction_field()
    if not is_numeric(numbers):
        raise TypeError(f"constants in {excerpt(numbers)} are not supported; use a number field and parameters")
    return functions, constants(numbers).embedding.field, constants(numbers).to_internal


def _symbols(*names: str) -> tuple[Polynomial, ...]:
    return flat_ring(QQ, names).gens()


def _numerical_roots(functions: EllipticFunctions, wanted: set[str]) -> tuple[Field, Any, dict[str, Constant]]:
    """Return a field with the wanted roots of the cubic, the map into it, and those roots by name."""
    g2, g3 = (g.top.constant_coefficient() for g in functions.invariants)
    embedding = constants(g2.parent()).embedding
    roots = ordered_roots(embedding.algebraic(g2), embedding.algebraic(g3))
    names = sorted(wanted)
    field, (generator, *images) = embedded_number_field([embedding.value, *(roots[_ROOTS.index(n)] for n in names)])
    if field.degree() == g2.parent().degree() > 1:
        own = PolynomialRing(g2.parent(), "x")([-g3, -g2, 0, 4]).roots(multiplicities=False)
        by_value = {name: next(e for e in own if embedding.algebraic(e) == roots[_ROOTS.index(name)]) for name in names}
        return g2.parent(), g2.parent(), by_value
    return field, lambda c: field(c if c in QQ else c.polynomial()(generator)), dict(zip(names, images, strict=True))


def read_elliptic(values: Sequence[Any], g2: Any, g3: Any, with_roots: bool = False) -> tuple[Any, list[Any]]:
    """
    Return the field of elliptic functions with these invariants, and the values in it.

    An invariant that is ``None`` is that of the values, or a symbol. The names ``g2``, ``g3``, ``e1``,
    ``e2``, ``e3`` stand for the invariants and the roots; ``with_roots`` asks for symbols ``e1``, ``e2``.
    """
    lattices = list({id(v.parent()): v.parent() for v in values if isinstance(v, EllipticFunction)}.values())
    if not lattices:
        return _read_values(values, g2, g3, with_roots)
    own = min(lattices, key=lambda lattice: sum(len(g.names()) for g in lattice.invariants))
    g2, g3 = own.g2 if g2 is None else g2, own.g3 if g3 is None else g3
    field, read = _read_values([*values, *(g for other in lattices for g in other.invariants)], g2, g3, with_roots)
    for i, other in enumerate(lattices):
        if tuple(read[len(values) + 2 * i :][:2]) != field.invariants:
            raise ValueError(
                f"a coefficient belongs to the lattice with g2 = {excerpt(other.g2)}, g3 = {excerpt(other.g3)}, and "
                f"not to that with g2 = {excerpt(field.g2)}, g3 = {excerpt(field.g3)}; build all on one lattice"
            )
    return field, read[: len(values)]


def _read_values(values: Sequence[Any], g2: Any, g3: Any, with_roots: bool) -> tuple[Any, list[Any]]:
    given = [symbol if g is None else g for g, symbol in zip((g2, g3), _symbols("g2", "g3"), strict=True)]
    (g2, g3, *values), numbers, number = _common([QQ(v) if type(v) is int else v for v in (*given, *values)])
    used = set().union(*map(_names, values))
    if (str(g2), str(g3)) == ("g2", "g3") and (with_roots or used & set(_ROOTS)):
        e1, e2 = _symbols("e1", "e2")
        g2, g3 = 4 * (e1**2 + e1 * e2 + e2**2), -4 * e1 * e2 * (e1 + e2)
    in_invariants = _names(g2) | _names(g3)
    if clash := in_invariants & {"wp", "wpp"}:
        raise ValueError(f"the invariants must be constants, but they involve {min(clash)}")
    if clash := (in_invariants | used) & set(_RESERVED):
        hint = "give only the operator L of L psi = lam psi" if "lam" in clash else "a parameter needs another name"
        raise ValueError(f"the name {min(clash)} is reserved, and coefficients are functions of wp and wpp; {hint}")
    parameters = tuple(sorted(in_invariants | used - {"wp", "wpp", "g2", "g3", *_ROOTS}))
    field = _field(g2, g3, numbers, number, parameters)
    roots: dict[str, Any] = {}
    if wanted := used & set(_ROOTS) - in_invariants:
        if not in_invariants:
            numbers, move, roots = _numerical_roots(field, wanted)
            number = compose(move, number)
            field = _field(g2, g3, numbers, number, parameters)
        elif {"e1", "e2"} <= in_invariants:
            roots = {"e3": -sum(_symbols("e1", "e2"))}
        else:
            raise ValueError(f"{min(wanted)} needs invariants that are numbers, or left out so that e1, e2 are symbols")
    images = {"g2": field.g2, "g3": field.g3, **roots, **{name: field.variable(name) for name in parameters}}
    images = {name: field(v) for name, v in {**images, "wp": field.wp, "wpp": field.wpp}.items()}
    return field, [_evaluate(v, images, lambda c: field(number(c))) for v in values]


def _field(
    g2: RationalFunction, g3: RationalFunction, numbers: Field, number: Any, parameters: tuple[str, ...]
) -> EllipticFunctions:
    plain = plain_fractions(numbers, parameters)
    images = {name: plain(plain.variable(name)) for name in parameters}
    g2, g3 = (_evaluate(g, images, lambda c: plain(number(c))) for g in (g2, g3))
    common = common_bottom([g2, g3])
    g2, g3 = (g.top * exact_quotient(common, g.bottom) for g in (g2, g3))
    return elliptic_functions(g2, g3, common)


def read_elliptic_operator(spec: Any, g2: Any = None, g3: Any = None, with_roots: bool = False) -> OrePolynomial:
    """Return the operator with elliptic coefficients that ``spec`` describes."""
    field, coefficients = read_elliptic(operator_coefficients(spec), g2, g3, with_roots)
    if not any(coefficients):
        raise ValueError("this is the zero operator; give at least one coefficient that is not zero")
    return operators_over(field)(coefficients)


def as_operator(spec: Any) -> OrePolynomial:
    """Return ``spec`` if it is an operator with elliptic coefficients, and read it otherwise."""
    is_ready = isinstance(spec, SageOrePolynomial) and isinstance(spec.base_ring(), EllipticFunctions)
    if is_ready and spec and all(c.names().isdisjoint(_RESERVED) for c in spec.list()):
        return spec
    return read_elliptic_operator(spec)


def mapped(L: OrePolynomial, image: Callable[[Polynomial], Any]) -> OrePolynomial:
    """Return the operator whose coefficients and invariants are those of ``L`` after a substitution."""
    field = L.base_ring()
    g2, g3, *coefficients = (image(c.top) / image(c.bottom) for c in (field.g2, field.g3, *L.list()))
    return read_elliptic_operator(coefficients, g2, g3)
