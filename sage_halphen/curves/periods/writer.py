"""An elliptic subcover in public terms."""

from typing import Any

from sage.all import QQ, PolynomialRing, gcd
from sage.rings.fraction_field_element import FractionFieldElement

from ...support.checks import confirm, exact_quotient
from ...support.embeddings import Embedding, roots_above
from ...support.fields import as_rational, polynomials
from ...support.radicals import sorted_roots
from ...support.types import Constant, Polynomial, RationalFunction
from ..functions import Form, Function
from ..reading import Reading
from .maps import Map, Terms
from .surface import curve_of

_SMALL_PRIME = 10**5
# A right map passes its check at any value.
_SAMPLE = QQ((7, 11))


def _scale(a: Constant, b: Constant) -> Constant:
    """Return the rational ``u`` that makes ``a u^4`` and ``b u^6`` integral and small, as far as small primes tell."""
    sizes = [(gcd([QQ(q) for q in c.list()]), k) for c, k in ((a, 4), (b, 6)) if c]
    parts = [n for size, _ in sizes for n in (size.numerator(), size.denominator())]
    primes = {p for n in parts for p, _ in n.factor(limit=_SMALL_PRIME) if p < _SMALL_PRIME}
    return QQ.prod(QQ(p) ** max(-(size.valuation(p) // k) for size, k in sizes) for p in primes)


def _quotient(top: Polynomial, bottom: Polynomial) -> RationalFunction:
    """Return a quotient in lowest terms, with integer coefficients if they are rational."""
    common, functions = top.gcd(bottom), bottom.parent().fraction_field()
    top, bottom = exact_quotient(top, common), exact_quotient(bottom, common)
    unit = bottom.lc()
    if unit.parent() is QQ:
        unit = gcd([*top.coefficients(), *bottom.coefficients()]) * unit.sign()
    return FractionFieldElement(functions, top * ~unit, bottom * ~unit, coerce=False, reduce=False)


def _number(c: Constant, embedding: Embedding) -> Constant:
    """Return a number in ``QQ``, or else in ``QQbar`` as a root of its own polynomial."""
    if (rational := as_rational(c)) is not None:
        return rational
    minimal = c.minpoly()
    return roots_above(sorted_roots(minimal), minimal.parent().gen(), embedding.algebraic(c), 1)[0]


def _check(f: Polynomial, parts: dict[str, Any]) -> None:
    """Substitute the map in the equation of the elliptic curve and in its differential, above one value of ``x``."""
    (a, b), (x, y), line = parts["coefficients"], f.parent().gens(), polynomials(f.base_ring())
    (p, q), (r, s), (g, h) = ((c.numerator(), c.denominator()) for c in (*parts["map"], parts["differential"]))

    def above(c: Polynomial) -> Polynomial:
        return line(c(line(_SAMPLE), line.gen()))

    # dX/dx is slope / (q^2 f_y).
    fibre, f_x, f_y, p_x, p_y, q_x, q_y = map(above, [f, *(c.derivative(v) for c in (f, p, q) for v in (x, y))])
    p, q, r, s, g, h = (above(c) % fibre for c in (p, q, r, s, g, h))
    slope = (p_x * f_y - p_y * f_x) * q - (q_x * f_y - q_y * f_x) * p
    confirm(not (r**2 * q**3 - s**2 * (p**3 + a * p * q**2 + b * q**3)) % fibre, "the map ends on the elliptic curve")
    confirm(not (slope * s * h - 2 * r * g * q**2 * f_y) % fibre, "the differential is that of the map")


def written(
    reading: Reading, forms: list[Form], found: Map, values: list[Constant], below: Embedding
) -> dict[str, Any]:
    """Return the parts of a cover, for one embedding of the field of the coordinates of its form and of ``a, b``."""
    *form, a, b = values
    plane, u, embedding = curve_of(reading), _scale(a, b), below.extension(found.field)
    ring = PolynomialRing(embedding.public_field, [reading.x, *reading.ordinates])

    def polynomial(vector: list[Polynomial]) -> Polynomial:
        return ring({(i, j): embedding.public(c) for j, p in enumerate(vector) for i, c in enumerate(p) if c})

    def fraction(f: Function) -> tuple[Polynomial, Polynomial]:
        top, bottom = plane.model.express(f)
        return polynomial(top), polynomial([bottom])

    variables = [*map(fraction, found.functions)]

    def coordinate(pair: tuple[Terms, Terms], scale: Constant) -> RationalFunction:
        degrees = [max(column) for column in zip(*pair[0], *pair[1], strict=True)]

        def monomial(exponents: tuple[int, ...]) -> Polynomial:
            return ring.prod(p**k * q ** (d - k) for (p, q), k, d in zip(variables, exponents, degrees, strict=True))

        top, bottom = (ring.sum(embedding.public(c) * monomial(e) for e, c in terms.items()) for terms in pair)
        return _quotient(top * scale, bottom)

    curve = plane.model.curve.over(a.parent())
    terms = [(w * plane.slope).function().on(curve).scaled(c / u) for c, w in zip(form, forms, strict=True)]
    (p, q), (r, s) = fraction(sum(terms[1:], terms[0])), fraction(plane.slope)
    parts = {
        "coefficients": (embedding.public(a * u**4), embedding.public(b * u**6)),
        "j": _number(6912 * a**3 / (4 * a**3 + 27 * b**2), below),
        "map": (coordinate(found.x, u**2), coordinate(found.y, u**3)),
        "differential": _quotient(p * s, q * r),
    }
    _check(polynomial(plane.equation), parts)
    return parts
