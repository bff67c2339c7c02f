"""The syntax tree that text and symbolic expressions are both read into."""

from dataclasses import dataclass, field
from typing import Any

from ...support.errors import excerpt

#: The names that stand for numbers in a text.
NUMBER_NAMES = ("I", "i", "pi")


def parameter_name(name: str) -> str:
    """Return the name for a parameter that was written as ``name``. It never reads back as a number."""
    return f"{name}_par" if name in NUMBER_NAMES else name


@dataclass(slots=True)
class Node:
    """
    One construct, and the stretch of the text that it came from.

    ==============  ======================  ================================
    ``kind``        ``value``               ``children``
    ==============  ======================  ================================
    ``number``      a rational number
    ``algebraic``   an element of QQbar
    ``name``        a variable or parameter
    ``unknown``     the order of derivation
    ``derivation``  ``"D"`` or ``"theta"``
    ``polynomial``  coefficients, degrees   the variable
    ``sum``                                 the terms
    ``product``                             the factors, in order
    ``negative``                            the operand
    ``inverse``                             the divisor
    ``power``                               the base and the exponent
    ``derivative``  the order               what is differentiated
    ``call``        the function's name     the arguments
    ==============  ======================  ================================
    """

    kind: str
    value: Any = None
    children: tuple["Node", ...] = ()
    start: int = 0
    end: int = 0
    #: The symbolic expression that the node stands for, if it did not come from text.
    origin: Any = None


@dataclass
class Source:
    """An input, for messages that point into it."""

    text: str = ""
    #: The names of the variable and the parameters, in the order first met.
    names: dict[str, None] = field(default_factory=dict)
    #: The names that are parameters, whatever else they could mean.
    declared: frozenset[str] = frozenset()
    #: Whether the text is in Mathematica's notation, as ``tokenize`` finds.
    is_mathematica: bool = False

    def place(self, position: int) -> str:
        """Return words for a position in the text."""
        line = self.text.count("\n", 0, position) + 1
        column = position - self.text.rfind("\n", 0, position)
        return f"line {line}, column {column}" if "\n" in self.text.rstrip() else f"position {position + 1}"

    def error_at(self, position: int, message: str) -> ValueError:
        """Return the error for a fault at this position."""
        near = excerpt(self.text[max(0, position - 20) : position + 20])
        return ValueError(f'{message}, at {self.place(position)} (near "{near}")')

    def error(self, node: Node, message: str) -> ValueError:
        """Return the error for a fault in ``node``; ``{}`` in the message stands for its text."""
        if node.origin is not None or not self.text:
            return ValueError(message.replace("{}", excerpt(node.origin)))
        shown = excerpt(self.text[node.start : min(node.end, node.start + 300)])
        return ValueError(f"{message.replace('{}', shown)} (at {self.place(node.start)})")
