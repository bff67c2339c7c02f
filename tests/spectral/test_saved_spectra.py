import subprocess
import sys

import pytest
from helpers import DATA, survives_saving
from sage.all import dumps, load, loads, pi, save, sqrt
from spectral.checks import assert_eigenfunction

from sage_halphen import (
    algebraic_form,
    commuting_operator,
    elliptic_operator,
    halphen_operator,
    hermite_halphen,
    kdv_lax_pair,
    lame_operator,
    lame_polynomials,
    locus_operator,
    spectral_curve,
    translated_wp,
    treibich_verdier_operator,
)


def examples():
    """``data/saved_1_spectral.sobj`` holds this list."""
    H = hermite_halphen(lame_operator(2, sqrt(2), 1))
    return [
        treibich_verdier_operator([2, 1, 0, 0]),
        hermite_halphen(halphen_operator(4, g2=None)),
        H.eigenfunction(sqrt(3), digits=30),
        H.eigenfunctions(pi)[1],
        H,
        treibich_verdier_operator([1, 0, 1, 0], 4, 1),
        translated_wp((0, 1), 4, -1),
        spectral_curve(lame_operator(2, "a", "1/a")),
        lame_polynomials(3)[0],
        kdv_lax_pair(2)[1],
    ]


@pytest.mark.parametrize("result", examples(), ids=lambda result: type(result).__name__)
def test_round_trip(result):
    assert survives_saving(result)


def test_files_of_format_1_open():
    stored = load(str(DATA / "saved_1_spectral.sobj"))
    assert stored == examples()
    assert load(str(DATA / "saved_1_elliptic_operators.sobj")) is lame_operator(1).parent()
    L, halphen, exact, enclosed, H = stored[:5]
    assert L * commuting_operator(L) == commuting_operator(L) * L
    assert halphen.cover() == hermite_halphen(halphen_operator(4)).cover()
    for psi in (exact, enclosed):
        assert_eigenfunction(H.operator(), psi)


def test_a_new_process_needs_no_import(tmp_path):
    psi = examples()[2]
    save(psi, str(tmp_path / "result"))
    script = "import sys; from sage.all import *; print(load(sys.argv[1])(1))"
    shown = subprocess.check_output([sys.executable, "-c", script, str(tmp_path / "result.sobj")], text=True)
    assert shown.strip() == str(psi(1))


def operators():
    L = treibich_verdier_operator([1, 1, 0, 0])
    return [
        lame_operator("n", sqrt(2), pi),
        halphen_operator(4),
        L,
        commuting_operator(L),
        elliptic_operator("a*Dx - 1/(wp - sqrt(2))", "1/a") * elliptic_operator("sqrt(3)*Dx", "1/a"),
        locus_operator([0, (0, 1), (1, -1)], 4, -1),
        hermite_halphen(halphen_operator(4, g2=None)).operator(),
        *kdv_lax_pair(3),
        *kdv_lax_pair(2, "a*wp", 4, 1),
        algebraic_form(L, "lam"),
        algebraic_form(lame_operator(2, sqrt(2), 1), 3),
    ]


def test_operators_multiply_in_a_new_process(tmp_path):
    # The product with the generator needs the derivation, which printing alone does not.
    save(operators(), str(tmp_path / "operators"))
    script = "import sys; from sage.all import *; print(*(L.parent().gen() * L for L in load(sys.argv[1])), sep='\\n')"
    shown = subprocess.check_output([sys.executable, "-c", script, str(tmp_path / "operators.sobj")], text=True)
    assert shown.splitlines() == [str(L.parent().gen() * L) for L in operators()]
    assert loads(dumps(operators())) == operators()
