"""Small helpers for polynomials and rational functions in one variable."""

from collections.abc import Iterable

from sage.all import QQ, matrix

from .checks import exact_quotient
from .modular import Reduction, rational_lifts
from .types import Constant, Polynomial, RationalFunction

_MODULAR_DEGREE = 40


def common_denominator(functions: Iterable[RationalFunction]) -> Polynomial:
    """Return the monic least common denominator of at least one rational function."""
    first, *rest = (f.denominator() for f in functions)
    for q in rest:
        if q != first:
            first *= exact_quotient(q, first.gcd(q))
    return first.monic()


def derivative(f: RationalFunction) -> RationalFunction:
    """Return the derivative of a rational function, over any field."""
    top, bottom = f.numerator(), f.denominator()
    repeated = bottom.gcd(bottom.derivative())
    radical = exact_quotient(bottom, repeated)
    new = top.derivative() * radical - top * exact_quotient(bottom.derivative(), repeated)
    if not new:
        return f.parent().zero()
    # In characteristic zero nothing cancels, which spares a gcd.
    unit = ~(bottom.leading_coefficient() * radical.leading_coefficient())
    return type(f)(f.parent(), new * unit, bottom * radical * unit, coerce=False, reduce=False)


def logarithmic_derivative(f: RationalFunction) -> RationalFunction:
    """Return ``f'/f`` for a nonzero polynomial or rational function."""
    f = f.parent().fraction_field()(f)
    top, bottom = f.numerator(), f.denominator()
    return top.derivative() / top - bottom.derivative() / bottom


def degree(f: RationalFunction) -> int:
    """Return the order of the pole at infinity of a nonzero rational function."""
    return int(f.numerator().degree() - f.denominator().degree())


def as_constant(f: RationalFunction) -> Constant | None:
    """Return the rational function ``f`` as a constant, or ``None`` if it is not one."""
    top, bottom = f.numerator(), f.denominator()
    return top[0] / bottom[0] if top.is_constant() and bottom.is_constant() else None


def remove_factor(p: Polynomial, q: Polynomial) -> tuple[int, Polynomial]:
    """Return ``(v, p / q^v)`` with ``v`` as large as possible; ``p`` is not zero."""
    valuation = 0
    while True:
        quotient, remainder = p.quo_rem(q)
        if remainder:
            return valuation, p
        valuation, p = valuation + 1, quotient


def divide_mod(top: Polynomial, bottom: Polynomial, modulus: Polynomial) -> Polynomial:
    """Return ``top / bottom`` modulo ``modulus``, without an inversion if that is a constant."""
    top, bottom = top % modulus, bottom % modulus
    ratio = constant_ratio(top, bottom)
    if ratio is not None:
        return modulus.parent()(ratio)
    if modulus.base_ring() is QQ and modulus.degree() > _MODULAR_DEGREE:
        return _divide_by_primes(top, bottom, modulus)
    unit, inverse, _ = bottom.xgcd(modulus)
    return top * inverse * ~unit[0] % modulus


def _divide_by_primes(top: Polynomial, bottom: Polynomial, modulus: Polynomial) -> Polynomial:
    """Divide at a cost that follows the size of the quotient; that of the inverse is often far greater."""

    def image(reduction: Reduction) -> list[Constant]:
        q = reduction.polynomial(modulus.monic())
        common, inverse, _ = reduction.polynomial(bottom).xgcd(q)
        if common.degree() != 0:
            raise ZeroDivisionError
        return (reduction.polynomial(top) * inverse * ~common[0] % q).padded_list(q.degree())

    return next(p for p in map(modulus.parent(), rational_lifts(image)) if not (p * bottom - top) % modulus)


def constant_ratio(top: Polynomial, bottom: Polynomial) -> Constant | None:
    """Return the constant ``c`` with ``top = c * bottom``, or ``None``; ``bottom`` is not zero."""
    ratio = top[bottom.degree()] / bottom.leading_coefficient()
    return ratio if top == ratio * bottom else None


def double_pole_coefficient(f: RationalFunction, q: Polynomial) -> Constant | None:
    """Return the coefficient of ``(x - root)^-2`` at the double poles ``q``, if it is the same at all of them."""
    return constant_ratio(f.numerator() % q, (exact_quotient(f.denominator(), q**2) % q) * q.derivative() ** 2 % q)


def split_square(f: RationalFunction) -> tuple[Constant, RationalFunction, Polynomial]:
    """Return ``(c, g, D)`` with ``f = c * g^2 * D``, ``c`` constant and ``D`` monic and squarefree."""
    top, bottom = f.numerator(), f.denominator()
    root, free = f.parent().one(), top.parent().one()
    for p, sign in ((top, 1), (bottom, -1)):
        for q, multiplicity in p.squarefree_decomposition():
            half, odd = divmod(sign * multiplicity, 2)
            root, free = root * f.parent()(q.monic()) ** half, free * q.monic() ** odd
    return top.leading_coefficient() / bottom.leading_coefficient(), root, free


def linear_relations(values: list[Polynomial]) -> list[list[Constant]]:
    """Return a basis, in echelon form, of the linear relations among some polynomials."""
    length = max(p.degree() for p in values) + 1
    rows = matrix(values[0].base_ring(), len(values), length, [p.padded_list(length) for p in values])
    return [list(row) for row in rows.transpose().right_kernel_matrix(basis="echelon")]


def echelon_basis(values: list[Polynomial]) -> list[Polynomial]:
    """Return the reduced basis of the span of some polynomials: monic, by increasing degree."""
    if len(values) < 2:
        return [p.monic() for p in values]
    ring, length = values[0].parent(), max(p.degree() for p in values) + 1
    rows = matrix(ring.base_ring(), [p.padded_list(length)[::-1] for p in values]).echelon_form()
    return [ring(list(row)[::-1]) for row in reversed(rows.rows()) if row]
