import pytest
from helpers import R, by_name, coefficients, curve_cases, x
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import (
    GF,
    QQ,
    SR,
    Infinity,
    PolynomialRing,
    PowerSeriesRing,
    QQbar,
    binomial,
    catalan_number,
    dumps,
    exp,
    factorial,
    fibonacci,
    latex,
    loads,
    polygen,
    prod,
    sqrt,
)

from sage_halphen import (
    algebraic_coefficient,
    algebraic_operator,
    algebraic_series,
    continued_fraction_at_infinity,
    galois_group,
    hermite_pade,
    partial_quotient,
    pell_solution,
)

X, Y = PolynomialRing(QQ, "x,y").gens()
CATALAN = X * Y**2 - Y + 1
small = st.integers(-3, 3)
polynomials = st.lists(small, min_size=1, max_size=4).map(R)


def residual(P, series, point=0):
    """The value of P at a series, in the root of the local coordinate that makes it a Laurent series."""
    e = series.ramification_index() if hasattr(series, "ramification_index") else 1
    y = series.laurent_part() if hasattr(series, "laurent_part") else series
    y = y.parent().laurent_series_ring()(y) if hasattr(y, "padded_list") else y
    t = y.parent().gen()
    return sum(c * (t**-e if point is Infinity else t**e + point) ** i * y**j for (i, j), c in P.dict().items())


def kills(L, y):
    total = 0
    for c in L.list():
        total, y = total + y.parent()(c.numerator().list()) * y, y.derivative()
    return not total and total.prec() > 10


@pytest.mark.parametrize("case", curve_cases("algebraic_ode"), ids=by_name)
def test_known_operators(case):
    assert coefficients(algebraic_operator(case["polynomial"])) == coefficients([R(c) for c in case["operator"]])


def test_an_operator_with_a_parameter():
    P = "(u^2x^2-2ux^2-2ux+x^2-2x+1)(F^2+F) = ux^2+ux+x"
    L, F = algebraic_operator(P, y="F"), algebraic_series(P, 30, y="F")
    u = F.base_ring().gen()
    assert len(L.list()) == 3 and F[1] == u + 1 and kills(L, F)
    assert algebraic_coefficient(P, 29, y="F") == F[29]
    assert [c(u=2) for c in F.list()] == algebraic_series(P.replace("u", "(2)"), 30, y="F").list()


@pytest.mark.parametrize(
    ("P", "order"),
    [
        ("y^2 = x^2", 1),
        ("(y^2 - x)^2 (y - 1)", 2),
        ("y (x - 1) = 3", 1),
        ("y", 0),
        ("y^2 = 2", 1),
        ("y^3 + sqrt(2) y = x", 2),
    ],
)
def test_degenerate_equations(P, order):
    assert len(algebraic_operator(P).list()) == order + 1


def test_the_operator_has_a_finite_group():
    assert galois_group(algebraic_operator("y^3 + x y + 1")).order() == 6


@given(st.lists(polynomials, min_size=3, max_size=4), st.sampled_from([0, 1, Infinity]))
def test_every_branch_solves_its_equation(row, point):
    P = sum(p(X) * Y**j for j, p in enumerate(row))
    assume(P.degree(Y) > 1 and P.discriminant(Y))
    count = 20 + (P.degree(Y) + 1) ** 3 * P.degree(X) // 4
    found = [algebraic_series(P, count, point=point, branch=i) for i in range(P.degree(Y))]
    for y in found:
        error = residual(P, y, point)
        assert not error and error.prec() > count - 40
    assert len({(str(y), str(y.base_ring())) for y in found}) == len(found)


@pytest.mark.parametrize("P", [(Y**2 - X**3) ** 2 - 4 * X**5 * Y - X**7, (Y - X - X**2) ** 2 * (X * Y - 1) - X**9])
def test_branches_that_part_late(P):
    for i in range(P.degree(Y)):
        y = algebraic_series(P, 400, branch=i)
        assert not residual(P, y) and residual(P, y).prec() > 350
        n = y.exponents()[-1]
        assert algebraic_coefficient(P, n, branch=i) == y[n]


