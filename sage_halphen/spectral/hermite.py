"""The Hermite–Halphen algorithm."""

from functools import cached_property
from typing import Any

from sage.all import CC, ZZ, Integer

from ..support.errors import excerpt, integer_argument
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Constant, OrePolynomial, Polynomial, RationalFunction
from .ansatz import Ansatz
from .conditions import components, in_words, obstruction, specialised
from .curve import SpectralCurve
from .eigenfunction import Eigenfunction, Numerics
from .quotients import tex
from .spectrum import LameSpectrum, Spectrum, read_spectrum

_VARIABLES = ("k", "lam", "wp", "wpp")
# How far, relatively, a given mu may be from a point of the curve.
_MU_TOLERANCE = 1e-3


class HermiteHalphen(Result):
    r"""
    The solutions of `L\psi = \lambda\psi` in Hermite's form; see :func:`hermite_halphen`.

    In the answers of its methods, ``wp`` and ``wpp`` stand for `\wp(\alpha)` and `\wp'(\alpha)`.

    EXAMPLES::

        sage: from sage_halphen import hermite_halphen, lame_operator
        sage: hermite_halphen(lame_operator(4))
        Hermite-Halphen solution of Dx^2 - 20*wp on a covering of degree 10, for generic g2, g3
    """

    _stored = ("operator", "conditions", "max_order")

    def __init__(self, spectrum: Spectrum, conditions: list[Polynomial]) -> None:
        self._operator, self._conditions, self._max_order = spectrum.L, conditions, spectrum.max_order
        self.__dict__.update(_spectrum=spectrum)

    @cached_property
    def _spectrum(self) -> Spectrum:
        return read_spectrum(self._operator, self._max_order)

    @cached_property
    def _ansatz(self) -> Ansatz:
        return Ansatz(self._spectrum.split)

    @cached_property
    def _numerics(self) -> Numerics:
        return Numerics(self._spectrum)

    def operator(self) -> OrePolynomial:
        r"""
        Return the operator, with the :meth:`conditions` imposed.

        EXAMPLES::

            sage: from sage_halphen import halphen_operator, hermite_halphen
            sage: hermite_halphen(halphen_operator(4, g2=None)).operator().base_ring()
            Field of elliptic functions with g2 = 0, g3 = g3
        """
        return self._operator

    def conditions(self) -> list[Polynomial]:
        r"""
        Return the polynomials in the parameters that must vanish. All other answers assume that they do.

        EXAMPLES::

            sage: from sage_halphen import halphen_operator, hermite_halphen
            sage: [hermite_halphen(halphen_operator(n, g2=None)).conditions() for n in (4, 5)]
            [[g2], []]
        """
        return list(self._conditions)

    def poles(self) -> list[tuple[Any, Integer]]:
        r"""
        Return the pairs `(x_i, n_i)` of the ansatz. A point is 0, or the pair `(\wp(x_i), \wp'(x_i))`.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, treibich_verdier_operator
            sage: hermite_halphen(treibich_verdier_operator([2, 1, 0, 0])).poles()
            [(0, 2), ((e1, 0), 1)]
        """
        pairs = zip(self._ansatz.points, self._ansatz.poles, strict=True)
        return [(point or ZZ.zero(), ZZ(pole.order)) for point, pole in pairs if pole.order]

    def coefficients(self) -> list[Polynomial]:
        r"""
        Return the `a_{ij}` as polynomials in ``k``, ``lam``, ``wp``, ``wpp``, by pole and then by increasing `j`.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(4)).coefficients()
            [k^3 - 3/7*k*lam, 3*k^2 - 3/7*lam, 3*k, 1]
        """
        return [self._ansatz.field.public_polynomial(c, _VARIABLES) for c in self._ansatz.coefficients]

    def equations(self, complete: bool = False) -> list[Polynomial]:
        r"""
        Return `F_1` and `F_2`, polynomials in ``k``, ``lam``, ``wp``, ``wpp`` that vanish on the spectral curve.

        They are the first two conditions that remain once the :meth:`coefficients` are found. With several
        poles, or in order above 3, there may be more; ``complete=True`` returns them all.

        EXAMPLES::

            sage: from sage_halphen import halphen_operator, hermite_halphen
            sage: hermite_halphen(halphen_operator(4)).equations()[0]
            5*k^3 - 15*k*wp - 2*lam + 5*wpp
        """
        found = self._ansatz.equations
        return [self._ansatz.field.public_polynomial(F, _VARIABLES) for F in (found if complete else found[:2])]

    def cover(self) -> Polynomial:
        r"""
        Return the equation of the spectral curve as a covering of the torus, in ``k``, ``wp`` and ``wpp``.

        It is monic in ``k``, unless the coefficient of `D_x^{r-1}` has poles, and of degree at most 1 in ``wpp``.

        EXAMPLES::

            sage: from sage_halphen import halphen_operator, hermite_halphen
            sage: hermite_halphen(halphen_operator(4)).cover()
            k^5 - 10*k^3*wp - 15*k*wp^2 + 10*k^2*wpp + 2*wp*wpp
        """
        return self._spectrum.cover

    def degree(self) -> Integer:
        r"""
        Return the degree of the covering.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, treibich_verdier_operator
            sage: hermite_halphen(treibich_verdier_operator([2, 1, 0, 0])).degree()
            4
        """
        return ZZ(self._spectrum.degree)

    def spectral_curve(self) -> SpectralCurve:
        r"""
        Return the curve on which :meth:`wp`, :meth:`wpp` and :meth:`k` are functions.

        EXAMPLES::

            sage: from sage_halphen import halphen_operator, hermite_halphen
            sage: hermite_halphen(halphen_operator(2)).spectral_curve()
            Spectral curve mu^3 = lam^2 + 1/4*g3, for generic g3
        """
        return SpectralCurve(self._spectrum.curve)

    def wp(self) -> RationalFunction:
        r"""
        Return `\wp(\alpha)` as a function of ``lam`` and ``mu``, in lowest terms with a denominator free of ``mu``.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(2)).wp()
            (1/9*lam^3 + 3*g3)/(lam^2 - 3*g2)
        """
        return self._spectrum.function("wp")

    def wpp(self) -> RationalFunction:
        r"""
        Return `\wp'(\alpha)` as a function on the spectral curve.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(1)).wpp()
            -2*mu
        """
        return self._spectrum.function("wpp")

    def k(self) -> RationalFunction:
        r"""
        Return `k` as a function on the spectral curve.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: hermite_halphen(lame_operator(2)).k()
            2/3*mu/(lam^2 - 3*g2)
        """
        return self._spectrum.function("k")

    def eigenfunctions(self, lam: Any, digits: Any = 16) -> list[Eigenfunction]:
        r"""
        Return an eigenfunction for each point of the curve over ``lam``, by decreasing real, then imaginary ``mu``.

        Where there are `r` of them, they are a basis of the solutions.

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: H = hermite_halphen(lame_operator(1, g2=4, g3=0))
            sage: len(H.eigenfunctions(2)), len(H.eigenfunctions(1))
            (2, 1)
        """
        numerics, digits = self._numerics, integer_argument(digits, "digits", 1)
        value = numerics.number(lam, "lam")
        return [Eigenfunction(numerics, value, i, point, digits) for i, point in enumerate(numerics.points(value))]

    def eigenfunction(self, lam: Any, mu: Constant = None, digits: Any = 16) -> Eigenfunction:
        r"""
        Return the Baker–Akhiezer function at a point of the spectral curve, for an operator without parameters.

        INPUT:

        - ``lam`` -- a number or a ball. A value at which `\alpha` is a lattice point must be exact.
        - ``mu`` -- (optional) a few digits of the other coordinate; by default the first of :meth:`eigenfunctions`
        - ``digits`` -- (default: 16) the accuracy of the balls that the function returns

        EXAMPLES::

            sage: from sage_halphen import hermite_halphen, lame_operator
            sage: H = hermite_halphen(lame_operator(1, g2=4, g3=0))
            sage: psi = H.eigenfunction(2, mu=-2.449)
            sage: (psi(1/2 + psi.periods()[0])/psi(1/2)).overlaps(psi.multipliers()[0])
            True
        """
        found = self.eigenfunctions(lam, digits)
        if mu is None:
            return found[0]
        wanted, values = self._numerics.number(mu, "mu").ball(64).mid(), [psi.mu().mid() for psi in found]
        distance, i = min((abs(wanted - z), i) for i, z in enumerate(values))
        if distance > _MU_TOLERANCE * max(1, abs(wanted)):
            shown = ", ".join(str(CC(z).n(digits=6)) for z in values)
            raise ValueError(f"mu = {excerpt(mu)} is not on the curve over lam = {excerpt(lam)}; choose from {shown}")
        return found[i]

    def _repr_(self) -> str:
        proviso = f", provided that {in_words([self._conditions])}" if self._conditions else ""
        shown, note = excerpt(self._operator, 80), generic_note(self._operator.base_ring().parameters)
        return f"Hermite-Halphen solution of {shown} on a covering of degree {self.degree()}{proviso}{note}"

    def _latex_(self) -> str:
        proviso = "".join(rf",\quad {tex(p)} = 0" for p in self._conditions)
        ansatz = r"\psi = e^{kx}\sum a_{ij}\,\Phi_i^{(j)}(x, \alpha)"
        note = generic_note_latex(self._operator.base_ring().parameters)
        return rf"\left({tex(self._operator)}\right)\psi = \lambda\psi,\quad {ansatz}{proviso}{note}"


