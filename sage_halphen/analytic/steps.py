"""What the steps from ordinary and from singular points share: choosing a method, and making balls."""

from math import log2
from typing import Any

from sage.all import ZZ, RealField

from ..support.tasks import Task
from ..support.types import Constant, Field
from .majorants import Majorant
from .scheme import Scheme
from .splitting import sum_by_splitting
from .summation import Sums, Terms, residual_bound, sum_directly

#: From these precisions on, binary splitting is faster: for coefficients that are small integers, and for others.
SPLITTING_BITS, SPLITTING_BITS_IF_ROUNDED = 250_000, 30_000

UPWARDS = RealField(30, rnd="RNDU")


def growth_limit(bits: int, order: int) -> float:
    """Return how many units of ``log`` the error bound may grow by in a step, before a shorter one is cheaper."""
    return 8 * order + bits / 6


def working_bits(scheme: Scheme, bound: Majorant, bits: int, growth: float) -> int:
    """Return the bits after the point that leave about ``bits`` good ones."""
    lost = 1.5 * growth + log2(bound.inverse) + bound.noise + log2(scheme.length) + 2
    terms = int(bits + lost) + 8 * scheme.order
    return int(bits + lost) + terms.bit_length() + (scheme.size(terms) // scheme.lead).bit_length()


def summed(
    exact: Scheme, heads: Terms, head_error: int, bound: Majorant, bits: int, growth: float, sides: int
) -> Task[tuple[Sums, Any]]:
    """
    Return the sums, and a bound in units of the last place on the errors that the residual causes.

    ``growth`` is the logarithm of the factor by which the equation can amplify them.
    """
    scheme = exact.ready(bits + int(1.5 * growth) + 16)
    can_split = exact.numbers is None or exact.numbers.is_ring
    if not can_split or bits < (SPLITTING_BITS_IF_ROUNDED if scheme.is_rounded else SPLITTING_BITS):
        sums = yield sum_directly, (scheme, heads, bits, bound.noise, sides)
    elif exact.numbers is None:
        sums = yield sum_by_splitting, (exact, heads, bits, bound.noise, sides)
    else:  # a number field is not plain data
        sums = sum_by_splitting(exact, heads, bits, bound.noise, sides)
    residual = UPWARDS(ZZ(residual_bound(scheme, sums, head_error)))
    return sums, residual * UPWARDS(bound.inverse) * UPWARDS(growth).exp()


def as_ball(value: tuple[Any, Any], radius: Any, field: Field) -> Constant:
    """Return the ball around a pair of integers."""
    return field(ZZ(value[0]), ZZ(value[1])).add_error(radius)
