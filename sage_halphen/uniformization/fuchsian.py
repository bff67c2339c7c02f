"""
The uniformizing parameter of the punctured torus, for ``|m| <= 1 <= |1 - m|``, with its proof.

The monodromy is real just when ``x`` and ``t`` of :class:`Periods` are. Unlike two of the traces,
these two are independent conditions for real ``m`` too.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sage.all import QQ

from ..analytic.identities import overlap
from ..analytic.vertices import balls
from ..support.checks import confirm
from ..support.errors import UndecidedError
from ..support.types import Constant
from .duals import Dual, partial_composites, value_of
from .newton import Linearisation, Newton, System
from .periods import HalfPeriod, Periods, first_guess
from .traces import certified_cover, confirm_fricke

#: The value of ``n (n + 1)`` for the punctured torus.
TORUS = QQ((-1, 4))
_MOST_STEPS = 40


class Torus(NamedTuple):
    """Enclosures of a reduced ``m``, its uniformizing parameter, and the real ``x, y, t`` of :class:`Periods`."""

    m: Constant
    h: Constant
    x: Constant
    y: Constant
    t: Constant


def torus_periods(m: Any, h: Any) -> Periods:
    """Return the monodromy for ``n = -1/2``."""
    return Periods(value_of(m).parent()(TORUS), m, h, certified_cover)


def _stays_inside(half: HalfPeriod, weight: Constant) -> bool:
    """Return whether ``|even|^2 - weight |odd|^2`` is proved to be positive on all discs of a half period."""
    to_local = partial_composites([step.map(value_of) for step in half.steps])[::2]
    for disc, (a, b, c, d) in zip(half.discs, to_local, strict=True):
        # Up to a common factor, the even solution has the local coordinates (a, c) and the odd one (b, d).
        centre, mixed = abs(a) ** 2 - weight * abs(b) ** 2, a.conjugate() * c - b.conjugate() * d * weight
        if not disc.spread() * (abs(mixed) + weight.sqrt() * abs(a * d - b * c)) < centre:
            return False
    return True


def is_uniformizing(periods: Periods) -> bool:
    """Return whether parameters in these balls, if their ``x`` and ``t`` are real, are proved to uniformize."""
    a, b, c, d = periods.short.matrix.map(value_of)
    weight = abs(a * c / (b * d))
    return (
        value_of(periods.x).real() > 2
        and _stays_inside(periods.short, weight)
        and _stays_inside(periods.long, weight * abs(value_of(periods.scale)) ** 2)
    )


def _require_uniformizing(periods: Periods, bits: int) -> None:
    if not is_uniformizing(periods):
        if bits < 1000:
            raise ZeroDivisionError
        raise UndecidedError("a parameter with real monodromy was found, but not proved to be the uniformizing one")


class _RealMonodromy(System):
    """The imaginary parts of ``x`` and ``t``, as functions of the parts of ``h``."""

    def __init__(self, modulus: Any) -> None:
        self.modulus = modulus

    def periods(self, point: Sequence[Constant], bits: int, is_varied: bool) -> Periods:
        field = balls(bits)
        h = field(point[0].real(), point[1].real())
        return torus_periods(field(self.modulus(bits)), Dual(h, field(1)) if is_varied else h)

    def values(self, point: Sequence[Constant], bits: int) -> list[Constant]:
        self.at_centre = self.periods(point, bits, False)
        return [self.at_centre.x.imag(), self.at_centre.t.imag()]

    def linearise(self, point: Sequence[Constant], bits: int) -> Linearisation:
        periods = self.periods(point, bits, True)
        pair = periods.x, periods.t
        return Linearisation([f.value.imag() for f in pair], [[f.slope.imag(), f.slope.real()] for f in pair], periods)


class FromModulus:
    """Finds the torus of the reduced ``m`` whose ball is ``modulus(bits)``."""

    def __init__(self, modulus: Any) -> None:
        self.system, m = _RealMonodromy(modulus), balls(64)(modulus(64))
        h = first_guess(m, abs(m).log())
        self.newton = Newton(self.system, [m.parent()(h.real()), m.parent()(h.imag())], _MOST_STEPS)

    def torus(self, bits: int) -> Torus:
        """Return the enclosures."""
        field, root = balls(bits), self.newton.root(bits)
        on_box, at_centre = root.on_box.details, self.system.at_centre
        _require_uniformizing(on_box, bits)
        h, centre = (field(re.real(), im.real()) for re, im in (root.enclosure, root.centre))
        x, y, t = (
            (getattr(at_centre, name) + field(getattr(on_box, name).slope) * (h - centre)).real() for name in "xyt"
        )
        confirm_fricke(x, y, t, field(-1) / 2)
        return Torus(field(self.system.modulus(bits)), h, x, y, t)


class _GivenTraces(System):
    """``x`` and ``t`` less their targets, as functions of ``log(-m)`` and ``h``."""

    def __init__(self, targets: Any) -> None:
        self.targets = targets

    def _misfit(self, periods: Periods, bits: int) -> list[Constant]:
        x, _, t = self.targets(bits)
        return [value_of(periods.x) - x, value_of(periods.t) - t]

    def values(self, point: Sequence[Constant], bits: int) -> list[Constant]:
        logarithm, h = map(balls(bits), point)
        return self._misfit(torus_periods(-logarithm.exp(), h), bits)

    def linearise(self, point: Sequence[Constant], bits: int) -> Linearisation:
        m, h = -balls(bits)(point[0]).exp(), balls(bits)(point[1])
        by_m, by_h = torus_periods(Dual(m, m), h), torus_periods(m, Dual(h, h.parent()(1)))
        jacobian = [[by_m.x.slope, by_h.x.slope], [by_m.t.slope, by_h.t.slope]]
        return Linearisation(self._misfit(by_h, bits), jacobian, by_h)


class FromTraces:
    """Finds the torus whose real ``x, y, t`` are ``targets(bits)``, where ``x`` is the least of all its traces."""

    def __init__(self, targets: Any, bits: int) -> None:
        self.targets, field = targets, balls(bits)
        x, _, t = targets(bits)
        length, twist = 2 * (x / 2).arccosh(), -2 * (t / x).arcsinh()
        # The collar of the shortest geodesic fills the torus but for a width that tends to 4 log(2)/pi.
        ratio = field(1 + twist / length, field.pi().real() / length - QQ((883, 1000)) + length**2 / 31)
        m = ratio.squash().modular_lambda()
        start = [(-m).log(), first_guess(m, abs(m).log())]
        self.newton = Newton(_GivenTraces(targets), start, _MOST_STEPS)

    def torus(self, bits: int) -> Torus:
        """Return the enclosures."""
        root = self.newton.root(bits)
        _require_uniformizing(root.on_box.details, bits)
        holds = overlap([value_of(root.on_box.details.y)], [self.targets(bits)[1]])
        confirm(holds, "the trace that Newton's method did not use is the given one")
        return Torus(-root.enclosure[0].exp(), root.enclosure[1], *self.targets(bits))
