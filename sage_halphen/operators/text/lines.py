"""
Whether a new line continues an equation or starts something else.

A line continues the one before it inside brackets, and beside an operation. Between two factors it does so only where
a term still lacks its unknown function; the token ``"wrap"`` marks such a place for ``roles``, which knows the unknown.
"""

import re

from .tokens import Token
from .tree import Source
from .words import KEYWORDS, is_derivation_name

SEVERAL = (
    "this does not continue what precedes it: give one equation at a time, start a comment with #, "
    "and break a long line after +, - or *"
)
_STRAY = "this line is no part of the equation below it: start a comment with #, and break a long line after +, - or *"

# LaTeX also ends a formula with \\, \], \), \end and \qquad. One backslash joins two lines.
_BREAK = re.compile(r"(?<!\\)(?<!\\\r)\n|(?<!\\)\r|[\v\f\x85\u2028\u2029]|\\(?:[\\\])]|end|qquad)")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_ENDS_FACTOR = {"name", "number", "'", "dots", *_CLOSING}
_STARTS_FACTOR = {"name", "number", *_OPENING}
_DERIVATIVE_WORDS = {"D", "d", "partial", "theta", "Theta", "diff", "Diff", "derivative", "Derivative", "dot", "ddot"}


def _differentiates(token: Token) -> bool:
    kind, name = token[:2]
    if kind != "name":
        return kind in ("'", "dots")
    return name in _DERIVATIVE_WORDS or is_derivation_name(name) or re.search("_[xtz]+$", name) is not None


def _terms(tokens: list[Token]) -> list[list[Token]]:
    """Cut the tokens before each sign outside brackets."""
    terms, depth = [list[Token]()], 0
    for token in tokens:
        if not depth and token[0] in ("+", "-", "=") and terms[-1]:
            terms.append([])
        depth += (token[0] in _OPENING) - (token[0] in _CLOSING)
        terms[-1].append(token)
    return terms


def _is_break(source: Source, before: Token, after: Token) -> bool:
    return before[0] in _ENDS_FACTOR and _BREAK.search(source.text, before[3], after[2]) is not None


def _column(source: Source, token: Token) -> int:
    return token[2] - source.text.rfind("\n", 0, token[2])


def _check_signs(source: Source, tokens: list[Token]) -> None:
    """Refuse a line that starts with a sign if it follows ``= 0``, or if its minus may as well start an operator."""
    terms = _terms(tokens)
    differentiate = [any(map(_differentiates, term)) for term in terms]
    last_equals = max((i for i, term in enumerate(terms) if term[0][0] == "="), default=-1)
    first_derivative = differentiate.index(True) if any(differentiate) else None
    for i, (before, term) in enumerate(zip(terms, terms[1:], strict=False), 1):
        if term[0][0] == "=" or not _is_break(source, before[-1], term[0]):
            continue
        follows_zero = [token[:2] for token in before] == [("=", None), ("number", 0)]
        restarts = differentiate[i] and not differentiate[i - 1] and i > last_equals
        restarts = restarts and (i != first_derivative or last_equals >= 0)
        if follows_zero or restarts and term[0][0] == "-" and _column(source, term[0]) <= _column(source, tokens[0]):
            raise source.error_at(term[0][2], SEVERAL)


def mark_wraps(source: Source, tokens: list[Token]) -> list[Token]:
    """Return the tokens with a ``"wrap"`` wherever a line ends between two factors outside brackets."""
    is_one_line = source.text.isprintable() and "\\" not in source.text  # which is far quicker than a search
    if not tokens or is_one_line or not _BREAK.search(source.text, tokens[0][3], tokens[-1][2]):
        return tokens
    _check_signs(source, tokens)
    marked, depth, kinds, has_derivative = tokens[:1], 0, set[str](), False
    for before, token in zip(tokens, tokens[1:], strict=False):
        depth += (before[0] in _OPENING) - (before[0] in _CLOSING)
        kinds.add(before[0])
        has_derivative = has_derivative or _differentiates(before)
        is_argument = before[0] == "name" and before[1] in KEYWORDS or (before[0], token[0]) == ("}", "{")
        if not depth and token[0] in _STARTS_FACTOR and not is_argument and _is_break(source, before, token):
            if not has_derivative and "=" not in kinds and kinds.isdisjoint("+-*/^"):
                raise source.error_at(tokens[0][2], _STRAY)
            if token[0] == "number" or not has_derivative and "=" in kinds:
                raise source.error_at(token[2], SEVERAL)
            marked.append(("wrap", None, token[2], token[2]))
        marked.append(token)
    return marked
