"""Series solutions with logarithms, by the recurrence on their coefficients."""

from collections.abc import Sequence

from ..operators.recurrences import transpose
from ..support.fields import polynomials
from ..support.progress import progress
from ..support.types import Constant, Polynomial

#: ``series[n][k]`` is the coefficient of ``t^(exponent + n) log(t)^k / k!``; zeros at the end of a row are left out.
Series = list[list[Constant]]


class Recurrence:
    """
    The recurrence for the solutions of ``sum(rows[i] theta^i)`` that start at ``t^(exponent + n)``.

    ``steps[n]`` is the multiplicity of ``exponent + n`` as a root of the indicial polynomial. At most
    ``length`` terms of a solution can be asked for.
    """

    def __init__(self, rows: Sequence[Polynomial], exponent: Constant, steps: dict[int, int], length: int) -> None:
        self.field, self.steps = exponent.parent(), steps
        ring = polynomials(self.field)
        if rows[0].parent() is not ring:
            rows = [ring(p.list()[:length]) for p in rows]
        n, logarithms = ring.gen(), sum(steps.values())
        # On t^s log(t)^k / k!, theta acts as s plus a shift in k, so Q(theta) needs Q's Taylor series.
        self.taylor: list[tuple[int, list[Polynomial]]] = []
        for j, Q in enumerate(transpose(rows, length)):
            if Q:
                derivatives = [Q(n + (exponent - j))]
                for k in range(1, min(Q.degree(), logarithms if j == 0 else logarithms - 1) + 1):
                    derivatives.append(derivatives[-1].derivative() / k)
                self.taylor.append((j, derivatives))

    def solve(self, start: int, logarithm: int, terms: int) -> Series:
        """Return ``terms`` terms of the solution whose only nonzero coordinate is at ``(start, logarithm)``."""
        zero = self.field.zero()
        series: Series = [[zero] * logarithm + [self.field.one()]]
        for i in progress(range(1, terms), "series", terms - 1):
            n = self.field(start + i)
            known: list[Constant] = []
            for j, derivatives in self.taylor[1:]:
                if j > i:
                    break
                earlier = series[i - j]
                known.extend([zero] * (len(earlier) - len(known)))
                for m, Q in enumerate(derivatives[: len(earlier)]):
                    value = Q(n)
                    for k in range(len(earlier) - m):
                        known[k] -= value * earlier[k + m]
            series.append(self._solve_row(n, self.steps.get(start + i, 0), known))
        return series

    def _solve_row(self, n: Constant, multiplicity: int, known: list[Constant]) -> list[Constant]:
        while known and not known[-1]:
            known.pop()
        if not known:
            return known
        values = [Q(n) for Q in self.taylor[0][1][multiplicity : multiplicity + len(known)]]
        for k in reversed(range(len(known))):
            for m, value in enumerate(values[1 : len(known) - k], 1):
                known[k] -= value * known[k + m]
            known[k] /= values[0]
        return [self.field.zero()] * multiplicity + known
