import pytest
from helpers import R, by_name, curve_cases, polynomials, x
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import (
    GF,
    QQ,
    SR,
    Curve,
    EllipticCurve,
    FunctionField,
    HyperellipticCurve,
    Infinity,
    LaurentSeriesRing,
    NumberField,
    ProjectiveSpace,
    QQbar,
    polygen,
)

from sage_halphen import UndecidedError, divisor_order, manin_map, pell_solution, periodic_continued_fraction
from sage_halphen.curves.divisors import Divisor, Points
from sage_halphen.curves.ideals import Ideal
from sage_halphen.curves.models import double_cover
from sage_halphen.curves.points import infinite_points

LEGENDRE = "y^2 = x(x - 1)(x - t)"


def from_infinity(point, n=1):
    return [(n, point), (-n, "infinity")]


@pytest.mark.parametrize("case", curve_cases("divisor_order"), ids=by_name)
def test_known_orders(case):
    read = str if case["field"][0] == "Q" else NumberField(QQ["a"](case["field"]), "a")
    divisor = [(m, p if isinstance(p, str) else tuple(map(read, p))) for m, p in case["divisor"]]
    assert divisor_order(case["curve"], divisor) == (case["order"] or Infinity)


@given(st.integers(0, 100), st.integers(1, 30), st.integers(1, 30))
def test_the_order_of_the_group_kills_each_class(start, m, n):
    t = GF(101)["x"].gen()
    f = t**7 + 3 * t**2 + t + 5
    a = next(a for a in GF(101) if int(a) >= start % 90 and f(a).is_square())
    curve = double_cover(f)
    point = Ideal.fibre(curve, t - a).zeros_of([t.parent()(f(a).sqrt()), t**0])
    D = Divisor(curve, [Points(1, point), Points(-1, infinite_points(curve), True)])
    P = D.divisor_class()
    assert P and not int(HyperellipticCurve(f).frobenius_polynomial()(1)) * P
    assert not m * P + n * P + ((-m - n) * D).divisor_class()


@pytest.mark.parametrize("invariants", [[1, -1, 1, -3, 3], [1, -1, 1, -14, 29], [1, 0, 0, -45, 81], [0, 0, 1, -1, 0]])
def test_orders_on_elliptic_curves(invariants):
    E = EllipticCurve(invariants)
    for P in E.torsion_points() if E.torsion_order() > 1 else [E.lift_x(QQ(0))]:
        assert divisor_order(E, P) == P.order()
        # With the coordinates exchanged, the curve has degree 3 over the line.
        assert not P or divisor_order(E, from_infinity(P.xy()[::-1]), x="y", y="x") == P.order()


@given(st.integers(-6, 6), st.integers(1, 6))
def test_points_of_tates_normal_form(b, c):
    assume(b and b**3 * (16 * b**2 - 8 * b * c**2 - 20 * b * c + b + c * (c - 1) ** 3))
    E = EllipticCurve([1 - c, -b, -b, 0, 0])
    assert divisor_order(E, E(0, 0)) == E(0, 0).order()


@pytest.mark.parametrize(
    "curve, divisor, order",
    [
        ("y^2 = x^17 + 1", [(1, (0, 1)), (-1, (0, -1))], 17),
        ("y^2 = x^24 + x + 1", [(1, "infinity+"), (-1, "infinity-")], Infinity),
        ("y^2 = 2x^4 + 1", [(1, "infinity+"), (-1, "infinity-")], 2),
        ("y^2 = x^3 + 1", from_infinity((2, 3), 10**30 + 1), 6),
        ("y^2 = x^3 + 3", from_infinity((1, 2), 10**30 + 1), Infinity),
        ("y^2 = x^3 + 1", from_infinity((-QQbar(4).nth_root(3), QQbar(-3).sqrt())), 3),
        ("y^2 + a x y + b y = x^3", from_infinity((0, 0)), 3),
        ("y^2 + (1 - a) x y - b y = x^3 - b x^2", from_infinity((0, 0)), Infinity),
        ("y^2 + (1 - a) x y - a y = x^3 - a x^2", from_infinity((0, 0)), 5),
        ("y^3 = x^7 + 1", from_infinity((0, 1)), 7),
        ("y^2 = x^2 (x^3 + 1)", from_infinity((2, 6)), 6),
        ("x^2 + y^2 = 1", [(1, (1, 0)), (-1, (0, 1))], 1),
        (LEGENDRE, from_infinity(("sqrt(t)", "sqrt(t) sqrt(-(sqrt(t) - 1)^2/sqrt(t)) sqrt(sqrt(t))")), 4),
        (LEGENDRE, [], 1),
    ],
)
def test_orders(curve, divisor, order):
    assert divisor_order(curve, divisor) == order


