import pytest
from helpers import coefficients, x
from sage.all import QQ, prod

from sage_halphen import (
    apply_operator,
    differential_operator,
    equations,
    normal_form,
    p_curvature,
    pullback,
    recurrence,
    symmetric_power,
)
from sage_halphen.operators import curvature, recurrences, transformations
from sage_halphen.operators.core import Operator
from sage_halphen.operators.frames import Frame
from sage_halphen.support.checks import FailedCheck
from sage_halphen.support.modular import LARGE

L = "x y'' + (a + sqrt(2)) y' + x^2 y = 0"


def plus_one(M):
    return M + Operator(M.field, [1])


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "call"),
    [
        (Frame, "function", lambda f: f + 1, lambda: differential_operator(L)),
        (Operator, "__call__", lambda f: f + 1, lambda: apply_operator(L, "1/(x + 1)")),
        (Operator, "normal_form", plus_one, lambda: normal_form(L)),
        (Operator, "normal_form", lambda M: M.shift(M.functions(1)), lambda: normal_form(L)),
        (Operator, "change_variable", plus_one, lambda: pullback(L, "x^2", "x")),
        (transformations, "_power_of_order_two", plus_one, lambda: symmetric_power(L, 3)),
        (transformations, "_power_of_order_two", Operator.differentiated, lambda: symmetric_power(L, 3)),
        (transformations, "_power_of_any_order", Operator.differentiated, lambda: symmetric_power("Dx^3", 2)),
        (recurrences, "transpose", lambda rows: rows[::-1], lambda: recurrence(L)),
        (Operator, "__mul__", plus_one, lambda: equations.kummer("a", 2)),
        (curvature, "progress", lambda steps: [k for k in steps if k != 1], lambda: p_curvature("Dx^2 - x", 5)),
    ],
)
def test_spoilt_computations_fail_their_check(monkeypatch, owner, name, spoil, call):
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: spoil(original(*arguments)))
    with pytest.raises(FailedCheck):
        call()


def test_a_multiple_of_the_curvature_fails_by_its_trace(monkeypatch):
    check = curvature._confirm_curvature

    def doubled(lower, lead, p, rows):
        check(lower, lead, p, [[2 * q for q in row] for row in rows])

    monkeypatch.setattr(curvature, "_confirm_curvature", doubled)
    with pytest.raises(FailedCheck, match="trace"):
        p_curvature("Dx^2 + x Dx - 1", 5)


def test_multiples_of_the_first_primes():
    primes = [QQ(LARGE).floor().next_prime()]
    while len(primes) < 12:
        primes.append(primes[-1].next_prime())
    for c in (QQ(prod(primes)), 1 / QQ(prod(primes))):
        assert coefficients(symmetric_power([-c, 0, 0, 1], 2)) == [-8 * c**2, 0, 0, -7 * c, 0, 0, 1]
        assert coefficients(pullback([1, c], c * x)) == [1, 1]
        assert coefficients(normal_form([0, 2, c])) == [-1 / c**2, 0, 1]
        assert recurrence([-1, c]).list()[1](0) == c
        assert apply_operator([1, c], x / c) == x / c + 1
