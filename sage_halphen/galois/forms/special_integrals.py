"""Closed forms for the reduced integrals ``int r H dx``, where ``H`` has a rational logarithmic derivative."""

from collections.abc import Iterator

from sage.all import QQ, SR, Ei, erf, erfi, exp_integral_e1, hypergeometric, pi, sqrt

from ...operators.core import compose
from ...support.fields import as_integer, as_rational, factor
from ...support.polynomials import as_constant, derivative, logarithmic_derivative
from ...support.types import Constant, Expression, RationalFunction
from ..hyperexponential import partial_fractions, polynomial_part, residues
from .exponentials import Exponential
from .independence import enclosure
from .square_roots import root_integral
from .writer import Writer


def closed_integral(r: RationalFunction, H: Exponential, writer: Writer, max_degree: int) -> Expression | None:
    """Return a primitive of ``r H`` without an integral sign, if one of the known kinds applies."""
    if not H.u:
        return H.written(writer) * writer.rational_integral(r)
    # An integral serves better than a formula that is not known to be analytic anywhere round the point.
    region = writer.region
    return next((f for f in _primitives(r, H, writer, max_degree) if region is None or any(region.reach([f]))), None)


def _primitives(r: RationalFunction, H: Exponential, writer: Writer, max_degree: int) -> Iterator[Expression]:
    found = _algebraic(r, H, writer, max_degree)
    if found is not None:
        yield found
    for centre in _centres(H.u):
        terms = [_one_term(piece, H, centre, writer) for piece in _pieces(r, centre)]
        if all(term is not None for term in terms):
            yield SR.sum(terms)


def _algebraic(r: RationalFunction, H: Exponential, writer: Writer, max_degree: int) -> Expression | None:
    """Return an elementary primitive if ``H`` is a square root, or a power of a Möbius map."""
    simple = residues(H.u)
    exponents: list[Constant] = [as_rational(c[0]) if c.is_constant() else None for _, c in simple]
    if None in exponents or H.u != sum(c * q.derivative() / q for q, c in simple):
        return None
    ring = r.numerator().parent()
    if all(e.denominator() == 2 for e in exponents):
        D = writer.oriented(ring.prod(q for q, _ in simple))
        f = r.parent().prod(r.parent()(q) ** int(e + QQ((1, 2))) for (q, _), e in zip(simple, exponents, strict=True))
        total, rest = root_integral(r * f, D, writer, max_degree)
        # The last factor is a constant: H is a multiple of f / sqrt(D).
        return None if rest else total * (H.written(writer, 1 / f) * sqrt(writer.polynomial(D)))
    if (
        any(q.degree() > 1 for q, _ in simple)
        or len(simple) > 2
        or len(simple) == 2
        and not QQ.sum(exponents).is_integer()
    ):
        return None
    e, x = exponents[0], ring.gen()
    top, bottom = (writer.oriented(q) for q in [simple[0][0], simple[1][0] if simple[1:] else ring.one()])
    f = r.parent()(bottom) ** int(QQ.sum(exponents)) if simple[1:] else r.parent().one()
    if e.denominator() > 12:
        return None
    # H is a multiple of f (top/bottom)^e, and top/bottom = z^n makes the integrand rational.
    power = x ** e.denominator()
    inverse = (bottom[0] * power - top[0]) / (top[1] - bottom[1] * power)
    integrand = compose(r * f, inverse) * r.parent()(x) ** e.numerator() * derivative(inverse)
    z = (writer.polynomial(top) ** (1 / e.denominator())) / writer.polynomial(bottom) ** (1 / e.denominator())
    # The logarithms are to be real where z is.
    near = QQ.zero() if writer.region is None else enclosure(z.subs({writer.x: writer.start})).real().mid()
    return Writer(writer.embedding, writer.x, near.exact_rational() if near else QQ.zero()).rational_integral(
        integrand
    ).subs({writer.x: z}) * (H.written(writer, 1 / f) / z ** e.numerator())


def _centres(u: RationalFunction) -> list[Constant]:
    """Return the points ``a`` for which ``u`` might be simple in terms of a power of ``x - a``."""
    bottom = u.denominator()
    centres = [-q[0] for q, _ in factor(bottom) if q.degree() == 1]
    for p in (polynomial_part(u), bottom):
        if p.degree() > 0:
            centres.append(-p[p.degree() - 1] / (p.degree() * p.leading_coefficient()))
    return sorted(centres, key=bool) or [bottom.base_ring().zero()]


