"""The bands of an operator of order 2 on a real lattice."""

from itertools import accumulate, pairwise
from math import cos, pi
from typing import Any

from sage.all import AA, QQ, RR, Graphics, line, point, polygon

from ..analytic.vertices import Vertex, balls
from ..support.checks import confirm, exact_quotient
from ..support.embeddings import Embedding
from ..support.errors import excerpt, integer_argument
from ..support.fields import factor, polynomials
from ..support.progress import progress
from ..support.types import Constant, Polynomial
from .collocation import Solution
from .eigenfunction import Numerics
from .ordering import gap, in_order
from .places import number_ball
from .quotients import flat_ring
from .spectrum import Spectrum, read_spectrum


def _counted_roots(p: Polynomial) -> list[Constant]:
    """Return the real roots of a squarefree polynomial over ``QQ``. Sage isolates them, and PARI counts them."""
    roots = p.roots(AA, multiplicities=False)
    confirm(len(roots) == p.number_of_real_roots(), "all real roots were found")
    return roots


def _real_roots(q: Polynomial, embedding: Embedding) -> list[Constant]:
    """Return the real roots of an irreducible polynomial over a number field, as those of its norm that it has."""
    if q.base_ring() is QQ:
        return _counted_roots(q)
    a, lam = flat_ring(QQ, ("a", "lam")).gens()
    lifted = sum(c.polynomial()(a) * lam**i for i, c in enumerate(q))
    norm = q.base_ring().polynomial()(a).resultant(lifted, a).univariate_polynomial().radical()
    cofactor, roots, found, bits = exact_quotient(q.parent()(norm.list()), q), _counted_roots(norm), [], 128
    while roots:
        own, other = (
            polynomials(balls(bits))([number_ball(c, embedding, balls(bits)) for c in p]) for p in (q, cofactor)
        )
        found += [e for e in roots if not other(balls(bits)(e)).contains_zero()]
        roots = [e for e in roots if all(p(balls(bits)(e)).contains_zero() for p in (own, other))]
        bits *= 2
    return found


class _Bands:
    """The real roots of ``R``, for the curve ``mu^2 = R``, and the intervals on which ``R`` is negative."""

    def __init__(self, spectrum: Spectrum) -> None:
        field = spectrum.field
        if spectrum.r != 2:
            raise ValueError(f"bands are defined for operators of order 2, and this one has order {spectrum.r}")
        field.require_numbers("bands")
        embedding, algebraic = field.constants.embedding, field.constants.embedding.algebraic
        for f in (*field.invariants, *spectrum.L.list()):
            if not all(algebraic(c).imag().is_zero() for c in (*f.top.coefficients(), *f.bottom.coefficients())):
                raise ValueError(f"bands need real invariants and coefficients, and {excerpt(f)} is not real")
        R = -spectrum.curve.coefficient({spectrum.curve.parent().gen(1): 0}).univariate_polynomial()
        roots = [(e, power) for q, power in factor(R) for e in _real_roots(q, embedding)]
        self.edges, self._powers = map(list, zip(*in_order(roots, lambda root: root[0])[::-1], strict=True))
        enclosed = polynomials(balls(64))([number_ball(c, embedding, balls(64)) for c in R])
        confirm(all(enclosed(balls(64)(e)).contains_zero() for e in self.edges), "the band edges are roots of R")
        self._is_negative_at_first = algebraic(R.leading_coefficient()).real() > 0

    def window(self) -> tuple[Constant, Constant]:
        """Return an interval with all the edges and a piece of the infinite band."""
        low, high = RR(self.edges[0]), RR(self.edges[-1])
        margin = (high - low) / 4 or 1 + abs(low)
        return low - margin, high + margin

    def intervals(self) -> list[tuple[Constant, Constant]]:
        """Return the bands, cut to the window."""
        low, high = self.window()
        ends = [AA(low.exact_rational()), *self.edges, AA(high.exact_rational())]
        changes = accumulate(self._powers, initial=int(self._is_negative_at_first))
        return [interval for interval, count in zip(pairwise(ends), changes, strict=True) if count % 2]


