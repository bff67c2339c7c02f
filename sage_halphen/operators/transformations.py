"""Applying an operator, and the operators derived from one."""

from itertools import combinations_with_replacement, islice
from random import Random
from typing import Any

from sage.all import SR, Infinity, PolynomialRing, matrix
from sage.structure.element import Element
from sage.structure.element import Expression as SymbolicExpression

from ..support.checks import confirm
from ..support.constants import is_polynomial_ring, layers
from ..support.embeddings import Embedding
from ..support.errors import excerpt, integer_argument
from ..support.modular import LARGE
from ..support.polynomials import as_constant, derivative
from ..support.progress import progress
from ..support.types import Expression, OperatorSpec, OrePolynomial, Polynomial, RationalFunction
from .coefficients import names_in, usual_variable
from .core import Operator
from .expansions import Expansions, confirm_solution, trials
from .frames import Frame
from .reading import read_operator, read_with_functions

# A Wronskian that is not zero may vanish at a point modulo a prime, but not at this many.
_TRIALS = 8


def symbolic_function(f: RationalFunction, embedding: Embedding, x: Expression) -> Expression:
    """Return a rational function as a symbolic quotient of expanded polynomials."""
    top, bottom = (
        SR.sum(embedding.symbolic(c) * x**i for i, c in enumerate(p) if c) for p in (f.numerator(), f.denominator())
    )
    return top / bottom


def apply_operator(L: OperatorSpec, f: Any) -> Any:
    r"""
    Return the result of applying ``L`` to the function ``f``.

    INPUT:

    - ``L`` -- an operator, in any form that :func:`differential_operator` takes
    - ``f`` -- a symbolic expression, a power or Laurent series, a rational function, or the text of one

    OUTPUT: an object of the same kind as ``f``. A symbolic result is not simplified. With parameters it holds for
    generic values.

    EXAMPLES::

        sage: from sage_halphen import apply_operator
        sage: apply_operator("y'' + y", sin(x))
        0
        sage: apply_operator("x*Dx - 2", polygen(QQ)^3)
        x^3
        sage: apply_operator("Dx - 1", exp(QQ[['x']].gen().O(6)))
        O(x^5)
    """
    if isinstance(f, SymbolicExpression) or not isinstance(f, Element) and hasattr(f, "_symbolic_"):
        return _apply_to_expression(*read_operator(L), SR(f))
    if isinstance(f, Element) and hasattr(f, "add_bigoh") and not is_polynomial_ring(f.parent()):
        return _apply_to_series(*read_operator(L), f)
    operator, (g,), frame = read_with_functions(L, [f])
    value = operator(g)
    agreements = trials(
        operator.field, operator.order + 1, lambda at: at.image(operator, at.series(g)) == at.value(value)
    )
    confirm(next(agreements), "the image of the function agrees with that of its series")
    image = frame.function(value)
    stays_polynomial = isinstance(f, Element) and is_polynomial_ring(f.parent()) and image.denominator().is_one()
    return image.numerator() if stays_polynomial else image


def _apply_to_expression(L: Operator, frame: Frame, f: Expression) -> Expression:
    x = frame.symbol
    return SR.sum(symbolic_function(c, frame.embedding, x) * f.diff(x, i) for i, c in enumerate(L.coefficients) if c)


def _apply_to_series(L: Operator, frame: Frame, f: Any) -> Any:
    if f.parent().variable_names() != (frame.variable,):
        raise ValueError(f"the operator is in {frame.variable}, but the series is in {excerpt(f.parent(), 90)}")
    x, total = f.parent().gen(), 0
    for c in map(frame.function, L.coefficients):
        term = c.numerator()(x) * f
        if not c.denominator().is_one():
            bottom = c.denominator()(x)
            if f.prec() is not Infinity:  # else Sage would cut the quotient at its default precision
                bottom = bottom.add_bigoh(bottom.valuation() + max(1, f.prec() - min(f.valuation(), 0)))
            term /= bottom
        total, f = total + term, f.derivative()
    return total


