"""The monodromy of an equation, with its loops."""

from concurrent.futures import Executor
from functools import cached_property
from itertools import cycle
from typing import Any

from sage.all import CDF, QQ, ZZ, Graphics, Infinity, MatrixSpace, QQbar, latex, line, point2d, text

from ..support.errors import excerpt, integer_argument
from ..support.precision import to_digits
from ..support.results import Result
from ..support.types import Constant, OperatorSpec
from .equation import Equation, read_equation
from .generators import Generators
from .identities import confirm_circuit
from .loops import Node, spanning_tree
from .paths import spread
from .recognition import Recognition, recognize
from .segments import require_clear
from .vertices import Vertex, exponent_below, read_vertex
from .wide import centre

_COLOURS = ("royalblue", "darkorange", "forestgreen", "crimson", "purple", "saddlebrown", "teal")


class Monodromy(Result):
    r"""
    The monodromy matrices of an equation, with their points and loops; see :func:`monodromy`.

    EXAMPLES::

        sage: from sage_halphen import equations, monodromy
        sage: M = monodromy(equations.legendre(1/3)); M
        Monodromy of rank 2 at the base point 0, round [1, -1]
        sage: latex(M)
        \text{Monodromy of rank 2 at the base point } 0 \text{, round } \left[1, -1\right]
    """

    _stored = ("base", "points", "loops", "matrices", "order", "digits")

    def __init__(self, base: Node, nodes: list[Node], matrices: list[Any], order: int, digits: int) -> None:
        self._base, self._nodes, self._order, self._digits = base.vertex.value, nodes, order, digits
        self._points, self._matrices = [node.vertex.public(4 * digits + 8) for node in nodes], matrices
        for matrix in matrices:
            matrix.set_immutable()

    @cached_property
    def _loops(self) -> list[list[Constant]]:
        loops = [node.loop() for node in self._nodes]
        return [[v.value for i, v in enumerate(loop) if i == 0 or not v.equals(loop[i - 1])] for loop in loops]

    def base(self) -> Constant:
        r"""
        Return the base point, whose local basis the matrices refer to.

        EXAMPLES::

            sage: from sage_halphen import monodromy
            sage: monodromy("x (x - 1) y' = y").base()
            1/2
        """
        return self._base

    def points(self) -> list[Constant]:
        r"""
        Return the finite singular points, in the order in which their loops make one anticlockwise circuit.

        EXAMPLES::

            sage: from sage_halphen import monodromy
            sage: monodromy("(x^2 + 1) y' = y", base=1).points()
            [I, -I]
        """
        return list(self._points)

    def loops(self) -> list[list[Constant]]:
        r"""
        Return, for each point, a path from the base that goes once anticlockwise round that point alone.

        EXAMPLES::

            sage: from sage_halphen import monodromy, transition_matrix
            sage: M = monodromy("3x y' = y", base=1)
            sage: transition_matrix("3x y' = y", M.loops()[0])[0, 0].overlaps(M.matrices()[0][0, 0])
            True
        """
        return [list(loop) for loop in self._loops]

    def matrices(self) -> list[Any]:
        r"""
        Return the transition matrix of each loop, over the complex balls.

        The circuit of all points has the matrix `M_n \cdots M_2 M_1`.

        EXAMPLES::

            sage: from sage_halphen import monodromy
            sage: monodromy("2x y' = y", base=0).matrices()
            [[-1.000000000000000...]]
        """
        return list(self._matrices)

    def recognize(self, what: str = "traces", max_degree: Any = 8) -> Recognition:
        r"""
        Return algebraic numbers that agree with the ``"traces"`` or the ``"entries"`` of the matrices.

        They are recognised from the digits, not proved. If one is not found, :class:`UndecidedError` is raised.

        EXAMPLES::

            sage: from sage_halphen import monodromy, standard_operator
            sage: M = monodromy(standard_operator("A5", unimodular=True), digits=30)
            sage: sorted(M.recognize("traces").values())
            [-1, 0]
        """
        max_degree = integer_argument(max_degree, "max_degree", 1)
        if what == "traces":
            return Recognition([recognize(M.trace(), self._digits, max_degree) for M in self._matrices], self._digits)
        if what != "entries":
            raise ValueError(f'what is recognised is "traces" or "entries", not {excerpt(repr(what))}')
        space = MatrixSpace(QQbar, self._order)
        values = [space([recognize(z, self._digits, max_degree) for z in M.list()]) for M in self._matrices]
        return Recognition(values, self._digits)

    def plot(self, **options: Any) -> Graphics:
        r"""
        Return a picture of the base, the numbered singular points and their loops.

        EXAMPLES::

            sage: from sage_halphen import monodromy
            sage: monodromy("(x^3 - 2) y' = y").plot()
            Graphics object consisting of 10 graphics primitives
        """

        def position(z: Constant) -> tuple[float, float]:
            value = complex(CDF(Vertex(z).ball(53).mid()))
            return value.real, value.imag

        picture = point2d([position(self._base)], color="black", marker="s", size=40, zorder=3)
        for i, (z, loop, colour) in enumerate(zip(self._points, self._loops, cycle(_COLOURS), strict=False), 1):
            picture += line([position(v) for v in loop], color=colour, alpha=0.8)
            picture += point2d([position(z)], color=colour, size=30, zorder=3)
            picture += text(f"  {i}", position(z), color="black", horizontal_alignment="left", zorder=4)
        picture.set_aspect_ratio(1)
        picture._set_extra_kwds({"axes": False, "frame": True, **options})
        return picture

    def _repr_(self) -> str:
        return f"Monodromy of rank {self._order} at the base point {self._base}, round {self._points}"

    def _latex_(self) -> str:
        head = rf"\text{{Monodromy of rank {self._order} at the base point }} {latex(self._base)}"
        return head + r" \text{, round } " + str(latex(self._points))


