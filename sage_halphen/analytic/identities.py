"""What the coefficients of an equation say about its matrices without any series, for checks in ball arithmetic."""

from collections.abc import Sequence
from typing import Any

from sage.all import prod

from ..local.places import Place
from ..support.checks import confirm
from ..support.fields import factor, polynomials
from ..support.types import Constant, Polynomial
from .equation import Equation
from .regular import RegularPoint
from .segments import Segment, principal_logarithm
from .vertices import balls, isolated_roots, matrices


def overlap(first: Sequence[Constant], second: Sequence[Constant]) -> bool:
    """Return whether two lists of real or complex balls, of any precisions, may hold the same numbers."""
    field = balls(max((z.parent().precision() for z in (*first, *second)), default=53))
    return all(field(z).overlaps(field(w)) for z, w in zip(first, second, strict=True))


def _polar_part(top: Polynomial, bottom: Polynomial, root: Constant, multiplicity: int) -> list[Constant]:
    """Return the coefficients of ``1/(x - root)``, ``1/(x - root)^2``, ... in a quotient."""
    shift, found = top.parent()([root, 1]), list[Constant]()
    top, bottom = top(shift), bottom(shift).shift(-multiplicity)
    for n in range(multiplicity):
        found.append((top[n] - sum(c * bottom[n - k] for k, c in enumerate(found))) / bottom[0])
    return found[::-1]


def _leading_wronskian(point: RegularPoint, bits: int) -> Constant:
    """Return the determinant of the Taylor coefficients at 1 of the leading terms of a local basis."""
    ring, columns = polynomials(balls(bits)), []
    for slot, exponent in zip(point.slots, point.exponents(bits), strict=True):
        binomial = ring.one()
        for i in range(point.order):
            columns.append(binomial[slot.logarithm])
            binomial *= ring([exponent - i, 1]) / (i + 1)
    return matrices(balls(bits), point.order)(columns).determinant()


def abel_determinant(segments: Sequence[Segment], ends: Sequence[RegularPoint | None], bits: int) -> Constant:
    """Return the determinant of the transition matrix by Abel's formula, the exponential of ``-int a[r-1]/a[r]``."""
    equation, bits = segments[0].equation, max(bits, *(segment.bits for segment in segments))
    vertices = [segments[0].a, *(segment.b for segment in segments)]
    z, (*_, top, bottom) = [v.ball(bits) for v in vertices], equation.coefficients(bits)
    integral = balls(bits).zero()
    if top.degree() >= bottom.degree():
        whole, _ = equation.L.polynomials[-2].quo_rem(equation.L.polynomials[-1])
        primitive = equation.enclose(whole.integral(), bits)
        integral = primitive(z[-1]) - primitive(z[0])
    for roots, multiplicity in zip(equation.roots_by_place(bits), equation.multiplicities, strict=True):
        for root in roots if top else ():
            residue, *higher = _polar_part(top, bottom, root, multiplicity)
            gaps, logarithm = [w - root for w in z], root.parent().zero()
            for end, sign in ((0, -1), (-1, 1)):
                if ends[end] is not None and gaps[end].contains_zero():  # the pole is simple there
                    logarithm -= sign * principal_logarithm(vertices[end], vertices[1 + 3 * end], bits)
                    del gaps[end]
                else:
                    integral -= sign * sum(c / (k * gaps[end] ** k) for k, c in enumerate(higher, 1))
            integral += residue * (logarithm + sum((b / a).log() for a, b in zip(gaps, gaps[1:], strict=False)))
    first, last = (1 if point is None else _leading_wronskian(point, bits) for point in ends)
    return (-integral).exp() * first / last


def confirm_circuit(equation: Equation, loops: Sequence[Any], bits: int) -> None:
    """Check the product of the matrices of all loops against the exponents at infinity, if that is regular."""
    indicial, _ = Place(equation.L.field, None).indicial(equation.L)
    if not loops or indicial.degree() < equation.order:
        return
    try:
        roots = [z for q, m in factor(indicial) for z in isolated_roots(equation.enclose(q, bits)) * m]
    except ZeroDivisionError:
        return
    expected = prod(polynomials(balls(bits))([-(-2 * e).exppii(), 1]) for e in roots)
    found = prod(reversed(loops)).charpoly()
    confirm(overlap(found.list(), expected.list()), "the product of the loops has the exponents at infinity")
