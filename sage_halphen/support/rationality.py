"""Constants as a vector space over the rational numbers."""

from collections.abc import Sequence

from sage.all import QQ, lcm, matrix

from .fields import extension_of, is_numeric, is_parameter_field
from .types import Constant


def rational_coordinates(values: Sequence[Constant]) -> list[list[Constant]]:
    """Return vectors over ``QQ`` with the same linear relations as the ``values``, of one field."""
    field = values[0].parent()
    if field is QQ:
        return [[c] for c in values]
    if is_numeric(field):
        return [c.list() for c in values]
    if is_parameter_field(field):
        common = lcm([c.denominator() for c in values])
        tops = [(c * common).numerator() / (c * common).denominator().lc() for c in values]
        monomials = sorted({m for top in tops for m in top.monomial_coefficients()})
        numbers = field.base_ring().fraction_field()
        columns = [[numbers(top[m]) for top in tops] for m in monomials]
    else:
        columns = [[c.lift()[j] for c in values] for j in range(field.degree())]
    blocks = [rational_coordinates(column) for column in columns]
    return [[q for block in blocks for q in block[i]] for i in range(len(values))]


def _mean_of_conjugates(c: Constant) -> Constant:
    """Return the mean of the conjugates of ``c`` over ``QQ``, or over its field of parameters."""
    field = c.parent()
    if field is QQ or is_parameter_field(field):
        return c
    if is_numeric(field):
        return c.trace() / field.degree()
    return _mean_of_conjugates(c.trace() / extension_of(field).degree)


def rational_projection(values: Sequence[Constant]) -> list[Constant]:
    """
    Return the images of the ``values`` under one linear map to ``QQ`` that sends 1 to 1.

    The map takes the same value on conjugates. So if a sum of conjugates of the values is a
    rational number, it is the same sum of their images, which bounds it.
    """
    means = [_mean_of_conjugates(c) for c in values]
    field = next((c.parent() for c in means if c.parent() is not QQ), None)
    if field is None:
        return means
    # The images need only satisfy the linear relations of the values and 1. These are the smallest that do.
    relations = matrix(QQ, rational_coordinates([field.one(), *map(field, means)])).left_kernel_matrix()
    A, b = relations[:, 1:], -relations.column(0)
    return list((A * A.transpose()).solve_right(b) * A)
