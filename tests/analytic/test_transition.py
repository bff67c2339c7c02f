import pytest
from helpers import R, by_name, continuation_cases, polynomials, rationals, x
from hypothesis import assume, example, given
from hypothesis import strategies as st
from sage.all import (
    QQ,
    RBF,
    SR,
    ComplexBallField,
    I,
    Infinity,
    NumberField,
    QQbar,
    RealBallField,
    e,
    matrix,
    pi,
    sqrt,
)

from sage_halphen import differential_operator, equations, evaluate, local_basis, transition_matrix
from sage_halphen.analytic import steps
from sage_halphen.analytic.equation import read_equation
from sage_halphen.analytic.paths import Path
from sage_halphen.analytic.vertices import read_vertex
from sage_halphen.support.tasks import finish

C = ComplexBallField(600)
CASES = continuation_cases()
REAL = {"bessel-far", "airy-far", "arrive-from-right", "close-pair", "through-apparent", "transcendental-end"}
half = QQ((1, 2))
gaussians = st.builds(lambda a, b: a + b * I, rationals, rationals)


def assert_encloses(found, expected, digits):
    found, expected = [C(z) for z in found], [C(z) for z in expected]
    size = max(1, *(abs(z).upper() for z in expected))
    for z, w in zip(found, expected, strict=True):
        assert z.overlaps(w), (z, w)
        assert z.rad() <= size * 10.0**-digits * 1.001 and w.rad() <= size * 10.0**-digits


def reference(case):
    values = [C(*z) for row in case["matrix"] for z in row]
    return [z.add_error(max(abs(w).upper() for w in values) * 2e-39) for z in values]


@pytest.mark.parametrize("case", CASES, ids=by_name)
@pytest.mark.parametrize("digits", [3, 36])
def test_known_matrices(case, digits):
    M = transition_matrix(case["operator"], case["path"], digits)
    assert_encloses(M.list(), reference(case), digits)
    assert isinstance(M.base_ring(), RealBallField) == (case["name"] in REAL)


@pytest.mark.parametrize("case", [case for case in CASES if case["name"] != "chebyshev-8F7"], ids=by_name)
def test_binary_splitting_and_bit_burst(case, monkeypatch):
    monkeypatch.setattr(steps, "SPLITTING_BITS", 0)
    monkeypatch.setattr(steps, "SPLITTING_BITS_IF_ROUNDED", 0)
    assert_encloses(transition_matrix(case["operator"], case["path"], 30).list(), reference(case), 30)


@pytest.mark.parametrize("case", CASES, ids=by_name)
@pytest.mark.parametrize("places", [6, 14, 30, 60])
def test_bounds_hold_without_guard_bits(case, places, monkeypatch):
    """With so few places the terms are mostly rounding error, so only a true bound covers each step."""
    equation = read_equation(case["operator"])
    path = Path(equation, [read_vertex(v, equation.embedding) for v in case["path"]], 50)

    def steps_of(bits):
        for piece in path.pieces[:3] + path.pieces[-1:]:
            piece = getattr(piece, "piece", piece)
            if hasattr(piece, "disc"):
                yield finish(piece.disc.outwards(bits, 0))
            elif hasattr(piece, "reach"):
                logarithm = piece.reach.h.ball(ComplexBallField(bits)).log()
                yield finish(piece.point.outwards(piece.reach, logarithm, bits))

    exact = list(steps_of(200))
    for module in ("ordinary", "regular"):
        monkeypatch.setattr(f"sage_halphen.analytic.{module}.working_bits", lambda *_: places)
    for rough, fine in zip(steps_of(100), exact, strict=True):
        assert all(C(z).overlaps(C(w)) for z, w in zip(rough.list(), fine.list(), strict=True))


def test_values_that_other_systems_got_wrong():
    value = evaluate("y'' + x y = 0", [1, 0], [0, 108], 43)
    assert (
        value.rad() < 1e-43
        and abs(value - RealBallField(200)("0.273126153520200398594082901520988383972")).upper() < 1e-39
    )
    assert_encloses([evaluate("y' = y", [1], [0, 10**4])], [C(10**4).exp()], 16)
    with pytest.raises(ValueError, match="singular point 1/2; go round"):
        transition_matrix("(4x^4-8x^3+5x^2-x) Dx - 8x^3+10x^2-4x+1", [0, 1])
    L = "(81x^4+14x^3+x^2) Dx^3 + (486x^3+63x^2+3x) Dx^2 + (567x^2+48x+1) Dx + 81x+3"
    entry = transition_matrix(L, [0, (4 * sqrt(2) * I - 7) / 81])[0, 0]
    assert abs(entry - C("-3.17249673357", "-4.486587907205")).upper() < 1e-11


