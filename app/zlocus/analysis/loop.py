"""All that follows from the loop gain alone, short of its root locus."""

import math
from dataclasses import dataclass

import numpy as np

from zlocus.analysis.bode import Bode, sampled_bode
from zlocus.analysis.closed_loop import closed_loop_poles
from zlocus.analysis.crossings import find_crossings
from zlocus.analysis.damping import damping_and_frequency
from zlocus.analysis.frequency import CircleResponse
from zlocus.analysis.margins import Margins, find_margins
from zlocus.analysis.sensitivity import bandwidth, peak_sensitivity
from zlocus.analysis.stable_gains import Interval, stable_gains
from zlocus.arrays import Complexes
from zlocus.lti.exact import exact, log2
from zlocus.lti.factored import Factored, inside_circle
from zlocus.lti.model import Model


@dataclass(frozen=True, eq=False)
class LoopAnalysis:
    """`poles` are the closed loop's, as offsets from z = 1. What needs a stable loop is None without one."""

    gain: Factored
    poles: Complexes
    stable: bool
    bode: Bode
    margins: Margins
    stable_gains: tuple[Interval, ...]
    kv: float
    peak_sensitivity: float
    final: float | None
    steady_state_error: float | None
    bandwidth: float | None

    @property
    def least_damping(self) -> float:
        return float(damping_and_frequency(self.poles)[0].min(initial=1.0))


def analyze_loop(loop: Model, sample_time: float) -> LoopAnalysis:
    poles = closed_loop_poles(loop)
    stable = bool(inside_circle(poles).all())
    final, error = _steady_state(loop) if stable else (None, None)
    if loop.gain == 0:
        nothing = np.zeros(0)
        bode = Bode(nothing, nothing, nothing, math.pi / sample_time / 1000)
        gains = ((-math.inf, math.inf),) if stable else ()
        return LoopAnalysis(loop.factored, poles, stable, bode, Margins(), gains, 0.0, 1.0, final, error, None)
    response = CircleResponse(loop.factored.cancellation[0])
    unit, real = find_crossings(response)
    band = None if final is None else bandwidth(response, poles, final)
    return LoopAnalysis(
        gain=loop.factored,
        poles=poles,
        stable=stable,
        bode=sampled_bode(response, unit, sample_time),
        margins=find_margins(unit, real, sample_time),
        stable_gains=stable_gains(loop.factored, real, poles),
        kv=_velocity_constant(loop, sample_time),
        peak_sensitivity=peak_sensitivity(response, real, poles),
        final=final,
        steady_state_error=error,
        bandwidth=None if band is None else band / sample_time,
    )


def _steady_state(loop: Model) -> tuple[float, float]:
    """The final value of the output and of the error after a unit step."""
    gain = loop.dc_gain()
    if math.isinf(gain):
        return 1.0, 0.0
    return gain / (1 + gain), 1 / (1 + gain)


def _velocity_constant(loop: Model, sample_time: float) -> float:
    coefficient, integrators = loop.low_frequency()
    if integrators < 1:
        return 0.0
    kv = coefficient / exact(sample_time)
    return float(kv) if integrators == 1 and log2(kv) < 1023 else math.inf if kv > 0 else -math.inf
