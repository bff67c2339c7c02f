import pytest
from sage.all import QQ, ZZ, ComplexBallField, prod
from spectral.checks import assert_eigenfunction, conjugated, same, spoil

from sage_halphen import (
    algebraic_form,
    band_edges,
    commuting_operator,
    elliptic_operator,
    halphen_index,
    halphen_operator,
    hermite_halphen,
    kdv_lax_pair,
    lame_operator,
    lame_polynomials,
    locus_operator,
    plot_dispersion,
    spectral_curve,
    translated_wp,
    treibich_verdier_operator,
)
from sage_halphen.spectral.functions import opposite
from sage_halphen.spectral.lattice import Lattice
from sage_halphen.support.checks import FailedCheck
from sage_halphen.support.modular import LARGE

LAME, HALPHEN = lame_operator(3, 4, 1), halphen_operator(4)
TWO_POLES = treibich_verdier_operator([2, 1, 0, 0], e1=1, e2=0)
CONJUGATED = conjugated(lame_operator(2, 4, -1), "(wpp + 1)/(2*wp)")
OFF_BY_TWO = elliptic_operator(["-12*wpp", "-12*wp", 0, 1], 0)


def twice(value):
    return 2 * value


def last_plus_one(values):
    return [*values[:-1], values[-1] + 1]


def first_plus_one(values):
    return [values[0] + 1, *values[1:]]


def psi(lam=2):
    return hermite_halphen(LAME).eigenfunction(lam)


SPOILT = [
    (lambda: commuting_operator(CONJUGATED), "spectrum._shifted", lambda M: M + M[4] * M[3], "commute"),
    (lambda: spectral_curve(HALPHEN), "partner.determinant", lambda f: f + 1, "lie on the curve"),
    (lambda: spectral_curve(LAME), "weights.GivenInvariants.restore", lambda R: R + 1, "lie on the curve"),
    (lambda: hermite_halphen(LAME).wp(), "lame.Lame._wp_series", last_plus_one, "division is exact"),
    (lambda: hermite_halphen(HALPHEN).k(), "floquet._Infinity.zeta", lambda f: f + f.parent().gen() ** 7, "polynomial"),
    (lambda: hermite_halphen(HALPHEN).wp(), "floquet.Floquet.functions", lambda f: (f[0], -f[1]), "multipliers"),
    (lambda: hermite_halphen(CONJUGATED).k(), "spectrum.chord", lambda f: (opposite(f[0]), f[1]), "multipliers"),
    (lambda: hermite_halphen(LAME).cover(), "floquet._Infinity.zeta", lambda f: f + f.parent().gen() ** 5, "covering"),
    (lambda: hermite_halphen(TWO_POLES).poles(), "spectrum.covering_degree", twice, "degree of the covering"),
    (lambda: hermite_halphen(LAME).coefficients(), "ansatz.Ansatz._term", lambda t: (0, t[1][::-1]), "ansatz"),
    (lambda: hermite_halphen(LAME).equations(), "ansatz.Ansatz._simplified", last_plus_one, "ansatz is a solution"),
    (lambda: hermite_halphen(TWO_POLES).equations(), "ansatz.Ansatz._simplified", last_plus_one, "ansatz is a"),
    (lambda: hermite_halphen(TWO_POLES).equations(), "ansatz.Ansatz._residuals", last_plus_one, "ansatz has a"),
    (lambda: psi()(1), "places.Covering.values", last_plus_one, "solves the equation"),
    (lambda: psi(0).k(), "places.Covering.values", last_plus_one, "solves the equation"),
    (lambda: psi().alpha(), "places.Covering.values", first_plus_one, "values of wp"),
    (lambda: hermite_halphen(LAME).eigenfunction("pi").mu(), "places.enclosed_roots", first_plus_one, "lies on the"),
    (lambda: psi().periods(), "lattice.xgcd", lambda g: (1, 2 * g[1], g[2]), "invariants"),
    (lambda: psi().multipliers(), "lattice.Weierstrass.zeta", twice, "multiplier"),
    (lambda: band_edges(LAME), "bands._real_roots", lambda roots: [e + 1 for e in roots], "roots of R"),
    (lambda: plot_dispersion(LAME), "collocation.Solution.multipliers", first_plus_one, "absolute value"),
    (lambda: lame_polynomials(4), "species.species_recurrence", first_plus_one, "eigenfunction"),
    (lambda: kdv_lax_pair(3), "kdv.DifferentialPolynomials.differentiate", twice, "order 0"),
    (lambda: kdv_lax_pair(3, "wp"), "functions.EllipticFunctions.differentiate", twice, "order 0"),
    (lambda: translated_wp((0, 1), 4, -1), "functions.opposite", lambda P: (P[0], -P[1]), r"wp\(x - a\)"),
    (lambda: algebraic_form(LAME, 1), "functions.EllipticFunction.derivative", twice, "algebraic form"),
    (lambda: halphen_index(OFF_BY_TWO), "quotients.CurveFunction._div_", twice, "criterion"),
]


