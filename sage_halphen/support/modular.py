"""Reduction of the constants modulo primes."""

from collections.abc import Callable, Iterator
from operator import mul
from random import Random
from typing import TypeVar

from sage.all import GF, QQ, ZZ, CRT_basis

from .fields import is_numeric, is_parameter_field, polynomials
from .types import Constant, Field, Polynomial, RationalFunction

Answer = TypeVar("Answer")

#: Primes from here on are large enough for accidents to be rare, and still fit a machine word.
LARGE = 2**30


class Reduction:
    """
    A place of a field of constants with residue field ``GF(p)``.

    Parameters take fixed pseudo-random values, and each algebraic generator goes to a simple root
    of its polynomial, so the place is unramified. ``ZeroDivisionError`` is raised if there is no
    such root, and on any element that cannot be reduced.
    """

    def __init__(self, field: Field, p: int) -> None:
        self.field = field
        self.residues: Field = GF(p, proof=False)
        self.ring = polynomials(self.residues)
        if field is QQ:
            return
        if is_parameter_field(field):
            self._below = Reduction(field.base_ring().fraction_field(), p)
            source = Random(int(p))
            self._values = [self.residues(source.randrange(p)) for _ in field.gens()]
            return
        modulus = field.polynomial() if is_numeric(field) else field.modulus()
        self._below = Reduction(modulus.base_ring(), p)
        image = self._below.polynomial(modulus.monic())
        roots = [root for root, multiplicity in image.roots() if multiplicity == 1]
        if not roots:
            raise ZeroDivisionError(f"no place of degree one above {p}")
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
            answer = compute(Reduction(field, p))
        except ZeroDivisionError:
            continue
        yield answer


def rational_lifts(compute: Callable[[Reduction], list[Constant]]) -> Iterator[list[Constant]]:
    """Yield ever better guesses, for the caller to check, at the rational numbers with these reductions."""
    images, primes = [], []
    for image in modular_images(QQ, compute, 2**60):
        images.append([c.lift() for c in image])
        primes.append(image[0].parent().order())
        if len(primes).bit_count() == 1:
            modulus = ZZ.prod(primes)
            basis = CRT_basis(primes)
            try:
                yield [
                    ZZ.sum(map(mul, basis, column)).rational_reconstruction(modulus)
                    for column in zip(*images, strict=True)
                ]
            except ArithmeticError:
                continue
