"""The Lappo-Danilevsky expansion of the monodromy of a Fuchsian system."""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import Any

from sage.all import SR, ZZ, MatrixSpace, latex, matrix, prod

from ..analytic.identities import overlap
from ..analytic.monodromy import monodromy
from ..analytic.transition import evaluate
from ..analytic.vertices import Vertex, balls
from ..operators.coefficients import common_functions
from ..operators.core import Operator
from ..operators.reading import internal_functions
from ..support.checks import confirm
from ..support.errors import excerpt, integer_argument
from ..support.progress import progress
from ..support.results import Result
from ..support.types import Constant, Polynomial
from .inputs import enclose, read_number
from .systems import steps_along

Residue = list[list[Vertex]]


def _expansion(
    points: Sequence[Vertex], residues: Sequence[Residue], loop: Sequence[Vertex], depth: int, bits: int
) -> tuple[list[Any], Constant]:
    """Return the terms of each depth for one loop, and a bound on the entries of the sum of all later ones."""
    field, rank = balls(bits), len(residues[0])
    # The term of depth j has the derivative A(x) times that of depth j - 1, so all of them solve one system.
    shift = matrix(field, depth + 1, depth + 1, {(j + 1, j): 1 for j in range(depth)}, sparse=False)
    blocks = [shift.tensor_product(matrix(field, [[z.ball(bits) for z in row] for row in A]), False) for A in residues]
    poles = [a.ball(bits) for a in points]

    def system(x: Polynomial) -> tuple[Polynomial, list[tuple[Polynomial, Any]]]:
        factors = [x - a for a in poles]
        others = [prod(factors[:i] + factors[i + 1 :], x.derivative()) for i in range(len(poles))]
        return prod(factors), list(zip(others, blocks, strict=True))

    Y = MatrixSpace(field, rank * (depth + 1), rank)(lambda i, j: int(i == j))
    length = field.base_ring().zero()
    for step in steps_along(loop, system, bits):
        Y, length = step.apply(Y), length + step.rate(1)
    first = length ** (depth + 1) / ZZ(depth + 1).factorial()
    rest = first * (1 / (1 - length / (depth + 2)) if length < depth + 1 else length.exp())
    return [Y[j * rank : (j + 1) * rank] for j in range(depth + 1)], rest.upper()


def _check(terms: Sequence[Any], residue: Residue) -> None:
    """The series is conjugate to that of ``exp(2 pi i A)``, by one that starts with 1."""
    field = terms[0].base_ring()
    A = terms[0].parent()([z.ball(field.precision()) for row in residue for z in row]) * field(0, 2) * field.pi()
    traces = [(A**k).trace() / ZZ(k).factorial() for k in range(len(terms))]
    holds = overlap([*terms[1].list(), *(T.trace() for T in terms)], [*A.list(), *traces])
    confirm(holds, "the terms round a point are conjugate to those of the exponential of its residue")


class LappoDanilevsky(Result):
    r"""
    The monodromy of a Fuchsian system as a series in its residues; see :func:`lappo_danilevsky`.

    EXAMPLES::

        sage: from sage_halphen import lappo_danilevsky
        sage: S = lappo_danilevsky([0], [[[1/10]]], 3, base=1); S
        Lappo-Danilevsky expansion to depth 3 at the base point 1, round [0]
        sage: latex(S)
        \text{Lappo-Danilevsky expansion to depth 3 at the base point } 1 \text{, round } \left[0\right]
    """

    _stored = ("points", "loops", "terms", "remainders")

    def __init__(
        self, points: list[Any], loops: list[list[Any]], terms: list[list[Any]], remainders: list[Any]
    ) -> None:
        self._points, self._loops, self._terms, self._remainders = points, loops, terms, remainders
        for term in (term for series in terms for term in series):
            term.set_immutable()

    def points(self) -> list[Constant]:
        r"""
        Return the singular points, in the order that :func:`monodromy` gives them; the other lists follow it.

        EXAMPLES::

            sage: from sage_halphen import lappo_danilevsky
            sage: lappo_danilevsky([0, 1], [[[1]], [[2]]], 1).points()
            [1, 0]
        """
        return list(self._points)

    def loops(self) -> list[list[Constant]]:
        r"""
        Return, for each point, its loop from the base, as :func:`monodromy` does.

        EXAMPLES::

            sage: from sage_halphen import lappo_danilevsky
            sage: lappo_danilevsky([0], [[[1]]], 1, base=1).loops()[0][:2]
            [1, 1/4]
        """
        return [list(loop) for loop in self._loops]

    def terms(self) -> list[list[Any]]:
        r"""
        Return, for each point, the ball matrices of degree `0, 1, \ldots` in the residues.

        EXAMPLES::

            sage: from sage_halphen import lappo_danilevsky
            sage: lappo_danilevsky([0], [[[1]]], 2).terms()[0][2][0, 0].overlaps(CBF(2*pi*I)^2/2)
            True
        """
        return [list(series) for series in self._terms]

    def partial_sums(self) -> list[Any]:
        r"""
        Return, for each point, the sum of its :meth:`terms`, which only approximates the monodromy.

        EXAMPLES::

            sage: from sage_halphen import lappo_danilevsky
            sage: lappo_danilevsky([0], [[[1/100]]], 1).partial_sums()
            [[[1.000000000000000...] + [0.0628318530717958...]*I]]
        """
        return [reduce(add, series) for series in self._terms]

    def matrices(self) -> list[Any]:
        r"""
        Return ball matrices that contain the monodromy: the :meth:`partial_sums`, widened by a bound on the rest.

        EXAMPLES::

            sage: from sage_halphen import lappo_danilevsky
            sage: lappo_danilevsky([0], [[[1/12]]], 12).matrices()[0][0, 0].imag()
            [0.500000...]
        """
        pairs = zip(self.partial_sums(), self._remainders, strict=True)
        return [M.parent()([z.add_error(rest) for z in M.list()]) for M, rest in pairs]

    def integral(self, point: Any, word: Sequence[Any], digits: Any = 16) -> Constant:
        r"""
        Return the coefficient of `A_1 \cdots A_j` in the monodromy round ``point``; ``word`` is `[a_1, \ldots, a_j]`.

        It is the iterated integral of `dx/(x - a_1), \ldots, dx/(x - a_j)` over the loop, the last innermost.

        EXAMPLES::

            sage: from sage_halphen import lappo_danilevsky
            sage: S = lappo_danilevsky([0, 1], [[[1]], [[2]]], 1, base=1/2)
            sage: S.integral(0, [0, 1]).overlaps(CBF(2*pi*I*log(2)))
            True
        """
        if not isinstance(word, list | tuple):
            raise TypeError(f"the word must be a list of singular points, not {excerpt(repr(word))}")
        loop, letters = self._loops[self._index(point)], [self._points[self._index(a)] for a in word]
        (x, *poles), frame = internal_functions(common_functions([SR.symbol("x"), *letters], "x"))
        L = derivation = Operator(frame.embedding.field, [0, 1])
        for a in poles:
            L = derivation * L.scaled(x - a)
        first = 1 / (ZZ(len(letters)).factorial() * prod(loop[0] - a for a in letters))
        value = evaluate(frame.operator(L), [0] * len(letters) + [first], loop, digits)
        return balls(value.parent().precision())(value)

    def _index(self, point: Any) -> int:
        wanted = read_number(point, "a point")
        for i, known in enumerate(self._points):
            if wanted.equals(Vertex(known)):
                return i
        raise ValueError(f"{wanted} is none of the singular points {self._points}")

    def _repr_(self) -> str:
        depth, base = len(self._terms[0]) - 1, self._loops[0][0]
        return f"Lappo-Danilevsky expansion to depth {depth} at the base point {base}, round {self._points}"

    def _latex_(self) -> str:
        head = rf"\text{{Lappo-Danilevsky expansion to depth {len(self._terms[0]) - 1} at the base point }} "
        return head + str(latex(self._loops[0][0])) + r" \text{, round } " + str(latex(self._points))


