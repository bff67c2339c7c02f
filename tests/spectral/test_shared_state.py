"""What Sage shares between the user and the package stays as the user left it."""

import random

import pytest
from helpers import DATA
from sage.all import (
    QQ,
    SR,
    ZZ,
    PolynomialRing,
    assumptions,
    dumps,
    function,
    latex,
    load,
    loads,
    pari,
    proof,
    seed,
    sqrt,
)
from sage.all import random as sage_random

from sage_halphen import (
    band_edges,
    elliptic_divisibility_sequence,
    elliptic_genus,
    elliptic_operator,
    halphen_operator,
    hermite_halphen,
    hessian_cubic,
    hessian_factor,
    isogeny_test,
    lame_operator,
    lame_polynomials,
    spectral_curve,
    treibich_verdier_operator,
)


def polynomials(name):
    H, family = hermite_halphen(lame_operator(2, name, 1)), lame_polynomials(2, e1=name, e2=1)[0]
    curve = H.spectral_curve().polynomial()
    return [curve, H.cover(), H.wp().numerator(), *H.equations(), family.polynomial(), family.equation()]


@pytest.mark.parametrize("name", ["before", "after"])
def test_rings_with_our_variables_keep_their_latex(name):
    def rings():
        lists = ("lam,mu", "k,wp,wpp", "k,lam,wp,wpp", "wp,lam")
        flat = PolynomialRing(QQ, f"wpp,mu,k,lam,wp,{name}", order="lex")
        return [flat, *(PolynomialRing(QQ, f"{names},{name}") for names in lists)]

    earlier = rings() if name == "before" else []
    assert all(map(latex, polynomials(name)))
    for ring in earlier + rings():
        assert [latex(v) for v in ring.gens()] == [latex(PolynomialRing(QQ, str(v)).gen()) for v in ring.gens()]


def test_our_polynomials_lie_in_the_users_rings():
    for p in polynomials("a"):
        ring = PolynomialRing(QQ, p.parent().variable_names())
        assert p.parent() is ring is loads(dumps(p)).parent()
    lam, mu = QQ["lam, mu"].gens()
    assert hermite_halphen(lame_operator(2, 4, 0)).k() == 2 * mu / (3 * lam**2 - 36)


def test_loaded_results_typeset_our_variables():
    family = load(str(DATA / "saved_1_spectral.sobj"))[8]
    curve = loads(dumps(spectral_curve(lame_operator(1))))
    assert r"\lambda" in latex(curve) and r"\lambda" in latex(family) and r"\wp" in latex(family)


def test_the_users_function_wp_is_read_and_kept():
    x, wp = SR.symbol("x"), function("wp", latex_name=r"\wp", nargs=1)
    assert elliptic_operator([wp(x).diff(x), wp(x) ** 2, 1]) == elliptic_operator("Dx^2 + wp^2*Dx + wpp")
    assert SR("wp(x)").operator() == wp


def test_settings_and_random_numbers_stay():
    def state_after(work):
        with seed(1):
            python = random.getstate()
            work()
            settings = assumptions(), proof.arithmetic(), proof.number_field(), pari.default("realprecision")
            return settings, sage_random(), ZZ.random_element(2**60), random.getstate() == python

    def work():
        hermite_halphen(treibich_verdier_operator([2, 1, 0, 0], 4, 1)).equations()
        hermite_halphen(halphen_operator(4, g2=None)).equations()
        hermite_halphen(lame_operator(2, sqrt(2), 1)).eigenfunction(1)(1)
        band_edges(lame_operator(2, 4, 1)), lame_polynomials(3, 4, 1)[0].functions()
        elliptic_divisibility_sequence([1, 1, -1, 1]).rank_of_apparition(10**20 + 39)
        isogeny_test([0, -1, 1, 0, 0], [0, -1, 1, -10, -20]), hessian_factor(2**67 - 1)
        9 * hessian_cubic(6)(1, 2, 3), elliptic_genus().formal_group(8)

    assert state_after(lambda: None) == state_after(work)
