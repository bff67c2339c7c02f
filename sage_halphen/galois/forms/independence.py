"""Enclosures of symbolic constants, to prove that a determinant or a pivot is not zero."""

from collections.abc import Mapping
from functools import cache
from random import Random

from sage.all import QQ, ComplexBallField

from ...support.balls import compile_ball
from ...support.types import Constant, Expression

BALLS = ComplexBallField(256)
#: How many sample values are tried before a question is left open.
ATTEMPTS = 4


@cache
def sample(name: str, attempt: int = 0) -> Constant:
    """Return the number between 3 and 7 that stands for a variable."""
    return 3 + QQ((Random(f"{name} {attempt}").randrange(4 * 1000003), 1000003))


def enclosure(f: Expression, values: Mapping[str, Constant] | None = None, attempt: int = 0) -> Constant:
    """
    Return a ball that contains ``f`` when each variable that has none of the ``values`` takes its sample value.

    The ball is infinite where ``f`` is singular or has an unevaluated integral. Later attempts have more precision.
    """
    balls = ComplexBallField(BALLS.precision() * 4**attempt) if attempt else BALLS
    samples = {name: balls(sample(name, attempt)) for name in map(str, f.variables())}
    return compile_ball(f, balls)({**samples, **(values or {})})


def is_nonzero(f: Expression) -> bool:
    """Return ``True`` only if ``f`` is proved not to vanish identically."""
    return not f.is_trivial_zero() and any(not enclosure(f, attempt=i).contains_zero() for i in range(ATTEMPTS - 1))


def independent_rows(rows: list[list[Expression]]) -> list[int]:
    """Return the indices of the first rows that are proved to be linearly independent."""
    chosen: list[int] = []
    echelon: list[tuple[int, list[Constant]]] = []
    for i, row in enumerate(rows):
        balls = [enclosure(f) for f in row]
        for pivot, earlier in echelon:
            balls = [a - balls[pivot] / earlier[pivot] * b for a, b in zip(balls, earlier, strict=True)]
        pivot = max(range(len(balls)), key=lambda j: balls[j].below_abs().mid())
        if not balls[pivot].contains_zero():
            chosen.append(i)
            echelon.append((pivot, balls))
    return chosen
