"""A controller given in z."""

from dataclasses import dataclass, replace
from typing import ClassVar

from zlocus.design.law import ControlLaw, Limits
from zlocus.errors import InputError
from zlocus.lti.expression import Parameters, read_model, with_sample_time
from zlocus.lti.model import Model


@dataclass(frozen=True)
class Direct:
    kind: ClassVar[str] = "direct"

    tf: str

    def model(self, parameters: Parameters, sample_time: float) -> Model:
        """As typed, with any common factors."""
        model = read_model(self.tf, with_sample_time(parameters, self.tf, sample_time))
        if model.variable == "s":
            raise InputError("A direct controller is written in z. For one in s, choose the kind emulation.")
        return replace(model, variable="z")

    def law(self, parameters: Parameters, sample_time: float, limits: Limits | None) -> ControlLaw:
        return ControlLaw(self.model(parameters, sample_time).minimal(), sample_time, limits)
