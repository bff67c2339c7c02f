"""A point given by a user, as a place and the choice of one of its conjugates."""

from typing import Any

from sage.all import QQ, SR, ComplexIntervalField, Infinity, QQbar, UnsignedInfinityRing
from sage.structure.element import Element

from ..operators.coefficients import common_functions
from ..operators.core import Operator
from ..operators.frames import Frame
from ..operators.reading import read_operator, read_with_functions
from ..support.constants import complex_value, is_embedded
from ..support.embeddings import Embedding
from ..support.errors import excerpt
from ..support.fields import factor, is_numeric
from ..support.polynomials import as_constant
from ..support.types import Constant, OperatorSpec
from .places import Place
from .singular import SingularPoint


def is_infinity(point: Any) -> bool:
    """Return whether ``point`` is one of the ways to write the point at infinity."""
    if isinstance(point, str):
        return point.strip().lower() in ("infinity", "inf", "oo")
    if isinstance(point, Element) and point.parent() is SR:
        return bool(point.is_infinity())
    if isinstance(point, Element):
        return point.parent() in (Infinity.parent(), UnsignedInfinityRing) and not hasattr(point, "value")
    return isinstance(point, float) and abs(point) == float("inf")


def algebraic_value(point: Any) -> Constant | None:
    """Return ``point`` in ``QQbar`` if it is a number with a known embedding."""
    if not (isinstance(point, Element) and QQbar.has_coerce_map_from(point.parent())):
        point = as_constant(common_functions([point], "x")[0])
    if point is None or not QQbar.has_coerce_map_from(point.parent()):
        return None
    return complex_value(point) if is_embedded(point.parent()) else QQbar(point)


def place_of(value: Constant, embedding: Embedding) -> tuple[Place, Embedding]:
    """Return the place of an algebraic number over an embedded number field, and its own conjugate."""
    ring = Operator(embedding.field, []).ring
    places = [Place(embedding.field, q) for q, _ in factor(ring(value.minpoly()))]
    candidates = [(place, e) for place in places for e in embedding.extensions(place.field)]
    precision = 64
    while len(candidates) > 1:
        intervals = ComplexIntervalField(precision)
        candidates = [c for c in candidates if intervals(c[1].algebraic(c[0].root)).overlaps(intervals(value))]
        precision *= 2
    return candidates[0]


def read_operator_at(spec: OperatorSpec, point: Any) -> tuple[Operator, Frame, Place, Embedding]:
    """Return the operator and its frame, the place of ``point``, and the embedding that picks ``point``."""
    if isinstance(point, SingularPoint):
        point = point.point()
    L, frame = read_operator(spec)
    if is_infinity(point):
        return L, frame, Place(L.field, None), frame.embedding
    is_own = isinstance(point, Element) and point.parent() in (frame.embedding.public_field, QQ)
    if is_numeric(L.field) and not is_own and (value := algebraic_value(point)) is not None:
        return L, frame, *place_of(value, frame.embedding)
    L, (f,), frame = read_with_functions(spec, [point])
    constant = as_constant(f)
    if constant is None:
        raise ValueError(f"the point {excerpt(point)} must not depend on the variable {frame.variable}")
    return L, frame, Place(L.field, L.ring.gen() - constant), frame.embedding
