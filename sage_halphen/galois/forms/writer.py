"""
Polynomials, rational functions and their integrals, as symbolic expressions.

Where there is a choice of sign or of branch, formulas are made real just to the right of an anchor
point. Such choices change a solution only by a constant, never its correctness. Given a region, the
writer also takes, of several formulas, the one that is free of cuts on most of it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

from sage.all import CDF, QQ, SR, gcd, lcm, log

from ...support.checks import exact_quotient
from ...support.complex_parts import complex_parts
from ...support.embeddings import Embedding
from ...support.fields import adjoin_root, as_rational, factor, is_numeric, is_parameter_field, square_root
from ...support.integrals import integral_from
from ...support.types import Constant, Expression, Field, Polynomial, RationalFunction
from ..hyperexponential import polynomial_part, reduce_poles, residues
from .independence import enclosure, is_nonzero
from .regions import Region

# Longer polynomials are not worth factoring for looks.
_FACTORED_DEGREE = 60


@dataclass(frozen=True)
class Writer:
    """Writes in the variable ``x``. Unevaluated integrals start at ``start``, or else near the anchor."""

    embedding: Embedding
    x: Expression
    anchor: Constant = QQ.zero()
    start: Expression | None = None
    region: Region | None = None

    def widest(self, options: Iterable[list[Expression]]) -> list[Expression]:
        """Return the first formulas that are analytic on the whole region, or else on most of it."""
        tried = []
        for formulas in options:
            if self.region is None or self.region.holds(formulas):
                return formulas
            reach = self.region.reach(formulas)
            tried.append(
                ((sum(a >= b for a, b in zip(reach, self.region.whole, strict=True)), min(reach), max(reach)), formulas)
            )
        return max(tried, key=lambda pair: pair[0])[1]

    def has_cut(self, q: Polynomial) -> bool:
        """Return whether the logarithm of a quadratic has a cut in the region, which those of its factors have not."""
        if self.region is None or q.degree() != 2 or not is_numeric(q.base_ring()):
            return False
        f = self.polynomial(self.oriented(q))
        return self.region.holds([1 / f]) and not self.region.holds([log(f)])

    def over(self, field: Field) -> "Writer":
        """Return the writer for the first conjugate of an extension of the constants."""
        return replace(self, embedding=self.embedding.extension(field))

    def constant(self, c: Constant) -> Expression:
        """Return a constant."""
        return self.embedding.symbolic(c)

    def is_negative(self, c: Constant) -> bool:
        """Return whether a formula is real if ``c`` is taken for negative."""
        return self.embedding.is_real() and self.embedding.sign(c) < 0

    def root(self, c: Constant) -> Expression:
        """Return a square root of a constant; the positive one if there is one."""
        root = square_root(c)
        above = self.embedding.extension(root.parent())
        return replace(self, embedding=above).constant(-root if above.sign(root) < 0 else root)

    def _first_term(self, p: Polynomial) -> Constant:
        """Return the first nonzero derivative of a nonzero polynomial at the anchor."""
        while not (value := p(self.anchor)):
            p = p.derivative()
        return value

    def sign(self, p: Polynomial) -> int:
        """Return the sign of a nonzero polynomial just to the right of the anchor, or of its real part at the start."""
        if self.region is not None and (self.is_off_real_line or not self.embedding.is_real()):
            value = enclosure(self.polynomial(p), {str(self.x): self.region.centre})
            return -1 if value.real() < 0 else 1
        return -1 if self.is_negative(self._first_term(p)) else 1

    @property
    def is_off_real_line(self) -> bool:
        """Whether the formulas are wanted near a point that is not real."""
        return self.start is not None and not enclosure(self.start).imag().contains_zero()

    def is_on_cut(self, f: RationalFunction) -> bool:
        """Return whether ``f`` looks real and negative where the formulas are wanted, in any field."""
        if self.is_off_real_line:
            return _looks_negative(self.rational(f), {self.x: self.start})
        value = self._first_term(f.numerator()) / self._first_term(f.denominator())
        sign = self.embedding.sign(value) if self.embedding.is_real() else 0
        return sign < 0 if sign else _looks_negative(self.constant(value), {})

    def may_vanish_at_start(self, p: Polynomial) -> bool:
        """Return whether ``start`` is given and is not proved to differ from the roots of ``p``."""
        return self.start is not None and not is_nonzero(self.polynomial(p).subs({self.x: self.start}))

    def scale(self, p: Polynomial) -> Constant:
        """Return a constant that clears the denominators of the coefficients of ``p``."""
        numbers = [as_rational(c) for c in p.coefficients()]
        if all(c is not None for c in numbers):
            return 1 / gcd(numbers)
        field = p.base_ring()
        if not is_parameter_field(field):
            return QQ.one()
        scale = field(lcm([c.denominator() for c in p])) / gcd([c.numerator() for c in p])
        return -scale if self.is_negative(scale) else scale

    def oriented(self, q: Polynomial) -> Polynomial:
        """Return the multiple of ``q`` to put under a radical or a logarithm."""
        q *= self.scale(q)
        return q * self.sign(q)

    def polynomial(self, p: Polynomial) -> Expression:
        """Return a polynomial, expanded."""
        return SR.sum(self.constant(c) * self.x**i for i, c in enumerate(p) if c)

    def _product(self, p: Polynomial) -> Expression:
        if not p:
            return SR.zero()
        pairs = factor(p) if p.degree() <= _FACTORED_DEGREE and p.base_ring() is QQ else p.squarefree_decomposition()
        factors = [(q * self.scale(q), m) for q, m in pairs]
        if sum(q.number_of_terms() for q, _ in factors) > p.number_of_terms() + 1:
            factors = [(p * self.scale(p), 1)]
        unit = p.leading_coefficient() / p.base_ring().prod(q.leading_coefficient() ** m for q, m in factors)
        return self.constant(unit) * SR.prod(self.polynomial(q) ** m for q, m in factors)

    def rational(self, f: RationalFunction) -> Expression:
        """Return a rational function, factored where that is no longer."""
        f = f.parent().fraction_field()(f)
        return self._product(f.numerator()) / self._product(f.denominator())

    def exact_part(self, f: RationalFunction) -> Expression:
        """Return a rational function as a polynomial plus a proper fraction."""
        whole, rest = f.numerator().quo_rem(f.denominator())
        return self.polynomial(whole) + self.rational(rest / f.denominator())

    def logarithms(self, q: Polynomial, residue: Polynomial) -> list[Expression]:
        """Return terms whose derivative has only the poles ``q``, with residues given as a polynomial."""
        if residue.is_constant() and not self.has_cut(q):
            return [self.constant(residue[0]) * log(self.polynomial(self.oriented(q)))]
        root = adjoin_root(q)
        linear, terms = root.parent()["x"]([-root, 1]), []
        try:
            for embedding in self.embedding.extensions(root.parent()):
                writer = replace(self, embedding=embedding)
                terms.append(writer.constant(residue(root)) * log(writer.polynomial(writer.oriented(linear))))
        except NotImplementedError:  # the roots depend on parameters and have no radicals
            f = (residue * q.derivative() % q) / q
            return [self.integral(self.rational(f), q)]
        parts = [complex_parts(term, self.x) for term in terms] if self.embedding.is_real() else [None]
        return terms if None in parts else [part[0] for part in parts if part]

    def rational_integral(self, f: RationalFunction) -> Expression:
        """Return a primitive of a rational function."""
        exact, simple = split_integral(f)
        return self.exact_part(exact) + SR.sum(term for q, c in simple for term in self.logarithms(q, c))

    def integral(self, integrand: Expression, singular: Polynomial) -> Expression:
        """Return a primitive, unevaluated, of an integrand that is analytic off the roots of ``singular``."""
        return integral_from(integrand, self.x, self.start_for(singular), self.x)

    def start_for(self, singular: Polynomial) -> Expression:
        """Return a simple point that no root of ``singular`` separates from the right of the anchor."""
        if self.start is not None and not self.polynomial(singular).subs({self.x: self.start}).is_trivial_zero():
            return self.start
        if singular(self.anchor):
            return SR(self.anchor)
        free = exact_quotient(singular, singular.gcd(singular.derivative()) * (singular.parent().gen() - self.anchor))
        roots = CDF["x"]([CDF(enclosure(self.constant(c)).mid()) for c in free]).roots(multiplicities=False)
        ahead = [z.real() - self.anchor for z in roots if abs(z.imag()) < 1e-6 and z.real() > self.anchor]
        steps = (QQ(2) ** -n for n in count())
        return SR(self.anchor + next(step for step in steps if all(1.01 * step < gap for gap in ahead)))


def _looks_negative(f: Expression, values: dict[Expression, Expression]) -> bool:
    try:
        ball = enclosure(f.subs(values))
    except (ValueError, ZeroDivisionError):  # a pole
        return False
    return bool(ball.real() < 0 and ball.imag().contains_zero())


def split_integral(f: RationalFunction) -> tuple[RationalFunction, list[tuple[Polynomial, Polynomial]]]:
    """Return the rational part of a primitive of ``f``, and the residues of the rest."""
    exact, rest = reduce_poles(f, f.parent().zero())
    whole = polynomial_part(rest)
    # Over an extension of the parameters, Sage's own integral() would start Singular.
    return exact + whole.parent()([0, *(c / (i + 1) for i, c in enumerate(whole))]), residues(rest)
