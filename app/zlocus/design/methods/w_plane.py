"""A controller designed on G(w), the sampled plant under the bilinear map."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.lead_lag import LeadLag
from zlocus.design.methods.typed_in_s import renamed
from zlocus.design.result import Design
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.notation.derivation import Derivation, Equation, model_equation
from zlocus.notation.expression import Parameters, read_model
from zlocus.notation.formula import Formula
from zlocus.notation.quantities import MINUS
from zlocus.sampling.mappings import inverse_tustin, tustin


@dataclass(frozen=True)
class WPlane(LeadLag):
    kind: ClassVar[str] = "w-plane"
    title: ClassVar[str] = "w-plane"
    variable: ClassVar[str] = "w"
    frequency_view: ClassVar[str] = "w-plane"

    def design(self, inputs: DesignInputs) -> Design:
        period = exact(inputs.sample_time)
        in_w, steps = self._worked_out(inputs) if self.compensator else (self._typed(inputs.parameters), ())
        feedback = tustin(in_w, period).minimal()
        return Design(
            feedback,
            derivation=lambda: (
                model_equation("G(z)", inputs.process.sampled),
                "This map turns the unit circle into the imaginary axis, w = jν with ν = (2/h)·tan(ωh/2):",
                Equation("z", Formula("1 + w h/2", f"1 {MINUS} w h/2")),
                model_equation("G(w)", _named_w(inverse_tustin(inputs.process.sampled, period))),
                *steps,
                model_equation("H(w)", _named_w(in_w)),
                "Mapped back, the controller has exactly that response, at the frequencies ω:",
                model_equation("C(z)", feedback),
            ),
        )

    def _typed(self, parameters: Parameters) -> Zpk:
        if any(renamed(self.tf, letter, "") != self.tf for letter in "sz"):
            raise InputError("A w-plane controller is written in w, such as (1+w/0.14)/(1+w/4.2).")
        model = read_model(self.text_in_s, parameters)
        if model.dead_time:
            raise InputError("A controller in w cannot have dead time.")
        return replace(model, variable="s").minimal()

    def _worked_out(self, inputs: DesignInputs) -> tuple[Zpk, Derivation]:
        sample_time = inputs.sample_time
        crossover = self.crossover_wanted(inputs)
        warped = crossover and 2 / sample_time * math.tan(crossover * sample_time / 2)
        return self.lead_or_lag(inputs.process.sampled, 0.0, warped, inputs, "ν")


def _named_w(model: Zpk) -> Zpk:
    return replace(model, variable="w")
