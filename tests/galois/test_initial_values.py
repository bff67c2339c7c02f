"""Formulas for solutions with initial values, against certified continuation."""

from math import floor, log2
from random import Random

import pytest
from helpers import DATA, coefficients, x
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import CDF, QQ, RR, SR, I, dumps, factorial, latex, load, loads, plot, sqrt

from sage_halphen import (
    differential_operator,
    equations,
    evaluate,
    exponential_solutions,
    pullback,
    solve_ode,
    standard_operator,
    symmetric_power,
)
from sage_halphen.galois.forms import bases, extension
from sage_halphen.galois.forms.independence import sample
from sage_halphen.support.checks import FailedCheck

X = SR.symbol("x")


class Dice(Random):
    """Small random numbers, maps and equations; with complex constants for one seed in three."""

    def __init__(self, seed):
        super().__init__(seed)
        self.is_complex = self.random() < 1 / 3
        self.x = (I.parent() if self.is_complex else QQ)["x"].fraction_field().gen()

    def rational(self):
        return QQ((self.choice([-1, 1]) * self.randint(1, 5), self.randint(1, 4)))

    def exponent(self):
        return QQ((self.randint(-4, 4), self.choice([1, 2, 3, 3, 5])))

    def constant(self):
        return self.rational() + I * self.randint(-2, 2) if self.is_complex else self.rational()

    def linear(self):
        return self.x - self.choice([0, self.constant()])

    def quadratic(self):
        return self.x**2 + self.choice([0, self.rational()]) * self.x + self.constant()

    def moebius(self):
        top = self.linear()
        return top / self.choice([1, top + self.constant()])

    def power_map(self):
        return self.constant() * self.moebius() ** self.choice([1, 1, 2, 3])

    def any_map(self):
        return self.choice([self.power_map(), self.quadratic(), self.quadratic() / (self.x - 7)])

    def slope(self):
        poles = [self.exponent() / self.linear(), self.constant() / self.quadratic(), self.constant() / self.linear()]
        return self.choice([0, self.constant(), self.x]) + sum(self.sample(poles, self.randint(1, 2)))

    def pulled_back(self, L, F):
        return pullback(L, F, self.choice([0, 0, self.exponent() / self.linear()]))

    def product(self, *slopes):
        D = differential_operator([self.x, 1]) - self.x
        return D.parent().prod(D - u for u in slopes)


def dihedral(d):
    D, h = d.choice([d.linear(), d.quadratic(), d.quadratic() * d.linear()]), d.choice([1, d.x, 1 / d.linear()])
    square = d.constant() * h**2 / D
    return [-square, -square.derivative() / (2 * square), 1]


FAMILIES = {
    "exponential": lambda d: [-d.slope(), 1],
    "Euler": lambda d: pullback(f"(theta^2 + {d.rational()}) (theta - {d.exponent()})", d.moebius()),
    "logarithms": lambda d: [0, d.choice([1 / d.linear(), 2 * d.x / (d.x**2 + d.constant())]) + 1 / d.linear(), 1],
    "incomplete gamma": lambda d: d.pulled_back([0, d.exponent() / x + d.rational(), 1], d.power_map()),
    "incomplete beta": lambda d: d.pulled_back([0, d.exponent() / x + d.exponent() / (x - 1), 1], d.power_map()),
    "quadratures": lambda d: d.product(d.slope(), d.exponent() / d.linear()),
    "dihedral": dihedral,
    "finite dihedral": lambda d: d.pulled_back(standard_operator(d.choice(["D2", "D3", "D5"])), d.any_map()),
    "Klein": lambda d: d.pulled_back(standard_operator(d.choice(["A4", "S4", "A5"])), d.any_map()),
    "Gauss": lambda d: d.pulled_back(
        equations.hypergeometric([d.exponent(), QQ((1, 7))], [d.exponent()]), d.power_map()
    ),
    "Legendre": lambda d: d.pulled_back(equations.legendre(d.exponent(), d.choice([0, 0, 1])), d.moebius()),
    "Bessel": lambda d: d.pulled_back([x - d.exponent() ** 2, 4 * x, 4 * x**2], d.power_map()),
    "Airy": lambda d: d.pulled_back(equations.airy(), d.constant() * d.moebius()),
    "Kummer": lambda d: d.pulled_back(equations.kummer(QQ((1, 7)), d.exponent()), d.power_map()),
    "3F2": lambda d: pullback(standard_operator("G168"), d.power_map()),
    "symmetric square": lambda d: symmetric_power(FAMILIES[d.choice(["Bessel", "Gauss", "Klein"])](d), 2),
    "reduction": lambda d: differential_operator(FAMILIES[d.choice(["Bessel", "Airy"])](d)) * d.product(d.rational()),
}


