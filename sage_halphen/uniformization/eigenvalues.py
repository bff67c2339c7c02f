"""The eigenvalues of Lamé's equation, each proved together with its index."""

from collections.abc import Callable
from itertools import pairwise
from math import ceil
from typing import Any

from ..analytic.identities import overlap
from ..analytic.vertices import Vertex
from ..support.checks import confirm
from ..support.errors import UndecidedError, excerpt, integer_argument
from ..support.progress import progress
from ..support.types import Constant
from .inputs import enclose, midpoint, read_real, separating_bits
from .sturm import BoundaryProblem

_BOUNDARIES = ("NN", "DD", "DN", "ND")
_GUARD_BITS, _SECANT_STEPS = 24, 40

Function = Callable[[Constant], Constant]


def _polished(f: Function, start: Constant, tolerance: Constant) -> Constant:
    """Return an exact point near a zero of ``f``, by the secant method."""
    a, b = (start + (1 + abs(start) >> 40)).squash(), start
    fa = f(a)
    for _ in range(_SECANT_STEPS):
        fb = f(b)
        if fb.contains_zero() or fb.overlaps(fa):
            break
        a, b, fa = b, (b - fb * (b - a) / (fb - fa)).squash(), fb
        if abs(b - a) < tolerance:
            break
    return b


def _bracket(f: Function, centre: Constant, radius: Constant, room: Constant) -> Constant | None:
    """Return a ball, from this radius up to ``room``, on which ``f`` is proved to change its sign."""
    while radius < room:
        low, high = (centre - radius).squash(), (centre + radius).squash()
        left, right = f(low), f(high)
        if left < 0 < right or right < 0 < left:
            return low.union(high)
        if not (left.contains_zero() or right.contains_zero()):
            break
        radius *= 8
    return None


def _problem(n: Vertex, m: Vertex, boundary: str, bits: int) -> tuple[BoundaryProblem, Function]:
    """Return a problem whose ``m`` is not negative, and the map from its eigenvalues to those that are wanted."""
    degree, modulus = n.ball(bits).real(), m.ball(bits).real()
    N = (2 * degree + 1) ** 2 / 4 - degree.parent().one() / 4
    if modulus.mid() >= 0:
        return BoundaryProblem(N, modulus, boundary), lambda h: h
    return BoundaryProblem(N, 1 - 1 / (1 - modulus), boundary[::-1]), lambda h: h * (1 - modulus) + N * modulus


def _has_index(n: Vertex, m: Vertex, boundary: str, h: float, count: int, bits: int) -> bool:
    """Return whether there are just ``count`` eigenvalues below ``h``, for the centres of the balls."""
    for precision in (bits, 4 * bits):
        problem, _ = _problem(midpoint(n), midpoint(m), boundary, precision)
        try:
            return problem.count_below(problem.m.parent()(h)) == count
        except ZeroDivisionError:
            continue
    return False


def _eigenvalues(n: Vertex, m: Vertex, boundary: str, count: int, bits: int, extra: int) -> list[Constant]:
    problem, restore = _problem(n, m, boundary, bits + extra + _GUARD_BITS)
    real, rough = problem.m.parent(), [problem.comparison(i) for i in range(count + 1)]
    if rough[0].rad_as_ball() <= real.one() >> bits:
        return [restore(h) for h in rough[:count]]
    for effort in (1, 2, 4):
        estimates = problem.estimates(count + 1, effort)
        beyond, found = (estimates[-2] + estimates[-1]) / 2, list[Constant]()
        room = real(min(b - a for a, b in pairwise(estimates))) / 3
        f = problem.characteristic(estimates[-1])
        for estimate in progress(estimates[:count], "eigenvalues", count):
            radius = real(ceil(abs(estimate)) + 1) >> bits
            found.append(_bracket(f, _polished(f, real(estimate), radius), radius, room))
        are_apart = all(h is not None for h in found) and all(a < b for a, b in pairwise([*found, real(beyond)]))
        if are_apart and (found[-1] < rough[count] or _has_index(n, m, boundary, beyond, count, 64 + extra)):
            holds = overlap(found, [real(h).add_error(problem.error) for h in estimates[:count]])
            confirm(holds, "the eigenvalues are those of the truncated Fourier series")
            return [restore(h) for h in found]
    if n.is_ball or m.is_ball:
        return [restore(h) for h in rough[:count]]
    if bits > 1000:
        raise UndecidedError("the eigenvalues were not separated from each other")
    raise ZeroDivisionError


def lame_eigenvalues(n: Any, m: Any, boundary: str, count: Any, digits: Any = 16) -> list[Constant]:
    r"""
    Return the first eigenvalues `h` of `y'' + (h - n(n+1)\, m\, \mathrm{sn}(z, m)^2)\, y = 0` on `[0, K]`.

    Each ball is proved to contain the eigenvalue of its index: Ince's continued fraction, with a bound on its
    tail, changes sign on the ball, and Sturm's theorem shows that none was left out.

    INPUT:

    - ``n`` -- a real number: rational, algebraic, symbolic, floating-point, or a ball
    - ``m`` -- a real number below 1
    - ``boundary`` -- ``"NN"``, ``"DD"``, ``"DN"`` or ``"ND"``: the conditions at 0 and at `K`, where ``D`` is `y = 0`
      and ``N`` is `y' = 0`. The first two give the period `2K`, the others `4K`.
    - ``count`` -- how many eigenvalues
    - ``digits`` -- (default: 16) each radius is at most `10^{-digits}` times the larger of 1 and the
      eigenvalue, unless a ball in the input is too wide for that

    OUTPUT: an increasing list of real balls

    EXAMPLES::

        sage: from sage_halphen import lame_eigenvalues
        sage: lame_eigenvalues(-1/2, 1/2, "NN", 3)
        [[-0.0685545572841429...], [2.80643698460319...], [11.4164957659224...]]

    For `n = 1` the solution `\mathrm{sn}` has `h = 1 + m`::

        sage: lame_eigenvalues(1, 1/4, "DN", 1)
        [[1.250000000000000...]]

    High eigenvalues of one period come in close pairs::

        sage: even, odd = (lame_eigenvalues(1/3, 1/10, b, 9, 40) for b in ("NN", "DD"))
        sage: even[8] - odd[7]
        [-4.29986...e-34 +/- ...]
    """
    degree, modulus = read_real(n, "n"), read_real(m, "m")
    if not isinstance(boundary, str) or boundary not in _BOUNDARIES:
        raise ValueError(f'the boundary is "NN", "DD", "DN" or "ND", not {excerpt(repr(boundary))}')
    count, bits = integer_argument(count, "count", 0), separating_bits(modulus, lambda m: 1 - m)
    if bits is None or not modulus.ball(bits).real() < 1:
        raise ValueError(f"m must be below 1, so that K is real, but it is {modulus}")
    extra = ceil(abs(float(abs(1 - modulus.ball(bits)).lower().log2())))

    def compute(bits: int) -> list[Constant]:
        return _eigenvalues(degree, modulus, boundary, count, bits, extra) if count else []

    return enclose(compute, lambda found: [[h] for h in found], digits, [degree, modulus])
