"""A controller in s, replaced by a discrete equivalent."""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar

from zlocus.design.fields import key_mistake, reading
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.lead_lag import LeadLag
from zlocus.design.result import Design
from zlocus.design.roots_in_s import RootMap
from zlocus.design.spec import Emulated
from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.notation.derivation import Derivation, Equation, model_equation
from zlocus.notation.expression import read_model
from zlocus.notation.formula import Formula
from zlocus.notation.quantities import format_number, frequency_text
from zlocus.sampling.c2d import DISCRETIZATIONS, discretize

_SUBSTITUTIONS = {
    "tustin": Equation("s", Formula("2 (z − 1)", "h (z + 1)")),
    "forward": Equation("s", Formula("z − 1", "h")),
    "backward": Equation("s", Formula("z − 1", "h z")),
    **dict.fromkeys(("matched", "modified-matched"), Equation("z_{i}", Formula("exp(s_{i} h)"))),
}


@dataclass(frozen=True)
class Emulation(LeadLag):
    """A C(s), typed or worked out as a lead or lag, that is discretized by `method`.

    With `hold_delay`, the lead or lag allows for the half sample that the hold costs.
    """

    kind: ClassVar[str] = "emulation"
    title: ClassVar[str] = "Emulation, in s"

    method: str = field(default="tustin", metadata={"choices": DISCRETIZATIONS})
    prewarp: float | None = field(default=None, metadata={"is_frequency": True})
    hold_delay: bool = False

    def design(self, inputs: DesignInputs) -> Design:
        continuous, steps = self._worked_out(inputs) if self.compensator else (self._typed(inputs), ())
        with reading("prewarp" if self.prewarp else "method"):
            feedback = discretize(continuous, inputs.sample_time, self.method, self.prewarp).minimal()
        warping = f", prewarped at {frequency_text(self.prewarp, inputs.frequency_unit, 4)}" if self.prewarp else ""
        return Design(
            feedback,
            continuous=continuous,
            derivation=lambda: (
                *steps,
                model_equation("C(s)", continuous),
                f"Discretized with h = {format_number(inputs.sample_time)} s. Method: "
                f"{DISCRETIZATIONS[self.method].title}{warping}.",
                *([_SUBSTITUTIONS[self.method]] if self.method in _SUBSTITUTIONS and not self.prewarp else []),
                model_equation("C(z)", feedback),
            ),
        )

    def root_map(self, sample_time: float) -> RootMap:
        """Return the method's own map or, for one that has none, z = exp(s·h), which its poles follow."""
        half = math.tan(self.prewarp * sample_time / 2) / self.prewarp if self.prewarp else sample_time / 2
        weights = {"tustin": (half, half), "forward": (0.0, sample_time), "backward": (sample_time, 0.0)}
        return RootMap(sample_time, weights.get(self.method))

    @property
    def emulated(self) -> Emulated:
        return Emulated(self.typed_text, self.prewarp)

    def _typed(self, inputs: DesignInputs) -> Zpk:
        model = read_model(self.tf, inputs.parameters)
        if model.variable == "z":
            raise InputError("An emulated controller is written in s. For one in z, choose the kind direct.")
        return replace(model, variable="s").minimal()

    def _worked_out(self, inputs: DesignInputs) -> tuple[Zpk, Derivation]:
        plant, sample_time = inputs.process.measured, inputs.sample_time
        if inputs.process.is_discrete:
            raise key_mistake("compensator", "A lead or lag in s needs a plant in s. For this one, use the w-plane.")
        delay = float(plant.dead_time) + (sample_time / 2 if self.hold_delay else 0.0)
        # The Tustin equivalent has exactly the continuous response along the w-plane's axis.
        bilinear = discretize(plant.undelayed(), sample_time, "tustin")
        crossover = self.crossover_wanted(inputs)
        model, steps = self.lead_or_lag(bilinear, delay, crossover, inputs, "ω")
        if math.sqrt(float(model.zeros[0].re * model.poles[0].re)) * sample_time > math.pi:
            raise key_mistake(
                "phase_margin", "That lead would cross over above Nyquist. Give a crossover, or a lower ratio."
            )
        if self.hold_delay:
            steps = (f"The hold is allowed for as a delay of h/2 = {format_number(sample_time / 2)} s.", *steps)
        return model, (model_equation("G(s)", plant), *steps)
