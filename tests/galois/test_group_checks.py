"""Each check refuses an answer that was spoilt on its way."""

from dataclasses import replace
from importlib import import_module

import pytest
from helpers import x
from order_three import hypergeometric
from sage.all import QQ, ZZ, Infinity

import sage_halphen as sh
from sage_halphen.galois import classification
from sage_halphen.galois.order_three import classification as ternary
from sage_halphen.galois.order_three import models
from sage_halphen.support.checks import FailedCheck

A4, S4, A5, D3 = (sh.standard_operator(name) for name in ("A4", "S4", "A5", "D3"))
QUARTIC = hypergeometric("-1/42 5/42 17/42; 1/3 2/3")
FINITE = hypergeometric("1/5 2/5 3/5 4/5; 1/4 1/2 3/4")
INFINITE = [FINITE[0] + 1 / (x - 1), *FINITE.list()[1:]]


def group(L):
    return lambda: sh.galois_group(L).order()


def nothing(_):
    return []


def changed(**values):
    return lambda found: replace(found, **values)


def other_exponents(found):
    for ladder in (ladder for branch in found for ladder in branch.ladders):
        ladder.lowest += QQ((1, 2))
    return found


def other_exponential_parts(found):
    return [replace(branch, polar={j: 2 * c for j, c in branch.polar.items()}) for branch in found]


def other_last_term(series):
    return [*series[:-1], [series[0][-1], *series[-1][1:]]]


# Which function is spoilt, how its value changes, and the call that must then fail.
SPOILT = {
    "finite group missed": ("galois.invariants:NormalForm.invariants", nothing, group(A5)),
    "dihedral group missed": ("galois.invariants:NormalForm.invariants", nothing, group("4x y'' + 2y' = y")),
    "line missed": ("galois.classification:exponential_families", nothing, group(sh.equations.hermite(4))),
    "no Riccati field": ("galois.invariants:NormalForm.invariants", nothing, lambda: sh.riccati_field(A4)),
    "G168 missed": ("galois.form_search:FormSearch.modular", nothing, group(QUARTIC)),
    "line": ("galois.exponential:polynomial_solutions", lambda ps: [p + x for p in ps], group("y'' = y")),
    "line in order 3": ("galois.exponential:polynomial_solutions", lambda ps: [p + x for p in ps], group("Dx^3 - 1")),
    "dihedral invariant": ("galois.invariants:Invariant.logarithmic_derivative", lambda w: w + 1, group(D3)),
    "Platonic invariant": ("galois.invariants:Invariant.logarithmic_derivative", lambda w: w + 1, group(S4)),
    "Platonic kind": ("galois.classification:Primitive", changed(kind="A5"), group(A4)),
    "ternary kind": ("galois.order_three.classification:_catalecticant_rank", lambda _: 10, group(QUARTIC)),
    "finite dihedral group missed": ("galois.classification:as_logarithm", lambda _: None, group(D3)),
    "too few scalars": ("galois.group:describe", changed(order=ZZ(120)), group(A5)),
    "too many scalars": ("galois.group:describe", changed(order=ZZ(1440)), group(A5)),
    "infinitely many scalars": ("galois.group:describe", changed(order=Infinity), group(A5)),
    "determinant": ("galois.descriptions:character_group_order", lambda _: ZZ(1), group("y'' + y' = x y")),
    "order 1": ("galois.group:describe_diagonal", changed(order=ZZ(10)), group("5x y' = y")),
    "Klein's map": ("galois.klein_maps:primitive_map", lambda F: F + 1, lambda: sh.klein_pullback(A5)),
    "Klein's curve": (
        "galois.order_three.curves:_relation",
        lambda terms: {(0, 1, 0): 1},
        lambda: sh.klein_pullback(QUARTIC).curve(),
    ),
    "Riccati polynomial": (
        "galois.riccati:_coefficients",
        lambda c: [c[0] + 1, *c[1:]],
        lambda: sh.riccati_polynomial(A4),
    ),
    "Riccati field": ("galois.klein_maps:rational_map", lambda p: (p[0], p[1] + x), lambda: sh.riccati_field(A4)),
    "rational solution": (
        "galois.polynomial:polynomial_solutions",
        lambda ps: [p + 1 for p in ps],
        lambda: sh.rational_solutions(sh.equations.legendre(3)),
    ),
    "algebraic": ("galois.algebraic:_decide", lambda _: True, lambda: sh.is_algebraic(INFINITE)),
    "transcendental": ("galois.algebraic:_decide", lambda _: False, lambda: sh.is_algebraic(FINITE)),
    "standard operator": ("galois.standard:triangle_constant", lambda s: 2 * s, lambda: sh.standard_operator("A5")),
    "operator of a curve": (
        "galois.order_three.construction:annihilator",
        lambda L: L + type(L)(L.field, [1]),
        lambda: sh.standard_operator("G168"),
    ),
    "generators": ("galois.order_three.models:_generators", lambda g: [g[0], -g[1]], lambda: models.Model("A5")),
    "invariants": (
        "galois.order_three.models:Model._orbit_sum",
        lambda f: f + f.lm(),
        lambda: models.Model("A5").basic,
    ),
    "relation": (
        "galois.order_three.models:express",
        lambda terms: {e: 2 * c for e, c in terms.items()},
        lambda: sh.ternary_group("A5").relation(),
    ),
    "series": ("local.frobenius:Recurrence.solve", other_last_term, lambda: sh.local_basis("x y'' + y' = y", 0)),
    "formal series": ("local.frobenius:Recurrence.solve", other_last_term, lambda: sh.local_basis("y'' = x y", "oo")),
    "points": ("local.singular:finite_places", lambda found: found[1:], lambda: sh.singular_points(A4)),
    "exponents": ("local.singular:branches", other_exponents, lambda: sh.singular_points(A4)[0].exponents()),
    "exponential parts": (
        "local.singular:branches",
        other_exponential_parts,
        lambda: sh.singular_points("y'' = x y")[0].exponential_parts(),
    ),
}


@pytest.fixture(autouse=True)
def _without_remembered_groups():
    caches = classification._classify, ternary._classify
    for cache in caches:
        cache.cache_clear()
    yield
    for cache in caches:
        cache.cache_clear()


@pytest.mark.parametrize("name", SPOILT)
def test_a_spoilt_answer_is_refused(name, monkeypatch):
    where, spoil, call = SPOILT[name]
    module, path = where.split(":")
    *owners, attribute = path.split(".")
    owner = import_module(f"sage_halphen.{module}")
    owner = getattr(owner, owners[0]) if owners else owner
    right = getattr(owner, attribute)
    monkeypatch.setattr(owner, attribute, lambda *args, **keywords: spoil(right(*args, **keywords)))
    with pytest.raises(FailedCheck):
        call()
