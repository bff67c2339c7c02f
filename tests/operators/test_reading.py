from fractions import Fraction

import pytest
import sympy
from helpers import FUNCTIONS, R, coefficients, x
from sage.all import (
    GF,
    QQ,
    RBF,
    RR,
    SR,
    ZZ,
    I,
    NumberField,
    OrePolynomialRing,
    QQbar,
    QuadraticField,
    exp,
    function,
    sqrt,
)

from sage_halphen import (
    apply_operator,
    differential_operator,
    galois_group,
    gauss_manin,
    klein_pullback,
    lame_equation,
    normal_form,
    picard_fuchs,
    pullback,
    recurrence,
    solve_ode,
    standard_operator,
)

X, A = SR.symbol("x"), SR.symbol("a")
Y = function("y")(X)


def constants(L):
    return L.base_ring().base_ring()


@pytest.mark.parametrize(
    "spec",
    [
        [-x / 4, 0, 1],
        (-X / 4, 0, 1),
        ["-x/4", "0", "1"],
        [-0.25 * X, 0.0, 1],
        [-x, Fraction(0), Fraction(4)],
        [RR["x"]([0, -0.25]), 0, 1],
        [ZZ["x"].gen(), 0, -4],
        Y.diff(X, 2) == X * Y / 4,
        4 * Y.diff(X, 2) - X * Y,
        (Y.diff(X, 2) - X * Y / 4)._sympy_(),
    ],
)
def test_forms_of_one_equation(spec):
    assert coefficients(spec) == [-x / 4, 0, 1]


def test_floats_are_the_decimals_that_they_print_as():
    assert differential_operator([0.1, RR(0.3)]).list() == [QQ((1, 10)), QQ((3, 10))]


def test_constants_are_those_of_the_parent():
    K = NumberField(x**2 + 1, "j")
    tower = K.extension(x**2 - 3, "b")
    for field in (K, tower, QQ["a"].fraction_field(), K["a", "c"].fraction_field()):
        assert constants(differential_operator([field["x"].gen(), 1])) is field


def test_radicals_become_an_embedded_field():
    for spec in (
        Y.diff(X) + (sqrt(2) + I) * Y,
        [QQbar(sqrt(2) + I), 1],
        [QuadraticField(2).gen() + SR(I), 1],
    ):
        L = differential_operator(spec)
        assert constants(L).absolute_degree() == 4
        assert QQbar(L[0].numerator()[0]) == QQbar(sqrt(2) + I)
    L = differential_operator([QuadraticField(2).gen(), QuadraticField(3).gen()])
    assert [QQbar(c.numerator()[0]) for c in L.list()] == [QQbar(sqrt(2)), QQbar(sqrt(3))]


def test_parameters_in_any_ring():
    texts = {str(differential_operator(spec)) for spec in ([A, X], QQ["a,x"].gens(), [QQ["a"].gen(), x], ["a", x])}
    assert texts == {"x*Dx + a"}
    assert str(differential_operator([A, X], variable="a")) == "x*Da + a"


@pytest.mark.parametrize("base", [R, FUNCTIONS, ZZ["x"], QQ["a"]["x"], QQ["a,x"]])
def test_sage_operators_stay_in_their_algebra(base):
    t = base("x")
    D = OrePolynomialRing(base, base.derivation(t), "Dx").gen()
    assert differential_operator(t * D**2 - 1).parent() is D.parent()
    assert normal_form(D**2 + 2 * t * D) == D**2 - t**2 - 1
    assert normal_form(t * D**2 - 1).base_ring() is base.fraction_field()


def test_euler_operators_come_out_in_dx():
    theta = OrePolynomialRing(R, x * R.derivation(), "T").gen()
    assert differential_operator(theta**2 - x).list() == [-x, x, x**2]


@pytest.mark.parametrize(
    ("spec", "error", "message"),
    [
        (None, TypeError, "expected text"),
        (x, TypeError, "expected text"),
        ([], ValueError, "zero operator"),
        ([None, 1], TypeError, "not None"),
        ([GF(5)["x"].gen(), 1], TypeError, "not supported"),
        ([RBF(1), 1], TypeError, "ball"),
        ([float("nan"), 1], ValueError, "finite"),
        ([X.sin(), 1], ValueError, r"sin\(x\) is not a rational function"),
        (X**2, ValueError, "no unknown"),
        (Y.diff(X) == Y**2, ValueError, "not linear"),
        (Y.diff(X) == X, ValueError, "inhomogeneous"),
        (Y.diff(X) > Y, ValueError, "not an equation"),
        (Y.diff(X) == function("q")(X) * Y, ValueError, r"q\(x\) is not a rational function"),
        ([NumberField(x**2 - 2, "b").gen(), NumberField(x**2 - 3, "c").gen()], TypeError, "no common field"),
        (OrePolynomialRing(R, R.hom([x + 1]), "S").gen(), TypeError, "d/dx"),
    ],
)
def test_bad_input(spec, error, message):
    with pytest.raises(error, match=message):
        differential_operator(spec)


@pytest.mark.parametrize("base", [QQ["a"]["x"], QQ["a,x"], QQ["a"].fraction_field()["x"].fraction_field()])
def test_derivations_that_move_a_parameter_are_refused(base):
    t, a = base("x"), base(QQ["a"].gen())
    D = OrePolynomialRing(base, base.derivation(t) + a * base.derivation(a), "Dx").gen()
    with pytest.raises(TypeError, match=r"derivation is .*\(a\)\*d/da"):
        galois_group(D**2 - a * t)


