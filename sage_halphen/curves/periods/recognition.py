"""
Exact guesses at the forms and the elliptic curves of the candidates.

The covers of one degree are permuted by the Galois group of the constants. So symmetric functions of their numbers
are constants, and nothing but constants has to be recognised from digits. A guess that fails raises
``ZeroDivisionError``, which asks for more precision.
"""

from itertools import combinations, count

from sage.all import QQ

from ...support.fields import adjoin_root, factor, polynomials
from ...support.types import Constant, Polynomial
from .arb import Ball, BallPolynomial, Numbers, ball_ring, exponent, width, working
from .ellipsoids import inner
from .relations import Candidate, reduced_relations

# The bits that a relation must leave unused.
_CONFIRMING = 24


def _constant(z: Ball, numbers: Numbers, bits: int) -> Constant:
    """Return a convincingly simple constant in a ball."""
    field, known = numbers.field, min(bits, -exponent(width(z))) - _CONFIRMING
    if known < 8:
        raise ZeroDivisionError
    target, powers = working(2 * bits + max(exponent(z), 0)), [field.gen() ** i for i in range(field.degree())]
    values = [z, *(numbers(power, target) for power in powers)]
    relation = reduced_relations([[v.real() for v in values], [v.imag() for v in values]], known)[0]
    bottom, *top = relation[: len(values)]
    guess = -field.sum(c * power for c, power in zip(top, powers, strict=True)) / (bottom or QQ.one())
    if not bottom or not numbers(guess, target).overlaps(z):
        raise ZeroDivisionError
    return guess


def _polynomial(p: BallPolynomial, numbers: Numbers, bits: int) -> Polynomial:
    return polynomials(numbers.field)([_constant(c, numbers, bits) for c in p.list()])


def _labels(candidates: list[Candidate]) -> list[Ball]:
    """Return the values of an integer combination of the coordinates that tells the candidates apart."""
    field = candidates[0].tau.parent()
    for weight in count():
        labels = [ball_ring(field)(c.coordinates)(field((weight + 1) // 2 * (-1) ** weight)) for c in candidates]
        if not any(z.overlaps(w) for z, w in combinations(labels, 2)):
            return labels
        if weight > len(candidates) ** 2 * len(candidates[0].coordinates):
            break
    raise ZeroDivisionError


def orbits(candidates: list[Candidate], numbers: Numbers, bits: int) -> list[list[Constant]]:
    """Return, for one of each set of conjugate candidates, its coordinates and then ``a, b``, in one field."""
    labels, guesses = _labels(candidates), []
    ring = ball_ring(labels[0].parent())
    for q, _ in factor(_polynomial(ring.prod(ring([-z, 1]) for z in labels), numbers, bits)):
        image = numbers.polynomial(q, ring.base_ring())
        members = [(z, c) for z, c in zip(labels, candidates, strict=True) if image(z).contains_zero()]
        if len(members) != q.degree():
            raise ZeroDivisionError
        # If the value is v at the root z of q, then the sum of the v q / (x - z) is v q'(z) there.
        cofactors = [ring.prod(ring([-w, 1]) for w, _ in members if w is not z) for z, _ in members]
        columns = zip(*(c.coordinates + c.weierstrass() for _, c in members), strict=True)
        guesses.append((q, [_polynomial(inner(cofactors, list(column)), numbers, bits) for column in columns]))
    found = []
    for q, tops in guesses:
        root = adjoin_root(q)
        found.append([root.parent()(p(root) / q.derivative()(root)) for p in tops])
    return found
