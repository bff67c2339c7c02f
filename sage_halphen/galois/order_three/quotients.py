"""
Operators of order 3 as pullbacks, by the differential invariants of their plane curves.

The solutions trace a plane curve. Unless it is a conic, its two differential invariants ``J`` and
``K`` generate the functions on its quotient by all its projective symmetries. A generator of that
field is the map to an operator of the same curve.
"""

from collections.abc import Iterator
from itertools import combinations, count

from sage.all import QQ, Infinity

from ...operators.core import Operator
from ...support.checks import exact_quotient
from ...support.fields import as_rational, factor
from ...support.polynomials import derivative, echelon_basis
from ...support.types import Constant, Polynomial, RationalFunction
from .semi_invariants import TernaryForm

#: The upper and the lower parameters of a 3F2.
Parameters = tuple[list[Constant], list[Constant]]


def _left_component(f: RationalFunction, F: RationalFunction) -> RationalFunction | None:
    """Return ``g`` with ``f = g(F)``, if there is one. ``F`` has a pole at infinity."""
    A, B = F.numerator(), F.denominator()
    n, rest = divmod(max(f.numerator().degree(), f.denominator().degree()), A.degree())
    if rest:
        return None
    parts = []
    for p in (f.numerator(), f.denominator()):
        digits, term = [], A**n
        for i in range(n + 1):
            term = exact_quotient(term, A) * B if i else term
            digits.append(p[term.degree()] / term.leading_coefficient())
            p -= digits[-1] * term
        if p:
            return None
        parts.append(A.parent()(digits[::-1]))
    return parts[0] / parts[1]


def quotient_by_fibres(
    normal: TernaryForm, first: Polynomial, second: Polynomial
) -> tuple[Operator, RationalFunction] | None:
    """Return a normal form and the map, with these two fibres, by which it is pulled back; if there is one."""
    if first.degree() != second.degree() or first.gcd(second).degree() > 0:
        return None
    low, high = echelon_basis([first, second])
    F = high / low
    slope = derivative(F)
    bend = derivative(slope) / slope
    theta = _left_component(normal.theta / slope**3, F)
    P = _left_component((normal.P - 2 * derivative(bend) + bend**2) / slope**2, F)
    if theta is None or P is None:
        return None
    return Operator(normal.L.field, [theta + derivative(P) / 2, P, 0, 1]), F


def _fibre(f: RationalFunction, a: Constant) -> Polynomial:
    top, bottom = f.numerator(), f.denominator()
    return top * bottom(a) - bottom * top(a)


def by_all_symmetries(normal: TernaryForm) -> tuple[Operator, RationalFunction]:
    """Return the normal form on the quotient of the curve by all its symmetries, and the map to that line."""
    w = derivative(normal.theta) / normal.theta
    U = 6 * derivative(w) - w**2 - 9 * normal.P
    J, K = U**3 / normal.theta**2, (3 * derivative(U) - 2 * w * U) / normal.theta
    # All but finitely many fibres of the map are the common part of those of J and K.
    fibres = (_fibre(J, QQ(a)).gcd(_fibre(K, QQ(a))) for a in count(2))
    return next(found for pair in zip(fibres, fibres, strict=False) if (found := quotient_by_fibres(normal, *pair)))


def right_components(F: RationalFunction, degree: int) -> Iterator[tuple[Polynomial, Polynomial]]:
    """Yield pairs of polynomials, among which are two fibres of each right component of ``F`` of this degree."""
    x, size = F.numerator().parent().gen(), F.numerator().degree()
    fibres = ((a, _fibre(F, QQ(a))) for a in count(2))
    regular = ((a, p) for a, p in fibres if p.degree() == size and p.gcd(p.derivative()).degree() == 0)
    a, first = next(regular)
    b, second = next((b, p) for b, p in regular if first(b))

    def parts(point: int, p: Polynomial) -> list[Polynomial]:
        factors = [q for q, _ in factor(exact_quotient(p, x - point))]
        subsets = (s for n in range(degree) for s in combinations(factors, n))
        return [(x - point) * x.parent().prod(s) for s in subsets if sum(q.degree() for q in s) == degree - 1]

    return ((p, q) for p in parts(a, first) for q in parts(b, second))


def hypergeometric_parameters(L: Operator) -> Parameters | None:
    """Return the parameters of ``L`` if it is the operator of a 3F2 with rational exponents."""
    x, p = L.ring.gen(), L.polynomials
    if p[3] != x**2 * (x - 1) or p[2][0] or p[2].degree() > 2 or p[1].degree() > 1 or p[0].degree() > 0:
        return None
    # Their roots are the exponents a at infinity, and the b for the exponents 1 - b at 0.
    upper = x * (x + 1) * (x + 2) - p[2][2] * x * (x + 1) + p[1][1] * x - p[0][0]
    lower = x * (x + 1) + p[2][1] * x - p[1][0]
    roots = [[as_rational(-q[0]) for q, m in factor(f) if q.degree() == 1 for _ in range(m)] for f in (upper, lower)]
    a, b = (sorted(r for r in row if r is not None) for row in roots)
    return (a, b) if (len(a), len(b)) == (3, 2) else None


def usual_form(source: Operator, max_degree: int) -> tuple[Operator, RationalFunction]:
    """
    Return the usual form of an operator with a finite group, and the Möbius map to its line.

    Its least exponent is 0 at each finite point. If it is hypergeometric up to such a change, it has
    the reflection at 1, and of the other two points the one of higher order at infinity.
    """
    normal, t = TernaryForm(source, max_degree), source.functions.gen()
    points = [s for s in normal.singularities if s.exponents and [e - s.least for e in s.exponents] != [0, 1, 2]]
    if len(points) == 3 and all(s.place.degree == 1 for s in points):
        points.sort(key=lambda s: (s.order, [e - s.least for e in s.exponents or ()]))
        for one in points:
            zero, pole = (s for s in points if s is not one)
            top, bottom = (t**0 if s.place.polynomial is None else t - s.place.root for s in (zero, pole))
            M = top / bottom
            M /= M(one.place.root) if one.place.root is not Infinity else 1
            (b, a), (d, c) = (p.padded_list(2) for p in (M.numerator(), M.denominator()))
            moved = TernaryForm(source.change_variable((d * t - b) / (a - c * t)), max_degree)
            for candidate in _shifts_at_one(moved):
                if hypergeometric_parameters(candidate):
                    return candidate, M
    return normal.reduced, t


def _shifts_at_one(normal: TernaryForm) -> Iterator[Operator]:
    """Yield the shifts of the reduced operator that have the exponents 0 and 1 at the point 1."""
    t = normal.L.ring.gen()
    for s in normal.singularities:
        if s.place.polynomial == t - 1 and s.exponents:
            yield from (normal.reduced.shift((e - s.least) / (t - 1)) for e in s.exponents if e + 1 in s.exponents)
