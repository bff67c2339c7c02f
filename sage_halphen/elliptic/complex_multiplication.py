"""Divisibility sequences of curves with complex multiplication."""

from collections.abc import Sequence
from functools import cached_property
from math import isqrt
from typing import Any

from sage.all import QQ, SR, ZZ, EllipticCurve, I, NumberFields, QQbar, QuadraticField, latex, polygen
from sage.structure.element import Expression

from ..support.checks import confirm
from ..support.errors import excerpt, integer_argument
from ..support.results import Result
from ..support.types import Constant, Field
from .apparition import rank_modulo
from .division import seeds_at
from .multipliers import Index, Multipliers
from .prime_terms import PrimeTerms, find_primes
from .reading import Modulus, common_ring, discriminant, read_modulus, reduction


class ComplexMultiplicationSequence(Result):
    r"""
    The values `\psi_\mu` at a point, for the endomorphisms `\mu` of a curve with complex multiplication.

    An endomorphism is the number by which it multiplies the invariant differential. For an odd norm,
    `\psi_\mu = \mu \prod (x - x(Q))`, over the nonzero points `\pm Q` of the kernel; for an integer it is the usual
    term. If the norm is even and 2 does not divide `\mu`, only the :meth:`square` is a function on the curve.
    A term takes `O(\log |\mu|)` operations.

    EXAMPLES::

        sage: from sage_halphen import elliptic_divisibility_sequence
        sage: C = elliptic_divisibility_sequence("y^2 = x^3 - 2x", (-1, 1)).complex_multiplication(); C
        Elliptic divisibility sequence of (-1, 1) indexed by Z[I]
        sage: (C[(3 + 2*I) * (4 - I)] / C[3 + 2*I]).is_integral()
        True
    """

    _stored = ("model", "generator", "modulus")
    __iter__ = None  # Python would otherwise iterate through __getitem__, for ever

    def __init__(self, model: Sequence[Constant], generator: Constant, modulus: Modulus | None = None) -> None:
        self._model, self._generator, self._modulus = tuple(model), generator, modulus

    @property
    def _field(self) -> Field:
        return self._generator.parent()

    @cached_property
    def _discriminant(self) -> int:
        return int(self._generator.absolute_minpoly().discriminant())

    @cached_property
    def _multipliers(self) -> Multipliers:
        return Multipliers(self._model, self._generator, self._discriminant)

    def _repr_(self) -> str:
        point = ", ".join(excerpt(c, 40) for c in self._model[5:])
        ending = "" if self._modulus is None else f" modulo {excerpt(self._modulus)}"
        return f"Elliptic divisibility sequence of ({point}) indexed by Z[{self._generator}]{ending}"

    def _latex_(self) -> str:
        ending = "" if self._modulus is None else rf" \bmod {latex(self._modulus)}"
        return rf"\psi_\mu{latex(self._model[5:])}{ending},\ \mu \in \mathbf{{Z}}[{latex(self._generator)}]"

    def _index(self, mu: Any) -> Index:
        field, w = self._field, self._generator
        (number,) = [mu] if isinstance(mu, Expression) and not mu.variables() else common_ring([mu])
        if field.has_coerce_map_from(number.parent()):
            number = field(number)
        elif QQbar.has_coerce_map_from(field) and (number.parent() is SR or QQbar.has_coerce_map_from(number.parent())):
            number, w = QQbar(number), QQbar(w)
        else:
            raise TypeError(f"the index {excerpt(mu)} does not lie in {excerpt(field)}")
        p = number.minpoly() if w.parent() is QQbar else number.absolute_minpoly()
        if p.degree() == 1 and p[0] in ZZ:
            return -int(p[0]), 0
        if p.degree() == 2 and (p.discriminant() / self._discriminant).is_square():
            root = (p.discriminant() / self._discriminant).sqrt()
            for b in (root, -root):
                a = (b * (self._discriminant % 2) - p[1]) / 2
                if a in ZZ and b in ZZ and a + b * w == number:
                    return int(a), int(b)
        raise ValueError(f"{excerpt(mu)} is not an endomorphism: those are Z[{self._generator}]")

    def _value(self, index: Index) -> Constant:
        return self._multipliers.values([index], self._modulus)[0]

    def _reduced(self, value: Constant) -> Constant:
        return value if self._modulus is None else reduction(self._modulus)(value)

    def __getitem__(self, mu: Any) -> Constant:
        a, b = index = self._index(mu)
        if self._multipliers.norm(index) % 2:
            return self._reduced(self._value(index))
        if a % 2 or b % 2:
            raise ValueError(f"{excerpt(mu)} has even norm and 2 does not divide it, so only square(mu) is defined")
        return self._reduced(self._value(index) * self._multipliers.w2)

    def square(self, mu: Any) -> Constant:
        r"""
        Return `\psi_\mu^2`, which is defined for every endomorphism.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: C = elliptic_divisibility_sequence("y^2 = x^3 - 2x", (2, 2)).complex_multiplication()
            sage: C.square(1 + I), C.square(2 + I) == C[2 + I]^2
            (4*I, True)
        """
        index = self._index(mu)
        return self._reduced(self._value(index) ** 2 * self._multipliers.square_of_s(index))

    def generator(self) -> Constant:
        r"""
        Return a number ``w`` such that the endomorphisms are ``Z[w]``.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: elliptic_divisibility_sequence("y^2 = x^3 - 2", (3, 5)).complex_multiplication().generator()
            1/2*sqrtm3 - 1/2
        """
        return self._generator

    def modulo(self, modulus: Any) -> "ComplexMultiplicationSequence":
        r"""
        Return the sequence reduced modulo an integer or an ideal.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: C = elliptic_divisibility_sequence("y^2 = x^3 - 2x", (-1, 1)).complex_multiplication()
            sage: C.modulo(2 - I)[(2 + I) * (10^30 + I)]
            0
        """
        ideal = read_modulus(self._field, modulus)
        if self._modulus is not None and not ideal.divides(self._modulus):
            raise ValueError(f"the modulus {excerpt(modulus)} does not divide {excerpt(self._modulus)}")
        return ComplexMultiplicationSequence(self._model, self._generator, ideal)

    def rank_of_apparition(self, prime: Any) -> Any:
        r"""
        Return the ideal of the indices at which a prime of good reduction divides the term.

        The field must be imaginary quadratic, and the endomorphisms its maximal order.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: C = elliptic_divisibility_sequence("y^2 = x^3 - 2x", (-1, 1)).complex_multiplication()
            sage: C.rank_of_apparition(2 - I) == I.parent().ideal(2 + I)
            True
        """
        field, (*a, x, y) = self._field, self._model
        if field.absolute_degree() != 2 or field.absolute_discriminant() != self._discriminant:
            raise NotImplementedError("the rank is an ideal only where the endomorphisms are all integers of the field")
        prime = read_modulus(field, prime)
        if not prime.is_prime() or discriminant(a).valuation(prime):
            raise ValueError(f"{excerpt(prime)} is not a prime of good reduction")
        reduced, mu = self.modulo(prime), field(rank_modulo(seeds_at(a, x, y), prime, 1))
        # The j-invariant lies in the field, so its class number is one.
        for ideal, exponent in field.ideal(mu).factor():
            (pi,) = ideal.gens_reduced()
            for _ in range(exponent):
                if reduced.square(mu / pi) != 0:
                    break
                mu /= pi
        confirm(reduced.square(mu) == 0, "the term at the rank of apparition vanishes")
        return field.ideal(mu)

    def prime_terms(self, bound: int, proof_digits: int = 300) -> PrimeTerms:
        r"""
        Return the indices of odd norm at most ``bound`` whose terms have a prime norm.

        Of indices that differ by a unit, one is listed. Norms of at most ``proof_digits`` digits are proved prime,
        by PARI. Longer ones are listed as probable.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: C = elliptic_divisibility_sequence("y^2 = x^3 - 2x", (-1, 1)).complex_multiplication()
            sage: C.prime_terms(20)
            Prime at I + 2, 2*I + 1
        """
        bound, proof_digits = integer_argument(bound, "bound", 1), integer_argument(proof_digits, "proof_digits", 0)
        if self._modulus is not None:
            raise ValueError("a reduced sequence has no prime terms; search the sequence itself")
        norm, reach = self._multipliers.norm, isqrt(2 * bound)
        # A sector for the units: a sixth, a quarter or a half of the plane.
        in_sector = {-3: lambda a, b: a > b, -4: lambda a, b: a > 0}.get(self._discriminant, lambda a, b: b or a > 0)
        pairs = ((a, b) for b in range(reach + 1) for a in range(-reach, reach + 1) if in_sector(a, b))
        indices = sorted((mu for mu in pairs if norm(mu) % 2 and norm(mu) <= bound), key=norm)
        terms = self._multipliers.values(indices)
        if not all(c.is_integral() for c in terms):
            raise ValueError("the terms are not algebraic integers; give an integral point on an integral curve")
        numbers = [a + b * self._generator for a, b in indices]
        return find_primes(
            [(mu, abs(ZZ(c.absolute_norm()))) for mu, c in zip(numbers, terms, strict=True)], proof_digits
        )


def with_complex_multiplication(model: Sequence[Constant], field: Field | None) -> ComplexMultiplicationSequence:
    """Return the sequence of a point, given after the five coefficients of its curve."""
    base = model[0].parent()
    if base not in NumberFields():
        raise TypeError(f"complex multiplication needs a curve over QQ or a number field, not {excerpt(base)}")
    curve = EllipticCurve(list(model[:5]))
    if not curve.has_cm():
        raise ValueError(f"the curve has no complex multiplication: its j-invariant is {excerpt(curve.j_invariant())}")
    D = curve.cm_discriminant()
    if field is None:
        d = D.squarefree_part()
        field = base if base is not QQ else I.parent() if d == -1 else QuadraticField(d, f"sqrtm{-d}")
    if field not in NumberFields() or not field.has_coerce_map_from(base):
        raise TypeError(f"expected a number field that contains the point, not {excerpt(field)}")
    w = polygen(field)
    roots = (w**2 + D % 2 * w + (D % 2 - D) // 4).roots(multiplicities=False)
    if not roots:
        raise ValueError(f"the endomorphisms need the square root of {D}; give a field that contains it")
    generator = max(roots, key=lambda root: root.list()[::-1])
    return ComplexMultiplicationSequence([field(c) for c in model], generator)
