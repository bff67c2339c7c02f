"""Which name is the variable, which the unknown, which a derivation, and which are parameters."""

from collections.abc import Iterator

from sage.all import QQbar

from .limits import MAX_ORDER
from .lines import SEVERAL
from .tree import Node, Source, parameter_name
from .words import PROSE, is_derivation_name

_USUAL_VARIABLES = ("x", "t", "z")
_CAPITAL_UNKNOWNS = ("Y", "U", "W", "F")
_BARE_DERIVATIONS = {"D": "D", "partial": "D", "theta": "theta", "Theta": "theta"}
_IMAGINARY = ("I", "i")


def walk(node: Node) -> Iterator[Node]:
    """Yield the nodes of a tree, parents first and from left to right."""
    stack = [node]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(node.children[::-1])


def _head(node: Node) -> Node:
    """Return the name in ``y``, ``y(x)``, ``y''(x)`` or ``y^(4)(x)``, or else some other node."""
    while node.kind in ("applied", "before_bracket", "derivative") or node.kind == "power" and node.value:
        node = node.children[0]
    return node


def _subscript_derivative(name: str) -> tuple[str, str, int] | None:
    """Return ``("y", "x", 2)`` for ``y_xx``."""
    function, _, index = name.partition("_")
    is_derivative = index and function not in _BARE_DERIVATIONS and len(set(index)) == 1 and index[0] in "xtzXTZ"
    return (function, index[0], len(index)) if is_derivative else None


def _named_derivation(name: str) -> tuple[str, str] | None:
    """Return the kind and the variable for ``Dx``, ``Tx``, ``D_x``, ``partial_x`` and ``theta_x``."""
    if is_derivation_name(name):
        return "D" if name[0] == "D" else "theta", name[1:]
    head, _, index = name.partition("_")
    return (_BARE_DERIVATIONS[head], index) if head in _BARE_DERIVATIONS and index.isalpha() else None


