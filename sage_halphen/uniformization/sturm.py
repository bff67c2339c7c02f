"""
Lamé's equation on ``[0, K]`` with two boundary conditions, for real ``N = n (n + 1)`` and ``0 <= m < 1``.

A characteristic function is continuous in ``h``, and vanishes only at eigenvalues.
"""

from collections.abc import Callable
from functools import cached_property
from math import ceil, log, sqrt
from typing import Any

import numpy

from ..analytic.vertices import balls
from ..support.types import Constant
from .discs import cover
from .duals import partial_composites
from .periods import HalfPeriod, algebraic_form
from .series import crossings
from .traces import certified_cover

#: Nearer than this to ``m = 1``, Ince's fractions converge more slowly than the series of the algebraic form.
_NEAR_ONE = 1e-5
#: In a disc with this bound on growth, the first solution stays within 1 of its first term.
_DISCONJUGATE = 0.75
_LARGEST_MATRIX = 4000


class BoundaryProblem:
    """The problem for real balls ``N`` and ``m``, and a ``boundary`` such as ``"DN"``."""

    def __init__(self, N: Constant, m: Constant, boundary: str) -> None:
        self.N, self.m, self.boundary, self.field = N, m, boundary, balls(m.parent().precision())
        #: Twice the frequency of the first eigenfunction for ``N = 0``, in units of ``pi/K``.
        self.first = boundary.count("D")
        #: A generous guess at the error of the latest :meth:`estimates`.
        self.error = 0.0

    @cached_property
    def _K(self) -> Constant:
        return self.field(self.m).elliptic_k().real()

    def comparison(self, index: int) -> Constant:
        """Return an enclosure of an eigenvalue, from those of the least and the greatest constant potential."""
        free = ((2 * index + self.first) * self.m.parent().pi() / (2 * self._K)) ** 2
        return free.union(free + self.N * self.m)

    def estimates(self, count: int, effort: int) -> list[float]:
        """Return the first eigenvalues in floating point, from the Fourier series of ``sn^2`` in ``z``."""
        N, m, K = float(self.N.mid()), self.field(self.m).squash(), float(self._K.mid())
        depth = abs(N * float(self.m.mid())) ** 0.25
        size = effort * (count + 16 + ceil(K * (6 + depth * (3 + sqrt(count)))))
        if size > _LARGEST_MATRIX:
            raise NotImplementedError(f"these eigenvalues would need a matrix of size {size} for their first estimates")
        nome = numpy.exp(-numpy.pi * float((1 - m).elliptic_k().real().mid()) / K) if m.real() > 0 else 0.0
        j = numpy.arange(1, 2 * size + 2)
        mean = 1 - float(m.elliptic_e().real().mid()) / K
        c = N * numpy.array([mean, *(-((numpy.pi / K) ** 2) * j * nome**j / (1 - nome ** (2 * j)))])
        i = numpy.arange(size)
        matrix = c[abs(i - i[:, None])] + (1 if self.boundary[0] == "N" else -1) * c[i + i[:, None] + self.first]
        if not self.first:
            matrix[0] /= sqrt(2)
            matrix[:, 0] /= sqrt(2)
        matrix[i, i] += ((i + self.first / 2) * numpy.pi / K) ** 2
        fewer = (count + 2 * size) // 3
        fine, coarse = (numpy.linalg.eigvalsh(part)[:count] for part in (matrix, matrix[:fewer, :fewer]))
        self.error = float(100 * abs(coarse - fine).max() + 1e-10 * (abs(N) + abs(matrix).max()))
        return [float(h) for h in fine]

    def characteristic(self, greatest: float) -> Callable[[Constant], Constant]:
        """Return a characteristic function for ``h`` up to ``greatest``."""
        return self._by_series if (1 - self.m).lower() < _NEAR_ONE else self._by_fractions(greatest)

    def _by_series(self, h: Constant) -> Constant:
        values = HalfPeriod(self.field(self.N), self.field(self.m), self.field(h), certified_cover).matrix
        return values[(self.boundary[0] == "D") + 2 * (self.boundary[1] == "N")].real()

    def _by_fractions(self, greatest: float) -> Callable[[Constant], Constant]:
        """Return the determinant of Ince's recurrence, closed by an enclosure of the tail of its continued fraction."""
        N, m, real = self.N, self.m, self.m.parent()
        excess = 2 * real(greatest) - N * m + abs(m) * (2 + abs(N))
        dominant = sqrt(max(0, float((excess / (2 - m - abs(m))).upper()))) + 1
        root = sqrt(float((1 - m).lower()))
        decay = log((1 + root) / max(abs(1 - root), 1e-9))
        frequencies = range(self.first, ceil(dominant + real.precision() * log(2) / decay) + 8, 2)
        diagonal = [k * k * (2 - m) + N * m for k in frequencies]
        upper = [(N - (k + 1) * (k + 2)) * m / 2 for k in frequencies]
        links = [u * (N - k * (k + 1)) * m / 2 for k, u in zip(frequencies, upper, strict=True)]
        if self.first == 0:
            links[0] *= 2
        elif self.first == 1:
            diagonal[0] += N * m / (2 if self.boundary == "DN" else -2)

        def determinant(h: Constant) -> Constant:
            # Two successive minors are scale*near and scale*far, up to a positive factor that is nearly constant.
            H, one = 2 * h, real.one()
            scale, near, far = one, diagonal[-1] - H + upper[-1] * real.zero().add_error(1), one
            for d, link in zip(diagonal[-2::-1], links[-2::-1], strict=True):
                if near.contains_zero():
                    near, far = (d - H) * near - link * far, near
                else:  # quotients, unlike minors, keep their radii small
                    scale, near, far = scale * near.squash(), d - H - link * far / near, one
            return scale * near

        return determinant

    def count_below(self, h: Constant) -> int:
        """Return the number of eigenvalues below ``h``, by Sturm's theorem, or raise ``ZeroDivisionError``."""
        discs = cover(algebraic_form(*map(self.field, (self.N, self.m, h))), 0, 1, _DISCONJUGATE)
        states, is_odd = partial_composites(crossings(discs))[1::2], self.boundary[0] == "D"
        # A solution has at most one zero in each disc. The last coordinate has the sign of -y'(K).
        values: list[Any] = [self.field.one(), *(state[is_odd] for state in states)]
        values += [-states[-1][2 + is_odd]] * (self.boundary[1] == "N")
        if any(z.real().contains_zero() for z in values) or not all(disc.spread().is_finite() for disc in discs):
            raise ZeroDivisionError
        signs = [z.real() > 0 for z in values]
        return sum(a != b for a, b in zip(signs, signs[1:], strict=False))
