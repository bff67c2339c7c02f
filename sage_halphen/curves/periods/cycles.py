"""The cycles of the symplectic basis as polygons that avoid the poles of some forms, and the integrals along them."""

from concurrent.futures import Executor
from functools import cached_property
from itertools import count
from typing import Any

from gmpy2 import mpq

from ...analytic.vertices import Gaussian
from ...support.tasks import finish_all
from ..functions import Form
from .arb import BallMatrix, ball_matrix, working
from .branches import Disc
from .homology import homology
from .plane import PlaneCurve
from .quadrature import Integrands, Piece, pieces
from .surface import surface
from .voronoi import minus, power_below, squared_distance


class Cycles:
    """
    The cycles of a curve of positive genus, for some forms.

    They follow the edges of the surface. If one comes very near a pole, all points move aside by so little that
    the pieces stay in their discs, and so the classes of the cycles on the compact curve do not depend on the forms.
    """

    def __init__(self, curve: PlaneCurve, forms: list[Form]) -> None:
        self.surface, self.integrands = surface(curve), Integrands(curve, forms)
        self.homology = homology(self.surface)
        #: The lifts of each edge that the cycles use.
        self.lifts: dict[int, list[int]] = {}
        for edge, sheet in sorted({lift for loop in self.homology.loops for lift, _ in loop}):
            self.lifts.setdefault(edge, []).append(sheet)
        discs = [disc for edge in self.lifts for disc in self.surface.edges[edge].discs]
        self._aside = Gaussian(mpq(0), mpq(0))
        for attempt in count(1):
            if all(self._is_clear(disc, attempt) for disc in discs):
                break
            self._aside = Gaussian(mpq(attempt * 19 % 61 + 1, 64), mpq(attempt * 43 % 59 + 1, 64))

    def moved(self, z: Gaussian, disc: Disc) -> Gaussian:
        """Return the point that stands for an end of the piece of a disc."""
        return z.plus(self._aside, power_below(squared_distance(z, disc.site)) / 128)

    def polygon(self, edge: int) -> list[Gaussian]:
        """Return the vertices of what stands for an edge."""
        discs = self.surface.edges[edge].discs
        if not any(self._aside):
            return [discs[0].start, discs[-1].end]
        return [self.moved(discs[0].start, discs[0]), *(self.moved(disc.end, disc) for disc in discs)]

    def _is_clear(self, disc: Disc, attempt: int) -> bool:
        start, end = self.moved(disc.start, disc), self.moved(disc.end, disc)
        origin, step = start.ball(disc.field), minus(end, start).ball(disc.field)
        for z in self.integrands.poles:
            offset = disc.field(z) - origin
            nearest = (offset / step).real().squash().max(0).min(1)
            if not abs(offset - nearest * step) > disc.radius / (2048 * attempt):
                return False
        return True

    @cached_property
    def _pieces(self) -> list[tuple[int, list[int], Piece, list[Any]]]:
        """Each piece with its edge, the branches that the lifts follow, and its estimates."""
        found = []
        for number, sheets in self.lifts.items():
            edge = self.surface.edges[number]
            for disc, order in zip(edge.discs, edge.branches, strict=True):
                branches = [order[sheet] for sheet in sheets]
                parts = pieces(disc, self.moved(disc.start, disc), self.moved(disc.end, disc), self.integrands)
                found += [(number, branches, piece, piece.estimates(branches)) for piece in parts]
        return found

    def periods(self, bits: int, executor: Executor | None = None) -> BallMatrix:
        """Return the matrix of periods, in which each row has about this relative accuracy."""
        rows = range(len(self.integrands.forms))
        sizes = [max(estimates[i][1] for *_, estimates in self._pieces) for i in rows]
        tasks = [
            piece.integrals(branches, [bound for bound, _ in estimates], sizes, bits - 8)
            for _, branches, piece, estimates in self._pieces
        ]
        integrals = finish_all(tasks, "periods", executor)
        field = working(bits + 16)
        totals = {
            (edge, sheet): [field.zero() for _ in rows] for edge, sheets in self.lifts.items() for sheet in sheets
        }
        for (edge, *_), values in zip(self._pieces, integrals, strict=True):
            for sheet, row in zip(self.lifts[edge], values, strict=True):
                totals[edge, sheet] = [a + field(b) for a, b in zip(totals[edge, sheet], row, strict=True)]
        loops = [[sum(sign * totals[lift][i] for lift, sign in loop) for loop in self.homology.loops] for i in rows]
        return ball_matrix(field, loops) * ball_matrix(field, self.homology.basis.columns())
