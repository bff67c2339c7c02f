"""Stokes matrices at an irregular singular point of one level."""

from collections.abc import Iterator, Mapping
from typing import Any

from sage.all import RR, SR, Infinity, RealField, latex

from ..local.points import read_operator_at
from ..support.errors import excerpt, integer_argument
from ..support.fields import is_numeric
from ..support.results import Result
from ..support.types import Constant, Expression, OperatorSpec
from .stokes_directions import singular_directions
from .stokes_formal import BallMatrix, FormalMatrix
from .stokes_precision import StokesComputation, formal_monodromy

_REALS = RealField(400)


class StokesMatrices(Result):
    r"""
    The Stokes matrices at a point, as a mapping from directions; see :func:`stokes_matrices`.

    A direction is looked up by its exact value, or by a floating-point number that is within
    `10^{-12}` of it and of no other.

    EXAMPLES::

        sage: from sage_halphen import equations, stokes_matrices
        sage: S = stokes_matrices(equations.bessel(0), oo); S
        Stokes matrices at infinity in the directions -1/2*pi, 1/2*pi
        sage: latex(S)
        \text{Stokes matrices at } \infty \text{ in the directions } -\frac{1}{2} \, \pi, \frac{1}{2} \, \pi
        sage: len(S), list(S), pi/2 in S, 0 in S
        (2, [-1/2*pi, 1/2*pi], True, False)
        sage: S[pi/2] is S[1.5707963267949]
        True
        sage: loads(dumps(S)) == S
        True
    """

    _stored = ("point", "directions", "angles", "matrices", "formal_monodromy")

    def __init__(self, point: Constant, found: list[tuple[Expression, Constant, BallMatrix]], M: BallMatrix) -> None:
        self._point, self._formal_monodromy = point, M
        self._directions = tuple(direction for direction, _, _ in found)
        self._angles = tuple(_REALS(angle.mid()) for _, angle, _ in found)
        self._matrices = tuple(S for _, _, S in found)

    def point(self) -> Constant:
        r"""
        Return the singular point.

        EXAMPLES::

            sage: from sage_halphen import stokes_matrices
            sage: stokes_matrices("(x - 2)^2 y' = y", 2).point()
            2
        """
        return self._point

    def directions(self) -> list[Expression]:
        r"""
        Return the singular directions: exact values of `\arg t` in `(-\pi, \pi]`, in increasing order.

        EXAMPLES::

            sage: from sage_halphen import equations, stokes_matrices
            sage: stokes_matrices(equations.airy(), oo).directions()
            [-2/3*pi, 0, 2/3*pi]
        """
        return list(self._directions)

    def matrices(self) -> list[BallMatrix]:
        r"""
        Return the Stokes matrices, in the order of :meth:`directions`.

        EXAMPLES::

            sage: from sage_halphen import equations, stokes_matrices
            sage: [A.trace() for A in stokes_matrices(equations.bessel(0), oo).matrices()]
            [2.00000000000000..., 2.00000000000000...]
        """
        return list(self._matrices)

    def formal_monodromy(self) -> BallMatrix:
        r"""
        Return the matrix `M` with `\hat Y(t e^{2 \pi i}) = \hat Y(t) M`, for the row `\hat Y` of formal solutions.

        EXAMPLES::

            sage: from sage_halphen import equations, stokes_matrices
            sage: stokes_matrices(equations.airy(), oo).formal_monodromy().change_ring(CDF)
            [  0.0 1.0*I]
            [1.0*I   0.0]
        """
        return self._formal_monodromy

    def keys(self) -> list[Expression]:
        r"""
        Return the directions.

        EXAMPLES::

            sage: from sage_halphen import equations, stokes_matrices
            sage: stokes_matrices(equations.kummer(1/3, 1/2), oo).keys()
            [0, pi]
        """
        return self.directions()

    def values(self) -> list[BallMatrix]:
        r"""
        Return the matrices.

        EXAMPLES::

            sage: from sage_halphen import stokes_matrices
            sage: stokes_matrices("y' = y", oo).values()
            []
        """
        return self.matrices()

    def items(self) -> list[tuple[Expression, BallMatrix]]:
        r"""
        Return the pairs of a direction and its matrix.

        EXAMPLES::

            sage: from sage_halphen import equations, stokes_matrices
            sage: [(d, A[0, 1].is_zero()) for d, A in stokes_matrices(equations.kummer(1/3, 1/2), oo).items()]
            [(0, False), (pi, True)]
        """
        return list(zip(self._directions, self._matrices, strict=True))

    def get(self, direction: Any, default: Any = None) -> Any:
        r"""
        Return the matrix of ``direction``, or ``default`` if that is not a singular direction.

        EXAMPLES::

            sage: from sage_halphen import equations, stokes_matrices
            sage: stokes_matrices(equations.airy(), oo).get(pi, "none")
            'none'
        """
        index = self._index(direction)
        return default if index is None else self._matrices[index]

    def _index(self, direction: Any) -> int | None:
        if isinstance(direction, str):
            return None
        try:
            key = SR(RR(direction) if isinstance(direction, float) else direction)
            angle = _REALS(key.n(_REALS.precision()) if key.is_exact() else key.n())
        except (TypeError, ValueError):
            return None
        tolerance = 1e-100 if key.is_exact() else 1e-12
        near = [i for i, own in enumerate(self._angles) if abs(own - angle) < tolerance]
        return near[0] if len(near) == 1 else None

    def __getitem__(self, direction: Any) -> BallMatrix:
        index = self._index(direction)
        if index is None:
            raise KeyError(f"{excerpt(direction)} is not one of the singular directions {self.directions()}")
        return self._matrices[index]

    def __contains__(self, direction: Any) -> bool:
        return self._index(direction) is not None

    def __iter__(self) -> Iterator[Expression]:
        return iter(self._directions)

    def __len__(self) -> int:
        return len(self._directions)

    def _repr_(self) -> str:
        point = "infinity" if self._point is Infinity else self._point
        if not self:
            return f"No Stokes matrices at {point}"
        return f"Stokes matrices at {point} in the directions {', '.join(map(str, self))}"

    def _latex_(self) -> str:
        point = r"\infty" if self._point is Infinity else str(latex(self._point))
        if not self:
            return rf"\text{{No Stokes matrices at }} {point}"
        directions = ", ".join(str(latex(direction)) for direction in self)
        return rf"\text{{Stokes matrices at }} {point} \text{{ in the directions }} {directions}"


