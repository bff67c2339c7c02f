"""Genera in the sense of Hirzebruch: multiplicative sequences and formal groups, and the elliptic genus."""

from collections.abc import Callable, Iterator
from typing import Any

from sage.all import QQ, SR, ZZ, Integer, PolynomialRing, PowerSeriesRing, latex, lcm
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.number_field.number_field_element_base import NumberFieldElement_base
from sage.rings.polynomial.polynomial_element import Polynomial as UnivariatePolynomial
from sage.rings.power_series_ring_element import PowerSeries
from sage.structure.element import Expression

from ..operators.reading import variable_name
from ..spectral.samples import confirm_at_a_sample
from ..support.constants import is_polynomial_ring, layers
from ..support.errors import excerpt, integer_argument
from ..support.fields import is_parameter_field
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Constant, Polynomial, Ring
from .characteristic import expansion
from .genus_checks import integrates_quartic, is_additive, is_logarithm, is_multiplicative, solves_quartic
from .reading import common_ring, parameters_of

#: The coefficients of a formal group law, by their exponents.
Law = dict[tuple[int, int], Constant]


def _over_rationals(values: list[Any]) -> list[Constant]:
    """Return numbers in one ring that contains ``QQ``."""
    elements = common_ring(values)
    if elements[0].parent().characteristic():
        raise TypeError(f"a genus needs characteristic zero, not {excerpt(elements[0].parent())}")
    return common_ring([*elements, QQ.one()])[:-1]


def _free_names(ring: Ring, wanted: list[str]) -> list[str]:
    """Return the names of new variables, with underscores if the coefficients use them."""
    taken = set(parameters_of(ring))
    while taken & set(wanted):
        wanted = [f"{name}_" for name in wanted]
    return wanted


def _power_sums(names: list[str]) -> list[Polynomial]:
    """Return 0 and then the power sums, in the elementary symmetric functions, by Newton's identities."""
    ring = PolynomialRing(QQ, len(names), names)
    signed, sums = [(-1) ** k * p for k, p in enumerate(ring.gens())], [ring.zero()]
    for k in range(1, len(names) + 1):
        sums.append(k * signed[k - 1] + sum(signed[i - 1] * sums[k - i] for i in range(1, k)))
    return sums


def _denominators(c: Constant) -> Iterator[Integer]:
    ring = c.parent()
    if is_polynomial_ring(ring):
        for d in c.coefficients():
            yield from _denominators(d)
    elif is_parameter_field(ring) and c.denominator().is_constant():
        yield from _denominators(c.numerator() * c.denominator().inverse_of_unit())
    elif isinstance(c, NumberFieldElement_base):
        yield c.denominator_ideal().smallest_integer()
    elif ring is QQ:
        yield c.denominator()
    else:
        raise TypeError(f"integrality is defined for polynomials over QQ or a number field, not for {excerpt(c)}")


