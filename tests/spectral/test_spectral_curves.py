import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import prod, sqrt
from spectral.checks import cases, conjugated, same

from sage_halphen import (
    UndecidedError,
    commuting_operator,
    elliptic_operator,
    halphen_operator,
    hermite_halphen,
    lame_operator,
    lame_polynomials,
    locus_operator,
    spectral_curve,
    translated_wp,
    treibich_verdier_operator,
)
from sage_halphen.spectral.spectrum import LameSpectrum, Spectrum, read_spectrum

SMALL = st.integers(-5, 5)


def assert_identities(L):
    M, curve = commuting_operator(L), spectral_curve(L)
    assert M.leading_coefficient() == 1 and L * M == M * L
    assert curve(L, M) == 0 and curve(L, M + 1) != 0
    mu = curve.polynomial().parent().gen(1)
    assert not curve.polynomial().coefficient({mu: L.order() - 1})
    return M, curve


@pytest.mark.parametrize("case", cases("lame_curve") + cases("treibich_verdier"), ids=lambda case: str(case["n"]))
def test_hyperelliptic_cases(case):
    L = (lame_operator if case["kind"] == "lame_curve" else treibich_verdier_operator)(case["n"])
    M, curve = assert_identities(L)
    assert same(curve.polynomial(), f"mu^2 - ({case['polynomial']})")
    assert curve.genus() == case["genus"] and M.order() == 2 * case["genus"] + 1


@pytest.mark.parametrize("case", cases("halphen_curve"), ids=lambda case: str(case["n"]))
def test_halphen_cases(case):
    M, curve = assert_identities(halphen_operator(case["n"]))
    assert elliptic_operator(case["commuting_operator"], g2=0) == M and M.order() == case["order"]
    assert same(curve.polynomial(), case["curve"]) and curve.genus() == case["genus"]


def test_halphen_5_on_any_lattice():
    M, curve = assert_identities(halphen_operator(5, g2=None))
    assert elliptic_operator("D^5 - 40*wp*D^3 - 60*wpp*D^2 + (40*wp^2 + 38*g2)*D + 160*wp*wpp") == M
    right = "lam^5 - 208*g3*lam^3 + (12544*g3^2 + 3136*g2^3)*lam"
    assert same(curve.polynomial(), f"mu^3 - g2*(44*lam^2 - 3136*g3)*mu - ({right})")


@pytest.mark.parametrize(
    ("build", "order"),
    [
        (lambda: halphen_operator(11), 11),
        (lambda: halphen_operator(20, 0, 1), 20),
        (lambda: lame_operator(3, sqrt(2), 1), 7),
        (lambda: lame_operator(2, "a", "1/a"), 5),
        (lambda: locus_operator([0, (0, 1), (1, -1)], 4, -1), 5),
        (lambda: elliptic_operator("-3*Dx^2 + a*Dx + 18*wp + 1"), 5),
        (lambda: elliptic_operator("Dx^3 + (a - 6*wp)*Dx"), 4),
        (lambda: elliptic_operator("Dx^4 - 12*wp*Dx^2 + b*Dx", 4, 1), 5),
        (lambda: commuting_operator(lame_operator(2)), 2),
        (lambda: lame_operator(1) ** 2, 3),
    ],
)
def test_identities_beyond_the_cases(build, order):
    assert assert_identities(build())[0].order() == order


@given(st.integers(1, 2), SMALL, SMALL, SMALL, SMALL, st.integers(-1, 1))
def test_a_disguised_lame_operator_keeps_its_curve(n, X, Y, g2, c, residue):
    g3 = 4 * X**3 - g2 * X - Y**2
    if g2**3 == 27 * g3**2:
        g2, g3 = g2 + 1, g3 - X
    L = elliptic_operator([c - n * (n + 1) * translated_wp((X, Y), g2, g3), 0, 1])
    known = spectral_curve(lame_operator(n, g2, g3)).polynomial()
    lam, mu = known.parent().gens()
    assert spectral_curve(conjugated(L, f"{residue}*wpp/(wp - 7) + {Y}")).polynomial() == known(lam - c, mu)


@pytest.mark.parametrize(
    "arguments", [(1,), (2,), (5,), (7,), (4, 0, 1), (3, None, 0), (3, sqrt(5), 1), (3, "a", "a + b")], ids=str
)
def test_the_fast_path_agrees_with_the_general_one(arguments):
    L = lame_operator(*arguments)
    fast, general = read_spectrum(L), Spectrum(L, None)
    assert isinstance(fast, LameSpectrum) and fast.curve == general.curve
    for name in ("wp", "wpp", "k"):
        assert str(fast.function(name)) == str(general.function(name))


def test_packed_products_agree_with_plain_ones():
    symbolic, numerical = (read_spectrum(lame_operator(11, *invariants)) for invariants in ((), (7, -3)))
    lam, mu = numerical.curve.parent().gens()
    assert symbolic.function("wp")(lam, mu, 7, -3) == numerical.function("wp")
    assert (
        spectral_curve(lame_operator(45)).polynomial()(lam, mu, 7, -3) == read_spectrum(lame_operator(45, 7, -3)).curve
    )


@pytest.mark.parametrize("n", range(7))
def test_lame_polynomials_solve_the_equation_and_make_up_the_curve(n):
    families, field = lame_polynomials(n), treibich_verdier_operator([0, 1, 1, 1]).base_ring()
    for family in families:
        S, p = field(family.factor()), field(family.polynomial())
        # The operator acts on p once it is conjugated by the square root of S.
        L = conjugated(treibich_verdier_operator([n, 0, 0, 0]), S.derivative() / (2 * S))
        residual = (L(p) - field("lam") * p).numerator()
        assert field(family.equation()).numerator().divides(residual)
        assert family.species() == 1 + S.numerator().degree(field.wp)
    assert {family.species() for family in families} == {s for s in range(1 + n % 2, 5, 2) if s <= n + 1}
    curve = spectral_curve(treibich_verdier_operator([n, 0, 0, 0])).polynomial()
    assert same(curve, f"mu^2 - ({prod(family.equation() for family in families)})")


def test_numerical_lame_polynomials():
    found = lame_polynomials(2, 12, 0)[0].functions()
    assert [(value, p[0]) for value, p in found] == [(-6, 1), (6, -1)]


@pytest.mark.parametrize(
    ("spec", "reason"),
    [
        ("Dx^2 - 3/4*wp", "not distinct integers"),
        ("Dx^2 - a*wp", "generic parameters"),
        ("Dx^2 - wp^2", "irregular singularity at x = 0$"),
        ("Dx^2 - 2*wp + a*wpp", "irregular singularity at x = 0, unless a = 0"),
        ("Dx^2 - 2*wp + 1/(wp - 1)", "logarithm"),
        ("Dx^3 - 8*wp*Dx - 4*wpp", "multiple of 3"),
        ("Dx^3 - 15*wp*Dx - 15/2*wpp", "unless g2 = 0"),
    ],
)
def test_local_obstructions(spec, reason):
    with pytest.raises(ValueError, match=reason):
        commuting_operator(spec)


@pytest.mark.parametrize("L", [lame_operator(3), treibich_verdier_operator([3, 1, 0, 0])], ids=["fast", "general"])
def test_the_bound(L):
    with pytest.raises(UndecidedError, match="max_order"):
        spectral_curve(L, max_order=6)
    assert commuting_operator(L, max_order=7).order() == 7


def test_a_solution_goes_in_as_its_operator():
    assert spectral_curve(hermite_halphen(lame_operator(2))) == spectral_curve(lame_operator(2))
