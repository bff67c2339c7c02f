"""
Far points on rays between the oscillation directions, and the continuation to them.

Paths lie in the plane of ``z = 1/t``. They start on a square round all other singular points, follow
it, and leave it at the corner that is nearest to the ray.
"""

from dataclasses import dataclass
from itertools import count

from sage.all import QQ, RR, NumberField, QuadraticField, binomial, factorial, matrix, stirling_number2

from ..support.progress import progress
from ..support.types import Constant, Field, OperatorSpec
from .equation import read_equation
from .stokes_bounds import majorant
from .stokes_directions import BALLS, Direction
from .stokes_formal import BallMatrix, FormalMatrix, enclose
from .transition import matrix_along

_I = QuadraticField(-1, "I").gen()
_PI = BALLS.pi().real()


@dataclass
class Ray:
    """The ray through ``z = point`` with ``arg(t)`` near ``angle``; ``order`` has its blocks, recessive first."""

    point: Constant
    angle: Constant
    order: list[int]

    def logarithm(self, balls: Field) -> Constant:
        """Return ``log(t)`` on the sheet of the ray."""
        return _logarithm(self.point, self.angle, balls)

    @property
    def corner(self) -> int:
        """The number of quarter turns from ``arg(t) = 0`` to the nearest corner of the square."""
        return int((2 * self.logarithm(BALLS).imag() / _PI).mid().round())


def _logarithm(point: Constant, angle: Constant, balls: Field) -> Constant:
    turn = balls(0, angle.mid())
    return turn - (balls(point) * turn.exp()).log()


def far_rays(formal: FormalMatrix, directions: list[Direction], number: int, radius: Constant) -> list[Ray]:
    """
    Return ``number`` rays, with points at about ``|z| = radius``.

    Ray ``c`` lies ``pi / (2 level)`` before a direction between the singular directions ``c - 1`` and ``c``.
    """
    level, n = formal.levels[0], len(directions)
    leading = [BALLS(block.coefficient(level)) for block in formal.blocks]
    rays: list[Ray] = []
    for c in range(number):
        low, high = (directions[i % n].angle + 2 * _PI * (i // n) - _PI / (2 * level) for i in (c - 1, c))
        angle = (low + high) / 2
        if c < n:
            grid = QQ(2) ** RR(radius * min((high - low).mid(), 1 / level, 1) / 16).log2().floor()
            ideal = BALLS(0, -angle).exp() * QQ(radius) / grid
            point = grid * (ideal.real().mid().round() + _I * ideal.imag().mid().round())
        else:
            point = rays[c - n].point
        argument = _logarithm(point, angle, BALLS).imag()
        if not low < argument < high:
            raise NotImplementedError("two singular directions are too close to pass between them")
        heights = [(a * BALLS(0, -level * argument).exp()).real().mid() for a in leading]
        rays.append(Ray(point, angle, sorted(range(len(leading)), key=heights.__getitem__)))
    return rays


def square_radius(formal: FormalMatrix, gap: Constant) -> Constant:
    """
    Return a short rational such that no point with ``|z| >= 0.7 radius`` is singular.

    It is also large enough that solutions vary there no faster than ``exp(gap z^level)``, to judge by the
    coefficients; further in, large exponents would make the continuation ill conditioned.
    """
    level, r, reals = formal.levels[0], formal.order, BALLS.base()
    coefficients = [enclose(p.list(), formal.embedding, BALLS) for p in formal.centred.polynomials]

    def is_enough(radius: Constant) -> bool:
        top, rate = radius ** (len(coefficients[-1]) - 1), reals(gap) * level * radius ** (level - 1)
        # The last coefficient is monic, so its top term outweighs the others if the sum is below 2.
        return majorant(coefficients[-1][::-1], 10 / (7 * radius)) < 2 and all(
            majorant(coefficients[i], radius) < 2 * binomial(r, i) * top * rate ** (r - i) for i in range(r)
        )

    radii = (QQ(2) ** n * QQ((m, 4)) for n in count((-gap.log2() / level).floor()) for m in range(4, 8))
    return next(radius for radius in radii if is_enough(reals(radius)))


def _public_operator(formal: FormalMatrix) -> OperatorSpec:
    """Return the centred operator with constants that know their place among the complex numbers."""
    L = formal.centred
    if all(c in QQ for p in L.polynomials for c in p):
        return [QQ["x"](p.list()) for p in L.polynomials]
    field = NumberField(L.field.polynomial(), "a", embedding=formal.embedding.value, check=False)
    return [field["x"]([field(c.list()) for c in p]) for p in L.polynomials]


def continue_to(
    formal: FormalMatrix, rays: list[Ray], radius: Constant, digits: int, balls: Field
) -> tuple[list[BallMatrix], BallMatrix]:
    """
    Return for each ray the values of ``t^(i level) theta^i`` at its point, on one common basis of solutions.

    The matrix of one anticlockwise turn of ``t`` comes second.
    """
    equation, r = read_equation(_public_operator(formal)), formal.order
    corners = [radius * (-_I) ** n for n in range(4)]
    first, last = rays[0].corner, max(rays[-1].corner, rays[0].corner + 4)
    sides = {(corners[n % 4], corners[(n + 1) % 4]) for n in range(first, last)}
    segments = sides | {(corners[ray.corner % 4], ray.point) for ray in rays}
    steps = {
        segment: matrix_along(equation, list(segment), digits).change_ring(balls)
        for segment in progress(segments, "Stokes matrices", len(segments))
    }
    along = [matrix.identity(balls, r)]
    for n in range(first, last):
        along.append(steps[corners[n % 4], corners[(n + 1) % 4]] * along[-1])
    values = []
    for ray in rays:
        z, scale = balls(ray.point), -(formal.levels[0] * ray.logarithm(balls)).exp()
        jets = matrix(
            balls, [[scale**i * stirling_number2(i, j) * factorial(j) * z**j for j in range(r)] for i in range(r)]
        )
        values.append(jets * steps[corners[ray.corner % 4], ray.point] * along[ray.corner - first])
    return values, along[4]
