import subprocess
import sys

from helpers import DATA, x
from sage.all import QQ, NumberField, OrePolynomialRing, load, save

from sage_halphen import differential_operator, equations, normal_form, picard_fuchs, pullback, recurrence


def sage_operator(base):
    return OrePolynomialRing(base, base.derivation(base.gen()), "Dx").gen()


def test_operators_open_in_a_new_process(tmp_path):
    A = QQ["a"].fraction_field()
    root, tower = A["z"].quotient(A["z"]([-A.gen(), 0, 1]), "r").gen(), NumberField([x**2 - 2, x**2 - 3], "b,c")
    D = sage_operator(QQ["a"]["x"])
    operators = [
        equations.airy(),
        equations.bessel("nu"),
        pullback("Dx^2 - sqrt(2) a", "lambda z^2"),
        differential_operator([root, x]),
        differential_operator([tower.gen() * tower["a"].gen(), x]),
        normal_form(D.base_ring().gen() * D**2 + 1),
        picard_fuchs("y^2 = x^3 + a x + t", "1/y").operator(),
        recurrence("y' = sqrt(2) a y"),
        recurrence([root, x]),
    ]
    save(operators, str(tmp_path / "operators"))
    script = "import sys; from sage.all import *; print([L * L for L in loads(dumps(load(sys.argv[1])))])"
    command = [sys.executable, "-c", script, str(tmp_path / "operators.sobj")]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.strip() == str([L * L for L in operators])
    assert load(command[-1]) == operators


def test_a_saved_operator_with_parameters_mixes_with_those_of_sage():
    L = load(str(DATA / "saved_1_operators.sobj"))
    D, t = sage_operator(L.base_ring()), L.base_ring().gen()
    expected = t**2 * D**2 + t * D + t**2 - L.base_ring().base_ring().gen() ** 2
    assert expected == L
    assert (D * L - L * D).list() == [c.derivative() for c in L.list()]
