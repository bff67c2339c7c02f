"""
Semi-invariants of the normal form of an operator of order 3, with a given character of finite order.

A form ``F`` is a semi-invariant when all coefficients of ``F(X0 y + X1 y' + X2 y'')`` are rational
multiples of one radical. Series give those without ``X2``. The symmetric power of the system then
gives the others, and leaves equations that verify the form exactly.
"""

from dataclasses import dataclass
from functools import cached_property
from math import comb
from operator import mul

from sage.all import QQ, matrix

from ...local.places import Place, finite_places
from ...operators.core import Operator
from ...support.checks import exact_quotient
from ...support.fields import as_rational
from ...support.modular import modular_images
from ...support.polynomials import degree, derivative, logarithmic_derivative, remove_factor
from ...support.types import Constant, Polynomial, RationalFunction
from ..form_search import Candidate, FormSearch, Shape, series_basis
from ..hyperexponential import residues
from ..polynomial import check_degree
from .singularities import Singularity, rounded_up

#: The character of the radical ``prod(q^e)``, as the rational exponent of each monic irreducible ``q``.
Character = dict[Polynomial, Constant]


def character_of(u: RationalFunction) -> Character:
    """Return the character of ``exp(int u)``, which must have finite order."""
    return {q: as_rational(residue[0]) for q, residue in residues(u)}


def exponent_triples(m: int) -> list[tuple[int, int, int]]:
    """Return the exponents of the monomials of degree ``m``, in decreasing lexicographic order."""
    return [(m - n, n - k, k) for n in range(m + 1) for k in range(n + 1)]


@dataclass
class SemiInvariant:
    """
    A form, in the solutions of the reduced operator whose Wronskian matrix is 1 at an ordinary point.

    Times ``exp(int growth)``, ``section[i, j, k]`` is its polarisation at ``i`` times ``y``, ``j`` times
    ``delta(y)`` and ``k`` times ``delta^2(y)``.
    """

    form: list[Constant]
    character: Character
    section: dict[tuple[int, int, int], Polynomial]
    growth: RationalFunction


