"""Enclosures of symbolic constants, to prove that a determinant or a pivot is not zero."""

from zlib import crc32

from sage.all import QQ, ComplexBallField

from ...support.balls import compile_ball
from ...support.types import Constant, Expression

BALLS = ComplexBallField(256)


def enclosure(f: Expression) -> Constant:
    """
    Return a ball that contains ``f`` when each variable takes a fixed positive value.

    The ball is infinite where ``f`` is singular or has an unevaluated integral.
    """
    names = map(str, f.variables())
    values = {name: BALLS(QQ((3001 + crc32(name.encode()) % 4001, 1009))) for name in names}
    return compile_ball(f, BALLS)(values)


def is_nonzero(f: Expression) -> bool:
    """Return ``True`` only if ``f`` is proved not to vanish identically."""
    return not enclosure(f).contains_zero()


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
