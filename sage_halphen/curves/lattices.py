"""Linear algebra over a ring of polynomials. A vector is a list, and a matrix a list of rows."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ..support.checks import exact_quotient
from ..support.types import Polynomial, Ring

Vector: TypeAlias = list[Polynomial]
Matrix: TypeAlias = list[Vector]


def identity(ring: Ring, n: int) -> Matrix:
    """Return the identity matrix."""
    return [[ring.one() if i == j else ring.zero() for j in range(n)] for i in range(n)]


def dot(a: Vector, b: Sequence[Polynomial]) -> Polynomial:
    """Return the scalar product."""
    total = a[0].parent().zero()
    for p, q in zip(a, b, strict=True):
        if p and q:
            total += p * q
    return total


def times(vector: Vector, rows: Matrix) -> Vector:
    """Return the product of a row and a matrix."""
    return [dot(vector, column) for column in zip(*rows, strict=True)]


def subtract(a: Vector, c: Polynomial, b: Vector) -> Vector:
    """Return ``a - c b``."""
    return [p - c * q if q else p for p, q in zip(a, b, strict=True)]


def divided(vector: Vector, divisor: Polynomial) -> Vector:
    """Return the quotient by a polynomial that must divide each entry."""
    return [exact_quotient(p, divisor) if p else p for p in vector]


def polynomial_parts(vector: Vector, bottom: Polynomial) -> Vector:
    """Return ``vector / bottom`` without its proper fractions."""
    return [p.quo_rem(bottom)[0] for p in vector]


def content(entries: Iterable[Polynomial], common: Polynomial) -> Polynomial:
    """Return the greatest common divisor of the ``entries`` and the nonzero ``common``."""
    for p in entries:
        if common.is_constant():
            break
        if rest := p % common:
            common = common.gcd(rest)
    return common.monic()


def solve(rows: Matrix, targets: Matrix) -> tuple[Matrix, Polynomial]:
    """
    Return ``(X, d)`` with ``X * rows = d * targets``, where ``d`` is the determinant up to sign.

    This is Bareiss's elimination. ``ZeroDivisionError`` is raised if the determinant is zero.
    """
    n, previous = len(rows), rows[0][0].parent().one()
    work = [list(column) for column in zip(*rows, *targets, strict=True)]
    for k in range(n):
        candidates = [i for i in range(k, n) if work[i][k]]
        if not candidates:
            raise ZeroDivisionError("the matrix is singular")
        best = min(candidates, key=lambda i: work[i][k].degree())
        work[k], work[best] = work[best], work[k]
        pivot, tail = work[k][k], work[k][k + 1 :]
        for row in work[k + 1 :]:
            row[k + 1 :] = divided(subtract([pivot * p if p else p for p in row[k + 1 :]], row[k], tail), previous)
        previous = pivot
    solutions = []
    for column in range(n, n + len(targets)):
        solution = [previous.parent().zero()] * n
        for k in reversed(range(n)):
            solution[k] = exact_quotient(previous * work[k][column] - dot(work[k][:n], solution), work[k][k])
        solutions.append(solution)
    return solutions, previous


def hermite_basis(rows: Iterable[Vector], modulus: Polynomial, n: int) -> Matrix:
    """Return the lower triangular Hermite form of the lattice that ``rows`` and the monic ``modulus`` span."""
    zero = modulus.parent().zero()
    remaining, basis = [[p % modulus if p else p for p in row] for row in rows], list[Vector]()
    for j in reversed(range(n)):
        pivot, rest = [zero] * j + [modulus], []
        for row in sorted(remaining, key=lambda row: row[j].degree()):
            if row[j]:
                quotient, remainder = row[j].quo_rem(pivot[j])
                row = subtract(row, quotient, pivot) if quotient else row
                if remainder:
                    pivot, row = _combine(pivot, row, modulus)
            row = [p % modulus if p else p for p in row[:j]]
            if any(row):
                rest.append(row)
        remaining = rest
        basis.insert(0, pivot + [zero] * (n - j - 1))
    return [basis[0], *(divide(row, basis[:i])[1] for i, row in enumerate(basis) if i)]


def _combine(a: Vector, b: Vector, modulus: Polynomial) -> tuple[Vector, Vector]:
    """Return two rows with the same span: one ends in the monic gcd of the last entries, the other in zero."""
    if b[-1].is_constant():
        unit = ~b[-1][0]
        pivot = [p * unit for p in b]
        return pivot, subtract(a, a[-1], pivot)
    common, s, t = a[-1].xgcd(b[-1])
    unit = ~common.leading_coefficient()
    pivot = [(s * p + t * q) % modulus * unit for p, q in zip(a[:-1], b, strict=False)]
    s, t = divided([b[-1], a[-1]], common)
    return [*pivot, common * unit], [s * p - t * q for p, q in zip(a, b, strict=True)]


def divide(vector: Vector, basis: Matrix) -> tuple[Vector, Vector]:
    """Return the quotients and the remainder of ``vector`` by the rows of a lower triangular matrix."""
    quotients: Vector = []
    for j in reversed(range(len(basis))):
        quotients.insert(0, vector[j].quo_rem(basis[j][j])[0])
        vector = subtract(vector, quotients[0], basis[j]) if quotients[0] else vector
    return quotients, vector


def preimage(rows: Matrix, images: Matrix, target: Matrix, modulus: Polynomial) -> Matrix:
    """
    Return the Hermite form of the combinations of ``rows`` whose ``images`` lie in the lattice ``target``.

    The multiples of ``modulus`` belong to both lattices.
    """
    n, zero = len(rows), modulus.parent().zero()
    joint = [[zero] * n + row for row in target] + [a + b for a, b in zip(rows, images, strict=True)]
    return [row[:n] for row in hermite_basis(joint, modulus, 2 * n)[:n]]


def leading_term(vector: Vector, weights: Sequence[int]) -> tuple[int, int]:
    """Return the largest degree plus weight of an entry of a nonzero vector, and the last place that has it."""
    return max((int(p.degree()) + w, j) for j, (p, w) in enumerate(zip(vector, weights, strict=False)) if p)


def reduced_rows(rows: Matrix, weights: Sequence[int]) -> Matrix:
    """
    Return a basis of least weighted degrees, lowest first (Mulders and Storjohann).

    Columns past the weights are carried along. A first row of least degree stays as it is, and first.
    """
    owners: dict[int, tuple[int, int, Vector]] = {}
    for index, row in enumerate(rows):
        degree, place = leading_term(row, weights)
        while place in owners:
            if degree < owners[place][0]:
                owners[place], (degree, index, row) = (degree, index, row), owners[place]
            other = owners[place][2]
            row = subtract(row, row[place].quo_rem(other[place])[0], other)
            degree, place = leading_term(row, weights)
        owners[place] = degree, index, row
    return [row for _, _, row in sorted(owners.values(), key=lambda entry: entry[:2])]
