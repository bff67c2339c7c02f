"""
The least index at which a sequence vanishes modulo an integer or an ideal.

Call a prime regular if it does not divide both ``W(3)`` and ``W(4)``. The indices at which a power of a regular
prime divides the term are the multiples of the least one (Ward), so primes can be removed from any such index.
"""

from collections.abc import Iterator

from sage.all import GF, ZZ, EllipticCurve, Integer, lcm

from ..support.checks import confirm
from ..support.errors import UndecidedError
from ..support.types import Field
from .division import Seeds, cubic_of, term
from .reading import Modulus, discriminant, reduction


def _multiples(residues: Seeds) -> Iterator[int]:
    """Yield indices that, times a power of the characteristic, may reach every power of the prime; cheap ones first."""
    w2, w3, _ = residues
    if not w2 or not w3:
        yield 3 if w2 else 2
    elif discriminant(a := cubic_of(residues)):
        yield int(EllipticCurve(a)(0, 0).order())
    # The smooth points of a singular cubic over a field of q elements number q - 1, q or q + 1.
    q = int(w2.parent().cardinality())
    yield from (6, 6 * (q - 1), 6 * (q + 1))


def _local_rank(seeds: Seeds, residues: Seeds, exponent: int) -> int | None:
    """Return the rank modulo a power of a prime, or ``None`` if the prime is not known to be regular."""
    if not residues.w3 and not residues.w2 * residues.v4:
        return None
    p = int(residues.w2.parent().characteristic())
    for multiple in _multiples(residues):
        n = next((multiple * p**k for k in range(exponent + 1) if not term(seeds, multiple * p**k)), None)
        if n is not None:
            for q in map(int, {p, *ZZ(multiple).prime_divisors()}):
                while n % q == 0 and not term(seeds, n // q):
                    n //= q
            return n
    return None


def _search(seeds: Seeds, step: int, max_steps: int) -> int:
    for n in range(step, step * max_steps + 1, step):
        if not term(seeds, n):
            return n
    raise UndecidedError(f"no term up to the index {step * max_steps} vanishes; raise max_steps")


def _checked(seeds: Seeds, rank: int) -> int:
    confirm(not term(seeds, rank, is_final=True), "the term at the rank of apparition vanishes")
    return rank


def rank_in_field(seeds: Seeds, max_steps: int) -> int:
    """Return the first positive index of a zero, for seeds in a finite field."""
    return _checked(seeds, _local_rank(seeds, seeds, 1) or _search(seeds, 1, max_steps))


def _residue_field(prime: Modulus) -> Field:
    return GF(prime) if isinstance(prime, Integer) else prime.residue_field()


def rank_modulo(seeds: Seeds, modulus: Modulus, max_steps: int) -> int:
    """Return the first positive index of a multiple of the modulus, for seeds in ``QQ`` or a number field."""
    reduced = Seeds(*map(reduction(modulus), seeds))
    ranks = [
        _local_rank(Seeds(*map(reduction(prime**k), seeds)), Seeds(*map(_residue_field(prime), seeds)), int(k))
        for prime, k in modulus.factor()
    ]
    step = int(lcm([rank for rank in ranks if rank]))
    return _checked(reduced, _search(reduced, step, max_steps) if None in ranks else step)
