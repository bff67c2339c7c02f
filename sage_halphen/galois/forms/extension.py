"""
Solutions that hold on the whole region round a point.

The writer takes formulas without a cut in the region if it has any. Otherwise an interval is covered
with further bases, and the constants are carried from each to the next at a rational point where
both are analytic. What is left after that is marked as continued.
"""

import operator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from sage.all import QQ, SR, RealIntervalField
from sage.symbolic.operators import mul_vararg

from ...support.types import Constant, Expression
from .bases import Structure
from .continued import Continued
from .cuts import is_rational
from .initial_values import fit_families, jet, weights
from .piecewise import Piecewise
from .regions import REALS, Interval, Region
from .verification import Verifier
from .writer import Writer

# Up to this order, symbolic elimination gives short formulas.
_SMALL_ORDER = 3
# The most pieces on one side, and the length of the longest constant that is written into a piece.
_MOST_PIECES, _SHORT = 8, 60
# How far towards the end of a piece the next one is sought.
_FRACTIONS = [1 - QQ(8) ** -k for k in range(5)]


@dataclass(frozen=True)
class _Piece:
    """A ``basis`` that takes over at ``joint``, and is analytic for the distance ``reach`` beyond it."""

    joint: Constant
    basis: list[Expression]
    reach: Constant


def simplest_between(a: Constant, b: Constant) -> Constant:
    """Return the simplest rational number strictly between two real ones."""
    return RealIntervalField(REALS.precision())(min(a, b), max(a, b)).simplest_rational(True, True)


def combination(constants: list[Expression], basis: list[Expression]) -> Expression:
    """Return the sum of the products."""
    return SR.sum(c * f for c, f in zip(constants, basis, strict=True))


class Extension:
    """The solutions near the point of the region of ``writer``, as combinations of ``basis``, and further out."""

    def __init__(self, structure: Structure, writer: Writer) -> None:
        assert writer.region is not None
        self.structure, self.writer, self.region = structure, writer, writer.region
        self.verifier = Verifier(structure.L, writer)

    @cached_property
    def basis(self) -> list[Expression]:
        """A basis near the point."""
        return [_positive_at_point(f, self.region) for f in self.structure.basis(self.writer)]

    def particular(self, values: list[Expression]) -> Expression:
        """Return the solution with these derivatives at the point. The basis must be complete."""
        x, point, families = self.region.x, self.region.point, self.structure.families
        if families and len(values) > _SMALL_ORDER and is_rational(point):
            found = fit_families(families, self.writer, values)
            if found is not None and self.region.holds([found]):
                self.verifier.confirm_near_point(found, values, self.region.whole)
                return found
        return self.solution(weights(self.basis, x, point, values, self.structure.special_count), values)

    def solution(self, constants: list[Expression], values: list[Expression] | None = None) -> Expression:
        """Return a combination of the basis, checked, on the whole region. Its derivatives are the ``values``."""
        x, point, f = self.region.x, self.region.point, combination(constants, self.basis)
        values = values or jet(f, x, point, self.structure.L.order)
        if self.region.holds([f]):
            self.verifier.confirm_near_point(f, values, self.region.whole)
            return f
        if self._pieces is None:
            self.verifier.confirm_start(f, values)
            return Continued.expression(x, [f, point, 0], self.verifier.equation, values)
        return self._piecewise(f, values, self._pieces)

    def _piecewise(self, f: Expression, values: list[Expression], sides: list[list[_Piece]]) -> Expression:
        x, reach = self.region.x, self.region.reach([f])
        self.verifier.confirm_near_point(f, values, reach)
        taken = {str(v) for g in (f, *values, *self.verifier.equation) for v in g.variables()}
        names = (SR.symbol(f"c{i}") for i in count(1) if f"c{i}" not in taken)
        joints, formulas, named = list[Constant](), [f], dict[Expression, Expression]()

        def shortened(c: Expression) -> Expression:
            if len(str(c)) <= _SHORT:
                return c
            named[name := next(names)] = c
            return name

        for i, side in enumerate((-1, 1)):
            g = f
            for piece in sides[i] if reach[i] < self.region.whole[i] else ():
                joint, special = SR(piece.joint), self.structure.special_count
                constants = weights(piece.basis, x, joint, jet(g, x, joint, len(piece.basis)), special)
                g = combination([shortened(c) for c in constants], piece.basis)
                self.verifier.confirm_beyond(g, named, values, joint, side * piece.reach)
                joints.append(piece.joint)
                formulas.insert(len(formulas) * i, g)
        return Piecewise.expression(x, sorted(joints), formulas, list(named), list(named.values()))

    @cached_property
    def _pieces(self) -> list[list[_Piece]] | None:
        """The further pieces to the left and to the right, if they are found."""
        reach = self.region.reach(self.basis)
        if not isinstance(self.region, Interval) or not all(reach):
            return None
        sides = [self._cover(self.region, side, distance) for side, distance in zip((-1, 1), reach, strict=True)]
        return None if None in sides else [pieces or [] for pieces in sides]

    def _cover(self, region: Interval, side: int, reach: Constant) -> list[_Piece] | None:
        pieces = list[_Piece]()
        while reach < region.whole[side > 0]:
            piece = self._next(region, side, reach) if len(pieces) < _MOST_PIECES else None
            if piece is None:
                return None
            pieces.append(piece)
            region, reach = region.beyond(piece.joint, side), piece.reach
        return pieces

    def _next(self, region: Interval, side: int, reach: Constant) -> _Piece | None:
        """Return a piece that begins within ``reach`` of the point of ``region``, and goes further."""
        here = region.centre.real().mid()
        for near, far in zip(_FRACTIONS, _FRACTIONS[1:], strict=False):
            joint = simplest_between(here + side * reach * max(near, far / 4), here + side * reach * far)
            ahead = region.beyond(joint, side)
            following = self.structure.basis(replace(self.writer, anchor=joint, start=ahead.point, region=ahead))
            further = ahead.reach(following)[side > 0]
            if further > (reach - abs(joint - here)) * (1 + QQ(2) ** -100):
                return _Piece(joint, following, further)
        return None


def _positive_at_point(f: Expression, region: Region) -> Expression:
    """Return a multiple of ``f`` in whose factors each radicand is 1 at the point, if its sign depends on symbols."""
    product = SR.one()
    for g in f.operands() if f.operator() is mul_vararg else [f]:
        base, exponent = g.operands() if g.operator() is operator.pow else (g, SR.one())
        if not exponent.is_integer() and base.has(region.x) and base.is_polynomial(region.x):
            value = base.subs({region.x: region.point})
            g = (base / value) ** exponent if value.variables() else g
        product *= g
    return product
