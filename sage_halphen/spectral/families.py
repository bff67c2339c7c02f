"""Operators with elliptic coefficients: the general constructor, the named families, and the algebraic form."""

from collections.abc import Sequence
from typing import Any

from sage.all import ZZ, Integer
from sage.structure.element import Vector

from ..operators.coefficients import common_functions
from ..operators.reading import differential_operator
from ..support.checks import confirm
from ..support.errors import excerpt, integer_argument
from ..support.types import OrePolynomial
from .algebra import operators_over
from .functions import EllipticFunction, Point, difference
from .quotients import flat_ring, transfer
from .reading import as_operator, read_elliptic, read_elliptic_operator
from .samples import confirm_at_a_sample
from .verification import is_algebraic_form, is_translate


def elliptic_operator(coefficients: Any, g2: Any = None, g3: Any = None) -> OrePolynomial:
    r"""
    Return a differential operator whose coefficients are elliptic functions.

    INPUT:

    - ``coefficients`` -- a list ``[a0, ..., ar]`` for `\sum a_i D_x^i`, or the whole operator as text.
      A coefficient is a rational function of ``wp`` and ``wpp``, which stand for `\wp(x)` and `\wp'(x)`:
      text, a symbolic expression or a polynomial. It may use ``g2``, ``g3``, the roots ``e1``, ``e2``,
      ``e3``, and parameters.
    - ``g2``, ``g3`` -- the invariants in `\wp'^2 = 4\wp^3 - g_2\wp - g_3`. One that is left out stays
      symbolic. If both are, and a root occurs, then ``e1`` and ``e2`` are the symbols instead.
      The roots of a numerical cubic are numbered by decreasing real, then imaginary part.

    OUTPUT: an Ore polynomial in ``Dx``. Sums and products are exact. With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import elliptic_operator
        sage: L = elliptic_operator(["-2*wp", 0, 1]); L
        Dx^2 - 2*wp
        sage: M = elliptic_operator("D^3 - 3*wp(x)*D - 3/2*wp'(x)")
        sage: L*M - M*L
        0
        sage: M^2 - L^3
        -1/4*g2*Dx^2 + 1/2*wp*g2 - 1/4*g3
        sage: elliptic_operator("Dx*wpp", g2=4, g3=0)
        wpp*Dx + 6*wp^2 - 2
    """
    return read_elliptic_operator(coefficients, g2, g3)


def lame_operator(n: Any, g2: Any = None, g3: Any = None) -> OrePolynomial:
    r"""
    Return Lamé's operator `D_x^2 - n(n+1)\wp(x)`.

    The index may be any constant. It has to be an integer only for a spectral curve.
    With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import lame_operator
        sage: lame_operator(3)
        Dx^2 - 12*wp
        sage: lame_operator(1/2, g2=sqrt(2), g3=1).base_ring()
        Field of elliptic functions with g2 = sqrt2, g3 = 1
    """
    field, (index,) = read_elliptic([n], g2, g3)
    if isinstance(n, bool) or not index.is_constant():
        raise TypeError(f"n must be a number or a parameter, not {excerpt(n)}")
    return operators_over(field)([-index * (index + 1) * field(field.wp), 0, 1])


def halphen_operator(n: Any, g2: Any = 0, g3: Any = None) -> OrePolynomial:
    r"""
    Return Halphen's operator `D_x^3 + (1-n^2)\wp(x) D_x + (1-n^2)\wp'(x)/2`, for an integer `n \ge 1`.

    With ``g2=None`` that invariant is symbolic too. With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import halphen_operator
        sage: halphen_operator(4)
        Dx^3 - 15*wp*Dx - 15/2*wpp
    """
    factor = 1 - integer_argument(n, "n", 1) ** 2
    field, _ = read_elliptic([], g2, g3)
    wp, wpp = field.gens()
    return operators_over(field)([factor * wpp / 2, factor * wp, 0, 1])


def read_roots(wanted: Sequence[Any], g2: Any, g3: Any, e1: Any, e2: Any) -> tuple[Any, list[EllipticFunction]]:
    """Return the field of a lattice that is given by invariants or by roots, and the roots that are wanted."""
    roots: Sequence[Any] = [f"e{i}" if flag else 0 for i, flag in enumerate(wanted, 1)]
    if e1 is not None or e2 is not None:
        if g2 is not None or g3 is not None:
            raise ValueError("give either the invariants g2, g3 or the roots e1, e2, not both")
        e1, e2 = common_functions(["e1" if e1 is None else e1, "e2" if e2 is None else e2], "wp")
        g2, g3, roots = 4 * (e1**2 + e1 * e2 + e2**2), -4 * e1 * e2 * (e1 + e2), [e1, e2, -e1 - e2]
    return read_elliptic(roots, g2, g3, with_roots=True)


