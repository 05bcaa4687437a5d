"""State feedback, with or without an estimator."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from zlocus.design.anti_windup import tracking_rate
from zlocus.design.fields import key_mistake, scaled_number, texts_of
from zlocus.design.free_keys import FreeEntries, FreeKey, FreeRoots, FreeScalar
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.state_feedback.derivation import state_derivation
from zlocus.design.methods.state_feedback.keys import StateFeedbackKeys
from zlocus.design.methods.state_feedback.program import StateLaw, state_program
from zlocus.design.methods.state_feedback.solving import estimator_gains, feedback_gains, steady_state_gains
from zlocus.design.process import Process
from zlocus.design.reference_zeros import prefilter_derivation, prefilter_for
from zlocus.design.result import Design, Tunable
from zlocus.design.sampled_states import sampled_states
from zlocus.design.spec import InnerModel
from zlocus.design.starting import (
    ESTIMATOR_SPEEDUP,
    Predecessor,
    estimator_poles_for,
    pole_at,
    poles_for,
    speeds_to_try,
)
from zlocus.design.transfers import Transfers
from zlocus.design.wanted_roots import WantedRoots
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import side_of_circle
from zlocus.lti.exact import ONE, ZERO
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Roots
from zlocus.notation.expression import Parameters
from zlocus.notation.quantities import format_point
from zlocus.program.steps import Adjustable

# The values of R for the regulators that Tune starts from.
_GUESSED_CONTROL_WEIGHTS = (1e4, 1e2, 1.0, 1e-2, 1e-4)
_TOLD_U = "any estimator is told u as it is after the limits"
_ANTI_WINDUP = {
    "none": _TOLD_U,
    "conditional": f"{_TOLD_U}, and any integral holds while it pushes u into one",
    "back-calculation": f"{_TOLD_U}, and any integral is driven back by u - v",
}


@dataclass(frozen=True)
class StateFeedback(StateFeedbackKeys):
    kind: ClassVar[str] = "state-space"
    title: ClassVar[str] = "State space"
    takes_smith_predictor: ClassVar[bool] = False

    def design(self, inputs: DesignInputs) -> Design:
        if self.smith:
            raise key_mistake("smith", "State space takes no Smith predictor: it keeps the delay as states.")
        if self.reads_states and self.reference == "error":
            raise key_mistake(
                "reference", "The error command enters through an estimator. Add one, or command the state."
            )
        states, parameters = sampled_states(inputs.process), inputs.parameters
        gains, poles = feedback_gains(self, states, parameters)
        correction, estimator_poles = (None, ()) if self.reads_states else estimator_gains(self, states, parameters)
        steady = steady_state_gains(states)
        is_commanded = self.reference == "state" and not self.integral
        command = ZERO
        if is_commanded:
            # The gain on r is Nu + K·Nx.
            command = ONE if steady is None else steady[-1] + gains @ steady[:-1]
        # Unless tt is given, the integral tracks as fast as the slowest closed-loop pole.
        tracking = tracking_rate(self, inputs) or min(min((abs(pole.offset) for pole in poles), default=1.0), 1.0)
        is_current, is_on_error = self.estimator == "current", self.reference == "error"
        law = StateLaw(states, gains, command, correction, is_current, is_on_error, self.anti_windup, tracking)
        program = state_program(law, inputs.limits)
        transfers = Transfers(program)
        prefilter = prefilter_for(self.zeros, estimator_poles if self.reference == "state" else (), parameters)
        numbers = {"K": gains, "L": correction, "Nx": None if steady is None else steady[:-1]}
        return Design(
            transfers.loop_with(inputs.process) if self.reads_states else transfers.from_input(1).scaled(-ONE),
            transfers.from_input(0),
            prefilter,
            program=program,
            tunable=lambda: Tunable(lambda _: state_program(law, inputs.limits, Adjustable), {}),
            loop_with=transfers.loop_with if self.reads_states else None,
            placed=poles + estimator_poles,
            numbers={
                **{name: list(map(float, values)) for name, values in numbers.items() if values is not None},
                **({} if steady is None else {"Nu": float(steady[-1])}),
            },
            gain_rows=tuple(
                (name, list(map(float, row))) for name, row in (("K", gains), ("L^{T}", correction)) if row is not None
            ),
            cautions=tuple(self._cautions(inputs.process, poles, steady is None and is_commanded)),
            anti_windup=_ANTI_WINDUP[self.anti_windup],
            winds_up="integrator" if self.integral and self.anti_windup == "none" else "",
            derivation=lambda: (
                *state_derivation(inputs.process, law, poles, estimator_poles, steady if is_commanded else None),
                *prefilter_derivation(prefilter),
            ),
        )

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        own, integral = sampled_states(previous.process).poles, previous.has_integral
        if not own:
            raise InputError("The plant itself has no states. Use another method for it.")
        for speed in speeds_to_try(previous):
            poles = poles_for(own, speed) + (texts_of((pole_at(1.0, speed),)) if integral else ())
            yield cls(poles, integral=integral, estimator="prediction", estimator_poles=estimator_poles_for(own, speed))

    def wanted_roots(self, parameters: Parameters) -> WantedRoots:
        estimator_poles = None if self.reads_states else self.estimator_poles
        lists = {"poles": self.poles, "estimator_poles": estimator_poles, "zeros": self.zeros}
        given = {key: texts for key, texts in lists.items() if texts is not None}
        return WantedRoots.read(given, parameters, has_fixed_count=True)

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        keys: dict[str, FreeKey] = {"poles": FreeRoots(), "K": FreeEntries()}
        if self.Q is not None:
            keys |= {"Q": FreeEntries(are_weights=True), "R": FreeScalar()}
        if not self.reads_states:
            keys |= {"estimator_poles": FreeRoots(ESTIMATOR_SPEEDUP), "L": FreeEntries(), "process_noise": FreeScalar()}
        keys["zeros"] = FreeRoots()
        return {key: free for key, free in keys.items() if getattr(self, key) is not None}

    def stable_guesses(self, inputs: DesignInputs) -> Iterator[dict[str, list[float]]]:
        """Yield the gains of regulators and Kalman filters in place of a typed K and L. They are sure to be stable."""
        for control_weight in _GUESSED_CONTROL_WEIGHTS if self.K or self.L else ():
            optimal = replace(self, K=None, Q=(1.0,) * len(self.K), R=control_weight) if self.K else self
            if self.L:
                optimal = replace(optimal, L=None, process_noise=100 / control_weight, measurement_noise=1.0)
            with suppress(InputError):
                numbers = optimal.design(inputs).numbers
                gains = {key: np.array(numbers[key]).tolist() for key in ("K", "L") if key in numbers}
                if self.K and self.integral:
                    # A typed K may leave out the states of the delay, which come before the integral's.
                    gains["K"][len(self.K) - 1] = gains["K"][-1]
                yield gains

    @property
    def is_written_for_states(self) -> bool:
        return bool(self.K or self.Q or self.L)

    @property
    def block_title(self) -> str:
        return "State feedback"

    @property
    def inner_model(self) -> InnerModel | None:
        return None if self.reads_states else InnerModel("Estimator", "from u and y", "estimate of x")

    @property
    def has_free_gain(self) -> bool:
        return self.K is not None

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        if self.K is None:
            raise InputError(
                "These gains follow from the design. The locus shows what a change in the plant's gain does."
            )
        return replace(self, K=tuple(scaled_number(gain, factor, parameters) for gain in self.K))

    def _cautions(self, process: Process, poles: Roots, lacks_dc_gain: bool) -> Iterator[str]:
        if lacks_dc_gain:
            yield "The plant has no DC gain to y, so r is added to u as it is."
        if self.Q is not None and (lasting := [pole for pole in poles if side_of_circle(pole.offset) == 0]):
            yield (
                f"The mode at z = {format_point(lasting[0].offset, True)} has no weight in Q, so LQR leaves it on the "
                "unit circle. Give a weight to a state that shows it."
            )
        is_at_output = process.load.dc_gain() != 0 if process.load else _has_feedthrough(process.plant)
        if self.integral and self.reads_states and is_at_output:
            yield (
                "With no estimator the integral sums H·x, which leaves out what the load adds to y, so a constant load "
                "leaves a lasting error. With an estimator it sums the measured y."
            )


def _has_feedthrough(plant: Zpk) -> bool:
    return plant.undelayed().relative_degree == 0
