"""Deadbeat and Dahlin control: pole placement at the origin, or at one real pole."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import ClassVar, Self

from zlocus.design.fields import Number, value_of
from zlocus.design.free_keys import FreeKey, FreeScalar
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.diophantine import Placement
from zlocus.design.result import Design
from zlocus.design.spec import WithoutHandles
from zlocus.design.starting import Predecessor, has_long_delay, speeds_to_try
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import PLUS_ONE, Root, Roots
from zlocus.notation.derivation import Derivation, model_equation, number_equation
from zlocus.notation.evaluate import Parameters
from zlocus.notation.quantities import round_significant
from zlocus.sampling.timing import exponential_map


@dataclass(frozen=True)
class Deadbeat(WithoutHandles):
    """A controller that puts every closed-loop pole that it does not cancel at z = 0.

    `ripple_free` cancels none of the plant's zeros, so that u settles along with the samples of y.
    """

    kind: ClassVar[str] = "deadbeat"
    title: ClassVar[str] = "Deadbeat"
    is_model_based: ClassVar[bool] = True

    ripple_free: bool = False

    def design(self, inputs: DesignInputs) -> Design:
        aim = "Every closed-loop pole that is not cancelled goes to z = 0, so the error ends in a few samples."
        return _error_feedback_design(inputs, (), self.ripple_free, (aim,))

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        yield cls(smith=has_long_delay(previous.process))

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        return {}

    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        return self


@dataclass(frozen=True)
class Dahlin(WithoutHandles):
    """A controller that makes the closed loop a lag of `time_constant` seconds behind the plant's own delay."""

    kind: ClassVar[str] = "dahlin"
    title: ClassVar[str] = "Dahlin"
    is_model_based: ClassVar[bool] = True

    time_constant: Number
    ripple_free: bool = False

    def design(self, inputs: DesignInputs) -> Design:
        time_constant = value_of(self.time_constant, "time_constant", inputs.parameters, above=0)
        poles = exponential_map((Root(-1 / time_constant),), exact(inputs.sample_time))
        aim = "The closed loop is to be a first-order lag behind the plant's delay, with its pole at α = exp(−h/λ):"
        return _error_feedback_design(inputs, poles, self.ripple_free, (aim, number_equation("α", float(poles[0].re))))

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        """Yield ripple-free designs too, since a cancelled zero may ring for longer than the loop took to settle."""
        for speed, is_ripple_free in product(speeds_to_try(previous), (False, True)):
            time_constant = round_significant(previous.sample_time / speed, 2)
            yield cls(time_constant, is_ripple_free, smith=has_long_delay(previous.process))

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        return {"time_constant": FreeScalar(usual=sample_time, power=-1, low=sample_time / 20, unit="s")}

    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        return self


def _error_feedback_design(inputs: DesignInputs, poles: Roots, keeps_zeros: bool, aim: Derivation) -> Design:
    """Place these poles with a controller that acts on r − y, and that integrates unless the plant does."""
    plant = inputs.process.sampled
    placement = Placement(plant, poles, PLUS_ONE not in plant.poles, lambda _: True, lambda _: not keeps_zeros)
    loop = (placement.feedback * plant).minimal_in_z()

    def derivation() -> Derivation:
        closed = Zpk.in_z(
            loop.gain, loop.zeros, placement.poles, loop.relative_degree + len(loop.zeros) - len(placement.poles)
        )
        return (*aim, *placement.derivation(None), "From r to the samples of y:", model_equation("T(z)", closed, True))

    return Design(placement.feedback, placed=placement.poles, derivation=derivation)
