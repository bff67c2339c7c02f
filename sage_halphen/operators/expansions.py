"""
Taylor series at a point modulo a large prime, with which operators are checked.

A solution of one operator is expanded from random initial values, transformed as a function, and put into the other.
"""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from ..support.checks import confirm
from ..support.modular import LARGE, Reduction, modular_images
from ..support.types import Constant, Field, Polynomial, RationalFunction
from .core import Operator


class Expansions:
    """Series with ``length`` terms. ``ZeroDivisionError`` is raised if the prime or the point is bad."""

    def __init__(self, reduction: Reduction, length: int) -> None:
        self.reduction, self.length = reduction, length
        self._source = Random(f"expansions modulo {reduction.residues.order()}")
        self.point = self.random()

    def random(self) -> Constant:
        """Return the next pseudo-random residue."""
        return self.reduction.residues(self._source.getrandbits(64))

    def value(self, f: RationalFunction) -> Constant:
        """Return the value of ``f`` at the point."""
        top, bottom = (self.reduction.polynomial(p)(self.point) for p in (f.numerator(), f.denominator()))
        return top / bottom

    def series(self, f: RationalFunction, centre: Constant = None) -> Polynomial:
        """Return the expansion of ``f`` at ``centre``, by default the point."""
        x = self.reduction.ring.gen() + (self.point if centre is None else centre)
        top, bottom = (self.reduction.polynomial(p)(x) for p in (f.numerator(), f.denominator()))
        unit = ~bottom[0]
        return (top * unit).multiplication_trunc((bottom * unit).inverse_series_trunc(self.length), self.length)

    def solution(self, coefficients: Sequence[RationalFunction], centre: Constant = None) -> Polynomial:
        """Return the expansion of a random solution of the operator with these coefficients."""
        factors, order = [self.series(c, centre) for c in coefficients], len(coefficients) - 1
        y, unit = self.reduction.ring([self.random() for _ in range(order)]), ~factors[-1][0]
        for k in range(self.length - order):
            residual, slope = 0, y
            for factor in factors:
                residual, slope = residual + factor.multiplication_trunc(slope, k + 1)[k], slope.derivative()
            growth = self.reduction.residues.prod(range(k + 1, k + order + 1))
            y -= y.parent()(residual * unit / growth).shift(k + order)
        return y

    def image(self, L: Operator, y: Polynomial) -> Constant:
        """Return the value at the point of ``L`` applied to a series."""
        total = self.reduction.residues.zero()
        for c in L.coefficients:
            total, y = total + self.value(c) * y[0], y.derivative()
        return total


def trials(field: Field, length: int, test: Callable[[Expansions], bool], start: int = LARGE) -> Iterator[bool]:
    """Yield the outcome of ``test`` for one good prime above ``start`` and point after another."""
    return modular_images(field, lambda reduction: test(Expansions(reduction, length)), start)


def confirm_solution(L: Operator, solution: Callable[[Expansions], Polynomial], claim: str) -> None:
    """Confirm that ``L`` kills the series that ``solution`` returns."""
    confirm(next(trials(L.field, L.order + 1, lambda at: not at.image(L, solution(at)))), claim)
