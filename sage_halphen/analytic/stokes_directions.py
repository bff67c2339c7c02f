"""The singular directions of a point of one level, told apart exactly."""

from dataclasses import dataclass
from itertools import combinations

from sage.all import QQ, SR, ComplexBallField, QQbar, RealIntervalField, arg, pi

from ..support.types import Constant, Expression
from .stokes_alignment import Algebraic, Gap, alignment, enclose_gap
from .stokes_formal import Block

BALLS = ComplexBallField(512)

# A direction is written as a rational multiple of pi if it is one with at most this denominator.
_LARGEST_DENOMINATOR = 10**4


@dataclass
class Direction:
    """A value of ``arg(t)``, and the pairs ``(i, j)`` of blocks for which ``exp(q_i - q_j)`` decays fastest there."""

    exact: Expression
    angle: Constant
    pairs: list[tuple[int, int]]


def _half_turns(gap: Gap) -> Constant | None:
    """Return an argument of ``gap`` divided by pi, if that is a rational number of small height."""
    ball = enclose_gap(gap, BALLS.precision())
    turns = (-ball).arg() / BALLS.pi().real() + 1 if ball.real() < 0 else ball.arg() / BALLS.pi().real()
    guess = RealIntervalField(BALLS.precision())(turns).simplest_rational()
    if guess.denominator() > _LARGEST_DENOMINATOR:
        return None
    order = (guess / 2).denominator()
    unit = Algebraic(QQbar.zeta(order) ** (guess / 2).numerator(), QQ["x"].cyclotomic_polynomial(order))
    return guess if alignment(gap, (Algebraic(QQbar.zero(), QQ["x"].gen()), unit)) > 0 else None


def _aligned_pairs(leading: list[Algebraic]) -> list[tuple[Gap, list[tuple[int, int]]]]:
    """Group the pairs ``(i, j)`` by the argument of ``leading[j] - leading[i]``, up to reversal of a whole group."""
    groups: list[tuple[Gap, list[tuple[int, int]]]] = []
    for i, j in combinations(range(len(leading)), 2):
        gap = leading[i], leading[j]
        for first, pairs in groups:
            if sign := alignment(gap, first):
                pairs.append((i, j) if sign > 0 else (j, i))
                break
        else:
            groups.append((gap, [(i, j)]))
    return groups


def _symbolic_gap(a: Block, b: Block, level: Constant) -> Expression:
    """Return the difference of two leading coefficients, in radicals if they are at most quadratic."""
    first, second = (block.part.get(level, QQ.zero()) for block in (a, b))
    if max(first.minpoly().degree(), second.minpoly().degree()) > 2:
        return SR(b.coefficient(level) - a.coefficient(level))
    return b.embedding.symbolic(second) - a.embedding.symbolic(first)


def singular_directions(blocks: list[Block], level: Constant) -> tuple[list[Direction], int]:
    """Return the singular directions in ``(-pi, pi]``, increasing, and how many there are in an angle ``pi/level``."""
    groups = _aligned_pairs(
        [Algebraic(block.coefficient(level), block.part.get(level, QQ.zero()).minpoly("x")) for block in blocks]
    )
    half_turn, found = BALLS.pi().real(), []
    for gap, pairs in groups:
        rational = _half_turns(gap)
        if rational is None:
            i, j = pairs[0]
            exact = arg(_symbolic_gap(blocks[i], blocks[j], level), hold=True)
            turns = enclose_gap(gap, BALLS.precision()).arg() / half_turn
        else:
            exact, turns = rational * pi, rational
        for n in range(-level.ceil() - 2, level.ceil() + 2):
            position = (turns + n) / level
            if -1 < position <= 1:
                own = [(j, i) for i, j in pairs] if n % 2 else pairs
                found.append(Direction(SR((exact + n * pi) / level), position * half_turn, own))
            elif not (position <= -1 or position > 1):
                raise NotImplementedError("a singular direction is too close to pi to be told from it")
    found.sort(key=lambda direction: direction.angle.mid())
    if not all(a.angle < b.angle for a, b in zip(found, found[1:], strict=False)):
        raise NotImplementedError("two singular directions are too close to be put in order")
    return found, len(groups)
