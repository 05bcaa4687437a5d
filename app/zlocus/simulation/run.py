"""The loop sample by sample, with the controller's own program, its limits, the converters, loads and noise."""

from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Reals
from zlocus.design.fields import key_mistake
from zlocus.design.law import ControlLaw
from zlocus.design.process import Process
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.program.linearize import linearized
from zlocus.program.saturation import NO_LIMITS
from zlocus.program.steps import Program
from zlocus.progress import UNWATCHED, Progress
from zlocus.realization.interpreter import Controller, Interpreter
from zlocus.realization.structures import plain_program
from zlocus.sampling.timing import in_samples
from zlocus.simulation.plant_state_space import plant_state_space
from zlocus.simulation.plant_stepper import PlantStepper
from zlocus.simulation.scenario import UNIT_STEP, Scenario
from zlocus.simulation.step import Signal
from zlocus.size_limits import MAX_STEPS

# Past this order a transfer function's canonical states mean little, and are poorly conditioned.
_MOST_CANONICAL_STATES = 10
_SAMPLES_PER_REPORT = 500


@dataclass(frozen=True, eq=False)
class Run:
    """The signals of a simulation, with one row for each sample.

    `y` is the true output and `output` the same between samples. `measurements` are what the controller read, and `u`
    what the hold was given. The plant's `states` and their `estimates` may have no columns, and are deviations from the
    operating point.
    """

    t: Reals
    r: Reals
    y: Reals
    u: Reals
    load: Reals
    measurements: Reals
    states: Reals
    estimates: Reals
    output: Signal


def state_count(process: Process, law: ControlLaw) -> int:
    """Return how many of the plant's states a run shows, and can start from."""
    order = len(process.system_of(process.plant)) - 1
    has_meaning = process.matrices or law.reads_states or _estimate_names(law, order) or order <= _MOST_CANONICAL_STATES
    return order if has_meaning else 0


def run_loop(
    process: Process,
    law: ControlLaw,
    steps: int,
    scenario: Scenario = UNIT_STEP,
    controller: Controller | None = None,
    progress: Progress = UNWATCHED,
) -> Run:
    """Simulate the loop for so many samples, from k = 0. Without a `controller`, the law runs in float64."""
    if not 1 <= steps <= MAX_STEPS:
        raise InputError(f"The number of steps must be from 1 to the limit of {MAX_STEPS}.")
    scenario.check()
    program, shown = plain_program(law), state_count(process, law)
    controller = controller or Interpreter(program)
    is_started = any(scenario.initial_states)
    if is_started and len(scenario.initial_states) != shown:
        if shown:
            wanted = f"has {shown} state{'s' if shown > 1 else ''}"
        else:
            wanted = "has no states to start from; give it as matrices"
        raise key_mistake(
            "initial_states", f"{len(scenario.initial_states)} initial states are given, but the plant {wanted}."
        )
    stepper = PlantStepper(plant_state_space(process, law.reads_states, shown > 0), scenario, steps)
    times = np.arange(steps) * law.sample_time
    rest = law.operating_point
    references = rest.y + scenario.references(times)
    sensor = _Sensor(program, law, scenario, stepper)
    table = stepper.table
    table[0, :shown] = scenario.initial_states if is_started else 0.0
    names = _estimate_names(law, shown)
    controls, changes, estimates = np.zeros(steps), np.zeros(steps), np.zeros((steps, len(names)))
    with np.errstate(all="ignore"):
        for k, r in enumerate(references.tolist()):
            if k % _SAMPLES_PER_REPORT == 0:
                progress.report(k / steps)
            stepper.set_inputs(k, changes)
            controls[k] = _quantized(controller.output(r, sensor.at(k, r, controller)), scenario.dac_step)
            if names:
                estimates[k] = [controller.value(name) for name in names]
            controller.update()
            changes[k] = controls[k] - rest.u
            stepper.set_inputs(k, changes)
            stepper.advance(k)
        y, between = stepper.outputs()
    load = scenario.sine_load(times)
    for time, size in scenario.loads:
        load[min(int(in_samples(exact(time), exact(law.sample_time)).ceil()), steps) :] += size
    output = Signal(between.time, rest.y + between.value)
    return Run(times, references, rest.y + y, controls, load, sensor.taken, table[:steps, :shown], estimates, output)


def _estimate_names(law: ControlLaw, count: int) -> list[str]:
    """Return the names of the observer's state estimates, or none if the law has no observer."""
    program = law.design.program
    is_estimating = program and "xhat1" in (*program.states, *(getattr(s, "target", "") for s in program.output))
    return [f"xhat{index}" for index in range(1, count + 1)] if is_estimating else []


def _quantized(value: float, step: float) -> float:
    return float(np.round(value / step)) * step if step else value


class _Sensor:
    """The sensor's noise and the ADC. `taken` holds the measurements, once `at` has been called for each sample."""

    def __init__(self, program: Program, law: ControlLaw, scenario: Scenario, stepper: PlantStepper) -> None:
        self._stepper, self._step, self._limits = stepper, scenario.adc_step, law.room
        self._rest = law.operating_point.u
        shape = len(stepper.table) - 1, len(program.measurements)
        self.taken = scenario.noise * np.random.default_rng(scenario.seed).standard_normal(shape)
        self.taken += dict(program.constants).get("y_rest", 0.0)
        self._feedthrough = stepper.feedthrough
        self._loop_gain = 0.0
        if self._feedthrough.any():
            self._loop_gain = -float(linearized(program).control[-len(self._feedthrough) :] @ self._feedthrough)
            if 1 + self._loop_gain == 0 or (law.limits and 1 + self._loop_gain < 0):
                raise InputError(
                    "The loop has no single solution: plant and controller both pass their input straight through."
                )

    def at(self, k: int, r: float, controller: Controller) -> list[float]:
        """Return the measurements at sample k."""
        values = self.taken[k]
        values += self._stepper.sensed(k)
        if self._feedthrough.any():
            # y depends on this very sample's u, so the two are solved for together.
            controller.output(r, values.tolist())
            low, high = self._limits or NO_LIMITS
            free = controller.value("v" if self._limits else "u") - self._rest
            values += self._feedthrough * min(max(free / (1 + self._loop_gain), low), high)
        if self._step:
            values[:] = np.round(values / self._step) * self._step
        return values.tolist()
