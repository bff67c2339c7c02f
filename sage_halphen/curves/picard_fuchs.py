"""Picard–Fuchs operators."""

from functools import cached_property
from typing import Any

from sage.all import PolynomialRing, latex

from ..operators.reading import differential_operator
from ..support.checks import confirm
from ..support.constants import public_parameter_field
from ..support.fields import from_terms
from ..support.results import Result, generic_note, generic_note_latex
from ..support.types import OrePolynomial, Polynomial, RationalFunction
from .certificate import certificate
from .cohomology import Cohomology
from .connection import Connection
from .cyclic import Derivatives
from .legend import legend, legend_latex
from .probe import Probe, holds_at_a_point
from .publishing import Publisher
from .reading import CurveSpec, Reading, parameter_index, read_curve


class _Computation:
    """The relation for the form that is the second value of a reading."""

    def __init__(self, reading: Reading, index: int) -> None:
        self.publisher, self.function = Publisher(reading), reading.function(1)
        cohomology = Cohomology(reading.model.curve)
        self.exact, rest = cohomology.reduce(self.function.dx())
        self.connection = Connection(cohomology, index, rest.denominator)
        self.derivatives = Derivatives(self.connection, self.connection.coordinates(rest))

        def certificate_holds(probe: Probe) -> bool:
            return self.derivatives.hold_at(probe, probe.given(reading.values[1]).value - probe(self.exact).by_x)

        confirm(holds_at_a_point(reading, index, certificate_holds), "the operator makes the form exact")
        self.coefficients = [_in_parameter(reading, index, p) for p in self.derivatives.coefficients]

    def certificate(self) -> RationalFunction:
        return certificate(self.publisher, self.connection, self.derivatives, self.function, self.exact)


def _in_parameter(reading: Reading, index: int, p: Polynomial) -> Polynomial:
    """Return a polynomial in the parameters as a public one in that of this index, over the others."""
    others = list(reading.parameters)
    name = others.pop(index)
    ring = PolynomialRing(public_parameter_field(reading.ring.base_ring(), others), name)
    if not others:
        return from_terms(ring, reading.public_terms(p))
    flat = PolynomialRing(reading.ring.base_ring(), len(reading.parameters), reading.parameters)
    return ring(flat(dict(reading.public_terms(p))).polynomial(flat.gen(index)).list())


class PicardFuchs(Result):
    r"""
    The operator of least order that makes a form exact, as :func:`picard_fuchs` returns it.

    EXAMPLES::

        sage: from sage_halphen import picard_fuchs
        sage: picard_fuchs("y^2 = x^3 + t", "1/y")
        Picard-Fuchs operator 6*t*Dt + 1
    """

    _stored = ("coefficients", "equation", "form", "names")

    def __init__(self, reading: Reading, index: int) -> None:
        self._computation = _Computation(reading, index)
        self._coefficients = self._computation.coefficients
        self._equation, self._form = reading.public[0][0], reading.public[1]
        self._names = reading.x, reading.ordinates[0], reading.parameters[index]

    @cached_property
    def _computation(self) -> _Computation:
        x, y, t = self._names
        reading = read_curve(self._equation, [self._form[0] / self._form[1]], x, y, fast=True)
        return _Computation(reading, parameter_index(reading, t))

    @cached_property
    def _certificate(self) -> RationalFunction:
        confirm(self._computation.coefficients == self._coefficients, "the saved operator is that of the form")
        return self._computation.certificate()

    def operator(self) -> OrePolynomial:
        r"""
        Return the operator, with coprime polynomial coefficients; it is 1 if the form is exact.

        EXAMPLES::

            sage: from sage_halphen import galois_group, picard_fuchs
            sage: L = picard_fuchs("x^3 + y^3 + 1 = 3 t x y", "1/(y^2 - t x)").operator(); L
            (t^3 - 1)*Dt^2 + 3*t^2*Dt + t
            sage: galois_group(L).kind()
            'PSL2'
        """
        return differential_operator(self._coefficients, self._names[2])

    def certificate(self) -> RationalFunction:
        r"""
        Return the function on the curve whose derivative in `x` is the operator applied to the form at fixed `x`.

        It is a polynomial in `y`, built on first use and checked by differentiation. In higher genus it is far larger
        than the operator.

        EXAMPLES::

            sage: from sage_halphen import picard_fuchs
            sage: picard_fuchs("y^2 = x(x - 1)(x - t)", "1/y").certificate().factor()
            (-2) * (x - t)^-2 * y
        """
        return self._certificate

    def _others(self) -> list[str]:
        used = {str(v) for p in (self._equation, *self._form) for v in p.variables()}
        return sorted(used - set(self._names))

    def _repr_(self) -> str:
        return f"Picard-Fuchs operator {self.operator()}{generic_note(self._others())}{legend(self._equation.parent())}"

    def _latex_(self) -> str:
        return f"{latex(self.operator())}{generic_note_latex(self._others())}{legend_latex(self._equation.parent())}"


def picard_fuchs(curve: CurveSpec, form: Any, *, x: Any = None, y: Any = None, parameter: Any = None) -> PicardFuchs:
    r"""
    Return the differential equation of the periods of a form on a family of curves.

    INPUT:

    - ``curve`` -- an absolutely irreducible plane curve with a parameter, which may be singular: a polynomial,
      an equation, text, or a curve of Sage
    - ``form`` -- the rational function `g` of the form `g\,dx`; it may have poles, and they may move
    - ``x``, ``y`` -- (optional) other names for the coordinates
    - ``parameter`` -- (optional) the variable of the operator, if there are several and it is not `t`

    OUTPUT: a result with ``operator()`` and ``certificate()``. No operator of lower order makes the form exact.
    The solutions are the periods, which include the residues. With further parameters it is the generic operator.

    EXAMPLES::

        sage: from sage_halphen import picard_fuchs
        sage: picard_fuchs("y^2 = x(x - 1)(x - t)", "1/y")
        Picard-Fuchs operator (4*t^2 - 4*t)*Dt^2 + (8*t - 4)*Dt + 1
        sage: picard_fuchs("y^2 = x(x - 1)(x - t)", "1/((x - 2) y)").operator().list()
        [9, 66*t - 60, 52*t^2 - 100*t + 32, 8*t^3 - 24*t^2 + 16*t]
        sage: picard_fuchs("y^2 = x^3 + t x + 1", "(3 x^2 + t)/y").operator()
        1
        sage: picard_fuchs("y^2 = t x^2", "1/y")
        Traceback (most recent call last):
        ...
        ValueError: the curve is reducible, perhaps only over an extension of its constants; give one component
    """
    reading = read_curve(curve, [form], x, y, fast=True)
    return PicardFuchs(reading, parameter_index(reading, parameter))
