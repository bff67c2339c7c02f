"""The conversion of a user's divisor."""

from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

from sage.all import ZZ, Infinity
from sage.rings.function_field.divisor import FunctionFieldDivisor
from sage.rings.function_field.place import FunctionFieldPlace
from sage.schemes.generic.divisor import Divisor_curve
from sage.schemes.generic.morphism import SchemeMorphism

from ..support.compatibility import is_mumford, mumford_excess, weight_of_y
from ..support.embeddings import Embedding
from ..support.errors import excerpt
from ..support.fields import adjoin_root, factor, polynomials
from ..support.types import Constant
from .curve import Curve
from .divisors import Divisor, Points
from .functions import Function
from .ideals import Ideal
from .reading import CurveSpec, Reading, as_constant, evaluate, read_curve

#: A list of ``(multiplicity, point)``, or a point or divisor of Sage.
DivisorSpec: TypeAlias = Any

_SIGNS = {"infinity+": 1, "infinity-": -1}
# These kinds stand for any number of conjugate points.
_SEVERAL = ("Mumford", "place", "infinite place", "poles of x")


@dataclass(frozen=True)
class _Point:
    """
    A name at infinity, or a ``kind`` of coordinates.

    They are ``affine``, a ``direction``, ``Mumford``'s polynomials, or the functions that vanish at a ``place``.
    In the direction ``(a, b)``, the quotient ``y/x^weight`` tends to ``b/a^weight``.
    """

    kind: str
    coordinates: tuple[Any, ...]
    shown: str
    weight: int = 1


def _point(point: Any) -> _Point:
    shown = excerpt(point)
    if point is Infinity or isinstance(point, str) and point.strip().lower() in ("infinity", *_SIGNS):
        return _Point("infinity" if point is Infinity else point.strip().lower(), (), shown)
    if isinstance(point, FunctionFieldPlace):
        return _place(point)
    if isinstance(point, SchemeMorphism | list | tuple) and len(values := tuple(point)) in (2, 3):
        if len(values) == 2:
            return _Point("affine", values, shown)
        if isinstance(point, SchemeMorphism):
            (a, b, c), weight = values, weight_of_y(point)
            return _Point("affine", (a / c, b / c**weight), shown) if c else _Point("direction", (a, b), shown, weight)
    raise TypeError(f'expected a point (x, y), "infinity", "infinity+" or "infinity-", not {shown}')


def _place(place: FunctionFieldPlace) -> _Point:
    field = place.function_field()
    below = field(place.place_below().local_uniformizer())
    functions = (below, *map(field, place.prime_ideal().gens()))
    return _Point("infinite place" if place.is_infinite_place() else "place", functions, excerpt(place))


