import mpmath
import pytest
from helpers import by_name, curve_cases, polynomials, x
from hypothesis import assume, given
from hypothesis import strategies as st
from sage.all import QQ, SR, Curve, PolynomialRing, latex, matrix, vector
from sympy import lambdify

from sage_halphen import (
    differentials,
    equations,
    galois_group,
    gauss_manin,
    hermite_reduction,
    monodromy,
    p_curvature,
    picard_fuchs,
)

RING = PolynomialRing(QQ, "x,y,t")
X, Y, T = RING.gens()
FIELD = RING.fraction_field()


def along(P, g, variable):
    """The derivative of a function on the curve ``P = 0``, with ``y`` as the dependent variable."""
    g = FIELD(g)
    return g.derivative(variable) - g.derivative(Y) * P.derivative(variable) / P.derivative(Y)


def vanishes_on(P, g):
    return P.divides(FIELD(g).numerator())


@pytest.mark.parametrize("case", curve_cases("picard_fuchs"), ids=by_name)
def test_known_operators(case):
    result = picard_fuchs(case["curve"], case["form"])
    coefficients = [RING(str(c)) for c in result.operator().list()]
    expected = [RING(c) for c in case["operator"]]
    assert [c * expected[-1] for c in coefficients] == [c * coefficients[-1] for c in expected]
    if len(coefficients) < 5:
        P, form, total = RING(case["curve"]), FIELD(case["form"]), 0
        for c in coefficients:
            total, form = total + c * form, along(P, form, T)
        assert vanishes_on(P, total - along(P, result.certificate(), X))
    else:
        assert result.certificate()


@pytest.mark.parametrize(
    "n, radicand, numerator",
    [
        (2, "x*(x + 2)*(x - t - 5)*(x^2 + t + 9)", "1"),
        (2, "x*(x + 2)*(x^2 + t*x + 30)", "x^3"),
        (2, "x*(x + 2)*(x - t - 5)", "1/(x - t - 7)^2"),
        (3, "x*(x + 2)^2*(x - t - 5)*(x - 6)", "x + t"),
    ],
)
def test_periods_by_quadrature_satisfy_the_operator(n, radicand, numerator):
    """The cycle is a circle round 0 and -2, on which the trapezoidal rule converges geometrically."""
    operator = picard_fuchs(f"y^{n} = {radicand}", f"({numerator})/y").operator()
    u, t = SR.var("x t")
    inside = u * (u + 2) ** (n - 1)
    outside = SR(FIELD(radicand) / FIELD(str(inside)))
    outside *= QQ(outside.subs(x=0, t=0)).sign()
    form = SR(numerator) / (outside ** QQ((1, n)) * (u + 2) * (u / (u + 2)) ** QQ((1, n)))
    terms = []
    with mpmath.workdps(30):
        nodes = [1.8 * mpmath.expjpi(mpmath.mpf(k) / 40) for k in range(80)]
        for c in operator.list():
            f = form.subs(t=QQ((1, 3)))._sympy_()
            values = map(lambdify("x", f, "mpmath"), (z - 1 for z in nodes))
            terms.append(complex(mpmath.fdot(values, nodes)) * float(c(QQ((1, 3)))))
            form = form.diff(t)
    assert abs(sum(terms)) < 1e-12 * max(map(abs, terms))


def test_other_constants_and_names():
    assert picard_fuchs("v^2 = u^3 + s u + 1", "1/v", x="u", y="v").operator().list()[0] == 7 * QQ["s"].gen()
    a0, a1, a2 = picard_fuchs("y^2 = x(x - a)(x - b)", "1/y", parameter="b").operator().list()
    assert (SR(a2 / a0) - SR("4*b*(b - a)")).expand().is_zero() and (SR(a1 / a0) - SR("8*b - 4*a")).expand().is_zero()
    a0, _, a2 = picard_fuchs("y^2 = x(x - sqrt(2))(x - t)", "1/y").operator().list()
    assert (a2 / a0).numerator()[1] ** 2 == 2 * (a2 / a0).numerator()[2] ** 2
    with pytest.raises(ValueError, match="parameter="):
        picard_fuchs("y^2 = x(x - a)(x - b)", "1/y")
    with pytest.raises(ValueError, match="no parameter"):
        picard_fuchs("y^2 = x^3 + 1", "1/y")
    with pytest.raises(ValueError, match="vanishes on the curve"):
        picard_fuchs("y^2 = x^3 + t", "1/(y^2 - x^3 - t)")


