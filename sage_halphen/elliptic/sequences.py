"""Elliptic divisibility sequences."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.all import QQ, ZZ, Integer, latex, lcm
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.quotient_ring import QuotientRing_generic

from ..support.checks import confirm
from ..support.errors import excerpt, integer_argument
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Constant
from .apparition import rank_in_field, rank_modulo
from .complex_multiplication import ComplexMultiplicationSequence, with_complex_multiplication
from .division import Seeds, checked_block, cubic_of, seeds_at, term
from .prime_terms import PrimeTerms, find_primes, has_proper_divisor
from .reading import (
    common_field,
    discriminant,
    is_residue_ring,
    is_same_ring,
    parameters_of,
    read_modulus,
    read_point,
    reduction,
)

_SHOWN = 8


def _index(n: Any) -> int:
    if isinstance(n, bool | str) or n not in ZZ:
        raise TypeError(f"an index must be an integer, not {excerpt(repr(n))}; see also complex_multiplication()")
    return int(ZZ(n))


class EllipticDivisibilitySequence(Result):
    r"""
    The values ``W[n]`` of the division polynomials at a point, for all integers ``n``.

    EXAMPLES::

        sage: from sage_halphen import elliptic_divisibility_sequence
        sage: W = elliptic_divisibility_sequence("y^2 + y = x^3 - x", (0, 0))
        sage: W[19], W[-19], W[10:15]
        (-8209, 8209, [-4, -23, 29, 59, 129])
    """

    _stored = ("values", "model")
    __iter__ = None  # Python would otherwise iterate through __getitem__, for ever

    def __init__(self, seeds: Seeds, model: Sequence[Constant] | None) -> None:
        """``model`` holds the five coefficients of the curve and then the point; it is lost in a reduction."""
        is_integral = seeds.w2.parent() is QQ and all(c in ZZ for c in seeds)
        self._values = tuple(map(ZZ, seeds) if is_integral else seeds)
        self._model = None if model is None else tuple(model)

    @cached_property
    def _seeds(self) -> Seeds:
        return Seeds(*self._values)

    @property
    def _ring(self) -> Any:
        return self._values[0].parent()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and is_same_ring(self._ring, other._ring) and self[2:5] == other[2:5]

    __hash__ = Result.__hash__

    def __getitem__(self, n: Any) -> Any:
        if not isinstance(n, slice):
            return term(self._seeds, _index(n), is_final=True)
        if n.stop is None:
            raise ValueError("the sequence is infinite; give the slice an end")
        indices = range(_index(n.start or 0), _index(n.stop), 1 if n.step is None else _index(n.step))
        if indices and indices.step == 1 and indices.start >= 0:
            return checked_block(self._seeds, indices[0], indices[-1])
        return [term(self._seeds, k, is_final=True) for k in indices]

    def _modulus(self) -> Any:
        if is_residue_ring(self._ring):
            return self._ring.characteristic()
        return self._ring.defining_ideal() if isinstance(self._ring, QuotientRing_generic) else None

    def _repr_(self) -> str:
        terms = ", ".join(excerpt(c, 40) for c in self[1 : _SHOWN + 1])
        ending = "" if (modulus := self._modulus()) is None else f" modulo {excerpt(modulus)}"
        return f"Elliptic divisibility sequence {terms}, ...{ending}{generic_note(parameters_of(self._ring))}"

    def _latex_(self) -> str:
        ending = "" if (modulus := self._modulus()) is None else rf" \pmod{{{latex(modulus)}}}"
        terms = ", ".join(map(latex, self[1 : _SHOWN + 1]))
        return rf"{terms}, \ldots{ending}{generic_note_latex(parameters_of(self._ring))}"

    def modulo(self, modulus: Any) -> "EllipticDivisibilitySequence":
        r"""
        Return the sequence reduced modulo an integer, or an ideal of a number field.

        The modulus is not factored, and may share factors with the terms and the discriminant.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: W = elliptic_divisibility_sequence([1, 1, -1, 1]).modulo(1000); W
            Elliptic divisibility sequence 1, 1, 999, 1, 2, 999, 997, 995, ... modulo 1000
            sage: W[19], W[10^100 * W.rank_of_apparition()]
            (791, 0)
        """
        reduce = reduction(read_modulus(self._ring, modulus))
        return EllipticDivisibilitySequence(Seeds(*map(reduce, self._seeds)), None)

    def integral(self) -> "EllipticDivisibilitySequence":
        r"""
        Return a sequence of integers ``c^(n^2 - 1) W[n]``, that of the same point on a scaled curve.

        If the coefficients of the curve are integers, ``c^2`` is the denominator of the abscissa.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: W = elliptic_divisibility_sequence("y^2 + y = x^3 - x", (1/4, -5/8))
            sage: W[1:4], W.integral()[1:4]
            ([1, -1/4, -157/256], [1, -2, -157])
        """
        if self._ring is ZZ:
            return self
        if self._ring is not QQ or self._model is None:
            raise TypeError(f"only a sequence of rational numbers can be scaled, not one in {excerpt(self._ring)}")
        c = lcm([a.denominator() for a in self._model[:5]])
        c *= (c**2 * self._model[5]).denominator().isqrt()
        *a, x, y = model = [c**k * value for k, value in zip((1, 2, 3, 4, 6, 2, 3), self._model, strict=True)]
        seeds, scaled = seeds_at(a, x, y), (c**k * value for k, value in zip((3, 8, 12), self._values, strict=True))
        confirm(seeds == tuple(scaled) and all(value in ZZ for value in seeds), "the scaled terms are integers")
        return EllipticDivisibilitySequence(seeds, model)

    def rank_of_apparition(self, modulus: Any = None, max_steps: int = 10**4) -> Integer:
        r"""
        Return the least ``n > 0`` for which the modulus divides ``W[n]``.

        For a prime of good reduction it is the order of the point. The modulus is factored; it may be left out if
        the sequence is reduced already. Primes that divide both ``W[3]`` and ``W[4]`` need a search, which tries
        ``max_steps`` indices.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: W = elliptic_divisibility_sequence([1, 1, -1, 1])
            sage: [W.rank_of_apparition(m) for m in (2, 3, 4, 37, 8209)]
            [5, 7, 10, 38, 19]
            sage: p = 10^20 + 39
            sage: W.rank_of_apparition(p) == EllipticCurve(GF(p), [0, 0, 1, -1, 0])(0, 0).order()
            True
        """
        max_steps, ring, seeds = integer_argument(max_steps, "max_steps", 1), self._ring, self._seeds
        if modulus is not None:
            modulus = read_modulus(ring, modulus)
        elif isinstance(ring, FiniteField):
            return ZZ(rank_in_field(seeds, max_steps))
        elif (modulus := self._modulus()) is None:
            raise TypeError("give the modulus, as in rank_of_apparition(7)")
        if self._modulus() is not None:
            seeds = Seeds(*(c.lift() for c in seeds))
        return ZZ(rank_modulo(seeds, modulus, max_steps))

    def prime_terms(self, bound: int, proof_digits: int = 300) -> PrimeTerms:
        r"""
        Return the indices from 1 to ``bound`` at which ``|W[n]|`` is prime, composite indices included.

        Terms of at most ``proof_digits`` digits are proved prime, by PARI. Longer ones are listed as probable.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: elliptic_divisibility_sequence([1, 1, -1, 1]).prime_terms(150)
            Prime at 5, 7, 8, 9, 11, 12, 13, 19, 23, 29, 83, 101
        """
        bound, proof_digits = integer_argument(bound, "bound", 1), integer_argument(proof_digits, "proof_digits", 0)
        if self._ring is not ZZ:
            remedy = "; scale them with integral()" if self._ring is QQ else ""
            raise ValueError(f"the terms lie in {excerpt(self._ring)}, not in the integers{remedy}")
        sizes = {ZZ(n): abs(c) for n, c in enumerate(self[: bound + 1]) if n}
        candidates = [(n, c) for n, c in sizes.items() if not has_proper_divisor(c, map(sizes.get, n.divisors()))]
        return find_primes(candidates, proof_digits)

    def complex_multiplication(self, field: Any = None) -> ComplexMultiplicationSequence:
        r"""
        Return the extension of the sequence to the endomorphisms of a curve with complex multiplication.

        Indices and terms lie in ``field``, a number field that holds the point and the endomorphisms. For a point
        over ``QQ`` it is by default the imaginary quadratic field, and otherwise the field of the point.

        EXAMPLES::

            sage: from sage_halphen import elliptic_divisibility_sequence
            sage: W = elliptic_divisibility_sequence("y^2 = x^3 - 2x", (-1, 1))
            sage: C = W.complex_multiplication()
            sage: C[2 + I], C[5] == W[5]
            (-I + 2, True)
        """
        if self._model is None:
            raise ValueError("a reduced sequence has no curve; call complex_multiplication() first, then modulo(m)")
        return with_complex_multiplication(self._model, field)


def _from_terms(terms: Sequence[Any]) -> EllipticDivisibilitySequence:
    if len(terms) != 4:
        raise ValueError(f"expected the four terms [1, W2, W3, W4], or a curve and a point, not {excerpt(terms)}")
    w1, w2, w3, w4 = common_field(terms)
    if w1 != 1:
        raise ValueError(f"the first term must be 1, not {excerpt(w1)}")
    if not (w2 * w3).is_unit():
        raise ValueError("the terms fix a curve only if W2 and W3 are invertible; give a curve and a point instead")
    seeds = Seeds(w2, w3, w4 / w2)
    if not discriminant(a := cubic_of(seeds)):
        raise ValueError(f"the terms {excerpt(terms)} belong to a singular cubic: they are a scaled Lucas sequence")
    return EllipticDivisibilitySequence(seeds, [*a, 0 * w1, 0 * w1])


def elliptic_divisibility_sequence(source: Any, point: Any = None) -> EllipticDivisibilitySequence:
    r"""
    Return the sequence of the values of the division polynomials at a point.

    It starts with `W_1 = 1` and `W_2 = 2y + a_1 x + a_3`, and satisfies
    `W_{m+n} W_{m-n} = W_{m+1} W_{m-1} W_n^2 - W_{n+1} W_{n-1} W_m^2`. A term takes `O(\log n)` operations in the ring.
    The Chudnovskys' `\sigma(nu)/\sigma(u)^{n^2}` is `(-1)^{n+1} W_n`, the sequence of the opposite point.
    With parameters the terms are the generic ones.

    INPUT: one of

    - a point of an elliptic curve of Sage, over an exact field or modulo an integer
    - a curve and a point ``(x, y)``; the curve is one of Sage's, a Weierstrass equation, or its coefficients
    - the list ``[1, W2, W3, W4]`` of the first terms

    EXAMPLES::

        sage: from sage_halphen import elliptic_divisibility_sequence
        sage: W = elliptic_divisibility_sequence("y^2 + y = x^3 - x", (0, 0)); W
        Elliptic divisibility sequence 1, 1, -1, 1, 2, -1, -3, -5, ...
        sage: W == elliptic_divisibility_sequence([1, 1, -1, 1])
        True
        sage: W[7].divides(W[91])
        True
        sage: elliptic_divisibility_sequence("y^2 = x^3 + x^2", (3, 6))
        Traceback (most recent call last):
        ...
        ValueError: the cubic y^2 = x^3 + x^2 is singular: its discriminant is 0
    """
    if point is None and isinstance(source, list | tuple):
        return _from_terms(source)
    a, x, y = read_point(source, point)
    return EllipticDivisibilitySequence(seeds_at(a, x, y), [*a, x, y])
