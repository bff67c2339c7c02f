"""The inverse monodromy problem: the parameters of an operator for which its monodromy has given traces."""

from collections.abc import Mapping, Sequence
from typing import Any

from sage.all import SR, latex, prod

from ..analytic.identities import overlap
from ..analytic.monodromy import monodromy
from ..analytic.paths import Path, path_matrices
from ..analytic.vertices import Vertex, balls, exponent_below, rounded
from ..support.checks import confirm
from ..support.errors import excerpt, integer_argument
from ..support.results import Result
from ..support.types import Constant, OperatorSpec
from .dragging import dragged
from .family import Family
from .inputs import enclose, midpoint, read_number
from .newton import Linearisation, Newton, System

#: The bits of the proved Jacobian, and how many times its start a parameter may grow.
_JACOBIAN_BITS, _FARTHEST = 24, 1000

Word = list[int]


class _Traces(System):
    """The traces of ``words`` in the ``loops``, less their ``targets``. The loops follow the singular points."""

    remedy = "give a better start, or raise max_steps"

    def __init__(
        self, family: Family, loops: dict[int, list[Vertex]], words: list[Word], targets: list[Vertex]
    ) -> None:
        self.family, self.loops, self.words, self.targets = family, loops, words, targets
        self.farthest: Any = None

    def jacobian_bits(self, bits: int) -> int:
        return _JACOBIAN_BITS

    def _traces(self, point: Sequence[Constant], bits: int) -> list[Constant]:
        equation = self.family.equation(point)
        found = path_matrices([Path(equation, loop, bits) for loop in self.loops.values()], bits)
        matrices = dict(zip(self.loops, found, strict=True))
        return [balls(bits)(prod(matrices[i] for i in word).trace()) for word in self.words]

    def _misfit(self, traces: Sequence[Constant], bits: int) -> list[Constant]:
        return [trace - target.ball(bits) for trace, target in zip(traces, self.targets, strict=True)]

    def values(self, point: Sequence[Constant], bits: int) -> list[Constant]:
        return self._misfit(self._traces(point, bits), bits)

    def estimate(self, point: Sequence[Constant], bits: int) -> Linearisation:
        precision, field = bits + bits // 2, balls(2 * bits + 64)
        traces, columns = self._traces(point, precision), []
        for j, z in enumerate(point):
            step = field(1) << (exponent_below(max(z.above_abs().upper(), field.base_ring()(1).mid())) - bits // 2)
            moved = self._traces([*point[:j], field(z) + step, *point[j + 1 :]], precision)
            columns.append([(new - old) / step for new, old in zip(moved, traces, strict=True)])
        return Linearisation(self._misfit(traces, precision), list(zip(*columns, strict=True)))

    def linearise(self, point: Sequence[Constant], bits: int) -> Linearisation:
        varied = {i: self.family.variation(point, loop, bits) for i, loop in self.loops.items()}

        def slope(word: Word, j: int) -> Constant:
            terms = (prod(varied[i][j if k == at else 0] for k, i in enumerate(word)) for at in range(len(word)))
            return sum(term.trace() for term in terms)

        traces = [prod(varied[i][0] for i in word).trace() for word in self.words]
        return Linearisation((), [[slope(word, j + 1) for j in range(len(point))] for word in self.words], traces)

    def damping(self, point: Sequence[Constant], step: Sequence[Constant]) -> Any:
        size, length = (max(z.above_abs().upper() for z in side) for side in (point, step))
        self.farthest = self.farthest or _FARTHEST * (1 + size)
        if size > self.farthest:
            raise self.failure("the parameters run off to infinity")
        share = min(1, ((1 + size) / (2 * length)).n(8).exact_rational()) if length else 1

        def points_at(time: Any) -> Any:
            return self.family.singular_points([z + dz * (share * time) for z, dz in zip(point, step, strict=True)])

        if not self.family.is_moving:
            return share
        loops, time = dragged(list(self.loops.values()), points_at)
        if not time:
            raise self.failure("a singular point runs into another, or into the base")
        self.loops = dict(zip(self.loops, loops, strict=True))
        return share * time


class MonodromyParameters(Result):
    r"""
    Parameters for which the monodromy has given traces; see :func:`inverse_monodromy`.

    EXAMPLES::

        sage: from sage_halphen import inverse_monodromy
        sage: P = inverse_monodromy("x y' = a y", {0: I}, {"a": 0.2}); P
        a = [0.2500000000000000...]...
        sage: latex(P)
        a = ...
    """

    _stored = ("values", "loops")

    def __init__(self, values: dict[str, Constant], loops: list[list[Constant]]) -> None:
        self._values, self._loops = values, loops

    def values(self) -> dict[str, Constant]:
        r"""
        Return the complex ball of each parameter, by name. Just one solution lies in these balls.

        EXAMPLES::

            sage: from sage_halphen import inverse_monodromy
            sage: inverse_monodromy("x y' = a y", {0: -1}, {"a": 1.4}).values()["a"].real()
            [1.500000000000000...]
        """
        return dict(self._values)

    def loops(self) -> list[list[Constant]]:
        r"""
        Return, for each condition, the closed path whose transition matrix is proved to have the given trace.

        EXAMPLES::

            sage: from sage_halphen import inverse_monodromy, transition_matrix
            sage: (loop,) = inverse_monodromy("x y' = a y", {0: I}, {"a": 0.2}).loops()
            sage: transition_matrix("4x y' = y", loop).trace().overlaps(CBF(I))
            True
        """
        return [list(loop) for loop in self._loops]

    def _repr_(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self._values.items())

    def _latex_(self) -> str:
        return r",\ ".join(f"{latex(SR.symbol(name))} = {latex(value)}" for name, value in self._values.items())


def _read_start(start: Any, names: Sequence[str]) -> dict[str, Vertex]:
    if not isinstance(start, Mapping):
        raise TypeError(f"the start must be a dictionary of the parameters' values, not {excerpt(repr(start))}")
    values = {str(name): midpoint(read_number(value, str(name))) for name, value in start.items()}
    if set(values) != set(names):
        raise ValueError(f"the start must give a value to just the parameters {', '.join(names)}")
    # The start only has to be near, and a tall or transcendental one would slow down the choice of loops.
    return {n: v if (v := values[n]).simple else Vertex(rounded(v.ball(96), -64).number()) for n in names}


def _read_word(word: Any, start: Mapping[str, Vertex], points: Sequence[Constant]) -> Word:
    """Return the indices of the singular points that a user names, exactly or nearly, or by their parameters."""
    known, found = [complex(Vertex(z).ball(53).mid()) for z in points], []
    for letter in word if isinstance(word, list | tuple) else [word]:
        z = complex((start.get(str(letter)) or read_number(letter, "a singular point")).ball(53).mid())
        gaps = sorted((abs(z - w), i) for i, w in enumerate(known))
        if not gaps or gaps[0][0] > (gaps[1][0] if gaps[1:] else 1 + abs(z)) / 8:
            raise ValueError(f"{excerpt(letter)} is none of the singular points at the start, {excerpt(points, 200)}")
        found.append(gaps[0][1])
    if not found:
        raise ValueError("a trace needs at least one singular point")
    return found


def inverse_monodromy(
    L: OperatorSpec, traces: Any, start: Any, digits: Any = 16, *, base: Any = None, max_steps: Any = 60
) -> MonodromyParameters:
    r"""
    Return values of the parameters of ``L`` for which products of its monodromy matrices have the given traces.

    Newton's method runs from ``start``, and an interval Newton test proves that the balls hold just one
    solution. If it does not converge, :class:`UndecidedError` says so.

    INPUT:

    - ``L`` -- an operator of any order with parameters, in any form that :func:`differential_operator` takes
    - ``traces`` -- a dictionary, or a list of pairs, with one entry for each parameter. The key ``(p, q, ...)``
      stands for `M_p M_q \cdots`, with the loops of ``monodromy(L, base)`` at the start, which then follow
      the singular points. A point is given by its value at the start, or as a parameter. The values are
      numbers, symbolic constants or balls.
    - ``start`` -- a dictionary with a first value of each parameter
    - ``digits`` -- (default: 16) as in :func:`evaluate`, for the list of the parameters
    - ``base`` -- (optional) an ordinary point
    - ``max_steps`` -- (default: 60) the number of steps that may be spent far from a solution

    OUTPUT: an object with the methods ``values`` and ``loops``

    EXAMPLES:

    The sphere with four punctures that belongs to `\Gamma_1(6)`::

        sage: from sage_halphen import equations, inverse_monodromy
        sage: L = equations.heun("a", "q", 1, 1, 1, 1)
        sage: P = inverse_monodromy(L, {(0, 1): -4, (0, "a"): -16}, {"a": 8.5, "q": 2.9})
        sage: [z.real() for z in P.values().values()]
        [[9.00000000000000...], [3.00000000000000...]]

    No exponent gives the trace 0::

        sage: inverse_monodromy("x y' = a y", {0: 0}, {"a": 1}, max_steps=5)
        Traceback (most recent call last):
        ...
        sage_halphen.UndecidedError: Newton's method did not converge: it has used up its steps; give a better start...
    """
    family = Family(L)
    first, digits = _read_start(start, family.names), integer_argument(digits, "digits", 1)
    pairs = list(traces.items()) if isinstance(traces, Mapping) else traces
    if not isinstance(pairs, list | tuple) or not all(isinstance(p, list | tuple) and len(p) == 2 for p in pairs):
        raise TypeError(f"the traces must be a dictionary such as {{(0, 1): 3}}, not {excerpt(repr(traces))}")
    if len(pairs) != len(first):
        raise ValueError(f"the parameters {', '.join(first)} need {len(first)} traces, not {len(pairs)}")
    targets, max_steps = [read_number(t, "a trace") for _, t in pairs], integer_argument(max_steps, "max_steps", 1)
    model = monodromy(family.operator([v.value for v in first.values()]), base, 1)
    if any(Vertex(model.base()).equals(Vertex(z)) for z in model.points()):
        raise ValueError(f"the base {model.base()} is a singular point; choose an ordinary one")
    words = [_read_word(word, first, model.points()) for word, _ in pairs]
    loops = {i: [Vertex(v) for v in model.loops()[i]] for word in words for i in word}
    system = _Traces(family, loops, words, targets)
    newton = Newton(system, [v.ball(96) for v in first.values()], max_steps)

    def compute(bits: int) -> list[Constant]:
        root = newton.root(bits)
        holds = overlap(root.on_box.details, [target.ball(bits) for target in targets])
        confirm(holds, "the companion system has the given traces")
        return root.enclosure

    found = enclose(compute, lambda found: [found], digits, targets)
    paths = [[model.base(), *(v.value for i in reversed(word) for v in system.loops[i][1:])] for word in words]
    return MonodromyParameters(dict(zip(first, found, strict=True)), paths)
