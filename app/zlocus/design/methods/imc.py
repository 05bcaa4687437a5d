"""Internal model control: a filtered inverse of the plant, run against a model of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from zlocus.design.fields import Number, key_mistake, value_of
from zlocus.design.free_keys import FreeFilterPole, FreeKey
from zlocus.design.inputs import DesignInputs
from zlocus.design.result import Design, Predictor
from zlocus.design.retiming import SAME_SPEED_NOTE, retimed_root
from zlocus.design.smith import as_one_controller
from zlocus.design.spec import InnerModel, WithoutHandles
from zlocus.design.starting import Predecessor, speeds_to_try
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import inside_circle, outside_circle
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, Roots
from zlocus.notation.derivation import Derivation, Equation, equation_if_short, model_equation
from zlocus.notation.evaluate import Parameters
from zlocus.notation.formula import Formula, roots_summary
from zlocus.notation.quantities import MINUS, round_significant

_HIGHEST_FILTER_ORDER = 10
# The direct gain of G·Q counts as 1 to within one part in this many.
_UNIT_GAIN_PARTS = 10**12


@dataclass(frozen=True)
class Imc(WithoutHandles):
    """An internal model controller, whose filter has `filter_order` poles at z = `alpha`."""

    kind: ClassVar[str] = "imc"
    title: ClassVar[str] = "Internal model (IMC)"
    is_model_based: ClassVar[bool] = True
    takes_anti_windup: ClassVar[bool] = False

    alpha: Number = 0.5
    filter_order: int = 1

    def design(self, inputs: DesignInputs) -> Design:
        plant = inputs.process.sampled
        _check_plant(plant)
        alpha = value_of(self.alpha, "alpha", inputs.parameters)
        if not 0 <= alpha < 1:
            raise key_mistake("alpha", "alpha must be at least 0 and below 1.")
        if not 1 <= self.filter_order <= _HIGHEST_FILTER_ORDER:
            raise key_mistake("filter_order", f"The filter's order must be from 1 to {_HIGHEST_FILTER_ORDER}.")
        plant = plant.minimal()
        inverted, mirrored, dropped = _split_zeros(plant)
        mirrors = tuple(zero.mirrored for zero in mirrored)
        excess = len(plant.poles) - len(inverted + mirrors)
        inverse = Zpk.in_z(ONE, plant.poles, inverted + mirrors, excess).with_unit_dc_gain()
        smoothing = Zpk.in_z(ONE, (), (Root(alpha),) * self.filter_order, -self.filter_order).with_unit_dc_gain()
        q = (inverse * smoothing).minimal_in_z().scaled(1 / plant.low_frequency()[0])
        if plant.relative_degree == 0 and abs((q * plant).gain - 1) * _UNIT_GAIN_PARTS < 1:
            raise key_mistake("alpha", "With no delay in the plant, alpha = 0 would take an infinite gain.")
        internal = Design(q, predictor=Predictor(plant))

        def derivation() -> Derivation:
            single = as_one_controller(internal).feedback
            return (
                model_equation("G(z)", plant),
                "The plant's zeros split three ways.",
                f"Inverted, being inside the circle on the right: {roots_summary(inverted, 'z')}.",
                f"Mirrored into the circle, being outside it on the right: {roots_summary(mirrored, 'z')}.",
                f"Replaced by their DC gain, as their inverse would ring: {roots_summary(dropped, 'z')}.",
                model_equation("F(z)", smoothing, inverse=True),
                "Q is what is left of the inverse, times the filter F:",
                model_equation("Q(z)", q),
                Equation("C(z)", Formula("Q", f"1 {MINUS} G Q")),
                *equation_if_short("C(z)", single),
            )

        # A model that passes u straight through cannot be read before u is known.
        if plant.relative_degree == 0:
            return Design(as_one_controller(internal).feedback, derivation=derivation)
        anti_windup = "the internal model is driven by u as it is after the limits"
        return Design(q, predictor=Predictor(plant), anti_windup=anti_windup, derivation=derivation)

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        for speed in speeds_to_try(previous):
            yield cls(float(1 + exact(round_significant(math.expm1(-2 * speed), 2))))

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        return {"alpha": FreeFilterPole()}

    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        pole = Root(value_of(self.alpha, "alpha", parameters))
        return replace(self, alpha=float(retimed_root(pole, new_sample_time / old_sample_time).re))

    def retiming_note(self, parameters: Parameters) -> str:
        return SAME_SPEED_NOTE

    @property
    def block_title(self) -> str:
        return "IMC, Q(z)"

    @property
    def inner_model(self) -> InnerModel:
        return InnerModel("Model", "Ĝ(z)", "taken off y")


def _check_plant(plant: Zpk) -> None:
    poles = plant.delta_zpk.poles
    if not inside_circle(poles).all():
        state = "unstable" if outside_circle(poles).any() else "not: it has a pole on the unit circle"
        raise InputError(
            f"IMC needs a stable plant, and this one is {state}. Try pole placement (RST) or state space instead."
        )
    if PLUS_ONE in plant.zeros:
        raise InputError("The plant has no DC gain, so IMC cannot make it follow a step. Try a direct design.")


def _split_zeros(plant: Zpk) -> tuple[Roots, Roots, Roots]:
    """Return the plant's zeros in three groups: those to invert, those to mirror, and those to drop."""
    offsets = plant.delta_zpk.zeros
    inverted, mirrored, dropped = [], [], []
    for zero, inside, outside in zip(plant.zeros, inside_circle(offsets), outside_circle(offsets), strict=True):
        if zero == ORIGIN:
            continue
        if zero.re <= 0 or not (inside or outside):
            dropped.append(zero)
        elif outside:
            mirrored.append(zero)
        else:
            inverted.append(zero)
    return tuple(inverted), tuple(mirrored), tuple(dropped)
