"""Lamé polynomials."""

from functools import partial
from itertools import combinations
from typing import Any

from sage.all import AA, ZZ, Integer, PolynomialRing, QQbar, polygen, prod

from ..analytic.vertices import balls
from ..support.checks import confirm
from ..support.constants import constants
from ..support.errors import integer_argument
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Constant, Polynomial
from .families import read_roots
from .lame import species_recurrence
from .ordering import in_order
from .quotients import by_degree, tex, transfer
from .samples import Sample, confirm_at_a_sample


class LamePolynomials(Result):
    r"""
    The eigenfunctions `\sqrt{S(\wp)}\,p(\wp)` of Lamé's operator for one factor `S` of the cubic.

    EXAMPLES::

        sage: from sage_halphen import lame_polynomials
        sage: lame_polynomials(2, g2=4, g3=0)[0]
        Lame polynomials wp - 1/6*lam of species 1, where lam^2 - 12 = 0
    """

    _stored = ("factor", "polynomial", "equation")

    def __init__(self, factor: Polynomial, polynomial: Polynomial, equation: Polynomial) -> None:
        self._factor, self._polynomial, self._equation = factor, polynomial, equation

    def species(self) -> Integer:
        r"""
        Return the species, 1 to 4: one more than the degree of `S`.

        EXAMPLES::

            sage: from sage_halphen import lame_polynomials
            sage: [family.species() for family in lame_polynomials(3)]
            [2, 2, 2, 4]
        """
        return ZZ(self._factor.degrees()[0] + 1)

    def factor(self) -> Polynomial:
        r"""
        Return `S`, a product of some of the ``wp - e_i``.

        EXAMPLES::

            sage: from sage_halphen import lame_polynomials
            sage: [family.factor() for family in lame_polynomials(1)]
            [wp - e1, wp - e2, wp + e1 + e2]
        """
        return self._factor

    def polynomial(self) -> Polynomial:
        r"""
        Return `p`, a polynomial in ``wp`` and ``lam`` that is monic in ``wp``.

        EXAMPLES::

            sage: from sage_halphen import lame_polynomials
            sage: lame_polynomials(3)[0].polynomial()
            wp - 1/10*lam + 1/2*e1
        """
        return self._polynomial

    def equation(self) -> Polynomial:
        r"""
        Return the monic polynomial in ``lam`` whose roots are the eigenvalues.

        EXAMPLES::

            sage: from sage_halphen import lame_polynomials
            sage: lame_polynomials(2)[1].equation()
            lam - 3*e1 - 3*e2
        """
        return self._equation

    def functions(self) -> list[tuple[Constant, Polynomial]]:
        r"""
        Return each eigenvalue with its `p` over ``QQbar``, by increasing real part. The invariants must be numbers.

        EXAMPLES::

            sage: from sage_halphen import lame_polynomials
            sage: lame_polynomials(2, g2=3, g3=0)[0].functions()
            [(-3, wp + 0.500000000000000?), (3, wp - 0.500000000000000?)]
        """
        wp, _, *parameters = self._polynomial.parent().gens()
        if parameters:
            raise ValueError("the eigenvalues are numbers only if the invariants are; give g2 and g3 values")
        algebraic = constants(wp.base_ring()).embedding.algebraic

        def in_lam(p: Polynomial) -> Polynomial:
            return PolynomialRing(QQbar, "lam")({e[1]: algebraic(c) for e, c in p.monomial_coefficients().items()})

        rows = [in_lam(row) for row in by_degree(self._polynomial, wp)]
        equation = in_lam(self._equation)
        factors = equation.roots()
        product = prod((polygen(balls(128)) - balls(128)(lam)) ** power for lam, power in factors)
        confirm(all(product[i].overlaps(balls(128)(c)) for i, c in enumerate(equation)), "these are the eigenvalues")
        roots = in_order([lam for lam, _ in factors])[::-1]
        return [(lam, PolynomialRing(QQbar, "wp")([row(lam) for row in rows])) for lam in roots]

    def _parts(self, form: Any, root: str, product: str) -> tuple[str, str]:
        """Return the function and its equation as text. Numbers of a field of high degree show their digits."""

        def show(p: Polynomial) -> str:
            numbers = p.base_ring()
            if numbers.absolute_degree() > 2:
                embedding = constants(numbers).embedding
                p = p.map_coefficients(embedding.algebraic, QQbar)
                p = p.change_ring(AA) if embedding.value.imag().is_zero() else p
            return form(p)

        radical, polynomial = root.format(show(self._factor)), show(self._polynomial)
        if self._factor.is_one():
            return polynomial, show(self._equation)
        return radical if self._polynomial.is_one() else product.format(radical, polynomial), show(self._equation)

    def _parameters(self) -> tuple[str, ...]:
        return tuple(self._polynomial.parent().variable_names()[2:])

    def _repr_(self) -> str:
        function, equation = self._parts(str, "sqrt({})", "{}*({})")
        note = generic_note(self._parameters())
        return f"Lame polynomials {function} of species {self.species()}, where {equation} = 0{note}"

    def _latex_(self) -> str:
        function, equation = self._parts(tex, r"\sqrt{{{}}}", r"{}\left({}\right)")
        return rf"{function},\quad {equation} = 0{generic_note_latex(self._parameters())}"


