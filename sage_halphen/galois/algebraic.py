"""Whether all solutions of an equation are algebraic, that is, whether its Galois group is finite."""

from collections.abc import Iterator
from itertools import islice, product
from typing import Any

from sage.all import Infinity

from ..analytic.infinite import is_proved_infinite
from ..analytic.monodromy import monodromy
from ..local.finite_order import rational_places
from ..operators.core import Operator
from ..operators.reading import read_operator
from ..support.checks import confirm
from ..support.errors import UndecidedError, integer_argument
from ..support.fields import is_numeric, is_parameter_field, polynomials, relative_degree, sample_points
from ..support.types import OperatorSpec, Polynomial
from .exponential import exponential_families
from .group import GaloisGroup, case_of
from .interlacing import is_finite_by_exponents, without_power_map
from .polynomial import MAX_DEGREE, check_degree, rational_basis
from .small_primes import may_be_finite, may_be_infinite

# An equation with constant coefficients on an elliptic curve is a pullback by squares for ever.
_DESCENTS = 4


def _decide(L: Operator, max_degree: int, descents: int = _DESCENTS) -> bool | None:
    """Return whether the group is finite, if exact methods tell."""
    places = rational_places(L)
    if places is None or L.order <= 1:
        return places is not None
    if L.order <= 3:
        return GaloisGroup(L, case_of(L, max_degree), ()).order() is not Infinity
    for place in sorted(places, key=lambda place: place.reach):
        check_degree(place.reach, max_degree)
        if place.has_logarithm(L):
            return False
    # From here on the Wronskian and all exponential solutions are algebraic, and so are the shifts by them.
    verdict = is_finite_by_exponents(places)
    if verdict is not None:
        return verdict
    source = without_power_map(L) if descents else None
    verdict = None if source is None else _decide(source, max_degree, descents - 1)
    # A solution may be exponential here and not for the source.
    return _decide_by_factors(L, max_degree) if verdict is None else verdict


def _decide_by_factors(L: Operator, max_degree: int) -> bool | None:
    """Use that under a finite group each invariant line has an invariant complement, and conversely."""
    families = exponential_families(L, max_degree)
    if not families:
        return False if exponential_families(L.adjoint(), max_degree) else None
    degrees = [relative_degree(family.field, L.field) for family in families]
    if sum(len(family.polynomials) * d for family, d in zip(families, degrees, strict=True)) == L.order:
        return True
    family = families[degrees.index(min(degrees))]
    shifted = L.over(family.field).shift(family.riccati_solutions()[0])
    # ``shifted`` is ``quotient * D``. A complement of the constants is a first integral that does not kill them.
    quotient = Operator(family.field, shifted.coefficients[1:])
    if not any(map(quotient.adjoint(), rational_basis(shifted.adjoint(), max_degree))):
        return False
    return _decide(quotient, max_degree)


def _specialisations(L: Operator) -> Iterator[list[Polynomial]]:
    """Yield the coefficients for various values of the parameters. Algebraic solutions would stay algebraic."""
    ring = polynomials(L.field.base_ring().fraction_field())
    for point in sample_points(L.field.ngens(), 20):
        if all(c.denominator()(*point) for p in L.polynomials for c in p):
            yield [ring([c.numerator()(*point) / c.denominator()(*point) for c in p]) for p in L.polynomials]


def _has_infinite_monodromy(L: Operator, digits: int) -> bool:
    """Return ``True`` only with a proof. Which embedding the constants get does not matter."""
    if not is_numeric(L.field) and not is_parameter_field(L.field):
        return False
    # The group may be finite at special values, so more digits also buy more values.
    samples = [L.polynomials] if is_numeric(L.field) else islice(_specialisations(L), 1 + digits // 100)
    attempts = product(sorted({min(digits, 30), digits}), samples)
    return any(is_proved_infinite(monodromy(coefficients, digits=d).matrices()) for d, coefficients in attempts)


def is_algebraic(L: OperatorSpec, *, max_degree: Any = MAX_DEGREE, max_working_digits: Any = 200) -> bool:
    r"""
    Return whether all solutions of ``L`` are algebraic functions.

    Both answers are proved. One is always found in orders up to 3, and for a hypergeometric operator
    of any order. Otherwise local data, exponential solutions and certified monodromy are tried, and
    :class:`UndecidedError` is raised if they fail. With parameters the answer is the generic one.

    INPUT:

    - ``L`` -- an operator of any order, in any form that :func:`differential_operator` takes
    - ``max_degree`` -- as in :func:`galois_group`
    - ``max_working_digits`` -- (default: 200) the most digits of the monodromy that are used to prove it infinite

    EXAMPLES::

        sage: from sage_halphen import equations, is_algebraic
        sage: is_algebraic("(144x^3+396x^2-9x) y'' + (336x^2+726x-12) y' + (28x+44) y = 0")
        True
        sage: is_algebraic("x y'' + y' = 0")
        False
        sage: is_algebraic(equations.hypergeometric([1/5, 2/5, 3/5, 4/5], [1/4, 1/2, 3/4]))
        True
        sage: is_algebraic(equations.hypergeometric([1/7, 2/7, 3/7, 4/7], [1/4, 1/2, 3/4]))
        False
    """
    operator, _ = read_operator(L)
    max_degree = integer_argument(max_degree, "max_degree", 0)
    digits = integer_argument(max_working_digits, "max_working_digits", 1)
    verdict = _decide(operator, max_degree)
    if verdict is None and not _has_infinite_monodromy(operator, digits):
        raise UndecidedError(
            f"neither local data nor {digits} digits of the monodromy decide this equation of order {operator.order}; "
            "finite_monodromy may recognise a finite group, or else raise max_working_digits"
        )
    # Up to order 3 the group has been checked.
    if operator.order > 3 and verdict:
        confirm(may_be_finite(operator), "all solutions are algebraic")
    elif operator.order > 3:
        confirm(rational_places(operator) is None or may_be_infinite(operator), "some solution is transcendental")
    return bool(verdict)
