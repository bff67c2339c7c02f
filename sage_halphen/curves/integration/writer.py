"""Functions on a curve, and sums of logarithms, as symbolic expressions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from sage.all import SR, ComplexBallField, I, arctan, gcd, lcm, ln

from ...support.balls import compile_ball
from ...support.checks import exact_quotient
from ...support.complex_parts import complex_parts
from ...support.embeddings import Embedding
from ...support.fields import extension_of, factor, is_parameter_field
from ...support.radicals import rational_content
from ...support.types import Constant, Expression, Polynomial
from ..divisors import Product
from ..functions import Function
from ..lattices import Vector, content
from ..models import Model
from ..reading import Sample, nearby
from .decision import Logarithm

BALLS = ComplexBallField(160)


def _numerical_content(vector: Sequence[Polynomial], embedding: Embedding) -> Constant:
    """Return a constant whose removal frees the coefficients, as they are written, of fractions."""
    values = [c for p in vector for c in p if c]
    field = values[0].parent()
    if is_parameter_field(field):
        return field(gcd([c.numerator() for c in values])) / lcm([c.denominator() for c in values])
    return field(gcd([rational_content(embedding.symbolic(c)) for c in values]))


def _shortest(*forms: Expression) -> Expression:
    return min(forms, key=lambda f: len(str(f)))


def _arctan(f: Expression) -> Expression:
    return -arctan(-f) if str(f).startswith("-") else arctan(f)


@dataclass
class Writer:
    """Writes with these ``expressions`` for the generators of the model. ``point`` gives each name a typical value."""

    model: Model
    embedding: Embedding
    x: Expression
    expressions: Sequence[Expression]
    point: Sample = field(default_factory=dict)

    def value(self, f: Expression) -> Constant:
        """Return a ball for ``f`` at the point; it is infinite if a name has no value."""
        values = {str(v): BALLS(self.point.get(str(v), "nan")) for v in f.variables()}
        return compile_ball(f, BALLS)(values)

    def nearby(self) -> Iterator["Writer"]:
        """Yield this writer, and then some whose points are very close to its own."""
        return (replace(self, point=point) for point in nearby(self.point))

    def polynomial(self, p: Polynomial, embedding: Embedding | None = None) -> Expression:
        """Return a polynomial in ``x``."""
        return SR.sum((embedding or self.embedding).symbolic(c) * self.x**k for k, c in enumerate(p) if c)

    def _tidy(self, p: Polynomial, embedding: Embedding) -> tuple[Constant, Expression]:
        """Return a polynomial as a constant times a product of powers without fractions."""
        monic = [(q.monic(), m) for q, m in p.squarefree_decomposition()]
        parts = [(q * ~_numerical_content([q], embedding), m) for q, m in monic]
        unit = p.leading_coefficient() / p.base_ring().prod(q.leading_coefficient() ** m for q, m in parts)
        return unit, SR.prod(self.polynomial(q, embedding) ** m for q, m in parts)

    def _monomials(self) -> list[Expression]:
        return [SR.prod(map(pow, self.expressions, exponents)) for exponents in self.model.monomials]

    @cached_property
    def _reciprocals(self) -> list[tuple[Function, Expression] | None]:
        """For each monomial, another whose product with it is a function of ``x``, after that product."""
        model, found = self.model, []
        sizes = [max(column) + 1 for column in zip(*model.monomials, strict=True)]
        for exponents in model.monomials:
            others = tuple(-e % n for e, n in zip(exponents, sizes, strict=True))
            product = model.monomial(exponents) * model.monomial(others)
            is_plain = any(exponents) and product and not any(product.vector[1:])
            found.append((product, SR.prod(map(pow, self.expressions, others))) if is_plain else None)
        return found

    def _quotient(self, top: Polynomial, bottom: Polynomial, embedding: Embedding) -> Expression:
        common = content([top], bottom)
        (a, above), (b, below) = (self._tidy(exact_quotient(p, common), embedding) for p in (top, bottom))
        return embedding.symbolic(a / b) * above / below

    def function(self, f: Function, embedding: Embedding | None = None) -> Expression:
        """Return a function as a sum of rational functions times monomials or their reciprocals."""
        embedding, (vector, bottom), terms = embedding or self.embedding, self.model.express(f), []
        for p, monomial, reciprocal in zip(vector, self._monomials(), self._reciprocals, strict=True):
            forms = [self._quotient(p, bottom, embedding) * monomial] if p else []
            if p and reciprocal is not None:
                product = reciprocal[0].on(f.curve)
                quotient = self._quotient(p * product.vector[0], bottom * product.denominator, embedding)
                forms.append(quotient / reciprocal[1])
            terms.append(_shortest(*forms or [SR.zero()]))
        return SR.sum(terms)

    def fraction(self, f: Function, embedding: Embedding | None = None) -> Expression:
        """Return :meth:`function`, or a quotient with the generators in its denominator if that is shorter."""
        top, bottom = (self.function(g, embedding) for g in f.as_fraction())
        return _shortest(self.function(f, embedding), top / bottom)

    def _argument(self, f: Function, embedding: Embedding) -> tuple[Vector, Polynomial]:
        """Return the coefficients of the monomials in a constant multiple of ``f``, and their denominator."""
        vector, bottom = self.model.express(f)
        unit = ~next(p for p in vector if p).leading_coefficient()
        vector = [p * unit for p in vector]
        unit = ~_numerical_content(vector, embedding)
        return [p * unit for p in vector], bottom

    def _sum(self, vector: Vector, number: Callable[[Constant], Expression]) -> Expression:
        terms = zip(vector, self._monomials(), strict=False)
        return SR.sum(SR.sum(number(c) * self.x**k for k, c in enumerate(p) if c) * m for p, m in terms)

    def _multiple(self, f: Function, embedding: Embedding) -> Expression:
        """Return a constant multiple of ``f``, over a polynomial in ``x``."""
        vector, bottom = self._argument(f, embedding)
        return self._sum(vector, embedding.symbolic) / self._tidy(bottom, embedding)[1]

    def _logarithm(self, c: Constant, argument: Product, embedding: Embedding) -> Expression:
        """Return a multiple of a logarithm, whose argument is positive at the point if it is real."""
        total = SR.zero()
        for f, e in argument:
            top, bottom = (self._multiple(g, embedding) for g in f.as_fraction())
            written = _shortest(self._multiple(f, embedding), top / bottom)
            is_negative = self.value(written).real() < 0 and embedding.is_real()
            total += embedding.symbolic(c * e) * ln(-written if is_negative else written)
        return total

    def _real_part(self, c: Constant, argument: Product, embedding: Embedding) -> Expression | None:
        """Return the real part of a multiple of a logarithm, unless a constant has no evident one."""
        powers = []
        for f, e in argument:
            vector, bottom = self._argument(f, embedding)
            powers += [(vector, e), *(([q.monic()], -e * m) for q, m in bottom.squarefree_decomposition())]
        numbers = [c, *(a for vector, _ in powers for p in vector for a in p)]
        parts: dict[Constant, Any] = {a: complex_parts(embedding.symbolic(a)) for a in numbers}
        if None in parts.values():
            return None
        total = SR.zero()
        for vector, e in powers:
            a, b = self._sum(vector, lambda d: parts[d][0]), self._sum(vector, lambda d: parts[d][1])
            if b.is_trivial_zero():
                total += e * parts[c][0] * ln(-a if self.value(a).real() < 0 else a)
                continue
            # The denominator is the simpler part, whose zeros make fewer jumps.
            angle = _arctan(b / a) if len(str(a)) <= len(str(b)) else -_arctan(a / b)
            total += e * parts[c][0] * ln(_shortest(a**2 + b**2, (a**2 + b**2).expand())) / 2 - e * parts[c][1] * angle
        return total

    def _arctangent(self, c: Constant, f: Function, embedding: Embedding) -> Expression:
        """Return ``c log(f)`` plus its conjugate, where the complex conjugate of ``c`` is ``-c``."""
        other, root = _opposite(f), extension_of(f.curve.field).root
        even, odd, norm = f + other, f - other, (f * other).as_constant()
        if not (even and odd):
            return SR.zero()
        # A function of constant absolute value gives half the angle, which has fewer jumps.
        sizes = [] if norm is None else [-q[0] for q, _ in factor(f.curve.ring([-norm, 0, 1])) if q.degree() == 1]
        halves = [(even + Function.of_x(f.curve, 2 * s), 2) for s in sizes if _opposite_constant(s) == s]
        candidates = []
        for bottom, weight in halves or [(even, 1)]:
            for tangent in (odd / bottom, bottom / odd):
                argument = self.fraction(tangent.scaled(~root), embedding) * (embedding.symbolic(root) / I).expand()
                candidates.append(2 * weight * (I * embedding.symbolic(c)).expand() * _arctan(argument))
        return _shortest(*candidates)

    def logarithm(self, logarithm: Logarithm) -> Expression:
        """Return the sum over the conjugates, in real terms if the constants of the integrand are real."""
        c, argument = logarithm.coefficient, logarithm.argument
        pending = self.embedding.extensions(argument[0][0].curve.field)
        is_odd = (
            len(pending) > 1 and not any(extension_of(c.parent()).modulus.list()[1::2]) and _opposite_constant(c) == -c
        )
        is_inverted = (
            is_odd and len(argument) == 1 and (argument[0][0] * _opposite(argument[0][0])).as_constant() is not None
        )

        def drop_opposite(embedding: Embedding) -> None:
            pending.remove(min(pending, key=lambda e: self.value(e.symbolic(c) + embedding.symbolic(c)).abs().upper()))

        total = SR.zero()
        while pending:
            embedding = pending.pop(0)
            is_complex = self.embedding.is_real() and not embedding.is_real()
            conjugate = next((e for e in pending if is_complex and embedding.is_conjugate_to(e)), None)
            parts = complex_parts(embedding.symbolic(c)) if is_odd and conjugate is not None else None
            if conjugate is not None and parts is not None and parts[0].is_trivial_zero():
                pending.remove(conjugate)
                total += SR.sum(self._arctangent(c * e, f, embedding) for f, e in argument)
                continue
            weight = 2 if is_inverted else 1
            real = None if conjugate is None else self._real_part(weight * c, argument, embedding)
            written = [embedding]
            if conjugate is not None and real is not None:
                pending.remove(conjugate)
                written.append(conjugate)
            for used in written if is_inverted else ():
                drop_opposite(used)
            total += self._logarithm(weight * c, argument, embedding) if real is None else 2 * real
        return total


def _opposite_constant(c: Constant) -> Constant:
    """Return the image under the automorphism that negates the root of an even polynomial."""
    step = extension_of(c.parent())
    return step.field(step.lift(c)(-step.root))


def _opposite(f: Function) -> Function:
    return f.mapped(f.curve, lambda p: f.curve.ring([_opposite_constant(c) for c in p]))
