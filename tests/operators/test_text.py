import pytest
from helpers import R, coefficients, polynomials, x
from hypothesis import example, given, settings
from hypothesis import strategies as st
from sage.all import QQ, ZZ, I, QQbar, sqrt

from sage_halphen import differential_operator
from sage_halphen.operators.text import limits

BESSEL = [
    "x^2*Dx^2 + x*Dx + x^2 - 1/4",
    "x**2*Dx**2 + x*Dx + (x**2 - 0.25)",
    "x^2 Dx^2 + xDx + x^2 - 25e-2",
    "x^2 y'' + x y' + (x^2 - 1/4) y = 0",
    "x^2*y''(x) + x*y'(x) = (1/4 - x^2)*y(x)",
    "x^2*diff(y(x),x$2) + x*diff(y(x),x) + (x^2-1/4)*y(x) = 0;",
    "ode := x^2*diff(diff(y(x),x),x) + x*D(y)(x) + (x^2-1/4)*y(x):",
    "x^2*(D@@2)(y)(x) + x*D(y)(x) + (x^2-1/4)*y(x)",
    "x^2*diff(y(x), x, 2) + x*diff(y(x), x) + (x^2 - 1/4)*y(x) == 0",
    "x^2*diff(y(x), x, x) + x*D[0](y)(x) + (x^2 - 1/4)*y(x)",
    "x^2*'diff(y,x,2) + x*'diff(y,x) + (x^2-1/4)*y = 0$",
    "x^2 y''[x] + x y'[x] + (x^2 - 1/4) y[x] == 0",
    "x^2 D[y[x], {x, 2}] + x Derivative[1][y][x] + (x^2 - 1/4) y[x] == 0",
    "Eq(x**2*Derivative(y(x), (x, 2)) + x*y(x).diff(x) + (x**2 - Rational(1, 4))*y(x), 0)",
    "theta^2 + x^2 - 1/4",
    "Tx^2 + x^2 - 1/4",
    "L = (x d/dx)^2 + x^2 - 1/4",
    "(θ² + x² − ¼) y = 0",
    "x²y″ + xy′ + (x² − 1/4)y = 0",
    "x²·𝑦″ + 𝑥·y’ + (x² – 0.25)·y = 0",
    "x^2 ∂_x^2 + x ∂_x + x^2 - 1/4",
    "x^2 y_{xx} + x y_x + (x^2 - 1/4) y = 0",
    "x^2 d^2y/dx^2 + x dy/dx + (x^2 - 1/4) y = 0",
    "x² d2y/dx2 + x dy/dx + (x² - 1/4) y = 0",
    "x (x y')' + (x^2 - 1/4) y = 0",
    r"x^2 y'' + x y' + \left(x^2 - \frac{1}{4}\right) y = 0",
    r"$$x^{2} \frac{\mathrm{d}^2 y}{\mathrm{d}x^2} + x\,\frac{dy}{dx} + \Big(x^2 - \tfrac14\Big) y = 0.$$",
    r"\[ x \frac{d}{dx}\left[x \frac{dy}{dx}\right] + (x^2 - 1/4) \cdot y = 0 \]",
    r"x^2 y^{\prime\prime} + x y^{(1)} + (x^2 - 1/4) y",
    r"x^{2} \frac{d^{2}}{d x^{2}} y{\left(x \right)} + x y'(x) + (x^2 - 1/4) y{\left(x \right)} = 0",
    "\ufeffx^2*Dx^2 +\r\n  x*Dx +\r\n  x^2 - 1/4\r\n",
]


@pytest.mark.parametrize("text", BESSEL)
def test_ways_to_write_one_equation(text):
    assert coefficients(text) == [1 - 1 / (4 * x**2), 1 / x, 1]