@pytest.mark.parametrize(("call", "target", "change", "claim"), SPOILT, ids=[row[1] for row in SPOILT])
def test_a_spoilt_computation_returns_nothing(monkeypatch, call, target, change, claim):
    spoil(monkeypatch, f"spectral.{target}", change)
    with pytest.raises(FailedCheck, match=claim):
        call()


def first_primes(count):
    primes = [ZZ(LARGE).next_prime()]
    while len(primes) < count:
        primes.append(primes[-1].next_prime())
    return prod(primes)


@pytest.mark.parametrize("c", [first_primes(3), 1 / first_primes(3)], ids=["multiple", "denominator"])
def test_lattices_for_which_the_first_primes_are_bad(c):
    # Scaling the roots by c scales lam by c, so the answers for c = 1 give these.
    for indices in ([2, 1, 0, 0], [2, 0, 0, 0]):
        L, known = (treibich_verdier_operator(indices, e1=2 * e, e2=e) for e in (c, 1))
        H, edges = hermite_halphen(L), band_edges(known)
        assert band_edges(L) == [c * e for e in edges] and L * commuting_operator(L) == commuting_operator(L) * L
        lam, mu = H.wp().parent().gens()
        assert H.wp()(c * lam, mu) == c * hermite_halphen(known).wp()
        assert len(H.equations()) == len(hermite_halphen(known).equations()) and len(H.coefficients()) == sum(indices)
    assert same(lame_polynomials(2, e1=2 * c, e2=c)[0].equation(), f"lam^2 - 84*({c})^2")
    assert algebraic_form(elliptic_operator([0, 0, c], 4, 0), 1)[0].numerator().is_constant()


@pytest.mark.parametrize("e1", [1 + first_primes(3), 1 / first_primes(3)], ids=["each other", "the origin"])
def test_poles_that_meet_modulo_the_first_primes(e1):
    H, generic = (hermite_halphen(treibich_verdier_operator([0, 1, 1, 0], e1=e, e2=1)) for e in (e1, "a"))
    assert H.k() == generic.k()(*H.k().parent().gens(), e1)
    for found, known in zip(H.equations(), generic.equations(), strict=True):
        assert found.divides(known(*found.parent().gens(), e1))


def test_poles_at_the_first_values_of_wp():
    L = locus_operator([0, (0, 1), (1, -1)], 4, -1)
    assert spectral_curve(L)(L, commuting_operator(L)) == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_balls_that_hold_the_auxiliary_point(sign):
    L, balls = lame_operator(1, 4, 1), ComplexBallField(400)
    functions = Lattice(QQ(4), QQ(1)).at(400)
    point, H = sign * functions.generic_point(), hermite_halphen(L)
    for psi in H.eigenfunctions(functions.wp(point, 1)[0]):
        assert_eigenfunction(L, psi)
    assert H.eigenfunction(2)(point).overlaps(H.eigenfunction(2)(balls(point.mid()).add_error(1e-60)))
    assert H.eigenfunction(2)(point).accuracy() > 50


def test_results_with_parameters_say_that_they_are_generic():
    L = lame_operator(2, "a", 1)
    for result in (spectral_curve(L), spectral_curve(lame_operator(1, "1/a", 1)), hermite_halphen(L)):
        assert repr(result).endswith(", for generic a") and result._latex_().endswith(r"\text{, for generic } a")
    assert repr(lame_polynomials(1, e1="a", e2=1)[0]).endswith(", for generic a")
    assert "generic" not in repr([spectral_curve(LAME), hermite_halphen(LAME), lame_polynomials(1, 4, 0)])
