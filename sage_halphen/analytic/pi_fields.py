"""Fields of constants that hold pi, as fields of complex numbers. The exact algorithms take pi for a parameter."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from sage.all import QQ, SR, QQbar, lcm, matrix

from ..local.formal import Slot
from ..support.checks import exact_quotient
from ..support.embeddings import Embedding
from ..support.fields import Extension, coordinates, is_parameter_field, polynomials, terms_of, tower
from ..support.types import Constant, Expression, Field, Polynomial
from .over_pi import RING, OverPi, P, Z, algebraic
from .scheme import Numbers
from .vertices import Vertex, algebraic_vertex, balls, isolated_roots

#: The index of a power product of the adjoined roots, the power of pi, and that of the generator of the number field.
Monomial = tuple[int, int, int]


class PiEmbedding(Embedding):
    """The embedding of ``K(pi)``, for the number field ``K`` of ``plain``, that gives the parameter the value pi."""

    def __init__(self, plain: Embedding) -> None:
        super().__init__(plain.field, plain.public_field, plain.public, plain.value, plain.parameters)
        self.plain = plain

    def rough(self, c: Constant, bits: int) -> Constant:
        """Return a ball for an element, from arithmetic with this precision."""
        field, c = balls(bits), self.field(c)
        generator = field(self.value)

        def value(p: Polynomial) -> Constant:
            terms = [(j, list(a.list())) for (j,), a in terms_of(p)]
            return field.sum(q * field.pi() ** j * generator**k for j, a in terms for k, q in enumerate(a) if q)

        return value(c.numerator()) / value(c.denominator())

    def ball(self, c: Constant, bits: int) -> Constant:
        """Return a ball for an element with this relative accuracy, whatever cancels in it."""
        precision = bits + 32
        while c and (z := self.rough(c, precision)).accuracy() < bits:
            precision *= 2
        return balls(bits)(z if c else 0)

    def monomials(self, values: list[Constant]) -> list[dict[Monomial, Constant]]:
        """Return the rational coordinates of one common multiple of the ``values``."""
        rows = [coordinates(self.field(c), self.plain.field) for c in values]
        common = lcm([c.denominator() for row in rows for c in row])
        rows = [[c.numerator() * exact_quotient(common, c.denominator()) for c in row] for row in rows]
        return [
            {
                (i, j, k): QQ(q)
                for i, p in enumerate(row)
                for (j,), a in terms_of(p)
                for k, q in enumerate(a.list())
                if q
            }
            for row in rows
        ]

    def root_products(self, bits: int) -> list[Constant]:
        """Return balls for the basis over ``K(pi)`` that :func:`coordinates` uses."""
        return [balls(bits).one()]

    def algebraic(self, c: Constant) -> Any:
        """Return an element as a number about which exact decisions can be made."""

        def annihilator() -> Polynomial:
            size = len(self.root_products(64)) * self.plain.field.base_ring().fraction_field().degree()
            powers, ring = self.monomials([self.field(c) ** n for n in range(size + 1)]), polynomials(QQ)
            keys = sorted({(i, k) for power in powers for i, _, k in power})
            rows = [[ring({j: q for (i, j, k), q in w.items() if (i, k) == key}) for key in keys] for w in powers]
            relation = matrix(ring.fraction_field(), rows).left_kernel().basis()[0]
            common = lcm([f.denominator() for f in relation])
            return RING.sum(ring(f * common)(P) * Z**n for n, f in enumerate(relation))

        return OverPi(partial(self.ball, c), annihilator)

    def number(self, c: Constant) -> Any:
        """Return an element as a formula if it has a short one, and else as a ball."""
        formula = self.formula(c)
        return self.ball(c, 53) if formula is None else formula

    def symbolic(self, c: Constant) -> Expression:
        """Return an element of ``K(pi)`` as a symbolic constant."""
        return self.plain.symbolic(c)

    def formula(self, c: Constant) -> Expression | None:
        """Return an element as a symbolic constant, if it has a short formula."""
        return self.symbolic(self.field(c))

    def extensions(self, field: Field) -> list[Any]:
        """Return every extension of this embedding to ``field``."""
        found: list[Any] = [self]
        for step in tower(field, self.field):
            found = [_Extended(below, step, z) for below in found for z in below.separated_roots(step.modulus, 64)]
        return found

    def separated_roots(self, p: Polynomial, bits: int) -> list[Constant]:
        """Return disjoint balls for the roots of a squarefree polynomial, each with this relative accuracy."""
        precision = bits + 32
        while True:
            try:
                roots = isolated_roots(polynomials(balls(precision))([self.ball(c, precision) for c in p]))
                if all(z.accuracy() >= bits for z in roots):
                    return roots
            except ZeroDivisionError:
                pass
            precision *= 2


class _Extended(PiEmbedding):
    """The extension of ``below`` along ``step`` that takes the one root in the ball ``near``."""

    def __init__(self, below: PiEmbedding, step: Extension, near: Constant) -> None:
        super().__init__(below.plain)
        self.field, self.below, self.step, self._near = step.field, below, step, near

    def _root(self, bits: int) -> Constant:
        wanted = bits
        while self._near.accuracy() < bits:
            roots = [z for z in self.below.separated_roots(self.step.modulus, wanted) if z.overlaps(self._near)]
            self._near, wanted = roots[0] if len(roots) == 1 else self._near, 2 * wanted
        return balls(bits)(self._near)

    def rough(self, c: Constant, bits: int) -> Constant:
        return polynomials(balls(bits))([self.below.rough(d, bits) for d in self.step.lift(c)])(self._root(bits))

    def root_products(self, bits: int) -> list[Constant]:
        return [self._root(bits) ** n * z for n in range(self.step.degree) for z in self.below.root_products(bits)]

    def formula(self, c: Constant) -> Expression | None:
        parts = [self.below.formula(d) for d in self.step.lift(c)]
        if any(part is None for part in parts) or len(parts) > 1 and self._radical is None:
            return None
        return SR.sum(part * SR(self._radical) ** n if n else part for n, part in enumerate(parts))

    @cached_property
    def _radical(self) -> Expression | None:
        """The root, if its polynomial is a quadratic or a binomial over ``K(pi)``."""
        p = self.step.modulus
        if not is_parameter_field(self.step.base) or p.degree() > 2 and p.number_of_terms() > 2:
            return None
        root = self.algebraic(self.step.root)
        vertices = map(Vertex, self.plain.roots(self.step))
        return next((v.value for v in vertices if v.over_pi is not None and v.over_pi.equals(root)), None)

    def is_real(self) -> bool:
        return self.below.is_real() and self.algebraic(self.step.root).is_real()


class PiPoint(Vertex):
    """A transcendental singular point. Its ``value`` is a ball if it has no short formula, yet it is known exactly."""

    def __init__(self, root: Constant, embedding: PiEmbedding) -> None:
        super().__init__(embedding.number(root))
        self.is_ball, self.over_pi = False, embedding.algebraic(root)

    def ball(self, bits: int) -> Constant:
        """Return an enclosure with about this precision."""
        assert self.over_pi is not None
        return self.over_pi.ball(bits)

    def public(self, bits: int) -> Constant:
        """Return the formula, or else a ball with these bits."""
        return self.value if self.value.parent() is SR else self.ball(bits)


def singular_vertex(root: Constant, embedding: PiEmbedding) -> Vertex:
    """Return the vertex of an element of a field with pi."""
    number = embedding.algebraic(root)
    if number.minimal.degree(P):
        return PiPoint(root, embedding)
    candidates = polynomials(QQ)(number.minimal.univariate_polynomial().list()).roots(QQbar, multiplicities=False)
    return algebraic_vertex(next(z for z in candidates if algebraic(z).equals(number)))


@dataclass(frozen=True)
class PiNumbers(Numbers):
    """The integer combinations of some ``monomials`` of a field with pi."""

    embedding: PiEmbedding
    monomials: tuple[Monomial, ...] = ()
    is_ring = False

    @cached_property
    def degree(self) -> int:
        """The length of a vector; it is never 1, which stands for the rational numbers."""
        return max(2, len(self.monomials))

    def spanning(self, values: list[Constant]) -> "PiNumbers":
        """Return the numbers in which the ``values`` have :meth:`vectors`."""
        found = sorted({key for row in self.embedding.monomials(values) for key in row} | {(0, 0, 0), (0, 1, 0)})
        return replace(self, monomials=tuple(found))

    def rows(self, values: list[Constant]) -> list[list[Constant]]:
        """Return the rational vectors of one common multiple of the ``values``."""
        return [[row.get(key, QQ.zero()) for key in self.monomials] for row in self.embedding.monomials(values)]

    def basis(self, bits: int) -> list[Constant]:
        """Return enclosures of each monomial, and of its product with ``i``."""
        field, products = balls(bits), self.embedding.root_products(bits)
        values = [products[i] * field.pi() ** j * field(self.embedding.value) ** k for i, j, k in self.monomials]
        return [z * unit for z in values for unit in (field.one(), field.gen(0))]

    def embed(self, bits: int) -> Any:
        """Return the function that encloses an element of the field."""
        return partial(self.embedding.ball, bits=bits)


def numbers_of(embedding: Embedding) -> Numbers:
    """Return the field of an embedding as integer vectors."""
    return PiNumbers(embedding) if isinstance(embedding, PiEmbedding) else Numbers(embedding)


def compare_slots(a: Slot, b: Slot) -> int:
    """Compare two solutions of a local basis, in the order of :func:`local_basis` for the value of pi."""
    e, f = (slot.embedding.algebraic(slot.exponent) for slot in (a, b))
    return (
        e.real().compare(f.real())
        or b.logarithm - a.logarithm
        or (f * f.conjugate()).compare(e * e.conjugate())
        or e.imag().compare(f.imag())
    )
