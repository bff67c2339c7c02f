"""
Names and orders of the groups of operators of order 3.

An irreducible group is its projective group ``P`` extended by scalars. Where every group over ``P``
has the cube roots of unity among its commutators, the scalars number three times the order of the
determinant modulo the characters of ``P``. For PSL2, A5 and G168 the group is a direct product.
"""

from functools import lru_cache

from sage.all import ZZ, Infinity, matrix

from ...operators.core import Operator
from ...support.checks import exact_quotient
from ...support.fields import adjoin_root, extend_constants, extension_of, factor, polynomials, relative_degree
from ...support.types import Cardinal, Constant, Field, Polynomial, RationalFunction
from ..characters import character_group_order
from ..classification import Reducible, classify
from ..descriptions import (
    Description,
    central_extension,
    describe,
    describe_diagonal,
    describe_linear,
    group_latex,
    rational_characters,
)
from ..exponential import Family
from .classification import Imprimitive, ReducibleTernary, Ternary
from .imprimitive import Triangle
from .semi_invariants import TernaryForm, character_of

# The order of each finite projective group, and the exponent of its group of characters.
_GROUPS = {
    "A5": (60, 1),
    "G168": (168, 1),
    "A6": (360, 1),
    "H216": (216, 3),
    "H72": (72, 2),
    "F36": (36, 4),
    "(C3 x C3)": (9, 3),
    "(C3 x C3).C2": (18, 2),
}
_USUAL_NAMES = {"(C2 x C2).C3": "A4", "(C2 x C2).S3": "S4"}


def _conjugates(family: Family) -> list[RationalFunction]:
    """Return the conjugates of ``u`` over its splitting field, for a family over an extension of degree 2 or 3."""
    step = extension_of(family.field)
    above = polynomials(family.field)
    rest = exact_quotient(above(step.modulus.list()), above.gen() - step.root)
    second = adjoin_root(factor(rest)[0][0])
    field = second.parent()
    roots = [field(step.root), second, -field(rest[1]) - second][: step.degree]

    def image(p: Polynomial, root: Constant) -> Polynomial:
        return polynomials(field)([polynomials(field)(step.lift(c).list())(root) for c in p])

    return [image(family.u.numerator(), root) / image(family.u.denominator(), root) for root in roots]


def _diagonal_characters(families: list[Family], base: Field) -> list[RationalFunction]:
    characters = [u for f in families for u in ([f.u] if f.field is base else _conjugates(f))]
    field = max((u.parent().base_ring() for u in characters), key=lambda field: relative_degree(field, base))
    return [extend_constants(u, field) for u in characters]


def _describe_reducible(case: ReducibleTernary) -> Description:
    field = case.L.field
    lines = sum(len(f.polynomials) * relative_degree(f.field, field) for f in case.families)
    if lines == 3:
        first, *others = _diagonal_characters(case.families, field)
        ratios = character_group_order([u - first for u in others]) if others else ZZ.one()
        return describe_diagonal([first, *others], ratios)
    if lines == 0:
        assert case.factors is not None
        return _describe_blocks(describe(classify(case.factors[1], case.max_degree)), case.factors[0], True)
    triangular = Description("triangular group", r"\text{triangular group}", Infinity, Infinity)
    if lines == 2:
        return triangular
    u = case.families[0].riccati_solutions()[0]
    quotient = Operator(field, case.L.shift(u).coefficients[1:]).shift(-u)
    block = classify(quotient, case.max_degree)
    if isinstance(block, Reducible):
        return triangular
    whole = describe(block)
    if not case.adjoint_families:
        return _describe_blocks(whole, u, True)
    description = _describe_blocks(whole, u, False)
    description.projective_order = describe(classify(quotient.shift(u), case.max_degree)).order
    if whole.order is not Infinity:
        characters = rational_characters(block)[0]
        more = character_group_order([*characters, u])
        description.order = more if more is Infinity else whole.order * more // character_group_order(characters)
    return description