@given(rationals, rationals, rationals, gaussians, st.integers(1, 60))
def test_gauss_function(a, b, c, z, digits):
    assume(a * b != 0 and not c.is_integer() and z and (z.imag() or z.real() < 1))
    value = evaluate(equations.hypergeometric([a, b], [c]), [1, 0] if c < 1 else [0, 1], [0, z], digits)
    assert_encloses([value], [C(z).hypergeometric([a, b], [c])], digits)


@given(rationals.filter(lambda nu: nu > 0), gaussians.filter(bool), st.integers(1, 60))
def test_bessel_function(nu, z, digits):
    value = evaluate(equations.bessel(nu), [0, 1], [0, 3 * z], digits)
    assert_encloses([value], [C(3 * z).bessel_J(nu) * C(2) ** nu * C(nu + 1).gamma()], digits)


@given(gaussians, gaussians, st.integers(1, 60))
def test_airy_functions(a, b, digits):
    def wronskian(z):
        ai, ai_prime, bi, bi_prime = C(z).airy()
        return matrix([[ai, bi], [ai_prime, bi_prime]])

    expected = wronskian(b) * ~wronskian(a)
    assert_encloses(transition_matrix(equations.airy(), [a, b], digits).list(), expected.list(), digits)


@given(gaussians.filter(lambda m: m.imag()), st.integers(1, 60))
def test_elliptic_integral(m, digits):
    value = evaluate(equations.hypergeometric([half, half], [1]), [0, pi / 2], [0, m], digits)
    assert_encloses([value], [C(m).elliptic_k()], digits)


@given(st.lists(polynomials(3), min_size=1, max_size=4), gaussians, gaussians, st.integers(1, 30))
def test_homotopic_paths_agree(lower, a, b, digits):
    # The singular points are real, and the paths lie in the upper half plane.
    L = [*lower, 9 * (x - 1) * (x + 2) * (x**2 - 3)]
    a, b = (z.real() / 3 + (abs(z.imag()) / 3 + QQ((1, 4))) * I for z in (a, b))
    direct = transition_matrix(L, [a, b], digits + 30)
    assert_encloses(transition_matrix(L, [a, sqrt(2) + I, -1 + pi * I / 4, b], digits).list(), direct.list(), digits)


@pytest.mark.parametrize("digits", [20, 120])
def test_number_fields_and_algebraic_points(digits):
    root = C(2).sqrt()
    assert_encloses(
        [evaluate("y' = (sqrt(2) + I) x y", [1], [0, sqrt(3)], digits)], [(3 * (root + C(I)) / 2).exp()], digits
    )
    b = NumberField(x**2 - 2, "b").gen()
    assert_encloses([evaluate([-b, 1], [b], [0, b], digits)], [root * C(2).exp()], digits)
    # The solution ((x - r)/(x + r))^(1/(2r)) starts at r = sqrt(2) like (2r)^(-1/(2r)) (x - r)^(1/(2r)).
    expected = ((3 - root) / (3 + root) * 2 * root) ** (1 / (2 * root))
    assert_encloses([evaluate("(x^2 - 2) y' = y", [1], [sqrt(2), 3], digits)], [expected], digits)


@given(st.lists(st.integers(0, 2), min_size=2, max_size=4), polynomials(2), polynomials(1))
@example([0, 1, 2], x**2 - x, x + 1)
@example([0, 1], x**0, 0 * x)
def test_logarithms_agree_with_the_series(exponents, p, q):
    """Lowering the logarithms of one solution of the basis may give another with a higher exponent."""
    indicial = "".join(f"(theta - {n})" for n in exponents)
    L, z = f"{indicial} + x ({p}) + x ({q}) theta".replace("x (", "x*("), QQ((1, 50))
    values = [C(SR(y).subs(x=z).n(300)).add_error(1e-30) for y in local_basis(L, 0, 30)]
    assert_encloses(transition_matrix(L, [0, z], 20)[0], values, 20)


def test_complex_exponents_and_the_branch_cut():
    for end in (-2, 2 * I, -2 - I / 10**30):
        powers = [C(end) ** C(exponent) for exponent in (-I, I)]
        assert_encloses(transition_matrix("theta^2 + 1", [0, end], 30)[0], powers, 30)
    z = QQbar(sqrt(2) * I)
    assert_encloses(
        [evaluate("2 (x^2 + 2) y' = 2 x y", [1], [z, z - 1])], [C(I) * ((2 * C(z) - 1) / (2 * C(z))).sqrt()], 16
    )


