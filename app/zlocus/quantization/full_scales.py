"""The full scales of a controller's inputs and output, and the size of the step that it is tried on."""

import math

import numpy as np

from zlocus.design.fields import key_mistake
from zlocus.evaluation.analyze import Analysis
from zlocus.realization.number_formats import FORMATS
from zlocus.realization.structures import accurate_program
from zlocus.simulation.internal_signals import InternalSignals
from zlocus.simulation.scenario import Scenario

# A full scale that is worked out is at least this many times its signal's peak.
_HEADROOM = 1.25
# The cap on a signal's peak after a unit step, which keeps its full scale finite.
_LARGEST_PEAK = 1e15
# Within this factor, r and y share a scale, which makes r − y exact.
_ALIKE = 4


def step_size(analysis: Analysis) -> float:
    """Return the size of the step that the controller is tried and scaled on.

    Unless the export options give it, it is the simulation's amplitude. In fixed point with a range given for r or y,
    an amplitude that was not set, or does not fit, gives way to half that range.
    """
    options, size = analysis.project.export, abs(analysis.project.simulation.amplitude) or 1.0
    given = options.r_range, options.y_range and options.y_range / _sensor_gain(analysis)
    room = min(filter(None, given), default=0.0) if FORMATS[options.number].is_fixed else 0.0
    room = max(room - abs(analysis.law.operating_point.y), 0.0)
    return options.step or (room / 2 if room and (size == 1 or size * _HEADROOM > room) else size)


def step_of(analysis: Analysis, size: float) -> Scenario:
    """Return a scenario that is a step of this size, with the sign of the simulation's amplitude."""
    return Scenario(amplitude=math.copysign(size, analysis.project.simulation.amplitude))


def full_scales(analysis: Analysis, signals: InternalSignals) -> dict[str, float]:
    """Return the full scales of r, u and each measurement.

    Those that are not given are powers of two with room for the operating point and the step.
    Measured states share the range of y.
    """
    options, law, size = analysis.project.export, analysis.law, step_size(analysis)
    program = accurate_program(law)
    responses = signals.responses(program)

    def room_for(rest: float, *names: str) -> float:
        peak = max(float(np.nan_to_num(abs(responses[name])).max()) for name in names)
        return _power_of_two_above(abs(rest) + _HEADROOM * size * (min(peak, _LARGEST_PEAK) or 1.0))

    rest, gain = law.operating_point, _sensor_gain(analysis)
    r = room_for(rest.y, "r")
    y = max(
        room_for(rest.y * gain, *program.measurements), _power_of_two_above((abs(rest.y) + _HEADROOM * size) * gain)
    )
    ends = [abs(end) for end in law.limits or () if math.isfinite(end)]
    u = (
        _power_of_two_above(max(ends))
        if len(ends) == 2
        else max(room_for(rest.u, "u"), _power_of_two_above(_HEADROOM * max(ends, default=0)))
    )
    if y / _ALIKE <= r <= y * _ALIKE:
        r = y = options.y_range or options.r_range or max(r, y)
    measured = dict.fromkeys(program.measurements, options.y_range or y)
    return {"r": options.r_range or r, "u": options.u_range or u} | measured


def check_converters(analysis: Analysis) -> None:
    """Refuse a converter whose counts would not fit in 32 bits at the operating point, the step or the limits."""
    options, law = analysis.project.export, analysis.law
    sizes = {
        "adc": (abs(law.operating_point.y) + step_size(analysis)) * _sensor_gain(analysis),
        "pwm": max(abs(value) for value in (law.operating_point.u, *(law.limits or ())) if math.isfinite(value)),
    }
    for key, size in sizes.items():
        if abs(getattr(options, f"{key}_gain") or 0.0) * size + abs(getattr(options, f"{key}_offset")) >= 2**31:
            raise key_mistake(f"{key}_gain", f"With this gain, the {key.upper()}'s counts would not fit in 32 bits.")


def _sensor_gain(analysis: Analysis) -> float:
    return abs(analysis.process.sensor.dc_gain())


def _power_of_two_above(size: float) -> float:
    return 2.0 ** math.ceil(math.log2(size)) if size else 0.0
