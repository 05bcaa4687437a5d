"""Refining many bracketed roots at once."""

from collections.abc import Callable

import numpy as np

from zlocus.arrays import Reals

_ITERATIONS = 60


def refine(
    function: Callable[[Reals], Reals], ends: tuple[Reals, Reals], values: tuple[Reals, Reals], tolerance: float = 1e-14
) -> Reals:
    """A root in each bracket, by the Anderson-Björck rule. `values` are the function's at the `ends`."""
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
