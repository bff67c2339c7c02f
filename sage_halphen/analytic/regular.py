"""Steps from a regular singular point, and its local monodromy."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from math import factorial
from typing import Any

from sage.all import QQ, ZZ, stirling_number2

from ..local.exponents import Ladder
from ..local.formal import Slot, ladder_field, slots
from ..local.frobenius import Recurrence, Series
from ..local.singular import LocalStructure
from ..support.embeddings import Embedding
from ..support.fields import as_integer, polynomials
from ..support.polynomials import remove_factor
from ..support.tasks import Task
from ..support.types import Constant, Polynomial
from .doubles import Step, confirm_jets
from .majorants import Majorant, best_weight, majorant, weighted
from .ordinary import BOUND_BITS
from .pi_fields import PiEmbedding, compare_slots, numbers_of
from .scheme import Numbers, Scheme
from .steps import UPWARDS, as_ball, summed, working_bits
from .summation import Terms
from .vertices import Gaussian, Vertex, balls, matrices

# The terms up to the size of the exponents are computed in balls, one by one.
_LARGEST_EXPONENT = 2e6


class _ExactLadder:
    """The exact data of one ladder of exponents, which conjugate points and exponents share."""

    def __init__(self, rows: list[Polynomial], ladder: Ladder, lowest: Constant) -> None:
        self.rows, self.ladder, self.lowest, self.order = rows, ladder, lowest, len(rows) - 1
        self._vectors: list[list[int]] = []
        self.recurrence = Recurrence(rows, lowest, ladder.steps, max(p.degree() for p in rows) + 1)
        self._series: dict[tuple[int, int], Series] = {}
        self.reach = max(ladder.steps) + 1
        starts = [(n, k) for n, multiplicity in ladder.steps.items() for k in range(multiplicity)]
        #: One more than the highest power of the logarithm; it cannot rise past the last exponent.
        self.logarithms = max(len(row) for n, k in starts for row in self.series(n, k, self.reach))

    def series(self, step: int, logarithm: int, count: int) -> Series:
        """Return the first terms of a solution of the basis, counted from the lowest exponent."""
        if len(self._series.get((step, logarithm), ())) < count:
            self._series[step, logarithm] = [[]] * step + self.recurrence.solve(step, logarithm, count - step)
        return self._series[step, logarithm][:count]

    def heads(self, group: list[Slot], numbers: Numbers, h: Gaussian, count: int, places: int) -> Terms:
        """Return the first terms in ``z`` of some solutions, each divided by ``h^step``, within 3 units."""
        bits = 64 * (places // 64 + 2)
        while True:
            step, found = h.ball(balls(bits)), []
            for slot, series in zip(group, self._enclosed_series(group, numbers, count, bits), strict=True):
                found.append([[c * step ** (n - slot.step) << places for c in row] for n, row in enumerate(series)])
            if all(z.rad() < 1 for series in found for row in series for z in row):
                break
            bits *= 2

        def integers(row: list[Constant]) -> list[tuple[int, int]]:
            pairs = [(int(z.real().mid().round()), int(z.imag().mid().round())) for z in row]
            return (pairs + [(0, 0)] * self.logarithms)[: self.logarithms]

        return [[integers(row) for row in series] for series in found]

    def _enclosed_series(self, group: list[Slot], numbers: Numbers, count: int, bits: int) -> list[Series]:
        embed = numbers.embed(bits)
        if numbers.degree == 1:
            return [[list(map(embed, row)) for row in self.series(s.step, s.logarithm, count)] for s in group]
        # Exact terms in a number field grow too long.
        rows = [polynomials(balls(bits))([embed(c) for c in p.list()[:count]]) for p in self.rows]
        recurrence = Recurrence(rows, embed(self.lowest), self.ladder.steps, count)
        return [[[]] * s.step + recurrence.solve(s.step, s.logarithm, count - s.step) for s in group]

    def workload(self, group: list[Slot]) -> dict[int, list[int]]:
        """Return, by their number of powers of the logarithm, the indices of the solutions that must be summed."""
        found: dict[int, list[int]] = {}
        lowered = None
        for i, slot in enumerate(group):
            series = self.series(slot.step, slot.logarithm, self.reach)
            # The sums are scaled by h^step, so only a solution with the same step can stand in.
            if (slot.step, series) != lowered:
                found.setdefault(max(map(len, series)), []).append(i)
            lowered = slot.step, [row[1:] for row in series]
        return found

    @cached_property
    def differences(self) -> dict[tuple[int, int], list[Constant]]:
        """The polynomials of the recurrence, in the basis of binomial coefficients."""
        size = range(self.order + 1)
        change = [[factorial(i) * stirling_number2(k, i) for k in size] for i in size]
        return {
            (j, m): [sum(c * row[k] for k, c in enumerate(Q)) + self.lowest.parent().zero() for row in change]
            for j, derivatives in self.recurrence.taylor
            for m, Q in enumerate(derivatives[: self.logarithms])
        }

    def scheme(self, numbers: Numbers, h: Gaussian) -> Scheme:
        """Return the recurrence in ``z``, where ``t = h z``."""
        values = [c for row in self.differences.values() for c in row]
        numbers = numbers.spanning(values)
        self._vectors = self._vectors or numbers.vectors(values)
        vectors = iter(self._vectors)
        (a, b, d), length = h.integers(), max(j for j, _ in self.differences)
        powers = [(d**length, 0)]
        for _ in range(length):
            u, v = powers[-1]
            powers.append(((u * a - v * b) // d, (u * b + v * a) // d))
        table = {}
        for (j, m), row in self.differences.items():
            components = zip(*[next(vectors) for _ in row], strict=True)
            table[j, m] = [[c * factor for c in part] for part in components for factor in powers[j]]
        return Scheme(table, self.order, self.logarithms, False, numbers if numbers.degree > 1 else None)


class RegularPlace:
    """What the conjugates of a regular singular point share."""

    def __init__(self, structure: LocalStructure) -> None:
        self.place, self.branches = structure.place, structure.branches
        self.multiplicity, _ = remove_factor(structure.L.polynomials[-1], self.place.polynomial)
        rows = self.place.expansion(structure.L)
        unit = ~rows[-1][0]
        self.rows = [p * unit for p in rows]
        (branch,) = self.branches
        self.ladders = {
            id(ladder): _ExactLadder(self.rows, ladder, ladder_field(self.place, branch, ladder)(ladder.lowest))
            for ladder in branch.ladders
        }
        #: The operator is the indicial one, times the leading row, plus ``t`` times these.
        self.rests = [(p - p[0] * self.rows[-1]).shift(-1) for p in self.rows[:-1]]


@dataclass
class Reach:
    """The bounds for a step of ``h`` from a singular point."""

    h: Gaussian
    bound: Majorant
    weight: float
    growth: float


class RegularPoint:
    """A regular singular point with its local basis."""

    def __init__(self, shared: RegularPlace, embedding: Embedding, vertex: Vertex) -> None:
        self.shared, self.embedding, self.vertex = shared, embedding, vertex
        compare = compare_slots if isinstance(embedding, PiEmbedding) else None
        self.slots: list[Slot] = slots(shared.place, shared.branches, embedding, compare)
        self.order = len(self.slots)

    @cached_property
    def _enclosed(self) -> tuple[list[float], list[list[Constant]]]:
        """The sizes of the indicial coefficients, and the rests and the leading row to full relative accuracy."""
        bits, exact = BOUND_BITS, [*self.shared.rests, self.shared.rows[-1]]
        while True:
            embed = numbers_of(self.embedding).embed(bits)
            rows = [[embed(c) for c in p] or [embed(0)] for p in exact]
            if all(z.is_zero() or z.accuracy() >= 70 for row in rows for z in row):
                return [float(UPWARDS(abs(embed(p[0])).upper())) for p in self.shared.rows[:-1]], rows
            bits *= 2

    def reach(self, h: Gaussian) -> Reach | None:
        """Return the bounds for a step, or ``None`` if it is too long to prove any."""
        indicial, (*rests, leading) = self._enclosed
        if best_weight(indicial) + sum(indicial[-1:]) > _LARGEST_EXPONENT:
            raise NotImplementedError(f"the exponents at {self.vertex} are too large; the limit is about a million")
        step = h.ball(balls(BOUND_BITS))
        powers = [step**j for j in range(max(map(len, [leading, *rests])) + 1)]
        scaled = [[complex((c * power).mid()) for c, power in zip(row, powers[1:], strict=False)] for row in rests]
        bound = majorant([complex((c * power).mid()) for c, power in zip(leading, powers, strict=False)], scaled)
        if bound is None:
            return None
        weight = best_weight([a + b for a, b in zip(indicial, bound.integrals, strict=True)])
        return Reach(h, bound, weight, bound.growth(weight))

    def _groups(self) -> list[list[int]]:
        """Return the indices of the slots that belong to each ladder and each of its conjugates."""

        def key(i: int) -> tuple[int, int]:
            return id(self.slots[i].ladder), id(self.slots[i].embedding)

        return [list(group) for _, group in groupby(sorted(range(self.order), key=key), key)]

    def outwards(self, reach: Reach, logarithm: Constant, bits: int) -> Task[Any]:
        """Return the matrix from the local basis to the Taylor coefficients at ``h``, given its ``logarithm``."""
        columns: dict[int, list[Constant]] = {}
        for group in self._groups():
            found = yield from self._sum_ladder([self.slots[i] for i in group], reach, logarithm, bits)
            columns.update(zip(group, found, strict=True))
        return matrices(balls(bits), self.order)([columns[j][i] for i in range(self.order) for j in range(self.order)])

    def _sum_ladder(self, group: list[Slot], reach: Reach, logarithm: Constant, bits: int) -> Task[list[Any]]:
        exact, order = self.shared.ladders[id(group[0].ladder)], self.order
        numbers, field = numbers_of(group[0].embedding), balls(bits)
        exponent = numbers.embed(bits)(exact.lowest)
        size = float(UPWARDS(abs(exponent).upper())) + 1
        # Past this index the equation damps errors on the way out from the singular point.
        start = max(exact.reach, int(size + max(reach.weight, weighted(self._enclosed[0], reach.weight))) + 3)
        amplification = UPWARDS((reach.weight + size + order + 1) / reach.weight) ** (order - 1)
        scheme = exact.scheme(numbers, reach.h)
        places = bits + int(amplification.log2()) + order
        places = working_bits(scheme.ready(BOUND_BITS), reach.bound, places, reach.growth)
        heads = exact.heads(group, numbers, reach.h, start, places)
        results: dict[int, list[list[Constant]]] = {}
        for logarithms, indices in exact.workload(group).items():
            table = {key: parts for key, parts in scheme.table.items() if key[1] < logarithms}
            own = [[term[:logarithms] for term in heads[i]] for i in indices]
            fewer = replace(scheme, table=table, logarithms=logarithms)
            sums, error = yield from summed(fewer, own, 3, reach.bound, places, reach.growth, 1)
            radius = error * amplification + UPWARDS(ZZ(sums.radius + 3 * start**order))
            for i, values in zip(indices, sums.values[0], strict=True):
                results[i] = [[as_ball(value, radius, field) for value in row] for row in values]
        # With t = h (1 + e), a solution is t^exponent times a polynomial in log(t), modulo e^order.
        ring, h = polynomials(field), reach.h.ball(field)
        log_t = ring([logarithm, *(field(QQ((-1) ** (i + 1)) / i) for i in range(1, order))])
        factors = [(exponent * log_t)._exp_series(order)]
        for k in range(1, exact.logarithms):
            factors.append(factors[-1].multiplication_trunc(log_t, order) / k)
        columns = []
        for i, slot in enumerate(group):
            # A solution that was not summed is the one before it, with each power of the logarithm lowered.
            results.setdefault(i, results.get(i - 1, [])[1:])
            total = ring.sum(
                f.multiplication_trunc(ring(row), order) for f, row in zip(factors, results[i], strict=False)
            )
            columns.append([total[k] * h ** (slot.step - k) >> places for k in range(order)])
        return columns

    def check(self, M: Any, coefficients: list[Polynomial], reach: Reach, logarithm: Constant) -> bool:
        """Check the matrix of :meth:`outwards` against series in doubles; return whether that could be done."""
        field = coefficients[0].base_ring()
        exponents, h, leading = self.exponents(field.precision()), reach.h.ball(field), self.shared.multiplicity
        growth = reach.growth + reach.weight + max(float(abs(e).upper()) for e in exponents)
        step = Step(coefficients, self.vertex.ball(field.precision()), h, growth, leading)
        for group in self._groups():
            slots = [self.slots[i] for i in group]
            lowest, powers = exponents[group[0]] - slots[0].step, self.shared.ladders[id(slots[0].ladder)].logarithms
            starts = [(slot.step, slot.logarithm) for slot in slots]
            expected = step.solve(complex(lowest), starts, [complex(logarithm)], powers)
            if expected is None:
                return False
            scales = [(-lowest * logarithm).exp() / h**slot.step for slot in slots]
            confirm_jets(step.jets(M.matrix_from_columns(group), scales), *expected)
        return True

    def exponents(self, bits: int) -> list[Constant]:
        """Return enclosures of the exponents of the slots."""
        return [numbers_of(slot.embedding).embed(bits)(slot.exponent) for slot in self.slots]

    def monodromy(self, bits: int) -> Any:
        """Return the matrix of one anticlockwise turn in the local basis, from the exact series."""
        field = balls(bits)
        turn, matrix = 2 * field.pi() * field.gen(0), matrices(field, self.order)()
        for group in self._groups():
            first = self.slots[group[0]]
            exact, embed = self.shared.ladders[id(first.ladder)], numbers_of(first.embedding).embed(bits)
            factor = (2 * embed(exact.lowest)).exppii()
            for j in group:
                series = exact.series(self.slots[j].step, self.slots[j].logarithm, exact.reach)
                for i in group:
                    row = series[self.slots[i].step][self.slots[i].logarithm :]
                    matrix[i, j] = factor * sum(embed(c) * turn**m / factorial(m) for m, c in enumerate(row))
        return matrix

    def is_real(self, to_the_right: bool) -> bool:
        """Return whether the local basis of a real equation at a real point is real on this side."""
        if to_the_right:
            return all(slot.embedding.is_real() for slot in self.slots)
        ladders = self.shared.ladders.values()
        return all(ladder.logarithms == 1 and as_integer(ladder.lowest) is not None for ladder in ladders)
