"""All that follows from the loop gain alone, short of its root locus."""

import math
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from zlocus.analysis.bode import Bode, empty_bode, sampled_bode
from zlocus.analysis.closed_loop import closed_loop_poles
from zlocus.analysis.crossings import Crossings, find_crossings
from zlocus.analysis.damping import damping_and_frequency
from zlocus.analysis.frequency import CircleResponse
from zlocus.analysis.margins import Margins, find_margins
from zlocus.analysis.sensitivity import Sweep, bandwidth, peak_sensitivity, sweep
from zlocus.analysis.stable_gains import Interval, stable_gains
from zlocus.arrays import Complexes
from zlocus.lti.exact import ONE, ZERO, exact, log2
from zlocus.lti.factored import Factored, side_of_circle
from zlocus.lti.model import Model
from zlocus.lti.roots import Roots

# Gains that were rounded to floats leave about this much of an error that is zero by design.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class LoopAnalysis:
    """`poles` are the closed loop's, as offsets from z = 1. What needs a stable loop is None without one.

    The figures that no plot draws are worked out when they are read, which most frames of a drag never do.
    """

    gain: Factored
    forward: Factored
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

    @cached_property
    def stable_gains(self) -> tuple[Interval, ...]:
        if self.response is None:
            return ((-math.inf, math.inf),) if self.stable else ()
        return stable_gains(self.gain, self.response, self.real_crossings, self.poles)

    @cached_property
    def peak_sensitivity(self) -> float:
        return peak_sensitivity(self._sweep, self.real_crossings) if self._sweep else 1.0

    @cached_property
    def bandwidth(self) -> float | None:
        if not (self.final and self._sweep):
            return None
        return bandwidth(self._sweep, self.forward, self.final) / self.sample_time

    @cached_property
    def _sweep(self) -> Sweep | None:
        return sweep(self.response, self.poles) if self.response else None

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
    stable = all(side_of_circle(pole) < 0 for pole in poles.tolist())
    asymptote = loop.low_frequency() if loop.gain else (ZERO, 0)
    final, error = _steady_state(asymptote, None if forward is loop else forward) if stable else (None, None)
    response = CircleResponse(loop.factored.cancellation[0]) if loop.gain else None
    unit, real = find_crossings(response) if response else ([], [])
    return LoopAnalysis(
        gain=loop.factored,
        forward=forward.factored,
        sample_time=sample_time,
        poles=poles,
        stable=stable,
        bode=sampled_bode(response, unit, sample_time) if response else empty_bode(sample_time),
        margins=find_margins(unit, real, sample_time),
        kv=_velocity_constant(asymptote, sample_time),
        final=final,
        steady_state_error=error,
        response=response,
        real_crossings=real,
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
