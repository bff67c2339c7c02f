"""Riemann's theta function."""

from collections.abc import Callable
from itertools import product
from math import ceil, factorial, prod
from typing import Any

from sage.all import QQ, Infinity
from sage.structure.element import Matrix

from ...analytic.vertices import Vertex, balls, read_vertex
from ...support.checks import confirm
from ...support.embeddings import RATIONALS
from ...support.errors import excerpt, integer_argument
from ...support.precision import to_digits
from ...support.types import Constant, Field
from .arb import ROUGH, Ball, exponent, rough, width, working
from .ellipsoids import Ellipsoids, Rows, elimination, inner
from .siegel import imaginary, theta_values
from .theta_terms import Terms

# The bits at which an exact matrix must have shown that its imaginary part is positive definite.
_MOST_BITS = 2**14
# The accuracy of a second value, which checks the first.
_CHECK_BITS = 16
# Sage cannot give the radius of a ball far beyond this size or below its inverse.
_LARGEST = rough(1) << 2**58


def _entries(values: Any) -> list[Any]:
    if isinstance(values, Matrix):
        return values.list()
    return list(values) if isinstance(values, list | tuple | range) or hasattr(values, "dot_product") else [values]


def _sized(values: Any, size: int, name: str) -> list[Any]:
    entries = _entries(values)
    if len(entries) != size:
        raise ValueError(f"tau has {size} rows, so {name} must have {size} entries, not {len(entries)}")
    return entries


def _number(value: Any) -> Vertex:
    vertex = read_vertex(value, RATIONALS)
    if vertex.value is Infinity:
        raise ValueError("expected a finite number, not infinity")
    return vertex


def _ball(vertex: Vertex, field: Field) -> Ball:
    return field(vertex.value if vertex.is_ball else vertex.ball(field.precision()))


def _centre(vertex: Vertex, field: Field) -> Ball:
    return field(vertex.value.squash()) if vertex.is_ball else _ball(vertex, field)


def _symmetric(tau: Rows) -> Rows:
    return [[(c + tau[j][i]) >> 1 for j, c in enumerate(row)] for i, row in enumerate(tau)]


def _telling_bits(rows: list[list[Vertex]]) -> int:
    """Return a precision at which a matrix may be symmetric, and has a positive definite imaginary part."""
    bits = 256
    while bits <= _MOST_BITS:
        tau = [[_ball(v, working(bits)) for v in row] for row in rows]
        if not all(c.overlaps(tau[j][i]) for i, row in enumerate(tau) for j, c in enumerate(row[:i])):
            raise ValueError("tau must be symmetric; if it is so only up to rounding, give (tau + tau.transpose())/2")
        doubtful = next((pivot for pivot, _ in elimination(imaginary(_symmetric(tau))) if not pivot > 0), None)
        if doubtful is None:
            return bits
        if doubtful <= 0:
            raise ValueError("the imaginary part of tau is not positive definite")
        bits *= 4
    raise ValueError("the imaginary part of tau cannot be proved to be positive definite")


def _read_tau(tau: Any) -> list[list[Vertex]]:
    rows = [[*map(_number, _entries(row))] for row in (tau.rows() if isinstance(tau, Matrix) else _entries(tau))]
    if any(len(row) != len(rows) for row in rows):
        raise ValueError("tau must be a square matrix, such as the one that riemann_matrix returns")
    return rows


def _read_characteristic(characteristic: Any, g: int) -> list[list[Any]]:
    if characteristic is None:
        return [[QQ.zero()] * g] * 2
    halves = characteristic.rows() if isinstance(characteristic, Matrix) else _entries(characteristic)
    if len(halves) != 2:
        raise ValueError(f"a characteristic is a pair (a, b) of rational vectors, not {excerpt(repr(characteristic))}")
    rows = [[_number(c).value for c in _sized(half, g, "each half of the characteristic")] for half in halves]
    if any(c.parent() is not QQ for row in rows for c in row):
        raise ValueError(f"a characteristic must be rational, not {excerpt(repr(characteristic))}")
    return rows


