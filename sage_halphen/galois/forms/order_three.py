"""Solutions of order 3: by variation of constants, as products of solutions of order 2, and as 3F2."""

from functools import reduce
from itertools import combinations_with_replacement
from operator import pow

from sage.all import QQ, SR, hypergeometric, prod
from sage.symbolic.operators import mul_vararg

from ...operators.core import Operator
from ...support.checks import exact_quotient
from ...support.fields import constants_of
from ...support.polynomials import common_denominator, logarithmic_derivative
from ...support.types import Expression, RationalFunction
from ..order_three.clausen import Contiguous
from ..order_three.conics import SquareGauge
from ..order_three.quotients import hypergeometric_parameters
from ..order_three.surds import Surd
from .exponentials import exponential
from .writer import Writer


def varied_solution(u: RationalFunction, right: Operator, basis: list[Expression], writer: Writer) -> Expression:
    """Return a solution of ``(D - u) right`` that is not among those of the monic ``right``, which has this basis."""
    ratio = exponential(u + right[1], writer).written(writer)  # of the right side to the Wronskian
    singular = right.polynomials[-1] * u.denominator()
    first, second = basis
    return second * writer.integral(first * ratio, singular) - first * writer.integral(second * ratio, singular)


def _content(functions: list[RationalFunction], writer: Writer) -> RationalFunction:
    """Return the function by which these are divided to become coprime polynomials without denominators."""
    bottom = common_denominator(functions)
    tops = [f.numerator() * exact_quotient(bottom, f.denominator()) for f in functions if f]
    common = reduce(lambda p, q: p.gcd(q), tops).monic() * tops[0].leading_coefficient()
    return common / (bottom * writer.scale(bottom.parent()([c for p in tops for c in exact_quotient(p, common)])))


def _without_radicals(z: Expression, writer: Writer, zero: RationalFunction) -> tuple[RationalFunction, Expression]:
    """Return ``(h, f)`` with ``z = exp(int h) f`` up to a constant, taking out the radicals of rational polynomials."""
    h, rest = zero, SR.one()
    for part in z.operands() if z.operator() is mul_vararg else [z]:
        base, exponent = part.operands() if part.operator() is pow else (part, SR.one())
        terms = [SR(c) for c in base.list(writer.x)] if base.is_polynomial(writer.x) else []
        if (len(terms) > 1 or part.is_numeric()) and all(
            c.is_numeric() and c.pyobject() in QQ for c in (exponent, *terms)
        ):
            h += QQ(exponent) * logarithmic_derivative(zero.numerator().parent()([QQ(c) for c in terms]))
        else:
            rest *= part
    return h, rest


def square_basis(gauge: SquareGauge, basis: list[Expression], writer: Writer) -> list[Expression]:
    """Return the images of the products of a basis of ``gauge.root``."""
    s = Operator(gauge.root.field, gauge.weights).shift(gauge.u)
    # The image of a product z1 z2 is A z1 z2 + B (z1' z2 + z1 z2') + C z1' z2'.
    A, B, C = s[0] - 2 * gauge.root[0] * s[2], s[1], 2 * s[2]
    images = []
    for (h, f), (k, g) in combinations_with_replacement([_without_radicals(z, writer, 0 * A) for z in basis], 2):
        df, dg = f.diff(writer.x), g.diff(writer.x)
        weights = [A + B * (h + k) + C * h * k, B + C * k, B + C * h, C]
        common = _content(weights, writer)
        terms = zip(weights, (f * g, df * g, f * dg, df * dg), strict=True)
        factor = exponential(gauge.u + h + k + logarithmic_derivative(common), writer).written(writer)
        images.append(factor * SR.sum(writer.rational(c / common) * product for c, product in terms))
    return images


def _written(f: RationalFunction | Surd, writer: Writer) -> Expression:
    if not isinstance(f, Surd):
        return writer.rational(f)
    common = _content([f.a, f.b], writer) if f else 1 + f.a
    a, b = (writer.rational(part / common) for part in (f.a, f.b))
    return writer.rational(common) * (a + b * writer.polynomial(f.square).sqrt())


def _is_large(t: RationalFunction | Surd, writer: Writer) -> bool:
    """Return whether ``t`` is outside the unit disc at the anchor. Nothing but speed and looks depends on it."""
    if isinstance(t, Surd):
        t = t.a**2 - t.b**2 * t.square
    return writer.sign(t.denominator() ** 2 - t.numerator() ** 2) < 0


def hypergeometric_basis(found: Contiguous, writer: Writer) -> list[Expression]:
    """Return the images of the series at 0 or at infinity, by preference those that converge at the anchor."""
    writer = writer.over(constants_of(found.u))
    is_large = _is_large(found.t, writer)
    return writer.widest(_series(found, writer, at_infinity) for at_infinity in (is_large, not is_large))


def _series(found: Contiguous, writer: Writer, at_infinity: bool) -> list[Expression]:
    parameters = hypergeometric_parameters(found.standard)
    assert parameters is not None
    t, here, there = found.t, [QQ.zero(), *(1 - b for b in parameters[1])], parameters[0]
    w0, w1, w2 = (*found.weights, t * 0, t * 0)[:3]
    if at_infinity:
        t, here, there, w1 = ~t, there, here, w1 * -1
    argument, basis = _written(t, writer), []
    for e in sorted(here):
        upper, lower = [a + e for a in there], [1 + e - other for other in here if other != e]
        # The derivatives of a series are series whose parameters are larger by 1 and by 2.
        first, second = (prod(a + i for a in upper) / prod(b + i for b in lower) for i in (0, 1))
        weights = [w0 + w1 * e + w2 * e**2, (w1 + w2 * (2 * e + 1)) * t * first, w2 * t * t * (first * second)]
        common = _content([f for w in weights for f in ([w.a, w.b] if isinstance(w, Surd) else [w])], writer)
        u = found.u + logarithmic_derivative(common)
        if found.radicand is None:
            factor = exponential(u + e * logarithmic_derivative(t), writer).written(writer)
        else:
            own = _content([found.radicand.a, found.radicand.b], writer)
            factor = exponential(u + logarithmic_derivative(own) / found.index, writer).written(writer) * argument**e
            factor *= _written(found.radicand * ~own, writer) ** QQ((1, found.index))
        series = (hypergeometric([a + i for a in upper], [b + i for b in lower], argument) for i in range(3))
        basis.append(factor * SR.sum(_written(w * ~common, writer) * f for w, f in zip(weights, series, strict=True)))
    return basis
