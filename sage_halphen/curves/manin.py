"""
Manin's map: a Picard–Fuchs operator applied to the integral of its form along a divisor.

Near a point, let ``q(x)`` vanish there and take a root of ``q`` as the local parameter. The integral up to the
point is the constant term of a local primitive, even at a pole. Its derivative by the parameter is then the
integral of the derivative of the form, plus the constant term of ``-f q_t/q_x``. These are the boundary terms of
Davenport's ``FIND_ORDER_MANIN``, which so work at branch points and at infinity too.
"""

from ..support.checks import confirm, exact_quotient
from ..support.modular import Reduction, modular_images
from ..support.polynomials import divide_mod
from ..support.types import Constant, Field, Polynomial
from .cohomology import lower_poles
from .connection import Connection, Key
from .curve import Curve
from .cyclic import Derivatives
from .divisors import Divisor, Points
from .functions import Form, Function
from .ideals import Ideal
from .lattices import content, dot, hermite_basis
from .probe import holds_at_a_point
from .reading import Reading
from .torsion import good_reduction


def _idempotent(points: Ideal, others: Ideal, modulus: Polynomial) -> Function:
    """Return a function that is 1 at the ``points`` and 0 at the ``others``, modulo a power of their fibre."""
    curve, n = points.curve, points.curve.degree
    rows = [a + a for a in others.rows] + [[curve.ring.zero()] * n + b for b in points.rows]
    e = hermite_basis(rows, points.minimum, 2 * n)[n][:n]
    while True:
        square = [p % modulus for p in curve.product(e, e)]
        if square == e:
            return Function(curve, e)
        e = [(3 * p - 2 * q) % modulus for p, q in zip(square, curve.product(square, e), strict=True)]


def _coprime_part(p: Polynomial, q: Polynomial) -> Polynomial:
    while not (common := content([p], q)).is_one():
        p = exact_quotient(p, common)
    return p


def _constant_terms(points: Ideal, f: Function) -> Constant:
    """Return the sum of the constant terms of ``f`` at distinct points."""
    curve, q = points.curve, points.minimum
    rest = _coprime_part(f.denominator, q)
    modulus, fibre, total = exact_quotient(f.denominator, rest) * q, Ideal.fibre(curve, q), curve.field.zero()
    for ramified, index in fibre.by_ramification():
        if part := points + ramified:
            e = _idempotent(part, fibre.colon(part), modulus).vector
            trace = dot(curve.product(e, f.vector), curve.traces[0]) * q.derivative()
            total += divide_mod(trace, rest, modulus)[modulus.degree() - 1] / index
    return total


def _by_residues(points: Ideal, f: Function) -> Constant:
    """Return :func:`_constant_terms` by a second method: they are the residues of ``f dq/q``, over the ramification."""
    curve, q = points.curve, points.minimum
    simple = lower_poles(f.scaled(q.derivative(), q).dx())[1].function().scaled(q, q.derivative())
    products = curve.matrix([divide_mod(p, simple.denominator, q) for p in simple.vector])
    monomials = ((j, k) for j, row in enumerate(points.rows) for k in range(row[j].degree()))
    return curve.field.sum(points.remainder([p.shift(k) for p in products[j]])[j][k] for j, k in monomials)


class ManinMap:
    """The values at one divisor, whose constants may extend those of the connection."""

    def __init__(self, reading: Reading, connection: Connection, divisor: Divisor) -> None:
        self.reading, self.connection, self.divisor = reading, connection, divisor
        self._boundaries: dict[Key, Constant] = {}
        self._reductions: dict[Field, Curve] = {}

    def _sum_at(self, points: Points, f: Function) -> Constant:
        """Return the sum of the constant terms of ``f``, checked modulo a prime."""
        total, q = _constant_terms(points.ideal, f), points.ideal.minimum
        branch_points = 1 if points.at_infinity else q.parent()(self.connection.curve.branch_points.list())
        apart = _coprime_part(f.denominator, q) * _coprime_part(q.parent()(branch_points), q)

        def agrees(reduction: Reduction) -> bool:
            image = reduction.polynomial
            if not image(q).is_squarefree() or image(q).gcd(image(apart)).degree() > 0:
                raise ZeroDivisionError
            if reduction.residues not in self._reductions:
                self._reductions[reduction.residues] = good_reduction(self.connection.curve, reduction)
            curve = self._reductions[reduction.residues]
            chart = curve.at_infinity if points.at_infinity else curve
            return bool(reduction(total) == _by_residues(points.ideal.mapped(chart, image), f.mapped(chart, image)))

        confirm(next(modular_images(self.divisor.curve.field, agrees)), "the boundary terms are residues")
        return total

    def _boundary(self, key: Key) -> Constant:
        """Return the derivative of the integral of a form, less the integral of the class of its derivative."""
        connection, curve = self.connection, self.divisor.curve
        exact, f = connection.exact_part(key), connection.form(key).function()

        def term(points: Points) -> Constant:
            if points.at_infinity:
                return self._sum_at(points, exact.at_infinity().on(points.ideal.curve))
            q = points.ideal.minimum
            moving = f.on(curve).scaled(connection.slope(q), q.derivative())
            return self._sum_at(points, exact.on(curve)) - self._sum_at(points, moving)

        if key not in self._boundaries:
            self._boundaries[key] = curve.field.sum(part.multiplicity * term(part) for part in self.divisor.parts)
        return self._boundaries[key]

    def __call__(self, form: Form) -> Constant:
        """Return the value for a holomorphic form and its operator with coprime polynomial coefficients."""
        derivatives = Derivatives(self.connection, self.connection.coordinates(form))
        is_exact = holds_at_a_point(
            self.reading, self.connection.index, lambda probe: derivatives.hold_at(probe, probe(form).value)
        )
        confirm(is_exact, "the operator makes the form exact")
        base, field = self.connection.curve.field, self.divisor.curve.field
        total = value = field.zero()
        for a, vector, bottom in zip(
            derivatives.coefficients[1:], derivatives.vectors, derivatives.denominators, strict=False
        ):
            pairs = zip(vector, derivatives.keys, strict=True)
            value = self.connection.constant_slope(value)
            value += field.sum(field(base(c) / bottom) * self._boundary(key) for c, key in pairs if c)
            total += field(base(a)) * value
        return total
