"""The lasting errors after a step and a ramp of the reference, which reaches y through forward/(1 + L)."""

import math

from zlocus.lti.delta_zpk import DeltaZpk
from zlocus.lti.exact import ONE, ZERO, exact, log2
from zlocus.lti.model import Zpk

# Gains that were rounded to floats leave about this much of an error that is zero by design.
_ROUNDING = 1e-12
# The error to a ramp counts as lasting, not growing, if the DC gain is this close to 1.
_UNIT_GAIN_WITHIN = 1e-9
# A sum is zero if it is this small beside its terms.
_CANCELLED = 1e-11
# A value past 2 to this power counts as infinite.
_LARGEST_EXPONENT = 1000


def final_and_error(loop: Zpk, forward: Zpk) -> tuple[float | None, float | None]:
    """Return the final values of the output and of the error after a unit step, if the loop is stable."""
    coefficient, integrators = loop.low_frequency() if loop.gain else (ZERO, 0)
    numerator, forward_integrators = forward.low_frequency()
    # The denominator is the low-frequency coefficient of 1 + L.
    if integrators > 0:
        denominator = coefficient
    elif integrators == 0:
        denominator = ONE + coefficient
    else:
        denominator = ONE
    if numerator == 0 or forward_integrators < max(integrators, 0):
        return 0.0, 1.0
    if (
        forward_integrators > max(integrators, 0)
        or denominator == 0
        or log2(numerator / denominator) > _LARGEST_EXPONENT
    ):
        return None, None
    error = float(1 - numerator / denominator)
    if abs(error) < _ROUNDING and forward is not loop:
        return 1.0, 0.0
    return float(numerator / denominator), error


def velocity_constant(loop: Zpk, forward: Zpk, sample_time: float) -> float:
    """Return 1 over the lasting error r − y to a unit ramp: 0 if it grows, and negative if y runs ahead of r.

    With T = forward/(1 + L) and T(1) = 1, that error is −h·T′(1).
    """
    coefficient, integrators = loop.low_frequency() if loop.gain else (ZERO, 0)
    if forward is loop:
        if integrators < 1:
            return 0.0
        kv = coefficient / exact(sample_time)
        if integrators == 1 and log2(kv) < _LARGEST_EXPONENT:
            return float(kv)
        return math.inf if kv > 0 else -math.inf
    error = final_and_error(loop, forward)[1]
    if error is None or abs(error) > _UNIT_GAIN_WITHIN:
        return 0.0
    # These are the terms of the slope of log(1 + L) at z = 1, without that of its integrators.
    if integrators > 0:
        loop_terms = _slope_terms(loop.delta_zpk) + ([float(1 / coefficient)] if integrators == 1 else [])
    elif integrators == 0:
        share = float(coefficient / (1 + coefficient))
        loop_terms = [share * term for term in _slope_terms(loop.delta_zpk)]
    else:
        loop_terms = [float(coefficient)] if integrators == -1 else []
    terms = loop_terms + [-term for term in _slope_terms(forward.delta_zpk)]
    samples_behind = math.fsum(terms)
    if abs(samples_behind) <= _CANCELLED * math.fsum(map(abs, terms)):
        return math.inf
    return 1 / (samples_behind * sample_time)


def _slope_terms(model: DeltaZpk) -> list[float]:
    """Return each root's part in the slope of the model's logarithm at z = 1, leaving out the roots that lie there."""
    roots = zip(model.roots.tolist(), model.signs.tolist(), strict=True)
    return [-float(model.lag), *((-sign / offset).real for offset, sign in roots if offset)]


def feedback_sign(plant: Zpk) -> int:
    """Return the sign of a gain that feeds back negatively: that of the DC gain, turned by each real unstable pole."""
    edge = 1 if plant.variable == "z" else 0
    real_unstable = sum(not pole.im and pole.re > edge for pole in plant.poles)
    return (1 if plant.low_frequency()[0] > 0 else -1) * (-1) ** real_unstable
