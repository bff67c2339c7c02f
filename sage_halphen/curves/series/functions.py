"""An algebraic function as a user gives it, and the choice of one of its branches."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sage.all import AA, QQ, SR, ZZ, LaurentSeriesRing, NumberField, PolynomialRing, QQbar, pi, prod
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.structure.element import Element

from ...local.points import is_infinity
from ...operators.coefficients import common_quotients
from ...operators.reading import variable_name
from ...support.checks import confirm
from ...support.constants import layers
from ...support.embeddings import Embedding, ExtendedEmbedding
from ...support.errors import excerpt, integer_argument
from ...support.fields import as_rational, is_numeric, is_parameter_field, polynomials, terms_of, tower
from ...support.types import Constant, Polynomial
from ..lattices import Vector
from ..reading import (
    CurveSpec,
    Reading,
    Sample,
    as_constant,
    equation_of,
    main_variable,
    nearby,
    read_curve,
    sample_parameters,
)
from .equations import least_operator, squarefree
from .puiseux import Branch, branches
from .verification import kills_the_roots


def characteristic(P: Any) -> int:
    """Return the characteristic of a polynomial over a finite field, and else 0."""
    numbers = layers(P.parent())[0] if isinstance(P, Element) else QQ
    return int(numbers.characteristic()) if isinstance(numbers, FiniteField) else 0


def _lifted(P: Polynomial) -> Polynomial:
    """Return a polynomial over a prime field as one over the integers."""
    below = P.base_ring()
    if not isinstance(below, FiniteField):
        return P.map_coefficients(_lifted, _lifted(below.one()).parent())
    if not below.is_prime_field() or is_parameter_field(P.parent()):
        raise NotImplementedError("in positive characteristic, the equation must be a polynomial over a prime field")
    return P.map_coefficients(lambda c: c.lift_centered(), ZZ)


def _eliminated(f: Any, x: Any, y: str) -> tuple[Polynomial, str] | None:
    """Return an equation for an expression with radicals and without ``y``, and its variable; else ``None``."""
    if isinstance(f, str) and "=" in f or hasattr(f, "is_relational") and f.is_relational():
        return None
    ((top, bottom), *radicands), radicals = common_quotients([f], variable_name(x) or "x")
    if not radicals or y in top.parent().variable_names():
        return None
    x = main_variable(f, x)
    reading = Reading([f], x)
    reading.require_rational(reading.field)
    names = [*top.parent().variable_names(), y]
    ring = PolynomialRing(top.base_ring(), len(names), names)
    P = ring(y) * ring(bottom) - ring(top)
    for (name, index), (top, bottom) in reversed(list(zip(radicals, radicands, strict=True))):
        P = P.resultant(ring(bottom) * ring(name) ** index - ring(top), ring(name))
    if not P.degree(ring(y)) > 0:
        raise ValueError(f"a denominator of {excerpt(f)} vanishes for some choice of its radicals; simplify it")
    kept = [name for name in names if name not in dict(radicals)]
    return PolynomialRing(ring.base_ring(), kept)(P), x


def _number(c: Constant, embedding: Embedding, sample: Sample) -> Constant:
    """Return a constant in ``QQbar``, for these values of the parameters; ``ValueError`` at a zero or a pole."""
    if is_numeric(embedding.field):
        return embedding.algebraic(c)
    values = {pi if name == "pi" else SR.symbol(name): value for name, value in sample.items()}
    try:
        value = QQbar(embedding.symbolic(c).subs(values))
    except ZeroDivisionError:
        value = None
    if c and not value:
        raise ValueError(f"{excerpt(embedding.symbolic(c))} is 0 or undefined for positive parameters; simplify it")
    return value


@dataclass(frozen=True)
class Choice:
    """One conjugate of a branch."""

    branch: Branch
    embedding: Embedding
    #: The place among all branches.
    place: int = 0

    def public_polynomial(self, p: Polynomial, name: str) -> Polynomial:
        """Return a polynomial over the public field. Conjugates would print alike, so a new generator is numbered."""
        embedding, field = self.embedding, self.embedding.public_field
        if not (self.place and isinstance(embedding, ExtendedEmbedding) and embedding.coerces_to_qqbar):
            return embedding.public_polynomial(p, name)
        value = AA(embedding.value) if embedding.is_real() else embedding.value
        generator = f"{field.variable_name()}{self.place + 1}"
        field = NumberField(field.polynomial(), generator, embedding=value, check=False)
        return PolynomialRing(field, name)([field(c.list()) for c in p])

    def coefficients(self, order: Constant) -> dict[Constant, Constant]:
        """Return the nonzero coefficients by exponent of ``x``, up to this order."""
        e, lowest = self.branch.ramification, self.branch.lowest
        terms = self.branch.terms(max(int(QQ(order * e).floor()) - lowest + 1, 0))
        return {QQ((k + lowest, e)): c for (k,), c in terms_of(terms)}

    def values(self, order: Constant, sample: Sample) -> dict[Constant, Constant]:
        """Return the :meth:`coefficients` at a sample, in ``QQbar``."""
        return {k: _number(c, self.embedding, sample) for k, c in self.coefficients(order).items()}

    def rank(self, order: Constant) -> tuple[Any, ...]:
        """Return what puts power series first, then small fields, then small and positive coefficients."""
        branch, sizes = self.branch, []
        for exponent, c in sorted(self.coefficients(order).items()):
            rational = as_rational(c)
            sizes.append((-exponent, rational is None, abs(rational or 0), -self.embedding.sign(c)))
        return branch.lowest < 0, branch.ramification, prod(step.degree for step in tower(branch.field)), sizes


class AlgebraicFunction:
    """The roots of an equation, in a local coordinate at a point, with the first coefficients that were asked for."""

    def __init__(self, P: CurveSpec, x: Any, y: Any, point: Any = 0, start: Any = None) -> None:
        self.characteristic = characteristic(P)
        P = _lifted(P) if self.characteristic else P
        is_plain = isinstance(P, str) or equation_of(P)[0] is P
        explicit = _eliminated(P, x, variable_name(y) or "y") if is_plain else None
        self.is_explicit, self._expression = explicit is not None, P
        P, x = explicit or (P, x)
        self.at_infinity = is_infinity(point)
        extras: list[Any] = [0 if self.at_infinity else point, *(start if isinstance(start, list | tuple) else [start])]
        extras = [c.lift() if characteristic(c) else c for c in extras if c is not None]
        self.reading = reading = read_curve(P, extras, x, y)
        reading.require_rational(reading.field)
        values: list[Constant] = [as_constant(pair) if pair[0] else reading.field.zero() for pair in reading.values[1:]]
        if any(c is None for c in values):
            raise ValueError(f"point and start must be constants, free of {reading.x} and {reading.ordinates[0]}")
        self.point, *self.start = values
        self.equation = self._moved(squarefree(reading.equation))

    def _moved(self, row: Vector) -> Vector:
        if self.at_infinity:
            height = max(p.degree() for p in row)
            return [p.reverse(height) if p else p for p in row]
        return [p(p.parent().gen() + self.point) for p in row] if self.point else row

    @cached_property
    def operator(self) -> Vector:
        """The least operator of the roots, in the local coordinate."""
        operator = least_operator(self.equation)
        confirm(kills_the_roots(operator, self.equation), "the operator kills the roots of the equation")
        return operator

    @property
    def local_name(self) -> str:
        """The name of the local coordinate."""
        if not (self.at_infinity or self.point):
            return self.reading.x
        taken = {self.reading.x, *self.reading.parameters}
        return next(name for name in ("t", "s", "u", *(f"t{i}" for i in range(len(taken)))) if name not in taken)

    @cached_property
    def separation(self) -> Constant:
        """An order up to which no two branches agree."""
        return max(QQ((b.lowest + b.last, b.ramification)) for b in self._branches)

    @cached_property
    def _branches(self) -> list[Branch]:
        return branches(self.equation)

    def choose(self, index: Any = None) -> Choice:
        """Return the branch with this place among those that have the ``start``."""
        found = [Choice(b, e) for b in self._branches for e in self.reading.base.extensions(b.field)]
        found.sort(key=lambda choice: choice.rank(self.separation))
        found = [replace(choice, place=place) for place, choice in enumerate(found)]
        if self.start:
            wanted = {k: c for k, c in enumerate(self.start) if c}
            found = [choice for choice in found if choice.coefficients(len(self.start) - 1) == wanted]
            if not found:
                raise ValueError("no branch has these first coefficients; see start=, or take branch=0, 1, ...")
            if len(found) > 1 and index is None:
                raise ValueError(f"{len(found)} branches have this start; give more coefficients, or add branch=")
        elif index is None and self.is_explicit:
            return self._principal(found)
        index = 0 if index is None else integer_argument(index, "branch", 0)
        if index >= len(found):
            raise ValueError(f"branch must be below {len(found)}, the number of branches, not {index}")
        return found[index]

    def _principal(self, choices: list[Choice]) -> Choice:
        """Return the branch on which each radical starts with the principal root of its radicand's first term."""
        written = Reading([self._expression, self.reading.expression(1)], self.reading.x)
        stand_in = {"pi": QQ((355, 113))} if "pi" in self.reading.parameters else {}
        failure: Exception = NotImplementedError(
            "the principal branch could not be told from the others; choose one with branch="
        )
        for sample in nearby(sample_parameters(self.reading.parameters) | stand_in):
            try:
                wanted = self._first_terms(written, sample)
                found = [choice for choice in choices if wanted == choice.values(self.separation, sample)]
            except ValueError as error:  # Perhaps only this sample is to blame.
                failure = error
                continue
            if len(found) == 1:
                return found[0]
        raise failure

    def _first_terms(self, written: Reading, sample: Sample) -> dict[Constant, Constant]:
        """Return the nonzero coefficients of the expression by exponent, as far as branches agree."""
        e, order = int(prod(radical.index for radical in written.radicals)), self.separation
        precision = 4 * e
        while (series := self._expanded(written, e, precision, sample)) is None or series.prec() <= order * e:
            precision *= 2
            if precision > 256 * e * (1 + abs(order)):
                raise ValueError(f"a radicand or a denominator of {excerpt(self._expression)} vanishes; simplify it")
        return {QQ((k, e)): series[k] for k in series.exponents() if k <= order * e and series[k]}

    def _expanded(self, written: Reading, e: int, precision: int, sample: Sample) -> Any:
        """Expand the expression in the ``e``-th root of the local coordinate, if this precision will do."""
        ring = LaurentSeriesRing(QQbar, "s", default_prec=precision)
        x = ring.gen() ** -e if self.at_infinity else ring.gen() ** e + _number(self.point, self.reading.base, sample)
        roots: list[Any] = []

        def value(terms: dict[tuple[int, ...], Polynomial]) -> Any:
            rows = ((k, polynomials(QQbar)([_number(c, written.base, sample) for c in p])) for k, p in terms.items())
            return sum((p(x) * prod(map(pow, roots, k)) for k, p in rows), ring.zero())

        for radical in written.radicals:
            top, bottom = map(value, radical.radicand)
            if not (top and bottom):
                return None
            f = top / bottom
            v = f.valuation()
            unit = (f.shift(-v) / f[v]).power_series().add_bigoh(precision)
            roots.append(
                ring(unit ** QQ((1, radical.index))).shift(v // radical.index) * f[v] ** QQ((1, radical.index))
            )
        top, bottom = map(value, written.values[0])
        return top / bottom if bottom else None
