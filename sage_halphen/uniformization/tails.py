"""
The ratio ``u(n)/u(n - 1)`` of the minimal solution of a three-term recurrence, for large ``n``.

With ``s = n^(-1/2)`` the ratio is ``n^kappa rho(s)``, where ``A + B rho + C rho rho' = 0``. The prime
stands for ``n + 1`` in the place of ``n``. The manual proves the enclosure.
"""

from collections.abc import Sequence
from math import ceil, log2
from typing import Any

from sage.all import QQ, QQbar

from ..analytic.vertices import balls
from ..support.checks import confirm
from ..support.errors import excerpt
from ..support.fields import polynomials
from ..support.types import Constant, Polynomial

#: From this quotient of the moduli of the characteristic roots on, a long series is faster than many terms.
_SLOW = 0.98
_MOST_TERMS = 3_000_000


def _binomial_series(exponent: Any, length: int, ring: Any) -> Polynomial:
    """Return ``(1 + s^2)^exponent``."""
    coefficients = [QQ.one()]
    for j in range(length // 2):
        coefficients += [0, coefficients[-1] * (exponent - j) / (j + 1)]
    return ring(coefficients[:length])


def _majorant(p: Polynomial, radius: Constant) -> Constant:
    return polynomials(radius.parent())([abs(c) for c in p])(radius)


def _smaller(first: Constant, second: Constant, key: Any) -> Constant | None:
    """Return the algebraic number with the smaller real ``key``, or ``None`` for a tie."""
    sign = (key(first) - key(second)).sign()
    return None if not sign else first if sign < 0 else second


class Tail:
    """
    The asymptotics of the minimal solution, for nonzero polynomials over ``QQbar`` before and after.

    If there is no minimal solution, ``obstacle`` says why. Otherwise ``head`` has the first coefficients of ``rho``.
    """

    def __init__(self, coefficients: Sequence[Polynomial]) -> None:
        before, middle, after = (p.degree() for p in coefficients)
        is_steep = middle >= 0 and 2 * middle > before + after
        self.kappa = QQ(before - middle) if is_steep else QQ((before - after, 2))
        self._coefficients, s = coefficients, coefficients[0].parent().gen()
        #: ``A``, ``B``, and ``C`` without its factor ``(1 + s^2)^kappa``.
        self.parts = [
            p.reverse()(s**2).shift(int(2 * (before - p.degree() - i * self.kappa))) if p else p
            for i, p in enumerate(coefficients)
        ]
        self.head: list[Constant] = []
        #: The quotient of the moduli of the characteristic roots.
        self.quotient, self.obstacle = QQbar(0).real(), ""
        A, B, C = self.parts
        if is_steep:
            self.head = [-A[0] / B[0]]
        elif discriminant := B[0] ** 2 - 4 * A[0] * C[0]:
            self._from_simple_roots([(sign * discriminant.sqrt() - B[0]) / (2 * C[0]) for sign in (1, -1)])
        else:
            self._from_double_root(-B[0] / (2 * C[0]))

    def _misfit(self, head: Sequence[Constant], order: int) -> Constant:
        """Return the coefficient of ``s^order`` in the equation, exactly."""
        A, B, C = self.parts
        ring = A.parent()
        rho, shift = ring(head), _binomial_series(QQ((-1, 2)), order + 1, ring).shift(1)
        return (A + B * rho + C * _binomial_series(self.kappa, order + 1, ring) * rho * rho(shift))[order]

    def _from_simple_roots(self, roots: list[Constant]) -> None:
        root = _smaller(roots[0], roots[1], lambda z: z.norm())
        if root is not None:
            self.head, self.quotient = [root], min(abs(roots[0] / roots[1]), abs(roots[1] / roots[0]))
            return
        self.quotient, heads = 1, [[root] for root in roots]
        for order, key in ((1, lambda r: r[1] / r[0]), (2, lambda r: r[2] / r[0] - (r[1] / r[0]) ** 2 / 2)):
            for head in heads:
                head.append(-self._misfit(head, order) / (self.parts[1][0] + 2 * self.parts[2][0] * head[0]))
            if (head := _smaller(*heads, lambda r, key=key: key(r).real())) is not None:  # type: ignore
                self.head = head[:1]
                return
        shown = " and ".join(excerpt(root) for root in roots)
        self.obstacle = f"the characteristic roots {shown} have the same modulus, and their solutions the same growth"

    def _from_double_root(self, root: Constant) -> None:
        self.quotient, lead = 1, self.parts[2][0]
        if square := -self._misfit([root], 2) / lead:
            heads = [[root, sign * square.sqrt()] for sign in (1, -1)]
        else:
            constant = self._misfit([root], 4)
            linear = self._misfit([root, 0, 1], 4) - constant - lead
            gap = (linear**2 - 4 * lead * constant).sqrt()
            heads = [[root, QQbar(0), (sign * gap - linear) / (2 * lead)] for sign in (1, -1)]
        # Equal exponents bring a logarithm into one solution, which so dominates the other.
        head = heads[0] if heads[0] == heads[1] else _smaller(heads[0], heads[1], lambda r: (r[-1] / root).real())
        self.head = head or []
        if head is None:
            self.obstacle = f"the characteristic root {excerpt(root)} is double, and its solutions oscillate alike"

    def _series(self, A: Polynomial, B: Polynomial, C: Polynomial, length: int) -> tuple[Polynomial, Polynomial]:
        """Return the first terms of ``rho``, and the series of what they become at ``n + 1``."""
        ring, lag = A.parent(), len(self.head) - 1
        size = length + lag + 2
        shift, power = _binomial_series(QQ((-1, 2)), size, ring).shift(1), ring.one()
        rho = later = ring.zero()
        for j in range(length):
            if j < len(self.head):
                c = ring.base_ring()(self.head[j])
            else:
                order = j + lag
                inner, outer = B + C.multiplication_trunc(later, order + 1), C.multiplication_trunc(rho, lag + 1)
                pivot = inner[lag] + outer.multiplication_trunc(power, order + 1)[order]
                c = -(A[order] + inner.multiplication_trunc(rho, order + 1)[order]) / pivot
            rho, later, power = rho + ring(c).shift(j), later + c * power, power.multiplication_trunc(shift, size)
        return rho, later

    def _check(self, n: int, ratio: Constant, later: Constant | None) -> None:
        before, middle, after = (polynomials(ratio.parent())(p.list())(n) for p in self._coefficients)
        holds = later is None or (before + ratio * (middle + after * later)).contains_zero()
        confirm(holds, "the ratios of the minimal solution satisfy the recurrence")

    def enclosure(self, bits: int) -> tuple[int, Constant]:
        """Return an index ``n`` from which about these bits can be had, and a ball for the ratio there."""
        is_slow = self.quotient > _SLOW
        length, least = (2 * (bits // 8) + 8 if is_slow else 8), 1
        if not is_slow:
            least = ceil(bits / -log2(max(float(self.quotient), 1 / 16)))
        while True:
            model = _Model(self, length, bits + 2 * length + 64)
            n = max(least, 4 * model.start, min(256 * model.start, _MOST_TERMS // 16) * is_slow)
            for _ in range(3):
                if n > _MOST_TERMS:
                    raise NotImplementedError(f"the recurrence would need more than {_MOST_TERMS} terms")
                if (ratio := model.ratio(n)) is not None:
                    self._check(n, ratio, model.ratio(n + 1))
                    return n, ratio
                n *= 2
            length *= 2


class _Model:
    """The first ``length`` terms ``w`` of ``rho``, with bounds for ``|s|^2 <= 1/start`` on what they leave out."""

    def __init__(self, tail: Tail, length: int, bits: int) -> None:
        ring, real = polynomials(balls(bits)), balls(bits).base_ring()
        A, B, bare = (ring(p.list()) for p in tail.parts)
        # The equation holds up to the term in s^(length + 2), for which one may need two more terms.
        self.tail, self.length, size = tail, length, length + 2
        C = bare.multiplication_trunc(_binomial_series(tail.kappa, size + 4, ring), size + 4)
        self.w, later = tail._series(A, B, C, size)
        D = (B + C * later).truncate(size)
        if not all(c.real().is_finite() for c in self.w) or D[0].contains_zero():
            raise ZeroDivisionError
        self.G = (C * self.w).multiplication_trunc(D.inverse_series_trunc(size), size)
        self.start = 4
        while True:
            self.radius = R = real(self.start).rsqrt()
            w, shifted = _majorant(self.w, R), _majorant(self.w, R / (1 - R * R).sqrt())
            b, c = _majorant(B, R), _majorant(bare, R) / (1 - R * R) ** abs(tail.kappa)
            least = abs(D[0]) - (b + c * shifted - abs(B[0]) - abs(C[0] * self.w[0]))
            if least > abs(D[0]) / 2 and w < 2 * abs(self.w[0]) or self.start > _MOST_TERMS:
                break
            self.start *= 2
        #: Bounds on the disc for the residual, for ``C`` and for ``C w``, each divided by ``D = B + C w'``.
        self.residual, self.c, self.cw = (z / least for z in (_majorant(A, R) + b * w + c * w * shifted, c, c * w))

    def _expansion(self, s: Constant) -> Constant:
        """Return a ``g`` with ``|G(t)| <= 1 + g t^2`` for ``0 <= t <= s``."""
        G, share = self.G, s / self.radius
        rest = _majorant(G.shift(-2), s) + self.cw * share ** (self.length + 2) / (1 - share) / s**2
        if abs(G[0]) + abs(G[1]) * s + rest * s**2 < 1:
            return 0 * s
        if self.tail.quotient == 1:
            return rest + abs(G[1]) ** 2 / 2
        return rest + abs(G[1]) ** 2 / (4 * (1 - abs(G[0])))

    def ratio(self, n: int) -> Constant | None:
        """Return a ball for the ratio at ``n``, or ``None`` if it is not proved."""
        real = self.radius.parent()
        s, half = real(n).rsqrt(), self.length // 2
        margin = (half - self._expansion(s)) / (n + half)
        error = 2 * self.residual * (s / self.radius) ** (self.length + 2) / margin
        if not margin > 2 * self.c * abs(error):
            return None
        return self.w(s).add_error(error.upper()) * real(n) ** self.tail.kappa
