"""The formal solutions at one point, with conjugates told apart and in the conventional order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cmp_to_key

from sage.all import SR, ComplexBallField, ComplexIntervalField
from sage.rings.real_arb import RealBall

from ..support.balls import compile_ball
from ..support.embeddings import Embedding
from ..support.fields import as_rational, is_numeric
from ..support.types import Constant, Expression, Field
from .exponents import Branch, Ladder
from .places import Place


@dataclass
class Slot:
    """The solution of a ladder that starts with ``s^(lowest + step) log(s)^logarithm / logarithm!``."""

    branch: Branch
    ladder: Ladder
    step: int
    logarithm: int
    #: Of a field that holds the point, the exponential part and the exponent.
    embedding: Embedding

    @property
    def exponent(self) -> Constant:
        """The exponent of ``t``, in the abstract field."""
        return (self.ladder.lowest + self.step) / self.branch.ramification

    def exponential_part(self, t: Expression) -> Expression:
        """Return the argument of the exponential factor, given the local variable."""
        n = self.branch.ramification
        return SR.sum(self.embedding.symbolic(c / -j) * t ** (SR(-j) / n) for j, c in self.branch.polar.items())


def ladder_field(place: Place, branch: Branch, ladder: Ladder) -> Field:
    """Return the field of the coefficients of the solutions in ``ladder``."""
    field = ladder.lowest.parent()
    return (branch.field or place.field) if field is place.base else field


def slots(
    place: Place, found: list[Branch], point: Embedding, compare: Callable[[Slot, Slot], int] | None = None
) -> list[Slot]:
    """
    Return a slot for each solution at the point that ``point``, an embedding of the residue field, picks.

    Slots with the same exponential part stay together, in the order of the local basis or that of ``compare``.
    """
    ordered: list[Slot] = []
    for branch in found:
        for part in point.extensions(branch.field) if branch.field else [point]:
            group = [
                Slot(branch, ladder, step, k, embedding)
                for ladder in branch.ladders
                for embedding in (part.extensions(ladder.lowest.parent()) if ladder.minimal.degree() > 1 else [part])
                for step, multiplicity in ladder.steps.items()
                for k in range(multiplicity)
            ]
            ordered += sorted(group, key=cmp_to_key(compare or _compare))
    return ordered


def _compare(a: Slot, b: Slot) -> int:
    """Order by real part, then by decreasing power of the logarithm; then as ore_algebra does."""
    if a.ladder is b.ladder and a.embedding is b.embedding:
        return a.step - b.step or b.logarithm - a.logarithm
    e, f = _number(a), _number(b)
    if e is None or f is None:  # generic exponents have no order; each ladder stays together
        return (e is None) - (f is None)
    return (
        _sign(e.real(), f.real())
        or b.logarithm - a.logarithm
        or _sign(abs(f.imag()), abs(e.imag()))
        or _sign(e.imag(), f.imag())
    )


def _number(slot: Slot) -> Constant | None:
    rational = as_rational(slot.exponent)
    if rational is None and slot.embedding.parameters == ("pi",):
        return compile_ball(slot.embedding.symbolic(slot.exponent), ComplexBallField(1024))({})
    if rational is not None or not is_numeric(slot.exponent.parent()):
        return rational
    return slot.embedding.algebraic(slot.exponent)


def _sign(a: Constant, b: Constant) -> int:
    if isinstance(a, RealBall) or isinstance(b, RealBall):
        # With pi, parts that the balls cannot tell apart count as equal.
        return (a - b > 0) - (a - b < 0)
    intervals = ComplexIntervalField(128)
    difference = (intervals(a) - intervals(b)).real()
    if not difference.contains_zero():
        return 1 if difference > 0 else -1
    return 0 if a == b else 1 if a > b else -1
