import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from sage_halphen import __version__, pullback
from sage_halphen.__main__ import main

TETRAHEDRAL = "y'' + (505x^2 + 675)/(144x^2 (x^2 - 5)^2) y = 0"
UNICODE = "x²y″ + xy′\n + (x² − 1/4)y = 0\n"


def run(capsys, *arguments):
    status = main(arguments)
    output = capsys.readouterr()
    return status, output.out, output.err


def test_text(capsys):
    status, out, _ = run(capsys, TETRAHEDRAL)
    assert status == 0
    for part in (
        "roots of x^2 - 5: regular, exponents 1/3, 2/3",
        "2.A4 of order 24",
        "alpha^2 - 5 = 0",
        "y2 = ",
    ):
        assert part in out


def test_json(capsys):
    L = "400 (4x^3 - 3x - 5/4) y'' + (2400x^2 - 600) y' = (156x + 12) y"
    data = json.loads(run(capsys, "--json", L)[1])
    assert data["group"] == {"name": "4.A5", "kind": "A5", "order": 240, "projective_order": 60}
    assert len(data["singular_points"]) == 4 and data["solutions"]["is_complete"]
    found = data["pullback"]
    assert pullback(found["standard_operator"], found["map"], found["shift"]) == pullback(L, "x")


def test_latex_keeps_names_as_text(capsys):
    out = run(capsys, "--latex", r"-y'' + \input y = 0")[1]
    assert out.startswith(r"\begin{gather*}") and r"\input" not in out and "generic" in out


@pytest.mark.parametrize("equation", ["Dx^0", "y' = y", "y''' = x y", "y'' = I a x y", "(x^2 - a) y'' + y' = 0"])
@pytest.mark.parametrize("flags", [[], ["--json"], ["--latex"]])
def test_every_order_and_field(capsys, equation, flags):
    status, out, err = run(capsys, equation, *flags)
    assert (status, err) == (0, "") and "solution" in out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_and_standard_input(capsys, monkeypatch, tmp_path, encoding, newline):
    expected, path = run(capsys, UNICODE), tmp_path / "equation.txt"
    path.write_bytes(UNICODE.replace("\n", newline).encode(encoding))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    assert run(capsys, str(path)) == run(capsys, "--file", str(path)) == run(capsys) == expected


def test_a_parameter_called_i(capsys):
    beam = "E I y'' = k y"
    assert "I^2 + 1 = 0 (for a parameter of that name, give --parameters I)" in run(capsys, beam)[1]
    assert "for generic E, I_par, k" in run(capsys, beam, "--parameters", "I")[1]
    data = json.loads(run(capsys, beam, "--json", "--parameters", "I,E")[1])
    assert (data["parameters"], data["constants"]) == (["E", "I_par", "k"], [])


def test_files_with_more_than_the_equation(capsys, tmp_path):
    path = tmp_path / "equation.md"
    path.write_text("Airy's equation\n\n```\nDx^2\n - x\n```\n")
    assert run(capsys, str(path)) == run(capsys, "Dx^2 - x")
    path.write_text("Dx^2 + 1\nDx^2 - x\n")
    status, out, err = run(capsys, str(path))
    assert (status, out) == (2, "") and "one equation at a time" in err and "line 2" in err


def test_code_pages(capsys, tmp_path):
    path, expected = tmp_path / "equation.txt", run(capsys, "y'' - x^2 y = 0")
    path.write_bytes("y’’ – x² y = 0".encode("cp1252"))
    assert run(capsys, str(path)) == expected
    path.write_bytes("θ^2 = x".encode("cp1253"))
    assert "--encoding" in run(capsys, str(path))[2]
    assert run(capsys, str(path), "--encoding", "cp1253") == run(capsys, "theta^2 = x")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["y'' + y^2"], 2, "not linear"),
        (["missing.txt"], 2, "cannot read missing.txt"),
        (["--file", "/"], 2, "cannot read"),
        (["y'' - 2x y' + 200 y", "--max-degree", "5"], 3, "--max-degree"),
    ],
)
def test_bad_input(capsys, arguments, status, message):
    found, out, err = run(capsys, *arguments)
    assert (found, out) == (status, "") and message in err


@pytest.mark.parametrize("python", [[sys.executable], [str(Path(sys.executable).with_name("sage")), "-python"]])
def test_as_a_process(python):
    if not Path(python[0]).exists() or subprocess.run([*python, "-c", "pass"], capture_output=True).returncode:
        pytest.skip("no sage -python beside this Python")
    good = subprocess.run([*python, "-m", "sage_halphen"], input="y'' = x y", capture_output=True, text=True)
    assert good.returncode == 0 and "SL(2)" in good.stdout
    bad = subprocess.run([*python, "-m", "sage_halphen", "y'' = ("], capture_output=True, text=True)
    assert bad.returncode == 2 and "Traceback" not in bad.stderr and "position" in bad.stderr


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.split() == ["sage_halphen", __version__]
