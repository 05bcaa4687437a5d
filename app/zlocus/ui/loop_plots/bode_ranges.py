"""The automatic ranges of Bode plots, which show every crossover, resonance and handle."""

import math

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.landmarks import levels_at, resonant_frequencies
from zlocus.arrays import Reals
from zlocus.evaluation.analyze import Analysis

# A delay brings a phase crossover with every turn. Only so many, with the smallest margins, must show.
MOST_MARGINS = 4
# The vertical range is fitted to the curve up to this share of the Nyquist frequency, where it may plunge.
FITTED_SHARE_OF_NYQUIST = 0.97
# In dB: no range goes beyond this for the sake of a landmark.
_FARTHEST_LEVEL = 300


def landmarks_of(analysis: Analysis) -> list[float]:
    """Return the frequencies of the loop's resonances, notches and nearest phase crossovers, in rad/s."""
    period = analysis.project.sample_time
    nearest = sorted(analysis.margins.gain_margins, key=lambda margin: abs(margin.value))[:MOST_MARGINS]
    found = [*resonant_frequencies(analysis.loop.gain.roots, period), *(margin.frequency for margin in nearest)]
    return [frequency for frequency in found if frequency * period < FITTED_SHARE_OF_NYQUIST * math.pi]


def widened_to(ends: tuple[float, float], bode: Bode, landmarks: list[float]) -> tuple[float, float]:
    """Return a range in dB, widened to hold the magnitude at each landmark, with its ends rounded outward."""
    levels = levels_at(bode.frequency, bode.magnitude, landmarks).clip(-_FARTHEST_LEVEL, _FARTHEST_LEVEL)
    low, high = 10 * math.floor(levels.min(initial=ends[0]) / 10), 10 * math.ceil(levels.max(initial=ends[1]) / 10)
    margin = max(4.0, 0.05 * (high - low))
    return low - margin, high + margin


def shown_part(bode: Bode, values: Reals, lowest: float, sample_time: float) -> Reals:
    """Return the values from the `lowest` frequency to nearly Nyquist, or a single 0 if there are none."""
    is_shown = (bode.frequency >= lowest) & (bode.frequency * sample_time <= FITTED_SHARE_OF_NYQUIST * math.pi)
    return values[is_shown] if is_shown.any() else np.zeros(1)
