"""
The coefficients of the ansatz at one point of the curve, in ball arithmetic.

The ansatz is known to hold an eigenfunction. Its coefficients satisfy the equations that the Taylor
series of ``(L - lam) psi`` gives at a regular point, and those of the common right factor of ``L - lam``
and ``M - mu``. Once the balls prove that these have corank one, their kernel encloses the coefficients.
This works alike where the symbolic coefficients all vanish, and where ``alpha`` is a pole of the
operator or a lattice point.
"""

from collections.abc import Iterable
from functools import cached_property
from math import factorial

from ..support.checks import confirm
from ..support.fields import polynomials, terms_of
from ..support.types import Constant, Polynomial
from .functions import phi_series
from .lattice import Weierstrass, finite
from .places import Image, number_ball
from .quotients import CurveFunction
from .spectrum import Spectrum


def _kernel(rows: list[list[Constant]], one: Constant) -> list[Constant]:
    """Return a vector of the kernel of a singular matrix, by elimination with full pivoting."""
    free, steps = list(range(len(rows[0]))), []
    while len(free) > 1:
        _, i, j = max((finite(row[j]).below_abs().mid(), i, j) for i, row in enumerate(rows) for j in free)
        pivot = rows.pop(i)
        pivot = [finite(c / pivot[j]) for c in pivot]
        rows = [[c - row[j] * d for c, d in zip(row, pivot, strict=True)] for row in rows]
        free.remove(j)
        steps.append((j, pivot))
    confirm(all(row[free[0]].contains_zero() for row in rows), "the ansatz solves the equation")
    vector = {free[0]: one}
    for j, pivot in reversed(steps):
        vector[j] = -sum(pivot[i] * c for i, c in vector.items())
    return [vector[j] for j in range(len(vector))]


class Solution:
    """An eigenfunction at one precision."""

    def __init__(self, spectrum: Spectrum, functions: Weierstrass, image: Image) -> None:
        self.spectrum, self.functions, self.image = spectrum, functions, image
        self.balls, self.ring = functions.balls, polynomials(functions.balls)
        self.alpha = self.balls.zero() if image.wp is None else functions.logarithm(image.wp, image.wpp)
        self._zeta = self.balls.zero() if image.wp is None else functions.zeta(self.alpha)

    def multipliers(self) -> list[Constant]:
        """Return the factors for the two periods."""
        k, zeta, periods, x = self.image.k, self.functions.zeta, self.functions.periods, self.functions.generic_point()
        exponents = [p * self._zeta - 2 * zeta(p / 2) * self.alpha for p in periods]
        if self.image.wp is not None:
            pairs = ((self._phi(x + p), self._phi(x) * z.exp()) for p, z in zip(periods, exponents, strict=True))
            confirm(all(a.overlaps(b) for a, b in pairs), "a period multiplies the function by its multiplier")
        return [(p * k + z).exp() for p, z in zip(periods, exponents, strict=True)]

    @cached_property
    def _poles(self) -> list[tuple[Constant, int]]:
        return [
            (self.balls.zero() if point is None else self.functions.logarithm(*map(self.balls, point)), order)
            for point, order in self.spectrum.numerical_poles
            if order
        ]

    def _phi(self, x: Constant) -> Constant:
        sigma = self.functions.sigma
        return sigma(self.alpha - x) * (self._zeta * x).exp() / (sigma(self.alpha) * sigma(x))

    def _simple_pole(self, x: Constant, terms: int) -> Polynomial:
        """Return the Taylor series of ``Phi``, or of ``zeta`` if ``alpha`` is a lattice point."""
        functions = self.functions
        w = functions.wp(x, terms + 1)
        if self.image.wp is None:
            return functions.zeta(x) - self.ring(w).integral()
        # Through the addition theorem, the derivative is regular at the zero of Phi too.
        s, value = functions.generic_point(), self._phi(x)
        rate = self._zeta - functions.zeta(self.alpha - s) - functions.zeta(s)
        slope = rate * value + (functions.wp(s, 1)[0] - w[0]) * self._phi(x + s) / self._phi(s)
        return self.ring(phi_series(value, slope, w, self.image.wp))

    def _basis(self, x: Constant, terms: int) -> list[Polynomial]:
        """Return the Taylor series of the terms of the ansatz over ``exp(k x)``, from the highest derivatives down."""
        k, basis, first = self.image.k, [], None
        for position, order in self._poles:
            derivatives = [self._simple_pole(x - position, terms + order)]
            while len(derivatives) < order:
                derivatives.append(derivatives[-1].derivative())
            if self.image.wp is None:  # only differences of zeta are elliptic, and the constant is too
                derivatives[0], first = (
                    (self.ring.one(), derivatives[0]) if first is None else (derivatives[0] - first, first)
                )
            basis += derivatives[::-1]
        exponential = self.ring([k**i / factorial(i) for i in range(terms)])
        return [exponential.multiplication_trunc(f, terms) for f in basis]

    def _elliptic(self, terms: Iterable[tuple[int, int, Constant]], wp: Polynomial) -> Polynomial:
        """Return the series of the sum of the ``c wpp^a wp^b``, given the ``(a, b, c)`` and the series of ``wp``."""
        powers, parts, length = [self.ring.one()], [self.ring.zero(), self.ring.zero()], wp.degree()
        for a, b, c in terms:
            while len(powers) <= b:
                powers.append(powers[-1].multiplication_trunc(wp, length))
            parts[a] += powers[b] * c
        return parts[0] + parts[1].multiplication_trunc(wp.derivative(), length)

    def _coefficient(self, f: CurveFunction, wp: Polynomial) -> Polynomial:
        embedding = self.spectrum.field.constants.embedding
        top, bottom = (
            self._elliptic(((e[0], e[-1], number_ball(c, embedding, self.balls)) for e, c in terms_of(p)), wp)
            for p in (f.top, f.bottom)
        )
        return top * bottom.inverse_series_trunc(wp.degree())

    @cached_property
    def kernel(self) -> list[Constant]:
        """The coefficients of the basis, up to a factor."""
        spectrum, x, r = self.spectrum, self.functions.generic_point(), self.spectrum.r
        # A function with these multipliers has as many zeros as poles.
        terms = sum(pole.order + r for pole in spectrum.numerical_poles) + 1
        basis, wp, rows = self._basis(x, terms + r), self.ring(self.functions.wp(x, terms + 1)), []
        equation = [self._coefficient(c, wp) for c in spectrum.L.list()]
        equation[0] -= self.image.lam
        factor = self.image.factor.items()
        first_order = [self._elliptic(((a, b, c) for (j, a, b), c in factor if j == i), wp) for i in (0, 1)]
        for operator, count in ((equation, terms), (first_order, r - 1)):
            images = [
                self.ring.sum(c.multiplication_trunc(f.derivative(i), count) for i, c in enumerate(operator))
                for f in basis
            ]
            rows += [[f[i] for f in images] for i in range(count)]
        return _kernel(rows, self.balls.one())

    def series(self, x: Constant, terms: int, unit: int) -> Polynomial:
        """Return the Taylor series at ``x`` of the eigenfunction whose coefficient at the place ``unit`` is 1."""
        scale = finite((self.image.k * x).exp() / self.kernel[unit])
        return sum(f * (c * scale) for c, f in zip(self.kernel, self._basis(x, terms), strict=True))
