"""Bases of differentials, the reduction of a given one, and the connection matrix of a family."""

from collections.abc import Iterator
from typing import Any

from sage.all import latex, matrix

from ..support.checks import confirm
from ..support.constants import public_parameter_field
from ..support.errors import excerpt
from ..support.fields import from_terms
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import Constant, RationalFunction
from .cohomology import Cohomology
from .connection import Connection, Coordinates, class_at
from .functions import Form
from .infinity import complete_the_cohomology, is_smooth
from .legend import legend, legend_latex
from .probe import Probe, holds_at_a_point
from .publishing import Publisher
from .reading import CurveSpec, parameter_index, read_curve


def standard_basis(publisher: Publisher, forms: list[Form]) -> tuple[list[Form], list[RationalFunction]]:
    """Return the multiples of the forms that are written without a numerical factor, and those expressions."""
    written = [publisher.form(form) for form in forms]
    units = [g.denominator().lc() / g.numerator().lc() for g in written]
    scaled = [form.scaled(publisher.reading.number(unit)) for form, unit in zip(forms, units, strict=True)]
    return scaled, [
        publisher.tidy(g.numerator() * unit, g.denominator()) for g, unit in zip(written, units, strict=True)
    ]


def differentials(curve: CurveSpec, kind: int = 1, *, x: Any = None, y: Any = None) -> list[RationalFunction]:
    r"""
    Return a basis of the differentials of the first or second kind, each as the function `g` of `g\,dx`.

    INPUT:

    - ``curve`` -- an absolutely irreducible plane curve, which may be singular
    - ``kind`` -- 1 for the holomorphic forms, whose number is the genus; 2 for the forms without residues modulo
      the exact ones, which are twice as many and start with the holomorphic ones
    - ``x``, ``y`` -- (optional) other names for the coordinates

    With parameters it is the generic basis.

    EXAMPLES::

        sage: from sage_halphen import differentials
        sage: differentials("y^2 = x^5 + 1", 2)
        [1/y, x/y, x^2/y, x^3/y]
        sage: len(differentials("y^3 - x^7 + 2xy"))
        5
    """
    if kind not in (1, 2):
        raise ValueError(f"kind must be 1 or 2, not {excerpt(repr(kind))}")
    reading = read_curve(curve, (), x, y, fast=True)
    curve, cohomology = reading.model.curve, Cohomology(reading.model.curve)
    others = cohomology.second_kind if kind == 2 else []
    forms, written = standard_basis(Publisher(reading), cohomology.first_kind() + others)

    def are_written(probe: Probe) -> bool:
        return all(probe(form).value == probe.public(g).value for form, g in zip(forms, written, strict=True))

    # Where x is finite, the exact division in Curve.dual_basis shows that the model is smooth.
    confirm(is_smooth(curve), "the model of the curve is smooth at infinity")
    confirm(kind == 1 or complete_the_cohomology(curve, others), "the forms are a basis of the cohomology")
    confirm(holds_at_a_point(reading, None, are_written), "the expressions are those of the forms")
    return written


def hermite_reduction(
    curve: CurveSpec, form: Any, *, x: Any = None, y: Any = None
) -> tuple[RationalFunction, RationalFunction]:
    r"""
    Return functions `(g, r)` on a curve with ``form`` equal to `dg/dx + r`, where `r\,dx` has simple finite poles.

    The remainder `r` depends linearly on the form, and is zero just when the form is exact. With parameters
    the reduction is the generic one.

    EXAMPLES::

        sage: from sage_halphen import hermite_reduction
        sage: hermite_reduction("y^2 = x^3 + 1", "y")
        (2*x*y/5, 3/(5*y))
        sage: hermite_reduction("x^2 + y^2 = 1", "1/y^3")
        ((-x*y)/(x^2 - 1), 0)
    """
    reading = read_curve(curve, [form], x, y, fast=True)
    publisher, original = Publisher(reading), reading.function(1).dx()
    exact, rest = Cohomology(reading.model.curve).reduce(original)
    confirm(exact.differential() + rest == original, "the form is the differential plus the remainder")
    return publisher.function(exact), publisher.form(rest)