def test_infinity():
    assert_encloses([evaluate("(1 + x^2) y'' + 2x y' = 0", [0, 1], [0, -1, Infinity], 40)], [-C.pi() / 2], 40)
    a, b, c, z = QQ((1, 3)), QQ((1, 5)), QQ((1, 7)), -1 + I
    w = 1 / C(z)
    expected = [w**s * w.hypergeometric([s, s - c + 1], [s - t + 1]) for s, t in ((b, a), (a, b))]
    L = equations.hypergeometric([a, b], [c])
    assert_encloses(transition_matrix(L, [Infinity, z], 30)[0], expected, 30)
    there_and_back = transition_matrix(L, [Infinity, z, Infinity], 30)
    assert_encloses(there_and_back.list(), [1, 0, 0, 1], 30)


def test_clusters_cancellation_and_large_gaps():
    tiny = QQ(10) ** -40
    assert_encloses(
        [evaluate([0, 2 * x, x**2 + tiny**2], [0, 1], [-1, 1])], [2 * C(1 / tiny).arctan() * (1 + tiny**2) / tiny], 16
    )
    assert_encloses([evaluate("y'' = y", [1, -1], [0, 200], 100)], [C(-200).exp()], 100)
    value = evaluate(equations.bessel(150), [0, 1], [0, 40], 30)
    assert_encloses([value], [C(40).bessel_J(150) * 2**150 * C(151).gamma()], 30)
    assert_encloses([evaluate("y' = y", [1], [e, e + QQ(10) ** -50], 120)], [C(QQ(10) ** -50).exp()], 120)


def test_balls_floats_and_trivial_paths():
    wide = evaluate("y' = y", [1], [0, RBF(1).add_error(1e-6)], 30)
    assert all(C(wide).overlaps(C(1 + s * QQ(10) ** -6).exp()) for s in (1, -1)) and wide.rad() < 1e-5
    assert_encloses(
        [evaluate("y' = y", [RealBallField(200)(pi)], [0, RealBallField(200)(1) / 3], 40)],
        [C.pi() * C(1 / QQ(3)).exp()],
        40,
    )
    assert_encloses([evaluate("y' = y", [1.0], ["0", 0.1], 30)], [C(QQ((1, 10))).exp()], 30)
    assert transition_matrix("x y'' + y'", [0]) == transition_matrix("y''", [2, 2]) == 1


def test_limits_at_singular_ends():
    a, b, c = QQ((1, 3)), QQ((1, 4)), QQ((5, 2))
    gauss = C(c).gamma() * C(c - a - b).gamma() / (C(c - a).gamma() * C(c - b).gamma())
    assert_encloses([evaluate(equations.hypergeometric([a, b], [c]), [0, 1], [0, 1], 50)], [gauss], 50)
    with pytest.raises(ValueError, match="has no finite limit at 1"):
        evaluate(equations.hypergeometric([half, half], [1]), [0, 1], [0, 1])


@pytest.mark.parametrize(
    ("L", "path", "error", "message"),
    [
        ("(x^2 - 2) y' = y", [0, pi], ValueError, "through the singular point 1.414"),
        ("(x^4 + 1) y' = y", [0, 1 + I], ValueError, "through the singular point 0.707"),
        ("x y' = y", [1, 0, I], ValueError, "singular point 0; go round"),
        ("x y' = y", [1, RBF(0).add_error(0.1)], ValueError, "singular point"),
        ("x^2 y' = y", [1, 0], ValueError, "0 is an irregular singular point.*ordinary point"),
        ("y' = y", [1, Infinity], ValueError, "infinity is an irregular"),
        ("x y' = y", [0, Infinity], ValueError, "cannot be 0"),
        ("x y' = 10^30 y/7", [0, 1], NotImplementedError, "exponents at 0"),
        ("y' = a y", [0, 1], ValueError, "values for a"),
        ("y' = y", [0, SR("z")], ValueError, "variable z"),
        ("y' = y", [], ValueError, "vertex"),
        ("y' = y", 1, TypeError, "list"),
        ([R(1)], [0, 1], ValueError, "order 0"),
    ],
)
def test_bad_input(L, path, error, message):
    with pytest.raises(error, match=message):
        transition_matrix(L, path)


@pytest.mark.parametrize(
    ("L", "path"),
    [
        ("(theta^2 + 1)^2 (theta - 1) - x (theta + 2)^5", [0, I / 2, 1]),
        ("theta (theta - 3)^2 (theta^2 - 2) + x^2 theta^5 + x", [-I, -1, 0]),
        ("(x^3 - 2) y'' + x y' + y", [QQbar(2) ** QQ((1, 3)), 0, QQbar(2) ** QQ((1, 3)) * QQbar.zeta(3)]),
    ],
)
def test_agrees_with_ore_algebra(L, path):
    pytest.importorskip("ore_algebra")
    theirs = differential_operator(L).numerical_transition_matrix(path, 1e-40)
    assert_encloses(transition_matrix(L, path, 25).list(), theirs.list(), 25)
