"""
Division values indexed by an imaginary quadratic order ``Z[w]``.

An index ``a + b w`` is the pair ``(a, b)``. Write ``psi(mu) = s V(mu)``, where ``V`` is a polynomial in ``x`` and
``s`` depends on ``mu`` modulo 2 only: ``s^2`` is 1 for an odd norm, the square of ``W(2)`` for a multiple of 2, and
otherwise ``x - e`` for the one point ``(e, *)`` of order 2 that ``mu`` kills. Only squares of ``s`` occur in

    psi(n + m) psi(n - m) = psi(n + 1) psi(n - 1) psi(m)^2 - psi(m + 1) psi(m - 1) psi(n)^2,

which halves an index when ``n - m`` is one of ``2, 1, w, 1 + w``.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from typing import Any, TypeAlias

from sage.all import QQ, ZZ, lcm

from ..spectral.samples import confirm_at_a_sample
from ..support.checks import confirm, exact_quotient
from ..support.errors import excerpt
from ..support.types import Constant
from .division import check_growth, seeds_at
from .kernels import eisenstein_constant, kernel_polynomial
from .reading import Modulus, b_invariants, reduction

Index: TypeAlias = tuple[int, int]

#: The value of ``n - m`` for each class of ``n + m`` modulo 2.
_DIFFERENCES = {(0, 0): (2, 0), (1, 0): (1, 0), (0, 1): (0, 1), (1, 1): (1, 1)}


def _halves(mu: Index) -> tuple[Index, Index]:
    (a, b), (c, d) = mu, _DIFFERENCES[mu[0] & 1, mu[1] & 1]
    return ((a - c) // 2, (b - d) // 2), ((a + c) // 2, (b + d) // 2)


class Multipliers:
    """The values at one point. ``w`` is a root of ``w^2 + t w + n``, where the discriminant is ``t - 4 n``."""

    def __init__(self, model: Sequence[Constant], w: Constant, discriminant: int) -> None:
        *a, x, y = self.model = model
        self.field, self.t = w.parent(), discriminant % 2
        self.n = (self.t - discriminant) // 4
        one, (b2, b4, b6, _) = self.field.one(), b_invariants(a)
        self.w2, w3, v4 = seeds_at(a, x, y)
        # In the coordinate x + b2/12 the curve is short, with the coefficients A and B.
        A, B, x = (24 * b4 - b2**2) / 48, (b2**3 - 36 * b2 * b4 + 216 * b6) / 864, x + b2 / 12
        G2 = eisenstein_constant(A, B, w, self.n)
        self.squares = {(0, 0): self.w2**2, (1, 0): one}
        known = {(k, 0): v for k, v in enumerate([0 * one, one, one, w3, v4])}
        for k in range(-2, 4):
            # The kernel is cyclic: opposite points give double roots, and at most one root is simple.
            kernel = kernel_polynomial(A, B, G2, k + w, self.norm((k, 1)))
            pairs = kernel.gcd(kernel.derivative()).monic()
            confirm(pairs.degree() == kernel.degree() // 2, "the points of a kernel come in opposite pairs")
            known[k, 1], self.squares[k & 1, 1] = (k + w) * pairs(x), exact_quotient(kernel, pairs**2)(x)
        self.known = known | {(-k, -j): -v for (k, j), v in known.items()}
        self.divisors = {parity: self.squares[parity] * known[delta] for parity, delta in _DIFFERENCES.items()}
        for parity, (k, j) in _DIFFERENCES.items():
            if not self.divisors[parity]:
                raise NotImplementedError(f"the point is killed by {excerpt(k + j * w)}; take one of larger order")

    def norm(self, mu: Index) -> int:
        """Return the degree of an endomorphism."""
        a, b = mu
        return a * a - self.t * a * b + self.n * b * b

    def square_of_s(self, mu: Index) -> Constant:
        """Return ``psi(mu)^2 / V(mu)^2``."""
        return self.squares[mu[0] & 1, mu[1] & 1]

    def _levels(self, indices: Iterable[Index]) -> list[set[Index]]:
        levels = [set(indices)]
        while unknown := levels[-1] - self.known.keys():
            halves = {half for a, b in unknown for half in _halves((a, b) if (b, a) > (0, 0) else (-a, -b))}
            levels.append({(a + k, b) for a, b in halves for k in (-1, 0, 1)})
        return levels

    def _truncation(self, modulus: int, depth: int) -> Callable[[Constant], Constant]:
        """
        Return a rounding, at the primes of ``modulus``, that is fine enough for ``depth`` halvings.

        ``2 V`` and ``4 s^2`` are integral there, so a halving loses at most a divisor and twelve factors 2.
        """
        integers, m = self.field.maximal_order(), ZZ(modulus)
        basis = [self.field(e) for e in integers.basis()]

        def denominator(c: Constant) -> Constant:
            return lcm([r.denominator() for r in integers.coordinates(c)])

        if any(m.gcd(denominator(c)) != 1 for c in self.model):
            raise ValueError(f"the curve or the point has a denominator that is not prime to {excerpt(m)}")
        loss = 2**12 * lcm([denominator(1 / c) for c in self.divisors.values()])
        precision = m * (loss // loss.prime_to_m_part(m)) ** (depth + 1)

        def rounded(r: Constant) -> Constant:
            unit = r.denominator().prime_to_m_part(m)
            rest = r.denominator() // unit
            return QQ(r.numerator() * unit.inverse_mod(precision * rest) % (precision * rest)) / rest

        return lambda c: self.field.sum(rounded(r) * e for r, e in zip(integers.coordinates(c), basis, strict=True))

    def values(self, indices: Sequence[Index], modulus: Modulus | None = None) -> list[Constant]:
        """Return ``V`` at the indices; with a modulus, close enough to give ``psi`` and its square modulo that."""
        claim = "the terms satisfy their recurrence"
        if modulus is not None:
            values, defects = self._with_defects(indices, modulus.smallest_integer())
            confirm(not any(map(reduction(modulus), defects)), claim)
            return values
        values = self._halving(indices)

        def agree(image: Callable[[Constant], Constant]) -> bool:
            residues, defects = self._reduced(image)._with_defects(indices)
            return list(map(image, values)) == residues and not any(defects)

        confirm_at_a_sample(self.field, agree, claim)
        return values

    def _reduced(self, image: Callable[[Constant], Constant]) -> "Multipliers":
        other = copy(self)
        tables = self.known, self.squares, self.divisors
        other.known, other.squares, other.divisors = ({mu: image(c) for mu, c in table.items()} for table in tables)
        return other

    def _with_defects(self, indices: Sequence[Index], modulus: int | None = None) -> tuple[list[Any], list[Any]]:
        """Return the values, and for each what is left of the identity above for ``m = 2``, which no halving uses."""
        around = [(a + k, b) for a, b in indices for k in range(-2, 3)]
        values, defects = self._halving(around, modulus), []
        for i, (a, b) in enumerate(indices):
            p, q, r, s, t = values[5 * i : 5 * i + 5]
            own, beside = self.square_of_s((a, b)), self.square_of_s((a + 1, b))
            defects.append(own * (p * t + self.known[3, 0] * r**2) - beside * self.squares[0, 0] * q * s)
        return values[2::5], defects

    def _halving(self, indices: Sequence[Index], modulus: int | None = None) -> list[Constant]:
        levels = self._levels(indices)
        truncate = None if modulus is None else self._truncation(modulus, len(levels))
        inverses = {parity: 1 / c for parity, c in self.divisors.items()}
        v: dict[Index, Constant] = {}

        def product(p: Index, q: Index) -> Constant:
            a, b = p
            return self.square_of_s((a + 1, b)) * self.square_of_s(q) * (v[a + 1, b] * v[a - 1, b]) * v[q] ** 2

        def value(mu: Index) -> Constant:
            a, b = mu
            if mu in self.known:
                return self.known[mu]
            if (b, a) < (0, 0):
                return -value((-a, -b))
            m, n = _halves(mu)
            exact = (product(n, m) - product(m, n)) * inverses[a & 1, b & 1]
            return exact if truncate is None else truncate(exact)

        while levels:
            if v and truncate is None:
                check_growth(list(v.values()), len(levels), len(indices))
            v = {mu: value(mu) for mu in levels.pop()}
        return [v[mu] for mu in indices]
