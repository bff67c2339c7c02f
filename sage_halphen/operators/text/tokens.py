"""
Text cut into tokens, with Unicode and LaTeX spelled in ASCII.

A token is ``(kind, value, start, end)``. Its kind is ``"number"``, ``"word"``, or for
punctuation the character itself.
"""

import re
import unicodedata
from typing import Any

from sage.all import QQ, ZZ

from .layout import equation_text
from .limits import MAX_DECIMAL_EXPONENT
from .tree import Source

Token = tuple[str, Any, int, int]

GREEK = dict.fromkeys(
    [
        "alpha",
        "beta",
        "gamma",
        "delta",
        "epsilon",
        "zeta",
        "eta",
        "theta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "omicron",
        "pi",
        "rho",
        "sigma",
        "tau",
        "upsilon",
        "phi",
        "chi",
        "psi",
        "omega",
    ]
)
GREEK.update({name.capitalize(): None for name in list(GREEK)})

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ", "0123456789+-()n")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₓₜ", "0123456789xt")
_SYMBOLS = {
    **dict.fromkeys("−–—‐‑﹣", "-"),
    **dict.fromkeys("·⋅×∙•∗⁢", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("′’‘´`ʹʼ", "'"),
    **dict.fromkeys('″"”“ʺ', "''"),
    "‴": "'''",
    "⁗": "''''",
    "ˆ": "^",
}
_WORDS = {"∂": "partial", "√": "sqrt", "ⅆ": "d", "ⅈ": "I", "ϑ": "theta", "ℓ": "l", "ℏ": "hbar"}
_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3}

_LATEX_IGNORED = {
    *[
        "left",
        "right",
        "big",
        "Big",
        "bigg",
        "Bigg",
        "bigl",
        "bigr",
        "Bigl",
        "Bigr",
        "biggl",
        "biggr",
        "Biggl",
        "Biggr",
        "quad",
        "qquad",
    ],
    *["displaystyle", "textstyle", "rm", "nonumber", "notag"],
}
_LATEX_SYMBOLS = {"cdot": "*", "times": "*", "ast": "*", "prime": "'", "lbrack": "[", "rbrack": "]"}
_LATEX_WORDS = {"dfrac": "frac", "tfrac": "frac", "cfrac": "frac", "ell": "l"}

_TOKEN = re.compile(
    r"""
      (?P<space>[\s\ufeff\u200b-\u200d\u2060\u2061~&]+ | \\\r?\n | \\[,;:!\ \\()] | \\\[(?![A-Za-z]+\]) | \\\]
        | \\(?:begin|end|label|tag)\{[\w*:.-]*\})
    | (?P<number>(?:[0-9](?:[0-9]|\\\r?\n)*+(?:\.[0-9]+|\.(?![A-Za-z.]))?|\.[0-9]+)(?:(?:[eE]|\*\^)[+-]?[0-9]+)?)
    | (?P<word>[A-Za-z][A-Za-z0-9]*)
    | (?P<double>\*\*|==|:=|@@)
    | (?P<mark>[-+*/^=()\[\]{},;:'$_.%])
    | \\(?:mathrm|mathit|operatorname|text|mathbf)\s*\{\s*(?P<styled>[A-Za-z]+)\s*\}
    | \\\[(?P<mathematica>[A-Za-z]+)\]
    | \\(?P<command>[A-Za-z]+|[{}])
    | (?P<superscript>[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ]+)
    | (?P<subscript>[₀₁₂₃₄₅₆₇₈₉ₓₜ]+)
    | (?P<other>.)
    """,
    re.VERBOSE | re.DOTALL,
)
_POWER = r"[xtz](?:(?:\^|\*\*)[0-9]{1,6})?"
_TERM = rf"(?:[0-9]++(?:/[1-9][0-9]*+)?(?:\*{_POWER})?|{_POWER})"
_LONG_POLYNOMIAL = re.compile(rf"\s*+-?{_TERM}(?:\s*+[-+]\s*+{_TERM})*+\s*+(?=\)|\Z)")
_MONOMIAL = re.compile(r"([-+]?)\s*([0-9]*)/?([0-9]*)\*?([xtz]?)[*^]*([0-9]*)\s*")
_LONG = 200
_NAMES = ("word", "command")
_DOUBLE = {"**": "^", "==": "=", ":=": ":=", "@@": "@@"}


def decimal_value(text: str) -> Any:
    """Return the exact value of a decimal without sign, such as ``1.5e-3``."""
    mantissa, _, exponent = text.partition("e")
    if len(exponent) > 9 or abs(int(exponent or 0)) > MAX_DECIMAL_EXPONENT:
        raise ValueError("the exponent of a decimal number is past the size limit")
    whole, _, decimals = mantissa.partition(".")
    return ZZ(whole + decimals, 10) * QQ(10) ** (int(exponent or 0) - len(decimals))


def _number(text: str, source: Source, position: int) -> Any:
    if text.isdigit():
        return ZZ(text, 10)
    try:
        return decimal_value(re.sub(r"\\\r?\n", "", text).lower().replace("*^", "e"))
    except ValueError as error:
        raise source.error_at(position, str(error)) from None


def _command(name: str) -> list[tuple[str, Any]]:
    if name in _LATEX_IGNORED:
        return []
    if name in "{}":
        return [("(" if name == "{" else ")", None)]
    if name in _LATEX_SYMBOLS:
        return [(_LATEX_SYMBOLS[name], None)]
    plain = name.removeprefix("var")
    return [("command", plain if plain in GREEK else _LATEX_WORDS.get(name, name))]


