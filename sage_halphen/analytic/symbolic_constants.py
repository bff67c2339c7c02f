"""Symbolic constants enclosed by Arb, with Sage's order of arguments and its values on branch cuts."""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from sage.all import QQ, ZZ, hypergeometric
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from ..support.errors import excerpt
from ..support.root_of import RootPart
from ..support.types import Constant, Expression, Field

_HALF = QQ((1, 2))
#: Sage knows its other constants, such as Mertens's, only in floating point.
_CONSTANTS = ("pi", "euler_gamma", "catalan", "golden_ratio", "log2", "khinchin", "glaisher")

#: Functions that balls have as methods of the same name. The ball is the last argument.
_METHODS = """
    exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch arcsin arccos arctan arcsinh arccosh arctanh
    abs arg conjugate log_gamma erf erfc Ei exp_integral_e log_integral log_integral_offset sin_integral cos_integral
    sinh_integral cosh_integral airy_ai airy_bi airy_ai_prime airy_bi_prime bessel_J bessel_Y bessel_I bessel_K
    chebyshev_T chebyshev_U jacobi_P hypergeometric_U
""".split()  # noqa: SIM905


def _method(name: str, *arguments: Constant) -> Constant:
    return getattr(arguments[-1], name)(*arguments[:-1])


def _of_inverse(name: str, z: Constant) -> Constant:
    return _method(name, ~z)


def _integer(z: Constant) -> Constant:
    if not (z.is_exact() and z.contains_integer()):
        raise ValueError(f"{excerpt(z)} is not known to be an integer")
    return ZZ(z.real().mid())


def _real(z: Constant) -> Constant:
    return z.real() if z.imag().is_zero() else z.real().parent()("nan")


def _i(z: Constant) -> Constant:
    return z.parent().gen(0)


def _polylog(s: Constant, z: Constant) -> Constant:
    value = z.polylog(s)
    return value.real() if _real(s).is_finite() and _real(z) <= 1 else value


def _polygamma(n: Constant, z: Constant) -> Constant:
    order = _integer(n)
    value = (-1) ** (order + 1) * order.factorial() * (n + 1).zeta(z) if order else z.psi()
    return value.real() if z.imag().is_zero() else value


def _zeta_derivative(n: Constant, s: Constant) -> Constant:
    return s.zetaderiv(_integer(n))


def _fresnel(n: int, z: Constant) -> Constant:
    """Return the cosine integral for ``n = 0``, and the sine integral for ``n = 1``."""
    w, a = z.parent().pi() * z * z / 2, QQ((2 * n + 1, 4))
    return z * w**n / (2 * n + 1) * (-w * w / 4).hypergeometric([a], [n + _HALF, a + 1])


def _struve(sign: int, n: Constant, z: Constant) -> Constant:
    series = (sign * z * z / 4).hypergeometric([1], [3 * _HALF, n + 3 * _HALF])
    return 2 * (z / 2) ** (n + 1) * series * (n + 3 * _HALF).rgamma() / z.parent().pi().sqrt()


def _hankel(sign: int, n: Constant, z: Constant) -> Constant:
    return z.bessel_J(n) + sign * _i(z) * z.bessel_Y(n)


def _spherical(cylindrical: Callable[..., Constant], n: Constant, z: Constant) -> Constant:
    return (z.parent().pi() / 2).sqrt() * z.rsqrt() * cylindrical(n + _HALF, z)


def _jacobi(letters: str, u: Constant, m: Constant) -> Constant:
    """Return the quotient of two of Neville's theta functions, which is the same for ``1/m`` up to a scale."""
    if _real(m) > 1:
        root = m.sqrt()
        scale = root ** (letters.endswith("s") - letters.startswith("s"))
        return scale * _jacobi(letters.translate(str.maketrans("cd", "dc")), u * root, ~m)
    if _real(m) < 0:
        root = (1 - m).sqrt()
        scale = root ** (letters.endswith("s") - letters.startswith("s"))
        return scale * _jacobi(letters.translate(str.maketrans("nd", "dn")), u * root, m / (m - 1))
    K = m.elliptic_k()
    tau = _i(m) * (1 - m).elliptic_k() / K
    (s, c, d, n), (_, c0, d0, n0) = (z.jacobi_theta(tau) for z in (u / (2 * K), m.parent().zero()))
    thetas = {"s": s * d0 / (c0 * n0), "c": c / c0, "d": d / d0, "n": n / n0}
    value = thetas[letters[0]] / thetas[letters[1]]
    return value.real() if u.imag().is_zero() and m.imag().is_zero() else value