def _solves(sample: Sample, n: int, invariants: tuple[Any, Any], family: LamePolynomials) -> bool:
    """Return whether the function solves Lamé's equation in ``z = wp`` at a point, for a root of its equation."""
    roots = sample.polynomial(family.equation(), "lam").roots(multiplicities=False)
    if not roots:
        raise ZeroDivisionError("no eigenvalue is rational modulo this prime")
    lam, z, (g2, g3) = min(roots), sample.random(), map(sample, invariants)
    S, p = (sample.polynomial(f, "wp", lam=lam) for f in (family.factor(), family.polynomial()))
    rate = S.derivative()(z) / (2 * S(z))
    first = p.derivative()(z) + rate * p(z)
    second = p.derivative(2)(z) + 2 * rate * p.derivative()(z) + (S.derivative(2)(z) / (2 * S(z)) - rate**2) * p(z)
    return bool((4 * z**3 - g2 * z - g3) * second + (6 * z**2 - g2 / 2) * first == (n * (n + 1) * z + lam) * p(z))


def lame_polynomials(
    n: Any, g2: Any = None, g3: Any = None, *, e1: Any = None, e2: Any = None
) -> list[LamePolynomials]:
    r"""
    Return the `2n + 1` eigenfunctions of Lamé's operator at the band edges, in at most four families.

    For an even `n` they are of species 1 and 3, for an odd one of species 2 and 4. The lattice is given
    as for :func:`treibich_verdier_operator`. With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import lame_polynomials
        sage: lame_polynomials(1, e1=2, e2=1)
        [Lame polynomials sqrt(wp - 2) of species 2, where lam - 2 = 0,
         Lame polynomials sqrt(wp - 1) of species 2, where lam - 1 = 0,
         Lame polynomials sqrt(wp + 3) of species 2, where lam + 3 = 0]
    """
    n = integer_argument(n, "n", 0)
    field, roots = read_roots([True] * 3, g2, g3, e1, e2)
    if not all(e.bottom.is_one() for e in roots):
        raise ValueError("the roots must be polynomials in the parameters; rescale them by their denominator")
    public = field.public_ring(("wp", "lam"))
    (wp, lam, *_), ring = public.gens(), PolynomialRing(public, "z")
    linear = [ring([-transfer(e.top, public), 1]) for e in roots]
    families = []
    for size in range(n % 2, min(n, 3) + 1, 2):
        for chosen in combinations(linear, size):
            factor = ring.prod(chosen)
            equation, *p = species_recurrence(n, factor, 4 * ring.prod(linear), lam)
            families.append(LamePolynomials(public(factor(wp)), ring(p)(wp), equation))
            check = partial(_solves, n=n, invariants=field.invariants, family=families[-1])
            confirm_at_a_sample(public, check, "the Lamé polynomial is an eigenfunction")
    return families
