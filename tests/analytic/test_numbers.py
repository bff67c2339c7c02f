"""Symbolic constants, decimals, pi in the coefficients, and wide balls."""

from decimal import Decimal

import numpy
import pytest
import sage.all
from helpers import rationals
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import CBF, CC, QQ, RBF, RIF, SR, ComplexBallField, I, Infinity, loads, pi, sage_eval, sqrt

from sage_halphen import equations, evaluate, heun_function, lame_equation, monodromy, transition_matrix

C = ComplexBallField(400)
PI, quarter = C.pi(), QQ((1, 4))


def typed(text):
    return sage_eval(text, vars(sage.all))


def as_value(c, digits=30):
    return C(evaluate("y' = 0", [c], [0, 1], digits))


def assert_close(found, expected, digits=30):
    assert C(found).overlaps(C(expected)) and found.rad() <= 10.0**-digits * max(1, abs(C(expected)).upper())


@pytest.mark.parametrize(
    "text",
    """
    dilog(1/3) dilog(7/3) polylog(3,1/3) polylog(3,I-2) psi(1/3) psi(2,-1/3) bessel_J(1/3,2) bessel_Y(1,2)
    bessel_I(2,I/3) bessel_K(1/3,-2) elliptic_kc(1/3) elliptic_kc(7/3) elliptic_ec(1/3) elliptic_f(1/2,1/3)
    elliptic_e(1/2,1/3) elliptic_pi(1/5,1/2,1/3) gamma(1/3,2) gamma_inc_lower(1/3,2) beta(1/3,1/5) zeta(3)
    hurwitz_zeta(3,1/3) zetaderiv(1,3) lambert_w(-1,-1/4) erfi(1/3) fresnel_sin(2) fresnel_cos(2) airy_ai(1)
    exp_integral_e(1/3,2) Ei(-1) log_integral(3) hankel1(1/3,2) spherical_bessel_Y(2/5,2) struve_H(1/3,2)
    struve_L(1/3,2) jacobi_sn(1/3,1/5) jacobi_cs(1/3,7/3) jacobi_dn(I+1,-2) arccot(-3) arcsec(3) arccoth(3)
    arctan2(1,-3) harmonic_number(1/3) harmonic_number(1/3,2) legendre_P(2/5,1/3) gen_laguerre(2/5,1/3,2)
    hypergeometric([1/3,1/5],[1/7],1/2) hypergeometric_M(1/3,1/5,2) hypergeometric_U(1/3,1/5,2)
    glaisher*khinchin+catalan abs(dilog(I/2))^euler_gamma
    """.split(),  # noqa: SIM905
)
def test_constants_have_sages_values(text):
    c = typed(text)
    found = as_value(c, 50)
    assert found.rad() < 1e-48 and abs(CC(found.mid()) - CC(c.n())) < 1e-11 * abs(CC(c.n()))


def test_constants_as_points_and_parameters():
    c, value = typed("dilog(1/3)"), C(1 / QQ(3)).polylog(2)
    assert_close(evaluate("y' = y", [c], [c, 2 * c], 30), value * value.exp())
    assert_close(heun_function(pi, pi * c, c, 1, 1, c + 1, quarter, 30), C(quarter).hypergeometric([value, 1], [1]))
    assert_close(as_value(typed("binomial(pi, 1/2)")), 2 * (PI + 1).gamma() / (PI.sqrt() * (PI + 2 * quarter).gamma()))
    assert_close(as_value(typed("(dilog(1/3) + 10^-200 - dilog(1/3)*(sin(1)^2 + cos(1)^2))^-1")), 10**200)


@pytest.mark.parametrize("text", ["mertens", "stieltjes(2)", "function('f')(1)", "gamma(sin(1)^2 + cos(1)^2 - 1)"])
def test_constants_that_cannot_be_enclosed(text):
    with pytest.raises(ValueError, match="cannot be enclosed with a proof"):
        as_value(typed(text))


@pytest.mark.parametrize("text", ["0.99999999999999999999", "-3.141592653589793", "0.1"])
def test_decimals_are_the_digits_that_were_typed(text):
    exact = QQ(Decimal(text).as_integer_ratio())
    for c, factor in [(typed(text), 1), (typed(f"{text}*I"), I), (typed(f"{text}j"), I), (Decimal(text), 1)]:
        assert_close(as_value(c), exact * factor)
    assert_close(as_value(typed(f"{text}*pi")), exact * PI)
    assert_close(evaluate("y' = y", [1], [0, typed(text)], 30), C(exact).exp())
    assert lame_equation(typed(text), typed(text), 1).parameters() == (exact, exact, 1)


