"""
Radicals, and products of powers whose exponents involve them.

The parameters of a special function are square roots of constants. They stay symbolic here, since
arithmetic in a field that held several of them would be slow and its formulas long.
"""

from dataclasses import dataclass, replace

from sage.all import QQ, SR, exp

from ...support.fields import as_rational, factor, is_parameter_field, polynomials
from ...support.radicals import symbolic_square_root
from ...support.types import Constant, Expression, Polynomial, RationalFunction
from ..hyperexponential import polynomial_part
from .exponentials import exponential
from .writer import Writer


def tidy(f: Expression) -> Expression:
    """Return the shorter of ``f`` and its expansion."""
    return min(f, f.expand(), key=lambda g: len(str(g)))


def _outside(c: Constant, n: int) -> Constant:
    """Return a factor of the ``n``-th root of ``c`` that leaves no denominator and no power under the radical."""
    field, rational = c.parent(), as_rational(c)
    if rational is not None:
        return field(1 / rational.denominator())
    if not is_parameter_field(field):
        return field.one()
    pairs = (c.numerator() * c.denominator() ** (n - 1)).factor()
    return field.prod(field(q) ** (e // n) for q, e in pairs) / c.denominator()


def root_in_field(c: Constant, n: int, writer: Writer) -> Constant | None:
    """Return an ``n``-th root of ``c`` in its own field, a positive one if possible."""
    roots = [-q[0] for q, _ in factor(polynomials(c.parent())({0: -c, n: 1})) if q.degree() == 1]
    return max(roots, key=writer.embedding.sign, default=None)


def radical(c: Constant, n: int, writer: Writer) -> Expression:
    """Return a square or cube root of ``c``: a real one if there is one, and then a positive one."""
    sign, exact = writer.embedding.sign, root_in_field(c, n, writer)
    if exact is not None:
        return writer.constant(exact)
    outside = _outside(c, n)
    outside *= -1 if sign(outside) < 0 else 1
    inside = c / outside**n
    value = writer.constant(inside)
    is_negative = sign(inside) < 0 and (writer.embedding.is_real() or as_rational(inside) is not None)
    if n == 2:
        # The sign of a parameter is only a guess, for which no ``I`` is written.
        return writer.constant(outside) * symbolic_square_root(value, is_negative and not value.variables())
    return writer.constant(outside) * (-((-value) ** QQ((1, n))) if is_negative else value ** QQ((1, n)))


def oriented_factors(f: RationalFunction, writer: Writer) -> tuple[Constant, dict[Polynomial, int]]:
    """Return ``c`` and the powers of irreducible polynomials, positive at the anchor, whose product is ``f / c``."""
    f = f.parent().fraction_field()(f)
    top, bottom = f.numerator(), f.denominator()
    pairs = [(q * writer.scale(q), sign * m) for p, sign in ((top, 1), (bottom, -1)) for q, m in factor(p)]
    is_negative = (lambda q: writer.sign(q) < 0) if writer.region else (lambda q: writer.is_on_cut(f.parent()(q)))
    powers = {-q if is_negative(q) else q: m for q, m in pairs}
    unit = top.leading_coefficient() / bottom.leading_coefficient()
    return unit / top.base_ring().prod(q.leading_coefficient() ** m for q, m in powers.items()), powers


def power_product(powers: dict[Polynomial, int], exponent: Constant, writer: Writer) -> Expression:
    """Return a power of a product that :func:`oriented_factors` gave."""
    return SR.prod(writer.polynomial(q) ** (m * exponent) for q, m in powers.items())


@dataclass(frozen=True)
class Prefactor:
    """The function ``other * exp(argument) * prod(q^e)``, up to a constant."""

    writer: Writer
    powers: dict[Polynomial, Expression]
    argument: RationalFunction
    other: Expression

    @staticmethod
    def of(u: RationalFunction, writer: Writer) -> "Prefactor":
        """Return a function whose logarithmic derivative is ``u``."""
        H = exponential(u, writer)
        product = Prefactor(writer, {}, H.argument, H.other)
        for q, e in H.powers.items():
            product = product.times(oriented_factors(q, writer)[1], writer.constant(e))
        return product

    def times(self, powers: dict[Polynomial, int], exponent: Expression) -> "Prefactor":
        """Return the product with a power of a product that :func:`oriented_factors` gave."""
        total = self.powers | {q: tidy(SR(self.powers.get(q, 0) + m * exponent)) for q, m in powers.items()}
        return replace(self, powers={q: e for q, e in total.items() if not e.is_trivial_zero()})

    def times_exp(self, f: RationalFunction) -> "Prefactor":
        """Return the product with ``exp(f)``."""
        total = self.argument + f
        return replace(self, argument=total - polynomial_part(total)[0])

    def _groups(self) -> list[list[Polynomial]]:
        """Return the polynomials, in groups with one exponent."""
        groups: dict[str, list[Polynomial]] = {}
        for q, e in self.powers.items():
            groups.setdefault(str(e), []).append(q)
        return list(groups.values())

    def size(self) -> int:
        """Return the number of factors."""
        return len(self._groups()) + bool(self.argument)

    def written(self) -> Expression:
        """Return the function. Polynomials with one exponent are multiplied out where that is shorter."""
        product = self.other * exp(self.writer.exact_part(self.argument))
        for group in self._groups():
            joined = group[0].parent().prod(group)
            is_shorter = joined.number_of_terms() < sum(q.number_of_terms() for q in group) - 1
            is_joined = is_shorter and not self.writer.has_cut(joined)
            for q in [joined] if is_joined else group:
                product *= self.writer.polynomial(q) ** self.powers[group[0]]
        return product