def test_results_print_what_their_constants_mean():
    curve = "y^2 = x^3 + 2^(1/3) a t x + 1"
    for result in (picard_fuchs(curve, "1/y"), gauss_manin(curve)):
        assert "for generic a" in repr(result) and "= 1.25992" in repr(result)
        assert "for generic" in latex(result) and "= 1.25992" in latex(result)


def test_operators_go_into_the_other_functions():
    L = picard_fuchs("y^2 = x(x - 1)(x - t)", "1/y").operator()
    assert galois_group(L).kind() == "PSL2"
    assert all((M.trace() - 2).contains_zero() for M in monodromy(L).matrices())


@pytest.mark.parametrize("curve", ["y^2 - x*(x - 1)*(x - t)", "y^2 - x^6 - t*x - 1", "x^3 + y^3 + 1 - 3*t*x*y"])
def test_the_connection_differentiates_the_basis_up_to_exact_forms(curve):
    w, A = gauss_manin(curve)
    assert w == differentials(curve, 2) and len(w) == 2 * len(differentials(curve))
    for form, image in zip(w, matrix(FIELD, A) * vector(FIELD, w), strict=True):
        assert hermite_reduction(curve, form)[1] != 0
        assert hermite_reduction(curve, along(RING(curve), form, T) - image)[1] == 0


@pytest.mark.parametrize(
    "curve",
    [
        "y^3 - x^7 + 2*x*y",
        "y^4 - x^3*(x - 1)^2*(x + 1)",
        "(x^2 + y^2)^2 - x^2 + y^2",
        "x^3*y + y^3 + x",
        "x^5 + x*y^4 + y",
    ],
)
def test_the_number_of_holomorphic_forms_is_singulars_genus(curve):
    genus = Curve(QQ["x,y"](curve)).geometric_genus()
    assert (len(differentials(curve)), len(differentials(curve, 2))) == (genus, 2 * genus)


CURVES = [Y**2 - X**5 - 1, Y**3 - X**2 * (X - 1) * (X + 2), Y**3 - X**7 + 2 * X * Y, X * Y**3 + Y - X**3 - 1]


@given(st.sampled_from(CURVES), polynomials(2), polynomials(2), polynomials(1).filter(bool), st.integers(0, 2))
def test_exact_forms_are_recovered(P, a, b, c, power):
    g = (a(X) + b(X) * Y) / (c(X) ** 2 * Y**power)
    holomorphic = differentials(P)[0]
    exact, rest = hermite_reduction(P, along(P, g, X) + FIELD(holomorphic))
    assert vanishes_on(P, along(P, FIELD(exact) - g, X)) and vanishes_on(P, FIELD(rest) - FIELD(holomorphic))


@given(st.lists(polynomials(2), min_size=2, max_size=4), st.sampled_from([2, 3, 5, 7]))
def test_p_curvature_is_the_remainder_of_a_power_of_the_derivation(L, p):
    assume(L[-1].leading_coefficient() % p)
    M = p_curvature(L, p)
    field = M.base_ring()
    D = field["D", field.derivation()].gen()
    reduced = D.parent()([field.ring()(c.list()) for c in L])
    assert [(D ** (p + i) % reduced).padded_list(M.ncols()) for i in range(M.nrows())] == [list(row) for row in M]


def test_p_curvature_with_other_constants():
    assert [p for p in (3, 5, 7, 11, 13, 17) if not p_curvature("x Dx - sqrt(2)", p)] == [7, 17]
    assert str(p_curvature([-SR("a"), x], 3)[0, 0].numerator()) == "a^3 + 2*a"
    assert all(p_curvature(equations.airy(), p) for p in (2, 3, 5))
