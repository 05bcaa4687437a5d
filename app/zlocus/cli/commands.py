"""What each command does."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from zlocus.cli import json_output, text_output
from zlocus.data import FIRST_EXAMPLE
from zlocus.errors import InputError
from zlocus.export.targets import export_files
from zlocus.export.wording import name_from_title
from zlocus.files import write_atomically
from zlocus.lti.expression import read_model
from zlocus.lti.quantities import RADIANS_PER_SECOND, read_quantity
from zlocus.project.evaluation import analyze_without_locus, control_law
from zlocus.project.plant import sampled_plant
from zlocus.project.reader import read_project
from zlocus.sampling.methods import discretize
from zlocus.sampling.timing import read_sample_time
from zlocus.simulation.run import run_step


def _print(options: Namespace, data: Callable[[], dict[str, Any]], text: Callable[[], str]) -> None:
    print(json.dumps(json_output.finite(data()), allow_nan=False) if options.json else text())


def model(options: Namespace) -> None:
    result = read_model(options.text).minimal()
    _print(options, lambda: json_output.read_model_data(result), lambda: text_output.model_report(result, None))


def c2d(options: Namespace) -> None:
    sample_time = read_sample_time(options.ts)
    prewarp = None if options.prewarp is None else read_quantity(options.prewarp, RADIANS_PER_SECOND)[0]
    result = discretize(read_model(options.text).minimal(), sample_time, options.method, prewarp)
    _print(
        options,
        lambda: json_output.model_data(result, sample_time),
        lambda: text_output.model_report(result, sample_time),
    )


def analyze(options: Namespace) -> None:
    analysis = analyze_without_locus(read_project(options.file))
    _print(options, lambda: json_output.analysis_data(analysis), lambda: text_output.analysis_report(analysis))


def simulate(options: Namespace) -> None:
    project = read_project(options.file)
    plant = sampled_plant(project.plant, project.parameters, project.sample_time)
    run = run_step(plant.held, control_law(project), options.steps)
    _print(options, lambda: asdict(run), lambda: text_output.run_report(run))


def export(options: Namespace) -> None:
    project = read_project(options.file)
    # Code for a design whose plant cannot be read would never have been checked against anything.
    sampled_plant(project.plant, project.parameters, project.sample_time)
    title = project.name or options.file.stem
    files = export_files(control_law(project), options.to, options.name or name_from_title(title), title)
    paths = [options.out / name for name in files]
    for path in paths:
        if path.exists() and not options.force:
            raise InputError(f"{path} exists. Give --force to replace it.")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {options.out} cannot be made: {error.strerror}.") from None
    for path in paths:
        write_atomically(path, files[path.name])
    _print(options, lambda: {"files": list(map(str, paths))}, lambda: "\n".join(f"Wrote {path}" for path in paths))


def open_window(options: Namespace) -> None:
    path = options.file or FIRST_EXAMPLE
    project = read_project(path)
    if not _has_display():
        print(f"There is no display, so the window cannot open. This is the analysis of {path.name}:\n")
        print(text_output.analysis_report(analyze_without_locus(project)))
        return
    try:
        from zlocus.ui.application import run
    except ImportError as error:
        raise InputError(f"Qt cannot be loaded: {error}. packaging/launch.py installs what it needs.") from None
    run(project, options.file)


def _has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
