"""The closed loop's frequency response: peak sensitivity and bandwidth."""

import math

import numpy as np

from zlocus.analysis.bracketing import refine
from zlocus.analysis.crossings import Crossings
from zlocus.analysis.frequency import CircleResponse
from zlocus.arrays import Complexes, Reals
from zlocus.lti.factored import Factored, log_z

_CANDIDATE_PEAKS = 8


def peak_sensitivity(response: CircleResponse, real: Crossings, closed_loop_poles: Complexes) -> float:
    """The maximum of |1/(1 + L)| up to Nyquist."""
    angles, values = _sample(response, closed_loop_poles)
    distance = abs(1 + values)
    dips = 1 + np.flatnonzero((distance[1:-1] <= distance[:-2]) & (distance[1:-1] < distance[2:]))
    dips = dips[np.argsort(distance[dips])[:_CANDIDATE_PEAKS]]

    def slope(trial: Reals) -> Reals:
        value = _value(response.log_value(trial))
        return (np.conj(1 + value) * value * response.log_slope(trial)).real

    before, after = angles[dips - 1], angles[dips + 1]
    falling, rising = slope(before), slope(after)
    bottoms = refine(slope, (before, after), (falling, np.where(falling * rising < 0, rising, 0.0)), 1e-10)
    # The grid stops short of zero frequency and Nyquist, which are among the places where L is real.
    closest = _value(np.concatenate([response.log_value(bottoms), real.log_values]))
    nearest = min(distance.min(), abs(1 + closest).min(initial=math.inf))
    return 1 / float(nearest) if nearest > 1e-13 else math.inf


def bandwidth(
    response: CircleResponse, forward: Factored, closed_loop_poles: Complexes, dc_gain: float
) -> float | None:
    """The lowest angle at which |forward/(1 + L)| falls to `dc_gain`/√2: π if it never does, None for no DC gain."""
    if not dc_gain:
        return None

    def excess(angles: Reals, values: Complexes) -> Reals:
        with np.errstate(all="ignore"):
            through = _value(forward.cancellation[0].log_at(np.expm1(1j * angles)))
            return abs(through / (1 + values)) - abs(dc_gain) / math.sqrt(2)

    angles, values = _sample(response, closed_loop_poles)
    excesses = excess(angles, values)
    right = 1 + np.flatnonzero(excesses[1:] < 0)[:1]
    found = refine(
        lambda trial: excess(trial, _value(response.log_value(trial))),
        (angles[right - 1], angles[right]),
        (excesses[right - 1], excesses[right]),
        1e-10,
    )
    return float(found[0]) if len(found) else math.pi


def _sample(response: CircleResponse, closed_loop_poles: Complexes) -> tuple[Reals, Complexes]:
    """L on the open loop's grid, and across each closed-loop resonance."""
    places = log_z(closed_loop_poles[closed_loop_poles.imag > 0])
    extra = (places.imag[:, None] + np.outer(places.real, [-1.0, 0.0, 1.0])).ravel()
    extra = extra[(extra > 0) & (extra < math.pi)]
    angles, order = np.unique(np.concatenate([response.grid.angles, extra]), return_index=True)
    values = _value(np.concatenate([response.grid.log_values, response.log_value(extra)])[order])
    return angles[np.isfinite(values)], values[np.isfinite(values)]


def _value(log_values: Complexes) -> Complexes:
    with np.errstate(all="ignore"):
        return np.exp(np.clip(log_values.real, -150, 150) + 1j * log_values.imag)
