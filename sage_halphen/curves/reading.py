"""The conversion of curves, and of expressions with radicals, made once at the public function."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from random import Random
from typing import Any, TypeAlias

from sage.all import QQ, SR, ZZ, ComplexBallField, PolynomialRing, lcm, pi
from sage.rings.function_field.element_polymod import FunctionFieldElement_polymod
from sage.rings.function_field.function_field import FunctionField
from sage.schemes.generic.scheme import Scheme

from ..operators.coefficients import Quotient, common_quotients
from ..operators.reading import variable_name
from ..support.balls import compile_ball
from ..support.constants import constants, public_parameter_field
from ..support.embeddings import Embedding, WrittenEmbedding
from ..support.errors import excerpt
from ..support.fields import (
    ParameterExtension,
    adjoin_root,
    coordinates,
    extension_of,
    factor,
    from_terms,
    polynomials,
    terms_of,
)
from ..support.types import Constant, Expression, Field, Polynomial
from .functions import Function
from .models import Exponents, Model, plane_model

#: A polynomial in the generators over ``k[x]``, by exponents.
Terms: TypeAlias = dict[Exponents, Polynomial]

#: A polynomial, an equation or text in two variables and parameters, or a plane curve of Sage.
CurveSpec: TypeAlias = Any

#: Rational values, by name.
Sample: TypeAlias = dict[str, Constant]

_NEARBY = 5


@dataclass(frozen=True)
class Radical:
    """The principal root of this ``index`` of a quotient of polynomials in the earlier generators."""

    index: int
    radicand: tuple[Terms, Terms]
    base: Expression

    @property
    def expression(self) -> Expression:
        """The root of ``base``, which is the radicand as an expression."""
        return self.base ** QQ((1, self.index))


def sample_parameters(parameters: Sequence[str]) -> Sample:
    """Return unremarkable positive values, at which branches are told apart; earlier names get larger ones."""
    names = [name for name in parameters if name != "pi"]
    return {name: QQ((1009 + 617 * (len(names) - i) ** 2, 701)) for i, name in enumerate(names)}


def nearby(sample: Sample) -> Iterator[Sample]:
    """Yield a sample, and then a few very close to it, for the input to which the first is remarkable after all."""
    yield sample
    source = Random(0)
    for _ in range(_NEARBY if sample else 0):
        yield {name: value + QQ((source.randrange(1, 10**9), 10**16 + 61)) for name, value in sample.items()}


@cache
def _one_parameter() -> Field:
    """Return a field that is several times faster than the usual one, but has no embedding."""
    return PolynomialRing(ZZ, "p").fraction_field()


class Reading:
    """
    Values in ``x``, some ``ordinates`` and radicals, over one field of constants.

    The generators are the ordinates and then :attr:`radicals`. Radicals of parameters extend the constants.
    One that depends on the others does so by its value at positive parameters, or with ``all_branches`` stays a
    generator. With ``fast``, a single parameter over ``QQ`` gets a field that FLINT works in.
    """

    def __init__(
        self,
        values: Sequence[Any],
        x: str,
        ordinates: Sequence[str] = (),
        all_branches: bool = False,
        fast: bool = False,
    ) -> None:
        self.x, self.ordinates = x, list(ordinates)
        quotients, named = common_quotients(values, x)
        #: The values as they came, in one ring of polynomials.
        self.public: list[Quotient] = quotients[: len(values)]
        self.ring = quotients[0][0].parent()
        self._names: list[str] = list(self.ring.variable_names())
        used = {str(v) for pair in quotients for p in pair for v in p.variables()}
        self.parameters = sorted(used - {x, *ordinates, *(name for name, _ in named)})
        self._numbers = constants(self.ring.base_ring())
        self.base: Embedding = constants(public_parameter_field(self.ring.base_ring(), self.parameters)).embedding
        self.embedding = self.base
        is_plain = fast and len(self.parameters) == 1 and self.ring.base_ring() is QQ and not named
        self._bottom = self.field = _one_parameter() if is_plain else self.base.field
        self._generators, self._constants = list(ordinates), dict[str, Constant]()
        self._symbols = {name: pi if name == "pi" else SR.symbol(name) for name in [x, *ordinates, *self.parameters]}
        variable = []
        for (name, index), pair in zip(named, quotients[len(values) :], strict=True):
            base = self._quotient(pair)
            self._symbols[name] = base ** QQ((1, index))
            if not self._adjoin_constant(name, index, pair, all_branches):
                self._generators.append(name)
                variable.append((index, pair, base))
        self.radicals = [Radical(index, self._pair(pair), base) for index, pair, base in variable]
        self.values = [self._pair(pair) for pair in self.public]

    def _symbolic(self, p: Polynomial) -> Expression:
        number = self._numbers.embedding.symbolic
        return SR.sum(
            number(self._numbers.to_internal(c))
            * SR.prod(self._symbols[n] ** k for n, k in zip(self._names, e, strict=True) if k)
            for e, c in terms_of(p)
        )

    def expression(self, index: int) -> Expression:
        """Return one of the values as a symbolic expression."""
        return self._quotient(self.public[index])

    def _quotient(self, pair: Quotient) -> Expression:
        top, bottom = map(self._symbolic, pair)
        if bottom.is_trivial_zero():
            raise ValueError("division by zero: a denominator vanishes")
        return top / bottom

    def _pair(self, pair: Quotient) -> tuple[Terms, Terms]:
        top, bottom = map(self._terms, pair)
        if not bottom:
            raise ValueError("division by zero: a denominator vanishes")
        return top, bottom

    def _terms(self, p: Polynomial) -> Terms:
        groups: dict[tuple[Exponents, int, Exponents], dict[Exponents, Constant]] = defaultdict(dict)
        for e, c in terms_of(p):
            power = defaultdict(int, zip(self._names, map(int, e), strict=True))
            generators, roots, parameters = (
                tuple(power[name] for name in names) for names in (self._generators, self._constants, self.parameters)
            )
            groups[generators, power[self.x], roots][parameters] = self._numbers.to_internal(c)
        ring = polynomials(self.field)
        terms: Terms = defaultdict(ring.zero)
        for (generators, k, roots), group in groups.items():
            c = self.field(self._in_parameters(group)) * self.field.prod(map(pow, self._constants.values(), roots))
            terms[generators] += ring(c).shift(k)
        return {e: q for e, q in terms.items() if q}

    def _in_parameters(self, terms: dict[Exponents, Constant]) -> Constant:
        if not self.parameters:
            return terms[()]
        scale = ZZ.one() if self._bottom.base_ring() is not ZZ else lcm([c.denominator() for c in terms.values()])
        return from_terms(self._bottom.ring(), ((e, c * scale) for e, c in terms.items())) / self._bottom(scale)

    def _adjoin_constant(self, name: str, index: int, pair: Quotient, all_branches: bool) -> bool:
        radicand = as_constant(self._pair(pair))
        if radicand is None:
            return False
        factors = [q for q, _ in factor(polynomials(self.field).gen() ** index - radicand)]
        if len(factors) > 1 and all_branches:
            return False
        root = self._symbols[name]
        self._constants[name] = value = adjoin_root(self._vanishing(factors, root) if len(factors) > 1 else factors[0])
        if value.parent() is not self.field:
            self.field = value.parent()
            self.embedding = WrittenEmbedding(self.embedding, extension_of(self.field), root)
        return True

    def _vanishing(self, factors: list[Polynomial], root: Expression) -> Polynomial:
        """Return the factor that vanishes at a radical, for the first sample of the parameters that singles one out."""
        balls = ComplexBallField(200)
        values = [SR.sum(self.embedding.symbolic(c) * root**i for i, c in enumerate(q)) for q in factors]
        for sample in nearby(sample_parameters(self.parameters)):
            point = {name: balls(value) for name, value in sample.items()}
            sizes = [compile_ball(value, balls)(point).abs() for value in values]
            if sum(not size > 0 for size in sizes) == 1:
                break
        return min(zip(factors, sizes, strict=True), key=lambda pair: pair[1].upper())[0]

    def public_terms(self, p: Polynomial) -> list[tuple[Exponents, Constant]]:
        """Return the terms of an internal polynomial in the parameters, with public numbers."""
        return [(e, self._numbers.embedding.public(c)) for e, c in terms_of(p)]

    def require_rational(self, field: Field) -> None:
        """Raise an error if ``field`` has the radicals of parameters."""
        if isinstance(field, ParameterExtension):
            root = excerpt(self.embedding.symbolic(self.field.gen()))
            raise NotImplementedError(f"{root} is not rational in the parameters; give it a name of its own")

    def number(self, c: Constant) -> Constant:
        """Return a public number as an internal one."""
        return self._numbers.to_internal(c)

    @cached_property
    def equation(self) -> list[Polynomial]:
        """The coefficients of the first value in the one ordinate, without radicals of parameters if it has none."""
        (y,), top = self.ordinates, self.values[0][0]
        if self.radicals:
            raise ValueError(f"{excerpt(self.radicals[0].expression)} is not a rational function of {self.x} and {y}")
        degree = max(e[0] for e in top)
        coefficients = [top.get((j,), polynomials(self.field).zero()) for j in range(degree + 1)]
        if any(str(v) in self._constants for v in self.public[0][0].variables()):
            return coefficients
        return [polynomials(self._bottom)([coordinates(c, self._bottom)[0] for c in p]) for p in coefficients]

    @cached_property
    def base_model(self) -> Model:
        """The curve with that equation."""
        return plane_model(self.equation)

    @cached_property
    def model(self) -> Model:
        """The same curve over all the constants."""
        return self.base_model.over(self.field)

    def function(self, index: int) -> Function:
        """Return one of the values as a function on :attr:`model`."""
        try:
            return evaluate(self.model, self.values[index])
        except ZeroDivisionError:
            raise ValueError(f"the denominator of {excerpt(self.expression(index))} vanishes on the curve") from None


def as_constant(pair: tuple[Terms, Terms]) -> Constant | None:
    """Return the value of a quotient that involves no variable."""
    if any(any(e) or not p.is_constant() for terms in pair for e, p in terms.items()):
        return None
    (bottom,) = pair[1].values()
    return sum(pair[0].values(), bottom.parent().zero())[0] / bottom[0]


def evaluate(model: Model, pair: tuple[Terms, Terms]) -> Function:
    """Return a quotient of polynomials in the generators of a model as a function."""
    curve = model.curve
    top, bottom = (
        sum((model.monomial(e).scaled(curve.ring(p.list())) for e, p in terms.items()), Function.of_x(curve, 0))
        for terms in pair
    )
    return top / bottom


def equation_of(curve: CurveSpec) -> tuple[Any, tuple[str, ...]]:
    """Return what vanishes on a curve, and the names that a Sage curve gives its coordinates."""
    if isinstance(curve, str):
        left, *right = curve.replace("==", "=").split("=")
        if len(right) > 1:
            raise ValueError(f"there is more than one equals sign in {excerpt(curve)}")
        return f"{left} -({right[0]})" if right else curve, ("x", "y")
    if isinstance(curve, FunctionField) and curve.base_field() is curve.rational_function_field() is not curve:
        names = curve.base_field().variable_name(), curve.variable_name()
        return lifted(curve.polynomial()), names
    if not isinstance(curve, Scheme):
        return curve, ("x", "y")
    if hasattr(curve, "hyperelliptic_polynomials"):
        x, y = PolynomialRing(curve.base_ring(), "x,y").gens()
        f, h = curve.hyperelliptic_polynomials()
        return y**2 + h(x) * y - f(x), ("x", "y")
    if not hasattr(curve, "defining_polynomial") or curve.ambient_space().dimension() != 2:
        raise TypeError(f"expected a plane curve, not {excerpt(curve)}")
    p = curve.defining_polynomial()
    names = p.parent().variable_names()[:2]
    return p(*PolynomialRing(p.base_ring(), names).gens(), *[1] * (p.parent().ngens() - 2)), names


def lifted(p: Polynomial) -> Polynomial:
    """Return a polynomial over one of Sage's rational function fields as one over plain quotients."""
    return p.map_coefficients(lambda c: c.element(), p.base_ring().field())


