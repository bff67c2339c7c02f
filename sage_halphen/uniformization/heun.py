"""Values of the local Heun function."""

from collections.abc import Sequence
from typing import Any

from sage.all import QQ, ZZ, Infinity

from ..analytic.doubles import Step, confirm_jets
from ..analytic.vertices import Vertex, balls, distinct, matrices
from ..analytic.wide import Blur, cells, centre, hull, may_cross
from ..support.fields import polynomials
from ..support.types import Constant, Polynomial
from .discs import LIMIT_FOR_BALLS, Disc, LimitDisc, cover
from .duals import Square, composite
from .inputs import enclose, read_number, separating_bits
from .series import Heun, crossings

_NAMES = ("a", "q", "alpha", "beta", "gamma", "delta")
_SEPARATING_BITS = 4096


def _check_gamma(gamma: Vertex) -> None:
    nearest = min(0, ZZ(gamma.ball(64).real().mid().round()))
    if separating_bits(gamma, lambda z: z - nearest) is None:
        raise ValueError(f"the local Heun function does not exist for gamma = {gamma}, which is 0, -1, -2, ...")


def _check_segment(points: Sequence[Vertex], start: Vertex, end: Vertex, is_first: bool, is_last: bool) -> None:
    a, b = start.ball(_SEPARATING_BITS), end.ball(_SEPARATING_BITS)
    if a.overlaps(b) and not (start.is_ball or end.is_ball):
        raise ValueError(f"the vertices {start} and {end} cannot be told apart; leave one out")
    for point in points:
        if is_first and point is points[0] or is_last and point is not points[0] and point.equals(end):
            continue
        if may_cross(a, b, point.ball(_SEPARATING_BITS)):
            raise ValueError(
                f"the way from {start} to {end} cannot be separated from the singular point {point}; "
                "give z as a list of vertices that goes round it, such as [I, z]"
            )


class _LocalFunction:
    """The function for some parameters, with this precision."""

    def __init__(self, parameters: Sequence[Vertex], bits: int) -> None:
        self.bits, self.field = bits, balls(bits)
        self.parameters = a, q, alpha, beta, gamma, delta = [p.ball(bits) for p in parameters]
        points = [self.field(0), self.field(1), a]
        self.equation = Heun(points, [gamma, delta, alpha + beta + 1 - gamma - delta], alpha * beta, q)
        self.limit = LIMIT_FOR_BALLS if any(p.is_ball for p in parameters) else None
        self._is_checked = False

    def _coefficients(self) -> list[Polynomial]:
        (a, q, alpha, beta, gamma, delta), x = self.parameters, polynomials(self.field).gen()
        middle = ((alpha + beta + 1) * x - (alpha + beta + 1 - delta + a * (gamma + delta))) * x + a * gamma
        return [alpha * beta * x - q, middle, x * (x - 1) * (x - a)]

    def _check(self, disc: Disc, start: Constant, end: Constant, M: Square) -> bool:
        """Check what a disc on a segment gave against the series in doubles; return whether that could be done."""
        length, growth = end - start, float(disc.gain.log()) + float(abs(disc.gamma).upper())
        step = Step(
            self._coefficients(), start + disc.centre * length, disc.step * length, growth, not disc.is_ordinary
        )
        values = matrices(self.field, 2)([M.a, M.b * length, M.c / length, M.d])
        if disc.is_ordinary:
            return step.check_across(values)
        if (expected := step.solve(0, [(0, 0)], [0])) is not None:
            confirm_jets(step.jets(values, [self.field.one()]), *expected)
        return expected is not None

    def _continued(self, path: Sequence[Vertex], last: int | None) -> tuple[Constant, Constant, Disc]:
        """Return the last disc, after the value and the derivative in its variable where the ordinary discs end."""
        vertices, steps, zero = [v.ball(self.bits) for v in path], list[Square](), self.field(0)
        for i, (start, end) in enumerate(zip(vertices, vertices[1:], strict=False)):
            is_final = i + 2 == len(vertices)
            discs = cover(
                self.equation.along(start, end), None if i else 0, last if is_final else None, self.limit, LimitDisc
            )
            if i:
                steps.append(Square(zero + 1, zero, zero, (end - start) / (start - vertices[i - 1])))
            else:
                regular, _ = discs[0].solve(discs[0].zero)
                steps.append(discs[0].values([regular, regular], 1))
            ordinary = [disc for disc in discs if disc.is_ordinary]
            steps += crossings(ordinary)
            if is_final and not self._is_checked and (ordinary or not i):
                disc, M = (ordinary[-1], steps[-1] * steps[-2]) if ordinary else (discs[0], steps[0])
                self._is_checked = self._check(disc, start, end, M)
        value, _, derivative, _ = composite(steps)
        return value, derivative, discs[-1]

    def at(self, path: Sequence[Vertex], last: int | None) -> Constant:
        """Return the value at the end of ``path``, which is the singular point of index ``last`` if that is given."""
        if last is not None and not self.equation.gammas[last].real() < 1:
            raise ValueError(f"the function is not proved to have a limit at the singular point {path[-1]}")
        if len(path) == 1:
            return self.field.one()
        value, derivative, disc = self._continued(path, last)
        return disc.limit(value, derivative) if isinstance(disc, LimitDisc) else value

    def _blur(self, cell: Constant) -> Blur:
        coefficients, field = self._coefficients(), balls(cell.parent().precision() + self.bits)
        return Blur(
            lambda z: [p(self.field(z)) for p in coefficients], field(cell), centre(cell).ball(field.precision())
        )

    def _distance_from_one(self, cell: Constant) -> Any:
        """Return a bound on ``|y - 1|`` from the series at 0, or infinity."""
        disc = Disc(self.equation, self.field(0), self.field(abs(cell).upper()), 0)
        return disc.solve(disc.zero)[1]() if disc.fits(LIMIT_FOR_BALLS) else Infinity

    def on(self, path: Sequence[Vertex], z: Constant) -> Constant:
        """Return an enclosure of the values at all points of the ball ``z``, which comes after ``path``."""

        def variation(cell: Constant) -> Any:
            own = self._blur(cell).variation
            return own if path[1:] or own < 1 else min(own, self._distance_from_one(cell))

        def values(cell: Constant) -> Any:
            column, blur = matrices(self.field, 2, 1), self._blur(cell)
            if (bound := variation(cell)) < blur.variation:
                return column([self.field.one().add_error(bound), 0])
            way = distinct([*path, centre(cell)])
            value, derivative, _ = self._continued(way, None)
            return blur.matrix(self.bits) * column(
                [value, derivative / (way[-1].ball(self.bits) - way[-2].ball(self.bits))]
            )

        return hull(map(values, cells(z, variation)))[0, 0]


