"""The lowest and the highest of a family of curves."""

from collections.abc import Iterable

import numpy as np

from zlocus.arrays import Reals

# A curve is its x, in rising order, and its y.
Curve = tuple[Reals, Reals]


def resampled(curves: Iterable[Curve], grid: Reals) -> Reals:
    """Return a row for each curve that has points: its values on the grid, held constant beyond its ends."""
    return np.array([np.interp(grid, x, y) for x, y in curves if len(x)]).reshape(-1, len(grid))


def envelope(rows: Reals) -> tuple[Reals, Reals]:
    """Return the lowest and the highest of the rows, in each column."""
    return rows.min(axis=0), rows.max(axis=0)
