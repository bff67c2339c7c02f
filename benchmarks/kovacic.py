"""
The group and the solutions in order 2, beside Maxima's kovacicODE and Giac's kovacicsols.

Needs the commands ``maxima`` and ``giac`` (Debian: maxima, maxima-share, xcas). All times are CPU
times. A peer's start-up is measured once and subtracted; it is stopped after 10 s, which counts as 10 s.
"""

import os
import resource
import signal
import subprocess
from statistics import median

from common import cpu_time, print_machine
from helpers import order_two_cases

from sage_halphen import galois_group, solve_ode

LIMIT = 10
# Sage points these at its own Maxima and Giac, and puts its own commands first.
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith(("MAXIMA", "GIAC", "XCAS"))}
ENVIRONMENT["PATH"] = os.defpath


def run(command, script, limit):
    """Return the CPU time of a peer and what it printed, or ``None`` for that if it was stopped."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, env=ENVIRONMENT, start_new_session=True, **streams) as process:
        try:
            output = process.communicate(script, timeout=limit)[0]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            output = None
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, output


class Peer:
    """A program that reads a script. ``script(a0, a1, a2)`` prints its answer after the word ANSWER."""

    def __init__(self, command, prelude, script, constants):
        self.command, self.prelude, self.script, self.constants = command, prelude, script, constants
        self.start_up = min(run(command, prelude, 120)[0] for _ in range(3))

    def solve(self, case):
        """Return the time, and the answer unless there was none."""
        texts = [str(c).replace("a", self.constants.get(case.get("field"), "a")) for c in case["operator"]]
        seconds, output = run(self.command, self.prelude + self.script(*texts), LIMIT + self.start_up)
        if output is None:
            return LIMIT, None
        answers = [line for line in output.splitlines() if line.strip('" ').startswith("ANSWER")]
        return max(seconds - self.start_up, 0), answers[-1].strip('" ')[6:].strip() if answers else None


def ours(L):
    return repr(galois_group(L)), solve_ode(L).basis()


def main():
    print_machine()
    maxima = Peer(
        ["maxima", "--very-quiet"],
        "display2d: false$ linel: 100000$ load(kovacicODE)$\n",
        lambda a0, a1, a2: f"print(ANSWER, kovacicODE(({a2})*'diff(y,x,2)+({a1})*'diff(y,x)+({a0})*y=0, y, x))$\n",
        {"a^2 - 5": "sqrt(5)", "a^2 + 1": "%i"},
    )
    giac = Peer(
        ["giac"],
        "1\n",
        lambda a0, a1, a2: f"\"ANSWER \"+size(kovacicsols(({a2})*y''+({a1})*y'+({a0})*y=0, x, y))\n",
        {"a^2 - 5": "sqrt(5)", "a^2 + 1": "i"},
    )
    ours("y'' + y/(x^2 - 3)^2 = 0")  # Sage imports some of its modules on first use
    rows = []
    print(f"{'case':24}{'ours':>8}{'Maxima':>8}{'Giac':>8}")
    for case in order_two_cases():
        own = cpu_time(lambda case=case: ours(case["operator"]))
        (theirs, _), (other, count) = maxima.solve(case), giac.solve(case)
        # Giac answers if it gives solutions just when there are some. They are not checked.
        answered = count is not None and count.isdigit() and (count == "0") == (case["kind"] == "PSL2")
        rows.append((own, theirs, other, answered))
        print(f"{case['name']:24}{own:8.3f}{theirs:8.3f}{other:8.3f}{'' if answered else ' (no answer)'}", flush=True)
    own, theirs = (sum(row[i] for row in rows) for i in (0, 1))
    stopped = sum(row[1] == LIMIT for row in rows)
    print(f"{len(rows)} cases: ours {own:.2f} s (slowest {max(rows)[0]:.2f} s), Maxima {theirs:.1f} s")
    print(f"Maxima was stopped on {stopped}; its total is {theirs / own:.0f} times ours")
    own, other = (median(row[i] for row in rows if row[3]) for i in (0, 2))
    count = sum(row[3] for row in rows)
    print(f"{count} cases that Giac answers: medians ours {own:.3f} s, Giac {other:.3f} s, ratio {own / other:.2f}")


if __name__ == "__main__":
    main()
