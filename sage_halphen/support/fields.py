"""
The fields of constants that the algorithms work over, and their finite extensions.

There are four kinds: ``QQ``, absolute number fields, fields of rational functions in parameters
over those, and :class:`ParameterExtension`. A field coerces into each extension made of it here.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count
from operator import mul
from random import Random
from typing import Any

from sage.all import QQ, ZZ, Factorization, PolynomialRing, lcm, matrix, pari, vector
from sage.rings.fraction_field import FractionField_generic
from sage.rings.number_field.number_field import NumberField_absolute, NumberField_quadratic
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_field
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative

from .checks import exact_quotient
from .results import register, stored_as
from .types import Constant, Field, Polynomial, RationalFunction, Ring

# Fields of at most this degree get a small defining polynomial, since users may see them.
_TIDY_DEGREE = 6


@cache
def polynomials(field: Field) -> Ring:
    """Return the polynomial ring over ``field`` that all algorithms share."""
    return PolynomialRing(field, "x")


def parameter_field(numbers: Field, count: int) -> Field:
    """Return the rational functions in ``count`` parameters over ``QQ`` or a number field."""
    # Over QQ, Sage would not cancel numerical factors between numerator and denominator.
    return PolynomialRing(ZZ if numbers is QQ else numbers, count, "p").fraction_field()


def terms_of(p: Constant) -> list[tuple[tuple[int, ...], Constant]]:
    """Return the exponents and the coefficient of each term of a polynomial in one or several variables."""
    return [(tuple(e) if isinstance(e, Iterable) else (e,), c) for e, c in p.monomial_coefficients().items()]


def from_terms(ring: Ring, terms: Iterable[tuple[tuple[int, ...], Constant]]) -> Polynomial:
    """Return the polynomial with these :func:`terms_of`."""
    is_univariate = isinstance(ring, PolynomialRing_commutative)
    return ring({e[0] if is_univariate else e: c for e, c in terms})


def sample_points(dimension: int, size: int = 1) -> Iterator[list[int]]:
    """Yield points with positive integer coordinates, at first up to ``size``. No hypersurface holds them all."""
    source = Random(0)
    for bound in count(size):
        yield [source.randint(1, bound) for _ in range(dimension)]


def is_numeric(field: Field) -> bool:
    """Return whether ``field`` is ``QQ`` or a number field."""
    return isinstance(field, NumberField)


def is_parameter_field(field: Field) -> bool:
    """Return whether ``field`` is a field of rational functions."""
    return isinstance(field, FractionField_generic)


def as_rational(c: Constant) -> Constant | None:
    """Return ``c`` as an element of ``QQ``, or ``None`` if it is not a rational number."""
    field = c.parent()
    if field is QQ or field is ZZ:
        return QQ(c)
    if is_numeric(field):
        return QQ(c) if c.is_rational() else None
    if is_parameter_field(field):
        top, bottom = c.numerator(), c.denominator()
        if not (top.is_constant() and bottom.is_constant()):
            return None
        return as_rational(top.constant_coefficient() / bottom.constant_coefficient())
    return as_rational(c.lift()[0]) if c.lift().is_constant() else None


def as_integer(c: Constant) -> int | None:
    """Return ``c`` as an ``int``, or ``None`` if it is not an integer."""
    value = as_rational(c)
    return int(value) if value is not None and value.is_integer() else None


def factor(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return the monic irreducible factors of ``p`` with their multiplicities, by degree."""
    if p.degree() <= 1:
        return [(p.monic(), 1)] if p.degree() == 1 else []
    field = p.base_ring()
    if isinstance(field, ParameterExtension):
        pairs = [(q, m) for part, m in p.squarefree_decomposition() for q in field.split(part)]
    elif is_parameter_field(field):
        pairs = _factor_with_parameters(p)
    else:
        pairs = [(q.monic(), int(m)) for q, m in p.factor()]
    return sorted(pairs, key=lambda pair: pair[0].degree())


def factorisation(p: Polynomial) -> Factorization:
    """Factor a polynomial in several variables. Sage would try to split a constant into primes of its field."""
    return Factorization([], unit=p) if p.is_constant() and p.base_ring().is_field() else p.factor()


