"""The response of a model in z along the w-plane's imaginary axis, w = jν with ν = (2/h)·tan(ωh/2)."""

import math
from functools import cached_property

import numpy as np

from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.frequency_response import SampledResponse
from zlocus.analysis.steady_state import feedback_sign
from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import DeltaZpk, outside_circle
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk


def warped(frequency: Reals, sample_time: float) -> Reals:
    """Return ν for these frequencies ω, which must lie below Nyquist."""
    return 2 / sample_time * np.tan(frequency * sample_time / 2)


class WarpedResponse:
    """The FrequencyResponse over ν, in rad/s, with a `delay` in seconds and a constant `lag` in radians added."""

    def __init__(self, model: DeltaZpk, sample_time: float, delay: float = 0.0, lag: float = 0.0) -> None:
        self._circle = CircleResponse(model.cancellation[0])
        self._sample_time, self._delay, self._lag = sample_time, delay, lag

    def log_value(self, frequency: Reals) -> Complexes:
        angles = 2 * np.arctan(frequency * self._sample_time / 2)
        return self._circle.log_value(angles) - 1j * (frequency * self._delay + self._lag)

    @cached_property
    def grid(self) -> SampledResponse:
        frequency = 2 / self._sample_time * np.tan(self._circle.grid.frequency / 2)
        return SampledResponse(frequency, self.log_value(frequency))


def loop_shaping_response(plant: Zpk, sample_time: float, delay: float = 0.0) -> WarpedResponse:
    """Return the response of a plant in z, times its `feedback_sign`, for a lead or lag to be designed on.

    Each unstable pole starts the phase 180° lower. By Nyquist's criterion, a stable loop then crosses over just above
    −180°, as it does for a stable plant.
    """
    model = plant.scaled(exact(feedback_sign(plant))).delta_zpk
    poles = model.cancellation[0].poles
    unstable = np.count_nonzero(outside_circle(poles) & ((poles.imag != 0) | (poles.real > 0)))
    # The circle's phase starts at 0° or −180°, which allows for an odd one among them already.
    return WarpedResponse(model, sample_time, delay, lag=2 * math.pi * (unstable // 2))
