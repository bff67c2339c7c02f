"""The choice of far points, truncation and working precision that gives Stokes matrices their digits."""

from itertools import combinations, pairwise
from math import ceil, inf, log

from sage.all import QQ, RR, ComplexBallField, prod

from ..support.checks import confirm
from ..support.errors import UndecidedError
from ..support.interrupts import safe_interrupts
from ..support.precision import missing_bits
from ..support.types import Constant, Field
from .identities import overlap
from .stokes_bounds import Truncation
from .stokes_directions import BALLS, Direction
from .stokes_formal import BallMatrix, FormalMatrix, enclose
from .stokes_rays import Ray, continue_to, far_rays, square_radius
from .stokes_sums import BorelSum, FarPoint, with_exact_shape

_LOG_10 = log(10)


def _balls(digits: int) -> Field:
    return ComplexBallField(ceil(digits * _LOG_10 / log(2)) + 32)


def _missing_digits(A: BallMatrix, digits: int) -> float:
    """Return how many digits ``A`` lacks, with one to spare for the final rounding; negative if it lacks none."""
    return missing_bits(A.list(), digits + 1) * log(2) / _LOG_10


def _rounded(A: BallMatrix, digits: int) -> BallMatrix:
    A = A.change_ring(_balls(digits))
    A.set_immutable()
    return A


def formal_monodromy(formal: FormalMatrix, digits: int) -> BallMatrix:
    """Return the formal monodromy to ``digits`` digits."""
    working = digits
    while _missing_digits(M := formal.monodromy(_balls(working)), digits) > 0:
        working *= 2
    (exponent,) = enclose([formal.wronskian_exponent], formal.embedding, M.base_ring())
    confirm(overlap([M.determinant()], [(2 * exponent).exppii()]), "the formal monodromy turns the Wronskian")
    return _rounded(M, digits)


class StokesComputation:
    """
    The search for parameters at which the enclosures are narrow enough; no enclosure depends on them to be true.

    The truncation error falls like ``exp(-g)``, where ``g`` is the least gap between exponential parts
    at the far points. The working precision must cover a multiple of the greatest gap.
    """

    def __init__(self, formal: FormalMatrix, directions: list[Direction], opposite: int, limit: int) -> None:
        self.formal, self.directions, self.opposite, self.limit = formal, directions, opposite, limit
        self.level = formal.levels[0]
        self.gaps = [
            {d: RR(BALLS(a.coefficient(d) - b.coefficient(d)).abs().mid()) for d in formal.degrees if d <= self.level}
            for a, b in combinations(formal.blocks, 2)
        ]
        leading = [gap[self.level] for gap in self.gaps]
        self.least = min(leading)
        self.square = square_radius(formal, max(leading))

    @safe_interrupts()
    def matrices(self, digits: int) -> list[BallMatrix]:
        """Return the Stokes matrix of each direction, to ``digits`` digits."""
        wanted, surplus = digits + 4.0, 1.0
        while True:
            rays, truncation, eta, working = self._approximation(wanted, surplus)
            values, turn = continue_to(self.formal, rays, self.square, working, truncation.balls)
            try:
                points = [FarPoint(truncation, ray, value) for ray, value in zip(rays, values, strict=True)]
                sums = [BorelSum(a, b) for a, b in zip(points, points[self.opposite :], strict=False)]
                rough = [~after.rough * before.rough for before, after in pairwise(sums)]
                missing = max(_missing_digits(S, digits + 1) for S in rough)
            except ZeroDivisionError:
                missing = inf
            if missing > 0:
                surplus *= min(1.1 + missing / working, 2)
                continue
            try:
                found = self._corrected(rough, [s.correction(eta) for s in sums])
                missing = max(_missing_digits(S, digits) for S in found)
            except ZeroDivisionError:
                missing = inf
            if missing <= 0:
                product = self.formal.monodromy(truncation.balls) * prod(reversed(found))
                confirm(
                    overlap(product.charpoly().list(), turn.charpoly().list()),
                    "the Stokes matrices and the formal monodromy multiply to the monodromy",
                )
                return [_rounded(S, digits) for S in found]
            # The corrections suffer from rounding too, so both are tightened.
            if eta.upper() > 0:
                wanted = max(wanted, min(-float(RR(eta.upper()).log10()), working))
            wanted, surplus = wanted + (1.2 * missing + 2 if missing < inf else wanted), surplus * 1.1

    def _corrected(self, rough: list[BallMatrix], corrections: list[BallMatrix]) -> list[BallMatrix]:
        return [
            with_exact_shape(~after * S * before, direction, self.formal.blocks)
            for S, (before, after), direction in zip(rough, pairwise(corrections), self.directions, strict=True)
        ]

    def _greatest_gap(self, radius: Constant) -> Constant:
        return max(sum(c * radius**d for d, c in gap.items()) for gap in self.gaps)

    def _approximation(self, wanted: float, surplus: float) -> tuple[list[Ray], Truncation, Constant, int]:
        """Return rays, a truncation with an error ``eta`` below ``10^-wanted`` on them, and the working digits."""
        exponent = wanted * _LOG_10 + 4
        radius = max((exponent / self.least) ** (1 / self.level), 1.25 * RR(self.square))
        while True:
            lost = 2 * self._greatest_gap(radius) + 4 * self._greatest_gap(RR(self.square))
            working = (surplus * (wanted + 20 + lost / _LOG_10)).ceil()
            if working > self.limit:
                raise UndecidedError(
                    f"these Stokes matrices need at least {working} working digits; raise max_working_digits"
                )
            rays = far_rays(self.formal, self.directions, len(self.directions) + self.opposite + 1, radius)
            truncation = Truncation(self.formal, ceil(self.level * exponent), _balls(working))
            if all(truncation.is_monotone(ray.order, ray.logarithm(BALLS)) for ray in rays):
                nearest = min(BALLS(ray.point).abs().lower() for ray in rays)
                eta = truncation.error(~truncation.balls.base()(nearest))
                if eta is not None and eta < QQ(10) ** -ceil(wanted):
                    return rays, truncation, eta, working
                exponent *= 1.1
            radius *= 1.2 ** (1 / self.level)
