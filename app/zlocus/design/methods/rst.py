"""Polynomial pole placement."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

from zlocus.design.fields import Number, RootTexts, key_mistake, roots_given, texts_of, value_of
from zlocus.design.free_keys import FreeKey, FreeRoots
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.diophantine import CancelRule, Placement
from zlocus.design.methods.pole_placing import PolePlacing
from zlocus.design.reference_zeros import prefilter_derivation, prefilter_for
from zlocus.design.result import Design
from zlocus.design.starting import (
    ESTIMATOR_SPEEDUP,
    USUAL_DAMPING,
    Predecessor,
    dipole_at,
    has_long_delay,
    pole_at,
    speeds_to_try,
)
from zlocus.design.wanted_roots import WantedRoots
from zlocus.lti.roots import PLUS_ONE, paired
from zlocus.notation.evaluate import Parameters
from zlocus.notation.model_text import root_text

Cancelling = Literal["positive", "stable", "none"]
_NO_FEEDBACK = (
    "The plant is stable and wholly cancelled, so these poles need no feedback at all, and nothing will correct a "
    "load. Turn integral action on, or cancel no poles."
)


@dataclass(frozen=True)
class Rst(PolePlacing):
    """The controller R·u = T·r − S·y that gives the closed loop these `poles`.

    Only roots inside the unit circle, and within `cancel_radius`, are ever cancelled.
    """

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

        def cancel_rule(which: Cancelling) -> CancelRule:
            return lambda root: (
                root.size_squared < radius**2 and (which == "stable" or (which == "positive" and root.re > 0))
            )

        poles = roots_given(self.poles, "poles", parameters)
        placement = Placement(
            inputs.process.sampled, poles, self.integral, cancel_rule(self.cancel_poles), cancel_rule(self.cancel_zeros)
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

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        plant = previous.process.sampled
        integral = previous.has_integral or PLUS_ONE not in plant.poles
        uncancelled = sum(pole.re <= 0 or pole.size_squared >= 1 for pole in plant.poles) + (1 if integral else 0)
        for speed in speeds_to_try(previous):
            # The closed loop has 2n − 1 poles for n that are not cancelled: a dominant pair, and the observer's.
            observer = [pole_at(1.0, ESTIMATOR_SPEEDUP * speed)] * (2 * uncancelled - 3)
            poles = paired([pole_at(USUAL_DAMPING, speed), *observer])
            yield cls(texts_of(poles), integral, smith=has_long_delay(previous.process))

    def wanted_roots(self, parameters: Parameters) -> WantedRoots:
        return WantedRoots.read({"poles": self.poles, "zeros": self.zeros}, parameters)

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        return {"poles": FreeRoots(), "zeros": FreeRoots()}

    def with_higher_order(self, parameters: Parameters, sample_time: float, angle: float) -> tuple[Self, str]:
        zero, pole = (root_text(root, "z") for root in dipole_at(angle))
        return replace(self, poles=(*self.poles, pole), zeros=(*self.zeros, zero)), ""

    @property
    def block_title(self) -> str:
        return "R u = T r − S y"
