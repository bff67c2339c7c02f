"""The permutations of the sheets of a curve, and the cycles of its period matrix, as a user sees them."""

from functools import reduce
from itertools import cycle
from typing import Any

from sage.all import (
    CDF,
    QQ,
    ZZ,
    DisjointSet,
    Graphics,
    PermutationGroup,
    QQbar,
    SymmetricGroup,
    latex,
    line,
    matrix,
    point2d,
    text,
)

from ...analytic.vertices import Gaussian, algebraic_vertex, balls
from ...support.checks import confirm
from ...support.fields import factor
from ...support.results import Result
from ...support.types import Constant
from ..reading import CurveSpec
from .arb import Ball
from .cycles import Cycles
from .matrices import read_forms
from .plane import PlaneCurve, read_numerical
from .surface import Dart, Surface, fibre, plane_curve, surface
from .voronoi import angle, minus

_COLOURS = ("royalblue", "darkorange", "forestgreen", "crimson", "purple", "saddlebrown", "teal")
_BITS = 64


def _shown(values: list[Ball]) -> list[Constant]:
    """Return balls that keep all the accuracy that tells the sheets apart."""
    return [balls(min(max(z.accuracy(), _BITS), z.nbits() + _BITS))(z) for z in values]


def _position(z: Constant) -> tuple[float, float]:
    value = complex(CDF(z))
    return value.real, value.imag


def _dots(points: list[Constant], options: dict[str, Any], **style: Any) -> Graphics:
    """Return black dots. Added last, they give their options to the whole picture."""
    style |= {"color": "black", "zorder": 3, "axes": False, "frame": True, "aspect_ratio": 1, **options}
    return point2d([_position(z) for z in points], **style) if points else Graphics()


def _picture(loops: list[list[Constant]], points: list[Constant], options: dict[str, Any]) -> Graphics:
    """Return the loops, in ever thinner lines so that shared edges show."""
    picture = Graphics()
    for i, (loop, colour) in enumerate(zip(loops, cycle(_COLOURS), strict=False)):
        width = 1.2 + 4.5 * (1 - (i + 1) / len(loops))
        picture += line([_position(z) for z in loop], color=colour, thickness=width, legend_label=str(i + 1))
    picture.set_legend_options(loc="center left", bbox_to_anchor=(1, 0.5), font_weight="normal")
    return picture + _dots(points, options, size=25)