class TernaryForm:
    """
    The equation ``y''' + P y' + Q y = 0`` whose solutions, times ``exp(int shift)``, are those of ``L``.

    Series are those of ``reduced``, the shift of it whose least exponents at finite points are zero
    where they are rational. With ``delta = S d/dx`` that has polynomial coefficients, the last being 1.
    """

    def __init__(self, L: Operator, max_degree: int) -> None:
        self.L, self.max_degree = L, max_degree
        self.shift: RationalFunction = -L[2] / (3 * L[3])
        self.operator = L.normal_form()
        self.P, self.Q = self.operator[1], self.operator[0]
        #: It vanishes just when the solutions lie on a conic.
        self.theta: RationalFunction = self.Q - derivative(self.P) / 2

    @cached_property
    def singularities(self) -> list[Singularity]:
        """The singular points. Infinity comes last, singular or not."""
        return [Singularity(self.operator, p) for p in [*finite_places(self.operator), Place(self.L.field, None)]]

    @cached_property
    def offsets(self) -> Character:
        """The radical by which the solutions of ``reduced`` are divided, with a key for each finite singular place."""
        return {s.place.polynomial: s.least if s.exponents else QQ.zero() for s in self.singularities[:-1]}

    def radical_derivative(self, character: Character) -> RationalFunction:
        """Return the logarithmic derivative of a radical."""
        return self.L.functions.sum(e * logarithmic_derivative(q) for q, e in character.items() if e)

    @cached_property
    def reduced(self) -> Operator:
        """The monic operator of the series."""
        return self.operator.shift(self.radical_derivative(self.offsets))

    @cached_property
    def _slopes(self) -> list[Constant]:
        """For each singular point, a bound on the order of the poles that a derivative adds."""
        terms = [(3 - i, c) for i, c in enumerate(self.reduced.coefficients[:3]) if c]
        finite = [
            max([QQ.one(), *(QQ((remove_factor(c.denominator(), q)[0], n)) for n, c in terms)]) for q in self.offsets
        ]
        return [*finite, max([QQ.zero(), *(QQ((degree(c), n)) for n, c in terms)])]

    @cached_property
    def S(self) -> Polynomial:
        """The factor of ``delta``."""
        return self.L.ring.prod(q ** slope.ceil() for q, slope in zip(self.offsets, self._slopes, strict=False))

    @cached_property
    def delta_form(self) -> list[Polynomial]:
        """The ``b`` for which the reduced operator is a multiple of ``delta^3 + sum(b[i] delta^i)``."""
        S, slope = self.S, self.S.derivative()
        lower = self.reduced.coefficients[:3]
        a = [c.numerator() * exact_quotient(S ** (3 - i), c.denominator()) for i, c in enumerate(lower)]
        last = a[2] - 3 * slope
        return [a[0], a[1] - slope**2 - S * slope.derivative() - last * slope, last]

    def delta(self, w: list[Polynomial]) -> list[Polynomial]:
        """Return ``delta`` of ``w[0] y + w[1] delta(y) + w[2] delta^2(y)``, in the same terms."""
        return [self.S * w[i].derivative() + (w[i - 1] if i else 0) - b * w[2] for i, b in enumerate(self.delta_form)]

    def shape(self, m: int, character: Character, derivatives: int | None = None) -> Shape | None:
        """
        Return the shape of the value of a semi-invariant of degree ``m``; ``None`` if there is none.

        If ``derivatives`` is given, it holds for any sum of products of which that many factors are a ``y'``.
        """
        if any(q not in self.offsets and not e.is_integer() for q, e in character.items()):
            return None
        places = list(self.offsets)
        wanted, offsets = ([c.get(q, QQ.zero()) for q in places] for c in (character, self.offsets))
        for exponents in (wanted, offsets):
            exponents.append(-QQ.sum(e * q.degree() for e, q in zip(exponents, places, strict=True)))
        valuations = []
        for s, residue, offset, slope in zip(self.singularities, wanted, offsets, self._slopes, strict=True):
            if derivatives is None:
                v = s.least_valuation(m, residue)
            else:
                if s.exponents and s.place.polynomial is not None:  # the derivative of x^0 has no pole
                    slope = max(0, 1 - (s.exponents[1] - s.least))
                v = rounded_up(m * s.least - derivatives * slope, residue)
            if v is None:
                return None
            valuations.append(v - m * offset)
        known = [(q, v) for q, v in zip(places, valuations, strict=False) if v]
        bound = int(-valuations[-1] - sum(v * q.degree() for q, v in known))
        check_degree(bound, self.max_degree)
        return Shape(known, max(bound, -1))

    def search(self, m: int, character: Character) -> FormSearch | None:
        """Return the search for the semi-invariants of degree ``m``, unless the exponents rule them out."""
        shape, tangent = self.shape(m, character), self.shape(m, character, m)
        if shape is None or tangent is None or tangent.bound < 0:
            return None
        return FormSearch(self.reduced.polynomials, m, shape, tangent)

    def semi_invariants(self, m: int, character: Character) -> list[SemiInvariant]:
        """Return a basis of the forms of degree ``m`` on which the group acts by this character."""
        search = self.search(m, character)
        if search is None or not next(modular_images(self.L.field, search.modular)):
            return []
        return self.solve(search, character)

    def solve(self, search: FormSearch, character: Character) -> list[SemiInvariant]:
        """Return the semi-invariants of a search, which are verified."""
        m, shape = search.m, search.tangent
        assert shape is not None
        length, x = shape.bound + 2, self.L.ring.gen()
        basis = series_basis([search.at_point(p) for p in search.equation], length + 1)
        scale = shape.scale(search.at_point, self.L.ring.one(), length)
        lines = [FormValues([y + i * y.derivative() for y in basis], m, scale, length) for i in range(m + 1)]
        interpolation = matrix(QQ, m + 1, lambda i, j: comb(m, j) * i**j).inverse()
        V = self.L.ring.sum(v * q.derivative() * exact_quotient(self.S, q) for q, v in shape.known)

        def verified(candidate: Candidate) -> SemiInvariant | None:
            values = [line.value(candidate.form) for line in lines]
            if any(p.degree() > shape.bound for p in values):
                return None
            polars = [self.L.ring.sum(map(mul, row, values))(x - search.point) for row in interpolation]
            section = self._section([p * self.S**j for j, p in enumerate(polars)], V)
            return None if section is None else SemiInvariant(candidate.form, character, section, V / self.S)

        return search.exact(verified)

    def _section(self, first: list[Polynomial], V: Polynomial) -> dict[tuple[int, int, int], Polynomial] | None:
        """Return the solution of the symmetric power, over ``exp(int V/S)``, that starts with ``first``, if any."""
        m, (b0, b1, b2) = len(first) - 1, self.delta_form
        c = {(m - j, j, 0): p for j, p in enumerate(first)}
        for k in range(m + 1):
            for j in range(m - k + 1):
                i = m - j - k
                rest = self.S * c[i, j, k].derivative() + (V + k * b2) * c[i, j, k]
                if i:
                    rest -= i * c[i - 1, j + 1, k]
                if k:
                    rest += k * (b0 * c[i + 1, j, k - 1] + b1 * c[i, j + 1, k - 1])
                if j:
                    c[i, j - 1, k + 1] = rest * QQ((1, j))
                elif rest:
                    return None
        return c


class FormValues:
    """Evaluates forms of degree ``m`` on three series, the first of which starts with 1."""

    def __init__(self, basis: list[Polynomial], m: int, scale: Polynomial, length: int) -> None:
        self.m, self.length = m, length
        inverse = basis[0].inverse_series_trunc(length)
        ratio, self.last = (y.multiplication_trunc(inverse, length) for y in basis[1:])
        self.powers = [scale.multiplication_trunc(basis[0].power_trunc(m, length), length)]
        for _ in range(m):
            self.powers.append(self.powers[-1].multiplication_trunc(ratio, length))

    def value(self, form: list[Constant]) -> Polynomial:
        """Return ``scale`` times the value of the form."""
        coefficients, total = dict(zip(exponent_triples(self.m), form, strict=True)), 0 * self.last
        for k in range(self.m, -1, -1):
            total = total.multiplication_trunc(self.last, self.length)
            total += sum(coefficients[self.m - j - k, j, k] * self.powers[j] for j in range(self.m - k + 1))
        return total