def normal_form(L: OperatorSpec) -> OrePolynomial:
    r"""
    Return the monic operator without a term in `D_x^{r-1}` that is a shift of ``L``, of order `r`.

    Its solutions are those of ``L`` times `\exp \int a_{r-1}/(r a_r)`. With parameters it holds for generic
    values.

    EXAMPLES::

        sage: from sage_halphen import normal_form
        sage: normal_form("y'' - 2x y' + 4y = 0")
        Dx^2 - x^2 + 5
    """
    operator, frame = read_operator(L)
    normal, order = operator.normal_form(), operator.order
    if order:
        factor = [-operator[order - 1], order * operator[order]]
        confirm(normal.order == order and not normal[order - 1], "the normal form lacks its second term")
        confirm_solution(
            normal,
            lambda at: at.solution(operator.coefficients) * at.solution(factor),
            "the normal form kills the rescaled solutions",
        )
    return frame.operator(normal)


def pullback(L: OperatorSpec, F: Any, shift: Any = 0) -> OrePolynomial:
    r"""
    Return the monic image of ``L`` under `t \mapsto F`, `D_t \mapsto (D_x + \mathrm{shift})/F'`.

    Its solutions are `y(F(x)) \exp(-\int \mathrm{shift})`, for the solutions `y` of ``L``. With parameters it holds for
    generic values.

    INPUT:

    - ``L`` -- an operator, in any form that :func:`differential_operator` takes
    - ``F`` -- a rational function that is not constant; its variable is that of the result
    - ``shift`` -- (default: 0) a rational function

    EXAMPLES::

        sage: from sage_halphen import pullback
        sage: pullback("Dt^2 + 1", x^2)
        Dx^2 - 1/x*Dx + 4*x^2
        sage: pullback("Dx^2 + 1", x, shift=1)
        Dx^2 + 2*Dx + 2
    """
    _, own = read_operator(L)
    operator, (F, shift), frame = read_with_functions(L, [F, shift], _variable_of_map(F, own))
    if as_constant(F) is not None:
        raise ValueError(f"the map of a pullback must depend on {frame.variable}, but it is constant")

    def moved_solution(at: Expansions) -> Polynomial:
        inner = at.series(F)
        y = at.solution(operator.coefficients, centre=inner[0])
        return y(inner - inner[0]) * at.solution([shift, operator.functions.one()])

    moved = operator.pullback(F, shift)
    confirm_solution(moved, moved_solution, "the pullback kills the moved solutions")
    image = frame.operator(moved)
    return _with_fewer_constants(image, own) if frame.variable == own.variable else image


def _variable_of_map(F: Any, frame: Frame) -> str:
    if isinstance(F, Element) and layers(F.parent())[1] and F.parent().ngens() == 1:
        return F.parent().variable_name()
    names = [name for name in names_in(F) if name not in frame.embedding.parameters]
    if frame.variable in names or not names:
        return frame.variable
    return names[0] if len(names) == 1 else usual_variable(names)


def _with_fewer_constants(image: OrePolynomial, frame: Frame) -> OrePolynomial:
    """Return ``image`` over the constants of ``frame`` if it is defined over them."""
    field, functions = frame.embedding.public_field, image.base_ring().fraction_field()
    if image.parent() is frame.algebra or functions.base_ring() is field:
        return image
    ring = PolynomialRing(field, frame.variable)
    pairs = [(c.numerator(), c.denominator()) for c in map(functions, image.list())]
    try:
        lowered = [ring([field(a) for a in p]) / ring([field(a) for a in q]) for p, q in pairs]
    except (TypeError, ValueError):
        return image
    return frame.from_public(lowered)


