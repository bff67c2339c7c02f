"""Algebraic numbers and roots of polynomials as symbolic expressions."""

from functools import cache

from sage.all import AA, CIF, QQ, SR, I, QQbar, RealIntervalField, cos, gcd, pi, sin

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
    sizes = [(value if value.n(200) > 0 else -value) ** (1 / step) for value in inner]
    return [centre + sign * size for size in sizes for sign in (1, -1)]


def _real_expression(value: Constant) -> Expression:
    minimal = value.minpoly()
    candidates = _real_roots_by_radicals(minimal)
    if minimal.degree() == 1:
        return candidates[0]
    # The candidates need not all be roots, so the one that is close is confirmed exactly.
    intervals = RealIntervalField(200)
    for candidate in candidates:
        if intervals(candidate).overlaps(intervals(value)) and AA(candidate) == value:
            return candidate
    return SR(value)


def algebraic_expression(value: Constant, minimal: Polynomial) -> Expression:
    """
    Return the algebraic number with this minimal polynomial as ``a + I*b``.

    The parts are real radicals where those are simple, and exact elements of ``AA`` otherwise.
    """
    if minimal.degree() == 2:
        centre, square = -minimal[1] / 2, minimal.discriminant() / 4
        offset = value - centre
        sign = (offset.real() if square > 0 else offset.imag()).sign()
        return centre + sign * _rational_square_root(square)
    convert = _real_expression if minimal.degree() <= _RADICAL_DEGREE else SR
    if value.imag().is_zero():
        return convert(value.real())
    return convert(value.real()) + I * convert(value.imag())


@cache
def _rational_square_root(square: Constant) -> Expression:
    whole = square.numerator() * square.denominator()
    outside = QQ.prod(p ** (e // 2) for p, e in whole.factor(limit=10**4))
    return outside / square.denominator() * symbolic_square_root(SR(whole / outside**2), square < 0)


def root_of_unity(k: int, n: int) -> Expression:
    """Return ``exp(2 pi I k/n)`` as ``a + I*b``."""
    return cos(2 * pi * k / n) + I * sin(2 * pi * k / n)
