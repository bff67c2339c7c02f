"""The package's exception, and the wording shared by error messages."""

from sage.all import ZZ


class UndecidedError(RuntimeError):
    r"""
    A search reached its bound before the question was settled either way.

    The message names the keyword that raises the bound.

    EXAMPLES::

        sage: from sage_halphen import UndecidedError, equations, rational_solutions
        sage: rational_solutions(equations.hermite(40), max_degree=10)
        Traceback (most recent call last):
        ...
        sage_halphen.UndecidedError: a solution may involve a polynomial of degree 40; raise max_degree...
    """

    __module__ = "sage_halphen"


def excerpt(value: object, width: int = 60) -> str:
    """Return ``value`` as one line of at most ``width`` characters, for a message."""
    text = " ".join(str(value)[: 4 * width].split())
    return text if len(text) <= width else text[: width - 3] + "..."


def integer_argument(value: object, name: str, least: int) -> int:
    """Return the argument called ``name`` as an ``int``, which must be at least ``least``."""
    if isinstance(value, bool | str) or value not in ZZ:
        raise TypeError(f"{name} must be an integer, not {excerpt(repr(value))}")
    number = int(ZZ(value))
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number