@pytest.mark.parametrize("P, point", [("y^3 - x^3 y + 2x^7", Infinity), ("y^3 = 2 + x", 0), ("x^3 y^3 = 2 + x", 0)])
def test_conjugate_branches_print_which_they_are(P, point):
    found = [algebraic_series(P, 3, point=point, branch=i) for i in range(3)]
    assert len({str(y) for y in found}) == len({latex(y) for y in found}) == 3
    for y in found:
        alpha = y.base_ring().gen()
        assert str(y).endswith(f"{alpha} = {QQbar(alpha)}")
        assert loads(dumps(y)) == y and b"sage_halphen" not in dumps(y, compress=False)
    firsts = [algebraic_coefficient(P, found[0].valuation(), point=point, branch=i) for i in range(3)]
    assert len({str(c) for c in firsts}) == 3 and sum(map(QQbar, firsts)) == 0


def test_conjugate_continued_fractions_print_which_they_are():
    plus, minus = (continued_fraction_at_infinity("y^2 = 2x^2 + 1", 2, branch=i) for i in range(2))
    assert "= 1.41421" in str(plus) and "= -1.41421" in str(minus)
    assert loads(dumps(plus)) == plus and b"sage_halphen" not in dumps(plus, compress=False)


def test_closed_forms_of_coefficients():
    assert algebraic_series(CATALAN, 300).list() == [catalan_number(n) for n in range(300)]
    assert algebraic_series("y^3 = 1 + x/5", 200).list() == [binomial(QQ(1) / 3, n) / 5**n for n in range(200)]
    assert algebraic_coefficient("y^3 = 1 + x/5", 3000) == binomial(QQ(1) / 3, 3000) / 5**3000
    assert algebraic_coefficient("y^5 - y + x", 4001) == QQ(binomial(5000, 1000)) / 4001
    assert algebraic_coefficient("y^5 - y + x", 4002) == algebraic_coefficient(CATALAN, QQ(1) / 2) == 0
    assert algebraic_coefficient("(1 - x - x^2) y = x", 1000) == fibonacci(1000)
    assert algebraic_coefficient("y = x^3 + 1", 1000) == 0 and algebraic_series("y = x^30", 40) == x**30
    assert QQbar(algebraic_coefficient("y^2 = 1 + sqrt(2) x", 101)) == QQbar(2).sqrt() ** 101 * binomial(QQ(1) / 2, 101)


def test_radicals_take_their_principal_branch():
    z = SR("x")
    for f in [
        (1 - sqrt(1 - 4 * z)) / (2 * z),
        -sqrt(2 + z) + (1 + z) ** QQ((1, 3)),
        sqrt(z - 1),
        sqrt(1 + sqrt(1 + z)),
    ]:
        expected = f.taylor(z, 0, 3)
        assert [QQbar(c) for c in algebraic_series(f, 4).padded_list(4)] == [
            QQbar(expected.coefficient(z, k)) for k in range(4)
        ]
    assert str(algebraic_series("-sqrt(1 + a x)", 2)) == "-1 - 1/2*a*x + O(x^2)"
    assert str(algebraic_series("x - sqrt(x)", 3)) == "-x^(1/2) + x + O(x^(3/2))"


def test_the_start_picks_a_branch():
    assert algebraic_series("y^2 = 1 + x", 2, start=-1) == -1 - x / 2
    assert algebraic_series("y^2 = x^2 + x^3", 3, start=[0, -1]) == -x - x**2 / 2
    assert QQbar(algebraic_series("y^2 = x", 2, point=2, start="-sqrt(2)")[1]) == -QQbar(2).sqrt() / 4


@pytest.mark.parametrize("p", [2, 3, 7, 101, 40009, 2**61 - 1])
@pytest.mark.parametrize(
    "P", [CATALAN, Y**2 * (1 - 4 * X) - 1, X**2 * Y**2 + (X - 1) * Y + 1, X * Y**3 - Y + 1], ids=str
)
def test_reduction_modulo_a_prime(P, p):
    assert algebraic_series(P, 250, modulus=p).padded_list(250) == [GF(p)(c) for c in algebraic_series(P, 250)]
    assert algebraic_coefficient(P, 2**15 + 8000, modulus=p) == GF(p)(algebraic_coefficient(P, 2**15 + 8000))


