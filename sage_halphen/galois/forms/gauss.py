"""
Solutions in Gauss's function, for an irreducible equation.

Of Kummer's 24 solutions, short ones are taken that are analytic at the anchor. Where the exponents
at a point differ by an integer, the second solution comes from another point. The two are
independent, since a common eigenvector of two local monodromies would make the equation reducible.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations, product

from sage.all import hypergeometric, legendre_P, legendre_Q

from ...support.polynomials import derivative
from ...support.types import Expression, RationalFunction
from ..special import Gauss
from .confluent import is_pole_of_gamma, is_whole
from .prefactors import Prefactor, oriented_factors, radical, tidy
from .real_forms import has_imaginary_unit, real_parts


@dataclass(frozen=True)
class _Chart:
    """The Möbius transform ``w`` of the map that takes the ``points`` with these indices to 0, 1 and infinity."""

    points: tuple[int, ...]
    w: RationalFunction


class _KummerSolutions:
    """The functions ``H f(F)``. The singular points 0, 1 and infinity of ``f`` have the indices 0, 1 and 2."""

    def __init__(self, family: Gauss, F: RationalFunction, H: Prefactor) -> None:
        self.writer, self.family = H.writer, family
        top, bottom = F.numerator(), F.denominator()
        self.fibres = [top, bottom - top, -bottom]  # their sum is zero
        self.factors = [oriented_factors(p, self.writer)[1] for p in self.fibres]
        self.differences = [radical(square, 2, self.writer) for square in family.squares]
        self.H = H.times(self.factors[2], -1)

    def charts(self) -> list[_Chart]:
        """Return the charts in which the anchor is off the branch cut, the best first."""
        charts = [_Chart(p, -self.fibres[p[0]] / self.fibres[p[2]]) for p in permutations(range(3))]
        return sorted((chart for chart in charts if not self.writer.is_on_cut(1 - chart.w)), key=self._cost)

    def _cost(self, chart: _Chart) -> tuple[int, ...]:
        """Prefer to expand at the start or the anchor, then at an ordinary point, then in a decreasing polynomial."""
        w, point = chart.w, chart.points[0]
        is_ordinary = any(m > 1 and m**2 * self.family.squares[point] == 1 for m in self.factors[point].values())
        slope = self.writer.sign(derivative(w).numerator() * derivative(w).denominator())
        is_far = not self.writer.may_vanish_at_start(w.numerator()), bool(w.numerator()(self.writer.anchor))
        return *is_far, not is_ordinary, w.denominator().degree(), slope

    def _prefactor(self, chart: _Chart, first: Expression, second: Expression) -> Prefactor:
        """Return the factor for the exponents ``(1 + first)/2`` at ``w = 0`` and ``(1 + second)/2`` at ``w = 1``."""
        zero, one, infinity = (self.factors[i] for i in chart.points)
        return self.H.times(zero, (1 + first) / 2).times(one, (1 + second) / 2).times(infinity, -(first + second) / 2)

    def best_signs(self, chart: _Chart) -> tuple[Expression, Expression]:
        """Return the differences at ``w = 0`` and ``w = 1``, with signs for which the series exists and is short."""
        choices = product(*((self.differences[i], -self.differences[i]) for i in chart.points[:2]))
        allowed = [pair for pair in choices if not is_pole_of_gamma(1 + pair[0])]
        return min(allowed, key=lambda pair: self._prefactor(chart, *pair).size())

    def solution(self, chart: _Chart, first: Expression, second: Expression) -> Expression:
        """Return the solution with the exponent ``(1 + first)/2`` at ``w = 0``."""
        third = self.differences[chart.points[2]]
        upper = [tidy((1 + first + second + sign * third) / 2) for sign in (-1, 1)]
        upper.sort(key=lambda a: str(a).lstrip("-") if a.variables() else "")
        series = hypergeometric(upper, [tidy(1 + first)], self.writer.rational(chart.w))
        if has_imaginary_unit(second) and not has_imaginary_unit(first):
            # The series is real when multiplied by (1 - w)^(second/2), of which the prefactor lacks the constant.
            series *= self.writer.constant(oriented_factors(1 - chart.w, self.writer)[0]) ** (second / 2)
        return self._prefactor(chart, first, second).written() * series

    def legendre_basis(self, charts: list[_Chart]) -> list[Expression] | None:
        """Return Legendre's functions, if the anchor lies between two points with equal exponents."""
        chart = next((c for c in charts if c.points[:2] in [d.points[1::-1] for d in charts]), None)
        if chart is None or any(self.family.squares[i] for i in chart.points[:2]):
            return None
        degree = tidy((self.differences[chart.points[2]] - 1) / 2)
        is_inside = all(p(self.writer.anchor) and not self.writer.may_vanish_at_start(p) for p in self.fibres)
        if not is_inside or has_imaginary_unit(degree):
            return None
        H = self._prefactor(chart, *(self.differences[i] for i in chart.points[:2])).written()
        w, z = self.writer.rational(chart.w), self.writer.rational(1 - 2 * chart.w)
        # Sage's legendre_P fails at 0.0 once its degree is a number, so it is left only as the name of a family.
        is_named = degree.variables() and self.writer.region is None
        first = legendre_P(degree, z) if is_named else hypergeometric([-degree, degree + 1], [1], w)
        return [H * first, H * legendre_Q(degree, z)]


def gauss_bases(family: Gauss, F: RationalFunction, H: Prefactor, is_real: bool) -> Iterator[list[Expression]]:
    """Yield bases of the functions ``H f(F)``, the best first; real ones if ``is_real`` says that the data are real."""
    solutions = _KummerSolutions(family, F, H)
    charts = solutions.charts()
    if is_real and (basis := solutions.legendre_basis(charts)):
        yield basis
    single: list[tuple[int, Expression]] = []
    for chart in charts:
        first, second = solutions.best_signs(chart)
        y = solutions.solution(chart, first, second)
        if is_real and has_imaginary_unit(first):
            yield real_parts(y)
            continue
        yield from ([z, y] for point, z in single if point != chart.points[0])
        if is_whole(first):
            single.append((chart.points[0], y))
        else:
            yield [y, solutions.solution(chart, -first, second)]


def mirrored_basis(family: Gauss, F: RationalFunction, H: Prefactor) -> list[Expression]:
    """Return a real basis of a real equation, if conjugation takes the zero of ``F`` to another fibre."""
    solutions = _KummerSolutions(family, F, H)
    chart = _Chart((0, 1, 2), F)
    return real_parts(solutions.solution(chart, *solutions.best_signs(chart)))