def heun_function(a: Any, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any, z: Any, digits: Any = 16) -> Constant:
    r"""
    Return the local Heun function: the solution of ``equations.heun(a, q, ...)`` that is analytic and 1 at 0.

    INPUT:

    - ``a``, ``q``, ``alpha``, ``beta``, ``gamma``, ``delta`` -- complex numbers: rational, algebraic, symbolic,
      floating-point, or balls; ``gamma`` is not `0, -1, -2, \ldots`
    - ``z`` -- a number, which is reached from 0 along a straight line, or the list of the further vertices
      of a path. At the singular end 1 or `a` the value is the limit, if the other exponent there has a
      positive real part.
    - ``digits`` -- (default: 16) as in :func:`evaluate`

    OUTPUT: a ball that contains the value; a real ball if all the numbers are real

    EXAMPLES::

        sage: from sage_halphen import heun_function
        sage: heun_function(9, 3, 1, 1, 1, 1, 1/2)
        [1.239294547942396...]

    With `\epsilon = 0` and `q = a \alpha \beta` it is Gauss's function::

        sage: heun_function(pi, pi/4, 1/2, 1/2, 1, 1, 3 + I).overlaps(CBF(3 + I).hypergeometric([1/2, 1/2], [1]))
        True

    Beyond a singular point the way must be given::

        sage: heun_function(9, 3, 1, 1, 1, 1, [I, 2]).imag()
        [1.096172431598110...]
    """
    parameters = [read_number(p, name) for p, name in zip((a, q, alpha, beta, gamma, delta), _NAMES, strict=True)]
    points = [Vertex(QQ.zero()), Vertex(QQ.one()), parameters[0]]
    if separating_bits(points[2], lambda a: a * (a - 1)) is None:
        raise ValueError(f"the singular point a must differ from 0 and 1, but it is {points[2]}")
    _check_gamma(parameters[4])
    given = [points[0], *(read_number(v, "z") for v in (z if isinstance(z, list | tuple) else [z]))]
    path = distinct(given)
    for i in range(1, len(path)):
        _check_segment(points, path[i - 1], path[i], i == 1, i + 1 == len(path))
    last = next((i for i in (1, 2) if points[i].equals(path[-1])), None)
    inner = [centre(v.value) if v.is_ball else v for v in path[:-1]]

    def compute(bits: int) -> Constant:
        function = _LocalFunction(parameters, bits + 8)
        if path[-1].is_ball and last is None:
            return function.on(distinct(inner), path[-1].value)
        return function.at(distinct([*inner, path[-1]]), last)

    value = enclose(compute, lambda value: [[value]], digits, [*parameters, *path])
    return value.real() if all(v.is_real for v in (*parameters, *path)) else value
