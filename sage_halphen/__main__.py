"""The command line: ``python -m sage_halphen "EQUATION"``."""

import argparse
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from sage.all import Infinity, latex

from . import __version__
from .galois.group import GaloisGroup, case_of
from .galois.klein import KleinPullback, has_pullback
from .galois.polynomial import MAX_DEGREE
from .galois.solve import Solutions
from .local.singular import SingularPoint, singular_points_of
from .operators.reading import read_operator
from .operators.text.files import decode
from .operators.text.limits import MAX_CHARACTERS
from .support.errors import UndecidedError, integer_argument
from .support.printing import formula_text
from .support.results import generic_note

BAD_INPUT, UNDECIDED, INTERRUPTED = 2, 3, 130


@dataclass
class Report:
    """All that is printed about one equation. The group is known up to order 3."""

    operator: Any
    variable: str
    parameters: tuple[str, ...]
    points: list[SingularPoint]
    group: GaloisGroup | None
    pullback: KleinPullback | None
    solutions: Solutions


def analyse(text: str, variable: str | None, max_degree: int, declared: Sequence[str] = ()) -> Report:
    """Return the report on an equation, in which the ``declared`` names are parameters."""
    L, frame = read_operator(text, variable, declared)
    solutions = Solutions(L, frame, max_degree)
    case, parameters = case_of(L, max_degree) if L.order in (2, 3) else None, frame.embedding.parameters
    group = GaloisGroup(L, case, parameters) if L.order in (1, 2, 3) else None
    pullback = KleinPullback(case, frame, extend=True) if has_pullback(case) else None
    points = singular_points_of(L, frame)
    return Report(frame.operator(L), frame.variable, parameters, points, group, pullback, solutions)


def _point_lines(points: list[SingularPoint]) -> Iterator[str]:
    """Yield a line for each point, or one for all conjugates where their exponents agree."""
    for q, group in groupby(points, key=SingularPoint.polynomial):
        conjugates = list(group)
        is_uniform = len(conjugates) > 1 and conjugates[0]._has_constant_exponents()
        for p in conjugates[:1] if is_uniform else conjugates:
            where = f"the roots of {q}" if is_uniform else "infinity" if q is None else p.point()
            line = f"  {where}: {p.kind()}, exponents {', '.join(map(str, p.exponents()))}"
            if p.kind() == "irregular":
                line += f"; exponential parts {', '.join(map(str, p.exponential_parts()))}"
            yield line


def _field_line(label: str, f: Any) -> Iterator[str]:
    """Yield what the generator in the constants of ``f`` stands for, if there is one."""
    field = f.base_ring()
    while field.base_ring() is not field:
        if hasattr(field, "defining_polynomial") or hasattr(field, "modulus"):
            modulus = field.modulus() if hasattr(field, "modulus") else field.defining_polynomial()
            name = field.variable_name()
            value = getattr(field, "gen_embedding", lambda: None)()
            near = "" if value is None or name == "I" else f", {name} = {value}"
            yield f"{label}{modulus.change_variable_name(name)} = 0{near}"
        field = field.base_ring()


def as_text(report: Report) -> str:
    """Return the report for a terminal."""
    lines = [f"Operator: {report.operator}", *_field_line("  where ", report.operator.base_ring())]
    if "  where I^2 + 1 = 0" in lines:
        lines[lines.index("  where I^2 + 1 = 0")] += " (for a parameter of that name, give --parameters I)"
    lines += ["Singular points:" + ("" if report.points else " none"), *_point_lines(report.points)]
    lines.append(f"Galois group: {report.group or 'computed in orders 1 to 3 only'}")
    if report.pullback is not None:
        lines += [str(report.pullback), *_field_line("  where ", report.pullback.map().parent())]
    solutions = report.solutions
    lines.append(solutions._heading().strip() + generic_note(report.parameters) + (":" if solutions.basis() else ""))
    return "\n".join([*lines, *(f"  y{i} = {formula_text(f)}" for i, f in enumerate(solutions.basis(), 1))])


def as_latex(report: Report) -> str:
    """Return the report as one displayed formula of amsmath."""
    rows = [rf"L = {latex(report.operator)}", *map(latex, report.points)]
    if report.group is not None:
        rows.append(rf"\text{{Galois group }} {latex(report.group)}")
    rows += [latex(result) for result in (report.pullback, report.solutions) if result is not None]
    return "\\begin{gather*}\n" + " \\\\\n".join(map(str, rows)) + "\n\\end{gather*}"


