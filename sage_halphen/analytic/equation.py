"""An operator prepared for analytic continuation: integer coefficients, and its singular points."""

from functools import cached_property

from sage.all import QQbar

from ..local.places import Place, finite_places
from ..local.points import place_of
from ..local.singular import LocalStructure
from ..operators.core import Operator
from ..operators.reading import read_operator
from ..support.embeddings import Embedding
from ..support.fields import as_rational, polynomials
from ..support.types import Constant, OperatorSpec
from .ordinary import Components, Disc
from .regular import RegularPlace, RegularPoint
from .scheme import Numbers
from .vertices import Gaussian, Vertex, algebraic_vertex, balls


class Equation:
    """An operator of positive order over an embedded number field."""

    def __init__(self, L: Operator, embedding: Embedding) -> None:
        self.L, self.embedding, self.order = L, embedding, L.order
        self.numbers = Numbers(embedding)
        vectors = iter(self.numbers.vectors([c for p in L.polynomials for c in p]))
        rows = [[next(vectors) for _ in p] for p in L.polynomials]
        self.components: Components = [[[v[k] for v in row] for row in rows] for k in range(self.numbers.degree)]
        self._roots: dict[int, list[Constant]] = {}
        self._regular: dict[int, RegularPlace] = {}
        self._found: dict[Vertex, tuple[Place, Embedding]] = {}
        self._points: list[RegularPoint] = []

    @cached_property
    def is_real(self) -> bool:
        """Whether the coefficients are real."""
        return self.embedding.is_real() or all(as_rational(c) is not None for p in self.L.polynomials for c in p)

    @cached_property
    def places(self) -> list[Place]:
        """The finite singular places."""
        return finite_places(self.L)

    @cached_property
    def singular(self) -> list[tuple[Vertex, Place, Embedding]]:
        """The finite singular points, exactly."""
        pairs = [(place, e) for place in self.places for e in self.embedding.extensions(place.field)]
        return [(algebraic_vertex(QQbar(e.algebraic(place.root))), place, e) for place, e in pairs]

    def roots(self, bits: int) -> list[Constant]:
        """Return a ball for each finite singular point; raise ``ZeroDivisionError`` if they cannot be told apart."""
        if bits not in self._roots:
            ring, embed, found = polynomials(balls(bits)), self.numbers.embed(bits), list[Constant]()
            for place in self.places:
                q = ring([embed(c) for c in place.polynomial or ()])
                try:
                    found += [-q[0]] if place.degree == 1 else q.roots(multiplicities=False)
                except ValueError:
                    raise ZeroDivisionError from None
            self._roots[bits] = found
        return self._roots[bits]

    def coefficients_at(self, z: Constant) -> list[Constant]:
        """Return enclosures of the coefficients at a ball."""
        ring, embed = polynomials(z.parent()), self.numbers.embed(z.parent().precision())
        return [ring([embed(c) for c in p])(z) for p in self.L.polynomials]

    def disc(self, centre: Gaussian, h: Gaussian) -> Disc:
        """Return the expansion at an ordinary point."""
        return Disc(self.components, self.numbers, centre, h)

    def is_singular(self, vertex: Vertex) -> bool:
        """Return whether a finite vertex is proved to be a singular point."""
        if vertex.algebraic is None or not self.coefficients_at(vertex.ball(64))[-1].contains_zero():
            return False
        return not self.L.polynomials[-1] % self._place(vertex)[0].polynomial

    def _place(self, vertex: Vertex) -> tuple[Place, Embedding]:
        if vertex.exact is not None and not vertex.exact.im:
            return Place(self.L.field, self.L.ring.gen() - vertex.value), self.embedding
        if vertex not in self._found:
            self._found[vertex] = place_of(vertex.algebraic, self.embedding)
        return self._found[vertex]

    def regular_point(self, vertex: Vertex, found: tuple[Place, Embedding] | None = None) -> RegularPoint | None:
        """Return the local basis at a singular point, or ``None`` if that is irregular."""
        for point in self._points:
            if point.vertex.equals(vertex):
                return point
        place, embedding = found or self._place(vertex)
        key = next(i for i, known in enumerate(self.places) if known.polynomial == place.polynomial)
        if key not in self._regular:
            if place.is_irregular(self.L):
                return None
            self._regular[key] = RegularPlace(LocalStructure(self.L, place))
        self._points.append(RegularPoint(self._regular[key], embedding, vertex))
        return self._points[-1]

    @cached_property
    def at_infinity(self) -> "Equation":
        """The equation in the variable ``1/x``."""
        return Equation(self.L.change_variable(1 / self.L.functions.gen()), self.embedding)


def read_equation(spec: OperatorSpec) -> Equation:
    """Return the equation that a user gave for a numerical computation."""
    L, frame = read_operator(spec)
    if frame.embedding.parameters:
        raise ValueError(f"a numerical answer needs algebraic values for {', '.join(frame.embedding.parameters)}")
    if L.order == 0:
        raise ValueError("an operator of order 0 has no solution but zero")
    return Equation(L, frame.embedding)
