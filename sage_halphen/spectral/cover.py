"""
The equation of ``k`` over the torus, without elimination.

``K = k + zeta(alpha)`` has its only pole at the infinite point of the curve. So the characteristic
polynomial of ``k``, written in ``K``, has at most a simple pole in ``alpha``. The polynomials ``Q_n`` with

    sum(Q_n s^n/n!) = exp(K s) sigma(alpha - s)/sigma(alpha)

are a basis of those with this property and with elliptic coefficients as polynomials in ``k``. At the
infinite point ``Q_n`` has a pole of order exactly ``n``, if ``n`` is below the degree of the covering. So
the series there give the constants of the combination one by one.
"""

from sage.all import ZZ

from ..support.checks import confirm
from ..support.progress import progress
from ..support.types import Constant, Polynomial
from .floquet import SPARE_TERMS, Floquet
from .functions import EllipticFunction


def _basis_at_infinity(floquet: Floquet) -> list[Polynomial]:
    """Return the series of the ``Q_n``, by ``Q_(n+1) = k Q_n - Q_n' + n K' Q_(n-1)``, with primes in ``alpha``."""
    at, _, d_alpha, d_momentum, k = floquet.series(floquet.degree + 1 + SPARE_TERMS)
    inverse, basis = at.inverse(d_alpha), [at.ring.zero(), at.ring.one()]
    for n in progress(range(floquet.degree), "series of the covering", floquet.degree):
        before, last = basis[-2:]
        rest = n * (at.times(d_momentum, before) + last) - last.derivative().shift(1)
        basis.append(at.times(k, last) + at.times(inverse, rest))
    return basis[1:]


def _combination(floquet: Floquet) -> list[Constant]:
    """Return the ``c_n``, of which the last is 1, with ``sum(c_n Q_n) = 0`` on the curve."""
    *basis, rest = _basis_at_infinity(floquet)
    found = [rest.base_ring().one()]
    for place, series in enumerate(reversed(basis), 1):
        found.append(rest.base_ring()(-rest[place] / series[0]))
        rest += (found[-1] * series.truncate(len(basis) + 1 + SPARE_TERMS - place)).shift(place)
    confirm(not rest, "the equation of the covering vanishes on the curve")
    return found[::-1]


def cover_coefficients(floquet: Floquet) -> list[EllipticFunction]:
    """Return the coefficients of the powers of ``k``."""
    field, degree = floquet.field, floquet.degree
    c = [field(value) for value in _combination(floquet)]
    # The values of the Q_n at k = 0.
    wp, E = field(field.wp), [field.one(), field.zero()]
    for n in range(1, degree):
        E.append(-E[n].derivative() - n * wp * E[n - 1])
    return [
        field.sum(c[n] * ZZ(n).binomial(i) * E[n - i] for n in range(i, degree + 1) if c[n])
        for i in progress(range(degree + 1), "covering", degree + 1)
    ]
