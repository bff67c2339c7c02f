"""Differential Galois groups and closed-form solutions of linear differential equations."""

import sage.all  # noqa: F401  (with passagemath, it must precede every other import from Sage)

from .operators.catalogue import equations
from .operators.reading import differential_operator
from .operators.recurrences import recurrence
from .operators.transformations import apply_operator, normal_form, pullback, symmetric_power
from .support.errors import UndecidedError
from .support.results import _restore  # noqa: F401  (saved results refer to it by this name)
from .galois.group import galois_group
from .galois.klein import klein_pullback
from .galois.polynomial import rational_solutions
from .galois.riccati import riccati_field, riccati_polynomial
from .galois.standard import standard_operator
from .local.basis import local_basis
from .local.singular import singular_points
