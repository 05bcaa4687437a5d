"""A lead or a lag from a phase margin or a crossover, on a frequency axis that is either s or w."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, Self

import numpy as np

from zlocus.analysis.bracketing import refine
from zlocus.analysis.frequency_response import FrequencyResponse
from zlocus.analysis.steady_state import feedback_sign
from zlocus.analysis.w_plane import loop_shaping_response
from zlocus.design.fields import Number, below_nyquist, frequency_of, key_mistake, value_of
from zlocus.design.free_keys import FreeFrequency, FreeKey, FreeScalar
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.typed_in_s import TypedInS
from zlocus.design.root_handles import RootHandles
from zlocus.design.smith import with_smith_predictor
from zlocus.design.spec import ControllerSpec
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root
from zlocus.notation.derivation import Derivation, number_equation
from zlocus.notation.expression import Parameters
from zlocus.notation.model_text import short_text
from zlocus.notation.quantities import RADIANS_PER_SECOND, format_number, frequency_text
from zlocus.sampling.mappings import inverse_tustin

# The most phase that one lead section is asked to add.
_MOST_LEAD = math.radians(75)
_LAG_ZERO_BELOW_CROSSOVER = 10
_LARGEST_RATIO = 1e9
# Where the log of the plant's magnitude is past this in size, the plant is taken to have a pole or a zero.
_LARGEST_LOG_MAGNITUDE = 600


@dataclass(frozen=True)
class LeadLag(TypedInS):
    """The base of the kinds that are either typed in s or w, or worked out as a lead or lag.

    With a `compensator`, the controller is worked out and `tf` is not used. `ratio` is that of its two corners.
    """

    _: KW_ONLY
    compensator: Literal["lead", "lag"] | None = None
    phase_margin: Number | None = None
    crossover: Number | None = None
    ratio: Number = 10.0

    @property
    def has_free_gain(self) -> bool:
        return self.compensator is None

    @property
    def typed_text(self) -> str:
        return "" if self.compensator else self.tf

    def handles(self, parameters: Parameters, sample_time: float) -> RootHandles | None:
        return None if self.compensator else super().handles(parameters, sample_time)

    def draggable(self, inputs: DesignInputs) -> Self:
        if not self.compensator:
            return self
        design = with_smith_predictor(self, inputs) if self.smith else self.design(inputs)
        in_s = design.continuous or inverse_tustin(design.feedback, exact(inputs.sample_time))
        return replace(self, tf=self.in_own_variable(short_text(in_s)), compensator=None)

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        if self.compensator:
            return ControllerSpec.scaled(self, factor, parameters)
        return super().scaled(factor, parameters)

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        if not self.compensator:
            return super().free_keys(sample_time)
        keys: dict[str, FreeKey] = {}
        if self.phase_margin is not None:
            keys["phase_margin"] = FreeScalar(usual=55.0, low=1, high=170, unit="°")
        if self.crossover is not None:
            keys["crossover"] = FreeFrequency(highest=3 / sample_time)
        if self.uses_ratio:
            keys["ratio"] = FreeScalar(usual=10.0, low=1.1, high=1000)
        return keys

    def with_higher_order(self, parameters: Parameters, sample_time: float, angle: float) -> tuple[Self, str] | None:
        return None if self.compensator else super().with_higher_order(parameters, sample_time, angle)

    @property
    def uses_ratio(self) -> bool:
        """Whether `ratio` counts. A lead that is given both a margin and a crossover works its own out."""
        return self.compensator == "lag" or (self.compensator == "lead" and None in (self.phase_margin, self.crossover))

    def crossover_wanted(self, inputs: DesignInputs) -> float | None:
        """Return the crossover in rad/s, if one is given."""
        if self.crossover is None:
            return None
        crossover = frequency_of(self.crossover, "crossover", inputs.parameters)
        return below_nyquist(crossover, "crossover", inputs.sample_time, inputs.frequency_unit)

    def lead_or_lag(
        self,
        discrete: Zpk,
        delay: float,
        crossover: float | None,
        inputs: DesignInputs,
        symbol: str,
    ) -> tuple[Zpk, Derivation]:
        """Return the compensator in s, designed on the w-plane response of a plant in z with a `delay` added.

        `symbol` names the frequency in the derivation.
        """
        parameters, unit = inputs.parameters, inputs.frequency_unit
        plant = loop_shaping_response(discrete, inputs.sample_time, delay)
        ratio = float(value_of(self.ratio, "ratio", parameters, 1, _LARGEST_RATIO))
        is_lead, sections = self.compensator == "lead", 1
        # The zero lies at the crossover divided by `spread`.
        spread = math.sqrt(ratio) if is_lead else _LAG_ZERO_BELOW_CROSSOVER
        if self.phase_margin is None:
            if crossover is None:
                raise key_mistake("phase_margin", "Give a phase margin, a crossover frequency, or both.")
        else:
            wanted = math.radians(float(value_of(self.phase_margin, "phase_margin", parameters, 0, 180)) - 180)
            if crossover is None:
                crossover = _frequency_of(plant, wanted - _section_phase(spread, ratio, is_lead), is_lead)
            elif is_lead:
                ratio, sections = _lead_for(wanted - _log_at(plant, crossover).imag)
                spread = math.sqrt(ratio)
            else:
                spread = _lag_for(wanted - _log_at(plant, crossover).imag, ratio)
        zero = crossover / spread
        pole = zero * ratio if is_lead else zero / ratio
        log_at_crossover = _log_at(plant, crossover)
        gain = (
            feedback_sign(discrete)
            * math.exp(-log_at_crossover.real)
            * abs((1j * crossover + pole) / (1j * crossover + zero)) ** sections
        )
        model = Zpk(exact(gain), (Root(exact(-zero)),) * sections, (Root(exact(-pole)),) * sections, "s")
        added = sections * math.degrees(_section_phase(spread, ratio, is_lead))
        return model, (
            "At the crossover, the plant has this magnitude and phase:",
            number_equation(f"{symbol}_{{c}}", crossover / RADIANS_PER_SECOND[unit], f" {unit}"),
            number_equation("|G|", math.exp(log_at_crossover.real)),
            number_equation("arg G", math.degrees(log_at_crossover.imag), "°"),
            f"{'Two equal sections, each a' if sections > 1 else 'A'} {self.compensator} with its zero at "
            f"{frequency_text(zero, unit, 4)} and its pole at {frequency_text(pole, unit, 4)}, "
            f"will add {format_number(added, 3)}° there:",
            number_equation("β", ratio),
            number_equation("PM", 180 + math.degrees(log_at_crossover.imag) + added, "°"),
            "The gain makes the loop's magnitude 1 at the crossover.",
        )


def _log_at(plant: FrequencyResponse, frequency: float) -> complex:
    value = complex(plant.log_value(np.array([frequency]))[0])
    if not abs(value.real) < _LARGEST_LOG_MAGNITUDE:
        raise key_mistake("crossover", "The plant has a pole or a zero at that crossover. Choose another.")
    return value


def _section_phase(spread: float, ratio: float, is_lead: bool) -> float:
    """Return the phase that one section adds at `spread` times the frequency of its zero."""
    return math.atan(spread) - math.atan(spread / ratio if is_lead else spread * ratio)


def _frequency_of(plant: FrequencyResponse, phase: float, is_lead: bool) -> float:
    """Return the frequency at which the plant's phase first falls to `phase`."""
    excess = plant.grid.log_values.imag - phase
    falls = np.flatnonzero((excess[:-1] > 0) & (excess[1:] <= 0))[:1]
    if not len(falls):
        more = "a larger ratio" if is_lead else "a lead"
        remedy = "Give a crossover frequency too." if excess.max() > 0 else f"Try {more}, or a smaller margin."
        raise key_mistake(
            "phase_margin", f"That margin needs the plant's phase to fall through {math.degrees(phase):.0f}°. {remedy}"
        )
    ends, values = (plant.grid.frequency[falls], plant.grid.frequency[falls + 1]), (excess[falls], excess[falls + 1])
    return float(refine(lambda trial: plant.log_value(trial).imag - phase, ends, values)[0])


