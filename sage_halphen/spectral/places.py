"""The points of a spectral curve over one value of ``lam``, and their images on the torus."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial, reduce
from math import comb
from typing import Any, NamedTuple

from sage.all import QQ, LaurentSeriesRing

from ..analytic.vertices import Vertex, balls
from ..support.checks import confirm
from ..support.embeddings import Embedding
from ..support.fields import adjoin_root, extension_of, factor, polynomials, terms_of
from ..support.types import Constant, Field, Polynomial
from .lattice import finite
from .ordering import in_order
from .quotients import by_degree, transfer
from .spectrum import CURVE_VARIABLES, Spectrum

_NAMES = ("wp", "wpp", "k")


#: A polynomial in ``lam`` and ``mu``, as the coefficients of the powers of ``mu``.
Rows = list[Polynomial]


class Image(NamedTuple):
    """
    The values at a point of the curve.

    Where ``alpha`` is a lattice point, ``wp`` and ``wpp`` are ``None`` and ``k`` is the limit of ``k + zeta(alpha)``.
    ``factor`` has the coefficient of ``wpp(x)^a wp(x)^b D^i`` in the right factor under the key ``(i, a, b)``.
    """

    lam: Constant
    mu: Constant
    wp: Constant
    wpp: Constant
    k: Constant
    factor: dict[tuple[int, int, int], Constant]


class Covering:
    """The curve of an operator without parameters, its three functions, and the right factor of order 1."""

    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum = spectrum.with_rational_gauge
        self.embedding: Embedding = self.spectrum.field.constants.embedding
        self.curve = self._rows(self.spectrum.curve)
        functions = (self.spectrum.function(name) for name in _NAMES)
        self.functions = [(self._rows(f.numerator()), self._rows(f.denominator())[0]) for f in functions]

    def _rows(self, p: Polynomial) -> Rows:
        ring, rows = polynomials(self.embedding.field), by_degree(p, p.parent().gen(1)) or [p]
        return [ring({e[0]: c for e, c in terms_of(row)}) for row in rows]

    @cached_property
    def _factor(self) -> dict[tuple[int, int, int], Rows]:
        field = self.spectrum.field
        return {
            (i, a, b): self._rows(transfer(c, field.public_ring(CURVE_VARIABLES)))
            for i, coefficient in enumerate(self.spectrum.right_factor)
            for a, part in enumerate(by_degree(coefficient.top, field.wpp))
            for b, c in enumerate(by_degree(part, field.wp))
        }

    def values(self, evaluate: Callable[[Polynomial], Any], mu: Any) -> list[Any]:
        """Return ``wp``, ``wpp`` and ``k``, given the value of each polynomial in ``lam``."""
        return [_horner(top, evaluate, mu) / evaluate(bottom) for top, bottom in self.functions]

    def factor(self, evaluate: Callable[[Polynomial], Any], mu: Any) -> dict[tuple[int, int, int], Any]:
        """Return the coefficients of the right factor, in the same way."""
        return {key: _horner(rows, evaluate, mu) for key, rows in self._factor.items()}

    def at_ball(self, p: Polynomial, lam: Constant) -> Constant:
        """Return the value of a polynomial in ``lam``."""
        return polynomials(lam.parent())([number_ball(c, self.embedding, lam.parent()) for c in p])(lam)

    def image(self, lam: Constant, mu: Constant) -> Image:
        """Return the values at a smooth point where no denominator vanishes, from balls for its coordinates."""
        evaluate = partial(self.at_ball, lam=lam)
        confirm(_horner(self.curve, evaluate, mu).contains_zero(), "the point lies on the spectral curve")
        wp, wpp, k = map(finite, self.values(evaluate, mu))
        return Image(lam, mu, wp, wpp, k, self.factor(evaluate, mu))


def _horner(rows: Rows, evaluate: Callable[[Polynomial], Any], mu: Any) -> Any:
    return reduce(lambda total, row: total * mu + evaluate(row), reversed(rows[:-1]), evaluate(rows[-1]))


def number_ball(c: Constant, embedding: Embedding, field: Field) -> Constant:
    """Return an enclosure of an element of a number field."""
    return field(c) if c.parent() is QQ else field(embedding.field(c).polynomial()(field(embedding.value)))


def _embedded_roots(p: Polynomial, embedding: Embedding) -> Iterator[tuple[Constant, Embedding]]:
    for q, _ in factor(p):
        root = adjoin_root(q)
        yield from ((root, above) for above in embedding.extensions(root.parent()))


def _translate(rows: list[Polynomial], c: Constant) -> list[Polynomial]:
    """Return the coefficients of ``g(t, y + c)``."""
    ring = polynomials(c.parent())
    return [
        ring.sum(ring(rows[j]) * (comb(j, i) * c ** (j - i)) for j in range(i, len(rows))) for i in range(len(rows))
    ]


def _branch(rows: list[Polynomial], mu: Constant, order: int) -> tuple[int, Polynomial]:
    """
    Return ``(e, s)``: a branch of ``g = 0`` through ``(0, mu)`` is ``(t^e, s + O(t^(e order + 1)))``.

    Each step takes the first edge of the Newton polygon.
    """
    rows, series = _translate(rows, mu), polynomials(mu.parent())(mu)
    e, known = 1, 0
    while rows[0] and known <= e * order:
        slopes = {j: QQ(rows[0].valuation() - p.valuation()) / j for j, p in enumerate(rows) if j and p}
        slope = max(slopes.values())
        edge = {j: rows[j][rows[j].valuation()] for j in slopes if slopes[j] == slope}
        c = adjoin_root(factor(series.parent()({0: rows[0][rows[0].valuation()], **edge}))[0][0])
        t, p, q = polynomials(c.parent()).gen(), slope.numerator(), slope.denominator()
        least = q * rows[0].valuation()
        rows = _translate([t.parent()(row)(t**q).shift(p * j - least) for j, row in enumerate(rows)], c)
        e, known = e * q, known * q + p
        series = t.parent()(series)(t**q) + c * t**known
    return e, series


class ExactPoint:
    """A point with algebraic coordinates. Where it is special, the values are limits along a branch."""

    def __init__(self, covering: Covering, lam: Constant, mu: Constant, embedding: Embedding) -> None:
        self.covering, self._lam, self._mu, self.embedding = covering, lam, mu, embedding
        self.lam, self.mu = embedding.algebraic(lam), embedding.algebraic(mu)

    @cached_property
    def is_special(self) -> bool:
        """Whether a denominator vanishes, or the curve is singular."""
        lam, rows, minimal = self._lam, self.covering.curve, self._minimal
        gradient = [row.derivative() for row in rows], [j * row for j, row in enumerate(rows)][1:]
        is_singular = not any(minimal.parent()([row(lam) for row in part]) % minimal for part in gradient)
        return is_singular or not all(bottom(lam) for _, bottom in self.covering.functions)

    @cached_property
    def _minimal(self) -> Polynomial:
        field = self._lam.parent()
        return (
            polynomials(field)([-self._mu, 1])
            if self._mu.parent() is field
            else extension_of(self._mu.parent()).modulus
        )

    def _along_branch(self, order: int) -> tuple[Callable[[Polynomial], Constant], Constant]:
        """Return the map from polynomials in ``lam`` to series, and that of ``mu`` beyond ``(lam - lam0)^order``."""
        e, mu = _branch([self._near(row) for row in self.covering.curve], self._mu, order)
        ring = LaurentSeriesRing(mu.base_ring(), "t")

        def along(p: Polynomial) -> Constant:
            return ring(mu.parent()(self._near(p).truncate(2 * order + 1))(mu.parent().gen() ** e).list()).add_bigoh(
                e * (2 * order + 1)
            )

        return along, ring(mu.list()).add_bigoh(e * order + 1)

    def _near(self, p: Polynomial) -> Polynomial:
        ring = polynomials(self._lam.parent())
        return ring(p)(ring([self._lam, 1]))

    @cached_property
    def _limits(self) -> tuple[list[Any], dict[tuple[int, int, int], Constant], Embedding]:
        order = max(1, *(self._near(bottom).valuation() for _, bottom in self.covering.functions))
        while True:
            branch = self._along_branch(order)
            factor = {key: f.add_bigoh(branch[1].prec()) for key, f in self.covering.factor(*branch).items()}
            if any(factor.values()):
                break
            order *= 2
        least = min(f.valuation() for f in factor.values() if f)
        wp, wpp, k = self.covering.values(*branch)
        values = [wp[0], wpp[0], k[0]] if wp.valuation() >= 0 else [None, None, (k - wpp / (2 * wp))[0]]
        return values, {key: f[least] for key, f in factor.items()}, self.embedding.extension(k.base_ring())

    def at(self, bits: int) -> Image:
        """Return enclosures of the values."""
        field = balls(bits)
        if not self.is_special:
            return self.covering.image(field(self.lam), field(self.mu))
        values, factor, embedding = self._limits
        wp, wpp, k = (None if c is None else number_ball(c, embedding, field) for c in values)
        enclosed = {key: number_ball(c, embedding, field) for key, c in factor.items()}
        return Image(field(self.lam), field(self.mu), wp, wpp, k, enclosed)


class EnclosedPoint:
    """The point over a ball, or over a transcendental number, whose ``mu`` is nearest to an approximation."""

    def __init__(self, covering: Covering, lam: Vertex, mu: Constant) -> None:
        self.covering, self.lam, self.mu = covering, lam, mu

    def at(self, bits: int) -> Image:
        """Return enclosures of the values."""
        lam = self.lam.ball(bits)
        mu = min(enclosed_roots(self.covering, lam), key=lambda z: abs(z.mid() - self.mu.mid()))
        return self.covering.image(lam, mu)


def enclosed_roots(covering: Covering, lam: Constant) -> list[Constant]:
    """Return the values of ``mu`` over a ball."""
    rows = [covering.at_ball(row, lam) for row in covering.curve]
    if len(rows) == 3:
        root = (-rows[0]).sqrt() if rows[0].real().mid() <= 0 else rows[0].sqrt() * lam.parent()(0, 1)
        return [root, -root]
    try:
        return polynomials(lam.parent())(rows).roots(multiplicities=False)
    except ValueError as error:
        raise ZeroDivisionError("the roots are not isolated") from error


def exact_points(covering: Covering, lam: Constant) -> list[ExactPoint]:
    """Return the points over an element of ``QQbar``, by decreasing real, then imaginary part of ``mu``."""
    candidates = list(_embedded_roots(polynomials(covering.embedding.field)(lam.minpoly()), covering.embedding))
    bits = 64
    while len(candidates) > 1:
        candidates = [(c, e) for c, e in candidates if number_ball(c, e, balls(bits)).overlaps(balls(bits)(lam))]
        bits *= 2
    ((root, embedding),) = candidates
    fibre = polynomials(root.parent())([row(root) for row in covering.curve])
    points = [ExactPoint(covering, root, mu, above) for mu, above in _embedded_roots(fibre, embedding)]
    return in_order(points, lambda point: point.mu)
