"""Overshoot, rise time and settling time."""

import math
from dataclasses import dataclass

from zlocus.arrays import Flags
from zlocus.simulation.step import Signal, StepResponse, final_miss

# An excess of this share of the final value, or of a sample, is only rounding.
_ROUNDING = 1e-9
# A response is trusted only if it ends this many times closer to the final value than the settling band.
_BAND_OVER_MISS = 20
# A plot lasts this many times as long as the output takes to stay within this share of its final value.
_PLOT_OVER_SETTLING, _PLOT_BAND = 1.6, 0.01
_FEWEST_SAMPLES_PLOTTED = 12


@dataclass(frozen=True)
class StepInfo:
    """The metrics of a step response: overshoots in percent of `final`, and times in seconds.

    A metric is None where the response does not define it.
    """

    final: float | None = None
    overshoot: float | None = None
    overshoot_sampled: float | None = None
    peak_time: float | None = None
    rise_time: float | None = None
    settling_time: float | None = None
    control_peak: float | None = None


def step_info(step: StepResponse, final: float | None, band_percent: float, sample_time: float) -> StepInfo:
    """Return the metrics of a step response. `final` is its known final value, or None for an unstable loop."""
    if final is None:
        return StepInfo()
    control_peak = float(abs(step.control.value).max())
    band = band_percent / 100
    if final == 0:
        return StepInfo(final, control_peak=control_peak)
    # The final value is known exactly, which also checks the response for lost accuracy.
    if final_miss(step, final) >= band / _BAND_OVER_MISS:
        return StepInfo(final)
    output = Signal(step.output.time, step.output.value / final)

    def time_of(level: float, index: int) -> float:
        """Return the time at which the output passes `level` on its way to the point at `index`."""
        if index == 0:
            return 0.0
        earlier, later = output.time[index - 1 : index + 1].tolist()
        start, end = output.value[index - 1 : index + 1].tolist()
        time = earlier + (later - earlier) * (level - start) / (end - start)
        return time if step.has_output_between_samples else math.ceil(time / sample_time - _ROUNDING) * sample_time

    def first_reaching(level: float) -> float:
        return time_of(level, int((output.value >= level).argmax()))

    last_outside = _last(abs(output.value - 1) > band)
    peak = output.value.argmax()
    overshoot = _overshoot(float(output.value[peak]))
    return StepInfo(
        final=final,
        overshoot=overshoot,
        overshoot_sampled=_overshoot(float((step.samples.value / final).max())),
        peak_time=float(output.time[peak]) if overshoot else None,
        rise_time=first_reaching(0.9) - first_reaching(0.1),
        settling_time=time_of(1 + math.copysign(band, output.value[last_outside] - 1), last_outside + 1),
        control_peak=control_peak,
    )


def plot_duration(step: StepResponse, final: float | None, sample_time: float) -> float:
    """Return how many seconds of the response are worth plotting."""
    output = step.output
    if final is None:
        return float(output.time[-1])
    departure = abs(output.value - final)
    active = _last(departure > _PLOT_BAND * (abs(final) or departure.max()))
    settled = float(output.time[active]) if active >= 0 else 0.0
    return min(max(_PLOT_OVER_SETTLING * settled, _FEWEST_SAMPLES_PLOTTED * sample_time), float(output.time[-1]))


def _last(flags: Flags) -> int:
    """Return the index of the last flag that is set, or −1."""
    found = flags.nonzero()[0]
    return int(found[-1]) if len(found) else -1


def _overshoot(peak: float) -> float:
    return 100 * (peak - 1) if peak > 1 + _ROUNDING else 0.0
