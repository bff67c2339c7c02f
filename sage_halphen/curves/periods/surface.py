"""A curve as a cover of the graph of Voronoi edges between its critical points."""

from dataclasses import dataclass
from functools import cmp_to_key, lru_cache
from itertools import pairwise

from ...analytic.vertices import Gaussian
from ...support.embeddings import Embedding
from ...support.progress import progress
from ...support.types import Polynomial
from ..reading import Reading
from .arb import Ball, working
from .branches import Disc, Fibres, matching
from .plane import PlaneCurve
from .voronoi import angle, box, cell, minus, subdivision

#: The number of an edge, and 1 to go along it or -1 to go against it.
Dart = tuple[int, int]


@dataclass
class Edge:
    """An edge between two vertices. The sheets above a vertex are numbered; a lift has the number of its start."""

    start: int
    end: int
    discs: list[Disc]
    #: For each disc, the branch that each lift follows.
    branches: list[list[int]]
    #: The sheet on which each lift ends.
    arrivals: list[int]


def _joined(first: Disc, second: Disc, z: Gaussian) -> list[int]:
    """Return the branch of the second disc that continues each branch of the first at a common point."""
    while first is not second:
        if (order := matching(first.values(z), second.values(z))) is not None:
            return order
        first.refine()
        second.refine()
    return list(range(first.curve.degree))


def fibre(disc: Disc, z: Gaussian, bits: int) -> list[Ball]:
    """Return the values of the branches of a disc at a point of its piece."""
    while True:
        work = bits + max(b.loss for b in disc.branches) + 48
        field = working(work)
        above = Fibres(disc.shifted([disc.curve.equation], work, z)[0], [field.zero()])
        found = [above.refined([field(y)], b.basin, bits) for y, b in zip(disc.values(z), disc.branches, strict=True)]
        if all(found):
            return [y[0] for y in found if y]
        disc.refine()


def _compare(z: Ball, w: Ball) -> int:
    """Order by real part, and then by imaginary part."""
    a, b = (z.imag(), w.imag()) if z.real().overlaps(w.real()) else (z.real(), w.real())
    return -1 if a < b else 1


class Surface:
    """The cells of the critical points, and the lifts of their edges. The vertex 0 is the lower left corner."""

    def __init__(self, curve: PlaneCurve) -> None:
        self.curve, corners = curve, box(curve.sites)
        numbers, darts = {corners[0]: 0}, dict[tuple[int, int], Dart]()
        routes: list[tuple[int, int, Gaussian]] = []
        #: The site and the anticlockwise boundary of each cell.
        self.cells: dict[Gaussian, list[Dart]] = {}
        for site in sorted(curve.sites):
            polygon = [numbers.setdefault(z, len(numbers)) for z in cell(site, curve.sites, corners)]
            sides = list(pairwise([*polygon, polygon[0]]))
            for a, b in sides:
                if (a, b) not in darts:
                    darts[a, b], darts[b, a] = (len(routes), 1), (len(routes), -1)
                    routes.append((a, b, site))
            self.cells[site] = [darts[side] for side in sides]
        self.vertices = list(numbers)
        #: The darts that leave each vertex, anticlockwise.
        self.stars: list[list[Dart]] = [[] for _ in self.vertices]
        for a, b in sorted(darts, key=lambda side: angle(minus(self.vertices[side[1]], self.vertices[side[0]]))):
            self.stars[a].append(darts[a, b])
        #: For each vertex a disc that reaches it, and the branch of that disc that each sheet is.
        self._sheets: dict[int, tuple[Disc, list[int]]] = {}
        self.edges = [self._edge(*route) for route in progress(routes, "sheets", len(routes))]

    def _branches_at(self, vertex: int, disc: Disc) -> list[int]:
        """Return the branch of a disc that each sheet above a vertex is."""
        z = self.vertices[vertex]
        if vertex not in self._sheets:
            values, key = fibre(disc, z, 24), cmp_to_key(_compare)
            self._sheets[vertex] = disc, sorted(range(len(values)), key=lambda i: key(values[i]))
        first, branches = self._sheets[vertex]
        order = _joined(first, disc, z)
        return [order[i] for i in branches]

    def _edge(self, start: int, end: int, site: Gaussian) -> Edge:
        points = subdivision(self.vertices[start], self.vertices[end], site)
        discs = [Disc(self.curve, a, b, site) for a, b in pairwise(points)]
        branches = [self._branches_at(start, discs[0])]
        for first, second in pairwise(discs):
            order = _joined(first, second, first.end)
            branches.append([order[i] for i in branches[-1]])
        if end and end not in self._sheets:
            self._sheets[end] = discs[-1], branches[-1]
        last = self._branches_at(end, discs[-1])
        return Edge(start, end, discs, branches, [last.index(i) for i in branches[-1]])

    def sheets(self, vertex: int, bits: int) -> list[Ball]:
        """Return the values of ``y`` above a vertex."""
        disc, branches = self._sheets[vertex]
        values = fibre(disc, self.vertices[vertex], bits)
        return [values[i] for i in branches]

    def head(self, dart: Dart) -> int:
        """Return the vertex that a dart leads to."""
        edge = self.edges[dart[0]]
        return edge.end if dart[1] > 0 else edge.start

    def lift(self, dart: Dart, sheet: int) -> tuple[int, int]:
        """Return the number of the lift of a dart that leaves a sheet, and the sheet that it leads to."""
        arrivals = self.edges[dart[0]].arrivals
        return (sheet, arrivals[sheet]) if dart[1] > 0 else (arrivals.index(sheet),) * 2


@lru_cache(maxsize=8)
def plane_curve(equation: tuple[Polynomial, ...], embedding: Embedding) -> PlaneCurve:
    """Return the curve with this equation; the latest are remembered."""
    return PlaneCurve(list(equation), embedding)


surface = lru_cache(maxsize=8)(Surface)


def curve_of(reading: Reading) -> PlaneCurve:
    """Return the curve of a reading, which must be absolutely irreducible."""
    curve = plane_curve(tuple(reading.equation), reading.embedding)
    if not curve.is_irreducible:
        raise ValueError("the curve is reducible, perhaps only over an extension of its constants; give one component")
    return curve
