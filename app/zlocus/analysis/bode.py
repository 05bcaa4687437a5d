"""The curves of a Bode plot."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.continuous_response import ContinuousResponse
from zlocus.analysis.crossings import Crossings
from zlocus.analysis.margins import DB_PER_NEPER
from zlocus.arrays import Complexes, Reals
from zlocus.lti.model import Zpk

# An empty plot reaches down from Nyquist by this factor.
_EMPTY_RANGE = 1000


@dataclass(frozen=True, eq=False)
class Bode:
    """The curves of a Bode plot: frequency in rad/s, magnitude in dB and phase in degrees.

    Nothing of interest lies below `lowest` rad/s.
    """

    frequency: Reals
    magnitude: Reals
    phase: Reals
    lowest: float

    @cached_property
    def log_frequency(self) -> Reals:
        return np.log10(self.frequency)

    @cached_property
    def magnitude_curve(self) -> Complexes:
        """The points log₁₀ ω + j·magnitude."""
        return self.log_frequency + 1j * self.magnitude

    @cached_property
    def phase_curve(self) -> Complexes:
        """The points log₁₀ ω + j·phase."""
        return self.log_frequency + 1j * self.phase

    @classmethod
    def from_logs(cls, frequency: Reals, log_values: Complexes, lowest: float = 0.0) -> Self:
        """Return the curves of a response that is given as its logarithm, without the points that are not finite."""
        drawable = np.isfinite(log_values)
        values = log_values[drawable]
        return cls(frequency[drawable], values.real * DB_PER_NEPER, np.degrees(values.imag), lowest)


def sampled_bode(response: CircleResponse, unit: Crossings, sample_time: float) -> Bode:
    """Return the curves of a loop in z. `unit` are the crossings at which its magnitude is 1."""
    lowest = response.lowest_drawn([crossing.frequency for crossing in unit if crossing.frequency])
    grid = response.grid
    return Bode.from_logs(grid.frequency / sample_time, grid.log_values, lowest / sample_time)


def empty_bode(sample_time: float) -> Bode:
    """Return curves with no points, for a loop gain of zero."""
    return Bode.from_logs(np.zeros(0), np.zeros(0, complex), math.pi / sample_time / _EMPTY_RANGE)


def continuous_bode(loop: Zpk, like: Bode) -> Bode:
    """Return the curves of a loop in s, over the frequencies of a sampled one."""
    response = ContinuousResponse(loop)
    frequency = response.with_resonances(like.frequency)
    return Bode.from_logs(frequency, response.log_value(frequency), like.lowest)
