"""Where a formula may fail to be analytic: the arguments of its branched functions, and its denominators."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass

from sage.all import QQ, SR, I, PolynomialRing, QQbar, hypergeometric, pari
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.symbolic.operators import add_vararg, mul_vararg

from ...support.checks import exact_quotient
from ...support.integrals import Integral
from ...support.root_of import RootPart
from ...support.types import Constant, Expression, Polynomial, RationalFunction
from .independence import BALLS, enclosure

_ENTIRE = {"exp", "cos", "sin", "cosh", "sinh", "erf", "erfi", "hypergeometric_M"}
_ENTIRE |= {"airy_ai", "airy_bi", "airy_ai_prime", "airy_bi_prime"}
_CUT_LIKE_LOG = {"log", "Ei", "exp_integral_e1", "hypergeometric_U", "bessel_J", "bessel_Y", "bessel_I", "bessel_K"}
# An argument with more conjugates than this is not worth an elimination.
_MOST_CONJUGATES = 18


class Unlocated(Exception):
    """The points where an argument meets its cut could not be found."""


@dataclass(frozen=True)
class Cut:
    """The ``argument`` of the function ``name`` must avoid 0 and the negative numbers; in a pole, only 0."""

    name: str
    argument: Expression

    def is_avoided_by(self, value: Constant) -> bool:
        """Return whether a ball of values of the argument is proved to avoid the cut."""
        return bool(value.real() > 0 or value.imag().is_nonzero() or self.name == "pole" and value.real() < 0)


def cuts(f: Expression, x: Expression, start: Expression) -> Iterator[Cut]:
    """Yield what keeps ``f`` analytic on a convex set that has ``start``, inner functions first."""
    head = f.operator()
    if head is None or not f.has(x):
        return
    if isinstance(head, Integral):
        integrand, t, lower, _ = head.data(*f.operands())
        if not SR(lower).is_trivially_equal(start):
            raise Unlocated
        yield from cuts(integrand.subs({t: x}), x, start)
        return
    *others, z = f.operands()
    for operand in [z] if head == hypergeometric else [*others, z]:
        yield from cuts(operand, x, start)
    if head is operator.pow:
        yield from _cuts_of_power(others[0], z) if others[0].has(x) else ()
    elif head is not add_vararg and head is not mul_vararg:
        yield from (Cut(head.name(), w) for w in _cut_arguments(head.name(), others, z))


def _cuts_of_power(base: Expression, exponent: Expression) -> list[Cut]:
    if not is_rational(exponent):
        return [Cut("power", base)]
    if QQ(exponent).is_integer():
        # A power of a power vanishes only on the cut of the inner one.
        return [Cut("pole", base)] * (QQ(exponent) < 0 and base.operator() is not operator.pow)
    return [Cut("odd root" if QQ(exponent).denominator() % 2 else "power", base)]


def _cut_arguments(name: str, parameters: list[Expression], z: Expression) -> list[Expression]:
    if name in _ENTIRE:
        return []
    if name in _CUT_LIKE_LOG:
        return [z]
    if name == "hypergeometric":
        return [1 - z] * (len(parameters[0].operands()) > len(parameters[1].operands()))
    if name in ("arccos", "legendre_P", "legendre_Q"):
        return [1 - z, 1 + z]
    if name == "arctan":
        return [1 - I * z, 1 + I * z]
    raise Unlocated


def has_float(f: Expression) -> bool:
    """Return whether a floating-point number occurs in ``f``."""
    if not f.is_numeric():
        return any(map(has_float, f.operands()))
    number = f.pyobject()
    return isinstance(number, float | complex) or hasattr(number, "parent") and not number.parent().is_exact()


def is_rational(c: Expression) -> bool:
    """Return whether ``c`` is visibly a rational number."""
    return bool(c.is_numeric() and not has_float(c) and c.pyobject() in QQ)


def ball_polynomial(f: Expression, x: Expression) -> Polynomial:
    """Return an enclosure of a polynomial, with its parameters at their sample values."""
    return BALLS["x"]([enclosure(SR(c)) for c in f.expand().list(x)])


def simple_roots(p: Polynomial) -> list[Constant]:
    """Return enclosures of the roots of a polynomial with balls for coefficients."""
    try:
        if p.leading_coefficient().contains_zero():
            raise Unlocated
        return [-p[0] / p[1]] if p.degree() == 1 else list(p.roots(multiplicities=False)) if p.degree() else []
    except ValueError:  # the roots cannot be told apart
        raise Unlocated from None


def crossings(f: Expression, x: Expression) -> list[Constant]:
    """Return real balls for a set of points between which an algebraic ``f`` is positive, negative or not real."""
    if f.is_polynomial(x):
        p = ball_polynomial(f, x)
        try:
            roots = simple_roots(p.map_coefficients(lambda c: BALLS(c.imag())) or p)
            return [z.real() for z in roots if z.imag().contains_zero()]
        except Unlocated:
            pass
    # The equation has rational coefficients, so a root leaves the real line only where it meets its conjugate.
    P = _Elimination(f, x).equation()
    *_, w = P.parent().gens()
    critical = [P.coefficient({w: k}) for k in (min(tuple(e)[-1] for e in P.exponents()), P.degree(w))]
    if P.degree(w) > 1:
        critical.append(P.discriminant(w))
    return [root for p in critical for root in _real_roots(QQ["x"](p.univariate_polynomial().list()))]


def _real_roots(p: Polynomial) -> list[Constant]:
    reals = BALLS.base_ring()
    found = pari(p.radical()).polrootsreal(precision=reals.precision() + 64) if p.degree() > 0 else []
    return [reals(z.sage()) * reals(1).add_error(reals(2) ** -reals.precision()) for z in found]


def _split(f: Expression, x: Expression) -> tuple[Expression, list[Expression]]:
    """Return the part of a sum or a product that is free of ``x``, and its other operands."""
    constants = [g for g in f.operands() if not g.has(x)]
    return (SR.sum if f.operator() is add_vararg else SR.prod)(constants), [g for g in f.operands() if g.has(x)]


def _constants(f: Expression, x: Expression) -> Iterator[Expression]:
    if f.operator() in (add_vararg, mul_vararg):
        constant, rest = _split(f, x)
        yield constant
    else:
        rest = f.operands()[:1]
    yield from (c for g in rest for c in _constants(g, x))


def _algebraic(c: Expression) -> Constant:
    head = c.operator()
    if c.is_numeric():
        return QQbar(c.pyobject())
    if isinstance(head, RootPart) and head.degree() <= _MOST_CONJUGATES:
        return QQbar(head.value())
    if head is add_vararg or head is mul_vararg:
        return head(*map(_algebraic, c.operands()))
    if head is operator.pow and is_rational(c.operands()[1]):
        return _algebraic(c.operands()[0]) ** QQ(c.operands()[1])
    raise Unlocated


class _Elimination:
    """Finds an equation over ``QQ`` for ``f``. Each radical, and a generator of the constants, is a variable."""

    def __init__(self, f: Expression, x: Expression) -> None:
        self.f, self.x, self.ring = f, x, PolynomialRing(QQ, ["x", *(f"r{i}" for i in range(4)), "w"])
        self.functions = self.ring.fraction_field()
        self.relations: dict[str, tuple[Polynomial, Polynomial]] = {}
        irrational = {str(c): c for c in _constants(f, x) if not is_rational(c)}
        field, numbers, _ = number_field_elements_from_algebraics([_algebraic(c) for c in irrational.values()])
        generator = self._root("generator", field.polynomial().list()) if field is not QQ else self.functions.one()
        self.constants = {
            name: self.functions.sum(a * generator**i for i, a in enumerate(c.list()))
            for name, c in zip(irrational, numbers, strict=True)
        }

    def equation(self) -> Polynomial:
        """Return a squarefree polynomial in ``x`` and ``w`` that vanishes for ``w = f``."""
        value, w = self._fraction(self.f), self.ring.gens()[-1]
        P = value.denominator() * w - value.numerator()
        for r, relation in reversed(self.relations.values()):
            if P.degree(w) * relation.degree(r) > _MOST_CONJUGATES:
                raise Unlocated
            P = self.ring(pari(P).polresultant(pari(relation), pari(r))) if P.degree(r) > 0 else P
            if P.degree(w) < 1:
                raise Unlocated
            P = exact_quotient(P, P.gcd(P.derivative(w)))
        return P

    def _root(self, name: str, coefficients: list[RationalFunction]) -> RationalFunction:
        if name not in self.relations:
            if len(self.relations) == self.ring.ngens() - 2:
                raise Unlocated
            r = self.ring.gen(len(self.relations) + 1)
            self.relations[name] = r, self.functions.sum(c * r**i for i, c in enumerate(coefficients)).numerator()
        return self.functions(self.relations[name][0])

    def _fraction(self, f: Expression) -> RationalFunction:
        head = f.operator()
        if not f.has(self.x):
            return self.functions(QQ(f)) if is_rational(f) else self.constants[str(f)]
        if head is None:
            return self.functions.gen(0)
        if head is add_vararg or head is mul_vararg:
            constant, rest = _split(f, self.x)
            return head(*map(self._fraction, [constant, *rest]))
        if head is not operator.pow or not is_rational(f.operands()[1]):
            raise Unlocated
        base, (m, n) = f.operands()[0], QQ(f.operands()[1]).as_integer_ratio()
        value = self._fraction(base)
        return (self._root(f"{n}: {base}", [-value, *[0] * (n - 1), 1]) if n > 1 else value) ** m
