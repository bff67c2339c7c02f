"""All that is computed exactly about one operator, by the general methods or by those for Lamé's operator."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from sage.all import QQ, ZZ

from ..support.checks import confirm
from ..support.constants import embedded_number_field
from ..support.errors import UndecidedError, excerpt, integer_argument
from ..support.fields import coordinates
from ..support.types import Constant, OrePolynomial, Polynomial, RationalFunction
from .conditions import obstruction
from .cover import cover_coefficients
from .floquet import Floquet, covering_degree
from .functions import EllipticFunction, chord, opposite
from .lame import Lame
from .minors import kernel_vector
from .partner import Partner
from .poles import Pole, poles
from .quotients import CurveFunction, cleared, fraction, transfer
from .reading import as_operator, mapped, read_elliptic_operator
from .samples import confirm_at_a_sample
from .verification import commutes, has_multipliers, is_curve, is_lame_curve
from .weights import GivenInvariants, generic_invariants

MAX_ORDER = 100
CURVE_VARIABLES = ("lam", "mu")
_ON_THE_CURVE = "the eigenvalues of the commuting operator lie on the curve"


class NumericalPole(NamedTuple):
    """A pole, with coordinates in ``QQbar``, and the order that eigenfunctions have there."""

    point: tuple[Constant, Constant] | None
    order: int


def _shifted(L: OrePolynomial, u: EllipticFunction) -> OrePolynomial:
    """Return the image of ``L`` under ``D -> D + u``."""
    if not u:
        return L
    total, power = L.parent().zero(), L.parent().one()
    for c in L.list():
        total, power = total + c * power, (L.parent().gen() + u) * power
    return total


class Spectrum:
    """The general methods. They work on the monic operator without a term in ``D^(r-1)``, and convert back."""

    def __init__(self, L: OrePolynomial, max_order: int | None) -> None:
        self.L, self.field, self.r, self.max_order = L, L.base_ring(), int(L.degree()), max_order
        self.lead = L.leading_coefficient()
        if self.r < 2:
            raise ValueError(f"the operator must have order at least 2, and {excerpt(L)} has order {self.r}")
        if not self.lead.is_constant():
            raise NotImplementedError(f"the leading coefficient must be a constant, not {excerpt(self.lead)}")

    @cached_property
    def monic(self) -> OrePolynomial:
        return ~self.lead * self.L

    @cached_property
    def shift(self) -> EllipticFunction:
        """The logarithmic derivative of the factor that takes eigenfunctions of ``normal`` to those of ``L``."""
        return -self.monic[self.r - 1] / self.r

    @cached_property
    def _centred(self) -> tuple[OrePolynomial, EllipticFunction]:
        # Without its constant term the operator is usually homogeneous in the weights, so its series are sparse.
        L = _shifted(self.monic, self.shift)
        offset = L[0].constant_term()
        return L - offset, self.field(self.field.lam) / self.lead - offset

    @property
    def normal(self) -> OrePolynomial:
        return self._centred[0]

    @property
    def normal_eigenvalue(self) -> EllipticFunction:
        """The eigenvalue of ``normal``, in terms of that of ``L``."""
        return self._centred[1]

    def require_pole(self) -> None:
        """Raise ``ValueError`` if there is no covering of the torus."""
        if all(c.is_constant() for c in self.normal.list()):
            raise ValueError(
                "the normal form of the operator has constant coefficients, so its solutions are exponentials and "
                "alpha does not vary; the ansatz needs a pole"
            )

    @cached_property
    def poles(self) -> list[Pole]:
        return poles(self.monic)

    @cached_property
    def degree(self) -> int:
        """The degree of the covering, if the solutions are meromorphic. The spread of the exponents gives it too."""

        def spread(exponents: Sequence[int]) -> int:
            return self.r * sum(e**2 for e in exponents) - sum(exponents) ** 2

        degree, least = covering_degree(self.normal), spread(range(self.r))
        total = sum((spread(p.exponents) - least) * len(coordinates(p.field.one(), p.base)) for p in self.poles)
        confirm(total == 2 * self.r**2 * degree, "the exponents at the poles give the degree of the covering")
        return degree

    @cached_property
    def numerical_poles(self) -> list[NumericalPole]:
        """Every pole of an operator without parameters."""
        return [
            NumericalPole(pole.point and (e.algebraic(pole.point[0]), e.algebraic(pole.point[1])), pole.order)
            for pole in self.poles
            for e in self.field.constants.embedding.extensions(pole.field)
        ]

    @cached_property
    def partner(self) -> Partner:
        """The commuting operator of ``normal``."""
        if reason := obstruction(self.normal, poles(self.normal) if self.shift else self.poles):
            raise ValueError(f"no operator of order prime to {self.r} commutes with this one: {reason}")
        return Partner(self.normal, self.max_order or MAX_ORDER)

    def rescaled(self, f: CurveFunction) -> CurveFunction:
        """Rewrite a function of the eigenvalue of ``normal`` in that of ``L``."""
        field, lam = self.field, self.normal_eigenvalue
        if lam == field(field.lam):
            return f
        return field.substituted(f.top, field.lam, lam) / field.substituted(f.bottom, field.lam, lam)

    @cached_property
    def commuting_operator(self) -> OrePolynomial:
        M = _shifted(self.partner.operator, -self.shift)
        confirm_at_a_sample(self.field.ring, lambda sample: commutes(sample, self.L, M), "the operators commute")
        return M

    @cached_property
    def right_factor(self) -> list[CurveFunction]:
        """The polynomial coefficients of an operator of order 1 that kills the eigenfunction at ``(lam, mu)``."""
        value, slope, *_ = kernel_vector(self.partner.matrix[:-1], self.field.one())
        return cleared([self.rescaled(c) for c in (-slope - self.shift * value, value)])

    @cached_property
    def curve(self) -> Polynomial:
        curve = self.field.public_polynomial(self.rescaled(self.partner.curve), CURVE_VARIABLES)
        confirm_at_a_sample(self.field.ring, lambda sample: is_curve(sample, self, curve), _ON_THE_CURVE)
        return curve

    @cached_property
    def split(self) -> "Spectrum":
        """The same operator over constants that hold the coordinates of its poles."""
        field = self.field
        if all(pole.field is pole.base for pole in self.poles):
            return self
        if not field.parameters:
            numbers = [c for pole in self.numerical_poles for c in pole.point or ()]
            larger, (generator, *_) = embedded_number_field([field.constants.embedding.value, *numbers])
            move = larger if field.numbers is QQ else field.numbers.hom([generator], check=False)
            ring = field.ring.change_ring(larger)
            return Spectrum(mapped(self.L, lambda p: ring(p.map_coefficients(move, larger))), self.max_order)
        if tuple(map(str, field.invariants)) == ("g2", "g3") and any(p.point and not p.point[1] for p in self.poles):
            in_roots = read_elliptic_operator([c.top / c.bottom for c in self.L.list()], with_roots=True)
            return Spectrum(in_roots, self.max_order).split
        raise NotImplementedError(
            "the coordinates of a pole are not rational functions of the parameters; give the parameters values, "
            "or take those coordinates as the parameters"
        )

    @cached_property
    def floquet(self) -> Floquet:
        """The map to the torus for ``normal``."""
        return Floquet(self.partner)

    @cached_property
    def _gauge(self) -> tuple[list[tuple[EllipticFunction, EllipticFunction]], EllipticFunction]:
        """The points ``p`` and the constant ``c`` for which ``shift`` belongs to ``exp(c x) prod(Phi(x, p))``."""
        steps, rest = [], self.shift
        for pole in self.poles if not rest.is_constant() else ():
            residue = (sum(pole.exponents) - self.r * (self.r - 1) // 2) // self.r
            if pole.point is not None and residue:
                point = self.field.external(pole.point[0]), self.field.external(pole.point[1])
                rest -= residue * chord(self.field.gens(), opposite(point), self.field.g2)[1]
                steps += [point if residue > 0 else opposite(point)] * abs(residue)
        return steps, rest

    @property
    def with_rational_gauge(self) -> "Spectrum":
        """The same operator over constants that hold the coordinates of the poles of ``shift``."""
        return self if self.shift.is_constant() else self.split

    @cached_property
    def _functions(self) -> dict[str, RationalFunction]:
        (alpha, k), (steps, rest) = self.floquet.functions(), self._gauge
        curve = k.parent()
        for X, Y in steps:
            alpha, excess = chord(alpha, (curve(X), curve(Y)), curve(self.field.g2))
            k -= excess
        named = {"wp": alpha[0], "wpp": alpha[1], "k": k + curve(rest)}
        found = {name: self.field.public_fraction(self.rescaled(f), CURVE_VARIABLES) for name, f in named.items()}
        claim = "alpha and k give the multipliers of the eigenfunction"
        confirm_at_a_sample(self.field.ring, lambda sample: has_multipliers(sample, self, found.__getitem__), claim)
        return found

    def function(self, name: str) -> RationalFunction:
        """Return ``wp``, ``wpp`` or ``k`` on the spectral curve."""
        return self.with_rational_gauge._functions[name]

    @cached_property
    def cover(self) -> Polynomial:
        """The equation of ``k`` over the torus."""
        if self.with_rational_gauge is not self:
            return self.with_rational_gauge.cover
        field, (steps, rest), coefficients = self.field, self._gauge, cover_coefficients(self.floquet)
        alpha, k = field.gens(), field(field.k) - rest
        for step in steps:
            alpha, excess = chord(alpha, opposite(step), field.g2)
            k -= excess
        if steps:
            coefficients = [c.at(alpha) for c in coefficients]
        value = field.sum(c * k**i for i, c in enumerate(coefficients))
        value = value if value.bottom.degree(field.wp) == 0 else field(value.top)
        return field.public_polynomial(value, ("k", "wp", "wpp"))


class LameSpectrum(Spectrum):
    """The operator ``D^2 - n(n+1) wp``."""

    def __init__(self, L: OrePolynomial, max_order: int | None, n: int) -> None:
        if max_order is not None and max_order < 2 * n + 1:
            raise UndecidedError(f"the commuting operator has order {2 * n + 1}; raise max_order")
        super().__init__(L, 2 * n + 1)
        field = self.field
        self.ring = field.public_ring(CURVE_VARIABLES)
        if field.numbers is QQ and field.parameters == tuple(map(str, field.invariants)) == ("g2", "g3"):
            self.invariants: GivenInvariants = generic_invariants()
        elif field.parameters:
            self.invariants = GivenInvariants(*(transfer(g.top, field.public_ring(())) for g in field.invariants))
        else:
            self.invariants = GivenInvariants(*(g.top.constant_coefficient() for g in field.invariants))
        self.lame = Lame(n, self.invariants)

    @cached_property
    def curve(self) -> Polynomial:
        curve = self.ring.gen(1) ** 2 - self.invariants.restore(self.lame.curve, self.ring)
        n, invariants = self.lame.n, self.field.invariants
        confirm_at_a_sample(self.ring, lambda sample: is_lame_curve(sample, n, invariants, curve), _ON_THE_CURVE)
        return curve

    def function(self, name: str) -> RationalFunction:
        factor = self.ring.one() if name == "wp" else self.ring.gen(1)
        top, bottom = getattr(self.lame, name)
        top, bottom = self.invariants.lowest_terms(top, bottom, self.ring)
        return fraction(factor * top, bottom)


def lame_index(L: OrePolynomial) -> int | None:
    """Return ``n`` if ``L`` is Lamé's operator for an integer ``n > 0``, with polynomials as invariants."""
    field = L.base_ring()
    if L.degree() != 2 or L[1] or not L[2].is_one() or not all(c.bottom.is_one() for c in (L[0], *field.invariants)):
        return None
    strength = -L[0].top.lc()
    if L[0].top != -strength * field.wp or strength not in ZZ or strength == 0:
        return None
    return int((4 * ZZ(strength) + 1).sqrt()) // 2 if (4 * ZZ(strength) + 1).is_square() else None


def read_spectrum(spec: Any, max_order: Any = None) -> Spectrum:
    """Return the methods that suit an operator."""
    L, bound = as_operator(spec), None if max_order is None else integer_argument(max_order, "max_order", 1)
    n = lame_index(L)
    return Spectrum(L, bound) if n is None else LameSpectrum(L, bound, n)
