"""Solutions for the groups A4, S4 and A5: hypergeometric functions of the pullback."""

from sage.all import QQ, hypergeometric

from ...support.fields import constants_of
from ...support.polynomials import logarithmic_derivative
from ...support.types import Expression
from ..classification import Primitive
from ..klein_maps import checked_pullback, primitive_map, rational_map
from ..standard import THIRD_ORDER, standard
from .exponentials import exponential
from .writer import Writer


def primitive_basis(case: Primitive, writer: Writer) -> list[Expression]:
    """Return a basis of solutions, over the constants of the equation."""
    kind, F = case.kind, primitive_map(case)
    if constants_of(F) is not case.normal.L.field:
        kind, F = rational_map(case)  # A4 lies in S4, whose map needs no extension
    u = -checked_pullback(case.normal.L, standard(kind), F).shift
    # In w = t/(t+1) the standard operator is Gauss's, with the exponents a and b at infinity.
    w, half = F / (F + 1), QQ((1, 2))
    a, b = ((QQ((1, 6)) + QQ((sign, THIRD_ORDER[kind]))) / 2 for sign in (-1, 1))
    top, bottom = w.numerator(), w.denominator()
    # Of Kummer's solutions, take those that are regular and real at the anchor.
    if top(writer.anchor) == bottom(writer.anchor):
        z, c = 1 - w, QQ((2, 3))
    elif not bottom(writer.anchor) or writer.sign(top - bottom) == writer.sign(bottom) and writer.embedding.is_real():
        z, u, b, c = 1 / w, u - a * logarithmic_derivative(w), a + half, 1 + a - b
    else:
        z, c = w, half
    argument = writer.rational(z)
    second = u + (1 - c) * logarithmic_derivative(z)
    return [
        exponential(u, writer).written(writer) * hypergeometric([a, b], [c], argument),
        exponential(second, writer).written(writer) * hypergeometric([a - c + 1, b - c + 1], [2 - c], argument),
    ]
