"""The step response of a continuous loop, to set beside the sampled one."""

from dataclasses import replace

import numpy as np

from zlocus.design.process import Process
from zlocus.lti.model import Zpk
from zlocus.program.steps import Program, assign
from zlocus.simulation.held_plant import hold_plant
from zlocus.simulation.propagation import Stretch, propagate
from zlocus.simulation.step import Signal, closed_loop

_POINTS = 2000
_TICK_OCTAVES = 12


def continuous_step(process: Process, controller: Zpk, duration: float) -> Signal | None:
    """A loop in s, sampled too fast for the sampling to show. None if it has no response."""
    forward = (process.plant * process.actuator * controller).minimal()
    loop = forward * process.sensor
    if forward.relative_degree < 0 or (loop.relative_degree == 0 and loop.gain == -1):
        return None
    spacing, dead_time = duration / _POINTS, float(loop.dead_time)
    tick, lag = spacing / 2**_TICK_OCTAVES, 0
    if dead_time > tick:
        # The hold adds half a tick of delay, so the delay line is that much shorter than the dead time.
        lag = int(np.clip(2 * dead_time / spacing, 16, 2 * _POINTS))
        tick = dead_time / (lag + 0.5)
    octave = max(0, int(np.log2(spacing / tick)))
    held = replace(hold_plant(Process(forward.undelayed(), tick, sensor=process.sensor.undelayed())), lag=lag)
    comparing = Program(output=(assign("u", (process.sensor.dc_gain(), "r"), (-1, "y")),))
    numbers, rows = propagate(
        closed_loop(held, comparing), [Stretch(octave, 2 + lag // 2**octave + int(duration / tick / 2**octave))]
    )
    with np.errstate(all="ignore"):
        output = (rows[:, :-1] @ held.sampled)[numbers >= lag]
    start = float(forward.dead_time)
    return Signal(
        np.append([0.0, start], (numbers[numbers >= lag] - lag) * tick + start), np.append([0.0, 0.0], output)
    )
