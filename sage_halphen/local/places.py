"""Points of the projective line, with conjugates taken together, and operators seen from them."""

from functools import cached_property, lru_cache

from sage.all import QQ, Infinity, pari

from ..operators.core import Operator
from ..operators.recurrences import theta_form
from ..support.checks import exact_quotient
from ..support.fields import adjoin_root, as_rational, extension_of, factor, polynomials
from ..support.polynomials import constant_ratio, derivative, remove_factor
from ..support.types import Constant, Field, Polynomial, RationalFunction


def falling_factorials(field: Field, count: int) -> list[Polynomial]:
    """Return ``1, s, s(s-1), ...``, ``count`` of them."""
    s = polynomials(field).gen()
    result = [s.parent().one()]
    for i in range(count - 1):
        result.append(result[-1] * (s - i))
    return result


class Place:
    """
    The roots of a monic irreducible polynomial over ``base``, or infinity if that is ``None``.

    The local variable ``t`` is ``x - root``, or ``1/x``.
    """

    def __init__(self, base: Field, polynomial: Polynomial | None) -> None:
        self.base, self.polynomial = base, polynomial
        self.degree: int = 1 if polynomial is None else polynomial.degree()

    @cached_property
    def root(self) -> Constant:
        """One of the points. Its field is built only when something needs it."""
        return Infinity if self.polynomial is None else adjoin_root(self.polynomial)

    @property
    def field(self) -> Field:
        """The residue field."""
        return self.base if self.degree == 1 else self.root.parent()

    def lift(self, c: Constant) -> Polynomial:
        """Return the polynomial of least degree whose value at the root is ``c``."""
        return polynomials(self.base)(c) if c.parent() is self.base else extension_of(self.field).lift(c)

    def sum_of_poles(self, c: Constant, order: int) -> RationalFunction:
        """Return the sum of the conjugates of ``c / (x - root)^order``, for a finite place."""
        q = self.polynomial
        assert q is not None
        f = (self.lift(c) * q.derivative() % q) / q
        for i in range(1, order):
            f = derivative(f) / -i
        return f

    def expansion(self, L: Operator, precision: int | None = None) -> list[Polynomial]:
        """
        Return ``b`` such that ``L`` is a function times ``sum(b[i](t) theta^i)``, ``theta = t d/dt``.

        The ``b[i]`` do not all vanish at 0. With a ``precision`` they are only right modulo
        ``t^precision``, which is far cheaper at an algebraic point.
        """
        if self.polynomial is None:
            rows = theta_form(L.polynomials)[1]
            top = max(p.degree() for p in rows)
            return [(-1) ** i * p.reverse(top) for i, p in enumerate(rows)]
        if self.degree == 1:
            return theta_form([p(L.ring.gen() + self.root) if self.root else p for p in L.polynomials])[1]
        valuation = min(v - i for i, (v, _) in self._valuations(L).items())
        ring, shifted = polynomials(self.field), []
        for i, p in enumerate(L.polynomials):
            count = p.degree() + 1 if precision is None else min(p.degree() + 1, precision + valuation + i)
            coefficients = []
            for j in range(count):
                coefficients.append(self.value(p))
                p = p.derivative() / (j + 1)
            shifted.append(ring(coefficients))
        return theta_form(shifted)[1]

    def value(self, p: Polynomial) -> Constant:
        """Return the value of ``p`` at the root."""
        remainder = p % self.polynomial
        if self.base is QQ and self.degree > 1 and self.root.polynomial().degree() == 1:
            return self.field(remainder(self.root.polynomial()))
        return self.field(remainder(self.root))

    def _valuations(self, L: Operator) -> dict[int, tuple[int, Polynomial]]:
        return {i: remove_factor(p, self.polynomial) for i, p in enumerate(L.polynomials) if p}

    def indicial_terms(self, L: Operator) -> dict[int, Polynomial]:
        """Return the ``c[i]`` for which ``sum(c[i](root) s(s-1)...(s-i+1))`` is the indicial polynomial."""
        q = self.polynomial
        assert q is not None
        valuations = self._valuations(L)
        least = min(v - i for i, (v, _) in valuations.items())
        indices = [i for i, (v, _) in valuations.items() if v - i == least]
        return {i: valuations[i][1] % q * q.derivative() ** (i - indices[0]) % q for i in indices}

    def indicial(self, L: Operator) -> tuple[Polynomial, Polynomial]:
        """
        Return the monic indicial polynomial as a product of two.

        The first is its greatest factor over the base field, and the second lies over the residue
        field unless it is 1. Most points need no residue field.
        """
        ring = L.ring
        if self.polynomial is None:
            return ring([p[0] for p in self.expansion(L)]).monic(), ring.one()
        terms = self.indicial_terms(L)
        falling, top = falling_factorials(self.base, max(terms) + 1), terms[max(terms)]
        ratios = {i: constant_ratio(c, top) for i, c in terms.items()}
        if all(ratio is not None for ratio in ratios.values()):
            return ring.sum(ratio * falling[i] for i, ratio in ratios.items()), ring.one()
        common = self._common_factor(terms)
        above = polynomials(self.field)
        whole = above.sum(self.value(c) * above(falling[i].list()) for i, c in terms.items())
        return common, exact_quotient(whole.monic(), above(common.list()))

    def is_irregular(self, L: Operator) -> bool:
        """Return whether the indicial polynomial has lower degree than the order."""
        return sum(p.degree() for p in self.indicial(L)) < L.order

    def _common_factor(self, terms: dict[int, Polynomial]) -> Polynomial:
        falling, common = falling_factorials(self.base, max(terms) + 1), polynomials(self.base).zero()
        for j in range(self.degree):
            common = common.gcd(sum(c[j] * falling[i] for i, c in terms.items()))
        return common.monic()

    def constant_indicial(self, L: Operator) -> Polynomial:
        """Return the greatest factor over the base field of the indicial polynomial."""
        return self.indicial(L)[0] if self.polynomial is None else self._common_factor(self.indicial_terms(L))

    def rational_exponents(self, L: Operator) -> list[Constant] | None:
        """Return the exponents in increasing order, if the point is regular and they are rational numbers."""
        indicial = [as_rational(c) for c in self.constant_indicial(L).monic()]
        if any(c is None for c in indicial):
            return None
        factors = zip(*pari(indicial).Polrev().factor(), strict=True)
        roots = sorted(QQ(-q[0] / q[1]) for q, m in factors if q.poldegree() == 1 for _ in range(m))
        return roots if len(roots) == L.order else None


def finite_places(L: Operator) -> list[Place]:
    """Return the finite singular places of ``L``, by increasing degree."""
    return list(_places(L.field, L.polynomials[-1]))


# An algorithm and its check ask for the same places.
@lru_cache(maxsize=8)
def _places(field: Field, p: Polynomial) -> list[Place]:
    return [Place(field, q) for q, _ in factor(p)]
