"""Coefficients of mixed types, brought into one field of rational functions."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing, prod
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, RingElement
from sage.structure.element import Expression as SymbolicExpression

from ..support.constants import (
    constants,
    embedded_number_field,
    has_loose_numbers,
    is_embedded,
    is_polynomial_ring,
    layers,
    public_parameter_field,
)
from ..support.errors import excerpt
from ..support.fields import is_parameter_field, terms_of
from ..support.types import Field, RationalFunction, Ring
from .text.reader import read_algebraic, read_functions

#: A numerator and a denominator.
Quotient = tuple[Any, Any]


def usual_variable(names: Sequence[str]) -> str:
    """Return the variable among some names: ``x``, else ``t`` or ``z``, else ``X``, else a new ``x``."""
    usual = [name for name in ("x", "t", "z") if name in names]
    if usual == ["t", "z"]:
        raise ValueError('the variable could be t or z; say which with differential_operator(..., variable="t")')
    return usual[0] if usual else "X" if "X" in names else "x"


def common_functions(values: Sequence[Any], variable: str | None) -> list[RationalFunction]:
    """
    Return numbers, polynomials, symbolic expressions and texts as rational functions with one parent.

    The constants of Sage's own polynomials are kept where they have a common ring.
    """
    is_loose = [isinstance(v, SymbolicExpression) or not isinstance(v, Element | int) for v in values]
    loose = list(compress(values, is_loose))
    parents = [v.parent() for v in values if isinstance(v, Element) and not isinstance(v, SymbolicExpression)]
    are_loose = [has_loose_numbers(parent) for parent in parents]
    names = [name for parent in parents for name in layers(parent)[1]]
    outermost = {parent.variable_names() for parent in parents if layers(parent)[1]}
    if variable is None and not loose and [len(layer) for layer in outermost] == [1]:
        variable = outermost.pop()[0]

    def choose(more: Sequence[str]) -> str:
        return variable or usual_variable([*names, *more])

    if any(are_loose):
        values, loose = read_functions(values, choose), []
        variable = values[0].parent().variable_name()
    if not loose:
        return _coerced(values, choose([]))
    read = read_functions(loose, choose)
    replacements = iter(read)
    values = [next(replacements) if flag else v for v, flag in zip(values, is_loose, strict=True)]
    return _coerced(values, read[0].parent().variable_name())


def common_quotients(values: Sequence[Any], variable: str) -> tuple[list[Quotient], list[tuple[str, int]]]:
    """
    Return values that may have radicals as quotients in one ring of polynomials, whose first name is ``variable``.

    Each radical of a variable expression is one more name. The names and indices of the radicals come second, and
    their radicands follow the values.
    """
    is_kept = [_is_exact_element(v) for v in values]
    read, radicals = read_algebraic([v for v, kept in zip(values, is_kept, strict=True) if not kept], variable)
    pending = iter(read)
    pairs = [(v, ZZ.one()) if kept else next(pending) for v, kept in zip(values, is_kept, strict=True)] + list(pending)
    stacks = [layers(top.parent()) for top, _ in pairs]
    numbers, move = _common_numbers(list({id(n): n.fraction_field() for n, _ in stacks}.values()))
    if constants(numbers).embedding.parameters:
        raise TypeError(f"constants in {excerpt(numbers)} are not supported here; write them with radicals")
    names = list(dict.fromkeys([variable, *(name for _, layer in stacks for name in layer)]))
    ring = PolynomialRing(numbers, len(names), names)

    def flatten(v: Any) -> Any:
        parent = v.parent()
        if is_parameter_field(parent):
            return flatten(v.numerator()) / flatten(v.denominator())
        if not is_polynomial_ring(parent):
            return ring(move(v))
        here = [ring.gen(names.index(name)) for name in parent.variable_names()]
        return sum((flatten(c) * prod(map(pow, here, e)) for e, c in terms_of(v)), ring.zero())

    def quotient(top: Any, bottom: Any) -> Quotient:
        f = flatten(top)
        return (f.numerator(), f.denominator()) if is_parameter_field(f.parent()) else (f, flatten(bottom))

    return [quotient(*pair) for pair in pairs], radicals


def _is_exact_element(v: Any) -> bool:
    """Return whether ``v`` lies in a Sage ring whose constants can be kept."""
    if not isinstance(v, Element) or isinstance(v, SymbolicExpression):
        return False
    if not isinstance(v, RingElement):
        raise TypeError(f"expected a number, a polynomial or an expression, not {excerpt(repr(v))}")
    return not has_loose_numbers(v.parent())


def _coerced(values: Sequence[Any], variable: str) -> list[RationalFunction]:
    """Return elements of Sage's exact rings as rational functions of ``variable``."""
    values = [QQ(v) if isinstance(v, int) else v for v in values]
    parents = list({id(v.parent()): v.parent() for v in values}.values())
    numbers, move = _common_numbers([layers(parent)[0].fraction_field() for parent in parents])
    names = list(dict.fromkeys(n for parent in parents for n in layers(parent)[1] if n != variable))
    names = [name for name in names if name not in constants(numbers).embedding.parameters]
    field = _kept_constants(parents, numbers, names, variable) or public_parameter_field(numbers, names)
    ring = PolynomialRing(field, variable)

    def convert(v: Any) -> Any:
        parent = v.parent()
        if parent is ring or parent is field or parent is ring.fraction_field():
            return v
        if is_parameter_field(parent):
            return convert(v.numerator()) / convert(v.denominator())
        if not is_polynomial_ring(parent):
            return field(move(v))
        if isinstance(v, Polynomial) and parent.variable_name() == variable:
            return ring(v if parent.base_ring() is ZZ else [convert(c) for c in v])
        here = [ring.gen() if name == variable else _lift(name, field) for name in parent.variable_names()]
        return sum((convert(c) * prod(map(pow, here, e)) for e, c in terms_of(v)), field.zero())

    return [ring.fraction_field()(convert(v)) for v in values]


