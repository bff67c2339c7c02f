"""Rational functions of the parameters, guessed from their values at numbers."""

from collections.abc import Callable, Sequence
from itertools import count

from sage.all import QQ, Primes

from .fields import polynomials
from .types import Constant, Field, Polynomial

#: Sends an element of a field of parameters to a number, or raises ``ZeroDivisionError``.
Specialisation = Callable[[Constant], Constant]

# A guess must fit this many more values than it has coefficients.
_MARGIN = 2


def _fraction(interpolant: Polynomial, modulus: Polynomial) -> tuple[Polynomial, Polynomial] | None:
    """Return a quotient of low degree that agrees with the interpolant at the roots of ``modulus``, if there is one."""
    (r0, t0), (r1, t1) = (modulus, 0 * modulus), (interpolant, modulus**0)
    while r1 and r1.degree() + t1.degree() + _MARGIN >= modulus.degree():
        quotient, remainder = r0.quo_rem(r1)
        unit = ~remainder.leading_coefficient() if remainder else 1  # it keeps the coefficients small
        (r0, t0), (r1, t1) = (r1, t1), (remainder * unit, (t0 - quotient * t1) * unit)
    return (r1, t1) if t1.degree() + _MARGIN < modulus.degree() else None


def _interpolate(
    field: Field,
    compute: Callable[[Specialisation], list[Constant]],
    starts: Sequence[Constant],
    fixed: Sequence[Constant],
) -> list:
    numbers = field.base_ring().fraction_field()
    if len(fixed) == field.ngens():
        return compute(lambda c: numbers(c.numerator()(*fixed)) / numbers(c.denominator()(*fixed)))
    ring = polynomials(numbers if len(fixed) + 1 == field.ngens() else field)
    modulus, interpolants, variable = ring.one(), None, field.gen(len(fixed))
    for a in count(starts[len(fixed)]):
        try:
            values = _interpolate(field, compute, starts, [*fixed, a])
        except ZeroDivisionError:
            # The fault may lie with an earlier value. Each later one gets more patience, in case it did not.
            if fixed and a > 4 * modulus.degree() + 8 + sum(fixed):
                raise
            continue
        if interpolants is None or len(values) < len(interpolants):
            modulus, interpolants = ring.one(), [ring.zero()] * len(values)
        if len(values) == len(interpolants):
            unit = modulus / modulus(a)
            interpolants = [p + (c - p(a)) * unit for p, c in zip(interpolants, values, strict=True)]
            modulus *= ring.gen() - a
            if modulus.degree() % (1 + modulus.degree() // 8):  # a guess costs more than a value
                continue
            fractions = []
            for p in interpolants:
                if (fraction := _fraction(p, modulus)) is None:
                    break
                fractions.append(fraction)
            else:
                break
    return [field(top(variable)) / field(bottom(variable)) for top, bottom in fractions]


def interpolated(field: Field, compute: Callable[[Specialisation], list[Constant]], attempt: int) -> list[Constant]:
    """
    Return a guess, for the caller to check, at the elements of ``field`` that specialise to what ``compute`` gives.

    Where the lists differ in length, the shortest are taken for the general ones. Each ``attempt`` has its own numbers.
    """
    # No small combination of these values is an integer, which would be special for an exponent.
    starts = [QQ((1, Primes().unrank(25 + attempt * field.ngens() + i))) for i in range(field.ngens())]
    return _interpolate(field, compute, starts, [])
