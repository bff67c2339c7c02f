"""Algebraic numbers and roots of polynomials as symbolic expressions."""

import operator
from functools import cache

from sage.all import AA, CIF, QQ, SR, ZZ, I, QQbar, RealIntervalField, cos, gcd, pi, sin
from sage.symbolic.operators import add_vararg, mul_vararg

from .types import Constant, Expression, Polynomial

# Past this degree no radicals are sought, since the real and imaginary parts become costly.
_RADICAL_DEGREE = 8


def sorted_roots(p: Polynomial) -> list[Constant]:
    """
    Return the roots in ``QQbar`` of a squarefree polynomial over ``QQ``.

    Real roots come first, then the others; each by decreasing real, then imaginary part.
    """

    def position(root: Constant) -> tuple[bool, float, float]:
        z = root.interval(CIF).center()
        return not root.imag().is_zero(), -float(f"{float(z.real()):.11e}"), -float(z.imag())

    return sorted(p.roots(QQbar, multiplicities=False), key=position)


def symbolic_square_root(value: Expression, negative: bool) -> Expression:
    """Return a square root of ``value``, with an explicit ``I`` if it counts as negative."""
    return I * (-value).sqrt() if negative else value.sqrt()


def rational_content(value: Expression) -> Constant:
    """Return the greatest common divisor of the rational factors of the terms of a sum."""

    def coefficient(term: Expression) -> Constant:
        factors = term.operands() if term.operator() is mul_vararg else [term]
        numbers = [f.pyobject() for f in factors if f.is_numeric()]
        return QQ.prod(gcd(QQ(c.real()), QQ(c.imag())) for c in numbers)

    return gcd([coefficient(term) for term in (value.operands() if value.operator() is add_vararg else [value])])


def cancelled(value: Expression) -> Expression:
    """Return a constant in lowest terms if its parameters occur in a denominator. Its radicals count as variables."""

    def has_pole(f: Expression) -> bool:
        if f.operator() is operator.pow and f.operands()[1].is_negative() and not f.operands()[0].is_numeric():
            return True
        return any(map(has_pole, f.operands()))

    if not has_pole(value):
        return value
    top, bottom = value.expand().numerator_denominator()
    return top.expand() / bottom if has_pole(1 / bottom) else (top / bottom).expand()


def _root(value: Expression, n: int) -> Expression:
    """Return the ``n``-th root of a positive number, with no denominator under the radical."""
    if n > 2 and value.is_numeric():
        # Sage multiplies the roots of a prime with each other, but not those of its multiples.
        top, bottom = (part.factor(limit=10**4) for part in QQ(value).as_integer_ratio())
        return SR.prod(SR(p) ** QQ((e, n)) for p, e in top / bottom)
    bottom = rational_content(value).denominator()
    scale = ZZ.prod(p ** -(-e // n) for p, e in bottom.factor(limit=10**4))
    return (value * scale**n).expand() ** QQ((1, n)) / scale


def _real_roots_by_radicals(p: Polynomial) -> list[Expression]:
    """Return radicals that include the real roots of ``p``, if it comes from nested powers."""
    centre = -p[p.degree() - 1] / p.degree()
    if p.degree() == 1:
        return [SR(centre)]
    p = p(p.parent().gen() + centre)
    step = QQ(gcd(p.exponents()))
    if step == 1:
        return []
    inner = _real_roots_by_radicals(p.parent()(p.list()[:: int(step)]))
    sizes = [_root(value if value.n(200) > 0 else -value, int(step)) for value in inner]
    return [centre + sign * size for size in sizes for sign in (1, -1)]


def _real_radical(value: Constant) -> Expression | None:
    minimal = value.minpoly()
    candidates = _real_roots_by_radicals(minimal)
    if minimal.degree() == 1:
        return candidates[0]
    # The candidates need not all be roots, so the one that is close is confirmed exactly.
    intervals = RealIntervalField(200)
    close = (c for c in candidates if intervals(c).overlaps(intervals(value)))
    return next((c for c in close if AA(c) == value), None)


def radical_expression(value: Constant, minimal: Polynomial) -> Expression | None:
    """Return an isolated root of an irreducible polynomial as ``a + I*b``, if radicals easily do."""
    degree = minimal.degree()
    centre = -minimal[degree - 1] / degree
    if degree == 2:
        square, offset = minimal.discriminant() / 4, value - centre
        sign = (offset.real() if square > 0 else offset.imag()).sign()
        return centre + sign * _rational_square_root(square)
    if degree > _RADICAL_DEGREE or degree != 4 and gcd(minimal(minimal.parent().gen() + centre).exponents()) == 1:
        return None
    real = _real_radical(value.real())
    imaginary = None if real is None else _real_radical(value.imag())
    return None if imaginary is None else real + I * imaginary


@cache
def _rational_square_root(square: Constant) -> Expression:
    whole = square.numerator() * square.denominator()
    outside = QQ.prod(p ** (e // 2) for p, e in whole.factor(limit=10**4))
    return outside / square.denominator() * symbolic_square_root(SR(whole / outside**2), square < 0)


def root_of_unity(k: int, n: int) -> Expression:
    """Return ``exp(2 pi I k/n)`` as ``a + I*b``."""
    return cos(2 * pi * k / n) + I * sin(2 * pi * k / n)
