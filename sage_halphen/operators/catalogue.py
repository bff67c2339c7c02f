"""Named equations."""

from collections.abc import Callable, Sequence
from typing import Any

from sage.all import SageObject, prod

from ..support.checks import confirm
from ..support.errors import excerpt
from ..support.polynomials import as_constant
from ..support.types import OrePolynomial
from .coefficients import common_functions
from .core import Operator
from .expansions import Expansions, trials
from .reading import internal_functions


def _build(values: Sequence[Any], coefficients: Callable[..., Sequence[Any]]) -> OrePolynomial:
    """Return the operator whose coefficients are ``coefficients(x, *values)``."""
    constants, frame = internal_functions(common_functions([*values, 0], "x"))
    for value, constant in zip(values, constants, strict=False):
        if as_constant(constant) is None:
            raise ValueError(f"the parameter {excerpt(value)} must not depend on the variable x")
    x = constants[-1].parent().gen()
    return frame.operator(Operator(frame.embedding.field, coefficients(x, *constants[:-1])))


class Equations(SageObject):
    r"""
    A catalogue of named equations, as operators in `x`.

    Parameters may be numbers, symbolic variables, or names given as text. A decimal is the fraction that it spells.

    EXAMPLES::

        sage: from sage_halphen import equations
        sage: equations.bessel(1/3)
        x^2*Dx^2 + x*Dx + x^2 - 1/9
        sage: equations.hermite("n")
        Dx^2 - 2*x*Dx + 2*n
    """

    def _repr_(self) -> str:
        return "Catalogue of equations: " + ", ".join(name for name in vars(Equations) if name[0] != "_")

    def airy(self) -> OrePolynomial:
        r"""
        Return Airy's operator, for `y'' = x y`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.airy()
            Dx^2 - x
        """
        return _build([], lambda x: [-x, 0, 1])

    def bessel(self, nu: Any) -> OrePolynomial:
        r"""
        Return Bessel's operator, which kills `J_\nu` and `Y_\nu`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.bessel(2)
            x^2*Dx^2 + x*Dx + x^2 - 4
        """
        return _build([nu], lambda x, nu: [x**2 - nu**2, x, x**2])

    def modified_bessel(self, nu: Any) -> OrePolynomial:
        r"""
        Return the operator that kills `I_\nu` and `K_\nu`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.modified_bessel(2)
            x^2*Dx^2 + x*Dx - x^2 - 4
        """
        return _build([nu], lambda x, nu: [-(x**2) - nu**2, x, x**2])

    def chebyshev(self, n: Any) -> OrePolynomial:
        r"""
        Return Chebyshev's operator, which kills `\cos(n \arccos x)`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.chebyshev(3)
            (-x^2 + 1)*Dx^2 - x*Dx + 9
        """
        return _build([n], lambda x, n: [n**2, -x, 1 - x**2])

    def hermite(self, n: Any) -> OrePolynomial:
        r"""
        Return Hermite's operator, which kills `H_n`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.hermite(3)
            Dx^2 - 2*x*Dx + 6
        """
        return _build([n], lambda x, n: [2 * n, -2 * x, 1])

    def heun(self, a: Any, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any) -> OrePolynomial:
        r"""
        Return Heun's operator, with the singular points `0, 1, a, \infty`.

        It is `x(x-1)(x-a)` times `D^2 + (\gamma/x + \delta/(x-1) + \epsilon/(x-a)) D`, plus
        `\alpha\beta x - q`, where `\epsilon = \alpha + \beta + 1 - \gamma - \delta`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.heun(3, 5/4, 1, 1, 1, 1)
            (x^3 - 4*x^2 + 3*x)*Dx^2 + (3*x^2 - 8*x + 3)*Dx + x - 5/4
        """

        def coefficients(x: Any, a: Any, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any) -> list[Any]:
            cubic, epsilon = x * (x - 1) * (x - a), alpha + beta + 1 - gamma - delta
            return [alpha * beta * x - q, cubic * (gamma / x + delta / (x - 1) + epsilon / (x - a)), cubic]

        return _build([a, q, alpha, beta, gamma, delta], coefficients)

    def hypergeometric(self, a: Sequence[Any], b: Sequence[Any]) -> OrePolynomial:
        r"""
        Return the operator of `{}_pF_q(a; b; x)`, for lists ``a`` and ``b``.

        It is `D \prod (\theta + b_j - 1) - \prod (\theta + a_i)`, with `\theta = x D`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.hypergeometric([1/2, 1/2], [1])
            (-x^2 + x)*Dx^2 + (-2*x + 1)*Dx - 1/4
        """
        if not isinstance(a, list | tuple) or not isinstance(b, list | tuple):
            raise TypeError("the upper and the lower parameters are lists, as in hypergeometric([a, b], [c])")

        def coefficients(x: Any, *values: Any) -> Sequence[Any]:
            field = x.parent().base_ring()
            upper, lower = Operator(field, [-1]), Operator(field, [0, 1])
            for c in values[: len(a)]:
                upper *= Operator(field, [c, x])
            for c in values[len(a) :]:
                lower *= Operator(field, [c - 1, x])
            L = lower + upper

            def has_term_ratio(at: Expansions) -> bool:
                """Compare the image of ``x^n``, divided by it, with what the ratio of successive terms demands."""
                n, residues = at.random(), [at.value(c) for c in values]
                image = sum(
                    at.value(c) * prod((n - j) / at.point for j in range(i)) for i, c in enumerate(L.coefficients)
                )
                bottom, top = prod(n + c - 1 for c in residues[len(a) :]), prod(n + c for c in residues[: len(a)])
                return bool(image == n * bottom / at.point - top)

            confirm(next(trials(field, 1, has_term_ratio)), "the operator kills the hypergeometric series")
            return L.coefficients

        return _build([*a, *b], coefficients)

    def kummer(self, a: Any, b: Any) -> OrePolynomial:
        r"""
        Return Kummer's operator, which kills `{}_1F_1(a; b; x)`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.kummer(1/2, 2)
            x*Dx^2 + (-x + 2)*Dx - 1/2
        """
        return self.hypergeometric([a], [b])

    def laguerre(self, n: Any, alpha: Any = 0) -> OrePolynomial:
        r"""
        Return Laguerre's operator, which kills `L_n^{(\alpha)}`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.laguerre(3)
            x*Dx^2 + (-x + 1)*Dx + 3
        """
        return _build([n, alpha], lambda x, n, alpha: [n, alpha + 1 - x, x])

    def lame(self, n: Any, B: Any, g2: Any, g3: Any) -> OrePolynomial:
        r"""
        Return Lamé's operator `d^2/dz^2 - n(n+1)\wp(z) - B` in the variable `x = \wp(z)`.

        Here `\wp'^2 = 4\wp^3 - g_2\wp - g_3`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.lame(1, 0, 0, 1)
            (4*x^3 - 1)*Dx^2 + 6*x^2*Dx - 2*x
        """
        return _build(
            [n, B, g2, g3],
            lambda x, n, B, g2, g3: [-n * (n + 1) * x - B, 6 * x**2 - g2 / 2, 4 * x**3 - g2 * x - g3],
        )

    def lame_jacobi(self, n: Any, m: Any, h: Any) -> OrePolynomial:
        r"""
        Return Lamé's operator `d^2/dz^2 + h - n(n+1)\, m\, \mathrm{sn}(z, m)^2` in the variable `x = \mathrm{sn}^2`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.lame_jacobi(1, 1/2, 3)
            (2*x^3 - 6*x^2 + 4*x)*Dx^2 + (3*x^2 - 6*x + 2)*Dx - x + 3
        """

        def coefficients(x: Any, n: Any, m: Any, h: Any) -> list[Any]:
            return [h - n * (n + 1) * m * x, 2 - 4 * (1 + m) * x + 6 * m * x**2, 4 * x * (1 - x) * (1 - m * x)]

        return _build([n, m, h], coefficients)

    def legendre(self, n: Any, m: Any = 0) -> OrePolynomial:
        r"""
        Return Legendre's operator, which kills `P_n^m` and `Q_n^m`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.legendre(2)
            (-x^2 + 1)*Dx^2 - 2*x*Dx + 6
        """
        return _build([n, m], lambda x, n, m: [n * (n + 1) - m**2 / (1 - x**2), -2 * x, 1 - x**2])

    def weber(self, nu: Any) -> OrePolynomial:
        r"""
        Return Weber's operator, which kills the parabolic cylinder function `D_\nu`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.weber(1/2)
            Dx^2 - 1/4*x^2 + 1
        """
        return _build([nu], lambda x, nu: [nu + (2 - x**2) / 4, 0, 1])

    def whittaker(self, kappa: Any, mu: Any) -> OrePolynomial:
        r"""
        Return Whittaker's operator, which kills `M_{\kappa,\mu}` and `W_{\kappa,\mu}`.

        EXAMPLES::

            sage: from sage_halphen import equations
            sage: equations.whittaker(1, 1/2)
            x^2*Dx^2 - 1/4*x^2 + x
        """
        return _build([kappa, mu], lambda x, kappa, mu: [(1 - x**2) / 4 + kappa * x - mu**2, 0, x**2])


equations = Equations()