def _lift(name: str, field: Field) -> Any:
    """Return the parameter with this name in ``field``."""
    ring = field
    while name not in ring.variable_names():
        ring = ring.base_ring()
    return field(ring.gen(ring.variable_names().index(name)))


def _kept_constants(parents: Sequence[Ring], numbers: Field, names: list[str], variable: str) -> Field | None:
    """Return the constants of one of the parents, if they hold these numbers and parameters."""
    for parent in parents:
        is_outer = layers(parent)[1] and parent.variable_names() == (variable,)
        field = (parent.base_ring() if is_outer else parent).fraction_field()
        below, own = layers(field)
        if below.fraction_field() is numbers and sorted(own) == sorted(names):
            return field
    return None


def _common_numbers(fields: Sequence[Field]) -> tuple[Field, Any]:
    """Return a field that holds all of the ``fields``, and the map into it."""
    for field in fields:
        if all(field.has_coerce_map_from(other) for other in fields):
            return field, field
    if not all(map(is_embedded, fields)):
        shown = " and ".join(sorted({excerpt(field, 80) for field in fields if field is not QQ}))
        raise TypeError(f"the constants lie in {shown}, which have no common field; give them embeddings")
    common, images = embedded_number_field([constants(field).embedding.value for field in fields])
    image = dict(zip(fields, images, strict=True))

    def move(c: Any) -> Any:
        field = c.parent().fraction_field()
        return common(QQ(c)) if c in QQ else constants(field).to_internal(c).polynomial()(image[field])

    return common, move


def names_in(value: Any) -> list[str]:
    """Return the names of the variables and parameters of one coefficient."""
    if isinstance(value, Element) and not isinstance(value, SymbolicExpression):
        return layers(value.parent())[1]
    found: list[str] = []

    def record(names: list[str]) -> str:
        found.extend(names)
        return "x"

    read_functions([value], record)
    return found
