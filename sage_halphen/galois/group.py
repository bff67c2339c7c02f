"""The differential Galois group."""

from functools import cached_property
from typing import Any

from sage.all import ZZ, Infinity

from ..operators.core import Operator
from ..operators.reading import read_operator
from ..support.errors import integer_argument
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Cardinal, OperatorSpec
from .classification import Classification, classify, require_order
from .confirmation import confirm_description, confirm_kind
from .descriptions import Description, describe, describe_diagonal
from .order_three.classification import ReducibleTernary, Ternary, classify_ternary
from .order_three.descriptions import describe_ternary
from .polynomial import MAX_DEGREE

Case = Classification | Ternary | ReducibleTernary


def case_of(L: Operator, max_degree: int) -> Case:
    """Return the classification of an operator of order 2 or 3, checked."""
    case = classify(L, max_degree) if L.order == 2 else classify_ternary(L, max_degree)
    confirm_kind(case)
    return case


class GaloisGroup(Result):
    r"""
    The differential Galois group of an operator over `\bar k(x)`; see :func:`galois_group`.

    EXAMPLES::

        sage: from sage_halphen import galois_group, standard_operator
        sage: G = galois_group(standard_operator("A4")); G
        4.A4 of order 48
        sage: latex(G)
        4.A_{4}
    """

    _stored = ("kind", "name", "tex", "order", "projective_order", "parameters")

    def __init__(self, L: Operator, case: Case | None, parameters: tuple[str, ...]) -> None:
        self._L, self._case, self._parameters = L, case, parameters
        self._kind = "scalar" if case is None else case.kind

    @cached_property
    def _description(self) -> Description:
        if self._case is None:
            found = describe_diagonal([-self._L[0] / self._L[1]], ZZ.one())
        else:
            found = describe(self._case) if isinstance(self._case, Classification) else describe_ternary(self._case)
        confirm_description(self._L, found)
        return found

    @cached_property
    def _name(self) -> str:
        return self._description.name

    @cached_property
    def _tex(self) -> str:
        return self._description.tex

    @cached_property
    def _order(self) -> Cardinal:
        return self._description.order

    @cached_property
    def _projective_order(self) -> Cardinal:
        return self._description.projective_order

    def kind(self) -> str:
        r"""
        Return the kind of the projective group.

        In order 2 it is ``"reducible"``, ``"dihedral"``, ``"A4"``, ``"S4"``, ``"A5"`` or ``"PSL2"``.
        In order 3 it is ``"reducible"``, ``"imprimitive"``, ``"PSL2"``, ``"A5"``, ``"G168"``, ``"A6"``,
        ``"H216"``, ``"H72"``, ``"F36"`` or ``"PSL3"``. In order 1 it is ``"scalar"``.

        EXAMPLES::

            sage: from sage_halphen import equations, galois_group
            sage: [galois_group(equations.bessel(nu)).kind() for nu in (1/2, 1/3)]
            ['reducible', 'PSL2']
        """
        return self._kind

    def name(self) -> str:
        r"""
        Return the name of the linear group, in the notation that :func:`galois_group` explains.

        EXAMPLES::

            sage: from sage_halphen import equations, galois_group
            sage: galois_group(equations.legendre(2)).name()
            'unipotent group Ga'
        """
        return self._name

    def order(self) -> Cardinal:
        r"""
        Return the order of the linear group: an integer or ``Infinity``.

        EXAMPLES::

            sage: from sage_halphen import galois_group, standard_operator
            sage: galois_group(standard_operator("S4")).order()
            144
        """
        return self._order

    def projective_order(self) -> Cardinal:
        r"""
        Return the order of the group modulo its scalar matrices: an integer or ``Infinity``.

        EXAMPLES::

            sage: from sage_halphen import galois_group, standard_operator
            sage: galois_group(standard_operator("D7")).projective_order()
            14
        """
        return self._projective_order

    def _repr_(self) -> str:
        has_order = self._order is not Infinity and not self._name.startswith(("trivial", "cyclic", "abelian"))
        return self._name + (f" of order {self._order}" if has_order else "") + generic_note(self._parameters)

    def _latex_(self) -> str:
        return self._tex + generic_note_latex(self._parameters)


def galois_group(L: OperatorSpec, *, max_degree: Any = MAX_DEGREE) -> GaloisGroup:
    r"""
    Return the differential Galois group of ``L`` over the rational functions with algebraic constants.

    Every answer is proved. With parameters it is the group for generic values.

    INPUT:

    - ``L`` -- an operator of order 1, 2 or 3, in any form that :func:`differential_operator` takes
    - ``max_degree`` -- (default: 100000) if the exponents are so far apart that a polynomial of higher
      degree would have to be sought, :class:`UndecidedError` is raised

    OUTPUT: an object with the methods ``kind``, ``name``, ``order`` and ``projective_order``

    In its name, ``Ga`` is the additive group, ``Gm`` the multiplicative group, ``Cn`` cyclic of order `n`
    and ``Dn`` dihedral of order `2n`. ``z.P`` has the projective group ``P`` and `z` scalar matrices,
    ``A : B`` is a semidirect product, and ``SL(2).Cn`` consists of the matrices with `\det^n = 1`.

    EXAMPLES::

        sage: from sage_halphen import equations, galois_group
        sage: galois_group("y'' = x*y")
        SL(2)
        sage: galois_group(equations.lame(3/10, 3/100, 3, 5/4))
        4.A5 of order 240
        sage: galois_group("y'' + y = 0")
        torus Gm
        sage: galois_group("y'' - x y' - y = 0")
        triangular group Ga : Gm

    Whether a dihedral group is finite depends on a divisor on a hyperelliptic curve::

        sage: galois_group("(4x^7 + 4x^2) y'' + (14x^6 + 4x) y' = y").projective_order()
        10
        sage: galois_group("(4x^7 + 4x^2 + 4x) y'' + (4x^6 - 6x - 8) y' = x^5 y")
        2.D_oo

    In order 3::

        sage: galois_group("y''' = x*y")
        SL(3)
        sage: galois_group(equations.hypergeometric([-1/42, 5/42, 17/42], [1/3, 2/3]))
        6.G168 of order 1008
        sage: galois_group("x y''' + 2y'' + 2y'/(9x) = y/x").kind()
        'imprimitive'
    """
    operator, frame = read_operator(L)
    max_degree = integer_argument(max_degree, "max_degree", 0)
    require_order(operator.order, "galois_group", 1, 3)
    case = case_of(operator, max_degree) if operator.order > 1 else None
    return GaloisGroup(operator, case, frame.embedding.parameters)
