"""Solutions in closed form."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from sage.all import QQ, SR, I, latex

from ..operators.core import Operator
from ..operators.frames import Frame
from ..operators.reading import read_operator
from ..operators.text.symbolic import exact_float
from ..support.compatibility import warn_if_not_evaluable
from ..support.errors import excerpt, integer_argument
from ..support.fields import factor
from ..support.plotting import repair_hypergeometric
from ..support.printing import formula_latex, formula_text
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Expression, OperatorSpec, RationalFunction
from .exponential import exponential_families
from .forms.bases import Structure, structure, written_families
from .forms.cuts import has_float, is_rational
from .forms.extension import Extension, simplest_between
from .forms.independence import is_nonzero
from .forms.principal_powers import with_principal_powers
from .forms.regions import REALS, Region
from .forms.verification import confirm_solutions
from .forms.writer import Writer
from .group import GaloisGroup, case_of
from .polynomial import MAX_DEGREE


def exponential_solutions(L: OperatorSpec, *, max_degree: Any = MAX_DEGREE) -> list[Expression]:
    r"""
    Return independent solutions of ``L`` with rational `y'/y`, which span all such solutions.

    The constants of `y'/y` may be algebraic over those of ``L``; all conjugates are returned.

    INPUT:

    - ``L`` -- an operator of any order, in any form that :func:`differential_operator` takes
    - ``max_degree`` -- as in :func:`galois_group`

    OUTPUT: a list of symbolic expressions; with parameters, the generic answer

    EXAMPLES::

        sage: from sage_halphen import equations, exponential_solutions
        sage: exponential_solutions("y'' = (x^2 + 3) y")
        [x*e^(1/2*x^2)]
        sage: exponential_solutions("y''' + y' = 0")
        [1, e^(I*x), e^(-I*x)]
        sage: exponential_solutions(equations.airy())
        []
    """
    operator, frame = read_operator(L)
    families = exponential_families(operator, integer_argument(max_degree, "max_degree", 0))
    writer = Writer(frame.embedding, frame.symbol)
    solutions = written_families(families, writer, real=False)
    confirm_solutions(operator, solutions, writer)
    return solutions


def _constant(value: Any, what: str, x: Expression) -> Expression:
    """Return a number or an expression that a user gave for a constant. Text is not accepted."""
    try:
        constant = None if isinstance(value, str) else SR(value)
    except TypeError:
        constant = None
    if constant is None:
        raise TypeError(f"{what} must be a number or a symbolic expression, not {excerpt(repr(value))}")
    if constant.has(x) or constant.is_infinity():
        raise ValueError(f"{what} must be finite and free of the variable {x}, not {excerpt(value)}")
    return constant


def _point(value: Any, x: Expression) -> Expression:
    point = _constant(value, "the point", x)
    if not point.is_numeric() or not has_float(point):
        return point
    real, imaginary = (exact_float(t.pyobject()) if has_float(t) else t for t in (point.real(), point.imag()))
    return SR(real + I * imaginary if imaginary else real)


class Solutions(Result):
    r"""
    The solutions of an equation that have a closed form; see :func:`solve_ode`.

    EXAMPLES::

        sage: from sage_halphen import solve_ode
        sage: S = solve_ode("y'' + 4y = 0"); S
        Basis of solutions [cos(2*x), sin(2*x)]
        sage: latex(S)
        \text{Basis of solutions } \left[\cos\left(2 \, x\right), \sin\left(2 \, x\right)\right]
    """

    _stored = ("coefficients", "max_degree", "basis", "is_liouvillian", "parameters")

    def __init__(self, L: Operator, frame: Frame, max_degree: int) -> None:
        self._frame, self._max_degree, self._parameters = frame, max_degree, frame.embedding.parameters
        self._structure = structure(L, max_degree)
        writer = Writer(frame.embedding, frame.symbol)
        self._basis = self._structure.basis(writer)
        confirm_solutions(L, self._basis, writer)
        is_open = self._structure.core.order > 3
        self._is_liouvillian = None if is_open else self._structure.is_liouvillian
        repair_hypergeometric()
        warn_if_not_evaluable(self._basis)

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        repair_hypergeometric()
        return super()._from_state(state)

    @cached_property
    def _coefficients(self) -> list[RationalFunction]:
        return [self._frame.function(c) for c in self._structure.L.coefficients]

    # A loaded result has only its coefficients, and recovers these when it needs them.

    @cached_property
    def _frame(self) -> Frame:
        return read_operator(self._coefficients)[1]

    @cached_property
    def _structure(self) -> Structure:
        return structure(read_operator(self._coefficients)[0], self._max_degree)

    @cached_property
    def _group(self) -> GaloisGroup | None:
        """The group that is named where the basis of an equation of order 3 is incomplete."""
        if len(self._coefficients) != 4 or self.is_complete():
            return None
        L = read_operator(self._coefficients)[0]
        return GaloisGroup(L, case_of(L, self._max_degree), ())

    def basis(self, near: Any = None) -> list[Expression]:
        r"""
        Return independent solutions, as symbolic expressions.

        Each formula solves the equation wherever it is analytic. For a real equation the formulas
        are real just to the right of 0, and unevaluated integrals start there.

        With ``near``, each is one solution all round that point, as in :meth:`particular`. At a
        singular point that goes for the interval to its right. With parameters the basis is the generic one.

        EXAMPLES::

            sage: from sage_halphen import equations, solve_ode
            sage: S = solve_ode(equations.chebyshev(1/3))
            sage: S.basis()
            [cos(1/3*arccos(x)), sin(1/3*arccos(x))]
            sage: S.basis(near=2)
            [(x + sqrt(x^2 - 1))^(1/3), (x + sqrt(x^2 - 1))^(-1/3)]
        """
        if near is None:
            return list(self._basis)
        extension = self._extension(_point(near, self._frame.symbol))
        size = len(extension.basis)
        return [extension.solution([SR(int(i == j)) for j in range(size)]) for i in range(size)]

    def _is_ordinary(self, point: Expression) -> bool:
        writer = Writer(self._frame.embedding, self._frame.symbol)
        return is_nonzero(writer.polynomial(self._structure.L.polynomials[-1]).subs({writer.x: point}))

    def _extension(self, point: Expression) -> Extension:
        """Return the solutions round an ordinary point, or to the right of a singular one."""
        writer = Writer(self._frame.embedding, self._frame.symbol)
        singular = [writer.polynomial(q) for q, _ in factor(self._structure.L.polynomials[-1])]
        region = Region.round(writer.x, point, singular)
        here = region.centre.real().upper()
        anchor = QQ(point) if is_rational(point) else simplest_between(here, here + 1e-9)
        if not self._is_ordinary(point):
            gaps = [abs(z - region.centre).lower() for z in region.points if not z.overlaps(region.centre)]
            gap = min([REALS.one(), *gaps])
            region = Region.round(writer.x, point + simplest_between(gap / 4, gap * 3 / 4), singular)
        return Extension(self._structure, replace(writer, anchor=anchor, start=region.point, region=region))

    def is_complete(self) -> bool:
        r"""
        Return whether :meth:`basis` spans all solutions, for generic values of any parameters.

        EXAMPLES::

            sage: from sage_halphen import solve_ode
            sage: solve_ode("y'' = y").is_complete()
            True
            sage: solve_ode("y'' = (x^3 + x + 1) y").is_complete()
            False
        """
        return len(self._basis) == len(self._coefficients) - 1

    def is_liouvillian(self) -> bool:
        r"""
        Return whether all solutions are Liouvillian: built from algebraic functions, exponentials and integrals.

        Both answers are proved; with parameters they are the generic ones. If a factor of order 4 or more
        is left that has no exponential solution, ``NotImplementedError`` is raised.

        EXAMPLES::

            sage: from sage_halphen import equations, solve_ode
            sage: [solve_ode(equations.bessel(nu)).is_liouvillian() for nu in (3/2, 0)]
            [True, False]
        """
        if self._is_liouvillian is None:
            raise NotImplementedError("a factor of order 4 or more has no exponential solution, and is not decided")
        return self._is_liouvillian

    def particular(self, point: Any, derivatives: Sequence[Any]) -> Expression:
        r"""
        Return the solution with the values ``derivatives`` of `y, y', y'', \ldots` at an ordinary ``point``.

        The formula holds on the whole real interval round ``point`` that has no singular point. If
        ``point`` is not real, it holds on the disc up to the nearest one. Where no formula is free of branch
        cuts there, the result is ``piecewise``, or ``continued`` from the point.
        With parameters it holds for their generic real values.

        EXAMPLES::

            sage: from sage_halphen import solve_ode
            sage: solve_ode("y''' - 2y'' + 5y' = 0").particular(0, [0, 0, 1])
            -1/5*cos(2*x)*e^x + 1/10*e^x*sin(2*x) + 1/5
            sage: solve_ode("x y' = 3y").particular(2, [var('c')])
            1/8*c*x^3

        The exponential integral ``Ei(I*x - 1)`` would jump at 0::

            sage: solve_ode("(x + I) y'' = (I x - 2) y'").particular(0, [0, 1])
            I*e*exp_integral_e1(1) - I*e*exp_integral_e1(-I*x + 1)
        """
        x, L = self._frame.symbol, self._structure.L
        point = _point(point, x)
        if not isinstance(derivatives, list | tuple) and not hasattr(derivatives, "degree"):
            raise TypeError(f"the initial values are a list [y, y', ...], not {excerpt(repr(derivatives))}")
        values = [_constant(value, "an initial value", x) for value in derivatives]
        if len(values) != L.order:
            raise ValueError(f"an equation of order {L.order} needs {L.order} initial values, not {len(values)}")
        if not self._is_ordinary(point):
            raise ValueError(f"{excerpt(point)} is a singular point; give the initial values at an ordinary point")
        if not self.is_complete():
            raise NotImplementedError("initial values need a complete basis; local_basis gives the solution's series")
        if not values:
            return SR.zero()
        # Floating-point values are put in last, since their rounding errors would upset the checks.
        names = {SR.symbol(f"halphen_value_{i}"): c for i, c in enumerate(values)}
        floats = {name: c for name, c in names.items() if has_float(c)}
        values = [name if name in floats else c for name, c in names.items()]
        return with_principal_powers(self._extension(point).particular(values).subs(floats), x)

    def _heading(self) -> str:
        if self.is_complete():
            return "Basis of solutions "
        if self._basis or self._group:
            return "Incomplete basis of solutions "
        return "No solution found in closed form" if self._is_liouvillian is None else "No Liouvillian solution"

    def _repr_(self) -> str:
        is_listed = self._basis or self._group or self.is_complete()
        shown = f"[{', '.join(map(formula_text, self._basis))}]" if is_listed else ""
        shown += f"; the Galois group is {self._group}" if self._group else ""
        return self._heading() + shown + generic_note(self._parameters)

    def _latex_(self) -> str:
        shown = rf" \left[{', '.join(map(formula_latex, self._basis))}\right]" if self._basis or self._group else ""
        shown += rf"\text{{; the Galois group is }} {latex(self._group)}" if self._group else ""
        return rf"\text{{{self._heading()}}}{shown}" + generic_note_latex(self._parameters)


def solve_ode(L: OperatorSpec, *, max_degree: Any = MAX_DEGREE) -> Solutions:
    r"""
    Return the solutions of ``L`` in closed form.

    In order 2 a basis is found whenever the solutions are Liouvillian. Otherwise it is proved that
    none is, and a basis is found if the equation is that of Gauss, Kummer, Bessel or Airy after a
    shift and a change of variable `x \mapsto c M(x)^k`, for a Möbius map `M`. A higher order is
    lowered by exponential solutions, as far as they go.

    In order 3, reducible equations and gauge transforms of symmetric squares are reduced to order 2,
    and a finite group is solved by `{}_3F_2` where its standard operator is hypergeometric. Otherwise
    the basis is incomplete, and the result names the Galois group.

    INPUT:

    - ``L`` -- an operator of any order, in any form that :func:`differential_operator` takes
    - ``max_degree`` -- as in :func:`galois_group`

    OUTPUT: an object with the methods ``basis``, ``is_complete``, ``is_liouvillian`` and ``particular``

    EXAMPLES::

        sage: from sage_halphen import solve_ode, standard_operator
        sage: solve_ode("y'' - x y' - y = 0")
        Basis of solutions [e^(1/2*x^2), erf(1/2*sqrt(2)*x)*e^(1/2*x^2)]
        sage: solve_ode("4x y'' + 2y' + y = 0")
        Basis of solutions [cos(sqrt(x)), sin(sqrt(x))]
        sage: solve_ode(standard_operator("A5")).basis()[0]
        hypergeometric((-1/60, 11/60), (1/2,), x/(x + 1))

    Special functions::

        sage: solve_ode("x^2 y'' + x y' + x^2 y = 0")
        Basis of solutions [bessel_J(0, x), bessel_Y(0, x)]
        sage: solve_ode("x^5 y'' = y")
        Basis of solutions [x*airy_ai(1/x), x*airy_bi(1/x)]

    Order 3::

        sage: solve_ode("y''' = 4x y' + 2y")
        Basis of solutions [airy_ai(x)^2, airy_ai(x)*airy_bi(x), airy_bi(x)^2]
        sage: solve_ode(standard_operator("G168")).basis()[0]
        hypergeometric((-1/42, 5/42, 17/42), (1/3, 2/3), x)
        sage: solve_ode("y''' = x*y")
        Incomplete basis of solutions []; the Galois group is SL(3)

    With parameters the answer is the generic one::

        sage: solve_ode("y'' + omega^2 y = 0")
        Basis of solutions [cos(omega*x), sin(omega*x)], for generic omega
        sage: solve_ode("x y'' + (b - x) y' = a y")
        Basis of solutions [hypergeometric_M(a, b, x), hypergeometric_U(a, b, x)], for generic a, b
    """
    operator, frame = read_operator(L)
    return Solutions(operator, frame, integer_argument(max_degree, "max_degree", 0))
