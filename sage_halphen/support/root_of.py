"""
Algebraic numbers without radicals, as exact symbolic constants.

An element of ``QQbar`` inside an expression makes Sage build splitting fields whenever terms cancel,
for instance in a derivative. These constants are opaque, and can be evaluated to any precision.
"""

from hashlib import sha256
from typing import Any

from sage.all import CIF, RR, I, QQbar, RealField, latex
from sage.symbolic.function import BuiltinFunction

from .results import register, stored_as
from .types import Constant, Expression, Polynomial

_functions: dict[tuple[Polynomial, str, str], "RootPart"] = {}


class RootPart(BuiltinFunction):
    """The real or the imaginary part of a root of a polynomial. Its one argument is ignored."""

    def __init__(self, name: str, minimal: Polynomial, root: Constant, part: str) -> None:
        self._minimal, self._root, self._part = minimal, root, part
        # Sage may print from within its own C code, where PARI must not be called.
        self._description = self._described()
        self._value = root.imag() if part == "imag" else root.real()
        super().__init__(name, nargs=1)

    def value(self) -> Constant:
        """Return the constant as an element of ``AA``."""
        return self._value

    def degree(self) -> int:
        """Return a bound for the degree of the constant."""
        return int(self._minimal.degree() * (self._minimal.degree() - 1 if self._part else 1))

    def _evalf_(self, _: Any, parent: Any = None, algorithm: Any = None) -> Any:
        value = RealField(parent.precision() if hasattr(parent, "precision") else 53)(self.value())
        return value if parent is None else parent(value)

    def _described(self) -> tuple[Polynomial, str]:
        """Return the polynomial with integer coefficients, and enough digits to tell the root from the others."""
        roots = self._minimal.roots(QQbar, multiplicities=False)
        gap = min(abs(CIF(z) - CIF(w)).upper() for i, z in enumerate(roots) for w in roots[:i])
        digits = 5 + max(0, int((abs(CIF(self._root)).upper() / RR(gap)).log10()))
        return self._minimal.numerator().change_variable_name("z"), str(self._root.n(digits=digits))

    def _print_(self, _: Expression) -> str:
        text = "root_of({}, {})".format(*self._description)
        return f"{self._part}({text})" if self._part else text

    def _print_latex_(self, _: Expression) -> str:
        p, near = self._description
        text = rf"\operatorname{{root}}\left({latex(p)};\ {near.replace('*I', 'i')}\right)"
        return {"": "", "real": r"\operatorname{Re}", "imag": r"\operatorname{Im}"}[self._part] + text

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("RootPart", {"minimal": self._minimal, "root": self._root, "part": self._part})


def _function(minimal: Polynomial, root: Constant, part: str) -> RootPart:
    key = minimal, str(root.n(digits=60)), part
    if key not in _functions:
        _functions[key] = RootPart("root_of_" + sha256(str(key).encode()).hexdigest()[:16], minimal, root, part)
    return _functions[key]


register("RootPart", lambda state: _function(state["minimal"], state["root"], state["part"]))


def root_of(minimal: Polynomial, root: Constant) -> Expression:
    """Return an isolated root of an irreducible polynomial over ``QQ``, as ``a + I*b``."""
    if root.imag().is_zero():
        return _function(minimal, root, "")(0)
    sign = root.imag().sign()
    upper = root if sign > 0 else root.conjugate()
    return _function(minimal, upper, "real")(0) + sign * I * _function(minimal, upper, "imag")(0)
