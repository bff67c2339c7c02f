r"""
Linear differential equations and the algebraic curves behind them: Galois groups, closed forms, monodromy, periods.

EXAMPLES::

    sage: from sage_halphen import galois_group, solve_ode
    sage: galois_group("x^2 y'' + x y' + (x^2 - 1/4) y = 0")
    torus Gm
    sage: solve_ode("x^2 y'' + x y' + (x^2 - 1/4) y = 0")
    Basis of solutions [cos(x)/sqrt(x), sin(x)/sqrt(x)]
"""

from .support import compatibility as _compatibility  # noqa: F401  (it checks and imports Sage, so it comes first)

# isort: split

from .analytic.finite import finite_monodromy
from .analytic.monodromy import monodromy
from .analytic.stokes import stokes_matrices
from .analytic.transition import evaluate, transition_matrix
from .curves.differentials import differentials, gauss_manin, hermite_reduction
from .curves.integration.integral import integrate_algebraic
from .curves.orders import divisor_order, manin_map
from .curves.pell import pell_solution, periodic_continued_fraction
from .curves.periods.matrices import period_matrix, riemann_matrix
from .curves.periods.subcovers import elliptic_subcovers
from .curves.periods.theta import riemann_theta
from .curves.periods.topology import homology_basis, permutation_monodromy
from .curves.picard_fuchs import picard_fuchs
from .curves.series.expansion import algebraic_coefficient, algebraic_operator, algebraic_series
from .curves.series.fractions import continued_fraction_at_infinity, hermite_pade
from .curves.series.surds import partial_quotient
from .elliptic.factoring import hessian_factor
from .elliptic.genera import elliptic_genus, hirzebruch_genus
from .elliptic.hessian import hessian_cubic
from .elliptic.isogenies import isogeny_test
from .elliptic.landweber_stong import landweber_stong_series
from .elliptic.primality import elliptic_primality
from .elliptic.sequences import elliptic_divisibility_sequence
from .galois.algebraic import is_algebraic
from .galois.catalogue import standard_operator
from .galois.group import galois_group
from .galois.klein import klein_pullback
from .galois.order_three.models import ternary_group
from .galois.polynomial import rational_solutions
from .galois.riccati import riccati_field, riccati_polynomial
from .galois.solve import exponential_solutions, solve_ode
from .local.basis import local_basis
from .local.singular import singular_points
from .operators.catalogue import equations
from .operators.curvature import p_curvature
from .operators.reading import differential_operator
from .operators.recurrences import recurrence
from .operators.transformations import apply_operator, normal_form, pullback, symmetric_power
from .spectral.bands import band_edges, plot_bands, plot_dispersion
from .spectral.curve import commuting_operator, spectral_curve
from .spectral.families import (
    algebraic_form,
    elliptic_operator,
    halphen_index,
    halphen_operator,
    lame_operator,
    locus_operator,
    translated_wp,
    treibich_verdier_operator,
)
from .spectral.hermite import hermite_halphen
from .spectral.kdv import kdv_lax_pair
from .spectral.species import lame_polynomials
from .support.errors import UndecidedError
from .support.results import _restore  # noqa: F401  (saved results refer to it by this name)
from .uniformization.accessory import accessory_parameter
from .uniformization.apery import apery_limit, three_term_recurrence
from .uniformization.eigenvalues import lame_eigenvalues
from .uniformization.heun import heun_function
from .uniformization.inhomogeneous import inhomogeneous_monodromy
from .uniformization.inverse import inverse_monodromy
from .uniformization.lame import lame_equation
from .uniformization.landscape import accessory_landscape
from .uniformization.lappo import lappo_danilevsky
from .uniformization.rigidity import belyi_rigidity
from .uniformization.traces import fricke_traces

__version__ = "0.2.0"

__all__ = [
    "UndecidedError",
    "accessory_landscape",
    "accessory_parameter",
    "algebraic_coefficient",
    "algebraic_form",
    "algebraic_operator",
    "algebraic_series",
    "apery_limit",
    "apply_operator",
    "band_edges",
    "belyi_rigidity",
    "commuting_operator",
    "continued_fraction_at_infinity",
    "differential_operator",
    "differentials",
    "divisor_order",
    "elliptic_divisibility_sequence",
    "elliptic_genus",
    "elliptic_operator",
    "elliptic_primality",
    "elliptic_subcovers",
    "equations",
    "evaluate",
    "exponential_solutions",
    "finite_monodromy",
    "fricke_traces",
    "galois_group",
    "gauss_manin",
    "halphen_index",
    "halphen_operator",
    "hermite_halphen",
    "hermite_pade",
    "hermite_reduction",
    "hessian_cubic",
    "hessian_factor",
    "heun_function",
    "hirzebruch_genus",
    "homology_basis",
    "inhomogeneous_monodromy",
    "integrate_algebraic",
    "inverse_monodromy",
    "is_algebraic",
    "isogeny_test",
    "kdv_lax_pair",
    "klein_pullback",
    "lame_eigenvalues",
    "lame_equation",
    "lame_operator",
    "lame_polynomials",
    "landweber_stong_series",
    "lappo_danilevsky",
    "local_basis",
    "locus_operator",
    "manin_map",
    "monodromy",
    "normal_form",
    "p_curvature",
    "partial_quotient",
    "pell_solution",
    "period_matrix",
    "periodic_continued_fraction",
    "permutation_monodromy",
    "picard_fuchs",
    "plot_bands",
    "plot_dispersion",
    "pullback",
    "rational_solutions",
    "recurrence",
    "riccati_field",
    "riccati_polynomial",
    "riemann_matrix",
    "riemann_theta",
    "singular_points",
    "solve_ode",
    "spectral_curve",
    "standard_operator",
    "stokes_matrices",
    "symmetric_power",
    "ternary_group",
    "three_term_recurrence",
    "transition_matrix",
    "translated_wp",
    "treibich_verdier_operator",
]
