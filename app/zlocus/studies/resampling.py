"""A discrete model, the continuous one behind it, and the same at a new sample time."""

import math
from dataclasses import dataclass

from zlocus.analysis.bode import Bode
from zlocus.analysis.comparison_bode import bode_of, frequencies_for, log_response, lowest_frequency
from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.sampling.c2d import discretize, lost_stability
from zlocus.sampling.d2c import conversion_warnings, to_continuous
from zlocus.simulation.open_step import open_step, open_step_duration
from zlocus.simulation.step import Signal

# The response of a discrete model ends at this share of its Nyquist frequency.
_HIGHEST_SHARE = 0.999


@dataclass(frozen=True, eq=False)
class Version:
    """The model at one sample time, with its responses. `sample_time` is 0 for the model in s."""

    model: Zpk
    sample_time: float
    bode: Bode
    step: Signal | None


@dataclass(frozen=True, eq=False)
class Resampling:
    """A discrete model as it was given, in s, and at a new sample time.

    `resampled` is None if the method cannot reach the new sample time. A warning then says why.
    """

    given: Version
    continuous: Version
    resampled: Version | None
    duration: float
    warnings: tuple[str, ...]


def study_resampling(
    model: Zpk, sample_time: float, new_time: float, method: str, prewarp: float | None = None
) -> Resampling:
    if model.gain == 0:
        raise InputError("The model is zero, so there is nothing to convert.")
    continuous = to_continuous(model, sample_time, method, prewarp)
    warnings = conversion_warnings(model, continuous, method, new_time)
    shorter, longer = sorted((sample_time, new_time))
    lowest = lowest_frequency(continuous, longer)
    duration = open_step_duration(continuous, longer)

    def version(of: Zpk, period: float) -> Version:
        frequency = frequencies_for(continuous, lowest, math.pi * (_HIGHEST_SHARE / period if period else 2 / shorter))
        bode = bode_of(frequency, log_response(of, frequency, period), log_response(continuous, frequency[:1], 0.0))
        return Version(of, period, bode, open_step(of, duration, period))

    resampled = None
    try:
        resampled = version(discretize(continuous, new_time, method, prewarp).minimal(), new_time)
        warnings += lost_stability(continuous, resampled.model)
    except InputError as refusal:
        warnings.append(f"It cannot be resampled. {refusal}")
    return Resampling(version(model, sample_time), version(continuous, 0.0), resampled, duration, tuple(warnings))
