"""Reduction of the constants modulo primes."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from operator import mul
from random import Random
from typing import TypeVar

from sage.all import GF, QQ, ZZ, CRT_basis

from .fields import is_numeric, is_parameter_field, polynomials
from .types import Constant, Field, Polynomial, RationalFunction

Answer = TypeVar("Answer")

#: Primes from here on are large enough for accidents to be rare, and still fit a machine word.
LARGE = 2**30


@lru_cache(maxsize=256)
def _finite_field(p: int, degree: int) -> Field:
    return GF(p, proof=False) if degree == 1 else GF((p, degree), "z", proof=False)


class Reduction:
    """
    A place of a field of constants with values in ``GF(p^degree)``.

    Parameters take pseudo-random values, and each algebraic generator goes to a simple root
    of its polynomial, so the place is unramified. ``ZeroDivisionError`` is raised if there is no
    such root, and on any element that cannot be reduced.

    All that is pseudo-random changes with the prime, so that no input is unlucky at every prime.
    """

    def __init__(self, field: Field, p: int, degree: int = 1) -> None:
        self.field, self.prime = field, int(p)
        self.residues: Field = _finite_field(self.prime, degree)
        self.ring = polynomials(self.residues)
        if field is QQ:
            return
        if is_parameter_field(field):
            self._below = Reduction(field.base_ring().fraction_field(), p, degree)
            source = Random(self.prime)
            self._values = [self.residues(source.randrange(p)) for _ in field.gens()]
            return
        modulus = field.polynomial() if is_numeric(field) else field.modulus()
        self._below = Reduction(modulus.base_ring(), p, degree)
        image = self._below.polynomial(modulus.monic())
        roots = [root for root, multiplicity in image.roots() if multiplicity == 1]
        if not roots:
            raise ZeroDivisionError(f"no place of degree {degree} above {p}")
        self._root = min(roots)

    def __call__(self, c: Constant) -> Constant:
        if self.field is QQ:
            return self.residues(c)
        c = self.field(c)
        if is_parameter_field(self.field):
            return self._specialise(c.numerator()) / self._specialise(c.denominator())
        return self._below.polynomial(c.polynomial() if is_numeric(self.field) else c.lift())(self._root)

    def _specialise(self, p: Polynomial) -> Constant:
        total = self.residues.zero()
        for exponents, c in p.monomial_coefficients().items():
            total += self._below(c) * self.residues.prod(map(pow, self._values, exponents))
        return total

    def polynomial(self, p: Polynomial) -> Polynomial:
        """Return the image of a polynomial over the field or a subfield."""
        if p.base_ring() is QQ:
            return self.ring(p.numerator()) * ~self.residues(p.denominator())
        return self.ring([self(c) for c in p])

    def function(self, f: RationalFunction) -> RationalFunction:
        """Return the image of a rational function."""
        return self.polynomial(f.numerator()) / self.polynomial(f.denominator())

    def sample(self, purpose: str) -> Constant:
        """Return a pseudo-random residue, unrelated to the parameters and to that for any other purpose."""
        return self.residues(Random(f"{purpose} {self.prime}").randrange(self.prime))

    @cached_property
    def point(self) -> Constant:
        """A pseudo-random value of the variable."""
        return self.sample("point")

    def at_point(self, p: Polynomial) -> Polynomial:
        """Return the image of a polynomial, expanded at ``point``."""
        return self.polynomial(p)(self.ring([self.point, 1]))

    def jet(self, f: RationalFunction, length: int) -> Polynomial:
        """Return the first terms of the series at ``point`` of the image of a polynomial or rational function."""
        parts = (f.numerator(), f.denominator()) if is_parameter_field(f.parent()) else (f, f**0)
        moved, modulus = self.ring([self.point, 1]), self.ring([-self.point, 1]) ** length
        top, bottom = ((self.polynomial(p) % modulus)(moved) for p in parts)
        if not bottom[0]:
            raise ZeroDivisionError
        return top.multiplication_trunc(bottom.inverse_series_trunc(length), length)


# The steps of one computation reduce the same field at the same primes.
_reduction = lru_cache(maxsize=64)(Reduction)


def modular_images(field: Field, compute: Callable[[Reduction], Answer], start: int = LARGE) -> Iterator[Answer]:
    """
    Yield ``compute(reduction)`` for the primes above ``start`` in turn.

    A prime is skipped if ``compute`` raises ``ZeroDivisionError``, which it must do for only
    a thin set of primes.
    """
    p = ZZ(start)
    while True:
        p = p.next_prime()
        try:
            answer = compute(_reduction(field, p))
        except ZeroDivisionError:
            continue
        yield answer


def holds_modulo_prime(field: Field, test: Callable[[Reduction], object]) -> bool:
    """Return the outcome of a test of an identity, at the first prime where it can run. No search uses that prime."""
    return bool(next(modular_images(field, test, 2 * LARGE)))


def rational_lifts(compute: Callable[[Reduction], list[Constant]]) -> Iterator[list[Constant]]:
    """
    Yield ever better guesses, for the caller to check, at the rational numbers with these reductions.

    Each guess leaves out the first eighth of the primes, so finitely many wrong images do no lasting harm.
    """
    images, primes = [], []
    for image in modular_images(QQ, compute, 2**60):
        images.append([c.lift() for c in image])
        primes.append(image[0].parent().order())
        if len(primes).bit_count() == 1:
            first = len(primes) // 8
            modulus, basis = ZZ.prod(primes[first:]), CRT_basis(primes[first:])
            residues = [ZZ.sum(map(mul, basis, column)) for column in zip(*images[first:], strict=True)]
            try:
                guess = [c.rational_reconstruction(modulus) for c in residues]
            except ArithmeticError:
                continue
            yield guess
