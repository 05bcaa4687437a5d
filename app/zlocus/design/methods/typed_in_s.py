"""The base of the kinds whose controller is typed in s or in w, and so means the same at any sample time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from zlocus.design.free_keys import FreeKey, FreeTransferFunction
from zlocus.design.gain_text import scaled_text
from zlocus.design.root_handles import RootHandles
from zlocus.design.roots_in_s import RootMap, RootsInS
from zlocus.design.spec import ControllerSpec
from zlocus.design.starting import Predecessor, dipole_at
from zlocus.errors import InputError
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root
from zlocus.notation.evaluate import Parameters
from zlocus.notation.expression import read_model
from zlocus.notation.model_text import bode_form_text, model_text, short_text
from zlocus.notation.quantities import round_significant
from zlocus.sampling.mappings import inverse_tustin


@dataclass(frozen=True)
class TypedInS(ControllerSpec):
    """A controller whose `tf` is written in `variable`. As a model it is always in s."""

    variable: ClassVar[str] = "s"
    starts_by_conversion: ClassVar[bool] = True

    tf: str = ""

    @classmethod
    def in_own_variable(cls, text_in_s: str) -> str:
        """Return the text with this kind's variable in place of s."""
        return renamed(text_in_s, "s", cls.variable)

    @property
    def text_in_s(self) -> str:
        return renamed(self.tf, self.variable, "s")

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        if model := previous.transfer_function():
            yield cls(cls.in_own_variable(short_text(inverse_tustin(model, exact(previous.sample_time)))))
        else:
            # Text that is wrong for its own kind may be meant for this one, so it is kept.
            yield cls(previous.typed_text or "1")

    def root_map(self, sample_time: float) -> RootMap:
        """Return how its roots move to z."""
        return RootMap(sample_time, (sample_time / 2, sample_time / 2))

    def handles(self, parameters: Parameters, sample_time: float) -> RootHandles | None:
        model = read_model(self.text_in_s, parameters)
        if model.variable == "z":
            raise InputError(f"This controller is written in {self.variable}.")
        return RootsInS.of_model(replace(model, variable="s"), self.root_map(sample_time))

    def with_handles(self, handles: RootHandles) -> Self:
        if not isinstance(handles, RootsInS):
            raise InputError("These roots belong to another kind of controller.")
        return replace(self, tf=self.in_own_variable(bode_form_text(handles.in_s())))

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        return {"tf": FreeTransferFunction(self._model, self._text)}

    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        return self

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        return replace(self, tf=self.in_own_variable(scaled_text(self.text_in_s, factor, parameters)))

    def with_higher_order(self, parameters: Parameters, sample_time: float, angle: float) -> tuple[Self, str] | None:
        zero, pole = (Root(exact(round_significant(float(root.re - 1) / sample_time, 2))) for root in dipole_at(angle))
        return replace(self, tf=self._text(self._model(parameters) * Zpk(ONE, (zero,), (pole,), "s"))), ""

    def _model(self, parameters: Parameters) -> Zpk:
        return replace(read_model(self.text_in_s, parameters), variable="s")

    def _text(self, model: Zpk) -> str:
        return self.in_own_variable(model_text(model))


def renamed(text: str, old: str, new: str) -> str:
    """Return the text with one variable in place of another."""
    return re.sub(rf"(?<![^\W\d]){old}(?![A-Za-z0-9_])", new, text)
