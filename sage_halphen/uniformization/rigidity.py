"""Belyi's test of rigidity for generators of a finite group."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from math import gcd
from numbers import Integral
from random import Random
from typing import Any

from sage.all import QQ, SR, ZZ, MatrixGroup, PermutationGroupElement, QQbar, block_matrix, libgap, matrix
from sage.libs.gap.element import GapElement
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.structure.element import Matrix, MultiplicativeGroupElement
from sage.structure.sequence import Sequence as sage_sequence

from ..support.checks import confirm
from ..support.errors import excerpt
from ..support.progress import progress
from ..support.results import Result

_SAMPLES = 8


class Rigidity(Result):
    r"""
    Whether the tuples of generators in given classes are all conjugate; see :func:`belyi_rigidity`.

    EXAMPLES::

        sage: from sage_halphen import belyi_rigidity
        sage: R = belyi_rigidity(SymmetricGroup(5).gens()); R
        Rigid: 1 class of generators of orders (5, 2, 4) in a group of order 120
        sage: latex(R)
        \text{Rigid: 1 class of generators of orders (5, 2, 4) in a group of order 120}
        sage: bool(R)
        True
    """

    _stored = ("images", "rigid", "orders", "size", "rational")

    def __init__(self, elements: Sequence[Any]) -> None:
        group = libgap.Group(elements)
        self._images = [[int(i) for i in g.ListPerm()] for g in elements]
        self._orders, self._size = tuple(int(g.Order()) for g in elements), int(group.Size())
        self._rigid = _count_tuples(elements, 2) == 1
        pairs = zip(elements, self._orders, strict=True)
        self._rational = all(group.IsConjugate(g, g**k) for g, n in pairs for k in range(2, n) if gcd(k, n) == 1)

    @cached_property
    def _count(self) -> int:
        return 1 if self._rigid else _count_tuples([libgap.PermList(p) for p in self._images])

    def count(self) -> int:
        r"""
        Return the number of generating tuples in these classes, with product 1, up to conjugation of them all.

        They are counted on first use, which can take much longer than finding that there are two.

        EXAMPLES::

            sage: from sage_halphen import belyi_rigidity
            sage: belyi_rigidity(["(1,2)", "(1,2)", "(2,3)"]).count()
            4
        """
        return ZZ(self._count)

    def is_rigid(self) -> bool:
        r"""
        Return whether :meth:`count` is 1. If so, a group with no centre is a Galois group over `\QQ^{ab}(t)`.

        EXAMPLES::

            sage: from sage_halphen import belyi_rigidity
            sage: belyi_rigidity(["(1,2)(3,4)", "(1,3,5)"]).is_rigid()
            True
        """
        return self._rigid

    __bool__ = is_rigid

    def is_rational(self) -> bool:
        r"""
        Return whether each element is conjugate to its powers of the same order. Then `\QQ` replaces `\QQ^{ab}`.

        EXAMPLES::

            sage: from sage_halphen import belyi_rigidity
            sage: belyi_rigidity(["(1,2)(3,4)", "(1,3,5)"]).is_rational()
            False
        """
        return self._rational

    def _repr_(self) -> str:
        verdict = "Rigid: 1 class" if self else "Not rigid: several classes"
        return f"{verdict} of generators of orders {self._orders} in a group of order {self._size}"

    def _latex_(self) -> str:
        return rf"\text{{{self._repr_()}}}"


def _permutations(generators: Any) -> list[Any]:
    """Return GAP's permutations for the generators, in a faithful action if they are none themselves."""
    if not isinstance(generators, list | tuple) or not generators:
        raise TypeError(f"expected a list of permutations or matrices, not {excerpt(repr(generators))}")
    if all(isinstance(g, Matrix) for g in generators):
        generators = MatrixGroup(_known_to_gap(generators)).gens()
    elements = [_element(g) for g in generators]
    if all(g.IsPerm() for g in elements):
        return elements
    if any(g.IsCyclotomic() for g in elements) or not libgap.IsGeneratorsOfMagmaWithInverses(elements):
        raise TypeError(f"{excerpt(generators)} are not elements of one group")
    group = libgap.Group(elements)
    if not group.IsFinite():
        raise ValueError("the generators make an infinite group")
    isomorphism = group.IsomorphismPermGroup()
    return [isomorphism.Image(g) for g in elements]


def _known_to_gap(matrices: Sequence[Matrix]) -> Sequence[Matrix]:
    """Return matrices that generate the same group; an algebraic number becomes a rational block."""
    size = matrices[0].nrows()
    if any(g.dimensions() != (size, size) for g in matrices):
        raise ValueError("the matrices must be square and of one size")
    if any(g.base_ring().characteristic() for g in matrices):
        return matrices
    if not all(g.base_ring() is SR or g.base_ring().is_exact() for g in matrices):
        raise TypeError("the entries of the matrices must be exact, not floating-point numbers or balls")
    entries = sage_sequence([z for g in matrices for z in g.list()])
    ring = entries.universe()
    if not isinstance(ring, NumberField):
        try:
            ring, entries, _ = number_field_elements_from_algebraics([QQbar(z) for z in entries], minimal=True)
        except (NotImplementedError, TypeError, ValueError):
            raise TypeError(f"the entries must be algebraic numbers, unlike {excerpt(entries)}") from None
    blocks = [matrix(QQ, [[z]]) if ring is QQ else z.matrix(QQ) for z in entries]
    starts = range(0, len(blocks), size * size)
    return [block_matrix(size, size, blocks[i : i + size * size], subdivide=False) for i in starts]