@given(st.integers(10**20, 10**30), st.sampled_from([3, 5, 13, 1009]))
def test_lucas_theorem(n, p):
    digits = [d % ((p + 1) // 2) for d in QQ(n).numerator().digits(p)]
    n = sum(d * p**i for i, d in enumerate(digits))
    assert algebraic_coefficient(Y**2 * (1 - 4 * X) - 1, n, modulus=p) == prod(binomial(2 * d, d) for d in digits) % p


def test_equations_over_a_prime_field():
    u, v = PolynomialRing(GF(2), "x,y").gens()
    thue_morse = (1 + u) ** 3 * v**2 + (1 + u) ** 2 * v + u
    assert algebraic_series(thue_morse, 64).padded_list(64) == [n.bit_count() % 2 for n in range(64)]
    assert [algebraic_coefficient(thue_morse, 3**k) for k in range(50, 56)] == [
        (3**k).bit_count() % 2 for k in range(50, 56)
    ]
    y = algebraic_series("y^2 = 2 + x + x^3", 50001, modulus=40031)
    assert y**2 == 2 + y.parent().gen() + y.parent().gen() ** 3
    assert algebraic_coefficient("y^2 = 2 + x + x^3", 50000, modulus=40031) == y[50000]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: algebraic_series("x^2 + 1", 3), "does not involve y"),
        (lambda: algebraic_series(CATALAN, -1), "terms must be at least 0"),
        (lambda: algebraic_series(CATALAN, 3, branch=2), "below 2"),
        (lambda: algebraic_series(CATALAN, 3, start=5), "no branch"),
        (lambda: algebraic_series("y^2 = x^2", 3, start=0), "2 branches"),
        (lambda: algebraic_series(CATALAN, 3, point="x"), "must be constants"),
        (lambda: algebraic_series(CATALAN, 3, modulus=6), "must be a prime"),
        (lambda: algebraic_series("y^2 = 1 + x", 3, modulus=2), "divisible by 2"),
        (lambda: algebraic_series("y^2 = 3 + x", 3, modulus=7), "not rational"),
        (lambda: algebraic_coefficient(CATALAN, 10**18), "out of reach"),
        (lambda: continued_fraction_at_infinity("y^2 = x", 3), "ramified"),
        (lambda: partial_quotient("x^3 + 1", 3), "even"),
        (lambda: partial_quotient("2 (x^2 + 1)^2", 3), "square"),
        (lambda: hermite_pade([algebraic_series(CATALAN, 3), 1], [2, 2]), "need 5 terms"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_rational_branch_has_a_finite_continued_fraction():
    quotients = [x**2, 2 * x + 1, x**9 - 1, 3 * x]
    f = quotients[0] + 1 / (quotients[1] + 1 / (quotients[2] + 1 / quotients[3]))
    assert continued_fraction_at_infinity(f.denominator()(X) * Y - f.numerator()(X), 10) == quotients


def test_baum_and_sweets_cubic_has_bounded_partial_quotients():
    quotients = continued_fraction_at_infinity("x y^3 + y + x", 300, modulus=2)
    assert len(quotients) == 300 and {a.degree() for a in quotients[1:]} == {1, 2}


@given(
    st.sampled_from([0, 3, 5, 101]),
    st.integers(1, 4).flatmap(lambda g: st.lists(small, min_size=2 * g, max_size=2 * g)),
)
def test_the_fast_partial_quotient_is_the_plain_one(p, lower):
    D = (GF(p) if p else QQ)["x"]([*lower, 1])
    assume(not D.is_square())
    size = 60 if p else 9
    quotients = continued_fraction_at_infinity(Y**2 - R([*lower, 1])(X), size + 2, modulus=p or None)[1:]
    expected = [a.monic() for a in quotients for _ in range(a.degree())]
    assert [partial_quotient(D, N) for N in range(size)] == expected[:size]


def test_far_partial_quotients_repeat_with_the_order_of_the_divisor():
    D = x**4 + 10 * x**2 - 96 * x - 71
    order = pell_solution(D)[0].degree()
    assert [partial_quotient(D, 10**18 * order + N) for N in range(9)] == [partial_quotient(D, N) for N in range(9)]
    z = polygen(GF(25, "a"), "z")
    assert partial_quotient(z**2 + z.base_ring().gen(), 10**18) == z


def test_hermite_pade_approximants_of_exponentials():
    t = PowerSeriesRing(QQ, "x", default_prec=30).gen()
    bottom, top = hermite_pade([exp(t), -1], [4, 4])
    assert top == sum(factorial(8 - k) / (factorial(k) * factorial(4 - k)) * x**k for k in range(5)) == bottom(-x)
    found = hermite_pade([1, exp(t), exp(2 * t)], [3, 4, 5])
    assert [p.degree() for p in found] == [3, 4, 5]
    assert sum(p * exp(k * t) for k, p in enumerate(found)).valuation() == 14