def _mumford_terms(divisor: Any) -> list[tuple[int, _Point]]:
    u, v = (p.change_variable_name("x") for p in list(divisor)[:2])
    finite = 1, _Point("Mumford", (u, v), excerpt(divisor))
    if excess := mumford_excess(divisor):
        return [finite, *((m, _point(point)) for m, point in excess)]
    f, h = divisor.scheme().curve().hyperelliptic_polynomials()
    if (h**2 + 4 * f).degree() % 2 or u.degree() % 2:
        return [finite, (-u.degree(), _point("infinity"))]
    return [finite, (-u.degree() // 2, _Point("poles of x", (), "infinity"))]


def _rational_terms(divisor: Divisor_curve) -> list[tuple[int, Any]]:
    """Return the points of a formal sum of ideals. Its ``coefficient`` is not to be trusted: it misses points."""
    remedy = "give a list of (multiplicity, point)"
    if any(weight_of_y(point) != 1 for point in divisor.support()):
        raise TypeError(f"Sage's divisors confuse the points of a weighted projective curve; {remedy}")
    terms = []
    for m, ideal in divisor:
        points = {point for point in divisor.support() if not any(f(*point) for f in ideal.gens())}
        if len(points) != 1 or any(f.degree() > 1 for f in ideal.groebner_basis()) or len(ideal.groebner_basis()) < 2:
            raise ValueError(f"the part {excerpt(ideal.gens())} of the divisor is not one rational point; {remedy}")
        terms.append((m, *points))
    return terms


def _terms(divisor: DivisorSpec) -> list[tuple[int, _Point]]:
    if is_mumford(divisor):
        return _mumford_terms(divisor)
    if isinstance(divisor, SchemeMorphism):
        divisor = [(1, divisor), (-1, "infinity")]
    elif isinstance(divisor, Divisor_curve):
        divisor = _rational_terms(divisor)
    elif isinstance(divisor, FunctionFieldDivisor):
        divisor = [(m, place) for place, m in divisor.list()]
    if not isinstance(divisor, list | tuple):
        raise TypeError(f"expected a divisor as a list of (multiplicity, point), not {excerpt(repr(divisor))}")
    for term in divisor:
        if not isinstance(term, list | tuple) or len(term) != 2 or isinstance(term[0], str) or term[0] not in ZZ:
            raise TypeError(f"expected (multiplicity, point) with an integer multiplicity, not {excerpt(term)}")
    return [(int(ZZ(m)), _point(point)) for m, point in divisor]


def zeros(points: Ideal, f: Function) -> Ideal:
    """Return the zeros of ``f`` among distinct points."""
    curve = points.curve
    if f.denominator.is_one():
        return points.zeros_of(f.vector)
    above = Ideal.spanned(curve, curve.matrix(f.vector), f.denominator * points.minimum)
    return points + above.colon(Ideal.unit(curve).scaled(f.denominator))


def infinite_points(curve: Curve) -> Ideal:
    """Return the poles of ``x``, as an ideal of ``curve.at_infinity``."""
    return Ideal.fibre(curve.at_infinity, curve.ring.gen())


def _limits_at_infinity(reading: Reading) -> tuple[int, Constant, Constant]:
    """Return ``(k, c, d)`` such that ``y/x^k`` tends to ``c +- sqrt(d)`` at the two points at infinity."""
    terms = reading.values[0][0]
    f, h, lead = (terms.get((j,), polynomials(reading.field).zero()) for j in range(3))
    if max(terms) == (2,) and lead.is_constant():
        k = max(h.degree(), (f.degree() + 1) // 2)
        centre = -h[k] / (2 * lead[0])
        if square := centre**2 - f[2 * k] / lead[0]:
            return int(k), centre, square
    raise ValueError('"infinity+" and "infinity-" need a curve y^2 + h(x) y = f(x) with two points at infinity')


class _Reader:
    """Finds the points of a divisor on the smooth model."""

    def __init__(self, reading: Reading, needs_root: bool) -> None:
        self.reading, self.embedding, field = reading, reading.embedding, reading.field
        if needs_root:
            self.power, self.centre, square = _limits_at_infinity(reading)
            self.root = adjoin_root(factor(polynomials(field)([-square, 0, 1]))[0][0])
            field = self.root.parent()
            self.embedding = reading.embedding.extension(field)
            self.root *= self.embedding.sign(self.root) or _imaginary_sign(self.embedding, self.root)
        self.curve = reading.model.curve.over(field)
        self.x, self.y = Function.of_x(self.curve, self.curve.ring.gen()), reading.model.generators[0].on(self.curve)

    def _constant(self, c: Constant) -> Function:
        return Function.of_x(self.curve, self.curve.ring([c]))

    def find(self, point: _Point, values: list[Any]) -> list[tuple[Ideal, bool]]:
        """Return the places that fit a description, and whether they are at infinity."""
        curve, above = self.curve, infinite_points(self.curve)
        if point.kind in ("infinity", "poles of x"):
            return [(above, True)]
        if point.kind in _SIGNS:
            limit = self._constant(self.centre + _SIGNS[point.kind] * self.root)
            return [(zeros(above, (self.y / self.x**self.power - limit).at_infinity()), True)]
        if point.kind == "Mumford":
            u, v = (curve.ring(sum(top.values(), curve.ring.zero()).list()) for top, _ in values)
            return [(Ideal.spanned(curve, curve.matrix((self.y - Function.of_x(curve, v)).vector), u), False)]
        if point.kind.endswith("place"):
            below, *functions = (evaluate(self.reading.model, pair).on(curve) for pair in values)
            if point.kind == "place":
                return [(reduce(zeros, functions, Ideal.fibre(curve, below.vector[0].monic())), False)]
            return [(reduce(zeros, (f.at_infinity() for f in functions), above), True)]
        a, b = map(as_constant, values)
        if a is None or b is None:
            raise ValueError(f"the coordinates of {point.shown} must be constants")
        if point.kind == "affine":
            return [(zeros(Ideal.fibre(curve, curve.ring([-a, 1])), self.y - self._constant(b)), False)]
        if a:
            limit = self._constant(b / a**point.weight)
            return [(zeros(above, (self.y / self.x**point.weight - limit).at_infinity()), True)]
        poles = Ideal.fibre(curve, curve.ring.prod(q for q, _ in factor(self.y.denominator)))
        return [(zeros(above, (self.x / self.y).at_infinity()), True), (zeros(poles, ~self.y), False)]


def _imaginary_sign(embedding: Embedding, c: Constant) -> int:
    return -1 if not embedding.parameters and embedding.algebraic(c).imag() < 0 else 1


def read_divisor(curve: CurveSpec, divisor: DivisorSpec, x: Any, y: Any) -> tuple[Reading, Divisor, Embedding]:
    """Return the reading of a curve, a divisor of degree zero on it, and the embedding of the divisor's constants."""
    terms = _terms(divisor)
    reading = read_curve(curve, [c for _, point in terms for c in point.coordinates], x, y)
    reader = _Reader(reading, any(point.kind in _SIGNS for _, point in terms))
    values, parts = iter(reading.values[1:]), []
    for m, point in terms:
        found = reader.find(point, [next(values) for _ in point.coordinates])
        count = sum(ideal.norm.degree() for ideal, _ in found)
        if count == 0 and point.kind not in _SEVERAL:
            raise ValueError(f"the point {point.shown} is not on the curve")
        if count > 1 and point.kind not in _SEVERAL:
            remedy = 'write "infinity+" or "infinity-"' if reader.curve.degree == 2 else "use another model"
            remedy = "use a model that is smooth there" if point.kind == "affine" else remedy
            raise ValueError(f"the curve has {count} branches at {point.shown}; {remedy}")
        parts += [Points(m, ideal, at_infinity) for ideal, at_infinity in found]
    total = Divisor(reader.curve, parts)
    if total.degree:
        raise ValueError(f"the divisor has degree {total.degree}, but must have degree zero")
    return reading, total, reader.embedding
