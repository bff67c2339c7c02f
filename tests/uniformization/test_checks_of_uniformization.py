"""Each check notices a computation that has been spoiled."""

import pytest
from sage.all import QQ, I

import sage_halphen as H
from sage_halphen.support.checks import FailedCheck
from sage_halphen.uniformization import (
    apery,
    discs,
    inhomogeneous,
    inverse,
    lame,
    lappo,
    periods,
    rigidity,
    sturm,
    tails,
    tori,
)

third = QQ((1, 3))


def scaled(M):
    return M.map(lambda z: z * 1001 / 1000)


def limit():
    return H.apery_limit(["n^3", "-(2n + 1)(17n^2 + 17n + 5)", "(n + 1)^3"], [1, 5], [0, 1])


def lame_equation():
    return H.lame_equation(third, third, 2)


def reversed_order(solution):
    sums, bound = solution
    return sums[::-1], bound


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "call", "claim"),
    [
        (discs.Disc, "solve", reversed_order, lambda: H.heun_function(9, 3, 1, 1, 1, 1, third), "doubles"),
        (
            discs.Disc,
            "coordinates",
            lambda M: M._replace(b=-M.b),
            lambda: H.heun_function(9, 3, 1, 1, 1, 1, -3),
            "doubles",
        ),
        (periods, "composite", scaled, lambda: H.fricke_traces(third, third, 2), "Fricke"),
        (periods, "composite", scaled, lambda: H.accessory_parameter(third), "Fricke"),
        (periods, "composite", scaled, lambda: H.accessory_parameter(traces=[3, 3, 3]), "did not use"),
        (periods, "composite", scaled, lambda: lame_equation().boundary_values(), "Wronskian"),
        (periods, "composite", scaled, lambda: H.accessory_landscape(size=3), "Markov"),
        (tori, "Dual", lambda z: z * 2 - z.value, lambda: H.accessory_parameter(third).weil_petersson(), "symplectic"),
        (
            lame,
            "algebraic_vertex",
            lambda v: type(v)(v.value + 2),
            lambda: H.lame_equation(1, B=2, g2=4, g3=0),
            "lead back",
        ),
        (
            sturm.BoundaryProblem,
            "characteristic",
            lambda f: lambda h: f(h + third**9),
            lambda: H.lame_eigenvalues(2, third, "NN", 2),
            "Fourier",
        ),
        (lame, "_exponent", lambda z: z + 1, lambda: lame_equation().floquet_exponent(), "Floquet"),
        (apery, "composite", scaled, limit, "Casoratian"),
        (tails._Model, "ratio", lambda z: z and 2 * z, limit, "satisfy the recurrence"),
        (
            inverse._Traces,
            "_traces",
            lambda t: [z * I for z in t],
            lambda: H.inverse_monodromy("x y' = a y", {0: -1}, {"a": 0.2}),
            "companion",
        ),
        (
            inhomogeneous,
            "_embedding",
            lambda M: M.with_added_multiple_of_row(1, 0, 1),
            lambda: H.inhomogeneous_monodromy("3x Dx - 1", 1, 1),
            "right sides",
        ),
        (
            lappo,
            "_expansion",
            lambda r: ([r[0][0], r[0][1], -r[0][2]], r[1]),
            lambda: H.lappo_danilevsky([0], [[[1]]], 2),
            "conjugate",
        ),
        (
            rigidity,
            "_tuples",
            lambda found: list(found) * 2,
            lambda: H.belyi_rigidity(["(1,2)", "(2,3)"]),
            "not conjugate",
        ),
        (
            rigidity,
            "islice",
            lambda found: list(found)[-1:],
            lambda: H.belyi_rigidity(["(1,2)", "(1,2)", "(2,3)"]),
            "missed",
        ),
    ],
)
def test_a_spoiled_computation_fails(owner, name, spoil, call, claim, monkeypatch):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: spoil(right(*arguments)))
    with pytest.raises(FailedCheck, match=claim):
        call()
