"""
The curves on which an integrand with radicals lives.

Radicals can depend on each other, as ``sqrt(x^2)`` does on ``x``, in a way that varies with the region. An integrand
is therefore a sum of pieces, each a function on one curve times a locally constant factor that is written with the
integrand's own radicals. The same sum of the integrals of the pieces is an integral in every region.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

from sage.all import QQ, SR, gcd, lcm

from ...operators.text.limits import MAX_COVER_DEGREE
from ...support.checks import exact_quotient
from ...support.fields import polynomials
from ...support.types import Expression, RationalFunction
from ..curve import Curve
from ..functions import Function
from ..models import Exponents, Model
from ..reading import Radical, Reading, Terms, evaluate
from .writer import Writer

Pair = tuple[Terms, Terms]


@dataclass
class Piece:
    """``factor`` times a function. Pieces with different ``character`` cannot cancel in any region."""

    writer: Writer
    function: Function
    factor: Expression
    character: Hashable = None


def merged_radicals(reading: Reading) -> tuple[list[Radical], Pair]:
    """Return the radicals and the integrand, with all the roots of one radicand as powers of a single one."""
    old = reading.radicals
    leaders = [next(i for i, other in enumerate(old) if other.radicand == radical.radicand) for radical in old]
    indices = {i: int(lcm([r.index for r, j in zip(old, leaders, strict=True) if j == i])) for i in leaders}

    def rewritten(terms: Terms) -> Terms:
        new: Terms = defaultdict(polynomials(reading.field).zero)
        for e, p in terms.items():
            triples = list(zip(e, old, leaders, strict=True))
            new[tuple(sum(k * m // r.index for k, r, j in triples if j == i) for i, m in indices.items())] += p
        return {e: p for e, p in new.items() if p}

    def pair(value: Pair) -> Pair:
        return rewritten(value[0]), rewritten(value[1])

    return [Radical(m, pair(old[i].radicand), old[i].base) for i, m in indices.items()], pair(reading.values[0])


def _with_root(model: Model, radicand: Function, index: int) -> Model:
    zero, one = Function.of_x(model.curve, 0), Function.of_x(model.curve, 1)
    if model.curve.degree * index > MAX_COVER_DEGREE:
        raise ValueError(f"the degree of the radicals is past the size limit of {MAX_COVER_DEGREE}")
    return model.adjoin([-radicand, *[zero] * (index - 1), one] if radicand else [zero, one])


def _monomial_piece(
    line: Writer, coefficient: RationalFunction, y: Expression, exponent: int, index: int, power: RationalFunction
) -> Piece:
    """Return the piece ``coefficient * y^exponent``, where ``y^index`` is ``power``."""
    curve, factor = line.model.curve, SR.one()
    parts = [
        (q.monic(), s * m)
        for p, s in ((power.numerator(), 1), (power.denominator(), -1))
        for q, m in p.squarefree_decomposition()
    ]
    classes: dict[Hashable, RationalFunction] = defaultdict(curve.ring.one)
    for q, m in parts:
        classes[QQ((m * exponent % index, index))] *= q
    common = int(gcd([index, *(m for _, m in parts)]))
    if common > 1:
        index, power = index // common, power.parent().prod(q ** (m // common) for q, m in parts)
        root = (line.polynomial(power.numerator()) / line.polynomial(power.denominator())) ** QQ((1, index))
        y, factor = root, (y / root) ** exponent
    model = _with_root(line.model, Function.of_x(curve, power.numerator(), power.denominator()), index)
    function = (model.generators[0] ** exponent).scaled(coefficient.numerator(), coefficient.denominator())
    character = frozenset((share, q) for share, q in classes.items() if share)
    return Piece(replace(line, model=model, expressions=[y]), function, factor, character)


def monomial_pieces(line: Writer, radicals: Sequence[Radical], value: Pair) -> list[Piece] | None:
    """
    Return the terms of a combination of products of roots of rational functions; ``None`` for other integrands.

    Each term is on a curve of its own, of lower genus than the one of all the radicals. The terms are
    combinations of the conjugates of the integrand, so they have elementary integrals if it has one.
    """
    if len(value[1]) > 1 or any(any(e) for radical in radicals for terms in radical.radicand for e in terms):
        return None
    radicands = [sum(top.values()) / sum(bottom.values()) for top, bottom in (r.radicand for r in radicals)]
    if not all(radicands):
        return None
    ((below, bottom),) = value[1].items()
    terms: dict[Exponents, RationalFunction] = defaultdict(bottom.parent().fraction_field().zero)
    for above, top in value[0].items():
        pairs = [divmod(a - b, r.index) for a, b, r in zip(above, below, radicals, strict=True)]
        whole = bottom.parent().fraction_field().prod(f**k for f, (k, _) in zip(radicands, pairs, strict=True))
        terms[tuple(k for _, k in pairs)] += top * whole / bottom
    pieces = []
    for exponents, coefficient in sorted(terms.items()):
        shares = [QQ((k, r.index)) for k, r in zip(exponents, radicals, strict=True)]
        index = int(lcm([share.denominator() for share in shares]))
        exponent = int(gcd([share * index for share in shares])) or 1
        shares = [share / exponent for share in shares]
        power = coefficient.parent().prod(f ** int(share * index) for f, share in zip(radicands, shares, strict=True))
        y = SR.prod(r.base**share for r, share in zip(radicals, shares, strict=True))
        pieces.append(_monomial_piece(line, coefficient, y, exponent, index, power))
    return pieces


def _components(writer: Writer) -> Iterator[tuple[Writer, Expression]]:
    """Yield the components of a curve, each with the function that is 1 on it and 0 on the others."""
    if writer.model.curve.is_irreducible:
        yield writer, SR.one()
        return
    c, minimal = writer.model.separating_constant()
    written = writer.function(c)
    for model, value in writer.model.components(c, minimal):
        others = exact_quotient(model.curve.ring(minimal.list()), model.curve.ring([-value, 1]))
        for embedding in writer.embedding.extensions(value.parent()):
            indicator = SR.sum(
                embedding.symbolic(a) * written**k for k, a in enumerate(others / others(value))
            ).expand()
            if not indicator.is_trivial_zero():
                yield replace(writer, model=model, embedding=embedding), indicator


def component_pieces(writer: Writer, radicals: Sequence[Radical], value: Pair) -> Iterator[Piece]:
    """Yield the integrand on each component of the curve of all its radicals where it is defined."""
    try:
        f = evaluate(writer.model, radicals[0].radicand if radicals else value)
    except ZeroDivisionError:
        return
    if not radicals:
        yield Piece(writer, f, SR.one())
        return
    model = _with_root(writer.model, f, radicals[0].index)
    for part, indicator in _components(
        replace(writer, model=model, expressions=[*writer.expressions, radicals[0].expression])
    ):
        for piece in component_pieces(part, radicals[1:], value):
            yield replace(piece, factor=piece.factor * indicator)


def line_writer(reading: Reading) -> Writer:
    """Return the writer for functions of ``x`` alone."""
    return Writer(Model.line(Curve.line(reading.field)), reading.embedding, SR.symbol(reading.x), [])
