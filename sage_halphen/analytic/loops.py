"""
The loops of the monodromy: a walk round a shortest spanning tree of the base and the singular points.

No other point lies in the disc that has an edge of such a tree as its diameter, and edges meet at
60 degrees or more. So the edges keep clear of the singular points, and their order round a point is plain.
"""

from dataclasses import dataclass, field
from math import ceil, pi, tau
from typing import Any

from ..support.types import Constant
from .segments import principal_logarithm
from .vertices import Vertex, balls, exponent_below, rounded


@dataclass(eq=False)
class Node:
    """A point of the tree. Angles are principal arguments of directions from it."""

    vertex: Vertex
    is_singular: bool
    centre: Constant = None
    #: A quarter of the distance to the nearest other point.
    radius: Any = None
    parent: "Node | None" = None
    #: The angle towards the parent, and the angle at the parent towards this node.
    entry: float = -pi
    exit: float = 0.0
    #: In anticlockwise order, starting from the entry.
    children: list["Node"] = field(default_factory=list)

    def port(self, angle: float) -> Vertex:
        """Return a simple point of the small circle."""
        numbers = self.centre.parent()
        point = self.centre + numbers(self.radius) * numbers(0, angle).exp()
        return Vertex(rounded(point, exponent_below(self.radius) - 3).number())

    def arc(self, start: float, end: float) -> list[Vertex]:
        """Return the vertices of an arc of the small circle; eight make a turn, which is near the cheapest."""
        count = max(1, ceil(abs(end - start) / (tau / 8) - 1e-9))
        inner = [self.port(start + (end - start) * i / count) for i in range(1, count)]
        return [self.port(start), *inner, self.port(start if abs(end - start) > tau - 1e-9 else end)]

    def crosses_cut(self, child: "Node") -> bool:
        """Return whether the way anticlockwise from the entry to a child passes the angle pi."""
        return self.is_singular and child.exit < self.entry

    def way_in(self) -> list[Vertex]:
        """Return the vertices from the base to the entry of the small circle, or to the base itself."""
        parent = self.parent
        if parent is None:
            return [self.vertex, *(self.arc(0, self.entry) if self.is_singular else [])]
        turn = parent.arc(parent.entry, self.exit + tau * parent.crosses_cut(self))[1:] if parent.is_singular else []
        return [*parent.way_in(), *turn, self.port(self.entry)]

    def loop(self) -> list[Vertex]:
        """Return the vertices of the loop round this point."""
        way = self.way_in() if self.parent else [self.vertex, self.port(0)]
        start = self.entry if self.parent else 0
        return [*way, *self.arc(start, start + tau)[1:-1], *reversed(way)]

    def walk(self) -> list["Node"]:
        """Return the points below this one, then itself; their loops in turn go once round them all."""
        return [*(node for child in self.children for node in child.walk()), self]


def _distances(nodes: list[Node]) -> list[list[Any]]:
    """Give each node an accurate centre, and return the distances between them."""
    bits = 64
    while True:
        centres = [node.vertex.ball(bits) for node in nodes]
        gaps = [[abs(z - w) for w in centres] for z in centres]
        if all(gap.accuracy() > 30 for i, row in enumerate(gaps) for gap in row[:i]) or bits > 2**14:
            for node, centre in zip(nodes, centres, strict=True):
                node.centre = balls(bits + 16)(centre.squash())
            return [[gap.lower() for gap in row] for row in gaps]
        bits *= 4


def spanning_tree(base: Node, others: list[Node]) -> None:
    """Link the nodes into a tree with the root ``base``."""
    nodes = [base, *others]
    gaps = _distances(nodes)
    for i, node in enumerate(nodes):
        node.radius = min((gap for j, gap in enumerate(gaps[i]) if j != i), default=gaps[i][i].parent()(2)) / 4
        if not node.radius > 0:
            raise ValueError(f"the base {base.vertex} cannot be separated from a singular point")
    nearest = dict.fromkeys(range(1, len(nodes)), 0)
    while nearest:
        i = min(nearest, key=lambda i: gaps[i][nearest[i]])
        child, parent = nodes[i], nodes[nearest.pop(i)]
        child.parent = parent
        child.entry = float(principal_logarithm(child.vertex, parent.vertex, 53).imag().mid())
        child.exit = float(principal_logarithm(parent.vertex, child.vertex, 53).imag().mid())
        parent.children.append(child)
        nearest.update({j: i for j in nearest if gaps[j][i] < gaps[j][nearest[j]]})
    if not base.is_singular and base.children:  # the circuit starts in the widest gap between the edges
        angles = sorted(child.exit for child in base.children)
        base.entry = max(zip([angles[-1] - tau, *angles], angles, strict=False), key=lambda p: p[1] - p[0])[1] - 0.1
    for node in nodes:
        turns = {child: (child.exit < node.entry, child.exit) for child in node.children}
        node.children.sort(key=turns.__getitem__)
