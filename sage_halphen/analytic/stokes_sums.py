"""
Borel sums from the opposite filtrations on two rays, and Stokes matrices as their quotients.

A matrix is *lower* or *upper* for an order of the blocks. The proof is in ``docs/stokes.rst``.
A ``ZeroDivisionError`` means that the balls were too wide to invert a matrix.
"""

from itertools import product

from sage.all import matrix

from ..support.checks import confirm
from ..support.types import Constant
from .identities import overlap
from .stokes_bounds import Truncation
from .stokes_directions import Direction
from .stokes_formal import BallMatrix, Block
from .stokes_rays import Ray


def _lower_factor(A: BallMatrix, order: list[list[int]]) -> tuple[BallMatrix, BallMatrix]:
    """Return ``A U`` and ``U``, where ``U`` is upper with identity blocks on its diagonal and ``A U`` is lower."""
    U = A.parent().one()
    for n, pivot in enumerate(order[:-1]):
        later = [j for block in order[n + 1 :] for j in block]
        step = matrix.identity(A.base_ring(), A.nrows())
        step[pivot, later] = -~A[pivot, pivot] * A[pivot, later]
        A, U = A * step, U * step
        A[pivot, later] = 0
    return A, U


class FarPoint:
    """The truncated solutions at the point of a ray. ``values`` is the common basis there; see ``continue_to``."""

    def __init__(self, truncation: Truncation, ray: Ray, values: BallMatrix) -> None:
        logarithm = ray.logarithm(truncation.balls)
        self.order = [truncation.formal.blocks[i].indices for i in ray.order]
        self.growth, self.decay = (truncation.growth_at(logarithm, sign) for sign in (1, -1))
        #: The common basis in terms of the truncated solutions.
        self.coordinates = self.decay * (~truncation.series_at(logarithm) * values)

    def correction(self, U: BallMatrix, eta: Constant) -> BallMatrix:
        """Return the lower matrix that turns the truncated solutions times the upper ``U`` into a true filtration."""
        one, H = U.parent().one(), matrix(U.base_ring(), U.nrows(), U.nrows())
        for n, columns in enumerate(self.order):
            for i, j in product((i for block in self.order[n:] for i in block), columns):
                H[i, j] = U.base_ring().zero().add_error(eta)
        scaled = self.growth * U * self.decay
        lower, _ = _lower_factor(one + ~scaled * H * scaled, self.order)
        return one + self.decay * (lower - one) * self.growth


class BorelSum:
    """
    The sum in the direction halfway between two rays with opposite orders.

    It is the common basis times ``rough * correction(eta)``. The first factor is as narrow as the working
    precision allows, and the second is near the identity.
    """

    def __init__(self, before: FarPoint, after: FarPoint) -> None:
        self._before, self._after, inverse = before, after, ~before.coordinates
        self._lower, self._upper = _lower_factor(after.coordinates * inverse, before.order)
        self.rough = inverse * self._upper

    def correction(self, eta: Constant) -> BallMatrix:
        """Return the factor that makes up for a truncation error of at most ``eta``."""
        first, second = self._before.correction(self._upper, eta), self._after.correction(self._lower, eta)
        return first * _lower_factor(~second * first, self._before.order)[1]


def with_exact_shape(quotient: BallMatrix, direction: Direction, blocks: list[Block]) -> BallMatrix:
    """Return the quotient of the sums on the two sides of ``direction``, with its zeros and ones exact."""
    S = matrix.identity(quotient.base_ring(), quotient.nrows())
    for i, j in direction.pairs:
        S[blocks[i].indices, blocks[j].indices] = quotient[blocks[i].indices, blocks[j].indices]
    confirm(overlap(S.list(), quotient.list()), f"the Stokes matrix in the direction {direction.exact} has its shape")
    return S
