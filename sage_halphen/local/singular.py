"""The singular points of an operator."""

from functools import cached_property

from sage.all import SR, Infinity, latex

from ..operators.core import Operator
from ..operators.frames import Frame
from ..operators.reading import read_operator
from ..support.checks import confirm
from ..support.embeddings import Embedding
from ..support.fields import as_integer, as_rational
from ..support.modular import Reduction, holds_modulo_prime
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Constant, Expression, OperatorSpec, Polynomial
from .exponents import Branch, branches
from .formal import Slot, slots
from .frobenius import Recurrence
from .places import Place, finite_places
from .substitution import confirm_solutions


class LocalStructure:
    """What conjugate points have in common, computed once for all of them."""

    def __init__(self, L: Operator, place: Place) -> None:
        self.L, self.place = L, place

    @cached_property
    def branches(self) -> list[Branch]:
        """The formal solutions, up to conjugacy."""
        return branches(self.L, self.place)

    @cached_property
    def checked_branches(self) -> list[Branch]:
        """The same, after the first term of each solution was put into the equation."""
        for branch in self.branches:
            for ladder in branch.ladders:
                starts = [(n, [[0] * (m - 1) + [1]]) for n, m in ladder.steps.items()]
                confirm_solutions(self.L, self.place, branch, ladder, starts)
        return self.branches

    @cached_property
    def kind(self) -> str:
        """One of ``"ordinary"``, ``"apparent"``, ``"regular"`` and ``"irregular"``."""
        if self.place.is_irregular(self.L):
            return "irregular"
        roots = self.place.constant_indicial(self.L)
        if roots.degree() < self.L.order:
            return "regular"
        ladder, *others = self.branches[0].ladders if self.L.order else [None]
        if ladder is None:
            return "ordinary"
        lowest = as_integer(ladder.lowest) if ladder.minimal.degree() == 1 else None
        if others or lowest is None or lowest < 0 or len(ladder.steps) < self.L.order:
            return "regular"
        length = max(ladder.steps) + 1
        rows = self.place.expansion(self.L, length)
        recurrence = Recurrence(rows, self.place.field(lowest), ladder.steps, length)
        solutions = [(start, recurrence.solve(start, 0, length - start)) for start in ladder.steps]
        confirm_solutions(self.L, self.place, self.branches[0], ladder, solutions)
        if any(len(row) > 1 for _, series in solutions for row in series):
            return "regular"
        return "ordinary" if lowest + length == self.L.order else "apparent"


def local_variable(point: Constant, frame: Frame, embedding: Embedding) -> Expression:
    """Return ``x - point``, or ``1/x`` at infinity."""
    return 1 / frame.symbol if point is Infinity else frame.symbol - embedding.symbolic(point)


