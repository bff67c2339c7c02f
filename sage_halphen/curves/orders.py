"""The order of a divisor, and Manin's values, as users call them."""

from typing import Any

from sage.all import ZZ, Infinity

from ..support.checks import confirm
from ..support.errors import UndecidedError, integer_argument
from ..support.types import Cardinal, Expression
from .cohomology import Cohomology
from .connection import Connection
from .differentials import standard_basis
from .divisors import Divisor
from .manin import ManinMap
from .points import DivisorSpec, read_divisor
from .publishing import Publisher
from .reading import CurveSpec, Reading, parameter_index
from .torsion import MAX_ORDER, has_the_norm, torsion

# With a parameter, Manin's map is tried when the order modulo a prime is past this.
_CHEAP_ORDER = 10**4


def _manin_proves_infinite(reading: Reading, divisor: Divisor) -> bool:
    cohomology = Cohomology(reading.base_model.curve)
    maps = (ManinMap(reading, Connection(cohomology, index), divisor) for index in range(len(reading.parameters)))
    return any(manin(form) for manin in maps for form in cohomology.first_kind())


def divisor_order(
    curve: CurveSpec, divisor: DivisorSpec, *, x: Any = None, y: Any = None, max_order: int = MAX_ORDER
) -> Cardinal:
    r"""
    Return the least `n` for which `n` times a divisor is that of a function, or ``Infinity``.

    A finite order is proved by constructing the function. Infinite order is proved by reduction modulo good primes,
    after a good specialisation of any parameters, or by Manin's map. With parameters the order is the generic one.

    INPUT:

    - ``curve`` -- an absolutely irreducible plane curve, which may be singular
    - ``divisor`` -- a list of ``(multiplicity, point)`` of degree zero, where a point is ``(x, y)``, ``"infinity"``,
      or ``"infinity+"`` or ``"infinity-"``, at which `y/x^{g+1}` tends to plus or minus the root of the leading
      coefficient; Sage's points, places and divisors work too
    - ``x``, ``y`` -- (optional) other names for the coordinates
    - ``max_order`` -- how far the order modulo a small prime is sought, if the curve has degree above 2 in `y`

    EXAMPLES::

        sage: from sage_halphen import divisor_order
        sage: divisor_order("y^2 = x^4 + 10 x^2 - 96 x - 71", [(1, "infinity+"), (-1, "infinity-")])
        8
        sage: divisor_order("x^4 + y^4 = 1", [(1, (1, 0)), (-1, (0, 1))])
        4
        sage: divisor_order("y^2 = x(x - 1)(x - t)", [(1, (2, "sqrt(4 - 2t)")), (-1, "infinity")])
        +Infinity
        sage: E = EllipticCurve([0, -1, 1, 0, 0])
        sage: divisor_order(E, E(0, 0))
        5
        sage: divisor_order("y^2 = x^3 + 1", [(1, (1, 1)), (-1, "infinity")])
        Traceback (most recent call last):
        ...
        ValueError: the point (1, 1) is not on the curve
    """
    max_order = integer_argument(max_order, "max_order", 1)
    reading, points, _ = read_divisor(curve, divisor, x, y)
    try:
        found = torsion(
            points, min(max_order, _CHEAP_ORDER) if reading.parameters else max_order, reading.base_model.curve
        )
    except UndecidedError:
        if not reading.parameters:
            raise
        is_rational = reading.base_model.curve.field is reading.base.field
        found = None if is_rational and _manin_proves_infinite(reading, points) else torsion(points, max_order)
    if found is None:
        return Infinity
    confirm(has_the_norm(found[1], found[0] * points, reading.base_model.curve), "a function has that divisor")
    return ZZ(found[0])


def manin_map(
    curve: CurveSpec, divisor: DivisorSpec, *, x: Any = None, y: Any = None, parameter: Any = None
) -> list[Expression]:
    r"""
    Return Manin's values of a divisor on a family of curves, one for each form of ``differentials(curve)``.

    The value for `w` is `L \int w`, where the path of integration has the divisor as its boundary and `L` is
    ``picard_fuchs(curve, w).operator()``. It is additive, and zero for a divisor of finite order. The converse fails
    only on a constant part of the Jacobian. The arguments are as for :func:`divisor_order` and :func:`picard_fuchs`.
    The values are the generic ones.

    EXAMPLES:

    On Legendre's family `L = 4t(t-1) D^2 + 4(2t-1) D + 1`, and a point `(X, Y)` with constant `X` has the
    value `-2Y/(X-t)^2`::

        sage: from sage_halphen import manin_map
        sage: manin_map("y^2 = x(x - 1)(x - t)", [(1, (2, "sqrt(4 - 2t)")), (-1, "infinity")])
        [-2*sqrt(-2*t + 4)/(t^2 - 4*t + 4)]
        sage: manin_map("y^2 = x(x - 1)(x - t)", [(1, ("t", 0)), (-1, "infinity")])
        [0]
    """
    reading, points, embedding = read_divisor(curve, divisor, x, y)
    publisher, cohomology = Publisher(reading), Cohomology(reading.base_model.curve)
    manin = ManinMap(reading, Connection(cohomology, parameter_index(reading, parameter)), points)
    return [embedding.symbolic(manin(form)) for form in standard_basis(publisher, cohomology.first_kind())[0]]