def read_curve(
    curve: CurveSpec, extras: Sequence[Any] = (), x: Any = None, y: Any = None, fast: bool = False
) -> Reading:
    """Read the equation of a curve, followed by further values; ``fast`` refuses radicals of parameters."""
    extras = [lifted(f.element()) if isinstance(f, FunctionFieldElement_polymod) else f for f in extras]
    equation, names = equation_of(curve)
    x, y = variable_name(x) or names[0], variable_name(y) or names[1]
    if x == y:
        raise ValueError(f"both coordinates are called {x}; name them with x= and y=")
    reading = Reading([equation, *extras], x, [y], fast=fast)
    if not any(e[0] for e in reading.values[0][0]) and not reading.radicals:
        shown = excerpt(reading.expression(0))
        raise ValueError(f"the curve {shown} = 0 does not involve {y}; name the variables with x= and y=")
    if fast:
        reading.require_rational(reading.field)
    return reading


def main_variable(value: Any, x: Any) -> str:
    """Return the name of the variable of a value: the given one, the only one, or ``x``."""
    if (name := variable_name(x)) is not None:
        return name
    quotients, radicals = common_quotients([value], "x")
    names = {str(v) for pair in quotients for p in pair for v in p.variables()} - {"pi", *dict(radicals)}
    return names.pop() if len(names) == 1 else "x"


def parameter_index(reading: Reading, parameter: Any) -> int:
    """Return the place among the parameters of the one to differentiate by: the given one, the only one, or ``t``."""
    names = [name for name in reading.parameters if name != "pi"]
    name = variable_name(parameter) or (names[0] if len(names) == 1 else "t")
    if name not in names:
        if parameter is None and names:
            raise ValueError(f"the parameter could be any of {', '.join(names)}; say which with parameter=")
        missing = "no parameter" if parameter is None else f"no parameter {name}"
        raise ValueError(f"the input has {missing}; expected a family of curves such as y^2 = x(x - 1)(x - t)")
    return reading.parameters.index(name)
