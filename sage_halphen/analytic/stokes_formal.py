"""
The formal fundamental matrix at an irregular point, as exact data.

The row of formal solutions is ``f(t) t^Lambda exp(Q(t))``, with ``f`` free of logarithms. ``Lambda`` is
diagonal plus nilpotent, and ``Q`` is scalar on each block of solutions with one exponential part.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from sage.all import QQ, ComplexBallField, Infinity, QQbar, diagonal_matrix, lcm, matrix

from ..local.exponents import branches
from ..local.formal import Slot, ladder_field, slots
from ..local.frobenius import Recurrence, Series
from ..local.places import Place
from ..operators.core import Operator
from ..support.embeddings import Embedding
from ..support.fields import as_rational
from ..support.types import Constant, Field, Polynomial
from .scheme import Numbers

#: A Sage matrix of complex balls.
BallMatrix = Constant


def enclose(values: list[Constant], embedding: Embedding, balls: Field) -> list[Constant]:
    """Return balls for elements of the field of ``embedding``."""
    return list(map(Numbers(embedding).embed(balls.precision()), values))


def nilpotent_exponential(N: BallMatrix) -> BallMatrix:
    """Return the exponential of a matrix that encloses a nilpotent one."""
    total = term = N.parent().one()
    for n in range(1, N.nrows()):
        term = term * N / n
        total = total + term
    return total


@dataclass
class Block:
    """The solutions with the exponential part ``sum(part[d] t^-d)``; ``part`` lies in the field of ``embedding``."""

    indices: list[int]
    part: dict[Constant, Constant]
    embedding: Embedding

    @cached_property
    def _values(self) -> dict[Constant, Constant]:
        return {d: self.embedding.algebraic(c) for d, c in self.part.items()}

    def coefficient(self, degree: Constant) -> Constant:
        """Return the coefficient of ``t^-degree`` in ``QQbar``."""
        return self._values.get(degree, QQbar.zero())


def _blocks(ordered: list[Slot]) -> list[Block]:
    """Cut the local basis into its runs with one exponential part."""
    blocks, start = [], 0
    while start < len(ordered):
        branch = ordered[start].branch
        size = sum(ladder.size * ladder.minimal.degree() for ladder in branch.ladders)
        part = {QQ((j, branch.ramification)): c / -j for j, c in branch.polar.items()}
        blocks.append(Block(list(range(start, start + size)), part, ordered[start].embedding))
        start += size
    return blocks


class FormalMatrix:
    """The formal solutions of ``L`` at the point of ``place`` that ``embedding`` picks."""

    def __init__(self, L: Operator, place: Place, embedding: Embedding) -> None:
        self.order, self.embedding = L.order, embedding
        self._L, self._place = L, place
        self.slots = slots(place, branches(L, place), embedding)
        self.blocks = _blocks(self.slots)
        self.ramification = int(lcm([slot.branch.ramification for slot in self.slots]))
        #: The degrees in ``1/t`` of the terms of the exponential parts, decreasing.
        self.degrees = sorted({d for block in self.blocks for d in block.part}, reverse=True)
        #: The degrees of the differences of exponential parts, increasing.
        self.levels = sorted({
            next(d for d in self.degrees if a.coefficient(d) != b.coefficient(d))
            for a, b in combinations(self.blocks, 2)
        })  # fmt: skip
        self._series: dict[tuple[int, int, int], Series] = {}

    @cached_property
    def _at_infinity(self) -> Operator:
        """The monic operator in ``z = 1/t``."""
        if self._place.root is Infinity:
            return self._L.monic()
        L = self._L.over(self._place.field)
        return L.change_variable(self._place.root + ~L.functions.gen()).monic()

    @cached_property
    def _mean_derivative(self) -> Polynomial:
        """The derivative in ``z`` of the mean of the exponential parts, read from the Wronskian."""
        c = self._at_infinity[self.order - 1]
        polynomial_part, _ = c.numerator().quo_rem(c.denominator())
        return -polynomial_part / self.order

    @cached_property
    def centred(self) -> Operator:
        """The operator in ``z = 1/t`` whose exponential parts have mean zero. It has the same Stokes matrices."""
        return self._at_infinity.shift(self._at_infinity.functions(self._mean_derivative))

    @cached_property
    def wronskian_exponent(self) -> Constant:
        """The power of ``t`` in the determinant of the ``theta^i y_j``, where ``theta = t d/dt``."""
        c = self.centred[self.order - 1]
        residue = c.numerator()[c.denominator().degree() - 1] / c.denominator().lc() if c else 0
        return self.centred.field(residue - self.order * (self.order - 1) // 2)

    def centred_parts(self, balls: Field) -> list[dict[Constant, Constant]]:
        """Return the exponential part of each block for :attr:`centred`; no term lies above the level."""
        mean = dict(enumerate(enclose(self._mean_derivative.integral().list(), self.embedding, balls)))
        degrees = [d for d in self.degrees if d <= self.levels[-1]]
        return [{d: balls(block.coefficient(d)) - mean.get(d, 0) for d in degrees} for block in self.blocks]

    def series(self, slot: Slot, terms: int) -> Series:
        """Return ``terms`` terms of the series of ``slot``; conjugates share them."""
        key = id(slot.ladder), slot.step, slot.logarithm
        if len(self._series.get(key, ())) < terms:
            rows = slot.branch.rows or self._place.expansion(self._L, terms)
            lowest = ladder_field(self._place, slot.branch, slot.ladder)(slot.ladder.lowest)
            recurrence = Recurrence(rows, lowest, slot.ladder.steps, terms)
            self._series[key] = recurrence.solve(slot.step, slot.logarithm, terms)
        return self._series[key][:terms]

    def truncated_row(self, length: int, balls: Field) -> list[Polynomial]:
        """Return ``f`` modulo ``s^length``, as polynomials in ``s = t^(1/ramification)``."""
        row = []
        for slot in self.slots:
            own = slot.branch.ramification
            stride = self.ramification // own
            series = self.series(slot, max(1, -(-length // stride) - slot.step))
            exact = [terms[0] * own**slot.logarithm if terms else 0 for terms in series]
            values = enclose(exact, slot.embedding, balls)
            coefficients = [balls.zero()] * ((slot.step + len(values)) * stride)
            coefficients[slot.step * stride :: stride] = values
            row.append(balls["s"](coefficients[:length]))
        return row

    def exponents(self, balls: Field) -> list[Constant]:
        """Return the diagonal of ``Lambda``: for each solution, the lowest exponent of its ladder."""
        return [enclose([s.ladder.lowest / s.branch.ramification], s.embedding, balls)[0] for s in self.slots]

    def nilpotent(self, balls: Field) -> BallMatrix:
        """Return the nilpotent part of ``Lambda``, the matrix of the derivation by ``log(t)``."""
        N = matrix(balls, self.order, self.order)
        for j, column in enumerate(self.slots):
            for i, row in enumerate(self.slots):
                if row.ladder is column.ladder and row.embedding is column.embedding and row.step >= column.step:
                    terms, k = self.series(column, row.step - column.step + 1)[-1], row.logarithm + 1
                    if k < len(terms):
                        scale = QQ(column.branch.ramification) ** (column.logarithm - k)
                        N[i, j] = enclose([terms[k] * scale], column.embedding, balls)[0]
        return N

    def monodromy(self, balls: Field) -> BallMatrix:
        """Return the matrix ``M`` with ``Y(t exp(2 pi i)) = Y(t) M`` for the formal solutions ``Y``."""
        turns = diagonal_matrix(balls, [_turn(slot, balls) for slot in self.slots], sparse=False)
        within = turns * nilpotent_exponential(self.nilpotent(balls) * balls(0, 2) * balls.pi())
        # Blocks that a turn exchanges have the same exponents, in the same order.
        sources = {i: j for b in self.blocks for i, j in zip(self._turned(b).indices, b.indices, strict=True)}
        return within.matrix_from_rows([sources[i] for i in range(self.order)])

    def _turned(self, block: Block) -> Block:
        """Return the block whose exponential part is that of ``block`` after one anticlockwise turn."""
        candidates, precision = self.blocks, 64
        while len(candidates) > 1:
            balls = ComplexBallField(precision)
            for d in self.degrees:
                turned = balls(block.coefficient(d)) * balls(-2 * d).exppii()
                candidates = [b for b in candidates if balls(b.coefficient(d)).overlaps(turned)]
            precision *= 2
        return candidates[0]


def _turn(slot: Slot, balls: Field) -> Constant:
    """Return ``exp(2 pi i e)`` for the exponent ``e`` of ``slot``, exactly if it is a power of ``i``."""
    rational = as_rational(slot.exponent)
    if rational is not None and (4 * rational).is_integer():
        return balls(0, 1) ** (int(4 * rational) % 4)
    return (2 * enclose([slot.exponent], slot.embedding, balls)[0]).exppii()
