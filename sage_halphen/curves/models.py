"""Curves with named functions that generate them: plane curves, and towers of radicals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

from sage.all import matrix

from ..support.checks import exact_quotient
from ..support.fields import adjoin_root, factor
from ..support.polynomials import linear_relations
from ..support.types import Constant, Field, Polynomial
from .curve import Curve
from .functions import Function
from .lattices import Matrix, Vector, content, divided, solve, subtract, times
from .normalisation import Inclusion, normalise, normalise_radical

Exponents = tuple[int, ...]


@dataclass
class Model:
    """A smooth curve, functions on it, and the monomials in those that form a basis over ``k(x)``."""

    curve: Curve
    generators: list[Function]
    monomials: list[Exponents]

    @classmethod
    def line(cls, curve: Curve) -> "Model":
        """Return the line, with no generator."""
        return cls(curve, [], [()])

    def over(self, field: Field) -> "Model":
        """Return this model over an extension of its constants."""
        curve = self.curve.over(field)
        return self if curve is self.curve else Model(curve, [f.on(curve) for f in self.generators], self.monomials)

    def monomial(self, exponents: Exponents) -> Function:
        """Return a product of powers of the generators."""
        total = Function.of_x(self.curve, 1)
        for f, e in zip(self.generators, exponents, strict=False):
            total = total * f**e if e else total
        return total

    @cached_property
    def basis_in_monomials(self) -> tuple[Matrix, Polynomial]:
        """The coefficients of the monomials in each function of the basis, and their denominator."""
        values = [self.monomial(exponents) for exponents in self.monomials]
        rows, determinant = solve([f.vector for f in values], self.curve.basis)
        return [[p * f.denominator for p, f in zip(row, values, strict=True)] for row in rows], determinant

    def express(self, f: Function) -> tuple[Vector, Polynomial]:
        """Return the coefficients of the monomials in ``f``, which may have more constants, and their denominator."""
        ring, (rows, determinant) = f.curve.ring, self.basis_in_monomials
        vector = times(f.vector, [[ring(p.list()) for p in row] for row in rows])
        reduced = Function(f.curve, vector, f.denominator * ring(determinant.list()))
        return reduced.vector, reduced.denominator

    def adjoin(self, coefficients: Sequence[Function]) -> "Model":
        """
        Return the model with one more generator, a root of a squarefree polynomial with these coefficients.

        It is reducible if the polynomial is; see :meth:`components`.
        """
        m, curve = len(coefficients) - 1, self.curve
        scale = ~coefficients[-1]
        monic = [c * scale for c in coefficients[:-1]]
        centre = monic[1].scaled(-1, 2) if m == 2 else Function.of_x(curve, 0)
        if centre:
            monic = [monic[0] - centre * centre, Function.of_x(curve, 0)]
        bottom = _integral_scale([c.denominator for c in monic])
        lower = [c.scaled(-(bottom ** (m - j))).vector for j, c in enumerate(monic)]
        cover = _cover(curve, lower)
        is_radical = curve.degree == 1 and any(lower[0]) and not any(map(any, lower[1:])) and m > 1
        smooth, inclusion = normalise_radical(cover, lower[0][0]) if is_radical else normalise(cover)

        def lift(f: Function) -> Function:
            return inclusion(Function(cover, f.vector + cover.basis[0][curve.degree :], f.denominator))

        root = inclusion(Function(cover, cover.basis[curve.degree] if m > 1 else lower[0], bottom)) + lift(centre)
        monomials = [(*exponents, j) for j in range(m) for exponents in self.monomials]
        return Model(smooth, [*map(lift, self.generators), root], monomials)

    def separating_constant(self) -> tuple[Function, Polynomial]:
        """Return a function with a different constant value on each component, and its minimal polynomial."""
        curve, size = self.curve, self.curve.weights.count(0)
        places = [i for i, w in enumerate(curve.weights) if w == 0][1:]
        singles = ([int(i == j) for j in range(size - 1)] for i in range(size - 1))
        mixed = ([k**j for j in range(size - 1)] for k in count(1))
        sums = (times([*map(curve.ring, a)], [curve.basis[i] for i in places]) for a in chain(singles, mixed))

        def relations(c: Function) -> list[list[Constant]]:
            return linear_relations([curve.ring([p[0] for p in (c**k).vector]) for k in range(size + 1)])

        c = next(c for c in (Function(curve, a) for a in sums) if len(relations(c)) == 1)
        return c, curve.ring(relations(c)[0]).monic()

    def components(self, c: Function, minimal: Polynomial) -> Iterator[tuple["Model", Constant]]:
        """Yield one of each set of conjugate components, with the value there of the :meth:`separating_constant`."""
        for q, _ in factor(minimal):
            value = adjoin_root(q)
            yield self._component(c, minimal, value), value

    def _component(self, c: Function, minimal: Polynomial, value: Constant) -> "Model":
        curve = self.curve.over(value.parent())
        others = exact_quotient(curve.ring(minimal.list()), curve.ring([-value, 1]))
        idempotent = Function.of_x(curve, 0)
        for a in reversed((others / others(value)).list()):
            idempotent = idempotent * c.on(curve) + Function.of_x(curve, a)
        part, restriction = _direct_factor(curve, idempotent.vector)
        model = Model(part, [restriction(f.on(curve)) for f in self.generators], [])
        vectors = [model.monomial(exponents).vector for exponents in self.monomials]
        model.monomials = [self.monomials[i] for i in matrix(curve.ring.fraction_field(), vectors).pivot_rows()]
        return model


def _integral_scale(denominators: list[Polynomial]) -> Polynomial:
    """Return a small ``d`` such that the ``j``-th of the ``m`` denominators divides ``d^(m - j)``."""
    scale = denominators[0].parent().one()
    for j, bottom in enumerate(denominators):
        needed = scale.parent().prod(
            q.monic() ** -(-k // (len(denominators) - j)) for q, k in bottom.squarefree_decomposition()
        )
        scale *= exact_quotient(needed, content([scale], needed))
    return scale


def _cover(curve: Curve, lower: Matrix) -> Curve:
    """Return the curve with the basis ``w[i] y^j``, where ``y^m`` has the coefficients ``lower``."""
    m, zero = len(lower), [curve.ring.zero()] * curve.degree
    powers = [[curve.basis[0] if i == j else zero for j in range(m)] for i in range(m)]
    for _ in range(m - 1):
        *rest, top = powers[-1]
        powers.append([subtract(a, -1, curve.product(top, b)) for a, b in zip([zero, *rest], lower, strict=True)])
    table = [
        [[p for c in powers[j + k] for p in curve.product(entry, c)] for k in range(m) for entry in rows]
        for j in range(m)
        for rows in curve.table
    ]
    slope = max((-(-curve.weight(c) // (m - j)) for j, c in enumerate(lower) if any(c)), default=0)
    return Curve(table, [w + j * slope for j in range(m) for w in curve.weights])


def _direct_factor(curve: Curve, idempotent: Vector) -> tuple[Curve, Inclusion]:
    """
    Return the component of a smooth curve where an idempotent is 1, and the restriction of functions to it.

    An idempotent has weight 0, so its matrix is triangular by blocks of equal weight, with constant blocks on
    the diagonal. The rows that are independent in those blocks are a basis that is normal at infinity.
    """
    rows, weights = curve.matrix(idempotent), curve.weights
    blocks = matrix(
        curve.field,
        [[p[0] * (w == v) for p, v in zip(row, weights, strict=True)] for row, w in zip(rows, weights, strict=True)],
    )
    chosen, columns = blocks.pivot_rows(), blocks.pivots()
    projected = [[row[j] for j in columns] for row in rows]
    images, determinant = solve([projected[i] for i in chosen], projected)
    images = [divided(row, determinant) for row in images]
    part = Curve([[times(curve.table[i][j], images) for j in chosen] for i in chosen], [weights[i] for i in chosen])
    return part, lambda f: Function(part, times(f.vector, images), f.denominator)


def double_cover(f: Polynomial) -> Curve:
    """Return the smooth curve ``y^2 = f``, with the basis 1 and ``y``, for a squarefree ``f``."""
    return _cover(Curve.line(f.base_ring()), [[f], [f.parent().zero()]])


def plane_model(coefficients: Sequence[Polynomial]) -> Model:
    """Return the curve ``sum(coefficients[j] * y^j) = 0``, which must be absolutely irreducible."""
    line = Model.line(Curve.line(coefficients[0].base_ring()))
    try:
        model = line.adjoin([Function.of_x(line.curve, c) for c in coefficients])
    except ZeroDivisionError:
        raise ValueError("the curve is reducible: its equation has a repeated factor") from None
    if not content(coefficients, coefficients[-1]).is_one() or not model.curve.is_irreducible:
        raise ValueError("the curve is reducible, perhaps only over an extension of its constants; give one component")
    return model
