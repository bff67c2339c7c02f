"""
The map to an elliptic curve ``Y^2 = X^3 + a X + b`` that pulls ``dX/(2Y)`` back to a given form.

``X`` is Weierstrass's function of the integral of the form. That gives its series at a point, a Padé approximant
gives ``X`` itself, and the equation of the elliptic curve is then checked exactly. If the form, ``a`` and ``b`` were
wrong guesses, ``ZeroDivisionError`` is raised, which asks for more precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import count
from typing import Any

from sage.all import LaurentSeriesRing, PowerSeriesRing, gcd, matrix

from ...support.checks import exact_quotient
from ...support.fields import adjoin_root, coordinates, descend, factor, polynomials
from ...support.types import Constant, Field, Polynomial
from ..functions import Form, Function, evaluate
from ..lattices import Vector, times
from .hyperelliptic import Hyperelliptic
from .plane import PlaneCurve

Series = Any
#: The coefficients of a polynomial in several variables, by exponents.
Terms = dict[tuple[int, ...], Constant]


@dataclass
class Map:
    """``X`` and ``Y`` as quotients of polynomials over ``field``, whose variables stand for some functions."""

    field: Field
    functions: list[Function]
    x: tuple[Terms, Terms]
    y: tuple[Terms, Terms]


def _inverse_wp(square: Series, a: Constant, b: Constant, terms: int) -> Series:
    """Return the series of ``1/wp(z)``, given that of ``z^2``."""
    c = [1, 0, -a / 5, -b / 7]
    for k in range(4, terms // square.valuation() + 1):
        c.append(3 * sum(c[m] * c[k - m] for m in range(2, k - 1)) / ((2 * k + 1) * (k - 3)))
    square = square.add_bigoh(terms)
    return square / reduce(lambda total, d: (total * square + d).add_bigoh(terms), reversed(c), square.parent().zero())


def _extended(p: Polynomial, field: Field) -> Polynomial:
    return polynomials(field)(p.list())


def _from_weierstrass_point(
    f: Polynomial, numerator: Polynomial, a: Constant, b: Constant, degree: int
) -> tuple[Polynomial, Polynomial]:
    """Return ``X`` as a rational function of ``u``, for the map that takes a Weierstrass point to the origin."""
    genus, terms = (f.degree() - 1) // 2, 2 * degree + 1
    root = None if f.degree() % 2 else adjoin_root(factor(f)[0][0])
    field = f.base_ring() if root is None else root.parent()
    t, series = polynomials(field).gen(), PowerSeriesRing(field, "t")
    if root is None:
        f, numerator = f.reverse(2 * genus + 2), numerator.reverse(genus - 1)
    else:
        f, numerator = (_extended(p, field)(t + root) for p in (f, numerator))
    unit = series((f.shift(-1) / f[1]).list(), terms)
    integrand = series(numerator.list()) * (-unit.log(terms) / 2).exp(terms)
    integral = series([2 * c / (2 * k + 1) for k, c in enumerate(integrand.list())], terms)
    inverse = _inverse_wp((integral**2).shift(1) / f[1], field(a), field(b), terms)
    try:
        bottom, top = t.parent()(inverse.list()).rational_reconstruction(t**terms, degree, degree)
    except ValueError:
        raise ZeroDivisionError from None
    return (top.reverse(degree), bottom.reverse(degree)) if root is None else (top(t - root), bottom(t - root))


def _translates(top: Polynomial, bottom: Polynomial, a: Constant, b: Constant) -> Iterator[tuple[Polynomial, ...]]:
    """Yield ``X``, and then its translates by the rational points of order 2."""
    yield top, bottom
    for q, _ in factor(top.parent()([b, a, 0, 1])):
        if q.degree() == 1:
            e = -q[0]
            yield e * top + (2 * e**2 + a) * bottom, top - e * bottom


def _with_least_field(top: Polynomial, bottom: Polynomial, a: Constant, b: Constant) -> tuple[Polynomial, ...]:
    """
    Return a translate of ``X`` over the field of ``a`` if there is one, and else ``X`` over the least field.

    In genus 2 there is one: a point of order at most 2 is singled out by the number of Weierstrass points above it.
    """
    base, field, choices = a.parent(), top.base_ring(), []
    for p, q in _translates(top, bottom, field(a), field(b)):
        choices.append(([c / q.leading_coefficient() for c in p.list() + q.list()], p.degree() + 1))
        if not any(any(coordinates(c, base)[1:]) for c in choices[-1][0]):
            del choices[:-1]
            break
    values, length = descend(choices[0][0], base), choices[0][1]
    ring = polynomials(values[-1].parent())
    return ring(values[:length]), ring(values[length:])


def hyperelliptic_map(model: Hyperelliptic, form: list[Constant], a: Constant, b: Constant, degree: int) -> Map:
    """Return the map of this degree for the form with these coordinates."""
    field = a.parent()
    f = _extended(model.f, field)
    numerator = sum(c * _extended(p, field) for c, p in zip(form, model.numerators, strict=True))
    top, bottom = _with_least_field(*_from_weierstrass_point(f, numerator, a, b, degree), a, b)
    field = top.base_ring()
    f, numerator, a, b = _extended(f, field), _extended(numerator, field), field(a), field(b)
    slope = top.derivative() * bottom - top * bottom.derivative()
    cubic = top**3 + a * top * bottom**2 + b * bottom**3
    is_right = f * slope**2 == 4 * numerator**2 * bottom * cubic and top.gcd(bottom).is_constant()
    if not is_right or max(top.degree(), bottom.degree()) != degree:
        raise ZeroDivisionError
    common = slope.gcd(numerator * bottom**2)

    def terms(p: Polynomial, power: int = 0) -> Terms:
        return {(k, power): c for k, c in enumerate(p) if c}

    y = terms(exact_quotient(slope, common), 1), terms(exact_quotient(2 * numerator * bottom**2, common))
    return Map(field, [model.u, model.v], (terms(top), terms(bottom)), y)


def _simple_point(plane: PlaneCurve, field: Field) -> tuple[Constant, Constant]:
    """Return a smooth point of the plane curve, over a small extension of ``field``."""
    equation, found = [_extended(p, field) for p in plane.equation], []
    special = [-q[0] for q, _ in factor(plane.critical) if q.degree() == 1]
    for x in (field(c) for k in count() for c in (special if k == 1 else []) + [(k + 1) // 2 * (-1) ** k]):
        fibre, across = (
            polynomials(field)([p(x) for p in ps]) for ps in (equation, [p.derivative() for p in equation])
        )
        found += [(q, x) for q, m in factor(fibre) if m == 1 or across % q]
        best = min(found, key=lambda pair: pair[0].degree(), default=None)
        if best and (best[0].degree() == 1 or len(found) > 6 + len(special)):
            break
    assert best is not None
    y = adjoin_root(best[0])
    return y.parent()(best[1]), y


def _parametrisation(equation: list[Polynomial], x: Constant, y: Constant, terms: int) -> list[Series]:
    """Return series for the coordinates at a smooth point, by Newton's method; one of them is the parameter."""
    ring = PowerSeriesRing(x.parent(), "t")
    rows, point = [_extended(p, x.parent()) for p in equation], [ring(x), ring(y)]

    def value(polynomials: list[Polynomial], length: int) -> Series:
        u, v = (s.add_bigoh(length) for s in point)
        return reduce(lambda total, p: total * v + p(u), reversed(polynomials), ring.zero()).add_bigoh(length)

    slopes = [[p.derivative() for p in rows], [j * p for j, p in enumerate(rows) if j]]
    unknown, length = int(bool(value(slopes[1], 1))), 1
    point[1 - unknown] += ring.gen()
    while length < terms:
        length = min(2 * length, terms)
        point[unknown] = ring((point[unknown] - value(rows, length) / value(slopes[unknown], length)).list())
    return [s.add_bigoh(terms) for s in point]


