"""The Chudnovskys' law on ``x^3 + y^3 + z^3 = Dxyz``, for any kind of numbers. It does not involve ``D``."""

from typing import Any, TypeAlias

Triple: TypeAlias = tuple[Any, Any, Any]


def is_on_cubic(D: Any, p: Triple) -> bool:
    """Return whether the coordinates satisfy the equation."""
    x, y, z = p
    return bool(x**3 + y**3 + z**3 == D * x * y * z)


def invariants(D: Any) -> list[Any]:
    """Return the coefficients of the Weierstrass model."""
    return [D + 6, 0 * D, D**2 + 3 * D + 9, 0 * D, 0 * D]


def weierstrass(D: Any, p: Triple) -> Triple:
    """Return the coordinates of a point on the Weierstrass model."""
    (x, y, z), c = p, D**2 + 3 * D + 9
    return -c * (x + y + z), c * (D * x + 3 * y + 3 * z), 3 * x + 3 * y + D * z


def add(p: Triple, q: Triple) -> Triple:
    """Return ``p + q`` in twelve products, or three zeros if ``p - q`` lies on ``z = 0``."""
    (x1, y1, z1), (x2, y2, z2) = p, q
    xy, xz, yx, yz, zx, zy = x1 * y2, x1 * z2, y1 * x2, y1 * z2, z1 * x2, z1 * y2
    return yx * yz - xy * zy, xy * xz - yx * zx, zx * zy - xz * yz


def double(p: Triple) -> Triple:
    """Return ``2 p``, without exception on a smooth cubic."""
    x, y, z = p
    a, b, c = x * x * x, y * y * y, z * z * z
    return y * (c - a), x * (b - c), z * (a - b)


def opposite(p: Triple) -> Triple:
    """Return ``-p``."""
    return p[1], p[0], p[2]


def signed_digits(n: int, width: int) -> list[int]:
    """Return binary digits of ``n >= 0``, highest first, that are sparse, and zero or odd and below ``2^(width-1)``."""
    digits, size = [], 1 << width
    while n:
        digit = (n + size // 2) % size - size // 2 if n & 1 else 0
        digits.append(digit)
        n = (n - digit) >> 1
    return digits[::-1]
