"""Period matrices and Riemann matrices."""

from concurrent.futures import Executor
from typing import Any

from ...analytic.vertices import balls, matrices
from ...support.checks import confirm
from ...support.errors import integer_argument
from ...support.precision import to_digits
from ...support.tasks import read_executor
from ..cohomology import Cohomology
from ..differentials import standard_basis
from ..functions import Form
from ..publishing import Publisher
from ..reading import CurveSpec, Reading
from .arb import BallMatrix, ball_matrix, rows_of
from .cycles import Cycles
from .ellipsoids import elimination
from .plane import PlaneCurve, read_numerical
from .surface import curve_of


def basis_of_forms(reading: Reading, curve: PlaneCurve) -> tuple[list[Form], list[Any]]:
    """Return the holomorphic forms that ``differentials`` lists, and that list."""
    return standard_basis(Publisher(reading), Cohomology(curve.model.curve).first_kind())


def read_forms(curve: CurveSpec, forms: Any, x: Any, y: Any) -> tuple[PlaneCurve, list[Form]]:
    """Return a user's curve and forms; by default the holomorphic ones."""
    given = [] if forms is None else list(forms) if isinstance(forms, list | tuple) else [forms]
    reading = read_numerical(curve, given, x, y)
    plane = curve_of(reading)
    if forms is None:
        return plane, basis_of_forms(reading, plane)[0]
    return plane, [reading.function(i + 1).dx() for i in range(len(given))]


def halves(periods: BallMatrix) -> tuple[BallMatrix, BallMatrix]:
    """Return the periods along the ``a`` and along the ``b`` cycles."""
    rows, g, field = rows_of(periods), periods.ncols() // 2, periods.base_ring()
    return ball_matrix(field, [row[:g] for row in rows]), ball_matrix(field, [row[g:] for row in rows])


class Periods:
    """
    The periods of some forms on a curve of positive genus, checked.

    A basis of the holomorphic forms is held to Riemann's relations. Those say little in genus 1 and nothing of other
    forms, so there ``dy`` is integrated with them, and must have no periods.
    """

    def __init__(self, curve: PlaneCurve, forms: list[Form], is_basis: bool = True) -> None:
        self._count, self._is_basis = len(forms), is_basis
        exact = [] if is_basis and curve.genus > 1 else [curve.model.generators[0].differential()]
        self._cycles = Cycles(curve, forms + exact)

    def matrix(self, bits: int, executor: Executor | None = None) -> BallMatrix:
        """Return the matrix over the balls of this precision, which is about the relative accuracy of each row."""
        rows = rows_of(self._cycles.periods(bits, executor))
        confirm(all(z.contains_zero() for row in rows[self._count :] for z in row), "an exact form has no periods")
        periods = ball_matrix(balls(bits), rows[: self._count])
        if self._is_basis:
            a, b = halves(periods)
            confirm((a * b.transpose()).overlaps(b * a.transpose()), "the periods satisfy Riemann's relations")
            confirm(_may_be_positive(periods), "the periods satisfy Riemann's inequalities")
        return periods


def _may_be_positive(periods: BallMatrix) -> bool:
    """Return whether the balls allow the Riemann matrix a positive definite imaginary part."""
    try:
        tau = normalised(periods)
    except ZeroDivisionError:
        return True
    return not any(pivot <= 0 for pivot, _ in elimination([[z.imag() for z in row] for row in rows_of(tau)]))


def normalised(periods: BallMatrix) -> BallMatrix:
    """Return the symmetric Riemann matrix; raise ``ZeroDivisionError`` if the balls are too wide."""
    a, b = halves(periods)
    tau = ~a * b
    return (tau + tau.transpose()) * ~tau.base_ring()(2)


def period_matrix(
    curve: CurveSpec,
    digits: Any = 16,
    *,
    forms: Any = None,
    x: Any = None,
    y: Any = None,
    executor: Executor | None = None,
) -> Any:
    r"""
    Return the periods of differentials on a curve along a symplectic basis of its homology.

    INPUT:

    - ``curve`` -- an absolutely irreducible plane curve over the algebraic numbers, which may be singular
    - ``digits`` -- (default: 16) each radius is at most `10^{-digits}` times the larger of 1 and the largest entry
    - ``forms`` -- (default: ``differentials(curve)``) a list of functions `g`, for forms `g\,dx` of any kind
    - ``x``, ``y`` -- (optional) other names for the coordinates
    - ``executor`` -- (optional) a ``concurrent.futures.Executor`` on which the pieces of path are integrated

    OUTPUT: a matrix of complex balls that contain the periods, with a row for each form and the columns
    `a_1, \ldots, a_g, b_1, \ldots, b_g`, where `a_i \cdot b_i = 1`

    The classes of the cycles depend only on the equation. The periods of a form with residues also depend on the
    way that the cycles take between its poles, which :func:`homology_basis` shows.

    EXAMPLES::

        sage: from sage_halphen import period_matrix
        sage: P = period_matrix("y^2 = x^3 - x", 20)
        sage: P[0, 0].abs()
        [5.24411510858423962092...]
        sage: period_matrix("x^3 y + y^3 + x").dimensions()
        (3, 6)

    Legendre's relation between the periods of the first and second kind::

        sage: P = period_matrix("y^2 = 4x^3 - 3x + 5", forms=["1/y", "x/y"])
        sage: P.det().overlaps(CBF(2*pi*I))
        True

    The curve must be irreducible::

        sage: period_matrix("y^2 = 2x^4")
        Traceback (most recent call last):
        ...
        ValueError: the curve is reducible, perhaps only over an extension of its constants; give one component
    """
    digits, executor = integer_argument(digits, "digits", 1), read_executor(executor)
    plane, rows = read_forms(curve, forms, x, y)
    if not plane.genus or not rows:
        return matrices(balls(53), len(rows), 2 * plane.genus)()
    periods = Periods(plane, rows, forms is None)
    return to_digits(lambda bits: periods.matrix(bits, executor), lambda m: [m.list()], digits)


def riemann_matrix(
    curve: CurveSpec, digits: Any = 16, *, x: Any = None, y: Any = None, executor: Executor | None = None
) -> Any:
    r"""
    Return the matrix `\tau = A^{-1} B`, where `(A \mid B)` is the :func:`period_matrix`, whose arguments it takes.

    It is symmetric and has a positive definite imaginary part. It is not reduced under the symplectic group.

    EXAMPLES::

        sage: from sage_halphen import riemann_matrix
        sage: tau = riemann_matrix("y^2 + y = x^3 - x", 30)
        sage: tau[0, 0].modular_j().overlaps(CBF(110592/37))
        True
    """
    digits, executor = integer_argument(digits, "digits", 1), read_executor(executor)
    plane, rows = read_forms(curve, None, x, y)
    if not plane.genus:
        return matrices(balls(53), 0, 0)()
    periods = Periods(plane, rows)
    return to_digits(lambda bits: normalised(periods.matrix(bits, executor)), lambda m: [m.list()], digits)
