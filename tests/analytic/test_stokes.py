from collections.abc import Mapping

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    AA,
    QQ,
    ComplexBallField,
    I,
    Infinity,
    QQbar,
    QuadraticField,
    arctan,
    dumps,
    latex,
    loads,
    matrix,
    pi,
    prod,
    sqrt,
    vector,
)

from sage_halphen import UndecidedError, equations, local_basis, pullback, stokes_matrices
from sage_halphen.analytic.stokes_alignment import Algebraic, alignment
from sage_halphen.analytic.stokes_bounds import Truncation
from sage_halphen.analytic.stokes_formal import FormalMatrix
from sage_halphen.analytic.transition import transition_matrix
from sage_halphen.local.points import read_operator_at

C = ComplexBallField(600)
x = QQ["x"].fraction_field().gen()
HALF, THIRD = QQ((1, 2)), QQ((1, 3))


def upper(c):
    return matrix(C, [[1, c], [0, 1]])


def lower(c):
    return upper(c).transpose()


def agree(A, B):
    return all(C(a).overlaps(C(b)) for a, b in zip(A.list(), B.list(), strict=True))


def checked(L, point=Infinity, digits=16):
    """Return the Stokes matrices, having checked the promise about their radii."""
    S = stokes_matrices(L, point, digits)
    for A in [*S.matrices(), S.formal_monodromy()]:
        size = max(1, *(c.below_abs().lower() for c in A.list()))
        assert all(c.rad() <= size * QQ(10) ** -digits for c in A.list())
    return S


def assert_matrices(S, expected):
    assert len(S) == len(expected)
    for direction, A in expected.items():
        assert agree(S[direction], A), direction


def kummer_matrices(a, b):
    """From the connection formula for M(a, b, x) in terms of U, on the two sides of the real axis."""
    a, b, turn = C(a), C(b), C(2 * pi * I)
    return {
        0: upper(-turn * (1 - a).rgamma() * (b - a).rgamma()),
        pi: lower(-turn * (2 * a - b).exppii() * a.rgamma() * (1 + a - b).rgamma()),
    }


def assert_turn_is_loop(L, S, loop):
    """The product of the Stokes matrices and the formal monodromy is conjugate to the matrix of ``loop``."""
    turn = S.formal_monodromy() * prod(reversed(S.matrices()))
    T = transition_matrix(L, loop, 30)
    for n in range(1, T.nrows() + 1):
        ours, theirs = (turn**n).trace(), (T**n).trace()
        assert C(ours).overlaps(C(theirs))
        assert ours.rad() < 1e-6 * max(1, abs(theirs.mid()))


def round_infinity(radius):
    return [radius, -radius * I, -radius, radius * I, radius]


def tensor(L, M):
    """Return the coefficients of the operator for the products of solutions of ``L`` and of ``M``."""

    def companion(P):
        c = [x.parent()(a) for a in P]
        return matrix.companion([a / c[-1] for a in c], format="bottom").dense_matrix()

    A, B = companion(L), companion(M)
    system = A.tensor_product(B**0) + (A**0).tensor_product(B)
    rows = [(system**0).row(0)]
    for _ in range(system.nrows()):
        rows.append(rows[-1] * system + vector([c.derivative() for c in rows[-1]]))
    return [*matrix(rows[:-1]).solve_left(-rows[-1]), 1]


@pytest.mark.parametrize("digits", [1, 16, 100])
def test_airy(digits):
    S = checked(equations.airy(), digits=digits)
    assert_matrices(S, {-2 * pi / 3: lower(-I), 0: upper(-I), 2 * pi / 3: lower(-I)})
    assert S.formal_monodromy() == matrix([[0, I], [I, 0]])
    assert [c.is_exact() for c in S[0].list()] == [True, False, True, True]


@pytest.mark.parametrize("nu", [0, THIRD, HALF, 30, sqrt(2), 1 + I])
def test_bessel(nu):
    c = -2 * C(I) * C(nu * pi).cos()
    L = equations.bessel(nu)
    order = [0, 1] if local_basis(L, Infinity)[0].exponential_part().subs(x=1) == -I else [1, 0]
    assert_matrices(checked(L), {-pi / 2: lower(c)[order, order], pi / 2: upper(c)[order, order]})


