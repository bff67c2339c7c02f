"""Decimals, embeddings, and rings of constants that are not supported."""

from decimal import Decimal

import numpy
import pytest
from helpers import x
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    AA,
    GF,
    QQ,
    RIF,
    RR,
    SR,
    ComplexField,
    I,
    LaurentSeriesRing,
    MatrixSpace,
    NumberField,
    Qp,
    QQbar,
    RealField,
    RealNumber,
    Zmod,
    Zp,
    function,
    sqrt,
)

from sage_halphen import differential_operator, equations, evaluate, pullback

X = SR.symbol("x")
Y = function("y")(X)


@pytest.mark.parametrize("text", ["0.99999999999999999999", "1.00000000000000000001", "3.141592653589793", "2.5e-30"])
def test_decimals_at_the_prompt_are_those_of_text(text):
    c, expected = RealNumber(text), differential_operator(f"y' = {text} x y")
    for spec in (Y.diff(X) == c * X * Y, Y.diff(X) - c * X * Y, [-c * X, 1], [-c * x, 1]):
        assert differential_operator(spec) == expected
    for number in (c, Decimal(text)):
        assert equations.hermite(number) == equations.hermite(text)
    assert differential_operator([c * I, 1]) == differential_operator(f"Dx + {text} I")


@given(st.floats(-1e20, 1e20).filter(bool))
def test_floats_are_what_python_prints(c):
    expected = QQ(Decimal(repr(c)).as_integer_ratio())
    assert differential_operator([c, 1])[0] == expected == differential_operator([numpy.float64(c), 1])[0]
    assert differential_operator(Y.diff(X) - c * X * Y)[0] == -expected * x


def test_rounding_errors_of_short_decimals_are_dropped():
    values = [RealNumber("1.1") ** 2, RealNumber("0.1") + RealNumber("0.2"), numpy.float32(0.7), RR(3.141592653589793)]
    assert differential_operator(values) == differential_operator(["1.21", "0.3", "0.7", "3.141592653589793"])


@pytest.mark.parametrize(
    "ring",
    [QQ[["x"]], LaurentSeriesRing(QQ, "x"), Qp(5), Zp(5)["x"], GF(7), Zmod(6), RIF, RIF["x"], MatrixSpace(QQ, 2)],
    ids=str,
)
def test_unsupported_rings_are_named(ring):
    c, name = ring.an_element(), str(ring.base_ring() if "Polynomial" in str(ring) else ring)
    for call in (
        lambda: differential_operator([c, 1]),
        lambda: differential_operator([c, X, 0.5]),
        lambda: equations.bessel(c),
        lambda: pullback("Dx", "x^2", c),
    ):
        with pytest.raises(TypeError, match=f"{name} are not supported"):
            call()


def test_close_roots_keep_the_embedding():
    p = (x - 1) ** 3 - QQ(2) / 10**90
    for root in p.roots(QQbar, multiplicities=False):
        b = NumberField(p, "b", embedding=ComplexField(300)(root)).gen()
        expected = ComplexField(300)((root - 1) * 10**30).exp()
        assert abs(evaluate([(1 - b) * 10**30, 1], [1], [0, 1]).mid() - expected) < 1e-14
        assert QQbar(differential_operator([b, RR(0.5)])[0].numerator()[0]) == root


@pytest.mark.parametrize("sign", [1, -1])
def test_close_roots_with_other_embeddings_and_in_towers(sign):
    p, root = (x - 1) ** 2 - QQ(2) / 10**60, 1 + sign * sqrt(2) / 10**30
    registered = NumberField(p, f"c{sign + 1}")
    registered.register_embedding(registered.hom([RealField(300)(AA(root))], check=False))
    for field in (NumberField(p, "b", embedding=root), NumberField(p, "b", embedding=AA(root)), registered):
        for b in (field.gen(), field.extension(x**2 - 3, "d")(field.gen())):
            assert abs(evaluate([(1 - b) * 10**30, 1], [1], [0, 1]).mid() - (sign * sqrt(2)).exp().n(80)) < 1e-14
