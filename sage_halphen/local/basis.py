"""Local bases of solutions."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from sage.all import QQ, SR, ZZ, Infinity, exp, factorial, latex, log
from sage.symbolic.operators import add_vararg

from ..operators.frames import Frame
from ..support.checks import confirm
from ..support.errors import integer_argument
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Constant, Expression, OperatorSpec
from .exponents import branches
from .formal import Slot, ladder_field, slots
from .frobenius import Recurrence, Series
from .places import Place
from .points import read_operator_at
from .singular import local_variable
from .substitution import confirm_solutions


class LocalSolution(Result):
    r"""
    The start of a series solution at a point; see :func:`local_basis`.

    It is `\exp(q) \sum c_{n,k} t^{e + n/m} \log(t)^k / k!`, where `t` is `x - p`, or `1/x` at infinity.
    At a regular point `q = 0` and `m = 1`. Converting it to ``SR`` gives the terms that are known.

    EXAMPLES::

        sage: from sage_halphen import equations, local_basis
        sage: y = local_basis(equations.bessel(0), 0, 3)[0]; y
        log(x) + (-1/4*log(x) + 1/4)*x^2 + O(x^3*log(x))
        sage: SR(y)
        -1/4*x^2*(log(x) - 1) + log(x)
        sage: latex(local_basis("y' = y", 1, 2)[0])
        1 + \left(x - 1\right) + O\left(\left(x - 1\right)^{2}\right)
    """

    _stored = ("point", "exponent", "ramification", "rows", "is_exact", "symbolic", "parameters")
    _not_compared = ("parameters",)  # older files lack them
    _parameters: tuple[str, ...] = ()

    def __init__(self, slot: Slot, series: Series, is_exact: bool, place: Place, frame: Frame) -> None:
        self._slot, self._series, self._is_exact = slot, series, is_exact
        self._place, self._frame, self._parameters = place, frame, frame.embedding.parameters
        self._ramification = slot.branch.ramification

    @cached_property
    def _point(self) -> Constant:
        return Infinity if self._place.root is Infinity else self._slot.embedding.number(self._place.root)

    @cached_property
    def _exponent(self) -> Constant:
        return self._slot.embedding.number(self._slot.exponent)

    def _converted(self, convert: Callable[[Constant], Any]) -> list[list[Any]]:
        """Return the coefficients for powers of ``log(t)``; the series has those of ``log(t)/m``."""
        m, k0 = QQ(self._ramification), self._slot.logarithm
        return [[convert(c * m ** (k0 - k) if m > 1 else c) for k, c in enumerate(row)] for row in self._series]

    @cached_property
    def _rows(self) -> list[list[Constant]]:
        return self._converted(self._slot.embedding.public)

    @cached_property
    def _symbolic(self) -> dict[str, Any]:
        embedding = self._slot.embedding
        t = local_variable(self._place.root, self._frame, embedding)
        return {
            "variable": t,
            "exponent": embedding.symbolic(self._slot.exponent),
            "exponential_part": self._slot.exponential_part(t),
            "rows": self._converted(embedding.symbolic),
        }

    def point(self) -> Constant:
        r"""
        Return the point `p`.

        EXAMPLES::

            sage: from sage_halphen import local_basis
            sage: local_basis("y' = y", 1/2, 3)[0].point()
            1/2
        """
        return self._point

    def exponent(self) -> Constant:
        r"""
        Return the exponent `e` of the first term.

        EXAMPLES::

            sage: from sage_halphen import equations, local_basis
            sage: [y.exponent() for y in local_basis(equations.bessel(1/3), 0, 3)]
            [-1/3, 1/3]
        """
        return self._exponent

    def ramification(self) -> Constant:
        r"""
        Return `m`; the powers of `t` go up in steps of `1/m`.

        EXAMPLES::

            sage: from sage_halphen import equations, local_basis
            sage: local_basis(equations.airy(), oo, 3)[0].ramification()
            2
        """
        return ZZ(self._ramification)

    def exponential_part(self) -> Expression:
        r"""
        Return `q`, a symbolic expression in the variable.

        EXAMPLES::

            sage: from sage_halphen import local_basis
            sage: local_basis("x^2 y' = y", 0, 3)[0].exponential_part()
            -1/x
        """
        return self._symbolic["exponential_part"]

    def coefficient(self, n: Any, k: Any = 0) -> Constant:
        r"""
        Return `c_{n,k}`, the coefficient of `t^{e + n/m} \log(t)^k / k!`.

        EXAMPLES::

            sage: from sage_halphen import equations, local_basis
            sage: y = local_basis(equations.bessel(0), 0, 5)[0]
            sage: y.coefficient(4), y.coefficient(4, 1)
            (-3/128, 1/64)
        """
        n, k = integer_argument(n, "n", 0), integer_argument(k, "k", 0)
        if n >= len(self._rows) and not self._is_exact:
            raise ValueError(f"only {len(self._rows)} terms are known; ask local_basis for more")
        row = self._rows[n] if n < len(self._rows) else []
        return row[k] if k < len(row) else self._rows[0][-1].parent().zero()

    def _terms(self) -> Iterator[tuple[Expression, Expression]]:
        """Yield each nonzero polynomial in the logarithm with its exponent of ``t``."""
        t = self._symbolic["variable"]
        for n, row in enumerate(self._symbolic["rows"]):
            if row:
                yield SR.sum(c * log(t) ** k / factorial(k) for k, c in enumerate(row)), self._exponent_of(n)

    def _exponent_of(self, n: int) -> Expression:
        return self._symbolic["exponent"] + QQ((n, self._ramification))

    def _symbolic_(self, ring: Any) -> Expression:
        t = self._symbolic["variable"]
        return exp(self.exponential_part()) * ring.sum(c * t**e for c, e in self._terms())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, LocalSolution):
            return super().__eq__(other)
        return self._is_exact and other in SR and bool(SR(self) == other)

    __hash__ = Result.__hash__

    def _written(self, show: Callable[[Any], str], times: str, left: str, right: str) -> str:
        t, rows = self._symbolic["variable"], self._symbolic["rows"]

        def factor(f: Expression) -> str:
            is_sum = f.operator() is add_vararg or f.is_numeric() and " " in str(f)
            return f"{left}{show(f)}{right}" if is_sum else show(f)

        def power(e: Expression) -> str:
            """Sage would move constants out of a power of ``x - 1/2``, so the base is put in afterwards."""
            if t.operator() is not add_vararg:
                return show(t**e)
            placeholder = SR.symbol("Placeholder")
            base = show(t) if (2 * e).is_trivially_equal(SR.one()) else factor(t)  # sqrt has its own brackets
            return show(placeholder**e).replace(show(placeholder), base)

        terms = []
        for c, e in self._terms():
            if e.is_trivial_zero():
                terms.append(show(c))
            elif (c**2).is_trivially_equal(SR.one()) and c.is_numeric():
                terms.append(("-" if c < 0 else "") + power(e))
            else:
                terms.append(factor(c) + times + power(e))
        if not self._is_exact:
            logarithms = max(map(len, rows)) - 1
            error = power(self._exponent_of(len(rows))) + (times + show(log(t) ** logarithms) if logarithms else "")
            terms.append(f"O{left}{error}{right}")
        text = terms[0] + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms[1:])
        q = self.exponential_part()
        return text if q.is_trivial_zero() else f"{show(exp(q))}{times}{left}{text}{right}"

    def _repr_(self) -> str:
        return self._written(str, "*", "(", ")") + generic_note(self._parameters)

    def _latex_(self) -> str:
        return self._written(lambda f: str(latex(f)), " ", r"\left(", r"\right)") + generic_note_latex(self._parameters)


def local_basis(L: OperatorSpec, point: Any, terms: Any = 6) -> list[LocalSolution]:
    r"""
    Return the canonical basis of series solutions of ``L`` at ``point``.

    A solution's coordinates are its coefficients of `t^e \log(t)^k / k!`, for each exponent `e` and
    each `k` below its multiplicity; `t` is `x - p`, or `1/x` at infinity. Each element of the basis
    has one coordinate 1 and the others 0. They are ordered by increasing real part of `e`, then
    by decreasing `k`, as in ore_algebra. At an irregular point the series are formal, and those
    with the same exponential part stand together.

    INPUT:

    - ``L`` -- an operator, in any form that :func:`differential_operator` takes
    - ``point`` -- an algebraic number, an expression in the parameters, ``Infinity``, or an entry
      of :func:`singular_points`
    - ``terms`` -- (default: 6) the number of terms of each series, counted from its own exponent

    OUTPUT: a list of series. Each has the methods ``coefficient``, ``exponent``, ``point``,
    ``ramification`` and ``exponential_part``, and converts to ``SR``. The number of operations is
    linear in ``terms``. With parameters the basis is the generic one.

    EXAMPLES::

        sage: from sage_halphen import equations, local_basis
        sage: local_basis(equations.airy(), 0, 5)
        [1 + 1/6*x^3 + O(x^5), x + 1/12*x^4 + O(x^6)]
        sage: local_basis("x^2 y'' - 2x y' + y = 0", 0)
        [x^(-1/2*sqrt(5) + 3/2), x^(1/2*sqrt(5) + 3/2)]
        sage: local_basis("Dx", 0)
        [1]
    """
    operator, frame, place, embedding = read_operator_at(L, point)
    terms = integer_argument(terms, "terms", 1)
    found = branches(operator, place)
    degree = max(p.degree() for p in operator.polynomials) + operator.order
    rows = place.expansion(operator, terms)
    computed: dict[tuple[int, int, int], Series] = {}
    for branch in found:
        for ladder in branch.ladders:
            lowest = ladder_field(place, branch, ladder)(ladder.lowest)
            recurrence = Recurrence(branch.rows or rows, lowest, ladder.steps, terms)
            solutions = {
                (id(ladder), n, k): recurrence.solve(n, k, terms) for n, m in ladder.steps.items() for k in range(m)
            }
            confirm_solutions(operator, place, branch, ladder, [(n, y) for (_, n, _), y in solutions.items()])
            computed |= solutions
    basis = []
    for slot in slots(place, found, embedding):
        series, own = computed[id(slot.ladder), slot.step, slot.logarithm], slot.branch.rows or rows
        reach = max(p.degree() for p in own) if slot.branch.rows or place.degree == 1 else degree
        is_exact = len(series) > reach and not any(series[len(series) - reach :])
        basis.append(LocalSolution(slot, series, is_exact, place, frame))
    confirm(len(basis) == operator.order, "there are as many local solutions as the order")
    return basis