def singular_points(L):
    bottoms = [c.denominator().radical() for c in coefficients(L) if c.denominator().degree()]
    return [z for q in bottoms for z in q.change_ring(CDF).roots(multiplicities=False)]


def targets(L, point):
    """Points on both sides, out to near the ends of the interval or to the rim of the disc."""
    offsets = [z - CDF(point) for z in singular_points(L)]
    if point in QQ:
        gaps = [
            min([3, *(s * z.real() for z in offsets if abs(z.imag()) < 1e-9 and s * z.real() > 0)]) for s in (-1, 1)
        ]
        rays = [-gaps[0], gaps[1]]
    else:
        rays = [min([2, *map(abs, offsets)]) * u for u in (1, -1, (4j + 3) / 5, (-12j - 5) / 13)]
    ends = [(complex(t * ray), 2 ** (6 - floor(log2(abs(ray))))) for ray in rays for t in (0.3, 0.9)]
    return [SR(point + QQ((round(z.real * n), n))) + QQ((round(z.imag * n), n)) * I for z, n in ends]


def random_problem(family, seed):
    dice = Dice(seed)
    L = FAMILIES[family](dice)
    points = [QQ((dice.randint(-6, 6), dice.randint(1, 2))) + I * dice.choice([0, 0, 0, 1, -2]) for _ in range(9)]
    point = next(p for p in points if all(abs(z - CDF(p)) > 0.2 for z in singular_points(L)))
    return L, QQ(point) if point in QQ else point, [dice.constant() for _ in coefficients(L)[1:]]


def continuation(L, point, values, end):
    return CDF(evaluate(L, [c / factorial(i) for i, c in enumerate(values)], [point, end]).mid())


def assert_agrees(f, L, point, values, ends=None):
    for end in ends or targets(L, point):
        expected = continuation(L, point, values, end)
        assert abs(CDF(f(x=end).n(100)) - expected) < 1e-11 * max(1, abs(expected))


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=settings().max_examples // 10)
@given(seed=st.integers(0, 10**6))
def test_random_formulas_hold_on_both_sides(family, seed):
    L, point, values = random_problem(family, f"{family}{seed}")
    assert_agrees(solve_ode(L).particular(point, values), L, point, values)


LAME = "(4x^3 - 3x - 5/4) y'' + (6x^2 - 3/2) y' = (0.39 x + 0.03) y"
TRIGONOMETRIC = "x^2(1-x) y''' + (9x/2 - 5x^2) y'' + (3 - 38x/9) y' = 2y/9"


