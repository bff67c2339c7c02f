"""The monodromy of an inhomogeneous equation."""

from collections.abc import Sequence
from concurrent.futures import Executor
from math import ceil, log10
from typing import Any

from sage.all import ZZ, MatrixSpace

from ..analytic.equation import Equation, equation_of, read_equation
from ..analytic.identities import overlap
from ..analytic.monodromy import Monodromy, monodromy
from ..analytic.vertices import Vertex, balls, read_vertex
from ..operators.core import Operator
from ..operators.reading import read_with_functions
from ..support.checks import confirm, exact_quotient
from ..support.errors import integer_argument
from ..support.fields import polynomials
from ..support.polynomials import common_denominator
from ..support.types import OperatorSpec, Polynomial
from .inputs import enclose


def _embedding(
    equation: Equation, left: Sequence[Polynomial], right: Sequence[Polynomial], base: Vertex, bits: int
) -> Any:
    """Return the Taylor coefficients at the base of the solutions that the coordinates stand for, as columns."""
    ring, order, embed = polynomials(balls(bits)), len(left) - 1, equation.numbers.embed(bits)
    t = ring([base.ball(bits), 1])
    left, right = ([ring([embed(c) for c in p])(t) for p in side] for side in (left, right))
    starts = [(ring.one().shift(i), ring.zero()) for i in range(order)] + [(ring.zero(), f) for f in right]
    columns = []
    for y, f in starts:
        for n in range(order, equation.order):
            misfit = f - sum(p * y.derivative(i) for i, p in enumerate(left))
            y += ring(misfit[n - order] / (left[-1][0] * ZZ(n).factorial() / ZZ(n - order).factorial())).shift(n)
        columns.append(y.padded_list(equation.order))
    return MatrixSpace(ring.base_ring(), len(columns), equation.order)(columns).transpose()


def inhomogeneous_monodromy(
    L: OperatorSpec, f: Any, base: Any = None, digits: Any = 16, *, executor: Executor | None = None
) -> Monodromy:
    r"""
    Return the monodromy of `L y = c_1 f_1 + \cdots + c_k f_k`, for rational functions `f_i` and constants `c_i`.

    The coordinates of a solution are `y, y', \ldots, y^{(r-1)}/(r-1)!` at the base, followed by the `c_i`.
    So each matrix has the blocks `A, B` above `0, 1`, where `A` is the monodromy of ``L``, and column `i`
    of `B` is what the solution of `L y = f_i` with zero initial values becomes.

    INPUT:

    - ``L``, ``digits``, ``executor`` -- as in :func:`monodromy`
    - ``f`` -- a rational function, or a list of them
    - ``base`` -- (optional) a point that is ordinary for ``L`` and no pole of the `f_i/a_r`, where `a_r` is the
      leading coefficient of ``L``

    OUTPUT: an object like that of :func:`monodromy`, with loops round all the other finite points

    EXAMPLES:

    The solution `\log x` of `x y' = 1` gains `2 \pi i`::

        sage: from sage_halphen import inhomogeneous_monodromy
        sage: (M,) = inhomogeneous_monodromy("x Dx", 1, base=1).matrices()
        sage: M[0, 1].overlaps(CBF(2*pi*I)), M[1]
        (True, (0, 1.000000000000000...))
    """
    operator, sides, frame = read_with_functions(L, f if isinstance(f, list | tuple) else [f])
    digits, order, count = integer_argument(digits, "digits", 1), operator.order, len(sides)
    if not order or not count:
        raise ValueError("an inhomogeneous equation needs an operator of positive order, and a right side")
    monic = [c / operator[order] for c in (*operator.coefficients, *sides)]
    common = common_denominator(monic)
    cleared = [c.numerator() * exact_quotient(common, c.denominator()) for c in monic]
    left, right = cleared[: order + 1], cleared[order + 1 :]
    # A power of D kills the right sides, and brings no new singular point.
    extended = Operator(operator.field, left)
    for _ in range(max(p.degree() for p in right) + 1):
        extended = extended.differentiated()
    public, equation = frame.operator(extended), read_equation(frame.operator(extended))
    if base is not None and equation.is_singular(vertex := read_vertex(base, equation.embedding)):
        raise ValueError(f"the base {vertex} is a singular point; choose an ordinary one")

    def compute(bits: int) -> Monodromy:
        whole = monodromy(public, base, ceil(bits * log10(2)), executor=executor)
        columns = _embedding(equation_of(extended, frame.embedding), left, right, Vertex(whole.base()), bits + 16)
        space = MatrixSpace(columns.base_ring(), order + count)
        lower = space.one()[order:].list()
        images = [M.change_ring(space.base_ring()) * columns for M in whole.matrices()]
        found = [space(image[:order].list() + lower) for image in images]
        for M, image in zip(found, images, strict=True):
            confirm(overlap((columns * M).list(), image.list()), "the continued solutions keep their right sides")
            M.set_immutable()
        return Monodromy._from_state(whole._state() | {"matrices": found, "order": order + count, "digits": digits})

    inputs = [] if base is None else [vertex]
    return enclose(compute, lambda result: [M.list() for M in result.matrices()], digits, inputs)
