import os

import pytest
from hypothesis import HealthCheck, settings

import sage_halphen  # noqa: F401  (imports sage.all before any test module imports a part of Sage)

# isort: split
from sage.all import SR

# HALPHEN_EFFORT=10 runs ten times as many random examples.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=20 * int(os.environ.get("HALPHEN_EFFORT", "1")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def names_of_numbers():
    """Once a test has made a symbol with such a name, Sage would read the name as that symbol in all later tests."""
    yield
    for name in ("I", "e", "pi"):
        SR.symbols.pop(name, None)
