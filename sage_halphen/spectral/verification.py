"""
Checks of commuting operators, spectral curves and Hermite's form, at a sample modulo a prime.

The algorithms work with whole elliptic functions, and with series at the poles and at ``lam = infinity``. The checks
take Taylor series at a regular point, for a finite ``lam``.
"""

from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from sage.all import gcd, matrix, pari

from ..support.types import Constant, OrePolynomial, Polynomial
from .functions import EllipticFunction, Point
from .lame import hermite_polynomial
from .quotients import by_degree, common_bottom
from .samples import Germs, Sample, applied

if TYPE_CHECKING:
    from .spectrum import Spectrum

#: The values of ``lam``, ``wp``, ``wpp``, ``k``, and perhaps of ``mu``, at a point of the spectral curve.
Values = dict[str, Constant]

#: The number of conditions, beyond those that could be met by chance, on a linear relation among series.
_SPARE_TERMS = 2
#: One value of ``alpha`` in ``d``, at least, lies under a rational point of a covering of degree ``d``.
_TRIALS_PER_SHEET = 40


def _jet(f: Polynomial, count: int) -> list[Constant]:
    """Return the values of the first derivatives of a series."""
    return [g[0] for g in accumulate(range(count - 1), lambda g, _: g.derivative(), initial=f)]


def _action(equation: list[Polynomial], images: list[Polynomial]) -> Any:
    """Return the matrix, on rows, that takes ``Germs.solutions`` to the images; ``None`` if those solve nothing."""
    if any(applied(equation, f)[0] for f in images):
        return None
    return matrix([_jet(f, len(images)) for f in images])


def commutes(sample: Sample, L: OrePolynomial, M: OrePolynomial) -> bool:
    """Return whether ``M`` takes the solutions of ``L psi = lam psi`` to solutions."""
    terms = L.degree() + M.degree() + 1
    germs = Germs(sample, L.base_ring(), terms)
    equation = germs.equation(L, sample.value("lam"))
    solutions, germs.terms = germs.solutions(equation, terms), L.degree() + 1
    coefficients = list(map(germs, M))
    return _action(equation, [applied(coefficients, psi) for psi in solutions]) is not None


def _partner_action(germs: Germs, spectrum: "Spectrum", lam: Constant) -> tuple[list[Polynomial], Any]:
    """Return the solutions for one ``lam``, and the :func:`_action` of the commuting operator."""
    equation, own = germs.equation(spectrum.L, lam), germs.sample(spectrum.normal_eigenvalue, lam=lam)
    solutions = germs.solutions(equation, germs.terms)
    coefficients, shift = [germs(c, lam=own) for c in spectrum.partner.reduced], germs(spectrum.shift)
    return solutions, _action(equation, [applied(coefficients, psi, shift) for psi in solutions])


def is_curve(sample: Sample, spectrum: "Spectrum", curve: Polynomial) -> bool:
    """Return whether ``curve`` is the characteristic polynomial of the commuting operator on the solutions."""
    _, action = _partner_action(Germs(sample, spectrum.field, 2 * spectrum.r), spectrum, sample.value("lam"))
    return action is not None and (sample.value("mu") - action).det() == sample(curve)


def is_lame_curve(sample: Sample, n: int, invariants: tuple[Any, Any], curve: Polynomial) -> bool:
    """Return whether ``curve`` is the first integral of the equation of the product of two solutions."""
    (g2, g3), lam, z = map(sample, invariants), sample.value("lam"), sample.ring.gen()
    F, cubic = sample.ring(hermite_polynomial(n, g2, g3, lam**0, lambda c: lam * c)), 4 * z**3 - g2 * z - g3
    second = cubic * F.derivative(2) + cubic.derivative() * F.derivative() / 2
    square = cubic * F.derivative() ** 2 / 4 - F * second / 2 + (n * (n + 1) * z + lam) * F**2
    return bool(sample.value("mu") ** 2 - square == sample(curve))


def point_of_curve(sample: Sample, curve: Polynomial, function: Callable[[str], Any]) -> Values:
    """Return the values at a random point of the curve, given its functions by name."""
    lam, mu = sample.point(lambda lam: sample.polynomial(curve, "mu", lam=lam))
    return {"lam": lam, "mu": mu, **{name: sample(function(name), lam=lam, mu=mu) for name in ("wp", "wpp", "k")}}


