"""
Names and orders of the groups of operators of order 1 and 2.

The order of an irreducible linear group is that of its commutator subgroup, which the projective
group determines, times the number of its characters. Those are the exponential functions among the
forms in the solutions. A character of finite order that needs an extension of the constants is
independent of those that do not, so no computation here takes place in an extension.
"""

import re
from dataclasses import dataclass

from sage.all import ZZ, Infinity

from ..support.checks import exact_quotient
from ..support.fields import constants_of, extend_constants, relative_degree
from ..support.polynomials import logarithmic_derivative
from ..support.types import Cardinal, RationalFunction
from .characters import character_group_order, relation_lattice
from .classification import Classification, Dihedral, Primitive, Reducible
from .klein_maps import least_dihedral_map, primitive_map

# For each primitive group: its order, and that of the commutator subgroup of any linear group over it.
_ORDERS = {"A4": (12, 8), "S4": (24, 24), "A5": (60, 120)}


@dataclass
class Description:
    """A group's name as text and in LaTeX, and the orders of the linear and the projective group."""

    name: str
    tex: str
    order: Cardinal
    projective_order: Cardinal
    #: The name of the projective group, where that is finite and irreducible.
    projective_name: str = ""
    #: The order of the determinant, where the group holds the special linear one.
    determinant: Cardinal | None = None


def _diagonal(characters: list[RationalFunction]) -> tuple[list[str], list[str], Cardinal]:
    """Return the factors of the diagonal group with these characters, as text and in LaTeX, and its order."""
    lattice = relation_lattice(characters)
    divisors = lattice.elementary_divisors() + [0] * (len(characters) - lattice.nrows())
    factors = [d for d in reversed(divisors) if d != 1]
    names = [f"C{d}" if d else "Gm" for d in factors]
    tex = [f"C_{{{d}}}" if d else r"\mathbb{G}_m" for d in factors]
    return names, tex, ZZ.prod(divisors) or Infinity


def describe_diagonal(characters: list[RationalFunction], projective_order: Cardinal) -> Description:
    """Describe the diagonal group that acts on the ``exp(int u)``."""
    names, tex, order = _diagonal(characters)
    if not names:
        return Description("trivial group", "1", order, projective_order)
    if order is Infinity:
        family = "torus" if set(names) == {"Gm"} else "diagonal group"
    else:
        family = "cyclic group" if len(names) == 1 else "abelian group"
    return Description(f"{family} {' x '.join(names)}", r" \times ".join(tex), order, projective_order)


def _describe_reducible(case: Reducible) -> Description:
    first = case.families[0]
    # The characters on the invariant line and on the quotient; their product is that of the Wronskian.
    other = extend_constants(2 * case.normal.shift, first.field) - first.u
    ratio = character_group_order([first.u - other])
    lines = sum(len(f.polynomials) * relative_degree(f.field, case.normal.L.field) for f in case.families)
    if lines == 2:
        return describe_diagonal([first.u, other], ratio)
    names, tex, _ = _diagonal([first.u, other])
    if not names:
        return Description("unipotent group Ga", r"\mathbb{G}_a", Infinity, Infinity)
    if names == ["Gm", "Gm"] or names == ["Gm"] and character_group_order([first.u + other]) == 1:
        ambient = "GL" if len(names) == 2 else "SL"
        return Description(f"Borel subgroup of {ambient}(2)", rf"B \subset \mathrm{{{ambient}}}_2", Infinity, Infinity)
    name, formula = " x ".join(names), r" \times ".join(tex)
    if len(names) == 2:
        name, formula = f"({name})", f"({formula})"
    sign, product = ("x", r"\times") if ratio == 1 else (":", r"\rtimes")
    return Description(f"triangular group Ga {sign} {name}", rf"\mathbb{{G}}_a {product} {formula}", Infinity, Infinity)


