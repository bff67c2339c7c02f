"""Lamé's equation in its four forms, and what is computed from one such equation."""

from typing import Any

from sage.all import QQ, SR, Infinity, QQbar, cos, function, jacobi_sn, latex, matrix, sin

from ..analytic.identities import overlap
from ..analytic.vertices import Vertex, algebraic_vertex, balls
from ..operators.catalogue import equations
from ..operators.coefficients import common_functions, names_in
from ..operators.reading import internal_functions
from ..operators.transformations import symmetric_power
from ..support.checks import confirm
from ..support.fields import polynomials
from ..support.polynomials import as_constant
from ..support.results import Result
from ..support.types import Constant, Expression, OrePolynomial
from .apery import ThreeTermRecurrence, three_term_recurrence
from .inputs import Modulus, enclose, read_number
from .periods import HalfPeriod
from .traces import cover_for, lame_traces


def _symbolic(value: Any) -> Expression:
    """Return a parameter as a symbolic expression, in which ``QQbar`` has given way to radicals."""
    if hasattr(value, "parent") and (value.parent() is SR or not value.parent().is_exact()):
        return SR(value)
    (f,), frame = internal_functions(common_functions([value], "x"))
    return frame.embedding.symbolic(as_constant(f))


def _read_parameter(value: Any, name: str) -> Any:
    is_symbolic = hasattr(value, "parent") and value.parent() is SR
    is_number = isinstance(value, bool | int | float | complex) or value is None or value is Infinity
    names = value.variables() if is_symbolic else [] if is_number else set(names_in(value)) - {"pi"}
    if "x" in map(str, names):
        raise ValueError(f"{name} must be free of x, which is the variable of the algebraic form")
    return _symbolic(value) if names else read_number(value, name).value


def _exponent(trace: Constant) -> Constant:
    """Return a ``theta`` with ``2 cos(pi theta) = trace``, by a formula that has no cut near the ball."""
    field, sign = trace.parent(), 1 if trace.real().mid() >= 0 else -1
    square = (2 - sign * trace) / 4
    sine = square.sqrt() if square.real().mid() >= 0 else sign * field.gen(0) * (-square).sqrt()
    return (1 - sign) // 2 + 2 * sign * sine.arcsin() / field.pi()