def as_json(report: Report) -> str:
    """Return the report as JSON, with all mathematics as text in Sage's syntax."""

    def cardinal(n: Any) -> int | str:
        return "infinity" if n is Infinity else int(n)

    group, pullback, solutions = report.group, report.pullback, report.solutions
    data = {
        "operator": [str(c) for c in report.operator.list()],
        "variable": report.variable,
        "parameters": list(report.parameters),
        "constants": list(_field_line("", report.operator.base_ring())),
        "singular_points": [
            {
                "point": "infinity" if p.point() is Infinity else str(p.point()),
                "polynomial": None if p.polynomial() is None else str(p.polynomial()),
                "kind": p.kind(),
                "exponents": [str(e) for e in p.exponents()],
                "exponential_parts": [str(q) for q in p.exponential_parts()],
            }
            for p in report.points
        ],
        "group": group
        and {
            "name": group.name(),
            "kind": group.kind(),
            "order": cardinal(group.order()),
            "projective_order": cardinal(group.projective_order()),
        },
        "pullback": pullback
        and {
            "standard_operator": [str(c) for c in pullback.standard_operator().list()],
            "map": str(pullback.map()),
            "shift": str(pullback.shift()),
            "constants": list(_field_line("", pullback.map().parent())),
        },
        "solutions": {
            "basis": [formula_text(f) for f in solutions.basis()],
            "is_complete": solutions.is_complete(),
            "is_liouvillian": solutions._is_liouvillian,
        },
    }
    return json.dumps(data, indent=2)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m sage_halphen",
        description="Print the singular points, the Galois group, the Klein pullback and the closed-form "
        "solutions of a linear differential equation.",
        epilog="Example: python -m sage_halphen \"x^2 y'' + x y' + (x^2 - 1/4) y = 0\"",
        allow_abbrev=False,
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("equation", nargs="?", help="the equation, or a file that holds it; by default standard input")
    source.add_argument("-f", "--file", help="read the equation from this file; - is standard input")
    style = parser.add_mutually_exclusive_group()
    style.add_argument("--latex", action="store_true", help="print LaTeX")
    style.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--variable", help="the independent variable, where the equation leaves it open")
    parser.add_argument(
        "--parameters",
        action="append",
        default=[],
        metavar="NAMES",
        help="names, with commas between them, that are parameters whatever else they could mean, such as I",
    )
    parser.add_argument("--version", action="version", version=f"sage_halphen {__version__}")
    parser.add_argument("--encoding", help="the encoding of the file, if it is neither Unicode nor Western")
    parser.add_argument("--max-degree", type=int, default=MAX_DEGREE, help="the highest degree of a polynomial to seek")
    return parser


def _equation(options: argparse.Namespace) -> str:
    path, limit = options.file, 4 * MAX_CHARACTERS + 8
    if options.equation is not None:
        text = options.equation.strip()
        if text != "-" and not os.path.isfile(text) and not re.fullmatch(r"[\w./\\~-]+\.[a-z]{2,4}|/[\w./-]+", text):
            return options.equation
        path = text
    if path in (None, "-"):
        if path is None and sys.stdin.isatty():
            raise ValueError("give an equation, a file, or text on standard input; see --help")
        return decode(sys.stdin.buffer.read(limit), options.encoding)
    try:
        with open(path, "rb") as file:
            return decode(file.read(limit), options.encoding)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def main(arguments: Sequence[str]) -> int:
    """Run the command line, and return its exit status."""
    # An equation may start with a minus sign; a space in front keeps it from looking like an option.
    is_option = re.compile(r"-[fh]?|--[a-z][a-z-]*(=.*)?|--", re.DOTALL).fullmatch
    options = _parser().parse_args([f" {a}" if a[:1] == "-" and not is_option(a) else a for a in arguments])
    try:
        max_degree = integer_argument(options.max_degree, "--max-degree", 0)
        report = analyse(_equation(options), options.variable, max_degree, options.parameters)
        print((as_json if options.json else as_latex if options.latex else as_text)(report), flush=True)
    except (ValueError, TypeError) as error:
        print(f"sage_halphen: {error}", file=sys.stderr)
        return BAD_INPUT
    except (UndecidedError, NotImplementedError) as error:
        print(f"sage_halphen: {str(error).replace('max_degree', '--max-degree')}", file=sys.stderr)
        return UNDECIDED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