def test_twists_and_rings_of_ore_polynomials_are_named():
    with pytest.raises(TypeError, match=r"twist sends x to 2\*x"):
        differential_operator(OrePolynomialRing(R, R.derivation(1, twist=R.hom([2 * x])), "D").gen())
    series = QQ[["x"]]
    with pytest.raises(TypeError, match="Power Series Ring"):
        differential_operator(OrePolynomialRing(series, series.derivation(), "D").gen())


def test_results_that_stand_for_operators():
    legendre = picard_fuchs("y^2 = x(x - 1)(x - t)", "1/y")
    assert differential_operator(legendre) == differential_operator("4t(t - 1) y'' + (8t - 4) y' + y = 0")
    assert galois_group(legendre).name() == "SL(2)"
    assert coefficients(lame_equation(1, 2, 3)) == coefficients(lame_equation(1, 2, 3).algebraic_form())
    L = pullback(standard_operator("S4"), x**2 + 2, x)
    assert differential_operator(klein_pullback(L)) == L
    with pytest.raises(TypeError, match="not Gauss-Manin"):
        differential_operator(gauss_manin("y^2 = x^3 + t"))


@pytest.mark.parametrize(
    ("name", "plain"),
    [("lambda", "lambda"), ("in", "in"), (r"\omega_{0}", "omega_0"), ("ν", "nu"), ("a'", "a_prime"), ("I", "I")],
)
def test_odd_names_from_sympy(name, plain):
    s, t, y = sympy.Symbol(name), sympy.Symbol("x"), sympy.Function("y")
    expected = f"Dx^2 - {plain}*x"
    assert str(differential_operator(sympy.Eq(y(t).diff(t, 2), s * t * y(t)))) == expected
    assert str(differential_operator([-s * t, 0, 1])) == expected
    assert str(differential_operator(y(s).diff(s) - s * y(s))) == f"D{plain} - {plain}"
    for f in (sympy.Function(name)(t), sympy.Function("psi")(t)):
        assert coefficients(f.diff(t) - t * f) == [-x, 1]


def test_sympy_keeps_symbols_apart_and_digits_whole():
    t = sympy.Symbol("x")
    y = sympy.Function("y")(t)
    assert differential_operator(y.diff(t) + (sympy.Symbol("α") - sympy.Symbol("alpha")) * y)[0]
    floats = [sympy.Float("0.99999999999999999999"), sympy.Float(3.141592653589793) * t]
    assert differential_operator(floats) == differential_operator("0.99999999999999999999 + 3.141592653589793 x Dx")


def test_parameters_do_not_pass_for_numbers():
    solutions = solve_ode("y' = e y")
    assert solutions.basis() == [exp(SR.symbol("e") * X)] and "[exp(e*x)]" in repr(solutions)
    assert r"\exp{\left(e x\right)}" in solutions._latex_()
    assert str(differential_operator([SR.symbol("pi") - SR.pi(), 1])) == "Dx - pi + pi_par"


def test_the_e_of_a_text_is_the_symbol_beside_it():
    e = SR.symbol("e")
    assert apply_operator("y' = e y", exp(e * X)).is_trivial_zero()
    assert str(differential_operator(["e", e])) == "e*Dx + e"
    assert str(differential_operator(["e^2", 1], variable="e")) == "De + e^2"


class TestWithOreAlgebra:
    @pytest.fixture
    def algebra(self):
        return pytest.importorskip("ore_algebra").OreAlgebra

    @pytest.mark.parametrize(
        "base",
        [
            R,
            FUNCTIONS,
            ZZ["x"],
            QuadraticField(2)["x"],
            QQ["a"].fraction_field()["x"],
            ZZ["a"]["x"],
        ],
    )
    def test_operators_stay_in_their_algebra(self, algebra, base):
        D, t = algebra(base, "Dx").gen(), base.gen()
        assert differential_operator(t * D**2 - 1).parent() is D.parent()
        assert normal_form(D**2 + 2 * t * D) == D**2 - t**2 - 1
        assert normal_form(t * D**2 - 1).parent() is algebra(base.fraction_field(), "Dx")

    def test_native_type(self, algebra):
        assert differential_operator("y'' = x y").parent() is algebra(FUNCTIONS, "Dx")
        D = algebra(R, "Dx").gen()
        assert recurrence(D**2 - x).monic() == (D**2 - x).to_S(algebra(QQ["n"], "Sn")).monic()

    def test_euler_and_shift_algebras(self, algebra):
        theta = algebra(R, "Tx").gen()
        assert differential_operator(theta**2 - x) == (theta**2 - x).to_D("Dx")
        with pytest.raises(TypeError, match="differential operator"):
            differential_operator(algebra(R, "Sx").gen())

    def test_maps_that_move_a_parameter(self, algebra):
        base = QQ["a,x"]
        a, t = base.gens()
        with pytest.raises(TypeError, match="derivation is .*d/da"):
            differential_operator(algebra(base, ("D", {}, {t: base(1), a: base(1)})).gen())
        with pytest.raises(TypeError, match=r"twist sends a to a \+ 1"):
            differential_operator(algebra(base, ("D", {a: a + 1}, {t: base(1)})).gen())

    def test_sage_operators_are_not_converted(self, algebra):
        D = OrePolynomialRing(FUNCTIONS, FUNCTIONS.derivation(), "Dx").gen()
        K = klein_pullback(D.parent()(pullback(standard_operator("S4"), x**2 + 2).list()))
        assert K.standard_operator().parent() is D.parent()
