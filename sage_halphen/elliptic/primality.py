"""
A primality proof from a point of large known order, after Goldwasser and Kilian.

If a point has order at least ``s`` modulo every prime ``p`` that divides ``n``, Hasse's bound gives
``s <= (sqrt(p) + 1)^2``. So for ``s > (n^(1/4) + 1)^2`` no such prime is at most ``sqrt(n)``. Over a field, ``k``
kills an affine point just if its division value ``W(k)`` is zero, and those values need no division.
"""

from bisect import bisect_left
from collections.abc import Sequence
from copy import deepcopy
from itertools import count
from typing import Any

from gmpy2 import is_strong_prp
from sage.all import QQ, ZZ, Factorization, Integer, Zmod, pari, prod

from ..support.checks import confirm
from ..support.errors import UndecidedError, excerpt, integer_argument
from ..support.results import Result
from ..support.types import Constant
from .division import Seeds, seeds_at, term
from .hessian import HessianPoint
from .reading import discriminant, is_residue_ring, lies_on, read_point, reduction

#: Below this, PARI's test of primality is a proof by itself.
_SMALL = 2**64
#: An order is divided by the primes up to the first bound, and what remains is factored if it is below the second.
_TRIAL, _EASY = 2**20, 2**160


def _is_large(s: Integer, n: Integer) -> bool:
    """Return whether ``s > (n^(1/4) + 1)^2``, that is ``s^2 + 6s + 1 - n > 4 (s + 1) sqrt(s)``."""
    left = s**2 + 6 * s + 1 - n
    return bool(left > 0 and left**2 > 16 * s * (s + 1) ** 2)


def _shared(value: Constant) -> Integer:
    return value.lift().gcd(value.parent().characteristic())


def _is_certified(q: Integer, chain: Sequence[Any]) -> bool:
    if q < _SMALL:
        return bool(q.is_prime())
    return bool(chain and chain[0][0] == q and pari(chain).primecertisvalid())


