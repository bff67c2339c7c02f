"""
The order of a group that permutes three lines ``y1, y2, y3``.

The ``u = yi'/yi`` are the roots of a cubic over the rational functions. Its splitting field ``E`` has
the group C3 or S3, and over ``E`` the group is diagonal, dual to ``Z^3`` modulo the lattice of the
``v`` for which ``y^v`` lies in ``E``. The group is finite when some power of ``y1`` is in ``E``.

A prime is good if it exceeds 3, divides no denominator of an exponent, and keeps apart both the singular
points and the three ``u``. There the curve of ``E`` has good reduction, which is injective on the torsion
of its Jacobian. So a finite group has nilpotent p-curvature, and the same lattice modulo the prime.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import count, permutations, product
from math import comb
from operator import getitem

from sage.all import GF, ZZ, Infinity, PolynomialRing, identity_matrix, lcm, matrix, vector

from ...support.modular import Reduction, modular_images
from ...support.polynomials import derivative, linear_relations
from ...support.progress import progress
from ...support.types import Cardinal, Polynomial, RationalFunction
from ..form_search import series_basis
from ..polynomial import check_degree, rational_basis
from .modules import Vector, annihilator, dot
from .semi_invariants import SemiInvariant, TernaryForm, character_of

_ROTATION = matrix(ZZ, [[0, 1, 0], [0, 0, 1], [1, 0, 0]])


class _Lines:
    """The lines modulo a prime: the ``equation`` at the point of the reduction, and their ``y, y', y''`` there."""

    def __init__(self, reduction: Reduction, equation: list[Polynomial], starts: list[Vector]) -> None:
        self.reduction, self._equation, self._starts, self._terms = reduction, equation, starts, 0

    def series(self, length: int) -> list[Polynomial]:
        """Return their series, with more than ``length`` terms."""
        if self._terms <= length:
            self._terms = 5 * length // 4 + 1
            basis = series_basis(self._equation, self._terms)
            self._series = [dot(start, basis) for start in self._starts]
        return self._series


