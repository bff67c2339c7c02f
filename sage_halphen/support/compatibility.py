"""
What differs between the versions of SageMath, and between SageMath and passagemath.

No other module tells them apart. The package imports this one first, which refuses a Sage that is too old.
"""

import re
import warnings
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

LEAST_VERSION = (10, 5)


def _import_sage() -> None:
    """Import ``sage.all``, which with passagemath must precede the other parts of Sage."""
    need = f"sage_halphen needs SageMath {'.'.join(map(str, LEAST_VERSION))} or later"
    try:
        version = import_module("sage.version").version
    except ModuleNotFoundError as error:
        remedy = "install it with the Python of your Sage, or with the extra [passagemath], which brings one"
        raise ImportError(f"{need}, and this Python has no Sage; {remedy}") from error
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < LEAST_VERSION:
        raise ImportError(f"{need}, and this is SageMath {version}")
    import_module("sage.all")


_import_sage()


def weight_of_y(point: Any) -> int:
    """
    Return ``w`` such that a point ``(a : b : c)`` of a plane curve has ``y = b/c^w``.

    From SageMath 10.9 on, hyperelliptic curves lie in a weighted projective plane.
    """
    plane = point.codomain().ambient_space()
    return int(plane.weights()[1]) if hasattr(plane, "weights") else 1


def is_mumford(divisor: Any) -> bool:
    """Return whether ``divisor`` is a point of the Jacobian of a hyperelliptic curve."""
    module = import_module("sage.schemes.hyperelliptic_curves.jacobian_morphism")
    base = getattr(module, "MumfordDivisorClassField", None) or module.JacobianMorphism_divisor_class_field
    return isinstance(divisor, base)


def mumford_excess(divisor: Any) -> list[tuple[int, Any]]:
    """
    Return the multiplicities of two rational points at infinity in a point of a Jacobian, if it has them.

    SageMath 10.9 brought such points, as ``(u, v : n)``. They stand for ``div(u, v) + n P + (g - deg u - n) Q``, less
    ``ceil(g/2) P + floor(g/2) Q``, where ``P`` and ``Q`` are the points at infinity in Sage's order.
    """
    u, _, *counts = divisor
    if not counts:
        return []
    curve = divisor.scheme().curve()
    at_first = int(counts[0] - (curve.genus() + 1) // 2)
    return list(zip((at_first, -u.degree() - at_first), curve.points_at_infinity(), strict=True))


@cache
def _has_broken_mpmath() -> bool:
    """SageMath up to 10.7 needs an mpmath below 1.4, but conda-forge gives it a later one."""
    try:
        import_module("sage.all").Ei(1).n()
    except (AssertionError, TypeError):
        return True
    return False


def warn_if_not_evaluable(formulas: Sequence[Any]) -> None:
    """Name the remedy if some formulas hold special functions, and this Sage cannot give their values."""
    if _has_broken_mpmath() and re.search("hypergeometric|bessel|airy|legendre|erf|Ei|exp_integral", str(formulas)):
        message = 'this Sage cannot evaluate special functions with the mpmath that it has; install "mpmath<1.4"'
        warnings.warn(message, RuntimeWarning, stacklevel=1)
