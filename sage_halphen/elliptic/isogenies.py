"""Whether two elliptic curves over a number field are isogenous, with a proof either way."""

import heapq
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count, product
from typing import Any, NamedTuple

from sage.all import (
    GF,
    QQ,
    ZZ,
    EllipticCurve,
    Integer,
    NumberFields,
    PolynomialRing,
    latex,
    lcm,
    pari,
    prime_range,
    primes,
)
from sage.schemes.elliptic_curves.hom_composite import EllipticCurveHom_composite
from sage.schemes.elliptic_curves.isogeny_small_degree import isogenies_prime_degree

from ..support.checks import confirm
from ..support.errors import UndecidedError, excerpt, integer_argument
from ..support.results import Result
from ..support.types import Field
from .reading import Invariants, b_invariants, common_field, discriminant, lies_on, read_invariants

#: Points are counted up to this prime before an isogeny is looked for.
_FIRST_PRIMES = 500


class _Counts(NamedTuple):
    """The numbers of points of two curves modulo ``p``, once the generator of their field is replaced by ``root``."""

    p: Integer
    root: Integer
    points: tuple[Integer, ...]

    def allows(self, degree: Integer) -> bool:
        """Return whether Frobenius has an eigenvalue modulo a prime, as it must on the kernel of an isogeny."""
        trace = self.p + 1 - self.points[0]
        if self.p == degree:
            return True
        return bool(trace % 2 == 0 if degree == 2 else (trace**2 - 4 * self.p).kronecker(degree) >= 0)

    def prime(self, field: Field) -> Any:
        """Return the prime of the field that was used."""
        if field is QQ:
            return self.p
        difference = field.absolute_generator() - self.root
        return next(prime for prime in field.primes_above(self.p) if difference.valuation(prime) > 0)


def _counts(curves: Sequence[Invariants], start: int, stop: int) -> Iterator[_Counts]:
    """
    Yield the counts at the primes of degree one in a range, wherever both equations are integral and stay smooth.

    These primes have density one, so they tell any two isogeny classes apart.
    """
    field = curves[0][0].parent()
    ring = PolynomialRing(QQ, "x")
    modulus = ring.gen() if field is QQ else field.absolute_polynomial().monic()
    to_vector = (lambda c: [c]) if field is QQ else field.absolute_vector_space()[2]
    equations = [[ring(list(to_vector(c))) for c in a] for a in curves]
    excluded = lcm([f.denominator() for f in (modulus, *equations[0], *equations[1])])
    excluded *= modulus.discriminant().numerator()
    for p in primes(start, stop):
        for root in sorted(pari(modulus).polrootsmod(p).lift().sage()) if excluded % p else ():
            reduced = [[f(root) % p for f in a] for a in equations]
            if all(discriminant(a) % p for a in reduced):
                yield _Counts(p, root, tuple(ZZ(pari(a).ellinit(p).ellcard()) for a in reduced))


def _count(a: Invariants, prime: Any) -> int:
    """Return the number of points modulo a prime of degree one, by going through the abscissas."""
    residues = GF(prime) if isinstance(prime, Integer) else prime.residue_field()
    a, p = list(map(residues, a)), residues.order()
    if p == 2:
        return 1 + sum(lies_on(a, x, y) for x, y in product(residues, repeat=2))
    b2, b4, b6, _ = map(ZZ, b_invariants(a))
    return int(p + 1 + sum((((4 * x + b2) * x + 2 * b4) * x + b6).kronecker(p) for x in range(p)))


def _search(first: Any, second: Any, degrees: Sequence[Integer]) -> list[Any] | None:
    """Return a chain of isogenies with these prime degrees, of least total degree, to a copy of the second curve."""
    seen, order = [first], count()
    queue: list[tuple[Integer, int, Integer, list[Any]]] = [(p, next(order), p, []) for p in degrees]
    if first.is_isomorphic(second):
        return []
    while queue:
        total, _, p, chain = heapq.heappop(queue)
        source = chain[-1].codomain() if chain else first
        for step in isogenies_prime_degree(source, p, minimal_models=False):  # those would need a factorisation
            image = step.codomain()
            if image.is_isomorphic(second):
                return [*chain, step]
            if not any(image.is_isomorphic(curve) for curve in seen):
                seen.append(image)
                for q in degrees:
                    heapq.heappush(queue, (total * q, next(order), q, [*chain, step]))
    return None


def _maps_onto_codomain(isogeny: Any) -> bool:
    """Check ``f(x) X'^2 = c^2 F(X)``, which says that the abscissa ``X`` lifts to a map of the curves."""
    f, F = (curve.two_division_polynomial() for curve in (isogeny.domain(), isogeny.codomain()))
    X = isogeny.x_rational_map()
    top, bottom = f.parent()(X.numerator()), f.parent()(X.denominator())
    slope = top.derivative() * bottom - top * bottom.derivative()
    image = bottom * sum(c * top**k * bottom ** (3 - k) for k, c in enumerate(F))
    return bool(slope and f * slope**2 == isogeny.scaling_factor() ** 2 * image)


