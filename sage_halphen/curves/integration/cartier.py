"""
The test of section 8.1 of Chudnovsky and Chudnovsky, *Computer assisted number theory with applications*.

The Cartier operator ``C`` fixes logarithmic forms modulo a good prime. So ``C^f`` fixes a sum of ``c dlog(g) / n``,
if the residues ``c`` reduce into the field with ``p^f`` elements and ``p`` divides no order ``n``. The latter holds
if ``C^f`` fixes no holomorphic form, for then the Jacobian has no point of order ``p`` over that field.
Failure at such a prime is a proof; passing proves nothing.
"""

from itertools import islice

from sage.all import lcm, matrix

from ...support.checks import confirm
from ...support.modular import Reduction, modular_images
from ...support.types import Polynomial
from ..curve import Curve
from ..functions import Form, Function
from ..lattices import Vector, dot, subtract
from ..torsion import good_reduction

_PRIMES = 3


class CartierOperator:
    """The Cartier operator of a smooth curve over a prime field. It commutes with the trace to the line."""

    def __init__(self, curve: Curve) -> None:
        self.curve, self.p = curve, int(curve.field.order())
        self._powers = [(Function(curve, w) ** self.p).vector for w in curve.basis]

    def __call__(self, vector: Vector, bottom: Polynomial) -> Vector:
        """Return the numerator of the image of a form, over the same denominator."""
        cofactor = bottom ** (self.p - 1)
        return [self.curve.ring((dot(row, vector) * cofactor).list()[self.p - 1 :: self.p]) for row in self._powers]

    def on_holomorphic_forms(self) -> Polynomial:
        """Return the Cartier–Manin matrix."""
        curve = self.curve
        keys = [(j, k) for j, w in enumerate(curve.weights) for k in range(w - 1)]
        images = [self([p.shift(k) for p in curve.basis[j]], curve.ring.one()) for j, k in keys]
        return matrix(curve.field, [[image[j][k] for j, k in keys] for image in images])


def disproving_prime(form: Form, residues: Polynomial) -> int | None:
    """
    Return a prime that proves a form with simple poles not to be a combination of logarithmic ones, or ``None``.

    Its nonzero residues are the roots of the monic squarefree polynomial ``residues``.
    """

    def test(reduction: Reduction) -> int | None:
        cartier, image = CartierOperator(good_reduction(form.curve, reduction)), reduction.polynomial(residues)
        if not image.is_squarefree():
            raise ZeroDivisionError
        steps = lcm([q.degree() for q, _ in image.factor()])
        start, bottom = [reduction.polynomial(p) for p in form.vector], reduction.polynomial(form.denominator)
        if not (cartier.on_holomorphic_forms() ** steps - 1).is_invertible():
            return None
        vector = start
        for _ in range(steps):
            vector = cartier(vector, bottom)
        moved = Form(cartier.curve, subtract(vector, 1, start), bottom)
        confirm(moved.is_holomorphic(), "the Cartier operator fixes the residues")
        return cartier.p if moved else None

    return next(filter(None, islice(modular_images(form.curve.field, test, 2), _PRIMES)), None)
