"""Three-term recurrences: their continued fractions, minimal solutions and Apéry limits."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.all import QQ, SR, ZZ, QQbar, latex, prod

from ..analytic.identities import overlap
from ..analytic.vertices import ZERO, Vertex, balls
from ..operators.coefficients import common_functions, names_in
from ..operators.reading import internal_functions
from ..support.checks import confirm, exact_quotient
from ..support.errors import UndecidedError, excerpt, integer_argument
from ..support.fields import polynomials
from ..support.polynomials import common_denominator
from ..support.progress import progress
from ..support.results import Result
from ..support.types import Constant, Polynomial
from .duals import Square, composite
from .inputs import enclose, read_number
from .tails import Tail

#: A product that grows like a power of the index loses bits in each of its levels.
_GUARD_BITS = 128
_BLOCK = 4096
#: How many bits, beyond those asked for, are spent on showing that a denominator is not zero.
_PATIENCE = 600


class _Minimal(ZeroDivisionError):
    """A solution cannot be told from the minimal one, and rounding is not to blame; the argument is whether it is."""


def _positive_roots(p: Polynomial) -> list[int]:
    """Return the positive integers at which a nonzero polynomial over ``QQbar`` vanishes."""
    exact = polynomials(QQ)(p) if all(c in QQ for c in p) else p
    return sorted(int(ZZ(root)) for root in exact.roots(multiplicities=False) if root in ZZ and root > 0)


class ThreeTermRecurrence(Result):
    r"""
    A recurrence between `u(n-1)`, `u(n)` and `u(n+1)`, for `n \ge 1`; see :func:`three_term_recurrence`.

    EXAMPLES::

        sage: from sage_halphen import three_term_recurrence
        sage: R = three_term_recurrence(["-1", "4n + 2", "1"]); R
        (-1)*u(n - 1) + (4*n + 2)*u(n) + (1)*u(n + 1) = 0
        sage: latex(R)
        \left(-1\right) u_{n-1} + \left(4 n + 2\right) u_n + \left(1\right) u_{n+1} = 0
    """

    _stored = ("coefficients",)

    def __init__(self, coefficients: Sequence[Polynomial]) -> None:
        self._coefficients = list(coefficients)

    @cached_property
    def _algebraic(self) -> list[Polynomial]:
        values, frame = internal_functions([p.parent().fraction_field()(p) for p in self._coefficients])
        return [polynomials(QQbar)([frame.embedding.algebraic(c) for c in f.numerator()]) for f in values]

    @cached_property
    def _end(self) -> int | None:
        """An index from which all solutions are proportional, if there is one."""
        before, middle, _ = self._algebraic
        if before:
            return max(_positive_roots(before), default=None)
        return max(_positive_roots(middle) if middle else [1], default=0) + 1

    @cached_property
    def _tail(self) -> Tail:
        return Tail(self._algebraic)

    def _require_minimal(self, consequence: str) -> None:
        if self._end is None and self._tail.obstacle:
            raise ValueError(f"{consequence}: {self._tail.obstacle}")

    def _quotient(self, top: Sequence[Constant], bottom: Sequence[Constant], bits: int) -> Constant:
        """Return the limit of the quotient of the solutions with these first two terms."""
        field = balls(bits + _GUARD_BITS)
        n, ratio = self._tail.enclosure(bits) if self._end is None else (self._end, field(0))
        before, middle, after = (polynomials(field)(p.list()) for p in self._algebraic)
        zero, one = field.zero(), field.one()
        blocks, determinant = [Square(one, zero, zero, one)], one
        for first in progress(range(1, n, _BLOCK), "recurrence", n // _BLOCK + 1):
            indices = map(field, range(first, min(n, first + _BLOCK)))
            steps = [Square(zero, after(k), -before(k), -middle(k)) for k in indices]
            blocks.append(composite(steps))
            determinant *= prod([-step.b * step.c for step in steps])
        whole = composite(blocks)
        casoratian = whole.a * whole.d - whole.b * whole.c
        confirm(overlap([casoratian], [determinant]), "the terms of a recurrence have their Casoratian")
        a, b, c, d = whole * Square(field(top[0]), field(bottom[0]), field(top[1]), field(bottom[1]))
        # The limit is (c - r a)/(d - r b) for the true ratio r. Its change with r is known without cancellation.
        ratio, centre = field(ratio), field(ratio).squash()
        determinant *= top[1] * bottom[0] - top[0] * bottom[1]
        if (d - ratio * b).contains_zero():
            is_sharp = max(z.rad() for z in whole) <= max(z.below_abs().lower() for z in whole) >> bits // 2
            raise _Minimal((d - ratio * b).is_zero()) if is_sharp else ZeroDivisionError
        return (c - centre * a + determinant * (ratio - centre) / (d - ratio * b)) / (d - centre * b)

    def _enclose(self, compute: Any, groups: Any, digits: Any, inputs: Sequence[Vertex], doubt: str) -> Any:
        """Return what :func:`enclose` does, in real balls for real input; ``doubt`` is why a division may fail."""
        most = 4 * integer_argument(digits, "digits", 1) + _PATIENCE

        def attempt(bits: int) -> list[Constant]:
            try:
                return compute(bits)
            except _Minimal as error:
                if error.args[0]:
                    raise ValueError(doubt) from None
                if bits > most:
                    raise UndecidedError(f"it seems, from {bits} bits, that {doubt}; raise digits to test it") from None
                raise

        found = enclose(attempt, groups, digits, inputs)
        is_real = all(v.is_real for v in inputs) and all(c.imag().is_zero() for p in self._algebraic for c in p)
        return [z.real() for z in found] if is_real else found

    def coefficients(self) -> list[Polynomial]:
        r"""
        Return the polynomials in front of `u(n-1)`, `u(n)` and `u(n+1)`.

        EXAMPLES::

            sage: from sage_halphen import recurrence, three_term_recurrence
            sage: three_term_recurrence(recurrence("y'' = y' + y")).coefficients()
            [-1, -n, n^2 + n]
        """
        return list(self._coefficients)

    def continued_fraction(self, terms: Any) -> list[tuple[Constant, Constant]]:
        r"""
        Return the first pairs `(a_k, b_k)` of the continued fraction `a_1/(b_1 + a_2/(b_2 + \cdots))`.

        By Pincherle's theorem its value is `u(1)/u(0)` for the minimal solution.

        EXAMPLES::

            sage: from sage_halphen import three_term_recurrence
            sage: three_term_recurrence(["-1", "4n + 2", "1"]).continued_fraction(3)
            [(1, 6), (1, 10), (1, 14)]
        """
        before, middle, after = self._coefficients
        indices = range(1, integer_argument(terms, "terms", 0) + 1)
        return [(-before(k) * (after(k - 1) if k > 1 else 1), middle(k)) for k in indices]

    def minimal_solution(self, terms: Any, digits: Any = 16) -> list[Constant]:
        r"""
        Return the first terms, as balls, of the solution with `u(0) = 1` that is small beside all others.

        Each term that is not zero has about ``digits`` significant digits, however small it is.

        EXAMPLES::

            sage: from sage_halphen import three_term_recurrence
            sage: u = three_term_recurrence([1, "-2n", 1]).minimal_solution(41)
            sage: u[40]*CBF(1).bessel_J(0).real()
            [1.10791585112863...e-60 +/- ...]
        """
        terms = integer_argument(terms, "terms", 1)
        self._require_minimal("the recurrence has no minimal solution")
        count = terms if self._end is None else min(terms, self._end)
        # A term that stays zero to this many bits below its neighbours is left at that.
        floor = ZZ(2) ** -(4 * integer_argument(digits, "digits", 1) + 64)

        def compute(bits: int) -> list[Constant]:
            field = balls(bits + _GUARD_BITS)
            before, middle, after = (polynomials(field)(p.list()) for p in self._algebraic)
            u = [field.one(), -self._quotient([field(1), field(0)], [field(0), field(1)], bits)]
            for k in range(1, count - 1):
                u.append(-(before(k) * u[-2] + middle(k) * u[-1]) / after(k))
            return u[:count] + [field.zero()] * (terms - count)

        def groups(u: list[Constant]) -> list[list[Constant]]:
            sizes = [abs(z.squash()) for z in u[:count]]
            return [[u[k] / (sizes[k] + floor * sum(sizes[max(k - 2, 0) : k])).min(1)] for k in range(count)]

        return self._enclose(compute, groups, digits, [], "the minimal solution has u(0) = 0")

    def limit(self, a_initial: Sequence[Any], b_initial: Sequence[Any], digits: Any = 16) -> Constant:
        r"""
        Return `\lim b(n)/a(n)`, as :func:`apery_limit` does.

        EXAMPLES::

            sage: from sage_halphen import three_term_recurrence
            sage: three_term_recurrence([1, 1, -1]).limit([0, 1], [1, 1])
            [1.618033988749894...]
        """
        doubt = "a(n) is the minimal solution, so that b(n)/a(n) has no finite limit"
        return self._limit(a_initial, b_initial, digits, doubt)

    def _limit(self, a_initial: Sequence[Any], b_initial: Sequence[Any], digits: Any, doubt: str) -> Constant:
        a, b = _read_initial(a_initial, "a_initial"), _read_initial(b_initial, "b_initial")
        if all(v.exact == ZERO for v in a):
            raise ValueError("b(n)/a(n) has no limit: a(n) is zero for all n")
        is_constant, leading = _are_proportional(a, b), max((0, 1), key=lambda i: a[i].ball(256).below_abs().lower())
        if is_constant is None and self._end is None and self._tail.obstacle:
            raise UndecidedError(
                f"b(n)/a(n) has a limit only if b is a multiple of a, since {self._tail.obstacle}; "
                "give exact and simplified initial terms to settle that"
            )
        if not is_constant:
            self._require_minimal("b(n)/a(n) has no limit")

        def compute(bits: int) -> list[Constant]:
            top, bottom = ([v.ball(bits + _GUARD_BITS) for v in pair] for pair in (b, a))
            if is_constant and bottom[leading].contains_zero():
                raise ZeroDivisionError
            return [balls(bits)(top[leading] / bottom[leading] if is_constant else self._quotient(top, bottom, bits))]

        return self._enclose(compute, lambda found: [found], digits, [*a, *b], doubt)[0]

    def _repr_(self) -> str:
        n = self._coefficients[0].variable_name()
        return "({})*u({n} - 1) + ({})*u({n}) + ({})*u({n} + 1) = 0".format(*self._coefficients, n=n)

    def _latex_(self) -> str:
        n = latex(SR.symbol(self._coefficients[0].variable_name()))
        terms = zip(self._coefficients, (f"{{{n}-1}}", n, f"{{{n}+1}}"), strict=True)
        return " + ".join(rf"\left({latex(p)}\right) u_{index}" for p, index in terms) + " = 0"


def _are_proportional(a: Sequence[Vertex], b: Sequence[Vertex]) -> bool | None:
    """Return whether the determinant of two pairs is zero, or ``None`` if that is not settled."""

    def determinant(value: Any) -> Any:
        return value(a[0]) * value(b[1]) - value(a[1]) * value(b[0])

    if all(v.algebraic is not None for v in (*a, *b)):
        return not determinant(lambda v: v.algebraic)
    ball = determinant(lambda v: v.ball(_PATIENCE))
    if ball.is_zero() or not ball.contains_zero():
        return ball.is_zero()
    is_exact = not any(v.is_ball for v in (*a, *b))
    return is_exact and determinant(lambda v: SR(v.value)).expand().is_trivial_zero() or None


def _read_initial(values: Any, name: str) -> list[Vertex]:
    if isinstance(values, str) or not hasattr(values, "__len__") or len(values) != 2:
        raise TypeError(f"{name} must be the list of the terms of index 0 and 1, not {excerpt(repr(values))}")
    return [read_number(value, name) for value in values]


def three_term_recurrence(coefficients: Any) -> ThreeTermRecurrence:
    r"""
    Return the recurrence ``p_prev u(n-1) + p_cur u(n) + p_next u(n+1) = 0``, which holds for `n \ge 1`.

    INPUT:

    - ``coefficients`` -- the list ``[p_prev, p_cur, p_next]`` of polynomials or rational functions in one
      variable, with algebraic coefficients, as Sage objects or text; or an operator of order 2 in ``Sn``

    OUTPUT: an object with the methods ``continued_fraction``, ``minimal_solution``, ``limit`` and ``coefficients``

    EXAMPLES::

        sage: from sage_halphen import three_term_recurrence
        sage: R = three_term_recurrence(["n^3", "-(2n + 1)(17n^2 + 17n + 5)", "(n + 1)^3"])
        sage: R.continued_fraction(3)
        [(-1, -117), (-64, -535), (-729, -1463)]
        sage: (5 - R.minimal_solution(2)[1]).overlaps(RBF(6/zeta(3)))
        True
    """
    if isinstance(coefficients, ThreeTermRecurrence):
        return coefficients
    if hasattr(coefficients, "list") and str(getattr(coefficients.parent(), "variable_name", str)()).startswith("S"):
        coefficients = [p(p.parent().gen() - 1) for p in coefficients.list()]
    if not isinstance(coefficients, list | tuple) or len(coefficients) != 3:
        raise TypeError(f"expected the list [p_prev, p_cur, p_next], not {excerpt(repr(coefficients))}")
    names = sorted({name for p in coefficients for name in names_in(p)}) or ["n"]
    if len(names) > 1 or names == ["pi"]:
        raise ValueError(f"the coefficients must be algebraic but for the index, yet they have {', '.join(names)}")
    functions = common_functions(coefficients, names[0])
    common = common_denominator(functions)
    found = ThreeTermRecurrence([f.numerator() * exact_quotient(common, f.denominator()) for f in functions])
    after = found._algebraic[2]
    if zeros := _positive_roots(after) if after else [1]:
        raise ValueError(f"p_next vanishes at n = {zeros[0]}, so the recurrence does not go on; shift its index")
    return found


def apery_limit(coefficients: Any, a_initial: Sequence[Any], b_initial: Sequence[Any], digits: Any = 16) -> Constant:
    r"""
    Return a ball that contains `\lim b(n)/a(n)`, for two solutions of a three-term recurrence.

    The convergence may be geometric, faster, or as slow as a power or a logarithm of `n`. If there is no
    limit, ``ValueError`` says why. If `a(n)` cannot be told from the minimal solution, which makes the
    quotient unbounded, :class:`UndecidedError` says so.

    INPUT:

    - ``coefficients`` -- ``[p_prev, p_cur, p_next]``, as in :func:`three_term_recurrence`
    - ``a_initial``, ``b_initial`` -- the terms of index 0 and 1: numbers, symbolic constants or balls
    - ``digits`` -- (default: 16) as in :func:`evaluate`

    EXAMPLES::

        sage: from sage_halphen import apery_limit
        sage: n = polygen(QQ, "n")
        sage: 6*apery_limit([n^3, -(2*n + 1)*(17*n^2 + 17*n + 5), (n + 1)^3], [1, 5], [0, 1], 30)
        [1.20205690315959428539973816151...]

    The partial sums of `\zeta(2)`::

        sage: apery_limit([n^2, -n^2 - (n + 1)^2, (n + 1)^2], [1, 1], [0, 1]).overlaps(RBF(pi^2/6))
        True

    Zagier's sequence B::

        sage: apery_limit([27*n^2, -9*n^2 - 9*n - 3, (n + 1)^2], [1, 3], [0, 1])
        Traceback (most recent call last):
        ...
        ValueError: b(n)/a(n) has no limit: the characteristic roots 4.5... and 4.5... have the same modulus...
    """
    return three_term_recurrence(coefficients).limit(a_initial, b_initial, digits)
