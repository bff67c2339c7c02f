"""
Lenstra's factoring method on Hessian cubics.

Modulo a prime, ``z`` vanishes at the zero of the group and wherever the addition formula fails, and then stays zero.
So the exceptional cases need no care here: they only reveal a factor sooner.
"""

import random
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from math import prod
from typing import Any

from gmpy2 import gcd, invert, mpz
from sage.all import ZZ, Integer, prime_range

from ..support.checks import confirm
from ..support.errors import UndecidedError, excerpt, integer_argument
from ..support.progress import progress
from ..support.tasks import Task, finish, finish_all
from .hessian_formulas import Triple, add, double, opposite, signed_digits

#: Digits of a factor, the bound of the first stage that suits them, and a number of curves that usually suffices.
_SCHEDULE = [(5, 30, 30), (10, 300, 40), (15, 2000, 120), (20, 11000, 400), (25, 50000, 1500), (30, 250000, 3000)]
#: The second stage reaches this multiple of the bound of the first.
_REACH = 100
#: Primes between two greatest common divisors, and curves that an executor gets at a time.
_CHUNK, _BATCH = 128, 16


def _add(p: Triple, q: Triple, n: Any) -> Triple:
    x, y, z = add(p, q)
    return x % n, y % n, z % n


def _multiple(p: Triple, k: int, n: Any) -> Triple:
    width = 6 if k >> 256 else 3
    twice, table = double(p), {1: p}
    for j in range(3, 1 << (width - 1), 2):
        table[j] = _add(table[j - 2], twice, n)
    table |= {-j: opposite(q) for j, q in table.items()}
    first, *digits = signed_digits(k, width)
    p = table[first]
    for digit in digits:
        x, y, z = double(p)
        p = x % n, y % n, z % n
        if digit:
            p = _add(p, table[digit], n)
    return p


def _first_stage(p: Triple, primes: Sequence[int], n: Any) -> tuple[Triple, Any]:
    """Multiply by the primes until ``z`` shares a factor with ``n``; return the point and that factor, or 1."""
    for start in range(0, len(primes), _CHUNK):
        chunk = primes[start : start + _CHUNK]
        q = _multiple(p, prod(chunk), n)
        if gcd(q[2], n) == n:
            # All the factors appeared at once; single steps may part them.
            for prime in chunk:
                q = p = _multiple(p, prime, n)
                if gcd(q[2], n) != 1:
                    break
        if (divisor := gcd(q[2], n)) != 1:
            return q, divisor
        p = q
    return p, 1


def _progression(first: Triple, second: Triple, step: Triple, n: Any) -> Iterator[Triple]:
    """Yield points with the difference ``step``. The second is given, since it may be a double."""
    yield first
    while True:
        yield second
        second = _add(second, step, n)


def _second_stage(p: Triple, bound: int, n: Any) -> Any:
    """Return a factor modulo which the order of ``p`` is a prime up to ``bound``, or 1, by baby and giant steps."""
    stride = 2310 if bound > 10**5 else 210
    twice, giant = double(p), _multiple(p, stride, n)
    babies, product = [], mpz(1)
    # The function (x + y)/z takes the same value at two points just if they are equal or opposite.
    for j, (x, y, z) in zip(range(1, stride // 2, 2), _progression(p, _add(p, twice, n), twice, n), strict=False):
        if gcd(j, stride) == 1:
            if (divisor := gcd(z, n)) != 1:
                return divisor
            babies.append((x + y) * invert(z, n) % n)
    for _, (x, y, z) in zip(range(bound // stride + 1), _progression(giant, double(giant), giant, n), strict=False):
        if (divisor := gcd(z, n)) != 1:
            return divisor
        value = (x + y) * invert(z, n) % n
        for baby in babies:
            product = product * (value - baby) % n
        if (divisor := gcd(product, n)) != 1:
            return divisor
    return 1


def try_curve(number: int, primes: Sequence[int], bound: int, seed: int) -> int:
    """Return a divisor of ``number``, often a trivial one, from the cubic through a point that ``seed`` fixes."""
    n, source = mpz(number), random.Random(seed)
    point = mpz(source.randrange(2, number)), mpz(source.randrange(2, number)), mpz(1)
    point, divisor = _first_stage(point, primes, n)
    return int(divisor if divisor != 1 else _second_stage(point, _REACH * bound, n))


def _task(*arguments: Any) -> Task[int]:
    return (yield try_curve, arguments)


def _divisors(n: int, bound: int, curves: int, executor: Executor | None) -> Iterator[int]:
    """Yield what each curve finds, in an order that does not depend on the executor."""
    # Every Hessian cubic has a point of order 3, and nine where there are cube roots of unity.
    primes = [3] + [int(p) for p in prime_range(bound + 1) for _ in range(ZZ(bound).exact_log(p))]
    size = 1 if executor is None else _BATCH
    starts = range(0, curves, size)
    for start in progress(starts, f"curves with bound {bound}", len(starts)):
        tasks = [_task(n, primes, bound, bound + k) for k in range(start, min(start + size, curves))]
        yield from map(finish, tasks) if executor is None else finish_all(tasks, "curves", executor)


def hessian_factor(n: Any, *, max_digits: int = 20, executor: Executor | None = None) -> Integer:
    r"""
    Return a proper divisor of a composite number, by Lenstra's method on Hessian cubics.

    The divisor need not be prime, and is the same on every run. The search goes on until it is likely to have found
    any prime of ``max_digits`` digits, at most 30, and then raises ``UndecidedError``. The curves are independent, so
    an ``executor`` can share them out.

    This shows the method. For serious factoring use Sage's ``ecm.factor`` (GMP-ECM) and ``factor`` (PARI).

    EXAMPLES::

        sage: from sage_halphen import hessian_factor
        sage: hessian_factor(2^101 - 1)
        7432339208719
        sage: hessian_factor(2^127 - 1)
        Traceback (most recent call last):
        ...
        ValueError: 170141183460469231731687303715884105727 is a probable prime, so there is no factor to look for
    """
    number, max_digits = ZZ(integer_argument(n, "n", 2)), integer_argument(max_digits, "max_digits", 1)
    if max_digits > _SCHEDULE[-1][0]:
        raise ValueError(f"max_digits must be at most {_SCHEDULE[-1][0]}; for larger factors use Sage's ecm.factor")
    divisor = _proper_divisor(number, max_digits, executor)
    confirm(divisor.divides(number), "the factor divides the number")
    return divisor


def _proper_divisor(number: Integer, max_digits: int, executor: Executor | None) -> Integer:
    if (small := number.trial_division(1000)) < number:
        return small
    if (root := number.perfect_power()[0]) < number:
        return root
    if number.is_pseudoprime():
        raise ValueError(f"{excerpt(number)} is a probable prime, so there is no factor to look for")
    for digits, bound, curves in _SCHEDULE:
        for divisor in _divisors(int(number), bound, curves, executor):
            if 1 < divisor < number:
                return ZZ(divisor)
        if digits >= max_digits:
            break
    raise UndecidedError(
        f"{excerpt(number)} is composite, but no factor was found; raise max_digits, or use Sage's ecm.factor"
    )
