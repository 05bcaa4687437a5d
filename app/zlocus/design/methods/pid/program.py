"""A PID controller's arithmetic, in position or in velocity form."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from zlocus.design.result import Tunable
from zlocus.program.saturation import Saturation
from zlocus.program.steps import EXCESS, Adjustable, Gate, Marking, Program, Step, accumulate, assign, limited, terms_of

# The fields of PidArithmetic that are coefficients.
_COEFFICIENTS = ("proportional", "new_error", "old_error", "derivative", "decay", "tracking")
_PARTS_OF_U = ("di", "dd", "du", "integral", "derivative", "total")


class PidArithmetic(NamedTuple):
    """The coefficients of a PID controller's difference equations.

    Each sample adds `new_error`·e(k) + `old_error`·e(k−1) to I, and D is `decay`·D(k−1) + `derivative`·Δe(k).
    `tracking` is the share of u − v that back-calculation gives the integrator.
    """

    proportional: fmpq
    new_error: fmpq
    old_error: fmpq
    derivative: fmpq
    decay: fmpq
    proportional_on_error: bool
    derivative_on_error: bool
    anti_windup: str
    tracking: float


class _Steps:
    """The steps and states of a program that is being built."""

    def __init__(self) -> None:
        self.output: list[Step] = [assign("e", (1, "r"), (-1, "y"))]
        self.states: list[str] = []
        self.update: list[Step] = []

    def previous(self, name: str) -> str:
        """Return the name of the state that holds this signal's value of a sample ago, adding it if need be."""
        if f"{name}_last" not in self.states:
            self.states.append(f"{name}_last")
            self.update.append(assign(f"{name}_last", (1, name)))
        return f"{name}_last"

    def change(self, name: str) -> str:
        """Return the name of this signal's backward difference, adding its step if need be."""
        step = assign(f"{name}_change", (1, name), (-1, self.previous(name)))
        if step not in self.output:
            self.output.append(step)
        return step.target

    def add(self, state: str, *terms: tuple[float, str]) -> None:
        """Add a state that accumulates these terms."""
        self.states.append(state)
        self.update.append(accumulate(state, *terms))


def pid_program(pid: PidArithmetic, is_velocity: bool, limits: Saturation | None) -> Program:
    """Return the program in velocity or position form. The two forms give the same u, at the limits too."""
    return _program(pid, _values_of(pid), is_velocity, limits, float)


def tunable_pid(
    pid: PidArithmetic, is_velocity: bool, limits: Saturation | None, formulas: tuple[tuple[str, str], ...]
) -> Tunable:
    """Return the same arithmetic with all three terms, whichever of them are zero."""
    return Tunable(
        lambda values: _program(pid, values, is_velocity, limits, Adjustable), _values_of(pid), _PARTS_OF_U, formulas
    )


def _values_of(pid: PidArithmetic) -> dict[str, float]:
    """Return the coefficients by name, with the sign of the gain. The decay is given as its offset from 1."""
    values = {name: float(getattr(pid, name)) for name in _COEFFICIENTS}
    return values | {"decay": float(pid.decay - 1), "sign": math.copysign(1.0, values["proportional"])}


def _program(
    pid: PidArithmetic, values: Mapping[str, float], is_velocity: bool, limits: Saturation | None, mark: Marking
) -> Program:
    steps, has_all_terms = _Steps(), mark is Adjustable
    increments = _integral(steps, values, limits if pid.anti_windup == "conditional" else None, mark)
    is_tracking = limits and pid.anti_windup == "back-calculation"
    tracking = terms_of([(mark(values["tracking"]), "excess")] if is_tracking else [])
    p_sign, p_signal = (1, "e") if pid.proportional_on_error else (-1, "y")
    d_sign, d_signal = (1, "e") if pid.derivative_on_error else (-1, "y")
    derivative, proportional = mark(d_sign * values["derivative"]), mark(p_sign * values["proportional"])
    has_derivative = has_all_terms or derivative
    if is_velocity:
        if has_derivative:
            second = steps.change(steps.change(d_signal))
            decay = mark(1 + values["decay"] if has_all_terms else pid.decay)
            steps.output.append(assign("dd", (decay, steps.previous("dd")), (derivative, second)))
        d_terms = [(1, "dd")] if has_derivative else []
        steps.output.append(assign("du", (proportional, steps.change(p_signal)), *increments, *d_terms))
        steps.add("total", (1, "du"), *tracking)
        parts = [(1.0, "total"), (1.0, "du")]
    else:
        parts = [(proportional, p_signal)]
        if increments:
            steps.add("integral", *increments, *tracking)
            parts += [(1.0, "integral"), *increments]
        if has_derivative:
            steps.output.append(
                assign("dd", (mark(values["decay"]), "derivative"), (derivative, steps.change(d_signal)))
            )
            steps.add("derivative", (1, "dd"))
            parts += [(1.0, "derivative"), (1.0, "dd")]
    return Program(
        f"PID in {'velocity' if is_velocity else 'position'} form",
        tuple(steps.states),
        (*steps.output, *limited(limits, *parts)),
        (*([EXCESS] if tracking else []), *steps.update),
    )


def _integral(
    steps: _Steps, values: Mapping[str, float], held_at: Saturation | None, mark: Marking
) -> list[tuple[float, str]]:
    """Add the steps for this sample's addition to the integral, and return it as a list of one term or none."""
    new, old, has_all_terms = values["new_error"], values["old_error"], mark is Adjustable
    if not (new or old or has_all_terms):
        return []
    older = [(mark(old), steps.previous("e"))] if old or has_all_terms else []
    steps.output.append(assign("di", (mark(new), "e"), *older))
    if not held_at:
        return [(1.0, "di")]
    push = "e"
    if values["sign"] < 0 or has_all_terms:
        push = "push"
        steps.output.append(assign(push, (mark(values["sign"]), "e")))
    steps.output.append(Gate("di_allowed", "di", push, steps.previous("u"), *held_at))
    return [(1.0, "di_allowed")]
