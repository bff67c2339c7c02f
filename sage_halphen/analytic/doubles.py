"""
A second opinion on one step, column by column: its series as the solution of a linear system in doubles.

It starts from the coefficients of the equation, and shares nothing with the summation. Its errors are estimated
generously from the inverse of the system and from the last terms. If they are not small it gives no opinion.
"""

from collections.abc import Sequence
from math import factorial
from typing import Any, NamedTuple

import numpy

from ..support.checks import confirm
from ..support.types import Constant, Polynomial

_ROUNDING, _MARGIN, _MOST_UNKNOWNS = 1e-14, 100, 160


class Jets(NamedTuple):
    """A row for each Taylor coefficient, in the unit of the step, and a column for each solution."""

    values: Any
    errors: Any


def _doubles(entries: Sequence[Constant]) -> Jets:
    return Jets(numpy.array([complex(z) for z in entries]), numpy.array([float(z.rad()) for z in entries]))


def _binomials(theta: Any, order: int, sign: int) -> Any:
    """Return ``theta (theta + sign) ... (theta + sign (i - 1))/i!`` for each ``i``, for a stack of matrices."""
    one = numpy.identity(theta.shape[1])
    found = [numpy.broadcast_to(one, theta.shape), theta]
    for i in range(1, order):
        found.append(found[-1] @ (theta + sign * i * one) / (i + 1))
    return numpy.array(found)


class Step:
    """
    The equation in ``z``, where ``x = centre + h z``, at a zero of this ``multiplicity`` of the leading coefficient.

    Past about ``growth`` terms, the series must shrink nearly as fast as the powers of 1/2.
    """

    def __init__(
        self, coefficients: Sequence[Polynomial], centre: Constant, h: Constant, growth: float, multiplicity: int = 0
    ) -> None:
        r, shift = len(coefficients) - 1, coefficients[0].parent()([centre, h])
        self.order, self.h, shifted = r, h, [p(shift) for p in coefficients]
        unit = ~shifted[r][multiplicity]
        rows = [(p * (unit * h ** (r - i) * factorial(i))).shift(r - i - multiplicity) for i, p in enumerate(shifted)]
        self._length = max(p.degree() for p in rows) + 1
        self._terms = 16 + self._length + int(min(2.5 * growth, _MOST_UNKNOWNS))
        self._rows = _doubles([c for p in rows for c in p.padded_list(self._length)])

    def _system(self, rows: Any, binomials: Any) -> Any:
        terms, length, powers = self._terms, self._length, binomials.shape[2]
        bands = rows.reshape(self.order + 1, length).T @ binomials.reshape(self.order + 1, -1)
        blocks, n = numpy.zeros((terms + length, powers, terms, powers), bands.dtype), numpy.arange(terms)
        blocks[n + n[:length, None], :, n] = bands.reshape(length, terms, powers, powers)
        return blocks[:terms].reshape(terms * powers, -1)

    @numpy.errstate(all="ignore")
    def solve(
        self, exponent: complex, starts: Sequence[tuple[int, int]], logarithms: Sequence[complex], powers: int = 1
    ) -> list[Jets] | None:
        """
        Return the jets of the solutions that start with ``z^(exponent + n) log^k/k!``, for ``(n, k)`` in ``starts``.

        They are taken at ``z = 1``, and then at ``z = -1``, where ``log`` has the values ``logarithms``.
        """
        if self._terms * powers > _MOST_UNKNOWNS:
            return None
        n, one, r = numpy.arange(self._terms), numpy.identity(powers), self.order
        theta = n[:, None, None] * one + numpy.eye(powers, k=1)
        binomials, sizes = _binomials(theta + exponent * one, r, -1), _binomials(theta + abs(exponent) * one, r, 1)
        A = self._system(self._rows.values, binomials)
        slack = self._system(_ROUNDING * abs(self._rows.values) + self._rows.errors, sizes)
        # Where a coordinate is free, the equation for one of the highest powers of the logarithm is empty.
        right = numpy.zeros((len(A), len(starts)))
        for column, (step, k) in enumerate(starts):
            row = (step + 1) * powers - 1 - k
            A[row], slack[row] = 0, 0
            A[row, step * powers + k] = right[row, column] = 1
        try:
            inverse = numpy.linalg.inv(A)
        except numpy.linalg.LinAlgError:
            return None
        u = inverse @ right
        errors = abs(inverse) @ (abs(A @ u - right) + slack @ abs(u)) + _ROUNDING * abs(u)
        if not (errors.max(axis=0) < 1e-4 * abs(u).max(axis=0)).all():
            return None
        last = max(self._length, 4) * powers
        errors[-last:] += abs(u[-last:])
        found = []
        for side, logarithm in zip((1, -1), logarithms, strict=False):
            weights = numpy.array([logarithm**k / factorial(k) for k in range(powers)])
            signs = side ** (n + numpy.arange(r)[:, None])
            forms = ((weights @ binomials[:r]) * signs[:, :, None]).reshape(r, -1)
            found.append(Jets(forms @ u, (abs(weights) @ sizes[:r]).reshape(r, -1) @ errors))
        return found

    def jets(self, M: Any, scales: Sequence[Constant]) -> Jets:
        """Return a ball matrix of Taylor coefficients in ``x`` as jets, with each column times its scale."""
        found = _doubles([M[i, j] * self.h**i * c for i in range(self.order) for j, c in enumerate(scales)])
        return Jets(*(part.reshape(self.order, -1) for part in found))

    @numpy.errstate(all="ignore")
    def check_across(self, M: Any) -> bool:
        """Check the transition matrix from ``centre - h`` to ``centre + h``; return whether that could be done."""
        sides = self.solve(0, [(n, 0) for n in range(self.order)], [0, 0])
        if sides is None:
            return False
        (forward, backward), (values, errors) = sides, self.jets(M, [self.h**-j for j in range(self.order)])
        errors = (abs(values) + errors) @ backward.errors + (errors + _ROUNDING * abs(values)) @ abs(backward.values)
        confirm_jets(Jets(values @ backward.values, errors), forward)
        return True


@numpy.errstate(all="ignore")
def confirm_jets(found: Jets, expected: Jets) -> None:
    """Check that two matrices of jets agree."""
    tolerance = _MARGIN * (found.errors + expected.errors) + 1e-9 * abs(expected.values).max(axis=0)
    confirm(not (abs(found.values - expected.values) > tolerance).any(), "a step agrees with its series in doubles")
