import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    GF,
    QQ,
    RR,
    SR,
    ZZ,
    EllipticCurve,
    I,
    PowerSeriesRing,
    QuadraticField,
    bernoulli,
    cot,
    exp,
    factorial,
    log,
    pi,
    sinh,
    tanh,
)
from sage.manifolds.differentiable.characteristic_cohomology_class import multiplicative_sequence

from sage_halphen import elliptic_genus, hirzebruch_genus, landweber_stong_series

x, a = SR.var("x, a")
rationals = st.builds(lambda n, d: QQ((n, d)), st.integers(-9, 9), st.integers(1, 4))


def modular_parameters(q):
    """Return t and epsilon from theta constants."""
    theta2, theta3 = (
        16 * q * sum(q ** (n * n + n) for n in range(9)) ** 4,
        sum(q ** (n * n) for n in range(-9, 10)) ** 4,
    )
    return (1 - theta2 - theta3) / 24, theta2 * theta3 / 16


@pytest.mark.parametrize("terms", [1, 2, 3, 4, 5, 10, 17, 30])
def test_the_series_is_the_product(terms):
    y = QQ["y"].gen()
    q = PowerSeriesRing(y.parent(), "q").gen().add_bigoh(terms + 1)
    product = q.parent().prod((1 - y * q**k / (1 - q**k) ** 2) ** (1 if k % 2 else -1) for k in range(1, terms + 1))
    f = landweber_stong_series(terms)
    assert f.prec() == terms and f.polynomial()(modular_parameters(q)[0]).add_bigoh(terms) == product


def test_the_shape_of_the_coefficients():
    f = landweber_stong_series(120)
    assert f.base_ring() is ZZ["y"] and all(f[k].degree() < k and f[k][0] == f[k][1] == 0 for k in range(2, 120))


def test_the_series_gives_the_elliptic_genus():
    terms, order = 7, 10
    q = QQ[["t"]].gen().add_bigoh(terms)
    t, epsilon = modular_parameters(q)
    epsilon = epsilon(t.reverse()).add_bigoh(terms).polynomial()
    t = epsilon.parent().gen()
    Q = elliptic_genus(3 * t - QQ((1, 8)), epsilon).characteristic_series(order)
    X = Q.parent().gen().add_bigoh(order + 1)
    twice_sinh = (X / 2).exp() - (-X / 2).exp()
    f = sum(t**k * p(twice_sinh**2) for k, p in enumerate(landweber_stong_series(terms).list()))
    difference = Q * twice_sinh - X * f
    assert difference.prec() > order and not any(c.truncate(terms) for c in difference.list())


@given(st.lists(rationals, min_size=5, max_size=5))
def test_multiplicative_sequences_agree_with_sage(coefficients):
    Q = QQ["x"]([1, *coefficients])
    K = hirzebruch_genus(Q).multiplicative_sequence(5, classes="chern")
    c = K[0].parent().gens()
    assert sum(K) == sum(d * c[0].parent().prod(c[k - 1] for k in p) for p, d in multiplicative_sequence(Q, 5))
    even = hirzebruch_genus(Q(Q.parent().gen() ** 2)).multiplicative_sequence(5)
    assert [p(*c) for p in even] == K


def test_projective_spaces():
    G = elliptic_genus()
    K, slope = G.multiplicative_sequence(4), G.logarithm(10).derivative()
    assert all(K[n](*(ZZ(2 * n + 1).binomial(k) for k in range(1, 5))) == slope[2 * n] for n in range(5))
    assert str(K[2](2, 7, 0, 0)) == "epsilon"  # the quaternionic plane


@given(rationals, rationals, st.integers(2, 14))
def test_eulers_formula_is_the_formal_group(delta, epsilon, terms):
    G = elliptic_genus(delta, epsilon)
    same = hirzebruch_genus(G.characteristic_series(terms))
    assert G.logarithm(terms).list() == same.logarithm(terms).list() and G.logarithm(terms).prec() == terms
    F, g = G.formal_group(terms), G.logarithm(terms).polynomial()
    assert F.polynomial() == same.formal_group(terms).polynomial() and F.prec() == terms
    assert g(F) == sum(map(g, F.parent().gens()))


