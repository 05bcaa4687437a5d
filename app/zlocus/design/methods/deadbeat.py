"""Deadbeat and Dahlin control: pole placement at the origin, or at one real pole."""

from dataclasses import dataclass
from typing import ClassVar

from zlocus.design.fields import Number, value_of
from zlocus.design.methods.diophantine import Placement
from zlocus.design.spec import Brief, Design, Method
from zlocus.lti.exact import exact
from zlocus.lti.model import Model
from zlocus.lti.roots import PLUS_ONE, Root, Roots
from zlocus.notation.derivation import Working, model_equation, number_equation
from zlocus.sampling.timing import exponential_map


@dataclass(frozen=True)
class Deadbeat(Method):
    """`ripple_free` cancels none of the plant's zeros, so that u settles along with the samples of y."""

    kind: ClassVar[str] = "deadbeat"
    title: ClassVar[str] = "Deadbeat"

    ripple_free: bool = False

    def design(self, brief: Brief) -> Design:
        aim = "Every closed-loop pole that is not cancelled goes to z = 0, so the error ends in a few samples."
        return _on_the_error(brief, (), self.ripple_free, (aim,))


@dataclass(frozen=True)
class Dahlin(Method):
    """The closed loop is a lag of `time_constant` seconds behind the plant's own delay."""

    kind: ClassVar[str] = "dahlin"
    title: ClassVar[str] = "Dahlin"

    time_constant: Number
    ripple_free: bool = False

    def design(self, brief: Brief) -> Design:
        time_constant = value_of(self.time_constant, "time_constant", brief.parameters, above=0)
        poles = exponential_map((Root(-1 / time_constant),), exact(brief.sample_time))
        aim = "The closed loop is to be a first-order lag behind the plant's delay, with its pole at α = exp(−h/λ):"
        return _on_the_error(brief, poles, self.ripple_free, (aim, number_equation("α", float(poles[0].re))))


def _on_the_error(brief: Brief, poles: Roots, keeps_zeros: bool, aim: Working) -> Design:
    plant = brief.process.sampled
    placement = Placement(plant, poles, PLUS_ONE not in plant.poles, lambda _: True, lambda _: not keeps_zeros)
    loop = (placement.feedback * plant).reduced()

    def working() -> Working:
        closed = Model.in_z(
            loop.gain, loop.zeros, placement.poles, loop.relative_degree + len(loop.zeros) - len(placement.poles)
        )
        return (*aim, *placement.working(None), "From r to the samples of y:", model_equation("T(z)", closed, True))

    return Design(placement.feedback, placed=placement.poles, working=working)
