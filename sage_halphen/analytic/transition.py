"""Transition matrices and values of solutions."""

from collections.abc import Sequence
from math import ceil, log2
from typing import Any

from sage.all import Infinity, MatrixSpace, RealBallField

from ..support.errors import excerpt, integer_argument
from ..support.fields import as_rational
from ..support.precision import to_digits
from ..support.types import Constant, OperatorSpec
from .equation import Equation, read_equation
from .over_pi import OverPi, algebraic
from .paths import Path
from .regular import RegularPoint
from .vertices import Vertex, balls, matrices, read_vertex


def _read_numbers(values: Any, equation: Equation, what: str) -> list[Vertex]:
    if not isinstance(values, list | tuple | range) and not hasattr(values, "degree"):
        raise TypeError(f"{what} must be a list of numbers, not {excerpt(repr(values))}")
    return [read_vertex(v.point() if hasattr(v, "exponents") else v, equation.embedding) for v in values]


def _read_path(equation: Equation, path: Sequence[Any], digits: int) -> Path:
    vertices = _read_numbers(path, equation, "the path")
    if not vertices:
        raise ValueError("the path needs at least one vertex")
    return Path(equation, vertices, ceil(digits * log2(10)))


def transition_matrix(L: OperatorSpec, path: Sequence[Any], digits: Any = 16) -> Any:
    r"""
    Return the matrix that maps the coordinates of a solution at the start of ``path`` to those at its end.

    At an ordinary point the coordinates are `y, y', y''/2!, \ldots`; at a regular singular point they
    are those of :func:`local_basis`, with principal branches.

    INPUT:

    - ``L`` -- an operator in any form that :func:`differential_operator` takes; its constants are made of
      algebraic numbers and `\pi`
    - ``path`` -- the vertices of a polygon: rational or algebraic numbers, symbolic constants or balls.
      Only its ends may be singular points, which must be regular. An end may be ``Infinity``, which is
      reached along the ray from 0 through the vertex next to it.
    - ``digits`` -- (default: 16) each radius is at most `10^{-digits}` times the larger of 1 and the
      largest entry, unless a ball in the input is too wide for that

    OUTPUT: a matrix of balls that contain the true entries; real balls if the problem is real

    EXAMPLES::

        sage: from sage_halphen import equations, transition_matrix
        sage: transition_matrix("y'' + y = 0", [0, 1], 30)[0, 1]
        [0.84147098480789650665250232163...]

    The logarithm gains `2 \pi i` in one turn::

        sage: M = transition_matrix("x y'' + y' = 0", [1, I, -1, -I, 1])
        sage: M[0, 1].overlaps(CBF(2*pi*I))
        True

    Gauss's value at the singular point 1::

        sage: M = transition_matrix(equations.hypergeometric([1/2, 1/2], [5/2]), [0, 1])
        sage: M[0, 1].overlaps(CBF(3*pi/8))
        True

    A ball as an end gives an enclosure for all of its points::

        sage: transition_matrix("y' = pi y", [0, RBF(0, 1/10)])[0, 0].endpoints()  # abs tol 0.01
        (0.73, 1.37)

    A path must avoid the singular points::

        sage: transition_matrix("x y' = y", [-1, 1])
        Traceback (most recent call last):
        ...
        ValueError: the path from -1 to 1 passes through the singular point 0; go round it with a further vertex...
    """
    return matrix_along(read_equation(L), path, integer_argument(digits, "digits", 1))


def matrix_along(equation: Equation, path: Sequence[Any], digits: int) -> Any:
    """Return :func:`transition_matrix` for an equation that has been read."""
    route = _read_path(equation, path, digits)
    matrix = to_digits(route.matrix, lambda M: [M.list()], digits, any(v.is_ball for v in route.vertices))
    if not route.is_real:
        return matrix
    return MatrixSpace(RealBallField(matrix.base_ring().precision()), equation.order)([z.real() for z in matrix.list()])


def _has_positive_real_part(e: Constant) -> bool:
    return bool(e.real().compare(algebraic(0)) > 0 if isinstance(e, OverPi) else e.real() > 0)


def _limit(point: RegularPoint, coordinates: Any, where: Vertex) -> Constant:
    """Return the limit at a regular singular point of the solution with these coordinates."""
    value = coordinates.base_ring().zero()
    for slot, c in zip(point.slots, coordinates, strict=True):
        if as_rational(slot.exponent) == 0 and slot.logarithm == 0:
            value = c
        elif not c.is_zero() and not _has_positive_real_part(slot.embedding.algebraic(slot.exponent)):
            verdict = "cannot be proved to have a" if c.contains_zero() else "has no"
            raise ValueError(
                f"the solution {verdict} finite limit at {where}: its coordinate for the exponent "
                f"{slot.embedding.number(slot.exponent)}{' with a logarithm' * bool(slot.logarithm)} is "
                f"{excerpt(c)}; transition_matrix gives all of its coordinates"
            )
    return value


def evaluate(L: OperatorSpec, coordinates: Sequence[Any], path: Sequence[Any], digits: Any = 16) -> Constant:
    r"""
    Return the value at the end of ``path`` of the solution with these ``coordinates`` at its start.

    At a singular end it is the limit; ``ValueError`` is raised unless that is proved to be finite.

    INPUT:

    - ``L``, ``path``, ``digits`` -- as in :func:`transition_matrix`
    - ``coordinates`` -- numbers, symbolic constants or balls; at an ordinary start, `y, y', y''/2!, \ldots`

    OUTPUT: a ball that contains the value; a real ball if the problem is real

    EXAMPLES::

        sage: from sage_halphen import equations, evaluate
        sage: evaluate("y' = y", [1], [0, 1], 30)
        [2.71828182845904523536028747135...]
        sage: evaluate("(1 + x^2) y'' + 2x y' = 0", [0, 1], [0, 1, oo]).overlaps(RBF(pi/2))
        True

    `J_0` is the second element of the local basis of Bessel's equation at 0::

        sage: evaluate(equations.bessel(0), [0, 1], [0, 10])
        [-0.245935764451348...]
    """
    equation = read_equation(L)
    digits = integer_argument(digits, "digits", 1)
    numbers = _read_numbers(coordinates, equation, "the coordinates")
    if len(numbers) != equation.order or any(c.value is Infinity for c in numbers):
        raise ValueError(f"an equation of order {equation.order} needs {equation.order} finite coordinates")
    route = _read_path(equation, path, digits)

    def column(bits: int) -> Any:
        return matrices(balls(bits), equation.order, 1)([c.ball(bits) for c in numbers])

    def compute(bits: int) -> Constant:
        image, end = route.matrix(bits, column).column(0), route.ends[1]
        return image[0] if end is None else _limit(end[0], image, route.vertices[-1])

    value = to_digits(compute, lambda z: [[z]], digits, any(v.is_ball for v in (*numbers, *route.vertices)))
    return value.real() if route.is_real and all(c.is_real for c in numbers) else value
