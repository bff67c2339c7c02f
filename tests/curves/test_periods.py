from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import product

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
from sage_halphen.curves.periods import cycles, homology, quadrature, siegel, theta, theta_sums, topology
from sage_halphen.curves.periods.ellipsoids import Ellipsoids
from sage_halphen.curves.periods.legendre import legendre_rule
from sage_halphen.support.checks import FailedCheck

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


def test_branch_points_that_agree_to_many_digits():
    m = QQ(10) ** -60
    j = riemann_matrix(Y**2 - (X - 3) * (X - 3 - m) * (X - 4))[0, 0].modular_j()
    assert j.contains_exact(256 * (m**2 - m + 1) ** 3 / (m * (m - 1)) ** 2) and j.accuracy() > 30


@pytest.mark.parametrize(("n", "bits"), [(2, 64), (12, 640), (160, 320)])
def test_legendre_rules_are_exact_up_to_their_degree(n, bits):
    nodes, weights = legendre_rule(n, bits)
    for k in (0, n, 2 * n - 2):
        total = sum(w * u**k for u, w in zip(nodes, weights, strict=True))
        assert total.contains_exact(QQ((2, k + 1))) and total.accuracy() > bits - 30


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


@pytest.mark.parametrize(
    ("f", "orbits", "order"),
    [
        ("y^4 - x y^2 + x^2", [2, 2], 2),
        ("(y^2 - x)(y^3 - y + x)", [2, 3], 12),
        ("(y^2 - x)(y^2 - x + 1) y", [1, 2, 2], 4),
        ("x (x - 1)(y^2 - x)", [2], 2),
        ("(x y - 1)(y - x)", [1, 1], 1),
        ("y^2 = 2", [1, 1], 1),
        ("x^4 + y^4", [1, 1, 1, 1], 1),
        ("y^6 = 2 x^2 (x - 1)^4", [3, 3], 3),
        ("(y^2 - sqrt(2) x)(y^2 - x - I)", [2, 2], 4),
    ],
)
def test_a_reducible_curve_has_an_orbit_for_each_component(f, orbits, order):
    M = permutation_monodromy(f)
    assert sorted(map(len, M.group().orbits())) == orbits and M.group().order() == order
    assert repr(M).startswith(f"Monodromy of {sum(orbits)} sheets")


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


def unimodular(entries):
    a, b, c = entries
    return matrix(ZZ, [[1, a], [0, 1]]) * matrix(ZZ, [[1, 0], [b, 1]]) * matrix(ZZ, [[1, c], [0, 1]])


@settings(max_examples=20)
@given(
    st.lists(st.fractions(-3, 3, max_denominator=40), min_size=4, max_size=4),
    st.lists(st.integers(-2, 12), min_size=2, max_size=2),
    st.lists(st.integers(-20, 20), min_size=3, max_size=3),
    st.sampled_from([10, 40, 700]),
)
def test_theta_of_a_disguised_product_is_a_product_of_jacobis(reals, powers, entries, digits):
    """The matrices are unreduced and may be nearly singular; many digits are found by duplication."""
    reals, U, field = [QQ((c.numerator, c.denominator)) for c in reals], unimodular(entries), ComplexBallField(3000)
    periods = [c + I * QQ(10) ** -k for c, k in zip(reals, powers, strict=False)]
    z = vector([c + t.imag() * I / 3 for c, t in zip(reals[2:], periods, strict=True)])
    value = riemann_theta(U * z, U * matrix.diagonal(periods) * U.transpose(), digits=digits)
    assert value.overlaps(prod(field(u).jacobi_theta(field(t))[2] for u, t in zip(z, periods, strict=True)))
    assert value.rad() <= QQ(10) ** -digits * max(1, abs(value.mid()))


@pytest.mark.parametrize("tau", [I, HALF + I / 10**9, 300 * I], ids=str)
def test_jacobis_derivative_and_the_heat_equation(tau):
    field = ComplexBallField(1500)
    eta, weight_two = field(tau).modular_eta(), field(HALF).elliptic_zeta(field(tau))
    first, third = (riemann_theta(0, tau, (HALF, HALF), 300, k) for k in (1, 3))
    assert first.overlaps(-2 * field.pi() * eta**3) and third.overlaps(-6 * weight_two * first)
    assert max(first.rad(), third.rad()) < QQ(10) ** -300


