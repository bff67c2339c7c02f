"""
Forms in the solutions of an equation whose value is a known factor times a polynomial.

No symmetric power is written out. Series at one ordinary point leave a linear system whose only
unknowns are the coefficients of the form. Modulo a prime that system proves absence. What it
leaves is solved exactly, and the caller verifies it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice
from math import comb
from operator import mul
from typing import TypeVar

from sage.all import QQ

from ..support.fields import is_parameter_field, polynomials
from ..support.interpolation import Specialisation, interpolated
from ..support.kernels import small_relations
from ..support.modular import Reduction
from ..support.polynomials import linear_relations
from ..support.progress import progress
from ..support.types import Constant, Polynomial

Found = TypeVar("Found")

#: Expands a polynomial at the ordinary point, exactly or modulo a prime.
Expansion = Callable[[Polynomial], Polynomial]


def ordinary_point(equation: Sequence[Polynomial]) -> Constant:
    """Return the first of 0, 1, -1, 2, ... at which the leading coefficient does not vanish."""
    return next(a for n in count() for a in (QQ(n), QQ(-n)) if equation[-1](a))


def series_basis(equation: Sequence[Polynomial], length: int) -> list[Polynomial]:
    """Return the solutions of ``sum(equation[i] D^i)`` whose Wronskian matrix at the ordinary point 0 is 1."""
    ring, field, order = equation[0].parent(), equation[0].base_ring(), len(equation) - 1
    unit, zero = -~equation[-1][0], field.zero()
    rows = [(p * unit).list()[:length] for p in equation]
    rows[-1] = rows[-1][1:]
    basis = []
    for start in range(order):
        # jets[i] is the series of the i-th derivative.
        jets = [[zero] * (order - i) for i in range(order + 1)]
        value = field.one()
        for i in range(start, -1, -1):
            jets[i][start - i], value = value, value / (start - i + 1)
        for n in progress(range(length - order), "invariants", length):
            value = zero
            for row, jet in zip(rows, jets, strict=True):
                value = sum(map(mul, row, islice(reversed(jet), max(len(jet) - 1 - n, 0), None)), value)
            jets[-1].append(value)
            for i in range(1, order + 1):
                value /= n + i
                jets[order - i].append(value)
        basis.append(ring(jets[0][:length]))
    return basis


def monomial_series(basis: Sequence[Polynomial], m: int, scale: Polynomial, length: int) -> list[Polynomial]:
    """Return ``scale`` times the monomials of degree ``m``, in decreasing lexicographic order; ``basis[0](0) = 1``."""
    inverse = basis[0].inverse_series_trunc(length)
    ratios = [y.multiplication_trunc(inverse, length) for y in basis[1:]]
    layer = [(0, scale.multiplication_trunc(basis[0].power_trunc(m, length), length))]
    columns = [layer[0][1]]
    for _ in range(m):
        layer = [(j, f.multiplication_trunc(ratios[j], length)) for i, f in layer for j in range(i, len(ratios))]
        columns += [f for _, f in layer]
    return columns


@dataclass
class Shape:
    """The functions ``prod(q^v)``, over ``known``, times a polynomial of degree at most ``bound``."""

    known: list[tuple[Polynomial, Constant]]
    bound: int

    def scale(self, local: Expansion, one: Polynomial, length: int) -> Polynomial:
        """Return the series of the inverse of the known factor, with constant term 1."""
        top, bottom = 0 * one, one
        for q, v in self.known:
            q = local(q)
            top, bottom = top * q + one.base_ring()(v) * q.derivative() * bottom, bottom * q
        return series_basis([top, bottom], length)[0] if self.known else one


@dataclass
class Candidate:
    """A form, with the polynomial factor of its value on each ``y + i y'`` that was tried, in the local variable."""

    form: list[Constant]
    numerators: list[Polynomial]


class FormSearch:
    """
    The forms of degree ``m`` in the solutions ``y`` of ``sum(equation[i] D^i)`` whose value has this ``shape``.

    From order 3 on, a form can vanish on the solutions without being invariant. Such forms are told
    by their values on ``y + i y'``, which for an invariant have the shape ``tangent``.
    """

    def __init__(self, equation: list[Polynomial], m: int, shape: Shape, tangent: Shape | None = None) -> None:
        self.equation, self.m, self.shapes = equation, m, [shape]
        self.tangent = tangent
        self.unknowns = comb(m + len(equation) - 2, m)
        self.spare = self.unknowns + 2

    def _candidates(self, local: Expansion) -> list[Candidate]:
        equation = [local(p) for p in self.equation]
        basis = series_basis(equation, max(shape.bound for shape in self.shapes) + self.spare + 2)
        one, tables = equation[0].parent().one(), []
        for i, shape in enumerate(self.shapes):
            length = shape.bound + 1 + self.spare
            view = [y + i * y.derivative() for y in basis] if i else basis
            tables.append(monomial_series(view, self.m, shape.scale(local, one, length), length))
        tails = [[f.shift(-s.bound - 1) for f in table] for s, table in zip(self.shapes, tables, strict=True)]
        forms = small_relations([_joined(parts, self.spare) for parts in zip(*tails, strict=True)])
        return [Candidate(form, [sum(map(mul, form, table)) for table in tables]) for form in forms]

    def _add_view(self) -> bool:
        """Impose the conditions for one more ``y + i y'``, unless those so far imply all."""
        if self.tangent is None or len(self.shapes) > self.m:
            return False
        self.shapes.append(self.tangent)
        return True

    def modular(self, reduction: Reduction) -> list[Candidate]:
        """Return candidates at the point of the reduction, whose span holds the reduction of every invariant."""
        while True:
            found = self._candidates(reduction.at_point)
            if not found or self.tangent is None:
                return found
            width = max(shape.bound for shape in self.shapes) + 1
            if not linear_relations([_joined(c.numerators, width) for c in found]) or not self._add_view():
                return found

    @cached_property
    def point(self) -> Constant:
        """The ordinary point of the exact series."""
        return ordinary_point(self.equation)

    def at_point(self, p: Polynomial) -> Polynomial:
        """Expand a polynomial at ``point``."""
        return p(p.parent().gen() + self.point) if self.point else p

    def _exact_candidates(self, attempt: int) -> list[Candidate]:
        """Return the candidates at ``point``. Many unknowns with parameters are interpolated, without numerators."""
        field = self.equation[0].base_ring()
        if self.tangent is None or not is_parameter_field(field):
            return self._candidates(self.at_point)
        numbers = polynomials(field.base_ring().fraction_field())

        def forms(specialise: Specialisation) -> list[Constant]:
            found = self._candidates(lambda p: self.at_point(numbers([specialise(c) for c in p])))
            return [c for candidate in found for c in candidate.form]

        flat = interpolated(field, forms, attempt)
        return [Candidate(flat[i : i + self.unknowns], []) for i in range(0, len(flat), self.unknowns)]

    def exact(self, verified: Callable[[Candidate], Found | None]) -> list[Found]:
        """Return a basis of the invariants; ``verified`` turns a candidate into one, or refuses it."""
        for attempt in count():
            candidates, found = self._exact_candidates(attempt), []
            for candidate in candidates:
                if (invariant := verified(candidate)) is None:
                    break
                found.append(invariant)
            if len(found) == len(candidates):
                break
            self.spare *= 2
            if attempt:
                self._add_view()
        return found


def _joined(parts: Sequence[Polynomial], width: int) -> Polynomial:
    """Return one polynomial with the coefficients of all the ``parts``, each of degree below ``width``."""
    return sum((p.shift(i * width) for i, p in enumerate(parts[1:], 1)), parts[0])
