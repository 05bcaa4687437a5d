"""The `analyze` and `simulate` commands, which work on a project's loop."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from zlocus.cli import json_output, text_output
from zlocus.cli.command import Command, add_project, show
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus, control_law, loop_of
from zlocus.evaluation.design_warnings import fragility
from zlocus.evaluation.plant import process_of
from zlocus.export.tables import csv_text
from zlocus.project.input_warnings import input_warnings
from zlocus.project.reader import read_project
from zlocus.simulation.run import run_loop
from zlocus.studies.scenario_run import run_columns, run_scenario

_STEPS = 50


def analyze(options: Namespace) -> None:
    analysis = analyze_without_locus(read_project(options.file))
    doubts = [f"{key}: {doubt}" for key, own in input_warnings(analysis.project).items() for doubt in own]
    show(
        options,
        lambda: json_output.analysis_data(analysis, doubts),
        lambda: text_output.analysis_report(analysis, doubts),
    )


def _simulate_arguments(parser: ArgumentParser) -> None:
    add_project(parser)
    parser.add_argument(
        "--steps", type=int, metavar="N", help=f"how many samples (default: {_STEPS}, or the scenario's)"
    )
    parser.add_argument("--scenario", action="store_true", help="run the project's [simulation], not a unit step")
    parser.add_argument("--csv", action="store_true", help="print CSV instead of a table")


def simulate(options: Namespace) -> None:
    project = read_project(options.file)
    process, law = process_of(project), control_law(project)
    if options.scenario:
        run = run_scenario(analyze_without_locus(project), options.steps)
    else:
        run = run_loop(process, law, _STEPS if options.steps is None else options.steps)
    # A loop with no linear analysis can still be run.
    with suppress(InputError):
        for warning in fragility(law, loop_of(process, law)):
            print(f"Warning: {warning}", file=sys.stderr)
    columns = run_columns(run) if options.scenario else {name: getattr(run, name) for name in "tryu"}
    show(
        options,
        lambda: {name: values.tolist() for name, values in columns.items()},
        lambda: csv_text(columns).rstrip() if options.csv else text_output.columns_report(columns),
    )


COMMANDS = [
    Command("analyze", "report a project's stability, margins and step figures", add_project, analyze),
    Command("simulate", "list the samples of a unit reference step", _simulate_arguments, simulate),
]
