"""From text, symbolic expressions and loose numbers to rational functions over one public field."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from sage.all import SR, PolynomialRing
from sage.structure.element import Element
from sage.structure.element import Expression as SymbolicExpression

from ...support.constants import is_polynomial_ring, public_parameter_field
from ...support.errors import excerpt
from ...support.fields import from_terms, is_parameter_field, terms_of
from ...support.types import Expression, Polynomial, RationalFunction
from .evaluation import Evaluator
from .from_sympy import to_sage
from .layout import equation_text
from .limits import MAX_PARAMETERS, check_text, deep_recursion
from .parser import Parser
from .radicals import NamedRadical, adjoin_radicals, name_radicals
from .roles import Roles, rewrite_function
from .symbolic import find_unknown, number_node, symbolic_tree
from .tokens import tokenize
from .tree import Node, Source, parameter_name
from .words import lower_keywords, resolve_words


def _parse(source: Source, split_words: bool) -> Node:
    tokens = resolve_words(tokenize(source), split_words)
    if not tokens:
        raise ValueError("the text is empty; expected an equation or a formula")
    return Parser(source, tokens).equation()


def _evaluator(source: Source, trees: Sequence[Node], variable: str) -> Evaluator:
    parameters = sorted(set(source.names) - {variable})
    if len(parameters) > MAX_PARAMETERS:
        raise ValueError(f"{len(parameters)} parameters are past the size limit of {MAX_PARAMETERS}")
    return Evaluator(source, adjoin_radicals(source, trees), [variable, *parameters])


def _publish(evaluator: Evaluator, f: Any) -> RationalFunction:
    """Return a value of the evaluator as a rational function of the variable over the parameters."""
    variable, *parameters = evaluator.index
    ring = PolynomialRing(public_parameter_field(evaluator.numbers, parameters), variable)
    f = evaluator.ring.fraction_field()(f)

    def convert(p: Any) -> Any:
        if not parameters:
            return p.change_variable_name(variable)
        rows: list[dict[Any, Any]] = [{} for _ in range(p.degree(evaluator.x) + 1)]
        for (power, *rest), c in p.monomial_coefficients().items():
            rows[power][tuple(rest) if len(rest) > 1 else rest[0]] = c
        return ring([ring.base_ring().ring()(row) for row in rows])

    return ring.fraction_field()(convert(f.numerator()), convert(f.denominator()))


def _coefficients(source: Source, tree: Node, variable: str) -> list[RationalFunction]:
    evaluator = _evaluator(source, [tree], variable)
    value = evaluator.value(tree)
    if value.kind == "function" and (value.terms or not source.text.strip("0 ")):
        raise ValueError(
            f"{excerpt(source.text or tree.origin)} is not a differential equation: it has no derivative; "
            "write y'' or Dx^2, for example"
        )
    return [_publish(evaluator, value.terms.get(i, 0)) for i in range(max(value.terms, default=0) + 1)]


def read_text(text: str, variable: str | None, parameters: Sequence[str] = ()) -> list[RationalFunction]:
    """Return the coefficients of the operator or equation in ``text``, where the given names are parameters."""
    check_text(text)
    source = Source(lower_keywords(equation_text(Source(text))), declared=frozenset(parameters))
    with deep_recursion():
        tree = _parse(source, split_words=True)
        roles = Roles(source, tree, variable)
        tree = roles.rewrite(tree)
        for name in parameters:
            if name == roles.variable or parameter_name(name) not in source.names:
                raise ValueError(f"{name} is given as a parameter, but the equation has no coefficient with that name")
        return _coefficients(source, tree, roles.variable)


def read_symbolic(equation: Expression, variable: str | None) -> list[RationalFunction]:
    """Return the coefficients of a symbolic equation in an unknown function."""
    unknown, source = find_unknown(equation), Source()
    if unknown is None:
        raise ValueError(
            f"{excerpt(equation)} has no unknown function; write it in y = function('y')(x), or give text "
            'such as "Dx^2 - x"'
        )
    name = str(unknown.operands()[0])
    if variable not in (None, name):
        raise ValueError(f"the equation is in the variable {name}, not {variable}")
    with deep_recursion():
        return _coefficients(source, symbolic_tree(source, equation, unknown), name)


def _loose_tree(source: Source, value: Any, split_words: bool = False) -> Node:
    if isinstance(value, str):
        check_text(value)
        source.text = value
        return rewrite_function(source, _parse(source, split_words))
    if not isinstance(value, Element):
        return _loose_tree(source, to_sage(value)) if hasattr(value, "_sage_") else number_node(value)
    if isinstance(value, SymbolicExpression):
        return symbolic_tree(source, SR(value))
    if is_parameter_field(value.parent()):
        bottom = Node("inverse", None, (_loose_tree(source, value.denominator()),), origin=value)
        return Node("product", None, (_loose_tree(source, value.numerator()), bottom), origin=value)
    if not is_polynomial_ring(value.parent()):
        return number_node(value)
    terms = [Node("number", 0)]
    for powers, c in terms_of(value):
        factors = [_loose_tree(source, c)]
        for name, power in zip(value.parent().variable_names(), powers, strict=True):
            if power:
                source.names[name] = None
                factors.append(Node("power", None, (Node("name", name), Node("number", power)), origin=value))
        terms.append(Node("product", None, tuple(factors), origin=value))
    return Node("sum", None, tuple(terms), origin=value)


def read_functions(values: Sequence[Any], choose_variable: Callable[[list[str]], str]) -> list[RationalFunction]:
    """
    Return loose values as rational functions over one field.

    ``choose_variable`` receives the names that occur, and returns that of the variable.
    """
    source = Source()
    with deep_recursion():
        trees = [_with_text(source, value, split_words=False) for value in values]
        evaluator, functions = _evaluate_all(source, trees, choose_variable(list(source.names)))
        return [_publish(evaluator, f) for f in functions]


def _with_text(source: Source, value: Any, split_words: bool) -> tuple[Node, str]:
    source.text = ""
    return _loose_tree(source, value, split_words), source.text


def _evaluate_all(source: Source, trees: Sequence[tuple[Node, str]], variable: str) -> tuple[Evaluator, list[Any]]:
    source.text = ""
    evaluator, functions = _evaluator(source, [tree for tree, _ in trees], variable), []
    for tree, source.text in trees:
        evaluator.extend_budget()
        functions.append(evaluator.function(tree))
    return evaluator, functions


def read_algebraic(
    values: Sequence[Any], variable: str
) -> tuple[list[tuple[Polynomial, Polynomial]], list[tuple[str, int]]]:
    """
    Return loose values with radicals as quotients of polynomials, and the name and index of each radical in them.

    The radicands follow the values in the first list. A radicand involves only earlier radicals.
    """
    source, known = Source(), dict[Hashable, NamedRadical]()
    with deep_recursion():
        trees, radicands = [], list[Any]()
        for value in values:
            trees.append(_with_text(source, value, split_words=True))
            name_radicals(source, trees[-1][0], known)
            radicands += [(radical.radicand, source.text) for radical in list(known.values())[len(radicands) :]]
        evaluator, functions = _evaluate_all(source, trees + radicands, variable)
    ring = PolynomialRing(evaluator.numbers, list(evaluator.index))
    parts = [
        (f.numerator(), f.denominator()) if is_parameter_field(f.parent()) else (f, f.parent().one()) for f in functions
    ]
    quotients = [(from_terms(ring, terms_of(top)), from_terms(ring, terms_of(bottom))) for top, bottom in parts]
    return quotients, [(radical.name, radical.index) for radical in known.values()]
