"""
The last step of a computation: a test of the answer by a second method.

A check that fails is a fault of this package, never of the input, and nothing catches it.
``docs/checks.rst`` lists the check of each public function.
"""

from .types import Polynomial


class FailedCheck(ArithmeticError):
    """An answer, or a step towards it, failed its check."""


def confirm(holds: object, claim: str) -> None:
    """Raise :class:`FailedCheck` unless ``holds``. The ``claim`` is a clause, as ``"the loops multiply to 1"``."""
    if not holds:
        raise FailedCheck(f"sage_halphen could not confirm that {claim}, and returns nothing; please report this input")


def exact_quotient(top: Polynomial, bottom: Polynomial) -> Polynomial:
    """Return ``top / bottom``, for polynomials or Sage's integers of which the second must divide the first."""
    quotient, remainder = top.quo_rem(bottom)
    confirm(not remainder, "a division is exact")
    return quotient
