"""Complex numbers as vertices of a path: exact where they are Gaussian rationals, else to any precision."""

from functools import cache, cached_property
from numbers import Number
from typing import Any, NamedTuple

from gmpy2 import mpq
from sage.all import QQ, SR, ZZ, ComplexBallField, I, Infinity, MatrixSpace, QQbar
from sage.rings.complex_arb import ComplexBall
from sage.rings.complex_interval import ComplexIntervalFieldElement
from sage.rings.real_arb import RealBall
from sage.rings.real_mpfi import RealIntervalFieldElement
from sage.structure.element import Element

from ..local.points import is_infinity
from ..operators.coefficients import common_functions
from ..operators.text.symbolic import number_node
from ..support.constants import constants
from ..support.embeddings import RATIONALS, Embedding
from ..support.errors import excerpt
from ..support.polynomials import as_constant
from ..support.types import Constant, Expression, Field, Polynomial
from . import over_pi
from .symbolic_constants import enclose_constant

# Sage keeps its parents only weakly, and making one again costs more than a short step.
balls = cache(ComplexBallField)
matrices = cache(MatrixSpace)

# A vertex of greater height is not used as it stands, but reached from a simpler point nearby.
_SMALL_BITS = 64
#: The further bits with which a symbolic constant is tried in turn, since its terms may cancel.
_EXTRA_BITS = (16, 256, 2048, 16384)
_BALLS = ComplexBall | RealBall | ComplexIntervalFieldElement | RealIntervalFieldElement


class Gaussian(NamedTuple):
    """A complex number with rational parts."""

    re: Any
    im: Any

    def plus(self, other: "Gaussian", times: Any = 1) -> "Gaussian":
        """Return ``self + times * other`` for a rational ``times``."""
        return Gaussian(self.re + times * other.re, self.im + times * other.im)

    def ball(self, field: Field) -> Constant:
        """Return an enclosure."""
        return field(QQ(self.re), QQ(self.im))

    def number(self) -> Constant:
        """Return the number as a user sees it."""
        return QQ(self.re) + QQ(self.im) * I if self.im else QQ(self.re)

    def integers(self) -> tuple[int, int, int]:
        """Return ``(a, b, d)`` with ``self = (a + b i)/d``."""
        d = int(ZZ(self.re.denominator).lcm(ZZ(self.im.denominator)))
        return int(self.re * d), int(self.im * d), d

    def bits(self) -> int:
        """Return the length of the longest integer in it."""
        return max(max(q.numerator.bit_length(), q.denominator.bit_length()) for q in self)


ZERO = Gaussian(mpq(0), mpq(0))


def rounded(z: Constant, exponent: int) -> Gaussian:
    """Return the multiple of ``2^exponent`` that is nearest to the centre of a ball."""
    unit = mpq(2) ** exponent
    return Gaussian(*(mpq((part >> exponent).mid().round()) * unit for part in (z.real(), z.imag())))


def exponent_below(size: Constant) -> int:
    """Return an ``e`` with ``2^e`` at most a positive real number, and more than half of it."""
    _, mantissa, exponent = size.sign_mantissa_exponent()
    return int(mantissa.nbits() + exponent) - 1


def isolated_roots(p: Polynomial) -> list[Constant]:
    """Return the roots of a monic squarefree polynomial of balls, or raise ``ZeroDivisionError`` if they overlap."""
    try:
        return [-p[0]] if p.degree() == 1 else p.roots(multiplicities=False)
    except ValueError:
        raise ZeroDivisionError from None


def _enclosure(f: Expression, bits: int) -> Constant:
    return enclose_constant(f, balls(bits), lambda c: read_vertex(c, RATIONALS).ball(bits))


def _symbolic_ball(f: Expression, bits: int) -> Constant:
    """Return a ball for a symbolic constant, with these bits after the point or after its first one."""
    for extra in _EXTRA_BITS:
        z = _enclosure(f, bits + extra)
        if not z.is_NaN() and z.rad() <= max(z.below_abs().lower(), z.rad().parent().one()) >> bits:
            return balls(bits)(z)
    raise ValueError(f"{excerpt(f)} cannot be enclosed with a proof: it seems to lie on a pole, a jump or a branch cut")