@dataclass
class Triangle:
    """The three lines of an operator, given by their product ``cubic``."""

    normal: TernaryForm
    cubic: SemiInvariant

    @property
    def permutations(self) -> list[tuple[int, ...]]:
        """The permutations of the lines that the group makes."""
        return list(permutations(range(3))) if self.cubic.character else [(0, 1, 2), (1, 2, 0), (2, 0, 1)]

    @cached_property
    def riccati(self) -> list[RationalFunction]:
        """The coefficients of the monic cubic whose roots are the ``y'/y`` of the reduced operator."""
        section, S = self.cubic.section, self.normal.S
        return [(-1) ** j * comb(3, j) * section[3 - j, j, 0] / (section[3, 0, 0] * S**j) for j in (3, 2, 1, 0)]

    @cached_property
    def _local_order(self) -> int:
        return lcm(e.denominator() for s in self.normal.singularities for e in s.exponents or ())

    def _require_good(self, reduction: Reduction) -> None:
        singular = reduction.ring.prod(map(reduction.polynomial, self.normal.offsets))
        d, c, b, _ = map(reduction.function, self.riccati)
        discriminant = 4 * (b**2 - 3 * c) ** 3 - (2 * b**3 - 9 * b * c + 27 * d) ** 2
        if not (reduction.residues(self._local_order) and singular.is_squarefree() and discriminant):
            raise ZeroDivisionError

    def _is_not_nilpotent(self, reduction: Reduction) -> bool:
        self._require_good(reduction)
        S, b = reduction.polynomial(self.normal.S), [reduction.polynomial(p) for p in self.normal.delta_form]
        w, slope = [S**0, 0 * S, 0 * S], S.derivative()
        for n in range(3 * reduction.residues.order()):  # S^n D^n in powers of delta
            w = [S * w[i].derivative() - n * slope * w[i] + (w[i - 1] if i else 0) - b[i] * w[2] for i in range(3)]
        return any(w)

    @cached_property
    def _root_derivative(self) -> tuple[Polynomial, Polynomial]:
        """The cubic, and the derivative of its root as a polynomial in that root."""
        R = PolynomialRing(self.normal.L.functions, "u")(self.riccati)
        unit, inverse, _ = R.derivative().xgcd(R)
        return R, -R.map_coefficients(derivative) * inverse * ~unit[0] % R

    def _has_power(self, n: int) -> bool:
        """Return whether the ``n``-th power of a line lies in the field of its ``y'/y``."""
        R, slope = self._root_derivative
        u = R.parent().gen()

        def derive(v: Vector) -> Vector:
            f = R.parent()(v)
            return ((f.map_coefficients(derivative) + f.derivative() * slope + n * u * f) % R).padded_list(3)

        # A cyclic vector times y^n has an operator whose group permutes the conjugates, and fixes their sum.
        x = self.normal.L.functions.gen()
        starts = ((1 + i * x**i * u + i * (i - 1) * u**2).padded_list(3) for i in count())
        operators = (annihilator(self.normal.L.field, v, derive) for v in starts)
        return bool(rational_basis(next(M for M in operators if M is not None), self.normal.max_degree))

    @cached_property
    def exponent(self) -> Cardinal:
        """An ``n`` such that the lines of the normal form have their ``n``-th power in ``E``, or ``Infinity``."""
        if any(s.order is None for s in self.normal.singularities):
            return Infinity
        # One of the two searches ends: p-curvature proves an infinite group by a theorem of the Chudnovskys.
        curvatures = modular_images(self.normal.L.field, self._is_not_nilpotent, 3)
        bound = self.normal.max_degree + 1
        for multiple in progress(range(1, bound + 1), "imprimitive group", bound):
            if next(curvatures) or next(curvatures):
                return Infinity
            if self._has_power(multiple * self._local_order):
                break
        else:
            check_degree(bound, self.normal.max_degree)
        return ZZ(multiple * self._local_order)

    def _split(self, reduction: Reduction, size: int) -> _Lines:
        """Return the lines modulo a good prime that does not divide ``size``."""
        self._require_good(reduction)
        series = [reduction.jet(c, 2) for c in self.riccati]
        R, slope = (reduction.ring([f[i] for f in series]) for i in (0, 1))
        roots = R.roots(multiplicities=False)
        if len(roots) < 3 or not reduction.at_point(self.normal.S)[0] or not reduction.residues(size):
            raise ZeroDivisionError
        starts = [[1, u, u**2 - slope(u) / R.derivative()(u)] for u in roots]
        return _Lines(reduction, [reduction.at_point(p) for p in self.normal.reduced.polynomials], starts)

    def _contains(self, v: Vector, shift: RationalFunction, modular: _Lines) -> bool:
        """Return whether ``y^v`` lies in ``E``, for the lines of the normal form times ``exp(int shift)``."""
        character = character_of(-sum(v) * shift)
        reduced = [int(e % self.exponent) for e in v]
        powers = [e - min(reduced) + 2 for e in reduced]
        # It does just when its product with some u1^i u2^j has a trace that is not zero.
        for derivatives in product(range(3), range(2), range(1)):
            shape = self.normal.shape(sum(powers), character, sum(derivatives))
            if shape is None or shape.bound < 0:
                continue
            # No nonzero combination of seven such functions vanishes to this order, by Fuchs's relation.
            length = 7 * shape.bound + 28 * sum(q.degree() for q in self.normal.offsets) + 15
            lines = modular.series(length)
            scale = shape.scale(modular.reduction.at_point, lines[0] ** 0, length)
            factors = [
                [
                    y.power_trunc(n - d, length).multiplication_trunc(y.derivative().power_trunc(d, length), length)
                    for y in lines
                ]
                for n, d in zip(powers, derivatives, strict=True)
            ]
            columns = [
                reduce(lambda f, g: f.multiplication_trunc(g, length), map(getitem, factors, permutation), scale)
                for permutation in self.permutations
            ]
            relations = linear_relations([f.shift(-shape.bound - 1) for f in columns])
            if not relations:
                return False
            if any(sum(c * f for c, f in zip(relation, columns, strict=True)) for relation in relations):
                return True
        return False

    def lattice(self, shift: RationalFunction, order: int) -> Cardinal:
        """Return a basis of the lattice, for the solutions times ``exp(int shift)``, a radical of this order."""
        size = lcm(self.exponent, order)
        basis = size * identity_matrix(ZZ, 3)
        lines = next(modular_images(self.normal.L.field, lambda reduction: self._split(reduction, size)))
        for prime in size.prime_divisors():
            while v := next((v for v in _neighbours(basis, prime) if self._contains(v, shift, lines)), None):
                images = [[v[i] for i in permutation] for permutation in self.permutations]
                basis = basis.stack(matrix(ZZ, images)).hermite_form(include_zero_rows=False)
        return basis


def _neighbours(basis: Cardinal, prime: int) -> list[Vector]:
    """Return vectors of which each lattice that is stable under rotation, and larger at ``prime``, contains one."""
    rotation = (basis * _ROTATION * basis.inverse()).change_ring(GF(prime))
    found = []
    for q, _ in rotation.charpoly().factor():
        kernel = q(rotation).augment(basis.change_ring(GF(prime))).left_kernel()
        lines = kernel.subspaces(1) if kernel.dimension() > q.degree() else [kernel]
        found += [list(vector(ZZ, line.basis()[0]) * basis / prime) for line in lines if line.dimension()]
    return [[ZZ(e) for e in v] for v in found]
