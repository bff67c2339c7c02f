"""SymPy's objects as Sage's. SymPy's own conversion refuses some names and drops digits."""

import re
import sys
import unicodedata
from keyword import iskeyword
from typing import Any

import sage.all
from sage.all import SR

from .symbolic import exact_float


def _spelled(character: str) -> str:
    words = unicodedata.name(character, f"U{ord(character)}").lower().replace("lamda", "lambda")
    if greek := re.fullmatch(r"greek (?:small|capital) letter (\w+)", words):
        return greek[1].capitalize() if character.isupper() else greek[1]
    return "_prime_" if character in "'′" else f"_{'_'.join(re.findall('[a-z0-9]+', words))}_"


def _plain_name(name: str) -> str:
    r"""Return a name that a polynomial ring takes: ``omega_0`` for ``\omega_{0}``, and ``a_prime`` for ``a'``."""
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        bare = re.sub(r"[\\{}]", "", unicodedata.normalize("NFKD", name))
        name = re.sub(r"^_|[^A-Za-z0-9_]", lambda found: _spelled(found[0]), bare).replace("__", "_").strip("_")
    return name if name[:1].isalpha() else f"p_{name}"


def _new_names(names: set[str]) -> dict[str, str]:
    """Return distinct plain names for distinct names; those that are plain already stay."""
    found: dict[str, str] = {}
    for name in sorted(names, key=lambda name: (_plain_name(name) != name, name)):
        new = _plain_name(name)
        while new in found.values():
            new += "_1"
        found[name] = new
    return found


def to_sage(value: Any) -> Any:
    """Return an object of another system that has a method ``_sage_`` as Sage's."""
    sympy = sys.modules.get("sympy")
    if sympy is None or not isinstance(value, sympy.Basic):
        return value._sage_()
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    symbols, calls = value.atoms(sympy.Symbol), value.atoms(sympy.core.function.AppliedUndef)
    names = _new_names({str(symbol) for symbol in symbols})
    stand_ins = {symbol: sympy.Symbol(f"{names[str(symbol)]}_from_sympy") for symbol in symbols}
    decimals = {c: sympy.Rational(*map(int, exact_float(c).as_integer_ratio())) for c in value.atoms(sympy.Float)}
    for old, new in _new_names({call.name for call in calls}).items():
        # SymPy would take an unknown function psi for Sage's digamma function.
        renamed = sympy.Function(f"{new}_" if iskeyword(new) or hasattr(sage.all, new) else new)
        value = value.xreplace({call: renamed(*call.args) for call in calls if call.name == old})
    result = value.xreplace(stand_ins | decimals)._sage_()
    back = {SR.symbol(f"{name}_from_sympy"): SR.symbol(name) for name in names.values()}
    return result.subs(back) if back else result
