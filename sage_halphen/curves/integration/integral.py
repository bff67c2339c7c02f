"""The elementary integral of an algebraic function, as users ask for it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from sage.all import QQ, SR, Infinity, latex
from sage.rings.function_field.element_polymod import FunctionFieldElement_polymod

from ...operators.text.symbolic import exact_float
from ...support.errors import excerpt, integer_argument
from ...support.results import Result, generic_note, generic_note_latex
from ...support.types import Constant, Expression
from ..reading import CurveSpec, Radical, Reading, main_variable, read_curve, sample_parameters
from ..torsion import MAX_ORDER
from .branches import Pair, Piece, component_pieces, line_writer, merged_radicals, monomial_pieces
from .decision import Decision
from .obstruction import Obstruction
from .slope import Relation, confirm_antiderivative
from .writer import Writer

# Points at which a real integrand is looked for, none of them likely to be special.
_SIZES = [QQ((n, 1013)) for n in (1031009, 10007, 4507, 2503, 1511, 809, 509, 211, 101, 7)]

_UNWRITTEN = "elementary, with roots of a polynomial in the parameters that have no symbolic form"


def _is_finite(ball: Constant) -> bool:
    return bool(ball.abs().upper() < Infinity)


def _moved_until(writer: Writer, is_good: Callable[[Writer], bool]) -> Writer:
    return next(filter(is_good, writer.nearby()), writer)


def _with_point(line: Writer, integrand: Expression, radicals: list[Radical], near: Constant | None) -> Writer:
    """Return the writer with a point: ``near``, or else the first from the right where the radicals are real."""
    parameters = sample_parameters(line.embedding.parameters)
    points = [near + QQ((1, 10**12 + 39))] if near is not None else _SIZES + [-a for a in reversed(_SIZES)]

    def is_regular(writer: Writer) -> bool:
        return _is_finite(writer.value(integrand)) and all(writer.value(r.base).abs() > 0 for r in radicals)

    def faults(writer: Writer) -> int:
        return sum(not writer.value(r.base).real() > 0 for r in radicals)

    writers = []
    for a in points:
        writers.append(_moved_until(replace(line, point={**parameters, str(line.x): a}), is_regular))
        if not faults(writers[-1]):
            break
    return min(writers, key=faults)


class _Problem:
    """The pieces of an integrand with their decisions. Those that decide the verdict come first."""

    def __init__(self, pieces: list[Piece], max_order: int, are_components: bool) -> None:
        self.are_components = are_components
        if are_components and len(pieces) > 1:
            writer = _moved_until(pieces[0].writer, lambda w: all(_is_finite(w.value(p.factor)) for p in pieces))
            pieces.sort(key=lambda piece: float((writer.value(piece.factor) - 1).abs().upper()))
        self.parts = [(piece, Decision(piece.function.dx(), max_order)) for piece in pieces]

    @cached_property
    def failure(self) -> tuple[Piece, Decision] | None:
        """A piece whose integral is not elementary, and that nothing cancels if there is such a one."""
        if self.are_components:
            return next((part for part in self.parts[:1] if not part[1].is_elementary), None)
        counts = Counter(piece.character for piece, _ in self.parts)
        ordered = sorted(self.parts, key=lambda part: counts[part[0].character])
        return next((part for part in ordered if not part[1].is_elementary), None)

    @property
    def is_settled(self) -> bool:
        """Whether the verdict on the pieces is that on their sum."""
        return self.failure is None or sum(p.character == self.failure[0].character for p, _ in self.parts) == 1


def _radical_problem(line: Writer, radicals: list[Radical], value: Pair, max_order: int) -> _Problem:
    pieces = monomial_pieces(line, radicals, value)
    # The powers of a single radical are best integrated together.
    is_single = pieces is not None and len(radicals) == 1 and len(pieces) > 1 and all(p.factor.is_one() for p in pieces)
    if pieces is not None and not is_single and (problem := _Problem(pieces, max_order, False)).is_settled:
        return problem
    pieces = list(component_pieces(line, radicals, value))
    if not pieces:
        raise ValueError("division by zero: a denominator of the integrand vanishes")
    return _Problem(pieces, max_order, True)


class AlgebraicIntegral(Result):
    r"""
    The verdict on the integral of an algebraic function, as :func:`integrate_algebraic` returns it.

    EXAMPLES::

        sage: from sage_halphen import integrate_algebraic
        sage: integrate_algebraic(1/sqrt(x^2 + 1), x)
        log(x + sqrt(x^2 + 1))
        sage: integrate_algebraic(1/sqrt(x^3 + 1), x)
        Not elementary: a remainder of the first kind, 1/sqrt(x^3 + 1), in genus 1
    """

    _stored = ("is_elementary", "antiderivative", "obstruction", "parameters", "region")

    def __init__(self, problem: _Problem, line: Writer, integrand: Expression, curve: Relation | None = None) -> None:
        self._problem, self._line, self._integrand, self._curve = problem, line, integrand, curve
        self._is_elementary = problem.failure is None
        self._parameters = line.embedding.parameters

    @cached_property
    def _region(self) -> str | None:
        """Words for where the verdict holds, if the radicals have other branches on which it differs."""
        problem = self._problem
        if not problem.are_components or all(d.is_elementary == self._is_elementary for _, d in problem.parts):
            return None
        return ", ".join(f"{name} = {float(value):.4g}" for name, value in sorted(self._line.point.items()))

    @cached_property
    def _antiderivative(self) -> Expression | None:
        if not self._is_elementary:
            return None
        total = SR.zero()
        for piece, decision in self._problem.parts:
            if decision.is_elementary:
                try:
                    logarithms = SR.sum(map(piece.writer.logarithm, decision.outcome[0]))
                except NotImplementedError:
                    return None
                total += piece.factor * (piece.writer.function(decision.exact) + logarithms)
        confirm_antiderivative(self._line, total, self._integrand, self._curve)
        return total

    @cached_property
    def _obstruction(self) -> Obstruction | None:
        if self._problem.failure is None:
            return None
        piece, decision = self._problem.failure
        return Obstruction(decision, piece.writer, SR.one() if self._problem.are_components else piece.factor)

    def is_elementary(self) -> bool:
        r"""
        Return whether the integral is elementary. Both answers are proved.

        EXAMPLES::

            sage: from sage_halphen import integrate_algebraic
            sage: [integrate_algebraic(x/sqrt(x^4 + 10*x^2 - 96*x - c), x).is_elementary() for c in (71, 72)]
            [True, False]
        """
        return self._is_elementary

    def antiderivative(self) -> Expression | None:
        r"""
        Return an elementary antiderivative, or ``None`` if there is none.

        It is one locally, and may jump where a logarithm or an arctangent changes its branch.

        EXAMPLES::

            sage: from sage_halphen import integrate_algebraic
            sage: integrate_algebraic(1/((1 + x^2)*sqrt(x^4 + 3*x^2 + 3)), x).antiderivative()
            1/3*arctan(sqrt(x^4 + 3*x^2 + 3)*x)
        """
        if self._is_elementary and self._antiderivative is None:
            raise NotImplementedError(f"the integral is {_UNWRITTEN}; give the parameters values")
        return self._antiderivative

    def obstruction(self) -> Obstruction | None:
        r"""
        Return why the integral is not elementary, or ``None`` if it is.

        EXAMPLES::

            sage: from sage_halphen import integrate_algebraic
            sage: integrate_algebraic(x/((x^2 - 4)*sqrt(x^3 - x)), x).obstruction().kind()
            'infinite order'
        """
        return self._obstruction

    def _repr_(self) -> str:
        region = "" if self._region is None else f", on the branch at {self._region}"
        if self._is_elementary:
            value = _UNWRITTEN.capitalize() if self._antiderivative is None else self._antiderivative
            return f"{value}{generic_note(self._parameters)}{region}"
        return f"Not elementary{generic_note(self._parameters)}{region}: {self._obstruction}"

    def _latex_(self) -> str:
        region = "" if self._region is None else r"\text{, on one branch}"
        if self._is_elementary:
            value = rf"\text{{{_UNWRITTEN}}}" if self._antiderivative is None else latex(self._antiderivative)
            return f"{value}{generic_note_latex(self._parameters)}{region}"
        note = generic_note_latex(self._parameters)
        return rf"\text{{not elementary}}{note}{region}\text{{: }}{latex(self._obstruction)}"


def _real_number(near: Any) -> Constant | None:
    if near is None:
        return None
    try:
        return exact_float(float(near))
    except (TypeError, ValueError):
        raise TypeError(f"near must be a real number, not {excerpt(repr(near))}") from None


def integrate_algebraic(
    f: Any, x: Any = None, *, curve: CurveSpec = None, y: Any = None, near: Any = None, max_order: int = MAX_ORDER
) -> AlgebraicIntegral:
    r"""
    Decide whether an algebraic function has an elementary integral, and find it if so.

    INPUT:

    - ``f`` -- an expression or text with radicals, which may be nested, algebraic numbers and parameters; or a rational
      function of `x` and `y` on ``curve``; or an element of one of Sage's function fields
    - ``x`` -- the variable (default: the only one, or `x`)
    - ``curve``, ``y`` -- (optional) the equation that defines `y`, and another name for it
    - ``near`` -- (optional) a real point at which the arguments of real logarithms are to be positive; by default one
      on the right where the radicals are real
    - ``max_order`` -- as for :func:`divisor_order`

    OUTPUT: a result with ``is_elementary()``, ``antiderivative()`` and ``obstruction()``. The antiderivative has the
    radicals of ``f``, and holds for each of their branches. If ``f`` is elementary on only some of them, the verdict is
    for the point ``near``, and the result says so. With parameters it is the generic one.

    EXAMPLES::

        sage: from sage_halphen import integrate_algebraic
        sage: integrate_algebraic("(x^4 - 3) (x^4 + 1)^(2/3) / x^6", x)
        3/5*(x^4 + 1)^(5/3)/x^5
        sage: integrate_algebraic(1/(1 + sqrt(x)), x)
        2*sqrt(x) - 2*log(sqrt(x) + 1)
        sage: integrate_algebraic("1/y", x, curve="x^2 + y^2 = 1")
        -2*arctan(y/(x + 1))
        sage: integrate_algebraic(log(1 + x)/(x*sqrt(1 + sqrt(1 + x))), x)
        Traceback (most recent call last):
        ...
        ValueError: log(x + 1) is not algebraic; only sums, products, quotients and radicals may occur
    """
    max_order, near = integer_argument(max_order, "max_order", 1), _real_number(near)
    if curve is None and isinstance(f, FunctionFieldElement_polymod):
        curve = f.parent()
    if curve is not None:
        reading = read_curve(curve, [f], x, y)
        line = replace(line_writer(reading), point=sample_parameters(reading.parameters))
        writer = replace(line, model=reading.model, expressions=[SR.symbol(reading.ordinates[0])])
        problem = _Problem([Piece(writer, reading.function(1), SR.one())], max_order, False)
        coefficients = [line.polynomial(p) for p in reading.equation]
        return AlgebraicIntegral(problem, line, reading.expression(1), (writer.expressions[0], coefficients))
    reading = Reading([f], main_variable(f, x), all_branches=True)
    (radicals, value), integrand = merged_radicals(reading), reading.expression(0)
    line = _with_point(line_writer(reading), integrand, radicals, near)
    return AlgebraicIntegral(_radical_problem(line, radicals, value, max_order), line, integrand)
