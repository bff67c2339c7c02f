"""A script that prints what importing the package changes in Sage and SymPy, which should be nothing."""

import os
import random
import sys
import warnings

import gmpy2
import mpmath
import numpy  # noqa: F401  (it adds filters of its own for warnings)
import sympy
from sage.all import QQ, SR, PolynomialRing, assumptions, current_randstate, hypergeometric, latex, pari, proof


def definitions():
    """Every function and class of the libraries, and the methods of the classes."""
    found = {}
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in ("sage", "sympy", "mpmath"):
            found |= {(name, key): value for key, value in vars(module).items()}
    found["hypergeometric",] = type(hypergeometric([], [], SR.symbol("x")))
    for place, value in list(found.items()):
        if issubclass(type(value), type):
            found |= {(*place, key): method for key, method in vars(value).items()}
    return {
        place: id(value) for place, value in found.items() if callable(value) and "Lazy" not in type(value).__name__
    }


def settings():
    names = ["lam", "wp", "wpp", "g2", "g3", "mu", "e1", "x"]
    return {
        "latex": [latex(f) for name in names for f in (SR.symbol(name), PolynomialRing(QQ, name).gen())],
        "parsing": [repr(SR(f"{name}(x)").operator()) for name in ("integral_from", "root_of", "wp")],
        "assumptions": assumptions(),
        "proof": dict(proof.all()),
        "precision": (pari.get_real_precision(), mpmath.mp.prec, str(gmpy2.get_context())),
        "random": (random.getstate(), current_randstate().python_random().getstate()),
        "python": (str(warnings.filters), dict(os.environ), sys.getrecursionlimit(), sys.get_int_max_str_digits()),
        "sympy": str(sympy.factor(sympy.Symbol("x") ** 2 - 1, modulus=2**89 - 1)),
    }


if __name__ == "__main__":
    before = settings() | definitions()
    import sage_halphen  # noqa: F401

    after = settings() | definitions()
    print([key for key in before if after.get(key) != before[key]], "flint" in sys.modules)
