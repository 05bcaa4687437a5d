"""The factors on the loop gain that leave the loop stable."""

import math
from itertools import pairwise

import numpy as np

from zlocus.analysis.closed_loop import solve
from zlocus.analysis.crossings import Crossings
from zlocus.arrays import Complexes, Reals
from zlocus.lti.factored import Factored, inside_circle

Interval = tuple[float, float]

_TEST_EVERY_INTERVAL_UP_TO_ORDER = 24
_LARGEST_LOG_GAIN = 600


def stable_gains(loop: Factored, real: Crossings, closed_loop_poles: Complexes) -> tuple[Interval, ...]:
    """Open intervals, with ±inf for no bound. A pole can cross the circle only at a factor −1/L where L is real."""
    moving, fixed = loop.cancellation
    if not inside_circle(fixed).all():
        return ()
    usable = abs(real.log_values.real) < _LARGEST_LOG_GAIN
    factors = np.where(real.is_negative[usable], 1, -1) * np.exp(-real.log_values.real[usable])
    # As the factor grows in size, poles leave where the phase falls: a pair, or one at z = ±1.
    at_end = (real.angles == 0) | (real.angles == math.pi)
    leaving = (-np.sign(real.log_slopes.imag) * np.where(at_end, 1, 2))[usable]
    intervals: list[Interval] = []
    for sign in (-1, 1):
        side = np.sign(factors) == sign
        unstable_at_one = int((~inside_circle(closed_loop_poles)).sum()) if sign > 0 else None
        sizes = _stable_sizes(moving, sign, abs(factors[side]), leaving[side], unstable_at_one)
        intervals += [(low, high) if sign > 0 else (-high, 0.0 - low) for low, high in sizes]
    return _joined_at_zero(sorted(intervals)) if inside_circle(moving.poles).all() else tuple(sorted(intervals))


def _stable_sizes(
    loop: Factored, sign: int, sizes: Reals, leaving: Reals, unstable_at_one: int | None
) -> list[Interval]:
    order = np.argsort(sizes)
    sizes, left = sizes[order], np.cumsum(leaving[order])
    distinct = np.diff(sizes, append=math.inf) > 1e-11 * sizes
    bounds = np.concatenate([[0.0], sizes[distinct], [math.inf]])
    left = np.concatenate([[0], left[distinct]])
    log_bounds = np.concatenate([[-math.inf], np.log(bounds[1:-1]), [math.inf]])
    # Each trial is near the present gain, but off round numbers, at which a branch may pass through infinity.
    inset = np.minimum(0.47 * np.diff(log_bounds), 2.1)
    trials = np.clip(0.1, log_bounds[:-1] + inset, log_bounds[1:] - inset) + (1j * math.pi if sign < 0 else 0j)
    if loop.order <= _TEST_EVERY_INTERVAL_UP_TO_ORDER:
        # At a tiny gain a pole may not have left the circle by more than rounding, so the far end is tried too.
        far = np.where(np.isfinite(log_bounds[1:]), log_bounds[1:] - inset, trials.real) + 1j * trials.imag
        is_inside = inside_circle(solve(loop, np.concatenate([trials, far]))).all(axis=1)
        stable = np.asarray(np.reshape(is_inside, (2, -1)).any(axis=0))
    elif unstable_at_one is not None and not np.isclose(sizes, 1, rtol=1e-9).any():
        stable = left - left[np.searchsorted(bounds, 1) - 1] + unstable_at_one == 0
    elif inside_circle(loop.poles).all():
        stable = left == 0
    else:
        # Only the intervals with the fewest poles outside can be stable, so one test decides them all.
        best = int(np.argmin(left))
        stable = (left == left[best]) & inside_circle(solve(loop, trials[best : best + 1])).all()
    return [interval for interval, is_stable in zip(pairwise(bounds.tolist()), stable, strict=True) if is_stable]


def _joined_at_zero(intervals: list[Interval]) -> tuple[Interval, ...]:
    joined: list[Interval] = []
    for low, high in intervals:
        joined.append((joined.pop()[0] if joined and joined[-1][1] == low == 0 else low, high))
    return tuple(joined)
