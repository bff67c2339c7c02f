"""The Lax operators of the Korteweg–de Vries hierarchy."""

from functools import cache
from typing import Any

from sage.all import QQ
from sage.rings.polynomial.infinite_polynomial_ring import InfinitePolynomialRing_dense

from ..support.errors import integer_argument
from ..support.progress import progress
from ..support.results import register, stored_as
from ..support.types import OrePolynomial, Polynomial
from .algebra import operators_over
from .functions import EllipticFunction
from .reading import read_elliptic
from .samples import Germs, Sample, applied, confirm_at_a_sample


class DifferentialPolynomials(InfinitePolynomialRing_dense):
    """The polynomials in a function ``u_0`` and its derivatives ``u_1``, ``u_2``, and so on."""

    def differentiate(self, f: Polynomial) -> Polynomial:
        """Return the derivative in ``x``."""
        u, p = self.gen(), f.polynomial()
        return self.sum(self(p.derivative(v)) * u[int(str(v)[2:]) + 1] for v in p.variables())

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_as("DifferentialPolynomials", {})


@cache
def _differential_polynomials() -> DifferentialPolynomials:
    return DifferentialPolynomials(QQ, ("u",), "lex")


register("DifferentialPolynomials", lambda _: _differential_polynomials())


def _is_lax_pair(sample: Sample, L: OrePolynomial, P: OrePolynomial) -> bool:
    """Return whether the image of a random series under ``[P, L]`` vanishes at a point where the series does."""
    u, terms = L[0], P.degree() + 3
    f = sample.ring([0, *(sample.random() for _ in range(terms))])
    if isinstance(u, EllipticFunction):
        germs = Germs(sample, u.parent(), terms)
        potential, germs.terms = germs(u), 3
        coefficients = list(map(germs, P))
    else:
        potential = sample.ring([sample.random() for _ in range(terms)])
        jet = {f"u_{j}": potential.derivative(j).truncate(3) for j in range(terms)}
        coefficients = [sample(c.polynomial(), **jet) for c in P]
    equation = [potential, 0, -1]
    return bool(applied(coefficients, applied(equation, f))[0] == applied(equation, applied(coefficients, f))[0])


def kdv_lax_pair(i: Any, u: Any = None, g2: Any = None, g3: Any = None) -> tuple[OrePolynomial, OrePolynomial]:
    r"""
    Return `L = -D_x^2 + u` and the operator `L_i` of order `2i - 1` of the KdV hierarchy.

    `[L_i, L]` has order 0, and `u_t = [L_i, L]` is the `i`-th equation. The normalisation is
    `L_i = \frac14\sum_{j<i} (G_j D_x - G_j'/2) L^{i-1-j}`, with `G_0 = 1`, `G_1 = u/2`, `G_2 = (3u^2 - u'')/8`.

    By default, or for ``"u"``, the potential is general, and ``u_j`` is its `j`-th derivative. Otherwise it is
    an elliptic function, given with ``g2`` and ``g3`` as a coefficient of :func:`elliptic_operator` is.
    With parameters the answer is the generic one.

    EXAMPLES::

        sage: from sage_halphen import kdv_lax_pair
        sage: L, L2 = kdv_lax_pair(2); L2
        -1/4*Dx^3 + 3/8*u_0*Dx + 3/16*u_1
        sage: 16*(L2*L - L*L2)
        -u_3 + 6*u_1*u_0
        sage: L, L2 = kdv_lax_pair(2, "2*wp")
        sage: L2*L - L*L2
        0
    """
    count = integer_argument(i, "i", 1)
    if u is None or str(u) in ("u", "u(x)"):
        if g2 is not None or g3 is not None:
            raise ValueError("a general potential has no invariants; give u as a function of wp and wpp")
        ring = _differential_polynomials()
        u = ring.gen()[0]
    else:
        ring, (u,) = read_elliptic([u], g2, g3)
    algebra, half = operators_over(ring), QQ((1, 2))
    L, total = algebra([u, 0, -1]), algebra.zero()
    G, first, second = [ring.one()], [ring.zero()], [ring.zero()]
    for j in progress(range(count), "Lax operator", count):
        if j:
            # The generating function of the G_j has a quadratic first integral, so nothing is integrated.
            terms = (
                G[a] * (u * G[-1 - a] - half * second[-1 - a]) + half**2 * first[a] * first[-1 - a] for a in range(j)
            )
            G.append(half * (ring.sum(terms) - ring.sum(G[a] * G[j - a] for a in range(1, j))))
            first.append(ring.differentiate(G[j]))
            second.append(ring.differentiate(first[j]))
        total = total * L + algebra([-(half**3) * first[j], half**2 * G[j]])
    confirm_at_a_sample(ring.base_ring(), lambda sample: _is_lax_pair(sample, L, total), "the commutator has order 0")
    return L, total
