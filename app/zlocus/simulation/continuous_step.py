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
# Without dead time, the loop is sampled 2 to this power times for each point.
_TICK_OCTAVES = 12
# A dead time becomes a delay line of at least this many ticks.
_SHORTEST_LAG = 16


def continuous_step(process: Process, controller: Zpk, duration: float) -> Signal | None:
    """Return the step response of a loop in s, or None if it has none.

    The loop is simulated with sampling too fast to show.
    """
    forward = (process.plant * process.actuator * controller).minimal()
    loop = forward * process.sensor
    if forward.relative_degree < 0 or (loop.relative_degree == 0 and loop.gain == -1):
        return None
    spacing, dead_time = duration / _POINTS, float(loop.dead_time)
    tick, lag = spacing / 2**_TICK_OCTAVES, 0
    if dead_time > tick:
        # The hold adds half a tick of delay, so the delay line is that much shorter than the dead time.
        lag = int(np.clip(2 * dead_time / spacing, _SHORTEST_LAG, 2 * _POINTS))
        tick = dead_time / (lag + 0.5)
    octave = max(0, int(np.log2(spacing / tick)))
    held = replace(hold_plant(Process(forward.undelayed(), tick, sensor=process.sensor.undelayed())), lag=lag)
    comparator = Program(output=(assign("u", (process.sensor.dc_gain(), "r"), (-1, "y")),))
    stretch = Stretch(octave, 2 + lag // 2**octave + int(duration / tick / 2**octave))
    numbers, rows = propagate(closed_loop(held, comparator), [stretch])
    with np.errstate(all="ignore"):
        output = (rows[:, :-1] @ held.sampled)[numbers >= lag]
    start = float(forward.dead_time)
    return Signal(
        np.append([0.0, start], (numbers[numbers >= lag] - lag) * tick + start), np.append([0.0, 0.0], output)
    )
