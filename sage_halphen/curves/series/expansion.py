"""The differential equation and the series of an algebraic function, as users ask for them."""

from typing import Any

from sage.all import GF, QQ, ZZ, LaurentSeriesRing, PowerSeriesRing, PuiseuxSeriesRing

from ...operators.reading import differential_operator
from ...support.checks import confirm
from ...support.errors import excerpt, integer_argument
from ...support.fields import polynomials
from ...support.types import Constant, OrePolynomial, Polynomial
from ..legend import annotated
from ..reading import CurveSpec
from .functions import AlgebraicFunction, Choice
from .modular import ModularBranch
from .recurrence import Recurrence
from .verification import is_term, solves

# Modulo a prime, terms up to here come from Newton's method.
_NEAR = 2**15
# Past this index an exact term has at least hundreds of megabytes.
_FAR = 10**9
# The recurrence modulo a prime is compared with the series after this many steps.
_SAMPLE = 100


def prime_argument(modulus: Any, characteristic: int) -> int:
    """Return the prime to work modulo, from the keyword and the input's own field; 0 if there is none."""
    if modulus is None:
        return characteristic
    p = integer_argument(modulus, "modulus", 2)
    if not ZZ(p).is_prime():
        raise ValueError(f"modulus must be a prime, not {p}")
    if characteristic not in (0, p):
        raise ValueError(f"modulus is {p}, but the input has characteristic {characteristic}")
    return p


class Expansion:
    """The terms of one branch, by the cheapest method, exactly or modulo ``p``."""

    def __init__(self, function: AlgebraicFunction, index: Any, modulus: Any) -> None:
        self.function, self.p = function, prime_argument(modulus, function.characteristic)
        self._modular: ModularBranch | None = None
        if self.p:
            self._reduce(index)
        else:
            self.choice = function.choose(index)
        self.branch = self.choice.branch

    def _reduce(self, index: Any) -> None:
        function, p = self.function, self.p
        if function.reading.field is not QQ:
            raise NotImplementedError("with a modulus, the equation, the point and the start must be rational")
        if any(c.denominator() % p == 0 for c in function.start):
            raise ValueError(f"start has a denominator that is divisible by {p}")
        is_native = index is None and bool(function.start or function.characteristic)
        self._modular = ModularBranch.through(function.equation, p, function.start) if is_native else None
        if self._modular is None:
            self.choice = function.choose(index)
            if self.choice.branch.field is QQ:
                self._modular = ModularBranch.reducing(self.choice.branch, p)
                return
            if index is None and not function.start and not function.is_explicit:
                self._modular = ModularBranch.through(function.equation, p, [])
        if self._modular is None:
            raise ValueError(f"the branch is not rational; give a simple root modulo {p} at the point as start=")
        self.choice = Choice(self._modular.branch, function.reading.base)

    def _recurrence(self, count: int) -> Recurrence | None:
        """Return the recurrence, unless Newton's method reaches this many terms sooner than that can start."""
        equation = self.function.equation
        if count < 16 + len(equation) ** 3 * max(p.degree() for p in equation) // 4:
            return None
        recurrence = Recurrence(self.function.operator, self.branch)
        return recurrence if recurrence.first < count else None

    def _residue(self, c: Constant) -> Constant:
        if c.denominator() % self.p == 0:
            raise ValueError(f"the series has a denominator that is divisible by {self.p}; take another modulus")
        return GF(self.p)(c)

    def terms(self, count: int) -> Polynomial:
        """Return the first terms, from ``branch.lowest`` on, over the internal field."""
        if self._modular is not None:
            return self._checked(self._modular.terms(count), count)
        if (recurrence := self._recurrence(count)) is None:
            terms = self._checked(self.branch.terms(count), count)
        else:
            terms = self._checked(recurrence.unrolled(self.branch.terms(recurrence.first), count), count)
        return polynomials(GF(self.p))([self._residue(c) for c in terms]) if self.p else terms

    def _checked(self, terms: Polynomial, count: int) -> Polynomial:
        confirm(solves(self.function.equation, self.branch, terms, count), "the series satisfies its equation")
        return terms

    def term(self, n: int) -> Constant:
        """Return the term with this index among the :meth:`terms`."""
        if (modular := self._modular) is not None:
            found = self.terms(n + 1)[n] if n < _NEAR + self.branch.last else modular.term_by_sections(n)
            if found is not None:
                return found
        if n > _FAR:
            reason = f"modulo {self.p} no fast method applies" if self.p else "the coefficient would be too long"
            raise ValueError(f"the index {n} is out of reach: {reason}; take a small prime as modulus")
        recurrence = self._recurrence(n + 1)
        if modular is not None and recurrence is not None:
            near = min(n, recurrence.first + _SAMPLE * recurrence.stride + (n - recurrence.first) % recurrence.stride)
            expected = self.terms(near + 1)[near]
            confirm(modular.term_by_recurrence(recurrence, near) == expected, "the recurrence follows the series")
            return modular.term_by_recurrence(recurrence, n)
        if modular is not None:
            return self.terms(n + 1)[n]
        if recurrence is None:
            value = self._checked(self.branch.terms(n + 1), n + 1)[n]
        else:
            value = recurrence.term(self.branch.terms(recurrence.first), n)
            confirm(is_term(self.branch, n, value), "the coefficient is right modulo a prime")
        return self._residue(value) if self.p else value

    def public(self, p: Polynomial, name: str) -> Polynomial:
        """Return a polynomial over the field of the :meth:`terms` as a public one."""
        if self.p or p.base_ring() is self.choice.embedding.public_field:
            return p if p.variable_name() == name else p.change_variable_name(name)
        return self.choice.public_polynomial(p, name)


