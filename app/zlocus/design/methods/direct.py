"""A controller given in z."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, Self

from zlocus.design.gain_text import scaled_text
from zlocus.design.spec import ControllerSpec, Design, DesignInputs
from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.notation.derivation import Derivation, Equation, model_equation
from zlocus.notation.expression import Parameters, read_model, with_sample_time
from zlocus.notation.formula import Formula


@dataclass(frozen=True)
class Direct(ControllerSpec):
    kind: ClassVar[str] = "direct"
    title: ClassVar[str] = "Direct, in z"

    tf: str

    def model(self, parameters: Parameters, sample_time: float) -> Zpk:
        """As typed, with any common factors."""
        return _read(self.tf, tuple(parameters.items()), sample_time)

    def design(self, inputs: DesignInputs) -> Design:
        feedback = self.model(inputs.parameters, inputs.sample_time).minimal()

        def derivation() -> Derivation:
            return (
                "The plant as the controller sees it, through the hold and the sampler:",
                model_equation("G(z)", inputs.process.sampled),
                model_equation("C(z)", feedback),
                "The closed-loop poles are the roots of 1 + L = 0, where",
                Equation("L(z)", Formula("C(z) G(z)")),
                model_equation("L(z)", (feedback * inputs.process.sampled).reduced()),
            )

        return Design(feedback, derivation=derivation)

    @property
    def has_free_gain(self) -> bool:
        return True

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        return replace(self, tf=scaled_text(self.tf, factor, parameters))


@lru_cache(maxsize=8)
def _read(text: str, parameters: tuple[tuple[str, float], ...], sample_time: float) -> Zpk:
    """Cached: in a drag, the window reads the controller for its handles, and then the worker for its law."""
    model = read_model(text, with_sample_time(dict(parameters), text, sample_time))
    if model.variable == "s":
        raise InputError("A direct controller is written in z. For one in s, choose the kind emulation.")
    return model if model.variable else replace(model, variable="z")
