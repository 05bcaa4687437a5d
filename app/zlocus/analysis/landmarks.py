"""The levels that a plot of a frequency response must show: those of its resonances and of other given frequencies."""

from collections.abc import Iterable

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import log_z

# A pair of poles or zeros with a smaller ζ makes a peak or a notch.
_LIGHT_DAMPING = 0.3
# An undamped peak has no top, so a level counts as within so many dB of the curve at this factor to either side.
_MOST_DB, _BESIDE = 45.0, 1.05


def resonant_frequencies(roots: Complexes, sample_time: float) -> list[float]:
    """Return the frequencies in rad/s of the lightly damped pairs among these offsets from z = 1."""
    places = log_z(roots[roots.imag > 0])
    return (places.imag[abs(places.real) < _LIGHT_DAMPING * abs(places)] / sample_time).tolist()


def levels_at(frequency: Reals, magnitude: Reals, landmarks: Iterable[float]) -> Reals:
    """Return a curve's magnitudes in dB at those of the landmarks that it reaches."""
    places = np.array([place for place in landmarks if len(frequency) and frequency[0] <= place <= frequency[-1]])
    if not len(places):
        return places
    below, own, above = np.interp(np.outer([1 / _BESIDE, 1, _BESIDE], places), frequency, magnitude)
    return np.clip(own, np.minimum(below, above) - _MOST_DB, np.maximum(below, above) + _MOST_DB)