def algebraic_operator(P: CurveSpec, *, x: Any = None, y: Any = None) -> OrePolynomial:
    r"""
    Return the differential operator of least order that kills every branch of an algebraic function.

    Its order is the dimension of the span of the branches over the constants. With parameters it is the generic one.

    INPUT:

    - ``P`` -- the equation of `y` as a function of `x`, which may be reducible, or an expression with radicals
    - ``x``, ``y`` -- (optional) other names for the variable and the function

    EXAMPLES::

        sage: from sage_halphen import algebraic_operator
        sage: algebraic_operator("y = 1 + x y^2")
        (4*x^2 - x)*Dx^2 + (10*x - 2)*Dx + 2
        sage: algebraic_operator(sqrt(x) + sqrt(x + 1))
        (4*x^2 + 4*x)*Dx^2 + (4*x + 2)*Dx - 1
        sage: algebraic_operator("F^2 = 1 - u z", x="z", y="F")
        (2*u*z - 2)*Dz - u
    """
    function = AlgebraicFunction(P, x, y)
    if function.characteristic:
        raise TypeError("expected an equation in characteristic zero")
    reading = function.reading
    return differential_operator([reading.base.public_polynomial(p, reading.x) for p in function.operator], reading.x)


def algebraic_series(
    P: CurveSpec,
    terms: int,
    *,
    point: Any = 0,
    start: Any = None,
    branch: Any = None,
    modulus: Any = None,
    x: Any = None,
    y: Any = None,
) -> Any:
    r"""
    Return the series of one branch of an algebraic function, in a number of operations that is linear in ``terms``.

    INPUT:

    - ``P``, ``x``, ``y`` -- as for :func:`algebraic_operator`; ``P`` may also be a polynomial over a prime field
    - ``terms`` -- the number of coefficients, counted from the constant term or from the pole
    - ``point`` -- a constant `p` or infinity; away from 0 the series is in `t = x - p` or `t = 1/x`
    - ``start`` -- (optional) the value at the point, or a list of the first coefficients of a power series
    - ``branch`` -- (optional) the place of the branch, from 0, among all or among those with that start. Power series
      come first, then small fields of coefficients, then small and positive coefficients. The default is the first,
      and for radicals the branch where each starts with the principal root of the first term of its radicand.
    - ``modulus`` -- (optional) a prime

    OUTPUT: a power series, or a Laurent or Puiseux series if the branch needs one, over the field of its coefficients.
    It prints with the meaning of that field's generator, whose name ends in ``branch + 1`` from the second branch on.
    With parameters it is the generic series.

    EXAMPLES::

        sage: from sage_halphen import algebraic_series
        sage: algebraic_series("y = 1 + x y^2", 6)
        1 + x + 2*x^2 + 5*x^3 + 14*x^4 + 42*x^5 + O(x^6)
        sage: algebraic_series("y = 1 + x y^2", 4, branch=1)
        x^-1 - 1 - x - 2*x^2 + O(x^3)
        sage: algebraic_series("y^2 + y = x", 5, point=oo)
        t^(-1/2) - 1/2 + 1/8*t^(1/2) - 1/128*t^(3/2) + O(t^2)
        sage: algebraic_series("y^3 = 2 + x", 1)
        alpha + O(x), where alpha^3 - 2 = 0 and alpha = 1.259921049894873?
        sage: algebraic_series("y = 1 + x y^2", 40, modulus=2)
        1 + x + x^3 + x^7 + x^15 + x^31 + O(x^40)
    """
    terms = integer_argument(terms, "terms", 0)
    function = AlgebraicFunction(P, x, y, point, start)
    expansion, name = Expansion(function, branch, modulus), function.local_name
    p, e, lowest = (
        expansion.public(expansion.terms(terms), name),
        expansion.branch.ramification,
        expansion.branch.lowest,
    )
    series = PowerSeriesRing(p.base_ring(), name)(p, terms, check=False)
    if lowest or e > 1:
        series = LaurentSeriesRing(p.base_ring(), name)(series, lowest)
    return annotated(series if e == 1 else PuiseuxSeriesRing(p.base_ring(), name)(series, e=e))


def algebraic_coefficient(
    P: CurveSpec,
    n: Any,
    *,
    point: Any = 0,
    start: Any = None,
    branch: Any = None,
    modulus: Any = None,
    x: Any = None,
    y: Any = None,
) -> Constant:
    r"""
    Return the coefficient with the exponent ``n`` in :func:`algebraic_series`, without those before it.

    It takes time and memory that are softly linear in its size, by binary splitting. Modulo a prime up to about
    a million it takes `O(\log n)` operations. With parameters it is the generic coefficient. An irrational one lies in
    the field of the series; its ``parent()`` prints what the generator is.

    EXAMPLES::

        sage: from sage_halphen import algebraic_coefficient
        sage: algebraic_coefficient("y = 1 + x y^2", 10^5) == catalan_number(10^5)
        True
        sage: algebraic_coefficient("y^2 + y = x", -1/2, point=oo)
        1
        sage: algebraic_coefficient("1/sqrt(1 - 4x)", 7^100 + 2, modulus=7)
        5
    """
    if isinstance(n, bool | str) or n not in QQ:
        raise TypeError(f"the exponent must be a rational number, not {excerpt(repr(n))}")
    expansion = Expansion(AlgebraicFunction(P, x, y, point, start), branch, modulus)
    index = QQ(n) * expansion.branch.ramification - expansion.branch.lowest
    value = expansion.term(int(index)) if index in ZZ and index >= 0 else 0
    field = GF(expansion.p) if expansion.p else expansion.branch.field
    return expansion.public(polynomials(field)([value]), expansion.function.local_name)[0]
