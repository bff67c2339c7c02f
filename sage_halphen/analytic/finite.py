"""Finite monodromy groups, recognised from the digits of their matrices."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property
from random import Random
from typing import Any

from sage.all import QQ, ZZ, ComplexField, Infinity, PermutationGroup, lcm, libgap, matrix, prod

from ..local.finite_order import rational_places
from ..support.checks import confirm
from ..support.embeddings import RATIONALS
from ..support.errors import excerpt, integer_argument
from ..support.types import Cardinal, Constant, OperatorSpec
from .equation import read_equation
from .infinite import is_proved_infinite
from .monodromy import monodromy
from .orbits import cell, permutation_action
from .recognition import Recognised
from .vertices import balls, matrices, read_vertex

# With this many more digits, two equal numbers are most unlikely to be rounded apart.
_GUARD_DIGITS = 25


class FiniteMonodromy(Recognised):
    r"""
    A finite monodromy group that was recognised from digits, and is not proved; see :func:`finite_monodromy`.

    EXAMPLES::

        sage: from sage_halphen import finite_monodromy, standard_operator
        sage: G = finite_monodromy(standard_operator("A5", unimodular=True)); G
        Recognised from 40 digits, not proved: monodromy group of order 120
        sage: latex(G)
        \text{Recognised from 40 digits, not proved: } \text{monodromy group of order } 120
    """

    _stored = ("base", "forms", "permutations", "tolerance", "order", "digits")

    def __init__(
        self, base: Constant, forms: Any, permutations: list[list[int]], tolerance: Constant, digits: int
    ) -> None:
        self._base, self._forms, self._permutations = base, forms, permutations
        self._tolerance, self._digits = tolerance, digits

    @cached_property
    def _group(self) -> Any:
        return PermutationGroup([[i + 1 for i in images] for images in self._permutations], canonicalize=False)

    @cached_property
    def _order(self) -> Cardinal:
        return self._group.order()

    def base(self) -> Constant:
        r"""
        Return the point at which :meth:`degree` takes the coordinates of a solution.

        EXAMPLES::

            sage: from sage_halphen import finite_monodromy
            sage: finite_monodromy("3x y' = y").base()
            0
        """
        return self._base

    def order(self) -> Cardinal:
        r"""
        Return the order of the group, which is the degree over `\CC(x)` of the field of all solutions.

        EXAMPLES::

            sage: from sage_halphen import equations, finite_monodromy
            sage: finite_monodromy(equations.hypergeometric([1/5, 2/5, 3/5, 4/5], [1/4, 1/2, 3/4])).order()
            120
        """
        return self._order

    def group(self) -> Any:
        r"""
        Return an isomorphic permutation group, whose generators go with the matrices of :func:`monodromy`.

        EXAMPLES::

            sage: from sage_halphen import finite_monodromy, standard_operator
            sage: finite_monodromy(standard_operator("A4", unimodular=True)).group().structure_description()
            'SL(2,3)'
        """
        return self._group

    def degree(self, coordinates: Sequence[Any]) -> Cardinal:
        r"""
        Return the degree over `\CC(x)` of a solution, which is the number of its branches.

        INPUT:

        - ``coordinates`` -- those of the solution at :meth:`base`, as in :func:`evaluate`: its weights on
          :func:`local_basis`, or `y, y', y''/2!, \ldots` at an ordinary point

        EXAMPLES:

        The solutions are `1`, `\sqrt x` and `\sqrt[3] x`, with the exponents in the order 0, 1/3, 1/2::

            sage: from sage_halphen import finite_monodromy
            sage: G = finite_monodromy("theta (2 theta - 1)(3 theta - 1)")
            sage: G.degree([1, 0, 0]), G.degree([5, 0, 1]), G.degree([0, pi, 1])
            (1, 2, 6)
        """
        values = self._values_at(coordinates)
        size = max(abs(z.mid()) for z in values)
        if any(z.rad() > self._tolerance * size / 2**32 for z in values):
            bits = self._forms.base_ring().precision()
            raise ValueError(f"the coordinates are too wide; give them exactly, or as balls of {bits} bits")
        # An element fixes the solution just when it takes each form to one with the same value.
        classes: dict[tuple[int, int], list[int]] = {}
        for i, z in enumerate(values, 1):
            classes.setdefault(cell(z, self._tolerance * (size or 1)), []).append(i)
        stabiliser = libgap(self._group)
        for members in sorted(classes.values(), key=len):
            if stabiliser.IsTrivial():
                break
            stabiliser = stabiliser.Stabilizer(members, libgap.OnSets)
        cells = {i: key for key, members in classes.items() for i in members}
        moves = (enumerate(g.ListPerm().sage(), 1) for g in stabiliser.GeneratorsOfGroup())
        confirm(all(cells[i] == cells[j] for move in moves for i, j in move), "the stabiliser fixes the solution")
        return self._order // ZZ(stabiliser.Size())

    def _values_at(self, coordinates: Sequence[Any]) -> list[Constant]:
        """Return the value of each form on a solution."""
        n, bits = self._forms.ncols(), self._forms.base_ring().precision()
        if not isinstance(coordinates, list | tuple) and not hasattr(coordinates, "dot_product"):
            raise TypeError(f"the coordinates must be a list of numbers, not {excerpt(repr(coordinates))}")
        numbers = [read_vertex(c, RATIONALS) for c in coordinates]
        if len(numbers) != n or any(c.value is Infinity for c in numbers):
            raise ValueError(f"an equation of order {n} needs {n} finite coordinates")
        column = matrix(balls(bits), n, 1, [c.ball(bits) for c in numbers])
        return (self._forms.change_ring(balls(bits)) * column).list()

    def _text(self) -> str:
        return f"monodromy group of order {self._order}"

    def _formula(self) -> str:
        return rf"\text{{monodromy group of order }} {self._order}"


def finite_monodromy(
    L: OperatorSpec, base: Any = 0, digits: Any = 40, *, max_orbit: Any = 10000, executor: Executor | None = None
) -> FiniteMonodromy:
    r"""
    Return the monodromy group of ``L`` as a finite group, recognised from the digits of its matrices.

    This is an experiment and not a proof; :func:`is_algebraic` gives proofs. ``ValueError`` is raised if
    some solution is proved not to be algebraic, and :class:`UndecidedError` if no finite group is found.

    INPUT:

    - ``L`` -- an operator over `\QQ` or a number field, in any form that :func:`differential_operator` takes
    - ``base`` -- (default: 0) the finite point, singular or not, at which solutions will be given
    - ``digits`` -- (default: 40) at least 16; numbers that agree to this many are taken to be equal.
      More are used if the matrices have large entries.
    - ``max_orbit`` -- (default: 10000) the longest orbit that is followed; the group may be far larger
    - ``executor`` -- (optional) as in :func:`monodromy`

    OUTPUT: an object with the methods ``order``, ``degree``, ``group``, ``base`` and ``is_proved``

    EXAMPLES:

    The series `\sum \binom{3n}{n} x^n` has degree 3::

        sage: from sage_halphen import finite_monodromy
        sage: G = finite_monodromy("2 theta (2 theta - 1) - 3x (3 theta + 1)(3 theta + 2)"); G
        Recognised from 40 digits, not proved: monodromy group of order 6
        sage: G.degree([1, 0])
        3
    """
    equation = read_equation(L)
    digits, max_orbit = integer_argument(digits, "digits", 16), integer_argument(max_orbit, "max_orbit", 1)
    places = rational_places(equation.L)
    if places is None or any(place.has_logarithm(equation.L) for place in places):
        raise ValueError("not all solutions are algebraic: see the exponents in singular_points, and local_basis")
    rough = monodromy(L, base, executor=executor)
    # Large entries mean a skew basis, in which forms that differ may look alike and errors are magnified.
    skew = max((z.above_abs().upper().ceil().ndigits() for g in rough.matrices() for z in g.list()), default=0)
    tolerance, working = QQ(10) ** -(digits + 2 * skew), digits + 5 * skew + _GUARD_DIGITS
    space = matrices(balls(4 * working), equation.order)
    generators = [space(g.list()) for g in monodromy(L, base, working, executor=executor).matrices()]
    if is_proved_infinite(generators):
        raise ValueError("not all solutions are algebraic: the matrices prove that the monodromy group is infinite")
    exponents = {e - e.floor() for place in places for e in place.exponents}
    # Any fixed vector is special for some equation, so the generic ones are drawn from the equation itself.
    source = Random(str((equation.L.polynomials, rough.base())))
    forms, permutations = permutation_action(generators or [space.one()], exponents, tolerance, max_orbit, source)
    loops = [libgap.PermList([i + 1 for i in images]) for images in permutations]
    orders = {int(g.Order()) for g in (*loops, prod(reversed(loops)))}
    local_orders = {int(lcm([e.denominator() for e in place.exponents])) for place in places}
    confirm(orders | {1} == local_orders | {1}, "the permutations have the orders that the exponents give")
    centres = matrix(ComplexField(4 * working), [[z.mid() for z in row] for row in forms])
    return FiniteMonodromy(rough.base(), centres, permutations, tolerance, digits)
