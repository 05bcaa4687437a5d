"""The simulation of a project's own scenario."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from zlocus.arrays import Reals
from zlocus.errors import InputError, blaming
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.kept_designs import kept_analyses
from zlocus.evaluation.scenario_length import MOST_UNASKED_STEPS, scenario_steps
from zlocus.evaluation.summary import quantity_text
from zlocus.notation.quantities import format_number
from zlocus.progress import UNWATCHED, Progress
from zlocus.project.requirements import REQUIREMENTS, settling_band
from zlocus.quantization.structure_choice import build
from zlocus.realization.interpreter import BitTrue
from zlocus.realization.number_formats import FORMATS
from zlocus.simulation.run import Run, run_loop

# The summary gives no numbers for a run whose error reaches this.
_LARGEST_ERROR = 1e100


def run_scenario(analysis: Analysis, steps: int | None = None, progress: Progress = UNWATCHED) -> Run:
    with blaming("simulation"):
        scenario = analysis.project.simulation
        scenario.check()
        steps = scenario_steps(analysis) if steps is None else steps
        controller = BitTrue(build(analysis, progress).routine) if scenario.bit_true else None
        return run_loop(analysis.process, analysis.law, steps, scenario, controller, progress)


def run_columns(run: Run) -> dict[str, Reals]:
    columns = {"t": run.t, "r": run.r, "y": run.y, "u": run.u, "e": run.r - run.y, "load": run.load}
    if run.measurements.shape[1] == 1:
        columns["measured"] = run.measurements[:, 0]
    for stem, table in (("x", run.states), ("xhat", run.estimates)):
        columns |= {f"{stem}{number}": values for number, values in enumerate(table.T, 1)}
    return columns


def run_summary(analysis: Analysis, run: Run) -> str:
    error, limits = run.r - run.y, analysis.project.limits
    parts = [f"{len(run.t)} samples"]
    if analysis.project.simulation.bit_true:
        parts.append(f"bit-true in {FORMATS[analysis.project.export.number].title}")
    if not analysis.stable:
        parts.append("the linear loop is not stable")
    if np.isfinite(error).all() and abs(error).max() < _LARGEST_ERROR:
        parts += [
            *_step_metrics(analysis, run),
            f"RMS error {format_number(math.sqrt(np.mean(error**2)), 3)}",
            f"last error {format_number(error[-1], 3)}",
            f"u from {format_number(run.u.min(), 3)} to {format_number(run.u.max(), 3)}",
        ]
    if limits:
        parts.append(f"at a limit for {np.count_nonzero((run.u <= limits[0]) | (run.u >= limits[1]))} samples")
    if analysis.project.simulation.duration is None and len(run.t) > MOST_UNASKED_STEPS:
        parts.append("give a duration to run for longer")
    return "  ·  ".join(parts)


def _step_metrics(analysis: Analysis, run: Run) -> list[str]:
    """Return the overshoot and settling time as text, if the run is a plain step from rest.

    They are measured on the run, so with the limits. A missed requirement is marked.
    """
    scenario, limits = analysis.project.simulation, dict(analysis.project.requirements)
    final = (analysis.figures.final or 0.0) * scenario.amplitude
    if not (scenario.is_plain_step and final):
        return []
    shares = (run.output.value - analysis.law.operating_point.y) / final
    last = int(np.flatnonzero(abs(shares - 1) > settling_band(analysis.project) / 100).max(initial=-1)) + 1
    settled = float(run.output.time[last]) if last < len(shares) else math.inf
    texts = []
    for name, value in (("overshoot", 100 * max(float(shares.max()) - 1, 0.0)), ("settling_time", settled)):
        title, unit = REQUIREMENTS[name].title.lower(), REQUIREMENTS[name].unit
        missed = f" (✗ wanted ≤ {quantity_text(limits[name], unit)})" if value > limits.get(name, math.inf) else ""
        texts.append((f"{title} {quantity_text(value, unit)}" if value < math.inf else "not settled") + missed)
    return texts


def kept_runs(analysis: Analysis, duration: float, progress: Progress) -> Iterator[tuple[Analysis, Run]]:
    """Yield each kept design that can run, with its run on the same signals for the same time."""
    for kept in kept_analyses(analysis.project):
        scenario = kept.project.simulation
        scenario = replace(scenario, duration=duration or None, period=scenario.period or duration / 2)
        kept = replace(kept, project=replace(kept.project, simulation=scenario))
        with suppress(InputError):
            yield kept, run_scenario(kept, progress=progress)
