"""Multiplicative relations among exponential functions, modulo rational functions."""

from collections.abc import Sequence

from sage.all import QQ, ZZ, Infinity, matrix

from ..support.checks import exact_quotient
from ..support.fields import factor
from ..support.polynomials import common_denominator
from ..support.rationality import rational_coordinates
from ..support.types import Cardinal, Polynomial, RationalFunction


def _rational_rows(values: list[Polynomial]) -> list[list[Cardinal]]:
    """Return the equations over ``QQ`` for a linear relation among some polynomials."""
    length = max(p.degree() for p in values) + 1
    columns = (rational_coordinates([p[i] for p in values]) for i in range(length))
    return [list(row) for block in columns for row in zip(*block, strict=True) if any(row)]


def relation_lattice(derivatives: Sequence[RationalFunction]) -> Cardinal:
    """
    Return a basis of the integer vectors ``n`` for which ``exp(int(sum(n[i] derivatives[i])))`` is rational.

    Such a sum has no polynomial part, only simple poles, and integer residues; these agree at
    conjugate poles. So it is an integer combination of ``q'/q`` over the irreducible factors ``q``.
    """
    count, bottom = len(derivatives), common_denominator(derivatives)
    tops = [u.numerator() * exact_quotient(bottom, u.denominator()) for u in derivatives]
    factors = factor(bottom)
    width = count + len(factors)
    polynomial_parts = [p // bottom for p in tops]
    rows = [row + [0] * len(factors) for row in _rational_rows(polynomial_parts)]
    for j, (q, multiplicity) in enumerate(factors):
        local = [p % q**multiplicity for p in [*tops, -q.derivative() * exact_quotient(bottom, q)]]
        rows += [row[:-1] + [0] * j + row[-1:] + [0] * (len(factors) - j - 1) for row in _rational_rows(local)]
    equations = matrix(QQ, len(rows), width, rows).echelon_form()
    integral = matrix(ZZ, equations.rank(), width, [row * row.denominator() for row in equations.rows() if row])
    relations = integral.right_kernel_matrix().matrix_from_columns(range(count))
    return relations.hermite_form(include_zero_rows=False)


def character_group_order(derivatives: Sequence[RationalFunction]) -> Cardinal:
    """Return the order of the group that the ``exp(int u)`` generate modulo rational functions."""
    lattice = relation_lattice(derivatives)
    return abs(lattice.determinant()) if lattice.is_square() else Infinity
