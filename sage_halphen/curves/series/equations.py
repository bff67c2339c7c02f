"""An algebraic equation, as the list of its coefficients in ``k[x]``, and the differential equation of its roots."""

from sage.all import QQ, ZZ, PolynomialRing, lcm

from ...support.checks import exact_quotient
from ...support.fields import from_terms, is_parameter_field, polynomials, terms_of
from ...support.types import Field, Polynomial
from ..cyclic import Relation, cleared, primitive_row
from ..lattices import Vector, solve, subtract


def _flat(equation: Vector) -> Vector:
    """Return a constant multiple without fractions, in a ring whose last variable is ``x``. It has a fast gcd."""
    field = equation[0].base_ring()
    if field is QQ:
        scale = lcm([p.denominator() for p in equation])
        return [(p * scale).change_ring(ZZ) for p in equation]
    if not is_parameter_field(field):
        return equation
    ring = PolynomialRing(field.base_ring(), field.ngens() + 1, "p")
    scale = lcm([c.denominator() for p in equation for c in p])
    return [ring({(*e, i): d for i, c in enumerate(p) for e, d in terms_of(cleared(c, scale))}) for p in equation]


def _over(field: Field, p: Polynomial) -> Polynomial:
    """Return a polynomial like those of :func:`_flat` as one over the field."""
    if not is_parameter_field(field):
        return polynomials(field)(p)
    rows: dict[int, list] = {}
    for (*e, i), c in terms_of(p):
        rows.setdefault(i, []).append((tuple(e), c))
    return polynomials(field)({i: field(from_terms(field.ring(), row)) for i, row in rows.items()})


def squarefree(equation: Vector) -> Vector:
    """Return the equation with each of its roots once, and with coprime coefficients."""
    flat = primitive_row(_flat(equation))
    below = flat[0].parent()
    ring = PolynomialRing(below.base_ring(), below.ngens() + 1, "p")
    P = ring({(*e, j): c for j, p in enumerate(flat) for e, c in terms_of(p)})
    terms = terms_of(exact_quotient(P, P.gcd(P.derivative(ring.gens()[-1]))))
    rows = ([(e[:-1], c) for e, c in terms if e[-1] == j] for j in range(max(e[-1] for e, _ in terms) + 1))
    return [_over(equation[0].base_ring(), from_terms(below, row)) for row in rows]


def least_operator(equation: Vector) -> Vector:
    """
    Return the coefficients of the least operator that kills each root of a :func:`squarefree` equation.

    It is the first relation among the derivatives of ``y`` modulo the equation. The basis is the powers of the
    product ``z`` of ``y`` and the leading coefficient, whose equation is monic.
    """
    *lower, lead = _flat(equation)
    ring, degree = lead.parent(), len(lower)
    monic = [p * lead ** (degree - 1 - j) for j, p in enumerate(lower)]

    def multiples(a: Vector) -> list[Vector]:
        """Return the products of ``a`` with the basis."""
        rows = [a]
        while len(rows) < degree:
            rows.append(subtract([ring.zero(), *rows[-1][:-1]], rows[-1][-1], monic))
        return rows

    by_z = [j * p for j, p in enumerate([*monic, ring.one()])][1:]
    (slope,), scale = solve(multiples(by_z), [[-p.derivative(ring.gens()[-1]) for p in monic]])
    *slope, scale = primitive_row([*slope, scale])
    rows = [[ring.zero()] * degree] + [[(j + 1) * p for p in row] for j, row in enumerate(multiples(slope)[:-1])]
    z = [ring(int(j == 1)) for j in range(degree)] if degree > 1 else [-monic[0]]
    return [_over(equation[0].base_ring(), p) for p in Relation(z, lead, rows, scale, ring.ngens() - 1).coefficients]