class HirzebruchGenus(Result):
    r"""
    A genus, given by its characteristic series `Q(x) = x/h(x)`.

    Its logarithm `g` is the inverse of `h`, and its formal group is `h(g(x) + g(y))`.

    EXAMPLES::

        sage: from sage_halphen import hirzebruch_genus
        sage: hirzebruch_genus(x/tanh(x))
        Genus with characteristic series x/tanh(x)
    """

    _stored: tuple[str, ...] = ("series", "variable")

    def __init__(self, series: Any, variable: str) -> None:
        self._series, self._variable = series, variable

    def __eq__(self, other: object) -> bool:
        # Sage compares truncated series up to the lesser precision, and may call Maxima on expressions.
        return type(other) is type(self) and str(self._state()) == str(other._state()) and super().__eq__(other)

    __hash__ = Result.__hash__

    def _parameters(self) -> list[str]:
        if isinstance(self._series, Expression):
            return sorted({str(v) for v in self._series.variables()} - {self._variable})
        return parameters_of(self._series.base_ring())

    def _repr_(self) -> str:
        return f"Genus with characteristic series {excerpt(self._series, 80)}{generic_note(self._parameters())}"

    def _latex_(self) -> str:
        return f"Q({self._variable}) = {latex(self._series)}{generic_note_latex(self._parameters())}"

    def _characteristic(self, terms: int) -> Any:
        if isinstance(self._series, Expression):
            return expansion(self._series, self._variable, terms)
        if self._series.prec() < terms:
            raise ValueError(f"this needs {terms} terms of the characteristic series, which has {self._series.prec()}")
        return self._series.add_bigoh(terms)

    def _logarithm(self, terms: int) -> Any:
        Q = self._characteristic(terms - 1)
        g = (~Q).shift(1).reverse(terms)
        confirm_at_a_sample(g.base_ring(), lambda image: is_logarithm(image, g, Q), "the logarithm is inverse to x/Q")
        return g

    def _formal_group(self, terms: int) -> tuple[Ring, Law]:
        g = self._logarithm(terms)
        law = self._law(g, terms)
        confirm_at_a_sample(g.base_ring(), lambda image: is_additive(image, law, g), "the logarithm is additive")
        return g.base_ring(), law

    def _law(self, g: Any, terms: int) -> Law:
        """Sum Taylor's series in ``g(y)``, whose coefficients are the powers of ``(1/g') d/dx`` applied to ``x``."""
        flow = (~g.derivative()).polynomial()
        g, derived, power = g.polynomial(), flow.parent().gen(), flow.parent().one()
        law: Law = {}
        for k in range(terms):
            for i, c in derived.monomial_coefficients().items():
                for j, d in power.truncate(terms - i).monomial_coefficients().items():
                    law[i, j] = law.get((i, j), 0) + c * d
            derived = flow.multiplication_trunc(derived.derivative(), terms - k) * QQ((1, k + 1))
            power = power.multiplication_trunc(g, terms)
        return law

    def characteristic_series(self, terms: int) -> Any:
        r"""
        Return `Q(x)` up to ``O(x^terms)``.

        EXAMPLES::

            sage: from sage_halphen import elliptic_genus
            sage: elliptic_genus().characteristic_series(6)
            1 + 1/3*delta*x^2 + (7/90*delta^2 - 1/10*epsilon)*x^4 + O(x^6)
        """
        return self._characteristic(integer_argument(terms, "terms", 1))

    def logarithm(self, terms: int) -> Any:
        r"""
        Return the logarithm up to ``O(x^terms)``. Its derivative has the genus of `CP^n` at `x^n`.

        EXAMPLES::

            sage: from sage_halphen import elliptic_genus
            sage: elliptic_genus().logarithm(7).derivative()
            1 + delta*x^2 + (3/2*delta^2 - 1/2*epsilon)*x^4 + O(x^6)
        """
        return self._logarithm(integer_argument(terms, "terms", 2))

    def multiplicative_sequence(self, n: int, classes: str = "pontryagin") -> list[Polynomial]:
        r"""
        Return the polynomials `K_0, \ldots, K_n` of the multiplicative sequence.

        They are in Pontryagin classes ``p1, p2, ...``, for which `Q` must be even, or with ``classes="chern"`` in
        Chern classes ``c1, c2, ...``.

        EXAMPLES::

            sage: from sage_halphen import hirzebruch_genus
            sage: hirzebruch_genus(x/tanh(x)).multiplicative_sequence(2)
            [1, 1/3*p1, -1/45*p1^2 + 7/45*p2]
            sage: hirzebruch_genus(x/(1 - exp(-x))).multiplicative_sequence(3, classes="chern")
            [1, 1/2*c1, 1/12*c1^2 + 1/12*c2, 1/24*c1*c2]
        """
        n = integer_argument(n, "n", 0)
        if classes not in ("pontryagin", "chern"):
            raise ValueError(f'classes must be "pontryagin" or "chern", not {excerpt(repr(classes))}')
        step = 1 if classes == "chern" else 2
        Q = self._characteristic(step * n + 1)
        if any(k % step for k in Q.exponents()):
            raise ValueError('the characteristic series is not even; ask for classes="chern"')
        names = _free_names(Q.base_ring(), [f"{classes[0]}{k}" for k in range(1, max(n, 1) + 1)])
        ring, sums = PolynomialRing(Q.base_ring(), len(names), names), _power_sums(names)
        # The total class is the exponential of a combination of the power sums.
        slope, weighted, K = Q.derivative() / Q if n else Q, [ring.zero()], [ring.one()]
        for k in range(1, n + 1):
            weighted.append(ring(sums[k]) * (slope[step * k - 1] * QQ((1, step))))
            K.append(ring.sum(weighted[i] * K[k - i] for i in range(1, k + 1)) * QQ((1, k)))
        claim = "the sequence is multiplicative"
        confirm_at_a_sample(Q.base_ring(), lambda image: is_multiplicative(image, K, Q, step), claim)
        return K

    def formal_group(self, terms: int) -> Any:
        r"""
        Return the formal group law, in total degrees below ``terms``.

        EXAMPLES::

            sage: from sage_halphen import elliptic_genus, hirzebruch_genus
            sage: elliptic_genus().formal_group(5)
            x + y + (-delta)*x^2*y + (-delta)*x*y^2 + O(x, y)^5
            sage: hirzebruch_genus(x/(1 - exp(-x))).formal_group(10)
            x + y - x*y + O(x, y)^10
        """
        terms = integer_argument(terms, "terms", 2)
        base, law = self._formal_group(terms)
        names = _free_names(base, ["x", "y"])
        return PowerSeriesRing(base, names)(PolynomialRing(base, names)(law)).add_bigoh(terms)

    def denominator(self, terms: int) -> Integer:
        r"""
        Return the least common denominator of the formal group law, in total degrees below ``terms``.

        Parameters count as integers, and the answer is the generic one.

        EXAMPLES::

            sage: from sage_halphen import elliptic_genus
            sage: elliptic_genus().denominator(30).factor()
            2^11
        """
        _, law = self._formal_group(integer_argument(terms, "terms", 2))
        return ZZ(lcm([d for c in law.values() if c for d in _denominators(c)]))

    def is_integral(self, terms: int, inverting: int = 1) -> bool:
        r"""
        Return whether the formal group law is integral in total degrees below ``terms``, once ``inverting`` is a unit.

        A yes says nothing about higher degrees. With parameters the answer is the generic one.

        EXAMPLES::

            sage: from sage_halphen import elliptic_genus
            sage: G = elliptic_genus()
            sage: G.is_integral(20), G.is_integral(20, inverting=2)
            (False, True)
        """
        inverting = integer_argument(inverting, "inverting", 1)
        return bool(self.denominator(terms).prime_to_m_part(inverting) == 1)


