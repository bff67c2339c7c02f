"""Random values modulo a prime, at which answers are checked."""

from collections.abc import Callable
from functools import cache, reduce
from math import prod
from random import Random
from typing import Any

from sage.all import QQ, ZZ

from ..support.checks import confirm
from ..support.constants import is_polynomial_ring, layers
from ..support.fields import is_numeric, is_parameter_field, terms_of
from ..support.modular import Answer, Reduction, modular_images
from ..support.types import Constant, Field, Polynomial, Ring
from .functions import convolution
from .quotients import CurveFunction, by_degree

#: Random values are drawn so many times before the next prime is taken.
_DRAWS = 30


class Sample:
    """A prime, and a value modulo it for every name. Where either is bad, ``ZeroDivisionError`` is raised."""

    def __init__(self, reduction: Reduction) -> None:
        self._reduction, self.residues, self.ring = reduction, reduction.residues, reduction.ring
        self._source, self._values = Random(int(self.residues.order())), dict[str, Constant]()

    def random(self) -> Constant:
        """Return a new residue."""
        return self.residues(self._source.getrandbits(64))

    def value(self, name: str) -> Constant:
        """Return the value of a variable."""
        if name not in self._values:
            self._values[name] = self.random()
        return self._values[name]

    def __call__(self, f: Any, /, **given: Any) -> Any:
        """Return the image of a number, polynomial or fraction. Some variables may be ``given`` other images."""
        parent = f.parent()
        if isinstance(f, CurveFunction) or is_parameter_field(parent):
            return self(f.numerator(), **given) / self(f.denominator(), **given)
        if not is_polynomial_ring(parent):
            return self._reduction(f)
        point = [given[name] if name in given else self.value(name) for name in parent.variable_names()]
        image = self.residues if parent.base_ring() is QQ else lambda c: self(c, **given)
        return sum((prod(map(pow, point, e), start=image(c)) for e, c in terms_of(f)), self.residues.zero())

    def polynomial(self, p: Polynomial, name: str, /, **given: Any) -> Polynomial:
        """Return the image of a polynomial in which one variable stays."""
        variable = p.parent().gen(p.parent().variable_names().index(name))
        return self.ring([self(c, **given) for c in by_degree(p, variable)])

    def point(self, fibre: Callable[[Constant], Polynomial]) -> tuple[Constant, Constant]:
        """Return a random ``a``, and a simple root of ``fibre(a)``."""
        for _ in range(_DRAWS):
            a = self.random()
            if roots := [root for root, multiplicity in fibre(a).roots() if multiplicity == 1]:
                return a, min(roots)
        raise ZeroDivisionError("no point was found")


def can_sample(ring: Ring) -> bool:
    """Return whether a ring is made of variables over ``ZZ``, ``QQ`` or an absolute number field."""
    numbers = layers(ring)[0]
    return numbers is ZZ or (is_numeric(numbers) and numbers.is_absolute())


@cache
def _first_reduction(numbers: Field) -> Reduction:
    return next(modular_images(numbers, lambda reduction: reduction))


def at_a_sample(ring: Ring, compute: Callable[[Sample], Answer]) -> Answer:
    """Return the value of ``compute`` at the first sample for which it raises no ``ZeroDivisionError``."""
    first = _first_reduction(layers(ring)[0].fraction_field())
    try:
        return compute(Sample(first))
    except ZeroDivisionError:
        return next(modular_images(first.field, lambda later: compute(Sample(later)), first.residues.order()))


def confirm_at_a_sample(ring: Ring, holds: Callable[[Any], object], claim: str) -> None:
    """Confirm a claim on the elements of a ring from their images, or from themselves if the ring has no samples."""
    confirm(at_a_sample(ring, holds) if can_sample(ring) else holds(lambda c: c), claim)


def applied(coefficients: list[Polynomial], f: Polynomial, shift: Any = 0) -> Polynomial:
    """Return the image of a series under the operator with these coefficients in ``D - shift``."""
    total = coefficients[0] * f
    for c in coefficients[1:]:
        f = f.derivative() - shift * f if shift else f.derivative()
        total += c * f
    return total


class Germs:
    """The first Taylor coefficients of functions at a random point of a torus, modulo a prime."""

    def __init__(self, sample: Sample, field: Ring, terms: int) -> None:
        self.sample, self.field, self.terms = sample, field, terms
        g2, g3 = map(sample, field.invariants)
        self.cubic = sample.ring([-g3, -g2, 0, 4])
        w = list(self.random_point())
        for j in range(terms - 1):
            w.append((6 * convolution(w, w[: j + 1], 0) - (0 if j else g2 / 2)) / ((j + 1) * (j + 2)))
        self.wp = sample.ring(w)
        self.wpp = self.wp.derivative()

    def random_point(self) -> tuple[Constant, Constant]:
        """Return the values of ``wp`` and ``wpp`` at a new point."""
        return self.sample.point(lambda wp: self.sample.ring([-self.cubic(wp), 0, 1]))

    def times(self, f: Polynomial, g: Polynomial) -> Polynomial:
        """Return a product."""
        return f.multiplication_trunc(g, self.terms)

    def over(self, f: Polynomial, g: Polynomial) -> Polynomial:
        """Return a quotient."""
        if not g[0]:
            raise ZeroDivisionError("the point is a pole")
        return self.times(f, g.inverse_series_trunc(self.terms))

    def of_wp(self, p: Polynomial) -> Polynomial:
        """Return the series of a polynomial over the residues in ``wp``."""
        return reduce(lambda total, c: self.times(total, self.wp) + c, reversed(p.list()), p.parent().zero())

    def __call__(self, f: CurveFunction, /, **given: Constant) -> Polynomial:
        """Return the series of an elliptic function."""
        parts = *(f.top.coefficient({self.field.wpp: i}) for i in (0, 1)), f.bottom
        even, odd, bottom = (self.of_wp(self.sample.polynomial(p, "wp", **given)) for p in parts)
        return self.over(even + self.times(odd, self.wpp), bottom)

    def equation(self, L: Any, lam: Constant) -> list[Polynomial]:
        """Return the coefficients of ``L - lam``."""
        first, *others = map(self, L)
        return [first - lam, *others]

    def solutions(self, equation: list[Polynomial], terms: int) -> list[Polynomial]:
        """Return the solutions for which one of the first derivatives is 1, and the others are 0."""
        lower, one, found = [self.over(c, equation[-1]).list() for c in equation[:-1]], self.sample.residues.one(), []
        for j in range(len(lower)):
            derivatives = [[one * (i == j)] for i in range(len(lower))]
            for m in range(1, terms):
                last = -sum((convolution(c, d, 0) for c, d in zip(lower, derivatives, strict=True)), 0 * one)
                for d, slope in zip(derivatives, [*(d[-1] for d in derivatives[1:]), last], strict=True):
                    d.append(slope / m)
            found.append(self.sample.ring(derivatives[0]))
        return found

    def slope_of_phi(self, wp: Constant, wpp: Constant) -> Polynomial:
        """Return ``zeta(x - a) - zeta(x) + zeta(a)``, which is ``Phi'/Phi`` for ``alpha = a``, at the point ``a``."""
        return self.over(self.wpp + wpp, 2 * (self.wp - wp))

    def exponential(self, rate: Polynomial) -> Polynomial:
        """Return a function with this logarithmic derivative."""
        return self.solutions([-rate, rate.parent().one()], self.terms)[0]
