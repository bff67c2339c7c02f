"""
Transition matrices and monodromy groups, beside ore_algebra with its compiled loops.

Usage: ``continuation.py [paths] [monodromy] [high] [degree] [digits]``; by default all. Times are CPU times,
the least of a few runs where they are short. Each side gets its operator and path ready-made.
"""

import sys
from random import Random
from statistics import geometric_mean

from common import cpu_time, peak_megabytes, print_machine
from helpers import continuation_cases
from ore_algebra import OreAlgebra
from ore_algebra.analytic import dac_sum_c, naive_sum_c  # noqa: F401  (fails if they are not compiled)
from ore_algebra.analytic.monodromy import monodromy_matrices
from sage.all import QQ, I, QQbar, pi

from sage_halphen import monodromy, transition_matrix

ALGEBRA = OreAlgebra(QQ["x"], "Dx")
CASES = {case["name"]: case for case in continuation_cases() if case["benchmark"]}


def least_time(work):
    times = [cpu_time(work)]
    while len(times) < 3 and sum(times) < 1:
        times.append(cpu_time(work))
    return min(times)


def exact(v):
    return v.pyobject() if v.is_numeric() else QQbar(v)


def path_works(case, digits):
    L, path = ALGEBRA(case["operator"]), [exact(v) for v in case["path"]]
    return lambda: transition_matrix(L, path, digits), lambda: L.numerical_transition_matrix(path, QQ(10) ** -digits)


def monodromy_works(case, digits):
    L, base = ALGEBRA(case["operator"]), exact(case["path"][0])
    return lambda: monodromy(L, base, digits), lambda: monodromy_matrices(L, base, QQ(10) ** -digits)


def compare(title, works, names, precisions):
    print(f"{title}: seconds, ours / ore_algebra")
    ratios = []
    for name in names:
        row = []
        for digits in precisions:
            ours, theirs = map(least_time, works(CASES[name], digits))
            ratios.append(theirs / ours)
            row.append(f"{digits:6}: {ours:7.3f} /{theirs:8.3f} {ratios[-1]:5.1f}x")
        print(f"{name:15}", *row, flush=True)
    print(f"geometric mean {geometric_mean(ratios):.1f} times as fast, least {min(ratios):.1f}")


def degrees():
    times = {}
    for degree in (12, 120):
        source = Random(degree)
        L = [QQ["x"]([9] + [source.randint(-9, 9) for _ in range(degree)]) for _ in range(6)]
        times[degree] = least_time(lambda L=L: transition_matrix(L, [0, QQ(1) / 4 + I / 3], 100))
    print(f"order 5, 100 digits: degree 12 {times[12]:.3f} s, degree 120 {times[120]:.3f} s")


def growth_in_digits():
    for end in (QQ(1) / 2, pi / 7):
        times = [cpu_time(lambda d=d, z=end: transition_matrix("y'' = x y", [0, z], d)) for d in (100_000, 400_000)]
        print(f"Airy from 0 to {end}: 100,000 digits {times[0]:.2f} s, 400,000 digits {times[1]:.2f} s")


def main(parts):
    print_machine()
    for work in monodromy_works(CASES["apery"], 16):  # both import modules on first use
        work()
    if "high" in parts:
        for name in ("heun", "quintic"):
            path_works(CASES[name], 10_000)[0]()
        print(f"peak memory at 10,000 digits: {peak_megabytes():.0f} MB, Sage included")
        compare("transition matrices", path_works, ["heun", "quintic"], [10_000])
    if "paths" in parts:
        compare("transition matrices", path_works, CASES, [16, 100, 1000])
    if "monodromy" in parts:
        compare("monodromy groups", monodromy_works, CASES, [16, 100, 1000])
    if "degree" in parts:
        degrees()
    if "digits" in parts:
        growth_in_digits()


if __name__ == "__main__":
    main(sys.argv[1:] or ["paths", "monodromy", "high", "degree", "digits"])