class LameEquation(Result):
    r"""
    The equation `y'' + (h - n(n+1)\, m\, \mathrm{sn}(z, m)^2)\, y = 0`; see :func:`lame_equation`.

    EXAMPLES::

        sage: from sage_halphen import lame_equation
        sage: E = lame_equation(1, 1/2, "h"); E
        Lamé equation with n = 1, m = 1/2, h = h
        sage: latex(E)
        \text{Lamé equation with } n = 1,\ m = \frac{1}{2},\ h = h
    """

    _stored = ("parameters",)

    def __init__(self, n: Any, m: Any, h: Any) -> None:
        self._parameters = n, m, h

    def _values(self) -> list[Any]:
        """Return ``n, m, h`` so that they can be combined: symbolic if one of them is."""
        is_symbolic = any(value.parent() is SR for value in self._parameters)
        return [_symbolic(value) if is_symbolic else value for value in self._parameters]

    def _numbers(self) -> tuple[Vertex, Modulus, Vertex]:
        n, m, h = (read_number(value, name) for value, name in zip(self._parameters, "nmh", strict=True))
        return n, Modulus(m), h

    def _variable(self, name: str) -> Expression:
        """Return the symbol of this name, with underscores added if a parameter has it."""
        taken = {str(v) for value in self._parameters if value.parent() is SR for v in value.variables()}
        while name in taken:
            name += "_"
        return SR.symbol(name)

    def parameters(self) -> tuple[Any, Any, Any]:
        r"""
        Return `(n, m, h)`.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(1, B=2, g2=4, g3=0).parameters()
            (1, 1/2, 0)
        """
        return self._parameters

    def weierstrass_parameters(self) -> tuple[Any, Any, Any, Any]:
        r"""
        Return the `(n, B, g_2, g_3)` of ``equations.lame``, for `\wp = m\, \mathrm{sn}^2 - (1 + m)/3`.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(1, 1/2, 0).weierstrass_parameters()
            (1, 1, 1, 0)
        """
        n, m, h = self._values()
        return n, n * (n + 1) * (1 + m) / 3 - h, 4 * (m * m - m + 1) / 3, 4 * (m + 1) * (m - 2) * (2 * m - 1) / 27

    def heun_parameters(self) -> tuple[Any, ...]:
        r"""
        Return the `(a, q, \alpha, \beta, \gamma, \delta)` of the algebraic form, as :func:`heun_function` takes them.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(2, 1/3, 4).heun_parameters()
            (3, -3, -1, 3/2, 1/2, 1/2)
        """
        n, m, h = self._values()
        return 1 / m, -h / (4 * m), -n / 2, (n + 1) / 2, QQ((1, 2)), QQ((1, 2))

    def algebraic_form(self) -> OrePolynomial:
        r"""
        Return the operator in `x = \mathrm{sn}(z, m)^2`.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(1, 1/2, 3).algebraic_form()
            (2*x^3 - 6*x^2 + 4*x)*Dx^2 + (3*x^2 - 6*x + 2)*Dx - x + 3
        """
        return equations.lame_jacobi(*self._parameters)

    def jacobi_form(self) -> Expression:
        r"""
        Return the symbolic equation for `y(z)`.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(1, 1/2, 3).jacobi_form()
            -(jacobi_sn(z, 1/2)^2 - 3)*y(z) + diff(y(z), z, z) == 0
        """
        (n, m, h), z = map(_symbolic, self._parameters), self._variable("z")
        y = function("y")(z)
        return y.diff(z, 2) + (h - n * (n + 1) * m * jacobi_sn(z, m) ** 2) * y == 0

    def weierstrass_form(self) -> Expression:
        r"""
        Return the symbolic equation for `y(u)`, where `u = z - iK'`; the formal ``wp(u, g2, g3)`` stands for `\wp`.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(1, 1/2, 3).weierstrass_form()
            -2*(wp(u, 1, 0) - 1)*y(u) + diff(y(u), u, u) == 0
        """
        (n, B, g2, g3), u = map(_symbolic, self.weierstrass_parameters()), self._variable("u")
        y = function("y")(u)
        return y.diff(u, 2) - (n * (n + 1) * function("wp")(u, g2, g3) + B) * y == 0

    def trigonometric_form(self) -> Expression:
        r"""
        Return Ince's symbolic equation for `y(t)`, where `\cos t = \mathrm{sn}(z, m)`.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(0, 2, 0).trigonometric_form()
            2*cos(t)*sin(t)*diff(y(t), t) - (2*cos(t)^2 - 1)*diff(y(t), t, t) == 0
        """
        (n, m, h), t = map(_symbolic, self._parameters), self._variable("t")
        y, square = function("y")(t), m * cos(t) ** 2
        return (1 - square) * y.diff(t, 2) + m * cos(t) * sin(t) * y.diff(t) + (h - n * (n + 1) * square) * y == 0

    def halphen_transform(self) -> OrePolynomial:
        r"""
        Return Heun's operator for `y\, \wp'(u/2)^n`, in the variable `x` with `\wp(u/2) = m x - (1 + m)/3`.

        For `n = -1/2` it turns the punctured torus into the sphere with four punctures.

        EXAMPLES::

            sage: from sage_halphen import equations, lame_equation
            sage: lame_equation(-1/2, 1/9, -1/18).halphen_transform() == equations.heun(9, 3, 1, 1, 1, 1)
            True
        """
        n, m, h = self._values()
        gamma = QQ((1, 2)) - n
        return equations.heun(1 / m, (n * n * (1 + m) - h) / m, -2 * n, gamma, gamma, gamma)

    def symmetric_square(self) -> OrePolynomial:
        r"""
        Return Hermite's operator, in `x = \mathrm{sn}^2`, which kills the products of two solutions.

        EXAMPLES::

            sage: from sage_halphen import lame_equation, rational_solutions
            sage: rational_solutions(lame_equation(1, 1/2, 3).symmetric_square())
            [x + 3]
        """
        return symmetric_power(self.algebraic_form(), 2)

    def hermite_recurrence(self) -> ThreeTermRecurrence:
        r"""
        Return the recurrence for the Taylor coefficients at 0 of the solutions of :meth:`symmetric_square`.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(1, 1/2, 3).hermite_recurrence().continued_fraction(3)
            [(1, 3), (0, -12), (-300, -63)]
        """
        if any(value.parent() is SR or not value.parent().is_exact() for value in self._parameters):
            raise ValueError(f"Hermite's recurrence needs algebraic numbers for n, m and h, not {self._parameters}")
        n, m, h, r = common_functions([*self._parameters, "r"], "r")
        before, after = m * (r - n - 1) * (r + n) * (2 * r - 1), r * (2 * r + 1) * (r + 1)
        return three_term_recurrence([before, 2 * r * (h - (1 + m) * r * r), after])

    def hermite_ratio(self, digits: Any = 16) -> Constant:
        r"""
        Return `y_c y_c'/(y_s y_s')` at `K`, for `|m| < 1`, from the continued fraction of :meth:`hermite_recurrence`.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: E = lame_equation(3/10, 1/3, 2)
            sage: (yc, ys), (dyc, dys) = E.boundary_values()
            sage: (yc*dyc/(ys*dys)).overlaps(E.hermite_ratio())
            True
        """
        _, m, h = self._numbers()
        if not abs(m.ball(256)) < 1:
            raise ValueError(f"the continued fraction gives this ratio for |m| < 1 only, not for m = {m.number}")
        pole = "y_s y_s' vanishes at K, so that the ratio is infinite"
        return self.hermite_recurrence()._limit([0, 1], [1, -h.value], digits, pole)

    def boundary_values(self, digits: Any = 16) -> Any:
        r"""
        Return the ball matrix with the rows `(y_c, y_s)` and `(y_c', y_s')` at `z = K`, which is the identity at 0.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: lame_equation(1, 1/4, 5/4).boundary_values()[0, 1]  # sn(K)
            [1.000000000000000...]
        """
        n, m, h = self._numbers()
        modulus = m.ball(256)
        if modulus.imag().contains_zero() and not modulus.real() < 1:
            raise ValueError(f"K has a branch cut at m = {m.number}; add a small imaginary part")

        def compute(bits: int) -> Any:
            field = m.ball(bits).parent()
            degree, parameter = (v.ball(field.precision()) for v in (n, h))
            return HalfPeriod(degree * (degree + 1), m.ball(bits), parameter, cover_for([n, m.number, h])).matrix

        values = enclose(compute, lambda values: [values], digits, [n, m.number, h])
        confirm((values.a * values.d - values.b * values.c - 1).contains_zero(), "the Wronskian at K is 1")
        return matrix(2, 2, [z.real() if all(v.is_real for v in (n, m.number, h)) else z for z in values])

    def floquet_exponent(self, digits: Any = 16) -> Constant:
        r"""
        Return a complex ball `\theta` such that a solution gains the factor `e^{i \pi \theta}` over the period `2K`.

        So `\mathrm{tr}\, M_0 M_1 = 2 \cos \pi\theta`, which fixes `\theta` up to its sign and even integers. If
        the trace is real, `\theta` lies in `[0, 1]`, or straight above 0 or 1.

        EXAMPLES::

            sage: from sage_halphen import lame_equation
            sage: theta = lame_equation(0, 1/2, 1/4).floquet_exponent()
            sage: theta.overlaps(CBF(1/2).elliptic_k()/CBF(pi))
            True
        """
        n, m, h = self._numbers()

        def compute(bits: int) -> Constant:
            trace, _, _ = lame_traces(n, m, h, bits)
            theta = _exponent(trace)
            confirm(overlap([2 * (theta * theta.parent().pi()).cos()], [trace]), "Floquet's exponent gives the trace")
            return theta

        return enclose(compute, lambda z: [[z]], digits, [n, m.number, h])

    def _repr_(self) -> str:
        return "Lamé equation with n = {}, m = {}, h = {}".format(*self._parameters)

    def _latex_(self) -> str:
        return r"\text{{Lamé equation with }} n = {},\ m = {},\ h = {}".format(*map(latex, self._parameters))