def _factor_with_parameters(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """Factor ``p`` as a polynomial in the parameters too, since Sage cannot over every number field."""
    below, common = p.base_ring().ring(), lcm([c.denominator() for c in p])
    ring = PolynomialRing(below.base_ring(), below.ngens() + 1, "p")
    rows = [c.numerator() * exact_quotient(common, c.denominator()) for c in p]
    flat = ring({(*e, i): c for i, row in enumerate(rows) for e, c in terms_of(row)})
    pairs = []
    for piece, multiplicity in flat.factor():
        q = ring(piece)
        parts: list[dict[tuple[int, ...], Constant]] = [{} for _ in range(q.degrees()[-1] + 1)]
        for (*e, i), c in q.monomial_coefficients().items():
            parts[i][tuple(e)] = c
        if len(parts) > 1:
            pairs.append((p.parent()([from_terms(below, part.items()) for part in parts]).monic(), int(multiplicity)))
    return pairs


class ParameterExtension(PolynomialQuotientRing_field):
    """The field ``k[z]/(m)``, for a field ``k`` with parameters, where Sage cannot factor."""

    def is_field(self, proof: bool = True) -> bool:
        return True

    def is_integral_domain(self, proof: bool = True) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("ParameterExtension", {"modulus": self.modulus(), "name": self.variable_name()})

    def _factor_univariate_polynomial(self, p: Polynomial) -> Factorization:
        return Factorization(factor(p), unit=p.leading_coefficient(), sort=False)

    def split(self, p: Polynomial) -> list[Polynomial]:
        """Return the irreducible factors of the squarefree ``p``, from those of a norm (Trager)."""
        if p.degree() == 1:
            return [p.monic()]
        x, shift = p.parent().gen(), 0
        while True:
            moved = p(x + shift * self.gen())
            norm = self._norm(moved)
            if norm.gcd(norm.derivative()).is_constant():
                parts = (moved.gcd(p.parent()(q)) for q, _ in factor(norm))
                return [part(x - shift * self.gen()).monic() for part in parts]
            shift += 1

    def _norm(self, p: Polynomial) -> Polynomial:
        ring = PolynomialRing(self.base_ring(), p.variable_name())
        multiples = [(p * self.gen() ** i).list() for i in range(self.degree())]
        rows = [[ring([c.lift()[j] for c in row]) for j in range(self.degree())] for row in multiples]
        return matrix(ring, rows).determinant()


@cache
def _parameter_extension(base: Field, coefficients: tuple[Constant, ...], name: str) -> Field:
    ring = PolynomialRing(base, name)
    return ParameterExtension(ring, ring(coefficients), (name,))


def parameter_extension(modulus: Polynomial, name: str) -> Field:
    """Return the one :class:`ParameterExtension` with this modulus and name of the generator."""
    return _parameter_extension(modulus.base_ring(), tuple(modulus), name)


register("ParameterExtension", lambda state: parameter_extension(state["modulus"], state["name"]))


class Extension:
    """
    The field ``base(root)``, for a root of the monic irreducible polynomial ``modulus``.

    A number field is absolute, because arithmetic in Sage's relative fields is slow; ``lift``
    recovers the relative description. Use :func:`adjoin_root` to make one.
    """

    def __init__(self, modulus: Polynomial) -> None:
        self.base: Field = modulus.base_ring()
        self.modulus = modulus
        self.degree: int = modulus.degree()
        if is_numeric(self.base):
            self._make_number_field()
        else:
            self.field: Field = parameter_extension(modulus, f"z{len(tower(self.base))}")
            self.root: Constant = self.field.gen()

    def _make_number_field(self) -> None:
        z, rational = self.modulus.parent().gen(), polynomials(QQ)
        # An integral generator spares Sage a costly change of polynomial on each call to PARI.
        scale = lcm(c.denominator() for c in self.modulus)
        integral = self.modulus(z / scale).monic()
        if self.base is QQ:
            self._generator = scale * z
            defining, old, root = integral, None, rational.gen() / scale
        else:
            a, stretch = self.base.gen(), self.base.polynomial().monic().denominator()
            below = pari((stretch * a).minpoly("y"))
            rescale = PolynomialRing(QQ, "y").gen() / stretch
            relative = pari([pari(c.polynomial()(rescale)) for c in integral]).Polrev()
            defining, image, shift = pari.rnfequation(below, relative, 1)
            self._generator = scale * z + ZZ(shift) * stretch * a
            defining, old = rational(defining), rational(image.lift()) / stretch
            root = (rational.gen() - ZZ(shift) * stretch * old) / scale
        if defining.degree() <= _TIDY_DEGREE:
            defining, former, new = _tidy(defining)
            self._generator = self.modulus.parent()(new)(self._generator) % self.modulus
            root, old = root(former), None if old is None else old(former)
        # Made without Sage's factory, the field is not shared, so the coercion can be declared.
        kind = NumberField_quadratic if defining.degree() == 2 else NumberField_absolute
        self.field = kind(defining, "z", check=False)
        self.root = self.field(root)
        if old is not None:
            self.field.register_coercion(self.base.hom([self.field(old)], check=False))

    def lift(self, c: Constant) -> Polynomial:
        """Return the polynomial over the base, reduced modulo ``modulus``, whose value at the root is ``c``."""
        ring = self.modulus.parent()
        if c.parent() is not self.field:
            return ring(c)
        if not is_numeric(self.field):
            return ring(c.lift().list())
        if self._generator.degree() == 1:
            return ring(c.polynomial().list())(self._generator) % self.modulus
        value = ring.zero()
        for digit in reversed(c.list()):
            value = (value * self._generator + digit) % self.modulus
        return value


def _tidy(defining: Polynomial) -> tuple[Polynomial, Polynomial, Polynomial]:
    """Return a small polynomial for the same field, the old generator in the new, and the reverse."""
    ring = defining.parent()
    if defining.degree() == 2:
        x, discriminant = ring.gen(), ZZ(defining.discriminant())
        square = ZZ.prod(p ** (e // 2) for p, e in discriminant.factor(limit=10**4))
        return x**2 - discriminant / square**2, (square * x - defining[1]) / 2, (2 * x + defining[1]) / square
    small, former = pari(defining).polredbest(1)
    return ring(small), ring(former.lift()), ring(former.modreverse().lift())


_extensions: dict[int, Extension] = {}


@cache
def _extension(base: Field, coefficients: tuple[Constant, ...]) -> Extension:
    extension = Extension(polynomials(base)(coefficients))
    return _extensions.setdefault(id(extension.field), extension)


def adjoin_root(p: Polynomial) -> Constant:
    """Return a root of the irreducible ``p``; its parent is the base field if ``p`` is linear."""
    if p.degree() == 1:
        return -p[0] / p[1]
    return _extension(p.base_ring(), tuple(p.monic())).root


def extension_of(field: Field) -> Extension:
    """Return the step by which :func:`adjoin_root` made ``field``."""
    return _extensions[id(field)]


def tower(field: Field, base: Field | None = None) -> list[Extension]:
    """Return the steps that lead up to ``field`` from ``base``, or from the bottom."""
    steps: list[Extension] = []
    while field is not base and id(field) in _extensions:
        steps.insert(0, extension_of(field))
        field = steps[0].base
    return steps


def relative_degree(field: Field, base: Field) -> int:
    """Return the degree of ``field`` over ``base``."""
    return int(ZZ.prod(step.degree for step in tower(field, base)))


def square_root(c: Constant) -> Constant:
    """Return a square root of ``c``, in a quadratic extension only if need be."""
    return adjoin_root(factor(polynomials(c.parent())([-c, 0, 1]))[0][0])


def coordinates(c: Constant, base: Field) -> list[Constant]:
    """Return the coordinates of ``c`` in a basis over ``base`` that starts with 1."""
    if c.parent() is base:
        return [c]
    step = extension_of(c.parent())
    return [d for part in step.lift(c).padded_list(step.degree) for d in coordinates(part, base)]


def descend(values: Sequence[Constant], base: Field) -> list[Constant]:
    """
    Return the ``values``, all in one extension of ``base``, inside the least field that holds them.

    Conjugate lists give equal answers.
    """
    rows = [coordinates(c, base) for c in values]
    if not any(any(row[1:]) for row in rows):
        return [row[0] for row in rows]
    for weights in sample_points(len(values)):
        generator = sum(map(mul, values, weights))
        powers = matrix(base, [coordinates(generator**i, base) for i in range(len(rows[0]) + 1)])
        degree = powers.rank()
        if powers.stack(matrix(base, rows)).rank() == degree:
            break
    relation = powers[:degree].solve_left(vector(powers[degree]))
    root = adjoin_root(polynomials(base)([*(-relation), 1]))
    return [polynomials(base)(list(row))(root) for row in powers[:degree].solve_left(matrix(base, rows))]


def descend_function(f: RationalFunction, base: Field) -> RationalFunction:
    """Return ``f`` over the least extension of ``base`` that holds its coefficients."""
    top, bottom = f.numerator().list(), f.denominator().list()
    values = descend([c / bottom[-1] for c in top + bottom], base)
    ring = polynomials(values[-1].parent())
    return ring(values[: len(top)]) / ring(values[len(top) :])


def extend_constants(f: RationalFunction, field: Field) -> RationalFunction:
    """Return the polynomial or rational function ``f`` as a rational function over ``field``."""
    ring = polynomials(field)
    if f.parent() is ring.fraction_field():
        return f
    if not is_parameter_field(f.parent()):
        return ring.fraction_field()(ring(f.list()))
    return ring.fraction_field()(ring(f.numerator().list()), ring(f.denominator().list()))


def parameter_derivative(c: Constant, index: int) -> Constant:
    """Return the derivative of ``c`` with respect to the parameter of this index."""
    field = c.parent()
    if is_parameter_field(field):
        return c.derivative(field.ring().gen(index))

    def slope(p: Polynomial) -> Constant:
        return field(p.parent()([parameter_derivative(d, index) for d in p]))

    p, modulus = c.lift(), field.modulus()
    if p.is_constant():
        return slope(p)
    return slope(p) - field(p.derivative()) * slope(modulus) / field(modulus.derivative())


def constants_of(f: RationalFunction) -> Field:
    """Return the field of constants of a polynomial or rational function."""
    return f.parent().base_ring()