def test_floats_of_other_libraries():
    assert_close(as_value(complex(3.141592653589793, 0.1)), QQ((3141592653589793, 10**15)) + I / 10)
    assert_close(as_value(numpy.float32(0.1)), QQ((1, 10)))


@pytest.mark.parametrize(
    ("L", "coordinates", "path", "expected"),
    [
        ("y'' + pi^2 y = 0", [0, 1], [0, 2 * quarter], 1 / PI),
        ("y' = (sqrt(2) + I)/(pi - 3) y", [1], [0, pi - 3], (C(2).sqrt() + I).exp()),
        ("2 (x - pi) y' = y", [1], [pi, 4], (4 - PI).sqrt()),
        ("(4x - 2 pi) y' = 2 y", [1], [0.5 * pi, 2], (2 - PI / 2).sqrt()),
        ("2 (x - pi) y' = y", [1], [0, 4 * I, 4], -I * (4 / PI - 1).sqrt()),
        ("(x^2 - pi) y' = x y", [1], [sqrt(pi), 4], ((16 - PI) / (2 * PI.sqrt())).sqrt()),
        ("(x^2 - 2) y' = 2 pi x y", [1], [sqrt(2), 2], C(2) ** (-PI / 2)),
        ("(x^5 - x - pi) y' = (5x^4 - 1) y", [1], [0, I, 2], 1 - 30 / PI),
        ("(x - I pi) y' = y/2", [1], [I * pi, I * pi - 1], I),
        ("(x^2 + pi) y'' + 2x y' = 0", [0, 1], [0, 1, Infinity], PI * PI.sqrt() / 2),
        ("x y'' + y' + pi^2 x y = 0", [0, 1], [0, 2], (2 * PI).bessel_J(0)),
        ("(x - 1) y' = (pi - 3) y", [1], [0, 1], 0),
        (equations.bessel(pi), [0, 1], [0, 4], C(4).bessel_J(PI) * 2**PI * (PI + 1).gamma()),
    ],
)
def test_pi_in_the_coefficients(L, coordinates, path, expected):
    assert_close(evaluate(L, coordinates, path, 60), expected, 60)


def test_pi_beyond_the_precision_of_binary_splitting():
    value = evaluate("y'' + pi^2 y = 0", [0, 1], [0, 2 * quarter], 10000)
    assert value.overlaps(~value.parent().pi()) and value.rad().log10() < -10000


@pytest.mark.parametrize(
    ("L", "exponents"),
    [
        ("theta^2 - pi", [-PI.sqrt(), PI.sqrt()]),
        ("(theta - 4)(theta - pi)(theta - 3)", [3, PI, 4]),
        ("(theta - 1)((theta - 1)^2 + pi)", [1 - I * PI.sqrt(), 1 + I * PI.sqrt(), 1]),
        ("(theta - I pi)(theta + I pi - 1/10^90)", [I * PI, QQ(10) ** -90 - I * PI]),
    ],
)
def test_exponents_with_pi_are_in_order(L, exponents):
    for found, e in zip(transition_matrix(L, [0, 2], 30)[0], exponents, strict=True):
        assert_close(found, C(2) ** C(e), 28)


def test_monodromy_with_pi():
    M = monodromy("(x - I pi)(x - I pi - 1) y' = pi y", digits=30)
    assert {SR(z) for z in M.points()} == {I * pi, I * pi + 1}
    for z, A in zip(M.points(), M.matrices(), strict=True):
        assert_close(A[0, 0], (2 * PI * (2 * C(z).real() - 1)).exppii())
    L = "(x^3 - x - pi) y'' + x y' + y = 0"
    M = monodromy(L, digits=30)
    assert loads(M.dumps()) == M
    for z, loop, A in zip(M.points(), M.loops(), M.matrices(), strict=True):
        assert (z**3 - z - PI).contains_zero() and z.rad() < 1e-30
        assert all(C(a).overlaps(C(b)) for a, b in zip(A.list(), transition_matrix(L, loop).list(), strict=True))
    with pytest.raises(ValueError, match="passes through the singular point pi"):
        transition_matrix("(x - pi) y' = y/2", [0, 4])


