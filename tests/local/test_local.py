import pytest
from helpers import FUNCTIONS, annihilator, polynomials, rationals, x
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, SR, I, Infinity, NumberField, QQbar, exp, factorial, harmonic_number, sqrt

from sage_halphen import (
    apply_operator,
    differential_operator,
    equations,
    local_basis,
    pullback,
    singular_points,
    transition_matrix,
)
from sage_halphen.support import fields

X = SR.symbol("x")


def summary(L):
    return [(p.point(), p.kind(), p.exponents()) for p in singular_points(L)]


def test_kinds():
    assert summary("Dx") == []
    assert summary("(x - 1) y'' - x y' + y") == [(1, "apparent", [0, 2]), (Infinity, "irregular", [-1, 0])]
    assert summary("x y'' - y' + y")[0] == (0, "regular", [0, 2])  # a logarithm
    assert summary("x y' + y") == [(0, "regular", [-1]), (Infinity, "apparent", [1])]
    assert summary("x^5 (Dx + 2/x) Dx") == [(0, "regular", [-1, 0])]


def test_algebraic_points_and_exponents():
    points = singular_points("(x^3 - 2) y' = y")
    assert len({p.point() for p in points}) == 3
    assert all(p.point() ** 3 == 2 and p.exponents() == [1 / (3 * p.point() ** 2)] for p in points)
    assert summary("x^2 y'' - 2x y' + y")[0][2] == [QQbar((3 - sqrt(5)) / 2), QQbar((3 + sqrt(5)) / 2)]
    assert summary("theta (theta^2 + 1)^2")[0][2] == [-I, I, -I, I, 0]


def test_conjugate_points_need_no_field():
    before = len(fields._extensions)
    L = pullback(equations.hypergeometric([QQ((1, 3)), QQ((1, 7))], [QQ((1, 2))]), x**23 - x - 5)
    points = singular_points(L)
    assert sum(p.kind() == "apparent" for p in points) == 22
    assert sum(p.exponents() == [0, QQ((1, 2))] for p in points) == 23
    assert len(fields._extensions) - before <= 3


def test_points_over_fields_without_an_embedding():
    K = NumberField(x**2 + 1, "j")
    for field, c in ((K, K.gen()), (QQ["a"].fraction_field(), QQ["a"].gen())):
        t = field["x"].gen()
        points = singular_points([-1, (t**3 - c - 2) * (t**2 - 3)])
        assert len(points) == 5
        for p in points:
            assert p.point().parent().has_coerce_map_from(field)
            assert p.polynomial()(p.point()) == 0
            assert p.exponents()[0] * ((t**3 - c - 2) * (t**2 - 3)).derivative()(p.point()) == 1


@pytest.mark.parametrize(
    ("L", "expected"),
    [
        (
            "y''' = x y",
            [3 * w * X ** QQ((4, 3)) / 4 for w in (1, (-1 + sqrt(3) * I) / 2, (-1 - sqrt(3) * I) / 2)],
        ),
        ("(Dx - x^2 - 1)(Dx - x^2)(x Dx - 3)", [0, X**3 / 3, X**3 / 3 + X]),
        (pullback(equations.airy(), x, shift=-x), [X**2 / 2 + s * 2 * X ** QQ((3, 2)) / 3 for s in (1, -1)]),
    ],
)
def test_exponential_parts_at_infinity(L, expected):
    found = singular_points(L)[-1].exponential_parts()
    assert len(found) == len(expected)
    assert all(any(abs((q - e).subs({X: 2}).n()) < 1e-12 for q in found) for e in expected)


def test_exponential_parts_at_an_algebraic_point():
    for p in singular_points("(x^2 - 2)^2 y' = 8 y")[:2]:
        assert abs(p.exponential_parts()[0].subs({X: 5}).n() + 1 / (5 - p.point().n())) < 1e-12


def test_bessel_series_with_logarithm():
    with_log, plain = local_basis(equations.bessel(0), 0, 41)
    for n in range(21):
        c = QQ(-4) ** -n / factorial(n) ** 2
        assert plain.coefficient(2 * n) == c == with_log.coefficient(2 * n, 1)
        assert with_log.coefficient(2 * n) == -c * harmonic_number(QQ(n))
    with pytest.raises(ValueError, match="41 terms"):
        plain.coefficient(41)


def test_exact_series():
    assert local_basis("Dx", 0) == [1]
    assert local_basis("Dx^2", 3) == [1, X - 3]
    assert local_basis("Dx - 1", 0) != [1]


def test_printing_keeps_the_local_variable():
    assert repr(local_basis("y' = -3y", QQ((1, 2)), 3)) == "[1 - 3*(x - 1/2) + 9/2*(x - 1/2)^2 + O((x - 1/2)^3)]"


