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
from ..support.polynomials import remove_factor
from ..support.types import Constant, OperatorSpec, Polynomial
from .ordinary import Components, Disc
from .pi_fields import PiEmbedding, numbers_of, singular_vertex
from .regular import RegularPlace, RegularPoint
from .vertices import Gaussian, Vertex, algebraic_vertex, balls, isolated_roots


class Equation:
    """An operator of positive order over an embedded number field."""

    def __init__(self, L: Operator, embedding: Embedding) -> None:
        self.L, self.embedding, self.order = L, embedding, L.order
        values = [c for p in L.polynomials for c in p]
        self.numbers = numbers_of(embedding).spanning(values)
        vectors = iter(self.numbers.vectors(values))
        rows = [[next(vectors) for _ in p] for p in L.polynomials]
        self.components: Components = [[[v[k] for v in row] for row in rows] for k in range(self.numbers.degree)]
        self._roots: dict[int, list[list[Constant]]] = {}
        self._enclosed: dict[int, list[Polynomial]] = {}
        self._regular: dict[int, RegularPlace] = {}
        self._found: dict[Vertex, tuple[Place, Embedding]] = {}
        self._points: list[RegularPoint] = []
        #: The precisions at which a step has been checked in doubles, each with its singular place or ``None``.
        self.checked: set[tuple[int, RegularPlace | None]] = set()

    @cached_property
    def is_real(self) -> bool:
        """Whether the coefficients are real."""
        return self.embedding.is_real() or all(as_rational(c) is not None for p in self.L.polynomials for c in p)

    @cached_property
    def places(self) -> list[Place]:
        """The finite singular places."""
        return finite_places(self.L)

    @cached_property
    def multiplicities(self) -> list[int]:
        """How often the polynomial of each place divides the leading coefficient."""
        return [remove_factor(self.L.polynomials[-1], place.polynomial)[0] for place in self.places]

    @cached_property
    def singular(self) -> list[tuple[Vertex, Place, Embedding]]:
        """The finite singular points, exactly."""
        pairs = [(place, e) for place in self.places for e in self.embedding.extensions(place.field)]
        return [(algebraic_vertex(QQbar(e.algebraic(place.root))), place, e) for place, e in pairs]

    def enclose(self, p: Polynomial, bits: int) -> Polynomial:
        """Return a polynomial over the constants as one over the balls."""
        return polynomials(balls(bits))(list(map(self.numbers.embed(bits), p)))

    def roots_by_place(self, bits: int) -> list[list[Constant]]:
        """Return balls for the points of each place; raise ``ZeroDivisionError`` if they cannot be told apart."""
        if bits not in self._roots:
            self._roots[bits] = [isolated_roots(self.enclose(place.polynomial, bits)) for place in self.places]
        return self._roots[bits]

    def roots(self, bits: int) -> list[Constant]:
        """Return :meth:`roots_by_place` as one list."""
        return [z for roots in self.roots_by_place(bits) for z in roots]

    def coefficients(self, bits: int) -> list[Polynomial]:
        """Return enclosures of the coefficients."""
        if bits not in self._enclosed:
            self._enclosed[bits] = [self.enclose(p, bits) for p in self.L.polynomials]
        return self._enclosed[bits]

    def coefficients_at(self, z: Constant) -> list[Constant]:
        """Return enclosures of the coefficients on a ball, from their expansions at its centre."""
        middle = z.squash()
        shift = polynomials(z.parent())([middle, 1])
        return [p(shift)(z - middle) for p in self.coefficients(z.parent().precision())]

    def disc(self, centre: Gaussian, h: Gaussian) -> Disc:
        """Return the expansion at an ordinary point."""
        return Disc(self.components, self.numbers, centre, h)

    def is_singular(self, vertex: Vertex) -> bool:
        """Return whether a finite vertex is proved to be a singular point."""
        if vertex.algebraic is None or not self.coefficients(64)[-1](vertex.ball(64)).contains_zero():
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
        return type(self)(self.L.change_variable(1 / self.L.functions.gen()), self.embedding)


class _EquationWithPi(Equation):
    """An operator whose coefficients hold pi."""

    embedding: PiEmbedding

    @cached_property
    def singular(self) -> list[tuple[Vertex, Place, Embedding]]:
        pairs = [(place, e) for place in self.places for e in self.embedding.extensions(place.field)]
        return [(singular_vertex(place.root, e), place, e) for place, e in pairs]

    def is_singular(self, vertex: Vertex) -> bool:
        is_near = self.coefficients(64)[-1](vertex.ball(64)).contains_zero()
        return is_near and any(point.equals(vertex) for point, _, _ in self.singular)

    def _place(self, vertex: Vertex) -> tuple[Place, Embedding]:
        return next((place, e) for point, place, e in self.singular if point.equals(vertex))


def equation_of(L: Operator, embedding: Embedding) -> Equation:
    """Return the equation of an operator that has been read."""
    if names := [name for name in embedding.parameters if name != "pi"]:
        raise ValueError(f"a numerical answer needs values for {', '.join(names)}: algebraic numbers, or made with pi")
    if L.order == 0:
        raise ValueError("an operator of order 0 has no solution but zero")
    return _EquationWithPi(L, PiEmbedding(embedding)) if embedding.parameters else Equation(L, embedding)


def read_equation(spec: OperatorSpec) -> Equation:
    """Return the equation that a user gave for a numerical computation."""
    L, frame = read_operator(spec)
    return equation_of(L, frame.embedding)
