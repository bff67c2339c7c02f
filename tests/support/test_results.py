import io
import subprocess
import sys

import pytest
from helpers import DATA, survives_saving, x
from sage.all import SR, NumberField, QQbar, load, pari, save

from sage_halphen import (
    equations,
    galois_group,
    klein_pullback,
    local_basis,
    monodromy,
    pullback,
    riccati_polynomial,
    singular_points,
    solve_ode,
    stokes_matrices,
)
from sage_halphen.support import progress, results

TETRAHEDRAL = "y'' + (505x^2 + 675)/(144x^2 (x^2 - 5)^2) y = 0"


def examples():
    """One result of each kind, over each kind of constants. ``data/saved_1.sobj`` holds this list."""
    unembedded = [NumberField(x**2 + 1, "j").gen(), 0, (x**2 - 3) ** 2]
    return [
        galois_group(TETRAHEDRAL),
        galois_group(equations.bessel("nu")),
        klein_pullback(TETRAHEDRAL),
        klein_pullback("(x^2 - a) y'' + x y' = y/36"),
        solve_ode(TETRAHEDRAL),
        solve_ode("(x^2 + 1)(x - 2) y'' + a y' = 0"),
        solve_ode("y''' + y' + y = 0"),
        singular_points("(x^2 - 2)^2 y' = y")[0],
        singular_points("(x^2 - a) y' = y")[1],
        singular_points(unembedded)[0],
        local_basis(equations.bessel(0), 0, 4)[0],
        local_basis(equations.airy(), "infinity", 4)[1],
        riccati_polynomial("y'' = a y"),
    ]


def numerical_examples():
    """``data/saved_1_analytic.sobj`` holds this list."""
    M = monodromy("(x^3 - 2) y' = x^2 y/2")
    return [M, M.recognize("entries"), stokes_matrices(equations.airy(), "infinity")]


@pytest.mark.parametrize("result", examples() + numerical_examples(), ids=lambda result: type(result).__name__)
def test_round_trip(result):
    assert survives_saving(result)


def test_files_of_format_1_open():
    stored = load(str(DATA / "saved_1.sobj"))
    expected = examples()
    if stored[9].polynomial().base_ring() is not expected[9].polynomial().base_ring():
        # To Sage, a field without an embedding that another version saved is not the one that it makes itself.
        point, twin = stored.pop(9), expected.pop(9)
        assert str((point.point(), point.polynomial())) == str((twin.point(), twin.polynomial()))
        # Sage saves the elements of a tower in terms of a generator that PARI chooses, otherwise before 2.17.
        assert str(point._state()) == str(twin._state()) or pari.version() < (2, 17)
    assert stored == expected
    K, S = stored[2], stored[5]
    assert pullback(K.standard_operator(), K.map(), K.shift()) == pullback(TETRAHEDRAL, x)
    assert S.particular(0, [3, 1]).subs({SR("x"): 0}) == 3


def test_numerical_files_of_format_1_open():
    M, recognition, S = load(str(DATA / "saved_1_analytic.sobj"))
    assert [p**3 for p in M.points()] == [2] * 3 and len(M.plot()) == 10
    assert all(A[0, 0].overlaps(A.base_ring()(QQbar.zeta(6))) for A in M.matrices())
    assert [A[0, 0] for A in recognition.values()] == [QQbar.zeta(6)] * 3 and not recognition.is_proved()
    assert (S[0][0, 1] + QQbar.gen()).contains_zero()


def test_a_new_process_needs_no_import(tmp_path):
    S = solve_ode("(x^2 + 1)(x - 2) y'' + y'/3 = 0")
    save([S, S.basis()[1]], str(tmp_path / "result"))
    script = "import sys; from sage.all import *; S, y = load(sys.argv[1]); print(S, y.subs(x=1).n())"
    shown = subprocess.check_output([sys.executable, "-c", script, str(tmp_path / "result.sobj")], text=True)
    assert shown.strip() == f"{S} {S.basis()[1].subs(x=1).n()}"


def test_later_formats_are_refused():
    with pytest.raises(ValueError, match="later release"):
        results._restore("GaloisGroup", results.FORMAT_VERSION + 1, {})


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_only_in_a_terminal_and_is_wiped(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "DELAY", 0)
    assert list(progress.progress(range(3), "work", 3)) == [0, 1, 2]
    assert ("work [" in stream.getvalue()) == stream.getvalue().endswith(" \r") == is_terminal
