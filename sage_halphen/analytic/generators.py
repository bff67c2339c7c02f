"""The monodromy matrices, from one connection matrix for each edge of the tree of loops."""

from concurrent.futures import Executor
from math import pi, tau
from typing import Any

from .equation import Equation
from .loops import Node
from .paths import Path, path_matrices
from .regular import RegularPoint
from .vertices import Vertex, balls, matrices


class Generators:
    """
    Computes the matrices of the loops round the singular ``nodes``, in the basis at ``base``.

    The coordinates at a node are its local basis if it is regular, and else those at its port of
    angle 0. Either way they are carried to the other ports without crossing the angle pi.
    """

    def __init__(self, equation: Equation, base: Node, regular: dict[Node, RegularPoint]) -> None:
        self.equation, self.base, self.regular = equation, base, regular
        self.nodes = base.walk()[::-1]
        #: The paths to continue along: for ``(node, False)`` the edge to it, for ``(node, True)`` its circle.
        self.routes: dict[tuple[Node, bool], list[Vertex]] = {}
        self.mirrors: dict[Node, Node] = {}
        for node in self.nodes:
            if node.is_singular and node not in regular:
                self.routes[node, True] = node.arc(0, tau)
            if node.parent is not None:
                if (mirror := self._mirror(node)) is not None:
                    self.mirrors[node] = mirror
                else:
                    self.routes[node, False] = self._lead(node.parent, node.exit) + self._lead(node, node.entry)[::-1]
        self._paths: list[Path] = []

    def _lead(self, node: Node, angle: float) -> list[Vertex]:
        return node.arc(0, angle) if node.is_singular and node not in self.regular else [node.vertex]

    def _mirror(self, node: Node) -> Node | None:
        """Return a node whose edge is computed and is the complex conjugate of the edge to ``node``."""
        parent = node.parent
        if not self.equation.is_real or parent is None or max(abs(node.entry), abs(node.exit)) > pi - 1e-6:
            return None
        if any(end.is_singular and end not in self.regular for end in (node, parent)):
            return None
        for other, is_circle in self.routes:
            if not is_circle and other.parent and _are_conjugate(node, other) and _are_conjugate(parent, other.parent):
                return other
        return None

    def _conjugation(self, node: Node, image: Node, bits: int) -> list[int]:
        """Return, for each element of the basis at ``node``, the index of its conjugate at ``image``."""
        if node not in self.regular:
            return list(range(self.equation.order))
        own, other = (
            list(zip(point.exponents(bits), point.slots, strict=True))
            for point in map(self.regular.get, (node, image))
            if point
        )
        matches = [
            [j for j, (f, t) in enumerate(other) if s.logarithm == t.logarithm and e.conjugate().overlaps(f)]
            for e, s in own
        ]
        if any(len(match) != 1 for match in matches):
            raise ZeroDivisionError
        return [match[0] for match in matches]

    def matrices(self, bits: int, executor: Executor | None) -> dict[Node, Any]:
        """Return the matrix of each loop."""
        bits += 4 * self.equation.order
        self._paths = self._paths or [Path(self.equation, route, bits) for route in self.routes.values()]
        found = dict(zip(self.routes, path_matrices(self._paths, bits, executor), strict=True))
        space = matrices(balls(bits), self.equation.order)
        turns: dict[Node, Any] = {}
        ways, result = {self.base: space.one()}, {}
        for node in self.nodes:
            parent, mirror = node.parent, self.mirrors.get(node)
            if parent is not None:
                if mirror is not None and mirror.parent is not None:
                    rows, columns = (
                        self._conjugation(node, mirror, bits),
                        self._conjugation(parent, mirror.parent, bits),
                    )
                    edge = space([found[mirror, False][i, j].conjugate() for i in rows for j in columns])
                else:
                    edge = space(found[node, False].list())
                ways[node] = edge * (turns[parent] * ways[parent] if parent.crosses_cut(node) else ways[parent])
            if node.is_singular:
                own = self.regular[node].monodromy(bits) if node in self.regular else found[node, True]
                turns[node] = space(own.list())
                result[node] = ~ways[node] * turns[node] * ways[node] if parent else turns[node]
        return result


def _are_conjugate(a: Node, b: Node) -> bool:
    """Return whether two nodes are complex conjugates; the singular points of a real equation are closed under that."""
    if not (a.is_singular and b.is_singular):
        return a is b and a.vertex.is_real
    return bool(abs(a.centre.conjugate() - b.centre).upper() < b.radius / 1024)
