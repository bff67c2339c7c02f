"""
The field of functions on a plane curve, with parameters, inside one flat polynomial ring.

The torus and the spectral curve are both of this kind. Sage's own function fields are too slow over
a field of parameters.
"""

from collections.abc import Sequence
from functools import cache, reduce
from typing import Any

from sage.all import SR, Fields, Parent, PolynomialRing, latex
from sage.rings.fraction_field_element import FractionFieldElement
from sage.structure.element import FieldElement
from sage.structure.richcmp import op_EQ, op_NE

from ..support.checks import exact_quotient
from ..support.constants import is_polynomial_ring, layers
from ..support.fields import is_parameter_field, terms_of
from ..support.types import Constant, Expression, Field, Polynomial, RationalFunction, Ring
from .minors import kernel_vector

#: The variables of every flat ring; the parameters follow them.
VARIABLES = ("wpp", "mu", "k", "lam", "wp")


@cache
def flat_ring(numbers: Field, names: tuple[str, ...], order: str = "degrevlex") -> Ring:
    """Return Singular's polynomial ring with these variables."""
    return PolynomialRing(numbers, len(names), names, order=order)


def transfer(p: Polynomial, ring: Ring) -> Polynomial:
    """Return a polynomial over the numbers of ``ring`` in that ring, matching variables by name."""
    own, names = p.parent().variable_names(), ring.variable_names()
    if missing := {str(v) for v in p.variables()} - set(names):
        raise TypeError(f"{min(missing)} is none of the variables {', '.join(names)}")
    places = [own.index(name) if name in own else -1 for name in names]
    padded = (((*exponents, 0), c) for exponents, c in terms_of(p))
    return ring({tuple([exponents[i] for i in places]): ring.base_ring()(c) for exponents, c in padded})


def fraction(top: Polynomial, bottom: Polynomial) -> RationalFunction:
    """Return the quotient of two polynomials that are known to be coprime."""
    return FractionFieldElement(top.parent().fraction_field(), top, bottom, coerce=False, reduce=False)


def by_degree(p: Polynomial, variable: Polynomial) -> list[Polynomial]:
    """Return the coefficients of ``p`` as a polynomial in one of its variables."""
    return [p.coefficient({variable: i}) for i in range(p.degree(variable) + 1)]


def leading(p: Polynomial, variable: Polynomial) -> Polynomial:
    """Return the last of :func:`by_degree`."""
    return p.coefficient({variable: p.degree(variable)})


