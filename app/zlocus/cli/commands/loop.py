"""Analyzing and simulating a project's loop."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from zlocus.cli import json_output, text_output
from zlocus.cli.command import Command, add_project, show
from zlocus.project.evaluation import analyze_without_locus, control_law
from zlocus.project.plant import sampled_plant
from zlocus.project.reader import read_project
from zlocus.simulation.run import run_step


def analyze(options: Namespace) -> None:
    analysis = analyze_without_locus(read_project(options.file))
    show(options, lambda: json_output.analysis_data(analysis), lambda: text_output.analysis_report(analysis))


def _simulate_arguments(parser: ArgumentParser) -> None:
    add_project(parser)
    parser.add_argument("--steps", type=int, default=50, metavar="N", help="how many samples (default: 50)")


def simulate(options: Namespace) -> None:
    project = read_project(options.file)
    plant = sampled_plant(project.plant, project.parameters, project.sample_time)
    run = run_step(plant.held, control_law(project), options.steps)
    show(options, lambda: asdict(run), lambda: text_output.run_report(run))


COMMANDS = [
    Command("analyze", "report a project's stability, margins and step figures", add_project, analyze),
    Command("simulate", "list the samples of a unit reference step", _simulate_arguments, simulate),
]
