"""The Anderson-Björck method, a regula falsi that refines a root of a function within a bracket."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from zlocus.arrays import Reals

_ITERATIONS = 60
_TOLERANCE = 1e-14


def refine(
    function: Callable[[Reals], Reals],
    ends: tuple[Reals, Reals],
    values: tuple[Reals, Reals],
    tolerance: float = _TOLERANCE,
) -> Reals:
    """Return a root in each bracket, by the Anderson-Björck method.

    `values` are the function's at the `ends`. The tolerance is relative.
    """
    (old, new), (old_value, new_value) = ends, values
    for _ in range(_ITERATIONS if len(new) else 0):
        with np.errstate(all="ignore"):
            step = new_value * (new - old) / (new_value - old_value)
            step = np.where(np.isfinite(step), step, 0.5 * (new - old))
            moving = (abs(step) > tolerance * abs(new)) & (new_value != 0)
            if not moving.any():
                break
            trial = np.where(moving, new - step, new)
            value = function(trial)
            crossed = (value < 0) != (new_value < 0)
            shrink = np.where(moving, 1 - value / new_value, 1.0)
        old = np.where(crossed, new, old)
        old_value = np.where(crossed, new_value, old_value * np.where(shrink > 0, shrink, 0.5))
        new, new_value = trial, value
    return new


def refine_one(
    function: Callable[[float], float], ends: Sequence[float], values: Sequence[float], tolerance: float = _TOLERANCE
) -> float:
    """Return the root in one bracket, by the Anderson-Björck method.

    It is `refine` in plain floats, which for a few brackets are ten times quicker than arrays.
    """
    (old, new), (old_value, new_value) = ends, values
    for _ in range(_ITERATIONS):
        step = new_value * (new - old) / (new_value - old_value) if new_value != old_value else math.nan
        step = step if math.isfinite(step) else 0.5 * (new - old)
        if abs(step) <= tolerance * abs(new) or new_value == 0:
            break
        value = function(new - step)
        if (value < 0) != (new_value < 0):
            old, old_value = new, new_value
        else:
            shrink = 1 - value / new_value
            old_value *= shrink if shrink > 0 else 0.5
        new, new_value = new - step, value
    return new