def treibich_verdier_operator(
    indices: Sequence[Any], g2: Any = None, g3: Any = None, *, e1: Any = None, e2: Any = None
) -> OrePolynomial:
    r"""
    Return `D_x^2 - \sum_i n_i(n_i+1)\wp(x+\omega_i)`, where `\omega_0 = 0` and `\wp(\omega_i) = e_i`.

    With parameters the answer is the generic one.

    INPUT:

    - ``indices`` -- the integers ``[n0, n1, n2, n3]``
    - ``e1``, ``e2`` -- two roots of the cubic; one that is left out stays symbolic
    - ``g2``, ``g3`` -- numbers, instead; the roots are then numbered by decreasing real, then imaginary part

    EXAMPLES::

        sage: from sage_halphen import treibich_verdier_operator
        sage: treibich_verdier_operator([2, 1, 0, 0], e1=1, e2=0)
        Dx^2 + (-6*wp^2 + 4*wp - 2)/(wp - 1)
    """
    if not isinstance(indices, list | tuple | Vector) or len(indices) != 4:
        raise ValueError(f"expected four indices [n0, n1, n2, n3], not {excerpt(repr(indices))}")
    n0, *others = (integer_argument(n, f"n{i}", 0) for i, n in enumerate(indices))
    field, roots = read_roots(others, g2, g3, e1, e2)
    shifted = (n * (n + 1) * _translated((e, field.zero()), field) for n, e in zip(others, roots, strict=True) if n)
    return operators_over(field)([-n0 * (n0 + 1) * field(field.wp) - field.sum(shifted), 0, 1])


def _read_points(points: Sequence[Any], g2: Any, g3: Any) -> tuple[Any, list[Point]]:
    is_pair = [isinstance(p, list | tuple) and len(p) == 2 for p in points]
    for p, flag in zip(points, is_pair, strict=True):
        if not flag and p != 0:
            raise TypeError(f"a point a is given as the pair (wp(a), wp'(a)), or is 0; {excerpt(repr(p))} is neither")
    field, values = read_elliptic([c for p, flag in zip(points, is_pair, strict=True) if flag for c in p], g2, g3)
    pairs = list(zip(values[::2], values[1::2], strict=True))
    for X, Y in pairs:
        if not (X.is_constant() and Y.is_constant()) or 4 * X**3 - field.g2 * X - field.g3 != Y**2:
            raise ValueError(
                f"the point ({excerpt(X)}, {excerpt(Y)}) is not on the cubic with g2 = {excerpt(field.g2)} and "
                f"g3 = {excerpt(field.g3)}; give invariants with wpp^2 = 4*wp^3 - g2*wp - g3 there"
            )
    return field, [pairs.pop(0) if flag else None for flag in is_pair]


def _translated(point: Point, field: Any) -> EllipticFunction:
    f = difference(field.gens(), point, field.g2)[0]
    if point is not None:
        confirm_at_a_sample(field.ring, lambda sample: is_translate(sample, f, point), "the function is wp(x - a)")
    return f


def translated_wp(point: Any, g2: Any = None, g3: Any = None) -> EllipticFunction:
    r"""
    Return `\wp(x - a)` as a function of ``wp`` and ``wpp``, for use as a coefficient with a pole at `a`.

    The point is given as the pair `(\wp(a), \wp'(a))`. With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import elliptic_operator, translated_wp
        sage: f = translated_wp((0, 1), g2=4, g3=-1); f
        (1/2*wpp - wp + 1/2)/wp^2
        sage: f.derivative()^2 == 4*f^3 - 4*f + 1
        True
        sage: elliptic_operator([-2*f, 0, 1])
        Dx^2 + (-wpp + 2*wp - 1)/wp^2
    """
    field, (read,) = _read_points([point], g2, g3)
    return _translated(read, field)


def locus_operator(points: Sequence[Any], g2: Any = None, g3: Any = None) -> OrePolynomial:
    r"""
    Return `D_x^2 - 2\sum_j \wp(x - x_j)`, for distinct points with `\sum_{j \ne i} \wp'(x_i - x_j) = 0`.

    A point is the pair `(\wp(x_j), \wp'(x_j))`, or 0 for the origin. With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import locus_operator, spectral_curve
        sage: spectral_curve(locus_operator([0, (0, 1), (1, -1)], g2=4, g3=-1)).genus()
        2
        sage: locus_operator([0, (0, 1)], g2=4, g3=-1)
        Traceback (most recent call last):
        ...
        ValueError: the points are off the locus: the sum of wp'(x_i - x_j) over j is -1 for i = 0, and must be 0...
    """
    if not isinstance(points, list | tuple) or not points:
        raise TypeError(f"expected a list of at least one point, not {excerpt(repr(points))}")
    field, read = _read_points(points, g2, g3)
    if len(set(read)) < len(read):
        raise ValueError("the points must be distinct; for a pole of greater strength use elliptic_operator")
    for i, P in enumerate(read):
        force = field.sum(difference(P, Q, field.g2)[1] for Q in read if Q != P)
        if force:
            raise ValueError(
                f"the points are off the locus: the sum of wp'(x_i - x_j) over j is {excerpt(force)} for i = {i}, "
                "and must be 0 for every i"
            )
    return operators_over(field)([-2 * field.sum(_translated(P, field) for P in read), 0, 1])


