"""
Whether a form on a smooth curve has an elementary integral.

By Liouville's theorem such a form is an exact one plus constant multiples of logarithmic ones. So its class must have
only simple poles; the divisors of its residues must have finite order; and their logarithms must leave nothing.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import mul

from sage.all import QQ

from ...support.checks import confirm
from ...support.fields import adjoin_root
from ...support.modular import modular_images
from ...support.types import Constant, Polynomial
from ..cohomology import Cohomology
from ..divisors import Divisor, Points, Product
from ..functions import Form, Function
from ..ideals import Ideal
from ..infinity import keeps_a_multiple_pole
from ..lattices import reduced_rows
from ..points import infinite_points
from ..torsion import good_reduction, torsion
from .cartier import disproving_prime
from .residues import Levels, residue_levels
from .splitting import split_residues


@dataclass(frozen=True)
class Logarithm:
    """The sum of ``coefficient * log(argument)`` and its conjugates over the constants of the integrand."""

    coefficient: Constant
    argument: Product

    def removed_from(self, form: Form, poles: Polynomial) -> Form:
        """Return ``form`` less the differential of this sum, whose finite poles lie above the roots of ``poles``."""
        first, *rest = ((f.differential() * ~f).scaled(e) for f, e in self.argument)
        return form - sum(rest, first).scaled(self.coefficient).trace_to(form.curve, poles)


def _function_with_zeros(ideal: Ideal) -> tuple[int, Product] | None:
    """Return ``(n, f)`` for an integral function ``f`` whose finite zeros are ``n`` times an ideal, if evident."""
    curve, degree = ideal.curve, int(ideal.norm.degree())
    for a in reduced_rows(ideal.rows, curve.weights):
        if curve.cofactor(a)[1].degree() == degree:
            return 1, [(Function(curve, a).monic(), 1)]
    if curve.genus:
        return None
    # Every divisor of degree zero is principal; the fewer the poles, the smaller the function.
    above = infinite_points(curve)
    pole = min([above, *above.level_sets()], key=lambda place: place.norm.degree())
    share = QQ((degree, pole.norm.degree()))
    n = int(share.denominator())
    function = Divisor(curve, [Points(n, ideal), Points(-int(share.numerator()), pole, True)]).function()
    return None if function is None else (n, function)


def _evident_logarithms(form: Form, levels: Levels) -> list[Logarithm]:
    """
    Return the logarithms of integral functions whose zeros are all the finite poles with one residue.

    This keeps the terms of a sum apart, which would else be merged into large powers. On a double cover, a pair of
    opposite residues makes a single small logarithm anyway.
    """
    curve, found = form.curve, []
    every = curve.ring.prod(levels)
    if curve.degree == 2 and every.degree() == 2 and not every[1]:
        return []
    for p, level in levels.items():
        finite = [poles for poles in level if not poles.at_infinity]
        if not finite:
            continue
        c = adjoin_root(p)
        extended = curve.over(c.parent())
        ideal = reduce(mul, (poles.where(extended, extended.ring([-c, 1])).ideal for poles in finite))
        if (pair := _function_with_zeros(ideal)) is not None:
            found.append(Logarithm(c / pair[0], pair[1]))
    return found


class Decision:
    """The integration of one form. The costly search for logarithms waits until it is needed."""

    def __init__(self, form: Form, max_order: int) -> None:
        self.form, self.max_order, self.cohomology = form, max_order, Cohomology(form.curve)
        self.exact, self.reduced = self.cohomology.reduce(form)
        last, poles = self.cohomology.multiple_poles(self.reduced)
        #: Whether a pole of higher order stays, so that :attr:`reduced` has a part of the second kind.
        self.has_multiple_pole = any(poles)
        if not self.has_multiple_pole:
            self.exact, self.reduced = self.exact + last, self.reduced - last.differential()
        confirm(self.exact.differential() + self.reduced == form, "the form is the differential plus the remainder")
        if self.has_multiple_pole:
            confirm(self._pole_stays(), "no function removes the multiple pole")

    def _pole_stays(self) -> bool:
        """Return whether Serre's duality shows a multiple pole: modulo a prime, or else over the constants."""
        form = self.reduced
        images = modular_images(form.curve.field, lambda r: form.mapped(good_reduction(form.curve, r), r.polynomial))
        return keeps_a_multiple_pole(next(images)) or keeps_a_multiple_pole(form)

    @cached_property
    def levels(self) -> Levels:
        """The residues, if the poles are simple."""
        return residue_levels(self.reduced) if self.reduced else {}

    @cached_property
    def prime(self) -> int | None:
        """A prime at which Cartier's test proves that the integral is not elementary."""
        if not self.form.curve.genus or not self.levels:
            return None
        return disproving_prime(self.reduced, self.form.curve.ring.prod(self.levels))

    @cached_property
    def outcome(self) -> tuple[list[Logarithm], Form | Divisor]:
        """The logarithms found, and the holomorphic form that they leave or else a divisor of infinite order."""
        logarithms, rest = _evident_logarithms(self.reduced, self.levels), self.reduced
        for logarithm in logarithms:
            rest = logarithm.removed_from(rest, self.reduced.denominator)
        for c, divisor in split_residues(rest.curve, residue_levels(rest) if logarithms else self.levels):
            confirm(not divisor.degree, "the residues add up to zero")
            found = torsion(divisor, self.max_order, rest.curve)
            if found is None:
                return logarithms, divisor
            logarithms.append(Logarithm(c / found[0], found[1]))
            rest = logarithms[-1].removed_from(rest, self.reduced.denominator)
        confirm(rest.is_holomorphic(), "the logarithms leave no pole")
        return logarithms, rest

    @cached_property
    def is_elementary(self) -> bool:
        """Whether the integral is :attr:`exact` plus the logarithms of :attr:`outcome`."""
        if self.has_multiple_pole or self.prime is not None:
            return False
        rest = self.outcome[1]
        return isinstance(rest, Form) and not rest
