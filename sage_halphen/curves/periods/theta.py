"""Riemann's theta function."""

from itertools import product
from math import factorial, prod
from typing import Any

from sage.all import QQ, Infinity
from sage.structure.element import Matrix

from ...analytic.vertices import Vertex, balls, read_vertex
from ...support.checks import confirm
from ...support.embeddings import RATIONALS
from ...support.errors import excerpt, integer_argument
from ...support.precision import to_digits
from ...support.types import Constant, Field
from .arb import ROUGH, Ball, error, exponent, rough, width, working
from .ellipsoids import Ellipsoids, Rows, elimination, inner
from .siegel import imaginary, theta_values
from .theta_terms import Terms

# The bits at which an exact matrix must have shown that its imaginary part is positive definite.
_MOST_BITS = 2**14
# The accuracy of a second value, which checks the first.
_CHECK_BITS = 16
# Sage cannot give the radius of a ball far beyond this power of 2 or below its inverse.
_MOST_EXPONENT = 2**58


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


def _symmetric(rows: list[list[Vertex]], field: Field) -> Rows:
    tau = [[_ball(v, field) for v in row] for row in rows]
    pairs = [[*zip(row, column, strict=True)] for row, column in zip(tau, zip(*tau, strict=True), strict=True)]
    if not all(u.overlaps(v) for row in pairs for u, v in row):
        raise ValueError("tau must be symmetric; if it is so only up to rounding, give (tau + tau.transpose())/2")
    return [[(u + v) >> 1 for u, v in row] for row in pairs]


def _is_positive(tau: Rows) -> bool | None:
    """Return whether the imaginary part is positive definite, if the balls tell."""
    for pivot, _ in elimination(imaginary(tau)):
        if not pivot > 0:
            return False if pivot <= 0 else None
    return True


def _read_tau(tau: Any) -> list[list[Vertex]]:
    rows = [[*map(_number, _entries(row))] for row in (tau.rows() if isinstance(tau, Matrix) else _entries(tau))]
    if any(len(row) != len(rows) for row in rows):
        raise ValueError("tau must be a square matrix, such as the one that riemann_matrix returns")
    bits, verdict = 256, None if rows else True
    while verdict is None and bits <= _MOST_BITS:
        verdict, bits = _is_positive(_symmetric(rows, working(bits))), bits * 4
    if not verdict:
        problem = "is not" if verdict is False else "cannot be proved to be"
        raise ValueError(f"the imaginary part of tau {problem} positive definite")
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


def _centre(vertex: Vertex, field: Field) -> Ball:
    return field(vertex.value.squash()) if vertex.is_ball else _ball(vertex, field)


def _differences(z: list[Ball], tau: Rows, a: list[Ball], orders: list[int], steps: list[int], bits: int) -> Ball:
    """Return nearly a derivative: Cauchy's integral as a sum over ``k + 1`` points on circles of radii ``2^-steps``."""
    field = z[0].parent()
    circles = [[(field(2 * j) / (k + 1)).exppii() for j in range(k + 1)] if k else [field.zero()] for k in orders]
    turns = list(product(*circles))
    points = [[u + (w >> s) for u, w, s in zip(z, turn, steps, strict=True)] for turn in turns]
    weights = [field.prod(w for w, k in zip(turn, orders, strict=True) if k) for turn in turns]
    total = inner(weights, theta_values(points, tau, a, bits))
    return (total * prod(map(factorial, orders)) / len(points)) << inner(orders, steps)


