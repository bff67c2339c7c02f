"""Klein's theorem: an operator with a finite irreducible projective group as a pullback."""

from typing import Any, TypeGuard

from sage.all import Infinity, latex

from ..operators.frames import Frame, differential_algebra
from ..operators.reading import read_operator
from ..support.errors import integer_argument
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import OperatorSpec, OrePolynomial, Polynomial, RationalFunction
from .classification import Dihedral, Primitive, require_order
from .descriptions import group_latex
from .group import Case, case_of
from .klein_maps import over_base_field, standard_pullback
from .order_three.classification import Ternary
from .order_three.curves import curve_of
from .order_three.descriptions import describe_ternary, is_projectively_finite
from .order_three.pullbacks import ternary_pullback
from .polynomial import MAX_DEGREE


class KleinPullback(Result):
    r"""
    An operator as the pullback of a standard operator; see :func:`klein_pullback`.

    EXAMPLES::

        sage: from sage_halphen import klein_pullback, pullback, standard_operator
        sage: K = klein_pullback(pullback(standard_operator("S4"), x^2 + 3)); K
        Pullback of the standard operator of S4 by t = x^2 + 3
        sage: latex(K)
        \text{Pullback of } \mathrm{St}_{S_{4}} \text{ by } t = x^{2} + 3
    """

    _stored = ("group", "is_twisted", "coefficients", "uses_ore_algebra", "map", "shift", "parameters")
    _not_compared = ("uses_ore_algebra",)  # the type in which operators are shown is no part of the answer
    _frame: Frame | None = None

    def __init__(self, case: Primitive | Dihedral | Ternary, frame: Frame, extend: bool) -> None:
        if isinstance(case, Ternary):
            found = usual = ternary_pullback(case, extend)
            self._group = describe_ternary(case).projective_name
        else:
            usual = standard_pullback(case)
            found = usual if extend else over_base_field(case.normal.L, usual)
            self._group = f"D{case.n}" if isinstance(case, Dihedral) else case.kind
        self._is_twisted = found is not usual
        self._coefficients = [frame.function(c) for c in found.standard.over(case.normal.L.field).coefficients]
        embedding = frame.embedding.extension(found.F.parent().base_ring())
        self._map, self._shift = frame.function(found.F, embedding), frame.function(found.shift, embedding)
        self._frame, self._uses_ore_algebra = frame, frame.uses_ore_algebra
        self._parameters = frame.embedding.parameters

    def standard_operator(self) -> OrePolynomial:
        r"""
        Return the operator that is pulled back, in the algebra and the variable of the input.

        EXAMPLES::

            sage: from sage_halphen import klein_pullback
            sage: klein_pullback("(4x^3 - 1) y'' + 6x^2 y' - 2x y = 0").standard_operator()
            Dx^2 + (x/(x^2 - 1))*Dx - 1/36/(x^2 - 1)
        """
        if self._frame is not None:
            return self._frame.from_public(self._coefficients)
        functions = self._coefficients[0].parent()
        return differential_algebra(functions, functions.variable_name(), self._uses_ore_algebra)(self._coefficients)

    def map(self) -> RationalFunction:
        r"""
        Return the rational function `F` that is put for the variable of the standard operator.

        EXAMPLES::

            sage: from sage_halphen import klein_pullback, pullback, standard_operator
            sage: klein_pullback(pullback(standard_operator("A5"), (x^3 - 2)/x, shift=x)).map()
            (x^3 - 2)/x
        """
        return self._map

    def shift(self) -> RationalFunction:
        r"""
        Return the rational function `b` of the substitution `D_t \mapsto (D_x + b)/F'`.

        EXAMPLES::

            sage: from sage_halphen import klein_pullback, pullback, standard_operator
            sage: klein_pullback(pullback(standard_operator("A5"), (x^3 - 2)/x, shift=x)).shift()
            x
        """
        return self._shift

    def curve(self, max_degree: Any = 36) -> Polynomial:
        r"""
        Return the equation of the plane curve that the solutions trace, for an operator of order 3.

        For A5 and G168 it is a polynomial in the invariants of :func:`ternary_group`, which
        :func:`standard_operator` takes. For other groups it is a form in ``X``, ``Y`` and ``Z``. Shift the
        standard operator so that its least exponent at each finite point is 0; these are the solutions whose
        Wronskian matrix is 1 at the first ordinary point among `0, 1, -1, 2, \ldots`.

        For H72, F36 and the imprimitive groups the form is found by linear algebra, and
        :class:`UndecidedError` is raised if its degree exceeds ``max_degree``. With parameters it is the generic curve.

        EXAMPLES::

            sage: from sage_halphen import equations, klein_pullback
            sage: klein_pullback(equations.hypergeometric([-1/28, 3/28, 19/28], [1/2, 3/4])).curve()
            f6
            sage: klein_pullback(equations.hypergeometric([-3/28, 1/28, 9/28], [1/4, 1/2])).curve()
            f4^3*f6 + 7/27*f6^3 + f4*f14
        """
        if len(self._coefficients) != 4:
            raise ValueError("only an operator of order 3 has a plane curve")
        return curve_of(*read_operator(self._coefficients), integer_argument(max_degree, "max_degree", 1))

    def _repr_(self) -> str:
        source = "a form over the constants of the" if self._is_twisted else "the"
        source = source if len(self._coefficients) == 3 else "a"
        text = f"Pullback of {source} standard operator of {self._group} by {self._letter()} = {self._map}"
        return text + (f", with shift {self._shift}" if self._shift else "") + generic_note(self._parameters)

    def _letter(self) -> str:
        return "s" if "t" in (self._map.parent().variable_name(), *self._parameters) else "t"

    def _latex_(self) -> str:
        source = "a form of " if self._is_twisted else ""
        text = rf"\text{{Pullback of {source}}} \mathrm{{St}}_{{{group_latex(self._group)}}}"
        text += rf" \text{{ by }} {self._letter()} = {latex(self._map)}"
        shift = rf"\text{{, with shift }} {latex(self._shift)}" if self._shift else ""
        return text + shift + generic_note_latex(self._parameters)


