"""The p-curvature of an operator."""

from collections.abc import Callable
from typing import Any

from sage.all import GF, QQ, ZZ, PolynomialRing, lcm, matrix

from ..support.checks import confirm, exact_quotient
from ..support.constants import public_parameter_field
from ..support.errors import integer_argument
from ..support.fields import from_terms, is_numeric, is_parameter_field, terms_of
from ..support.progress import progress
from ..support.types import Constant, Field, OperatorSpec, Polynomial
from .reading import read_operator


def _place(numbers: Field, p: int) -> tuple[Field, Callable[[Constant], Any], Constant, Callable[[Constant], Constant]]:
    """At a prime of least degree above ``p``, return the residue field, valuation, uniformiser and reduction."""
    if numbers is QQ:
        return GF(p), lambda c: c.valuation(p), ZZ(p), GF(p)
    prime = numbers.primes_above(p)[0]
    residues = prime.residue_field()
    field = GF(p) if residues.degree() == 1 else GF(residues.order(), "z", modulus=residues.polynomial())

    def reduce(c: Constant) -> Constant:
        return field(ZZ(residues(c)) if residues.degree() == 1 else residues(c).polynomial())

    return field, lambda c: c.valuation(prime), numbers.uniformizer(prime), reduce


def _terms(coefficients: list[Polynomial]) -> list[list[list[tuple[tuple[int, ...], Constant]]]]:
    """Return the terms in the parameters of each coefficient of each polynomial, after clearing their denominators."""
    field = coefficients[0].base_ring()
    if not is_parameter_field(field):
        return [[[((), c)] for c in q] for q in coefficients]
    common, numbers = lcm([c.denominator() for q in coefficients for c in q]), field.base_ring().fraction_field()
    return [
        [[(e, numbers(d)) for e, d in terms_of(c.numerator() * exact_quotient(common, c.denominator()))] for c in q]
        for q in coefficients
    ]


def _confirm_curvature(lower: list[Polynomial], lead: Polynomial, p: int, rows: list[list[Polynomial]]) -> None:
    """Check the numerators of ``D^p, ..., D^(p+r)`` modulo an operator of order ``r``."""
    order = len(lower)
    # D^p is central, so L D^p vanishes modulo L.
    weights = [a * lead ** (order - 1 - i) for i, a in enumerate(lower)] + [lead.parent().one()]
    images = (sum(weight * q for weight, q in zip(weights, column, strict=True)) for column in zip(*rows, strict=True))
    confirm(not any(images), "the p-curvature commutes with the derivation")
    # The trace is the curvature of the Wronskian's D + a, which is -(a^p + a^(p-1 primes)) by Jacobson's formula.
    trace = sum(row[i] * lead ** (order - 1 - i) for i, row in enumerate(rows[:order]))
    derived = {k + 1 - p: c for k, c in enumerate(lower[-1] * lead ** (p - 1)) if (k + 1) % p == 0}
    expected = (lead.parent()(derived) - lower[-1] ** p) * lead ** (order - 1)
    confirm(trace == expected, "the trace of the p-curvature is that of the Wronskian")


def p_curvature(L: OperatorSpec, p: int) -> Any:
    r"""
    Return the `p`-curvature of an operator, as a matrix of rational functions in characteristic `p`.

    Row `i` holds the coefficients of `D^{p+i}` modulo `L` in the basis `1, D, \ldots, D^{r-1}`. The matrix is zero
    just when the reduced equation has a basis of rational solutions. If all solutions are algebraic, that holds for
    almost all primes; that it holds for some primes proves nothing.

    Algebraic constants are reduced modulo a prime of least degree above `p`, and parameters are kept: the answer is the
    generic one.

    EXAMPLES::

        sage: from sage_halphen import equations, p_curvature
        sage: p_curvature(equations.airy(), 3)
        [  1   x]
        [x^2   2]
        sage: [p for p in primes(20) if p > 3 and p_curvature(equations.hypergeometric([1/4, -1/12], [2/3]), p)]
        []
        sage: p_curvature("5 Dx - 1", 5)
        Traceback (most recent call last):
        ...
        ValueError: the leading coefficient vanishes modulo 5; take another prime
    """
    operator, frame = read_operator(L)
    p = integer_argument(p, "p", 2)
    if not ZZ(p).is_prime():
        raise ValueError(f"p must be a prime, not {p}")
    numbers = operator.field.base_ring().fraction_field() if is_parameter_field(operator.field) else operator.field
    if not is_numeric(numbers):
        raise NotImplementedError("the p-curvature needs constants that are rational in the parameters")
    residues, valuation, uniformiser, reduce = _place(numbers, p)
    terms = _terms(operator.polynomials)
    scale = uniformiser ** -min(valuation(c) for q in terms for row in q for _, c in row if c)
    field = public_parameter_field(residues, frame.embedding.parameters)
    ring = PolynomialRing(field, frame.variable)

    def constant(row: list[tuple[tuple[int, ...], Constant]]) -> Constant:
        images = [(e, reduce(c * scale)) for e, c in row]
        return images[0][1] if field is residues else field(from_terms(field.ring(), images))

    *lower, lead = (ring([constant(row) for row in q]) for q in terms)
    if not lead:
        raise ValueError(f"the leading coefficient vanishes modulo {p}; take another prime")
    # D^k is vector / lead^k modulo L.
    order, slope, rows = len(lower), lead.derivative(), []
    vector = [ring(int(i == 0)) for i in range(order)]
    for k in progress(range(p + order if order else 0), "p-curvature", p + order):
        if k >= p:
            rows.append(vector)
        triples = zip(vector, [0, *vector], lower, strict=False)
        vector = [(q.derivative() + before) * lead - k * slope * q - vector[-1] * a for q, before, a in triples]
    if order:
        _confirm_curvature(lower, lead, p, [*rows, vector])
    return matrix(ring.fraction_field(), order, order, [[q / lead**k for q in row] for k, row in enumerate(rows, p)])
