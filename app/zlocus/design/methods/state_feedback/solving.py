"""The gains K, L, Nx and Nu that the keys of a state-space design call for."""

import numpy as np
from flint import fmpq

from zlocus.design.fields import Number, key_mistake, roots_given, value_of
from zlocus.design.methods.state_feedback.gains import ackermann, is_controllable, lqr, riccati, solve_or_none
from zlocus.design.methods.state_feedback.keys import StateFeedbackKeys
from zlocus.design.process import System
from zlocus.design.sampled_states import SampledStates, characteristic
from zlocus.errors import InputError
from zlocus.lti.exact import ONE, ZERO, trimmed
from zlocus.lti.from_polynomials import roots_in_z
from zlocus.lti.roots import ORIGIN, Roots
from zlocus.notation.evaluate import Parameters

_UNCONTROLLABLE = (
    "The pair (Φ, Γ) is not controllable: u cannot move every mode, so the poles cannot all be placed. Check B, look "
    "for a zero that cancels a pole, or try another sample time. LQR weights, or a typed K, need no more than that the "
    "other modes be stable."
)
_UNOBSERVABLE = (
    "The pair (Φ, H) is not observable: y does not show every mode, so the estimator's poles cannot all be placed. "
    "Check C, look for a zero that cancels a pole, or try another sample time."
)


def feedback_gains(keys: StateFeedbackKeys, states: SampledStates, parameters: Parameters) -> tuple[System, Roots]:
    """Return K, and the closed-loop poles that it gives."""
    if [keys.poles, keys.K, keys.Q].count(None) != 2:
        raise InputError("State feedback needs exactly one of poles, K and Q.")
    a_delta, b = _with_integral(states) if keys.integral else (states.a_delta, states.b)
    own, whole = len(states.poles) + (1 if keys.integral else 0), len(b)
    if keys.poles is not None:
        poles = roots_given(keys.poles, "poles", parameters)
        _check_count("poles", len(poles), own, whole, keys.integral)
        if len(poles) < whole:
            poles += states.other_poles + (ORIGIN,) * (states.order - states.dynamic)
        gains = ackermann(a_delta, b, poles)
        if gains is None:
            is_integral = keys.integral and is_controllable(states.a_delta, states.b)
            cause = "The plant's zero at z = 1 leaves the integral not controllable. Turn integral action off."
            raise InputError(cause if is_integral else _UNCONTROLLABLE)
        return gains, poles
    key = "Q" if keys.K is None else "K"
    gains = _padded(keys.K or keys.Q or (), key, parameters, own, whole, keys.integral)
    if keys.Q is not None:
        if min(gains) < 0:
            raise key_mistake("Q", "The weights in Q cannot be negative.")
        control_weight = value_of(keys.R, "R", parameters, above=0)
        gains = lqr(a_delta, b, np.diag(gains) + ZERO, control_weight)
        if gains is None:
            raise InputError("No gains keep this cost finite: a mode that is not stable is not controllable.")
    return gains, roots_in_z(characteristic(a_delta - np.outer(b, gains)))


def estimator_gains(keys: StateFeedbackKeys, states: SampledStates, parameters: Parameters) -> tuple[System, Roots]:
    """Return L, and the poles of the estimate's error. The past controls are known, so they are not estimated."""
    if [keys.estimator_poles, keys.L, keys.process_noise].count(None) != 2:
        raise InputError("An estimator needs exactly one of estimator_poles, L and process_noise.")
    size, is_current = states.dynamic, keys.estimator == "current"
    if is_current and states.through:
        raise key_mistake("estimator", "y depends on this very sample's u, so use the prediction estimator.")
    a_delta, output = states.a_delta[:size, :size], states.output[:size]
    seen = output + output @ a_delta if is_current else output
    if keys.estimator_poles is not None:
        poles = roots_given(keys.estimator_poles, "estimator_poles", parameters)
        _check_count("estimator_poles", len(poles), len(states.poles), size)
        if len(poles) < size:
            poles += states.other_poles
        gains = ackermann(a_delta.T, seen, poles)
        if gains is None:
            is_singular = is_current and is_controllable(a_delta.T, output)
            cause = "Φ is singular, so a current estimator cannot place its poles. Use the prediction estimator."
            raise InputError(cause if is_singular else _UNOBSERVABLE)
        return gains, poles
    if keys.L is not None:
        gains = _padded(keys.L, "L", parameters, len(states.poles), size)
    else:
        gains = _kalman_gains(keys, states, parameters)
    return gains, roots_in_z(characteristic(a_delta - np.outer(gains, seen)))


def _kalman_gains(keys: StateFeedbackKeys, states: SampledStates, parameters: Parameters) -> System:
    """Return L of the steady-state Kalman filter, for process noise at the plant's input."""
    size = states.dynamic
    a_delta, output = states.a_delta[:size, :size], states.output[:size]
    b = states.b[:size] + states.a_delta[:size, size:].sum(axis=1)
    process_noise = value_of(keys.process_noise or 0.0, "process_noise", parameters, above=0)
    measurement_noise = value_of(keys.measurement_noise, "measurement_noise", parameters, above=0)
    covariance = riccati(a_delta.T, output, np.outer(b, b) * process_noise, measurement_noise)
    if covariance is None:
        raise InputError("No Kalman gain exists: a mode that is not stable is not observable in y.")
    current = covariance @ output / (output @ covariance @ output + measurement_noise)
    return np.array([trimmed(g) for g in (current if keys.estimator == "current" else current + a_delta @ current)])


def _with_integral(states: SampledStates) -> tuple[System, System]:
    """Return Φ − I and Γ with one more state, which sums y."""
    a_delta = np.full((states.order + 1, states.order + 1), ZERO, object)
    a_delta[:-1, :-1], a_delta[-1, :-1] = states.a_delta, states.output
    return a_delta, np.append(states.b, np.array(states.through))


def steady_state_gains(states: SampledStates) -> System | None:
    """Return [Nx, Nu], the state and the control that hold y at 1, or None if there are none."""
    a_delta, b = _with_integral(states)
    a_delta[:, -1] = b
    return solve_or_none(a_delta, np.array([ZERO] * states.order + [ONE]))


def _check_count(key: str, count: int, own: int, whole: int, integral: bool = False) -> None:
    if count not in (own, whole):
        states = "one for each of the plant's states" + (", and one for the integral" if integral else "")
        others = f", or {whole} to include the actuator, sensor and delay" if whole != own else ""
        raise key_mistake(
            key, f"{key} has {count} {'entry' if count == 1 else 'entries'} but needs {own}: {states}{others}."
        )


def _padded(
    numbers: tuple[Number, ...], key: str, parameters: Parameters, own: int, whole: int, integral: bool = False
) -> System:
    """Return the values of the numbers, with zeros for the states that are left out. The integral's stays last."""
    _check_count(key, len(numbers), own, whole, integral)
    values: list[fmpq] = [value_of(number, key, parameters) for number in numbers]
    place = len(values) - 1 if integral else len(values)
    return np.array(values[:place] + [ZERO] * (whole - len(values)) + values[place:], object)
