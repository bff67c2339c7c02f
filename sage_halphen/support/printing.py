"""Formulas as text. Sage prints Euler's number and a parameter ``e`` alike, so beside that parameter it is ``exp``."""

import re

from sage.all import SR, latex

from .types import Expression

_STAND_IN = "theParameterE"


def _marked(f: Expression) -> Expression | None:
    """Return ``f`` with another name for the parameter ``e``, if it has one."""
    parameter = next((v for v in f.variables() if str(v) == "e"), None)
    return None if parameter is None else f.subs({parameter: SR.symbol(_STAND_IN)})


def formula_text(f: Expression) -> str:
    """Return a formula in Sage's syntax."""
    if (marked := _marked(f)) is None:
        return str(f)
    text = re.sub(r"\be\^(\w+)\b(?!\()", r"exp(\1)", re.sub(r"\be\^\(", "exp(", str(marked)))
    return re.sub(r"\be\b", "exp(1)", text).replace(_STAND_IN, "e")


def formula_latex(f: Expression) -> str:
    """Return a formula in LaTeX."""
    if (marked := _marked(f)) is None:
        return str(latex(f))
    text = re.sub(r"\be\^\{(?=\\left)", r"\\exp{", str(latex(marked)))
    return re.sub(r"\be\b(?!_)", r"\\exp(1)", text).replace(str(latex(SR.symbol(_STAND_IN))), "e")
