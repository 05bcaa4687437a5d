"""All that follows from the loop gain alone, short of its root locus."""

import math
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from zlocus.analysis.bode import Bode, sampled_bode
from zlocus.analysis.closed_loop import closed_loop_poles
from zlocus.analysis.crossings import find_crossings
from zlocus.analysis.damping import damping_and_frequency
from zlocus.analysis.frequency import CircleResponse
from zlocus.analysis.margins import Margins, find_margins
from zlocus.analysis.sensitivity import bandwidth, peak_sensitivity, sweep
from zlocus.analysis.stable_gains import Interval, stable_gains
from zlocus.arrays import Complexes
from zlocus.lti.exact import ONE, ZERO, exact, log2
from zlocus.lti.factored import Factored, inside_circle
from zlocus.lti.model import Model
from zlocus.lti.roots import Roots

# Gains that were rounded to floats leave about this much of an error that is zero by design.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class LoopAnalysis:
    """`poles` are the closed loop's, as offsets from z = 1. What needs a stable loop is None without one."""

    gain: Factored
    forward: Factored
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
    def branches(self) -> int:
        """Of the root locus."""
        return self.gain.cancellation[0].order

    @property
    def least_damping(self) -> float:
        return float(damping_and_frequency(self.poles)[0].min(initial=1.0))


def analyze_loop(loop: Model, forward: Model, sample_time: float, placed: Roots | None = None) -> LoopAnalysis:
    """The reference reaches the output through `forward`/(1 + `loop`). `placed` is as for `closed_loop_poles`."""
    poles = closed_loop_poles(loop, placed)
    stable = bool(inside_circle(poles).all())
    asymptote = loop.low_frequency() if loop.gain else (ZERO, 0)
    final, error = _steady_state(asymptote, None if forward is loop else forward) if stable else (None, None)
    if loop.gain == 0:
        nothing = np.zeros(0)
        bode = Bode(nothing, nothing, nothing, math.pi / sample_time / 1000)
        gains = ((-math.inf, math.inf),) if stable else ()
        return LoopAnalysis(
            loop.factored, forward.factored, poles, stable, bode, Margins(), gains, 0.0, 1.0, final, error, None
        )
    response = CircleResponse(loop.factored.cancellation[0])
    unit, real = find_crossings(response)
    swept = sweep(response, poles)
    band = None if final is None else bandwidth(swept, forward.factored, final)
    return LoopAnalysis(
        gain=loop.factored,
        forward=forward.factored,
        poles=poles,
        stable=stable,
        bode=sampled_bode(response, unit, sample_time),
        margins=find_margins(unit, real, sample_time),
        stable_gains=stable_gains(loop.factored, real, poles, response.is_regular),
        kv=_velocity_constant(asymptote, sample_time),
        peak_sensitivity=peak_sensitivity(swept, real),
        final=final,
        steady_state_error=error,
        bandwidth=None if band is None else band / sample_time,
    )


def _steady_state(asymptote: tuple[fmpq, int], forward: Model | None) -> tuple[float | None, float | None]:
    """The final value of the output and of the error after a unit step. `forward` is None where it is the loop."""
    above, needed = forward.low_frequency() if forward else asymptote
    coefficient, integrators = asymptote
    below = coefficient if integrators > 0 else ONE + coefficient * (integrators == 0)
    if above == 0 or needed < max(integrators, 0):
        return 0.0, 1.0
    if needed > max(integrators, 0) or below == 0 or log2(above / below) > 1000:
        return None, None
    error = float(1 - above / below)
    return (1.0, 0.0) if abs(error) < _ROUNDING and forward else (float(above / below), error)


def _velocity_constant(asymptote: tuple[fmpq, int], sample_time: float) -> float:
    coefficient, integrators = asymptote
    if integrators < 1:
        return 0.0
    kv = coefficient / exact(sample_time)
    return float(kv) if integrators == 1 and log2(kv) < 1023 else math.inf if kv > 0 else -math.inf
