"""The conversion of every accepted form of input, made once at the public function."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from sage.all import SR
from sage.rings.polynomial.ore_polynomial_element import OrePolynomial as SageOrePolynomial
from sage.structure.element import Element
from sage.structure.element import Expression as SymbolicExpression

from ..support.checks import confirm
from ..support.constants import constants, has_loose_numbers, layers
from ..support.errors import excerpt
from ..support.fields import polynomials
from ..support.results import Result
from ..support.types import OperatorSpec, OrePolynomial, RationalFunction, Ring
from . import ore_algebra_bridge
from .coefficients import common_functions
from .core import Operator
from .frames import Frame
from .text.from_sympy import to_sage
from .text.layout import equation_text
from .text.reader import read_symbolic, read_text
from .text.tree import Source

_OTHER_VARIABLES = ("r", "s", "u", "rho", "xi", "zeta")
_EXPECTED = "expected text, a list of coefficients, a symbolic equation or a differential operator"


def differential_operator(spec: OperatorSpec, variable: Any = None, *, parameters: Any = ()) -> OrePolynomial:
    r"""
    Return the linear differential operator that ``spec`` describes.

    Every function of this package that takes an operator takes all that this one does.

    INPUT:

    - ``spec`` -- one of

      - text: an operator or a homogeneous equation, as typed or pasted from Maple, Mathematica,
        SymPy or LaTeX; it is parsed, never evaluated
      - a list ``[a0, ..., ar]`` for `\sum a_i D_x^i`
      - a symbolic equation in an unknown function
      - an operator of ore_algebra, or a Sage Ore polynomial, in `D_x` or in `x D_x`
      - a result that stands for an operator: that of :func:`picard_fuchs` or :func:`klein_pullback`, or that of
        :func:`lame_equation`, which is read in its algebraic form

    - ``variable`` -- (optional) the independent variable or its name, where ``spec`` leaves it open
    - ``parameters`` -- (optional) names in a text that are parameters, whatever else they could mean; a list, or one
      string with commas or spaces

    OUTPUT: an operator in `D_x`. It lies in the algebra of ``spec``, if there is one. Otherwise it
    is an operator of ore_algebra if that is installed, and else a Sage Ore polynomial.

    EXAMPLES::

        sage: from sage_halphen import differential_operator
        sage: differential_operator("x^2 y'' + x y' + (x^2 - 0.25) y = 0")
        x^2*Dx^2 + x*Dx + x^2 - 1/4
        sage: differential_operator("theta^2 + x^2 - 1/4") == _
        True
        sage: differential_operator([-x, 0, 1])
        Dx^2 - x
        sage: t = var('t'); u = function('u')(t)
        sage: differential_operator(diff(u, t, 2) == t*u)
        Dt^2 - t

    Other names are parameters, and radicals make a number field::

        sage: differential_operator("y'' + sqrt(2) a y = 0").base_ring().base_ring().variable_names()
        ('a',)

    A parameter that is named like a number gets a suffix::

        sage: differential_operator("E I y'''' = k y", parameters="I")
        E*I_par*Dx^4 - k

    A fault is reported with its place::

        sage: differential_operator("y'' + sin(x)*y = 0")
        Traceback (most recent call last):
        ...
        ValueError: sin(x) is not a rational function; coefficients must be quotients of polynomials (at position 7)
    """
    L, frame = read_operator(spec, variable, parameters)
    public = frame.operator(L)
    functions = common_functions(public.list(), frame.variable)
    confirm(Operator(L.field, internal_functions(functions)[0]) == L, "the operator reads back as the equation")
    return public


def read_operator(spec: OperatorSpec, variable: Any = None, parameters: Any = ()) -> tuple[Operator, Frame]:
    """Return the nonzero operator that ``spec`` describes, and the frame for answers about it."""
    name, parameters = variable_name(variable), _parameter_names(parameters)
    if parameters and not isinstance(spec, str):
        raise TypeError("parameters= is for text; elsewhere a symbol or a generator of a ring is a parameter already")
    if isinstance(spec, Result):
        L, frame = _read_result(spec)
    elif ore_algebra_bridge.is_operator(spec) or isinstance(spec, SageOrePolynomial):
        L, frame = _read_ore_polynomial(spec)
    else:
        values, frame = internal_functions(_coefficients(spec, name, parameters))
        L = Operator(frame.embedding.field, values)
    if name not in (None, frame.variable):
        raise ValueError(f"the operator is in the variable {frame.variable}, not {name}")
    if L.order < 0:
        raise ValueError("this is the zero operator, which every function solves")
    return L, frame


def _coefficients(spec: OperatorSpec, name: str | None, parameters: list[str]) -> list[RationalFunction]:
    if not isinstance(spec, Element) and hasattr(spec, "_sage_"):
        spec = to_sage(spec)
    if isinstance(spec, SymbolicExpression):
        return read_symbolic(SR(spec), name)
    if isinstance(spec, str):
        functions = read_text(spec, name, parameters)
        if name is None and (name := _likelier_variable(functions, _other_variables(spec, parameters))):
            return read_text(spec, name, parameters)
        return functions
    if isinstance(spec, list | tuple):
        functions = common_functions(spec or [0], name)
        if name is None and not any(map(_has_own_variable, spec)):
            name = _likelier_variable(functions, _OTHER_VARIABLES)
            return common_functions(spec, name) if name else functions
        return functions
    raise TypeError(f"{_EXPECTED}, not {excerpt(repr(spec))}")


def _read_result(result: Any) -> tuple[Operator, Frame]:
    """Return the operator that a result stands for."""
    if hasattr(result, "standard_operator"):
        standard, (F, shift), frame = read_with_functions(result.standard_operator(), [result.map(), result.shift()])
        return standard.pullback(F, shift), frame
    for accessor in ("operator", "algebraic_form"):
        if hasattr(result, accessor):
            return read_operator(getattr(result, accessor)())
    raise TypeError(f"{_EXPECTED}, not {excerpt(repr(result))}")


def _parameter_names(parameters: Any) -> list[str]:
    if isinstance(parameters, list | tuple | set | frozenset):
        parameters = " ".join(map(str, parameters))
    return str(parameters or "").replace(",", " ").split()


def _other_variables(text: str, parameters: list[str]) -> Iterator[str]:
    """Yield the names that may be the variable of a text, none if it writes ``x``."""
    text = equation_text(Source(text))
    if "x" not in text.replace("xi", ""):
        names = [*_OTHER_VARIABLES, *"RSU"] if text.isupper() else _OTHER_VARIABLES
        yield from (name for name in names if name not in parameters)


def _has_own_variable(c: Any) -> bool:
    return isinstance(c, Element) and not isinstance(c, SymbolicExpression) and bool(layers(c.parent())[1])


def _likelier_variable(functions: Sequence[RationalFunction], candidates: Iterable[str]) -> str | None:
    """Return a name like the ``r`` of a radial equation, which gives singular points where no ``x`` does."""
    parent, lead = functions[0].parent(), next((f for f in reversed(functions) if f), None)
    if (
        lead is None
        or parent.variable_name() != "x"
        or any(f.numerator().degree() > 0 or f.denominator().degree() > 0 for f in functions)
    ):
        return None
    candidates = [name for name in candidates if name in layers(parent)[1]]
    if not candidates:
        return None
    bottoms = (parent.base_ring()(f / lead).denominator() for f in functions)
    names = {str(v) for bottom in bottoms if not bottom.is_constant() for v in bottom.variables()}
    return next((name for name in candidates if name in names), None)


def variable_name(variable: Any) -> str | None:
    """Return the name of a variable that was given as a symbol or as text."""
    name = None if variable is None else str(variable)
    if name is not None and not (name.isidentifier() and name.isascii() and name[0].isalpha()):
        raise ValueError(f"the variable must be a name such as x, not {excerpt(name)}")
    return name


def _generators(ring: Ring) -> list[Any]:
    """Return the variable, the parameters and the algebraic generators of a ring of coefficients."""
    if ring.base_ring() is ring:
        return []
    return [*map(ring, [*ring.gens(), *_generators(ring.base_ring())])]


@cache
def _derivation(algebra: Ring, uses_ore_algebra: bool) -> tuple[Any, bool]:
    """Return the variable of an Ore algebra, and whether its derivation is Euler's rather than d/dx."""
    if uses_ore_algebra:
        twist, delta = ore_algebra_bridge.maps(algebra)
    else:
        twist, delta = algebra.twisting_morphism(), algebra.twisting_derivation()
    base = algebra.base_ring()
    generators = _generators(base)
    twisted = [f"{g} to {twist(g)}" for g in generators if twist is not None and twist(g) != g]
    moved = {g: delta(g) for g in generators if delta is not None and delta(g)}
    if not twisted and len(moved) == 1:
        ((x, image),) = moved.items()
        if image in (1, x) and x in base.gens():
            return x, image != 1
    shown = " + ".join(f"d/d{g}" if image == 1 else f"({image})*d/d{g}" for g, image in moved.items())
    found = f"twist sends {', '.join(twisted)}" if twisted else f"derivation is {excerpt(shown or 0, 120)}"
    raise TypeError(
        f"expected a differential operator in d/dx or x*d/dx, for a generator x of its base ring, but its {found}"
    )


