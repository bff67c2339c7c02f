"""
Exponential solutions: those whose logarithmic derivative is a rational function.

Such a solution picks one local type at each place, and is a polynomial times the function that
those types describe. The choices are searched over the given constants, and then over each
extension that a solution could need, as in Cluzeau and van Hoeij, *A modular algorithm for
computing the exponential solutions of a linear differential operator*.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from math import prod

from ..operators.core import Operator
from ..support.fields import (
    as_integer,
    constants_of,
    descend_function,
    relative_degree,
    square_root,
)
from ..support.modular import Answer, Reduction, modular_images
from ..support.polynomials import as_constant, derivative, logarithmic_derivative
from ..support.progress import progress
from ..support.types import Field, Polynomial, RationalFunction
from .invariants import NormalForm
from .local_types import LocalType, degree_bound, is_compatible, local_types, modular_solution
from .polynomial import check_degree, polynomial_solutions

# With more choices than this, a solution modulo a prime picks the one to try.
_FEW_CHOICES = 32


@dataclass
class Family:
    """
    The solutions ``p exp(int u)``, for ``p`` in the span of ``polynomials``, and their conjugates.

    The constants of ``u`` are the least field that the family is defined over.
    """

    u: RationalFunction
    polynomials: list[Polynomial]
    types: tuple[LocalType, ...] = ()

    @property
    def field(self) -> Field:
        """The field of definition."""
        return constants_of(self.u)

    def riccati_solutions(self) -> list[RationalFunction]:
        """Return the logarithmic derivatives of a basis."""
        return [self.u + logarithmic_derivative(p) for p in self.polynomials]


def _size(options: list[list[LocalType]]) -> int:
    """Return the number of ways to choose a type at each place."""
    return prod(map(len, options))


class _Search:
    """The search for the families that are defined over the constants of ``L``."""

    def __init__(self, L: Operator, max_degree: int, may_extend: bool = True) -> None:
        self.L, self.max_degree = L, max_degree
        self.types = local_types(L, may_extend)
        self.bound = degree_bound(self.types)

    def _try(self, choice: tuple[LocalType, ...]) -> list[Family]:
        degree = as_integer(-sum(t.exponent_sum for t in choice))
        if degree is None or degree < 0:
            return []
        u = sum(t.principal_part for t in choice)
        found = polynomial_solutions(self.L.shift(u), self.max_degree)
        return [Family(u, found, choice)] if found else []

    def _enumerate(self, options: list[list[LocalType]]) -> list[Family]:
        choices = progress(product(*options), "exponential solutions", _size(options))
        return [family for choice in choices for family in self._try(choice)]

    def survives(self, anchor: LocalType) -> bool:
        """Return ``False`` if the type has one formal solution, and that is proved not to be exponential."""
        return anchor.ladder.size > 1 or next(self._modular(anchor, lambda u, _: u)) is not None

    def _modular(
        self, anchor: LocalType, use: Callable[[RationalFunction, Reduction], Answer]
    ) -> Iterator[Answer | None]:
        check_degree(self.bound, self.max_degree)

        def compute(reduction: Reduction) -> Answer | None:
            u = modular_solution(self.L, anchor, self.types, reduction)
            return None if u is None else use(u, reduction)

        return modular_images(anchor.field, compute)

    def rational_families(self) -> list[Family]:
        """Return the families that need no extension of the constants."""
        options = [[t for t in here if t.is_rational] for here in self.types]
        if self.bound < 0:
            return []
        if _size(options) <= _FEW_CHOICES:
            return self._enumerate(options)
        simple = [here for here in options if all(t.ladder.size == 1 for t in here)]
        if not simple:
            return self._enumerate(options)
        anchors = min(simple, key=lambda here: here[0].place.degree)
        return [family for anchor in anchors for family in self._from_anchor(anchor, options)]

    def _from_anchor(self, anchor: LocalType, options: list[list[LocalType]]) -> list[Family]:
        options = [[anchor] if anchor in here else here for here in options]

        def narrow(u: RationalFunction, reduction: Reduction) -> list[list[LocalType]]:
            return [[t for t in here if is_compatible(u, t, self.bound, reduction)] for here in options]

        # The anchor allows at most one solution. After a miss, the longer the full search, the more primes are tried.
        images = self._modular(anchor, narrow)
        for _ in range(_size(options) // _FEW_CHOICES**2 + 1):
            likely = next(images)
            if likely is None:
                return []
            if _size(likely) <= _FEW_CHOICES and (found := self._enumerate(likely)):
                return found
        return self._enumerate(options)

    def extensions(self, found: list[Family], room: int) -> Iterator[tuple[Field, int]]:
        """
        Yield fields to search further, each with a bound on the conjugates that a family has over it.

        A family with several conjugates, at most ``room``, has a type at some point that not all
        of them share. Over the field of that point and type it has fewer.
        """
        if self.bound < 0 or room < 2:
            return
        open_types = []
        for here in self.types:
            used = {t: sum(len(f.polynomials) for f in found if t in f.types) for t in here}
            open_types.append([t for t in here if t.ladder.size > used[t]])
        if not all(open_types):
            return
        # Where each type has one formal solution, that place alone names every possible field.
        simple = [here for here in open_types if all(t.ladder.size == 1 for t in here)]
        for here in [min(simple, key=lambda here: here[0].place.degree)] if simple else open_types:
            for t in here:
                splits = simple or not t.is_rational or len(here) > 1
                if splits and t.field is not self.L.field and self.survives(t):
                    yield t.field, min(room - 1, t.ladder.size)


def _families_over_extensions(L: Operator, room: int, max_degree: int) -> Iterator[Family]:
    search = _Search(L, max_degree, may_extend=room > 1)
    found = search.rational_families()
    yield from found
    room = min(room, L.order - sum(len(family.polynomials) for family in found))
    for field, fewer in search.extensions(found, room):
        yield from _families_over_extensions(L.over(field), fewer, max_degree)


def _quadratic_field(search: _Search, normal: NormalForm) -> Field | None:
    """Return the only extension over which an operator of order 2 can gain exponential solutions."""
    for here in search.types:
        if here[0].place.degree == 1 and not here[0].is_rational:
            return here[0].field
    # Berkenbosch, Lemma 1.5: the product H of the two solutions is rational, and y'/y = H'/(2H) + c/H.
    for product_of_solutions in normal.invariants(2):
        H = product_of_solutions.function()
        slope = derivative(H)
        return square_root(as_constant(slope**2 / 4 - H * derivative(slope) / 2 + normal.r * H**2)).parent()
    return None


def has_rational_family(L: Operator, max_degree: int) -> bool:
    """Return whether ``L`` has an exponential solution whose ``y'/y`` needs no extension of the constants."""
    return bool(_Search(L, max_degree, may_extend=False).rational_families())


def exponential_families(L: Operator, max_degree: int, normal: NormalForm | None = None) -> list[Family]:
    """Return one of each set of conjugate families of ``L``; those over its own constants come first."""
    if L.order == 0:
        return []
    if L.order == 1:
        return [Family(-L[0] / L[1], [L.ring.one()])]
    if L.order == 2:
        search = _Search(L, max_degree)
        if search.bound < 0:
            return []
        found = search.rational_families()
        field = None if found else _quadratic_field(search, normal or NormalForm(L, max_degree))
        return found if field is None else _Search(L.over(field), max_degree, False).rational_families()[:1]
    families: list[Family] = []
    dimension = 0
    for family in _families_over_extensions(L, L.order, max_degree):
        u = descend_function(family.u, L.field)
        if not any(other.field is constants_of(u) and other.u == u for other in families):
            if constants_of(u) is not L.field or family.field is not L.field:
                family = Family(u, polynomial_solutions(L.over(constants_of(u)).shift(u), max_degree))
            families.append(family)
            dimension += len(family.polynomials) * relative_degree(family.field, L.field)
            if dimension == L.order:
                break
    return families
