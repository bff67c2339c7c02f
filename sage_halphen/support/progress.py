"""A progress bar for long loops, shown only to a person at a terminal or in a notebook."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

import sage.doctest

Item = TypeVar("Item")

#: Seconds that a loop runs before its bar appears, and between two redrawings.
DELAY, REFRESH = 3.0, 0.25
_WIDTH = 24


def _is_watched() -> bool:
    if sage.doctest.DOCTEST_MODE:
        return False
    return "ipykernel" in type(sys.stderr).__module__ or (sys.stderr is not None and sys.stderr.isatty())


def progress(items: Iterable[Item], label: str, total: int) -> Iterator[Item]:
    """Yield the ``total`` elements of ``items``; the bar is wiped however the loop ends."""
    if not _is_watched():
        yield from items
        return
    due = time.monotonic() + DELAY
    line = ""
    try:
        for done, item in enumerate(items):
            if time.monotonic() >= due:
                line = f"{label} [{'#' * (_WIDTH * done // total):<{_WIDTH}}] {done}/{total}"
                print("\r" + line, end="", file=sys.stderr, flush=True)
                due = time.monotonic() + REFRESH
            yield item
    finally:
        if line:
            print("\r" + " " * len(line) + "\r", end="", file=sys.stderr, flush=True)
