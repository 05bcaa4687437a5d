"""The PID controller that comes nearest to a loop's present one."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.design.starting import FitTarget
from zlocus.notation.quantities import round_significant

_DIGITS = 3
# Ti is at most this many radians of the crossover. So slow an integral leaves a tail of under 1 % in the step.
_SLOWEST_INTEGRAL = 150
# The number of time constants that are tried for the derivative's filter, and the bounds on N = Td/Tf.
_FILTER_TIMES_TRIED = 30
_FILTER_RATIOS = 1.0, 100.0
# With a shorter filter time, in samples, Tustin's derivative has its pole left of −0.25 and begins to ring.
_SHORTEST_TUSTIN_FILTER = 0.3
# More terms, or another rule, must leave no more than this share of the misfit to be worth having.
_CLEARLY_BETTER = 0.7


class PidFit(NamedTuple):
    """The fields of a PID controller that a fit sets."""

    gain: float
    ti: float
    td: float
    method: Literal["backward", "tustin"]
    n: float = 10.0


def nearest_pid(target: FitTarget, sample_time: float) -> PidFit | None:
    """Return the PI or PID that changes the sensitivity least, by weighted least squares."""
    best: tuple[float, PidFit | None] = math.inf, None
    for misfit, pid in _fits(*target, sample_time):
        if misfit < _CLEARLY_BETTER * best[0]:
            best = misfit, pid
    return best[1]


def _fits(
    offsets: Complexes, wanted: Complexes, weights: Reals, crossover: float, period: float
) -> Iterator[tuple[float, PidFit]]:
    """Yield the best PI, then the best PID by the backward rule and by Tustin's, each with its misfit.

    Tustin's rule lets the derivative lead by more, which slow sampling calls for. Times here are in samples.
    """
    least_integral_rate = crossover / _SLOWEST_INTEGRAL
    backward, tustin = offsets / (1 + offsets), 2 * offsets / (2 + offsets)
    filter_times = np.geomspace(min(0.1, 0.01 / crossover), 1 / crossover, _FILTER_TIMES_TRIED).tolist()
    forms: list[tuple[Literal["backward", "tustin"], Complexes, list[float]]] = [
        ("backward", backward, [0.0]),
        ("backward", backward, filter_times),
        ("tustin", tustin, [time for time in filter_times if time >= _SHORTEST_TUSTIN_FILTER]),
    ]
    for method, s, times in forms:
        found = []
        for time in times:
            # The first column is P with the slowest integral, and the second any integral beyond that.
            columns = [1 + least_integral_rate / s, 1 / s, *([s / (1 + s * time)] if time else [])]
            (kp, ki, *kd), misfit = _least_squares_of_one_sign(columns, wanted, weights)
            td = sum(kd) / kp if kp else 0.0
            if kp and (not time or _FILTER_RATIOS[0] <= td / time <= _FILTER_RATIOS[1]):
                gain, ti, seconds = (
                    round_significant(x, _DIGITS) for x in (kp, period / (least_integral_rate + ki / kp), period * td)
                )
                pid = PidFit(gain, ti, seconds, method)
                found.append((misfit, pid._replace(n=round_significant(td / time, 2)) if time else pid))
        if found:
            yield min(found, key=lambda pair: pair[0])


def _least_squares_of_one_sign(
    columns: list[Complexes], wanted: Complexes, weights: Reals
) -> tuple[list[float], float]:
    """Return the least-squares gains on the columns, all of the first one's sign or zero, and the misfit."""
    table, target = np.array(columns).T * weights[:, None], wanted * weights
    table, target = np.vstack([table.real, table.imag]), np.concatenate([target.real, target.imag])
    sizes = np.linalg.norm(table, axis=0)
    gains, used = np.zeros(len(columns)), np.ones(len(columns), bool)
    while sizes.all():
        gains[:] = 0.0
        gains[used] = np.linalg.lstsq(table[:, used] / sizes[used], target)[0] / sizes[used]
        is_wrong = gains * gains[0] < 0
        if not is_wrong.any():
            break
        used &= ~is_wrong
    return gains.tolist(), float(np.linalg.norm(table @ gains - target))
