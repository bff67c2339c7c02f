import pytest
from helpers import R, functions, x
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, EllipticCurve, HyperellipticCurve

from sage_halphen.curves.hyperelliptic import Jacobian
from sage_halphen.curves.reduction import hermite_reduce
from sage_halphen.curves.torsion import Points, candidate_order


def difference(a, b):
    """The point (a, b) minus its opposite."""
    return [Points(1, x - a, R(b), R(1)), Points(-1, x - a, R(-b), R(1))]


@given(st.integers(0, 100), st.integers(-30, 30), st.integers(-30, 30))
def test_the_order_of_the_group_kills_each_class(start, m, n):
    t = GF(101)["x"].gen()
    f = t**7 + 3 * t**2 + t + 5
    a = next(a for a in GF(101) if int(a) >= start % 90 and f(a).is_square())
    J, P = Jacobian(f), (t - a, t.parent()(f(a).sqrt()))
    assert J.multiple(HyperellipticCurve(f).frobenius_polynomial()(1), P) == J.zero
    assert J.add(J.multiple(m, P), J.multiple(n, P)) == J.multiple(m + n, P)


@pytest.mark.parametrize("invariants", [[1, -1, 1, -3, 3], [1, -1, 1, -14, 29], [1, 0, 0, -45, 81], [0, 0, 1, -1, 0]])
def test_orders_on_elliptic_curves(invariants):
    E = EllipticCurve(invariants).short_weierstrass_model()
    for P in E.torsion_points() if E.torsion_order() > 1 else [E.lift_x(0)]:
        if 2 * P:
            order = (2 * P).order()
            assert candidate_order(x**3 + E.a4() * x + E.a6(), difference(*P.xy())) == (order if order < 99 else None)


def test_even_degree():
    at_infinity = [Points(1, None, R(2), R(1)), Points(-1, None, R(-2), R(1))]
    # Leprévost's curve, with a rational point of order 29 on its Jacobian.
    f = (2 * x - 1) * (2 * x**5 - x**4 - 4 * x**2 + 8 * x - 4)
    assert candidate_order(f, at_infinity) == 29
    assert candidate_order(4 * (x**4 + 10 * x**2 - 96 * x - 71), at_infinity) == 8
    assert candidate_order(4 * (x**24 + x + 1), at_infinity) is None


def test_large_order_in_high_genus():
    assert candidate_order(x**17 + 1, difference(0, 1)) == 17


KERNELS = [
    0 * x / x,
    1 / x**2 - x,
    QQ((1, 2)) / x + QQ((1, 3)) / (x - 1),
    -3 * x / (x**2 + 2),
    (x**3 + 1) / (x**2 + 1) ** 2,
]


@given(functions(3), functions(2), st.sampled_from(KERNELS))
def test_hermite_reduction_recovers_exact_forms(s, f, kernel):
    exact = s.derivative() + kernel * s
    assert hermite_reduce(exact, kernel)[1] == 0
    part, rest = hermite_reduce(f + exact, kernel)
    assert part.derivative() + kernel * part + rest == f + exact
    assert rest == hermite_reduce(f, kernel)[1]
