"""A basis of solutions in closed form, from the structure of an operator."""

from dataclasses import dataclass, replace

from sage.all import SR
from sage.symbolic.operators import mul_vararg

from ...operators.core import Operator
from ...support.complex_parts import complex_parts
from ...support.fields import extend_constants, relative_degree
from ...support.types import Expression, RationalFunction
from ..classification import Dihedral, Primitive, Reducible, classify
from ..exponential import Family, exponential_families
from ..group import Case
from ..order_three.classification import ReducibleTernary, classify_ternary
from ..order_three.clausen import Contiguous, in_hypergeometric_terms
from ..order_three.conics import SquareGauge, square_gauge
from ..order_three.descriptions import is_projectively_finite
from ..special import SpecialPullback, special_pullback
from .exponentials import exponential
from .finite_groups import primitive_basis
from .independence import independent_rows
from .order_three import hypergeometric_basis, square_basis, varied_solution
from .quadratures import Quadratures
from .special_functions import special_basis
from .square_roots import dihedral_basis
from .writer import Writer

# The degree of the largest field of constants in which a root of a symmetric square is sought.
_LARGEST_FIELD = 8


def without_constant_factor(f: Expression, x: Expression) -> Expression:
    """Return ``f`` without the factors that are visibly free of ``x``."""
    if not f.has(x):
        return SR.one()
    return SR.prod(g for g in f.operands() if g.has(x)) if f.operator() is mul_vararg else f


def written_families(families: list[Family], writer: Writer, real: bool) -> list[Expression]:
    """Return a basis of the families and their conjugates; with ``real``, real parts replace complex pairs."""
    basis = []
    for family in families:
        embeddings = writer.embedding.extensions(family.field)
        while embeddings:
            own = replace(writer, embedding=embeddings.pop(0))
            H = exponential(family.u, own)
            solutions = [H.written(own, p) for p in family.polynomials]
            if real and writer.embedding.is_real() and not own.embedding.is_real():
                partner = next((e for e in embeddings if e.is_conjugate_to(own.embedding)), None)
                parts = [complex_parts(f, writer.x) for f in solutions]
                if partner is not None and None not in parts:
                    embeddings.remove(partner)
                    solutions = [f for pair in parts if pair for f in pair]
            basis += solutions
    return [without_constant_factor(f, writer.x) for f in basis]


@dataclass
class Structure:
    """
    The solutions of ``L``: all exponential if ``families`` is given, else reduced to those of ``core``.

    In that case they are ``H1, H1 int H2, ...`` and ``H1 int ... Hn int z``, where ``chain`` has the
    logarithmic derivatives of the ``H`` and ``z`` solves ``core``. ``case`` classifies a core of order 2 or 3,
    and ``pullback`` expresses one of order 2 without Liouvillian solutions in special functions. A core of order 3
    may be solved by ``hypergeometric`` series, or be reduced to order 2: ``inner`` is then the
    structure of its right factor, or of the root of the symmetric square that ``gauge`` gives.
    """

    L: Operator
    max_degree: int
    core: Operator
    chain: list[RationalFunction]
    case: Case | None = None
    families: list[Family] | None = None
    pullback: SpecialPullback | None = None
    hypergeometric: Contiguous | None = None
    gauge: SquareGauge | None = None
    inner: "Structure | None" = None

    @property
    def is_liouvillian(self) -> bool:
        """Whether every solution is found to be Liouvillian."""
        if isinstance(self.case, ReducibleTernary):
            return self.inner is not None and self.inner.is_liouvillian
        return self.core.order == 0 or self.case is not None and self.case.kind not in ("PSL2", "PSL3")

    @property
    def special_count(self) -> int:
        """The number of solutions, at the end of a complete basis, that may involve special functions."""
        return self.core.order if self.pullback is not None or self.core.order == 3 else 0

    def basis(self, writer: Writer) -> list[Expression]:
        """Return the solutions that have a closed form."""
        if self.families is not None:
            return written_families(self.families, writer, real=True)
        own = writer.over(self.core.field)
        needs_parts = writer.embedding.is_real() and not own.embedding.is_real()
        if needs_parts and self.pullback is not None:  # the formulas must be analytic where their parts are compared
            own = replace(own, start=own.start_for(self.L.polynomials[-1]))
        basis = self._reduced_basis(own, special=True)
        if needs_parts:
            # Special functions of a complex argument have no real parts to take, but integrals do.
            real = _real_basis(basis, own, self.L) or _real_basis(self._reduced_basis(own, special=False), own, self.L)
            basis = real or basis
        # A special function may need its constant factor in order to be real.
        plain = len(self.chain) if self.special_count and self.hypergeometric is None else len(basis)
        return [without_constant_factor(f, writer.x) for f in basis[:plain]] + basis[plain:]

    def _reduced_basis(self, writer: Writer, special: bool) -> list[Expression]:
        basis = []
        if isinstance(self.case, Dihedral):
            basis = dihedral_basis(self.case, writer)
        elif isinstance(self.case, Primitive):
            basis = primitive_basis(self.case, writer)
        elif self.pullback is not None:
            basis = special_basis(self.pullback, writer)
        elif self.hypergeometric is not None:
            basis = hypergeometric_basis(self.hypergeometric, writer)
        elif self.inner is not None:
            basis = self._from_order_two(self.inner, writer.over(self.inner.L.field))
        if not self.chain:
            return basis
        singular = extend_constants(self.L.polynomials[-1], self.core.field).numerator()
        quadratures = Quadratures(self.chain, singular, writer, self.max_degree, special)
        lifts = [quadratures.lifted(self.core, z) for z in basis]
        return [*map(quadratures.solution, range(len(self.chain))), *lifts]

    def _from_order_two(self, inner: "Structure", writer: Writer) -> list[Expression]:
        basis = inner.basis(writer)
        if basis and isinstance(self.case, ReducibleTernary) and self.case.families:
            return [*basis, *written_families(self.case.families, writer, real=False)]
        if basis and isinstance(self.case, ReducibleTernary) and self.case.factors:
            return [*basis, varied_solution(*self.case.factors, basis, writer)]
        return square_basis(self.gauge, basis, writer) if basis and self.gauge else []


