"""The first linear relation among the derivatives of a vector, by elimination without fractions."""

from itertools import count

from sage.all import lcm

from ..support.checks import exact_quotient
from ..support.fields import as_rational
from ..support.progress import progress
from ..support.types import Constant, Polynomial
from .connection import Connection, Coordinates, class_at
from .lattices import Matrix, Vector, divided, times
from .probe import Probe


def primitive_row(row: Vector) -> Vector:
    """Divide by the greatest common divisor, which is nearly always that of the two smallest entries."""
    first, *rest = sorted((p for p in row if p), key=lambda p: p.degree())
    common = first.gcd(rest[0]) if rest else first
    while not common.is_one():
        pairs = [p.quo_rem(common) if p else (p, p) for p in row]
        wrong = next((p for p, (_, remainder) in zip(row, pairs, strict=True) if remainder), None)
        if wrong is None:
            return [quotient for quotient, _ in pairs]
        common = common.gcd(wrong)
    return row


class Relation:
    """
    The derivatives of ``vector / bottom``, in a basis whose own are ``rows / scale``, and their first relation.

    The ``k``-th derivative is ``vectors[k] / denominators[k]``. Their sum with the ``coefficients``, which are
    coprime polynomials, is zero.
    """

    def __init__(self, vector: Vector, bottom: Polynomial, rows: Matrix, scale: Polynomial, index: int) -> None:
        self._variable, self._matrix, self._scale = scale.parent().gen(index), rows, scale
        self.vectors, self.denominators = [vector], [bottom]
        self.coefficients = self._relation() if any(vector) else [scale.parent().one()]

    def _differentiate(self) -> None:
        vector, bottom, t = self.vectors[-1], self.denominators[-1], self._variable
        common = bottom.gcd(self._scale * bottom.derivative(t))
        extra, slope = divided([bottom, self._scale * bottom.derivative(t)], common)
        pairs = zip(vector, times(vector, self._matrix), strict=True)
        *vector, bottom = primitive_row(
            [*((p.derivative(t) * self._scale + q) * extra - p * slope for p, q in pairs), bottom * extra * self._scale]
        )
        self.vectors.append(vector)
        self.denominators.append(bottom)

    def _relation(self) -> Vector:
        size, zero = len(self._matrix), self._scale.parent().zero()
        pivots: list[tuple[int, Vector]] = []
        for k in progress(count(), "derivatives", size + 1):
            row = self.vectors[k] + [self.denominators[k] if i == k else zero for i in range(size + 1)]
            for j, other in pivots:
                if row[j]:
                    a, b = primitive_row([other[j], row[j]])
                    row = primitive_row(
                        [a * p - b * q if i != j else zero for i, (p, q) in enumerate(zip(row, other, strict=True))]
                    )
            if not any(row[:size]):
                break
            pivots.append((min((j for j in range(size) if row[j]), key=lambda j: row[j].degree()), row))
            self._differentiate()
        return _normalised(row[size : size + k + 1])


class Derivatives(Relation):
    """The relation for a class of forms, in the basis of ``keys``."""

    def __init__(self, connection: Connection, start: Coordinates) -> None:
        field = connection.curve.field
        self.connection, self.keys = connection, connection.closure(start)
        first, *rows = (
            [part.get(key, field.zero()) for key in self.keys]
            for part in (start, *map(connection.derivative, self.keys))
        )
        bottom, scale = (field.ring()(lcm([c.denominator() for row in part for c in row])) for part in ([first], rows))
        rows = [[cleared(c, scale) for c in row] for row in rows]
        super().__init__([cleared(c, bottom) for c in first], bottom, rows, scale, connection.index)

    def hold_at(self, probe: Probe, start: Constant) -> bool:
        """
        Return whether the certificate of the relation holds at a point, where the class has the value ``start``.

        Each vector must be the derivative of the last less an exact form, and their sum must vanish.
        """
        jets, expected, total = self.connection.jets(probe, self.keys), start, 0
        for a, vector, bottom in zip(self.coefficients, self.vectors, self.denominators, strict=False):
            scale = probe.in_parameters(bottom)
            value, following = class_at([probe.in_parameters(p) / scale for p in vector], jets)
            if value != expected:
                return False
            expected, total = following, total + probe.in_parameters(a).value * value
        return not total


def cleared(c: Constant, scale: Polynomial) -> Polynomial:
    """Return the product of a fraction and a multiple of its denominator."""
    return c.numerator() * exact_quotient(scale, c.denominator())


def _normalised(row: Vector) -> Vector:
    """Scale to coprime integers with a positive lead if that can be done, else to the lead 1, in any number field."""
    lead = row[-1].lc()
    if not lead.parent().is_field():
        return [p * lead.sign() for p in row]
    ratios = [as_rational(c / lead) for p in row for c in p.coefficients()]
    unit = ~lead if None in ratios else lcm([c.denominator() for c in ratios if c]) / lead
    return [p * unit for p in row]
