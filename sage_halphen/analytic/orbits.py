"""
A finite group of ball matrices, recognised as a group of permutations of linear forms.

The entries of a finite monodromy group are algebraic, but in a local basis their degree is huge. So
they are not recognised. Instead, forms that agree to enough digits are taken to be equal, until some
orbits close and span. Eigenvectors of the generators are the forms most likely to have short orbits.
"""

from collections.abc import Iterator
from random import Random
from typing import Any

from sage.all import ZZ, prod

from ..support.errors import UndecidedError
from ..support.progress import progress
from ..support.types import Constant

Row = list[Constant]


def cell(z: Constant, unit: Constant) -> tuple[int, int]:
    """Return the square of side ``unit`` that holds the centre of a ball."""
    w = z.mid() / unit
    return int(w.real().round()), int(w.imag().round())


def _rows(rows: list[Row], like: Any) -> Any:
    return like.matrix_space(len(rows), like.ncols())(rows)


def _size(row: Row) -> Constant:
    return max(abs(z.mid()) for z in row)


class _Orbit:
    """An orbit in the making. ``images[j][i]`` is the index of ``forms[i]`` times the generator ``j``."""

    def __init__(self, start: Row, generators: list[Any], probe: Any, tolerance: Constant) -> None:
        self.generators, self.probe, self.unit = generators, probe, tolerance * _size(start)
        self.forms: list[Row] = []
        self.images: list[list[int]] = [[] for _ in generators]
        self._index: dict[tuple[int, int], int] = {}
        self._locate(_rows([start], generators[0]))

    def _locate(self, rows: Any) -> list[int]:
        """Return the indices of some forms, which a generic vector tells apart; new ones are added."""
        indices = []
        for i, value in enumerate((rows * self.probe).list()):
            indices.append(self._index.setdefault(cell(value, self.unit), len(self.forms)))
            if indices[-1] == len(self.forms):
                # Radii would grow exponentially along a word, while true errors in a finite group only add up.
                self.forms.append([rows[i, j].squash() for j in range(rows.ncols())])
        return indices

    def closes_within(self, limit: int) -> bool:
        """Extend the orbit until it is complete, or has more than ``limit`` forms."""
        while (done := len(self.images[0])) < len(self.forms) <= limit:
            layer = _rows(self.forms[done:], self.generators[0])
            for g, images in zip(self.generators, self.images, strict=True):
                images += self._locate(layer * g)
        return done == len(self.forms)


def _eigenvectors(elements: list[Any], exponents: set[Constant], source: Random) -> Iterator[Row]:
    """Yield bases of the left eigenspaces, whose eigenvalues are among the ``exp(2 pi i e)``; small ones first."""
    field, n = elements[0].base_ring(), elements[0].nrows()
    values = [field(2 * e).exppii() for e in sorted(exponents)]
    found = []
    for g in elements:
        for z in values:
            projector = prod(((g - w) * ~(z - w) for w in values if w is not z), g.parent().one())
            rank = int(projector.trace().real().mid().round())
            mixtures = [[field(source.random()) for _ in range(n)] for _ in range(rank)]
            found += [(rank, list(row)) for row in (_rows(mixtures, g) * projector if rank else ())]
    return (row for _, row in sorted(found, key=lambda pair: pair[0]))


def _extend(echelon: list[tuple[int, Row]], row: Row, tolerance: Constant) -> list[tuple[int, Row]]:
    """Return an echelon basis, with pivots, of the span with one more row."""
    threshold = tolerance * _size(row)
    for pivot, earlier in echelon:
        row = [(a - row[pivot] * b).squash() for a, b in zip(row, earlier, strict=True)]
    pivot = max(range(len(row)), key=lambda j: abs(row[j].mid()))
    return [*echelon, (pivot, [a / row[pivot] for a in row])] if _size(row) > threshold else echelon


def permutation_action(
    generators: list[Any], exponents: set[Constant], tolerance: Constant, max_orbit: int, source: Random
) -> tuple[list[Row], list[list[int]]]:
    """
    Return linear forms that span, and for each generator the permutation of them, counted from 0.

    The ``exponents`` give the eigenvalues of the generators and of the inverse of their product.
    """
    field, n = generators[0].base_ring(), generators[0].nrows()
    probe = generators[0].matrix_space(n, 1)([field(source.random(), source.random()) for _ in range(n)])
    starts = _eigenvectors([*generators, ~prod(reversed(generators))], exponents, source)
    pending = [_Orbit(row, generators, probe, tolerance) for row in starts]
    forms, permutations = list[Row](), [list[int]() for _ in generators]
    echelon: list[tuple[int, Row]] = []
    for limit in [max_orbit // 4**i for i in reversed(range(ZZ(max_orbit).ndigits(4)))]:
        for orbit in progress(pending, f"orbits of up to {limit} forms", len(pending)):
            if _extend(echelon, orbit.forms[0], tolerance) is echelon or not orbit.closes_within(limit):
                continue
            if any(len(set(images)) < len(images) for images in orbit.images):
                raise UndecidedError("the digits do not tell the elements of an orbit apart; raise digits")
            for permutation, images in zip(permutations, orbit.images, strict=True):
                permutation += [len(forms) + i for i in images]
            forms += orbit.forms
            for row in orbit.forms:
                if len(echelon := _extend(echelon, row, tolerance)) == n:
                    return forms, permutations
    raise UndecidedError(f"no finite group was found with orbits of at most {max_orbit} forms; raise max_orbit")
