"""
The poles of a form at infinity, found on the chart there by Hermite's reduction.

:mod:`.cohomology` treats them by linear algebra instead, so this is the second method that checks it.
"""

from sage.all import matrix

from ..support.types import Constant
from .cohomology import lower_poles
from .curve import Curve
from .functions import Form


def is_smooth(curve: Curve) -> bool:
    """Return whether the discriminant vanishes at infinity just as often as points are missing from that fibre."""
    rank = matrix(curve.field, [[p[0] for p in row] for row in curve.at_infinity.traces]).rank()
    return bool(2 * sum(curve.weights) - curve.discriminant.degree() == curve.degree - rank)


def _polar_part(form: Form) -> tuple[list[Constant], bool]:
    """
    Return the residues at infinity of a local primitive times each holomorphic form, and whether it has a logarithm.

    By Serre's duality, the former vanish just when some function removes the multiple poles there and adds no others.
    """
    curve = form.curve
    primitive, rest = lower_poles(form.function().scaled(-(curve.ring.gen() ** 2)).at_infinity().dx())
    order = primitive.denominator.valuation()
    unit = primitive.denominator.shift(-order).inverse_series_trunc(order + 1)
    pairs = zip([p * unit for p in primitive.vector], curve.weights, strict=True)
    residues = [p[order - k] if k <= order else curve.field.zero() for p, w in pairs for k in range(1, w)]
    return residues, not rest.denominator[0]


def keeps_a_multiple_pole(form: Form) -> bool:
    """Return whether the finite poles of a form are simple, and no form in its class has only simple poles."""
    bottom = form.function().denominator
    return bottom.gcd(bottom.derivative()).is_constant() and any(_polar_part(form)[0])


def complete_the_cohomology(curve: Curve, forms: list[Form]) -> bool:
    """Return whether the forms have no residues, and their classes are a basis modulo the holomorphic forms."""
    parts = [_polar_part(form) for form in forms]
    if any(has_residue for _, has_residue in parts) or not all(form.denominator.is_one() for form in forms):
        return False
    return bool(len(forms) == curve.genus == matrix(curve.field, [residues for residues, _ in parts]).rank())
