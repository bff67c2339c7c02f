"""
What the p-curvatures say about a group. They use no exponent and no invariant, so they check what rests on those.

One suitable prime confirms a claim, and a true claim has many. It is refused only if dozens of primes speak against
it and none for it. An equation with long numbers could have been built to look like another at all of them, and
for one of high degree they are too costly, so neither is tested.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, tee

from sage.all import lcm, pari, prime_range

from ..local.finite_order import rational_places
from ..operators.core import Operator
from ..support.fields import is_numeric, is_parameter_field
from ..support.modular import Reduction
from ..support.types import Field, Polynomial, RationalFunction

# Smaller primes are too often special. Of these forty, a refusal needs the quorum.
_PRIMES = prime_range(17, 200)
_QUORUM = 32
_BATCH = 8
_LARGEST_DEGREE = 32
_LONG_NUMBER = re.compile(r"\d{21}")
# Modulo these primes, exponents of a greater height are as good as random.
_LARGEST_HEIGHT = 24


@dataclass
class _Curvature:
    """An equation modulo ``p``, and the numerators of ``D^p`` modulo that; in PARI, whose derivative is faster."""

    equation: list[Polynomial]
    power: list[Polynomial]


def _degree(field: Field) -> int:
    """Return the degree of ``field`` over the rational functions in its parameters."""
    if is_numeric(field):
        return int(field.degree())
    return _degree(field.base_ring().fraction_field()) * (1 if is_parameter_field(field) else int(field.degree()))


def _reductions(field: Field) -> Iterator[Reduction]:
    """Yield a place above most primes. Those of degree 1 are cheapest, but alone they miss infinite groups."""
    for start in range(0, len(_PRIMES), _BATCH):
        primes = _PRIMES[start : start + _BATCH]
        for degree in range(1, _degree(field) + 1):
            for p in list(primes):
                try:
                    reduction = Reduction(field, p, degree)
                except ZeroDivisionError:
                    continue
                primes.remove(p)
                yield reduction


def _curvatures(L: Operator) -> Iterator[_Curvature]:
    """Yield the p-curvature at each prime that the coefficients allow, if ``L`` is one to be tested."""
    if max(p.degree() for p in L.polynomials) > _LARGEST_DEGREE or _LONG_NUMBER.search(repr(L.polynomials)):
        return
    for reduction in _reductions(L.field):
        try:
            *lower, lead = equation = [pari(reduction.polynomial(p)) for p in L.polynomials]
        except ZeroDivisionError:
            continue
        power, slope, drift = [-a for a in lower], lead.deriv(), 0 * lead
        for _ in range(reduction.prime - L.order):
            drift, top = drift + slope, power[-1]
            terms = zip(power, [pari(0), *power], lower, strict=False)
            power = [(b.deriv() + below) * lead - drift * b - top * a for b, below, a in terms]
        yield _Curvature(equation, power)


def _is_upheld(votes: Iterator[bool]) -> bool:
    """Return whether one prime speaks for a claim, or too few against it."""
    votes, again = tee(votes)
    return any(votes) or len(list(again)) < _QUORUM


def may_be_infinite(L: Operator) -> bool:
    """Return ``False`` if the p-curvatures are scalar; by Grothendieck's conjecture the projective group is finite."""
    votes = (any(curvature.power[1:]) for curvature in _curvatures(L))
    if all(islice(votes, 1)):
        return True
    places = rational_places(L.normal_form())
    if places is None or any((e - p.exponents[0]).height() > _LARGEST_HEIGHT for p in places for e in p.exponents):
        return True
    return _is_upheld(votes)


def may_be_finite(L: Operator) -> bool:
    """Return ``False`` if no p-curvature is zero. For a finite group they are, once ``p`` is past the exponents."""
    if (places := rational_places(L)) is None:
        return False
    exponents = [e for place in places for e in place.exponents]
    reach = lcm([e.denominator() for e in exponents]) * (1 + max(map(abs, exponents)))
    return reach > _PRIMES[-_BATCH] or _is_upheld(not any(curvature.power) for curvature in _curvatures(L))


def _riccati_degree(curvature: _Curvature) -> int:
    """Return the least number of poles of the ``y'/y`` along an eigenvector, or of the mean of the two."""
    (a, _, lead), (_, f) = curvature.equation, curvature.power
    # The corner f of the p-curvature is a product of the two solutions along its eigenvectors.
    top, bottom = lead * f.deriv(), lead * f
    is_square, root = (top**2 - 2 * bottom * (lead * f.deriv().deriv() + 2 * a * f)).issquare(True)
    shifts = (0, root, -root) if is_square and root else (0,)
    return int(bottom.poldegree() - max(bottom.gcd(top + s).poldegree() for s in shifts))


def may_be_full(r: RationalFunction) -> bool:
    """
    Return ``False`` if the solutions of ``u' + u^2 = r`` modulo primes do not grow with the prime.

    They do if the group of ``y'' = r y`` is SL(2), since solutions of bounded degree would lift. A Liouvillian
    solution gives the same one at almost all primes, or else makes the p-curvatures vanish.
    """
    L = Operator(r.parent().base_ring(), [-r, 0, 1])
    degrees = (_riccati_degree(curvature) for curvature in _curvatures(L) if curvature.power[1])
    first = list(islice(degrees, 2))
    return _is_upheld(degree > max(first) for degree in degrees) if first else may_be_infinite(L)