def _pieces(r: RationalFunction, centre: Constant) -> list[RationalFunction]:
    """Return ``r`` as a sum of monomials in ``x - centre`` over powers of irreducible polynomials."""
    whole, parts = partial_fractions(r)
    t = whole.parent().gen() - centre
    fractions = [(whole, t.parent().one())] + [(a, q**m) for q, m, a in parts]
    return [c * t**i / q for a, q in fractions for i, c in enumerate(a(t + 2 * centre)) if c]


def _as_monomial(f: RationalFunction) -> tuple[Constant, int] | None:
    """Return ``(c, k)`` if ``f = c x^k`` with ``c`` and ``k`` not zero."""
    top, bottom = f.numerator(), f.denominator()
    if not (top.is_term() and bottom.is_term()) or as_constant(f) is not None:
        return None
    return top.leading_coefficient() / bottom.leading_coefficient(), int(top.degree() - bottom.degree())


def _one_term(piece: RationalFunction, H: Exponential, centre: Constant, writer: Writer) -> Expression | None:
    """Return a primitive of ``piece H`` if that is ``t^s exp(c t^k)`` or ``t^s (1 - c t^k)^f``, ``t = x - a``."""
    u = H.u + logarithmic_derivative(piece)
    for a in [centre, *_centres(u)]:
        x = u.parent().gen()
        t, v = x - a, compose(u, x + a) * x
        whole = polynomial_part(v)
        if v.denominator().is_term() and (monomial := _as_monomial(v - whole[0])):
            found = _confluent(piece * t, H, t, whole[0], monomial[0] / monomial[1], monomial[1], writer)
        elif v.denominator()(0) and v != v(0) and (binomial := _binomial(v - v(0))):
            found = _beta(piece * t, H, t, v(0), *binomial, writer)
        else:
            continue
        if found is not None:
            return found
    return None


def _binomial(v: RationalFunction) -> tuple[Constant, int, Constant] | None:
    """Return ``(c, k, f)`` if ``v`` is ``x`` times the logarithmic derivative of ``(1 - c x^k)^f``."""
    top, bottom = v.numerator(), v.denominator()
    k = int(bottom.degree())
    if bottom.number_of_terms() != 2 or not top.is_term() or top.degree() != k:
        return None
    return -bottom[k] / bottom[0], k, top[k] / (k * bottom[k])


def _series_exists(a: Constant) -> bool:
    n = as_integer(a)
    return n is None or n > 0


def _confluent(
    f: RationalFunction, H: Exponential, t: RationalFunction, s: Constant, c: Constant, k: int, writer: Writer
) -> Expression | None:
    """Return a primitive of ``f H / t``, which is a multiple of ``t^s exp(c t^k)``."""
    power = c * t**k
    # The multiple of t^(s+1) that is left without the exponential.
    rest = Exponential(H.u - derivative(power), H.argument - power, H.powers, H.other)
    argument, a = writer.rational(power), (s + 1) / k
    if a == 0:
        (primitive,) = writer.widest([[Ei(argument)], [-exp_integral_e1(-argument)]])
        return rest.written(writer, f) * primitive / k
    if s == 0 and k == 2:
        is_decaying = writer.is_negative(c) or not writer.embedding.is_real()
        root = writer.root(-c if is_decaying else c)
        function = erf if is_decaying else erfi
        return rest.written(writer, f / t) * sqrt(pi) / (2 * root) * function(root * writer.rational(t))
    if not _series_exists(a):
        return None
    return rest.written(writer, f / (s + 1)) * hypergeometric([writer.constant(a)], [writer.constant(a + 1)], argument)


def _beta(
    f: RationalFunction,
    H: Exponential,
    t: RationalFunction,
    s: Constant,
    c: Constant,
    k: int,
    e: Constant,
    writer: Writer,
) -> Expression | None:
    """Return a primitive of ``f H / t``, which is a multiple of ``t^s (1 - c t^k)^e``."""
    a, power = (s + 1) / k, c * t**k
    if not _series_exists(a):
        return None
    upper, lower = [1, writer.constant(a + e + 1)], [writer.constant(a + 1)]
    return H.written(writer, f * (1 - power) / (s + 1)) * hypergeometric(upper, lower, writer.rational(power))
