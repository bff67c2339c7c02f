"""Functions with a rational logarithmic derivative, as products that multiply exactly."""

from dataclasses import dataclass, field

from sage.all import SR, exp
from sage.symbolic.operators import add_vararg

from ...support.fields import as_integer, as_rational, factor
from ...support.polynomials import logarithmic_derivative, remove_factor
from ...support.types import Constant, Expression, Polynomial, RationalFunction
from ..hyperexponential import constant_residue
from .writer import Writer, split_integral


@dataclass(frozen=True)
class Exponential:
    """
    The function ``other * exp(argument) * prod(q^e)``, whose logarithmic derivative is ``u``.

    ``other`` collects the poles at which the residue of ``u`` differs between conjugates.
    """

    u: RationalFunction
    argument: RationalFunction
    powers: dict[Polynomial, Constant] = field(default_factory=dict)
    other: Expression = field(default_factory=SR.one)

    def __mul__(self, other: "Exponential") -> "Exponential":
        powers = {q: self.powers.get(q, 0) + other.powers.get(q, 0) for q in {**self.powers, **other.powers}}
        return Exponential(self.u + other.u, self.argument + other.argument, powers, self.other * other.other)

    def regrouped(self, f: RationalFunction, writer: Writer) -> tuple[RationalFunction, "Exponential"]:
        """
        Return ``(g, H)`` with ``f * self = g H``, such that ``H'/H`` has no integer residue.

        At its other simple poles ``g`` has a simple pole too, so Hermite reduction has nothing to do there.
        """
        moved, powers = self.u.parent().one(), dict(self.powers)
        for q, multiplicity in factor(self.u.denominator()):
            residue = constant_residue(self.u, q) if multiplicity == 1 else None
            if residue is not None:
                n = as_integer(residue)
                if n is None:
                    n = remove_factor(f.denominator(), q)[0] - remove_factor(f.numerator(), q)[0] - 1
                q = writer.oriented(q)
                moved, powers[q] = moved * moved.parent()(q) ** n, powers.get(q, 0) - n
        return f * moved, Exponential(self.u - logarithmic_derivative(moved), self.argument, powers, self.other)

    def written(self, writer: Writer, f: RationalFunction | None = None) -> Expression:
        """Return the function, times the rational function ``f``."""
        f = self.u.parent()(1 if f is None else f)
        if not f:
            return SR.zero()
        top, bottom, product = f.numerator(), f.denominator(), self.other
        for q, exponent in self.powers.items():
            (up, top), (down, bottom) = remove_factor(top, q), remove_factor(bottom, q)
            product *= writer.polynomial(q) ** writer.constant(q.base_ring()(exponent + up - down))
        return writer.rational(top / bottom) * product * exp(writer.exact_part(self.argument))


def exponential(u: RationalFunction, writer: Writer) -> Exponential:
    """Return a function whose logarithmic derivative is ``u``."""
    argument, simple = split_integral(u)
    powers: dict[Polynomial, Constant] = {}
    terms = []
    for q, residue in simple:
        if not residue.is_constant() or as_integer(residue[0]) is None and writer.has_cut(q):
            terms += writer.logarithms(q, residue)
            continue
        # Factors that only the extended constants have split are joined again.
        twin = next((p for p, e in powers.items() if e == residue[0] and not _is_rational(p)), None)
        if twin is not None and not _is_rational(q) and not writer.has_cut(q * twin):
            del powers[twin]
            q *= twin.monic()
        powers[writer.oriented(q)] = residue[0]
    total = SR.sum(terms)
    summands = total.operands() if total.operator() is add_vararg else [total]
    return Exponential(u, argument, powers, SR.prod(exp(term) for term in summands))


def _is_rational(q: Polynomial) -> bool:
    return all(as_rational(c) is not None for c in q)
