"""Geometry that makes long curves quick to draw."""

from bisect import bisect_left

import numpy as np

from zlocus.arrays import Complexes
from zlocus.ui.plotting.frame import Frame

# Dashes stop after this many pixels along a curve.
_LONGEST_DASHED = 20_000
# A curve with fewer points than this is not simplified.
_FEW_POINTS = 24


def passes_through(xs: list[float], ys: list[float], corner: complex, opposite: complex) -> bool:
    """Return whether a curve, whose x never decreases, passes through the box that has this top left `corner`."""
    left, top, right, bottom = corner.real, corner.imag, opposite.real, opposite.imag
    first, last = bisect_left(xs, left), bisect_left(xs, right)
    if last == 0 or first == len(xs):
        return False
    heights = ys[first:last]
    for x, index in ((left, first), (right, last)):
        if 0 < index < len(xs):
            heights.append(ys[index] + (ys[index - 1] - ys[index]) * (xs[index] - x) / (xs[index] - xs[index - 1]))
    return min(heights) < bottom and max(heights) > top


def thinned(points: Complexes, pixel: complex) -> Complexes:
    """Return those points of a dense signal that show at this pixel size.

    They are the first in each pair of pixel columns, and the others only where the curve turns or jumps there.
    """
    columns = np.floor(points.real / (2 * pixel.real))
    is_first = np.concatenate([[True], columns[1:] > columns[:-1]])
    starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    lowest, highest = (extreme.reduceat(points.imag, starts)[group] for extreme in (np.minimum, np.maximum))
    is_last = np.concatenate([is_first[1:], [True]])
    is_steep = highest - lowest > 1.5 * abs(pixel.imag)
    is_extreme = (points.imag == lowest) | (points.imag == highest)
    is_extreme[1:] &= points.imag[1:] != points.imag[:-1]
    before_gap = np.concatenate([columns[1:] - columns[:-1] > 1, [True]])
    is_sparse = np.bincount(group)[group] <= 2
    return points[is_first | before_gap | is_sparse | (is_steep & (is_extreme | is_last))]


def simplified(pixels: Complexes) -> Complexes:
    """Return the curve without the points whose loss moves it by under an eighth of a pixel.

    Several curves, one per column, are joined into one with NaN between them.
    """
    if pixels.ndim > 1:
        pixels = np.concatenate([pixels, np.full((1, pixels.shape[1]), np.nan)]).T.ravel()
    if len(pixels) < _FEW_POINTS:
        return pixels
    with np.errstate(all="ignore"):
        steps = pixels[1:] - pixels[:-1]
        if np.count_nonzero(steps) < len(steps):
            pixels = pixels[np.concatenate([[True], steps != 0])]
            steps = pixels[1:] - pixels[:-1]
        lengths = abs(steps)
        # A run of points strays from its chord by about (Σ √(turn · length))² / 8.
        turns = steps[1:] * steps[:-1].conj()
        bends = np.sqrt(abs(np.arctan2(turns.imag, turns.real)) * (lengths[1:] + lengths[:-1]))
    # A bend of 1 or more, or a break in the curve, always takes the budget past a whole number.
    budget = np.fmin(bends, 1.0).cumsum().astype(int)
    is_kept = np.empty(len(pixels), bool)
    is_kept[:2] = is_kept[-1] = True
    is_kept[2:-1] = budget[1:] != budget[:-1]
    return pixels[is_kept]


def dashes(frame: Frame, pixels: Complexes, zoom: float) -> Complexes:
    """Return the part of a curve that is in view as dashes: a column for each, with its start and its end."""
    starts, ends = frame.clipped(pixels[:-1], pixels[1:])
    if not len(starts):
        return starts
    lengths = abs(ends - starts)
    reached = np.cumsum(lengths)
    # Each row of `marks` has the distances along the curve at which one dash starts and ends.
    dash_starts = np.arange(0, min(reached[-1], _LONGEST_DASHED), 10 * zoom)
    marks = np.add.outer(dash_starts, [0.0, 4.5 * zoom]).clip(max=reached[-1])
    segment = np.searchsorted(reached, marks)
    pieces = ends[segment] - (ends - starts)[segment] * (reached[segment] - marks) / lengths[segment]
    # A dash that is too long has jumped a part of the curve that is out of view.
    pieces[abs(pieces[:, 1] - pieces[:, 0]) > 5 * zoom] = np.nan
    return pieces.T