class PermutationMonodromy(Result):
    r"""
    How the values of `y` are permuted as `x` goes round the branch points; see :func:`permutation_monodromy`.

    EXAMPLES::

        sage: from sage_halphen import permutation_monodromy
        sage: M = permutation_monodromy("y^2 = x^2 - 1"); M
        Monodromy of 2 sheets: (1,2) round 1, (1,2) round -1
        sage: latex(permutation_monodromy("y^2 = x"))
        \text{Monodromy of 2 sheets: } (1,2) \text{ round } 0, (1,2) \text{ round } \infty
    """

    _stored = ("base", "sheets", "points", "loops", "images")

    def __init__(
        self, base: Constant, sheets: list[Constant], points: list[Constant], loops: list[Any], images: list[list[int]]
    ) -> None:
        self._base, self._sheets, self._points, self._loops, self._images = base, sheets, points, loops, images

    def base(self) -> Constant:
        r"""
        Return the value of `x` at which the loops start, to the lower left of all branch points.

        EXAMPLES::

            sage: from sage_halphen import permutation_monodromy
            sage: permutation_monodromy("y^2 = x").base()
            -3/4*I - 3/4
        """
        return self._base

    def sheets(self) -> list[Constant]:
        r"""
        Return disjoint balls round the values of `y` above the base, which are the sheets 1, 2, ...

        EXAMPLES::

            sage: from sage_halphen import permutation_monodromy
            sage: M = permutation_monodromy("y^3 = x")
            sage: [(y^3).overlaps(CBF(M.base())) for y in M.sheets()]
            [True, True, True]
        """
        return list(self._sheets)

    def points(self) -> list[Constant]:
        r"""
        Return the finite branch points, in the order in which their loops make one anticlockwise circuit.

        A singular point of the plane curve is left out unless the sheets are permuted there.

        EXAMPLES::

            sage: from sage_halphen import permutation_monodromy
            sage: permutation_monodromy("y^2 = x^2 (x + 1)").points()
            [-1]
        """
        return list(self._points)

    def loops(self) -> list[list[Constant]]:
        r"""
        Return, for each point, a polygon from the base that goes once anticlockwise round that point alone.

        EXAMPLES::

            sage: from sage_halphen import permutation_monodromy, transition_matrix
            sage: (loop,) = permutation_monodromy("y^2 = x").loops()
            sage: transition_matrix("2x y' = y", loop)[0, 0].overlaps(CBF(-1))
            True
        """
        return [list(loop) for loop in self._loops]

    def permutations(self) -> list[Any]:
        r"""
        Return the permutation of each loop, which takes the sheet at its start to the sheet at its end.

        EXAMPLES::

            sage: from sage_halphen import permutation_monodromy
            sage: [s.cycle_type() for s in permutation_monodromy("y^3 - 3y = x").permutations()]
            [[2, 1], [2, 1]]
        """
        group = SymmetricGroup(len(self._sheets))
        return [group([i + 1 for i in images]) for images in self._images]

    def at_infinity(self) -> Any:
        r"""
        Return the permutation round infinity, the inverse of Sage's product of the others.

        EXAMPLES::

            sage: from sage_halphen import permutation_monodromy
            sage: permutation_monodromy("y^3 - 3y = x").at_infinity().order()
            3
        """
        return ~SymmetricGroup(len(self._sheets)).prod(self.permutations())

    def group(self) -> Any:
        r"""
        Return the monodromy group, which is the Galois group of the equation over `\CC(x)`.

        EXAMPLES::

            sage: from sage_halphen import permutation_monodromy
            sage: permutation_monodromy("y^7 - 7y^5 + 14y^3 - 7y = x").group().structure_description()
            'D7'
        """
        return PermutationGroup(self.permutations(), domain=range(1, len(self._sheets) + 1))

    def plot(self, **options: Any) -> Graphics:
        r"""
        Return a picture of the numbered branch points and their loops.

        EXAMPLES::

            sage: from sage_halphen import permutation_monodromy
            sage: permutation_monodromy("y^2 = x^3 - 1").plot()
            Graphics object consisting of 8 graphics primitives
        """
        picture = _picture(self._loops, self._points, options)
        for i, z in enumerate(self._points, 1):
            picture += text(f"  {i}", _position(z), color="black", horizontal_alignment="left", zorder=4)
        return picture + _dots([self._base], options, marker="s", size=40)

    def _turns(self, infinity: str, show: Any) -> list[tuple[str, str]]:
        turns = [(str(s), str(show(z))) for s, z in zip(self.permutations(), self._points, strict=True)]
        return turns + [(str(s), infinity) for s in [self.at_infinity()] if not s.is_one()]

    def _repr_(self) -> str:
        turns = ", ".join(f"{s} round {z}" for s, z in self._turns("infinity", str))
        if len(self._sheets) == 1:
            return "Monodromy of 1 sheet"
        return f"Monodromy of {len(self._sheets)} sheets: {turns or 'trivial'}"

    def _latex_(self) -> str:
        turns = ", ".join(rf"{s} \text{{ round }} {z}" for s, z in self._turns(r"\infty", latex))
        return rf"\text{{Monodromy of {len(self._sheets)} sheets: }} {turns}" if turns else rf"\text{{{self}}}"


