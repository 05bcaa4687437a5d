"""Starting points for a PID controller, by the well-known rules. Each counts the hold as half a sample of delay."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.crossings import find_crossings
from zlocus.analysis.steady_state import feedback_sign
from zlocus.arrays import Reals
from zlocus.design.process import Process
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import inside_circle
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk

# A function that gives the times and values of a stable process's open-loop step response.
StepTest = Callable[[Process], tuple[Reals, Reals]]


class _Gains(NamedTuple):
    gain: float
    ti: float
    td: float = 0.0


class _Lags(NamedTuple):
    """The model slope·exp(−delay·s)/((s + 1/lag)(second·s + 1)). An integrating plant has an infinite lag."""

    slope: float
    lag: float
    delay: float
    second: float = 0.0


def _simc(process: Process, step_test: StepTest, has_integral: bool, has_derivative: bool) -> _Gains:
    """Return the gains by Skogestad's SIMC rule, with the closed-loop time constant equal to the delay."""
    slope, lag, delay, second = _by_half_rule(process, has_derivative) or _by_step(process, step_test)
    gain, ti = 1 / (2 * slope * delay), min(lag, 8 * delay)
    td = (second or delay / 3) if has_derivative else 0.0
    # Convert from the series form to the standard one.
    factor = 1 + td / ti if has_integral else 1.0
    return _Gains(gain * factor, ti * factor, td / factor)


def _amigo(process: Process, step_test: StepTest, has_integral: bool, has_derivative: bool) -> _Gains:
    """Return the gains by Åström and Hägglund's AMIGO rule, from the step response."""
    slope, lag, delay, _ = _by_step(process, step_test)
    ratio = delay / lag
    if has_derivative:
        return _Gains(
            (0.45 + 0.2 * ratio) / (slope * delay),
            delay * (0.8 + 0.4 * ratio) / (0.1 + ratio),
            0.5 * delay / (1 + 0.3 * ratio),
        )
    gain = (0.35 + 0.15 * ratio - ratio / (1 + ratio) ** 2) / (slope * delay)
    return _Gains(gain, delay * (0.35 + 13 / (1 + 12 * ratio + 7 * ratio**2)))


def _ziegler_nichols(process: Process, step_test: StepTest, has_integral: bool, has_derivative: bool) -> _Gains:
    """Return the Ziegler-Nichols gains, from the ultimate gain and period of the sampled loop."""
    sign = feedback_sign(process.sampled)
    response = CircleResponse(process.sampled.scaled(exact(sign)).delta_zpk.cancellation[0])
    negative = [crossing for crossing in find_crossings(response)[1] if crossing.is_negative and crossing.frequency]
    falling = [crossing for crossing in negative if response.at(crossing.frequency)[1].imag < 0]
    if not falling:
        raise InputError("No gain brings this loop to a steady oscillation, so Ziegler-Nichols does not apply.")
    angle, log_value = max(falling, key=lambda crossing: crossing.log_value.real)
    ultimate, period = sign * math.exp(-log_value.real), 2 * math.pi * process.sample_time / angle
    if has_derivative:
        return _Gains((0.6 if has_integral else 0.8) * ultimate, period / 2, period / 8)
    return _Gains((0.45 if has_integral else 0.5) * ultimate, period / 1.2)


def _by_half_rule(process: Process, keeps_second: bool) -> _Lags | None:
    """Reduce the plant by Skogestad's half rule: half of the largest lag left out goes to the last one kept.

    The rule is for real lags and right-half-plane zeros, in s. For other plants the result is None.
    """
    plant = process.measured.minimal()
    if process.is_discrete or any(p.im or p.re > 0 for p in plant.poles) or any(z.im or z.re <= 0 for z in plant.zeros):
        return None
    lags = sorted((-1 / float(pole.re) if pole.re else math.inf for pole in plant.poles), reverse=True) + [0.0] * 3
    kept = 2 if keeps_second and lags[1] else 1
    if math.isinf(lags[kept]) or not lags[0]:
        return None
    delay = float(plant.dead_time) + process.sample_time / 2 + sum(1 / float(zero.re) for zero in plant.zeros)
    delay += lags[kept] / 2 + sum(lags[kept + 1 :])
    lags[kept - 1] += lags[kept] / 2
    slope = float(plant.low_frequency()[0]) / (lags[0] if math.isfinite(lags[0]) else 1.0)
    if math.isinf(lags[1]):
        # A double integrator: the rule's limit for a very long second lag.
        return _Lags(slope * 8 * delay, math.inf, delay, 8 * delay)
    return _Lags(slope, lags[0], delay, lags[1] if kept == 2 else 0.0)


def _by_step(process: Process, step_test: StepTest) -> _Lags:
    """Fit a lag and a delay to the step response: its steepest tangent gives the delay, and its 63 % point the lag."""
    plant, sample_time = process.measured.minimal(), process.sample_time
    coefficient, integrators = plant.low_frequency()
    modes = process.sampled.minimal().delta_zpk.poles
    if integrators not in (0, 1) or not inside_circle(modes[modes != 0]).all():
        raise InputError("This rule needs a stable plant with a DC gain, or one with a single integrator.")
    if integrators:
        return _integrating(plant, sample_time)
    times, values = step_test(process)
    time, first = np.unique(times, return_index=True)
    value = values[first] / float(coefficient)
    rates = np.diff(value) / np.diff(time)
    steepest = int(rates.argmax())
    delay = max(float(time[steepest] - value[steepest] / rates[steepest]), 0.0)
    level = 1 - 1 / math.e
    reached = int(np.argmax(value >= level))
    around = slice(reached - 1, reached + 1)
    lag = max(float(np.interp(level, value[around], time[around])) - delay, sample_time / 2)
    if not process.is_discrete:
        delay += sample_time / 2
    return _Lags(float(coefficient) / lag, lag, delay or sample_time / 2)


def _integrating(plant: Zpk, sample_time: float) -> _Lags:
    """Return the slope and the delay of the ramp that an integrating plant's step response tends to."""
    is_discrete = plant.variable == "z"
    dc_point = 1.0 if is_discrete else 0.0
    poles, zeros = (np.array(list(map(complex, roots)), complex) for roots in (plant.all_poles, plant.zeros))
    lateness = float((1 / (dc_point - poles[poles != dc_point])).sum().real - (1 / (dc_point - zeros)).sum().real)
    slope = float(plant.low_frequency()[0]) / (sample_time if is_discrete else 1.0)
    delay = lateness * sample_time if is_discrete else lateness + float(plant.dead_time)
    return _Lags(slope, math.inf, max(delay, 0.0) + sample_time / 2)


class PidRule(NamedTuple):
    """A tuning rule. `gains` takes the process, a step test, and whether there are I and D terms."""

    title: str
    gains: Callable[[Process, StepTest, bool, bool], _Gains]


PID_RULES = {
    "simc": PidRule("SIMC", _simc),
    "amigo": PidRule("AMIGO", _amigo),
    "ziegler-nichols": PidRule("Ziegler-Nichols", _ziegler_nichols),
}
