import pytest
from helpers import FUNCTIONS, annihilator, coefficients, functions, maps, polynomials, x
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    LaurentSeriesRing,
    PowerSeriesRing,
    QuadraticField,
    airy_ai,
    bessel_I,
    bessel_J,
    chebyshev_T,
    exp,
    gen_laguerre,
    hermite,
    hypergeometric,
    legendre_P,
    sin,
    sqrt,
)

from sage_halphen import (
    apply_operator,
    differential_operator,
    equations,
    normal_form,
    pullback,
    recurrence,
    singular_points,
    symmetric_power,
)

X = SR.symbol("x")
half, third = QQ((1, 2)), QQ((1, 3))


@given(functions(2), maps(2), functions(1))
def test_pullback_moves_solutions(u, F, b):
    L = annihilator([u, u + 1])
    assert coefficients(pullback(L, F, b)) == annihilator([v(F) * F.derivative() - b for v in (u, u + 1)])


def test_pullback_adjoins_constants_and_changes_the_variable():
    root = QuadraticField(2).gen()
    assert str(pullback("Dt^2 - t", QQ["z"].gen() ** -1).parent().gen()) == "Dz"
    assert pullback("Dx - x^2", root * x)[0] == -2 * root * root.parent()["x"].gen() ** 2
    assert pullback("Dx^2 + 1", sqrt(2) * X) == differential_operator("Dx^2 + 2")
    assert pullback("Dt + a", "b x") == differential_operator("Dx + a b")
    with pytest.raises(ValueError, match="constant"):
        pullback("Dx", 3)


@given(functions(2), functions(1))
def test_normal_form_forgets_shifts(a, b):
    L = [a, x, a + 1, 1]
    assert normal_form(L)[2] == 0
    assert normal_form(pullback(L, x, b)) == normal_form(L)


@given(polynomials(1), st.integers(2, 3), st.integers(0, 3))
def test_symmetric_power_of_known_solutions(p, order, m):
    us = [FUNCTIONS(u) for u in (p, p + 1, p + 1 / (2 * x))][:order]
    sums = {FUNCTIONS.zero()}
    for _ in range(m if order == 2 else min(m, 2)):
        sums = {s + u for s in sums for u in us}
    power = symmetric_power(annihilator(us), m if order == 2 else min(m, 2))
    assert coefficients(power) == annihilator(sorted(sums))


def test_recurrence_of_the_motzkin_numbers():
    operator = recurrence("(3x^3 + 2x^2 - x) y'' + (12x^2 + 7x - 3) y' + (6x + 3) y")
    motzkin = [0, 0, 1, 1, 2, 4, 9, 21, 51, 127]
    assert len(operator.list()) == 3
    assert not any(sum(p(n) * motzkin[n + 2 + i] for i, p in enumerate(operator.list())) for n in range(-2, 6))


def test_recurrence_avoids_the_name_of_a_parameter():
    assert str(recurrence(equations.hermite("n")).parent().gen()) == "Sk"
    with pytest.raises(ValueError, match="index"):
        recurrence(equations.hermite("n"), index="n")


def test_apply_operator_keeps_the_kind_of_its_argument():
    assert apply_operator("x Dx^2 + 1", x**2) == x**2 + 2 * x
    assert apply_operator("x Dx^2 + 1", x**2).parent() is x.parent()
    assert apply_operator("Dx/x", 1) == -1 / x**2
    assert (apply_operator("Dx^2 + a", sin(X)) - (SR("a") - 1) * sin(X)).is_zero()
    t = PowerSeriesRing(QQ, "x").gen()
    image = apply_operator("Dx - 1/(1 - x)", (1 - t).add_bigoh(50) ** -1)
    assert image == 0 and image.prec() == 49
    with pytest.raises(ValueError, match="series"):
        apply_operator("Dx", LaurentSeriesRing(QQ, "q").gen())


@pytest.mark.parametrize(
    ("L", "f"),
    [
        (equations.airy(), airy_ai(X)),
        (equations.bessel(third), bessel_J(third, X)),
        (equations.modified_bessel(2), bessel_I(2, X)),
        (equations.chebyshev(4), chebyshev_T(4, X)),
        (equations.hermite(5), hermite(5, X)),
        (equations.laguerre(3, half), gen_laguerre(3, half, X)),
        (equations.legendre(4), legendre_P(4, X)),
        (equations.legendre(2, 1), X * sqrt(1 - X**2)),
        (equations.kummer(third, half), hypergeometric([third], [half], X)),
        (equations.hypergeometric([1, half, third], [4, 5]), hypergeometric([1, half, third], [4, 5], X)),
        (equations.weber(2), (X**2 - 1) * exp(-(X**2) / 4)),
        (equations.whittaker(1, 0), exp(-X / 2) * sqrt(X) * hypergeometric([-half], [1], X)),
        (equations.lame(1, 1, 4, 0), sqrt(X - 1)),
        (
            equations.heun(2, 2 * half * third, half, third, 3, half + third - 2),
            hypergeometric([half, third], [3], X),
        ),
    ],
)
def test_catalogue_kills_the_named_functions(L, f):
    point = {X: QQ((2, 7))}
    assert abs(apply_operator(L, f).subs(point).n(100)) < 1e-25 < abs(f.subs(point).n(100))


def test_catalogue_parameters():
    exponents = [p.exponents() for p in singular_points(equations.heun(3, "q", 2, half, third, 5))]
    assert sorted(exponents) == sorted([[0, 1 - third], [-4, 0], [0, QQ((17, 6))], [half, 2]])
    assert equations.bessel(0.5) == equations.bessel(half)
    with pytest.raises(ValueError, match="variable"):
        equations.bessel(X)
    with pytest.raises(TypeError, match="lists"):
        equations.hypergeometric(1, 2)