def _differences(z: list[Ball], tau: Rows, a: list[Ball], orders: list[int], steps: list[int], bits: int) -> Ball:
    """Return nearly a derivative: Cauchy's integral as a sum over ``k + 1`` points on circles of radii ``2^-steps``."""
    field = z[0].parent()
    circles = [[(field(2 * j) / (k + 1)).exppii() for j in range(k + 1)] if k else [field.zero()] for k in orders]
    turns = list(product(*circles))
    points = [[u + (w >> s) for u, w, s in zip(z, turn, steps, strict=True)] for turn in turns]
    weights = [field.prod(w for w, k in zip(turn, orders, strict=True) if k) for turn in turns]
    total = inner(weights, theta_values(points, tau, a, bits))
    return (total * prod(map(factorial, orders)) / len(points)) << inner(orders, steps)


def _guard(z: list[Ball], tau: Rows) -> int:
    """Return about the bits that are lost to large entries and to a small imaginary part."""
    large = max(0, *(exponent(c) for row in (z, *tau) for c in row))
    return 2 * large + 4 * sum(max(0, -exponent(pivot)) for pivot in Ellipsoids(imaginary(tau)).pivots)


class _Theta:
    """
    A derivative of theta with a characteristic, for arguments that may be balls.

    It is computed at their centres, by differences. Both errors are bounded term by term, where with ``x = 2 pi m`` a
    term has the derivatives ``i x[j]`` in ``z[j]`` and ``i x[j] x[k] / 4 pi`` in ``tau[j][k]``, times itself.
    """

    def __init__(self, z: list[Vertex], tau: list[list[Vertex]], a: list[Any], b: list[Any], orders: list[int]) -> None:
        self.z, self.tau, self.a, self.b, self.orders = z, tau, [c - c.floor() for c in a], b, orders
        self._least_bits = _telling_bits(tau)
        self._guard = _guard(*self._arguments(self._least_bits, _centre)[:2])

    def _arguments(self, bits: int, read: Callable[[Vertex, Field], Ball]) -> tuple[list[Ball], Rows, list[Ball]]:
        field = working(bits)
        z = [read(v, field) + c for v, c in zip(self.z, self.b, strict=True)]
        return z, _symmetric([[read(v, field) for v in row] for row in self.tau]), [*map(field, self.a)]

    def _monomial(self, x: list[Ball]) -> Any:
        return prod(c**k for c, k in zip(x, self.orders, strict=True) if k)

    def spread(self, bits: int) -> Ball:
        """Return a bound on the change of the value within the balls, by the mean value theorem."""
        z, tau, a = self._arguments(self._least_bits + bits + self._guard, _ball)
        moves, bends = [width(u).above_abs() for u in z], [[width(c).above_abs() / 12 for c in row] for row in tau]

        def weight(x: list[Ball]) -> Ball:
            return self._monomial(x) * inner(x, [r + inner(row, x) for r, row in zip(moves, bends, strict=True)])

        return Terms(z, tau, a, sum(self.orders) + 2).bound(weight)

    def _aliasing(self, z: list[Ball], tau: Rows, a: list[Ball], steps: list[int]) -> Ball:
        """The sum over a circle of radius ``r`` errs on a term by at most ``|r x|^(k + 1) |x|^k`` times its maximum."""
        discs = [u.add_error(rough(min(k, 1)) >> s) for u, s, k in zip(z, steps, self.orders, strict=True)]

        def weight(x: list[Ball]) -> Ball:
            shares = ((c >> s) ** (k + 1) for c, s, k in zip(x, steps, self.orders, strict=True) if k)
            return self._monomial(x) * sum(shares)

        return Terms(discs, tau, a, sum(self.orders) + max(self.orders) + 1).bound(weight)

    def at_centre(self, bits: int) -> Ball:
        """Return the value at the centres of the balls, checked."""
        orders, roughly = self.orders, self._arguments(ROUGH + self._guard, _centre)
        terms = Terms(*roughly, sum(orders))
        scales = [max(exponent(x), 0) for x in terms.reach]
        wanted = bits + inner(orders, scales)
        steps = [s + ceil(wanted / (k + 1)) if k else 0 for k, s in zip(orders, scales, strict=True)]
        lost = inner(orders, steps) + prod(map(factorial, orders)).bit_length()
        centre = self._arguments(bits + lost + self._guard + 32, _centre)
        value = _differences(*centre, orders, steps, bits + lost)
        if any(orders):
            value = value.add_error(self._aliasing(*roughly, steps))
        if terms.are_listed:
            confirm(value.overlaps(terms.derivative(orders)), "theta agrees with the largest terms of its series")
        else:
            self._check_by_halves(value, *centre, steps, _CHECK_BITS + lost)
        return _representable(value, bits)

    def _check_by_halves(
        self, value: Ball, z: list[Ball], tau: Rows, a: list[Ball], steps: list[int], bits: int
    ) -> None:
        """The terms with even and with odd ``n[0]`` are series of another matrix, whose reduction differs."""
        z, steps = [z[0] << 1, *z[1:]], [steps[0] - 1, *steps[1:]]
        tau = [[c << (not i) + (not j) for j, c in enumerate(row)] for i, row in enumerate(tau)]
        halves = (_differences(z, tau, [(a[0] + k) >> 1, *a[1:]], self.orders, steps, bits) for k in (0, 1))
        confirm(value.overlaps(sum(halves) << self.orders[0]), "theta is the sum of its even and its odd terms")


