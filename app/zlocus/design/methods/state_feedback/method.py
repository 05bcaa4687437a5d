"""State feedback, with or without an estimator."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np
from flint import fmpq

from zlocus.design.fields import Number, RootTexts, key_mistake, roots_given, scaled_number, value_of
from zlocus.design.methods.state_feedback.derivation import state_derivation
from zlocus.design.methods.state_feedback.gains import ackermann, is_controllable, lqr, riccati, solve_or_none
from zlocus.design.methods.state_feedback.program import StateLaw, state_program
from zlocus.design.process import Process, System
from zlocus.design.reference_zeros import prefilter_derivation, prefilter_for
from zlocus.design.sampled_states import SampledStates, characteristic, sampled_states
from zlocus.design.spec import ControllerSpec, Design, DesignInputs
from zlocus.design.transfers import Transfers
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import side_of_circle
from zlocus.lti.exact import ONE, ZERO, trimmed
from zlocus.lti.from_polynomials import roots_in_z
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Roots
from zlocus.notation.expression import Parameters
from zlocus.notation.quantities import format_point

_UNCONTROLLABLE = (
    "The pair (Φ, Γ) is not controllable: u cannot move every mode, so the poles cannot all be placed. Check B, look "
    "for a zero that cancels a pole, or try another sample time. LQR weights, or a typed K, need no more than that the "
    "other modes be stable."
)
_UNOBSERVABLE = (
    "The pair (Φ, H) is not observable: y does not show every mode, so the estimator's poles cannot all be placed. "
    "Check C, look for a zero that cancels a pole, or try another sample time."
)
_ANTI_WINDUP = "any estimator is told u as it is after the limits, and any integral holds while it pushes u into one"


@dataclass(frozen=True)
class StateFeedback(ControllerSpec):
    """The gains come from one of `poles`, `K` and `Q`, and the estimator's from `estimator_poles`, `L` or the noises.

    Q is the diagonal of the LQR's state weight and R the weight on u². The noises are variances, at the plant's input
    and on the measurement.
    """

    kind: ClassVar[str] = "state-space"
    title: ClassVar[str] = "State space"

    poles: RootTexts | None = None
    K: tuple[Number, ...] | None = None
    Q: tuple[Number, ...] | None = None
    R: Number = 1.0
    integral: bool = False
    estimator: Literal["none", "prediction", "current"] | None = None
    estimator_poles: RootTexts | None = None
    L: tuple[Number, ...] | None = None
    process_noise: Number | None = None
    measurement_noise: Number = 1.0
    reference: Literal["state", "error"] = "state"
    zeros: RootTexts = ()

    @property
    def estimator_kind(self) -> str:
        is_implied = any(key is not None for key in (self.estimator_poles, self.L, self.process_noise))
        return self.estimator or ("prediction" if is_implied else "none")

    @property
    def reads_states(self) -> bool:
        return self.estimator_kind == "none"

    def design(self, inputs: DesignInputs) -> Design:
        if self.smith:
            raise key_mistake("smith", "State space takes no Smith predictor: it keeps the delay as states.")
        if self.reads_states and self.reference == "error":
            raise key_mistake(
                "reference", "The error command enters through an estimator. Add one, or command the state."
            )
        states, parameters = sampled_states(inputs.process), inputs.parameters
        gains, poles = self._gains(states, parameters)
        correction, estimator_poles = (None, ()) if self.reads_states else self._correction(states, parameters)
        steady = _steady_state(states)
        is_commanded = self.reference == "state" and not self.integral
        command = ZERO if not is_commanded else ONE if steady is None else steady[-1] + gains @ steady[:-1]
        law = StateLaw(states, gains, command, correction, self.estimator == "current", self.reference == "error")
        program = state_program(law, inputs.limits)
        transfers = Transfers(program)
        prefilter = prefilter_for(self.zeros, estimator_poles if self.reference == "state" else (), parameters)
        numbers = {"K": gains, "L": correction, "Nx": None if steady is None else steady[:-1]}
        return Design(
            transfers.loop_with(inputs.process) if self.reads_states else transfers.from_input(1).scaled(-ONE),
            transfers.from_input(0),
            prefilter,
            program=program,
            loop_with=transfers.loop_with if self.reads_states else None,
            placed=poles + estimator_poles,
            numbers={
                **{name: list(map(float, values)) for name, values in numbers.items() if values is not None},
                **({} if steady is None else {"Nu": float(steady[-1])}),
            },
            cautions=tuple(self._cautions(inputs.process, poles, steady is None and is_commanded)),
            anti_windup=_ANTI_WINDUP,
            derivation=lambda: (
                *state_derivation(inputs.process, law, poles, estimator_poles, steady if is_commanded else None),
                *prefilter_derivation(prefilter),
            ),
        )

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

    def _gains(self, states: SampledStates, parameters: Parameters) -> tuple[System, Roots]:
        """K, and the poles that it gives."""
        if [self.poles, self.K, self.Q].count(None) != 2:
            raise InputError("State feedback needs exactly one of poles, K and Q.")
        a_delta, b = _with_integral(states) if self.integral else (states.a_delta, states.b)
        own, whole = len(states.poles) + self.integral, len(b)
        if self.poles is not None:
            poles = roots_given(self.poles, "poles", parameters)
            _check_count("poles", len(poles), own, whole, self.integral)
            if len(poles) < whole:
                poles += states.other_poles + (ORIGIN,) * (states.order - states.dynamic)
            gains = ackermann(a_delta, b, poles)
            if gains is None:
                is_integral = self.integral and is_controllable(states.a_delta, states.b)
                cause = "The plant's zero at z = 1 leaves the integral not controllable. Turn integral action off."
                raise InputError(cause if is_integral else _UNCONTROLLABLE)
            return gains, poles
        key = "Q" if self.K is None else "K"
        gains = _padded(self.K or self.Q or (), key, parameters, own, whole, self.integral)
        if self.Q is not None:
            if min(gains) < 0:
                raise key_mistake("Q", "The weights in Q cannot be negative.")
            effort = value_of(self.R, "R", parameters, above=0)
            gains = lqr(a_delta, b, np.diag(gains) + ZERO, effort)
            if gains is None:
                raise InputError("No gains keep this cost finite: a mode that is not stable is not controllable.")
        return gains, roots_in_z(characteristic(a_delta - np.outer(b, gains)))

    def _correction(self, states: SampledStates, parameters: Parameters) -> tuple[System, Roots]:
        """L, and the poles of the estimate's error. The past controls are known, so they are not estimated."""
        if [self.estimator_poles, self.L, self.process_noise].count(None) != 2:
            raise InputError("An estimator needs exactly one of estimator_poles, L and process_noise.")
        size, is_current = states.dynamic, self.estimator == "current"
        if is_current and states.through:
            raise key_mistake("estimator", "y depends on this very sample's u, so use the prediction estimator.")
        a_delta, output = states.a_delta[:size, :size], states.output[:size]
        seen = output + output @ a_delta if is_current else output
        if self.estimator_poles is not None:
            poles = roots_given(self.estimator_poles, "estimator_poles", parameters)
            _check_count("estimator_poles", len(poles), len(states.poles), size)
            poles += states.other_poles * (len(poles) < size)
            gains = ackermann(a_delta.T, seen, poles)
            if gains is None:
                is_singular = is_current and is_controllable(a_delta.T, output)
                cause = "Φ is singular, so a current estimator cannot place its poles. Use the prediction estimator."
                raise InputError(cause if is_singular else _UNOBSERVABLE)
            return gains, poles
        if self.L is not None:
            gains = _padded(self.L, "L", parameters, len(states.poles), size)
        else:
            gains = self._kalman_gains(states, parameters)
        return gains, roots_in_z(characteristic(a_delta - np.outer(gains, seen)))

    def _kalman_gains(self, states: SampledStates, parameters: Parameters) -> System:
        size = states.dynamic
        a_delta, output = states.a_delta[:size, :size], states.output[:size]
        b = states.b[:size] + states.a_delta[:size, size:].sum(axis=1)
        stirring = value_of(self.process_noise or 0.0, "process_noise", parameters, above=0)
        noise = value_of(self.measurement_noise, "measurement_noise", parameters, above=0)
        spread = riccati(a_delta.T, output, np.outer(b, b) * stirring, noise)
        if spread is None:
            raise InputError("No Kalman gain exists: a mode that is not stable is not observable in y.")
        current = spread @ output / (output @ spread @ output + noise)
        return np.array([trimmed(g) for g in (current if self.estimator == "current" else current + a_delta @ current)])


