"""The warning about a control that alternates from sample to sample, and about its cause."""

from collections.abc import Iterator

import numpy as np

from zlocus.analysis.loop import LoopAnalysis
from zlocus.design.law import ControlLaw
from zlocus.design.process import Process
from zlocus.notation.quantities import format_point
from zlocus.simulation.step import Signal, StepResponse

# A ringing pole lies left of −0.5, and within this slope of the negative axis.
_RINGING_RADIUS, _RINGING_SLOPE = 0.5, 0.5
# u rings if it moves by this share of its peak, each time the other way, so many times in a row.
_VISIBLE_MOVE, _MOVES = 0.01, 5
# Two roots within this distance of each other count as one.
_SAME_PLACE = 0.02


def ringing(process: Process, law: ControlLaw, loop: LoopAnalysis, step: StepResponse) -> Iterator[str]:
    """Yield a warning if u is seen to alternate. A long delay has poles near the negative axis, but seldom rings."""
    z = 1 + loop.poles
    suspects = loop.poles[(z.real < -_RINGING_RADIUS) & (z.imag >= 0) & (z.imag < -_RINGING_SLOPE * z.real)]
    if loop.stable and len(suspects) and _alternates(step.control, law.sample_time):
        pole = complex(suspects[(1 + suspects).real.argmin()])
        yield (
            f"Ringing: the closed-loop pole at z = {format_point(pole, True)} makes u alternate from sample to sample."
            + _remedy(process, law, loop, pole)
        )


def _alternates(control: Signal, sample_time: float) -> bool:
    """Return whether u moves visibly up and down by turns, for several samples in a row.

    Where samples are skipped, a slow oscillation could pass for an alternation, so those moves do not count.
    """
    moves = np.diff(control.value)
    is_visible = (abs(moves) > _VISIBLE_MOVE * abs(control.value).max()) & (np.diff(control.time) < 1.5 * sample_time)
    turns = (moves[:-1] * moves[1:] < 0) & is_visible[:-1] & is_visible[1:]
    return len(turns) >= _MOVES - 1 and bool((np.convolve(turns, np.ones(_MOVES - 1), "valid") == _MOVES - 1).any())


def _remedy(process: Process, law: ControlLaw, loop: LoopAnalysis, pole: complex) -> str:
    """Return a change that moves this pole inward, by the sensitivity of a root of 1 + L, or nothing."""
    controller = law.design.feedback.delta_zpk.poles
    zeros = process.sampled.delta_zpk.zeros
    if not law.reads_states and all((abs(roots - pole) < _SAME_PLACE).any() for roots in (zeros, controller)):
        return (
            " The controller cancels the plant's zero there, which hides the ripple of y from its samples. Leave the "
            "zero uncancelled, as a ripple-free design does."
        )
    if law.design.placed is not None:
        return (
            " Place it nearer to 0." if any(abs(each.offset - pole) < _SAME_PLACE for each in law.design.placed) else ""
        )
    slope = complex(loop.gain.log_slope(np.array([pole]))[0])
    if not (law.scales_with_gain and np.isfinite(slope) and slope):
        return ""

    def is_inward(log_change: complex) -> bool:
        """Return whether this change in log L at the pole moves it towards z = 0."""
        return (-log_change / slope / (1 + pole)).real < 0

    own = [] if law.reads_states else [each for each in controller.tolist() if each.real < -1 and not each.imag]
    for each in sorted(own, key=lambda each: each.real):
        if each != pole and is_inward(1 / (pole - each)):
            return f" Move the controller's pole at z = {format_point(each)} towards 0."
    return " A lower gain calms it." if is_inward(-1) else ""