class _Theta:
    """
    A derivative of theta with a characteristic.

    It is computed at the centres of the user's balls, by differences. Both errors are bounded term by term.
    """

    def __init__(self, z: list[Vertex], tau: list[list[Vertex]], a: list[Any], b: list[Any], orders: list[int]) -> None:
        self.z, self.tau, self.orders = z, tau, orders
        self.a, self.b = [c - c.round() for c in a], b
        self.is_wide = any(v.is_ball for row in (z, *tau) for v in row)
        self.degree = sum(orders) + max(2 * self.is_wide, *(k + 1 for k in orders if k), 0)

    def _arguments(self, bits: int, centred: bool = False) -> tuple[list[Ball], Rows, list[Ball]]:
        field = working(bits)
        z = [(_centre if centred else _ball)(v, field) + c for v, c in zip(self.z, self.b, strict=True)]
        if centred:
            halves = [[_centre(v, field) >> 1 for v in row] for row in self.tau]
            return (
                z,
                [[c + halves[j][i] for j, c in enumerate(row)] for i, row in enumerate(halves)],
                [*map(field, self.a)],
            )
        return z, _symmetric(self.tau, field), [*map(field, self.a)]

    def _guard(self, bits: int) -> int:
        """Return about the bits that are lost to large entries and to a small imaginary part."""
        z, tau, _ = self._arguments(max(bits, 256))
        pivots = Ellipsoids(imaginary(tau)).pivots
        return 2 * max(0, *(exponent(c) for row in (z, *tau) for c in row)) + 4 * sum(
            max(0, -exponent(p)) for p in pivots
        )

    def _error(self, z: list[Ball], tau: Rows, a: list[Ball], steps: list[int]) -> Ball:
        """
        Return a bound on the distance from the differences at the centre to the derivative anywhere in the balls.

        A term has the derivatives ``i x`` in ``z`` and ``i x x' / 4 pi`` in ``tau`` times itself, where ``x = 2 pi m``.
        The sum over a circle of radius ``r`` errs on it by at most ``|r x|^(k + 1) |x|^k`` times its maximum there.
        """
        reals, orders = z[0].real().parent(), self.orders
        moves, bends = [width(u).above_abs() for u in z], [[width(c).above_abs() / 12 for c in row] for row in tau]

        def weight(x: list[Ball]) -> Ball:
            total = inner(x, [r + inner(row, x) for r, row in zip(moves, bends, strict=True)])
            total += sum((c >> s) ** (k + 1) for c, s, k in zip(x, steps, orders, strict=True) if k)
            return total * prod(c**k for c, k in zip(x, orders, strict=True) if k)

        discs = [u + error(reals(min(k, 1)) >> s, u.parent()) for u, s, k in zip(z, steps, orders, strict=True)]
        return Terms(discs, tau, a, self.degree).bound(weight)

    def enclosure(self, bits: int) -> Ball:
        """Return the value, checked."""
        guard = self._guard(bits)
        terms = Terms(*self._arguments(ROUGH + guard, True), sum(self.orders))
        scales = [max(exponent(x), 0) for x in terms.reach]
        extra = inner(self.orders, scales)
        steps = [-(-(bits + extra) // (k + 1)) + s if k else 0 for k, s in zip(self.orders, scales, strict=True)]
        accuracy = bits + inner(self.orders, steps) + exponent(rough(prod(map(factorial, self.orders))))
        centre = self._arguments(accuracy + guard + 32, True)
        value = _differences(*centre, self.orders, steps, accuracy)
        if self.is_wide or any(self.orders):
            value = value.add_error(self._error(*self._arguments(bits + guard), steps))
        if terms.are_listed:
            confirm(value.overlaps(terms.derivative(self.orders)), "theta agrees with the largest terms of its series")
        else:
            self._check_by_halves(value, *centre, steps, accuracy - bits + _CHECK_BITS)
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
    limit = rough(1) << _MOST_EXPONENT
    if value.below_abs() > limit:
        raise ValueError("the value of theta is too large for Sage's numbers; reduce z by periods")
    if not value.above_abs() < limit:
        raise ZeroDivisionError
    parts = (x.add_error(~limit) if x else x for x in (value.real(), value.imag()))
    return balls(bits)(*(x if abs(x.squash()) > ~limit else x.parent().zero().add_error(x.above_abs()) for x in parts))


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
    return to_digits(theta.enclosure, lambda value: [[value]], digits, theta.is_wide)