def _proves_prime(n: Integer, certificate: dict[str, Any]) -> bool:
    *a, x, y = map(Zmod(n), [*certificate["curve"], *certificate["point"]])
    seeds, m, primes = seeds_at(a, x, y), certificate["multiple"], certificate["primes"]
    return (
        lies_on(a, x, y)
        and _shared(discriminant(a)) == 1
        and m > 0
        and not term(seeds, int(m))
        and all(_is_certified(q, chain) and m % q == 0 for q, chain in primes.items())
        and all(_shared(term(seeds, int(m // q))) == 1 for q in primes)
        and _is_large(prod(q ** m.valuation(q) for q in primes), n)
    )


class PrimalityCertificate(Result):
    r"""
    A proof that a number is prime, or that it is composite. It is true in a condition just if the number is prime.

    EXAMPLES::

        sage: from sage_halphen import elliptic_primality
        sage: P = EllipticCurve([-12, 0])(-2, 4)
        sage: [p for p in primes(5, 130) if elliptic_primality(2^p - 1, P, 2^p)]
        [5, 7, 13, 17, 19, 31, 61, 89, 107, 127]
    """

    _stored = ("number", "certificate")

    def __init__(self, number: Integer, certificate: dict[str, Any]) -> None:
        self._number, self._certificate = number, certificate

    def __bool__(self) -> bool:
        return self.is_prime()

    def _verdict(self) -> str:
        certificate = self._certificate
        if "factor" in certificate:
            return f"is composite: it has the factor {excerpt(certificate['factor'])}"
        if "witness" in certificate:
            return f"is composite: it fails the strong test to the base {certificate['witness']}"
        order = Factorization([(q, certificate["multiple"].valuation(q)) for q in certificate["primes"]])
        return f"is prime: a point has order divisible by {excerpt(order)}"

    def _repr_(self) -> str:
        return f"{excerpt(self._number)} {self._verdict()}"

    def _latex_(self) -> str:
        return rf"{self._number} \text{{ is {'prime' if self else 'composite'}}}"

    def is_prime(self) -> bool:
        r"""
        Return whether the number is prime.

        EXAMPLES::

            sage: from sage_halphen import elliptic_primality
            sage: elliptic_primality(2^67 - 1, EllipticCurve([-12, 0])(-2, 4), 2^67).is_prime()
            False
        """
        return "point" in self._certificate

    def certificate(self) -> dict[str, Any]:
        r"""
        Return the proof, as a dictionary of integers.

        For a composite number it holds a ``"factor"``, or a ``"witness"`` for the Miller-Rabin test. For a prime it
        holds the coefficients of a ``"curve"``, a ``"point"``, a ``"multiple"`` ``m`` that kills it, and
        ``"primes"`` ``q`` such that ``m/q`` kills it modulo no factor of the number. Each ``q`` above ``2^64`` comes
        with its certificate in the format of PARI's ``primecert``.

        EXAMPLES::

            sage: from sage_halphen import elliptic_primality
            sage: elliptic_primality(127, EllipticCurve([-12, 0])(-2, 4), 128).certificate()
            {'curve': [0, 0, 0, 115, 0], 'multiple': 128, 'point': [125, 4], 'primes': {2: []}}
        """
        return deepcopy(self._certificate)

    def verify(self) -> bool:
        r"""
        Check the certificate again, for instance after loading it.

        EXAMPLES::

            sage: from sage_halphen import elliptic_primality
            sage: loads(dumps(elliptic_primality(2^89 - 1, EllipticCurve([-12, 0])(-2, 4), 2^89))).verify()
            True
        """
        n, certificate = self._number, self._certificate
        if "factor" in certificate:
            return bool(1 < certificate["factor"] < n and n % certificate["factor"] == 0)
        if "witness" in certificate:
            return bool(n % 2 and n.gcd(certificate["witness"]) == 1) and not _passes(n, certificate["witness"])
        return n > 1 and _proves_prime(n, certificate)


def _passes(n: Integer, base: Integer) -> bool:
    return bool(is_strong_prp(int(n), int(base)))


def _compositeness(n: Integer) -> dict[str, Any]:
    """Return the certificate of a number that is known to be composite."""
    if (small := n.trial_division(1000)) < n:
        return {"factor": small}
    base = next(b for b in map(ZZ, count(2)) if n.gcd(b) > 1 or not _passes(n, b))
    return {"factor": n.gcd(base)} if n.gcd(base) > 1 else {"witness": base}


def _read_order(order: Any) -> tuple[Integer, list[Integer]]:
    """Return the order, and those of its prime factors that are given or easy to find."""
    is_factored = isinstance(order, Factorization)
    m = ZZ(integer_argument(order.value() if is_factored else order, "the order", 1))
    parts = [ZZ(q).abs() for q, e in order if e > 0] if is_factored else [m]
    primes = set()
    for part in parts:
        for q, _ in part.factor(limit=_TRIAL):
            root = q.perfect_power()[0]
            primes |= {root} if root.is_pseudoprime() else set(root.prime_divisors() if root < _EASY else ())
    return m, sorted(primes)


def _read_point(point: Any) -> tuple[list[Constant], tuple[Constant, Constant, Constant]]:
    if isinstance(point, HessianPoint):
        a, coordinates = point.curve()._invariants(), point._weierstrass_coordinates()
    else:
        is_pair = isinstance(point, list | tuple) and len(point) == 2 and isinstance(point[1], list | tuple)
        a, x, y = read_point(*point) if is_pair else read_point(point, None)
        coordinates = x, y, x.parent().one()
    if a[0].parent() is not QQ and not is_residue_ring(a[0].parent()):
        raise TypeError(f"the point must be rational or given modulo n, not over {excerpt(a[0].parent())}")
    return a, coordinates


def _without_excess(seeds: Seeds, m: Integer, q: Integer) -> Integer:
    """Return ``m`` divided by the largest power of ``q`` after which it still kills the point."""
    if term(seeds, int(m // q)):
        return m
    exponents = range(1, m.valuation(q) + 1)
    return m // q ** bisect_left(exponents, True, key=lambda e: bool(term(seeds, int(m // q**e))))


def _primality(n: Integer, model: Sequence[Constant], m: Integer, primes: Sequence[Integer]) -> dict[str, Any]:
    *a, x, y = model
    if not discriminant(a):
        raise ValueError(f"the cubic is singular modulo {excerpt(n)}; take another curve")
    seeds, used, proved = seeds_at(a, x, y), [], ZZ.one()
    if term(seeds, int(m)):
        raise ValueError(f"{excerpt(m)} is not a multiple of the order of the point modulo {excerpt(n)}")
    for q in primes:
        m = _without_excess(seeds, m, q)
        if m % q == 0:
            used.append(q)
            proved *= q ** m.valuation(q)
        if _is_large(proved, n):
            chains: dict[Integer, Any] = {q: pari(q).primecert().sage() if q >= _SMALL else [] for q in used}
            lifted = [c.lift() for c in model]
            return {"curve": lifted[:5], "point": lifted[5:], "multiple": m, "primes": chains}
    remedy = "take another point" if m == proved else "give order as a Factorization with more of its primes"
    raise UndecidedError(f"the proved part {excerpt(proved)} of the order is at most (n^(1/4) + 1)^2; {remedy}")


def elliptic_primality(n: Any, point: Any, order: Any) -> PrimalityCertificate:
    r"""
    Decide whether ``n`` is prime, from a point whose order is known if it is.

    INPUT:

    - ``point`` -- a point of an elliptic curve of Sage or of a :func:`hessian_cubic`, or a pair ``(curve, (x, y))``;
      it is rational, or given modulo ``n``
    - ``order`` -- a multiple of the order that the point has if ``n`` is prime, such as the number of points; an
      integer, or a ``Factorization`` if its factors are hard to find

    The factored part of the order must exceed `(n^{1/4} + 1)^2`, or ``UndecidedError`` is raised. A wrong ``order``
    never gives a wrong answer. To prove a number prime without such a point, use Sage's ``is_prime`` (PARI).

    EXAMPLES:

    Modulo a prime `n \equiv 2 \pmod 3`, the curve `y^2 = x^3 + 3` has `n + 1` points::

        sage: from sage_halphen import elliptic_primality
        sage: P = EllipticCurve([0, 3])(1, 2)
        sage: elliptic_primality(3*2^143 - 1, P, 3*2^143)
        33451117797795934712303577408972542258970623 is prime: a point has order divisible by 2^141
        sage: elliptic_primality(3*2^144 - 1, P, 3*2^144).is_prime()
        False
    """
    n = ZZ(integer_argument(n, "n", 2))
    a, (x, y, z) = _read_point(point)
    if z.parent().characteristic() % n:
        raise ValueError(f"the point is given modulo {excerpt(z.parent().characteristic())}, not {excerpt(n)}")
    m, primes = _read_order(order)
    if not n.is_pseudoprime():
        certificate = _compositeness(n)
    elif not z.is_unit():
        raise ValueError(f"the point {excerpt(point)} is the zero of the group; take another one")
    else:
        certificate = _primality(n, list(map(reduction(n), [*a, x / z, y / z])), m, primes)
    result = PrimalityCertificate(n, certificate)
    confirm(result.verify(), "the certificate is a proof")
    return result
