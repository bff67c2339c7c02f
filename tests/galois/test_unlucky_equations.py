"""Equations that are built to be special at the primes, points and values of parameters that are tried first."""

from itertools import islice

import pytest
from helpers import annihilator, coefficients, x
from order_three import hypergeometric
from sage.all import QQ, ZZ, CyclotomicField, QuadraticField, prime_range, prod

from sage_halphen import (
    equations,
    galois_group,
    is_algebraic,
    klein_pullback,
    local_basis,
    pullback,
    rational_solutions,
    singular_points,
    standard_operator,
)
from sage_halphen.support.fields import descend, parameter_field, sample_points, square_root
from sage_halphen.support.interpolation import interpolated
from sage_halphen.support.modular import LARGE, modular_images, rational_lifts

QUARTIC = hypergeometric("-1/42 5/42 17/42; 1/3 2/3")
IMPRIMITIVE = hypergeometric("1/5 8/15 13/15; 1/3 2/3")
GROUPS = {"4.A4": standard_operator("A4"), "2.D3": standard_operator("D3"), "6.G168": QUARTIC, "": IMPRIMITIVE}


def first(count, value, start=LARGE):
    return list(islice(modular_images(QQ, value, start), count))


def primes(count):
    """The product of the first primes of the searches and of the checks."""
    return prod(ZZ(p) for start in (LARGE, 2 * LARGE) for p in first(count, lambda r: r.prime, start))


POINTS = [ZZ(a) for start in (LARGE, 2 * LARGE) for a in first(1, lambda r: r.point, start)]


@pytest.mark.parametrize("L", GROUPS.values(), ids=GROUPS)
@pytest.mark.parametrize(
    "F",
    [x - 271828183, (x - POINTS[0]) / (x - POINTS[1]), x / primes(1), x * primes(2), 1 + primes(1) / x],
    ids=["constant", "points", "far", "near", "pole"],
)
def test_moebius_maps_keep_the_group(L, F):
    assert galois_group(pullback(L, F)) == galois_group(L)


@pytest.mark.parametrize("L", [GROUPS["4.A4"], QUARTIC], ids=["A4", "G168"])
def test_maps_that_degenerate_modulo_primes(L):
    F = x * (x - 2) / (x - 2 - primes(3))
    assert klein_pullback(pullback(L, F)).map().numerator().degree() == 2


@pytest.mark.parametrize(("L", "kind"), [(standard_operator("A5"), "PSL2"), (QUARTIC, "PSL3")], ids=["A5", "G168"])
@pytest.mark.parametrize(
    "size", [primes(12), prod(prime_range(17, 50)), prod(prime_range(1000))], ids=["large", "few", "small"]
)
def test_near_misses_that_many_primes_cannot_see(L, kind, size):
    a = coefficients(pullback(L, x**2 + 2))
    singular = (x**2 + 2) * (x**2 + (3 if kind == "PSL2" else 1))
    assert galois_group([a[0] + size / singular ** (len(a) - 2), *a[1:]]).kind() == kind


def test_a_reducible_near_miss_with_many_singular_points():
    u = sum(QQ((1, 3)) / (x - i) for i in range(80))
    r = u.derivative() + u**2
    assert galois_group([-r, 0, 1]).kind() == "reducible"
    assert galois_group([-r + primes(2) / u.denominator(), 0, 1]).kind() == "PSL2"


def test_exponents_with_the_first_prime_as_denominator():
    p = first(1, lambda r: r.prime)[0]
    for L in GROUPS.values():
        assert galois_group(pullback(L, x, 1 / (p * x))).order() == p * galois_group(L).order()


def test_solutions_with_unlucky_poles_and_coefficients():
    f = (primes(2) * x**2 + 1) / (x - POINTS[0]) / (x - POINTS[1])
    L = annihilator([f.derivative() / f, 1 + 0 * f])
    assert [(g / f).derivative() for g in rational_solutions(L)] == [0]
    assert local_basis([-1, primes(2) * x**0], 0, 3)[0].coefficient(2) == 1 / (2 * primes(2) ** 2)
    assert [p.exponents() for p in singular_points([-1, x * (x - primes(2))])] == [[-1 / primes(2)], [1 / primes(2)]]


@pytest.mark.parametrize("k", [QuadraticField(5), CyclotomicField(5)], ids=["quadratic", "cyclotomic"])
def test_an_infinite_group_that_looks_finite_at_all_split_primes(k):
    L = equations.hypergeometric([QQ((1, 5)), QQ((4, 5))], [QQ((3, 5))])
    t = k["x"].gen()
    assert galois_group(pullback(L, t + k.gen())).kind() == "PSL2"


@pytest.mark.parametrize("e", ["1/(b - a^2 - a)", "a + 10^7", "1/(a + 10^-7)"])
def test_exponents_that_are_infinite_or_large_at_small_values_of_the_parameters(e):
    assert galois_group(f"(theta - ({e}))(theta + ({e})) - x (theta + 1/3)").kind() == "PSL2"
    assert galois_group(f"theta (theta - ({e}))(theta + ({e})) - x (theta + 1/3)").kind() == "PSL3"


@pytest.mark.parametrize("c", ["1/(b - a^2 - 1)", f"(a - {next(sample_points(1, 20))[0]})/100"])
def test_monodromy_that_degenerates_at_values_of_the_parameters(c):
    # At c = 0 the group is finite; c changes no exponent.
    L = "theta (theta - 1/4)(theta - 1/2)(theta - 3/4) - x (theta + 1/5)(theta + 2/5)(theta + 3/5)(theta + 4/5)"
    assert not is_algebraic(f"{L} + ({c}) x/(x - 1)")


def test_interpolation_gets_past_special_values():
    field = parameter_field(QQ, 2)
    a, b = field.gens()
    f = prod(101 * a - 1 - 101 * n for n in range(4)) + 1 / prod(103 * b - 1 - 103 * n for n in range(10))
    guesses = [interpolated(field, lambda specialise: [specialise(f)], attempt) for attempt in range(2)]
    assert guesses[0] != [f] == guesses[1]


def test_lifting_gets_past_a_wrong_image():
    p, c = first(1, lambda r: r.prime, 2**60)[0], QQ((10**30 + 1, 7))
    assert [c] in islice(rational_lifts(lambda r: [r(c + (r.prime == p))]), 3)


def test_descent_of_a_long_list():
    root = square_root(QQ(2))
    values = [0 * root, root, *[0 * root] * 1007, -root]
    assert descend(values, QQ)[1] ** 2 == 2
