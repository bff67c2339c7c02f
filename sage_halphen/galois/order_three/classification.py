"""
The Galois group of an operator of order 3, with the evidence for it.

A reducible group gives the operator or its adjoint an exponential solution. For an irreducible
one, the invariants of degree 6 of the normal form depend only on the projective group:

=========  ===========================================================================
Dimension  Groups
=========  ===========================================================================
0          PSL3; H216, which has an invariant of degree 9
1          PSL2 (the cube of a conic); imprimitive (the square of a triangle); and G168,
           H72 and A6, whose sextics have catalecticants of rank 7, 8 and 10
2          A5 (with the cube of a conic); imprimitive; F36 (with no multiple component)
3, 4       imprimitive
=========  ===========================================================================

The sextics modulo a prime bound that dimension, and show the character of a conic or a triangle.
So no character is guessed, and the constants are never extended.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from math import factorial, prod

from sage.all import QQ, PolynomialRing, matrix

from ...operators.core import Operator
from ...support.checks import confirm
from ...support.fields import as_rational, factor, polynomials
from ...support.modular import Reduction, modular_images
from ...support.polynomials import linear_relations, remove_factor
from ...support.types import Constant, Field, RationalFunction
from ..classification import classify
from ..exponential import Family, exponential_families, has_rational_family
from ..form_search import FormSearch
from .quotients import by_all_symmetries, usual_form
from .semi_invariants import Character, SemiInvariant, TernaryForm, exponent_triples

_BY_CATALECTICANT = {7: "G168", 8: "H72", 10: "A6"}
# The number of sextics of each finite primitive group. A proper subgroup has more.
_SEXTICS = {"G168": 1, "H72": 1, "A6": 1, "A5": 2, "F36": 2}
# The orders of the elements of H216.
_HESSIAN_ORDERS = {1, 2, 3, 4, 6}


@dataclass(eq=False)
class Ternary:
    """An irreducible operator of order 3."""

    normal: TernaryForm
    kind: str
    #: The character of a semi-invariant conic over the constants, where the kind is PSL2, A5 or imprimitive.
    conic: Character | None = None


@dataclass(eq=False)
class Imprimitive(Ternary):
    """An operator whose group permutes three lines. ``cubics`` is their product, or a pencil with four triangles."""

    cubics: tuple[SemiInvariant, ...] = ()


@dataclass(eq=False)
class ReducibleTernary:
    """An operator of order 3 with a factor of order 1; ``families`` are its exponential solutions."""

    L: Operator
    max_degree: int
    families: list[Family]
    kind: str = "reducible"

    @cached_property
    def adjoint_families(self) -> list[Family]:
        """The exponential solutions of the adjoint of the monic operator."""
        return exponential_families(self.L.monic().adjoint(), self.max_degree)

    @cached_property
    def factors(self) -> tuple[RationalFunction, Operator] | None:
        """``(u, R)`` over the constants of ``L``, if that is a multiple of ``(D - u) R`` with ``R`` monic."""
        family = next((f for f in self.adjoint_families if f.field is self.L.field), None)
        if family is None:
            return None
        u = -family.riccati_solutions()[0]
        return u, Operator(self.L.field, self.L.monic().adjoint().shift(-u).coefficients[1:]).shift(u).adjoint().monic()


def square_root_operator(normal: TernaryForm) -> Operator:
    """Return the operator of order 2 whose symmetric square is the normal form, given that ``theta`` is zero."""
    return Operator(normal.L.field, [normal.P / 4, 0, 1])


@dataclass(eq=False)
class _Image:
    """The sextics modulo a prime: their number, and the valuations of the value of each with a multiple component."""

    dimension: int
    multiple: list[Character]


def _image(normal: TernaryForm, search: FormSearch, reduction: Reduction) -> _Image:
    candidates = search.modular(reduction)
    if not 0 < len(candidates) <= 4:
        return _Image(len(candidates), [])
    ring, t = PolynomialRing(reduction.residues, 3, "X"), reduction.ring.gen()
    forms = [ring(dict(zip(exponent_triples(6), c.form, strict=True))) for c in candidates]
    # Some one of four sextics is singular at any point, so there only triple components are sought.
    order = 1 if len(forms) < 4 else 2
    directions = [[X for X, n in zip(ring.gens(), e, strict=True) for _ in range(n)] for e in exponent_triples(order)]
    line = t**0, t, reduction.sample("intercept") + reduction.sample("slope") * t
    jets = [[f.derivative(*d)(*line) for d in directions] for f in forms]
    minors = matrix(reduction.ring, jets).minors(len(forms))
    if max(p.degree() for p in minors) < len(forms) * (6 - order):
        raise ZeroDivisionError
    known, local, multiple = dict(search.shapes[0].known), reduction.at_point, []
    for q, _ in factor(reduce(lambda a, b: a.gcd(b), minors)):
        conditions = [sum((p % q).shift(i * q.degree()) for i, p in enumerate(row)) for row in jets]
        for weights in linear_relations(conditions):
            value = sum(w * c.numerators[0] for w, c in zip(weights, candidates, strict=True))
            # A multiple component on which the solutions lie is the conic of a symmetric square.
            places = normal.offsets.items() if value else ()
            multiple.append({p: 6 * e + known.get(p, 0) + remove_factor(value, local(p))[0] for p, e in places})
    return _Image(len(forms), multiple)


def _roots(valuations: list[Character], n: int) -> Iterator[Character]:
    """Yield the distinct characters of the ``n``-th roots of functions with these valuations."""
    seen = []
    for function in valuations:
        if (character := {q: QQ((v % n, n)) for q, v in function.items() if v % n}) not in seen:
            seen.append(character)
            yield character


def _catalecticant_rank(field: Field, form: list[Constant]) -> int:
    """Return the dimension of the span of the third derivatives of a sextic."""
    moments = {e: c * prod(map(factorial, e)) for e, c in zip(exponent_triples(6), form, strict=True)}
    cubic = exponent_triples(3)
    return matrix(field, [[moments[a + d, b + e, c + f] for d, e, f in cubic] for a, b, c in cubic]).rank()


def _kind_of_source(normal: TernaryForm) -> str | None:
    """Return the kind of a simpler operator of which this is a pullback, whose invariants it therefore shares."""
    if not normal.theta or any(s.order is None for s in normal.singularities):
        return None
    source, F = by_all_symmetries(normal)
    source = usual_form(source, normal.max_degree)[0]
    numbers = _over_rationals(source)
    is_simpler = F.numerator().degree() > 1 or numbers.field is not source.field
    return classify_ternary(numbers, normal.max_degree).kind if is_simpler else None


def _over_rationals(L: Operator) -> Operator:
    """Return ``L`` over ``QQ`` if it is defined there, and else ``L``."""
    rows = [[as_rational(c) for c in p] for p in L.polynomials]
    return L if any(None in row for row in rows) else Operator(QQ, map(polynomials(QQ), rows))


def _without_sextics(normal: TernaryForm) -> Ternary:
    search = normal.search(9, {}) if all(s.order in _HESSIAN_ORDERS for s in normal.singularities) else None
    if search is None or not next(modular_images(normal.L.field, search.modular)):
        return Ternary(normal, "PSL3")
    is_finite = _kind_of_source(normal) == "H216" or normal.solve(search, {})
    return Ternary(normal, "H216" if is_finite else "PSL3")


@dataclass
class _Exact:
    """What is costly and the same at every prime, so that unlucky primes do not repeat it."""

    normal: TernaryForm
    search: FormSearch

    @cached_property
    def kind_of_source(self) -> str:
        return _kind_of_source(self.normal) or ""

    @cached_property
    def sextics(self) -> list[SemiInvariant]:
        return self.normal.solve(self.search, {})


def _from_image(normal: TernaryForm, exact: _Exact, image: _Image) -> Ternary | None:
    """Return the classification that the sextics modulo a prime suggest, or ``None`` if it is not confirmed."""
    if image.dimension == 0:
        return _without_sextics(normal)
    multiple = [{q: int(v) for q, v in function.items()} for function in image.multiple]
    conic = next((c for c in _roots(multiple, 3) if normal.semi_invariants(2, c)), None)
    if conic is not None and image.dimension == 1:
        return Ternary(normal, "PSL2", conic)
    squares = multiple
    if image.dimension == 4:  # A4, or a group of order 9 or 18, whose odd elements are those of even order
        squares = [{}, {s.place.polynomial: 1 for s in normal.singularities[:-1] if s.order and s.order % 2 == 0}]
    for sign in _roots(squares, 2):
        if cubics := normal.semi_invariants(3, sign):
            return Imprimitive(normal, "imprimitive", conic, tuple(cubics))
    if image.dimension > 2 or multiple and conic is None:
        return None
    if _SEXTICS.get(exact.kind_of_source) == image.dimension:
        return Ternary(normal, exact.kind_of_source, conic)
    if len(exact.sextics) < image.dimension:
        return None
    if image.dimension == 2:
        return Ternary(normal, "F36") if conic is None else Ternary(normal, "A5", conic)
    return Ternary(normal, _BY_CATALECTICANT[_catalecticant_rank(normal.L.field, exact.sextics[0].form)])


def _may_be_reducible(normal: TernaryForm) -> bool:
    """
    Return ``False`` only for an irreducible group, without building the fields of the singular points.

    If no factor of order 1 is defined over the constants, a reducible group keeps three conjugate
    lines, whose product is an invariant cubic.
    """
    if any(has_rational_family(M, normal.max_degree) for M in (normal.L, normal.L.monic().adjoint())):
        return True
    search = normal.search(3, {})
    return search is not None and bool(next(modular_images(normal.L.field, search.modular)))


def has_whole_group(L: Operator, kind: str, max_degree: int) -> bool:
    """Return whether the projective group of ``L``, which must lie in the primitive group ``kind``, is all of it."""
    search = TernaryForm(L, max_degree).search(6, {})
    bound = 0 if search is None else len(next(modular_images(L.field, search.modular)))
    confirm(bound >= _SEXTICS[kind], f"the operator has the invariants of {kind}")
    return bound == _SEXTICS[kind] or classify_ternary(L, max_degree).kind == kind


def classify_ternary(L: Operator, max_degree: int) -> Ternary | ReducibleTernary:
    """Return the kind of the Galois group of ``L``, of order 3."""
    return _classify(L.field, L.coefficients, max_degree)


# The group, the pullback and the solutions of one equation are usually asked for in a row.
@lru_cache(maxsize=4)
def _classify(field: Field, coefficients: tuple[RationalFunction, ...], max_degree: int) -> Ternary | ReducibleTernary:
    L = Operator(field, coefficients)
    normal = TernaryForm(L, max_degree)
    if not normal.theta and (kind := classify(square_root_operator(normal), max_degree).kind) in ("A5", "PSL2"):
        return Ternary(normal, kind, {})
    if _may_be_reducible(normal):
        reducible = ReducibleTernary(L, max_degree, exponential_families(L, max_degree))
        if reducible.families or reducible.adjoint_families:
            return reducible
    search = normal.search(6, {})
    if search is None:
        return _without_sextics(normal)
    images = modular_images(field, lambda reduction: _image(normal, search, reduction))
    exact = _Exact(normal, search)
    while (case := _from_image(normal, exact, next(images))) is None:
        search.spare += search.unknowns
    return case