def has_pullback(case: Case | None) -> TypeGuard[Primitive | Dihedral | Ternary]:
    """Return whether Klein's theorem applies."""
    if isinstance(case, Ternary):
        return is_projectively_finite(case)
    return isinstance(case, Primitive) or isinstance(case, Dihedral) and case.n is not Infinity


def klein_pullback(L: OperatorSpec, *, extend: bool = True, max_degree: Any = MAX_DEGREE) -> KleinPullback:
    r"""
    Return ``L`` as a pullback of the :func:`standard_operator` of its projective Galois group.

    That group must be finite and irreducible. The result is checked exactly before it is returned.
    With parameters it is the generic one.

    In order 3 the standard operator is that of the plane curve which the solutions trace. It has the
    projective group of ``L``, and the least exponent 0 at each finite point. Where it can be the
    operator of a `{}_3F_2`, it is; of its points 0 and `\infty` the second has the higher order. An input
    that is both standard and hypergeometric is returned as it is.

    INPUT:

    - ``L`` -- an operator of order 2 or 3, in any form that :func:`differential_operator` takes
    - ``extend`` -- (default: ``True``) whether the map may need an extension of the constants, as it
      can for A4, the dihedral groups and the symmetric square of A4. If ``False``, the standard operator is
      instead replaced by a Möbius transform of it, and everything is defined over the constants of ``L``.
    - ``max_degree`` -- as in :func:`galois_group`

    OUTPUT: an object with the methods ``standard_operator``, ``map`` and ``shift``, whose
    :func:`pullback` is ``L`` made monic

    EXAMPLES::

        sage: from sage_halphen import differential_operator, klein_pullback, pullback
        sage: L = differential_operator("y'' + (505x^2 + 675)/(144x^2 (x^2 - 5)^2) y = 0")
        sage: K = klein_pullback(L)
        sage: K.map().base_ring().polynomial()
        x^2 - 5
        sage: pullback(K.standard_operator(), K.map(), K.shift()) == L
        True
        sage: K = klein_pullback(L, extend=False); K.map()
        x

    In order 3::

        sage: from sage_halphen import equations
        sage: quartic = equations.hypergeometric([-1/42, 5/42, 17/42], [1/3, 2/3])
        sage: klein_pullback(pullback(quartic, (x^2 + 2)/x, shift=x))
        Pullback of a standard operator of G168 by t = (x^2 + 2)/x, with shift x

    Other groups have no standard operator::

        sage: klein_pullback("y'' = x*y")
        Traceback (most recent call last):
        ...
        ValueError: Klein's theorem needs a finite irreducible projective group, but this one is PSL2
    """
    operator, frame = read_operator(L)
    require_order(operator.order, "klein_pullback", 2, 3)
    case = case_of(operator, integer_argument(max_degree, "max_degree", 0))
    if not has_pullback(case):
        kind = f"infinite {case.kind}" if case.kind in ("dihedral", "imprimitive") else case.kind
        raise ValueError(f"Klein's theorem needs a finite irreducible projective group, but this one is {kind}")
    return KleinPullback(case, frame, extend)