def algebraic_form(L: Any, lam: Any = 0) -> OrePolynomial:
    r"""
    Return the monic equation in `z = \wp(x)` whose solutions are those of `L\psi = \lambda\psi`.

    It exists just when the equation is unchanged by `x \to -x`. The result is an ordinary operator of
    this package, so ``galois_group``, ``monodromy`` and the others apply. With parameters it is the generic one.

    EXAMPLES::

        sage: from sage_halphen import algebraic_form, galois_group, lame_operator
        sage: algebraic_form(lame_operator(1, g2=4, g3=0), 3)
        Dz^2 + ((3/2*z^2 - 1/2)/(z^3 - z))*Dz + (-1/2*z - 3/4)/(z^3 - z)
        sage: galois_group(algebraic_form(lame_operator(1/4, g2=0, g3=4), 0)).kind()
        'S4'
    """
    L = as_operator(L)
    is_symbol = str(lam) == "lam"
    field, (value, *coefficients) = read_elliptic([0 if is_symbol else lam, *L.list()], None, None)
    if not value.is_constant():
        raise ValueError(f"lam must be a constant, not {excerpt(lam)}")
    coefficients[0] -= field(field.lam) if is_symbol else value
    # The coefficients of Dx^i as an operator in Dz = Dx/wpp.
    power, image, wpp = [field.one()], [field.zero()] * len(coefficients), field(field.wpp)
    for c in coefficients:
        image[: len(power)] = [total + c * p for total, p in zip(image, power, strict=False)]
        power = [p.derivative() + wpp * q for p, q in zip([*power, field.zero()], [field.zero(), *power], strict=True)]
    if len(image) < 2:
        raise ValueError("an operator of order 0 gives no differential equation")
    monic = [c / image[-1] for c in image]
    if any("wpp" in c.names() for c in monic):
        hint = "; an operator of odd order can have one for a single lam only" if L.degree() % 2 else ""
        raise ValueError(
            f"with lam = {excerpt(lam)} the equation changes under x -> -x, so it has no form in z = wp(x){hint}"
        )
    names = sorted(set().union(*(c.names() for c in monic)) - {"wp"})
    if "z" in names:
        raise ValueError("z is the variable of the algebraic form; give the parameter z another name")
    ring, renamed = (flat_ring(field.numbers, (name, *names)) for name in ("wp", "z"))
    parts = ([renamed(transfer(p, ring).monomial_coefficients()) for p in (c.top, c.bottom)] for c in monic)
    form = differential_operator([top / bottom for top, bottom in parts], "z")
    claim = "the algebraic form has the solutions of the equation"
    confirm_at_a_sample(field.ring, lambda sample: is_algebraic_form(sample, coefficients, form), claim)
    return form


def halphen_index(L: Any) -> Integer | None:
    r"""
    Return the `n` for which Halphen's criterion holds for `D_x^3 + h D_x + h'/2`, or ``None``.

    The criterion is `h^3 = (1-n^2)\,h'^2/4 + \mathrm{const}`, for an integer `n` that is not divisible
    by 3. It says that `h` is `1 - n^2` times a translate of the function `\wp` of a lattice with
    `g_2 = 0`, and is sufficient for a solution in elliptic functions. It is not necessary: `n = 2` and
    `n = 5` work for every lattice. :func:`hermite_halphen` decides that question for any operator.
    With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import halphen_index, halphen_operator
        sage: [halphen_index(halphen_operator(n)) for n in (4, 5, 6)]
        [4, 5, None]
        sage: halphen_index(halphen_operator(4, g2=1)) is None
        True
    """
    L = as_operator(L)
    if L.degree() != 3 or L[3] != 1 or L[2] or not (L[0] - L[1].derivative() / 2).is_constant():
        raise ValueError(f"Halphen's criterion is for operators Dx^3 + h*Dx + h'/2, not for {excerpt(L)}")
    h = L[1]
    if h.is_constant():
        return ZZ.one()
    square = 1 - 6 * h**2 / h.derivative().derivative()
    if square.names() or (number := square.top.constant_coefficient()) not in ZZ or not ZZ(number).is_square():
        return None
    confirm((4 * h**3 - (1 - number) * h.derivative() ** 2).is_constant(), "Halphen's criterion holds")
    return ZZ(number).sqrt() if ZZ(number) % 3 else None
