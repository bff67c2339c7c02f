"""The uniformizing parameter for arrays of ``m``, in floating point, with no error bounds."""

from functools import cached_property
from itertools import islice
from math import ceil, log, sqrt
from typing import Any

import numpy

from ..support.checks import confirm
from .duals import Dual
from .periods import Periods, Symmetry, first_guess, metric, symplectic_jacobian
from .series import Expansion, Heun

_TORUS = -0.25
_MOST_STEPS = 12
#: After a step of Newton's method of this relative size, the next would be lost in rounding.
_CONVERGED = 1e-8
_MARKOV_TOLERANCE = 1e-6
#: The terms of a series whose step is half its radius, and the factor by which a disc advances from 0.
_TERMS, _ADVANCE = 48, 1 + sqrt(2)


class _Disc(Expansion):
    @cached_property
    def sums(self) -> list[list[Dual]]:
        found = []
        for exponent in self.exponents:
            terms = numpy.empty((2, _TERMS, len(self.step)), complex)
            for n, pair in enumerate(islice(self.terms(exponent, lambda u: u), _TERMS)):
                terms[0, n], terms[1, n] = pair
            rates = terms * (exponent + numpy.arange(_TERMS)[:, None])
            found.append([Dual(*part[:, parity::2].sum(axis=1)) for part in (terms, rates) for parity in (0, 1)])
        return found


def _cover(equation: Heun) -> list[_Disc]:
    """Return discs from 0 to 1, where the third singular point is no nearer to 1 than 0 is."""
    start = numpy.minimum(abs(equation.points[2]), 1) / 2 + 0j
    count = ceil(log(0.5 / start.real.min()) / log(_ADVANCE) - 1e-9)
    ends = [start * (0.5 / start) ** (i / count) for i in range(count + 1)] if count else []
    # Where there is nothing to cover, a disc of length zero would divide by zero.
    steps = [
        numpy.where(abs(b - a) > 1e-17 * abs(a), b - a, 1e-17 * a) / 2 for a, b in zip(ends, ends[1:], strict=False)
    ]
    middle = [_Disc(equation, a + h, h) for a, h in zip(ends, steps, strict=False)]
    return [_Disc(equation, start * 0, start, 0), *middle, _Disc(equation, start * 0 + 1, start * 0 - 0.5, 1)]


def _reduced(m: Any) -> tuple[Any, Any]:
    """Return ``h`` and the metric for reduced ``m``; both are NaN where Newton's method fails."""
    h, one, is_settled = first_guess(m, numpy.log(abs(m))), numpy.ones(len(m), complex), False
    for _ in range(_MOST_STEPS):
        periods = Periods(one * _TORUS, m, Dual(h, one), _cover)
        x, t = periods.x, periods.t
        determinant = (x.slope.conjugate() * t.slope).imag
        step = (x.value.imag * t.slope.conjugate() - t.value.imag * x.slope.conjugate()) / determinant
        h = h + step
        is_good = (abs(step) < _CONVERGED * abs(first_guess(0, numpy.log(abs(m))))) & (x.value.real > 2)
        if is_settled:  # one more round, so that the metric is taken at the root
            break
        is_settled = (is_good | ~numpy.isfinite(h)).all()
    u, v, w = x.value, periods.y.value, t.value
    misfit = abs(u * u + v * v + w * w - (u * v / 2) ** 2) / abs(u * v) ** 2
    confirm(not (misfit[is_good] > _MARKOV_TOLERANCE).any(), "the traces of the landscape satisfy Markov's equation")
    density = metric(m, symplectic_jacobian(m, u.real, v.real, numpy.pi), determinant, numpy.pi)
    return numpy.where(is_good, h, numpy.nan), numpy.where(is_good, density, numpy.nan)


def uniformize(m: Any) -> tuple[Any, Any]:
    """Return the arrays of ``h`` and of the Weil–Petersson density for an array of ``m``, none of them 0 or 1."""
    orders = [Symmetry.reducing(z) for z in m.tolist()]
    groups = {symmetry: numpy.array([order == symmetry for order in orders]) for symmetry in set(orders)}
    reduced = numpy.empty_like(m)
    with numpy.errstate(all="ignore"):
        for symmetry, chosen in groups.items():
            reduced[chosen] = symmetry.modulus(m[chosen])
        h, density = _reduced(reduced)
        for symmetry, chosen in groups.items():
            h[chosen] = symmetry.original_parameter(_TORUS, m[chosen], h[chosen])
            density[chosen] *= symmetry.stretch(m[chosen])
    return h, density
