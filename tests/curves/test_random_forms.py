"""Random forms with poles of any order, anywhere. All that is claimed is verified in the plane, by Sage alone."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, ComplexField, I, PolynomialRing, ln, matrix, sqrt

from sage_halphen import hermite_reduction, integrate_algebraic, picard_fuchs

RING = PolynomialRing(QQ, "x,y,t")
X, Y, T = RING.gens()
FIELD = RING.fraction_field()
x = SR.var("x")
small = st.integers(-2, 2)

#: Each curve, with polynomials that vanish at some of its branch points.
FAMILIES = {
    "rational": [(Y**2 - X, [X, Y]), (Y**2 - X**2 + T, [X**2 - T, Y]), (Y**3 - X * (X - T) ** 2, [X, X - T, Y])],
    "hyperelliptic": [(Y**2 - X * (X - 1) * (X - T), [X, X - T, Y]), (Y**2 - X**6 + T, [Y])],
    "superelliptic": [(Y**3 - X * (X - T), [X, X - T, Y]), (Y**4 - X**2 * (X - T), [X, X - T, Y])],
    "general": [(Y**3 + T * Y - X, [3 * Y**2 + T]), (Y**3 - Y**2 - X * (X - T), [X, X - T, Y, Y - 1])],
    "singular": [(Y**3 + X**3 - T * X * Y, [X, Y]), (Y**2 - X**2 * (X**3 + T), [X, Y])],
}


def along(P, g, variable):
    g = FIELD(g)
    return g.derivative(variable) - g.derivative(Y) * P.derivative(variable) / P.derivative(Y)


def applied(P, operator, form):
    total = FIELD.zero()
    for c in operator.list():
        total, form = total + RING(str(c)) * form, along(P, form, T)
    return total


@st.composite
def forms(draw, family):
    """The numerators give poles at infinity, and the denominators poles at branch points, and a moving one."""
    P, ramified = draw(st.sampled_from(FAMILIES[family]))
    top = sum(draw(small) * m for m in (1, T, X, Y, X * Y, X**3))
    bottom = draw(st.sampled_from(ramified)) ** draw(st.integers(1, 4))
    other = draw(st.sampled_from([*ramified, X + T])) ** draw(st.integers(0, 2))
    return P, FIELD(top) / bottom + FIELD(draw(small) + T) / other


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=settings().max_examples // 4)
@given(data=st.data())
def test_the_certificate_holds(family, data):
    P, form = data.draw(forms(family))
    result = picard_fuchs(P, form)
    assert P.divides((applied(P, result.operator(), form) - along(P, result.certificate(), X)).numerator())


@pytest.mark.parametrize(
    "curve, form, operator", [("y^2 = x^2 - t", "1/y^4", ["3", "2*t"]), ("y^2 = x", "t/x + 1/x^2", ["-1", "t"])]
)
def test_a_residue_survives_beside_a_multiple_pole_at_a_branch_point(curve, form, operator):
    assert [str(c) for c in picard_fuchs(curve, form).operator().list()] == operator


@given(st.sampled_from([Y**3 - T * Y**2, Y**2 * (Y - T) ** 2, Y**3 * (Y - T)]), st.tuples(*[small] * 6))
def test_the_order_is_the_rank_of_the_residues(cover, c):
    """On ``x = cover(y)`` a form is a rational one in ``y``, whose periods are its residues."""
    form = (c[0] + c[1] * T) / Y + (c[2] + c[3] * T) / (Y - T) + c[4] * T / Y**3 + c[5] / (Y - T) ** 2
    operator = picard_fuchs(cover - X, form / cover.derivative(Y)).operator()
    assert len(operator.list()) - 1 == matrix([c[:2], c[2:4]]).rank()


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=settings().max_examples // 10)
@given(data=st.data())
def test_the_remainder_depends_only_on_the_class(family, data):
    P, form = data.draw(forms(family))
    g = form * Y + X
    assert hermite_reduction(P, form + along(P, g, X))[1] == hermite_reduction(P, form)[1]


def assert_is_integrated(f):
    error = integrate_algebraic(f, x).antiderivative().diff(x) - f
    for point in (QQ((23, 10)), QQ((-11, 10)) + 7 * I / 10):
        a, b = (g.subs({x: ComplexField(300)(point)}).n(300) for g in (error, f))
        assert abs(a) <= 1e-50 * (1 + abs(b))


@pytest.mark.parametrize("f", ["1/x + x^(-3/2)", "1/(x*sqrt(1 + sqrt(1 + sqrt(x))))"])
def test_a_logarithm_survives_beside_a_multiple_pole_at_a_branch_point(f):
    assert_is_integrated(SR(f))


#: Each radical, with functions that vanish at some of the branch points.
RADICALS = [
    (sqrt(x), [x]),
    (sqrt(x**2 - 1), [x - 1, x + 1]),
    (sqrt(x**3 - x), [x, x - 1]),
    (sqrt(x**5 + x), [x]),
    ((x**2 * (x - 1)) ** QQ((1, 3)), [x, x - 1]),
    ((x**2 + x) ** QQ((1, 3)), [x, x + 1]),
    (sqrt(1 + sqrt(x)), [x, sqrt(x), sqrt(1 + sqrt(x)) - 1]),
    (sqrt(x + sqrt(x**2 + 1)), [x**2 + 1, sqrt(x**2 + 1)]),
]


@st.composite
def elementary_functions(draw):
    root, zeros = draw(st.sampled_from(RADICALS))
    ramified = st.sampled_from([root, *zeros])
    top = sum(draw(small) * m for m in (1, root, x * root, x**2))
    F = top / draw(ramified) ** draw(st.integers(0, 3))
    for c in draw(st.lists(st.sampled_from([1, -2, QQ((1, 3)), sqrt(2)]), min_size=1, max_size=2)):
        F += c * ln(draw(ramified | st.builds(lambda a, b: root + a * x + b, small, small)))
    return F


@given(elementary_functions())
def test_the_derivative_of_an_elementary_function_is_integrated(F):
    assume(F.has(x))
    assert_is_integrated(F.diff(x))
