import ast
import inspect
import os
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
import sage.all
from helpers import DATA, ROOT

import sage_halphen
from sage_halphen.support.results import Result, _loaders

LAYERS = ["support", "operators", "local", "analytic", "curves", "galois", "spectral", "uniformization", "elliptic"]


def descendants(base):
    return [found for cls in base.__subclasses__() for found in (cls, *descendants(cls))]


def test_public_names_have_doctests_and_shadow_nothing():
    public = [getattr(sage_halphen, name) for name in sage_halphen.__all__]
    for owner in (type(sage_halphen.equations), *descendants(Result)):
        public += [owner, *(f for name, f in vars(owner).items() if name[0] != "_" and inspect.isfunction(f))]
    assert [f for f in public if "sage:" not in f.__doc__] == []
    assert not set(sage_halphen.__all__) & set(vars(sage.all))


def test_the_saved_files_hold_every_kind_of_result():
    # A new process, so that nothing which loading needs is left over from a computation.
    script = """if True:
        import sys, sage_halphen
        from sage.all import latex, load
        restore = sage_halphen._restore
        def noting(name, *rest):
            result = restore(name, *rest)
            print(name if repr(result) and latex(result) else "")
            return result
        sage_halphen._restore = noting
        for path in sys.argv[1:]:
            load(path)
    """
    command = [sys.executable, "-c", script, *map(str, DATA.glob("saved_*.sobj"))]
    names = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert set(_loaders) - set(names) == {"Recognised"}  # a base class


def test_imports_run_one_way():
    package = ROOT / "sage_halphen"
    for path in package.glob("*/**/*.py"):
        folders = path.relative_to(package).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level > len(folders):
                assert LAYERS.index(node.module.split(".")[0]) < LAYERS.index(folders[0]), path


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_run(path, monkeypatch):
    # The kernel is started as "python3", which must be this one.
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbclient.NotebookClient(nbformat.read(path, as_version=4), timeout=300).execute()
    assert all(cell.outputs for cell in notebook.cells[2:] if cell.cell_type == "code")
    assert "WARNING" not in str([cell.get("outputs") for cell in notebook.cells])


def test_importing_changes_nothing_in_sage_or_sympy():
    command = [sys.executable, "-c", (ROOT / "tests" / "import_effects.py").read_text()]
    assert subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout.strip() == "[] False"


def test_the_table_of_checks_has_every_public_function():
    table = (ROOT / "docs" / "checks.rst").read_text()
    assert [name for name in sage_halphen.__all__ if f"``{name}``" not in table] == ["UndecidedError"]
