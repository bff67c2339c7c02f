"""
Divisor classes on a hyperelliptic curve ``y^2 = f(x)`` of odd degree, over any field.

Sage's own Jacobians are not used: they give wrong orders for models of even degree, and their
objects cost more than the arithmetic. Models of even degree are moved to odd degree first.
"""

from ..support.types import Polynomial

#: Mumford's ``(u, v)``: the points with ``u(x) = 0`` and ``y = v(x)``, minus as many times infinity.
DivisorClass = tuple[Polynomial, Polynomial]


class Jacobian:
    """The group of divisor classes of degree zero, with Cantor's addition; ``f`` is squarefree."""

    def __init__(self, f: Polynomial) -> None:
        self.f = f
        self.genus: int = (f.degree() - 1) // 2
        self.zero: DivisorClass = (f.parent().one(), f.parent().zero())

    def reduce(self, u: Polynomial, v: Polynomial) -> DivisorClass:
        """Return the unique representative of a class with ``u`` monic of degree at most the genus."""
        v %= u
        while u.degree() > self.genus:
            u = (self.f - v**2) // u
            v = -v % u
        return u.monic(), v

    def add(self, first: DivisorClass, second: DivisorClass) -> DivisorClass:
        """Return the sum of two classes."""
        (u1, v1), (u2, v2) = first, second
        common, e1, e2 = u1.xgcd(u2)
        d, c1, c2 = common.xgcd(v1 + v2)
        v = (c1 * (e1 * u1 * v2 + e2 * u2 * v1) + c2 * (v1 * v2 + self.f)) // d
        return self.reduce(u1 * u2 // d**2, v)

    def multiple(self, n: int, divisor: DivisorClass) -> DivisorClass:
        """Return ``n`` times a class."""
        u, v = divisor
        signed, total = (u, v if n >= 0 else -v), self.zero
        for bit in bin(abs(n))[2:]:
            total = self.add(total, total)
            if bit == "1":
                total = self.add(total, signed)
        return total