def _default_base(equation: Equation) -> Vertex:
    """Return 0 if it is ordinary, and else a power of two that is nearer to it than to the other singular points."""
    origin = Vertex(QQ.zero())
    if not equation.is_singular(origin):
        return origin
    sizes = [abs(v.ball(64)).upper() for v, _, _ in equation.singular if not v.equals(origin)]
    return Vertex(QQ(ZZ(2) ** (exponent_below(min(sizes)) - 1) if sizes else 1))


def monodromy(L: OperatorSpec, base: Any = None, digits: Any = 16, *, executor: Executor | None = None) -> Monodromy:
    r"""
    Return generators of the monodromy group of ``L``, one for each finite singular point, with their loops.

    At a regular singular point the local monodromy comes from the exact series, and only the
    connection to it is numerical. At an irregular one it comes from a loop.

    INPUT:

    - ``L`` -- an operator in any form that :func:`differential_operator` takes; its constants are made of
      algebraic numbers and `\pi`
    - ``base`` -- (optional) a finite ordinary or regular singular point; by default 0 if that is ordinary,
      and else a point to its right
    - ``digits`` -- (default: 16) as in :func:`transition_matrix`, for each matrix
    - ``executor`` -- (optional) a ``concurrent.futures.Executor`` on which the series are summed

    OUTPUT: an object with the methods ``base``, ``points``, ``loops``, ``matrices``, ``plot`` and ``recognize``

    EXAMPLES::

        sage: from sage_halphen import equations, monodromy
        sage: M = monodromy(equations.hypergeometric([1/2, 1/2], [1]), base=0)
        sage: M.points()
        [1, 0]
        sage: M1, M0 = M.matrices()
        sage: (M0*M1).trace().overlaps(CBF(-2))
        True
    """
    equation = read_equation(L)
    digits = integer_argument(digits, "digits", 1)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"the executor must be a concurrent.futures.Executor, not {excerpt(repr(executor))}")
    vertex = _default_base(equation) if base is None else read_vertex(base, equation.embedding)
    if vertex.value is Infinity:
        raise ValueError("the base must be finite; for infinity, use pullback(L, 1/x) with base=0")
    if vertex.is_ball:
        require_clear(equation, vertex, vertex)
    root, others, regular = (
        Node(centre(vertex.value) if vertex.is_ball else vertex, equation.is_singular(vertex)),
        [],
        {},
    )
    for point, place, embedding in equation.singular:
        node = root if root.is_singular and point.equals(vertex) else Node(point, True)
        others += [node] * (node is not root)
        if (local := equation.regular_point(point, (place, embedding))) is not None:
            regular[node] = local
    spanning_tree(root, others)
    if root.is_singular and root not in regular:
        raise ValueError(f"the base {vertex} is an irregular singular point; try base={root.port(0).value}")
    generators, nodes = Generators(equation, root, regular), [node for node in root.walk() if node.is_singular]
    for child in root.children if vertex.is_ball else ():
        require_clear(equation, vertex, child.port(child.entry))
    around = spread(equation, vertex) if vertex.is_ball and nodes else None

    def compute(bits: int) -> list[Any]:
        by_node = generators.matrices(bits, executor)
        found = [by_node[node] for node in nodes]
        confirm_circuit(equation, found, bits)
        return found if around is None else around.conjugates(found)

    found = to_digits(compute, lambda found: [M.list() for M in found], digits, vertex.is_ball)
    root.vertex = vertex
    return Monodromy(root, nodes, found, equation.order, digits)
