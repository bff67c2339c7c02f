"""Each check fails when the computation before it is spoilt, and none fails at an unlucky prime or sample."""

from importlib import import_module

import pytest
from sage.all import QQ, SR, Infinity, binomial

import sage_halphen as H
from sage_halphen.curves.functions import Form, Function
from sage_halphen.support.checks import FailedCheck

LEGENDRE = "y^2 = x(x - 1)(x - t)"
CATALAN = "y = 1 + x y^2"
POINT = [(1, (0, 1)), (-1, "infinity")]


def spoil(monkeypatch, path, change):
    """Pass what a function or a method of ``sage_halphen.curves`` returns through ``change``."""
    module, name = path.split(":")
    owner = import_module(f"sage_halphen.curves.{module}")
    *classes, name = name.split(".")
    owner = getattr(owner, classes[0]) if classes else owner
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **options: change(original(*args, **options)))


def without_residues(pair):
    exact, rest = pair
    return exact, Form(rest.curve, [p // rest.denominator for p in rest.vector])


def with_doubled_first(values):
    return [2 * values[0], *values[1:]]


def with_wrong_last_term(p):
    return p + p.parent().gen() ** p.degree()


def plus_one(value):
    return value + 1


def doubled_values(coordinates):
    return {key: 2 * c for key, c in coordinates.items()}


def with_another_zero(product):
    f = product[0][0]
    return [*product, (Function.of_x(f.curve, f.curve.ring.gen()), 1)]


FAULTS = [
    ("cohomology:lower_poles", without_residues, lambda: H.picard_fuchs("y^2 = x^2 - t", "1/y^4")),
    ("cohomology:lower_poles", without_residues, lambda: H.picard_fuchs("y^2 = x", "t/x + 1/x^2")),
    ("cohomology:lower_poles", without_residues, lambda: H.integrate_algebraic("1/x + x^(-3/2)")),
    ("cohomology:lower_poles", without_residues, lambda: H.hermite_reduction("y^2 = x", "1/x + 1/x^2")),
    ("cyclic:_normalised", with_doubled_first, lambda: H.picard_fuchs(LEGENDRE, "1/y")),
    ("cyclic:_normalised", with_doubled_first, lambda: H.manin_map("y^2 = x^3 + t x + 1", POINT)),
    ("cyclic:_normalised", with_doubled_first, lambda: H.algebraic_operator(CATALAN)),
    ("connection:Connection.derivative", doubled_values, lambda: H.picard_fuchs(LEGENDRE, "1/y")),
    ("connection:Connection.derivative", doubled_values, lambda: H.gauss_manin(LEGENDRE)),
    ("connection:Connection.exact_part", lambda f: f + f, lambda: H.picard_fuchs(LEGENDRE, "1/y").certificate()),
    ("manin:_constant_terms", plus_one, lambda: H.manin_map("y^2 = x^3 + t x + 1", POINT)),
    ("publishing:Publisher.form", plus_one, lambda: H.differentials("y^2 = x^5 + 1")),
    ("cohomology:Cohomology.polar_part", lambda row: [0] * len(row), lambda: H.differentials("y^2 = x^6 + x", 2)),
    ("torsion:_class_number", plus_one, lambda: H.divisor_order("y^2 = x^7 + 1", POINT)),
    ("divisors:Divisor.function", lambda _: None, lambda: H.divisor_order("y^2 = x^5 + 1", POINT)),
    ("divisors:Divisor.function", with_another_zero, lambda: H.divisor_order("y^2 = x^5 + 1", POINT)),
    (
        "divisors:Divisor.function",
        lambda f: [(f[0][0].scaled(f[0][0].curve.ring.gen()), 1)],
        lambda: H.pell_solution("x^6 + x"),
    ),
    (
        "cohomology:Cohomology.multiple_poles",
        lambda pair: (pair[0], [1]),
        lambda: H.integrate_algebraic("x/sqrt(x^4 + 1)"),
    ),
    (
        "integration.cartier:CartierOperator.__call__",
        lambda v: [2 * p for p in v],
        lambda: H.integrate_algebraic("1/(x sqrt(x^3 + 1))"),
    ),
    (
        "integration.writer:Writer.logarithm",
        lambda f: 2 * f,
        lambda: H.integrate_algebraic("1/sqrt(x^2 + 1)").antiderivative(),
    ),
    (
        "integration.writer:Writer.logarithm",
        lambda f: 2 * f,
        lambda: H.integrate_algebraic("1/y", curve="y^2 = x^2 + t").antiderivative(),
    ),
    ("series.recurrence:Recurrence.unrolled", with_wrong_last_term, lambda: H.algebraic_series(CATALAN, 99)),
    ("series.puiseux:Branch.terms", with_wrong_last_term, lambda: H.algebraic_series("y^2 = x^6 + x^7", 8)),
    ("series.modular:ModularBranch.terms", with_wrong_last_term, lambda: H.algebraic_series(CATALAN, 9, modulus=7)),
    ("series.recurrence:Recurrence.term", lambda c: 2 * c, lambda: H.algebraic_coefficient(CATALAN, 5000)),
    (
        "series.modular:simple_root",
        lambda p: p + p.parent().gen() ** 3,
        lambda: H.algebraic_coefficient(CATALAN, 10**20, modulus=101),
    ),
    (
        "series.modular:ModularBranch.term_by_recurrence",
        plus_one,
        lambda: H.algebraic_coefficient(CATALAN, 40000, modulus=2**61 - 1),
    ),
    (
        "series.verification:convergent",
        lambda pair: pair[::-1],
        lambda: H.continued_fraction_at_infinity("y^3 = x^3 + 1", 4),
    ),
    ("pell:convergent", lambda pair: pair[::-1], lambda: H.periodic_continued_fraction("x^6 + x")),
    (
        "series.surds:_Cycle.doubled",
        lambda surd: (*surd[:2], surd[2] + 1),
        lambda: H.partial_quotient("x^4 + x + 1", 100, modulus=101),
    ),
]


@pytest.mark.parametrize("path, change, call", FAULTS, ids=[fault[0] for fault in FAULTS])
def test_a_spoilt_computation_returns_nothing(monkeypatch, path, change, call):
    monkeypatch.setattr("sage_halphen.curves.torsion._UNLUCKY_PRIMES", 3)
    spoil(monkeypatch, path, change)
    with pytest.raises(FailedCheck):
        call()


def test_a_spoilt_approximant_is_not_returned(monkeypatch):
    f = H.algebraic_series(CATALAN, 10)
    spoil(monkeypatch, "series.fractions:matrix", ShortColumn)
    with pytest.raises(FailedCheck):
        H.hermite_pade([f, -1], [2, 1])


class ShortColumn:
    """A column whose approximants have too low an order."""

    def __init__(self, column):
        self.list = column.list
        self.minimal_approximant_basis = lambda order, shifts: column.minimal_approximant_basis(order - 2, shifts)


def test_a_saved_operator_that_is_wrong_gets_no_certificate():
    rebuild, (name, version, state) = H.picard_fuchs("y^2 = x^2 - t", "1/y^4").__reduce__()
    with pytest.raises(FailedCheck):
        rebuild(name, version, state | {"coefficients": [QQ["t"].one()]}).certificate()


def test_inputs_that_are_bad_for_the_first_primes():
    N = 1073741827 * 1073741831 * 1073741833 * 3 * 5 * 7 * 257
    assert H.picard_fuchs(f"y^2 = x^3 + t/{N}", f"1/({N} y)").operator().list() == [1, 6 * QQ["t"].gen()]
    assert H.integrate_algebraic(f"(1 + {N} x)/sqrt(x^3 + 1)").obstruction().kind() == "second kind"
    assert H.divisor_order(f"y^2 = x^3 + {N} x + 1", POINT) == Infinity
    assert H.divisor_order(f"y^2 = x^7/{N} + 1", POINT) == 7
    assert H.algebraic_coefficient(f"y^2 = {N}^2 + x", 300) == binomial(QQ((1, 2)), 300) / N**599
    assert H.algebraic_series(f"y^2 = {N}^2 + x", 2)[1] == QQ((1, 2 * N))


def test_inputs_that_are_bad_for_the_first_samples():
    u = "(701 t - 1626)"
    assert SR(H.hermite_reduction("y^2 = x", f"{u}^2 sqrt({u}^-4)")[0]) == SR("x")
    for c, value in ((u, "701*t - 1626"), (f"-1/{u}", "-1/(701*t - 1626)"), (f"-{u}", "1626 - 701*t")):
        first = H.algebraic_series(f"{c} sqrt(1 + x)", 1)[0]
        assert first == first.parent()(value)
    for sign, is_elementary in (("+", False), ("-", True)):
        assert H.integrate_algebraic(f"(sqrt(x^2) {sign} x)/({u} sqrt(x^3 + 1))").is_elementary() == is_elementary
        root = "sqrt(x) + sqrt(1031009/1013)"
        assert (
            H.integrate_algebraic(f"(sqrt(({root})^2) {sign} ({root}))/sqrt(x^2 + 1)").is_elementary() == is_elementary
        )