def _from_weierstrass(n: Any, B: Any, g2: Any, g3: Any) -> list[Any]:
    """Return ``m`` and ``h``, for the roots in descending order."""
    numbers = [read_number(v, name).algebraic for v, name in zip((n, B, g2, g3), ("n", "B", "g2", "g3"), strict=True)]
    if any(z is None for z in numbers):
        raise ValueError("to leave Weierstrass's form, n, B, g2 and g3 must be algebraic numbers")
    n, B, g2, g3 = numbers
    roots = sorted(polynomials(QQbar)([-g3, -g2, 0, 4]).roots(multiplicities=False))
    if len(roots) < 3:
        raise ValueError(f"g2 = {g2} and g3 = {g3} give a singular curve")
    e3, e2, e1 = roots
    m, h = (algebraic_vertex(z / (e1 - e3)) for z in (e2 - e3, -B - n * (n + 1) * e3))
    field = balls(64)
    _, *back = LameEquation(field(n), m.ball(64), h.ball(64)).weierstrass_parameters()
    scaled = [z * field(e1 - e3) ** weight for weight, z in enumerate(back, 1)]
    confirm(overlap(scaled, [field(z) for z in (B, g2, g3)]), "m and h lead back to B, g2 and g3")
    return [m.value, h.value]


def lame_equation(
    n: Any, m: Any = None, h: Any = None, *, B: Any = None, g2: Any = None, g3: Any = None
) -> LameEquation:
    r"""
    Return Lamé's equation `y'' + (h - n(n+1)\, m\, \mathrm{sn}(z, m)^2)\, y = 0`, with its other forms.

    With parameters, the forms hold for generic values of them.

    INPUT:

    - ``n``, ``m``, ``h`` -- numbers, symbolic expressions, or names given as text; ``m`` is neither 0 nor 1
    - ``B``, ``g2``, ``g3`` -- (instead of ``m`` and ``h``) algebraic numbers, for `y'' = (n(n+1) \wp(u) + B) y`.
      With `e_1 > e_2 > e_3`, in the order of their real and then imaginary parts, `z = iK' + u \sqrt{e_1 - e_3}`.

    OUTPUT: an object with the methods ``algebraic_form``, ``jacobi_form``, ``weierstrass_form``,
    ``trigonometric_form``, ``heun_parameters``, ``weierstrass_parameters``, ``halphen_transform``,
    ``floquet_exponent``, ``boundary_values``, ``symmetric_square``, ``hermite_recurrence`` and ``hermite_ratio``

    EXAMPLES::

        sage: from sage_halphen import lame_equation
        sage: lame_equation("n", "m", "h").heun_parameters()
        (1/m, -1/4*h/m, -1/2*n, 1/2*n + 1/2, 1/2, 1/2)
        sage: lame_equation(-1/2, 1/2, -1/8).floquet_exponent().imag()
        [0.280549926169590...]
    """
    given = [value is not None for value in (m, h, B, g2, g3)]
    if given not in ([True] * 2 + [False] * 3, [False] * 2 + [True] * 3):
        raise TypeError("give either m and h, or B, g2 and g3")
    m, h = (m, h) if given[0] else _from_weierstrass(n, B, g2, g3)
    n, m, h = (_read_parameter(value, name) for value, name in zip((n, m, h), "nmh", strict=True))
    if m.parent() is not SR or not m.variables():
        Modulus(read_number(m, "m"))
    return LameEquation(n, m, h)
