"""The series ``f_t(y)`` of Landweber and Stong, from its expression as a quotient of theta functions."""

from math import isqrt
from typing import Any

from sage.all import ZZ, PolynomialRing, PowerSeriesRing, divisors

from ..spectral.samples import Sample, confirm_at_a_sample
from ..support.checks import exact_quotient
from ..support.errors import integer_argument
from ..support.progress import progress
from ..support.types import Polynomial


def _nome(terms: int) -> Polynomial:
    """Return ``q`` as a polynomial in ``t``, which is minus the sum of ``d q^d / (1 - q^d)`` over odd ``d``."""
    t = [0] * terms
    for d in range(1, terms, 2):
        for k in range(d, terms, d):
            t[k] -= d
    return PolynomialRing(ZZ, "t")(t).revert_series(terms)


def _thetas(terms: int) -> tuple[list[Polynomial], list[Polynomial]]:
    """
    Return two theta series as lists of coefficients of ``y = w - 2 + 1/w``, each a polynomial in ``t``.

    They are the sums of ``(-1)^n q^(n^2) (w^n + w^-n)``, halved at 0, and of ``(-1)^n q^(n^2 + n) (w^n + ... + w^-n)``.
    By Jacobi's triple product they are, up to factors free of ``y``, the numerator and the denominator of ``f``.
    """
    q, last = _nome(terms), isqrt(terms - 1)
    one = q.parent().one()
    top, bottom = ([one] + [0 * one] * last for _ in range(2))
    power = oblong = one
    for n in range(1, last + 1):
        power = power.multiplication_trunc(q, terms)
        square = -oblong.multiplication_trunc(power, terms)
        oblong = square.multiplication_trunc(power, terms)
        for k in range(n + 1):
            top[k] += exact_quotient(2 * n * ZZ(n + k).binomial(2 * k), n + k) * square
            bottom[k] += exact_quotient((2 * n + 1) * ZZ(n + k).binomial(2 * k), 2 * k + 1) * oblong
    return top, bottom


def _monic(series: list[Polynomial], terms: int) -> list[Polynomial]:
    inverse = series[0].inverse_series_trunc(terms)
    return [c.multiplication_trunc(inverse, terms) for c in series]


def _is_the_product(sample: Sample, f: list[Polynomial]) -> bool:
    """Return whether the series has, in ``q`` and for one ``y``, the logarithmic derivative of the product."""
    terms, y, q = len(f), sample.random(), sample.ring.gen()

    def rate(g: Polynomial) -> Polynomial:
        return (q * g.derivative()).multiplication_trunc(g.inverse_series_trunc(terms), terms)

    t = sample.ring([0, *(-sum(d for d in divisors(n) if d % 2) for n in range(1, terms))])
    in_q = sample.ring([sample.residues(c(y.lift())) for c in f]).compose_mod(t, q**terms)
    first = rate((1 - q) ** 2 - y * q) - rate((1 - q) ** 2)  # that of 1 - y u_1, which gives those of all factors
    total = [0, *(sum((k if k % 2 else -k) * first[n // k] for k in divisors(n)) for n in range(1, terms))]
    return bool(in_q[0] == 1 and rate(in_q) == sample.ring(total))


def landweber_stong_series(terms: int) -> Any:
    r"""
    Return the series `f_t(y)` of Landweber and Stong up to ``O(t^terms)``, with coefficients in `\ZZ[y]`.

    It is the product over `n \ge 1` of `(1 - y u_{2n-1})/(1 - y u_{2n})`, where `u_k = q^k/(1 - q^k)^2` and
    `t = -\sum d q^d/(1 - q^d)` over all odd `d \ge 1`. With `y = 4 \sinh^2(x/2)`, the function `2 \sinh(x/2)/f_t(y)`
    is the `h` of the :func:`elliptic_genus` with `\delta = -1/8 + 3t` and `\epsilon = \theta_2^4 \theta_3^4/16`.

    EXAMPLES::

        sage: from sage_halphen import landweber_stong_series
        sage: landweber_stong_series(6)
        1 + y*t + y^2*t^3 + 3*y^2*t^4 + (y^3 + 2*y^2)*t^5 + O(t^6)
    """
    terms = integer_argument(terms, "terms", 1)
    size = max(terms, 2)
    top, bottom = (_monic(series, size) for series in _thetas(size))
    columns = [top[0]]
    for k in progress(range(1, size // 2 + 1), "powers of y", size // 2):
        column = top[k] if k < len(top) else 0 * top[0]
        for j in range(1, min(k + 1, len(bottom))):
            # Known powers of t are left out of the product.
            low, high = j * (j + 1), max(2 * (k - j) - 1, 0)
            if (left := size - low - high) > 0:
                column -= (bottom[j] >> low).multiplication_trunc(columns[k - j] >> high, left) << (low + high)
        columns.append(column)
    ring = PolynomialRing(ZZ, "y")
    f = [ring([column[n] for column in columns]) for n in range(terms)]
    confirm_at_a_sample(ZZ, lambda sample: _is_the_product(sample, f), "the series is the infinite product")
    return PowerSeriesRing(ring, "t")(f, terms)
