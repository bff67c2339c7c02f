"""
What surrounds an equation in a file or a pasted text: comments, code fences, titles, quotes and numbering.

All of it is overwritten with spaces, so that messages still give the places that the user sees.
"""

import re

from .tree import Source

_OTHER_LINE_END = re.compile("[\r\v\f\x85\u2028\u2029](?!(?<=\r)\n)")
_BLOCK_COMMENT = re.compile(r"\(\*.*?(?:(\*\))|\Z)|/\*.*?(?:(\*/)|\Z)", re.DOTALL)
_IGNORED_LINE = re.compile(
    r"\s*+(?:#|//|%(?!(?:i|pi|e)\b)|--\s+[A-Z][a-z]{2}|(?:(?:```|~~~)\s*[\w+-]*|[-=_*~]{3,})\s*$)"
)
_QUOTES = {'"""': '"""', "'''": "'''", "```": "```", "``": "``", '"': '"', "'": "'", "`": "`", "“": "”", "‘": "’"}
_EQUATION_NUMBER = r"\([0-9]+(?:\.[0-9]+)*[a-z]?\)"
_NUMBER_BEFORE = re.compile(rf"\s*+{_EQUATION_NUMBER}(?=\t| {{2}})(?!\s*[-+*/^])")
_NUMBER_AFTER = re.compile(rf"[^-+*/^=\s]((?:\t| {{2}}|\\q?quad)[ \t]*{_EQUATION_NUMBER})\s*\Z")

_LONGEST_TITLE = 300
_LABEL = re.compile(rf"[^\n:]{{0,{_LONGEST_TITLE}}}+:(?!=)")
_TITLE_WORD = re.compile(r"[^\W\d_]{4,}|\b(?:ODE|Eq|No)\b")
_MATHEMATICS = re.compile(
    r"""[=*^+\\{}_²³∂θ] | \b(?:D[xtzXTZ]|theta|[dD]iff|Derivative|sqrt|d[a-z]?/d[a-z])\b
    | (?<![^\W\d_]{4}) ['′″‴’"”]++ (?![^\W\d_])  # a prime, but no apostrophe""",
    re.VERBOSE,
)


def _blank(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


def _blank_between(text: str, start: int, end: int) -> str:
    return text[:start] + _blank(text[start:end]) + text[end:]


def _without_comments(text: str) -> str:
    text = "\n".join(_blank(line) if _IGNORED_LINE.match(line) else line for line in text.split("\n"))
    if "(*" in text or "/*" in text:
        return _BLOCK_COMMENT.sub(lambda comment: _blank(comment[0]) if comment.lastindex else comment[0], text)
    return text


def _without_quotes(source: Source, text: str) -> str:
    start, end = len(text) - len(text.lstrip()), len(text.rstrip().rstrip(",;"))
    for opening, closing in _QUOTES.items():
        inside = start + len(opening), end - len(closing)
        if text.startswith(opening, start) and text.endswith(closing, inside[0], end):
            # Further quotes would pass for primes.
            if again := re.compile(rf"[\s,;]{opening}(?!diff)[-+(\w]").search(text, *inside):
                raise source.error_at(
                    again.start() + 1, "a second quoted text starts here; give one equation at a time"
                )
            return _blank_between(_blank_between(text, start, inside[0]), inside[1], end)
    return text


def _is_title(line: str) -> bool:
    """Return whether a line is words. One word in lower case may as well be a parameter."""
    if len(line) > _LONGEST_TITLE or _MATHEMATICS.search(line):
        return False
    words = _TITLE_WORD.findall(line)
    return len(words) > 1 and " - " not in line or any(not word.islower() for word in words)


def _without_titles(text: str) -> str:
    """Blank the words that precede the equation, on lines of their own or before a colon."""
    end = 0
    while (line_end := text.find("\n", end) + 1) and (not (line := text[end:line_end].strip()) or _is_title(line)):
        end = line_end
    if (label := _LABEL.match(text, end)) and _is_title(label[0]):
        end = label.end()
    rest = text[end:].lstrip()
    return _blank_between(text, 0, end) if rest and rest[0] not in "+*/^=" else text


def equation_text(source: Source) -> str:
    """Return the text of ``source`` with spaces in place of all that is not the equation."""
    text = _OTHER_LINE_END.sub("\n", source.text.replace("\ufeff", " "))
    text = _without_quotes(source, _without_titles(_without_quotes(source, _without_comments(text))))
    if number := _NUMBER_BEFORE.match(text):
        text = _blank_between(text, *number.span())
    if number := _NUMBER_AFTER.search(text, max(0, len(text.rstrip()) - _LONGEST_TITLE)):
        text = _blank_between(text, *number.span(1))
    return text