def _character(character: str) -> list[tuple[str, Any]] | None:
    """Return the tokens that a character outside ASCII stands for."""
    if character in _SYMBOLS:
        return [(mark, None) for mark in _SYMBOLS[character]]
    if character in _WORDS:
        return [("command", _WORDS[character])]
    if character in _DOTS:
        return [("dots", _DOTS[character])]
    if unicodedata.name(character, "").startswith("VULGAR FRACTION"):
        top, bottom = unicodedata.normalize("NFKD", character).split("⁄")
        return [("number", QQ((int(top), int(bottom))))]
    plain = unicodedata.normalize("NFKD", character)
    if plain[1:] in _DOTS and plain[0].isascii():
        return [("command", plain[0]), ("dots", _DOTS[plain[1]])]
    if len(plain) != 1:
        return None
    if plain.isascii():
        if plain.isalpha():
            return [("command", plain)]
        return [(plain, None)] if plain in "+-*/=()[]{}^'," else None
    letter = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(plain, ""))
    if letter is None:
        return None
    name = letter[2].lower().replace("lamda", "lambda")
    return [("command", name if letter[1] == "SMALL" else name.capitalize())] if name in GREEK else None


def _unusual(kind: str, text: str, source: Source, position: int) -> list[tuple[str, Any]]:
    if kind == "styled":
        return [("command", text)]
    if kind == "mathematica":
        name = text.removeprefix("Capital") if text.startswith("Capital") else text.removeprefix("Curly").lower()
        if name == "prime":
            return [("'", None)]
        if name in GREEK:
            return [("command", name)]
    elif kind == "command":
        return _command(text)
    elif kind == "superscript":
        inner = [token[:2] for token in _scan(source, text.translate(_SUPERSCRIPTS))]
        return [("^", None), ("{", None), *inner, ("}", None)]
    elif kind == "subscript":
        index = text.translate(_SUBSCRIPTS)
        return [("_", None), ("number", ZZ(index, 10)) if index.isdigit() else ("word", index)]
    elif (tokens := _character(text)) is not None:
        return tokens
    hint = "; a comment needs a line of its own" if text == "#" else ""
    raise source.error_at(position, f"{text!r} has no meaning in a linear differential equation{hint}")


def _long_polynomial(text: str, position: int) -> Token | None:
    """
    Return one token for a long expanded polynomial that starts here and fills its brackets.

    Large operators consist of these, and a token for each symbol would take ten times as long.
    """
    match = _LONG_POLYNOMIAL.match(text, position)
    if match is None or match.end() - position < _LONG:
        return None
    names, terms = set(), []
    for sign, top, bottom, name, exponent in _MONOMIAL.findall(match[0]):
        if top or name:
            names.add(name)
            c = ZZ(top or "1", 10) / ZZ(bottom, 10) if bottom else ZZ(top or "1", 10)
            terms.append((-c if sign == "-" else c, int(exponent or bool(name))))
    names.discard("")
    return ("polynomial", (names.pop(), terms), position, match.end()) if len(names) == 1 else None


def _scan(source: Source, text: str) -> list[Token]:
    tokens: list[Token] = []
    end = 0
    while end < len(text):
        if (not tokens or tokens[-1][0] == "(") and (found := _long_polynomial(text, end)):
            tokens.append(found)
            end = found[3]
            continue
        match = _TOKEN.match(text, end)
        assert match is not None
        kind = match.lastgroup or ""
        start, end = match.span()
        if kind == "mark":
            tokens.append((match[0], None, start, end))
        elif kind == "number":
            tokens.append((kind, _number(match[0], source, start), start, end))
        elif kind == "word":
            tokens.append((kind, match[0], start, end))
        elif kind == "double":
            tokens.append((_DOUBLE[match[0]], None, start, end))
        elif kind != "space":
            tokens.extend((*token, start, end) for token in _unusual(kind, match[kind], source, start))
    return tokens


def _is_mathematica(tokens: list[Token]) -> bool:
    """Return whether square brackets hold an argument, as in ``y''[x]`` or ``Sqrt[2]``."""
    for head, bracket, inside, closing in zip(tokens, tokens[1:], tokens[2:], tokens[3:], strict=False):
        is_call = bracket[0] == "[" and head[3] == bracket[2] and head[0] in (*_NAMES, "'") and head[1] != "sqrt"
        has_variable = inside[0] in _NAMES and inside[1] != "y" and closing[0] == "]"
        if is_call and (has_variable or head[1] in ("Sqrt", "Derivative")):
            return True
    return False


def _whole_names(source: Source, tokens: list[Token]) -> list[Token]:
    r"""Return the tokens with each run of letters and digits as one name, such as ``En`` or ``\[Omega]0``."""
    joined: list[Token] = []
    for kind, value, start, end in tokens:
        is_digits = kind == "number" and source.text[start:end].isdigit()
        if (kind in _NAMES or is_digits) and joined and joined[-1][0] == "command" and joined[-1][3] == start:
            _, name, start, _ = joined.pop()
            kind, value = "command", f"{name}{value}"
        joined.append(("command" if kind == "word" else kind, value, start, end))
    return joined


def tokenize(source: Source) -> list[Token]:
    """
    Return the tokens of the equation in the text.

    A word that cannot be a run of several names, such as a Greek letter, has the kind ``"command"``.
    """
    text = equation_text(source)
    tokens = _scan(source, text)
    source.is_mathematica = "[" in text and _is_mathematica(tokens)
    if source.is_mathematica:
        return _whole_names(source, tokens)
    return [("command", *t[1:]) if t[0] == "word" and t[1] in source.declared else t for t in tokens]
