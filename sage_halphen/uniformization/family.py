"""An operator with parameters, at exact values of them and on balls."""

from collections.abc import Sequence
from typing import Any

import numpy
from sage.all import QQ, I, MatrixSpace, QQbar, lcm, prod

from ..analytic.equation import Equation, read_equation
from ..analytic.vertices import Vertex, balls, read_vertex
from ..operators.reading import read_operator
from ..support.checks import exact_quotient
from ..support.embeddings import RATIONALS
from ..support.fields import as_rational, polynomials, terms_of
from ..support.types import Constant, OperatorSpec, Polynomial, Ring
from .duals import composite
from .systems import steps_along


def _cleared(rows: Sequence[Polynomial]) -> list[list[Polynomial]]:
    """Return the coefficients of some polynomials, times one factor that makes them polynomials in the parameters."""
    common = lcm([c.denominator() for p in rows for c in p])
    return [[c.numerator() * exact_quotient(common, c.denominator()) for c in p] for p in rows]


class Family:
    """The operator, with coefficients that are polynomials in the variable and in the parameters ``names``."""

    def __init__(self, spec: OperatorSpec) -> None:
        L, frame = read_operator(spec)
        self.names, self.order, self._embedding = frame.embedding.parameters, L.order, frame.embedding
        if not self.names or not L.order:
            raise ValueError("the operator must have a positive order, and parameters to solve for")
        if "pi" in self.names:
            raise ValueError("the constants of the operator must be algebraic; let a parameter take in the factor pi")
        self._rows = _cleared(L.polynomials)
        self._unknowns = L.field.ring().gens()
        #: Whether the leading coefficient depends on the parameters.
        self.is_moving = not all(c.is_constant() for c in self._rows[-1])
        leading = L.polynomials[-1]
        self._simple_zeros = _cleared([exact_quotient(leading, leading.gcd(leading.derivative()))])

    def _number(self, c: Constant) -> Constant:
        rational = as_rational(c)
        return self._embedding.algebraic(c) if rational is None else rational

    def _evaluated(
        self, rows: Any, ring: Ring, point: Sequence[Constant], along: int | None = None
    ) -> list[Polynomial]:
        """Return polynomials at a point, or their derivatives along one parameter."""
        field = ring.base_ring()

        def value(c: Polynomial) -> Constant:
            c = c if along is None else c.derivative(self._unknowns[along])
            return field.sum(field(self._number(a)) * prod(map(pow, point, powers)) for powers, a in terms_of(c))

        return [ring([value(c) for c in row]) for row in rows]

    def operator(self, values: Sequence[Constant]) -> list[Polynomial]:
        """Return the coefficients at algebraic values."""
        numbers = [*values, *(self._number(a) for row in self._rows for c in row for a in c.coefficients())]
        parents = {z.parent() for z in numbers}
        field = QQbar if QQbar in parents else I.parent() if I.parent() in parents else QQ
        coefficients = self._evaluated(self._rows, polynomials(field), [field(z) for z in values])
        if not coefficients[-1]:
            raise ValueError(f"the leading coefficient vanishes for the values {list(values)}")
        return coefficients

    def equation(self, point: Sequence[Constant]) -> Equation:
        """Return the equation at a point of exact balls."""
        return read_equation(self.operator([read_vertex(z, RATIONALS).value for z in point]))

    def singular_points(self, point: Sequence[Constant]) -> Any:
        """Return the zeros of the leading coefficient, roughly."""
        (leading,) = self._evaluated(self._simple_zeros, polynomials(balls(64)), [balls(64)(z) for z in point])
        return numpy.roots([complex(c.mid()) for c in reversed(leading.list())])

    def variation(self, box: Sequence[Constant], loop: Sequence[Vertex], bits: int) -> list[Any]:
        """Return the matrix of a loop and its derivatives, for all parameters in the box, in the basis y, y', ..."""
        field, r, count = balls(bits), self.order, len(box)
        ring, space, point = polynomials(field), MatrixSpace(field, r * (count + 1)), [field(z) for z in box]
        own, *slopes = (self._evaluated(self._rows, ring, point, along) for along in (None, *range(count)))

        def units(cells: Any) -> Any:
            return space(dict.fromkeys(cells, 1))

        blocks = range(0, r * (count + 1), r)
        upper = units((k + i, k + i + 1) for k in blocks for i in range(r - 1))
        last = [units((k + r - 1, k + i) for k in blocks) for i in range(r)]
        forced = [[units([(k + r - 1, i)]) for i in range(r)] for k in blocks[1:]]

        def system(x: Polynomial) -> tuple[Polynomial, list[tuple[Polynomial, Any]]]:
            # The companion system in t, above its variational equations; their denominator is a square.
            a, *rates = ([p(x) * x[1] ** (r - i) for i, p in enumerate(side)] for side in (own, *slopes))
            factor = a[r] if self.is_moving else ring.one()
            parts = [(a[r] * factor, upper), *((-a[i] * factor, last[i]) for i in range(r))]
            for b, cells in zip(rates, forced, strict=True):
                parts += [(a[i] * b[r] - b[i] * factor, cells[i]) for i in range(r)]
            return a[r] * factor, parts

        def in_x(step: Any) -> Any:
            # The first block of columns has the derivatives, and its top is repeated along the diagonal.
            scales = [step.h**i for _ in blocks for i in range(r)]
            first = space.diagonal_matrix([~z for z in scales]) * step.apply(space.diagonal_matrix(scales)[:, :r])
            return space(lambda i, j: first[i, j] if j < r else first[i % r, j % r] if i // r == j // r else 0)

        whole = composite([in_x(step) for step in steps_along(loop, system, bits)])
        return [whole[k : k + r, :r] for k in blocks]
