"""
Checks of written formulas: by substitution in the equation, and against certified continuation.

Symbols take sample values. A ball that is too wide decides nothing, and another sample is tried.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

from sage.all import QQ, ComplexBallField, I, factorial

from ...analytic.transition import transition_matrix
from ...operators.core import Operator
from ...support.balls import compile_ball
from ...support.checks import confirm
from ...support.integrals import Integral, approximate
from ...support.types import Constant, Expression
from .continued import rounded, specialised
from .independence import ATTEMPTS, enclosure, sample
from .regions import Interval
from .writer import Writer

_BITS, _DIGITS, _STEP_BITS = 128, 12, 48
Names = dict[Expression, Expression]


def _settle(trials: Iterator[list[Constant]], claim: str) -> None:
    """Confirm that the balls of each trial add up to zero, until those of one are narrow enough to show an error."""
    for terms in trials:
        total = terms[0].parent().sum(terms)
        confirm(total.contains_zero(), claim)
        if total.rad() <= max(1e-7 * abs(z).lower() for z in terms):
            return


def _any_constant(function: Any, *arguments: Any) -> Constant:
    """Return a value for an integral, since any constant of integration will do."""
    return arguments[-1].parent()(sample(function.name()) if isinstance(function, Integral) else "nan")


def _derivatives(f: Expression, x: Expression, values: dict[str, Constant], h: Constant, order: int) -> list[Constant]:
    """
    Return balls for the derivatives of ``f`` up to an order, where ``f`` varies little over the step ``h``.

    They are differences, which cost far less than derivatives of the formula; the next difference bounds the error.
    """
    balls, name = values[str(x)].parent(), str(x)
    if _depth(f):
        return [compile_ball(f.diff(x, i), balls, _any_constant)(values) for i in range(order + 1)]
    g = compile_ball(f, balls)
    row, found = [g({**values, name: values[name] + i * h}) for i in range(order + 2)], []
    for i in range(order + 1):
        first, row = row[0], [b - a for a, b in pairwise(row)]
        found.append(first.add_error(16 * i * abs(row[0]).upper()) / h**i)
    return found


def confirm_solutions(L: Operator, formulas: list[Expression], writer: Writer) -> None:
    """Substitute formulas into the equation, at a point near the anchor."""
    x = writer.x
    equation = [writer.polynomial(p) for p in L.polynomials] if formulas else []

    @cache
    def setting(attempt: int) -> tuple[dict[str, Constant], Constant, list[Constant]]:
        balls = ComplexBallField(_STEP_BITS * (L.order + 2) << attempt)
        values = {str(v): balls(sample(str(v), attempt)) for g in (*formulas, *equation) for v in g.variables()}
        values[str(x)] = balls(sample("re", attempt), sample("im", attempt)) / 16 ** (attempt + 1) + writer.anchor
        coefficients = [compile_ball(p, balls)(values) for p in equation]
        return values, QQ(2) ** -_STEP_BITS / balls(1 + _rate(coefficients)), coefficients

    def trials(f: Expression) -> Iterator[list[Constant]]:
        for values, h, coefficients in map(setting, range(ATTEMPTS)):
            yield [c * d for c, d in zip(coefficients, _derivatives(f, x, values, h, L.order), strict=True)]

    for f in formulas:
        _settle(trials(f), "each formula solves the equation")


def _rate(coefficients: list[Constant]) -> Constant:
    """Return about how fast solutions grow or oscillate, where the coefficients have these values."""
    *lower, leading = coefficients
    return max((abs(c / leading).upper() ** QQ((1, len(lower) - i)) for i, c in enumerate(lower)), default=0)


class Verifier:
    """Compares formulas with the solution of ``L`` that has given derivatives at the point of a region."""

    def __init__(self, L: Operator, writer: Writer) -> None:
        assert writer.region is not None
        self.L, self.writer, self.region = L, writer, writer.region
        self._matrices: dict[tuple[str, int], Any] = {}

    @cached_property
    def equation(self) -> list[Expression]:
        """The coefficients, which are polynomials."""
        return [self.writer.polynomial(p) for p in self.L.polynomials]

    def confirm_start(self, f: Expression, values: list[Expression]) -> None:
        """Check that ``f`` solves the equation, and has these derivatives at the point."""
        confirm_solutions(self.L, [f], self.writer)
        for i, value in enumerate(values):
            g = f.diff(self.region.x, i)
            at = ({str(self.region.x): enclosure(self.region.point, attempt=k)} for k in range(2))
            trials = ([enclosure(g, z, k), -enclosure(value, attempt=k)] for k, z in enumerate(at))
            _settle(trials, "the formula has the initial values")

    def confirm_near_point(self, f: Expression, values: list[Expression], reach: Sequence[Constant]) -> None:
        """Check ``f`` on both sides of the point, within its ``reach``."""
        for side, distance in zip((-1, 1), reach, strict=True):
            direction = side if isinstance(self.region, Interval) else side * (3 + 4 * I) / 5
            self._confirm(f, {}, values, lambda k, d=direction, r=distance: d * self._step(self.region.point, r, k, f))

    def confirm_beyond(
        self, f: Expression, named: Names, values: list[Expression], joint: Expression, reach: Constant
    ) -> None:
        """Check ``f`` a little past the ``joint`` at which it takes over; ``reach`` is negative to the left."""
        offset = joint - self.region.point
        self._confirm(f, named, values, lambda k: offset + reach.sign() * self._step(joint, abs(reach), k, f))

    def _confirm(self, f: Expression, named: Names, values: list[Expression], offset: Callable[..., Any]) -> None:
        def trials() -> Iterator[list[Constant]]:
            for attempt in range(ATTEMPTS - 1):
                if self._leading_at_point(attempt).contains_zero():  # the sample is singular, or looks so
                    continue
                balls, end = ComplexBallField(_BITS << attempt), self.region.point + offset(attempt)
                symbols = (str(v) for g in (f, end, *values, *named.values()) for v in g.variables())
                at = {name: balls(sample(name, attempt)) for name in symbols}
                for name, value in [*named.items(), (self.region.x, end)]:
                    at[str(name)] = compile_ball(value, balls, approximate)(at)
                row, initial = self._row(end, attempt), (compile_ball(c, balls, approximate)(at) for c in values)
                terms = [balls(m) * c / factorial(i) for i, (m, c) in enumerate(zip(row, initial, strict=True))]
                yield [*terms, -compile_ball(f, balls, approximate)(at)]

        _settle(trials(), "the formula agrees with analytic continuation")

    def _leading_at_point(self, attempt: int) -> Constant:
        centre = enclosure(self.region.point, attempt=attempt)
        return enclosure(self.equation[-1], {str(self.region.x): centre}, attempt)

    def _step(self, point: Expression, reach: Constant, attempt: int, f: Expression) -> Constant:
        """Return a power of 2 below the reach, over which the solutions do not vary much at the sample values."""
        centre = enclosure(point, attempt=attempt)
        x, limits = self.region.x, [QQ((1, 2)), reach / 2]
        *lower, leading = (enclosure(p, {str(x): centre}, attempt) for p in self.equation)
        sizes = [_rate([*lower, leading])]
        # No root of the leading coefficient is within half of the least |a_0/a_k|^(1/k), for its Taylor series.
        slopes = (enclosure(self.equation[-1].diff(x, k), {str(x): centre}, attempt) for k in self._degrees)
        sizes += [4 * abs(c / leading / factorial(k)).upper() ** QQ((1, k)) for k, c in enumerate(slopes, 1)]
        limit = min(*limits, *(1 / size for size in sizes if size))
        # Nested integrals are quick to evaluate only over a short way.
        return QQ(2) ** (int(limit.n().log2().floor()) - attempt - 3 * _depth(f) ** 2)

    @property
    def _degrees(self) -> range:
        return range(1, self.L.polynomials[-1].degree() + 1)

    def _row(self, end: Expression, attempt: int) -> list[Constant]:
        """Return the first row of the transition matrix from the point to ``end``."""
        key = str(end), attempt
        if key not in self._matrices:
            x, embedding, path = self.region.x, self.writer.embedding, [self.region.point, end]
            values = {
                v: sample(str(v), attempt) for g in (*path, *self.equation) for v in g.variables() if str(v) != str(x)
            }
            bits = 2 * _BITS * 4**attempt
            if embedding.parameters:
                L = specialised(self.equation, x, values, bits)
            else:
                L = [embedding.public_polynomial(p, str(x)) for p in self.L.polynomials]
            vertices = [rounded(z.subs(values), bits) for z in path]
            row = transition_matrix(L, vertices, _DIGITS + 8 * attempt)[0]
            # This covers the rounding of irrational ends and constants.
            self._matrices[key] = [m.add_error(abs(m).upper() >> _BITS) for m in row]
        return self._matrices[key]


def _depth(f: Expression) -> int:
    """Return how deeply integrals are nested in ``f``."""
    if isinstance(f.operator(), Integral):
        return 1 + _depth(f.operator().data(*f.operands())[0])
    return max(map(_depth, f.operands()), default=0)
