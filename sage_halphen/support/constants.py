"""The conversion of a user's ring of constants to a field that the algorithms work over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from sage.all import (
    AA,
    QQ,
    SR,
    ZZ,
    ComplexField,
    ComplexIntervalField,
    NumberField,
    PolynomialRing,
    QQbar,
    QuadraticField,
)
from sage.rings import abc
from sage.rings.imaginary_unit import I
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.qqbar import number_field_elements_from_algebraics

from .embeddings import RATIONALS, Embedding, ExtendedEmbedding, roots_above
from .errors import excerpt
from .fields import (
    adjoin_root,
    extension_of,
    factor,
    from_terms,
    is_numeric,
    is_parameter_field,
    parameter_field,
    polynomials,
    terms_of,
)
from .radicals import sorted_roots
from .types import Constant, Field, Ring


@dataclass(frozen=True)
class Constants:
    """A public field of constants: how to enter the internal field, and how to leave it."""

    embedding: Embedding
    to_internal: Callable[[Constant], Constant]


def is_polynomial_ring(ring: Ring) -> bool:
    """Return whether ``ring`` is a commutative polynomial ring in one or several variables."""
    return isinstance(ring, PolynomialRing_commutative | MPolynomialRing_base)


def is_floating(ring: Ring) -> bool:
    """Return whether the elements of ``ring`` are real or complex floating-point numbers."""
    return isinstance(ring, abc.RealField | abc.ComplexField | abc.RealDoubleField | abc.ComplexDoubleField)


def is_embedded(ring: Ring) -> bool:
    """Return whether ``ring`` is a number field whose elements have complex values that Sage knows."""
    if not is_numeric(ring):
        return False
    embedding = ring.coerce_embedding()
    if embedding is None:
        return bool(QQbar.has_coerce_map_from(ring))
    target = embedding.codomain()
    return target is SR or is_embedded(target) or bool(ComplexField(2).has_coerce_map_from(target))


def has_loose_numbers(ring: Ring) -> bool:
    """
    Return whether the numbers of ``ring`` have to be read one by one, rather than kept in their field.

    Raise ``TypeError`` if they can be neither.
    """
    numbers = layers(ring)[0]
    if is_floating(numbers) or any(numbers is other for other in (AA, QQbar, SR)):
        return True
    constants(numbers)
    return False


def layers(ring: Ring) -> tuple[Ring, list[str]]:
    """Return the ring of numbers below the polynomial variables of ``ring``, and their names."""
    names: list[str] = []
    while is_polynomial_ring(ring) or is_parameter_field(ring):
        names, ring = [*ring.variable_names(), *names], ring.base_ring()
    return ring, names


def embedded_number_field(numbers: Sequence[Constant]) -> tuple[Field, list[Constant]]:
    """Return the least embedded number field that holds some algebraic numbers, and their images."""
    field, images, _ = number_field_elements_from_algebraics([QQbar(c) for c in numbers], minimal=True, embedded=True)
    if field is QQ:
        return field, list(images)
    value = QQbar(field.gen())
    if field.degree() > 2:
        embedding = AA(value) if value.imag().is_zero() else value
        named = NumberField(field.polynomial().change_variable_name("x"), "alg", embedding=embedding)
        return named, [named(c.list()) for c in images]
    p = field.polynomial().monic()
    d = p.discriminant().squarefree_part()
    named = I.parent() if d == -1 else QuadraticField(d, f"sqrt{d}".replace("-", "m"))
    root = next(z for z in p.roots(named, multiplicities=False) if QQbar(z) == value)
    return named, [c[0] + c[1] * root for c in images]


@cache
def constants(ring: Ring) -> Constants:
    """Return the description of the field of fractions of ``ring``."""
    if ring is ZZ or ring is QQ:
        return Constants(RATIONALS, QQ)
    if is_polynomial_ring(ring) or is_parameter_field(ring):
        return _with_parameters(ring.fraction_field())
    if isinstance(ring, PolynomialQuotientRing_generic):
        return _quotient(ring)
    if hasattr(ring, "number_field") and not is_numeric(ring):
        return constants(ring.number_field())
    if is_numeric(ring):
        return _number_field(ring)
    reason = "" if ring.is_exact() else ", as they are not exact"
    raise TypeError(
        f"coefficients in {excerpt(ring, 100)} are not supported{reason}; "
        "use polynomials or rational functions over QQ, a number field or QQbar"
    )


def _number_field(field: Field) -> Constants:
    if field.absolute_degree() == 1:
        return Constants(Embedding(QQ, field, field, QQbar.one()), QQ)
    if field.is_absolute():
        value = complex_value(field.gen()) if is_embedded(field) else _default_root(field)
        return Constants(Embedding(field, field, field, value), field)
    absolute = field.absolute_field("z")
    from_absolute, to_absolute = absolute.structure()
    if is_embedded(field):
        value = complex_value(from_absolute(absolute.gen()))
    else:
        roots, below = sorted_roots(absolute.polynomial()), constants(field.base_field()).embedding
        if below.field is not QQ:
            image = to_absolute(field(below.public(below.field.gen()))).polynomial()
            roots = roots_above(roots, image, below.value, field.relative_degree())
        value = roots[0]
    return Constants(Embedding(absolute, field, from_absolute, value), lambda c: to_absolute(field(c)))


def complex_value(c: Constant) -> Constant:
    """Return an element of an embedded number field in ``QQbar``. Sage's conversion confuses close conjugates."""
    embedding = c.parent().coerce_embedding()
    image = QQbar(c) if embedding is None else embedding(c)
    if any(image.parent() is exact for exact in (AA, QQbar, SR)):
        return QQbar(image)
    if is_numeric(image.parent()):
        return complex_value(image)
    roots, bits = sorted_roots(c.absolute_minpoly()), 64
    while True:
        # Numerical images are lazy: they yield any number of digits, though without a bound on the error.
        intervals = ComplexIntervalField(bits)
        z = intervals(ComplexField(2 * bits)(image))
        nearest, *others = sorted(((abs(intervals(root) - z), root) for root in roots), key=lambda d: d[0].upper())
        if all(1024 * nearest[0] < distance for distance, _ in others):
            return nearest[1]
        if is_floating(image.parent()) and bits > image.parent().precision():
            raise ValueError(f"the embedding of {excerpt(c.parent())} has too few digits to tell its roots apart")
        bits *= 2