def _between(a: Constant, b: Constant, share: float) -> Constant:
    """Return a rational number near ``a + share (b - a)``, however narrow the interval is."""
    width = gap(b, a).real()
    bits = 53 + max(0, int((abs(RR(a)) / width + 1).log2()))
    return a.n(bits).exact_rational() + (width * share).exact_rational()


def band_edges(L: Any) -> list[Constant]:
    r"""
    Return the band edges of an operator of order 2 with real invariants and coefficients, in increasing order.

    They are the distinct real roots of `R`, where `\mu^2 = R(\lambda)` is the spectral curve. They are
    exact real algebraic numbers, so ``RealBallField(p)`` encloses them to any precision, and
    ``eigenfunction`` takes them as they are. The bands, where the Floquet multiplier of the real
    period has absolute value 1, are the intervals with `R \le 0`. A term in `D_x` multiplies all
    the multipliers by one number, and the bands are then those of the operator without it.

    EXAMPLES::

        sage: from sage_halphen import band_edges, lame_operator
        sage: band_edges(lame_operator(2, g2=4, g3=0))
        [-3.464101615137755?, -3, 0, 3, 3.464101615137755?]
    """
    return _Bands(read_spectrum(L)).edges


def plot_bands(L: Any, **options: Any) -> Graphics:
    r"""
    Return a picture of the bands and their edges, with `\lambda` along the horizontal axis.

    The ``options`` are those of Sage's ``polygon``.

    EXAMPLES::

        sage: from sage_halphen import lame_operator, plot_bands
        sage: plot_bands(lame_operator(2, g2=4, g3=0))
        Graphics object consisting of 4 graphics primitives
    """
    bands = _Bands(read_spectrum(L))
    style = {"color": "steelblue", "aspect_ratio": "automatic", "figsize": (7, 1.5), "ticks": [None, []], **options}
    picture = point([(RR(e), 0) for e in bands.edges], color="black", size=20, zorder=5)
    for a, b in bands.intervals():
        picture += polygon([(RR(a), 0), (RR(b), 0), (RR(b), 1), (RR(a), 1)], **style)
    picture.axes_labels([r"$\lambda$", ""])
    return picture


def _phase(numerics: Numerics, lam: Constant) -> float:
    """Return the argument, from 0 to pi, of the multipliers of the real period."""
    vertex = Vertex(lam)
    place = numerics.enclosed_points(vertex)[0]

    def compute(bits: int) -> list[Constant]:
        return Solution(numerics.spectrum, numerics.lattice.at(bits), place.at(bits)).multipliers()[:1]

    (multiplier,) = numerics.enclose(compute, 8, [vertex])
    is_unitary = multiplier.abs().contains_exact(QQ.one())
    confirm(is_unitary or numerics.spectrum.shift, "the multiplier has absolute value 1 in a band")
    return abs(float(multiplier.mid().arg()))


def plot_dispersion(L: Any, plot_points: Any = 40, **options: Any) -> Graphics:
    r"""
    Return a picture of `\lambda` against the quasi-momentum `p`, in the reduced zone.

    In a band the multipliers of the real period `T` are `e^{\pm ipT}`; the horizontal axis shows `pT/\pi`.
    Each band has ``plot_points`` points. The ``options`` are those of Sage's ``line``.

    EXAMPLES::

        sage: from sage_halphen import lame_operator, plot_dispersion
        sage: plot_dispersion(lame_operator(1, g2=4, g3=0), plot_points=5)
        Graphics object consisting of 4 graphics primitives
    """
    spectrum, count = read_spectrum(L), integer_argument(plot_points, "plot_points", 2)
    intervals, numerics, picture = _Bands(spectrum).intervals(), Numerics(spectrum), Graphics()
    # The points crowd towards the edges, where p moves like a square root.
    shares = [0.5 - 0.499999 * cos(pi * i / (count - 1)) for i in range(count)]
    for a, b in progress(intervals, "bands", len(intervals)):
        samples = [(_phase(numerics, lam) / pi, RR(lam)) for lam in (_between(a, b, share) for share in shares)]
        for sign in (1, -1):
            picture += line([(sign * p, lam) for p, lam in samples], **{"color": "steelblue", **options})
    picture.axes_labels([r"$pT/\pi$", r"$\lambda$"])
    return picture