def _expansions(plane: PlaneCurve, functions: list[Function], x: Constant, y: Constant, terms: int) -> list[Series]:
    """Return the series of ``x`` and of some functions at a smooth point, each to at least this order."""
    field, written = x.parent(), [plane.model.express(f) for f in functions]
    for extra in (2 << k for k in count()):
        u, v = map(LaurentSeriesRing(field, "t"), _parametrisation(plane.equation, x, y, terms + extra))
        bottoms = [u.parent()(_extended(bottom, field)(u)).add_bigoh(terms + extra) for _, bottom in written]
        if all(bottom and 2 * bottom.valuation() < extra for bottom in bottoms):
            break
    tops = [reduce(lambda total, p: total * v + _extended(p, field)(u), top[::-1], 0 * v) for top, _ in written]
    return [u, *(top / bottom for top, bottom in zip(tops, bottoms, strict=True))]


def _degree(top: Function, bottom: Function) -> int:
    """Return the degree of a quotient of integral functions, from the primitive part of ``Norm(top - T bottom)``."""
    curve = top.curve
    norms = [curve.cofactor((top - bottom.scaled(k)).vector)[1] for k in range(curve.degree + 1)]
    return int(max(p.degree() for p in norms) - gcd(norms).degree())


def plane_map(plane: PlaneCurve, forms: list[Form], form: list[Constant], a: Constant, b: Constant, degree: int) -> Map:
    """Return the map of this degree for the form with these coordinates, which takes some point to the origin."""
    x, y = _simple_point(plane, a.parent())
    field, base = x.parent(), plane.model.curve
    curve, a, b = base.over(field), field(a), field(b)
    # Among more than 2 d functions, some combination vanishes at the poles of X.
    weight = next(m for m in count() if sum(max(0, m - w + 1) for w in base.weights) > 2 * degree)
    keys = [(i, m - w) for m in range(weight + 1) for i, w in enumerate(base.weights) if w <= m]
    terms = weight * base.degree + 2 * degree + 1
    functions = [Function(base, w) for w in base.basis] + [w.function() for w in forms]
    u, *series = _expansions(plane, functions, x, y, terms + base.degree)
    integrand = sum(field(c) * s for c, s in zip(form, series[base.degree :], strict=True)) * u.derivative()
    inverse = _inverse_wp(integrand.power_series().integral() ** 2, a, b, terms)
    monomials = [(series[i] * u**k).power_series() for i, k in keys]
    columns = [s.padded_list(terms) for m in monomials for s in (m * inverse, -m)]
    echelon = matrix(field, columns).transpose().echelon_form()
    last = next((j for j in range(len(columns)) if j not in echelon.pivots()), None)
    if last is None:
        raise ZeroDivisionError
    relation = [*(-echelon.column(last))[:last], field.one()]

    def combination(weights: list[Constant]) -> Vector:
        monomials = [[p.shift(k) for p in curve.basis[i]] for i, k in keys[: len(weights)]]
        return times([*map(curve.ring, weights)], monomials)

    top, bottom = (Function(curve, combination(relation[k::2])) for k in (0, 1))
    omega = reduce(Form.__add__, (w.on(curve).scaled(field(c)) for c, w in zip(form, forms, strict=True)))
    slope = (top.differential() * bottom - bottom.differential() * top).function() / omega.function().scaled(2)
    cubic = evaluate([(bottom ** (3 - k)).scaled(c) for k, c in enumerate([b, a, 0, 1])], top)
    if not slope or slope * slope != bottom * cubic or _degree(top, bottom) != 2 * degree:
        raise ZeroDivisionError
    one = field.one()
    return Map(field, [top, bottom, slope], ({(1, 0, 0): one}, {(0, 1, 0): one}), ({(0, 0, 1): one}, {(0, 2, 0): one}))
