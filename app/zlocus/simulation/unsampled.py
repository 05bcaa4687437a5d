"""The step response of a continuous loop, to set beside the sampled one."""

from dataclasses import replace

import numpy as np

from zlocus.lti.exact import exact
from zlocus.lti.model import Model
from zlocus.simulation.held_plant import hold_plant
from zlocus.simulation.propagation import Stretch, propagate
from zlocus.simulation.step import Signal

_POINTS = 2000
_TICK_OCTAVES = 12


def continuous_step(loop: Model, duration: float) -> Signal | None:
    """Unity feedback around a loop in s, sampled too fast for the sampling to show. None if it has no response."""
    if loop.relative_degree < 0 or (loop.relative_degree == 0 and loop.gain == -1):
        return None
    spacing, dead_time = duration / _POINTS, float(loop.dead_time)
    tick, lag = spacing / 2**_TICK_OCTAVES, 0
    if dead_time > tick:
        # The hold adds half a tick of delay, so the delay line is that much shorter than the dead time.
        lag = int(np.clip(2 * dead_time / spacing, 16, 2 * _POINTS))
        tick = dead_time / (lag + 0.5)
    octave = max(0, int(np.log2(spacing / tick)))
    system = hold_plant(replace(loop, dead_time=exact(0)), tick).system
    numbers, rows = propagate(system, lag, [Stretch(octave, 2 + int(duration / tick / 2**octave))])
    with np.errstate(all="ignore"):
        output = rows @ np.append(system.c, system.d)
    return Signal(np.append([0.0, dead_time], numbers * tick + dead_time), np.append([0.0, 0.0], output))