class IsogenyTest(Result):
    r"""
    An isogeny between two curves, or a prime that rules one out. It is true in a condition just in the first case.

    EXAMPLES::

        sage: from sage_halphen import isogeny_test
        sage: bool(isogeny_test([-1, 0], [4, 0])), bool(isogeny_test([-1, 0], [1, 0]))
        (True, False)
    """

    _stored = ("curves", "kernels", "witness")

    def __init__(self, curves: Sequence[Invariants], chain: Sequence[Any], witness: _Counts | None) -> None:
        """A step of the chain is stored as its kernel polynomial and the coefficients of its image."""
        self._curves = tuple(map(tuple, curves))
        self._kernels = tuple((step.kernel_polynomial(), step.codomain().a_invariants()) for step in chain)
        self._witness = None if witness is None else (witness.prime(curves[0][0].parent()), *witness.points)
        if self._witness is not None:
            prime, *points = self._witness
            confirm([_count(a, prime) for a in curves] == points, "the curves have these numbers of points")

    def __bool__(self) -> bool:
        return self.is_isogenous()

    @cached_property
    def _isogeny(self) -> Any:
        curve, target = (EllipticCurve(list(a)) for a in self._curves)
        if not self._kernels:
            return curve.isomorphism_to(target)
        steps = []
        for kernel, image in [*self._kernels[:-1], (self._kernels[-1][0], self._curves[1])]:
            steps.append(curve.isogeny(kernel, EllipticCurve(list(image)), check=False))
            curve = steps[-1].codomain()
            confirm(_maps_onto_codomain(steps[-1]), "the isogeny is a map of the curves")
        return steps[0] if len(steps) == 1 else EllipticCurveHom_composite.from_factors(steps)

    def _repr_(self) -> str:
        if self._witness is None:
            return f"Isogenous, by an isogeny of degree {self._isogeny.degree()}"
        prime, first, second = self._witness
        return f"Not isogenous: {first} and {second} points modulo {prime}"

    def _latex_(self) -> str:
        if self._witness is None:
            return rf"E_1 \xrightarrow{{{self._isogeny.degree()}}} E_2"
        prime, first, second = self._witness
        return rf"E_1 \not\sim E_2:\ {first} \neq {second} \text{{ points modulo }} {latex(prime)}"

    def is_isogenous(self) -> bool:
        r"""
        Return whether the curves are isogenous over their field.

        EXAMPLES::

            sage: from sage_halphen import isogeny_test
            sage: isogeny_test("y^2 = x^3 + 1", "y^2 = x^3 - 27").is_isogenous()
            True
        """
        return self._witness is None

    def isogeny(self) -> Any:
        r"""
        Return an isogeny from the first curve to the second, as a morphism of Sage, or ``None``.

        EXAMPLES::

            sage: from sage_halphen import isogeny_test
            sage: isogeny_test([-1, 0], [4, 0]).isogeny().x_rational_map()
            (x^2 - 1)/x
        """
        return self._isogeny if self else None

    def witness(self) -> tuple[Any, Integer, Integer] | None:
        r"""
        Return a prime of good reduction and the two different numbers of points modulo it, or ``None``.

        EXAMPLES::

            sage: from sage_halphen import isogeny_test
            sage: isogeny_test([-1, 0], [1, 0]).witness()
            (5, 8, 4)
        """
        return self._witness


def isogeny_test(first: Any, second: Any, *, max_degree: int = 163, max_prime: int = 10**4) -> IsogenyTest:
    r"""
    Decide whether two elliptic curves are isogenous over ``QQ``, or over the number field of their coefficients.

    A curve is one of Sage's, a Weierstrass equation, or the list of its coefficients. No comes with a prime modulo
    which the numbers of points differ, and yes with an isogeny that was checked. Equal counts alone prove nothing.
    If there is neither such a prime up to ``max_prime`` nor a chain of isogenies of prime degrees up to
    ``max_degree``, ``UndecidedError`` is raised.

    EXAMPLES::

        sage: from sage_halphen import isogeny_test
        sage: isogeny_test("y^2 + y = x^3 - x^2", [0, -1, 1, -7820, -263580])
        Isogenous, by an isogeny of degree 25
        sage: isogeny_test("y^2 = x^3 - x", "y^2 = x^3 + x")
        Not isogenous: 8 and 4 points modulo 5
    """
    max_degree, max_prime = integer_argument(max_degree, "max_degree", 1), integer_argument(max_prime, "max_prime", 2)
    both = common_field([c for curve in (first, second) for c in read_invariants(curve)])
    curves, field = [both[:5], both[5:]], both[0].parent()
    if field not in NumberFields():
        remedy = "; over a finite field, Sage's is_isogenous applies Tate's theorem" if field.is_finite() else ""
        raise NotImplementedError(f"the curves must lie over QQ or a number field, not {excerpt(field)}{remedy}")
    degrees, middle = prime_range(max_degree + 1), min(_FIRST_PRIMES, max_prime) + 1
    for counts in _counts(curves, 2, middle):
        if len(set(counts.points)) > 1:
            return IsogenyTest(curves, [], counts)
        degrees = list(filter(counts.allows, degrees))
    if (chain := _search(EllipticCurve(curves[0]), EllipticCurve(curves[1]), degrees)) is not None:
        result = IsogenyTest(curves, chain, None)
        result.isogeny()  # builds and checks it
        return result
    for counts in _counts(curves, middle, max_prime + 1):
        if len(set(counts.points)) > 1:
            return IsogenyTest(curves, [], counts)
    raise UndecidedError(
        f"the numbers of points agree up to {max_prime}, but no isogeny has prime factors up to {max_degree}; "
        "raise max_degree or max_prime"
    )
