"""The merit of a design, found from only as much of the analysis as its requirements need."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zlocus.arrays import Reals
from zlocus.design.law import ControlLaw
from zlocus.design.process import Process
from zlocus.evaluation.analyze import loop_of, modes_of
from zlocus.lti.delta_zpk import DeltaZpk, inside_circle, log_z
from zlocus.project.document import Project
from zlocus.project.requirements import (
    REQUIREMENTS,
    Verdict,
    check_requirements,
    damping_threshold,
    settling_band,
    stated_requirements,
)
from zlocus.realization.structures import accurate_program
from zlocus.simulation.held_plant import hold_plant
from zlocus.simulation.step import Signal, settled_step
from zlocus.simulation.step_metrics import StepInfo, step_info

# The floor of all margins, and the margin of a metric that does not exist.
WORST_MARGIN = -20.0
# The bounds on `widest_margin`.
WIDEST_MARGIN, _LEAST_WIDEST_MARGIN = 0.3, 0.02
# A controller's pole further left than this makes u alternate visibly.
_RINGING_LEFT_OF = -0.2
# The offset from z = 1 at which the low-frequency gain is taken.
_NEARLY_DC = np.array([1e-10j])
# Floors that keep logs finite.
_LEAST_LOG_RADIUS, _LEAST_LOG_GAIN, _LEAST_ERROR = -50.0, -700.0, 1e-300


class Measure(NamedTuple):
    """The numbers that the search judges a design by.

    `log_radius` is the log of the largest closed-loop pole's size. `margins` holds `margin_of` each requirement on each
    plant, and is None for an unstable loop. `smoothed` holds the same without the jumps of the settling time.

    `rejection` is `rejection_of` the nominal loop. `ringing` is how far the controller's poles lie left of the point
    where u begins to alternate. A loop `is_reversed` if y goes the wrong way on any of the plants.
    """

    log_radius: float
    margins: Reals | None = None
    smoothed: Reals | None = None
    rejection: float = 0.0
    ringing: float = 0.0
    is_reversed: bool = False


def margin_of(verdict: Verdict) -> float:
    """Return the share of its limit by which a requirement is met, up to 1.

    For a miss, return minus the log of the factor by which the value is out.
    """
    requirement, value, limit = REQUIREMENTS[verdict.name], verdict.value, verdict.limit
    if value is None or math.isnan(value):
        return WORST_MARGIN
    if limit == 0:
        return 1.0 if verdict.met else max(-math.log1p(abs(value) / (requirement.usual or 1.0)), WORST_MARGIN)
    if verdict.met:
        return min(abs(value / limit - 1), 1.0)
    return max(-abs(math.log(value / limit)), WORST_MARGIN) if value > 0 else WORST_MARGIN


def widest_margin(project: Project) -> float:
    """Return the margin past which a wider one counts as no better.

    It is lower if nothing asks for speed, since a loop that hardly acts would then have the widest margins.
    """
    stated = stated_requirements(project)
    if any(requirement.asks_for_speed for requirement, _ in stated):
        return WIDEST_MARGIN
    halfway = (abs(each.at_rest / limit - 1) / 2 for each, limit in stated if each.at_rest is not None and limit)
    return max(min([WIDEST_MARGIN, *halfway]), _LEAST_WIDEST_MARGIN)


def measure(project: Project, law: ControlLaw, processes: Sequence[Process]) -> Measure:
    """Measure the law against the project's requirements on each process. The first process is the nominal one."""
    loops = [loop_of(process, law, damping_threshold(project)) for process in processes]
    poles = np.concatenate([loop.poles for loop in loops])
    log_radius = float(log_z(poles).real.max(initial=_LEAST_LOG_RADIUS))
    if not inside_circle(poles).all():
        return Measure(log_radius)
    margins, smoothed, band, period = [], [], settling_band(project), project.sample_time
    for process, loop in zip(processes, loops, strict=True):
        metrics = StepInfo()
        if any(requirement.of_step for requirement, _ in stated_requirements(project)):
            plant = hold_plant(process, law.reads_states)
            step = settled_step(plant, accurate_program(law), modes_of(loop, law), loop.final)
            metrics = step_info(step, loop.final, band, period)
        for verdict in check_requirements(project, loop, metrics):
            margins.append(margin_of(verdict))
            if verdict.name == "settling_time" and verdict.value is not None and loop.final:
                time = max(_smoothed_settling_time(step.output, loop.final, band, verdict.limit), verdict.value)
                verdict = Verdict(verdict.name, verdict.limit, time, time <= verdict.limit)
            smoothed.append(margin_of(verdict))
    ringing = _RINGING_LEFT_OF - float((1 + law.design.feedback.delta_zpk.poles.real).min(initial=_RINGING_LEFT_OF))
    is_reversed = any(law.is_reversed(loop.final) for loop in loops)
    return Measure(log_radius, np.array(margins), np.array(smoothed), rejection_of(loops[0].gain), ringing, is_reversed)


def rejection_of(loop: DeltaZpk) -> float:
    """Return the log of the loop's gain towards zero frequency: that of the integral gain, plus a constant."""
    return max(float(loop.log_at(_NEARLY_DC)[0].real), _LEAST_LOG_GAIN)


def _smoothed_settling_time(output: Signal, final: float, band: float, limit: float) -> float:
    """Return a settling time in which a swing that only just stays within the band counts nearly as if it left it."""
    size = np.maximum(abs(output.value / final - 1) / (band / 100), _LEAST_ERROR)
    return float((output.time + max(3 * limit, output.time[-1] / 4) * np.log(np.minimum(size, 1.0))).max())