class Vertex:
    """A complex number given by a user. ``value`` is rational, in ``QQbar``, symbolic, a ball, or ``Infinity``."""

    def __init__(self, value: Any) -> None:
        self.value = value
        self.is_ball = isinstance(value, ComplexBall)
        self.exact: Gaussian | None = None
        if value is not Infinity and value.parent() is QQ:
            self.exact = Gaussian(mpq(value), mpq(0))
        elif value.parent() is I.parent():
            self.exact = Gaussian(mpq(value[0]), mpq(value[1]))

    def __repr__(self) -> str:
        return "infinity" if self.value is Infinity else excerpt(self.value)

    @cached_property
    def algebraic(self) -> Constant | None:
        """The value in ``QQbar``, if it is known to be algebraic."""
        return QQbar(self.value) if self.exact is not None or self.value.parent() is QQbar else None

    @cached_property
    def over_pi(self) -> over_pi.OverPi | None:
        """The value, if it is known to be algebraic over ``QQ(pi)``."""
        if self.algebraic is not None:
            return over_pi.algebraic(self.algebraic)
        if self.value.parent() is not SR:
            return None
        return over_pi.from_symbolic(self.value, lambda c: read_vertex(c, RATIONALS).value)

    def public(self, bits: int) -> Constant:
        """Return the value for a result with about these bits."""
        return self.value

    @property
    def simple(self) -> Gaussian | None:
        """The exact value, if it has small height."""
        return self.exact if self.exact is not None and self.exact.bits() <= _SMALL_BITS else None

    def ball(self, bits: int) -> Constant:
        """Return an enclosure with about this precision."""
        if self.exact is not None:
            return self.exact.ball(balls(bits))
        if self.value.parent() is SR:
            return _symbolic_ball(self.value, bits)
        return balls(bits)(self.value)

    @cached_property
    def is_real(self) -> bool:
        """Whether the value is proved to be real."""
        if self.value is Infinity or self.exact is not None:
            return self.exact is None or not self.exact.im
        if self.algebraic is not None:
            return bool(self.algebraic.imag().is_zero())
        return bool(self.ball(64).imag().is_zero()) or self.over_pi is not None and self.over_pi.is_real()

    def equals(self, other: "Vertex") -> bool:
        """Return whether the two are proved to be the same number."""
        if self.exact is not None and other.exact is not None:
            return self.exact == other.exact
        if self.value is Infinity or other.value is Infinity:
            return self.value is other.value
        if self.algebraic is not None and other.algebraic is not None:
            return bool(self.algebraic == other.algebraic)
        if self.over_pi is not None and other.over_pi is not None:
            return self.over_pi.equals(other.over_pi)
        if self.value.parent() is other.value.parent() is SR:
            return bool(self.value.is_trivially_equal(other.value))
        return self.value is other.value


def distinct(vertices: list[Vertex]) -> list[Vertex]:
    """Return a path without repetitions. Each ball stands for a point of its own."""
    return [v for i, v in enumerate(vertices) if i == 0 or v.is_ball or not v.equals(vertices[i - 1])]


def algebraic_vertex(z: Constant) -> Vertex:
    """Return the vertex of an element of ``QQbar``, exact if it is a Gaussian rational."""
    minimal = z.minpoly()
    if minimal.degree() == 1:
        return Vertex(-minimal[0])
    if minimal.degree() == 2 and (-minimal.discriminant()).is_square():
        return Vertex(-minimal[1] / 2 + z.imag().sign() * (-minimal.discriminant()).sqrt() / 2 * I)
    return Vertex(z)


def read_vertex(value: Any, embedding: Embedding) -> Vertex:
    """Return what a user gave as a number; an element of the constants takes the value of their ``embedding``."""
    if is_infinity(value):
        return Vertex(Infinity)
    if isinstance(value, str):
        f = common_functions([value], "x")[0]
        own = constants(f.parent().base_ring())
        if as_constant(f) is None:
            raise ValueError(f"expected a number, not {excerpt(value)}")
        value = own.embedding.symbolic(own.to_internal(as_constant(f)))
    if isinstance(value, _BALLS):
        return _from_ball(balls(value.parent().precision())(value))
    if isinstance(value, Element) and value.parent() is SR:
        return _from_symbolic(value, embedding)
    if isinstance(value, Element) and value.parent() is I.parent():
        return Vertex(value if value[1] else value[0])
    if isinstance(value, Element) and value.parent() is embedding.public_field is not QQ:
        c = constants(value.parent()).to_internal(value)
        if embedding.parameters:
            return _from_symbolic(embedding.symbolic(c), embedding)
        return algebraic_vertex(embedding.algebraic(c))
    if not isinstance(value, Element | Number):
        if not hasattr(value, "_sage_"):
            raise TypeError(f"expected a number, not {excerpt(repr(value))}")
        return read_vertex(value._sage_(), embedding)
    node = number_node(value)
    return Vertex(node.value) if node.kind == "number" else algebraic_vertex(node.value)


def _from_ball(z: Constant) -> Vertex:
    if z.rad().is_infinity() or z.mid().is_NaN():
        raise ValueError(f"expected a finite number, not {excerpt(z)}")
    if not z.is_exact():
        return Vertex(z)
    return Vertex(Gaussian(*(mpq(part.mid().exact_rational()) for part in (z.real(), z.imag()))).number())


def _from_symbolic(value: Any, embedding: Embedding) -> Vertex:
    if value.variables():
        raise ValueError(f"expected a number, but {excerpt(value)} has the variable {value.variables()[0]}")
    if value.is_numeric():
        return read_vertex(value.pyobject(), embedding)
    if precisions := [c.parent().precision() for c in _numbers_in(value) if isinstance(c, _BALLS)]:
        return _from_ball(_enclosure(value, max(precisions)))
    try:
        return algebraic_vertex(QQbar(value))
    except (TypeError, ValueError, NotImplementedError):
        _symbolic_ball(value, 64)  # refuses what cannot be enclosed
    return Vertex(value)


def _numbers_in(f: Expression) -> list[Any]:
    return [f.pyobject()] if f.is_numeric() else [c for part in f.operands() for c in _numbers_in(part)]
