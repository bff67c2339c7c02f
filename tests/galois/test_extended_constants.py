"""The constants of an input coerce into each extension of them in a result."""

import pytest
from helpers import DATA, coefficients, survives_saving, x
from sage.all import AA, CC, QQ, RR, CyclotomicField, NumberField, QQbar, QuadraticField, dumps, load, loads

from sage_halphen import klein_pullback, local_basis, pullback, riccati_field, riccati_polynomial

FIELDS = {
    "real cubic": NumberField(x**3 - 2, "a", embedding=RR(1.26)),
    "complex cubic": NumberField(x**3 - 2, "a", embedding=CC(-0.63, 1.09)),
    "exact cubic": NumberField(x**3 - 2, "a", embedding=AA(2) ** QQ((1, 3))),
    "abstract cubic": NumberField(x**3 - 2, "a"),
    "quadratic": QuadraticField(2),
    "cyclotomic": CyclotomicField(3),
    "rational": CyclotomicField(2),
    "relative": QuadraticField(2).extension(x**2 - 3, "b"),
    "parameter": CyclotomicField(3)["t"].fraction_field(),
}


@pytest.mark.parametrize("k", FIELDS.values(), ids=FIELDS)
@pytest.mark.parametrize("size", [11, -11])
def test_square_roots(k, size):
    c, one = k.gen() + size, k["x"].one()
    L = [-c * one, 0, one]
    field, P = riccati_field(L), riccati_polynomial(L)
    assert field is not k and P[0].numerator()[0] ** 2 == field.coerce(c)
    assert P.base_ring().has_coerce_map_from(one.parent()) and loads(dumps(field)).has_coerce_map_from(k)
    assert local_basis(L, "oo", 2)[0].coefficient(0).parent().has_coerce_map_from(k)


@pytest.mark.parametrize("name", ["real cubic", "complex cubic", "quadratic", "cyclotomic"])
def test_lame_equation_with_a_tower_of_extensions(name):
    k = FIELDS[name]
    t = k["x"].gen()
    f = 4 * t**3 - k.gen() * t - 1
    L = [-3 * t / 4, f.derivative() / 2, f]
    K = klein_pullback(L)
    field = K.map().base_ring()
    assert field.degree() > k.degree() and QQbar(field.coerce(k.gen())) == QQbar(k.gen())
    assert coefficients(pullback(K.standard_operator(), K.map(), K.shift())) == coefficients(L)
    assert survives_saving(K)


def test_a_saved_extension_opens_with_its_coercion():
    k = FIELDS["quadratic"]
    field = load(str(DATA / "saved_1_extension.sobj"))
    assert field.gen() == riccati_field([k["x"](k.gen()), 0, 1]).gen()
    assert QQbar(field.coerce(k.gen())) == QQbar(2).sqrt()
