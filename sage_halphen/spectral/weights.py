"""
Polynomials in ``lam`` over the invariants, stored so that FLINT does the arithmetic.

With the weights 1, 2, 3 for ``lam``, ``g2``, ``g3``, all that is computed for Lamé's operator is
homogeneous. So symbolic invariants are set to ``4`` and ``4 t``, and recovered from the weight.
"""

from functools import cache

from sage.all import QQ, PolynomialRing

from ..support.checks import exact_quotient
from ..support.types import Constant, Polynomial, Ring

# Below this degree the plain product is faster than packing.
_PACKED_DEGREE = 20


def _cancelled(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    common = top.gcd(bottom)
    return exact_quotient(top, common), exact_quotient(bottom, common)


class GivenInvariants:
    """Invariants that are used as they stand, in a ring of numbers or of polynomials."""

    def __init__(self, g2: Constant, g3: Constant) -> None:
        self.g2, self.g3 = g2, g3
        self.scalars: Ring = g2.parent()
        self.ring: Ring = PolynomialRing(self.scalars, "lam")

    def multiply(self, p: Polynomial, q: Polynomial) -> Polynomial:
        """Return the product of two homogeneous polynomials."""
        return p * q

    def restore(self, p: Polynomial, target: Ring) -> Polynomial:
        """Return ``p`` in a flat ring that has ``lam`` and the parameters."""
        lam = target.gen(target.variable_names().index("lam"))
        return sum((target(c) * lam**i for i, c in enumerate(p)), target.zero())

    def lowest_terms(self, top: Polynomial, bottom: Polynomial, target: Ring) -> tuple[Polynomial, Polynomial]:
        """Return a quotient with a monic denominator in lowest terms, in the flat ring."""
        if self.scalars.is_field():
            top, bottom = _cancelled(top, bottom)
            return self.restore(top, target), self.restore(bottom, target)
        return _cancelled(self.restore(top, target), self.restore(bottom, target))


class GenericInvariants(GivenInvariants):
    """The independent symbols ``g2`` and ``g3``."""

    def __init__(self) -> None:
        scalars = PolynomialRing(QQ, "t")
        super().__init__(scalars(4), 4 * scalars.gen())

    def multiply(self, p: Polynomial, q: Polynomial) -> Polynomial:
        """Multiply by Kronecker's substitution; the exponents of ``lam`` and ``t`` have a fixed joint parity."""
        if min(p.degree(), q.degree()) < _PACKED_DEGREE:
            return p * q
        degree = p.degree() + q.degree()
        stride = degree + 1 + degree % 2
        (first, odd), (second, other) = self._pack(p, stride), self._pack(q, stride)
        slots = [QQ.zero()] * (2 * (first.degree() + second.degree()) + 1)
        slots[::2] = (first * second).list()
        slots[:0] = [QQ.zero()] * (odd + other)
        return self.ring([self.scalars(slots[i::stride]) for i in range(degree + 1)])

    def _pack(self, p: Polynomial, stride: int) -> tuple[Polynomial, int]:
        slots = [QQ.zero()] * (stride * (max(c.degree() for c in p) + 1))
        for i, c in enumerate(p):
            slots[i : i + stride * (c.degree() + 1) : stride] = c.list()
        parity = int(not any(slots[::2]))
        return self.scalars(slots[parity::2]), parity

    def restore(self, p: Polynomial, target: Ring) -> Polynomial:
        """Return ``p``, whose leading coefficient is a number, in a ring of ``lam``, ``mu``, ``g2``, ``g3``."""
        terms = {}
        for i, row in enumerate(p):
            weight = p.degree() - i
            for b, c in enumerate(row.list()):
                if c:
                    a = (weight - 3 * b) // 2
                    terms[i, 0, a, b] = c >> 2 * (a + b)
        return target(terms)

    def lowest_terms(self, top: Polynomial, bottom: Polynomial, target: Ring) -> tuple[Polynomial, Polynomial]:
        """Nothing cancels: the generic curve is smooth, so the denominators are the exact divisors of poles."""
        return self.restore(top, target), self.restore(bottom, target)


generic_invariants = cache(GenericInvariants)