class SingularPoint(Result):
    r"""
    A singular point of an operator; see :func:`singular_points`.

    EXAMPLES::

        sage: from sage_halphen import equations, singular_points
        sage: p = singular_points(equations.bessel(2))[0]; p
        Regular singular point 0 with exponents -2, 2
        sage: latex(p)
        \text{Regular singular point } 0 \text{ with exponents } -2, 2
    """

    _stored = ("point", "polynomial", "kind", "exponents", "exponential_parts", "parameters")

    def __init__(self, structure: LocalStructure, frame: Frame, embedding: Embedding) -> None:
        self._structure, self._frame, self._embedding = structure, frame, embedding
        self._parameters = frame.embedding.parameters

    @cached_property
    def _point(self) -> Constant:
        root = self._structure.place.root
        return root if root is Infinity else self._embedding.number(root)

    @cached_property
    def _polynomial(self) -> Polynomial | None:
        q = self._structure.place.polynomial
        return None if q is None else self._frame.embedding.public_polynomial(q, self._frame.variable)

    @cached_property
    def _kind(self) -> str:
        return self._structure.kind

    @cached_property
    def _slots(self) -> list[Slot]:
        found = slots(self._structure.place, self._structure.checked_branches, self._embedding)
        confirm(len(found) == self._structure.L.order, "there are as many exponents as the order")
        is_irregular = any(slot.branch.polar for slot in found)
        confirm(is_irregular == (self._kind == "irregular"), "just the irregular points have exponential parts")
        return found

    @cached_property
    def _exponents(self) -> list[Constant]:
        return [slot.embedding.number(slot.exponent) for slot in self._slots]

    @cached_property
    def _exponential_parts(self) -> list[Expression]:
        if self._kind != "irregular":
            return [SR.zero()] * len(self._slots)
        t = local_variable(self._structure.place.root, self._frame, self._embedding)
        return [slot.exponential_part(t) for slot in self._slots]

    def _has_constant_exponents(self) -> bool:
        """Return whether the point is regular, with exponents that its conjugates share."""
        return self._structure.place.constant_indicial(self._structure.L).degree() == self._structure.L.order

    def point(self) -> Constant:
        r"""
        Return the point: ``Infinity``, a rational number, a constant of the operator, or an element of ``QQbar``.

        If the constants do not coerce into ``QQbar``, an algebraic point generates an extension of them.

        EXAMPLES::

            sage: from sage_halphen import singular_points
            sage: [p.point() for p in singular_points("(x^3 - 2x) y'' + y = 0")]
            [0, 1.414213562373095?, -1.414213562373095?, +Infinity]
        """
        return self._point

    def polynomial(self) -> Polynomial | None:
        r"""
        Return the minimal polynomial of the point over the constants, or ``None`` at infinity.

        EXAMPLES::

            sage: from sage_halphen import singular_points
            sage: [p.polynomial() for p in singular_points("(x^3 - 2x) y'' + y = 0")]
            [x, x^2 - 2, x^2 - 2, None]
        """
        return self._polynomial

    def kind(self) -> str:
        r"""
        Return ``"apparent"`` if all solutions are holomorphic here, else ``"regular"`` or ``"irregular"``.

        EXAMPLES::

            sage: from sage_halphen import singular_points
            sage: [p.kind() for p in singular_points("(x - 1) y'' - x y' + y = 0")]
            ['apparent', 'irregular']
        """
        return self._kind

    def exponents(self) -> list[Constant]:
        r"""
        Return the exponents, with multiplicity, in the order of :func:`local_basis`.

        They are the `e` in the solutions `\exp(q) t^e (1 + \cdots)`, where `t` is `x - p`, or `1/x` at
        infinity. At an irregular point they match :meth:`exponential_parts` one by one.

        EXAMPLES::

            sage: from sage_halphen import equations, singular_points
            sage: [p.exponents() for p in singular_points(equations.hypergeometric([1/3, 1/5], [1]))]
            [[0, 0], [0, 7/15], [1/5, 1/3]]
            sage: singular_points(equations.airy())[0].exponents()
            [1/4, 1/4]
        """
        return list(self._exponents)

    def exponential_parts(self) -> list[Expression]:
        r"""
        Return the `q` in the formal solutions `\exp(q) t^e (1 + \cdots)`; all vanish at a regular point.

        EXAMPLES::

            sage: from sage_halphen import equations, singular_points
            sage: sorted(singular_points(equations.airy())[0].exponential_parts(), key=str)
            [-2/3*x^(3/2), 2/3*x^(3/2)]
        """
        return list(self._exponential_parts)

    def _repr_(self) -> str:
        where = "infinity" if self._point is Infinity else self._point
        text = f"{self._kind.capitalize()} singular point {where} with exponents "
        return text + ", ".join(map(str, self._exponents)) + generic_note(self._parameters)

    def _latex_(self) -> str:
        where = r"\infty" if self._point is Infinity else latex(self._point)
        exponents = ", ".join(str(latex(e)) for e in self._exponents)
        head = rf"\text{{{self._kind.capitalize()} singular point }} {where} \text{{ with exponents }} "
        return str(head) + exponents + generic_note_latex(self._parameters)


def singular_points(L: OperatorSpec) -> list[SingularPoint]:
    r"""
    Return the singular points of ``L``: the rational ones in increasing order, the others, and infinity if it is one.

    INPUT:

    - ``L`` -- an operator, in any form that :func:`differential_operator` takes

    OUTPUT: a list with an entry for each point, conjugates included. An entry has the methods
    ``point``, ``polynomial``, ``kind``, ``exponents`` and ``exponential_parts``. Conjugate points
    share their computations, and no splitting field is built. With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import singular_points
        sage: singular_points("x^2 y'' + x y' + (x^2 - 1/4) y = 0")
        [Regular singular point 0 with exponents -1/2, 1/2,
         Irregular singular point infinity with exponents 1/2, 1/2]
    """
    return singular_points_of(*read_operator(L))


def _rank(place: Place) -> tuple[bool, Constant]:
    q = place.polynomial
    value = as_rational(-q[0]) if q is not None and q.degree() == 1 else None
    return value is None, value or 0


def singular_points_of(operator: Operator, frame: Frame) -> list[SingularPoint]:
    """Return :func:`singular_points` for an operator that has been read."""
    points, places = [], sorted(finite_places(operator), key=_rank)

    def are_all(reduction: Reduction) -> bool:
        lead = reduction.polynomial(operator.polynomials[-1])
        radical = reduction.ring.prod(reduction.polynomial(place.polynomial) for place in places)
        return not lead % radical and (lead.is_one() or not pow(radical, lead.degree(), lead))

    confirm(holds_modulo_prime(operator.field, are_all), "the points are the zeros of the leading coefficient")
    for place in [*places, Place(operator.field, None)]:
        structure = LocalStructure(operator, place)
        if place.polynomial is not None or structure.kind != "ordinary":
            points += [SingularPoint(structure, frame, e) for e in frame.embedding.extensions(place.field)]
    return points
