"""Numbers and symbolic expressions read into the same syntax tree as text."""

import numbers
import operator
from decimal import Decimal
from math import log10
from typing import Any

from sage.all import QQ, SR, QQbar, RealField, pi
from sage.rings.real_mpfr import RealLiteral, RealNumber
from sage.structure.element import Element
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

from ...support.constants import constants, is_embedded, is_floating
from ...support.errors import excerpt
from ...support.types import Constant, Expression
from .tokens import decimal_value
from .tree import Node, Source, parameter_name

_KINDS = {add_vararg: "sum", mul_vararg: "product", operator.pow: "power"}


def _digits(value: RealNumber) -> str:
    """
    Return the decimal behind one of Sage's reals, which has lost its text in a negation or a product.

    Sage gives a typed decimal just enough bits for its digits, and prints fewer. If all digits that the bits hold end
    in zeros, the rest is a rounding error, as in ``1.1^2``. Otherwise the shortest decimal with this value is meant.
    """
    held = max(2, int(value.precision() * log10(2)))
    rounded = value.str(digits=held)
    if rounded.partition("e")[0].endswith("000"):
        return str(rounded)
    candidates = (value.str(digits=count) for count in range(max(2, held - 2), held + 3))
    return str(next((text for text in candidates if value.parent()(text) == value), rounded))


def exact_float(value: Any) -> Constant:
    """Return the decimal that a real floating-point number was typed as, exactly."""
    if hasattr(value, "_mpf_") and not isinstance(value, Element) and abs(value) < float("inf"):  # SymPy and mpmath
        negative, mantissa, exponent, bits = value._mpf_
        field = RealField(max(bits, getattr(value, "_prec", None) or value.context.prec))
        value = field(-int(mantissa) if negative else int(mantissa)) * field(2) ** int(exponent)
    if isinstance(value, RealLiteral) and value.base == 10:
        text = value.literal
    elif isinstance(value, RealNumber):
        text = _digits(value)
    else:
        text = repr(float(value)) if isinstance(value, Element) else str(value)
    unsigned = text.strip().lstrip("+-").lower()
    if not unsigned.lstrip(".")[:1].isdigit():
        raise ValueError(f"{text} is not a finite number")
    return decimal_value(unsigned) * (-1 if text.strip()[0] == "-" else 1)


def number_node(number: Any) -> Node:
    """Return the node of an exact or floating-point number."""
    if isinstance(number, Element):
        parent = number.parent()
        if QQ.has_coerce_map_from(parent):
            return Node("number", QQ(number), origin=number)
        if is_embedded(parent):
            known = constants(parent)
            return Node("algebraic", known.embedding.algebraic(known.to_internal(number)), origin=number)
        if QQbar.has_coerce_map_from(parent):
            return Node("algebraic", QQbar(number), origin=number)
        if not is_floating(parent):
            constants(parent)  # refuses what is no field of constants at all
            raise TypeError(
                f"{excerpt(number)}, in {excerpt(parent)}, cannot be combined with symbolic or text input; "
                "give its field an embedding"
            )
        parts = number.real(), number.imag()
    elif isinstance(number, numbers.Rational):
        return Node("number", QQ((int(number.numerator), int(number.denominator))), origin=number)
    elif isinstance(number, numbers.Complex | Decimal):
        parts = number.real, number.imag
    else:
        raise TypeError(f"expected a number or a rational function, not {excerpt(repr(number))}")
    real, imaginary = map(exact_float, parts)
    if not imaginary:
        return Node("number", real, origin=number)
    return Node("algebraic", real + imaginary * QQbar.gen(), origin=number)


def _is_function(head: Any) -> bool:
    return isinstance(head, FDerivativeOperator | SymbolicFunction)


def find_unknown(equation: Expression) -> Expression | None:
    """Return ``y(x)``, the one function that is differentiated, or else the one that occurs."""
    plain: dict[str, Expression] = {}
    differentiated: dict[str, Expression] = {}
    stack = [equation]
    while stack:
        f = stack.pop()
        head = f.operator()
        if isinstance(head, FDerivativeOperator):
            call = head.function()(*f.operands())
            differentiated[str(call)] = call
        elif isinstance(head, SymbolicFunction):
            plain[str(f)] = f
        elif head is not None:
            stack.extend(f.operands())
    candidates = differentiated or plain
    if len(candidates) > 1:
        raise ValueError(f"expected one unknown function, but found {excerpt(', '.join(sorted(candidates)))}")
    unknown = next(iter(candidates.values()), None)
    if unknown is not None and (len(unknown.operands()) != 1 or not unknown.operands()[0].is_symbol()):
        raise ValueError(f"the unknown {excerpt(unknown)} must be a function of one variable")
    return unknown


def symbolic_tree(source: Source, f: Expression, unknown: Expression | None = None) -> Node:
    """Return the tree of ``f``, in which ``unknown`` and its derivatives may occur."""
    if f.is_relational():
        if f.operator() is not operator.eq:
            raise ValueError(f"{excerpt(f)} is not an equation")
        left, right = (symbolic_tree(source, side, unknown) for side in (f.lhs(), f.rhs()))
        return Node("sum", None, (left, Node("negative", None, (right,), origin=f.rhs())), origin=f)
    if f.is_numeric():
        return number_node(f.pyobject())
    if f.is_symbol() or f.is_trivially_equal(SR(pi)):
        # The name pi is that of the number; other symbols are the user's own, and keep theirs.
        name = parameter_name("pi") if f.is_symbol() and str(f) == "pi" else str(f)
        source.names[name] = None
        return Node("name", name, origin=f)
    head = f.operator()
    if head is None and f.is_constant() and f in QQbar:
        return Node("algebraic", QQbar(f), origin=f)
    if unknown is not None and _is_function(head):
        is_derivative = isinstance(head, FDerivativeOperator)
        if (head.function()(*f.operands()) if is_derivative else f).is_trivially_equal(unknown):
            return Node("unknown", len(head.parameter_set()) if is_derivative else 0, origin=f)
    children = tuple([symbolic_tree(source, operand, unknown) for operand in f.operands()])
    kind = _KINDS.get(head, "call") if not _is_function(head) else "call"
    return Node(kind, None, children, origin=f)
