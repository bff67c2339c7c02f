"""Timing, and the inputs that benchmarks share with the tests."""

import platform
import resource
import sys
import time
from pathlib import Path

import sage_halphen  # noqa: F401

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))


def cpu_time(work):
    """Return the CPU seconds that a call takes."""
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_megabytes():
    """Return the largest resident size of this process so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def print_machine():
    """Print what the figures were measured on."""
    cpuinfo = Path("/proc/cpuinfo")
    models = [line for line in cpuinfo.read_text().splitlines() if "model name" in line] if cpuinfo.exists() else []
    processor = models[0].partition(":")[2].strip() if models else platform.machine()
    print(f"{processor}, Python {platform.python_version()}")
