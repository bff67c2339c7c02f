"""Second methods, all modulo a prime, for the operator, the series and the coefficients of an algebraic function."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from math import factorial
from random import Random

from sage.all import QQ

from ...support.fields import polynomials
from ...support.modular import Reduction, modular_images
from ...support.types import Constant, Field, Polynomial
from ..lattices import Vector
from ..pell import convergent
from .modular import ModularBranch
from .puiseux import Branch, simple_root, slope_of, translated, value_at

Image = Callable[[Polynomial], Polynomial]

# Christol's theorem takes time in proportion to the prime, and misses an error once in that many times.
_SMALL_PRIME = 2**8
_PRIMES_TRIED = 16


def _modulo_a_prime(field: Field, identity: Callable[[Image], bool]) -> bool:
    """Test an identity of polynomials in a prime field itself, or else at the first prime where it is defined."""
    if field.characteristic():
        return identity(lambda p: p if p.base_ring() is field else polynomials(field)(p.list()))

    def test(reduction: Reduction) -> bool:
        def image(p: Polynomial) -> Polynomial:
            # A series of integers may fill most of the memory, so it is not copied.
            if p.base_ring() is QQ and p.denominator() == 1:
                prime = reduction.residues.order()
                return reduction.ring([p[k].numerator() % prime for k in range(p.degree() + 1)])
            return reduction.polynomial(p)

        return identity(image)

    return next(modular_images(field, test))


def kills_the_roots(operator: Vector, equation: Vector) -> bool:
    """Return whether an operator kills the series of the roots that are rational above a random point."""

    def test(reduction: Reduction) -> bool:
        order = int(reduction.residues.order())
        x = reduction.ring([Random(order).randrange(order), 1])
        moved = [reduction.polynomial(p)(x) for p in equation]
        fibre = reduction.ring([p[0] for p in moved])
        if not fibre or not (roots := [c for c, multiplicity in fibre.roots() if multiplicity == 1]):
            raise ZeroDivisionError
        values = [reduction.polynomial(p)(x[0]) * factorial(k) for k, p in enumerate(operator)]
        series = (simple_root(translated(moved, c), len(operator)) + c for c in roots)
        return not any(sum(a * y[k] for k, a in enumerate(values)) for y in series)

    return next(modular_images(equation[0].base_ring(), test))


def solves(equation: Vector, branch: Branch, terms: Polynomial, count: int) -> bool:
    """
    Return whether the first ``count`` terms of a branch, exact or modulo a prime, satisfy the equation.

    An error in a term shows later in the value, by the order to which the slope of the equation vanishes on the branch.
    """
    ring, degree = branch.head.parent(), len(equation) - 1
    power = equation[0].parent().gen() ** branch.ramification
    rows = [p(power).shift((j - degree) * branch.lowest) for j, p in enumerate(equation)]
    if p := terms.base_ring().characteristic():
        scale = QQ(p) ** -min(c.valuation(p) for q in rows for c in q.coefficients())
        rows = [q * scale for q in rows]
    longest = max(q.degree() for q in rows) + degree * branch.last + 1
    delay = value_at([ring(q.list()) for q in slope_of(rows)], branch.head, longest).valuation()

    def identity(image: Image) -> bool:
        series = image(terms) + image(branch.head - branch.head.truncate(count))
        return not value_at([*map(image, rows)], series, max(count, branch.last + 1) + delay)

    return _modulo_a_prime(terms.base_ring(), identity)


def is_term(branch: Branch, n: int, value: Constant) -> bool:
    """Return whether an exact term is the one that is found modulo a small prime, by preference not a factor of it."""

    def reduced(reduction: Reduction) -> tuple[Constant, Vector]:
        images = [reduction.polynomial(p) for p in (branch.head, *branch.equation)]
        if not images[2][0]:
            raise ZeroDivisionError
        return reduction(value), images

    pairs = islice(modular_images(branch.field, reduced, _SMALL_PRIME), _PRIMES_TRIED if value else 1)
    first = next(pairs)
    residue, images = first if first[0] else next((pair for pair in pairs if pair[0]), first)
    head, *equation = (polynomials(QQ)([c.lift() for c in p]) for p in images)
    modular = ModularBranch(replace(branch, head=head, equation=equation), int(residue.parent().order()))
    found = modular.term_by_sections(n) if n > _SMALL_PRIME + branch.last else None
    return bool(residue == (modular.terms(n + 1)[n] if found is None else found))


def are_quotients(quotients: Vector, top: Polynomial, bottom: Polynomial) -> bool:
    """Return whether a continued fraction is so close to ``top / bottom`` that, by Legendre, it is a convergent."""
    size = sum(a.degree() for a in quotients[1:])

    def identity(image: Image) -> bool:
        p, q = convergent([*map(image, quotients)])
        error = q * image(top) - p * image(bottom)
        return not error or bool(error.degree() < bottom.degree() - size)

    return all(a.degree() > 0 for a in quotients[1:]) and _modulo_a_prime(top.base_ring(), identity)
