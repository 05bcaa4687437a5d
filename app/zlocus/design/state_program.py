"""A state-space controller's arithmetic, and the transfer functions that follow from it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_poly

from zlocus.design.linear import linearized
from zlocus.design.process import Process, System
from zlocus.design.program import Gate, Program, Step, accumulate, assign, limited, shifts
from zlocus.design.sampled_states import SampledStates, sampled_states
from zlocus.design.saturation import Limits
from zlocus.design.state_gains import characteristic
from zlocus.errors import InputError
from zlocus.lti.exact import ZERO
from zlocus.lti.model import Model
from zlocus.lti.polynomials import model_in_z, roots_in_z
from zlocus.lti.roots import ORIGIN


@dataclass(frozen=True, eq=False)
class StateLaw:
    """u = `command`·r − `gains`·x̂. One more gain than states is that of the integral, Σ(y − r).

    Without `correction`, the estimator's gains, the dynamic states are measured.
    """

    states: SampledStates
    gains: System
    command: fmpq
    correction: System | None
    is_current: bool
    is_error_command: bool


def state_program(law: StateLaw, limits: Limits | None) -> Program:
    """The estimator is told the control as it is after the limits."""
    states, dynamic = law.states, law.states.dynamic
    past = [f"u{age}" for age in range(1, states.order - dynamic + 1)]
    measured = [f"x{index}" for index in range(1, dynamic + 1)]
    estimates = [f"xhat{index}" for index in range(1, dynamic + 1)]
    integral = ["integral"] * (len(law.gains) > states.order)
    kept: list[str] = []
    output: list[Step] = []
    update: list[Step] = []
    if law.correction is None:
        known = measured
        if integral:
            update.append(assign("y", *zip(states.output, known + past, strict=True), (states.through, "u")))
    else:
        known, kept = estimates, [f"xbar{index}" for index in range(1, dynamic + 1)] if law.is_current else estimates
        expected = [*zip(-states.output, kept + past, strict=True), (-states.through, "u")]
        (output if law.is_current else update).append(
            assign("surprise", (1, "y"), (-law.is_error_command, "r"), *expected)
        )
        for index, (estimate, gain) in enumerate(zip(estimates, law.correction, strict=True)):
            if law.is_current:
                output.append(assign(estimate, (1, kept[index]), (gain, "surprise")))
            moving = [*zip(states.growth[index], known + past, strict=True), (states.drive[index], "u")]
            update.append(assign(f"dx{index + 1}", *moving, (gain, "surprise")))
        update += [accumulate(name, (1, f"dx{index}")) for index, name in enumerate(kept, 1)]
    output += limited(limits, (law.command, "r"), *zip(-law.gains, known + past + integral, strict=True))
    if integral:
        update += [assign("miss", (1, "y"), (-1, "r")), *_unwinding(law.gains[-1], limits)]
    update += shifts(["u", *past])
    return Program(
        "state feedback" + ("" if law.correction is None else " with an estimator"),
        (*kept, *past, *integral),
        tuple(output),
        tuple(update),
        measurements=tuple(measured) if law.correction is None else ("y",),
    )


def _unwinding(gain: fmpq, limits: Limits | None) -> list[Step]:
    if not limits:
        return [accumulate("integral", (1, "miss"))]
    push = assign("push", (-1 if gain > 0 else 1, "miss"))
    return [push, Gate("allowed", "miss", "push", "u", *limits), accumulate("integral", (1, "allowed"))]


class Transfers:
    """Exactly those of the program, with its coefficients as they were rounded to floats."""

    def __init__(self, program: Program) -> None:
        linear = linearized(program, lambda number: fmpq(*Fraction(number).as_integer_ratio()))
        self._order = order = len(program.states)
        self._table = np.vstack([linear.growth, linear.control])
        self._poles = roots_in_z(characteristic(self._table[:order, :order]))

    def from_input(self, index: int) -> Model:
        """To u, from r for 0 and from y for 1."""
        return model_in_z(_numerator(self._table[:, [*range(self._order), self._order + index]]), self._poles).minimal()

    def loop_with(self, process: Process) -> Model:
        """For a program that reads the states: from the plant's input, round to −u."""
        plant, order = sampled_states(process), self._order
        if self._table.shape[1] != order + 1 + plant.dynamic:
            raise InputError("The plant has another number of states than the controller reads.")
        size = plant.order + order
        table = np.full((size + 1, size + 1), ZERO, object)
        table[: plant.order, : plant.order], table[: plant.order, -1] = plant.growth, plant.drive
        table[plant.order :, plant.order : -1] = self._table[:, :order]
        table[plant.order :, : plant.dynamic] = self._table[:, order + 1 :]
        poles = plant.poles + plant.other_poles + (ORIGIN,) * (plant.order - plant.dynamic) + self._poles
        return model_in_z(-_numerator(table), poles)


def _numerator(table: System) -> fmpq_poly:
    """Of the system [[growth, b], [c, d]], over its characteristic polynomial."""
    growth = table[:-1, :-1]
    coupled = characteristic(growth - np.outer(table[:-1, -1], table[-1, :-1]))
    return coupled + characteristic(growth) * (table[-1, -1] - 1)