def _element(g: Any) -> Any:
    """Return GAP's form of one generator. Text is read here, because Sage would evaluate it."""
    if isinstance(g, str):
        if not re.fullmatch(r"(\((\d+(,\d+)*)?\))+", text := "".join(g.split())):
            raise ValueError(f'a permutation is written in cycles, as "(1,2)(3,4)", unlike {excerpt(repr(g))}')
        g = [tuple(map(int, cycle.split(","))) for cycle in re.findall(r"[\d,]+", text)]
    if isinstance(g, list | tuple):
        if not all(isinstance(i, Integral) for c in g for i in (c if isinstance(c, tuple) else [c])):
            raise TypeError(f"a permutation is a list of integers or of tuples of them, unlike {excerpt(g)}")
        return libgap(PermutationGroupElement(g))
    if hasattr(g, "to_permutation_group_element"):
        return libgap(g.to_permutation_group_element())
    if not isinstance(g, MultiplicativeGroupElement | GapElement):
        raise TypeError(f"{excerpt(repr(g))} is no element of a group")
    return libgap(g)


def _tuples(group: Any, chosen: list[Any], rest: Sequence[Any], stabiliser: Any) -> Iterator[list[Any]]:
    """Yield ``chosen`` followed by conjugates of ``rest``, once for each orbit of the ``stabiliser`` of ``chosen``."""
    if not rest:
        yield chosen
        return
    cosets = group.DoubleCosetRepsAndSizes(group.Centralizer(rest[0]), stabiliser)
    for coset in progress(cosets, "double cosets", len(cosets)) if len(chosen) == 1 else cosets:
        g = rest[0] ** coset[0]
        yield from _tuples(group, [*chosen, g], rest[1:], stabiliser.Centralizer(g) if rest[1:] else stabiliser)


def _count_tuples(elements: Sequence[Any], most: int | None = None) -> int:
    """Return the number of classes of tuples like ``elements``, with product 1, or ``most`` if that is less."""
    group = libgap.Group(elements)
    # Braids permute the classes and keep the count, so the largest class need not be searched.
    *free, last = sorted(elements, key=lambda g: -int(group.Centralizer(g).Size()))

    def generates(others: list[Any]) -> bool:
        return group.IsConjugate(libgap.Product(others) ** -1, last) and libgap.Group(others).Size() == group.Size()

    def are_conjugate(a: list[Any], b: list[Any]) -> bool:
        return bool(group.RepresentativeAction(a, b, libgap.OnTuples).IsPerm())

    found = list(islice(filter(generates, _tuples(group, free[:1], free[1:], group.Centralizer(free[0]))), most))
    confirm(found and not any(are_conjugate(found[0], t) for t in found[1:_SAMPLES]), "the tuples are not conjugate")
    if len(found) != most:
        for others in filter(generates, _samples(elements, free)):
            confirm(any(are_conjugate(others, t) for t in found), "the search has missed no tuple")
    return len(found)


def _samples(elements: Sequence[Any], free: list[Any]) -> Iterator[list[Any]]:
    """Yield tuples in the classes of ``free``: the given one in that order, by braids, and some random ones."""
    rest, braided = list(elements), []
    for g in free:
        i = next(i for i, own in enumerate(rest) if own is g)
        braided.append(g ** libgap.Product([g**0, *rest[:i]]) ** -1)
        del rest[i]
    yield braided
    source, h = Random(0), elements[0]
    for _ in range(_SAMPLES):
        yield [g ** (h := h * source.choice(elements) * source.choice(elements)) for g in free]


def belyi_rigidity(generators: Sequence[Any]) -> Rigidity:
    r"""
    Return whether generators `a, b, \ldots` of a finite group are rigid.

    They are if any generators that are conjugate to them one by one, and whose product is conjugate to
    theirs, arise from them by one inner automorphism. Such tuples are searched for with GAP's double cosets.

    INPUT:

    - ``generators`` -- a list of permutations, of invertible matrices over algebraic numbers or a finite ring, or
      of elements of a Sage or GAP group. The inverse of their product is appended, unless that is 1.

    OUTPUT: an object with the methods ``is_rigid``, ``count`` and ``is_rational``

    EXAMPLES::

        sage: from sage_halphen import belyi_rigidity
        sage: belyi_rigidity([matrix(GF(7), [[1, 1], [0, 1]]), matrix(GF(7), [[0, -1], [1, 0]])])
        Rigid: 1 class of generators of orders (7, 4, 6) in a group of order 336
    """
    elements = _permutations(generators)
    product = libgap.Product(elements)
    return Rigidity(elements if product.IsOne() and elements[1:] else [*elements, product**-1])
