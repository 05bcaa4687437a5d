"""The curves of a Bode plot."""

import math
from dataclasses import dataclass

import numpy as np

from zlocus.analysis.crossings import Crossings, find_crossings
from zlocus.analysis.frequency_response import CircleResponse
from zlocus.analysis.margins import DB_PER_NEPER, Margins, phase_margin
from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import DeltaZpk


@dataclass(frozen=True, eq=False)
class Bode:
    """Frequency in rad/s, magnitude in dB and phase in degrees. Nothing of interest lies below `lowest` rad/s."""

    frequency: Reals
    magnitude: Reals
    phase: Reals
    lowest: float


def sampled_bode(response: CircleResponse, unit: Crossings, sample_time: float) -> Bode:
    lowest, grid = response.lowest_drawn([crossing.angle for crossing in unit if crossing.angle]), response.grid
    return _bode(grid.angles / sample_time, grid.log_values, lowest / sample_time)


def empty_bode(sample_time: float) -> Bode:
    return _bode(np.zeros(0), np.zeros(0, complex), math.pi / sample_time / 1000)


def continuous_bode(bilinear: DeltaZpk, dead_time: float, sample_time: float, like: Bode) -> tuple[Bode, Margins]:
    """Curves and phase margins of a loop in s, given as its Tustin equivalent without the dead time.

    That equivalent has exactly the continuous response, at warped frequencies.
    """
    response = CircleResponse(bilinear)

    def unwarped(angles: Reals) -> Reals:
        return 2 / sample_time * np.tan(angles / 2)

    frequency = np.union1d(like.frequency, unwarped(response.grid.angles))
    frequency = frequency[frequency <= like.frequency[-1]]
    log_values = response.log_value(2 * np.arctan(frequency * sample_time / 2)) - 1j * frequency * dead_time
    unit, _ = find_crossings(response)
    crossovers = [(2 / sample_time * math.tan(angle / 2), value.imag) for angle, value in unit if angle < math.pi]
    margins = Margins(tuple(phase_margin(math.degrees(phase - at * dead_time), at) for at, phase in crossovers))
    return _bode(frequency, log_values, like.lowest), margins


def _bode(frequency: Reals, log_values: Complexes, lowest: float) -> Bode:
    drawable = np.isfinite(log_values)
    values = log_values[drawable]
    return Bode(frequency[drawable], values.real * DB_PER_NEPER, np.degrees(values.imag), lowest)
