"""How large each signal inside a controller gets, which its scale in fixed point must allow for."""

import math
from collections.abc import Mapping

import numpy as np

from zlocus.arrays import Reals
from zlocus.evaluation.analyze import Analysis
from zlocus.program.bias import FEED_FORWARD, OWN_U, OWN_V
from zlocus.program.saturation import NO_LIMITS
from zlocus.program.steps import Program
from zlocus.progress import Progress
from zlocus.quantization.full_scales import step_of
from zlocus.quantization.trial_scenarios import own_scenario
from zlocus.realization.fixed_scaling import made_of_inputs
from zlocus.realization.interpreter import Interpreter
from zlocus.simulation.internal_signals import InternalSignals
from zlocus.simulation.run import run_loop

_MOST_SAMPLES_OF_A_STEP, _MOST_SAMPLES_OF_A_SCENARIO = 3000, 10_000
# The headroom over the peaks that the signals reach in a run.
_RUN_HEADROOM = 1.2
# A term of a tunable PID can reach this many times the span of u.
_ROOM_FOR_OTHER_GAINS = 4


def linear_peaks(
    analysis: Analysis, signals: InternalSignals, program: Program, ranges: Mapping[str, float], angles: Reals
) -> dict[str, float]:
    """Return each signal's peak in the linear loop, under the largest steps and sines that the `ranges` allow.

    The sines are at the `angles`, and at the frequency of each pole of the controller and of the closed loop.
    """
    law, feed_forward = analysis.law, ranges["u"] if FEED_FORWARD in dict(program.constants) else 0.0
    added = abs(law.operating_point.u) + feed_forward
    # The span is the most that the controller's own part of u can have to be.
    ends = np.clip(law.limits or NO_LIMITS, -ranges["u"], ranges["u"]) - law.operating_point.u
    span = float(abs(ends).max()) + feed_forward if added else ranges["u"]
    own_ranges = {**ranges, "u": span}
    peaks = signals.peaks(program, own_ranges)
    if analysis.stable:
        resonances = np.angle(1 + np.append(analysis.loop.poles, law.feedback.delta_zpk.poles))
        # A model that drifts grows without bound as the load slows, and no scale could hold that.
        angles = np.union1d(angles, resonances[resonances > 0])
        sines = signals.sine_peaks(program, own_ranges, angles, has_load=not law.has_drifting_model)
        # A difference of inputs keeps their resolution, at the price of saturating at about their full scale.
        plain = made_of_inputs(program)
        peaks |= {name: max(peaks[name], peak) for name, peak in sines.items() if name not in plain}
    floors = dict.fromkeys((OWN_U, OWN_V), span) | {"v": peaks.get("v", 0.0) + added}
    if analysis.project.export.tunable and law.design.tunable and (parts := law.design.tunable().parts_of_u):
        names = [*parts, *(f"{name}_ready" for name in (*parts, *floors, "u"))]
        floors |= dict.fromkeys(names, _ROOM_FOR_OTHER_GAINS * span)
    return {name: max(peak, floors.get(name, 0.0)) for name, peak in peaks.items()} | dict(ranges)


def peaks_in_runs(analysis: Analysis, program: Program, step: float, progress: Progress) -> dict[str, float]:
    """Return each signal's peak, with headroom, in a step and in the project's scenario, both with the limits.

    The step is the trial's: one of full scale may be past what the limits allow, and wind up without end.
    """
    own = own_scenario(analysis)
    runs = [(own.scenario, min(own.samples, _MOST_SAMPLES_OF_A_SCENARIO))] if own else []
    if analysis.stable and analysis.law.limits:
        samples = math.ceil(min(3 * analysis.duration / analysis.project.sample_time, _MOST_SAMPLES_OF_A_STEP))
        runs.append((step_of(analysis, step), samples))
    peaks: dict[str, float] = {}
    for scenario, samples in runs:
        run_loop(analysis.process, analysis.law, samples, scenario, _PeakRecorder(program, peaks), progress)
    return {name: _RUN_HEADROOM * peak for name, peak in peaks.items() if math.isfinite(peak)}


class _PeakRecorder(Interpreter):
    """An Interpreter that raises each signal's entry in `peaks` to the largest size that it reaches."""

    def __init__(self, program: Program, peaks: dict[str, float]) -> None:
        super().__init__(program)
        self._peaks = peaks

    def update(self) -> None:
        super().update()
        for name, value in self.values.items():
            if abs(value) > self._peaks.get(name, 0.0):
                self._peaks[name] = abs(value)
