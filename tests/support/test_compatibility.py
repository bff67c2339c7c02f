import subprocess
import sys

import pytest
from helpers import ROOT


@pytest.mark.parametrize(
    "version, message",
    [("10.4", "this is SageMath 10.4"), ("9.8.beta7", "this is SageMath 9.8.beta7"), (None, "this Python has no Sage")],
)
def test_an_old_or_missing_sage_is_refused_by_name(version, message, tmp_path):
    if version:
        (tmp_path / "sage").mkdir()
        (tmp_path / "sage" / "version.py").write_text(f"version = {version!r}")
    script = f"import sys; sys.path += {[str(tmp_path), str(ROOT)]}; import sage_halphen"
    error = subprocess.run([sys.executable, "-I", "-S", "-c", script], capture_output=True, text=True).stderr
    assert f"ImportError: sage_halphen needs SageMath 10.5 or later, and {message}" in error
