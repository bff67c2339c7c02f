"""Linear relations among polynomials, at a cost that follows the size of the answer rather than of the data."""

from sage.all import QQ, matrix, pari

from .fields import is_numeric
from .polynomials import linear_relations
from .types import Constant, Polynomial

# Below this many polynomials, plain elimination is as fast.
_MANY = 8


def _rational_kernel(columns: list[list[Constant]]) -> list[list[Constant]]:
    kernel = pari(matrix(QQ, columns).transpose()).matker()
    return [[QQ(c) for c in column] for column in kernel]


def small_relations(values: list[Polynomial]) -> list[list[Constant]]:
    """Return :func:`linear_relations`, by PARI's modular methods where the constants allow."""
    field, length = values[0].base_ring(), max(p.degree() for p in values) + 1
    if len(values) < _MANY or length == 0:
        return linear_relations(values)
    if field is QQ:
        found = _rational_kernel([p.padded_list(length) for p in values])
    elif is_numeric(field):
        n, powers = field.degree(), field.power_basis()
        rows = _rational_kernel([[d for c in (a * p).padded_list(length) for d in c] for p in values for a in powers])
        found = [[field(row[i : i + n]) for i in range(0, len(row), n)] for row in rows]
    elif field.is_finite():
        columns = pari([pari([c.lift() for c in p.padded_list(length)]).Col() for p in values]).matconcat()
        found = [[field(c) for c in column] for column in (columns * pari(field.one())).matker()]
    else:
        return linear_relations(values)
    return [list(row) for row in matrix(field, found).echelon_form() if row] if found else []