def _read_residue(A: Any) -> Residue:
    rows = [list(row) for row in A.rows()] if hasattr(A, "rows") else A
    if not isinstance(rows, list | tuple) or not all(isinstance(r, list | tuple) and len(r) == len(rows) for r in rows):
        raise TypeError(f"a residue must be a square matrix, or the list of its rows, not {excerpt(repr(A))}")
    return [[read_number(z, "a residue") for z in row] for row in rows]


def lappo_danilevsky(
    points: Sequence[Any], residues: Sequence[Any], depth: Any, base: Any = None, digits: Any = 16
) -> LappoDanilevsky:
    r"""
    Return the monodromy of `Y' = \sum A_i Y/(x - a_i)`, with `Y = 1` at the base, as a series in the `A_i`.

    INPUT:

    - ``points`` -- the distinct algebraic numbers `a_i`
    - ``residues`` -- the square matrices `A_i`, of numbers, symbolic constants or balls
    - ``depth`` -- the greatest number of factors `A_i` in a term
    - ``base`` -- (optional) an ordinary point; by default that of :func:`monodromy`
    - ``digits`` -- (default: 16) as in :func:`transition_matrix`, for each term

    OUTPUT: an object with the methods ``terms``, ``partial_sums``, ``matrices``, ``integral``, ``points`` and ``loops``

    EXAMPLES::

        sage: from sage_halphen import lappo_danilevsky
        sage: A, B = matrix([[0, 1/10], [0, 0]]), matrix([[0, 0], [1/10, 0]])
        sage: M0, M1 = lappo_danilevsky([0, 1], [A, B], 14).matrices()
        sage: (M0*M1).trace().real()
        [1.618033...]
    """
    if not isinstance(points, list | tuple) or not isinstance(residues, list | tuple):
        raise TypeError("the points and the residues must be lists")
    poles, matrices = [read_number(a, "a point") for a in points], [_read_residue(A) for A in residues]
    depth = integer_argument(depth, "depth", 1)
    if len(poles) != len(matrices) or len({len(A) for A in matrices}) != 1 or not matrices[0]:
        raise ValueError("there must be one residue for each point, all of one size")
    if any(a.algebraic is None or any(map(a.equals, poles[:i])) for i, a in enumerate(poles)):
        raise ValueError(f"the points must be distinct algebraic numbers, unlike {poles}")
    if base is not None and any(map(read_number(base, "base").equals, poles)):
        raise ValueError(f"the base {excerpt(base)} is a singular point; choose an ordinary one")
    x, *constants = common_functions([SR.symbol("x"), *(a.value for a in poles)], "x")
    product = prod(x - a for a in constants)
    model = monodromy([product.derivative(), 2 * product], base, 1)  # only its loops are used
    loops = [[Vertex(v) for v in loop] for loop in model.loops()]

    def compute(bits: int) -> list[tuple[list[Any], Constant]]:
        return [_expansion(poles, matrices, loop, depth, bits + 16) for loop in progress(loops, "loops", len(loops))]

    inputs = [loops[0][0], *(z for A in matrices for row in A for z in row)]
    found = enclose(compute, lambda found: [T.list() for terms, _ in found for T in terms], digits, inputs)
    for point, (terms, _) in zip(model.points(), found, strict=True):
        _check(terms, next(A for a, A in zip(poles, matrices, strict=True) if a.equals(Vertex(point))))
    return LappoDanilevsky(model.points(), model.loops(), [terms for terms, _ in found], [rest for _, rest in found])