def hermite_halphen(L: Any, *, max_order: Any = None) -> HermiteHalphen:
    r"""
    Solve `L\psi = \lambda\psi`, for all `\lambda`, by the ansatz of Hermite and Halphen.

    With `\Phi(x) = \sigma(\alpha-x)e^{\zeta(\alpha)x}/(\sigma(\alpha)\sigma(x))` and poles `x_i`, it is

    .. MATH:: \psi = e^{kx} \sum_i \sum_{j < n_i} a_{ij}\,\Phi_i^{(j)}(x),

    where `\Phi_i(x)` is `\Phi(x_i)\Phi(x - x_i)`, or `\Phi(x)` if `x_i = 0`. The factor `\Phi(x_i)` makes
    the coefficients elliptic functions of `\alpha`.

    The arguments are those of :func:`commuting_operator`. If solutions of this kind need conditions on
    the parameters, the result states them and is the answer under them. If there are none, or if the
    conditions leave a choice, ``ValueError`` says so, and why. In the parameters that remain, the
    answers of all methods are the generic ones.

    EXAMPLES::

        sage: from sage_halphen import halphen_operator, hermite_halphen
        sage: hermite_halphen(halphen_operator(4, g2=None))
        Hermite-Halphen solution of Dx^3 - 15*wp*Dx - 15/2*wpp on a covering of degree 5, provided that g2 = 0,
        for generic g3
        sage: hermite_halphen(halphen_operator(3))
        Traceback (most recent call last):
        ...
        ValueError: there are no solutions of Hermite's kind: two of the exponents [-2, 1, 4] at x = 0 differ by a
        multiple of 3, which puts a logarithm into the solutions for all but finitely many lam
    """
    spectrum = read_spectrum(L, max_order)
    conditions: list[Polynomial] = []
    while not isinstance(spectrum, LameSpectrum) and (reason := obstruction(spectrum.monic, spectrum.poles)):
        families = [] if any(pole.defect for pole in spectrum.poles) else components(spectrum.monic, spectrum.poles)
        special = specialised(spectrum.L, families[0]) if len(families) == 1 else None
        if special is None:
            remedy = "; substitute values that satisfy this" if families else ""
            raise ValueError(f"there are no solutions of Hermite's kind: {reason}{remedy}")
        spectrum, conditions = read_spectrum(special, max_order), conditions + families[0]
    spectrum.require_pole()
    return HermiteHalphen(spectrum, conditions)