def pseudo_remainder(p: Polynomial, modulus: Polynomial, variable: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return ``(q, s)`` with ``q = s p`` modulo ``modulus``, and ``q`` of lower degree in the variable."""
    degree, scale = modulus.degree(variable), p.parent().one()
    while (excess := p.degree(variable) - degree) >= 0:
        lead = leading(modulus, variable)
        p, scale = lead * p - leading(p, variable) * variable**excess * modulus, lead * scale
    return p, scale


class CurveFunction(FieldElement):
    """A quotient in lowest terms, with a monic ``bottom`` that is free of the algebraic variable."""

    def __init__(self, parent: "CurveFunctions", top: Polynomial, bottom: Polynomial) -> None:
        FieldElement.__init__(self, parent)
        self.top, self.bottom = top, bottom

    def numerator(self) -> Polynomial:
        return self.top

    def denominator(self) -> Polynomial:
        return self.bottom

    def _repr_(self) -> str:
        return repr(self.top if self.bottom.is_one() else fraction(self.top, self.bottom))

    def _latex_(self) -> str:
        return tex(self.top if self.bottom.is_one() else fraction(self.top, self.bottom))

    def _symbolic_(self, ring: Ring) -> Expression:
        return SR(self.top) / SR(self.bottom)

    def __hash__(self) -> int:
        return hash(self.top) if self.bottom.is_one() else hash((self.top, self.bottom))

    def __bool__(self) -> bool:
        return bool(self.top)

    def _richcmp_(self, other: "CurveFunction", op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self.top == other.top and self.bottom == other.bottom) == (op == op_EQ)

    def _neg_(self) -> "CurveFunction":
        return type(self)(self.parent(), -self.top, self.bottom)

    def _add_(self, other: "CurveFunction") -> "CurveFunction":
        if not (self and other):
            return self or other
        if self.bottom == other.bottom:
            return self.parent().quotient_of(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = exact_quotient(self.bottom, common), exact_quotient(other.bottom, common)
        return self.parent().quotient_of(self.top * theirs + other.top * mine, self.bottom * theirs)

    def _sub_(self, other: "CurveFunction") -> "CurveFunction":
        return self._add_(-other)

    def _mul_(self, other: "CurveFunction") -> "CurveFunction":
        for f, c in ((self, other), (other, self)):
            if c.bottom.is_one() and c.top.is_constant():
                return type(self)(self.parent(), f.top * c.top, f.bottom) if c else c
        return self.parent().quotient_of(self.top * other.top, self.bottom * other.bottom)

    def __invert__(self) -> "CurveFunction":
        field, y = self.parent(), self.parent().algebraic
        if not self:
            raise ZeroDivisionError("division by the zero function")
        if self.top.degree(y) == 0:
            return field.quotient_of(self.bottom, self.top)
        degree = field.relation.degree(y)
        multiples = [field(self.top * y**i) for i in range(degree)]
        rows = [[f.coefficient(y, j) for f in multiples] for j in range(1, degree)]
        cofactor = field.sum(c * field(y**i) for i, c in enumerate(kernel_vector(rows, field.one())))
        return cofactor * ~(cofactor * self)

    def _div_(self, other: "CurveFunction") -> "CurveFunction":
        return self._mul_(~other)

    def coefficient(self, variable: Polynomial, degree: int) -> "CurveFunction":
        """Return the coefficient of a power of a variable that is not in the denominator."""
        return self.parent().quotient_of(self.top.coefficient({variable: degree}), self.bottom)

    def names(self) -> set[str]:
        """Return the names of the variables that occur."""
        return {str(v) for p in (self.top, self.bottom) for v in p.variables()}


class CurveFunctions(Parent):
    """The fractions of ``ring`` modulo ``relation``, which is irreducible in the variable ``algebraic``."""

    Element = CurveFunction

    def __init__(self, relation: Polynomial, algebraic: Polynomial) -> None:
        self.ring, self.relation, self.algebraic = relation.parent(), relation, algebraic
        self.numbers: Field = self.ring.base_ring()
        self.parameters: tuple[str, ...] = self.ring.variable_names()[len(VARIABLES) :]
        Parent.__init__(self, base=self.numbers, category=Fields())

    def characteristic(self) -> Constant:
        return self.numbers.characteristic()

    def variable(self, name: str) -> Polynomial:
        """Return a generator of the flat ring."""
        return self.ring.gen(self.ring.variable_names().index(name))

    def quotient_of(self, top: Polynomial, bottom: Polynomial) -> CurveFunction:
        """Return ``top/bottom``, for a ``bottom`` that is free of the algebraic variable."""
        if top.degree(self.algebraic) >= self.relation.degree(self.algebraic):
            top, scale = pseudo_remainder(top, self.relation, self.algebraic)
            bottom *= scale
        if not top:
            bottom = self.ring.one()
        elif not bottom.is_constant() and not (common := top.gcd(bottom)).is_constant():
            top, bottom = exact_quotient(top, common), exact_quotient(bottom, common)
        if not (lead := bottom.lc()).is_one():
            top, bottom = top * ~lead, bottom * ~lead
        return self.element_class(self, top, bottom)

    def substituted(self, p: Polynomial, variable: Polynomial, value: CurveFunction) -> CurveFunction:
        """Return a polynomial of the flat ring with ``value`` in place of one variable."""
        return reduce(lambda total, c: total * value + self(c), reversed(by_degree(p, variable)), self.zero())

    def _coerce_map_from_(self, other: Ring) -> bool:
        numbers, names = layers(other)
        return set(names) <= set(self.ring.variable_names()) and self.numbers.has_coerce_map_from(numbers)

    def _element_constructor_(self, value: Any) -> CurveFunction:
        parent: Any = value.parent() if hasattr(value, "parent") else None
        if isinstance(value, CurveFunction) or is_parameter_field(parent):
            return self(value.numerator()) / self(value.denominator())
        if parent is self.ring:
            return self.quotient_of(value, self.ring.one())
        if not is_polynomial_ring(parent):
            return self(self.ring(self.numbers(value)))
        names = parent.variable_names()
        if not layers(parent.base_ring())[1] and set(names) <= set(self.ring.variable_names()):
            return self(transfer(value, self.ring))
        return self.sum(
            self(c) * self.prod(self.named(name) ** e for name, e in zip(names, exponents, strict=True) if e)
            for exponents, c in terms_of(value)
        )

    def named(self, name: str) -> CurveFunction:
        """Return the element that a name stands for."""
        if name not in self.ring.variable_names():
            raise TypeError(f"{name} is none of the variables {', '.join(self.ring.variable_names())}")
        return self(self.variable(name))

    def public_ring(self, names: Sequence[str]) -> Ring:
        """Return the ring in which users see polynomials in these variables and the parameters."""
        return flat_ring(self.numbers, (*names, *self.parameters))

    def public_fraction(self, f: CurveFunction, names: Sequence[str]) -> RationalFunction:
        """Return ``f`` as a rational function of these variables and the parameters."""
        ring = self.public_ring(names)
        return fraction(transfer(f.top, ring), transfer(f.bottom, ring))

    def public_polynomial(self, f: CurveFunction, names: Sequence[str]) -> Polynomial:
        """Return ``f``, which is a polynomial in these variables, over the field of parameters if need be."""
        top = transfer(f.top, self.public_ring(names))
        if f.bottom.is_one():
            return top
        below = self.public_ring(())
        return PolynomialRing(below.fraction_field(), names)(top) * ~below.fraction_field()(transfer(f.bottom, below))


def common_bottom(functions: Sequence[CurveFunction]) -> Polynomial:
    """Return the monic least common denominator."""
    common = reduce(lambda p, q: p * exact_quotient(q, p.gcd(q)), (f.bottom for f in functions))
    return common * ~common.lc()


def cleared(functions: Sequence[CurveFunction]) -> list[CurveFunction]:
    """Return the functions times their common denominator."""
    common = common_bottom(functions)
    return [f.parent()(f.top * exact_quotient(common, f.bottom)) for f in functions]


def tex(value: Any) -> str:
    """Return the LaTeX of an expression, with the usual symbols for our variables. Its ring is also the user's."""
    text = str(latex(value))
    for name, symbol in (("wpp", r"\wp'"), ("wp", r"\wp"), ("lam", r"\lambda")):
        text = text.replace(rf"\mathit{{{name}}}", f"{{{symbol}}}")
    return text
