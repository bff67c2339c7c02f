"""
The functions ``wp(alpha)``, ``wp'(alpha)`` and ``k`` on the spectral curve ``f = 0`` of any operator.

The derivative in ``lam`` of ``psi'/psi`` is, up to a derivative in ``x``, the corner entry of the
projection onto ``psi``. Write it as ``(a + b wp(x))/f_mu``. Then ``alpha' = b/f_mu`` and
``(k + zeta(alpha))' = a/f_mu``, which give ``k`` as a series in ``t = lam^(-1/r)``. The trace of
``k d(alpha)`` is ``-dQ/Q``, for the polynomial ``Q`` whose roots lie under the poles of ``k``. So
``k Q f_mu`` is a polynomial in ``lam`` and ``mu`` of known degree, and the series determines it.
Differentiation gives the other two functions.
"""

from typing import Any

from sage.all import QQ, PolynomialRing

from ..support.checks import confirm
from ..support.progress import progress
from ..support.types import Constant, Polynomial
from .functions import EllipticFunction, convolution, logarithmic_derivative_parts, wp_series
from .integration import modulo_derivatives
from .minors import determinant
from .partner import Partner
from .quotients import CurveFunction, CurveFunctions, by_degree, transfer

#: So many terms of the series are computed beyond those that are needed, as a check.
SPARE_TERMS = 4


