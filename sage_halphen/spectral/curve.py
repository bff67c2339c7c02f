"""Commuting operators and spectral curves."""

from collections.abc import Callable
from typing import Any

from sage.all import ZZ, Integer

from ..support.constants import layers
from ..support.fields import terms_of
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import OrePolynomial, Polynomial
from .algebra import DifferentialOperator
from .quotients import by_degree, tex
from .spectrum import CURVE_VARIABLES, read_spectrum


class SpectralCurve(Result):
    r"""
    The algebraic relation between an operator and its commuting operator.

    EXAMPLES::

        sage: from sage_halphen import halphen_operator, lame_operator, spectral_curve
        sage: spectral_curve(lame_operator(1))
        Spectral curve mu^2 = lam^3 - 1/4*lam*g2 - 1/4*g3, for generic g2, g3
        sage: spectral_curve(halphen_operator(5, g2=1, g3=0))
        Spectral curve mu^3 - 44*lam^2*mu = lam^5 + 3136*lam
    """

    _stored = ("polynomial",)

    def __init__(self, polynomial: Polynomial) -> None:
        self._polynomial = polynomial

    def polynomial(self) -> Polynomial:
        r"""
        Return the equation, in ``lam``, ``mu`` and the parameters. It is monic in ``mu``.

        EXAMPLES::

            sage: from sage_halphen import halphen_operator, spectral_curve
            sage: spectral_curve(halphen_operator(2)).polynomial()
            mu^3 - lam^2 - 1/4*g3
        """
        return self._polynomial

    def genus(self) -> Integer:
        r"""
        Return the arithmetic genus `(r-1)(m-1)/2`, for operators of orders `r` and `m`.

        It exceeds the geometric genus if the curve has singular points.

        EXAMPLES::

            sage: from sage_halphen import halphen_operator, spectral_curve
            sage: spectral_curve(halphen_operator(5)).genus()
            4
        """
        m, r, *_ = self._polynomial.degrees()
        return ZZ((r - 1) * (m - 1) // 2)

    def __call__(self, L: OrePolynomial, M: OrePolynomial) -> OrePolynomial:
        r"""
        Return the polynomial with two commuting operators in place of ``lam`` and ``mu``.

        EXAMPLES::

            sage: from sage_halphen import commuting_operator, lame_operator, spectral_curve
            sage: L = lame_operator(2)
            sage: spectral_curve(L)(L, commuting_operator(L))
            0
        """
        if not all(isinstance(A, DifferentialOperator) for A in (L, M)):
            raise TypeError("expected two operators with elliptic coefficients; for numbers use polynomial()")
        ring, field, total = self._polynomial.parent(), L.base_ring(), L.parent().zero()
        m, r, *_ = self._polynomial.degrees()
        rows = [[field.zero()] * (m + 1) for _ in range(r + 1)]
        for (i, j, *rest), c in terms_of(self._polynomial):
            rows[j][i] += field(c * ring.monomial(0, 0, *rest))
        for row in reversed(rows):
            value = L.parent().zero()
            for c in reversed(row):
                value = value * L + c
            total = total * M + value
        return total

    def _equation(self, show: Callable[[Polynomial], str]) -> str:
        """Return the equation with the terms in ``mu`` on the left, by decreasing powers."""
        mu = self._polynomial.parent().gen(1)
        right, *rows = by_degree(self._polynomial, mu)
        left = " + ".join(reversed([show(row * mu**i) for i, row in enumerate(rows, 1) if row]))
        return f"{left.replace('+ -', '- ')} = {show(-right)}"

    def _parameters(self) -> list[str]:
        return [name for name in layers(self._polynomial.parent())[1] if name not in CURVE_VARIABLES]

    def _repr_(self) -> str:
        return f"Spectral curve {self._equation(str)}{generic_note(self._parameters())}"

    def _latex_(self) -> str:
        return self._equation(tex) + generic_note_latex(self._parameters())


def commuting_operator(L: Any, *, max_order: Any = None) -> OrePolynomial:
    r"""
    Return the monic operator `M` of least order prime to the order `r` of `L` with `LM = ML`.

    A polynomial in `L` is added to it so that the spectral curve has no term in `\mu^{r-1}`.

    INPUT:

    - ``L`` -- an operator with elliptic coefficients and a constant leading one, or what
      :func:`elliptic_operator` reads
    - ``max_order`` -- (default: 100, and no bound for Lamé's operator) the last order to try

    ``ValueError`` is raised, with the reason, if the solutions at a pole prove that there is no such
    operator, and ``UndecidedError`` if the search ends without one. With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import commuting_operator, halphen_operator, lame_operator
        sage: commuting_operator(lame_operator(1))
        Dx^3 - 3*wp*Dx - 3/2*wpp
        sage: commuting_operator(halphen_operator(4))
        Dx^4 - 20*wp*Dx^2 - 20*wpp*Dx
        sage: commuting_operator(halphen_operator(4, g2=None))
        Traceback (most recent call last):
        ...
        ValueError: no operator of order prime to 3 commutes with this one: ... a logarithm at x = 0, unless g2 = 0
    """
    return read_spectrum(L, max_order).commuting_operator


def spectral_curve(L: Any, *, max_order: Any = None) -> SpectralCurve:
    r"""
    Return the curve of the pairs `(\lambda, \mu)` for which `L\psi = \lambda\psi`, `M\psi = \mu\psi` has a solution.

    `M` is the :func:`commuting_operator`, which has the same arguments and errors.
    With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import spectral_curve, treibich_verdier_operator
        sage: C = spectral_curve(treibich_verdier_operator([1, 1, 0, 0], e1=1, e2=0)); C
        Spectral curve mu^2 = lam^3 + 6*lam^2 + lam - 28
        sage: C.genus()
        1
    """
    return SpectralCurve(read_spectrum(L, max_order).curve)
