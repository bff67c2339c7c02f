"""The check of an antiderivative as it is written, by differentiation in ball arithmetic."""

from dataclasses import replace

from sage.all import QQ, SR

from ...support.checks import confirm
from ...support.types import Expression
from .writer import BALLS, Writer

#: An ordinate, and the coefficients of its equation.
Relation = tuple[Expression, list[Expression]]

# On a curve no abscissa has been chosen yet.
_ABSCISSA = QQ((1511, 1013))
_TOLERANCE = QQ((1, 10**10))


def _above(writer: Writer, curve: Relation) -> list[Writer]:
    """Return the writer with a ball for one value of the ordinate, unless the roots cannot be isolated."""
    y, coefficients = curve
    try:
        roots = BALLS["y"]([writer.value(c) for c in coefficients]).roots(multiplicities=False)
    except ValueError:
        return []
    return [replace(writer, point={**writer.point, str(y): root}) for root in roots[:1]]


def confirm_antiderivative(line: Writer, F: Expression, f: Expression, curve: Relation | None) -> None:
    """Confirm that ``F' = f`` at the point or, while the balls are too wide to tell, near it."""
    slope = F.derivative(line.x)
    if curve is not None:
        y, coefficients = curve
        P = SR.sum(c * y**j for j, c in enumerate(coefficients))
        slope -= F.derivative(y) * P.derivative(line.x) / P.derivative(y)
        line = replace(line, point={**line.point, str(line.x): _ABSCISSA})
    for moved in line.nearby():
        for writer in [moved] if curve is None else _above(moved, curve):
            expected = writer.value(f)
            error = (writer.value(slope) - expected).abs()
            confirm(not error > 0, "the derivative of the antiderivative is the integrand")
            if error <= _TOLERANCE * expected.abs():
                return
