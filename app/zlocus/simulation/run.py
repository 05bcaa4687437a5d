"""The loop sample by sample, with the controller's own program and its limits."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from zlocus.design.law import NO_LIMITS, ControlLaw
from zlocus.errors import InputError
from zlocus.limits import MAX_STEPS
from zlocus.realization.program import Assign, Clip
from zlocus.realization.structures import realize
from zlocus.simulation.held_plant import HeldPlant


@dataclass(frozen=True)
class Run:
    t: list[float]
    r: list[float]
    y: list[float]
    u: list[float]


def run_step(plant: HeldPlant, law: ControlLaw, steps: int) -> Run:
    """A unit reference step from k = 0."""
    if not 1 <= steps <= MAX_STEPS:
        raise InputError(f"The number of steps must be from 1 to the limit of {MAX_STEPS}.")
    program, system = realize(law), plant.system
    unclipped = replace(program, steps=tuple(_unclipped(step) for step in program.steps))
    values, state, line = program.initial_values(), np.zeros(system.order), deque([0.0] * plant.lag)
    through = 0.0 if plant.lag else system.d
    law_through = float(law.feedback.gain) if law.feedback.relative_degree == 0 else 0.0
    if 1 + through * law_through == 0 or (law.limits and 1 + through * law_through < 0):
        raise InputError(
            "The loop has no single solution: plant and controller both pass their input straight through."
        )
    low, high = law.limits or NO_LIMITS
    outputs, controls = [], []
    with np.errstate(all="ignore"):
        for _ in range(steps):
            free = float(system.c @ state)
            y = line.popleft() if plant.lag else free
            if through:
                # y depends on this very sample's u, so the two are solved for together.
                trial = unclipped.run(dict(values), 1.0, y)
                y += through * min(max(trial / (1 + through * law_through), low), high)
            u = program.run(values, 1.0, y)
            if plant.lag:
                line.append(free + system.d * u)
            state += system.a @ state + system.b * u
            outputs.append(y)
            controls.append(u)
    return Run([k * law.sample_time for k in range(steps)], [1.0] * steps, outputs, controls)


def _unclipped(step: Assign | Clip) -> Assign:
    return Assign(step.target, ((1.0, step.source),)) if isinstance(step, Clip) else step