def _walks(cover: Surface) -> list[tuple[Gaussian, list[Dart]]]:
    """
    Return the sites with their loops.

    A tree of shortest ways from the base is joined to each site by a spoke from the first vertex that it reaches in
    that cell. Walking round this planar tree meets the sites in the order of one anticlockwise circuit.
    """
    ways: dict[int, list[Dart]] = {0: []}
    order = [0]
    for vertex in order:
        for dart in cover.stars[vertex]:
            if (other := cover.head(dart)) not in ways:
                ways[other] = [*ways[vertex], dart]
                order.append(other)
    found = []
    for site, boundary in cover.cells.items():
        last = min(range(len(boundary)), key=lambda i: len(ways[cover.head(boundary[i])]))  # noqa: B023
        way = ways[cover.head(boundary[last])]
        corners = [Gaussian(*(part - 1 for part in cover.vertices[0])), cover.vertices[0]]
        corners += [*(cover.vertices[cover.head(dart)] for dart in way), site]
        triples = zip(corners, corners[1:], corners[2:], strict=False)
        turns = [(angle(minus(c, b)) - angle(minus(a, b))) % 4 for a, b, c in triples]
        back = [(edge, -sign) for edge, sign in reversed(way)]
        found.append((turns, site, [*way, *boundary[last + 1 :], *boundary[: last + 1], *back]))
    return [(site, walk) for _, site, walk in sorted(found)]


def exact_points(curve: PlaneCurve, wanted: list[Ball]) -> list[Constant]:
    """Return some of the critical points as algebraic numbers."""
    embedding, known = curve.numbers.embedding, list[Constant]()
    for q, _ in factor(curve.critical):
        coefficients = [c if embedding.field is QQ else embedding.algebraic(c) for c in q]
        known += (QQ if embedding.field is QQ else QQbar)["x"](coefficients).roots(QQbar, multiplicities=False)
    found, bits = [], 64
    for z in wanted:
        near = known
        while len(near) > 1:
            near = [w for w in near if balls(bits)(w).overlaps(z)]
            bits *= 1 + (len(near) > 1)
        found.append(algebraic_vertex(near[0]).value if embedding.field is QQ else near[0])
    return found


def _orbit_count(permutations: list[list[int]], degree: int) -> int:
    orbits = DisjointSet(degree)
    for images in permutations:
        for i, j in enumerate(images):
            orbits.union(i, j)
    return orbits.number_of_subsets()


def _check_permutations(curve: PlaneCurve, permutations: list[list[int]]) -> None:
    """Compare the orbits and the ramification with the components and the genus, which an integral basis gives."""
    n, weights = curve.degree, curve.model.curve.weights
    product = reduce(lambda first, second: [second[i] for i in first], permutations, list(range(n)))
    ramification = sum(n - _orbit_count([images], n) for images in (*permutations, product))
    confirm(_orbit_count(permutations, n) == weights.count(0), "the monodromy has an orbit for each component")
    confirm(ramification == 2 * sum(weights), "the monodromy satisfies the formula of Riemann and Hurwitz")


def permutation_monodromy(curve: CurveSpec, *, x: Any = None, y: Any = None) -> PermutationMonodromy:
    r"""
    Return the permutations of the values of `y` as `x` goes round each branch point of a curve. They are proved.

    INPUT:

    - ``curve`` -- a plane curve over the algebraic numbers without a repeated component; it may be singular
    - ``x``, ``y`` -- (optional) other names for the coordinates

    OUTPUT: an object with the methods ``base``, ``sheets``, ``points``, ``loops``, ``permutations``,
    ``at_infinity``, ``group`` and ``plot``

    EXAMPLES::

        sage: from sage_halphen import permutation_monodromy
        sage: M = permutation_monodromy("y^5 - y + x")
        sage: [z^4 == 256/3125 for z in M.points()]
        [True, True, True, True]
        sage: M.group().order()
        120

    A reducible curve has an orbit for each of its components over `\CC`, other than vertical lines::

        sage: [len(orbit) for orbit in permutation_monodromy("y^4 - x y^2 + x^2").group().orbits()]
        [2, 2]
    """
    reading = read_numerical(curve, [], x, y)
    plane = plane_curve(tuple(reading.equation), reading.embedding)
    cover, near = surface(plane), dict(zip(plane.sites, plane.critical_points, strict=False))
    points, loops, permutations = [], [], []
    for site, walk in _walks(cover):
        images = list(range(plane.degree))
        for dart in walk:
            images = [cover.lift(dart, sheet)[1] for sheet in images]
        if images != sorted(images):
            points.append(near[site])
            loops.append([cover.vertices[v].number() for v in (0, *map(cover.head, walk))])
            permutations.append(images)
    _check_permutations(plane, permutations)
    base, sheets = cover.vertices[0].number(), _shown(cover.sheets(0, _BITS))
    return PermutationMonodromy(base, sheets, exact_points(plane, points), loops, permutations)