@pytest.mark.parametrize(
    ("L", "point", "values", "ends", "form"),
    [
        ("y'' + x^2 y = 0", 1, [1, 0], "-2 0 3", ""),
        (LAME, 0, [1, 0], "1/2 -5/12 -1/3 -100 1", "piecewise"),
        (LAME, 2 * I, [1, 0], "I/2 3*I 1+I", "continued"),
        (TRIGONOMETRIC, QQ((1, 100)), [1, 0, 0], "9/10 1/1000", "piecewise"),
        ("(x + I) y'' = (I x - 2) y'", 0, [0, 1], "1/100 -1/100 -9", ""),
        ("3(x - I) y' = 2y", -1, [1], "-9 9", ""),
        ("x(x - 1) y'' + (x/7 - 1/2) y' = 0", 3, [0, 1], "9/8 9", ""),
        ("3x y' = 2y", -1, [1], "-8 -1/8", ""),
        ("3(x - 9) y' = 2I y", 8, [1], "1 -18", ""),
        ("x y'' + y' = 0", I - 3, [0, 1], "-3-I -3", ""),
        ("(x^2 + I) y' = 2x y/3", 0, [1], "-5 5", ""),
        (equations.hermite(QQ((1, 3))), 1, [1, 2], "-2 0", ""),
        (equations.bessel(0), -1, [1, 2], "-9 -1/50", ""),
        (equations.bessel(0), I - 2, [1, 2], "-2-I", ""),
        (pullback(standard_operator("S4"), x**4 - 1, shift=-1 / (6 * x)), QQ((1, 2)), [1, 2], "-7/8 0", ""),
        (pullback(standard_operator("A5"), (x**2 - 2) ** 2), sqrt(2), [1, 2], "1/9 2 9", ""),
    ],
    ids=str,
)
def test_formulas_do_not_jump_at_cuts(L, point, values, ends, form):
    f = solve_ode(L).particular(point, values)
    assert_agrees(f, L, point, values, [SR(end) for end in ends.split()])
    assert [name for name in ("piecewise", "continued") if name in str(f)] == [form] * bool(form)


@pytest.mark.parametrize(("L", "near", "end"), [("y'' + x^2 y = 0", 1, -2), (LAME, 0, -1), (TRIGONOMETRIC, 0, 0.75)])
def test_each_member_of_a_basis_is_one_real_solution(L, near, end):
    start, basis = near + QQ((1, 128)), solve_ode(L).basis(near=near)
    for f in basis:
        values = [RR(f.diff(X, i)(x=start)).exact_rational() for i in range(len(basis))]
        assert abs(RR(f(x=end)) - continuation(L, start, values, end)) < 1e-9


@pytest.mark.parametrize(("point", "end"), [(0, -1), (2 * I, 1 + I)])
def test_pieces_and_continuations_are_ordinary_expressions(point, end):
    c = SR.symbol("c1")
    general = solve_ode(LAME).particular(point, [c, 0.5])
    f, expected = general(c1=1), continuation(LAME, point, [1, QQ((1, 2))], end)
    copy = loads(dumps(f))
    assert latex(copy) == latex(f) and abs(CDF(copy(x=end)) - expected) < 1e-12
    assert abs(CDF(general(x=CDF(end))(c1=1)) - expected) < 1e-12
    residual = sum(SR(a)(x=end) * f.diff(X, i)(x=end).n() for i, a in enumerate(coefficients(LAME)))
    assert abs(CDF(residual)) < 1e-12
    if point == 0:
        assert abs((general.diff(c) - general(c1=1) + general(c1=0))(x=end).n()) < 1e-9
        line = plot(2 * f + 1, (X, -1, 1), plot_points=4, adaptive_recursion=0)[0]
        assert len(line) == 4 and abs(line[0][1] - 2 * expected - 1) < 1e-9


@pytest.mark.parametrize(
    ("L", "point", "a", "ends", "is_plain"),
    [
        ("3(x - A) y' = 2y", 0, 9, [1, -18], True),
        ("3(x - A) y' = 2y", 0, -1, [7], True),
        ("x^2 y'' + x y' + (A^2 x^2 - 1) y = 0", 1, -2, [QQ((1, 9)), 5], True),
        ("y'' + A x^2 y = 0", 1, -3, [-2, 0], True),
        ("y''' = A y", 0, -8, [1], True),
        (equations.hermite("A"), 1, QQ((1, 3)), [-2], True),
        (equations.legendre("A"), QQ((1, 2)), QQ((1, 3)), [0.0, -0.875], True),
        ("(x^2 + A) y'' + x y' = y/9", 0, 4, [-9, 9], False),
        ("(x^2 + A) y'' + x y' = y/9", 0, -4, [-1, 1], False),
    ],
    ids=str,
)
def test_formulas_with_a_parameter(L, point, a, ends, is_plain):
    values, special = [1, 2, 3][: len(coefficients(L)) - 1], [SR(str(c))(A=a) for c in coefficients(L)]
    f = loads(dumps(solve_ode(L).particular(point, values)))
    assert not is_plain or "continued" not in str(f)
    for end in ends:
        assert abs(CDF(f(A=a)(x=end)) - continuation(special, point, values, end)) < 1e-9