def _read_ore_polynomial(spec: OrePolynomial) -> tuple[Operator, Frame]:
    algebra, base = spec.parent(), spec.parent().base_ring()
    has_loose_numbers(base)  # refuses what is not supported
    uses_ore_algebra = ore_algebra_bridge.is_operator(spec)
    x, is_euler = _derivation(algebra, uses_ore_algebra)
    values, frame = internal_functions(common_functions([base(c) for c in spec.list()] or [base(0)], str(x)))
    L = Operator(frame.embedding.field, values)
    if is_euler:
        theta, power, L = Operator(L.field, [0, L.ring.gen()]), Operator(L.field, [1]), Operator(L.field, [])
        for c in values:
            L, power = L + power.scaled(c), theta * power
    return L, replace(frame, uses_ore_algebra=uses_ore_algebra, algebra=None if is_euler else algebra)


def internal_functions(functions: Sequence[RationalFunction]) -> tuple[list[RationalFunction], Frame]:
    """Return public rational functions with one parent as internal ones, and their frame."""
    parent = functions[0].parent()
    known = constants(parent.base_ring())
    ring = polynomials(known.embedding.field)

    def convert(p: Any) -> Any:
        if p.base_ring() is ring.base_ring():
            return p.change_variable_name("x")
        return ring([known.to_internal(c) for c in p])

    values = [convert(f.numerator()) / convert(f.denominator()) for f in functions]
    return values, Frame(known, parent.variable_name())


def read_with_functions(
    spec: OperatorSpec, extras: Sequence[Any], variable: str | None = None
) -> tuple[Operator, list[RationalFunction], Frame]:
    """Return an operator and further rational functions of ``variable``, over one field of constants."""
    L, frame = read_operator(spec)
    variable = variable or frame.variable
    if variable in frame.embedding.parameters:
        raise ValueError(f"{variable} is a parameter of the operator, so it cannot be the new variable")
    renamed = replace(frame, variable=variable)
    functions = common_functions([*(renamed.function(c) for c in L.coefficients), *extras], variable)
    values, joint = internal_functions(functions)
    algebra = frame.algebra if variable == frame.variable else None
    joint = replace(joint, uses_ore_algebra=frame.uses_ore_algebra, algebra=algebra)
    return Operator(joint.embedding.field, values[: L.order + 1]), values[L.order + 1 :], joint