@pytest.mark.parametrize(
    ("text", "variable", "expected"),
    [
        ("Dx*x", "x", [1, x]),
        ("Dx^2/x", "x", [2 / x**3, -2 / x**2, 1 / x]),
        (
            "θ^4 - 5x(5θ+1)(5θ+2)(5θ+3)(5θ+4)",
            "x",
            [
                x * p
                for p in (
                    -120,
                    1 - 15000 * x,
                    7 * x - 45000 * x**2,
                    x**2 * (6 - 25000 * x),
                    x**3 - 3125 * x**4,
                )
            ],
        ),
        ("u''(t) = t u(t)", "t", [-x, 0, 1]),
        ("Dz^2 - z", "z", [-x, 0, 1]),
        ("w'' = z w", "z", [-x, 0, 1]),
        ("psi''(r) = r psi(r)", "r", [-x, 0, 1]),
        ("r^2 R'' + 2r R' = 6R", "r", [-6, 2 * x, x**2]),
        ("y' = y/(1 - xi)", "xi", [1 / (x - 1), 1]),
        (["-1", "s^2"], "s", [-1, x**2]),
        (r"\ddot x = t x", "t", [-x, 0, 1]),
        ("ÿ + 2ẏ = 0", "t", [0, 2, 1]),
        ("theta'' + theta = 0", "x", [1, 0, 1]),
        ("y^(4) - x y = 0", "x", [-x, 0, 0, 0, 1]),
        ("y'''' = x*y", "x", [-x, 0, 0, 0, 1]),
        ("(D^2 + 3D + 2)y = 0", "x", [2, 3, 1]),
        ("y' + 0.1 y = 0", "x", [QQ((1, 10)), 1]),
        ("Dx - x^-2 - 2^3^2", "x", [-512 - x**-2, 1]),
        ("X^2 Y'' + X Y' + (X^2 - 1/4) Y = 0", "X", [x**2 - QQ((1, 4)), x, x**2]),
        ("XY'' + Y' + XY = 0", "X", [x, 1, x]),
        ("Y'' = T Y", "T", [-x, 0, 1]),
        ("R^2 Y'' = Y", "R", [-1, 0, x**2]),
        ("THETA^2 - X", "X", [-x, x, x**2]),
        ("(DX^2 - X) Y = 0", "X", [-x, 0, 1]),
        ("D^2Y/DX^2 = X Y", "X", [-x, 0, 1]),
        ("DIFF(Y(X), X, 2) = X*Y(X)", "X", [-x, 0, 1]),
        (["-X", 0, 1], "X", [-x, 0, 1]),
        ("y_xx = x y", "x", [-x, 0, 1]),
        ("Example\nr y' = y", "r", [-1, x]),
        ("Dx + 12\\\n34", "x", [1234, 1]),
        ("-x^2 Dx + 010", "x", [10, -(x**2)]),
    ],
)
def test_meaning(text, variable, expected):
    L = differential_operator(text)
    assert L.base_ring().variable_name() == variable
    assert [c.numerator()(x) / c.denominator()(x) for c in L.list()] == expected


@pytest.mark.parametrize("text", ["y' = r y", "m y'' + r y' + k y", "r y'(x) = y", "r y' = x y", "r Dx - 1"])
def test_a_customary_variable_can_be_a_parameter(text):
    L = differential_operator(text)
    assert L.base_ring().variable_name() == "x" and differential_operator(L.list()) == L


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("x(1-x) y'' + (c-(a+b+1)x) y' - ab y = 0", ("a", "b", "c")),
        ("xy'' + 2y' + kxy = 0", ("k",)),
        (r"y'' + \lambda y + \[Nu]^2 y' = 0", ("lambda", "nu")),
        ("y'' + ω₀² y + a_1 y' = 0", ("a_1", "omega_0")),
        ("mass*y'' + g2*y = 0", ("g2", "mass")),
        ("y'' + theta*y = 0", ("theta",)),
        ("Dx^2 + y", ("y",)),
        ("L = Dx^2 + U", ("U",)),
        ("T y'' + Z y = 0", ("T", "Z")),
        ("y''[x] + (En - x^2) y[x] == 0", ("En",)),
        ("y''[x] + kx y'[x] + Cn Dx mass (1 + x) y[x] == 0", ("Cn", "Dx", "kx", "mass")),
        (r"D[y[t], {t, 2}] + \[Omega]0 \[CapitalDelta]E y[t]", ("DeltaE", "omega0")),
        ("diff(y(x), x) + (kx + a*b - ab)*y(x)", ("a", "ab", "b", "kx")),
    ],
)
def test_parameters(text, names):
    assert differential_operator(text).base_ring().base_ring().variable_names() == names


@pytest.mark.parametrize(
    ("text", "declared", "printed"),
    [
        ("E I y'''' = k y", (), "I*E*Dx^4 - k"),
        ("EIy'''' = ky", "I", "E*I_par*Dx^4 - k"),
        ("EI y'''' = k y", ["EI"], "EI*Dx^4 - k"),
        ("y' = i pi y", "i, pi", "Dx - i_par*pi_par"),
        ("Dx^2 + theta", "theta", "Dx^2 + theta"),
        ("y' = x t y", "x", "Dt - x*t"),
    ],
)
def test_declared_parameters(text, declared, printed):
    assert str(differential_operator(text, parameters=declared)) == printed


def test_declared_parameters_must_occur_in_a_text():
    for text, name in (("y' = y", "I"), ("y'(x) = x y", "x")):
        with pytest.raises(ValueError, match=f"{name} is given as a parameter"):
            differential_operator(text, parameters=name)
    with pytest.raises(TypeError, match="for text"):
        differential_operator([I, 1], parameters="I")


