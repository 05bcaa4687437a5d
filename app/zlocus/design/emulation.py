"""A controller given in s, and replaced by a discrete equivalent."""

from dataclasses import dataclass, replace
from typing import ClassVar

from zlocus.design.law import ControlLaw, Limits
from zlocus.errors import InputError
from zlocus.lti.expression import Parameters, read_model
from zlocus.sampling.methods import discretize


@dataclass(frozen=True)
class Emulation:
    kind: ClassVar[str] = "emulation"

    tf: str
    method: str = "tustin"
    prewarp: float | None = None

    def law(self, parameters: Parameters, sample_time: float, limits: Limits | None) -> ControlLaw:
        model = read_model(self.tf, parameters)
        if model.variable == "z":
            raise InputError("An emulated controller is written in s. For one in z, choose the kind direct.")
        continuous = replace(model, variable="s").minimal()
        feedback = discretize(continuous, sample_time, self.method, self.prewarp).minimal()
        return ControlLaw(feedback, sample_time, limits, continuous)
