"""The equation of the plane curve of a standard operator."""

from collections.abc import Sequence
from itertools import product
from math import prod
from operator import getitem

from sage.all import QQ, PolynomialRing

from ...operators.core import Operator
from ...operators.frames import Frame
from ...support.checks import confirm
from ...support.errors import UndecidedError
from ...support.fields import terms_of
from ...support.kernels import small_relations
from ...support.modular import Reduction, holds_modulo_prime, modular_images, rational_lifts
from ...support.types import Constant, Polynomial
from ..form_search import monomial_series, ordinary_point, series_basis
from ..polynomial import MAX_DEGREE
from .classification import Ternary, classify_ternary
from .covariants import Terms, bordered_hessians, evaluate, expand, express, hessian, icosahedral_covariants, monomials
from .descriptions import describe_ternary
from .models import FORMS, model
from .modules import iterates
from .semi_invariants import Character, FormValues, TernaryForm, exponent_triples

_PLANE = ["X", "Y", "Z"]


def _forms(normal: TernaryForm, m: int, character: Character) -> list[Polynomial]:
    ring = FORMS.change_ring(normal.L.field)
    return [ring(dict(zip(exponent_triples(m), f.form, strict=True))) for f in normal.semi_invariants(m, character)]


def _icosahedral_invariants(case: Ternary) -> list[Polynomial]:
    """Return the basic invariants of A5, in the coordinates of the series."""
    assert case.conic is not None
    (conic,) = _forms(case.normal, 2, case.conic)
    sextic = next(f for f in _forms(case.normal, 6, {}) if f * conic.lc() ** 3 != conic**3 * f.lc())
    basic = model("A5").basic
    usual, own = icosahedral_covariants(*basic[:2]), icosahedral_covariants(conic, sextic)
    return [evaluate(express(f, usual) or {}, own) for f in basic]


def _with_cubic_character(normal: TernaryForm, m: int) -> tuple[Polynomial, Character]:
    """Return a semi-invariant of degree ``m`` whose cube is invariant, given that there is one, and its character."""
    thirds = [QQ((n, 3)) for n in range(3)]
    options = [[e for e in thirds if s.least_valuation(m, e) is not None] for s in normal.singularities[:-1]]
    characters = (dict(zip(normal.offsets, choice, strict=True)) for choice in product(*options))
    return next((f, character) for character in characters for f in _forms(normal, m, character))


def _reflection_invariants(case: Ternary) -> list[Polynomial]:
    """Return basic invariants of the reflection group over A6 or H216, in the coordinates of the series."""
    if case.kind == "A6":
        return bordered_hessians(*_forms(case.normal, 6, {}))
    sextic, character = _with_cubic_character(case.normal, 6)
    twelfths = _forms(case.normal, 12, {q: 2 * e - (2 * e).floor() for q, e in character.items()})
    return [sextic, *_forms(case.normal, 9, {}), next(f for f in twelfths if not sextic.divides(f))]


def _klein_invariants(normal: TernaryForm) -> list[Polynomial]:
    """Return the basic invariants of G168, in the coordinates of the series and up to a scaling of all three."""
    own = bordered_hessians(_with_cubic_character(normal, 4)[0])
    # They are f4, d^2 f6 and d^6 f14, for the determinant d of the change of coordinates.
    found, usual = (express(hessian(f[1]).determinant(), f) or {} for f in (own, model("G168").basic))
    fourth_power = found[0, 2, 0] / usual[0, 2, 0]
    return [own[0] * fourth_power, own[1] * fourth_power, own[2] * fourth_power**2]


def _value(f: Polynomial, basis: list[Polynomial], length: int) -> Polynomial:
    form = [f[e] for e in exponent_triples(f.degree())]
    return FormValues(basis, f.degree(), basis[0] ** 0, length).value(form).add_bigoh(length)