def test_objects_of_sage():
    H = HyperellipticCurve(x**5 + 1)
    assert divisor_order(H, H.jacobian()(QQ)([x**2 + x, x + 1])) == 10
    u, v, w = ProjectiveSpace(QQ, 2, "u,v,w").gens()
    klein = Curve(u**3 * v + v**3 * w + w**3 * u)
    assert divisor_order(klein, [(1, klein(1, 0, 0)), (-1, klein(0, 1, 0))]) == 7
    K = FunctionField(QQ, "x")
    L = K.extension(polygen(K, "y") ** 2 - K.gen() ** 3 - 1, "y")
    (origin,) = L.places_infinite()
    assert sorted(divisor_order(L, P.divisor() - P.degree() * origin.divisor()) for P in L.gen().zeros()) == [2, 2]
    assert divisor_order(L, L.gen().divisor()) == 1


@pytest.mark.parametrize(
    "curve, divisor, message",
    [
        ("y^2 = x^2", [(1, (2, 2)), (-1, (1, 1))], "reducible"),
        ("y^2 = 2 x^2", [], "reducible"),
        ("(y^2 - x)^2", [], "repeated factor"),
        ("y^2 = x^3 + 1", from_infinity((1, 1)), "not on the curve"),
        ("y^2 = x^3 + 1", [(1, (2, 3))], "degree 1"),
        ("y^2 = x^3 + x^2", from_infinity((0, 0)), "2 branches"),
        ("y^2 = x^4 + 1", from_infinity((0, 1)), "infinity-"),
        ("y^2 = x^3 + 1", [(1, "infinity+"), (-1, "infinity-")], "two points at infinity"),
        ("v^2 = u^3 + 1", [], "does not involve y"),
        ("y^2 = x^3 + 1", [(0.5, (2, 3))], "integer multiplicity"),
    ],
)
def test_bad_input(curve, divisor, message):
    with pytest.raises((ValueError, TypeError), match=message):
        divisor_order(curve, divisor)


def test_a_search_that_gives_up_says_so_unless_manins_map_decides():
    divisor = [(1, (0, 1)), (-1, (0, -1))]
    with pytest.raises(UndecidedError, match="max_order"):
        divisor_order("x^4 + y^4 + x y + x = 1", divisor, max_order=2)
    assert divisor_order("x^4 + y^4 + t x y = 1", divisor, max_order=2) == Infinity


def test_manins_map_is_davenports_corrected_formula_and_additive():
    t = SR.var("t")
    for X in (t + 2, 1 / t):
        Y = (X * (X - 1) * (X - t)).sqrt()
        dX = X.diff(t)
        expected = -2 * Y / (X - t) ** 2 + (4 * t * (t - 1) * dX / Y).diff(t) + 2 * t * (t - 1) * dX / ((X - t) * Y)
        (value,) = manin_map(LEGENDRE, from_infinity((X, Y)))
        assert abs((value - expected).subs(t=QQ((1, 3))).n(100)) < 1e-25
    field = QQ["t"].fraction_field()
    E = EllipticCurve(field, [field.gen(), 1])
    (first,), (third,) = manin_map(E, E(0, 1)), manin_map(E, 3 * E(0, 1))
    assert first and third == 3 * first


def test_manins_map_kills_torsion_and_constant_points():
    flynn, constant = (case for case in curve_cases("divisor_order") if case["name"] in ("div-09", "div-12"))
    assert manin_map(flynn["curve"], flynn["divisor"]) == [0, 0]
    assert manin_map(constant["curve"], constant["divisor"]) == [0]


@pytest.mark.parametrize("case", curve_cases("pell"), ids=by_name)
def test_pell(case):
    D, found = R(case["D"]), pell_solution(case["D"])
    assert (found and found[0].degree()) == case["degree"]
    if found:
        p, q = found
        assert p.is_monic() and q and (p**2 - D * q**2).degree() == 0
        first, period = periodic_continued_fraction(D)
        series = LaurentSeriesRing(QQ, "z", default_prec=8 * p.degree() + 20)
        z = series.gen()
        rest = series(D.reverse()).power_series().sqrt() / z ** (D.degree() // 2)
        for a in [first, *period, *period[:1]]:
            assert (rest - a(1 / z)).valuation() > 0
            rest = 1 / (rest - a(1 / z))


@given(polynomials(3).filter(lambda p: p.degree() > 0), st.integers(1, 5))
def test_pell_recovers_a_planted_solution(p, c):
    D = p**2 - c
    square = R.prod(q ** (m // 2) for q, m in D.squarefree_decomposition())
    assert pell_solution(D)[0] == p.monic()
    assert p.degree() % pell_solution(D // square**2)[0].degree() == 0


def test_pell_with_repeated_factors():
    assert pell_solution((x**2 - 1) * (2 * x - 1) ** 2)[0] == x**3 - 3 * x / 4
    assert [pell_solution(D) for D in ((x**2 - 1) * (x - 2) ** 2, x**2, x**3 + 1, 2 * x**2 + 1)] == [None] * 4