class EllipticGenus(HirzebruchGenus):
    r"""
    The genus with the logarithm `\int dx/\sqrt{R(x)}`, where `R(x) = 1 - 2 \delta x^2 + \epsilon x^4`.

    EXAMPLES::

        sage: from sage_halphen import elliptic_genus
        sage: elliptic_genus(0, -1)
        Elliptic genus with delta = 0, epsilon = -1
    """

    _stored = ("delta", "epsilon")

    def __init__(self, delta: Constant, epsilon: Constant) -> None:
        self._delta, self._epsilon = delta, epsilon

    def _parameters(self) -> list[str]:
        return parameters_of(self._delta.parent())

    def _repr_(self) -> str:
        delta, epsilon = excerpt(self._delta), excerpt(self._epsilon)
        values = "" if (delta, epsilon) == ("delta", "epsilon") else f" with delta = {delta}, epsilon = {epsilon}"
        return f"Elliptic genus{values}{generic_note(self._parameters())}"

    def _latex_(self) -> str:
        delta, epsilon = latex(self._delta), latex(self._epsilon)
        note = generic_note_latex(self._parameters())
        return rf"\int \frac{{dx}}{{\sqrt{{1 - 2 \left({delta}\right) x^2 + \left({epsilon}\right) x^4}}}}{note}"

    def _even_series(self, coefficients: list[Constant], terms: int) -> Any:
        ring = self._delta.parent()
        return PowerSeriesRing(ring, _free_names(ring, ["x"]))([d for c in coefficients for d in (c, 0)], terms)

    def _power(self, exponent: Constant, count: int) -> list[Constant]:
        """Return coefficients of ``f = R^exponent`` in ``x^2``, from ``R f' = exponent R' f``."""
        f = [self._delta.parent().zero(), self._delta.parent().one()]
        for k in range(count - 1):
            step = 2 * (k - exponent) * self._delta * f[-1] - (k - 1 - 2 * exponent) * self._epsilon * f[-2]
            f.append(step * QQ((1, k + 1)))
        return f[1:]

    def _characteristic(self, terms: int) -> Any:
        """Solve ``h'' = -2 delta h + 2 epsilon h^3``; the lists hold ``h/x`` and its square, in ``x^2``."""
        h, square = [self._delta.parent().one()], []
        for k in range((terms - 1) // 2):
            square.append(sum(h[i] * h[k - i] for i in range(k + 1)))
            cube = sum(h[i] * square[k - 1 - i] for i in range(k))
            h.append((self._epsilon * cube - self._delta * h[k]) * QQ((1, (k + 1) * (2 * k + 3))))
        return self._confirmed(~self._even_series(h, terms), solves_quartic)

    def _logarithm(self, terms: int) -> Any:
        slope = self._power(QQ((-1, 2)), terms // 2)
        g = self._even_series([c * QQ((1, 2 * k + 1)) for k, c in enumerate(slope)], terms - 1).shift(1)
        return self._confirmed(g, integrates_quartic)

    def _confirmed(self, series: Any, holds: Callable[..., bool]) -> Any:
        claim = "the series satisfies the equation of the quartic"
        confirm_at_a_sample(series.base_ring(), lambda image: holds(image, series, self._delta, self._epsilon), claim)
        return series

    def _law(self, g: Any, terms: int) -> Law:
        """Expand Euler's addition formula ``(x sqrt(R(y)) + y sqrt(R(x))) / (1 - epsilon x^2 y^2)``."""
        law = {}
        for k, c in enumerate(self._power(QQ((1, 2)), terms // 2)):
            for j in range(0, (terms - 2 * k) // 2, 2):
                law[j + 1, 2 * k + j] = law[2 * k + j, j + 1] = c
                c *= self._epsilon
        return law


def elliptic_genus(delta: Any = "delta", epsilon: Any = "epsilon") -> EllipticGenus:
    r"""
    Return Ochanine's elliptic genus, whose logarithm is `\int dx/\sqrt{1 - 2 \delta x^2 + \epsilon x^4}`.

    A parameter that is left out stays a variable. The quartic may be degenerate: `(1, 1)` gives the signature and
    `(-1/8, 0)` the `\hat A`-genus. The methods are those of :func:`hirzebruch_genus`.
    With parameters their answers are the generic ones.

    EXAMPLES::

        sage: from sage_halphen import elliptic_genus
        sage: elliptic_genus().multiplicative_sequence(1)
        [1, 1/3*delta*p1]
        sage: elliptic_genus(-1/8, 0).multiplicative_sequence(2)
        [1, -1/24*p1, 7/5760*p1^2 - 1/1440*p2]
    """
    return EllipticGenus(*_over_rationals([delta, epsilon]))


def hirzebruch_genus(series: Any, variable: Any = None) -> HirzebruchGenus:
    r"""
    Return the genus with a given characteristic series `Q(x) = 1 + \cdots`.

    ``series`` is a power series or polynomial over an exact ring of characteristic zero, or a symbolic expression
    made of rational numbers, parameters, powers, ``exp``, ``log``, and trigonometric and hyperbolic functions. In an
    expression with parameters, the variable is ``x`` unless ``variable`` names another.
    With parameters the answers of all methods are the generic ones.

    EXAMPLES::

        sage: from sage_halphen import hirzebruch_genus
        sage: A = hirzebruch_genus((x/2)/sinh(x/2))
        sage: A.multiplicative_sequence(2)
        [1, -1/24*p1, 7/5760*p1^2 - 1/1440*p2]
        sage: A.formal_group(5)
        x + y + 1/8*x^2*y + 1/8*x*y^2 + O(x, y)^5
    """
    name = variable_name(variable)
    if isinstance(series, FractionFieldElement) and layers(series.parent())[0] in (ZZ, QQ):
        series = SR(series)
    if isinstance(series, PowerSeries | UnivariatePolynomial) and series.parent().ngens() == 1:
        own = series.parent().variable_name()
        if name not in (None, own):
            raise ValueError(f"the series is in the variable {own}, not {name}")
        coefficients = _over_rationals([series.base_ring().zero(), *series.list()])
        genus = HirzebruchGenus(PowerSeriesRing(coefficients[0].parent(), own)(coefficients[1:], series.prec()), own)
    elif isinstance(series, Expression) and not series.is_relational():
        names = [str(v) for v in series.variables()]
        name = name or (names[0] if len(names) == 1 else "x")
        if names and name not in names:
            raise ValueError(f"{excerpt(series)} does not involve {name}; name its variable with variable=")
        genus = HirzebruchGenus(SR(series), name)
    else:
        raise TypeError(f"expected a power series or a symbolic expression, not {excerpt(repr(series))}")
    if (first := genus.characteristic_series(1)[0]) != 1:
        raise ValueError(f"a characteristic series starts with 1, not {excerpt(first)}")
    return genus