def _describe_blocks(plane: Description, u: RationalFunction, is_mixed: bool) -> Description:
    """Describe a group by what it induces on a plane and on a line, as if it were infinite."""
    order = character_group_order([u])
    line = "Gm" if order is Infinity else f"C{order}"
    family = "block triangular group" if is_mixed else "block diagonal group"
    name, tex = f"{family} with blocks {plane.name} and {line}", rf"\text{{{family} with blocks }} {plane.tex}"
    return Description(name, rf"{tex} \text{{ and }} {group_latex(line)}", Infinity, Infinity)


def _is_projective_character(normal: TernaryForm, u: RationalFunction) -> bool:
    """Return whether a radical lies in the field of the projective group; it or its inverse then has a small form."""
    return any(normal.semi_invariants(m, character_of(sign * u)) for m in (3, 6) for sign in (1, -1))


def _describe_finite(case: Ternary, group: str, determinant: Cardinal) -> Description:
    order, exponent = _GROUPS[group]
    normal = case.normal
    if case.conic is not None and group == "A5":
        scalars = _scalars_of_conic(case)
    elif determinant is Infinity:
        scalars = determinant
    elif group == "G168" and determinant % 3:
        # The scalars act by a cube root of the determinant. It is a power of the determinant, or three times as large.
        power = 3 * ZZ(3).inverse_mod(determinant) - 1
        scalars = determinant * (1 if normal.semi_invariants(4, character_of(4 * power * normal.shift)) else 3)
    else:
        steps = reversed(determinant.gcd(exponent).divisors())
        step = next(e for e in steps if e == 1 or _is_projective_character(normal, 3 * determinant // e * normal.shift))
        scalars = 3 * determinant // step
    return central_extension(scalars, group, ZZ(order))


def _scalars_of_conic(case: Ternary) -> Cardinal:
    """Return the number of scalars, whose character on the normal form is the square of that of the conic."""
    assert case.conic is not None
    return character_group_order([case.normal.shift + 2 * case.normal.radical_derivative(case.conic)])


def _describe_imprimitive(case: Imprimitive, determinant: Cardinal) -> Description:
    if len(case.cubics) > 1:
        return _describe_finite(case, "(C3 x C3).C2" if case.cubics[0].character else "(C3 x C3)", determinant)
    triangle = Triangle(case.normal, case.cubics[0])
    top = "S3" if len(triangle.permutations) == 6 else "C3"
    if triangle.exponent is Infinity:
        group, words = f"(Gm x Gm).{top}", "imprimitive group with projective image "
        return Description(words + group, rf"\text{{{words}}} {group_latex(group)}", Infinity, Infinity)
    shift = 0 * case.normal.shift if determinant is Infinity else case.normal.shift
    basis = triangle.lattice(shift, character_group_order([shift]))
    # In the coordinates (degree, v1, v2), the first row has the least degree and the others have degree zero.
    basis = (basis * matrix(ZZ, [[1, 1, 0], [1, 0, 1], [1, 0, 0]])).hermite_form()
    divisors = [d for d in reversed(basis[1:, 1:].elementary_divisors()) if d > 1]
    torus = " x ".join(f"C{d}" for d in divisors)
    group = f"({torus}).{top}" if len(divisors) > 1 else f"{torus}.{top}"
    scalars = Infinity if determinant is Infinity else basis[0, 0]
    return central_extension(scalars, _USUAL_NAMES.get(group, group), ZZ.prod(divisors) * len(triangle.permutations))


@lru_cache(maxsize=4)
def describe_ternary(case: Ternary | ReducibleTernary) -> Description:
    """Return the name and the orders of the group of an operator of order 3."""
    if isinstance(case, ReducibleTernary):
        return _describe_reducible(case)
    if case.kind == "PSL2":
        scalars = _scalars_of_conic(case)
        factor = "" if scalars == 1 else " x Gm" if scalars is Infinity else f" x C{scalars}"
        return Description("SO(3)" + factor, r"\mathrm{SO}_3" + group_latex(factor), Infinity, Infinity)
    determinant = character_group_order([3 * case.normal.shift])
    if isinstance(case, Imprimitive):
        return _describe_imprimitive(case, determinant)
    if case.kind == "PSL3":
        return describe_linear(3, determinant)
    return _describe_finite(case, case.kind, determinant)


def is_projectively_finite(case: Ternary) -> bool:
    """Return whether the group of an irreducible operator of order 3 is finite modulo scalars."""
    return describe_ternary(case).projective_order is not Infinity