def has_multipliers(sample: Sample, spectrum: "Spectrum", function: Callable[[str], Any]) -> bool:
    """Return whether the eigenfunction, with its poles moved to 0, is a sum of derivatives of ``exp(k x) Phi``."""
    at, order = point_of_curve(sample, spectrum.curve, function), max(pole.order for pole in spectrum.poles)
    exact = common_bottom(spectrum.monic.list())
    if (bottom := sample.polynomial(exact, "wp")).degree() < exact.degree(spectrum.field.wp):
        raise ZeroDivisionError("a pole has moved to 0")
    clearing = bottom.radical() ** order
    count = max(order + 2 * clearing.degree(), 1)
    germs = Germs(sample, spectrum.field, 2 * max(count + _SPARE_TERMS, spectrum.r))
    solutions, action = _partner_action(germs, spectrum, at["lam"])
    weights = (action - at["mu"]).left_kernel_matrix().list()
    psi = germs.times(germs.of_wp(clearing), sum(c * f for c, f in zip(weights, solutions, strict=True)))
    jet = _jet(germs.exponential(at["k"] + germs.slope_of_phi(at["wp"], at["wpp"])), germs.terms)
    rows = [jet[j : j + count + _SPARE_TERMS] for j in range(count)]
    return bool(matrix([*rows, _jet(psi, count + _SPARE_TERMS)]).rank() <= count)


def common_zeros(sample: Sample, field: Any, equations: list[EllipticFunction], degree: int) -> Iterator[Values]:
    """Yield solutions of the equations of an ansatz of one term, over random values of ``alpha``."""
    germs, y = Germs(sample, field, 0), pari("'y")
    for _ in range(_TRIALS_PER_SHEET * degree):
        alpha = dict(zip(("wp", "wpp"), germs.random_point(), strict=True))
        rows = [[sample.polynomial(c, "k", **alpha) for c in by_degree(F.top, field.lam)] for F in equations]
        # Sage's own resultant would call Singular, for which the prime is too large.
        both = [sum(pari(c) * y**i for i, c in enumerate(row)) for row in rows]
        first, second = (sum((pari(sample.random()) * F for F in both), 0 * y) for _ in range(2))
        if not (resultant := sample.ring(first.polresultant(second, y).lift().Vecrev().sage())):
            raise ZeroDivisionError("the equations have a common factor")
        for k in resultant.roots(multiplicities=False):
            if common := gcd([sample.ring([c(k) for c in row]) for row in rows]):
                yield from ({"lam": lam, "k": k, **alpha} for lam in common.roots(multiplicities=False))


def solves(sample: Sample, L: OrePolynomial, terms: list[tuple[Point, list[EllipticFunction]]], at: Values) -> bool:
    """Return whether the ansatz with these poles and coefficients is a solution, for the given values."""
    germs, psi = Germs(sample, L.base_ring(), L.degree() + max(len(a) for _, a in terms)), sample.ring.zero()
    slope = germs.slope_of_phi(at["wp"], at["wpp"])
    phi = germs.exponential(slope)
    for point, a in terms:
        own = phi if point is None else germs.times(phi, germs.slope_of_phi(*map(sample, point)) - slope)
        psi += applied([sample(c, **at) for c in a], own)
    if not psi:
        raise ZeroDivisionError("the coefficients vanish at this point")
    return not applied(germs.equation(L, at["lam"]), psi, -at["k"])[0]


def is_translate(sample: Sample, f: EllipticFunction, point: tuple[Any, Any]) -> bool:
    """Return whether ``(f, -f')`` is the third point of the cubic on the line through ``x`` and the opposite point."""
    germs, (X, Y) = Germs(sample, f.parent(), 2), map(sample, point)
    (value, slope), (wp, wpp) = (g.padded_list(3)[:2] for g in (germs(f), germs.wp))
    return bool(slope**2 == germs.cubic(value) and (wpp + Y) * (value - X) == (Y - slope) * (wp - X))


def is_algebraic_form(sample: Sample, equation: list[EllipticFunction], form: OrePolynomial) -> bool:
    """Return whether the solutions of the equation, as functions of ``z = wp(x)``, solve the form."""
    germs = Germs(sample, equation[0].parent(), len(equation))
    coefficients = [sample(c, z=germs.wp[0]) for c in form.list()]

    def residual(psi: Polynomial) -> Constant:
        derivatives = accumulate(equation[1:], lambda f, _: germs.over(f.derivative(), germs.wpp), initial=psi)
        return sum(c * f[0] for c, f in zip(coefficients, derivatives, strict=True))

    return not any(map(residual, germs.solutions(list(map(germs, equation)), germs.terms)))