def test_the_formal_group_is_that_of_an_elliptic_curve():
    """Honda: the coefficient at p - 1 of the invariant differential is the trace of Frobenius, modulo p."""
    slope, E = elliptic_genus(2, 7).logarithm(50).derivative(), EllipticCurve([0, -4, 0, 7, 0])
    assert all(GF(p)(slope[p - 1]) == E.ap(p) for p in (5, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47))


def test_integrality():
    G = elliptic_genus()
    assert G.is_integral(40, inverting=2) and G.is_integral(5) and not G.is_integral(6)
    assert hirzebruch_genus(G.characteristic_series(12)).denominator(12) == G.denominator(12)
    assert elliptic_genus(1, 1).is_integral(40) and not elliptic_genus(QQ((1, 3)), 1).is_integral(9, inverting=2)
    assert hirzebruch_genus(1 + x**2).is_integral(12) and not hirzebruch_genus(exp(x)).is_integral(12)
    golden = (1 + QuadraticField(5).gen()) / 2
    assert elliptic_genus(golden, golden**2).is_integral(12)


def test_closed_forms():
    L = hirzebruch_genus(x / tanh(x)).characteristic_series(30)
    assert all(L[k] == 2**k * bernoulli(k) / factorial(k) for k in range(0, 30, 2))
    assert elliptic_genus(1, 1).characteristic_series(30) == L
    assert hirzebruch_genus(x / 2 / sinh(x / 2)).logarithm(15) == elliptic_genus("-1/8", 0).logarithm(15)
    assert hirzebruch_genus(1 / (1 - QQ["z"].gen())).characteristic_series(4).list() == [1] * 4
    chi = hirzebruch_genus(x * (1 + a) / (1 - exp(-x * (1 + a))) - x * a)
    assert str(chi.logarithm(4).derivative()[2]) == "a^2 - a + 1" and chi.is_integral(8)
    for f in ((1 + x) ** QQ((1, 3)), log(1 + x) / x, 6 * (sinh(x) - x) / x**3, (1 + x) ** x, x * cot(x)):
        assert SR(hirzebruch_genus(f).characteristic_series(7).polynomial()) - f.taylor(x, 0, 6) == 0


def test_parameters_named_like_variables():
    assert elliptic_genus("x", "y").formal_group(4).parent().variable_names() == ("x_", "y_")
    assert str(elliptic_genus(QQ["u"].gen()).logarithm(6)[5]) == "3/10*u^2 - 1/10*epsilon"
    assert elliptic_genus("1/u", I).logarithm(6) == elliptic_genus("1/u", "I").logarithm(6)


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: hirzebruch_genus(2 + x), ValueError, "starts with 1"),
        (lambda: hirzebruch_genus(1 / x), ValueError, "pole"),
        (lambda: hirzebruch_genus(exp(1 / x)), ValueError, "argument"),
        (lambda: hirzebruch_genus(1 + 0.5 * x), TypeError, "not rational"),
        (lambda: hirzebruch_genus(1 + pi * x), TypeError, "not rational"),
        (lambda: hirzebruch_genus((1 + x).gamma()), NotImplementedError, "power series"),
        (lambda: hirzebruch_genus(RR["x"]([1, 1])), TypeError, "exact"),
        (lambda: hirzebruch_genus([1, 2]), TypeError, "power series"),
        (lambda: hirzebruch_genus(1 + x).multiplicative_sequence(2), ValueError, "chern"),
        (lambda: hirzebruch_genus(QQ[["x"]]([1, 0, 1], 4)).multiplicative_sequence(2), ValueError, "needs 5 terms"),
        (lambda: elliptic_genus(GF(5)(1), 2), TypeError, "characteristic zero"),
        (lambda: elliptic_genus("1/u", 2).is_integral(6), TypeError, "integrality"),
        (lambda: landweber_stong_series(0), ValueError, "at least 1"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
