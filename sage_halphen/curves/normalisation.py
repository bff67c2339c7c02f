"""
From any model of a curve to the smooth one.

The integral closure comes from Trager's iteration, Zassenhaus's Round 2: replace a ring by the multipliers
of its radical until it grows no more. It needs no factorisation and no extension of the constants.
"""

from collections.abc import Callable, Sequence

from ..support.checks import exact_quotient
from ..support.types import Polynomial
from .curve import Curve
from .functions import Function
from .ideals import Ideal
from .lattices import Matrix, Vector, divided, leading_term, reduced_rows, solve, times

Inclusion = Callable[[Function], Function]


def _rebased(curve: Curve, rows: Matrix, bottom: Polynomial, weights: Sequence[int]) -> tuple[Curve, Matrix]:
    """Return the larger ring with the basis ``rows / bottom``, and the old basis in terms of the new."""
    inverse, determinant = solve(rows, curve.basis)
    old = [divided([bottom * p for p in row], determinant) for row in inverse]
    square, table = bottom**2, [[row] * curve.degree for row in rows]
    for i, a in enumerate(rows):
        for j, b in enumerate(rows[: i + 1]):
            table[i][j] = table[j][i] = divided(times(curve.product(a, b), old), square)
    return Curve(table, weights), old


def _closure(curve: Curve, q: Polynomial) -> tuple[Matrix, Polynomial]:
    """Return a basis of the integral closure above the roots of the squarefree ``q``, and its denominator."""
    rows, bottom = curve.basis, curve.ring.one()
    while not q.is_one():
        radical = Ideal.fibre(curve, q)
        larger = radical.scaled(q).colon(radical)
        # The ring grows only above the roots of this polynomial, and is closed above the others.
        growing = q.gcd(exact_quotient(q**curve.degree, larger.norm)).monic()
        step = [divided(row, exact_quotient(q, growing)) for row in larger.rows]
        q = growing
        curve = _rebased(curve, step, q, curve.weights)[0]
        rows, bottom = [times(row, rows) for row in step], bottom * q
    return rows, bottom


def reduced_basis(curve: Curve, finite: Matrix, infinite: Matrix) -> list[tuple[Vector, int]]:
    """
    Return a basis of the lattice ``finite`` with the least poles relative to the lattice ``infinite``.

    The latter is on ``curve.at_infinity`` and has a power of ``1/x`` as determinant. With each function
    comes its order of pole up to a common constant, the least first.
    """
    if infinite == curve.basis:
        return [(row, curve.weight(row)) for row in reduced_rows(finite, curve.weights)]
    inverse, n = solve(infinite, curve.basis)[0], curve.degree
    top = max(p.degree() for row in inverse for p in row)
    change = [[p.reverse(top + w) for p in row] for row, w in zip(inverse, curve.weights, strict=True)]
    rows = reduced_rows([times(row, change) + row for row in finite], [0] * n)
    return [(row[n:], leading_term(row, [0] * n)[0]) for row in rows]


def _with_basis(curve: Curve, rows: Matrix, bottom: Polynomial, weights: Sequence[int]) -> tuple[Curve, Inclusion]:
    if rows == curve.basis and weights == curve.weights:
        return curve, lambda f: f
    smooth, old = _rebased(curve, rows, bottom, weights)
    return smooth, lambda f: Function(smooth, times(f.vector, old), f.denominator)


def normalise(curve: Curve) -> tuple[Curve, Inclusion]:
    """Return the smooth model of a curve without multiple components, and the map of functions to it."""
    rows, bottom = _closure(curve, curve.ring.prod(q for q, m in curve.discriminant_parts if m > 1))
    is_simple = 2 * sum(curve.weights) - curve.discriminant.degree() < 2
    infinite = curve.basis if is_simple else _closure(curve.at_infinity, curve.ring.gen())[0]
    basis = reduced_basis(curve, rows, infinite)
    return _with_basis(curve, [row for row, _ in basis], bottom, [k - basis[0][1] for _, k in basis])


def normalise_radical(curve: Curve, radicand: Polynomial) -> tuple[Curve, Inclusion]:
    """Return :func:`normalise` of the curve whose basis is the powers of a root of a polynomial."""
    n, parts = curve.degree, radicand.squarefree_decomposition()
    divisors = [curve.ring.prod(q.monic() ** (i * m // n) for q, m in parts) for i in range(n)]
    weights = [int(-(-i * radicand.degree() // n) - d.degree()) for i, d in enumerate(divisors)]
    rows = [
        [p * exact_quotient(divisors[-1], d) if p else p for p in row]
        for row, d in zip(curve.basis, divisors, strict=True)
    ]
    return _with_basis(curve, rows, divisors[-1], weights)
