"""The step response of one block, in s or in z, with no loop around it."""

import math
from dataclasses import replace

import numpy as np

from zlocus.analysis.continuous_response import corners
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN
from zlocus.lti.state_space import cascade
from zlocus.simulation.plant_state_space import a_delta_ladder
from zlocus.simulation.propagation import DelayedSystem, Stretch, propagate
from zlocus.simulation.step import Signal

_POINTS = 800
_FEWEST_SAMPLES = 8
# A mode is watched for this many time constants, but for no more than this many of its natural periods.
_TIME_CONSTANTS, _MOST_TURNS = 5, 8
# Rounding must not double the stride.
_ROUNDING = 1e-9


def open_step_duration(model: Zpk, sample_time: float) -> float:
    """Return for how many seconds the step response of a model in s is worth watching."""
    lives = [
        min(_TIME_CONSTANTS / abs(pole.real) if pole.real else math.inf, _MOST_TURNS * 2 * math.pi / abs(pole))
        for pole in map(complex, model.poles)
        if pole
    ]
    life = max(lives, default=0.0) or 2 / min(corners(model), default=math.inf)
    return float(model.dead_time) + max(life, _FEWEST_SAMPLES * sample_time)


def open_impulse(model: Zpk, duration: float) -> Signal | None:
    """Return the impulse response of a model in s, or None if that holds an impulse itself."""
    return open_step(replace(model, zeros=(*model.zeros, ORIGIN)).minimal(), duration, 0.0)


def open_step(model: Zpk, duration: float, sample_time: float) -> Signal | None:
    """Return the step response of a model, or None if it is improper.

    For a model in z, samples are skipped if there are very many.
    """
    if model.relative_degree < 0:
        return None
    tick = sample_time if model.variable == "z" else duration / _POINTS
    octave = max(0, math.ceil(math.log2(duration / tick / _POINTS) - _ROUNDING))
    without_delay = model.undelayed()
    lag = model.lag - without_delay.lag
    with np.errstate(all="ignore"):
        stretch = Stretch(octave, 2 + int(duration / tick / 2**octave))
        numbers, rows = propagate(_stepped(without_delay, tick), [stretch])
    time, values = (numbers + lag) * tick + float(model.dead_time), rows[:, 0]
    waiting = np.arange(lag) * tick if model.variable == "z" else np.array([0.0, time[0]])
    finite = np.logical_and.accumulate(np.isfinite(values))
    return Signal(np.append(waiting, time[finite]), np.append(0 * waiting, values[finite]))


def _stepped(model: Zpk, tick: float) -> DelayedSystem:
    """Return the system that takes the model's step response from one tick to the next.

    Its last states are the two inputs that `a_delta_ladder` expects, held at 0 and 1.
    """
    if model.variable == "z":
        system = cascade(model.delta_zpk.gain, model.delta_zpk.zeros, model.delta_zpk.all_poles)
    else:
        zeros, poles = (
            np.array([complex(root) * tick for root in side], complex) for side in (model.zeros, model.poles)
        )
        system = cascade(float(model.gain * exact(tick) ** model.relative_degree), zeros, poles)
    size = system.order + 2
    change = np.zeros((size, size))
    change[:-2, :-2], change[:-2, -1] = system.a, system.b
    a_delta = change if model.variable == "z" else a_delta_ladder(change, 0)[0]
    return DelayedSystem(a_delta, np.zeros((0, size)), np.append(system.c, [0, system.d])[None], (), np.eye(size)[-1])
