"""
The differential Galois group.

The order of an irreducible linear group is that of its commutator subgroup, which the projective
group determines, times the number of its characters. Those are the exponential functions among the
forms in the solutions. A character of finite order that needs an extension of the constants is
independent of those that do not, so no computation here takes place in an extension.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sage.all import ZZ, Infinity

from ..operators.core import Operator
from ..operators.reading import read_operator
from ..support.errors import integer_argument
from ..support.fields import constants_of, extend_constants, relative_degree
from ..support.polynomials import logarithmic_derivative
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Cardinal, OperatorSpec, RationalFunction
from .characters import character_group_order, relation_lattice
from .classification import Classification, Dihedral, Primitive, Reducible, classify, require_order_two
from .klein_maps import least_dihedral_map, primitive_map
from .polynomial import MAX_DEGREE

# For each primitive group: its order, and that of the commutator subgroup of any linear group over it.
_ORDERS = {"A4": (12, 8), "S4": (24, 24), "A5": (60, 120)}


@dataclass
class _Description:
    """A group's name as text and in LaTeX, and the orders of the linear and the projective group."""

    name: str
    tex: str
    order: Cardinal
    projective_order: Cardinal


def _diagonal(characters: list[RationalFunction]) -> tuple[list[str], list[str], Cardinal]:
    """Return the factors of the diagonal group with these characters, as text and in LaTeX, and its order."""
    lattice = relation_lattice(characters)
    divisors = lattice.elementary_divisors() + [0] * (len(characters) - lattice.nrows())
    factors = [d for d in reversed(divisors) if d != 1]
    names = [f"C{d}" if d else "Gm" for d in factors]
    tex = [f"C_{{{d}}}" if d else r"\mathbb{G}_m" for d in factors]
    return names, tex, ZZ.prod(divisors) or Infinity


def _describe_diagonal(characters: list[RationalFunction], projective_order: Cardinal) -> _Description:
    names, tex, order = _diagonal(characters)
    if not names:
        return _Description("trivial group", "1", order, projective_order)
    if order is Infinity:
        family = "torus" if set(names) == {"Gm"} else "diagonal group"
    else:
        family = "cyclic group" if len(names) == 1 else "abelian group"
    return _Description(f"{family} {' x '.join(names)}", r" \times ".join(tex), order, projective_order)


def _describe_reducible(case: Reducible) -> _Description:
    first = case.families[0]
    # The characters on the invariant line and on the quotient; their product is that of the Wronskian.
    other = extend_constants(2 * case.normal.shift, first.field) - first.u
    ratio = character_group_order([first.u - other])
    lines = sum(len(f.polynomials) * relative_degree(f.field, case.normal.L.field) for f in case.families)
    if lines == 2:
        return _describe_diagonal([first.u, other], ratio)
    names, tex, _ = _diagonal([first.u, other])
    if not names:
        return _Description("unipotent group Ga", r"\mathbb{G}_a", Infinity, Infinity)
    if names == ["Gm", "Gm"] or names == ["Gm"] and character_group_order([first.u + other]) == 1:
        ambient = "GL" if len(names) == 2 else "SL"
        return _Description(f"Borel subgroup of {ambient}(2)", rf"B \subset \mathrm{{{ambient}}}_2", Infinity, Infinity)
    name, formula = " x ".join(names), r" \times ".join(tex)
    if len(names) == 2:
        name, formula = f"({name})", f"({formula})"
    sign, product = ("x", r"\times") if ratio == 1 else (":", r"\rtimes")
    return _Description(
        f"triangular group Ga {sign} {name}", rf"\mathbb{{G}}_a {product} {formula}", Infinity, Infinity
    )


def _central_extension(scalars: Cardinal, group: str, projective_order: Cardinal) -> _Description:
    """Describe the extension of a projective group by a group of scalar matrices."""
    tex = rf"{group[0]}_{{{group[1:]}}}".replace("_oo", r"\infty")
    if scalars == 1:
        return _Description(group, tex, projective_order, projective_order)
    name, formula = ("Gm", r"\mathbb{G}_m") if scalars is Infinity else (scalars, scalars)
    return _Description(f"{name}.{group}", f"{formula}.{tex}", scalars * projective_order, projective_order)


