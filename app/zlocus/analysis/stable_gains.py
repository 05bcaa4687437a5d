"""The factors on the loop gain that leave the loop stable."""

import math
from itertools import pairwise

import numpy as np

from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.crossings import Crossings
from zlocus.analysis.root_finding import solve
from zlocus.arrays import Complexes
from zlocus.lti.delta_zpk import DeltaZpk, inside_circle

Interval = tuple[float, float]

_TEST_EVERY_INTERVAL_UP_TO_ORDER = 24
# A crossing with |log |L|| past this is ignored, which keeps its factor within the range of floats.
_LARGEST_LOG_GAIN = 600
# With a flatter phase than this, per radian of frequency, the way in which the poles cross is in doubt.
_CLEAR_SLOPE = 1e-4
# Crossings whose factors differ by less than this share make one bound.
_SAME_BOUND = 1e-11
# A bound this close to 1 is at the present gain, whose poles then cannot start the count.
_AT_PRESENT_GAIN = 1e-9
# In logs of factors, a trial lies inside an end of its interval by this share of the width, but by at most this much.
_INSET_SHARE, _LARGEST_INSET = 0.47, 2.1
# The log of the factor that is tried in place of the present gain.
_NEAR_PRESENT_GAIN = 0.1


def stable_gains(
    loop: DeltaZpk, response: CircleResponse, real: Crossings, closed_loop_poles: Complexes
) -> tuple[Interval, ...]:
    """Return the open intervals of factors that leave the loop stable, with ±inf for no bound.

    A pole can cross the circle only at a factor −1/L where L is real, and `real` are those crossings.
    """
    moving, fixed = loop.cancellation
    if len(fixed) and not inside_circle(fixed).all():
        return ()
    sides: dict[int, list[tuple[float, int]]] = {-1: [], 1: []}
    is_clear = response.is_regular and len(moving.zeros) < moving.order
    slopes = response.log_slope(np.array([crossing.frequency for crossing in real])).imag.tolist()
    for (angle, value), slope in zip(real, slopes, strict=True):
        is_clear = is_clear and abs(slope) > _CLEAR_SLOPE and abs(value.real) < _LARGEST_LOG_GAIN
        if abs(value.real) < _LARGEST_LOG_GAIN:
            # As the factor grows in size, poles leave where the phase falls: a pair, or one at z = ±1.
            direction = 1 if slope < 0 else -1 if slope > 0 else 0
            leaving = direction * (1 if angle in (0, math.pi) else 2)
            sides[1 if math.cos(value.imag) < 0 else -1].append((math.exp(-value.real), leaving))
    by_counting = is_clear or moving.order > _TEST_EVERY_INTERVAL_UP_TO_ORDER
    unstable_at_one = int((~inside_circle(closed_loop_poles)).sum())
    intervals: list[Interval] = []
    for sign, crossings in sides.items():
        if _may_be_stable(moving, sign):
            sizes = _stable_sizes(moving, sign, crossings, unstable_at_one if sign > 0 else None, by_counting)
            intervals += [(low, high) if sign > 0 else (-high, 0.0 - low) for low, high in sizes]
    is_open_stable = len(intervals) > 1 and inside_circle(moving.poles).all()
    return _joined_at_zero(sorted(intervals)) if is_open_stable else tuple(sorted(intervals))


def _may_be_stable(loop: DeltaZpk, sign: int) -> bool:
    """Return False if no factor of this sign can make the loop stable, by a quick test at z = 1.

    A stable monic polynomial is positive there. With an integrator, only the numerator decides that.
    """
    if len(loop.zeros) == loop.order or 0 not in loop.poles.tolist():
        return True
    beyond_one = sum(not zero.imag and zero.real > 0 for zero in loop.zeros.tolist())
    return sign * loop.gain * (-1) ** beyond_one > 0


def _stable_sizes(
    loop: DeltaZpk, sign: int, crossings: list[tuple[float, int]], unstable_at_one: int | None, by_counting: bool
) -> list[Interval]:
    """Return the stable intervals of |factor|, for factors of one sign.

    Each of `crossings` is a |factor| and the number of poles that leave the circle there. With `by_counting`, the poles
    that cross are counted. Otherwise each interval is tested by its poles.
    """
    # From each bound to the next, so many more poles are outside than at the smallest factors.
    bounds, departed = [0.0], [0]
    for size, leaving in sorted(crossings):
        if size - bounds[-1] > _SAME_BOUND * size:
            bounds.append(size)
            departed.append(departed[-1])
        departed[-1] += leaving
    intervals = list(pairwise([*bounds, math.inf]))
    if not by_counting:
        # At a tiny gain a pole may not have left the circle by more than rounding, so the far end is tried too.
        trials = np.array([_trials(interval, sign) for interval in intervals])
        stable = [
            bool(ends.all(axis=1).any()) for ends in np.split(inside_circle(solve(loop, trials.ravel())), len(trials))
        ]
    elif unstable_at_one is not None and not any(math.isclose(size, 1, rel_tol=_AT_PRESENT_GAIN) for size in bounds):
        at_one = departed[sum(size < 1 for size in bounds) - 1]
        stable = [count - at_one + unstable_at_one == 0 for count in departed]
    elif inside_circle(loop.poles).all():
        stable = [count == 0 for count in departed]
    else:
        # Only the intervals with the fewest poles outside can be stable, so one test decides them all.
        fewest = min(departed)
        trials = np.array(_trials(intervals[departed.index(fewest)], sign))
        is_stable = bool(inside_circle(solve(loop, np.unique(trials))).all(axis=1).any())
        stable = [is_stable and count == fewest for count in departed]
    return [interval for interval, is_stable in zip(intervals, stable, strict=True) if is_stable]


def _trials(interval: Interval, sign: int) -> tuple[complex, complex]:
    """Return the logs of two factors in the interval: one near the present gain, and one near the far end.

    Both are off round numbers, at which a branch may pass through infinity.
    """
    low, high = (math.log(end) if end else -math.inf for end in interval)
    inset = min(_INSET_SHARE * (high - low), _LARGEST_INSET)
    phase = math.pi if sign < 0 else 0.0
    near = min(max(_NEAR_PRESENT_GAIN, low + inset), high - inset)
    return complex(near, phase), complex(high - inset if math.isfinite(high) else near, phase)


def _joined_at_zero(intervals: list[Interval]) -> tuple[Interval, ...]:
    """Return the intervals, with two that meet at a factor of 0 made one."""
    joined: list[Interval] = []
    for low, high in intervals:
        if joined and joined[-1][1] == low == 0:
            joined[-1] = joined[-1][0], high
        else:
            joined.append((low, high))
    return tuple(joined)
