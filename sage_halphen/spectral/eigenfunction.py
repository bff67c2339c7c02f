"""The Baker–Akhiezer function at one point of a spectral curve."""

from collections.abc import Callable
from functools import cached_property
from math import factorial
from typing import Any

from sage.all import Infinity, latex

from ..analytic.vertices import Vertex, read_vertex
from ..support.errors import UndecidedError, excerpt, integer_argument
from ..support.precision import to_digits
from ..support.results import Result
from ..support.types import Constant
from .collocation import Solution
from .lattice import Lattice, finite
from .ordering import in_order
from .places import Covering, EnclosedPoint, ExactPoint, enclosed_roots, exact_points
from .spectrum import Spectrum, read_spectrum

# The digits at which the branch and the normalisation are fixed, once for all precisions.
_CHOICE_DIGITS = 20
_LARGEST_LOGARITHM = 2**60


class Numerics:
    """What the eigenfunctions of one operator without parameters share."""

    def __init__(self, spectrum: Spectrum) -> None:
        spectrum.field.require_numbers("numerical values")
        spectrum.require_pole()
        self.spectrum, self.embedding = spectrum, spectrum.field.constants.embedding
        self.lattice = Lattice(
            *(self.embedding.algebraic(g.top.constant_coefficient()) for g in spectrum.field.invariants)
        )
        self.covering = Covering(spectrum)

    def number(self, value: Any, name: str) -> Vertex:
        """Return what a user gave as a complex number."""
        vertex = read_vertex(value, self.embedding)
        if vertex.value is Infinity:
            raise ValueError(f"{name} must be a finite number")
        return vertex

    def enclose(
        self,
        compute: Callable[[int], list[Constant]],
        digits: int,
        inputs: list[Vertex],
        error: Exception | None = None,
    ) -> Any:
        """Return a list of balls with these digits, or raise ``error``; the first input is ``lam``."""
        least = max((v.value.parent().precision() for v in inputs if v.is_ball), default=0)
        sizes = [v.exact.bits() for v in inputs if v.exact is not None]
        limit = 2000 + 16 * digits + 8 * sum(sizes) + 40 * self.covering.functions[0][1].degree() + 2 * least

        def attempt(bits: int) -> list[Constant]:
            if bits > 4 * limit:
                raise error or _special(inputs[0])
            return [_in_range(z) for z in compute(max(bits, least))]

        return to_digits(attempt, lambda values: ([z] for z in values), digits, has_wide_input=least > 0)

    def points(self, lam: Vertex) -> list[ExactPoint] | list[EnclosedPoint]:
        """Return the points of the curve over ``lam``, in their order."""
        return self.enclosed_points(lam) if lam.algebraic is None else exact_points(self.covering, lam.algebraic)

    def enclosed_points(self, lam: Vertex) -> list[EnclosedPoint]:
        """Return the points over a ``lam`` that is not special."""
        roots = self.enclose(lambda bits: enclosed_roots(self.covering, lam.ball(bits)), _CHOICE_DIGITS, [lam])
        return [EnclosedPoint(self.covering, lam, mu) for mu in in_order(roots, lambda z: z.mid())]


def _in_range(z: Constant) -> Constant:
    """Return a ball whose radius Sage can express; Arb's exponents are unbounded, and those of MPFR are not."""
    if z.is_zero() or abs(finite(z).above_abs().log()) < _LARGEST_LOGARITHM:
        return z
    if z.contains_zero():
        raise ZeroDivisionError("the balls are too wide")
    raise ValueError("the value is beyond the range of floating-point numbers; choose a smaller lam or x")


def _special(lam: Vertex) -> Exception:
    if lam.is_ball:
        return ValueError(f"the ball {lam} is too wide, or holds a special value of lam; give lam exactly")
    return UndecidedError(f"the eigenfunction at lam = {lam} was not determined at this precision; raise digits")


