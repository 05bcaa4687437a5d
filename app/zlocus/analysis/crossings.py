"""Every frequency at which the loop gain has magnitude 1, or is real."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from zlocus.analysis.bracketing import refine, refine_one
from zlocus.analysis.frequency import CircleResponse, Samples
from zlocus.arrays import Complexes, Flags, Integers, Reals

# A curve that stays this close to a level lies on it, and the changes of sign are rounding.
_ROUNDING = 2e-12
_FEW_FACTORS = 250


@dataclass(frozen=True, eq=False)
class Crossings:
    """Angles θ = ω·h, with log L and its derivative there."""

    angles: Reals
    log_values: Complexes
    log_slopes: Complexes

    @property
    def is_negative(self) -> Flags:
        return np.cos(self.log_values.imag) < 0


def find_crossings(response: CircleResponse) -> tuple[Crossings, Crossings]:
    """Where the magnitude is 1, and where the phase is a multiple of 180°; zero frequency and Nyquist included."""
    grid = _with_turning_points(response)
    magnitude, half_turns = grid.log_values.real, grid.log_values.imag / math.pi
    unit, _ = _brackets(np.clip(magnitude, -0.5, 0.5))
    real, levels = _brackets(half_turns)
    if len(response.jumps):
        across_jump = np.isin(real + 1, np.searchsorted(grid.angles, response.jumps))
        real, levels = real[~across_jump], levels[~across_jump]

    lefts = np.concatenate([unit, real])
    is_unit = np.arange(len(lefts)) < len(unit)
    targets = np.concatenate([np.zeros(len(unit)), levels * math.pi])

    angles = _refined(response, grid, lefts, is_unit, targets)
    ends = np.array([0.0, math.pi])
    end_values = np.array([response.log_magnitude_at_end(end) for end in ends], complex)
    end_values.imag = np.round(half_turns[[0, -1]]) * math.pi

    together = np.concatenate([angles, ends])
    values, slopes = np.concatenate([response.log_value(angles), end_values]), response.log_slope(together)
    order = np.argsort(together)

    def chosen(inner: Flags, at_ends: Flags) -> Crossings:
        kept = order[np.concatenate([inner, at_ends])[order]]
        return Crossings(together[kept], values[kept], slopes[kept])

    return chosen(is_unit, abs(end_values.real) < _ROUNDING), chosen(~is_unit, np.isfinite(end_values.real))


def _refined(response: CircleResponse, grid: Samples, lefts: Integers, is_unit: Flags, targets: Reals) -> Reals:
    """Between each of `lefts` and the next point: where the log magnitude, or else the phase, meets its target."""

    def miss(log_values: Complexes) -> Reals:
        return np.where(is_unit, log_values.real, log_values.imag) - targets

    ends = grid.angles[lefts], grid.angles[lefts + 1]
    misses = miss(grid.log_values[lefts]), miss(grid.log_values[lefts + 1])
    # Beside a root on the circle, only `log_value` has the phase exactly.
    if len(lefts) * (3 + len(response.loop.roots)) > _FEW_FACTORS or len(response.jumps):
        return refine(lambda trial: miss(response.log_value(trial)), ends, misses)

    def miss_at(of_magnitude: bool, target: float, angle: float) -> float:
        value = response.at(angle)[0]
        return value.real if of_magnitude else math.remainder(value.imag - target, 2 * math.pi)

    rows = np.array([is_unit, targets, *ends, *misses]).T.tolist()
    return np.array([refine_one(partial(miss_at, *row[:2]), row[2:4], row[4:]) for row in rows])


def _brackets(curve: Reals) -> tuple[Integers, Reals]:
    """The index before each crossing of a whole number, and that number."""
    on_level = abs(curve - np.round(curve)) <= _ROUNDING
    # A point on a level takes the side of the last point off it, so a curve that only runs along it never crosses.
    last_off = np.maximum.accumulate(np.where(on_level, np.argmin(on_level), np.arange(len(curve))))
    floors = np.floor(curve[last_off])
    lefts = np.flatnonzero(floors[1:] != floors[:-1])
    return lefts, np.maximum(floors[lefts], floors[lefts + 1])


def _with_turning_points(response: CircleResponse) -> Samples:
    """The grid, plus the peaks and dips that might hide two crossings between neighbouring points."""
    grid = response.grid
    magnitude, half_turns = grid.log_values.real, grid.log_values.imag / math.pi
    magnitude_turns = _turns_near(magnitude, abs(magnitude))
    phase_turns = _turns_near(half_turns, abs(half_turns - np.round(half_turns)))
    centres = np.concatenate([magnitude_turns, phase_turns])
    if not len(centres):
        return grid

    def slope(angles: Reals) -> Reals:
        slopes = response.log_slope(angles)
        return np.where(np.arange(len(centres)) < len(magnitude_turns), slopes.real, slopes.imag)

    before, after = grid.angles[centres - 1], grid.angles[centres + 1]
    values = slope(before), slope(after)
    bracketed = values[0] * values[1] < 0
    found = refine(slope, (before, after), (values[0], np.where(bracketed, values[1], 0.0)), 1e-8)[bracketed]
    angles, order = np.unique(np.concatenate([grid.angles, found]), return_index=True)
    return Samples(angles, np.concatenate([grid.log_values, response.log_value(found)])[order])


def _turns_near(curve: Reals, distance: Reals) -> Integers:
    """The turning points that are no further from a level than the curve moves beside them."""
    steps = curve[1:] - curve[:-1]
    reach = abs(steps[:-1]) + abs(steps[1:])
    return 1 + np.flatnonzero((steps[:-1] * steps[1:] < 0) & (distance[1:-1] < reach) & (reach > 100 * _ROUNDING))
