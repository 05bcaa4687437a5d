"""Bode curves of models in s and in z on one axis in rad/s, to compare them."""

import math

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.continuous_response import ContinuousResponse, corners
from zlocus.arrays import Complexes, Reals
from zlocus.lti.model import Zpk

# The plots begin this many times below the lowest corner or below Nyquist, whichever gives the lower frequency.
_BELOW_CORNER, _BELOW_NYQUIST = 8, 100
_POINTS_PER_DECADE, _FEWEST_POINTS = 40, 200
_AROUND_RESONANCE = np.sinh(np.linspace(-4.0, 4.0, 24))
# A root gets points of its own if its real part is below this share of its imaginary part.
_LIGHTLY_DAMPED = 0.3
# They are spread as if the real part were at least this share.
_NARROWEST_RESONANCE = 1e-3


def log_response(model: Zpk, frequency: Reals, sample_time: float) -> Complexes:
    """Return the log of the model's magnitude, plus j times its phase. Past Nyquist, a model in z gives its alias."""
    if model.variable != "z":
        return ContinuousResponse(model).log_value(frequency)
    angles = frequency * sample_time
    folded = np.where(angles > math.pi, (angles + math.pi) % (2 * math.pi) - math.pi, angles)
    values = CircleResponse(model.delta_zpk.cancellation[0]).log_value(abs(folded))
    # Mirrored about a multiple of 180° among the phases, the alias stays in their range.
    phases = np.nan_to_num(values.imag)
    half_turns = round(float(phases.min() + phases.max()) / (2 * math.pi))
    return np.where(folded < 0, values.conj() + 2j * math.pi * half_turns, values)


def bode_of(frequency: Reals, log_values: Complexes, beside: Complexes | None = None) -> Bode:
    """Return the Bode curves of a response that is given as its logarithm.

    With `beside`, the phase is moved by whole turns to start nearest to that response.
    """
    if beside is not None and np.isfinite(log_values[0]):
        log_values = log_values - 2j * math.pi * round((log_values[0].imag - beside[0].imag) / (2 * math.pi))
    return Bode.from_logs(frequency, log_values, float(frequency[0]))


def lowest_frequency(model: Zpk, sample_time: float) -> float:
    """Return the frequency at which the plots of a model in s, and of its sampled versions, begin."""
    return min(min(corners(model), default=math.inf) / _BELOW_CORNER, math.pi / sample_time / _BELOW_NYQUIST)


def frequencies_for(model: Zpk, lowest: float, highest: float) -> Reals:
    """Return a logarithmic grid, closer around the resonances of a model in s."""
    parts = [np.geomspace(lowest, highest, max(int(_POINTS_PER_DECADE * math.log10(highest / lowest)), _FEWEST_POINTS))]
    for root in map(complex, model.zeros + model.poles):
        if abs(root.real) < _LIGHTLY_DAMPED * root.imag:
            parts.append(root.imag + max(abs(root.real), _NARROWEST_RESONANCE * root.imag) * _AROUND_RESONANCE)
    grid = np.unique(np.concatenate(parts))
    return grid[(grid >= lowest) & (grid <= highest)]
