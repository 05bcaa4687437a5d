"""The closed loop's frequency response: peak sensitivity and bandwidth."""

import cmath
import math

import numpy as np

from zlocus.analysis.bracketing import refine_one
from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.crossings import Crossings
from zlocus.analysis.frequency_response import LARGEST_LOG, SampledResponse, clipped_exp
from zlocus.arrays import Complexes
from zlocus.lti.delta_zpk import DeltaZpk, circle_offset, log_z

# This many of the highest peaks on the grid are refined.
_CANDIDATE_PEAKS = 8
# Distances from a resonance, in units of its pole's decay rate.
_ACROSS_RESONANCE = np.array([-1.0, 0.0, 1.0])
# The relative accuracy of the frequency of a peak, and of the bandwidth.
_TOLERANCE = 1e-10
# A loop gain that comes this close to −1 has an infinite peak.
_ON_CRITICAL_POINT = 1e-13
# A guard against division by zero.
_TINY = 1e-300


def sweep(response: CircleResponse, closed_loop_poles: Complexes) -> SampledResponse:
    """Return L on the open loop's grid, and across each closed-loop resonance."""
    places = log_z(closed_loop_poles[closed_loop_poles.imag > 0])[:, None]
    extra = (places.imag + places.real * _ACROSS_RESONANCE).ravel()
    extra = extra[(extra > 0) & (extra < math.pi)]
    merged = response.grid.merged(extra, response.log_value(extra))
    is_defined = ~np.isnan(merged.log_values.real) & np.isfinite(merged.log_values.imag)
    return SampledResponse(merged.frequency[is_defined], merged.log_values[is_defined])


def peak_sensitivity(response: CircleResponse, swept: SampledResponse, real: Crossings) -> float:
    """Return Ms, the maximum of |1/(1 + L)| up to Nyquist. `real` are the crossings at which L is real."""
    angles, values = swept.frequency, swept.values
    distance = abs(1 + values)
    dips = 1 + np.flatnonzero((distance[1:-1] <= distance[:-2]) & (distance[1:-1] < distance[2:]))

    def slope(angle: float) -> float:
        """Return half the derivative of |1 + L|²."""
        log_value, log_slope = response.at(angle)
        value = _value(log_value)
        return ((1 + value).conjugate() * value * log_slope).real

    # The grid stops short of zero frequency and Nyquist, which are among the places where L is real.
    nearest = min([float(distance.min()), *(abs(1 + _value(crossing.log_value)) for crossing in real)])
    for dip in dips[np.argsort(distance[dips])[:_CANDIDATE_PEAKS]].tolist():
        ends = angles[dip - 1 : dip + 2 : 2].tolist()
        slopes = list(map(slope, ends))
        if slopes[0] * slopes[1] < 0:
            peak_angle = refine_one(slope, ends, slopes, _TOLERANCE)
            nearest = min(nearest, abs(1 + _value(response.at(peak_angle)[0])))
    return 1 / nearest if nearest > _ON_CRITICAL_POINT else math.inf


def bandwidth(response: CircleResponse, swept: SampledResponse, forward: DeltaZpk, dc_gain: float) -> float:
    """Return the lowest angle at which |forward/(1 + L)| falls to |`dc_gain`|/√2, or π if it never does."""
    angles, values = swept.frequency, swept.values
    forward, level = forward.cancellation[0], abs(dc_gain) / math.sqrt(2)

    def excess(angle: float) -> float:
        forward_value = _value(forward.log_and_slope(circle_offset(angle))[0])
        return_difference = 1 + _value(response.at(angle)[0])
        return abs(forward_value) / (abs(return_difference) or _TINY) - level

    forward_values = values if forward is response.loop else clipped_exp(forward.log_at(np.expm1(1j * angles)))
    below = np.flatnonzero(abs(forward_values[1:]) < level * abs(1 + values[1:]))
    if not len(below):
        return math.pi
    ends = angles[below[0] : below[0] + 2].tolist()
    return refine_one(excess, ends, list(map(excess, ends)), _TOLERANCE)


def _value(log_value: complex) -> complex:
    return cmath.exp(complex(min(log_value.real, LARGEST_LOG), log_value.imag))