def test_airy_asymptotics():
    for y in local_basis(equations.airy(), Infinity, 7):
        sign = QQ(y.exponential_part().subs({X: 1})).sign()
        assert (y.exponent(), y.ramification()) == (QQ((1, 4)), 2)
        assert [y.coefficient(n) for n in (0, 3, 6)] == [1, sign * QQ((5, 48)), QQ((385, 4608))]


def relative_residual(L, y, point, h):
    """The residual of a truncated series at a distance h from its point."""
    f = SR(y)
    return abs((apply_operator(L, f) / f).subs({X: 1 / h if point is Infinity else point + h}).n(400))


@pytest.mark.parametrize(
    ("L", "point"),
    [
        ("(x^2 - 2)^2 y'' + y' (x^2 - 2) + x y", sqrt(2)),
        ("(x^2 - 2)^2 y'' + y' (x^2 - 2) + x y", -sqrt(2)),
        ("y'' = I x y", 1 + sqrt(3)),
        ("theta^2 (theta - 3)^2 (theta^2 - 2) - x (theta + 1)", 0),
        (equations.hypergeometric([1, 3], [QQ((1, 2))]), Infinity),
        ("(x^2 Dx - 1)^2 + x^3", 0),
        ("(4 theta^2 - 1/x)^2 + x", 0),
        ("y''' = x y", Infinity),
    ],
)
def test_series_solve_the_equation(L, point):
    basis = local_basis(L, point, 40)
    assert len(basis) == len(differential_operator(L).list()) - 1
    assert all(relative_residual(L, y, point, QQ(10) ** -8) < 1e-40 for y in basis)


@given(
    st.lists(
        st.tuples(rationals, polynomials(2)),
        min_size=1,
        max_size=3,
        unique_by=lambda pair: pair[0] - pair[0].floor(),
    )
)
def test_known_solutions_are_recovered(data):
    L = annihilator([FUNCTIONS(e / x + (x * p).derivative()) for e, p in data])
    t = QQ[["x"]].gen()
    for y, (e, p) in zip(local_basis(L, 0, 8), sorted(data), strict=True):
        assert y.exponent() == e
        assert [y.coefficient(n) for n in range(8)] == exp((t * p(t)).add_bigoh(8)).padded_list(8)


def test_parameters_in_the_point_and_the_exponents():
    (y,) = local_basis("(x - a) y' = (b + x) y", "a", 3)
    assert SR(y.exponent()) == SR("a + b") and y.coefficient(2) == QQ((1, 2))


def test_bad_arguments():
    with pytest.raises(ValueError, match="terms"):
        local_basis("Dx", 0, 0)
    with pytest.raises(TypeError, match="terms"):
        local_basis("Dx", 0, 2.5)
    with pytest.raises(ValueError, match="variable"):
        local_basis("Dx", X)


@pytest.mark.parametrize(
    "L", ["theta^2 (theta - 2) (theta^2 + 1) - x (theta + 1)^2", "(theta^2 - 2 theta + 5)^2 (theta - 1) - x"]
)
def test_agrees_with_ore_algebra(L):
    pytest.importorskip("ore_algebra")
    theirs = differential_operator(L).numerator().local_basis_expansions(0, 6)
    for y, terms in zip(local_basis(L, 0, 6), theirs, strict=True):
        for c, monomial in terms:
            n = QQbar(monomial.n) - y.exponent()
            assert not c or QQbar(c) * factorial(monomial.k) == QQbar(y.coefficient(QQ(n), monomial.k))


def test_rational_points_come_first_and_in_order():
    points = [p.point() for p in singular_points("x (x - 1)(3x + 1)(x^2 - 2)(x + 5) y'' = y")]
    assert points[:4] == [-5, QQ((-1, 3)), 0, 1] and [z**2 for z in points[4:6]] == [2, 2]


def test_series_with_parameters_say_that_they_are_generic():
    (y,) = local_basis("y' = a y", 0, 2)
    assert repr(y) == "1 + a*x + O(x^2), for generic a" and "generic" in y._latex_()


def test_exponents_with_pi_are_ordered_by_value_as_in_transition_matrices():
    L = "(theta^2 - pi^2)(theta - 3)(theta^2 + pi)"
    exponents = [-SR.pi(), -I * sqrt(SR.pi()), I * sqrt(SR.pi()), SR(3), SR.pi()]
    assert [repr(y) for y in local_basis(L, 0, 1)] == [repr(X**e) for e in exponents]
    assert all(z.overlaps(2 ** z.parent()(e)) for z, e in zip(transition_matrix(L, [0, 2])[0], exponents, strict=True))
