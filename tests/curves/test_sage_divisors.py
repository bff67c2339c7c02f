"""Points and Jacobians of Sage's hyperelliptic curves, which have another model from SageMath 10.9 on."""

from itertools import permutations

import pytest
from helpers import x
from sage.all import QQ, EllipticCurve, HyperellipticCurve

from sage_halphen import divisor_order

# X_1(13), whose six rational points differ by points of order 19.
MODULAR = HyperellipticCurve(x**6 + 4 * x**5 + 6 * x**4 + 2 * x**3 + x**2 + 2 * x + 1)
smooth_models = pytest.mark.skipif(not hasattr(MODULAR, "is_split"), reason="this Sage has singular plane models")


def test_points_on_a_curve_of_odd_degree():
    H = HyperellipticCurve(x**5 + 1)
    P, W = H.lift_x(QQ(0)), H.lift_x(QQ(-1))
    (infinity,) = H.points_at_infinity() if hasattr(H, "is_split") else [H(0, 1, 0)]
    assert [divisor_order(H, D) for D in (P, W, [(1, P), (-1, infinity)], [(1, P), (-1, W)])] == [5, 2, 5, 10]
    if hasattr(H, "is_split"):
        with pytest.raises(TypeError, match="weighted projective"):
            divisor_order(H, H.divisor([(1, P), (-1, W)]))
    else:
        assert divisor_order(H, H.divisor([(1, P), (-1, W)])) == 10


def test_formal_sums_of_points_follow_the_group_law_of_sage():
    E = EllipticCurve([0, 1])
    for P, Q in permutations(E.torsion_points(), 2):
        assert divisor_order(E, E.divisor([(1, P), (-1, Q)])) == (P - Q).order()
        assert divisor_order(E, 2 * E.divisor(P) - E.divisor(Q) - E.divisor(-P)) == (3 * P - Q).order()
    u, v, w = E.ambient_space().gens()
    with pytest.raises(ValueError, match="not one rational point"):
        divisor_order(E, E.divisor([(1, u.parent().ideal(u, v**2 - w**2))]) - E.divisor(E(0)))


def test_conjugate_points_at_infinity_count_alike():
    # y - x^2 - x vanishes to order 3 above the roots of x^2 + 1, and has triple poles at infinity.
    H = HyperellipticCurve((x**2 + x) ** 2 - (x**2 + 1) ** 3)
    assert divisor_order(H, H.jacobian()(QQ)([x**2 + 1, x - 1])) == 3


@smooth_models
def test_weighted_points_at_infinity():
    P, Q = MODULAR.points_at_infinity()
    assert divisor_order(MODULAR, [(1, P), (-1, Q)]) == 19
    assert divisor_order(MODULAR, [(1, P), (-1, "infinity+" if P[1] == 1 else "infinity-")]) == 1


@smooth_models
@pytest.mark.parametrize("H", [MODULAR, HyperellipticCurve(x**8 + 1), HyperellipticCurve(x**2 + x, x**3 + x**2 + 1)])
def test_balanced_divisors_follow_the_group_law_of_sage(H):
    J = H.jacobian()(QQ)
    P, Q = H.points_at_infinity()
    for D in (J(P, Q), J(H.lift_x(QQ(0)), P), J(H.lift_x(QQ(0)), Q), 2 * J(H.lift_x(QQ(0)), Q), J.zero()):
        assert divisor_order(H, D) == next(n for n in range(1, 30) if not n * D)