def assert_tight(found, values):
    """The ball holds the values, and in each direction it is at most a fifth wider than they are."""
    values = [CBF(z) for z in values]
    assert all(CBF(found).overlaps(z) for z in values)
    widths = [
        max(p.upper() for p in part) - min(p.lower() for p in part) for part in zip(*map(parts, values), strict=True)
    ]
    assert all(2 * p.rad() <= w + max(widths) / 5 for p, w in zip(parts(CBF(found)), widths, strict=True))


def parts(z):
    return z.real(), z.imag()


def samples(low, high):
    return [CBF(low + (high - low) * QQ((k, 40))) for k in range(41)]


def test_wide_ends():
    small, box = RBF(0, quarter), CBF(0).add_error(1)
    assert_tight(evaluate("y'' = y", [1, 0], [0, small]), [z.cosh() for z in samples(-quarter, quarter)])
    assert_tight(evaluate("y'' = y", [0, 1], [small, small]), [z.sinh() for z in samples(-0.5, 0.5)])
    assert_tight(evaluate("y'' = -y", [1, 0], [0, RIF(-10, 10)]), [-1, 1])
    assert_tight(evaluate("y'' = y", [1, -1], [0, RIF(19, 21)]), [CBF(-19).exp(), CBF(-21).exp()])
    assert_tight(evaluate("y''' = 0", [0, 0, 1], [0, RIF(-1000, 1000)]), [0, 10**6])
    assert_tight(evaluate("y' = y", [1], [0, box]), [(a + I * b).exp() for a in (-1, 1) for b in samples(-1, 1)])
    assert_tight(evaluate("x y'' + y' = 0", [1, 0], [0, RIF(1 / 64, 4)]), [CBF(1 / 64).log(), CBF(4).log()])
    assert_tight(transition_matrix("y' = pi y", [small, 1])[0, 0], [(PI * (1 - z)).exp() for z in (-quarter, quarter)])
    assert_tight(monodromy("x y'' + y' = 0", RIF(0.5, 1.5)).matrices()[0][0, 1], [PI * I, 3 * PI * I])
    assert_tight(heun_function(2, 2, 1, 1, 1, 2, small), [1 / (1 - z) for z in (-quarter, quarter)])


def test_wide_inner_vertices_cost_no_digits():
    assert_close(evaluate("y'' = y", [1, 0], [0, RBF(0, quarter), RBF(0, 2.0), 1], 30), C(1).cosh())
    assert_close(evaluate("(1 + x^2) y'' + 2x y' = 0", [0, 1], [0, RIF(0.5, 3), Infinity], 30), PI / 2)
    assert_close(evaluate("2x y' = y", [1], [1, CBF(I).add_error(quarter), -1], 30), I)
    assert_close(heun_function(2, 2, 1, 1, 1, 2, [CBF(I).add_error(quarter), CBF(I).add_error(0.1), 3], 30), -0.5)


@given(rationals, rationals, st.integers(1, 12), st.integers(1, 12), st.integers(-4, 4), st.integers(-4, 4))
def test_wide_ends_hold_all_of_their_points(a, b, r, s, i, j):
    assume(max(abs(a), abs(b)) < 4)
    L, (r, s) = "(x^2 + 4) y''' + x y' + (x - 1) y = 0", (QQ(2) ** -r, QQ(2) ** -s)
    wide = transition_matrix(L, [RBF(a, r), RBF(b, s)], 8)
    exact = transition_matrix(L, [a + r * i / 4, b + s * j / 4], 25)
    assert all(C(z).contains_exact(C(w)) for z, w in zip(wide.list(), exact.list(), strict=True))


@pytest.mark.parametrize(
    ("L", "path", "message"),
    [
        ("2x y' = y", [0, RBF(0, quarter)], "holds the singular point 0"),
        ("2x y' = y", [-1, CBF(1, quarter / 2).add_error(quarter), 2], "cannot be separated from the singular point 0"),
        ("2x y' = y", [0, CBF(-1).add_error(quarter)], "branch cut"),
        ("2x y' = y", [Infinity, CBF(-1).add_error(quarter)], "branch cut"),
        ("y' = y", [0, RBF(0, 1e9)], "vary too much"),
    ],
)
def test_balls_that_are_too_wide(L, path, message):
    with pytest.raises(ValueError, match=message):
        transition_matrix(L, path)
