from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from helpers import R, x
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sage.all import CBF, CDF, QQ, RDF, ZZ, ComplexBallField, EllipticCurve, I, matrix, pi, prod, sqrt, vector
from sage.schemes.riemann_surfaces.riemann_surface import RiemannSurface

from sage_halphen import (
    differentials,
    homology_basis,
    period_matrix,
    permutation_monodromy,
    riemann_matrix,
    riemann_theta,
)

X, Y = QQ["x,y"].gens()
HALF = QQ((1, 2))
CURVES = [
    (Y**2 - X**5 + X - 1, 2),
    (Y**2 - X**6 - 3 * X**5 + X**2 - 7 * X - 2, 2),
    (X**3 * Y + Y**3 + X, 3),
    (Y**3 - X**2 * (X - 1) * (X + 2), 2),  # singular at the origin
    (X * Y**3 + Y + X**3 - 2 * X**2, 3),
    (X**2 * Y**2 + X**2 + Y**2 - 3 + X * Y, 1),  # singular at infinity
]


def symplectic(g):
    return matrix.block([[0, matrix.identity(g)], [-matrix.identity(g), 0]], subdivide=False)


def assert_riemann_relations(P):
    J = symplectic(P.nrows())
    assert all(z.contains_zero() for z in (P * J * P.transpose()).list())
    H = P.base_ring()(I) * P * J * P.apply_map(lambda z: z.conjugate()).transpose()
    assert all(H[:k, :k].det().real() > 0 for k in range(1, P.nrows() + 1))


def change_of_cycles(P, Q):
    """The integer matrix with P = Q M."""
    ours, theirs = (A.apply_map(lambda z: z.real(), RDF).stack(A.apply_map(lambda z: z.imag(), RDF)) for A in (P, Q))
    M = theirs.solve_right(ours)
    rounded = M.apply_map(lambda c: c.round(), ZZ)
    assert (M - rounded).norm() < 1e-8
    return rounded


def in_sages_forms(f):
    S = RiemannSurface(f, prec=53)
    return S.period_matrix(), [g / f.derivative(Y) for g in S.cohomology_basis()]


@pytest.mark.parametrize(("f", "genus"), CURVES, ids=str)
def test_riemann_relations_and_digits(f, genus):
    P = period_matrix(f, 40)
    assert P.dimensions() == (genus, 2 * genus) and max(z.rad() for z in P.list()) < 1e-38
    assert_riemann_relations(P)
    assert all(z.overlaps(w) for z, w in zip(P.list(), period_matrix(f, 5).list(), strict=True))


@pytest.mark.parametrize("f", [f for f, _ in CURVES[:4]], ids=str)
def test_the_lattice_is_sages_in_either_order_of_the_variables(f):
    theirs, forms = in_sages_forms(f)
    J = symplectic(len(forms))
    # On the curve, dx/f_y is -dy/f_x.
    swapped = [-g * f.derivative(Y) / f.derivative(X) for g in forms]
    for P in (period_matrix(f, forms=forms), period_matrix(f, forms=swapped, x="y", y="x")):
        M = change_of_cycles(P.apply_map(lambda z: z.mid()), theirs)
        assert M.transpose() * J * M == J


@given(st.integers(-30, 30), st.integers(-30, 30))
def test_the_invariant_of_a_cubic_is_recovered(a, b):
    assume(4 * a**3 + 27 * b**2)
    assert (
        riemann_matrix(Y**2 - X**3 - a * X - b, 30)[0, 0]
        .modular_j()
        .contains_exact(EllipticCurve([a, b]).j_invariant())
    )


@settings(max_examples=8)
@given(st.lists(st.integers(-3, 3), min_size=8, max_size=8))
def test_random_quartics_satisfy_the_relations(c):
    f = Y**3 + (c[0] * X**2 + c[1] * X + c[2]) * Y + X**4 + sum(c[3 + i] * X**i for i in range(4)) + c[7] * Y**2
    P = period_matrix(f)
    assert P.nrows() == len(differentials(f))
    assert_riemann_relations(P)


def test_clustered_branch_points_and_algebraic_constants():
    m = QQ(10) ** -30
    P, field = period_matrix(Y**2 - X * (X - 1) * (X - m), 40, forms=[1 / Y]), ComplexBallField(300)
    area = (P[0, 0].conjugate() * P[0, 1]).imag()
    assert area.overlaps((16 * field(m).elliptic_k() * field(1 - m).elliptic_k()).real()) and area.rad() < 1e-35
    assert (
        riemann_matrix("y^2 = x^3 + sqrt(2) x + I")[0, 0]
        .modular_j()
        .overlaps(CBF(1728 * 8 * sqrt(2) / (8 * sqrt(2) - 27)))
    )


def test_forms_of_the_second_and_third_kind():
    curve = "y^2 = x^3 - 2x + 5"
    P = period_matrix(curve, 30, forms=["1/y", "x/y", "(3x^2 - 2)/y", "(3x^2 - 2)/((y - 2) 2y)"])
    turn = P.base_ring()(2 * pi * I)
    assert P[:2].det().overlaps(4 * turn)  # Legendre's relation
    assert all(z.contains_zero() and z.rad() < 1e-28 for z in P[2])  # an exact form
    assert all((z / turn).real().contains_integer() and z.real().contains_zero() for z in P[3])  # d log(y - 2)


