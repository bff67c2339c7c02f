"""Solutions for the groups A4, S4 and A5: hypergeometric functions of the pullback."""

from collections.abc import Iterator

from sage.all import QQ, hypergeometric

from ...support.fields import constants_of
from ...support.polynomials import logarithmic_derivative
from ...support.types import Constant, Expression, RationalFunction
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
    charts = [
        (w, u, b, half),
        (1 - w, u, b, QQ((2, 3))),
        (1 / w, u - a * logarithmic_derivative(w), a + half, 1 + a - b),
    ]
    # Of Kummer's solutions, those come first that are regular and real at the anchor.
    if top(writer.anchor) == bottom(writer.anchor):
        charts.insert(0, charts.pop(1))
    elif not bottom(writer.anchor) or writer.sign(top - bottom) == writer.sign(bottom) and writer.embedding.is_real():
        charts.insert(0, charts.pop(2))
    return writer.widest(list(_series(z, v, a, second, c, writer)) for z, v, second, c in charts)


def _series(
    z: RationalFunction, u: RationalFunction, a: Constant, b: Constant, c: Constant, writer: Writer
) -> Iterator[Expression]:
    """Yield ``exp(int u)`` times the two solutions of Gauss's equation at ``z = 0``."""
    argument = writer.rational(z)
    for e in (0, 1 - c):
        factor = exponential(u + e * logarithmic_derivative(z), writer).written(writer)
        yield factor * hypergeometric([a + e, b + e], [c + 2 * e], argument)
