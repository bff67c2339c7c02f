"""
The order of a divisor, from its reductions.

At a good odd unramified prime, reduction is injective on the torsion of the Jacobian; so is a good
specialisation of the parameters. A divisor of finite order therefore has that same order modulo
every such prime. This proves infinite order, or leaves one candidate for an exact test.
"""

from collections.abc import Iterator
from itertools import islice
from math import isqrt

from sage.all import ZZ, pari

from ..support.checks import confirm
from ..support.errors import UndecidedError
from ..support.modular import Reduction, modular_images
from ..support.progress import progress
from ..support.types import Polynomial
from .curve import Curve
from .divisors import Divisor, DivisorClass, Product
from .ideals import Ideal

#: How far the order modulo a small prime is sought on a curve whose points PARI cannot count.
MAX_ORDER = 10**7

# Orders up to this are found by repeated addition.
_SMALL_ORDER = 6
_COUNTS = 3
_UNLUCKY_PRIMES = 1000


def good_reduction(curve: Curve, reduction: Reduction) -> Curve:
    """
    Return the reduction of a smooth curve, or raise ``ZeroDivisionError`` unless it is known to be smooth.

    It is smooth if the branch points stay apart and the prime exceeds the degree of the cover,
    for then the cover is tame and Abhyankar's lemma applies.
    """
    if (
        reduction.residues.order() <= max(2, curve.degree)
        or reduction.polynomial(curve.discriminant).degree() < curve.discriminant.degree()
        or not reduction.polynomial(curve.branch_points).is_squarefree()
    ):
        raise ZeroDivisionError
    return curve.mapped(reduction.polynomial)


def _reduced(divisor: Divisor, curve: Curve, reduction: Reduction) -> Divisor:
    return divisor.mapped(good_reduction(curve, reduction), reduction.polynomial)


def _classes(divisor: Divisor, curve: Curve) -> Iterator[DivisorClass]:
    """Yield the classes of a divisor modulo large primes."""
    return modular_images(divisor.curve.field, lambda reduction: _reduced(divisor, curve, reduction).divisor_class())


def _class_number(curve: Curve) -> int:
    """Return the number of classes of degree zero on a double cover of the line over a prime field."""
    return int(pari(_radicand(curve)).hyperellcharpoly()(1))


def _radicand(curve: Curve) -> Polynomial:
    a, b = curve.table[1][1]
    return b**2 + 4 * a


def _of_degree_genus(curve: Curve) -> DivisorClass:
    """Return a class of degree congruent to the genus; ``ZeroDivisionError`` if no easy point gives one."""
    zero, n = DivisorClass.zero(curve), curve.degree
    if curve.genus % n == 0:
        return zero
    for a in curve.field:
        for point in Ideal.fibre(curve, curve.ring([a, 1])).level_sets():
            if point.norm.degree() == 1:
                return (curve.genus % n) * DivisorClass(point, zero.infinite)
    raise ZeroDivisionError


def _multiple_of_order(step: DivisorClass, max_order: int) -> int:
    """
    Return a multiple of the order of a class over a finite field, by baby steps and growing giant steps.

    A class of degree ``g`` nearly always has just one effective divisor, so equal classes are recognised there.
    """
    origin = _of_degree_genus(step.finite.curve)
    seen: dict[object, int] = {}
    baby, giant, stride, position = origin + step, origin + step, step, 1
    rounds = isqrt(2 * max_order) + 1
    for j in progress(range(1, rounds + 1), "order modulo a prime", rounds):
        for where, state in ((j, baby), (position, giant)):
            earlier = seen.setdefault((state.finite.key, state.infinite.key), where)
            if earlier != where:
                return abs(where - earlier)
        baby, stride = baby + step, stride + step
        giant, position = giant + stride, position + j + 1
    raise UndecidedError(f"the order of a divisor was not found below {max_order}; raise max_order")


def _multiples(divisor: Divisor, curve: Curve, max_order: int) -> Iterator[tuple[int, Divisor]]:
    """Yield numbers that kill the divisor if it has finite order, each with the reduction that it does kill."""

    def multiple(reduction: Reduction) -> tuple[int, Divisor]:
        image = _reduced(divisor, curve, reduction)
        if curve.degree == 2:
            return _class_number(image.curve), image
        return _multiple_of_order(image.divisor_class(), max_order), image

    return islice(modular_images(divisor.curve.field, multiple, 2), _COUNTS if curve.degree == 2 else 1)


def candidate_order(divisor: Divisor, max_order: int = MAX_ORDER, curve: Curve | None = None) -> int | None:
    """
    Return ``None`` if a divisor of degree zero has infinite order, or else the only finite order that it can have.

    ``curve`` may be the same curve over fewer constants, where its discriminant is cheaper.
    """
    curve = curve or divisor.curve
    if curve.genus == 0:
        return 1
    image = next(_classes(divisor, curve))
    total = image
    for order in range(1, _SMALL_ORDER + 1):
        if not total:
            return order
        total += image
    bound, used = ZZ.zero(), []
    for multiple, reduced in _multiples(divisor, curve, max_order):
        bound = bound.gcd(multiple)
        used.append(multiple * reduced)
        if int(bound) * image:
            confirm(not any(D.divisor_class() for D in used), "the orders modulo small primes are right")
            return None
    for p in bound.prime_divisors():
        while bound % p == 0 and not int(bound // p) * image:
            bound //= p
    return int(bound)


def torsion(
    divisor: Divisor, max_order: int = MAX_ORDER, curve: Curve | None = None, expand: bool = False
) -> tuple[int, Product] | None:
    """Return the order of a divisor of degree zero and the function of that multiple, or ``None`` if it is infinite."""
    order = candidate_order(divisor, max_order, curve)
    if order is None:
        return None
    if (function := (order * divisor).function(expand)) is not None:
        return order, function
    # The prime was unlucky, so another must show it. An unlucky one costs the input about nine digits.
    images = islice(_classes(order * divisor, curve or divisor.curve), _UNLUCKY_PRIMES)
    confirm(any(images), "no function has that multiple of the divisor")
    return None


def has_the_norm(function: Product, divisor: Divisor, curve: Curve) -> bool:
    """Return whether the norm of a function to the line has the image of the divisor, modulo a prime."""

    def agrees(reduction: Reduction) -> bool:
        image, reduced = reduction.polynomial, curve.mapped(reduction.polynomial)
        powers = [(image(p.ideal.norm), -p.multiplicity) for p in divisor.parts if not p.at_infinity]
        for f, e in function:
            norm = reduced.cofactor([image(p) for p in f.vector])[1]
            powers += [(norm, e), (image(f.denominator), -e * curve.degree)]
        return not sum(e * p.derivative() / p for p, e in powers)

    return next(modular_images(divisor.curve.field, agrees))