def _default_root(field: Field) -> Constant:
    """Return the value of the generator of an absolute field that has no complex embedding of its own."""
    image = field.gen_embedding()
    if image is not None and is_numeric(image.parent()):
        above = constants(image.parent())
        return above.embedding.algebraic(above.to_internal(image))
    roots = sorted_roots(field.polynomial())
    return max((root for root in roots if root.imag().is_zero()), key=AA, default=roots[0])


def _with_parameters(public: Field) -> Constants:
    names: list[str] = []
    generators: list[Constant] = []
    ring = public
    while is_polynomial_ring(ring) or is_parameter_field(ring):
        names[:0] = ring.variable_names()
        generators[:0] = [public(g) for g in ring.gens()]
        ring = ring.base_ring()
    numbers = constants(ring)
    if len(set(names)) < len(names) or numbers.embedding.parameters:
        raise TypeError(f"constants in {excerpt(public)} are not supported; put the parameters in one ring")
    field = parameter_field(numbers.embedding.field, len(names))
    by_name = dict(zip(names, field.gens(), strict=True))

    flat = field.ring().change_ring(numbers.embedding.field)

    def flatten(c: Constant) -> Constant:
        parent = c.parent()
        if is_parameter_field(parent):
            return flatten(c.numerator()) / flatten(c.denominator())
        if not is_polynomial_ring(parent):
            return field(numbers.to_internal(c))
        if list(parent.variable_names()) == names:
            p = flat({e: numbers.to_internal(d) for e, d in terms_of(c)})
            return field(p) if flat is field.ring() else field.ring()(p * p.denominator()) / field(p.denominator())
        here = [by_name[name] for name in parent.variable_names()]
        return field.sum(flatten(d) * field.prod(map(pow, here, exponents)) for exponents, d in terms_of(c))

    def expand(p: Constant) -> Constant:
        if list(public.variable_names()) == names:
            return from_terms(public.ring(), ((e, numbers.embedding.public(d)) for e, d in terms_of(p)))
        return public.sum(
            public(numbers.embedding.public(d)) * public.prod(map(pow, generators, exponents))
            for exponents, d in terms_of(p)
        )

    def to_public(c: Constant) -> Constant:
        return expand(c.numerator()) / expand(c.denominator())

    embedding = Embedding(field, public, to_public, numbers.embedding.value, tuple(names))
    return Constants(embedding, lambda c: flatten(public(c)))


def _quotient(ring: Ring) -> Constants:
    below = constants(ring.base_ring())
    modulus = polynomials(below.embedding.field)([below.to_internal(c) for c in ring.modulus()])
    if [m for _, m in factor(modulus)] != [1] or modulus.degree() == 1:
        raise TypeError(f"the constants {excerpt(ring)} do not form a proper extension field")
    root = adjoin_root(modulus)
    embedding = ExtendedEmbedding(below.embedding, extension_of(root.parent()), 0)
    embedding.coerces_to_qqbar, embedding._generator = False, ring.gen()

    def to_internal(c: Constant) -> Constant:
        return root.parent()(modulus.parent()([below.to_internal(d) for d in ring(c).lift()])(root))

    return Constants(embedding, to_internal)


def public_parameter_field(numbers: Field, names: Sequence[str]) -> Field:
    """Return the field that a user sees for these numbers and parameters."""
    return PolynomialRing(numbers, list(names)).fraction_field() if names else numbers
