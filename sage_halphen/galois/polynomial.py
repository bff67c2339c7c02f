"""Polynomial and rational solutions."""

from collections.abc import Sequence
from operator import mul
from typing import Any

from ..local.places import finite_places
from ..operators.core import Operator
from ..operators.reading import read_operator
from ..operators.recurrences import theta_form
from ..support.checks import confirm
from ..support.errors import UndecidedError, integer_argument
from ..support.fields import as_integer, constants_of, factor
from ..support.modular import Reduction, holds_modulo_prime, modular_images
from ..support.polynomials import echelon_basis, linear_relations, logarithmic_derivative
from ..support.progress import progress
from ..support.types import OperatorSpec, Polynomial, RationalFunction

#: The default of ``max_degree``. It only guards against exponents so large that memory would run out.
MAX_DEGREE = 100_000


def check_degree(degree: int, max_degree: int) -> None:
    """Raise ``UndecidedError`` if a polynomial of this degree may not be sought."""
    if degree > max_degree:
        raise UndecidedError(
            f"a solution may involve a polynomial of degree {degree}; raise max_degree (now {max_degree}) to search"
        )


def integer_roots(p: Polynomial) -> list[int]:
    """Return the integer roots of ``p`` in increasing order."""
    roots = (as_integer(-q[0]) for q, _ in factor(p) if q.degree() == 1)
    return sorted(root for root in roots if root is not None)


def _solutions_of_degrees(rows: Sequence[Polynomial], degrees: Sequence[int]) -> list[Polynomial]:
    """
    Return the polynomial solutions of ``sum(rows[i] theta^i)``, whose degrees are among ``degrees``.

    Each possible leading term determines the lower ones by a recurrence. The solutions are the
    combinations of those candidates that leave no residual.
    """
    ring, top = rows[0].parent(), max(p.degree() for p in rows)
    field = ring.base_ring()
    indicial = ring([p[top] for p in rows])
    tails = [(i, p.padded_list(top + 1)[-2::-1]) for i, p in enumerate(rows) if p]
    candidates, residuals = [], []
    for degree in degrees:
        # moments[i][n] is n^i times the coefficient of x^n.
        moments = [[field.zero()] * (degree + 1) for _ in rows]
        for n in progress(range(degree, -1, -1), "polynomial solutions", degree + 1):
            if n in degrees:
                c = field(n == degree)
            else:
                known = sum(sum(map(mul, tail, moments[i][n + 1 : n + 1 + top])) for i, tail in tails)
                c = -known / indicial(field(n))
            for moment in moments:
                moment[n], c = c, c * n
        candidates.append(ring(moments[0]))
        residuals.append(ring.sum(p * ring(moment) for p, moment in zip(rows, moments, strict=True)))
    return [ring.sum(map(mul, relation, candidates)) for relation in linear_relations(residuals)]


def polynomial_solutions(L: Operator, max_degree: int) -> list[Polynomial]:
    """Return the reduced basis of the polynomial solutions of ``L``."""
    rows = theta_form(L.polynomials)[1]
    top = max(p.degree() for p in rows)
    degrees = [n for n in integer_roots(L.ring([p[top] for p in rows])) if n >= 0]
    if not degrees:
        return []
    check_degree(degrees[-1], max_degree)

    def modular(reduction: Reduction) -> list[Polynomial]:
        images = [reduction.polynomial(p) for p in rows]
        if max(p.degree() for p in images) < top:
            raise ZeroDivisionError
        return _solutions_of_degrees(images, degrees)

    # The residuals are independent if their reductions are.
    if degrees[-1] > 0 and not next(modular_images(L.field, modular)):
        return []
    return echelon_basis(_solutions_of_degrees(rows, degrees))


def solves(L: Operator, functions: Sequence[RationalFunction], u: RationalFunction) -> bool:
    """Return whether each of some functions, times ``exp(int u)``, solves ``L`` at a point modulo a prime."""

    def test(reduction: Reduction) -> bool:
        rate, values = reduction.jet(u, L.order), [reduction.polynomial(p)(reduction.point) for p in L.polynomials]
        for f in functions:
            y, total = reduction.jet(f, L.order + 1), 0
            for value in values:
                y, total = y.derivative() + rate * y, total + value * y[0]
            if total:
                return False
        return True

    return holds_modulo_prime(constants_of(u), test)


def rational_basis(L: Operator, max_degree: int) -> list[RationalFunction]:
    """Return a basis of the rational solutions of ``L``."""
    if L.order == 0:
        return []
    valuations = []
    for place in finite_places(L):
        roots = integer_roots(place.constant_indicial(L))
        if not roots:
            return []
        valuations.append((L.functions(place.polynomial), roots[0]))
    shift = L.functions.sum(v * logarithmic_derivative(q) for q, v in valuations if v)
    numerators = polynomial_solutions(L.shift(shift), max_degree)
    if not numerators:
        return []
    check_degree(sum(abs(v) * q.numerator().degree() for q, v in valuations), max_degree)
    known = L.functions.prod(q**v for q, v in valuations)
    basis = [known * p for p in numerators]
    confirm(solves(L, basis, L.functions.zero()), "the rational solutions solve the equation")
    return basis


def rational_solutions(L: OperatorSpec, *, max_degree: Any = MAX_DEGREE) -> list[RationalFunction]:
    r"""
    Return a basis of the solutions of ``L`` that are rational functions.

    INPUT:

    - ``L`` -- an operator of any order, in any form that :func:`differential_operator` takes
    - ``max_degree`` -- (default: 100000) if the exponents allow a solution of higher degree,
      :class:`UndecidedError` is raised

    OUTPUT: a list of rational functions over the constants of ``L``; with parameters, the generic answer

    EXAMPLES::

        sage: from sage_halphen import equations, rational_solutions
        sage: rational_solutions(equations.legendre(3))
        [x^3 - 3/5*x]
        sage: rational_solutions("(x^2 + 1) y'' + 4x y' + 2y = 0")
        [1/(x^2 + 1), x/(x^2 + 1)]
        sage: rational_solutions(equations.airy())
        []
    """
    operator, frame = read_operator(L)
    return [frame.function(f) for f in rational_basis(operator, integer_argument(max_degree, "max_degree", 0))]
