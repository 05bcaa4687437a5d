"""All that follows from the loop gain alone, short of its root locus."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zlocus.analysis.bode import Bode, empty_bode, sampled_bode
from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.closed_loop_poles import closed_loop_poles
from zlocus.analysis.crossings import Crossings, find_crossings
from zlocus.analysis.damping import damping_and_frequency
from zlocus.analysis.frequency_response import SampledResponse
from zlocus.analysis.margins import Margins, find_margins
from zlocus.analysis.sensitivity import bandwidth, peak_sensitivity, sweep
from zlocus.analysis.stable_gains import Interval, stable_gains
from zlocus.analysis.steady_state import final_and_error, velocity_constant
from zlocus.arrays import Complexes
from zlocus.lti.delta_zpk import DeltaZpk, side_of_circle
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Roots


@dataclass(frozen=True, eq=False)
class LoopAnalysis:
    """The closed-loop poles, the frequency response, the margins and the steady state of a loop.

    `poles` are offsets from z = 1. What needs a stable loop is None without one. The metrics that no plot draws are
    worked out when they are read, which most frames of a drag never do.
    """

    gain: DeltaZpk
    forward: DeltaZpk
    sample_time: float
    poles: Complexes
    stable: bool
    bode: Bode
    margins: Margins
    kv: float
    final: float | None
    steady_state_error: float | None
    # A loop gain of zero has no response.
    response: CircleResponse | None
    real_crossings: Crossings
    # The poles whose damping is judged, if those are not all of them.
    judged_poles: Complexes | None = None

    @cached_property
    def stable_gains(self) -> tuple[Interval, ...]:
        """The open intervals of factors on the loop gain that leave the loop stable."""
        if self.response is None:
            return ((-math.inf, math.inf),) if self.stable else ()
        return stable_gains(self.gain, self.response, self.real_crossings, self.poles)

    @property
    def nearest_stable_gains(self) -> list[Interval]:
        """The intervals of `stable_gains`, beginning with the one that holds the present gain or is nearest to it."""
        return sorted(self.stable_gains, key=lambda ends: max(ends[0] - 1, 1 - ends[1]))

    @cached_property
    def peak_sensitivity(self) -> float:
        """Ms, the maximum of |1/(1 + L)| up to Nyquist."""
        if not (self.response and self.sweep):
            return 1.0
        return peak_sensitivity(self.response, self.sweep, self.real_crossings)

    @cached_property
    def bandwidth(self) -> float | None:
        """The closed loop's bandwidth in rad/s, or None if a step has no final value other than 0."""
        if not (self.final and self.response and self.sweep):
            return None
        return bandwidth(self.response, self.sweep, self.forward, self.final) / self.sample_time

    @cached_property
    def sweep(self) -> SampledResponse | None:
        """L at angles ω·h that resolve the resonances of the open and of the closed loop."""
        return sweep(self.response, self.poles) if self.response else None

    @property
    def branch_count(self) -> int:
        """The number of branches of the root locus."""
        return self.gain.cancellation[0].order

    @cached_property
    def least_damped_pole(self) -> complex | None:
        """The judged pole that decides the damping: of a pair, the upper one."""
        poles = self.poles if self.judged_poles is None else self.judged_poles
        poles = poles[poles.imag >= 0]
        return complex(poles[damping_and_frequency(poles)[0].argmin()]) if len(poles) else None

    @property
    def least_damping(self) -> float:
        pole = self.least_damped_pole
        return 1.0 if pole is None else float(damping_and_frequency(np.array([pole]))[0][0])


def analyze_loop(loop: Zpk, forward: Zpk, sample_time: float, placed: Roots | None = None) -> LoopAnalysis:
    """Return the analysis of a loop whose reference reaches the output through `forward`/(1 + `loop`).

    `placed` is as for `closed_loop_poles`.
    """
    poles = closed_loop_poles(loop, placed)
    stable = all(side_of_circle(pole) < 0 for pole in poles.tolist())
    final, error = final_and_error(loop, forward) if stable else (None, None)
    response = CircleResponse(loop.delta_zpk.cancellation[0]) if loop.gain else None
    unit, real = find_crossings(response) if response else ([], [])
    return LoopAnalysis(
        gain=loop.delta_zpk,
        forward=forward.delta_zpk,
        sample_time=sample_time,
        poles=poles,
        stable=stable,
        bode=sampled_bode(response, unit, sample_time) if response else empty_bode(sample_time),
        margins=find_margins(unit, real, sample_time),
        kv=velocity_constant(loop, forward, sample_time),
        final=final,
        steady_state_error=error,
        response=response,
        real_crossings=real,
    )