def group_latex(name: str) -> str:
    """Return in LaTeX a name such as ``A5``, ``D_oo`` or ``(C3 x Gm).S3``."""
    name = re.sub(r"([A-Z])([0-9]+|_oo)", r"\1_{\2}", name).replace("_oo", r"\infty")
    return name.replace("Gm", r"\mathbb{G}_m").replace(" x ", r" \times ")


def central_extension(scalars: Cardinal, group: str, projective_order: Cardinal) -> Description:
    """Describe the extension of a projective group by a group of scalar matrices."""
    tex = group_latex(group)
    if scalars == 1:
        return Description(group, tex, projective_order, projective_order, group)
    name, formula = ("Gm", r"\mathbb{G}_m") if scalars is Infinity else (scalars, scalars)
    return Description(f"{name}.{group}", f"{formula}.{tex}", scalars * projective_order, projective_order, group)


def rational_characters(case: Classification) -> tuple[list[RationalFunction], bool]:
    """
    Return generators of those characters of an irreducible group that are defined over the constants.

    The flag tells whether these are all its characters. It is ``False`` for infinite dihedral groups.
    """
    field, characters = case.normal.L.field, [2 * case.normal.shift]
    if isinstance(case, Primitive) and case.kind != "A5":
        F = primitive_map(case)
        if constants_of(F) is not field:
            return characters, False
        own = logarithmic_derivative(F + 1) / 3 if case.kind == "A4" else logarithmic_derivative(F / (F + 1)) / 2
        return [*characters, own], True
    if not isinstance(case, Dihedral):
        return characters, True
    if constants_of(case.w) is not field:
        return characters, False
    characters.append(logarithmic_derivative(case.phi) / 2)
    if case.logarithm is None:
        return characters, False
    # The last character is that of y1^n + y2^n. With an even multiplier, its radical is rational.
    last = case.n * (case.w + case.normal.shift)
    if case.multiplier.numerator() % 2:
        F = least_dihedral_map(case.logarithm)
        if constants_of(F) is not field:
            return characters, False
        last += logarithmic_derivative(F + 1) / 2
    return [*characters, last], True


def _describe_dihedral(case: Dihedral, determinant: Cardinal) -> Description:
    n = case.n
    group = "D_oo" if n is Infinity else f"D{n}"
    if determinant in (1, Infinity) or constants_of(case.w) is not case.normal.L.field:
        return central_extension(2 * determinant, group, 2 * n)
    characters, are_all = rational_characters(case)
    # The commutator subgroup has order n, and its index is the number of characters.
    return central_extension(exact_quotient(character_group_order(characters), 2 if are_all else 1), group, 2 * n)


def _describe_primitive(case: Primitive, determinant: Cardinal) -> Description:
    projective_order, commutators = _ORDERS[case.kind]
    index, scalars = projective_order * 2 // commutators, 2 * determinant
    if determinant is not Infinity and determinant.gcd(index) > 1:
        characters, are_all = rational_characters(case)
        if are_all:
            scalars = exact_quotient(character_group_order(characters) * commutators, projective_order)
    return central_extension(scalars, case.kind, ZZ(projective_order))


def describe_linear(n: int, determinant: Cardinal) -> Description:
    """Describe the matrices of size ``n`` whose determinant lies in the group of this order."""
    if determinant is Infinity:
        return Description(f"GL({n})", rf"\mathrm{{GL}}_{n}", Infinity, Infinity, "", determinant)
    name = f".C{determinant}" if determinant > 1 else ""
    return Description(f"SL({n}){name}", rf"\mathrm{{SL}}_{n}{group_latex(name)}", Infinity, Infinity, "", determinant)


def describe(case: Classification) -> Description:
    """Return the name and the orders of the group of an operator of order 2."""
    if isinstance(case, Reducible):
        return _describe_reducible(case)
    determinant = character_group_order([2 * case.normal.shift])
    if isinstance(case, Dihedral):
        return _describe_dihedral(case, determinant)
    if isinstance(case, Primitive):
        return _describe_primitive(case, determinant)
    return describe_linear(2, determinant)
