"""A punctured torus as a user gives it, by ``m`` or by traces, and its invariants to any precision."""

from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

from sage.all import QQ

from ..analytic.identities import overlap
from ..analytic.vertices import Vertex, balls
from ..support.checks import confirm
from ..support.errors import excerpt
from ..support.types import Constant
from .duals import Dual
from .fuchsian import TORUS, FromModulus, FromTraces, torus_periods
from .inputs import Modulus, enclose, midpoint, read_number, read_real
from .periods import Symmetry, metric, symplectic_jacobian
from .traces import third_trace

#: How far from 1 the quotient of the two sides of Markov's equation may be.
_MARKOV_TOLERANCE = QQ((1, 10**9))


class Invariants(NamedTuple):
    """Balls for ``m`` and its uniformizing ``h``, and real balls for the three traces."""

    m: Constant
    h: Constant
    traces: tuple[Constant, ...]

    @property
    def q(self) -> Constant:
        """The accessory parameter of the sphere with four punctures."""
        return (1 + self.m - 4 * self.h) / (4 * self.m)

    @property
    def sphere_traces(self) -> tuple[Constant, ...]:
        """The traces of that sphere."""
        return tuple(2 - t * t for t in self.traces)

    def metric(self, bits: int) -> Constant:
        """Return the Weil–Petersson density, from the variational equation on the balls."""
        field, symmetry = balls(bits), Symmetry.reducing(self.m.mid())
        m, h = field(symmetry.modulus(self.m)), field(symmetry.parameter(TORUS, self.m, self.h))
        by_m, by_h = torus_periods(Dual(m, field(1)), h), torus_periods(m, Dual(h, field(1)))
        jacobian = by_m.x.slope * by_h.t.slope - by_m.t.slope * by_h.x.slope
        closed = symplectic_jacobian(m, by_h.x.value, by_h.y.value, field.pi())
        confirm(overlap([abs(jacobian)], [abs(closed)]), "the monodromy map keeps the symplectic form")
        determinant = (by_h.x.slope.conjugate() * by_h.t.slope).imag()
        return metric(m, jacobian, determinant, field.pi().real()) * symmetry.stretch(self.m)


class ByModulus:
    """The torus of a given ``m``. For a ball it is that of the centre, widened by bounds that the manual proves."""

    def __init__(self, m: Any) -> None:
        self.modulus = Modulus(read_number(m, "m"))
        self.inputs, self.centre = [self.modulus.number], Modulus(midpoint(self.modulus.number))
        self.symmetry = Symmetry.reducing(self.centre.ball(64).mid())
        self.solver = FromModulus(lambda bits: self.symmetry.modulus(self.centre.ball(bits)))
        # Near a cusp the traces vary with h like a power of log |m|.
        self._extra = 3 * int(abs(abs(self.solver.system.modulus(64)).log().mid()) / 4).bit_length()

    def invariants(self, bits: int) -> Invariants:
        """Return the enclosures."""
        _, reduced, x, y, t = self.solver.torus(bits + self._extra)
        m, symmetry = self.centre.ball(bits + self._extra), self.symmetry
        h = reduced.parent()(symmetry.original_parameter(TORUS, m, reduced))
        found = Invariants(m, h, symmetry.traces(x, y, third_trace(x, y, t, symmetry.sign * self.centre.side())))
        found = self._widened(found, self.modulus.ball(bits)) if self.modulus.number.is_ball else found
        return found._replace(m=found.m.real(), h=found.h.real()) if self.modulus.number.is_real else found

    def _widened(self, found: Invariants, m: Constant) -> Invariants:
        room, radius = abs(found.m).min(abs(found.m - 1)), (m - found.m).above_abs()
        if not radius < room:
            raise ValueError(f"the ball m = {excerpt(m)} comes too near to 0 or 1 for its radius")
        share, size = radius / room, (abs(found.m) + room).max(1)
        h = found.h.add_error((size * share * QQ((244, 100))).upper())
        stretch = (1 + share) / (1 - share)
        traces = [2 * ((t / 2).arccosh() * stretch.union(1 / stretch)).cosh() for t in found.traces]
        if self.modulus.side() == 0:  # one of the loops changes as m crosses the real axis
            i = 2 if found.m.real() < 0 else 1 if found.m.real() < 1 else 0
            traces[i] = traces[i].union(traces[i - 1] * traces[i - 2] - traces[i])
        return Invariants(m, h, tuple(traces))


class ByTraces:
    """The torus of a given Markov triple, with ``m`` on or above the real axis."""

    def __init__(self, traces: Any) -> None:
        if not isinstance(traces, list | tuple) or len(traces) != 3:
            raise TypeError(f"traces must be a list of three numbers, not {excerpt(repr(traces))}")
        self.inputs = [_read_trace(t) for t in traces]
        order = enclose(self._reduced, lambda triple: [[t - 2] for t in triple], 30, self.inputs)
        far, near, corner = (2 - i for i in sorted(range(3), key=lambda i: order[i].mid()))
        self.symmetry = Symmetry(corner, near, far)

    def _reduced(self, bits: int) -> list[Constant]:
        """Return the least triple of the same torus, by Vieta's moves."""
        triple = [t.ball(bits).real() for t in self.inputs]
        if any(t <= 2 for t in triple):
            raise ValueError(f"the traces of a punctured torus exceed 2, unlike {self.inputs}; change pairs of signs")
        quotient = sum(t * t for t in triple) / prod(triple)
        if abs(quotient - 1) > _MARKOV_TOLERANCE:
            raise ValueError(f"the traces {self.inputs} do not satisfy x^2 + y^2 + z^2 = x y z")
        triple = [t * quotient for t in triple]
        while True:
            if not all(t > 2 for t in triple):
                raise ZeroDivisionError
            i = max(range(3), key=lambda i: triple[i].mid())
            u, v, z = triple[i - 1], triple[i - 2], triple[i]
            if not z > u * v / 2:
                return triple
            triple[i] = (u * u + v * v) / z

    def _targets(self, bits: int) -> tuple[Constant, ...]:
        triple = self._reduced(2 * bits)
        z, y, x = (triple[2 - i] for i in self.symmetry)
        real = balls(bits).base_ring()
        return real(x), real(y), real(abs(x * y / 2 - z) * self.symmetry.sign)

    @cached_property
    def _solver(self) -> FromTraces:
        return FromTraces(self._targets, 128)

    def invariants(self, bits: int) -> Invariants:
        """Return the enclosures."""
        m, h, x, y, t = self._solver.torus(bits)
        back, m = self.symmetry.inverse(), balls(bits + max(0, -int(abs(m).mid().log2())))(m)
        traces = self.symmetry.traces(x, y, third_trace(x, y, t, self.symmetry.sign))
        return Invariants(back.modulus(m), back.parameter(TORUS, m, h), traces)


def _read_trace(value: Any) -> Vertex:
    """Return a real trace; a complex ball that meets the real axis stands for its real points."""
    number = read_number(value, "a trace")
    meets_axis = number.is_ball and number.value.imag().contains_zero()
    return read_real(number.value.real() if meets_axis else number.value, "a trace")


def promised(found: Invariants) -> list[Sequence[Constant]]:
    """Return the groups of balls to which ``digits`` applies."""
    return [[found.m], [found.h], [found.q], *([t] for t in (*found.traces, *found.sphere_traces))]