Mapping.register(StokesMatrices)


def stokes_matrices(L: OperatorSpec, point: Any, digits: Any = 16, *, max_working_digits: Any = None) -> StokesMatrices:
    r"""
    Return the Stokes matrices of ``L`` at an irregular singular ``point``, by direction.

    Let `t` be `x - p`, or `1/x` at infinity, and `\hat Y` the row of formal solutions of :func:`local_basis`,
    with exponential parts `q_j`. A direction is a value `d` of `\arg t` in `(-\pi, \pi]`; **at infinity it is**
    `-\arg x`. It is singular (anti-Stokes) if the leading term of some `q_i - q_j` is negative there. With
    `Y_{d-}` and `Y_{d+}` the Borel sums of `\hat Y` just before and just after `d`, for increasing `\arg t`,

    .. MATH:: Y_{d-} = Y_{d+} S_d.

    So `S_d` maps the coordinates of a solution before `d` to those after `d`. It is exactly the identity,
    but for the entries `(i, j)` of those pairs. For directions `d_1 < \dots < d_n` and the formal monodromy `M`,
    an anticlockwise turn of `t` has the matrix `M S_{d_n} \cdots S_{d_1}` in the basis `Y_{d_1-}`.

    INPUT:

    - ``L`` -- an operator without parameters, in any form that :func:`differential_operator` takes
    - ``point`` -- an algebraic number, ``Infinity``, or an entry of :func:`singular_points`. All nonzero
      `q_i - q_j` must have one degree in `1/t`, the level; several levels raise ``NotImplementedError``
    - ``digits`` -- (default: 16) each radius is at most ``10^-digits * max(1, largest entry of its matrix)``
    - ``max_working_digits`` -- (default: ``10000 + 50*digits``) a computation that needs a higher
      precision raises :class:`UndecidedError`

    OUTPUT: a mapping from directions to matrices of complex balls, which also has the methods
    ``directions``, ``matrices``, ``formal_monodromy`` and ``point``.

    EXAMPLES:

    For Airy's equation `\hat Y = (\hat y_0, \hat y_1)` with `\hat y_0 \sim 2 \sqrt\pi \operatorname{Ai}(x)`. On the
    positive axis `\hat y_0` is recessive, and the sums of `\hat y_1` are `\sqrt\pi (\operatorname{Bi} \mp i
    \operatorname{Ai})`, with the upper sign for `\arg x > 0`, that is before `d = 0`. So `y_{1-} = y_{1+} - i y_0`.
    The solutions are entire, so a whole turn gives the identity::

        sage: from sage_halphen import equations, local_basis, stokes_matrices
        sage: [y.exponential_part() for y in local_basis(equations.airy(), oo)]
        [-2/3*x^(3/2), 2/3*x^(3/2)]
        sage: S = stokes_matrices(equations.airy(), oo, 30); S
        Stokes matrices at infinity in the directions -2/3*pi, 0, 2/3*pi
        sage: (S[0][0, 1] + I).contains_zero(), S[0][0, 1].rad() < 1e-30, S[0][1, 0]
        (True, True, 0)
        sage: turn = S.formal_monodromy() * prod(reversed(S.matrices()))
        sage: all(c.contains_zero() for c in (turn - 1).list())
        True

    TESTS::

        sage: stokes_matrices(equations.bessel(0), 0)
        Traceback (most recent call last):
        ...
        ValueError: 0 is not an irregular singular point, so it has no Stokes matrices; see singular_points
    """
    operator, frame, place, embedding = read_operator_at(L, point)
    digits = integer_argument(digits, "digits", 1)
    limit = 10000 + 50 * digits
    if max_working_digits is not None:
        limit = integer_argument(max_working_digits, "max_working_digits", 1)
    if not is_numeric(operator.field):
        names = ", ".join(frame.embedding.parameters)
        if names == "pi":
            raise NotImplementedError("Stokes matrices need algebraic numbers as constants; scale x to remove pi")
        raise ValueError(f"Stokes matrices need algebraic numbers as constants; give a value to {names}")
    location = Infinity if place.root is Infinity else embedding.number(place.root)
    formal = FormalMatrix(operator, place, embedding)
    if not formal.degrees:
        raise ValueError(
            f"{excerpt(location)} is not an irregular singular point, so it has no Stokes matrices; see singular_points"
        )
    if len(formal.levels) > 1:
        levels = ", ".join(map(str, formal.levels))
        raise NotImplementedError(f"the point has the levels {levels}; Stokes matrices are implemented for one level")
    found = []
    if formal.levels:
        directions, opposite = singular_directions(formal.blocks, formal.levels[0])
        matrices = StokesComputation(formal, directions, opposite, limit).matrices(digits)
        found = [(d.exact, d.angle, S) for d, S in zip(directions, matrices, strict=True)]
    return StokesMatrices(location, found, formal_monodromy(formal, digits))
