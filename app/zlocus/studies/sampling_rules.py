"""The rules of thumb for a sample time, and what sampling does to the loop gain."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.comparison_bode import bode_of, frequencies_for, log_response
from zlocus.errors import InputError
from zlocus.evaluation.analyze import loop_gain
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root, upper
from zlocus.notation.expression import read_constant
from zlocus.notation.quantities import format_number, round_significant
from zlocus.project.document import Matrices, Project
from zlocus.studies.change_sample_time import at_sample_time, continuous_plant

# The keys are the sampling frequency over the closed-loop bandwidth.
_BANDWIDTH_RULES = {
    5: "Slower than this, an emulated design is often unstable.",
    10: "Slower than this, an emulated design loses much of its damping.",
    20: "From here on, emulation gives reasonable results.",
    25: "From here on, emulation can be trusted.",
}
# The hold's lag at crossover, in degrees.
_HOLD_LAGS = (10, 5)
# The keys are ‖A‖·h.
_NORM_RULES = {
    1.0: "The longest sample time that follows the plant's states.",
    0.2: "A comfortable sample time for the plant's states.",
}
# The plot of aliasing ends at this multiple of the sampling frequency.
_RATES_SHOWN = 3.2
# It begins this many times below the crossover or the sampling frequency, whichever gives the lower.
_BELOW_CROSSOVER, _BELOW_RATE = 5, 50
# The frequencies that are mirrored about each multiple of the sampling frequency end at this share of it.
_JUST_BELOW_NYQUIST = 0.4999


class SamplingRule(NamedTuple):
    title: str
    sample_time: float
    meaning: str


@dataclass(frozen=True, eq=False)
class Aliasing:
    """The loop gain past Nyquist: sampled, continuous, and continuous with the lag that stands for the hold."""

    sample_time: float
    sampled: Bode
    continuous: Bode | None
    with_lag: Bode | None


def sampling_rules(project: Project, crossover: float, bandwidth: float | None) -> list[SamplingRule]:
    """Return the rules of thumb that apply to a loop with this crossover and closed-loop bandwidth, in rad/s."""
    rules = []
    if bandwidth:
        for times, meaning in _BANDWIDTH_RULES.items():
            rules.append(SamplingRule(f"{times} × bandwidth", 2 * math.pi / (times * bandwidth), meaning))
    for degrees in _HOLD_LAGS if crossover else ():
        meaning = f"The hold's delay of h/2 takes {degrees}° from the phase margin."
        rules.append(SamplingRule(f"Hold lag of {degrees}°", 2 * math.radians(degrees) / crossover, meaning))
    if norm := norm_of_a(project):
        for product, meaning in _NORM_RULES.items():
            rules.append(
                SamplingRule(
                    f"{product:g} / ‖A‖", product / norm, f"{meaning} ‖A‖ is {format_number(norm, 3)} per second."
                )
            )
    return [rule._replace(sample_time=round_significant(rule.sample_time, 3)) for rule in rules]


def norm_of_a(project: Project) -> float | None:
    """Return √(Σ aᵢⱼ²/n) of the plant's own A or, if it has none, of a chain of blocks with one pole or pair each."""
    plant = project.plant
    if isinstance(plant, Matrices) and not plant.discrete:
        entries = [float(read_constant(entry, dict(project.parameters))) for row in plant.a for entry in row]
        return math.hypot(*entries) / math.sqrt(len(plant.a))
    with suppress(InputError):
        if poles := continuous_plant(project).poles:
            couplings = [1.0] * (len(upper(poles)) - 1)
            return math.hypot(*(abs(complex(pole)) for pole in poles), *couplings) / math.sqrt(len(poles))
    return None


def hold_as_lag(sample_time: float) -> Zpk:
    """Return the lag (2/h)/(s + 2/h), which has the hold's delay of h/2 at low frequency."""
    corner = 2 / exact(sample_time)
    return Zpk(corner, (), (Root(-corner),), "s")


def aliasing(project: Project, continuous: Zpk | None, crossover: float, sample_time: float) -> Aliasing:
    rate = 2 * math.pi / sample_time
    lowest, highest = min(crossover / _BELOW_CROSSOVER or math.inf, rate / _BELOW_RATE), _RATES_SHOWN * rate
    lag = hold_as_lag(sample_time)
    base = frequencies_for(continuous or lag, lowest, _JUST_BELOW_NYQUIST * rate)
    mirrored = np.add.outer(rate * np.arange(1, 4), np.append(-base, base)).ravel()
    frequency = np.union1d(base, mirrored[mirrored < highest])
    sampled = log_response(loop_gain(at_sample_time(project, sample_time)), frequency, sample_time)
    if continuous is None:
        return Aliasing(sample_time, bode_of(frequency, sampled), None, None)
    plain, lagged = (log_response(model, frequency, sample_time) for model in (continuous, continuous * lag))
    return Aliasing(
        sample_time, bode_of(frequency, sampled, plain), bode_of(frequency, plain), bode_of(frequency, lagged)
    )
