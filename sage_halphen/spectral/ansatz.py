"""
The ansatz of Hermite, Halphen, Krichever and Enolskii, and the equations that it gives.

With ``Phi_i(x) = Phi(x_i) Phi(x - x_i)``, or ``Phi(x)`` for ``x_i = 0``, an eigenfunction is
``exp(k x)`` times a combination of derivatives of the ``Phi_i``. Near ``x_j`` each ``Phi_i/Phi(x_j)``
has a series whose coefficients are elliptic functions of ``alpha``; in this module ``wp`` and ``wpp``
are those of ``alpha``. The combination must agree at each pole with a local solution, far enough
that ``(L - lam) psi`` has no pole, and then it is an eigenfunction.
"""

from collections.abc import Iterable
from functools import cached_property, reduce
from math import factorial
from typing import Any, NamedTuple

from sage.all import QQ, matrix

from ..support.checks import confirm, exact_quotient
from ..support.types import Polynomial
from .functions import EllipticFunction, Point, chord, convolution, difference, opposite, phi_series, wp_series
from .minors import kernel_vector
from .poles import Pole
from .quotients import by_degree, cleared, leading, pseudo_remainder
from .samples import Sample, at_a_sample, confirm_at_a_sample
from .spectrum import Spectrum
from .verification import common_zeros, point_of_curve, solves

#: The coefficients of a Laurent series, by order.
Series = dict[int, EllipticFunction]
#: A pole, by its index, and the coefficients of the derivatives of its ``Phi_i``.
Term = tuple[int, list[EllipticFunction]]


class _Solved(NamedTuple):
    """The coefficients at each pole, the conditions that remain, and the number of terms that were combined."""

    coefficients: list[list[EllipticFunction]]
    conditions: list[EllipticFunction]
    terms: int


def _content(parts: Iterable[Polynomial]) -> Polynomial:
    return reduce(lambda p, q: p.gcd(q), filter(None, parts))


