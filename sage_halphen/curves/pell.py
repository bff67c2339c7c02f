"""Pell's equation in polynomials, and the periodic continued fraction that Abel found behind it."""

from collections.abc import Sequence
from typing import Any

from sage.all import euler_phi, lcm

from ..operators.coefficients import common_functions
from ..operators.frames import Frame
from ..operators.reading import internal_functions
from ..support.checks import confirm, exact_quotient
from ..support.errors import excerpt
from ..support.fields import factor, is_numeric
from ..support.polynomials import split_square
from ..support.types import Field, Polynomial
from .divisors import Divisor, Points
from .functions import Function
from .models import double_cover
from .points import infinite_points
from .reading import main_variable
from .torsion import torsion


def read_polynomial(D: Any, x: Any) -> tuple[Polynomial, Frame]:
    """Return a polynomial of positive degree as an internal one, and its frame."""
    (f,), frame = internal_functions(common_functions([D], main_variable(D, x)))
    if not f.denominator().is_constant() or f.numerator().is_constant():
        raise ValueError(f"expected a polynomial of positive degree in {frame.variable}, not {excerpt(D)}")
    return exact_quotient(f.numerator(), f.denominator()), frame


def _number_degree(field: Field) -> int:
    """Return a bound for the degree of the algebraic numbers in a field of constants."""
    if is_numeric(field):
        return int(field.degree())
    return _number_degree(field.base_ring().fraction_field()) * (field.degree() if hasattr(field, "modulus") else 1)


def _first_multiple(unit: Function, q: Polynomial) -> int | None:
    """
    Return the least power of a unit whose second coordinate the irreducible ``q`` divides, if any.

    It is the order of the quotient of the unit by its conjugate at a root of ``q``, which has bounded degree.
    """
    degree = 2 * q.degree() * _number_degree(unit.curve.field)
    last = max(k for k in range(1, 2 * degree**2 + 1) if euler_phi(k) <= degree)
    step = power = [p % q for p in unit.vector]
    for k in range(1, last + 1):
        if not power[1]:
            return k
        power = [p % q for p in unit.curve.product(power, step)]
    return None


def _solve(D: Polynomial) -> tuple[Polynomial, Polynomial] | None:
    lead, square, f = split_square(D.parent().fraction_field()(D))
    root = factor(D.parent()([-lead, 0, 1]))[0][0]
    if D.degree() % 2 or f.is_one() or root.degree() > 1:
        return None
    curve, square = double_cover(f), square.numerator() * root[0]
    plus, minus = (infinite_points(curve).zeros_of([D.parent()(sign), D.parent().one()]) for sign in (-1, 1))
    found = torsion(Divisor(curve, [Points(1, plus, True), Points(-1, minus, True)]), expand=True)
    if found is None:
        return None
    ((unit, _),) = found[1]
    powers = [_first_multiple(unit, q) for q, _ in factor(square)]
    if None in powers:
        return None
    p, q = (unit ** int(lcm(powers))).monic().vector
    # In characteristic zero, higher powers do not vanish to a higher order.
    if q % square:
        return None
    q = exact_quotient(q, square)
    confirm(q and (p**2 - D * q**2).degree() == 0, "the polynomials solve Pell's equation")
    return p, q


def convergent(quotients: Sequence[Polynomial]) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and the denominator of a finite continued fraction."""
    top, bottom = quotients[0].parent().one(), quotients[0].parent().zero()
    for a in reversed(quotients):
        top, bottom = a * top + bottom, top
    return top, bottom


def pell_solution(D: Any, x: Any = None) -> tuple[Polynomial, Polynomial] | None:
    r"""
    Return the polynomials `(p, q)` of least degree, `p` monic and `q \ne 0`, with `p^2 - D q^2` a nonzero constant.

    They have the constants of `D`, so there are none unless its leading coefficient is a square there. ``None`` is
    proved: for such a squarefree `D` of even degree, it means that the difference of the points at infinity of
    `y^2 = D` has infinite order. With parameters the answer is the generic one.

    INPUT:

    - ``D`` -- a polynomial, an expression or text; it may have repeated factors
    - ``x`` -- (optional) the variable, if there are parameters and it is not `x`

    EXAMPLES::

        sage: from sage_halphen import pell_solution
        sage: pell_solution("x^6 + x")
        (x^5 + 1/2, x^2)
        sage: pell_solution("x^4 + x + 1") is None
        True
    """
    f, frame = read_polynomial(D, x)
    found = _solve(f)
    if found is None:
        return None
    p, q = found
    sign = frame.embedding.sign(q.leading_coefficient()) or 1
    return frame.embedding.public_polynomial(p, frame.variable), frame.embedding.public_polynomial(
        q * sign, frame.variable
    )


def periodic_continued_fraction(D: Any, x: Any = None) -> tuple[Polynomial, list[Polynomial]] | None:
    r"""
    Return the first partial quotient and the least period of the continued fraction of `\sqrt{D}` at infinity.

    By Abel's theorem it is periodic just when :func:`pell_solution` finds a solution, and otherwise this is ``None``.
    With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import periodic_continued_fraction
        sage: periodic_continued_fraction("x^6 + x")
        (x^3, [2*x^2, 2*x^3])
    """
    f, frame = read_polynomial(D, x)
    found = _solve(f)
    if found is None:
        return None
    first = found[0].quo_rem(found[1])[0]
    first *= frame.embedding.sign(first.leading_coefficient()) or 1
    # The complete quotients are (top + sqrt(D)) / bottom, and the period ends when bottom is 1 again.
    top, bottom, period = first, f - first**2, []
    while True:
        period.append((top + first).quo_rem(bottom)[0])
        if bottom.is_one():
            break
        top = period[-1] * bottom - top
        bottom = exact_quotient(f - top**2, bottom)
    p, q = convergent([first, *period[:-1]])
    confirm(p**2 - f * q**2 in (1, -1) and period[-1] == 2 * first, "the period gives a solution of Pell's equation")
    first, *period = (frame.embedding.public_polynomial(p, frame.variable) for p in (first, *period))
    return first, period