class HomologyBasis(Result):
    r"""
    The cycles `a_1, \ldots, a_g, b_1, \ldots, b_g` of a period matrix; see :func:`homology_basis`.

    EXAMPLES::

        sage: from sage_halphen import homology_basis
        sage: H = homology_basis("y^2 = x^3 - x"); H
        Symplectic basis of 2 cycles
        sage: latex(H)
        \text{Symplectic basis of 2 cycles}
    """

    _stored = ("loops", "starts", "rows", "points")

    def __init__(self, loops: list[Any], starts: list[Constant], rows: list[list[int]], points: list[complex]) -> None:
        self._loops, self._starts, self._rows, self._points = loops, starts, rows, points

    def loops(self) -> list[tuple[list[Constant], Constant]]:
        r"""
        Return closed loops on the curve, each as a polygon of values of `x` and a ball round the first value of `y`.

        EXAMPLES::

            sage: from sage_halphen import homology_basis
            sage: path, y = homology_basis("y^2 = x^3 - x").loops()[0]
            sage: path[0] == path[-1], (y^2).overlaps(CBF(path[0]^3 - path[0]))
            (True, True)
        """
        return [(list(loop), y) for loop, y in zip(self._loops, self._starts, strict=True)]

    def matrix(self) -> Any:
        r"""
        Return the integer matrix whose rows give the cycles as combinations of the loops.

        EXAMPLES::

            sage: from sage_halphen import homology_basis
            sage: homology_basis("y^2 = x^5 - 1").matrix().det().abs()
            1
        """
        return matrix(ZZ, len(self._rows), len(self._rows), self._rows)

    def plot(self, **options: Any) -> Graphics:
        r"""
        Return a picture of the loops in the plane of `x`, with the critical points and the poles of the forms.

        EXAMPLES::

            sage: from sage_halphen import homology_basis
            sage: homology_basis("y^2 = x^3 - x").plot()
            Graphics object consisting of 3 graphics primitives
        """
        return _picture(self._loops, self._points, options)

    def _repr_(self) -> str:
        return f"Symplectic basis of {len(self._rows)} cycles"

    def _latex_(self) -> str:
        return rf"\text{{{self}}}"


def homology_basis(curve: CurveSpec, *, forms: Any = None, x: Any = None, y: Any = None) -> HomologyBasis:
    r"""
    Return the very cycles along which :func:`period_matrix` integrates these forms.

    The arguments are those of that function. The cycles pass through no pole of the forms.

    EXAMPLES::

        sage: from sage_halphen import homology_basis
        sage: homology_basis("y^2 = x^5 - 1", forms=["1/((x - 2) y)"])
        Symplectic basis of 4 cycles
    """
    plane, rows = read_forms(curve, forms, x, y)
    if not plane.genus:
        return HomologyBasis([], [], [], [])
    cycles, loops, starts = Cycles(plane, rows), [], []
    for loop in cycles.homology.loops:
        polygons = [cycles.polygon(edge)[::sign] for (edge, _), sign in loop]
        loops.append([z.number() for z in (polygons[0][0], *(z for polygon in polygons for z in polygon[1:]))])
        (number, sheet), sign = loop[0]
        edge, end = cycles.surface.edges[number], 0 if sign > 0 else -1
        starts.append(fibre(edge.discs[end], polygons[0][0], _BITS)[edge.branches[end][sheet]])
    points = [complex(z) for z in (*plane.critical_points, *cycles.integrands.poles)]
    return HomologyBasis(loops, _shown(starts), [[*map(int, row)] for row in cycles.homology.basis], points)