def test_saved_formulas_open():
    pieces, continued, powers = load(str(DATA / "saved_1_formulas.sobj"))
    assert_agrees(pieces, TRIGONOMETRIC, QQ((1, 100)), [1, 0, 0], [QQ((9, 10))])
    assert_agrees(continued, LAME, 2 * I, [1, 0], [I])
    assert_agrees(powers(A=-8), "y''' = -8y", 0, [1, 2, 3], [1])


def test_a_symbol_for_the_point():
    p = SR.symbol("p")
    assert abs(solve_ode("3x y' = 2y").particular(p, [1])(p=-1)(x=-8).n() - 4) < 1e-12
    assert_agrees(solve_ode("y'' + x^2 y = 0").particular(p, [1, 0])(p=1), "y'' + x^2 y = 0", 1, [1, 0], [-2])


def test_points_that_the_first_sample_takes_for_singular():
    a = sample("a")
    assert solve_ode("(x - a) y' = y").particular(a, [1])(a=0, x=2 * a) == 2
    near = sqrt(2).n(400).exact_rational()
    assert solve_ode("(x^2 - 2) y' = 2x y").particular(near, [1])(x=0) == -2 / (near**2 - 2)


@pytest.mark.parametrize("n", [QQ((1, 3)), QQ((1, 2)), sqrt(2)])
def test_legendre_functions_have_a_value_at_a_floating_point_zero(n):
    for f in solve_ode(equations.legendre(n)).basis():
        assert all(abs(CDF(g(x=0.0)) - CDF(g(x=1e-14))) < 1e-12 for g in (f, f.diff(X)))


@pytest.mark.parametrize("L", ["Dx^3 - 1", "Dx^2 + Dx + a"])
def test_no_pole_in_a_parameter_comes_from_terms_that_cancel(L):
    shifted = solve_ode(pullback(L, "x", "2x/(x^2 + s)")).basis()
    for s in (-1, 0, 1):
        found = [CDF((f * (X**2 + s))(s=s, a=3, x=2)) for f in shifted]
        for z in (CDF(f(a=3, x=2)) for f in solve_ode(L).basis()):
            assert min(abs(abs(z) - abs(w)) for w in found) < 1e-12


def spoil(monkeypatch, module, name, change, calls=slice(None)):
    """Change the list that a function returns, in some of its calls."""
    original, count = getattr(module, name), iter(range(10**6))

    def spoilt(*arguments, **keywords):
        result = original(*arguments, **keywords)
        return [change(f) for f in result] if next(count) in range(10**6)[calls] else result

    monkeypatch.setattr(module, name, spoilt)


@pytest.mark.parametrize(
    ("name", "L"),
    [
        ("written_families", "y'' + a y = 0"),
        ("primitive_basis", LAME),
        ("special_basis", equations.bessel(0)),
        ("special_basis", "(Dx^2 - x)(Dx - 1)"),
        ("dihedral_basis", "2(x^3 + 1) y'' + 3x^2 y' = y"),
    ],
    ids=str,
)
def test_a_wrong_basis_is_caught(monkeypatch, name, L):
    spoil(monkeypatch, bases, name, lambda f: f * (1 + X / 1000))
    with pytest.raises(FailedCheck):
        solve_ode(L)


def test_a_wrong_exponential_solution_is_caught(monkeypatch):
    monkeypatch.setattr(bases, "without_constant_factor", lambda f, x: f + 1)
    with pytest.raises(FailedCheck):
        exponential_solutions("y'' = (x^2 + 3) y")


@pytest.mark.parametrize(
    ("L", "point", "calls"),
    [("y'' + a y = 0", 1, slice(1)), (LAME, 0, slice(1)), (LAME, 0, slice(2, 3)), (LAME, 2 * I, slice(1))],
    ids=str,
)
def test_wrong_constants_are_caught_on_each_piece(monkeypatch, L, point, calls):
    spoil(monkeypatch, extension, "weights", lambda c: c * QQ((1001, 1000)), calls)
    with pytest.raises(FailedCheck):
        solve_ode(L).particular(point, [1, 2])