@settings(max_examples=settings().max_examples // 2)
@given(st.fractions(-6, 6, max_denominator=6), st.fractions(-6, 6, max_denominator=6), st.integers(1, 30))
def test_kummer(a, b, digits):
    a, b = QQ(a), QQ(b)
    assert_matrices(checked(equations.kummer(a, b), digits=digits), kummer_matrices(a, b))


@pytest.mark.parametrize("point", [0, THIRD, sqrt(2), I])
def test_finite_points(point):
    L = pullback(equations.kummer(THIRD, HALF), f"1/(x - {point})")
    assert_matrices(checked(L, point), kummer_matrices(THIRD, HALF))


@pytest.mark.parametrize("sign", [1, -1])
def test_conjugate_points_of_a_rational_operator(sign):
    L, p = "(x^2 - 2)^4 y'' = (x + 3) y", sign * sqrt(2)
    centre = sign * QQ((3, 2))
    assert_turn_is_loop(L, checked(L, p), [centre + I**n for n in range(5)])


def test_the_embedding_of_the_constants_matters():
    for root in (AA(2).sqrt(), -AA(2).sqrt()):
        a = QuadraticField(2, embedding=root).gen()
        assert_matrices(checked(equations.kummer(a, THIRD)), kummer_matrices(a, THIRD))


def test_a_common_exponential_factor_changes_nothing():
    L = pullback(equations.kummer(THIRD, HALF), x, shift=x**3 + 100)
    S, expected = checked(L), kummer_matrices(THIRD, HALF)
    first = local_basis(L, Infinity)[0]
    order = [0, 1] if first.exponent() == THIRD else [1, 0]
    assert_matrices(S, {d: A[order, order] for d, A in expected.items()})


def test_a_lower_order_term_scales_the_multipliers():
    # With x + 1 for x, the formal solutions at infinity are multiplied by exp(-1/2) and exp(1/2).
    L = "y'' = (x^2 + 1/3) y"
    S, shifted = checked(L), checked(pullback(L, x + 1))
    signs = [QQ(2 * y.exponential_part().subs(x=1)) for y in local_basis(L, Infinity)]
    D = matrix.diagonal([(C(sign) / 2).exp() for sign in signs], sparse=False)
    assert shifted.directions() == [-pi / 2, 0, pi / 2, pi]
    assert_matrices(shifted, {d: D * A.change_ring(C) * ~D for d, A in S.items()})
    assert not shifted[0][signs.index(-1), signs.index(1)].contains_zero()


@pytest.mark.parametrize("L", [equations.kummer(THIRD, HALF), equations.airy()])
def test_logarithms_and_repeated_exponential_parts(L):
    # The basis is y log(t), y for each y in that of L.
    S, plain = checked(tensor(L, [0, 1, x])), checked(L, digits=30)
    assert_matrices(S, {d: A.tensor_product(matrix.identity(A.base_ring(), 2)) for d, A in plain.items()})
    M = plain.formal_monodromy().change_ring(C)
    assert agree(S.formal_monodromy(), M.tensor_product(lower(2 * pi * I)))


def test_unequal_gaps_in_one_direction():
    first, second = (THIRD, HALF), (QQ((1, 5)), QQ((2, 5)))
    L = tensor(equations.kummer(*first), pullback(equations.kummer(*second), 2 * x))
    # exp(n x) is the product of exp((n % 2) x) and exp((n // 2) 2x), and powers of 2x become those of x.
    rates = [int(y.exponential_part().subs(x=1)) for y in local_basis(L, Infinity)]
    D = matrix.diagonal([C(2) ** second[0], C(2) ** (second[1] - second[0])], sparse=False)
    A, B = kummer_matrices(*first), kummer_matrices(*second)
    assert_matrices(checked(L), {d: (~D * B[d] * D).tensor_product(A[d])[rates, rates] for d in A})


@pytest.mark.parametrize(
    "L, radius, count",
    [
        ("y''' = x y", 1, 8),
        ("x^2 y''' + 3x y'' + y' = y", 1, 2),  # level 1/3
        ("x^2 y''' + (x + 1/3) y'' - x y' + y/5 = 0", 1, 1),  # ramified and unramified parts
        ("x y'''' + y''' + x y' + (x + 1) y = 0", 1, 10),
        ("(x - 3) y'' = (x^3 + 2x^2 + 1) y", 5, 4),  # level 2, with lower terms and another singular point
        ("y'' = (x^3 + 2x^2 - 1) y", 1, 5),  # level 5/2, with lower terms
        ("x^2 y''' + (2x - x^2) y'' + (1/2 - 3x) y' = 0", 1, 2),  # exponents that differ by an integer
    ],
)
def test_product_relation(L, radius, count):
    S = checked(L)
    assert len(S) == count
    assert_turn_is_loop(L, S, round_infinity(radius))


@settings(max_examples=settings().max_examples // 4)
@given(
    st.lists(st.sampled_from([0, 1, -1, I, 1 + I]), min_size=3, max_size=3),
    st.lists(st.fractions(-2, 2, max_denominator=3), min_size=3, max_size=3),
)
def test_product_relation_in_order_three(rates, residues):
    K = QuadraticField(-1, "I")
    z, D = K["x"].gen(), K["D"].gen()
    # The second term keeps a repeated rate from splitting into a further level.
    leading = prod(D - K(a) for a in rates)
    repeated = leading.gcd(leading.derivative())
    rest = repeated * K["D"]([QQ(c) for c in residues][: 3 - repeated.degree()])
    L = [z * leading[i] + rest[i] for i in range(4)]
    if any(rates):
        assert_turn_is_loop(L, checked(L), round_infinity(1))


def test_directions_that_are_no_rational_multiple_of_pi():
    S = checked(pullback(equations.kummer(THIRD, HALF), "(1 + 2I) x"), digits=5)
    assert len(S) == 2 and arctan(2) in S and arctan(2) - pi in S
    assert S[S.directions()[1]] is S[float(arctan(2))]
    assert loads(dumps(S)).items()[0][0].n() == S.directions()[0].n()


def test_alignment_is_decided_exactly():
    def gap(a, b):
        return tuple(Algebraic(QQbar(c), QQbar(c).minpoly()) for c in (a, b))

    roots = (x**6 + x + 1).numerator().roots(QQbar, multiplicities=False)
    a, b = [z for z in roots if z.imag() > 0][:2]
    assert alignment(gap(a, a.conjugate()), gap(b.conjugate(), b)) == -1
    assert alignment(gap(a, b), gap(0, I)) == 0
    assert alignment(gap(0, 1 + I), gap(0, 1 + I + QQ(10) ** -300)) == 0


@pytest.mark.parametrize("decay, z", [(5, 10), (20, 10), (12, 30)])
def test_the_truncation_bound_is_true_and_sharp(decay, z):
    L, _, place, embedding = read_operator_at(equations.modified_bessel(THIRD), Infinity)
    formal = FormalMatrix(L, place, embedding)
    j = [block.coefficient(1) for block in formal.blocks].index(-1)
    truncation, z = Truncation(formal, decay, C), C(z)
    K = [z.bessel_K(THIRD + n) for n in (-1, 0, 1)]
    recessive = vector([K[1], (K[0] + K[2]) / 2]) * (2 / C.pi()).sqrt()
    column = ~truncation.series_at(-z.log()) * recessive / truncation.growth_at(-z.log(), 1)[j, j]
    error, eta = max(abs(column[j] - 1), abs(column[1 - j])), truncation.error(~z.real())
    assert error < eta < 100 * error


def test_result_is_an_immutable_mapping():
    S = stokes_matrices(equations.airy(), Infinity)
    assert isinstance(S, Mapping) and list(S) == S.keys() == S.directions() == list(dict(S))
    assert all(S[d] is A is B for (d, A), B in zip(S.items(), S.values(), strict=True))
    assert "north" not in S and None not in S and I not in S and QQ(10) ** -20 not in S
    with pytest.raises(KeyError, match="singular directions"):
        S[1]
    saved = loads(dumps(S))
    assert saved == S != stokes_matrices(equations.airy(), Infinity, 5) and latex(saved) == latex(S)
    assert b"analytic" not in dumps(S, compress=False)
    for A in (S[0], saved[0], S.formal_monodromy()):
        with pytest.raises(ValueError, match="immutable"):
            A[0, 0] = 2


def test_one_exponential_part_has_no_directions():
    S = checked("x^2 y' = (1 + x/3) y", 0)
    assert len(S) == 0 and repr(S) == "No Stokes matrices at 0"
    assert agree(S.formal_monodromy(), matrix([[C(2 * THIRD).exppii()]]))


@pytest.mark.parametrize(
    "L, point, keywords, error, words",
    [
        (equations.airy(), 0, {}, ValueError, "not an irregular"),
        (equations.bessel(1), 0, {}, ValueError, "not an irregular"),
        ("y'' = (x + a) y", Infinity, {}, ValueError, "give a value to a"),
        ("y''' - x y'' + x y' + y = 0", Infinity, {}, NotImplementedError, "levels 1, 2"),
        (equations.airy(), Infinity, {"digits": 0}, ValueError, "digits"),
        (equations.airy(), Infinity, {"digits": 1.5}, TypeError, "digits"),
        (equations.airy(), Infinity, {"max_working_digits": 20}, UndecidedError, "max_working_digits"),
    ],
)
def test_refusals(L, point, keywords, error, words):
    with pytest.raises(error, match=words):
        stokes_matrices(L, point, **keywords)
