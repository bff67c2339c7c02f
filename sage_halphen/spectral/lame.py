"""
The spectral curve of Lamé's operator and its map to the torus, without elimination.

Hermite's polynomial ``F``, the product of the two eigenfunctions, gives the curve ``mu^2 = R``. If
``F`` is ``a + b wp(x)`` up to a derivative in ``x``, then ``alpha' = b/(2 mu)`` and
``(k + zeta(alpha))' = a/(2 mu)``, with primes in ``lam``. These fix ``wp(alpha)`` and ``k`` as series
in ``1/lam``. The denominator ``Q`` of ``wp(alpha)`` has ``Q'/Q = -b k/mu``. It is ``E T^2``, where the
roots of ``E`` are the band edges with an elliptic eigenfunction, so the series are needed only as
far as the degree of ``T``. All the rest is polynomial arithmetic, and every step is exact.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from math import prod
from operator import mul
from typing import Any

from sage.all import QQ, PolynomialRing

from ..support.checks import confirm
from ..support.progress import progress
from ..support.types import Constant, Polynomial
from .weights import GivenInvariants

Quotient = tuple[Polynomial, Polynomial]


def species_recurrence(n: int, factor: Polynomial, cubic: Polynomial, lam: Polynomial) -> list[Polynomial]:
    """
    Return ``[C, p_0, ..., p_m]`` for the eigenfunctions ``sqrt(factor(wp)) * sum(p_j wp^j)``.

    The monic ``factor`` divides ``cubic``. The ``p_j`` are polynomials in ``lam``, and ``C`` is the monic
    polynomial of the eigenvalues.
    """
    z, rest, degree = cubic.parent().gen(), _divide(cubic, factor), (n - factor.degree()) // 2
    first = cubic.derivative() * QQ((1, 2)) + rest * factor.derivative()
    zeroth = (2 * rest * factor.derivative(2) + rest.derivative() * factor.derivative()) * QQ((1, 4)) - n * (n + 1) * z

    def entry(j: int, i: int) -> Constant:
        """Return the coefficient of ``z^i`` in the image of ``z^j``."""
        return j * (j - 1) * cubic[i - j + 2] + j * first[i - j + 1] + zeroth[i - j]

    pivots = [QQ(entry(m, m + 1)) for m in range(degree)]
    p = {degree: lam.parent().one()}
    for m in reversed(range(-1, degree)):
        p[m] = lam * p[m + 1] - sum(entry(j, m + 1) * p[j] for j in range(m + 1, min(m + 3, degree) + 1))
        p[m] *= ~pivots[m] if m >= 0 else QQ.prod(pivots)
    return [p[m] for m in range(-1, degree + 1)]


def hermite_polynomial(n: int, g2: Constant, g3: Constant, one: Any, times_lam: Callable[[Any], Any]) -> list[Any]:
    """Return the coefficients of ``F`` in ``wp(x)``, followed by three zeros, in the ring of ``one``."""
    scalar, c = g2.parent(), [0 * one] * (n + 4)
    pivots = [QQ((2 * r + 1) * (r - n) * (r + n + 1)) / (2 * r + 2) for r in range(n)]
    c[n] = one * scalar(prod(pivots))
    for r in progress(reversed(range(n)), "Hermite's polynomial", n):
        lower = c[r + 2] * (g2 * ((r + 2) * (2 * r + 3)) / 8) + c[r + 3] * (g3 * ((r + 2) * (r + 3)) / 4)
        c[r] = (times_lam(c[r + 1]) + lower) * scalar(~pivots[r])
    return c


def _expand(p: Polynomial, monic: Polynomial, terms: int) -> list[Constant]:
    """Return the first coefficients of ``p/monic`` at infinity."""
    lower = monic.list()[-2::-1]
    series: list[Constant] = []
    for j in range(terms):
        series.append(p[p.degree() - j] - sum(map(mul, lower, reversed(series)), p.base_ring().zero()))
    return series


def _divide(p: Polynomial, monic: Polynomial) -> Polynomial:
    """Return a quotient that is exact unless the series before it were wrong."""
    series, length = _expand(p, monic, p.degree() + 1), max(p.degree() - monic.degree() + 1, 0)
    confirm(not any(series[length:]), "a division is exact")
    return p.parent()(series[:length][::-1])


class Lame:
    """The polynomials in ``lam`` that belong to ``D^2 - n(n+1) wp``."""

    def __init__(self, n: int, invariants: GivenInvariants) -> None:
        self.n, self.degree, self.invariants = n, n * (n + 1) // 2, invariants
        self._zero = invariants.scalars.zero()

    @cached_property
    def _hermite(self) -> list[Polynomial]:
        invariants = self.invariants
        return hermite_polynomial(self.n, invariants.g2, invariants.g3, invariants.ring.one(), lambda p: p.shift(1))

    @cached_property
    def curve(self) -> Polynomial:
        """The polynomial ``R``."""
        c, g2, g3, times = self._hermite, self.invariants.g2, self.invariants.g3, self.invariants.multiply
        return times(c[0], c[0].shift(1) + c[1] * (g2 / 4) + c[2] * g3) - times(c[1], c[1]) * (g3 / 4)

    @cached_property
    def _reduced(self) -> Quotient:
        """The monic polynomials ``a`` and ``beta = -b/degree``."""
        c, g2, g3 = list(self._hermite), self.invariants.g2, self.invariants.g3
        for m in reversed(range(self.n - 1)):
            c[m] += c[m + 2] * (g2 * QQ((2 * m + 1, 8 * m + 12)))
            c[m - 1] += c[m + 2] * (g3 * QQ((m, 4 * m + 6)))
        return c[0], c[1] * QQ((-1, self.degree))

    @cached_property
    def _edges(self) -> Polynomial:
        """The polynomial ``E``."""
        invariants = self.invariants
        cubic = PolynomialRing(invariants.scalars, "z")([-invariants.g3, -invariants.g2, 0, 4])
        factor = cubic * QQ((1, 4)) if self.n % 2 else cubic.parent().one()
        return species_recurrence(self.n, factor, cubic, invariants.ring.gen())[0]

    def _tail(self, fixed: Iterable[Constant], known: Sequence[Constant]) -> Constant:
        """Return the sum of ``fixed[i] * known[-1 - i]``."""
        return sum(map(mul, fixed, reversed(known)), self._zero)

    def _derived_tail(self, known: Sequence[Constant], offset: int) -> Constant:
        """Return the part of the next coefficient of ``2 R y' + R' y`` that the known terms of ``y`` give."""
        return self._tail((c * (offset + i) for i, c in enumerate(self._curve_terms, 1)), known)

    @cached_property
    def _curve_terms(self) -> list[Constant]:
        return self.curve.list()[-2::-1]

    def _wp_series(self, terms: int) -> list[Constant]:
        """Return the series of ``X = degree^2 wp(alpha)`` from ``lam`` down, by ``d^2 wp = 6 wp^2 - g2/2``."""
        beta = self._reduced[1].list()[-2::-1]
        g2, g3 = self.invariants.g2 * self.degree**4, self.invariants.g3 * self.degree**6
        one = self._zero + 1
        # Beside X, the series of -2 X'/beta and of 6 X^2 - g2/2.
        x, slope, second = [one], [-2 * one], [6 * one]
        for j in progress(range(1, terms), "series of wp(alpha)", terms):
            square = 2 * self._tail(x[1 : (j + 1) // 2], x) + (0 if j % 2 else x[j // 2] ** 2)
            u, w = self._tail(beta, slope), 6 * square - (g2 / 2 if j == 2 else 0)
            if j == 3:  # the free term, which the cubic fixes
                new = (4 * self._curve_terms[2] + 4 * u + g3) / 28
            else:
                rest = (2 * j - 3) * u + self._derived_tail(slope, 3 - 2 * j) + w + self._tail(beta, second)
                new = rest / (2 * (2 * j + 1) * (j - 3))
            x.append(new)
            slope.append(2 * (j - 1) * new - u)
            second.append(12 * new + w)
        return x

    def _k_series(self, terms: int) -> list[Constant]:
        """Return the series of ``degree * k/mu`` from ``lam^-n`` down."""
        a, beta = self._reduced
        x, descending = self._wp_series(terms), beta.list()[::-1]
        k: list[Constant] = []
        for j in range(terms):
            source = a[self.n - j] * self.degree - self._tail(descending, x[: j + 1])
            k.append((source - self._derived_tail(k, 1 - 2 * j)) / (1 - 2 * j))
        return k

    @cached_property
    def _twisted(self) -> Polynomial:
        """The polynomial ``T``, from ``2 T'/T = -b k/mu - E'/E``."""
        E, beta = self._edges, self._reduced[1].list()[::-1]
        terms = (self.degree - 1 - E.degree()) // 2 + 1
        k, logarithmic = self._k_series(terms), _expand(E.derivative(), E, terms)
        rate = [self._tail(beta, k[: j + 1]) - logarithmic[j] for j in range(1, terms)]
        T = [self._zero + 1]
        for j in progress(range(1, terms), "poles of wp(alpha)", terms):
            T.append(self._tail(rate, T) / (-2 * j))
        return self.invariants.ring(T[::-1])

    @cached_property
    def k(self) -> Quotient:
        """The numerator and the denominator of ``k/mu``."""
        E, T, times = self._edges, self._twisted, self.invariants.multiply
        U = _divide(times(E.derivative(), T) + times(2 * E, T.derivative()), self._reduced[1])
        return U * QQ((1, self.degree)), times(E, T)

    @cached_property
    def wp(self) -> Quotient:
        """The numerator and the denominator of ``wp(alpha) = (2 R (k/mu)' + R' k/mu - a)/b``."""
        (a, beta), (U, ET), times = self._reduced, self.k, self.invariants.multiply
        E, T, R = self._edges, self._twisted, self.curve
        short = times(R.derivative() - 2 * times(_divide(R, E), E.derivative()), U)
        long = times(a, ET) - short - times(2 * R, U.derivative())
        top = times(long, T) + times(times(2 * R, U), T.derivative())
        return _divide(top, beta) * QQ((1, self.degree)), times(ET, T)

    @cached_property
    def wpp(self) -> Quotient:
        """The numerator and the denominator of ``wp'(alpha)/mu = 2 wp(alpha)'/b``."""
        (N, Q), (U, ET), times = self.wp, self.k, self.invariants.multiply
        slope = _divide(times(N.derivative(), ET), self._reduced[1])
        return 2 * times(N, U) - slope * QQ((2, self.degree)), times(Q, ET)
