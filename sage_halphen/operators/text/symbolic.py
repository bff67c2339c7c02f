"""Symbolic expressions read into the same syntax tree as text."""

import operator
from typing import Any

from sage.all import QQ, SR, QQbar, pi
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

from ...support.errors import excerpt
from ...support.types import Constant, Expression
from .tokens import decimal_value
from .tree import Node, Source

_KINDS = {add_vararg: "sum", mul_vararg: "product", operator.pow: "power"}


def exact_float(value: Any) -> Constant:
    """Return the decimal that a floating-point number prints as, exactly."""
    text = value.str(truncate=True) if hasattr(value, "exact_rational") else repr(float(value))
    if not text.lstrip("-")[0].isdigit():
        raise ValueError(f"{text} is not a finite number")
    return decimal_value(text.lstrip("-")) * (-1 if text[0] == "-" else 1)


def number_node(number: Any) -> Node:
    """Return the node of an exact or floating-point number."""
    parent = number.parent() if hasattr(number, "parent") else None
    if parent is not None and QQ.has_coerce_map_from(parent) or isinstance(number, int):
        return Node("number", QQ(number), origin=number)
    if parent is not None and QQbar.has_coerce_map_from(parent):
        return Node("algebraic", QQbar(number), origin=number)
    if parent is not None and (parent.is_exact() or hasattr(number, "center") or hasattr(number, "mid")):
        raise TypeError(f"{excerpt(number)}, in {excerpt(parent)}, cannot be combined with symbolic or text input")
    real, imaginary = (number.real, number.imag) if parent is None else (number.real(), number.imag())
    if not imaginary:
        return Node("number", exact_float(real), origin=number)
    return Node("algebraic", exact_float(real) + exact_float(imaginary) * QQbar.gen(), origin=number)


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
        f = f.lhs() - f.rhs()
    if f.is_numeric():
        return number_node(f.pyobject())
    if f.is_symbol() or f.is_trivially_equal(SR(pi)):
        source.names[str(f)] = None
        return Node("name", str(f), origin=f)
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