def _lead_for(phase: float) -> tuple[float, int]:
    """Return the ratio of each section's corners, and the number of sections, that add this phase."""
    needed = f"At that crossover the margin needs {math.degrees(phase):.0f}° of lead"
    if phase <= 0:
        raise key_mistake("crossover", f"{needed}: the plant has enough phase already. Raise it, or choose a lag.")
    if phase > 2 * _MOST_LEAD:
        raise key_mistake("crossover", f"{needed}, more than two sections give. Lower it, or sample faster.")
    sections = math.ceil(phase / _MOST_LEAD)
    return (1 + math.sin(phase / sections)) / (1 - math.sin(phase / sections)), sections


def _lag_for(phase: float, ratio: float) -> float:
    """Return how many times below the crossover the zero lies, for the lag to cost this phase or all that it can."""
    if phase >= 0:
        raise key_mistake(
            "crossover",
            f"At that crossover the margin needs {math.degrees(phase):.0f}° more phase, and a lag only takes phase "
            "away. Lower it, or choose a lead.",
        )
    if phase <= _section_phase(1 / math.sqrt(ratio), ratio, False):
        return 1 / math.sqrt(ratio)
    tangent = math.tan(-phase)
    return (ratio - 1 + math.sqrt((ratio - 1) ** 2 - 4 * ratio * tangent**2)) / (2 * ratio * tangent)
