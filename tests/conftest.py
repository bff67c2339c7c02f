import os

from hypothesis import HealthCheck, settings

import sage_halphen  # noqa: F401  (imports sage.all before any test module imports a part of Sage)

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