class Roles:
    """Finds the roles of the names in a parsed equation, and rewrites its tree accordingly."""

    def __init__(self, source: Source, tree: Node, variable: str | None) -> None:
        self.source = source
        self.names: dict[str, Node] = {}
        self.special: list[Node] = []
        for node in walk(tree):
            if node.kind == "name":
                if node.value not in source.declared:
                    self.names.setdefault(node.value, node)
            elif node.kind in ("derivative", "leibniz", "applied") or node.kind == "power" and node.value:
                self.special.append(node)
        derivatives = [node for node in self.special if node.kind == "derivative"]
        # Beside primes, D and theta are ordinary letters.
        self.derivations: dict[str, tuple[str, str | None]] = {}
        for name in () if source.is_mathematica and derivatives else self.names:
            if (named := _named_derivation(name)) and not (derivatives and name[1:] not in _USUAL_VARIABLES):
                self.derivations[name] = named
            elif name in _BARE_DERIVATIONS and not derivatives:
                self.derivations[name] = _BARE_DERIVATIONS[name], None
        self._drop_letters_beside_derivations()
        self.unknown = self._find_unknown(tree, derivatives)
        self.variable = self._find_variable(variable)

    def _drop_letters_beside_derivations(self) -> None:
        """Read ``theta`` in ``Dtheta^2 + theta`` as the variable, and in ``d/dtheta`` too."""
        variables = {variable for _, variable in self.derivations.values()}
        variables.update(node.value[1] for node in self.special if node.kind == "leibniz")
        for name in [name for name in self.derivations if name in variables]:
            del self.derivations[name]

    def _find_unknown(self, tree: Node, derivatives: list[Node]) -> str | None:
        heads = [_head(node) for node in derivatives]
        candidates = {head.value: head for head in heads if head.kind == "name"}
        has_operator = self.derivations or any(node.kind == "leibniz" for node in self.special)
        if not candidates and not has_operator:
            subscripted = ((_subscript_derivative(name), node) for name, node in self.names.items())
            candidates = {found[0]: node for found, node in subscripted if found}
        if len(candidates) > 1:
            first, second, *_ = candidates
            raise self.source.error(
                candidates[second],
                f"both {first} and {second} are differentiated; expected one unknown function",
            )
        if candidates:
            return next(iter(candidates))
        taken = {*self.derivations, *(variable for _, variable in self.derivations.values())}
        taken.update(node.value[1] for node in self.special if node.kind == "leibniz")
        for name in "yY":
            if name in self.names and name not in taken and not _is_parameter_of_operator(name, tree, self):
                return name
        for kind in ("applied", "power"):
            heads = [_head(node) for node in self.special if node.kind == kind]
            names = [h.value for h in heads if h.kind == "name" and h.value not in (*taken, *_USUAL_VARIABLES)]
            if names and (kind == "applied" or not has_operator):
                return names[0]
        if derivatives or tree.kind == "equation" and has_operator:
            names = [name for name in "uwfUWF" if name in self.names and name not in taken]
            return next((name for name in names if not _is_parameter_of_operator(name, tree, self)), None)
        return None

    def _find_variable(self, requested: str | None) -> str:
        stated: dict[str, Node] = {}
        for name, (_, variable) in self.derivations.items():
            if variable:
                stated.setdefault(variable, self.names[name])
        for name, node in self.names.items():
            if (found := _subscript_derivative(name)) and found[0] == self.unknown:
                stated.setdefault(found[1], node)
        has_dots = False
        for node in self.special:
            if node.kind == "applied" and _head(node).value == self.unknown:
                stated.setdefault(node.value, node)
            elif node.kind in ("derivative", "leibniz") and node.value[1]:
                has_dots |= node.value[1] == "dots"
                if node.value[1] != "dots":
                    stated.setdefault(node.value[1], node)
        choices = list(dict.fromkeys([*([requested] if requested else []), *stated]))
        if len(choices) > 1:
            message = f"{{}} is in the variable {choices[1]}, but the equation is in {choices[0]}"
            raise self.source.error(stated[choices[1]], message)
        if choices and choices[0] == self.unknown:
            raise ValueError(f"{self.unknown} is both the unknown function and the variable")
        if choices:
            return choices[0]
        return self._usual_variable(has_dots)

    def _usual_variable(self, has_dots: bool) -> str:
        """Return the variable of a text that names none. ``T`` and ``Z`` count only beside a capital such as ``Y``."""
        lower = ("t", "x") if has_dots else _USUAL_VARIABLES
        capitals = [name.upper() for name in lower] if self.unknown in _CAPITAL_UNKNOWNS else [] if has_dots else ["X"]
        free = [name for name in (*lower, *capitals) if name != self.unknown and name not in self.source.declared]
        present = [name for name in free if name in self.names]
        if not free:
            raise ValueError('the usual letters are taken; name the variable, as in y(s) or variable="s"')
        if has_dots:
            return "T" if present[:1] == ["T"] else free[0]
        if present[:2] in (["t", "z"], ["T", "Z"]):
            first, second = present[:2]
            raise ValueError(
                f'the variable could be {first} or {second}; say which, as in y({first}) or variable="{first}"'
            )
        return (present or free)[0]

    def rewrite(self, node: Node) -> Node:
        """Return the tree with only the final kinds of node."""
        kind = node.kind
        if kind == "number":
            return node
        if kind == "name":
            return self._name(node)
        if kind == "applied":
            return self._applied(node)
        if kind == "equation":
            return self._equation(node)
        if kind == "wrapped":
            return self._wrapped(node)
        if kind == "power" and node.value and node.children[0].kind == "name":
            base, order = node.children[0].value, node.children[1]
            if base == self.unknown:
                value = next(n.value for n in walk(order) if n.kind == "number")
                if not value.is_integer() or value > MAX_ORDER:
                    raise self.source.error(node, "the order of {} is no integer within the size limit")
                return Node("unknown", int(value), (), node.start, node.end)
        node.children = tuple([self.rewrite(child) for child in node.children])
        if kind == "derivative":
            node.value = node.value[0]
        elif kind == "leibniz":
            return self._leibniz(node)
        elif kind == "before_bracket":
            if self._involves_unknown(node):
                raise self.source.error(
                    node,
                    f"{{}} is followed by a bracket that is not ({self.variable}); write * for a product",
                )
            return node.children[0]
        elif kind == "glued":
            if not self._involves_unknown(node):
                raise self.source.error(node, "a division followed by {} is ambiguous; add brackets or *")
            return node.children[0]
        return node

    def _involves_unknown(self, node: Node) -> bool:
        kinds = ("unknown", "derivation") if node.kind == "glued" else ("unknown",)
        return any(n.kind in kinds for n in walk(node))

    def _name(self, node: Node) -> Node:
        name = node.value
        if name.lower() in PROSE and name not in self.source.declared:
            raise self.source.error(node, 'the word "{}" is no part of an equation; put a title on a line above it')
        if name == self.unknown:
            node.kind, node.value = "unknown", 0
        elif name in self.derivations:
            node.kind, node.value = "derivation", self.derivations[name][0]
        elif "_" in name and (found := _subscript_derivative(name)) and found[0] == self.unknown:
            node.kind, node.value = "unknown", min(found[2], MAX_ORDER + 1)
        elif name in self.source.declared and name != self.variable:
            node.value = parameter_name(name)
            self.source.names[node.value] = None
        elif name in _IMAGINARY and name != self.variable:
            node.kind, node.value = "algebraic", QQbar.gen()
        else:
            node.value = "pi" if name == "Pi" else name
            self.source.names[node.value] = None
        return node

    def _applied(self, node: Node) -> Node:
        """Read ``f(x)`` as the unknown, a product, or a function that is not allowed."""
        head = _head(node).value
        if head == self.unknown:
            return self.rewrite(node.children[0])
        is_call = node.value == self.variable or self.source.is_mathematica and self.source.text[node.end - 1] == "]"
        if is_call and head != self.variable and head not in self.derivations:
            return Node("call", head, (), node.start, node.end)
        factors = (
            self.rewrite(node.children[0]),
            self._name(Node("name", node.value, (), node.start, node.end)),
        )
        return Node("product", None, factors, node.start, node.end)

    def _wrapped(self, node: Node) -> Node:
        """Read the factors that end a line. The next line supplies more only if they lack the unknown."""
        is_complete = any(n.kind == "name" and n.value in self.derivations for n in walk(node))
        is_complete |= all(n.kind == "number" and not n.value for n in node.children)
        product = self.rewrite(Node("product", None, node.children, node.start, node.end))
        if self.unknown is None or is_complete or self._involves_unknown(product):
            raise self.source.error_at(node.value, SEVERAL)
        return product

    def _leibniz(self, node: Node) -> Node:
        order = node.value[0]
        if node.children and self.unknown:
            return Node("derivative", order, node.children, node.start, node.end)
        derivation = Node("derivation", "D", (), node.start, node.end)
        power = Node("power", None, (derivation, Node("number", order)), node.start, node.end)
        return Node("product", None, (power, *node.children), node.start, node.end)

    def _equation(self, node: Node) -> Node:
        left, right = node.children
        is_label = left.kind == "name" and left.value not in (self.unknown, self.variable, *self.derivations)
        is_label = is_label and not (self.unknown and _subscript_derivative(left.value))
        if is_label and all(n.value != left.value for n in walk(right) if n.kind == "name"):
            return self.rewrite(right)  # L = Dx^2 - x names the operator
        moved = Node("negative", None, (self.rewrite(right),), right.start, right.end)
        return Node("sum", None, (self.rewrite(left), moved), node.start, node.end)


def _is_parameter_of_operator(name: str, tree: Node, roles: Roles) -> bool:
    """Return whether a derivation ends a term, as in ``Dx^2 + y``, so that it does not act on ``name``."""
    sides = tree.children if tree.kind == "equation" else (tree,)
    for term in (term for side in sides for term in (side.children if side.kind == "sum" else (side,))):
        names = {node.value for node in walk(term) if node.kind == "name"}
        if name not in names and names & set(roles.derivations):
            return True
    return False


def rewrite_function(source: Source, tree: Node) -> Node:
    """Return the final tree of a text that stands for a rational function or a constant."""
    roles = Roles.__new__(Roles)
    roles.source, roles.unknown, roles.derivations = source, None, {}
    roles.variable = next((n.value for n in walk(tree) if n.kind == "applied"), "x")
    for node in walk(tree):
        if node.kind in ("derivative", "leibniz", "equation"):
            raise source.error(node, "expected a rational function, not {}")
    return roles.rewrite(tree)
