"""
The Gauss–Manin connection: the derivative of the class of a form with respect to a parameter.

At fixed ``x`` that derivative has poles at the moving branch points. The vector field ``d/dt - xi d/dx`` follows
them if ``xi = e_t/e_x`` modulo their polynomial ``e``, so it lifts to the curve without poles. Its Lie
derivative differs from the plain one by ``d(xi f)``, and leaves nothing to reduce at the branch points.
"""

from collections.abc import Iterable
from functools import cached_property

from sage.all import lcm

from ..support.checks import exact_quotient
from ..support.fields import parameter_derivative
from ..support.polynomials import divide_mod
from ..support.types import Constant, Polynomial
from .cohomology import Cohomology, Monomial
from .curve import Curve
from .functions import Form, Function
from .lattices import Matrix, content, divided, dot, hermite_basis, subtract, times
from .probe import Jet, Probe

#: A monomial; or, if the flag is set, ``x^k`` times the ``j``-th of the forms with simple poles.
Key = tuple[Monomial, bool]
Coordinates = dict[Key, Constant]


def class_at(row: list[Jet], jets: tuple[list[Jet], list[Jet]]) -> tuple[Constant, Constant]:
    """Return the values of a combination of forms, and of its derivative less the exact part, from their ``jets``."""
    terms = [(c * form, c.value * exact.by_x) for c, form, exact in zip(row, *jets, strict=True)]
    return sum(term.value for term, _ in terms), sum(term.by_t - exact for term, exact in terms)


class Connection:
    """Differentiates reduced forms with simple poles above the roots of ``poles`` by the parameter of this index."""

    def __init__(self, cohomology: Cohomology, index: int, poles: Polynomial | int = 1) -> None:
        self.cohomology, self.index = cohomology, index
        self.curve: Curve = cohomology.curve
        self.poles: Polynomial = self.curve.ring(poles)
        self._images: dict[Key, tuple[Function, Coordinates]] = {}

    def constant_slope(self, c: Constant) -> Constant:
        """Return the derivative of a constant by the parameter."""
        return parameter_derivative(c, self.index) if c else c

    def slope(self, p: Polynomial) -> Polynomial:
        """Return the derivative of a polynomial by the parameter."""
        return p.parent()([self.constant_slope(c) for c in p])

    @cached_property
    def pairings(self) -> Matrix:
        """The :meth:`Curve.pairings` of the derivative by the parameter."""
        return self.curve.pairings(self.slope)

    @cached_property
    def _field(self) -> tuple[Constant, Polynomial, Matrix]:
        """A constant that clears denominators, and its products with ``xi`` and with the images of the basis."""
        curve, e = self.curve, self.curve.branch_points
        xi = divide_mod(self.slope(e), e.derivative(), e) if self.slope(e) else curve.ring.zero()
        scale = curve.field(lcm([c.denominator() for c in xi]))
        xi *= scale
        rows = [subtract([scale * p for p in a], xi, b) for a, b in zip(self.pairings, curve.slopes, strict=True)]
        return scale, xi, [divided(times(row, curve.dual_basis), e) for row in rows]

    @cached_property
    def _simple(self) -> Matrix:
        """
        A triangular basis for the numerators over :attr:`poles` of the forms whose finite poles are simple.

        These are the integral functions times ``dx / poles``. Above a branch point, other numerators give higher poles.
        """
        curve = self.curve
        is_unramified = content([curve.branch_points], self.poles).is_one()
        return curve.basis if is_unramified else hermite_basis(curve.traces, self.poles, curve.degree)

    def form(self, key: Key) -> Form:
        """Return the form that a key stands for. These forms are reduced, so their classes are independent."""
        (j, k), is_polar = key
        if not is_polar:
            return self.cohomology.monomial((j, k))
        return Form(self.curve, [p.shift(k) % self.poles for p in self._simple[j]], self.poles)

    def coordinates(self, form: Form) -> Coordinates:
        """Return the nonzero coordinates of a reduced form."""
        cofactor = exact_quotient(self.poles, form.denominator)
        whole, polar = map(list, zip(*((p * cofactor).quo_rem(self.poles) for p in form.vector), strict=True))
        for j, row in reversed(list(enumerate(self._simple))):
            if polar[j]:
                polar[j] = exact_quotient(polar[j], row[j])
                polar[:j] = [p % self.poles for p in subtract(polar[:j], polar[j], row[:j])]
        return {
            ((j, int(k)), is_polar): c
            for j, parts in enumerate(zip(whole, polar, strict=True))
            for is_polar, part in zip((False, True), parts, strict=True)
            for k, c in part.monomial_coefficients().items()
        }

    def _image(self, key: Key) -> tuple[Function, Coordinates]:
        if key not in self._images:
            (scale, xi, images), form = self._field, self.form(key)
            a, bottom = form.vector, form.denominator
            moved = self.slope(bottom) * scale - xi * bottom.derivative()
            vector = [
                (self.slope(p) * scale - (xi * p).derivative() - dot(row, a)) * bottom - p * moved
                for p, row in zip(a, images, strict=True)
            ]
            exact, rest = self.cohomology.reduce(Form(self.curve, vector, bottom**2))
            self._images[key] = exact, {k: c / scale for k, c in self.coordinates(rest).items()}
        return self._images[key]

    def derivative(self, key: Key) -> Coordinates:
        """Return the coordinates of the derivative of a form."""
        return self._image(key)[1]

    def exact_part(self, key: Key) -> Function:
        """Return the function whose differential is the derivative of a form, at fixed ``x``, less its class."""
        scale, xi, _ = self._field
        return (self._image(key)[0] + self.form(key).function().scaled(xi)).scaled(~scale)

    def jets(self, probe: Probe, keys: Iterable[Key]) -> tuple[list[Jet], list[Jet]]:
        """Return the jets of some forms, and those of their :meth:`exact_part`, which is not built."""
        scale, xi = probe.constant(self._field[0]), probe.polynomial(self._field[1])
        forms = {key: probe(self.form(key)) for key in keys}
        return [*forms.values()], [(probe(self._image(key)[0]) + form * xi) / scale for key, form in forms.items()]

    def closure(self, keys: Iterable[Key]) -> list[Key]:
        """Return the ``keys`` and all that occur in their repeated derivatives."""
        found = list(keys)
        for key in found:
            found.extend(other for other in self.derivative(key) if other not in found)
        return found