class Ansatz:
    """The linear algebra for an operator with meromorphic solutions, whose poles have rational coordinates."""

    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum, self.field, self.poles = spectrum, spectrum.field, spectrum.poles
        self.degree = spectrum.degree  # its check is one of the poles and their orders
        self.points: list[Point] = [pole.point and tuple(map(self.field.external, pole.point)) for pole in self.poles]

    def _phi_at_its_pole(self, terms: int) -> Series:
        field, (wp, wpp) = self.field, self.field.gens()
        w, phi = wp_series(None, field.g2, field.g3, terms + 1), [field.one(), field.zero(), -wp / 2, wpp / 6]
        for j in range(3, terms):
            phi.append((wp * phi[j - 1] + 2 * convolution(w[1:], phi, field.zero())) / ((j - 2) * (j + 1)))
        return dict(enumerate(phi, -1))

    def _phi(self, i: int, j: int, terms: int) -> Series:
        """Return the series of ``Phi_i/Phi(x_j)`` at ``x_j``."""
        field, alpha, source, target = self.field, self.field.gens(), self.points[i], self.points[j]
        if i == j:
            return self._phi_at_its_pole(terms)
        between = difference(target, source, field.g2)
        if target is None:
            value, slope = alpha[0] - between[0], -(alpha[1] + between[1]) / 2
        else:
            w = chord(alpha, opposite(target), field.g2)[1]
            value, slope = field.one(), -w
            if source is not None:
                c = chord(target, opposite(source), field.g2)[1]
                value, slope = w + c, -w * c - between[0] - alpha[0] - target[0]
        return dict(enumerate(phi_series(value, slope, wp_series(between, field.g2, field.g3, terms), alpha[0])))

    def _times_exponential(self, series: Series, rate: EllipticFunction, end: int) -> Series:
        start = min(series)
        exponential = [rate**m / factorial(m) for m in range(end - start)]
        known = [series[m] for m in range(start, end)]
        return {start + m: convolution(exponential, known[: m + 1], self.field.zero()) for m in range(end - start)}

    def _term(self, i: int, solution: Series) -> Term:
        """Return the term that has the polar part of a series at the pole ``i``, up to a factor."""
        polar, top = self._times_exponential(solution, -self.field(self.field.k), 0), -1 - min(solution)
        a = [polar[-1 - m] * QQ((-1) ** m) / factorial(m) for m in range(top + 1)]
        return i, [c / a[top] for c in a]

    def _residuals(self, term: Term, j: int, basis: dict[int, Series], end: int) -> list[EllipticFunction]:
        """Return what is left of a term at the pole ``j`` after subtracting the basis, from order 0 to ``end``."""
        i, a = term
        phi: dict[int, Any] = self._phi(i, j, end + len(a))
        total = dict.fromkeys(range(-self.poles[j].order, end), self.field.zero())
        for c in a:
            total = {m: value + c * phi[m] if m in phi else value for m, value in total.items()}
            phi = {m - 1: m * value for m, value in phi.items() if m}
        total = self._times_exponential(total, self.field(self.field.k), end)
        for e in sorted(e for e in basis if e < end):
            c = total[e] / basis[e][e]
            total = {m: value - c * basis[e][m] if m > e else value for m, value in total.items()}
        return [total[m] for m in range(end) if m not in basis]

    def _system(self) -> tuple[list[Term], list[list[Any]]]:
        """Return the terms that the local solutions allow, and the equations on their weights, by increasing order."""
        bases, end = [self._solutions(pole) for pole in self.poles], self.spectrum.r
        terms = [self._term(i, series) for i, basis in enumerate(bases) for e, series in basis.items() if e < 0]
        rows: list[tuple[int, Any]] = []
        for j, basis in enumerate(bases):
            if orders := [m for m in range(end) if m not in basis]:
                columns = [self._residuals(term, j, basis, end) for term in terms]
                rows += zip(orders, zip(*columns, strict=True), strict=True)
        return terms, [list(row) for _, row in sorted(rows, key=lambda pair: pair[0])]

    def _solutions(self, pole: Pole) -> dict[int, Series]:
        field, lam = self.field, self.field(self.field.lam) / self.spectrum.lead
        return {
            e: {
                m: field.sum(field.external(c) * lam**i for i, c in enumerate(p))
                for m, p in enumerate(series, e)
                if m < self.spectrum.r
            }
            for e, series in pole.solutions.items()
        }

    @cached_property
    def _solved(self) -> _Solved:
        field = self.field
        terms, rows = self._system()
        rows, weights, chosen = [cleared(row) for row in rows], [field.one()], []
        if len(terms) > 1:
            chosen = at_a_sample(field.ring, lambda sample: self._independent(rows, sample))
            weights = cleared(kernel_vector([rows[i] for i in chosen], field.one()))
            content = _content(part for c in weights for part in by_degree(c.top, field.wpp))
            weights = [field(exact_quotient(c.top, content)) for c in weights]
        coefficients = [[field.zero()] * pole.order for pole in self.poles]
        for weight, (i, a) in zip(weights, terms, strict=True):
            coefficients[i][: len(a)] = [total + weight * c for total, c in zip(coefficients[i], a, strict=False)]
        others = (convolution(row, weights[::-1], field.zero()) for i, row in enumerate(rows) if i not in chosen)
        return _Solved(coefficients, list(others), len(terms))

    def _independent(self, rows: list[list[EllipticFunction]], sample: Sample) -> list[int]:
        """Return the first rows that have the rank of the system on the spectral curve, shown at a point modulo p."""
        at = point_of_curve(sample, self.spectrum.curve, self.spectrum.function)
        chosen = matrix(sample.residues, [[sample(c, **at) for c in row] for row in rows]).pivot_rows()
        confirm(len(chosen) < len(rows[0]), "the ansatz has a solution on the spectral curve")
        if len(chosen) < len(rows[0]) - 1:
            raise ZeroDivisionError("the point is special")
        return list(chosen)

    def _simplified(self, conditions: list[EllipticFunction]) -> list[EllipticFunction]:
        """Return the conditions, each simplified by those before it."""
        field, k = self.field, self.field.k
        found: list[EllipticFunction] = []
        for F in conditions:
            for earlier in (G for G in found if G.top.degree(k) > 0):
                remainder, scale = pseudo_remainder(F.top, earlier.top, k) if F else (F.top, field.ring.one())
                if scale.is_constant() or not field(remainder):
                    F = field(remainder)
            if F and (F := self._primitive(F.top)) not in found:
                found.append(F)
        return found

    def _holds(self, sample: Sample, equations: list[EllipticFunction]) -> bool:
        """Return whether the ansatz solves the differential equation at a point where the equations hold."""
        spectrum, (coefficients, _, count) = self.spectrum, self._solved
        terms = [(point, a) for point, a in zip(self.points, coefficients, strict=True) if a]
        if count == 1:  # then nothing has needed the functions on the curve, which cost far more
            points = common_zeros(sample, self.field, equations, self.degree)
            return any(solves(sample, spectrum.L, terms, at) for at in points)
        at = point_of_curve(sample, spectrum.curve, spectrum.function)
        return not any(sample(F, **at) for F in equations) and solves(sample, spectrum.L, terms, at)

    def _confirm(self, equations: list[EllipticFunction]) -> None:
        claim = "the ansatz is a solution where its equations hold"
        confirm_at_a_sample(self.field.ring, lambda sample: self._holds(sample, equations), claim)

    @cached_property
    def coefficients(self) -> list[EllipticFunction]:
        """The coefficients of the ansatz, pole by pole."""
        self._confirm(self._solved.conditions)
        return [c for a in self._solved.coefficients for c in a]

    @cached_property
    def equations(self) -> list[EllipticFunction]:
        """The conditions that remain."""
        equations = self._simplified(self._solved.conditions)
        self._confirm(equations)
        return equations

    def _primitive(self, p: Polynomial) -> EllipticFunction:
        """Return ``p`` without a factor free of ``k`` and ``lam``, and with coprime integers if it can have them."""
        field = self.field
        p = exact_quotient(p, _content(d for c in by_degree(p, field.k) for d in by_degree(c, field.lam)))
        p *= ~leading(leading(p, field.k), field.lam).lc()
        return field(p * p.denominator() if field.numbers is QQ else p)