def test_the_cycles_shown_are_those_integrated():
    f, form = x**3 - x + 1, 1 / ((X - 2) * Y)
    basis, values = homology_basis(Y**2 - f(X), forms=[form]), []
    for polygon, y in basis.loops():
        total, y, steps = CDF(0), CDF(y.mid()), 4000
        for a, b in zip(map(CDF, polygon), map(CDF, polygon[1:]), strict=False):
            for z in (a + (b - a) * (k + 0.5) / steps for k in range(steps)):
                y = min((s * CDF(f(z)).sqrt() for s in (1, -1)), key=lambda w, y=y: abs(w - y))
                total += (b - a) / steps / ((z - 2) * y)
        values.append(total)
    periods = period_matrix(Y**2 - f(X), forms=[form])[0]
    assert (basis.matrix() * vector(values) - vector(CDF, [z.mid() for z in periods])).norm() < 1e-3


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_same_periods(pool):
    with pool(2) as executor:
        P = period_matrix(CURVES[0][0], 30, executor=executor)
    pairs = zip(P.list(), period_matrix(CURVES[0][0], 30).list(), strict=True)
    assert all(z.overlaps(w) and z.rad() < 1e-28 for z, w in pairs)


@pytest.mark.parametrize(("f", "genus"), CURVES, ids=str)
def test_permutations_satisfy_the_formula_of_riemann_and_hurwitz(f, genus):
    M, n = permutation_monodromy(f), f.degree(Y)
    ramification = sum(n - len(s.cycle_type()) for s in [*M.permutations(), M.at_infinity()])
    assert ramification == 2 * genus - 2 + 2 * n and M.group().is_transitive()


@pytest.mark.parametrize(
    ("f", "order"),
    [(Y**5 - Y + X, 120), (Y**6 - X, 6), (R([0, 5, 0, -20, 0, 16])(Y) - X, 10), (X**3 * Y + Y**3 + X, 6)],
    ids=str,
)
def test_classical_monodromy_groups(f, order):
    assert permutation_monodromy(f).group().order() == order


def test_permutations_are_those_of_plain_continuation():
    f = Y**4 - X * Y + X**2 - 2
    M = permutation_monodromy(f)
    sheets = [CDF(y.mid()) for y in M.sheets()]
    for loop, s in zip(M.loops(), M.permutations(), strict=True):
        values = sheets
        for a, b in zip(map(CDF, loop), map(CDF, loop[1:]), strict=False):
            for z in (a + (b - a) * k / 40 for k in range(1, 41)):
                roots = CDF["y"]([z**2 - 2, -z, 0, 0, 1]).roots(multiplicities=False)
                values = [min(roots, key=lambda w, y=y: abs(w - y)) for y in values]
        assert all(abs(y - sheets[s(i) - 1]) < 1e-9 for i, y in enumerate(values, 1))


def test_theta_is_its_series():
    tau, z = matrix([[I, QQ((1, 3)) + I / 4], [QQ((1, 3)) + I / 4, 2 * I]]), vector([QQ((1, 5)), I / 7])
    a, b = vector([QQ((1, 3)), HALF]), vector([QQ((1, 4)), 0])
    indices = [vector([i, j]) + a for i in range(-6, 7) for j in range(-6, 7)]
    terms = [(CDF(pi * I) * CDF(n * tau * n + 2 * n * (z + b))).exp() for n in indices]
    for orders in ([0, 0], [1, 0], [0, 1], [1, 2]):
        weights = [prod((CDF(2 * pi * I) * c) ** k for c, k in zip(n, orders, strict=True)) for n in indices]
        value = riemann_theta(z, tau, (a, b), derivative=orders)
        assert abs(CDF(value.mid()) - vector(weights) * vector(terms)) < 1e-11


def test_even_theta_constants_tell_hyperelliptic_curves_of_genus_3():
    halves = [vector(QQ, [(k >> i) & 1 for i in range(3)]) / 2 for k in range(8)]
    even = [(a, b) for a in halves for b in halves if 4 * a * b % 2 == 0]
    for f, zeros in ((Y**2 - X**7 + X - 1, 1), (X**3 * Y + Y**3 + X, 0)):
        tau = riemann_matrix(f, 30)
        assert sum(riemann_theta(0, tau, c).contains_zero() for c in even) == zeros


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: period_matrix("y^2 = x^2"), "reducible"),
        (lambda: period_matrix("x^4 + y^4"), "reducible"),
        (lambda: permutation_monodromy("(y^2 - x)^2"), "reducible"),
        (lambda: homology_basis("y^2 = 2"), "reducible"),
        (lambda: riemann_matrix("x (y^2 - x^3 - 1)"), "reducible"),
        (lambda: period_matrix("y^2 = x^3 + t"), "algebraic values for t"),
        (lambda: period_matrix("y^2 = x^3 + 1", 0), "digits must be at least 1"),
        (lambda: riemann_theta(0, -I), "not positive definite"),
        (lambda: riemann_theta(0, [[I, 1], [0, I]]), "symmetric"),
        (lambda: riemann_theta([1, 2], I), "must have 1 entries"),
        (lambda: riemann_theta([0], [[I, 0], [0, I]]), "must have 2 entries"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_rational_curve_has_no_periods():
    assert period_matrix("y^2 = x^3 + x^2").dimensions() == (0, 0)