def _has_feedthrough(plant: Zpk) -> bool:
    return plant.undelayed().relative_degree == 0


def _with_integral(states: SampledStates) -> tuple[System, System]:
    a_delta = np.full((states.order + 1, states.order + 1), ZERO, object)
    a_delta[:-1, :-1], a_delta[-1, :-1] = states.a_delta, states.output
    return a_delta, np.append(states.b, np.array(states.through))


def _steady_state(states: SampledStates) -> System | None:
    """Nx and Nu: the state and the control that hold y at 1."""
    a_delta, b = _with_integral(states)
    a_delta[:, -1] = b
    return solve_or_none(a_delta, np.array([ZERO] * states.order + [ONE]))


def _check_count(key: str, count: int, own: int, whole: int, integral: bool = False) -> None:
    if count not in (own, whole):
        states = "one for each of the plant's states" + ", and one for the integral" * integral
        others = f", or {whole} to include the actuator, sensor and delay" * (whole != own)
        raise key_mistake(
            key, f"{key} has {count} {'entry' if count == 1 else 'entries'} but needs {own}: {states}{others}."
        )


def _padded(
    numbers: tuple[Number, ...], key: str, parameters: Parameters, own: int, whole: int, integral: bool = False
) -> System:
    """With zeros for the states that are left out."""
    _check_count(key, len(numbers), own, whole, integral)
    values: list[fmpq] = [value_of(number, key, parameters) for number in numbers]
    place = len(values) - integral
    return np.array(values[:place] + [ZERO] * (whole - len(values)) + values[place:], object)