def _real_basis(basis: list[Expression], writer: Writer, L: Operator) -> list[Expression] | None:
    """Return real and imaginary parts of the solutions that are proved to span the same space, if possible."""
    parts = [complex_parts(f, writer.x) for f in basis]
    if None in parts:
        return None
    candidates, point = [f for pair in parts if pair for f in pair], writer.start_for(L.polynomials[-1])
    try:
        jets = [[f.diff(writer.x, i).subs({writer.x: point}) for i in range(L.order)] for f in candidates]
    except (ValueError, ZeroDivisionError):  # a removable singularity of the formula
        return None
    chosen = independent_rows(jets)
    return [candidates[i] for i in chosen] if len(chosen) == len(basis) else None


def _with_ternary_core(found: Structure) -> Structure:
    """Return the structure with what is known of its core, which has order 3 and is not lowered any further."""
    case = classify_ternary(found.core, found.max_degree)
    if isinstance(case, ReducibleTernary):
        assert case.factors is not None
        return replace(found, case=case, inner=structure(case.factors[1], found.max_degree))
    if is_projectively_finite(case):
        return replace(found, case=case, hypergeometric=in_hypergeometric_terms(case))
    gauge = None if case.conic is None else square_gauge(case, _LARGEST_FIELD)
    inner = None if gauge is None else structure(gauge.root, found.max_degree)
    return replace(found, case=case, gauge=gauge, inner=inner)


def _is_solved_sum(case: ReducibleTernary) -> bool:
    """
    Return whether the solutions are a line and an irreducible plane that has a closed form.

    The quotient by the line is only a gauge transform of the plane, in which no special function would be recognised.
    """
    if case.factors is None or not case.families:
        return False
    plane = structure(case.factors[1], case.max_degree)
    return plane.core.order == 2 and (plane.is_liouvillian or plane.pullback is not None)


def _families(L: Operator, max_degree: int) -> list[Family]:
    """Return the exponential solutions by which to lower the order. In order 3 the classification has them."""
    if L.order != 3:
        return exponential_families(L, max_degree)
    case = classify_ternary(L, max_degree)
    return case.families if isinstance(case, ReducibleTernary) and not _is_solved_sum(case) else []


def structure(L: Operator, max_degree: int) -> Structure:
    """Return the structure that exponential solutions and the classification in orders 2 and 3 reveal."""
    core, chain = L, list[RationalFunction]()
    while core.order > 0:
        case = classify(core, max_degree) if core.order == 2 else None
        if case is not None and not isinstance(case, Reducible):
            pullback = special_pullback(case.normal) if case.kind == "PSL2" else None
            return Structure(L, max_degree, core, chain, case, pullback=pullback)
        families = _families(core, max_degree) if case is None else case.families
        if not families:
            break
        if not chain and L.order == sum(len(f.polynomials) * relative_degree(f.field, L.field) for f in families):
            return Structure(L, max_degree, Operator(L.field, [1]), [], families=families)
        family = min(families, key=lambda f: relative_degree(f.field, core.field))
        u = family.riccati_solutions()[0]
        chain = [*(extend_constants(v, family.field) for v in chain), u]
        core = Operator(family.field, core.over(family.field).shift(u).coefficients[1:])
    found = Structure(L, max_degree, core, chain)
    return _with_ternary_core(found) if core.order == 3 else found
