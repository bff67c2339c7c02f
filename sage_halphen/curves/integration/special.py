"""The values of the parameters at which an integral changes its nature: Davenport's cases 1, 2 and 5."""

from collections.abc import Iterable

from sage.all import SR, gcd

from ...support.checks import exact_quotient
from ...support.embeddings import Embedding
from ...support.fields import ParameterExtension, adjoin_root, from_terms, polynomials, terms_of
from ...support.types import Constant, Expression, Polynomial
from ..curve import Curve
from ..functions import Form
from ..normalisation import normalise
from .decision import Decision

# The genus is computed at the roots of polynomials up to this degree; the others are listed unexamined.
_EXAMINED_DEGREE = 8


def _norm(c: Constant) -> Constant:
    return _norm(c.norm()) if isinstance(c.parent(), ParameterExtension) else c


def _factors(values: Iterable[Polynomial]) -> list[Polynomial]:
    factors = (p.parent()(q) for p in values if p and not p.is_constant() for q, _ in p.factor())
    return list({q if q.base_ring().is_field() else q * q.lc().sign(): None for q in factors if not q.is_constant()})


def _degenerations(p: Polynomial) -> list[Polynomial]:
    """Return where the roots of a monic squarefree polynomial meet or go to infinity."""
    meeting = [_norm(p.discriminant()).numerator()] if p.degree() > 1 else []
    return meeting + [_norm(c).denominator() for c in p]


def _keeps_genus(curve: Curve, q: Polynomial) -> bool:
    """Return whether the genus is known to stay the same at the roots of ``q``."""
    if isinstance(curve.field, ParameterExtension) or q.parent().ngens() > 1 or q.degree() > _EXAMINED_DEGREE:
        return False

    def univariate(p: Polynomial) -> Polynomial:
        return from_terms(polynomials(q.base_ring().fraction_field()), terms_of(p))

    root = adjoin_root(univariate(q))
    ring = polynomials(root.parent())
    try:
        special = curve.mapped(
            lambda p: ring([univariate(c.numerator())(root) / univariate(c.denominator())(root) for c in p])
        )
        smooth = normalise(special)[0]
    except ZeroDivisionError:
        return False
    return smooth.is_irreducible and smooth.genus == curve.genus


def _vanishing(values: list[Constant]) -> list[Polynomial]:
    """Return the greatest common divisor of the numerators."""
    return [gcd([_norm(c).numerator() for c in values if c])] if any(values) else []


def _obstructing_part(decision: Decision, remainder: Form) -> list[Constant]:
    """Return the coordinates that must vanish: all of them, or beside residues those of the multiple poles."""
    cohomology = decision.cohomology
    if not decision.has_multiple_pole or cohomology.is_second_kind(remainder):
        return [c for p in remainder.vector for c in p]
    return cohomology.multiple_poles(remainder)[1]


def special_values(decision: Decision, remainder: Form | None, embedding: Embedding) -> dict[str, list[Expression]]:
    """Return equations for where the genus drops, poles meet, or the ``remainder`` loses its obstruction."""
    curve, form = decision.form.curve, decision.form
    e, bottom = curve.branch_points, form.denominator
    genus = _degenerations(e) + [_norm(curve.discriminant.leading_coefficient()).numerator()]
    genus += [_norm(c).denominator() for rows in curve.table for entry in rows for p in entry for c in p]
    poles = exact_quotient(bottom, bottom.gcd(bottom.derivative()))
    meeting = _degenerations(poles)
    free = exact_quotient(poles, poles.gcd(e))
    if free.degree() > 0:
        meeting += [_norm(free.resultant(e)).numerator()] if e.degree() > 0 else []
    if poles.degree() > 0:
        norm = curve.cofactor(form.function().vector)[1]
        while (common := norm.gcd(poles)).degree() > 0:
            norm = exact_quotient(norm, common)
        meeting += [_norm(poles.resultant(norm)).numerator()]
    exact = [] if remainder is None else _vanishing(_obstructing_part(decision, remainder))
    found = {
        "genus drops": [q for q in _factors(genus) if not _keeps_genus(curve, q)],
        "poles meet": _factors(meeting),
        "remainder vanishes": _factors(exact),
    }
    return {reason: sorted((_equation(q, embedding) for q in values), key=str) for reason, values in found.items()}


def _equation(q: Polynomial, embedding: Embedding) -> Expression:
    field = q.parent().fraction_field()
    (variable, *others), degree = q.variables(), q.degree()
    if others or degree > 1:
        return embedding.symbolic(field(q)).expand() == 0
    return embedding.symbolic(field(variable)) == SR(embedding.symbolic(field(variable) - field(q) / q.lc()))
