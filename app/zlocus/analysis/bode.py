"""The curves of a Bode plot."""

import math
from dataclasses import dataclass

import numpy as np

from zlocus.analysis.crossings import Crossings, find_crossings
from zlocus.analysis.frequency import CircleResponse, log_spaced
from zlocus.analysis.margins import DB_PER_NEPER, Margins, phase_margin
from zlocus.arrays import Complexes, Reals
from zlocus.lti.factored import Factored

_POINTS = 240


@dataclass(frozen=True, eq=False)
class Bode:
    """Frequency in rad/s, magnitude in dB and phase in degrees. Nothing of interest lies below `lowest` rad/s."""

    frequency: Reals
    magnitude: Reals
    phase: Reals
    lowest: float


def sampled_bode(response: CircleResponse, unit: Crossings, sample_time: float) -> Bode:
    features = np.concatenate([response.corners, unit.angles[unit.angles > 0], [3 / (1 + response.loop.lag)]])
    lowest = min(features.min() / 8, math.pi / 100)
    angles = np.union1d(log_spaced(lowest, math.pi, _POINTS), response.grid.angles)
    return _bode(angles / sample_time, response.log_value(angles), lowest / sample_time)


def continuous_bode(bilinear: Factored, dead_time: float, sample_time: float, like: Bode) -> tuple[Bode, Margins]:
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
    crossovers = unwarped(unit.angles[unit.angles < math.pi])
    phases = np.degrees(unit.log_values.imag[unit.angles < math.pi] - crossovers * dead_time)
    margins = Margins(tuple(map(phase_margin, phases.tolist(), crossovers.tolist())))
    return _bode(frequency, log_values, like.lowest), margins


def _bode(frequency: Reals, log_values: Complexes, lowest: float) -> Bode:
    drawable = np.isfinite(log_values)
    values = log_values[drawable]
    return Bode(frequency[drawable], values.real * DB_PER_NEPER, np.degrees(values.imag), lowest)
