"""
Period matrices beside Sage's RiemannSurface, then elliptic subcovers and theta functions.

All times are CPU times from the equation to the matrix, with nothing remembered from an earlier call: no surface,
and no nodes of quadrature. Sage gives floating-point numbers, and we give balls with as many correct bits.
Arguments choose the precisions; the default is 100 and 1000.
"""

import gc
import sys
from math import ceil, log10

from common import cpu_time, peak_megabytes, print_machine
from helpers import curve_cases
from sage.all import QQ, I, matrix
from sage.numerical.gauss_legendre import nodes
from sage.schemes.riemann_surfaces.riemann_surface import RiemannSurface

from sage_halphen import elliptic_subcovers, period_matrix, riemann_theta
from sage_halphen.curves.periods import homology, legendre, quadrature, surface

x, y = QQ["x,y"].gens()
CURVES = [
    (2, y**2 - (x**5 - x + 1)),
    (2, y**2 - (x**6 + 3 * x**5 - x**2 + 7 * x + 2)),
    (3, y**2 - (x**7 - x + 1)),
    (3, x**3 * y + y**3 + x),
    (3, x**4 + y**4 - 1),
    (3, x**4 + y**4 + x * y + x + 1),
]
# The genus, the digits, and the order of a derivative.
THETAS = [(1, 16, 0), (1, 10000, 0), (2, 16, 0), (2, 1000, 0), (2, 1000, 1), (2, 10000, 0), (3, 16, 0), (3, 1000, 0)]
THETAS += [(4, 16, 0), (4, 300, 0), (5, 16, 0), (5, 100, 0), (6, 16, 0)]
CACHES = [surface.plane_curve, surface.surface, homology.homology, legendre.legendre_rule, quadrature._moment_matrix]


def afresh(function, *arguments):
    for cache in CACHES:
        cache.cache_clear()
    nodes.clear_cache()
    gc.collect()
    return cpu_time(lambda: function(*arguments))


def timed(function, *arguments):
    """A run of under two seconds is repeated, and the least of three counts."""
    first = afresh(function, *arguments)
    return first if first > 2 else min(first, *(afresh(function, *arguments) for _ in range(2)))


def by_sage(curve, bits):
    return RiemannSurface(curve, prec=bits).period_matrix()


def theta_time(g, digits, order):
    tau = matrix(g, g, lambda i, j: QQ((1, 3 + i + j)) + I * (QQ((1, 4 + i * j)) + (i == j)))
    z = [QQ((1, 5 + k)) + I / (7 + k) for k in range(g)]
    return afresh(riemann_theta, z, tau, None, digits, [order] + [0] * (g - 1))


def main():
    print_machine()
    period_matrix(y**2 - x**3 - 1), by_sage(y**2 - x**3 - 1, 53), elliptic_subcovers(y**2 - x**3 - 1)
    precisions = [int(bits) for bits in sys.argv[1:]] or [100, 1000]
    for name, curve in [(case["name"], case["curve"]) for case in curve_cases("split_jacobian")] + [
        ("Klein's quartic", CURVES[3][1])
    ]:
        seconds = afresh(lambda f: repr(elliptic_subcovers(f)), curve)
        print(f"{name:16}{len(elliptic_subcovers(curve)):3} elliptic subcovers in {seconds:.2f} s", flush=True)
    theta_time(2, 16, 0)
    for g, digits, order in THETAS:
        print(f"theta in genus {g}, derivative {order}, {digits:5} digits: {theta_time(g, digits, order):.3f} s")
    print(f"{'curve':40}{'genus':>6}{'bits':>6}{'ours':>8}{'Sage':>8}{'ratio':>7}")
    for bits in precisions:
        for genus, f in CURVES:
            own, theirs = timed(period_matrix, f, ceil(bits * log10(2))), timed(by_sage, f, bits)
            print(f"{f!s:40}{genus:6}{bits:6}{own:8.3f}{theirs:8.2f}{theirs / own:7.1f}", flush=True)
    print(f"peak memory {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
