"""
Proofs, from a Frobenius polynomial, that a Jacobian has no elliptic factor over the algebraic numbers.

Such a factor survives good reduction, and is defined over some finite field. Then a power of an eigenvalue of
Frobenius has degree at most 2.
"""

from collections.abc import Iterator
from itertools import islice
from operator import truediv

from sage.all import GF, QQ, ZZ, PowerSeriesRing, matrix, pari

from ...support.checks import confirm
from ...support.modular import Reduction, modular_images
from ...support.progress import progress
from ...support.types import Constant, Polynomial
from ..curve import Curve
from .hyperelliptic import Hyperelliptic
from .plane import PlaneCurve


def least_stable_degree(frobenius: Polynomial) -> int:
    """Return the least degree of a power of a root."""
    degrees = []
    for q, _ in frobenius.change_ring(QQ).factor():
        ratios = q.composed_op(q, truediv, monic=True)
        # The roots fall into classes of equal size, within which the ratios are roots of unity.
        degrees.append(q.degree() ** 2 // sum(m * h.degree() for h, m in ratios.factor() if h.is_cyclotomic()))
    return min(degrees)


def _fibre_size(curve: Curve, x: Constant) -> int:
    """Return the number of rational points above ``x``: the dimension of the quotient on which ``w^q = w``."""
    field = x.parent()
    products = [matrix(field, [[p(x) for p in entry] for entry in rows]) for rows in curve.table]
    return curve.degree - matrix(field, [row for m in products for row in m ** field.order() - m]).rank()


def _point_count(curve: Curve, equation: list[Polynomial], r: int) -> int:
    """Return the number of points of a smooth curve over the extension of degree ``r`` of its prime field."""
    p = int(curve.field.order())
    q, field = p**r, GF((p, r), "z", modulus="primitive")
    generator, y = pari(field.modulus()).ffgen(), pari.Pol([1, 0])
    coefficients = [pari(a).lift() for a in reversed(equation)]
    total = _fibre_size(curve, field.zero()) + _fibre_size(curve.at_infinity, field.zero())
    one, seen = generator**0, bytearray(q - 1)
    for k in range(q - 1):
        if not seen[k]:
            conjugates = {k * p**i % (q - 1) for i in range(r)}
            for j in conjugates:
                seen[j] = 1
            x = generator**k
            f = pari.Pol([one * a.subst(y, x) for a in coefficients])
            is_plain = f.poldegree() == curve.degree and f.issquarefree()
            size = len(f.polrootsmod()) if is_plain else _fibre_size(curve, field.gen() ** k)
            total += len(conjugates) * size
    return total


def _check_good(discriminant: Polynomial, branch_points: Polynomial, degree: int, reduction: Reduction) -> None:
    """A cover of the line has good reduction if it is tame and its branch points, infinity included, stay apart."""
    is_tame = reduction.residues.order() > degree
    is_whole = reduction.polynomial(discriminant).degree() == discriminant.degree()
    if not (is_tame and is_whole and reduction.polynomial(branch_points).is_squarefree()):
        raise ZeroDivisionError


def _of_double_cover(f: Polynomial) -> Polynomial:
    """Return the polynomial of ``y^2 = f`` from PARI, with its trace checked by Legendre's symbol."""
    found, p = ZZ["x"](pari(f).hyperellcharpoly()), f.base_ring().order()
    values = [*map(f, f.base_ring()), f[f.degree() + f.degree() % 2]]
    excess = sum(c.lift().kronecker(p) for c in values)
    confirm(found[found.degree() - 1] == excess, "the Frobenius polynomial counts the points")
    return found


def frobenius_polynomial(plane: PlaneCurve, model: Hyperelliptic | None, reduction: Reduction) -> Polynomial:
    """Return the characteristic polynomial at a place; raise ``ZeroDivisionError`` unless that is proved good."""
    if model is not None:
        _check_good(model.f, model.f, 2, reduction)
        return _of_double_cover(reduction.polynomial(model.f))
    curve, g, p = plane.model.curve, plane.genus, reduction.residues.order()
    _check_good(curve.discriminant, curve.branch_points, curve.degree, reduction)
    image, equation = curve.mapped(reduction.polynomial), [*map(reduction.polynomial, plane.equation)]
    logarithm = [0, *(QQ((_point_count(image, equation, r) - p**r - 1, r)) for r in range(1, g + 1))]
    half = PowerSeriesRing(QQ, "t")(logarithm, g + 1).exp(g + 1).padded_list(g + 1)
    found = QQ["x"]([*(c * p ** (g - i) for i, c in enumerate(half[:g])), *reversed(half)])
    confirm(found.denominator() == 1 and found.is_weil_polynomial(), "the numbers of points obey Weil's theorem")
    return ZZ["x"](found)


def _affordable(plane: PlaneCurve, model: Hyperelliptic | None, most: int) -> Iterator[Polynomial]:
    """Yield the Frobenius polynomials at the good places of degree one, while the fields to count over are small."""

    def compute(reduction: Reduction) -> Polynomial | None:
        is_affordable = model is not None or reduction.residues.order() ** plane.genus <= most
        return frobenius_polynomial(plane, model, reduction) if is_affordable else None

    return iter(modular_images(plane.numbers.field, compute, 2).__next__, None)


def has_no_elliptic_factor(plane: PlaneCurve, model: Hyperelliptic | None, count: int, most: int) -> bool:
    """Return whether one of the first primes proves it; points are counted in fields of at most ``most`` elements."""
    found = progress(islice(_affordable(plane, model, most), count), "primes", count)
    return any(least_stable_degree(p) > 2 for p in found)
