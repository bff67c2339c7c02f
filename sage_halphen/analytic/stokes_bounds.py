"""
The truncated formal fundamental matrix, and a bound on its distance from true solutions.

The notation and the proof are in ``docs/stokes.rst``. With ``t = s^m`` and ``D = m * level``, row ``i`` of the
matrix is ``theta^i`` of the truncated solutions, which is ``s^(-i D) P[i](s) t^Lambda exp(Q)``.
"""

from itertools import combinations

from sage.all import QQ, diagonal_matrix, matrix

from ..local.places import Place
from ..support.types import Constant, Field, Polynomial
from .stokes_formal import BallMatrix, FormalMatrix, enclose, nilpotent_exponential


def majorant(coefficients: list[Constant], radius: Constant) -> Constant:
    """Return the sum of ``|coefficients[n]| radius^n``, for a real ball ``radius``."""
    total = radius.parent().zero()
    for c in reversed(coefficients):
        total = total * radius + c.above_abs()
    return total


def _minorant(coefficients: list[Constant], radius: Constant) -> Constant:
    """Return a lower bound, perhaps negative, on the absolute value of a polynomial in a disc."""
    return coefficients[0].below_abs() - radius * majorant(coefficients[1:], radius)


def _last_cofactors(rows: list[list[Polynomial]]) -> list[Polynomial]:
    """Return the cofactors of the last row of a square matrix, without division."""
    size, ring = len(rows), rows[0][0].parent()
    minors: dict[tuple[int, ...], Polynomial] = {(): ring.one()}
    for i, row in enumerate(rows[:-1]):
        minors = {
            columns: ring.sum(
                (-1) ** (i + n) * row[j] * minors[columns[:n] + columns[n + 1 :]] for n, j in enumerate(columns)
            )
            for columns in combinations(range(size), i + 1)
        }
    return [(-1) ** (size - 1 + j) * minors[(*range(j), *range(j + 1, size))] for j in range(size)]


class Truncation:
    """The formal solutions of ``formal.centred``, cut where the bound decays like ``t^decay`` or faster."""

    def __init__(self, formal: FormalMatrix, decay: int, balls: Field) -> None:
        self.formal, self.balls = formal, balls
        self.parts = formal.centred_parts(balls)
        self._exponents, self._nilpotent = formal.exponents(balls), formal.nilpotent(balls)
        m, r = formal.ramification, formal.order
        self._pole = int(m * formal.levels[0])
        (wronskian,) = enclose([formal.wronskian_exponent], formal.embedding, balls)
        #: The valuation in ``s`` of the determinant of ``P``.
        self._valuation = _only_integer(m * (wronskian - sum(self._exponents))) + self._pole * r * (r - 1) // 2
        # Conjugation by t^Lambda costs at most this power of t: the spread of the exponents, and 2 for logarithms.
        spread = max((a - b).real().upper().ceil() for a in self._exponents for b in self._exponents) + 2
        self._decay = decay
        self._length = int(m * (decay + spread) + self._pole + self._valuation)
        self._rows = [formal.truncated_row(self._length, balls)]
        for i in range(r):
            self._rows.append(self._next_row(i))

    def _next_row(self, i: int) -> list[Polynomial]:
        m, row, ring = self.formal.ramification, self._rows[i], self.balls["s"]
        result = []
        for block, part in zip(self.formal.blocks, self.parts, strict=True):
            rate = ring({self._pole - int(m * d): -d * c for d, c in part.items()})
            for j in block.indices:
                regular = (row[j].derivative() << 1) * self.balls(QQ((1, m)))
                regular += row[j] * (self._exponents[j] - QQ((i * self._pole, m)))
                regular += ring.sum(row[k] * self._nilpotent[k, j] for k in block.indices)
                result.append((regular << self._pole) + rate * row[j])
        return result

    def _equation(self) -> list[Polynomial]:
        """Return ``b`` such that the equation is ``sum(b[i](s) s^(i D) theta^i)``, with ``b[-1](0)`` nonzero."""
        L, m = self.formal.centred, self.formal.ramification
        rows = Place(L.field, None).expansion(L)
        stretched = [p(p.parent().gen() ** m).shift((L.order - i) * self._pole) for i, p in enumerate(rows)]
        valuation = stretched[-1].valuation()
        return [self.balls["s"](enclose(p.list()[valuation:], self.formal.embedding, self.balls)) for p in stretched]

    def error(self, radius: Constant) -> Constant | None:
        """Return ``eta`` for the points with ``|t| <= radius``, or ``None`` if the disc is too large for a bound."""
        s, ring = radius ** QQ((1, self.formal.ramification)), self.balls["s"]
        equation, square = self._equation(), self._rows[:-1]
        cofactors = _last_cofactors(square)
        determinant = ring.sum(c * p for c, p in zip(cofactors, square[-1], strict=True))
        # The coefficients that are skipped here are zero, though their balls need not be.
        divisors = [_minorant(determinant.list()[self._valuation :], s), _minorant(equation[-1].list(), s)]
        if not all(divisor > 0 for divisor in divisors):
            return None
        residuals = [
            ring.sum(b * row[j] for b, row in zip(equation, self._rows, strict=True)) for j in range(len(square))
        ]
        bound = sum(majorant(p.list()[self._length :], s) for p in residuals)
        bound *= s.parent()(max(majorant(c.list(), s).upper() for c in cofactors))
        bound *= s ** (self._length - self._pole - self._valuation) / (divisors[0] * divisors[1])
        beta = bound * self._logarithm_bound() ** 2 / self._decay
        return (beta / (1 - beta)).above_abs() if beta < 1 else None

    def _logarithm_bound(self) -> Constant:
        """Return a bound on the norms of all powers of the nilpotent part of ``Lambda``."""
        powers = [self._nilpotent**n for n in range(self.formal.order)]
        reals = self.balls.base()
        return reals(max(reals.sum(c.above_abs() for c in row).upper() for N in powers for row in N))

    def is_monotone(self, order: list[int], logarithm: Constant) -> bool:
        """Return whether each block in ``order`` gains on all before it from ``t = exp(logarithm)`` straight to 0."""
        level = self.formal.levels[0]
        for i, j in zip(order, order[1:], strict=False):
            rates = {d: (d * (c - self.parts[i][d]) * (-d * logarithm).exp()).real() for d, c in self.parts[j].items()}
            if not rates.pop(level) + sum(rate.min(0) for rate in rates.values()) > 0:
                return False
        return True

    def series_at(self, logarithm: Constant) -> BallMatrix:
        """Return ``P`` at ``t = exp(logarithm)``."""
        s = (logarithm / self.formal.ramification).exp()
        return matrix(self.balls, [[p(s) for p in row] for row in self._rows[:-1]])

    def growth_at(self, logarithm: Constant, sign: int) -> BallMatrix:
        """Return ``t^Lambda exp(Q)`` at ``t = exp(logarithm)``, to the power ``sign``."""
        diagonal = [
            (sign * (self._exponents[j] * logarithm + sum(c * (-d * logarithm).exp() for d, c in part.items()))).exp()
            for block, part in zip(self.formal.blocks, self.parts, strict=True)
            for j in block.indices
        ]
        logarithms = nilpotent_exponential(self._nilpotent * (sign * logarithm))
        return diagonal_matrix(self.balls, diagonal, sparse=False) * logarithms


def _only_integer(ball: Constant) -> int:
    """Return the integer that ``ball`` is known to enclose."""
    n = ball.real().mid().round()
    if not (ball.rad() < 0.25 and ball.contains_exact(n)):
        raise NotImplementedError("the exponents are too large to find the valuation of the Wronskian")
    return int(n)
