"""The equation ``v^2 = f(u)`` of a curve of genus 2, or of a double cover of the ``x``-line."""

from dataclasses import dataclass

from sage.all import lcm, matrix

from ...support.checks import exact_quotient
from ...support.types import Polynomial
from ..functions import Form, Function


@dataclass
class Hyperelliptic:
    """Functions with ``v^2 = f(u)``, for which the basis of holomorphic forms is ``numerators[i](u) du / v``."""

    u: Function
    v: Function
    f: Polynomial
    numerators: list[Polynomial]


def _in_powers(f: Function, u: Function, degree: int) -> Polynomial:
    """Return the polynomial of at most this degree whose value at ``u`` is ``f``."""
    functions = [Function.of_x(u.curve, 1)]
    for _ in range(degree):
        functions.append(functions[-1] * u)
    common = lcm([h.denominator for h in (*functions, f)])
    vectors = [[p * exact_quotient(common, h.denominator) for p in h.vector] for h in (*functions, f)]
    length = 1 + max(p.degree() for vector in vectors for p in vector)
    rows = matrix(u.curve.field, [[c for p in vector for c in p.padded_list(length)] for vector in vectors])
    return u.curve.ring(list(rows[:-1].solve_left(rows[-1])))


def hyperelliptic_model(forms: list[Form]) -> Hyperelliptic | None:
    """Return that equation for the curve with this basis of holomorphic forms, if it is of one of the two kinds."""
    curve = forms[0].curve
    if curve.degree != 2 and curve.genus != 2:
        return None
    functions, x = [form.function() for form in forms], curve.ring.gen()
    if curve.degree == 2:
        v = ~functions[0]
        return Hyperelliptic(Function.of_x(curve, x), v, (v * v).vector[0], [(f * v).vector[0] for f in functions])
    ratios = [functions[1] / functions[0], functions[0] / functions[1]]
    first = min((0, 1), key=lambda i: ratios[i].denominator.degree())
    u = ratios[first]
    v = u.differential().function() / functions[first]
    return Hyperelliptic(u, v, _in_powers(v * v, u, 6), [x**first, x ** (1 - first)])
