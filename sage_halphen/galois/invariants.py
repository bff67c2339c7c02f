"""
Invariants of the Galois group of ``y'' = r y``: forms in two solutions whose value is rational.

Local exponents give the denominator of an invariant and the degree of its numerator. Series then
give the candidates, and Kovacic's recurrence verifies them.
"""

from dataclasses import dataclass
from functools import cached_property

from ..operators.core import Operator
from ..support.checks import exact_quotient
from ..support.fields import as_rational, factor
from ..support.modular import modular_images
from ..support.polynomials import (
    common_denominator,
    degree,
    derivative,
    double_pole_coefficient,
    logarithmic_derivative,
)
from ..support.types import Constant, Polynomial, RationalFunction
from .form_search import Candidate, FormSearch, Shape
from .polynomial import check_degree


@dataclass(frozen=True)
class Pole:
    """
    A pole of ``r`` of this order, at the roots of ``q``, or at infinity if that is ``None``.

    ``square`` is the square of the difference of the exponents, if it is one constant at all roots.
    """

    q: Polynomial | None
    order: int
    square: Constant | None

    @cached_property
    def difference(self) -> Constant | None:
        """The difference of the exponents, if the point is regular and that is a rational number."""
        square = None if self.square is None else as_rational(self.square)
        return square.sqrt() if square is not None and square.is_square() else None

    def least_valuation(self, m: int) -> int | None:
        """Return a lower bound on the valuation of an invariant of degree ``m`` of a reductive group."""
        if self.order == 1 or self.difference == 0:  # a logarithm
            return None
        if self.order > 2:  # only a power of the product of the two formal solutions is meromorphic
            return m * self.order // 4 if m * self.order % 4 == 0 else None
        if self.difference is None:
            return m // 2
        return next(int(v) for j in range(m + 1) if (v := m // 2 + (j - m // 2) * self.difference).is_integer())


@dataclass
class Invariant:
    """``numerator * prod(q^v)``, the value of ``sum(form[i] y1^i y2^(m-i))`` up to a constant."""

    numerator: Polynomial
    known: list[tuple[Polynomial, int]]
    form: list[Constant]

    def function(self) -> RationalFunction:
        """Return the value as a rational function."""
        functions = self.numerator.parent().fraction_field()
        return self.numerator * functions.prod(functions(q) ** v for q, v in self.known)

    def known_derivative(self) -> RationalFunction:
        """Return the logarithmic derivative of the factor that the exponents prescribe."""
        return self.numerator.parent().fraction_field().sum(v * q.derivative() / q for q, v in self.known if v)

    def logarithmic_derivative(self) -> RationalFunction:
        """Return the logarithmic derivative of the value."""
        return self.known_derivative() + logarithmic_derivative(self.numerator)


def kovacic_sequence(
    r: RationalFunction, m: int, v: RationalFunction, P: Polynomial
) -> tuple[Polynomial, list[Polynomial]]:
    """
    Return ``S`` and ``[P_m, ..., P_0, P_-1]`` of Kovacic's third case, for the function ``P exp(int v)``.

    That function solves the ``m``-th symmetric power just when ``P_-1`` is zero. Then the roots of
    ``sum(S^i P_i T^i / (m-i)!)`` solve the Riccati equation.
    """
    half = P.parent().prod(q ** ((e + 1) // 2) for q, e in r.denominator().squarefree_decomposition())
    S = common_denominator([v, 1 / half])
    Sv = v.numerator() * exact_quotient(S, v.denominator())
    SSr = r.numerator() * exact_quotient(S**2, r.denominator())
    sequence, slope = [P.parent().zero(), -P], S.derivative()
    for i in range(m, -1, -1):
        before, last = sequence[-2:]
        sequence.append(((m - i) * slope - Sv) * last - S * last.derivative() - (m - i) * (i + 1) * SSr * before)
    return S, sequence[1:]


class NormalForm:
    """The equation ``y'' = r y`` whose solutions, times ``exp(int shift)``, are those of ``L``."""

    def __init__(self, L: Operator, max_degree: int) -> None:
        self.L, self.max_degree = L, max_degree
        self.shift: RationalFunction = -L[1] / (2 * L[2])
        self.r: RationalFunction = self.shift**2 - derivative(self.shift) - L[0] / L[2]

    @cached_property
    def poles(self) -> list[Pole]:
        """The singular points. Infinity comes last, singular or not, with the order of ``r dx^2`` there."""
        top, bottom = self.r.numerator(), self.r.denominator()
        poles = []
        for q, order in factor(bottom):
            leading = double_pole_coefficient(self.r, q) if order == 2 else None
            poles.append(Pole(q, order, None if leading is None else 1 + 4 * leading))
        order = 4 + degree(self.r) if self.r else 0
        leading = top.leading_coefficient() / bottom.leading_coefficient() if order == 2 else self.L.field.zero()
        return [*poles, Pole(None, order, 1 + 4 * leading if order <= 2 else None)]

    def _is_solution(self, m: int, f: Invariant) -> bool:
        return bool(f.numerator) and not kovacic_sequence(self.r, m, f.known_derivative(), f.numerator)[1][-1]

    def invariants(self, m: int) -> list[Invariant]:
        """Return a basis of the invariants of even degree ``m``, provided that the group is reductive."""
        valuations = [pole.least_valuation(m) for pole in self.poles]
        if None in valuations:
            return []
        known = [(pole.q, v) for pole, v in zip(self.poles, valuations, strict=True) if v and pole.q is not None]
        # In the variable 1/x, the solutions of the normal form are those of y'' = r y divided by x.
        bound = m - (valuations[-1] or 0) - sum(v * q.degree() for q, v in known)
        if bound < 0:
            return []
        check_degree(bound, self.max_degree)
        zero = self.L.ring.zero()
        search = FormSearch([-self.r.numerator(), zero, self.r.denominator()], m, Shape(known, bound))
        if not next(modular_images(self.L.field, search.modular)):
            return []
        if bound == 0 and m > 4:  # only one candidate; the pencil of D2 alone needs the forms
            return [f for f in [Invariant(self.L.ring.one(), known, [])] if self._is_solution(m, f)]

        def verified(candidate: Candidate) -> Invariant | None:
            f = Invariant(candidate.numerators[0](self.L.ring.gen() - search.point), known, candidate.form)
            return f if self._is_solution(m, f) else None

        return search.exact(verified)
