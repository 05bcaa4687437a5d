"""The closed loop's frequency responses."""

import math
from dataclasses import dataclass

import numpy as np

from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.loop import LoopAnalysis
from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import DeltaZpk, log_z

_POINTS = 300
# Distances from a resonance, in units of its pole's decay rate.
_ACROSS_PEAK = np.sinh(np.linspace(-3.0, 3.0, 15))
_MOST_PEAKS = 40
# The grid starts this many times lower than the open loop's Bode plot.
_BELOW_BODE = 4
# It stops short of Nyquist by this share.
_NYQUIST_GAP = 1e-9


@dataclass(frozen=True, eq=False)
class ClosedResponse:
    """The responses of the open and the closed loop, as logarithms at each `frequency` in rad/s.

    Their imaginary parts are phases that do not wrap. `tracking` is from the reference to the samples of the true
    output, and `error` to r − y.
    """

    frequency: Reals
    loop: Complexes
    sensitivity: Complexes
    complementary: Complexes
    tracking: Complexes
    error: Complexes


def closed_response(loop: LoopAnalysis, sample_time: float) -> ClosedResponse:
    lowest = loop.bode.lowest * sample_time / _BELOW_BODE
    places = log_z(loop.poles[loop.poles.imag > 0][:_MOST_PEAKS])
    peaks = places.imag[:, None] + np.outer(places.real, _ACROSS_PEAK)
    angles = np.unique(
        np.concatenate([np.geomspace(lowest, math.pi, _POINTS), loop.bode.frequency * sample_time, peaks.ravel()])
    )
    angles = angles[(angles >= lowest) & (angles < math.pi * (1 - _NYQUIST_GAP))]
    gain = loop.gain
    # The return difference, 1 + L, at z = ∞.
    at_infinity = 1 + gain.gain if len(gain.zeros) == gain.order else 1.0
    at_origin = loop.poles == -1
    sensitivity_zpk = DeltaZpk(1 / at_infinity, gain.all_poles, loop.poles[~at_origin], int(at_origin.sum()))
    with np.errstate(all="ignore"):
        open_loop, forward, sensitivity = (
            CircleResponse(model.cancellation[0]).log_value(angles) for model in (gain, loop.forward, sensitivity_zpk)
        )
        tracking = forward + sensitivity
        error = sensitivity if loop.forward is gain else np.log(-np.expm1(tracking))
    curves = map(_from_nearest_turn, (sensitivity, open_loop + sensitivity, tracking, error))
    return ClosedResponse(angles / sample_time, open_loop, *curves)


def _from_nearest_turn(log_values: Complexes) -> Complexes:
    """Return the response with whole turns taken off, so that its phase starts within half a turn of zero."""
    return log_values - 2j * math.pi * round(float(np.nan_to_num(log_values[0].imag)) / (2 * math.pi))
