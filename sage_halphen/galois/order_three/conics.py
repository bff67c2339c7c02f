"""
An operator with a semi-invariant conic as a gauge transform of a symmetric square.

The conic is a quadratic form on the combinations ``w`` of ``y`` and its derivatives, and a ``w`` on
which it vanishes is the square of a solution of order 2. To find one, the determinant of the form is
made constant and the degrees of its entries are lowered. Further steps then choose a ``w`` whose
equation has few singular points, so that a classical equation can be recognised.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

from sage.all import identity_matrix, matrix, vector

from ...local.places import Place
from ...operators.core import Operator
from ...support.checks import confirm, exact_quotient
from ...support.fields import adjoin_root, extend_constants, factor, polynomials, relative_degree, square_root
from ...support.polynomials import common_denominator, degree, derivative, logarithmic_derivative
from ...support.types import Field, Polynomial, RationalFunction
from .classification import Ternary, square_root_operator
from .modules import annihilator, iterates

Matrix = Any


@dataclass
class SquareGauge:
    """The solutions are ``sum(weights[i] w^(i))``: ``w`` is ``exp(int u)`` times two solutions of ``root``."""

    #: It is in normal form.
    root: Operator
    u: RationalFunction
    weights: list[RationalFunction]


@dataclass
class _Lattice:
    """A basis over the polynomials, with the matrices of the form and of the derivation in it."""

    field: Field
    #: The rows are the basis, in terms of ``y``, ``delta(y)`` and ``delta^2(y)``.
    basis: Matrix
    gram: Matrix
    connection: Matrix
    #: The degree that ``delta`` adds at infinity.
    growth: int

    def over(self, field: Field) -> "_Lattice":
        functions = polynomials(field).fraction_field()
        parts = (self.basis, self.gram, self.connection)
        basis, gram, connection = (m.apply_map(lambda f: extend_constants(f, field), functions) for m in parts)
        return _Lattice(field, basis, gram, connection, self.growth)

    def change(self, rows: Any, divisor: Polynomial = 1) -> None:
        """Take these combinations as the basis, and divide the form."""
        T = matrix(self.gram.base_ring(), rows)
        inverse = T.adjugate() / T.determinant()
        self.basis, self.gram = T * self.basis, T * self.gram * T.transpose() / divisor
        self.connection = (T.apply_map(derivative) + T * self.connection) * inverse

    def shrink(self, vectors: list[Any], q: Polynomial, divisor: Polynomial) -> None:
        """Pass to the span of some vectors and the multiples of ``q``, in a reduced basis, which stays small."""
        basis = self.basis.change_ring(q.parent())
        rows = [*(q * basis), *(vector(q.parent(), [c % q for c in v]) * basis for v in vectors)]
        reduced = matrix(rows).popov_form(shifts=[j * self.growth for j in range(3)], include_zero_vectors=False)
        determinant = basis.determinant()
        self.change((reduced * basis.adjugate()).apply_map(lambda p: exact_quotient(p, determinant)), divisor)
        # The form matters only up to a factor, so the basis may lose its content.
        content = reduce(lambda f, g: f.gcd(g), reduced.list())
        self.basis, self.connection = self.basis / content, self.connection - logarithmic_derivative(content)

    @property
    def entries(self) -> Matrix:
        """The matrix of the form, as polynomials."""
        return self.gram.change_ring(polynomials(self.field))


def _lower_valuation(lattice: _Lattice, q: Polynomial) -> Field | None:
    """Lower the power of ``q`` in the determinant, or return an extension of the constants that this needs."""
    G, units = lattice.entries, identity_matrix(q.parent(), 3)
    adjugate = G.adjugate()
    i = next((i for i in range(3) if adjugate[i, i] % q), None)
    if i is None:  # the rank modulo q is at most 1
        i = next((i for i in range(3) if G[i, i] % q), None)
        lattice.shrink(units if i is None else [G[i, i] * units[j] - G[i, j] * units[i] for j in range(3)], q, q)
        return None
    if not G.determinant() % q**2:
        lattice.shrink([adjugate[i]], q, q**2)
        return None
    j, k = sorted(set(range(3)) - {i}, key=lambda j: not G[j, j] % q, reverse=True)
    isotropic = units[j]
    if G[j, j] % q:
        place = Place(lattice.field, q)
        equation = polynomials(place.field)([place.value(c) for c in (G[j, j], 2 * G[j, k], G[k, k])])
        root = adjoin_root(factor(equation)[0][0])
        if root.parent() is not place.field:
            return root.parent()
        isotropic += place.lift(root) * units[k]
    lattice.shrink([adjugate[i], isotropic], q, q)
    return None


def _minimised(lattice: _Lattice, room: int) -> _Lattice | None:
    """Return a lattice on which a multiple of the form has a constant determinant, over a field of degree <= room."""
    for q, _ in factor(lattice.entries.determinant()):
        while not lattice.entries.determinant() % q:
            if (field := _lower_valuation(lattice, q)) is not None:
                room //= relative_degree(field, lattice.field)
                return _minimised(lattice.over(field), room) if room else None
    return lattice


def _lower_degrees(lattice: _Lattice) -> None:
    """Make the first vector isotropic, or else the form constant, by Hermite's reduction, which drops remainders."""
    while (G := lattice.entries)[0, 0]:
        a, b, c = (G[0, 0] * G[i, j] - G[0, i] * G[0, j] for i, j in ((1, 1), (1, 2), (2, 2)))
        if G[0, 1] // G[0, 0] or G[0, 2] // G[0, 0]:
            lattice.change([[1, 0, 0], [-(G[0, 1] // G[0, 0]), 1, 0], [-(G[0, 2] // G[0, 0]), 0, 1]])
        elif G[1, 1].degree() < G[0, 0].degree():
            lattice.change([[0, 1, 0], [1, 0, 0], [0, 0, 1]])
        elif b // a:
            lattice.change([[1, 0, 0], [0, 1, 0], [0, -(b // a), 1]])
        elif c.degree() < a.degree():
            lattice.change([[1, 0, 0], [0, 0, 1], [0, 1, 0]])
        else:
            return


def _make_hyperbolic(lattice: _Lattice) -> None:
    """Complete an isotropic first vector to a basis ``e, h, f`` in which only ``e.f = 1`` and ``h.h`` are not 0."""
    G = lattice.entries
    unit, s, t = G[0, 1].xgcd(G[0, 2])
    lattice.change([[1, 0, 0], [0, G[0, 2], -G[0, 1]], [0, s / unit, t / unit]])
    G = lattice.entries
    lattice.change([[1, 0, 0], [-G[1, 2], 1, 0], [-G[2, 2] / 2, 0, 1]])


def _lower_connection(lattice: _Lattice) -> None:
    """Lower the degree of the component of ``e'`` along ``h``, whose zeros are the apparent singularities of ``e``."""
    while True:
        A, square = lattice.connection, lattice.gram[1, 1]
        ratio = (A[1, 1] - A[0, 0]) / (square * A[0, 1])
        p = ratio.numerator() // ratio.denominator()  # the polynomial part
        lattice.change([[-square * p**2 / 2, p, 1], [-square * p, 1, 0], [1, 0, 0]])
        if degree(lattice.connection[0, 1]) >= degree(A[0, 1]):
            return


def _eigenlines(lattice: _Lattice) -> Iterator[Matrix]:
    """Yield the isotropic lines that the leading term of the derivation keeps, at rational poles and at infinity."""
    A = lattice.connection - lattice.connection.trace() / 3
    bottom = common_denominator(A.list())
    top = (A * bottom).change_ring(polynomials(lattice.field))
    height = max(p.degree() for p in top.list())
    leading = [top.apply_map(lambda p, q=q: p(-q[0]), lattice.field) for q, _ in factor(bottom) if q.degree() == 1]
    for B in [*leading, top.apply_map(lambda p: p[height], lattice.field)]:
        root = square_root((B * B).trace() / 2)
        for value in dict.fromkeys((root, -root)):
            yield (B.change_ring(root.parent()) - value).left_kernel_matrix()[0]


def _gauge(lattice: _Lattice, line: Matrix) -> SquareGauge:
    lattice = lattice.over(line.base_ring())
    functions = lattice.gram.base_ring()

    def derive(v: list[RationalFunction]) -> list[RationalFunction]:
        return list(vector(functions, map(derivative, v)) + vector(functions, v) * lattice.connection)

    start = [functions(c) for c in line]
    square = annihilator(lattice.field, start, derive)
    assert square is not None
    normal = square.normal_form()
    confirm(2 * normal[0] == derivative(normal[1]), "a point of the conic solves a symmetric square")
    jets = matrix(functions, iterates(start, derive, 3)) * lattice.basis
    weights = jets.adjugate()[0] / jets.determinant()
    root = Operator(lattice.field, [normal[1] / 4, 0, 1])
    return SquareGauge(root, -square[2] / (3 * square[3]), list(weights))


def conic_matrix(case: Ternary) -> Matrix:
    """Return the matrix of a multiple of the conic on ``y``, ``delta(y)`` and ``delta^2(y)``."""
    assert case.conic is not None
    section = case.normal.semi_invariants(2, case.conic)[0].section
    return matrix(case.normal.L.functions, 3, lambda i, j: section[tuple((i == k) + (j == k) for k in range(3))])


def _first_lattice(case: Ternary) -> _Lattice:
    """Return the lattice of ``y``, ``delta(y)`` and ``delta^2(y)``."""
    normal, functions = case.normal, case.normal.L.functions
    companion = matrix(functions, [[0, 1, 0], [0, 0, 1], [-b for b in normal.delta_form]])
    connection = companion / normal.S + (normal.shift + normal.radical_derivative(normal.offsets))
    growth = max([normal.S.degree() - 1, *(b.degree() // (3 - i) for i, b in enumerate(normal.delta_form))])
    return _Lattice(normal.L.field, identity_matrix(functions, 3), conic_matrix(case), connection, growth)


def square_gauge(case: Ternary, room: int) -> SquareGauge | None:
    """
    Return the solutions of an irreducible operator with a conic in terms of an operator of order 2.

    It is ``None`` if the singular points ask for an extension of the constants of degree above ``room``.
    They ask for none if the operator is a gauge transform of a symmetric square over its own constants.
    """
    normal, base = case.normal, case.normal.L.field
    if not normal.theta:
        return SquareGauge(square_root_operator(normal), normal.shift, [normal.L.functions.one()])
    if (lattice := _minimised(_first_lattice(case), room)) is None:
        return None
    _lower_degrees(lattice)
    if lattice.gram[0, 0]:
        line = min(_eigenlines(lattice), key=lambda v: relative_degree(v.base_ring(), base))
        lattice = lattice.over(line.base_ring())
        lattice.change([line, *(row for i, row in enumerate(identity_matrix(3)) if i != line.support()[0])])
    _make_hyperbolic(lattice)
    _lower_connection(lattice)
    lines = [vector(lattice.field, v) for v in ([0, 0, 1], [1, 0, 0])] + list(_eigenlines(lattice))

    def cost(found: SquareGauge) -> tuple[int, int]:
        r = found.root.normal_form()[0]
        poles = exact_quotient(r.denominator(), r.denominator().gcd(r.denominator().derivative()))
        return poles.degree() + (degree(r) > -4), relative_degree(found.root.field, base)

    return min((_gauge(lattice, line) for line in lines), key=cost)
