"""The Fricke traces of Lamé's equation."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..analytic.identities import overlap
from ..analytic.vertices import Vertex, balls
from ..support.checks import confirm
from ..support.types import Constant
from .discs import LIMIT_FOR_BALLS, Disc, cover
from .duals import mean_value_form, rounded
from .inputs import Modulus, enclose, read_number
from .periods import Cover, Periods, Symmetry
from .series import Heun


def certified_cover(equation: Heun) -> Sequence[Disc]:
    """Return the discs of balls from the singular point 0 to the singular point 1."""
    return cover(equation, 0, 1)


def cover_for(numbers: Sequence[Vertex]) -> Cover:
    """Return :func:`certified_cover`, or one with shorter steps if one of the user's numbers is a ball."""
    return partial(cover, first=0, last=1, limit=LIMIT_FOR_BALLS if any(z.is_ball for z in numbers) else None)


def third_trace(x: Constant, y: Constant, t: Constant, side: int) -> Constant:
    """Return the trace round the longest side, for the reduced ``m`` on this side of the axis, or on either for 0."""
    return x * y / 2 - (t * side if side else t.union(-t))


def confirm_fricke(x: Constant, y: Constant, t: Constant, n: Constant) -> None:
    """Check Fricke's relation, which ties the two half periods to the exponents at infinity."""
    holds = overlap([x * x + y * y + t * t - (x * y / 2) ** 2], [4 * (n * n.parent().pi()).cos() ** 2])
    confirm(holds, "the traces satisfy Fricke's relation")


def lame_traces(n: Vertex, m: Modulus, h: Vertex, bits: int) -> tuple[Constant, ...]:
    """Return enclosures of the three traces."""
    field, symmetry = balls(bits + 8), Symmetry.reducing(m.ball(bits).mid())
    discs = cover_for([n, m.number, h])

    def reduced(n: Any, m: Any, h: Any) -> tuple[Any, ...]:
        N = n * (n + 1)
        N, m, h = (rounded(z, field) for z in (N, symmetry.modulus(m), symmetry.parameter(N, m, h)))
        periods = Periods(N, m, h, discs)
        return periods.x, periods.y, periods.t

    precise = m.ball(bits).parent()
    arguments = [z.ball(precise.precision()) for z in (n, m.number, h)]
    x, y, t = mean_value_form(reduced, arguments, [z.is_ball for z in (n, m.number, h)])
    confirm_fricke(x, y, t, arguments[0])
    return symmetry.traces(x, y, third_trace(x, y, t, symmetry.sign * m.side()))


def fricke_traces(n: Any, m: Any, h: Any, digits: Any = 16) -> tuple[Constant, ...]:
    r"""
    Return the traces of `M_0 M_1`, `M_0 M_a` and `M_1 M_a` for Lamé's equation.

    The equation is `y'' + (h - n(n+1)\, m\, \mathrm{sn}(z, m)^2)\, y = 0`, in the variable `x = \mathrm{sn}^2`, with
    the singular points 0, 1 and `a = 1/m`. Each loop goes round the straight segment between two of them.

    INPUT:

    - ``n``, ``m``, ``h`` -- complex numbers: rational, algebraic, symbolic, floating-point, or balls.
      ``m`` is neither 0 nor 1; if it is real, the traces are the limits from above.
    - ``digits`` -- (default: 16) each radius is at most `10^{-digits}` times the larger of 1 and the
      largest trace, unless a ball in the input is too wide for that

    OUTPUT: three complex balls that contain the traces

    EXAMPLES::

        sage: from sage_halphen import fricke_traces
        sage: [t.real() for t in fricke_traces(-1/2, 1/2, -1/8)]
        [[2.828427124746190...], [4.000000000000000...], [2.828427124746190...]]

    They satisfy Fricke's relation::

        sage: x, y, z = fricke_traces(3/10, 2 + I, pi, 30)
        sage: (x^2 + y^2 + z^2 - x*y*z).overlaps(x.parent()(4*cos(3*pi/10)^2))
        True
    """
    degree, modulus, parameter = read_number(n, "n"), Modulus(read_number(m, "m")), read_number(h, "h")
    inputs = [degree, modulus.number, parameter]
    return enclose(lambda bits: lame_traces(degree, modulus, parameter, bits), lambda traces: [traces], digits, inputs)
