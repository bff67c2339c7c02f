"""The solution with given initial values."""

from dataclasses import replace
from operator import mul

from sage.all import SR, cos, cosh, factorial, matrix, sin, sinh

from ...support.complex_parts import complex_parts
from ...support.fields import coordinates, relative_degree, tower
from ...support.polynomials import derivative
from ...support.types import Constant, Expression, Field
from ..exponential import Family
from .exponentials import exponential
from .independence import is_nonzero
from .writer import Writer

# The expansion of a longer constant is slow to find, and seldom shorter.
_LONG = 1500
_SINGULAR = "the formulas of the basis are singular at this point; try a point nearby"


def jet(f: Expression, x: Expression, point: Expression, length: int) -> list[Expression]:
    """Return the first derivatives of a function at a point where it is analytic, though its formula may not be."""
    try:
        return [f.diff(x, i).subs({x: point}) for i in range(length)]
    except (ValueError, ZeroDivisionError):
        series = f.subs({x: x + point}).series(x, length).truncate()
        return [series.coefficient(x, i) * factorial(i) for i in range(length)]


def _eliminate(rows: list[list[Expression]], count: int) -> None:
    """Turn the first ``count`` columns into those of the identity, with pivots that are proved not to vanish."""
    for j in range(count):
        i = next((i for i in range(j, len(rows)) if is_nonzero(rows[i][j])), None)
        if i is None:
            raise NotImplementedError(_SINGULAR)
        rows[i], rows[j] = rows[j], rows[i]
        rows[j] = [f / rows[j][j] for f in rows[j]]
        for i, row in enumerate(rows):
            if i != j:
                rows[i] = [f - row[j] * g for f, g in zip(row, rows[j], strict=True)]


def _determinant(rows: list[list[Expression]]) -> Expression:
    """Return a small determinant, without expanding its entries."""
    if not rows:
        return SR.one()
    minors = (_determinant([row[1:] for row in rows[:i] + rows[i + 1 :]]) for i in range(len(rows)))
    return SR.sum((-1) ** i * rows[i][0] * minor for i, minor in enumerate(minors))


def _simplified(f: Expression) -> Expression:
    """Return the shorter of ``f`` and its expansion, in which no sine is squared."""
    if len(str(f)) > _LONG:
        return f
    angle = SR.wild()
    squares = {sin(angle) ** 2: 1 - cos(angle) ** 2, sinh(angle) ** 2: cosh(angle) ** 2 - 1}
    return min(f, f.expand().subs(squares).expand(), key=lambda g: len(str(g)))


def weights(
    basis: list[Expression], x: Expression, point: Expression, values: list[Expression], special: int
) -> list[Expression]:
    """
    Return the constants of the combination of a basis whose derivatives at ``point`` are the ``values``.

    The last ``special`` members involve special functions, which may have no good enclosure.
    Cramer's rule needs none, and is also the shortest for two: the Wronskian of a basis does not vanish
    at an ordinary point.
    """
    rows = [list(row) for row in zip(*(jet(f, x, point, len(basis)) for f in basis), values, strict=True)]
    count = max(0, len(basis) - max(special, 2))
    _eliminate(rows, count)
    block = [row[count:] for row in rows[count:]]
    wronskian = _simplified(_determinant([row[:-1] for row in block]))
    if wronskian.is_trivial_zero():
        raise NotImplementedError(_SINGULAR)
    minors = ([row[:j] + row[-1:] + row[j + 1 : -1] for row in block] for j in range(len(block)))
    last = [_simplified(_determinant(minor)) / wronskian for minor in minors]
    first = [row[-1] - SR.sum(map(mul, row[count:], last)) for row in rows[:count]]
    return [_simplified(weight) for weight in first + last]


def _basis_over(field: Field, base: Field) -> list[Constant]:
    """Return the basis that ``coordinates`` refers to."""
    basis = [field.one()]
    for step in tower(field, base):
        basis = [b * field(step.root) ** i for i in range(step.degree) for b in basis]
    return basis


def fit_families(families: list[Family], writer: Writer, values: list[Expression]) -> Expression | None:
    """
    Return the sum of exponential solutions with these derivatives at the anchor, or ``None`` if it has no real form.

    Conjugate solutions get conjugate weights, so the system is solved exactly over the constants.
    Elimination on the symbolic roots would make the formula grow exponentially with the order.
    """
    base, rows = writer.embedding.field, []
    for family in families:
        basis = _basis_over(family.field, base)
        for p in family.polynomials:
            ratios = [family.u.parent()(p)]
            for _ in values[1:]:
                ratios.append(derivative(ratios[-1]) + family.u * ratios[-1])
            numbers = [family.field(f(writer.anchor)) for f in ratios]
            rows += [
                [sum(coordinates(b * c * e, base)[i] for i, e in enumerate(basis)) for c in numbers] for b in basis
            ]
    columns, total = iter(matrix(base, rows).inverse().columns()), SR.zero()
    for family in families:
        basis = _basis_over(family.field, base)
        for p in family.polynomials:
            block = [next(columns) for _ in range(relative_degree(family.field, base))]
            shares = [sum(b * column[i] for b, column in zip(basis, block, strict=True)) for i in range(len(values))]
            for embedding in writer.embedding.extensions(family.field):
                own = replace(writer, embedding=embedding)
                H = exponential(family.u, own)
                weight = SR.sum(value * own.constant(c) for value, c in zip(values, shares, strict=True))
                total += weight * H.written(own, p) / H.written(own).subs({own.x: own.anchor})
    if not writer.embedding.is_real() or not all(value.is_numeric() and value.is_real() for value in values):
        return total
    parts = complex_parts(total, writer.x)
    return None if parts is None else parts[0]