def _relation(L: Operator, forms: Sequence[Polynomial], degree: int) -> Terms:
    """Return the relation of this degree among the values of three forms, given that there is just one."""
    exponents = monomials(degree, [f.degree() for f in forms])
    moved, length = L.ring.gen() + ordinary_point(L.polynomials), len(exponents) + 2
    while True:
        basis = series_basis([p(moved) for p in L.polynomials], length)
        values = [_value(f, basis, length) for f in forms]
        powers = [iterates(f**0, f.__mul__, max(e[i] for e in exponents) + 1) for i, f in enumerate(values)]
        products: list[Polynomial] = [prod(map(getitem, powers, e)) for e in exponents]
        relations = small_relations([f.truncate(length) for f in products])
        if len(relations) == 1:
            return dict(zip(exponents, relations[0], strict=True))
        length *= 2


def _plane_relation(L: Operator, degree: int) -> Terms:
    """Return the one form of this degree that vanishes on the solutions. Over ``QQ`` it is lifted from primes."""
    if L.field is not QQ:
        return _relation(L, FORMS.gens(), degree)
    exponents = exponent_triples(degree)
    equation = [p(L.ring.gen() + ordinary_point(L.polynomials)) for p in L.polynomials]

    def relations(reduction: Reduction) -> list[list[Constant]]:
        basis = series_basis([reduction.polynomial(p) for p in equation], length)
        return small_relations(monomial_series(basis, degree, reduction.ring.one(), length))

    length, kernels = len(exponents) + degree, modular_images(QQ, relations)
    while len(next(kernels)) > 1:
        length += length // 2
    # At most one form vanishes to this order, so that order is enough for a proof.
    values = FormValues(series_basis(equation, length), degree, L.ring.one(), length)
    form = next(form for form in rational_lifts(lambda reduction: relations(reduction)[0]) if not values.value(form))
    return dict(zip(exponents, form, strict=True))


def _confirmed(L: Operator, forms: Sequence[Polynomial], terms: Terms, degree: int) -> Terms:
    """Return a relation among the values of three forms, checked modulo a prime on more terms than found it."""
    moved = L.ring.gen() + ordinary_point(L.polynomials)
    length = 2 * len(monomials(degree, [f.degree() for f in forms])) + 2 * degree

    def test(reduction: Reduction) -> bool:
        basis = series_basis([reduction.polynomial(p(moved)) for p in L.polynomials], length)
        solutions = [y.add_bigoh(length) for y in basis]
        values = [evaluate({e: reduction(c) for e, c in terms_of(f)}, solutions) for f in forms]
        return not evaluate({e: reduction(c) for e, c in terms.items() if c}, values).truncate(length)

    confirm(any(terms.values()) and holds_modulo_prime(L.field, test), "the solutions lie on the curve")
    return terms


def curve_of(L: Operator, frame: Frame, max_degree: int) -> Polynomial:
    """Return the equation of the curve of a standard operator."""
    case = classify_ternary(L, MAX_DEGREE)
    assert isinstance(case, Ternary)
    normal, L = case.normal, case.normal.reduced
    # A general solution has as many zeros on the curve as poles.
    poles = -sum(s.least * s.place.degree for s in normal.singularities)
    degree = int(describe_ternary(case).projective_order * poles)
    if case.kind in ("A5", "G168"):
        forms = _icosahedral_invariants(case) if case.kind == "A5" else _klein_invariants(normal)
        terms, names = _confirmed(L, forms, _relation(L, forms, degree), degree), model(case.kind).names
    elif case.kind in ("A6", "H216"):
        forms = _reflection_invariants(case)
        terms, names = expand(_confirmed(L, forms, _relation(L, forms, degree), degree), forms, degree), _PLANE
    elif degree <= max_degree:
        terms, names = _confirmed(L, FORMS.gens(), _plane_relation(L, degree), degree), _PLANE
    else:
        raise UndecidedError(f"the curve has degree {degree}, so its equation takes long to find; raise max_degree")
    f = PolynomialRing(frame.embedding.public_field, names)({e: frame.embedding.public(c) for e, c in terms.items()})
    return f / f.lc()