def _describe_dihedral(case: Dihedral, determinant: Cardinal) -> _Description:
    n = case.n
    group = "D_oo" if n is Infinity else f"D{n}"
    if determinant in (1, Infinity) or constants_of(case.w) is not case.normal.L.field:
        return _central_extension(2 * determinant, group, 2 * n)
    characters = [2 * case.normal.shift, logarithmic_derivative(case.phi) / 2]
    if case.logarithm is None:
        return _central_extension(character_group_order(characters), group, Infinity)
    # The last character is that of y1^n + y2^n. With an even multiplier, its radical is rational.
    last = n * (case.w + case.normal.shift)
    if case.multiplier.numerator() % 2:
        F = least_dihedral_map(case.logarithm)
        if constants_of(F) is not case.normal.L.field:
            return _central_extension(character_group_order(characters), group, 2 * n)
        last += logarithmic_derivative(F + 1) / 2
    # The commutator subgroup has order n, and its index is the number of characters.
    return _central_extension(character_group_order([*characters, last]) // 2, group, 2 * n)


def _describe_primitive(case: Primitive, determinant: Cardinal) -> _Description:
    projective_order, commutators = _ORDERS[case.kind]
    index, scalars = projective_order * 2 // commutators, 2 * determinant
    if determinant is not Infinity and determinant.gcd(index) > 1:
        # The characters are generated by the determinant and the one character of the projective group.
        F = primitive_map(case)
        if constants_of(F) is case.normal.L.field:
            own = logarithmic_derivative(F + 1 if case.kind == "A4" else F / (F + 1)) / index
            scalars = character_group_order([2 * case.normal.shift, own]) * commutators // projective_order
    return _central_extension(scalars, case.kind, ZZ(projective_order))


def _describe(case: Classification) -> _Description:
    if isinstance(case, Reducible):
        return _describe_reducible(case)
    determinant = character_group_order([2 * case.normal.shift])
    if isinstance(case, Dihedral):
        return _describe_dihedral(case, determinant)
    if isinstance(case, Primitive):
        return _describe_primitive(case, determinant)
    if determinant is Infinity:
        return _Description("GL(2)", r"\mathrm{GL}_2", Infinity, Infinity)
    name, tex = (f".C{determinant}", f".C_{{{determinant}}}") if determinant > 1 else ("", "")
    return _Description("SL(2)" + name, r"\mathrm{SL}_2" + tex, Infinity, Infinity)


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

    def __init__(self, L: Operator, case: Classification | None, parameters: tuple[str, ...]) -> None:
        self._L, self._case, self._parameters = L, case, parameters
        self._kind = "scalar" if case is None else case.kind

    @cached_property
    def _description(self) -> _Description:
        if self._case is None:
            return _describe_diagonal([-self._L[0] / self._L[1]], ZZ.one())
        return _describe(self._case)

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
        In order 1 it is ``"scalar"``.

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
        has_order = self._order is not Infinity and self._kind not in ("reducible", "scalar")
        return self._name + (f" of order {self._order}" if has_order else "") + generic_note(self._parameters)

    def _latex_(self) -> str:
        return self._tex + generic_note_latex(self._parameters)


def galois_group(L: OperatorSpec, *, max_degree: Any = MAX_DEGREE) -> GaloisGroup:
    r"""
    Return the differential Galois group of ``L`` over the rational functions with algebraic constants.

    Every answer is proved. With parameters it is the group for generic values.

    INPUT:

    - ``L`` -- an operator of order 1 or 2, in any form that :func:`differential_operator` takes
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
    """
    operator, frame = read_operator(L)
    max_degree = integer_argument(max_degree, "max_degree", 0)
    if operator.order != 1:
        require_order_two(operator.order, "galois_group")
    case = classify(operator, max_degree) if operator.order == 2 else None
    return GaloisGroup(operator, case, frame.embedding.parameters)