def test_duplication_in_genus_3_satisfies_the_series(monkeypatch):
    tau = matrix(3, 3, lambda i, j: QQ((1, 2 + i + j)) + I * (QQ((1, 5)) + (i == j)))
    value = riemann_theta([HALF, I / 3, 0], tau, digits=500)
    monkeypatch.setattr(theta_sums, "_by_duplication", lambda z, t, bits, _: [*map(theta_sums.Series(t, bits), z)])
    other = riemann_theta([HALF, I / 3, 0], tau, digits=500)
    assert value.overlaps(other) and not value.identical(other)


@pytest.mark.parametrize("radius", [QQ((1, 10**k)) for k in (30, 6, 2)], ids=str)
@pytest.mark.parametrize("orders", [[0, 0], [1, 1]], ids=str)
def test_theta_of_balls_holds_the_values_at_their_corners(radius, orders):
    field, tau, z = ComplexBallField(200), matrix([[I, I / 3], [I / 3, HALF + I]]), vector([QQ((1, 5)), I / 7])
    wide = [[field(c).add_error(radius) for c in row] for row in (z, *tau)]
    value = riemann_theta(wide[0], wide[1:], digits=40, derivative=orders)
    assert value.rad() < 500 * radius
    for step in (radius * (1 + I), radius * (-1 - I), radius * (1 - I)):
        assert value.overlaps(riemann_theta([c + step for c in z], tau + step * matrix.ones(2), None, 40, orders))


def test_theta_beyond_the_range_of_doubles():
    assert riemann_theta(0, I / 10**400).contains_exact(ZZ(10) ** 200)
    assert riemann_theta(0, I * 10**400).contains_exact(ZZ(1))
    assert riemann_theta(0, I * 10**400, (HALF, 0)).rad() < 1e-300
    assert riemann_theta(CBF(0).add_error(10**12), I).rad().is_infinity()


@given(st.lists(st.integers(-3, 3), min_size=9, max_size=9), st.integers(0, 12), st.sampled_from([1, 10**30]))
def test_an_ellipsoid_loses_no_point_of_its_boundary(entries, bound, scale):
    A, reals = matrix(ZZ, 3, 3, entries), CBF.base()
    gram = A * A.transpose() + 1
    ellipsoids = Ellipsoids([[reals(scale * c) for c in row] for row in gram])
    found = {*map(tuple, ellipsoids.points([reals(0)] * 3, reals(scale * bound)))}
    assert found == {n for n in product(range(-3, 4), repeat=3) if vector(n) * gram * vector(n) <= bound}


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
        (lambda: riemann_theta(10**20 * I, I), "too large"),
        (lambda: riemann_theta([1, 2], I), "must have 1 entries"),
        (lambda: riemann_theta([0], [[I, 0], [0, I]]), "must have 2 entries"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_rational_curve_has_no_periods():
    assert period_matrix("y^2 = x^3 + x^2").dimensions() == (0, 0)


def doubled(values):
    return [2 * value for value in values]


def nudged(rows):
    return [[z * (1 + QQ((i + 1, 10**9))) for z in row] for i, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "call"),
    [
        (quadrature, "_sums", nudged, lambda: period_matrix(CURVES[2][0])),
        (quadrature, "_sums", nudged, lambda: period_matrix("y^2 = x^3 - x + 1", forms=["x/y"])),
        (quadrature, "_sums", nudged, lambda: riemann_matrix("y^2 = x^3 - x + 1")),
        (cycles.Cycles, "periods", lambda P: P.conjugate(), lambda: riemann_matrix(CURVES[0][0])),
        (topology, "_walks", lambda walks: walks[1:], lambda: permutation_monodromy("y^3 - 3y = x")),
        (topology, "_walks", lambda walks: walks * 2, lambda: permutation_monodromy("y^3 - 3y = x")),
        (homology.Homology, "_intersections", lambda form: 2 * form, lambda: homology_basis("y^2 = x^3 + 17x + 1")),
        (siegel, "reduced_theta", doubled, lambda: riemann_theta(0, I)),
        (theta, "_differences", lambda z: -z, lambda: riemann_theta(QQ((1, 3)), I, derivative=1)),
        (theta_sums, "_convolved", lambda z: -z, lambda: riemann_theta(0, [[I, 0], [0, I]], digits=2000)),
        (theta, "_differences", lambda z: z + 1, lambda: riemann_theta(0, I / 10**9)),
    ],
)
def test_a_spoilt_computation_fails_its_check(monkeypatch, owner, name, spoil, call):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: spoil(right(*arguments)))
    with pytest.raises(FailedCheck):
        call()