def symmetric_power(L: OperatorSpec, m: Any) -> OrePolynomial:
    r"""
    Return the monic operator of least order that kills all products of ``m`` solutions of ``L``.

    With parameters the order is that for generic values.

    EXAMPLES::

        sage: from sage_halphen import symmetric_power
        sage: symmetric_power("y'' = x*y", 2)
        Dx^3 - 4*x*Dx - 2

    The order drops when the solutions satisfy a relation of degree ``m``::

        sage: symmetric_power("Dx^3", 2)
        Dx^5
    """
    operator, frame = read_operator(L)
    m = integer_argument(m, "m", 0)
    operator = operator.monic()
    if m == 0 or operator.order == 0:
        return frame.operator(Operator(operator.field, [0, 1] if m == 0 else [1]))
    power = (_power_of_order_two if operator.order == 2 else _power_of_any_order)(operator, m)
    _confirm_power(operator, m, power)
    return frame.operator(power)


def _confirm_power(L: Operator, m: int, power: Operator) -> None:
    """Confirm that ``power`` is the least operator for the ``m``-th powers of solutions, which span the products."""

    def product(at: Expansions) -> Polynomial:
        return at.solution(L.coefficients).power_trunc(m, at.length)

    def are_independent(at: Expansions) -> bool:
        basis = [at.solution(L.coefficients) for _ in range(L.order)]
        powers = (
            at.reduction.ring.sum(at.random() * y for y in basis).power_trunc(m, at.length) for _ in range(at.length)
        )
        return bool(matrix([y.padded_list(at.length) for y in powers]).determinant())

    confirm_solution(power, product, "the symmetric power kills the products of solutions")
    # The primes depend on the operator, so that no coefficient is a multiple of them all.
    start = Random(repr(L)).randrange(LARGE, 2 * LARGE)
    wronskians = islice(trials(L.field, power.order, are_independent, start), _TRIALS)
    # Two independent functions satisfy no homogeneous relation.
    confirm(power.order == m + 1 if L.order == 2 else any(wronskians), "the symmetric power has the least order")


def _power_of_order_two(L: Operator, m: int) -> Operator:
    """Use that the ``i``-th operator sends ``y^m`` to ``m!/(m-i)! y^(m-i) y'^i`` (Bronstein, Mulders, Weil)."""
    previous, current = Operator(L.field, [1]), Operator(L.field, [0, 1])
    for i in progress(range(1, m + 1), "symmetric power", m):
        following = current.differentiated() + current.scaled(i * L[1]) + previous.scaled(i * (m - i + 1) * L[0])
        previous, current = current, following
    return current


def _power_of_any_order(L: Operator, m: int) -> Operator:
    """Find the first relation among the derivatives of ``y^m``, as polynomials in ``y, y', ...``."""
    monomials = list(combinations_with_replacement(range(L.order), m))
    zero = L.functions.zero()
    row = {monomials[0]: L.functions.one()}
    # Each entry of ``echelon`` is a pivot, a reduced row, and the operator that yields that row.
    echelon: list[tuple[tuple[int, ...], dict[tuple[int, ...], Any], Operator]] = []
    operator = Operator(L.field, [1])
    for _ in progress(range(len(monomials) + 1), "symmetric power", len(monomials) + 1):
        for pivot, reduced, source in echelon:
            if c := row.get(pivot):
                row = {key: row.get(key, zero) - c * reduced.get(key, zero) for key in {*row, *reduced}}
                operator += source.scaled(-c)
        row = {key: c for key, c in row.items() if c}
        if not row:
            break
        pivot = min(row)
        scale = ~row[pivot]
        row, operator = {key: c * scale for key, c in row.items()}, operator.scaled(scale)
        echelon.append((pivot, row, operator))
        row, operator = _differentiate_monomials(L, row), operator.differentiated()
    return operator.monic()


def _differentiate_monomials(L: Operator, row: dict[tuple[int, ...], Any]) -> dict[tuple[int, ...], Any]:
    result = {key: derivative(c) for key, c in row.items()}
    for key, c in row.items():
        for order in set(key):
            rest = list(key)
            rest.remove(order)
            images = [(order + 1, 1)] if order + 1 < L.order else [(i, -L[i]) for i in range(L.order)]
            for new, factor in images:
                target = tuple(sorted([*rest, new]))
                result[target] = result.get(target, 0) + c * factor * key.count(order)
    return result