def test_radicals_take_principal_values():
    L = differential_operator("Dx^3 + sqrt(2) Dx^2 + (-8)^(1/3) Dx + Sqrt[3 + 2 sqrt(2)] I")
    values = [QQbar(c.numerator()[0]) for c in L.list()]
    assert values == [QQbar((1 + sqrt(2)) * I), QQbar(1 + sqrt(3) * I), QQbar(sqrt(2)), 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y'' + y^2 = 0", r"not linear: y\^2.*position 7"),
        ("y'' + y*y' = 0", "not linear"),
        ("y'' + sin(y) = 0", "not linear"),
        ("y' = 1/y", "not linear"),
        ("y'' + y = x", "inhomogeneous: the term x.*position 11"),
        ("y'' +\ny +\n 1", "inhomogeneous.*line 3, column 2"),
        ("y'' + sin(x)*y = 0", r"sin\(x\) is not a rational function.*position 7"),
        ("y'' + e^x y = 0", "not a rational function"),
        ("y'' + sqrt(x) y = 0", "not a rational function"),
        ("y'' + q(x) y = 0", r"q\(x\) is not a rational function"),
        ("y'' + sqrt(a) y = 0", "name of its own"),
        ("(x^2 + 1*Dx^2 + 1", "not closed, at position 1 "),
        ("Dx + 1)", "never opened, at position 7"),
        ("Dx - Dx", "zero operator"),
        ("y' = y'", "zero operator"),
        ("x^2 + 1", "no derivative"),
        ("", "empty"),
        ("y' + u' = 0", "one unknown"),
        ("y'(x) + y(t) = 0", "variable t"),
        ("y' + y(2x) = 0", "followed by a bracket"),
        ("y'' + y/2x = 0", "ambiguous"),
        ("y'' + t z y = 0", "t or z"),
        ("y'' + y = 0, y(0) = 1", "initial conditions"),
        ("y' = y/(x - x)", "division by zero"),
        ("1/Dx", "divide by the operator"),
        ("y' = 2 3 y", "operation before this number"),
        ("__import__('os').getcwd()", "not an equation"),
        ("y'[x] + a[1] y[x]", "index"),
        ("y'[x] + a[n] y[x]", r"a\[n\] is not a rational function"),
        ("y'[x] + f[2x] y[x]", r"f\[2x\] is not a rational function"),
        ("y' + y # comment", "no meaning"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        differential_operator(text)


@pytest.mark.parametrize(
    "text",
    [
        "Dx^2 + 9^9^9^9",
        "Dx^2 + (x+1)^1000000000",
        "Dx + x^1000000000",
        "Dx + ((x+1)^1000)^1000",
        "Dx + (a+b+c+d+f+g+x)^1000",
        "Dx + 1e999999999",
        "Dx + 2^(1/1000003)",
        "Dx + sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7) + sqrt(11) + sqrt(13) + sqrt(17)",
        "Dx^100000000",
        "(Dx + x)^5000",
        "y^(100000000) = y",
        "diff(y(x), x$100000000)",
        "Dx + " + "(x+1)^9000*" * 100 + "1",
        "(" * 10_000 + "Dx" + ")" * 10_000,
        "Dx + " + "2^" * 20_000 + "2",
    ],
    ids=lambda text: text[:30],
)
def test_limits(text):
    with pytest.raises(ValueError, match="(size|nesting) limit"):
        differential_operator(text)


def test_length_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CHARACTERS", 5)
    with pytest.raises(ValueError, match="size limit"):
        differential_operator("Dx + x")


def test_text_is_never_run(tmp_path):
    target = tmp_path / "created"
    for text in (f"open('{target}', 'w')", f"Dx + exec(\"open('{target}', 'w')\")"):
        for spec in (text, [text, 1]):
            with pytest.raises(ValueError):
                differential_operator(spec)
    assert not target.exists()


def test_deep_horner_form_and_long_numbers():
    horner = "(" * 3000 + "1" + "*x + 1)" * 3000
    assert differential_operator(f"Dx + {horner}")[0] == R([1] * 3001)
    big = R([ZZ(7) ** (6000 + i) for i in range(300)])
    assert differential_operator(f"({big})*Dx + 1")[1] == big
    signed = R([QQ((i - 30, i % 7 + 1)) for i in range(60)] + [-1])
    for text in (str(signed), str(signed).replace("^", "**").replace(" ", ""), f"{signed} + x - x"):
        assert differential_operator([text, 1])[0] == signed == differential_operator(f"Dx + ({text})")[0]


@given(st.lists(polynomials(4, 99), min_size=2, max_size=5).filter(lambda c: c[-1]), st.integers(0, 4))
def test_printed_equations_read_back(values, style):
    def derivative(i):
        return [f"Dx^{i}", "y" + "'" * i, f"diff(y(x), x${i})", f"D[y[x], {{x, {i}}}]", f"d^{i}y/dx^{i}"][style]

    text = " + ".join(f"({c})*{derivative(i)}" for i, c in enumerate(values))
    assert differential_operator(text).list() == values


PIECES = (
    "x|y|y'|Dx|D|d|dx|theta|a|2|0|1.5|I|+|-|*|/|^|=|(|)|[|]|{|}|,|_|'|.|$|@@|²|″|ẏ| |diff(|sqrt(|\\frac|\\dot|"
    "Derivative[|Eq(|y(x)|.diff(|^(|d/dx|sin"
).split("|")


@settings(max_examples=30 * settings.default.max_examples)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
@example("y' = \\frac5e3 y")
@example("\\frac{d^2 y}){dx^2} + t exp2 \\cdot y")
def test_any_text_gives_an_operator_or_a_value_error(text):
    try:
        L = differential_operator(text)
    except ValueError as error:
        assert str(error)
    else:
        assert differential_operator(L.list(), L.base_ring().variable_name()) == L
