"""
Hermite reduction of ``f H dx``, where ``f`` is rational and ``H'/H`` is.

It serves the integrals in closed forms, where ``H`` may hold exponentials and powers with any exponent,
and so lies on no curve. The method is that of Bostan, Chen, Chyzak, Li and Xin, *Hermite
reduction and creative telescoping for hyperexponential functions*.
"""

from ..support.checks import exact_quotient
from ..support.fields import as_integer, factor
from ..support.polynomials import constant_ratio, derivative, divide_mod
from ..support.types import Polynomial, RationalFunction


def polynomial_part(f: RationalFunction) -> Polynomial:
    """Return ``f`` without its proper fraction."""
    return f.numerator().quo_rem(f.denominator())[0]


def partial_fractions(f: RationalFunction) -> tuple[Polynomial, list[tuple[Polynomial, int, Polynomial]]]:
    """Return the polynomial part of ``f``, and a triple ``(q, m, a)`` for each further part ``a / q^m``."""
    top, bottom = f.numerator(), f.denominator()
    parts = [(q, m, divide_mod(top, exact_quotient(bottom, q**m), q**m)) for q, m in factor(bottom)]
    return polynomial_part(f), parts


def residues(f: RationalFunction) -> list[tuple[Polynomial, Polynomial]]:
    """Return ``(q, c)`` for each simple pole of ``f``: the residue at a root of ``q`` is the value of ``c``."""
    top, bottom = f.numerator(), f.denominator()
    return [(q, divide_mod(top, bottom.derivative(), q)) for q, m in factor(bottom) if m == 1]


def constant_residue(f: RationalFunction, q: Polynomial) -> Polynomial | None:
    """Return the residue of ``f`` at the simple poles ``q``, if it is the same at all of them."""
    return constant_ratio(f.numerator() % q, f.denominator().derivative() % q)


def reduce_poles(f: RationalFunction, kernel: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    """
    Return ``(s, r)`` with ``f H = (s H)' + r H``, where ``H'/H = kernel`` has no integer residue.

    The poles of ``r`` times the denominator of the kernel are simple, and none is a pole of the kernel.
    """
    top, bottom = kernel.numerator(), kernel.denominator()
    exact = f.parent().zero()
    for q, multiplicity in factor((f * bottom).denominator()):
        is_shared = not bottom % q
        for j in range(multiplicity, 0 if is_shared else 1, -1):
            leading = f * bottom * q**j
            if not leading.numerator() % q:
                continue
            if is_shared:
                power, effect = j, top - j * q.derivative() * exact_quotient(bottom, q)
            else:
                power, effect = j - 1, (1 - j) * q.derivative() * bottom
            step = divide_mod(leading.numerator(), leading.denominator() * effect, q) / q**power
            exact, f = exact + step, f - derivative(step) - kernel * step
    return exact, f


def reduce_polynomial(p: Polynomial, kernel: RationalFunction) -> tuple[Polynomial, Polynomial]:
    """Return ``(s, r)`` with ``p = b s' + a s + r`` for ``kernel = a/b``; ``r`` depends only on the class of ``p``."""
    a, b, x = kernel.numerator(), kernel.denominator(), p.parent().gen()
    excess = max(a.degree(), b.degree() - 1)

    def image(s: Polynomial) -> Polynomial:
        return b * s.derivative() + a * s

    def lower(p: Polynomial, start: int) -> tuple[Polynomial, Polynomial]:
        coefficients = {}
        for n in range(start, -1, -1):
            lead = n * b[excess + 1] + (a[excess] if excess >= 0 else 0)
            if lead and n + excess >= 0 and p[n + excess]:
                coefficients[n] = p[n + excess] / lead
                p -= coefficients[n] * image(x**n)
        return p.parent()(coefficients), p

    s, rest = lower(p, p.degree() - excess)
    # For one exponent the leading term of the image may cancel; what is left of it also reduces.
    special = as_integer(-a[excess] / b[excess + 1]) if excess >= 0 and b.degree() == excess + 1 else None
    if rest and special is not None and special >= 0:
        below, extra = lower(image(x**special), special - 1)
        if extra:
            c = rest[extra.degree()] / extra.leading_coefficient()
            s, rest = s + c * (x**special - below), rest - c * extra
    return s, rest


def hermite_reduce(f: RationalFunction, kernel: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    """Return ``(s, r)`` with ``f H = (s H)' + r H``; ``r`` is zero just when ``f H`` has a primitive ``s H``."""
    exact, f = reduce_poles(f, kernel)
    cleared = f * kernel.denominator()
    whole = polynomial_part(cleared)
    s, rest = reduce_polynomial(whole, kernel)
    return exact + s, (cleared - whole + rest) / kernel.denominator()
