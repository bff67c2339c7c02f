"""
Lamé's equation over its half periods, for balls or NumPy arrays, and the symmetries of ``m``.

``N`` is ``n (n + 1)``. In the variable ``m x`` the singular points ``0, 1, 1/m`` are ``0, m, 1``.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .duals import Square, composite, square_root, value_of
from .series import Heun, crossings

#: Gives the discs that cover [0, 1], for an equation whose first two singular points are 0 and 1.
Cover = Callable[[Heun], Sequence[Any]]


def algebraic_form(N: Any, m: Any, h: Any) -> Heun:
    """Return Lamé's equation in ``x = sn^2``."""
    zero = value_of(m) * 0
    return Heun([zero, zero + 1, m**-1], [(zero + 1) / 2] * 3, -N / 4, -h / m / 4)


class HalfPeriod:
    """The continuation from ``z = 0`` to ``z = K``, which is from ``x = 0`` to ``x = 1``."""

    def __init__(self, N: Any, m: Any, h: Any, cover: Cover) -> None:
        self.discs = cover(algebraic_form(N, m, h))
        self.steps = crossings(self.discs)
        (a, b, c, d), rate = composite(self.steps), -square_root(-m + 1)
        #: The even and the odd solution at ``K``, above their derivatives; the determinant is 1.
        self.matrix = Square(a, b, c * rate, d * rate)


class Periods:
    """
    The monodromy for ``|m| <= 1 <= |1 - m|``, where the two shortest sides of the triangle ``0, 1, 1/m`` meet at 0.

    The traces round those sides are ``x`` and ``y``. Round the third it is ``x y/2 + t`` if ``m`` is below
    the real axis, and ``x y/2 - t`` if above.
    """

    def __init__(self, N: Any, m: Any, h: Any, cover: Cover) -> None:
        self.short, self.long = HalfPeriod(N, m, h, cover), HalfPeriod(N, m**-1, h / m, cover)
        (a, b, c, d), (e, f, g, k) = self.short.matrix, self.long.matrix
        #: The odd solution of the short side over that of the long side.
        self.scale = square_root(-(m**-1)) * square_root(value_of(m) * 0 - 1)
        self.x, self.y = (a * d + b * c) * 2, (e * k + f * g) * 2
        self.t = (b * d * e * g / self.scale + a * c * f * k * self.scale) * -4


class Symmetry(NamedTuple):
    """An order of the singular points ``0, 1, 1/m``, as their indices, which are then moved to ``0, 1, 1/m'``."""

    corner: int
    near: int
    far: int

    @staticmethod
    def reducing(m: Any) -> "Symmetry":
        """Return the order after which ``|m'| <= 1 <= |1 - m'|``, for a floating-point number."""
        re, im = (m.real, m.imag) if isinstance(m, complex) else (m.real(), m.imag())
        # The sides opposite 0, 1, 1/m are as |1 - m|, 1, |m|. Near a cusp two of them differ by less than the
        # rounding, so their squares are compared by formulas for the differences.
        gaps = {(0, 1): re * (re - 2) + im * im, (0, 2): 1 - 2 * re, (1, 2): (1 - re) * (1 + re) - im * im}
        longer = [pair[0] if gap > 0 else pair[1] for pair, gap in gaps.items()]
        far, near, corner = sorted(range(3), key=longer.count)
        return Symmetry(corner, near, far)

    @property
    def sign(self) -> int:
        """The factor by which it changes the sign of the imaginary part of ``m``."""
        return 1 if (self.near - self.corner) % 3 == 1 else -1

    def inverse(self) -> "Symmetry":
        """Return the symmetry that leads back."""
        return Symmetry(*map(self.index, range(3)))

    def _frame(self, m: Any) -> tuple[Any, Any, Any]:
        points = [m * 0, m, m * 0 + 1]
        corner = points[self.corner]
        return corner, points[self.near] - corner, points[self.far] - corner

    def modulus(self, m: Any) -> Any:
        """Return ``m'``."""
        _, near, far = self._frame(m)
        return near / far

    def parameter(self, N: Any, m: Any, h: Any) -> Any:
        """Return the ``h`` that goes with ``m'``."""
        corner, _, far = self._frame(m)
        return (h - N * corner) / far

    def original_parameter(self, N: Any, m: Any, h: Any) -> Any:
        """Return the number whose :meth:`parameter` is ``h``."""
        corner, _, far = self._frame(m)
        return h * far + N * corner

    def stretch(self, m: Any) -> Any:
        """Return ``|dm'/dm|^2``."""
        return abs(self._frame(m)[2]) ** -4

    def traces(self, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
        """Return ``tr M0M1, tr M0Ma, tr M1Ma`` from the same traces for ``m'``."""
        opposite = {self.far: x, self.near: y, self.corner: z}
        return opposite[2], opposite[1], opposite[0]


def first_guess(m: Any, logarithm: Any) -> Any:
    """
    Return a start for the uniformizing ``h`` of a reduced ``m``, given ``log |m|``.

    It is ``-m/8 - (1 - m/2) pi^2/(4 log^2 |256/m|)``, which is right at the cusp and off by 0.005 for ``m = -1``.
    """
    return -m / 8 - (2 - m) * 1_233_700 / (logarithm * 1000 - 5545) ** 2


def symplectic_jacobian(m: Any, x: Any, y: Any, pi: Any) -> Any:
    """Return ``d(x, t)/d(m, h)`` for the punctured torus in closed form, up to a factor ``i``."""
    return pi / 4 * y * (x * x - 4) / (m * (1 - m))


def metric(m: Any, jacobian: Any, determinant: Any, pi: Any) -> Any:
    """Return the Weil–Petersson density from ``d(x, t)/d(m, h)`` and ``Im(conj(dx/dh) dt/dh)``; see the manual."""
    return 2 * pi * abs(jacobian) / (abs(m * (1 - m)) * abs(determinant))
