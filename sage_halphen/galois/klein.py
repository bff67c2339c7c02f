"""Klein's theorem: an operator with a finite irreducible projective group as a pullback."""

from typing import Any, TypeGuard

from sage.all import Infinity, latex

from ..operators.frames import Frame, differential_algebra
from ..operators.reading import read_operator
from ..support.errors import integer_argument
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import OperatorSpec, OrePolynomial, RationalFunction
from .classification import Classification, Dihedral, Primitive, classify, require_order_two
from .klein_maps import over_base_field, standard_pullback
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
    _frame: Frame | None = None

    def __init__(self, case: Primitive | Dihedral, frame: Frame, extend: bool) -> None:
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

    def _repr_(self) -> str:
        source = "a form over the constants of the" if self._is_twisted else "the"
        text = f"Pullback of {source} standard operator of {self._group} by {self._letter()} = {self._map}"
        return text + (f", with shift {self._shift}" if self._shift else "") + generic_note(self._parameters)

    def _letter(self) -> str:
        return "s" if "t" in (self._map.parent().variable_name(), *self._parameters) else "t"

    def _latex_(self) -> str:
        source = "a form of " if self._is_twisted else ""
        text = rf"\text{{Pullback of {source}}} \mathrm{{St}}_{{{self._group[0]}_{{{self._group[1:]}}}}}"
        text += rf" \text{{ by }} {self._letter()} = {latex(self._map)}"
        shift = rf"\text{{, with shift }} {latex(self._shift)}" if self._shift else ""
        return text + shift + generic_note_latex(self._parameters)


def has_pullback(case: Classification | None) -> TypeGuard[Primitive | Dihedral]:
    """Return whether Klein's theorem applies."""
    return isinstance(case, Primitive) or isinstance(case, Dihedral) and case.n is not Infinity


def klein_pullback(L: OperatorSpec, *, extend: bool = True, max_degree: Any = MAX_DEGREE) -> KleinPullback:
    r"""
    Return ``L`` as a pullback of the :func:`standard_operator` of its projective Galois group.

    That group must be finite and irreducible. The result is checked exactly before it is returned.

    INPUT:

    - ``L`` -- an operator of order 2, in any form that :func:`differential_operator` takes
    - ``extend`` -- (default: ``True``) whether the map may need an extension of the constants, as it
      can for A4 and the dihedral groups. If ``False``, the standard operator is instead replaced by
      a Möbius transform of it, and everything is defined over the constants of ``L``.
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

    Other groups have no standard operator::

        sage: klein_pullback("y'' = x*y")
        Traceback (most recent call last):
        ...
        ValueError: Klein's theorem needs a finite irreducible projective group, but this one is PSL2
    """
    operator, frame = read_operator(L)
    require_order_two(operator.order, "klein_pullback")
    case = classify(operator, integer_argument(max_degree, "max_degree", 0))
    if not has_pullback(case):
        kind = "infinite dihedral" if case.kind == "dihedral" else case.kind
        raise ValueError(f"Klein's theorem needs a finite irreducible projective group, but this one is {kind}")
    return KleinPullback(case, frame, extend)
