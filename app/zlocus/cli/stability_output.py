"""The work of the `stability` command. docs/stability.md lists its JSON keys."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from flint import fmpq

from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.methods import TESTS, applicable, check_test, subject_table
from zlocus.analysis.stability.ranges import THOROUGH, Ranges, check_span, search
from zlocus.analysis.stability.subject import Subject, TypedPolynomial
from zlocus.analysis.stability.table import StabilityTable, TooLargeError
from zlocus.analysis.stability.writing import FRACTIONS, as_latex, as_text, readable
from zlocus.cli.command import show
from zlocus.errors import InputError, suggestion
from zlocus.lti.exact import ONE, log2
from zlocus.notation.expression import check_parameter_name, read_constant
from zlocus.notation.pasted.reading import doubts_about
from zlocus.notation.symbolic_polynomial import variable_and_parameters
from zlocus.progress import UNWATCHED
from zlocus.project.document import SUFFIX
from zlocus.project.reader import read_project
from zlocus.studies.parametric_stability import GAIN, SAMPLE_TIME, ProjectLoop

# The binary exponents of floats end just past plus and minus this.
_LARGEST_EXPONENT = 1020


def report(options: Namespace) -> None:
    if options.between and options.over is None:
        raise InputError("--between needs --over, to say which parameter to search.")
    is_project = options.text.endswith(SUFFIX)
    subject, over = (_project if is_project else _typed)(options.text, _settings(options.set), options.over)
    in_z = subject.variable == "z"
    level, misplaced = (options.radius, options.sigma) if in_z else (options.sigma, options.radius)
    if misplaced is not None:
        wrong, right = ("--sigma", "--radius") if in_z else ("--radius", "--sigma")
        raise InputError(f"{wrong} does not apply to a polynomial in {subject.variable}. Use {right}.")
    boundary = Boundary.usual(subject.variable) if level is None else Boundary.read(subject.variable, level)
    for doubt in () if is_project else doubts_about(options.text):
        print(f"Warning: {doubt}", file=sys.stderr)
    if over is None:
        _report_tests(options, subject, boundary)
    else:
        _report_ranges(options, subject, over, boundary)


def _settings(texts: list[str]) -> dict[str, fmpq]:
    values = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, such as K=2, not {text.strip()}.")
        check_parameter_name(name)
        values[name] = read_constant(value)
    return values


def _typed(text: str, values: dict[str, fmpq], over: str | None) -> tuple[Subject, str | None]:
    """Return a typed polynomial as the subject of the tests, and the name of the parameter to search over."""
    if over is not None:
        check_parameter_name(over)
        values = {over: ONE} | values
    variable, names = variable_and_parameters(text, values)
    for name in values:
        _check_known(name, list(names))
    if missing := [name for name in names if name not in values]:
        raise InputError(f"The parameter {missing[0]} has no value. Give it one with --set {missing[0]}=VALUE.")
    return TypedPolynomial(text, variable, tuple(values.items())), over


def _project(path: str, values: dict[str, fmpq], over: str | None) -> tuple[Subject, str | None]:
    """Return a project file's loop as the subject of the tests, and the name of the parameter to search over."""
    loop = ProjectLoop(read_project(Path(path)))
    keys = {"gain": GAIN, "sample_time": SAMPLE_TIME} | {name: name for name, _ in loop.project.parameters}
    for name in (*values, *([] if over is None else [over])):
        _check_known(name, list(keys))
    varied = loop.at({keys[name]: float(value) for name, value in values.items()})
    return ProjectLoop(varied.project, varied.factor), over and keys[over]


def _check_known(name: str, names: list[str]) -> None:
    if name not in names:
        raise InputError(f"There is no parameter {name}. {suggestion(name, names) if names else 'There are none.'}")


def _report_ranges(options: Namespace, subject: Subject, name: str, boundary: Boundary) -> None:
    span = options.between and check_span(*(float(read_constant(end)) for end in options.between))
    intervals = subject.exact_intervals(name, boundary, UNWATCHED)
    if intervals is None and not span:
        raise InputError(
            f"The polynomial is not rational in {options.over}, or too large to solve exactly. "
            "Say where to search with --between LOW HIGH."
        )
    ranges = search(subject, name, boundary, span, THOROUGH, UNWATCHED) if intervals is None else Ranges(intervals)
    data = {"ranges": ranges.intervals, "exact": ranges.searched is None, "searched": ranges.searched}
    unit = subject.unit(name)
    claim = "Stable" if boundary.is_usual else f"All roots are {boundary.sides[0]} {boundary.name}"
    show(options, lambda: data, lambda: f"{claim} for {ranges.text(name, unit, 10)} ({ranges.method(unit)})")


def _report_tests(options: Namespace, subject: Subject, boundary: Boundary) -> None:
    if options.test is not None:
        check_test(options.test, subject.variable)
    counts = subject.counts(boundary, UNWATCHED)

    def table_of(test: str) -> StabilityTable | str:
        try:
            return subject_table(test, subject, boundary, UNWATCHED)
        except TooLargeError as refusal:
            return str(refusal)

    def data() -> dict[str, Any]:
        found = {"stable": counts.is_stable, "unstable": counts.outside, "marginal": counts.on}
        columns: dict[str, list[float | None] | None] = {"jury": None, "routh": None}
        notes = {}
        for key, test in (("jury", "raible"), ("routh", "routh")):
            if test in applicable(subject.variable):
                table = table_of(test)
                columns[key] = None if isinstance(table, str) else list(map(_float, table.first_column))
                notes[key] = [table] if isinstance(table, str) else list(map(readable, table.notes))
        return found | {"degree": sum(counts), "variable": subject.variable, **columns, "notes": notes}

    def text() -> str:
        write, comment = (as_latex, "% ") if options.latex else (as_text, "")
        parts = [f"{comment}{boundary.verdict(counts)}. {boundary.tally(counts)}"]
        for test in [options.test] if options.test else applicable(subject.variable):
            table = table_of(test)
            body = comment + table if isinstance(table, str) else write(table, FRACTIONS if options.fractions else 6)
            parts.append(f"{comment}{TESTS[test].title}\n{body}")
        return "\n\n".join(parts)

    show(options, data, text)


def _float(number: fmpq) -> float | None:
    """Return the number as a float, or None past the range of floats, where a tiny entry would pass for zero."""
    return float(number) if number == 0 or abs(log2(number)) < _LARGEST_EXPONENT else None
