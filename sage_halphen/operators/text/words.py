"""
Words resolved into names: ``xy'`` is ``x`` times ``y'``, ``a_1`` is one name, and ``nu`` is not ``n*u``.

After this step every name is a token of kind ``"name"``.
"""

import re

from .tokens import GREEK, Token

#: Functions that are not rational. Their names are kept whole, so that a message can show them.
FUNCTIONS = frozenset(
    [
        "sin",
        "cos",
        "tan",
        "cot",
        "sec",
        "csc",
        "sinh",
        "cosh",
        "tanh",
        "coth",
        "sech",
        "csch",
        "exp",
        "log",
        "ln",
        "arcsin",
        "arccos",
        "arctan",
        "asin",
        "acos",
        "atan",
        "arcsinh",
        "arccosh",
        "arctanh",
        "asinh",
        "acosh",
        "atanh",
        "abs",
        "erf",
        "sgn",
        "sign",
        "floor",
        "ceil",
        "int",
        "integrate",
        "wp",
        "sn",
        "cn",
        "dn",
    ]
)
KEYWORDS = frozenset(
    [
        "diff",
        "Diff",
        "derivative",
        "Derivative",
        "Eq",
        "Rational",
        "Integer",
        "sqrt",
        "Sqrt",
        "cbrt",
        "frac",
        "partial",
        "dot",
        "ddot",
        "dddot",
    ]
)
#: Words of a sentence, which are refused rather than taken for parameters.
PROSE = frozenset(
    ["and", "consider", "equation", "example", "for", "given", "let", "operator", "solve", "the", "where", "with"]
)
_WHOLE = {*GREEK, *KEYWORDS, *["lam", "lamda", "eps", "ell", "hbar", "Pi", "ode", "eqn"]}
_LONG_PIECES = sorted((w for w in {*GREEK, "sqrt", *FUNCTIONS} if len(w) > 2), key=len, reverse=True)
_PIECE = re.compile("|".join([*_LONG_PIECES, "D[xtzX]", "[A-Za-z][0-9]*"]))
_DERIVATION = re.compile(rf"D(?:[a-zXTZ]|{'|'.join(GREEK)})|T[xtz]")
_CAPITALS = re.compile(
    rf"\b(?:{'|'.join([*GREEK, *FUNCTIONS, 'diff', 'sqrt']).upper()})\b|\bD(?=[0-9²³^\s]*[A-Z]?(?:\([A-Z]\))?\s*/\s*D)"
    r"|(?<=/)\s*D(?=[A-Z])"
)
_CALLED = ("diff", "Diff", "derivative", "Derivative")
_SHORT_WORD = 3


def is_derivation_name(word: str) -> bool:
    """Return whether ``word`` has the shape of ``Dx``, or of Euler's ``Tx``."""
    return _DERIVATION.fullmatch(word) is not None


def lower_keywords(text: str) -> str:
    """Return a text that is all in capitals with ``DIFF``, ``THETA`` and the ``D`` of ``DY/DX`` in lower case."""
    return _CAPITALS.sub(lambda found: found[0].lower(), text) if text.isupper() else text


def _pieces(word: str) -> list[str]:
    if word in _WHOLE or word.lower() in FUNCTIONS or word.lower() in PROSE or is_derivation_name(word):
        return [word]
    if word[0] == "d" and word[1:] in GREEK:
        return ["d", word[1:]]
    return _PIECE.findall(word)


def _join_subscripts(tokens: list[Token]) -> list[Token]:
    """Return the tokens with ``a_1``, ``a_{12}`` and ``y_xx`` as single words."""
    joined: list[Token] = []
    i = 0
    while i < len(tokens):
        token, kinds = tokens[i], [t[0] for t in tokens[i + 1 : i + 4]]
        braced = kinds[:1] == ["{"] and kinds[2:] == ["}"]
        index = tokens[i + 1 + braced] if kinds else token
        if token[0] == "_" and joined and joined[-1][0] in ("word", "command") and index[1] is not None:
            kind, word, start, _ = joined.pop()
            *before, last = _pieces(word) if kind == "word" and len(word) <= _SHORT_WORD else [word]
            joined.extend(("command", piece, start, start) for piece in before)
            i += 4 if braced else 2
            joined.append(("command", f"{last}_{index[1]}", start, tokens[i - 1][3]))
        else:
            joined.append(token)
            i += 1
    return joined


def _is_program(tokens: list[Token]) -> bool:
    """Return whether the tokens are code for Maple, Maxima or Python, which call ``diff`` and write every ``*``."""
    kinds = [token[0] for token in tokens]
    if "*" not in kinds or not any(token[0] == "word" and token[1] in _CALLED for token in tokens):
        return False
    pairs = zip(kinds, kinds[1:], strict=False)
    return not any(a in ("word", "command", "number", ")") and b in ("word", "command") for a, b in pairs)


def resolve_words(tokens: list[Token], split: bool = True) -> list[Token]:
    """
    Return the tokens with each word kept as one name or split into several.

    A word is split if each of its pieces is familiar: ``x``, ``y``, or a name that also stands
    alone. A word of two or three pieces is also split if it is a differential such as ``dy``, if
    it ends in ``x``, ``y`` or the unknown, or if the text never writes ``*``. The words of a program are never split.
    """
    kinds, split = {token[0] for token in tokens}, split and not _is_program(tokens)
    if "_" in kinds:
        tokens = _join_subscripts(tokens)
    pieces = {word: _pieces(word) for word in {token[1] for token in tokens if token[0] == "word"}}
    endings = {"x", "y", "Dx", "Dt", "Dz"}
    if any("Y" in parts or "DX" in parts for parts in pieces.values()) and not any("y" in p for p in pieces.values()):
        endings.update(("X", "Y", "DX"))
    if "'" in kinds:
        primed = {a[1] for a, b in zip(tokens, tokens[1:], strict=False) if a[0] == "word" and b[0] == "'"}
        endings.update(pieces[word][-1] for word in primed if len(pieces[word]) <= _SHORT_WORD)
    familiar = endings | {word for word, parts in pieces.items() if len(parts) == 1}
    familiar.update(token[1] for token in tokens if token[0] == "command")
    familiar.update(token[1][0] for token in tokens if token[0] == "polynomial")
    has_differentials = "/" in kinds or "frac" in familiar
    has_differentials &= sum(parts[0][0] == "d" for parts in pieces.values()) + ("d" in familiar) > 1

    def is_split(parts: list[str]) -> bool:
        if familiar.issuperset(parts) or parts[0] in FUNCTIONS and parts[-1] in familiar:
            return True
        if not 1 < len(parts) <= _SHORT_WORD:
            return False
        return (
            kinds.isdisjoint(("*", "polynomial")) or parts[-1] in endings or has_differentials and parts[-2][0] == "d"
        )

    names = {word: parts if split and is_split(parts) else [word] for word, parts in pieces.items()}
    resolved: list[Token] = []
    for token in tokens:
        kind, word, start, end = token
        if kind == "word":
            for name in names[word]:
                resolved.append(("name", name, start, start + len(name)))
                start += len(name)
        else:
            resolved.append(("name", word, start, end) if kind == "command" else token)
    return resolved
