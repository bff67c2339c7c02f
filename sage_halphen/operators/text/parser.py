"""
A recursive-descent parser for equations.

Its tree still has provisional nodes, which ``roles`` replaces once the variable and the unknown
are known: ``applied`` for ``f(x)``, ``derivative`` with the value ``(order, variable or None)``,
``leibniz`` for a bare ``d/dx``, and ``wrapped`` for the factors before a new line, whose position is its value.
"""

import re

from sage.all import QQ, ZZ

from .limits import MAX_DEPTH, MAX_ORDER
from .lines import SEVERAL, mark_wraps
from .tokens import GREEK, Token
from .tree import Node, Source
from .words import FUNCTIONS, KEYWORDS, is_derivation_name

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_FACTOR_STARTS = {"name", "number", *_CLOSING}
_DOT_COMMANDS = {"dot": 1, "ddot": 2, "dddot": 3}
_DIFFERENTIAL = re.compile("d[0-9]?|partial")


class Parser:
    """Reads one equation or operator from the tokens of ``source``."""

    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self.source = source
        self.tokens: list[Token] = [
            *mark_wraps(source, tokens),
            *[("end", None, len(source.text), len(source.text))] * 2,
        ]
        self.position = 0
        self.depth = 0

    # Tokens

    def _kind(self, ahead: int = 0) -> str:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)][0]

    def _take(self, kind: str, value: object = None) -> Token | None:
        token = self.tokens[self.position]
        if token[0] != kind or value is not None and token[1] != value:
            return None
        self.position += 1
        return token

    def _fail(self, expected: str) -> ValueError:
        kind, _, start, end = self.tokens[self.position]
        found = "the end of the text" if kind == "end" else f'"{self.source.text[start : min(end, start + 20)]}"'
        return self.source.error_at(start, f"this is not an equation: expected {expected}, but found {found}")

    def _expect(self, kind: str, expected: str) -> Token:
        token = self._take(kind)
        if token is None:
            raise self._fail(expected)
        return token

    def _node(self, kind: str, value: object, children: tuple[Node, ...], start: int) -> Node:
        return Node(kind, value, children, start, self.tokens[self.position - 1][3])

    def _is_attached(self) -> bool:
        """Return whether no space precedes the next token."""
        return self.tokens[self.position][2] <= self.tokens[self.position - 1][3]

    # Grammar

    def equation(self) -> Node:
        """Return the whole text as one expression that equals zero."""
        while self._take("$"):
            pass
        if self._kind() == "name" and self._kind(1) in (":=", ":"):
            self.position += 2
        node, end = self._relation(), self.position
        while self._kind() in (";", ":", "$", ".") or self._kind() == "," and self._kind(1) == "end":
            self.position += 1
        if self._kind() in _CLOSING.values():
            raise self.source.error_at(self.tokens[self.position][2], "this bracket was never opened")
        if self._kind() == ",":
            raise self._fail("one equation, without initial conditions")
        if self._kind() != "end" and self.position > end:
            raise self.source.error_at(self.tokens[self.position][2], SEVERAL)
        self._expect("end", "an operation")
        return node

    def _relation(self) -> Node:
        sides = [self._sum()]
        while self._take("="):
            sides.append(self._sum())
        is_label = sides[0].kind == "name" and sum(token[1] == sides[0].value for token in self.tokens) == 1
        if len(sides) == 3 and is_label:  # eq = lhs == rhs
            del sides[0]
        if len(sides) > 2:
            raise self.source.error(sides[2], "there is more than one equals sign; give one equation at a time")
        return sides[0] if len(sides) == 1 else self._node("equation", None, tuple(sides), sides[0].start)

    def _sum(self) -> Node:
        terms = [self._product()]
        while self.tokens[self.position][0] in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else self._node("sum", None, tuple(terms), terms[0].start)

    def _product(self) -> Node:
        factors = [self._signed()]
        while True:
            kind = self.tokens[self.position][0]
            if kind in ("*", "/"):
                self.position += 1
                factor = self._signed()
                factors.append(factor if kind == "*" else Node("inverse", None, (factor,), factor.start, factor.end))
            elif kind == "wrap":
                factors = [self._node("wrapped", self.tokens[self.position][2], tuple(factors), factors[0].start)]
                self.position += 1
            elif kind in _FACTOR_STARTS:
                if kind == "number" and self.tokens[self.position - 1][0] in ("number", "name"):
                    raise self._fail("an operation before this number")
                glued = factors[-1].kind == "inverse" and self._is_attached()
                factor = self._power()
                factors.append(Node("glued", None, (factor,), factors[-1].start, factor.end) if glued else factor)
            else:
                break
        return factors[0] if len(factors) == 1 else self._node("product", None, tuple(factors), factors[0].start)

    def _signed(self) -> Node:
        start, negative = self.tokens[self.position][2], False
        while (kind := self.tokens[self.position][0]) in ("+", "-"):
            negative ^= kind == "-"
            self.position += 1
        node = self._power()
        return self._node("negative", None, (node,), start) if negative else node

    def _power(self) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH + 2:
            start = self.tokens[self.position][2]
            raise self.source.error_at(start, f"the text is past the nesting limit of {MAX_DEPTH:,}")
        node, depth = self._atom(), self.depth
        while (kind := self.tokens[self.position][0]) in ("'", "dots", "^", ".") and self.depth < depth + 8:
            following = self._postfix(node, kind)
            if following is None:
                break
            node, self.depth = following, self.depth + 1
        self.depth = depth - 1
        return node

    def _postfix(self, node: Node, kind: str) -> Node | None:
        if kind == "dots":
            self.position += 1
            return self._derivative(node, self.tokens[self.position - 1][1], "dots")
        if kind == ".":
            if self.tokens[self.position + 1][1] not in ("diff", "derivative"):
                return None
            self.position += 2
            return self._differentiation(node, self._expect("(", "a bracket"), node.start)
        if kind == "^":
            self.position += 1
            braced = self._kind() == "{" and self._kind(1) == "'"
            if not braced and self._kind() != "'":
                return self._exponent(node)
            self.position += braced
        order = 0
        while self._take("'"):
            order += 1
        if kind == "^" and braced:
            self._expect("}", "a closing brace")
        return self._derivative(node, order, None)

    def _exponent(self, base: Node) -> Node:
        """Read what follows ``^``. The value of the node says whether it has the shape of ``y^(4)``."""
        kinds = [token[0] for token in self.tokens[self.position : self.position + 5]]
        bracketed = kinds[:3] == ["(", "number", ")"] or kinds == ["{", "(", "number", ")", "}"]
        if kinds[0] in _CLOSING:
            exponent = self._bracket()
        elif kinds[0] == "name" and kinds[1] != "^":
            token = self._expect("name", "")
            exponent = self._node("name", token[1], (), token[2])
        elif kinds[0] == "number" and kinds[1] != "^":
            token = self._expect("number", "")
            exponent = self._node("number", token[1], (), token[2])
        else:
            exponent = self._signed()
        if kinds[0] == "(" and self._take("^"):
            exponent = self._exponent(exponent)
        node = self._node("power", bracketed, (base, exponent), base.start)
        return self._with_argument(node) if bracketed and base.kind == "name" else node

    def _derivative(self, node: Node, order: int, variable: str | None) -> Node:
        derivative = self._node("derivative", (self._order(order), variable), (node,), node.start)
        return self._with_argument(derivative) if node.kind == "name" else derivative

    def _order(self, order: object) -> int:
        if order not in ZZ or not 0 <= ZZ(order) <= MAX_ORDER:
            start = self.tokens[self.position - 1][2]
            raise self.source.error_at(
                start,
                f"the order of a derivative must be an integer from 0 to the size limit of {MAX_ORDER:,}",
            )
        return int(ZZ(order))

    def _with_argument(self, node: Node) -> Node:
        """Read ``(x)`` or ``[x]`` after what may be a function. Other brackets may be a factor."""
        if self._kind() == "{" and self._kind(1) == "(" and self._kind(2) == "name" and self._kind(4) == "}":
            argument = self._bracket()  # SymPy's LaTeX: y{\left(x \right)}
        elif self._kind() in ("(", "[") and self._kind(1) == "name" and self._kind(2) == _CLOSING[self._kind()]:
            argument = self._bracket()
        else:
            if self._kind() in ("(", "[") and self._is_attached():
                return self._node("before_bracket", None, (node,), node.start)
            return node
        return self._node("applied", argument.value, (node,), node.start)

    def _close(self, opening: Token) -> None:
        if self._take(_CLOSING[opening[0]]):
            return
        if self._kind() in ("end", "=", ";", *_CLOSING.values()):
            raise self.source.error_at(opening[2], f'the bracket "{opening[0]}" is not closed')
        raise self._fail("an operation or a closing bracket")

    def _open(self) -> Token:
        if self._kind() not in _CLOSING:
            raise self._fail("a bracket")
        self.position += 1
        return self.tokens[self.position - 1]

    def _bracket(self) -> Node:
        opening = self._open()
        node = self._relation() if self.depth == 1 and self.position == 1 else self._sum()
        self._close(opening)
        if node.kind in ("name", "number"):
            return node
        return self._node("sum", None, (node,), opening[2]) if node.kind != "equation" else node

    def _arguments(self) -> tuple[Node, ...]:
        opening = self._open()
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        self._close(opening)
        return tuple(arguments)

    def _atom(self) -> Node:
        kind, value, start, end = self.tokens[self.position]
        if kind == "number":
            self.position += 1
            return Node("number", value, (), start, end)
        if kind == "polynomial":
            self.position += 1
            return Node(kind, value[1], (Node("name", value[0], (), start, end),), start, end)
        if kind in _CLOSING:
            maple = self._maple_iterate()
            return maple or self._bracket()
        if kind in ("'", "%") and self.tokens[self.position + 1][1] in ("diff", "i", "pi"):
            self.position += 1  # Maxima's 'diff and %i
            return self._atom()
        if kind != "name":
            raise self._fail("a number, a name or a bracket")
        if _DIFFERENTIAL.fullmatch(value) and (leibniz := self._leibniz(fraction=False)):
            return leibniz
        self.position += 1
        if value in KEYWORDS and value != "partial":
            return self._keyword(value, start)
        if value == "D" and (derivative := self._capital_d(start)):
            return derivative
        if self._is_call(value):
            return self._call(value, start)
        node = Node("name", value, (), start, end)
        return self._with_argument(node) if self.tokens[self.position][0] in _CLOSING else node

    def _is_call(self, name: str) -> bool:
        """Return whether the name just read is that of a function other than the unknown."""
        bracket, is_mathematica = self._kind(), self.source.is_mathematica
        if bracket == "[" and self._is_attached():
            if self._kind(1) == "number" and self._kind(2) == "]":
                raise self.source.error_at(self.tokens[self.position][2], "write an index as in a_1, not as in a[1]")
            if is_mathematica and self._kind(2) != "]":
                return True
        if name in self.source.declared or is_mathematica and name.lower() in ("sn", "cn", "dn") and bracket != "[":
            return False
        if name.lower() in FUNCTIONS:
            return True
        is_word = len(name) > 2 and name not in GREEK and name.isalpha() and not is_derivation_name(name)
        return is_word and bracket in ("(", "[") and self._kind(2) != ")" and not is_mathematica

    def _call(self, name: str, start: int) -> Node:
        if self._take("^"):
            self._atom()
        arguments = self._arguments() if self._kind() in _CLOSING else (self._power(),)
        return self._node("call", name, arguments, start)

    # Notations for derivatives

    def _keyword(self, word: str, start: int) -> Node:
        if word == "frac":
            if leibniz := self._leibniz(fraction=True):
                return leibniz
            top, bottom = self._latex_argument(), self._latex_argument()
            inverse = Node("inverse", None, (bottom,), bottom.start, bottom.end)
            return self._node("sum", None, (self._node("product", None, (top, inverse), start),), start)
        if word in _DOT_COMMANDS:
            return self._derivative(self._latex_argument(), _DOT_COMMANDS[word], "dots")
        if word in ("sqrt", "Sqrt", "cbrt"):
            index = Node("number", ZZ(3 if word == "cbrt" else 2))
            if self.source.text[start] == "\\" and self._kind() == "[":
                index = self._bracket()
            exponent = Node("inverse", None, (index,), start, start)
            return self._node("power", False, (self._latex_argument(), exponent), start)
        if word in ("Eq", "Rational", "Integer"):
            arguments = self._arguments()
            if len(arguments) != (1 if word == "Integer" else 2):
                raise self.source.error_at(start, f"{word} has the wrong number of arguments")
            if word == "Rational":
                arguments = arguments[0], Node("inverse", None, arguments[1:], start, start)
            return self._node("equation" if word == "Eq" else "product", None, arguments, start)
        opening = self._open()
        if word == "Derivative" and opening[0] == "[":  # Derivative[2][y][x]
            order = self._expect("number", "the order")[1]
            self._close(opening)
            return self._derivative(self._bracket(), order, None)
        operand = self._sum()
        if self._kind() != ")":
            self._expect(",", "a comma and the variable")
        return self._differentiation(operand, opening, start)

    def _latex_argument(self) -> Node:
        kind, value, start, end = self.tokens[self.position]
        digits = self.source.text[start:end]  # \frac14
        follows_command = "\\" in self.source.text[max(0, start - 6) : start]
        if kind == "number" and follows_command and len(digits) > 1 and digits.isascii() and digits.isdecimal():
            self.tokens[self.position] = (kind, QQ(ZZ(digits[1:], 10)), start + 1, end)
            return Node(kind, ZZ(digits[0]), (), start, start + 1)
        if kind in ("number", "name") and value not in KEYWORDS:
            self.position += 1
            return Node(kind, value, (), start, end)
        return self._bracket()

    def _differentiation(self, operand: Node, opening: Token, start: int) -> Node:
        """Read the rest of ``diff(f, x, 2)``: also ``x, x``, ``x$2``, ``(x, 2)``, ``{x, 2}`` and ``[x$2]``."""
        order, variable = 0, None
        while self._kind() in ("name", "number", *_CLOSING):
            inner = self._open() if self._kind() in _CLOSING else None
            count = 1
            if variable is None and (number := self._take("number")):
                count = number[1]
            else:
                name = self._expect("name", "the variable")
                if variable not in (None, name[1]):
                    raise self.source.error_at(name[2], "this is a partial derivative in two variables")
                variable = name[1]
                if self._kind() == "$" or self._kind() == "," and self._kind(1) == "number":
                    self.position += 1
                    count = self._expect("number", "the order")[1]
            order += self._order(count)
            if inner:
                self._close(inner)
            if not self._take(","):
                break
            if inner and inner[0] == "[":
                break
        self._close(opening)
        order = order if variable or order else 1
        return self._node("derivative", (self._order(order), variable), (operand,), start)

    def _capital_d(self, start: int) -> Node | None:
        """Read Mathematica's ``D[f, x]``, Sage's ``D[0,0](y)(x)`` or Maple's ``D(y)(x)``."""
        kinds = [token[0] for token in self.tokens[self.position : self.position + 6]]
        if kinds == ["(", "name", ")", "(", "name", ")"]:
            return self._derivative(self._bracket(), 1, None)
        if kinds[:2] == ["[", "number"] and kinds[2] in (",", "]"):
            order = len(self._arguments())
            return self._derivative(self._bracket(), order, None)
        if kinds[0] == "[":
            opening = self._open()
            operand = self._sum()
            self._expect(",", "a comma and the variable")
            return self._differentiation(operand, opening, start)
        return None

    def _maple_iterate(self) -> Node | None:
        """Read Maple's ``(D@@2)(y)(x)``."""
        if self._kind(2) != "@@" or self.tokens[self.position + 1][1] != "D":
            return None
        opening = self._open()
        self.position += 2
        order = self._expect("number", "the order")[1]
        self._close(opening)
        return self._derivative(self._bracket(), order, None)

    def _small_exponent(self) -> object:
        """Read an optional ``^2`` or ``^{2}``; return ``None`` if it is anything else."""
        if not self._take("^"):
            return 1
        opening = self._take("{") or self._take("(")
        number = self._take("number")
        return number[1] if number and (not opening or self._take(_CLOSING[opening[0]])) else None

    def _leibniz(self, fraction: bool) -> Node | None:
        r"""Read ``d^2y/dx^2`` or ``d/dx``, or the same as the arguments of ``\frac``; else move nothing."""
        before, start = self.position, self.tokens[self.position - fraction][2]
        found = self._leibniz_parts(fraction)
        if found is None:
            self.position = before
            return None
        operand, order, variable, repeated = found
        if order != repeated:
            raise self.source.error_at(start, "the two orders in this derivative differ")
        if operand is None and self._kind() in ("(", "["):
            operand = self._bracket()
            return self._node("leibniz", (self._order(order), variable), (operand,), start)
        kind, children = ("leibniz", ()) if operand is None else ("derivative", (operand,))
        return self._node(kind, (self._order(order), variable), children, start)

    def _differential(self) -> bool:
        return bool(self._take("name", "d") or self._take("name", "partial"))

    def _leibniz_parts(self, fraction: bool) -> tuple[Node | None, object, str, object] | None:
        if fraction and not self._take("{"):
            return None
        head = self._take("name")
        if head is None or not _DIFFERENTIAL.fullmatch(head[1]):
            return None
        flat = head[1][1:] if head[1][1:].isdigit() else ""  # d2y/dx2, copied without its superscripts
        order, operand = int(flat) if flat else self._small_exponent(), None
        if name := self._take("name"):
            operand = self._with_argument(self._node("name", name[1], (), name[2]))
        if not (self._take("}") and self._take("{") if fraction else self._take("/")):
            return None
        bracketed = not fraction and self._take("(")
        variable = self._take("name") if self._differential() else None
        repeated = order if flat and variable and variable[1].endswith(flat) else self._small_exponent()
        if variable is None or order is None or repeated is None:
            return None
        if fraction and not self._take("}") or bracketed and not self._take(")"):
            return None
        return operand, order, variable[1].removesuffix(flat), repeated
