"""
A function of a real variable that has another formula on each of several intervals.

Sage's ``piecewise`` and ``cases`` cannot all be differentiated, plotted in a sum, and given parameters.
Like an unevaluated integral, this is a symbolic function of the variable and the parameters.
"""

from collections.abc import Sequence
from functools import lru_cache
from hashlib import sha256
from typing import Any, ClassVar, Self

from sage.all import SR, ComplexField, dumps, latex, loads
from sage.symbolic.function import BuiltinFunction

from ...support.results import register, stored_as
from ...support.types import Expression
from .independence import enclosure

_GUARD_BITS = 40


class Holder(BuiltinFunction):
    """A symbolic function of ``variable`` and of the other symbols in the lists of expressions that it holds."""

    _made: ClassVar[dict[str, Any]] = {}

    def __init_subclass__(cls) -> None:
        register(cls.__name__, lambda state: cls._of(state["name"], *loads(state["data"])))

    def __init__(self, name: str, variable: Expression, lists: Sequence[list[Expression]]) -> None:
        self._variable, self._lists = variable, lists
        symbols = {str(v): v for part in lists for f in part for v in f.variables()}
        bound = {str(v) for v in (variable, *self._local_symbols())}
        self._parameters = [symbols[name] for name in sorted(symbols.keys() - bound)]
        super().__init__(name, nargs=1 + len(self._parameters))

    def _local_symbols(self) -> list[Expression]:
        return []

    @classmethod
    def _of(cls, name: str, variable: Expression, lists: Sequence[list[Expression]]) -> Self:
        if name not in cls._made:
            cls._made[name] = cls(name, variable, lists)
        return cls._made[name]

    @classmethod
    def expression(cls, variable: Expression, *lists: Sequence[Any]) -> Expression:
        """Return the function that holds these lists, at its own variable and parameters."""
        held = [[SR(f) for f in part] for part in lists]
        name = f"{cls.__name__.lower()}_{sha256(f'{variable}:{held}'.encode()).hexdigest()[:16]}"
        function = cls._of(name, variable, held)
        return function(variable, *function._parameters)

    def _at(self, f: Expression, arguments: Sequence[Any]) -> Expression:
        return f.subs(dict(zip([self._variable, *self._parameters], arguments, strict=True)))

    @staticmethod
    def _precision(parent: Any) -> int:
        return int(parent.precision()) if hasattr(parent, "precision") else 53

    def _number(self, value: Any, parent: Any) -> Any:
        value = ComplexField(self._precision(parent))(value)
        if parent is float or parent is complex:
            return complex(value) if value.imag() else parent(value.real())
        return value if value.imag() else value.real()

    def __reduce__(self) -> tuple[Any, ...]:
        # A saved expression refers to the name, which another Sage might not derive from the same formulas.
        return stored_as(type(self).__name__, {"name": self.name(), "data": dumps((self._variable, self._lists))})


class Piecewise(Holder):
    """
    Holds increasing rational numbers; one formula more; names of constants; and their values.

    Each value may use the names before it. Off the real line, the real part picks the formula.
    """

    def _local_symbols(self) -> list[Expression]:
        return self._lists[2]

    def _piece(self, z: Any) -> Expression:
        (joints, pieces, *_), where = self._lists, enclosure(SR(z)).real()
        return pieces[sum(bool(where > joint.pyobject()) for joint in joints)]

    def _eval_(self, *arguments: Any) -> Expression | None:
        z = SR(arguments[0])
        if z.variables() or not enclosure(z).real().is_finite():
            return None
        f = self._piece(z)
        return None if any(map(f.has, self._local_symbols())) else self._at(f, arguments)

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        bits = self._precision(parent) + _GUARD_BITS
        z, *values = (c if c.imag() else c.real() for c in map(ComplexField(bits), arguments))
        f = self._piece(z)
        constants = _constants(self.name(), bits, *values) if any(map(f.has, self._local_symbols())) else {}
        return self._number(self._at(f.subs(constants), [z, *values]).n(bits), parent)

    def _derivative_(self, *arguments: Any, diff_param: int) -> Expression:
        (joints, pieces, names, values), symbol = self._lists, [self._variable, *self._parameters][diff_param]
        if diff_param:
            for name, value in reversed(list(zip(names, values, strict=True))):
                pieces = [f.subs({name: value}) for f in pieces]
            names = values = []
        slopes = [f.diff(symbol) for f in pieces]
        return self._at(self.expression(self._variable, joints, slopes, names, values), arguments)

    def _data(self, arguments: Sequence[Expression]) -> list[list[Expression]]:
        return [[self._at(f, arguments) for f in part] for part in self._lists]

    def _print_(self, *arguments: Expression) -> str:
        joints, (*pieces, last), names, values = self._data(arguments)
        cases = [f"{f} if {arguments[0]} <= {joint}" for f, joint in zip(pieces, joints, strict=True)]
        where = ", ".join(f"{name} = {value}" for name, value in zip(names, values, strict=True))
        return f"piecewise({', else '.join([*cases, str(last)])}{'; ' * bool(where)}{where})"

    def _print_latex_(self, *arguments: Expression) -> str:
        joints, pieces, names, values = ([str(latex(f)) for f in part] for part in self._data(arguments))
        lower, upper = ["", *(f"{t} < " for t in joints)], [*(rf" \le {t}" for t in joints), ""]
        rows = [f"{f} & {a}{latex(arguments[0])}{b}" for f, a, b in zip(pieces, lower, upper, strict=True)]
        rows += [rf"\text{{where }} {name} = {value}" for name, value in zip(names, values, strict=True)]
        return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"


@lru_cache(maxsize=64)
def _constants(name: str, bits: int, *values: Any) -> dict[Expression, Any]:
    """Return the floating-point values of the constants of a piecewise function, for values of its parameters."""
    function, found = Holder._made[name], dict[Expression, Any]()
    for symbol, value in zip(*function._lists[2:], strict=True):
        found[symbol] = function._at(value.subs(found), [0, *values]).n(bits)
    return found
