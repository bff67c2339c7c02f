"""The recurrence that an operator imposes on the coefficients of its series solutions."""

from collections.abc import Sequence

from ..support.checks import confirm
from ..support.types import OperatorSpec, OrePolynomial, Polynomial
from .expansions import Expansions, trials
from .reading import read_operator


def theta_form(coefficients: Sequence[Polynomial]) -> tuple[int, list[Polynomial]]:
    """
    Return ``(v, b)`` with ``sum(coefficients[i] D^i) = x^v sum(b[i] theta^i)``, ``theta = x D``.

    The ``b[i]`` are polynomials, and not all vanish at 0.
    """
    ring = coefficients[0].parent()
    valuation = min(int(p.valuation()) - i for i, p in enumerate(coefficients) if p)
    result, falling = [ring.zero()] * len(coefficients), [1]
    for i, p in enumerate(coefficients):
        if p:
            moved = p.shift(-valuation - i)
            for j, stirling in enumerate(falling):
                result[j] += stirling * moved
        falling = [a - i * b for a, b in zip([0, *falling], [*falling, 0], strict=True)]
    return valuation, result


def transpose(rows: Sequence[Polynomial], length: int | None = None) -> list[Polynomial]:
    """Return the ``Q[j]``, at most ``length`` of them, with ``sum(rows[i] theta^i) = sum(x^j Q[j](theta))``."""
    count = max(p.degree() for p in rows) + 1
    return [rows[0].parent()([p[j] for p in rows]) for j in range(min(count, length or count))]


def recurrence(L: OperatorSpec, index: str | None = None) -> OrePolynomial:
    r"""
    Return the recurrence for the coefficients of the series solutions `\sum u(n) x^n` of ``L``.

    It holds for every integer `n`, with `u(n) = 0` before the series starts. Common factors of its
    coefficients are kept, because they tell where a solution may start. With parameters it holds for generic values.

    INPUT:

    - ``L`` -- an operator, in any form that :func:`differential_operator` takes
    - ``index`` -- (optional) the name of the index; by default ``n``, or the first of ``k``, ``m``, ``j``
      that is no parameter if ``n`` is one

    OUTPUT: an operator in the shift ``Sn``, with polynomial coefficients

    EXAMPLES::

        sage: from sage_halphen import recurrence
        sage: recurrence("y' = y")
        (n + 1)*Sn - 1
        sage: recurrence("y'' = x*y")
        (n^2 + 5*n + 6)*Sn^3 - 1
    """
    operator, frame = read_operator(L)
    taken = frame.embedding.parameters
    name = str(index) if index else next((name for name in "nkmj" if name not in taken), "n")
    if name in taken or not name.isidentifier():
        raise ValueError(f"the index cannot be called {name}; choose a name that is no parameter with index=")
    is_polynomial = all(c.denominator().is_one() for c in operator.coefficients)
    coefficients = [c.numerator() for c in operator.coefficients] if is_polynomial else operator.polynomials
    n = operator.ring.gen()
    valuation, rows = theta_form(coefficients)
    shifts = [Q(n + i) for i, Q in enumerate(reversed(transpose(rows)))]

    def agrees_on_a_power(at: Expansions) -> bool:
        """Compare the two images of ``x^k``, divided by it, for a random ``k``."""
        x, k, reduce = at.point, at.random(), at.reduction.polynomial
        image, slope = 0, 1
        for i, c in enumerate(coefficients):
            image, slope = image + reduce(c)(x) * slope, slope * (k - i) / x
        top = valuation + len(shifts) - 1
        return bool(image == sum(reduce(Q)(k - i) * x ** (top - i) for i, Q in enumerate(shifts)))

    confirm(next(trials(operator.field, 1, agrees_on_a_power)), "the recurrence acts on powers as the operator does")
    return frame.recurrence(shifts, name)