class GaussManin(Result):
    r"""
    A basis `w` of the cohomology of a family of curves, and the matrix `A` with `dw/dt = A w` modulo exact forms.

    It unpacks as that pair.

    EXAMPLES::

        sage: from sage_halphen import gauss_manin
        sage: w, A = gauss_manin("y^2 = x^3 + t"); w
        [1/y, x/y]
    """

    _stored = ("basis", "matrix", "parameter")

    def __init__(self, basis: list[RationalFunction], rows: Any, parameter: str) -> None:
        self._basis, self._matrix, self._parameter = basis, rows, parameter

    def basis(self) -> list[RationalFunction]:
        r"""
        Return the functions `g` of the forms `g\,dx`; the first half are holomorphic.

        EXAMPLES::

            sage: from sage_halphen import gauss_manin
            sage: gauss_manin("y^2 = x^5 + t x + 1").basis()
            [1/y, x/y, x^2/y, x^3/y]
        """
        return list(self._basis)

    def matrix(self) -> Any:
        r"""
        Return the matrix, whose rows hold the derivatives of the forms.

        EXAMPLES::

            sage: from sage_halphen import gauss_manin
            sage: gauss_manin("y^2 = x^3 + t").matrix()
            [-1/6/t      0]
            [     0  1/6/t]
        """
        return self._matrix.__copy__()

    def __iter__(self) -> Iterator[Any]:
        return iter((self.basis(), self.matrix()))

    def _others(self) -> list[str]:
        return [name for name in self._matrix.base_ring().variable_names() if name != self._parameter]

    def _repr_(self) -> str:
        notes = generic_note(self._others()) + legend(self._matrix.base_ring())
        return f"Gauss-Manin connection in {self._parameter} on the basis {self._basis}{notes}"

    def _latex_(self) -> str:
        column = latex(matrix(len(self._basis), 1, self._basis))
        t = latex(self._matrix.base_ring()(self._parameter))
        notes = generic_note_latex(self._others()) + legend_latex(self._matrix.base_ring())
        return rf"\frac{{d}}{{d{t}}} w = {latex(self._matrix)} w, \quad w = {column}{notes}"


def gauss_manin(curve: CurveSpec, *, x: Any = None, y: Any = None, parameter: Any = None) -> GaussManin:
    r"""
    Return the Gauss–Manin connection of a family of curves, on the basis ``differentials(curve, 2)``.

    The arguments are those of :func:`picard_fuchs`. The periods of the basis along any cycle form a column `Y`
    with `dY/dt = A Y`.

    EXAMPLES::

        sage: from sage_halphen import gauss_manin
        sage: G = gauss_manin("y^2 = x(x - 1)(x - t)"); G
        Gauss-Manin connection in t on the basis [1/y, x/y]
        sage: G.matrix().trace()
        0
    """
    reading = read_curve(curve, (), x, y, fast=True)
    index = parameter_index(reading, parameter)
    cohomology = Cohomology(reading.model.curve)
    forms, written = standard_basis(Publisher(reading), cohomology.first_kind() + cohomology.second_kind)
    connection = Connection(cohomology, index)
    basis = [connection.coordinates(form) for form in forms]
    keys = connection.closure({key: None for part in basis for key in part})

    def rows(parts: list[Coordinates]) -> Any:
        return matrix(reading.field, len(parts), len(keys), [[part.get(key, 0) for key in keys] for part in parts])

    old = rows(basis)
    new = old.apply_map(connection.constant_slope, reading.field) + old * rows([*map(connection.derivative, keys)])
    field = public_parameter_field(reading.ring.base_ring(), reading.parameters)

    def public(c: Constant) -> Constant:
        top, bottom = (from_terms(field.ring(), reading.public_terms(p)) for p in (c.numerator(), c.denominator()))
        return top / bottom

    entries = old.solve_left(new).rows() if forms else []

    def differentiates(probe: Probe) -> bool:
        jets, values = connection.jets(probe, keys), [probe.public(g).value for g in written]
        images = [sum(probe.constant(c).value * v for c, v in zip(row, values, strict=True)) for row in entries]
        found = [class_at([probe.constant(c) for c in row], jets) for row in old.rows()]
        return found == list(zip(values, images, strict=True))

    confirm(holds_at_a_point(reading, index, differentiates), "the matrix differentiates the basis")
    published = matrix(field, len(forms), len(forms), [public(c) for row in entries for c in row])
    return GaussManin(written, published, reading.parameters[index])