def _representable(value: Ball, bits: int) -> Ball:
    """Return a ball in the field of this precision, with a radius that Sage can give."""
    if value.below_abs() > _LARGEST:
        raise ValueError("the value of theta is too large for Sage's numbers; reduce z by periods")
    if not value.above_abs() < _LARGEST:
        raise ZeroDivisionError
    least = ~_LARGEST
    parts = [x.add_error(least) if x else x for x in (value.real(), value.imag())]
    return balls(bits)(*(x if abs(x.squash()) > least else x.parent().zero().add_error(x.above_abs()) for x in parts))


def riemann_theta(z: Any, tau: Any, characteristic: Any = None, digits: Any = 16, derivative: Any = None) -> Constant:
    r"""
    Return a ball that contains Riemann's theta function, with a characteristic `(a, b)`:

    .. MATH::

        \theta[a, b](z, \tau) = \sum_{n \in \ZZ^g} \exp(\pi i (n + a) \tau (n + a) + 2 \pi i (n + a) (z + b)).

    INPUT:

    - ``z`` -- a list or vector of `g` numbers, symbolic constants or balls; 0 stands for the zero vector
    - ``tau`` -- a symmetric matrix of such entries with a positive definite imaginary part; a number if `g = 1`
    - ``characteristic`` -- (default: zero) a pair of rational vectors; the classical ones have entries 0 and 1/2
    - ``digits`` -- (default: 16) the radius is at most `10^{-digits}` times the larger of 1 and the value, unless
      a ball in the input is too wide for that
    - ``derivative`` -- (optional) how many times to differentiate by each entry of ``z``

    EXAMPLES::

        sage: from sage_halphen import riemann_matrix, riemann_theta
        sage: riemann_theta(0, I, digits=30).overlaps(CBF(pi^(1/4)/gamma(3/4)))
        True

    An odd theta function vanishes at 0, but on a curve of genus 2 its gradient does not::

        sage: tau = riemann_matrix("y^2 = x^5 - x + 1")
        sage: odd = ([1/2, 0], [1/2, 0])
        sage: riemann_theta(0, tau, odd).contains_zero()
        True
        sage: riemann_theta(0, tau, odd, derivative=[1, 0]).contains_zero()
        False
    """
    digits, rows = integer_argument(digits, "digits", 1), _read_tau(tau)
    g, point = len(rows), [*map(_number, _entries(z))]
    is_origin = not isinstance(z, list | tuple) and len(point) == 1 and point[0].exact == (0, 0)
    point = _sized(point * g if is_origin else point, g, "z")
    a, b = _read_characteristic(characteristic, g)
    orders = [0] * g if derivative is None else _sized(derivative, g, "derivative")
    orders = [integer_argument(n, "the order of a derivative", 0) for n in orders]

    if not g:
        return to_digits(lambda bits: balls(bits).one(), lambda value: [[value]], digits)
    theta = _Theta(point, rows, a, b, orders)
    if not any(v.is_ball for row in (point, *rows) for v in row):
        return to_digits(theta.at_centre, lambda value: [[value]], digits)
    value = to_digits(theta.at_centre, lambda value: [[value]], digits + 1)
    spread = theta.spread(value.parent().precision())
    return value.add_error(spread if spread < _LARGEST else Infinity)
