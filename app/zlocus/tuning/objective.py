"""How good a design is, from only as much of the analysis as its requirements need."""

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

# The margin of a figure that does not exist.
HOPELESS = -20.0
WIDEST = 0.3
# A controller's pole further left than this makes u alternate visibly.
_CALM = -0.2
_NEARLY_DC = np.array([1e-10j])


class Measure(NamedTuple):
    """`growth` is the log of the largest pole's size. An unstable loop has no margins.

    `eased` are the margins without the jumps of the settling time. `ringing` is how far left of calm its poles lie.
    A loop `is_reversed` if y goes the wrong way on any of the plants.
    """

    growth: float
    margins: Reals | None = None
    eased: Reals | None = None
    rejection: float = 0.0
    ringing: float = 0.0
    is_reversed: bool = False


def margin_of(verdict: Verdict) -> float:
    """The share of its limit by which a requirement is met. A miss is minus the log of the factor that it is out."""
    requirement, value, limit = REQUIREMENTS[verdict.name], verdict.value, verdict.limit
    if value is None or math.isnan(value):
        return HOPELESS
    if limit == 0:
        return 1.0 if verdict.met else max(-math.log1p(abs(value) / (requirement.usual or 1.0)), HOPELESS)
    if verdict.met:
        return min(abs(value / limit - 1), 1.0)
    return max(-abs(math.log(value / limit)), HOPELESS) if value > 0 else HOPELESS


def widest_margin(project: Project) -> float:
    """Where widening stops. If nothing asks for speed, a loop that hardly acts would have the widest margins."""
    stated = stated_requirements(project)
    if any(requirement.asks_for_speed for requirement, _ in stated):
        return WIDEST
    halfway = (abs(each.at_rest / limit - 1) / 2 for each, limit in stated if each.at_rest is not None and limit)
    return max(min([WIDEST, *halfway]), 0.02)


def measure(project: Project, law: ControlLaw, processes: Sequence[Process]) -> Measure:
    """The first process is the nominal one."""
    loops = [loop_of(process, law, damping_threshold(project)) for process in processes]
    poles = np.concatenate([loop.poles for loop in loops])
    growth = float(log_z(poles).real.max(initial=-50.0))
    if not inside_circle(poles).all():
        return Measure(growth)
    margins, eased, band, period = [], [], settling_band(project), project.sample_time
    for process, loop in zip(processes, loops, strict=True):
        figures = StepInfo()
        if any(requirement.of_step for requirement, _ in stated_requirements(project)):
            plant = hold_plant(process, law.reads_states)
            step = settled_step(plant, accurate_program(law), modes_of(loop, law), loop.final)
            figures = step_info(step, loop.final, band, period)
        for verdict in check_requirements(project, loop, figures):
            margins.append(margin_of(verdict))
            if verdict.name == "settling_time" and verdict.value is not None and loop.final:
                time = max(_eased_settling(step.output, loop.final, band, verdict.limit), verdict.value)
                verdict = Verdict(verdict.name, verdict.limit, time, time <= verdict.limit)
            eased.append(margin_of(verdict))
    ringing = _CALM - float((1 + law.design.feedback.delta_zpk.poles.real).min(initial=_CALM))
    is_reversed = any(law.is_reversed(loop.final) for loop in loops)
    return Measure(growth, np.array(margins), np.array(eased), rejection_of(loops[0].gain), ringing, is_reversed)


def rejection_of(loop: DeltaZpk) -> float:
    """The log of the loop's gain towards zero frequency: that of the integral gain, plus a constant."""
    return max(float(loop.log_at(_NEARLY_DC)[0].real), -700.0)


def _eased_settling(output: Signal, final: float, band: float, limit: float) -> float:
    """A swing that only just stays within the band counts nearly as if it left it."""
    size = np.maximum(abs(output.value / final - 1) / (band / 100), 1e-300)
    return float((output.time + max(3 * limit, output.time[-1] / 4) * np.log(np.minimum(size, 1.0))).max())
