import pytest
from helpers import DATA, by_name, curve_cases, survives_saving
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sage.all import QQ, EllipticCurve, load, primes, prod

from sage_halphen import UndecidedError, elliptic_subcovers, homology_basis, permutation_monodromy
from sage_halphen.curves.periods import frobenius, subcovers, writer
from sage_halphen.support.checks import FailedCheck

PLANE = QQ["x,y"]
x, y = PLANE.gens()


def assert_is_a_cover(f, cover):
    """Substitute the map into the equation of the elliptic curve, and into its differential."""
    (X, Y), E = cover.map(), cover.elliptic_curve()
    u, v = X.parent().ring().gens()
    f = X.parent().ring()(f)
    slope = X.derivative(u) - X.derivative(v) * f.derivative(u) / f.derivative(v)
    for zero in (Y**2 - X**3 - E.a4() * X - E.a6(), slope - 2 * Y * cover.differential()):
        assert f.divides(zero.numerator()) and not f.divides(zero.denominator())
    assert not f.divides(slope.numerator())
    tau = cover.period_ratio()
    assert tau.modular_j().overlaps(tau.parent()(cover.j_invariant()))


@pytest.mark.parametrize("case", curve_cases("split_jacobian"), ids=by_name)
def test_known_curves(case):
    covers = elliptic_subcovers(case["curve"])
    assert {cover.degree() for cover in covers} == {case["degree"]} - {None}
    for cover in covers:
        assert_is_a_cover(PLANE(case["curve"]), cover)


@settings(max_examples=8)
@given(st.lists(st.integers(-5, 5), min_size=7, max_size=7))
def test_a_disguised_double_cover_is_recovered(numbers):
    a, b, c, p, q, r, s = numbers
    assume(c and p * s != q * r and QQ["x"]([c, b, a, 1]).is_squarefree())
    top, bottom = (p * x + q) ** 2, (r * x + s) ** 2
    f = y**2 - (top**3 + a * top**2 * bottom + b * top * bottom**2 + c * bottom**3)
    covers = elliptic_subcovers(f)
    expected = {EllipticCurve([0, a, 0, b, c]).j_invariant(), EllipticCurve([0, b, 0, a * c, c * c]).j_invariant()}
    assert all(j in [cover.j_invariant() for cover in covers] for j in expected)
    assert {cover.degree() for cover in covers} == {2}


def test_kleins_quartic_covers_the_curve_with_multiplication_by_sqrt_minus_7():
    covers = elliptic_subcovers(x**3 * y + y**3 + x, proof=False)
    # One for each involution of its group of order 168.
    assert [cover.degree() for cover in covers] == [2] * 21 and "not proved" in repr(covers[0])
    assert all(cover.period_ratio().modular_j().contains_exact(QQ(-3375)) for cover in covers)
    with pytest.raises(UndecidedError, match="proof=True"):
        covers[0].map()


def test_a_quartic_with_one_involution():
    f = y**4 + (x**2 + 1) * y**2 + x**4 + x + 2
    (cover,) = elliptic_subcovers(f)
    assert cover.degree() == 2
    assert_is_a_cover(f, cover)


def test_factors_that_need_an_extension_are_not_missed():
    # Its four involutions are defined only over the field of the fourth roots of 2.
    f = y**2 - (x**5 + x**3 + 2 * x)
    covers = elliptic_subcovers(f)
    assert [cover.degree() for cover in covers] == [2] * 4 and covers[0].j_invariant().minpoly().degree() == 2
    assert_is_a_cover(f, covers[0])


def test_bounds_that_are_reached_say_so():
    curve = next(case["curve"] for case in curve_cases("split_jacobian") if case["degree"] == 4)
    with pytest.raises(UndecidedError, match="raise max_degree"):
        elliptic_subcovers(curve, max_degree=3)
    with pytest.raises(UndecidedError, match="raise max_working_digits"):
        elliptic_subcovers(curve, max_working_digits=8)


def test_bad_reduction_at_all_small_primes_is_passed_over():
    assert elliptic_subcovers(y**2 - x**5 + x - prod(primes(30)) * x**2) == []
    assert elliptic_subcovers(y**2 - prod(primes(30)) * (x**5 - x + 1)) == []


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "f"),
    [
        (writer, "_quotient", lambda c: 2 * c, y**2 - x**6 - x**2 - 1),
        (subcovers, "_reduced", lambda tau: 2 * tau, y**2 - x**6 - x**2 - 1),
        (frobenius, "_point_count", lambda n: 3 * n, x**4 + y**4 + x * y + x + 1),
        (frobenius, "pari", lambda f: f + 1, y**2 - x**5 + x - 1),
    ],
)
def test_a_spoilt_computation_fails_its_check(monkeypatch, owner, name, spoil, f):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: spoil(right(*arguments)))
    with pytest.raises(FailedCheck):
        repr(elliptic_subcovers(f))


def examples():
    """``data/saved_1_periods.sobj`` holds this list."""
    return [
        elliptic_subcovers(y**2 - x**6 - x**2 - 1)[0],
        elliptic_subcovers(y**2 - x**5 - x**3 - 2 * x)[0],
        elliptic_subcovers(y**2 - x**5 + x, proof=False)[0],
        permutation_monodromy(y**3 - y + x),
        homology_basis(y**2 - x**3 + x),
    ]


def test_round_trips():
    assert all(map(survives_saving, examples()))


def test_files_of_format_1_open():
    rational, algebraic, recognised, monodromy, basis = load(str(DATA / "saved_1_periods.sobj"))
    assert_is_a_cover(y**2 - x**6 - x**2 - 1, rational)
    assert_is_a_cover(y**2 - x**5 - x**3 - 2 * x, algebraic)
    assert not recognised.is_proved() and recognised.period_ratio().modular_j().contains_exact(QQ(8000))
    assert monodromy.group().order() == 6 and abs(basis.matrix().det()) == 1 and basis.plot()
