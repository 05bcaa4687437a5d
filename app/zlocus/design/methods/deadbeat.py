"""Deadbeat and Dahlin control: pole placement at the origin, or at one real pole."""

from dataclasses import dataclass
from typing import ClassVar

from zlocus.design.fields import Number, value_of
from zlocus.design.methods.diophantine import Placement
from zlocus.design.spec import ControllerSpec, Design, DesignInputs
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import PLUS_ONE, Root, Roots
from zlocus.notation.derivation import Derivation, model_equation, number_equation
from zlocus.sampling.timing import exponential_map


@dataclass(frozen=True)
class Deadbeat(ControllerSpec):
    """`ripple_free` cancels none of the plant's zeros, so that u settles along with the samples of y."""

    kind: ClassVar[str] = "deadbeat"
    title: ClassVar[str] = "Deadbeat"

    ripple_free: bool = False

    def design(self, inputs: DesignInputs) -> Design:
        aim = "Every closed-loop pole that is not cancelled goes to z = 0, so the error ends in a few samples."
        return _on_the_error(inputs, (), self.ripple_free, (aim,))


@dataclass(frozen=True)
class Dahlin(ControllerSpec):
    """The closed loop is a lag of `time_constant` seconds behind the plant's own delay."""

    kind: ClassVar[str] = "dahlin"
    title: ClassVar[str] = "Dahlin"

    time_constant: Number
    ripple_free: bool = False

    def design(self, inputs: DesignInputs) -> Design:
        time_constant = value_of(self.time_constant, "time_constant", inputs.parameters, above=0)
        poles = exponential_map((Root(-1 / time_constant),), exact(inputs.sample_time))
        aim = "The closed loop is to be a first-order lag behind the plant's delay, with its pole at α = exp(−h/λ):"
        return _on_the_error(inputs, poles, self.ripple_free, (aim, number_equation("α", float(poles[0].re))))


def _on_the_error(inputs: DesignInputs, poles: Roots, keeps_zeros: bool, aim: Derivation) -> Design:
    plant = inputs.process.sampled
    placement = Placement(plant, poles, PLUS_ONE not in plant.poles, lambda _: True, lambda _: not keeps_zeros)
    loop = (placement.feedback * plant).reduced()

    def derivation() -> Derivation:
        closed = Zpk.in_z(
            loop.gain, loop.zeros, placement.poles, loop.relative_degree + len(loop.zeros) - len(placement.poles)
        )
        return (*aim, *placement.derivation(None), "From r to the samples of y:", model_equation("T(z)", closed, True))

    return Design(placement.feedback, placed=placement.poles, derivation=derivation)
