"""Solutions in the functions of Bessel, Airy and Kummer. ``is_real`` asks for a real basis from real data."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from sage.all import (
    QQ,
    I,
    airy_ai,
    airy_bi,
    bessel_I,
    bessel_J,
    bessel_K,
    bessel_Y,
    exp,
    gamma,
    hypergeometric,
    hypergeometric_M,
    hypergeometric_U,
)

from ...support.types import Expression, RationalFunction
from ..special import Bessel, Whittaker
from .prefactors import Prefactor, oriented_factors, power_product, radical, root_in_field, tidy
from .real_forms import has_imaginary_unit, real_parts

_HALF, _THIRD = QQ((1, 2)), QQ((1, 3))


def is_pole_of_gamma(c: Expression) -> bool:
    """Return whether ``c`` is one of 0, -1, -2, ..., which a lower parameter must not be."""
    return is_whole(c) and c.pyobject() <= 0


def is_whole(c: Expression) -> bool:
    """Return whether ``c`` is visibly an integer."""
    return bool(c.is_numeric() and c.pyobject() in QQ and QQ(c.pyobject()).is_integer())


def bessel_bases(family: Bessel, F: RationalFunction, H: Prefactor, is_real: bool) -> Iterator[list[Expression]]:
    """Yield bases of the functions ``H f(F)``, the best first: with Ai and Bi, with J and Y, or with I and K."""
    writer = H.writer
    unit, powers = oriented_factors(F, writer)
    usual, airy = H.times(powers, _HALF), H.times(powers, _THIRD)
    is_airy = 9 * family.nu_squared == 1 and not any(m % 3 for m in powers.values())
    if is_airy and (any(m % 2 for m in powers.values()) or airy.size() <= usual.size()):
        z = radical(-9 * unit / 4, 3, writer) * power_product(powers, _THIRD, writer)
        yield [airy.written() * f(z) for f in (airy_ai, airy_bi)]
    nu = radical(family.nu_squared, 2, writer)
    is_modified = writer.embedding.sign(unit) < 0
    root = radical(-unit if is_modified else unit, 2, writer) * power_product(powers, _HALF, writer)
    branches_at_start = any(
        m > 1 and m**2 * family.nu_squared == 1 and writer.may_vanish_at_start(q) for q, m in powers.items()
    )
    for z in () if branches_at_start else (root, -root):
        first, second = (
            usual.written() * f(nu, z) for f in ((bessel_I, bessel_K) if is_modified else (bessel_J, bessel_Y))
        )
        if is_real and has_imaginary_unit(nu):  # K is then a multiple of the imaginary part of I
            yield [real_parts(first)[0], second] if is_modified else real_parts(first)
        else:
            yield [first, second]
    if not is_whole(nu):
        # Only these series are analytic at an ordinary point where F vanishes.
        # They are 0F1 in disguise, because Sage crashes when it loads an empty list of parameters.
        w = writer.rational(-F / 4)
        series = [usual.times(powers, e / 2).written() * hypergeometric([1], [1, 1 + e], w) for e in (-nu, nu)]
        yield real_parts(series[0]) if is_real and has_imaginary_unit(nu) else series


def kummer_bases(family: Whittaker, F: RationalFunction, H: Prefactor, is_real: bool) -> Iterator[list[Expression]]:
    """Yield bases of the functions ``H f(F)``, with M and U or with M twice. The equation is irreducible."""
    for sign in (1, -1):
        yield from _kummer_bases(family, F, H, is_real, sign)


def _kummer_bases(
    family: Whittaker, F: RationalFunction, H: Prefactor, is_real: bool, direction: int
) -> Iterator[list[Expression]]:
    writer = H.writer
    unit, powers = oriented_factors(F, writer)
    square = unit**2 / family.kappa_squared
    scale, exact = direction * radical(square, 2, writer), root_in_field(square, 2, writer)
    exact = exact and direction * exact
    z, kappa = scale * power_product(powers, 1, writer), writer.constant(unit) / scale

    def data(mu: Expression, sign: int) -> tuple[Prefactor, Expression, Expression]:
        """Return ``G, a, b`` such that ``G`` times a solution of Kummer's equation in ``sign z`` is a solution."""
        G = H.times(powers, _HALF + mu)
        G = (
            replace(G, other=G.other * exp(-sign * z / 2))
            if exact is None
            else G.times_exp(-sign * exact * F / unit / 2)
        )
        return G, tidy(_HALF + mu - sign * kappa), tidy(1 + 2 * mu)

    def regular(mu: Expression, sign: int) -> Expression:
        G, a, b = data(mu, sign)
        return G.written() * hypergeometric_M(a, b, sign * z)

    root = radical(family.mu_squared, 2, writer)
    choices = [(mu, sign) for mu, sign in product((root, -root), (1, -1)) if not is_pole_of_gamma(1 + 2 * mu)]
    mu, sign = min(choices, key=lambda choice: data(*choice)[0].size())
    if is_real and has_imaginary_unit(mu):
        yield real_parts(regular(mu, sign))
        return
    # U is not analytic where z has a multiple zero, and not real where z is imaginary.
    oscillates = is_real and has_imaginary_unit(scale)
    if is_whole(2 * mu) or not oscillates and all(abs(m) == 1 for m in powers.values()):
        G, a, b = data(mu, 1)
        irregular = G.written() * hypergeometric_U(a, b, z)
        # With this constant the imaginary part is a multiple of the regular solution, so the real part never is.
        yield [regular(mu, sign), real_parts(I ** (b + 1) * gamma(a) * irregular)[0] if oscillates else irregular]
    if not is_whole(2 * mu):
        yield [regular(mu, sign), regular(-mu, sign)]