class Eigenfunction(Result):
    r"""
    A function `\psi` with `L\psi = \lambda\psi` and `M\psi = \mu\psi`, which a period multiplies by a constant.

    Call it with a number for a ball that contains its value. It is the ansatz of
    :func:`hermite_halphen`, with 1 as the coefficient of the highest derivative at the first pole, or of
    the next one that is proved not to be zero, and without the factors `\Phi(x_i)`. Where `\alpha` is a lattice point
    it is an exponential times an elliptic function.

    EXAMPLES::

        sage: from sage_halphen import hermite_halphen, lame_operator
        sage: psi = hermite_halphen(lame_operator(2, g2=4, g3=0)).eigenfunction(1); psi
        Eigenfunction for lam = 1, mu = 9.38083151964686?
        sage: psi(1/3)
        [-8.811454191449063... +/- ...] + [+/- ...]*I
    """

    _stored = ("operator", "max_order", "lam", "sheet", "digits")

    def __init__(self, numerics: Numerics, lam: Vertex, sheet: int, point: Any, digits: int) -> None:
        self._operator, self._max_order = numerics.spectrum.L, numerics.spectrum.max_order
        self._lam, self._sheet, self._digits = lam.value, sheet, digits
        self.__dict__.update(_numerics=numerics, _point=point)

    @cached_property
    def _numerics(self) -> Numerics:
        return Numerics(read_spectrum(self._operator, self._max_order))

    @cached_property
    def _point(self) -> ExactPoint | EnclosedPoint:
        return self._numerics.points(Vertex(self._lam))[self._sheet]

    @cached_property
    def _solutions(self) -> dict[int, Solution]:
        return {}

    def _solution(self, bits: int) -> Solution:
        if bits not in self._solutions:
            numerics = self._numerics
            self._solutions[bits] = Solution(numerics.spectrum, numerics.lattice.at(bits), self._point.at(bits))
        return self._solutions[bits]

    def _enclose(self, compute: Callable[[int], list[Constant]], digits: Any) -> list[Constant]:
        return self._numerics.enclose(compute, self._read_digits(digits), [Vertex(self._lam)])

    def _read_digits(self, digits: Any) -> int:
        return self._digits if digits is None else integer_argument(digits, "digits", 1)

    def _kernel(self) -> list[Constant]:
        return self._enclose(lambda bits: self._solution(bits).kernel, _CHOICE_DIGITS)

    @cached_property
    def _unit(self) -> int:
        """The place of the coefficient that is 1."""
        return next(i for i, c in enumerate(self._kernel()) if not c.contains_zero())

    def __call__(self, x: Any, derivative: Any = 0, digits: Any = None) -> Constant:
        r"""
        Return a ball that contains `\psi(x)`, or a derivative of `\psi` at `x`.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: psi = hermite_halphen(lame_operator(1, g2=4, g3=0)).eigenfunction(3)
            sage: omega = psi.periods()[0]/2          # wp(omega) = 1
            sage: psi(omega, derivative=2).overlaps((3 + 2*1)*psi(omega))
            True
        """
        point, order, unit = self._numerics.number(x, "x"), integer_argument(derivative, "derivative", 0), self._unit

        def compute(bits: int) -> list[Constant]:
            return [self._solution(bits).series(point.ball(bits), order + 1, unit)[order] * factorial(order)]

        error = ValueError(f"x = {point} is a pole of the operator, or a ball too near one; choose another point")
        return self._numerics.enclose(compute, self._read_digits(digits), [Vertex(self._lam), point], error)[0]

    def lam(self) -> Constant:
        r"""
        Return the eigenvalue of `L`.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(1, g2=4, g3=0)).eigenfunction(0.5).lam()
            1/2
        """
        return self._lam

    def mu(self, digits: Any = None) -> Constant:
        r"""
        Return a ball that contains the eigenvalue of the commuting operator.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(1, g2=4, g3=0)).eigenfunction(2).mu()^2
            [6.0000000000000000000... +/- ...]
        """
        return self._enclose(lambda bits: [self._point.at(bits).mu], digits)[0]

    def alpha(self, digits: Any = None) -> Constant:
        r"""
        Return a ball that contains `\alpha`; it is exactly 0 if `\alpha` is a lattice point.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(2, g2=3, g3=0)).eigenfunction(3).alpha()
            0
        """
        return self._enclose(lambda bits: [self._solution(bits).alpha], digits)[0]

    def k(self, digits: Any = None) -> Constant:
        r"""
        Return a ball that contains `k`, or the limit of `k + \zeta(\alpha)` if `\alpha` is a lattice point.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(1, g2=4, g3=0)).eigenfunction(2).k()
            0
        """
        if isinstance(self._point, ExactPoint) and self._point.is_special:
            self._kernel()  # checks the limit
        return self._enclose(lambda bits: [self._point.at(bits).k], digits)[0]

    def periods(self, digits: Any = None) -> list[Constant]:
        r"""
        Return a basis `2\omega, 2\omega'` of the lattice with `\operatorname{Im}(\omega'/\omega) > 0`.

        For a real lattice the first is the least positive period.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(1, g2=4, g3=0)).eigenfunction(2).periods()
            [[2.622057554292119810... +/- ...], [2.622057554292119810... +/- ...]*I]
        """
        return self._enclose(lambda bits: list(self._numerics.lattice.at(bits).periods), digits)

    def multipliers(self, digits: Any = None) -> list[Constant]:
        r"""
        Return the Floquet multipliers `\psi(x + p)/\psi(x)` for the two :meth:`periods` `p`.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: psi = hermite_halphen(lame_operator(1, g2=4, g3=0)).eigenfunction(1)
            sage: [rho.real().mid().round() for rho in psi.multipliers()]
            [1, -1]
        """
        return self._enclose(lambda bits: self._solution(bits).multipliers(), digits)

    def _repr_(self) -> str:
        return f"Eigenfunction for lam = {excerpt(self._lam)}, mu = {excerpt(self._point.mu)}"

    def _latex_(self) -> str:
        return rf"\psi(x;\ \lambda = {latex(self._lam)},\ \mu = {latex(self._point.mu)})"