_FUNCTIONS: dict[str, Callable[..., Constant]] = {
    **{name: partial(_method, name) for name in _METHODS},
    **{
        f"arc{f}{h}": partial(_of_inverse, f"arc{g}{h}") for f, g in (("sec", "cos"), ("csc", "sin")) for h in ("", "h")
    },
    **{f"jacobi_{p}{q}": partial(_jacobi, p + q) for p in "scdn" for q in "scdn" if p != q},
    "arccot": partial(_of_inverse, "arctan"),
    "arccoth": partial(_of_inverse, "arctanh"),
    "arctan2": lambda y, x: x.parent()(_real(x), _real(y)).arg(),
    "real_part": lambda z: z.real(),
    "imag_part": lambda z: z.imag(),
    "floor": lambda z: _real(z).floor(),
    "ceil": lambda z: _real(z).ceil(),
    "frac": lambda z: z - _real(z).floor(),
    "max": lambda z, *others: _real(z).max(*map(_real, others)),
    "min": lambda z, *others: _real(z).min(*map(_real, others)),
    "real_nth_root": lambda z, n: _real(z**~n) if not _real(z) < 0 or _integer(n) % 2 == 0 else -((-z) ** ~n),
    "gamma": lambda a, z=None: a.gamma() if z is None else a.gamma(z),
    "gamma_inc_lower": lambda a, z: a.gamma() - a.gamma(z),
    "factorial": lambda z: (z + 1).gamma(),
    "binomial": lambda n, k: (n - k + 1).rising_factorial(k) * (k + 1).rgamma(),
    "beta": lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    "psi": lambda n, z=None: n.psi() if z is None else _polygamma(n, z),
    "harmonic_number": lambda z, s=1: (z + 1).psi() - z.parent().one().psi() if s == 1 else s.zeta() - s.zeta(z + 1),
    "zeta": lambda s: s.zeta(),
    "hurwitz_zeta": lambda s, a: s.zeta(a),
    "zetaderiv": _zeta_derivative,
    "dilog": lambda z: _polylog(z.parent()(2), z),
    "polylog": _polylog,
    "lambert_w": lambda n, z: z.lambert_w(_integer(n)),
    "erfi": lambda z: -_i(z) * (_i(z) * z).erf(),
    "fresnel_cos": partial(_fresnel, 0),
    "fresnel_sin": partial(_fresnel, 1),
    "exp_integral_e1": lambda z: z.exp_integral_e(1),
    "hankel1": partial(_hankel, 1),
    "hankel2": partial(_hankel, -1),
    "spherical_bessel_J": partial(_spherical, partial(_method, "bessel_J")),
    "spherical_bessel_Y": partial(_spherical, partial(_method, "bessel_Y")),
    "spherical_hankel1": partial(_spherical, partial(_hankel, 1)),
    "spherical_hankel2": partial(_spherical, partial(_hankel, -1)),
    "struve_H": partial(_struve, -1),
    "struve_L": partial(_struve, 1),
    "elliptic_kc": lambda m: m.elliptic_k(),
    "elliptic_ec": lambda m: m.elliptic_e(),
    "elliptic_f": lambda phi, m: phi.elliptic_f(m),
    "elliptic_e": lambda phi, m: phi.elliptic_e_inc(m),
    "elliptic_pi": lambda n, phi, m: n.elliptic_pi_inc(phi, m),
    "hypergeometric_M": lambda a, b, z: z.hypergeometric([a], [b]),
    "legendre_P": lambda n, z: z.legendre_P(n),
    "legendre_Q": lambda n, z: z.legendre_Q(n),
    "gen_legendre_P": lambda n, m, z: z.legendre_P(n, m),
    "gen_legendre_Q": lambda n, m, z: z.legendre_Q(n, m),
    "hermite": lambda n, z: z.hermite_H(n),
    "laguerre": lambda n, z: z.laguerre_L(n),
    "gen_laguerre": lambda n, a, z: z.laguerre_L(n, a),
    "gegenbauer": lambda n, a, z: z.gegenbauer_C(n, a),
}


def enclose_constant(f: Expression, field: Field, number: Callable[[Any], Constant]) -> Constant:
    """Return a ball of ``field`` that contains ``f``, which may be infinite; ``number`` encloses the numbers in it."""
    head = f.operator()
    if f.is_numeric():
        return number(f.pyobject())
    if isinstance(head, RootPart):
        return field(head.value())
    if head is None and str(f) in _CONSTANTS:
        return field(field.base_ring()(f))

    def enclosed(parts: Expression) -> list[Constant]:
        return [enclose_constant(part, field, number) for part in parts.operands()]

    if head is add_vararg or head is mul_vararg or head is operator.pow:
        return reduce(head, enclosed(f))
    if head == hypergeometric:
        upper, lower, z = f.operands()
        return enclose_constant(z, field, number).hypergeometric(enclosed(upper), enclosed(lower))
    name = head.name() if hasattr(head, "name") and not isinstance(head, SymbolicFunction) else None
    if name not in _FUNCTIONS:
        raise ValueError(f"{excerpt(f)} cannot be enclosed with a proof, as Sage's balls lack it; give it as a ball")
    return field(_FUNCTIONS[name](*enclosed(f)))
