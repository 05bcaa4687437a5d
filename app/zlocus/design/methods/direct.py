"""A controller given in z."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, Self

from zlocus.design.fields import key_mistake, reading
from zlocus.design.free_keys import FreeKey, FreeTransferFunction
from zlocus.design.gain_text import scaled_text
from zlocus.design.inputs import DesignInputs
from zlocus.design.result import Design
from zlocus.design.retiming import retimed_text
from zlocus.design.root_handles import RootHandles
from zlocus.design.spec import ControllerSpec
from zlocus.design.starting import Predecessor, dipole_at
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import side_of_circle
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import split_common
from zlocus.notation.derivation import Derivation, Equation, model_equation
from zlocus.notation.expression import Parameters, read_model, uses_sample_time, with_sample_time
from zlocus.notation.formula import Formula
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import format_point

_REFERENCE = "reference_tf"


@dataclass(frozen=True)
class Direct(ControllerSpec):
    """The law u = `tf`·(r − y) or, with a path of its own from r, u = `reference_tf`·r − `tf`·y."""

    kind: ClassVar[str] = "direct"
    title: ClassVar[str] = "Direct, in z"
    is_typed_in_z: ClassVar[bool] = True
    starts_by_conversion: ClassVar[bool] = True

    tf: str
    reference_tf: str = ""

    def model(self, parameters: Parameters, sample_time: float) -> Zpk:
        """Return C(z) as it was typed, with any common factors."""
        return _read(self.tf, tuple(parameters.items()), sample_time)

    def design(self, inputs: DesignInputs) -> Design:
        feedback = self.model(inputs.parameters, inputs.sample_time).minimal()
        reference = self._reference(feedback, inputs) if self.reference_tf.strip() else None
        own_path = (
            ("It acts on y alone. The path from r to u is", model_equation("C_{r}(z)", reference)) if reference else ()
        )

        def derivation() -> Derivation:
            return (
                "The plant as the controller sees it, through the hold and the sampler:",
                model_equation("G(z)", inputs.process.sampled),
                model_equation("C(z)", feedback),
                *own_path,
                "The closed-loop poles are the roots of 1 + L = 0, where",
                Equation("L(z)", Formula("C(z) G(z)")),
                model_equation("L(z)", (feedback * inputs.process.sampled).minimal_in_z()),
            )

        return Design(feedback, None if reference == feedback else reference, derivation=derivation)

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
        # Reading it names any mistake, such as a controller in s.
        self.model(parameters, old_sample_time)
        tf, reference_tf = (
            text.strip() and retimed_text(text, parameters, old_sample_time, new_sample_time)
            for text in (self.tf, self.reference_tf)
        )
        return replace(self, tf=tf, reference_tf=reference_tf)

    def retiming_note(self, parameters: Parameters) -> str:
        if uses_sample_time(self.tf, parameters):
            return ""
        return "The controller is in z, so Tustin's method carries it to each rate."

    @property
    def typed_text(self) -> str:
        return self.tf

    @property
    def model_texts(self) -> tuple[str, ...]:
        return *super().model_texts, self.reference_tf

    @property
    def has_free_gain(self) -> bool:
        return True

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        tf, reference_tf = (
            text.strip() and scaled_text(text, factor, parameters) for text in (self.tf, self.reference_tf)
        )
        return replace(self, tf=tf, reference_tf=reference_tf)

    def with_higher_order(self, parameters: Parameters, sample_time: float, angle: float) -> tuple[Self, str] | None:
        if not self.reference_tf.strip():
            return None
        zero, pole = dipole_at(angle)
        return replace(self, tf=model_text(self.model(parameters, sample_time) * Zpk.in_z(ONE, (zero,), (pole,)))), ""

    def _reference(self, feedback: Zpk, inputs: DesignInputs) -> Zpk:
        with reading(_REFERENCE):
            model = _read(self.reference_tf, tuple(inputs.parameters.items()), inputs.sample_time).minimal()
        if not model.gain:
            raise key_mistake(_REFERENCE, "The path from r is zero, so r would not reach the loop.")
        if model.relative_degree < 0:
            raise key_mistake(_REFERENCE, "The path from r has more zeros than poles, so it would need future samples.")
        for pole in split_common(model.poles, feedback.poles)[0]:
            if side_of_circle(pole.offset) >= 0:
                raise key_mistake(
                    _REFERENCE,
                    f"The path from r has a pole at z = {format_point(pole.offset, True)} that the feedback lacks. "
                    "It lies outside the loop, so it must lie inside the unit circle.",
                )
        return model


@lru_cache(maxsize=8)
def _read(text: str, parameters: tuple[tuple[str, float], ...], sample_time: float) -> Zpk:
    """Read C(z) from its text.

    It is cached because in a drag the window reads the controller for its handles, and then the worker for its law.
    """
    model = read_model(text, with_sample_time(dict(parameters), text, sample_time))
    if model.variable == "s":
        raise InputError("A direct controller is written in z. For one in s, choose the kind emulation.")
    return model if model.variable else replace(model, variable="z")