class _Infinity:
    """Series at the infinite point of the curve. A function with a pole of order ``w`` is multiplied by ``t^w``."""

    def __init__(self, partner: Partner, terms: int, has_denominators: bool) -> None:
        self.field, self.terms = partner.field, terms
        self.r, self.m = int(partner.L.degree()), partner.order
        self.scalars = self.field.public_ring(()) if self.field.parameters else self.field.numbers
        if has_denominators:
            self.scalars = self.field
        self.ring = PolynomialRing(self.scalars, "t")
        self.mu_powers = self._powers(self._solve(self._rows(partner.curve, self.r * self.m)), terms)

    def scalar(self, top: Polynomial, bottom: Polynomial) -> Constant:
        """Return a quotient of polynomials in the parameters as a coefficient of a series."""
        if not self.field.parameters:
            return top.constant_coefficient()
        return self.field.quotient_of(top, bottom) if self.scalars is self.field else transfer(top, self.scalars)

    def _rows(self, f: EllipticFunction, weight: int) -> list[Polynomial]:
        """Return the series that multiply the powers of ``mu`` in a polynomial."""
        rows = []
        for j, row in enumerate(by_degree(f.top, self.field.mu)):
            terms = enumerate(by_degree(row, self.field.lam))
            rows.append(self.ring({weight - self.r * i - self.m * j: self.scalar(c, f.bottom) for i, c in terms if c}))
        return rows

    def _powers(self, mu: Polynomial, terms: int) -> list[Polynomial]:
        powers = [self.ring.one(), mu]
        while len(powers) <= self.r:
            powers.append(self.times(powers[-1], mu, terms))
        return powers

    def _combine(self, rows: list[Polynomial], powers: list[Polynomial], terms: int) -> Polynomial:
        return self.ring.sum(self.times(row, power, terms) for row, power in zip(rows, powers, strict=False))

    def _solve(self, rows: list[Polynomial]) -> Polynomial:
        """Return the series of ``mu``, by Newton's method."""
        mu, known, slopes = self.ring.one(), 1, [j * row for j, row in enumerate(rows)][1:]
        while known < self.terms:
            terms = min(2 * known, self.terms)
            powers = self._powers(mu, terms)
            inverse = self.inverse(self._combine(slopes, powers, known), known)
            mu, known = mu - self.times(self._combine(rows, powers, terms), inverse, terms), terms
        return mu

    def expand(self, f: EllipticFunction, weight: int) -> Polynomial:
        """Return the series of a polynomial in ``lam`` and ``mu``."""
        return self._combine(self._rows(f, weight), self.mu_powers, self.terms)

    def times(self, first: Polynomial, second: Polynomial, terms: int | None = None) -> Polynomial:
        """Return the product of two series."""
        terms = terms or self.terms
        if not self.field.parameters:
            return first.multiplication_trunc(second, terms)
        # Karatsuba's sums would mix coefficients of different weights, and fill in the many zeros.
        product, right = [self.scalars.zero()] * terms, [(j, d) for j, d in enumerate(second) if d]
        for i, c in enumerate(first):
            for j, d in right if c else ():
                if i + j >= terms:
                    break
                product[i + j] += c * d
        return self.ring(product)

    def inverse(self, series: Polynomial, terms: int | None = None) -> Polynomial:
        """Return the reciprocal of a series that starts with a number."""
        if not self.field.parameters:
            return series.inverse_series_trunc(terms or self.terms)
        found, rest = [self.scalars(~series[0])], series.list()[1:]
        while len(found) < (terms or self.terms):
            found.append(-found[0] * convolution(rest, found, self.scalars.zero()))
        return self.ring(found)

    def zeta(self, alpha: Polynomial) -> Polynomial:
        """Return ``t zeta(t alpha)``."""
        g2, g3 = (self.scalar(g.top, g.bottom) for g in self.field.invariants)
        c = wp_series(None, g2, g3, self.terms)
        square, total = self.times(alpha, alpha), self.ring.zero()
        for j in progress(reversed(range(0, self.terms, 2)), "series of zeta(alpha)", self.terms // 2 + 1):
            total = self.times(total, square, max(self.terms - j - 2, 1)).shift(2) + c[j] * QQ((1, 1 - j))
        return self.times(total, self.inverse(alpha))

    def recognise(self, series: Polynomial, weight: int) -> EllipticFunction:
        """Return the polynomial in ``lam`` and ``mu`` with this series; its monomials have distinct poles."""
        field, total = self.field, self.field.zero()
        while series:
            place = series.valuation()
            j = (weight - place) * pow(self.m, -1, self.r) % self.r
            i = (weight - place - self.m * j) // self.r
            confirm(i >= 0, "a series at the infinite point of the curve is that of a polynomial")
            total += field(series[place]) * field(field.lam**i * field.mu**j)
            series -= (series[place] * self.mu_powers[j].truncate(self.terms - place)).shift(place)
        return total


def covering_degree(L: Any) -> int:
    """Return the degree of the map to the torus, for a monic operator without a term in ``D^(r-1)``."""
    strength = modulo_derivatives(L[L.degree() - 2])[1]
    return int(-strength.top.constant_coefficient() / L.degree())


class Floquet:
    """The map to the torus, for a monic operator with poles and no term in ``D^(r-1)``."""

    def __init__(self, partner: Partner) -> None:
        self.partner, self.field, self.r = partner, partner.field, int(partner.L.degree())
        self.degree, self._slope_weight = covering_degree(partner.L), (self.r - 1) * partner.order
        corner = (-1) ** (self.r - 1) * determinant([row[1:] for row in partner.matrix[:-1]], self.field.one())
        self.a, self.b = modulo_derivatives(corner)
        self.slope = self.field.quotient_of(partner.curve.top.derivative(self.field.mu), partner.curve.bottom)

    def series(self, terms: int) -> tuple[_Infinity, Polynomial, Polynomial, Polynomial, Polynomial]:
        """Return the series of ``f_mu``, of the derivatives in ``t`` of ``alpha`` and ``k + zeta(alpha)``, and of k."""
        functions = self.partner.curve, self.a, self.b, *self.field.invariants
        at = _Infinity(self.partner, terms, has_denominators=not all(f.bottom.is_one() for f in functions))
        slope = at.expand(self.slope, self._slope_weight)
        factor = -self.r * at.inverse(slope)
        d_alpha = at.times(at.expand(self.b, self._slope_weight - self.r - 1), factor)
        d_momentum = at.times(at.expand(self.a, self._slope_weight - self.r + 1), factor)
        alpha = at.ring([c * QQ((1, j + 1)) for j, c in enumerate(d_alpha)])
        momentum = at.ring([c * QQ((1, j - 1)) if j != 1 else 0 for j, c in enumerate(d_momentum)])
        return at, slope, d_alpha, d_momentum, momentum - at.zeta(alpha)

    def _k_times_slope(self) -> tuple[EllipticFunction, EllipticFunction]:
        """Return the polynomials ``k Q f_mu`` and ``Q``."""
        r, degree = self.r, self.degree
        weight = 1 + r * (degree - 1) + self._slope_weight
        at, slope, d_alpha, _, k = self.series(weight + 1 + SPARE_TERMS)
        trace, Q = at.times(k, d_alpha).padded_list(at.terms)[r::r], [at.scalars.one()]
        for j in range(1, degree):
            Q.append(convolution(trace, Q, at.scalars.zero()) * QQ((-1, j)))
        Q_series = at.ring({r * j: c for j, c in enumerate(Q)})
        return at.recognise(at.times(at.times(k, Q_series), slope), weight), at.recognise(Q_series, r * (degree - 1))

    def functions(self) -> tuple[tuple[CurveFunction, CurveFunction], CurveFunction]:
        """Return the point ``alpha`` and ``k``."""
        field, f = self.field, self.partner.curve
        f_lam, f_mu = f.top.derivative(field.lam), f.top.derivative(field.mu)
        top, Q = self._k_times_slope()
        curve = CurveFunctions(f.top, field.mu)

        def derive(g: CurveFunction) -> CurveFunction:
            """Return ``f_mu`` times the derivative in ``lam`` along the curve."""
            along = f_mu * g.top.derivative(field.lam) - f_lam * g.top.derivative(field.mu)
            radical, rate = logarithmic_derivative_parts(g.bottom, field.lam)
            return curve.quotient_of(along * radical - f_mu * g.top * rate, g.bottom * radical * f.bottom)

        k, inverse = curve(top) / curve(Q) / curve(self.slope), ~curve(self.b)
        wp = (derive(k) - curve(self.a)) * inverse
        return (wp, derive(wp) * inverse), k
