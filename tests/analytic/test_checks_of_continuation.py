"""Each check notices a computation that has been spoiled."""

import pytest
from sage.all import Infinity

from sage_halphen import equations, finite_monodromy, monodromy, stokes_matrices, transition_matrix
from sage_halphen.analytic import finite, stokes_precision
from sage_halphen.analytic.ordinary import Disc
from sage_halphen.analytic.regular import RegularPoint
from sage_halphen.analytic.stokes_formal import FormalMatrix
from sage_halphen.analytic.stokes_precision import StokesComputation
from sage_halphen.support.checks import FailedCheck

LOGARITHMS = "theta (theta - 1)(theta - 2) + x (x - 1) + x (x + 1) theta"


def sheared(M):
    """The determinant cannot see this."""
    return M.with_added_multiple_of_column(0, 1, 1)


def airy():
    return stokes_matrices(equations.airy(), Infinity, 5)


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "call", "claim"),
    [
        (Disc, "across", sheared, lambda: transition_matrix("y'' = x y", [0, 1]), "doubles"),
        (Disc, "across", lambda M: M * (1 + M.base_ring()(1e-12)), lambda: transition_matrix("y' = y", [0, 1]), "Abel"),
        (RegularPoint, "outwards", sheared, lambda: transition_matrix(LOGARITHMS, [0, 1]), "doubles"),
        (RegularPoint, "outwards", sheared, lambda: transition_matrix("theta^2 - pi + x", [0, 1]), "doubles"),
        (RegularPoint, "monodromy", lambda M: ~M, lambda: monodromy("3x y' = y"), "exponents at infinity"),
        (StokesComputation, "_corrected", lambda found: [~S for S in found], airy, "multiply to the monodromy"),
        (stokes_precision.BorelSum, "correction", sheared, airy, "shape"),
        (FormalMatrix, "monodromy", lambda M: 2 * M, lambda: stokes_matrices("y' = y", Infinity), "Wronskian"),
        (
            finite,
            "permutation_action",
            lambda r: (r[0], [sorted(r[1][0])]),
            lambda: finite_monodromy("3x y' = y"),
            "orders",
        ),
    ],
)
def test_a_spoiled_computation_fails(owner, name, spoil, call, claim, monkeypatch):
    right = getattr(owner, name)

    def task(*arguments):
        return spoil((yield from right(*arguments)))

    monkeypatch.setattr(owner, name, task if name in ("across", "outwards") else lambda *a: spoil(right(*a)))
    with pytest.raises(FailedCheck, match=claim):
        call()


def test_a_spoiled_stabiliser_fails(monkeypatch):
    G = finite_monodromy("theta (2 theta - 1)")
    monkeypatch.setattr(finite, "sorted", lambda *_, **__: [], raising=False)
    with pytest.raises(FailedCheck, match="stabiliser"):
        G.degree([0, 1])
