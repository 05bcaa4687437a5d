"""Polynomial pole placement."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from zlocus.design.fields import Number, RootTexts, key_mistake, roots_given, value_of
from zlocus.design.methods.diophantine import CancelRule, Placement
from zlocus.design.reference_zeros import prefilter_derivation, prefilter_for
from zlocus.design.spec import ControllerSpec, Design, DesignInputs

Cancelling = Literal["positive", "stable", "none"]
_NO_FEEDBACK = (
    "The plant is stable and wholly cancelled, so these poles need no feedback at all, and nothing will correct a "
    "load. Turn integral action on, or cancel no poles."
)


@dataclass(frozen=True)
class Rst(ControllerSpec):
    """Only roots inside the unit circle, and within `cancel_radius`, are ever cancelled."""

    kind: ClassVar[str] = "rst"
    title: ClassVar[str] = "Pole placement (RST)"

    poles: RootTexts
    integral: bool = False
    dc_gain: Number = 1.0
    zeros: RootTexts = ()
    degrees_of_freedom: int = 2
    cancel_poles: Cancelling = "positive"
    cancel_zeros: Cancelling = "positive"
    cancel_radius: Number = 1.0

    def design(self, inputs: DesignInputs) -> Design:
        if self.degrees_of_freedom not in (1, 2):
            raise key_mistake("degrees_of_freedom", "degrees_of_freedom must be 1 or 2.")
        parameters = inputs.parameters
        radius = value_of(self.cancel_radius, "cancel_radius", parameters, above=0)

        def choice(which: Cancelling) -> CancelRule:
            return lambda root: (
                root.size_squared < radius**2 and (which == "stable" or (which == "positive" and root.re > 0))
            )

        poles = roots_given(self.poles, "poles", parameters)
        placement = Placement(
            inputs.process.sampled, poles, self.integral, choice(self.cancel_poles), choice(self.cancel_zeros)
        )
        dc_gain = value_of(self.dc_gain, "dc_gain", parameters) if self.degrees_of_freedom == 2 else None
        prefilter = prefilter_for(self.zeros, (), parameters)
        return Design(
            placement.feedback,
            None if dc_gain is None else placement.reference(dc_gain),
            prefilter,
            placed=placement.poles,
            is_rst=True,
            dc_gain=1.0 if dc_gain is None else float(dc_gain),
            cautions=() if placement.feedback.gain else (_NO_FEEDBACK,),
            derivation=lambda: (*placement.derivation(dc_gain), *prefilter_derivation(prefilter)),
        )
