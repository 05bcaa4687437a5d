"""A PID controller's arithmetic, in position or in velocity form."""

from typing import NamedTuple

from flint import fmpq

from zlocus.program.saturation import Saturation
from zlocus.program.steps import Gate, Program, Step, accumulate, assign, limited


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
    is_conditional: bool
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
    steps = _Steps()
    increments = _integral(steps, pid, limits)
    tracking = [(pid.tracking, "excess")] if limits and pid.tracking else []
    p_sign, p_signal = (1, "e") if pid.proportional_on_error else (-1, "y")
    d_sign, d_signal = (1, "e") if pid.derivative_on_error else (-1, "y")
    derivative, proportional = d_sign * pid.derivative, p_sign * float(pid.proportional)
    if is_velocity:
        if derivative:
            second = steps.change(steps.change(d_signal))
            steps.output.append(assign("dd", (pid.decay, steps.previous("dd")), (derivative, second)))
        d_terms = [(1, "dd")] if derivative else []
        steps.output.append(assign("du", (proportional, steps.change(p_signal)), *increments, *d_terms))
        steps.add("total", (1, "du"), *tracking)
        parts = [(1.0, "total"), (1.0, "du")]
    else:
        parts = [(proportional, p_signal)]
        if increments:
            steps.add("integral", *increments, *tracking)
            parts += [(1.0, "integral"), *increments]
        if derivative:
            steps.output.append(assign("dd", (pid.decay - 1, "derivative"), (derivative, steps.change(d_signal))))
            steps.add("derivative", (1, "dd"))
            parts += [(1.0, "derivative"), (1.0, "dd")]
    excess = [assign("excess", (1, "u"), (-1, "v"))] if tracking else []
    return Program(
        f"PID in {'velocity' if is_velocity else 'position'} form",
        tuple(steps.states),
        (*steps.output, *limited(limits, *parts)),
        (*excess, *steps.update),
    )


def _integral(steps: _Steps, pid: PidArithmetic, limits: Saturation | None) -> list[tuple[float, str]]:
    """Add the steps for this sample's addition to the integral, and return it as a list of one term or none."""
    if not (pid.new_error or pid.old_error):
        return []
    old = [(pid.old_error, steps.previous("e"))] if pid.old_error else []
    steps.output.append(assign("di", (pid.new_error, "e"), *old))
    if not (limits and pid.is_conditional):
        return [(1.0, "di")]
    push = "e"
    if pid.proportional < 0:
        push = "push"
        steps.output.append(assign(push, (-1, "e")))
    steps.output.append(Gate("di_allowed", "di", push, steps.previous("u"), *limits))
    return [(1.0, "di_allowed")]
