"""Every frequency at which the loop gain has magnitude 1, or is real."""

import math
from typing import NamedTuple

import numpy as np

from zlocus.analysis.bracketing import refine, refine_one
from zlocus.analysis.frequency_response import ModelResponse, SampledResponse
from zlocus.arrays import Complexes, Flags, Integers, Reals

# A curve that stays this close to a level lies on it, and the changes of sign are rounding.
_ROUNDING = 2e-12
# Up to about this many brackets times roots, each bracket is refined alone, in plain floats.
_FEW_FACTORS = 400
# A peak or a dip is ignored unless the curve moves by more than this around it.
_LEAST_TURN = 100 * _ROUNDING
_TURNING_POINT_TOLERANCE = 1e-8


class Crossing(NamedTuple):
    """A frequency, in the response's own unit, and log L there."""

    frequency: float
    log_value: complex

    @property
    def is_negative(self) -> bool:
        """Whether L has a negative real part here."""
        return math.cos(self.log_value.imag) < 0


Crossings = list[Crossing]


def find_crossings(response: ModelResponse) -> tuple[Crossings, Crossings]:
    """Return the crossings where the magnitude is 1, and those where the phase is a multiple of 180°.

    Each list is in order of frequency, and includes the ends of the axis where they qualify.
    """
    grid = response.grid
    curves, distances = _against_levels(grid)
    if len(turning := _turning_points(response, curves, distances)):
        grid = grid.merged(turning, response.log_value(turning))
        curves, distances = _against_levels(grid)
    is_unit, lefts, levels = _brackets(curves, distances)
    if response.jumps:
        kept = is_unit | ~np.isin(lefts + 1, grid.frequency.searchsorted(response.jumps))
        is_unit, lefts, levels = is_unit[kept], lefts[kept], levels[kept]
    found, count = _refined(response, grid, lefts, is_unit, levels * math.pi), np.count_nonzero(is_unit)
    ends = [
        Crossing(end.frequency, complex(end.log_magnitude, round(float(curves[1, end.neighbour])) * math.pi))
        for end in response.ends
    ]
    unit = found[:count] + [end for end in ends if abs(end.log_value.real) < _ROUNDING]
    real = found[count:] + [end for end in ends if math.isfinite(end.log_value.real)]
    return sorted(unit, key=_frequency), sorted(real, key=_frequency)


def _frequency(crossing: Crossing) -> float:
    return crossing.frequency


def _against_levels(grid: SampledResponse) -> tuple[Reals, Reals]:
    """Return two rows, the log magnitude and the phase in half turns, and their distances from the nearest level.

    The magnitude's level is 0, and the phase's levels are the whole numbers.
    """
    curves = np.array([grid.log_values.real, grid.log_values.imag / math.pi])
    distances = curves.copy()
    distances[1] -= np.rint(curves[1])
    return curves, abs(distances)


def _brackets(curves: Reals, distances: Reals) -> tuple[Flags, Integers, Reals]:
    """Return, for each crossing, whether it is the magnitude's, the index of the point before it, and its level."""
    floors, on_level = np.floor(curves), distances <= _ROUNDING
    floors[0] = np.where(curves[0] < 0, -1.0, 0.0)
    if np.count_nonzero(on_level):
        # A point on a level takes the side of the last point off it, so a curve that only runs along it never crosses.
        off = np.where(on_level, on_level.argmin(axis=1)[:, None], np.arange(curves.shape[1]))
        floors = np.take_along_axis(floors, np.maximum.accumulate(off, axis=1), axis=1)
    rows, lefts = (floors[:, 1:] != floors[:, :-1]).nonzero()
    return rows == 0, lefts, np.maximum(floors[rows, lefts], floors[rows, lefts + 1])


def _refined(
    response: ModelResponse, grid: SampledResponse, lefts: Integers, is_unit: Flags, targets: Reals
) -> Crossings:
    """Return the crossing between each of `lefts` and the next point of the grid.

    That is where the log magnitude, if `is_unit`, or else the phase, meets its target.
    """
    # Beside a root on the circle, only `log_value` has the phase exactly.
    if len(lefts) * (3 + response.root_count) <= _FEW_FACTORS and not response.jumps:
        brackets = zip(lefts.tolist(), is_unit.tolist(), targets.tolist(), strict=True)
        return [_refined_alone(response, grid, *bracket) for bracket in brackets]

    def miss(log_values: Complexes) -> Reals:
        return np.where(is_unit, log_values.real, log_values.imag) - targets

    ends = grid.frequency[lefts], grid.frequency[lefts + 1]
    misses = miss(grid.log_values[lefts]), miss(grid.log_values[lefts + 1])
    frequencies = refine(lambda trial: miss(response.log_value(trial)), ends, misses)
    return list(map(Crossing, frequencies.tolist(), response.log_value(frequencies).tolist()))


def _refined_alone(response: ModelResponse, grid: SampledResponse, left: int, is_unit: bool, target: float) -> Crossing:
    """Return the crossing in one bracket, in plain floats, with its phase kept on the branch of the grid."""
    ends, values = grid.frequency[left : left + 2].tolist(), grid.log_values[left : left + 2].tolist()
    known, middle = dict(zip(ends, values, strict=True)), (values[0].imag + values[1].imag) / 2

    def miss(frequency: float) -> float:
        if frequency not in known:
            value = response.at(frequency)[0]
            known[frequency] = complex(value.real, value.imag + math.tau * round((middle - value.imag) / math.tau))
        return known[frequency].real if is_unit else known[frequency].imag - target

    frequency = refine_one(miss, ends, list(map(miss, ends)))
    return Crossing(frequency, known[frequency])


def _turning_points(response: ModelResponse, curves: Reals, distances: Reals) -> Reals:
    """Return the frequencies of the peaks and dips that might hide two crossings.

    They are those no further from a level than the curve moves there.
    """
    steps = curves[:, 1:] - curves[:, :-1]
    sizes = abs(steps)
    reach = sizes[:, :-1] + sizes[:, 1:]
    is_near = (steps[:, :-1] * steps[:, 1:] < 0) & (distances[:, 1:-1] < reach) & (reach > _LEAST_TURN)
    rows, lefts = is_near.nonzero()
    if not len(lefts):
        return np.zeros(0)

    def slope(frequencies: Reals) -> Reals:
        slopes = response.log_slope(frequencies)
        return np.where(rows == 0, slopes.real, slopes.imag)

    before, after = response.grid.frequency[lefts], response.grid.frequency[lefts + 2]
    values = slope(before), slope(after)
    bracketed = values[0] * values[1] < 0
    # A value of zero stops the search at once where there is no bracket.
    values = values[0], np.where(bracketed, values[1], 0.0)
    return refine(slope, (before, after), values, _TURNING_POINT_TOLERANCE)[bracketed]
