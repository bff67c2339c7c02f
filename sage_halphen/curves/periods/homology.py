"""
A symplectic basis of the homology, from the lifted graph.

The lifts of the cells, and of the outside of the box, are discs that fill the compact surface. Take a spanning tree
of the graph, and one of the dual graph that does not cross it. Then ``2 g`` edges are left, and each closes a cycle
of a basis. The trees are chosen so that these cycles are short.
"""

from collections import Counter
from functools import lru_cache
from typing import Any

from sage.all import ZZ, DisjointSet, matrix

from ...support.checks import confirm
from .surface import Dart, Surface

#: An edge and the number of one of its lifts; a vertex and a sheet.
Lift = tuple[int, int]
Place = tuple[int, int]


class Homology:
    """``loops`` are closed walks from a place, and the rows of ``basis`` combine them into ``a1..ag, b1..bg``."""

    def __init__(self, surface: Surface) -> None:
        self.surface, self._degree = surface, surface.curve.degree
        lifts = [(e, s) for e in range(len(surface.edges)) for s in range(self._degree)]
        lifts.sort(key=lambda lift: round(sum(8 / (1 + disc.rate) for disc in surface.edges[lift[0]].discs)))
        tree, others = self._spanning(lifts, {lift: self._ends(lift) for lift in lifts})
        faces = self._faces()
        left = self._spanning(others[::-1], {(e, s): (faces[(e, 1), s], faces[(e, -1), s]) for e, s in others})[1]
        confirm(len(left) == 2 * surface.curve.genus, "the monodromy agrees with the genus")
        ways = self._ways(tree)
        self.loops = [self._loop(lift, ways) for lift in reversed(left)]
        form, self.basis = self._intersections().symplectic_form()
        confirm(form.determinant() == 1, "the cycles are a basis")

    def _ends(self, lift: Lift) -> tuple[Place, Place]:
        edge = self.surface.edges[lift[0]]
        return (edge.start, lift[1]), (edge.end, edge.arrivals[lift[1]])

    @staticmethod
    def _spanning(lifts: list[Lift], ends: dict[Lift, tuple[object, object]]) -> tuple[list[Lift], list[Lift]]:
        """Return the edges that Kruskal's algorithm takes, and the others."""
        parts = DisjointSet(list({end for pair in ends.values() for end in pair}))
        tree, others = list[Lift](), list[Lift]()
        for lift in lifts:
            a, b = ends[lift]
            (others if parts.find(a) == parts.find(b) else tree).append(lift)
            parts.union(a, b)
        return tree, others

    def _faces(self) -> dict[tuple[Dart, int], int]:
        """Return a number for the face to the left of each lift of each dart."""
        surface, faces = self.surface, dict[tuple[Dart, int], int]()
        for star in surface.stars:
            for dart, sheet in ((dart, sheet) for dart in star for sheet in range(self._degree)):
                face = len(faces)
                while (dart, (step := surface.lift(dart, sheet))[0]) not in faces:
                    faces[dart, step[0]] = face
                    ahead = surface.stars[surface.head(dart)]
                    dart, sheet = ahead[ahead.index((dart[0], -dart[1])) - 1], step[1]
        return faces

    def _ways(self, tree: list[Lift]) -> dict[Place, list[tuple[Lift, int]]]:
        """Return the way in the tree from the first place to each."""
        links: dict[Place, list[tuple[Place, Lift, int]]] = {}
        for lift in tree:
            a, b = self._ends(lift)
            links.setdefault(a, []).append((b, lift, 1))
            links.setdefault(b, []).append((a, lift, -1))
        ways: dict[Place, list[tuple[Lift, int]]] = {(0, 0): []}
        waiting = [(0, 0)]
        for place in waiting:
            for other, lift, sign in links[place]:
                if other not in ways:
                    ways[other] = [*ways[place], (lift, sign)]
                    waiting.append(other)
        return ways

    def _loop(self, lift: Lift, ways: dict[Place, list[tuple[Lift, int]]]) -> list[tuple[Lift, int]]:
        """Return the simple closed walk that an edge makes with the tree, as lifts with their directions."""
        out, back = (ways[place] for place in self._ends(lift))
        shared = sum(a == b for a, b in zip(out, back, strict=False))
        return [*out[shared:], (lift, 1), *((step, -sign) for step, sign in reversed(back[shared:]))]

    def _intersections(self) -> Any:
        """
        Return the intersection numbers of the loops.

        If two cycles leave a vertex ``a[i]`` and ``b[i]`` times along its edges, taken anticlockwise, it contributes
        half the sum of the ``a[i] b[j] - a[j] b[i]`` with ``i < j``.
        """
        flows: dict[Place, list[tuple[int, int, int]]] = {}
        for k, loop in enumerate(self.loops):
            for lift, sign in loop:
                for place, side in zip(self._ends(lift), (1, -1), strict=True):
                    position = self.surface.stars[place[0]].index((lift[0], side))
                    flows.setdefault(place, []).append((position, k, sign * side))
        twice: Counter[tuple[int, int]] = Counter()
        for entries in flows.values():
            for i, k, a in entries:
                for j, m, b in entries:
                    twice[k, m] += a * b * ((i < j) - (j < i))
        size = len(self.loops)
        return matrix(ZZ, size, size, [twice[k, m] // 2 for k in range(size) for m in range(size)])


homology = lru_cache(maxsize=8)(Homology)
