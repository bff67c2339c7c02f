"""The maps from a curve to elliptic curves."""

from functools import cached_property, partial
from itertools import groupby
from math import ceil, log2, log10
from typing import Any

from sage.all import QQ, ZZ, EllipticCurve, latex

from ...support.checks import confirm
from ...support.errors import UndecidedError, excerpt, integer_argument
from ...support.progress import progress
from ...support.results import Result
from ...support.types import Constant, Polynomial, RationalFunction
from ..reading import CurveSpec, Reading
from .arb import Ball, Numbers, working
from .frobenius import has_no_elliptic_factor
from .hyperelliptic import hyperelliptic_model
from .maps import Map, hyperelliptic_map, plane_map
from .matrices import Periods, basis_of_forms
from .plane import read_numerical
from .recognition import orbits
from .relations import Candidate, Relations
from .surface import curve_of
from .writer import written

#: The degree up to which the least cover is sought, unless ``max_degree`` is given.
_SEARCHED_DEGREE = 50
_FIRST_BITS = 160
#: How far a ratio of periods may lie outside the fundamental domain, so that rounding does not move it.
_SLACK = QQ((1, 2**20))
#: How many primes are tried, and the largest field in which points are counted, before and after the periods.
_QUICK, _LONG, _LONG_HYPERELLIPTIC = (6, 1500), (12, 2 * 10**6), (60, 0)


class EllipticSubcover(Result):
    r"""
    A map from a curve to an elliptic curve that factors through no isogeny; see :func:`elliptic_subcovers`.

    EXAMPLES::

        sage: from sage_halphen import elliptic_subcovers
        sage: (cover,) = elliptic_subcovers("y^2 = x^3 - x"); cover
        Cover of degree 1 of y^2 = x^3 - x
        sage: latex(cover)
        \text{Cover of degree 1 of } y^2 = x^{3} - x
    """

    _stored = ("degree", "tau", "digits", "exact")

    def __init__(self, candidate: Candidate, bits: int, write: Any = None) -> None:
        self._degree, self._digits, self._write = ZZ(candidate.degree), int(bits * log10(2)), write
        self._tau = _reduced(candidate.tau)

    @cached_property
    def _exact(self) -> dict[str, Any] | None:
        if parts := self._write and self._write():
            j = self._tau.parent()(parts["j"])
            confirm(self._tau.modular_j().overlaps(j), "the elliptic curve has the ratio of periods that was found")
        return parts

    def _proved(self, name: str) -> Any:
        if self._exact is None:
            raise UndecidedError("this cover is only recognised from digits; ask for it with proof=True")
        return self._exact[name]

    def degree(self) -> Any:
        r"""
        Return the degree of the map.

        EXAMPLES::

            sage: from sage_halphen import elliptic_subcovers
            sage: [c.degree() for c in elliptic_subcovers("y^2 = (x^3 + x + 1)(4x^3 + x^2 + 2x + 1)")]
            [3, 3]
        """
        return self._degree

    def is_proved(self) -> bool:
        r"""
        Return whether the map was found and checked exactly, which it is unless ``proof=False`` was given.

        EXAMPLES::

            sage: from sage_halphen import elliptic_subcovers
            sage: elliptic_subcovers("y^2 = x^6 + x^2 + 1", proof=False)[0].is_proved()
            False
        """
        return self._exact is not None

    def elliptic_curve(self) -> Any:
        r"""
        Return the elliptic curve, in short Weierstrass form over the field of the map.

        EXAMPLES::

            sage: from sage_halphen import elliptic_subcovers
            sage: sorted(c.elliptic_curve().conductor() for c in elliptic_subcovers("y^2 = x^6 + x^2 + 1"))
            [248, 496]
        """
        return EllipticCurve(list(self._proved("coefficients")))

    def j_invariant(self) -> Constant:
        r"""
        Return the invariant of the elliptic curve, in ``QQ`` or ``QQbar``.

        EXAMPLES::

            sage: from sage_halphen import elliptic_subcovers
            sage: {c.j_invariant() for c in elliptic_subcovers("y^2 = x^5 - x")}
            {8000}
        """
        return self._proved("j")

    def map(self) -> tuple[RationalFunction, RationalFunction]:
        r"""
        Return the coordinates on the elliptic curve as functions on the curve.

        EXAMPLES::

            sage: from sage_halphen import elliptic_subcovers
            sage: [c.map() for c in elliptic_subcovers("y^2 = x^6 + x^2 + 1") if c.j_invariant() == 6912/31]
            [(x^2, y)]
        """
        return self._proved("map")

    def differential(self) -> RationalFunction:
        r"""
        Return the function `g` for which `g\,dx` is the pullback of `dX/(2Y)`: its integral is an elliptic one.

        EXAMPLES::

            sage: from sage_halphen import elliptic_subcovers
            sage: [c.differential() for c in elliptic_subcovers("y^2 = x^6 + x^2 + 1") if c.j_invariant() == 6912/31]
            [x/y]
        """
        return self._proved("differential")

    def period_ratio(self) -> Constant:
        r"""
        Return a ball round the ratio of the periods of the elliptic curve, in or next to the fundamental domain.

        EXAMPLES::

            sage: from sage_halphen import elliptic_subcovers
            sage: tau = elliptic_subcovers("y^2 = x^5 - x", proof=False)[0].period_ratio()
            sage: tau.overlaps(ComplexBallField(200)(-2).sqrt())
            True
        """
        return self._tau

    def _cubic(self) -> Polynomial:
        a, b = self._proved("coefficients")
        return a.parent()["x"]([b, a, 0, 1])

    def _repr_(self) -> str:
        if self._exact is None:
            return f"Recognised from {self._digits} digits, not proved: cover of degree {self._degree}"
        field = self._cubic().base_ring()
        where = "" if field is QQ else f" over {field}"
        return f"Cover of degree {self._degree} of y^2 = {self._cubic()}{where}"

    def _latex_(self) -> str:
        if self._exact is None:
            return rf"\text{{{self}}}"
        return rf"\text{{Cover of degree {self._degree} of }} y^2 = " + str(latex(self._cubic()))


