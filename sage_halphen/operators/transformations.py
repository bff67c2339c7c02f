"""Applying an operator, and the operators derived from one."""

from itertools import combinations_with_replacement
from typing import Any

from sage.all import SR, Infinity, PolynomialRing
from sage.structure.element import Element
from sage.structure.element import Expression as SymbolicExpression

from ..support.constants import is_polynomial_ring, layers
from ..support.embeddings import Embedding
from ..support.errors import excerpt, integer_argument
from ..support.polynomials import as_constant, derivative
from ..support.progress import progress
from ..support.types import Expression, OperatorSpec, OrePolynomial, RationalFunction
from .coefficients import names_in, usual_variable
from .core import Operator
from .frames import Frame
from .reading import read_operator, read_with_functions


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

    OUTPUT: an object of the same kind as ``f``. A symbolic result is not simplified.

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
        operator, frame = read_operator(L)
        x, f = frame.symbol, SR(f)
        terms = enumerate(operator.coefficients)
        return SR.sum(symbolic_function(c, frame.embedding, x) * f.diff(x, i) for i, c in terms if c)
    if isinstance(f, Element) and hasattr(f, "add_bigoh") and not is_polynomial_ring(f.parent()):
        return _apply_to_series(*read_operator(L), f)
    operator, (g,), frame = read_with_functions(L, [f])
    image = frame.function(operator(g))
    stays_polynomial = isinstance(f, Element) and is_polynomial_ring(f.parent()) and image.denominator().is_one()
    return image.numerator() if stays_polynomial else image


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

    Its solutions are those of ``L`` times `\exp \int a_{r-1}/(r a_r)`.

    EXAMPLES::

        sage: from sage_halphen import normal_form
        sage: normal_form("y'' - 2x y' + 4y = 0")
        Dx^2 - x^2 + 5
    """
    operator, frame = read_operator(L)
    return frame.operator(operator.normal_form())


def pullback(L: OperatorSpec, F: Any, shift: Any = 0) -> OrePolynomial:
    r"""
    Return the monic image of ``L`` under `t \mapsto F`, `D_t \mapsto (D_x + \mathrm{shift})/F'`.

    Its solutions are `y(F(x)) \exp(-\int \mathrm{shift})`, for the solutions `y` of ``L``.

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
    image = frame.operator(operator.pullback(F, shift))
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
    power = _power_of_order_two if operator.order == 2 else _power_of_any_order
    return frame.operator(power(operator, m))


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
