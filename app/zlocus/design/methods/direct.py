"""A controller given in z."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, Self

from zlocus.design.free_keys import FreeKey, FreeTransferFunction
from zlocus.design.gain_text import scaled_text
from zlocus.design.inputs import DesignInputs
from zlocus.design.result import Design
from zlocus.design.root_handles import RootHandles
from zlocus.design.spec import ControllerSpec
from zlocus.design.starting import Predecessor
from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.notation.derivation import Derivation, Equation, model_equation
from zlocus.notation.expression import Parameters, read_model, uses_sample_time, with_sample_time
from zlocus.notation.formula import Formula
from zlocus.notation.model_text import model_text
from zlocus.sampling.mappings import inverse_tustin, tustin
from zlocus.sampling.timing import exact_period


@dataclass(frozen=True)
class Direct(ControllerSpec):
    kind: ClassVar[str] = "direct"
    title: ClassVar[str] = "Direct, in z"
    is_typed_in_z: ClassVar[bool] = True
    starts_by_conversion: ClassVar[bool] = True

    tf: str

    def model(self, parameters: Parameters, sample_time: float) -> Zpk:
        """Return C(z) as it was typed, with any common factors."""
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
                model_equation("L(z)", (feedback * inputs.process.sampled).minimal_in_z()),
            )

        return Design(feedback, derivation=derivation)

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        model = previous.transfer_function()
        # Text that is wrong for its own kind may be meant for this one, so it is kept.
        yield cls(model_text(model) if model else previous.typed_text or "1")

    def handles(self, parameters: Parameters, sample_time: float) -> RootHandles:
        return RootHandles.of(self.model(parameters, sample_time))

    def with_handles(self, handles: RootHandles) -> Self:
        return replace(self, tf=handles.text())

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        return {"tf": FreeTransferFunction(lambda parameters: self.model(parameters, sample_time))}

    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        if uses_sample_time(self.tf, parameters):
            return self
        in_s = inverse_tustin(self.model(parameters, old_sample_time).minimal(), exact_period(old_sample_time))
        return replace(self, tf=model_text(tustin(in_s, exact_period(new_sample_time))))

    def retiming_note(self, parameters: Parameters) -> str:
        if uses_sample_time(self.tf, parameters):
            return ""
        return "The controller is in z, so Tustin's method carries it to each rate."

    @property
    def typed_text(self) -> str:
        return self.tf

    @property
    def has_free_gain(self) -> bool:
        return True

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        return replace(self, tf=scaled_text(self.tf, factor, parameters))


@lru_cache(maxsize=8)
def _read(text: str, parameters: tuple[tuple[str, float], ...], sample_time: float) -> Zpk:
    """Read C(z) from its text.

    It is cached because in a drag the window reads the controller for its handles, and then the worker for its law.
    """
    model = read_model(text, with_sample_time(dict(parameters), text, sample_time))
    if model.variable == "s":
        raise InputError("A direct controller is written in z. For one in s, choose the kind emulation.")
    return model if model.variable else replace(model, variable="z")