def _reduced(tau: Ball) -> Ball:
    """Return an equivalent point of the upper half-plane, in the fundamental domain or very near it."""
    while True:
        tau -= (tau.real().mid().exact_rational() + QQ((1, 2)) + _SLACK).floor()
        if not abs(tau) < 1 - _SLACK:
            return tau
        tau = -~tau


class _Search:
    """The search for the covers of one curve of positive genus."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.plane = reading, curve_of(reading)
        self.forms = basis_of_forms(reading, self.plane)[0]
        self.model = hyperelliptic_model(self.forms)
        self._maps: dict[tuple[Any, ...], Map] = {}

    @cached_property
    def _periods(self) -> Periods:
        return Periods(self.plane, self.forms)

    def candidates(self, bits: int, max_degree: int | None) -> tuple[list[Candidate], int]:
        """
        Return candidates among which are all covers up to some degree, and that degree.

        It is ``max_degree`` if that gives any; else the least that does, or the one at which the search ended.
        """
        most, low = max(max_degree or 0, _SEARCHED_DEGREE), 0
        relations = Relations(self._periods.matrix(bits), bits, most)
        if max_degree:
            if not relations.can_list(max_degree):
                raise NotImplementedError(f"there are too many relations up to degree {max_degree}; lower max_degree")
            if found := relations.candidates(0, low := max_degree):
                return found, max_degree
        while low < most and relations.can_list(high := min(low + 1 + low // 4, most)):
            if found := relations.candidates(low, high):
                return [c for c in found if c.degree == found[0].degree], found[0].degree
            low = high
        return [], low

    def _map(self, degree: int, values: list[Constant]) -> Map:
        *form, a, b = values
        key = degree, id(a.parent()), *map(str, values)
        if not 4 * a**3 + 27 * b**2:
            raise ZeroDivisionError
        if key not in self._maps:
            if self.model is None:
                self._maps[key] = plane_map(self.plane, self.forms, form, a, b, degree)
            else:
                self._maps[key] = hyperelliptic_map(self.model, form, a, b, degree)
        return self._maps[key]

    def proved(self, candidates: list[Candidate], bits: int) -> list[EllipticSubcover]:
        """
        Return the cover of each candidate.

        A map of degree ``d`` is primitive if its form can be that of no candidate but one of degree ``d``.
        """
        groups = [(d, list(group)) for d, group in groupby(candidates, lambda c: c.degree)]
        guesses = [(d, values) for d, group in groups for values in orbits(group, self.plane.numbers, bits)]
        covers, used = [], set()
        for degree, values in progress(guesses, "maps", len(guesses)):
            found = self._map(degree, values)
            for embedding in self.reading.embedding.extensions(values[0].parent()):
                numbers = Numbers(embedding)
                form = [numbers(c, working(bits)) for c in values[:-2]]
                matches = [i for i, c in enumerate(candidates) if c.may_be(form)]
                if len(matches) != 1 or candidates[matches[0]].degree != degree:
                    raise ZeroDivisionError
                used.update(matches)
                write = partial(written, self.reading, self.forms, found, values, embedding)
                covers.append(EllipticSubcover(candidates[matches[0]], bits, write))
        if not len(used) == len(covers) == len(candidates):
            raise ZeroDivisionError
        return covers


def elliptic_subcovers(
    curve: CurveSpec,
    max_degree: Any = None,
    *,
    x: Any = None,
    y: Any = None,
    proof: bool = True,
    max_working_digits: Any = 2000,
) -> list[EllipticSubcover]:
    r"""
    Return the primitive maps from a curve to elliptic curves, over the algebraic numbers, by increasing degree.

    Maps that differ by an isomorphism of the target count as one. The list is proved to be complete, and each map is
    checked exactly. It is empty just when the Jacobian has no elliptic factor, which a Frobenius polynomial then
    proves. If there is neither a cover up to the degree searched nor such a proof, :class:`UndecidedError` is raised.

    INPUT:

    - ``curve`` -- an absolutely irreducible plane curve over the algebraic numbers, which may be singular
    - ``max_degree`` -- (default: the least degree that occurs, which is sought up to 50)
    - ``x``, ``y`` -- (optional) other names for the coordinates
    - ``proof`` -- (default: ``True``) if false, the covers are only recognised from the periods, and have no map
    - ``max_working_digits`` -- (default: 2000) the most digits of the periods that are used

    OUTPUT: a list of objects with the methods ``degree``, ``elliptic_curve``, ``j_invariant``, ``map``,
    ``differential``, ``period_ratio`` and ``is_proved``

    EXAMPLES::

        sage: from sage_halphen import elliptic_subcovers
        sage: elliptic_subcovers("y^2 = x^6 + x^2 + 1")
        [Cover of degree 2 of y^2 = x^3 - 27*x + 783, Cover of degree 2 of y^2 = x^3 + x + 1]
        sage: elliptic_subcovers("y^2 = x^5 - x + 1")
        []
        sage: [c.j_invariant() for c in elliptic_subcovers("y^3 = x^4 + 1")]
        [0, 1728, 1728, 1728, 1728, 1728, 1728]
    """
    max_degree = None if max_degree is None else integer_argument(max_degree, "max_degree", 1)
    max_working_digits = integer_argument(max_working_digits, "max_working_digits", 1)
    if not isinstance(proof, bool):
        raise TypeError(f"proof must be True or False, not {excerpt(repr(proof))}")
    reading = read_numerical(curve, [], x, y)
    if not curve_of(reading).genus:
        return []
    search = _Search(reading)
    if search.plane.genus > 1 and has_no_elliptic_factor(search.plane, search.model, *_QUICK):
        return []
    most_bits = max(ceil(max_working_digits * log2(10)), 24)
    for bits in sorted({min(_FIRST_BITS << k, most_bits) for k in range(most_bits.bit_length())}):
        try:
            candidates, degree = search.candidates(bits, max_degree)
            if candidates and degree > (max_degree or degree):
                raise UndecidedError(
                    f"there is no cover of degree at most {max_degree}, but the periods suggest one of degree "
                    f"{degree}; raise max_degree"
                )
            if candidates:
                return search.proved(candidates, bits) if proof else [EllipticSubcover(c, bits) for c in candidates]
            problem = f"there is no cover of degree at most {degree}, but no prime rules out others; raise max_degree"
            break
        except ZeroDivisionError:
            problem = f"{max_working_digits} digits of the periods do not settle the covers; raise max_working_digits"
    if has_no_elliptic_factor(search.plane, search.model, *(_LONG if search.model is None else _LONG_HYPERELLIPTIC)):
        return []
    raise UndecidedError(problem)
