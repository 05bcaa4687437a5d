"""The transfer functions that a Program computes."""

import numpy as np
from flint import fmpq_poly

from zlocus.analysis.closed_loop_poles import sensitivity_model
from zlocus.design.process import Process, System
from zlocus.design.sampled_states import characteristic, sampled_states
from zlocus.errors import InputError
from zlocus.lti.exact import ONE, ZERO
from zlocus.lti.from_polynomials import model_in_z, roots_in_z
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN
from zlocus.program.linearize import linearized, rational
from zlocus.program.steps import Program


class Transfers:
    """The exact transfer functions of a program, with its coefficients as they were rounded to floats."""

    def __init__(self, program: Program) -> None:
        linear = linearized(program, rational)
        self._order = order = len(program.states)
        self._table = np.vstack([linear.a_delta, linear.control])
        self._lines = program.lines
        self._stored = np.vstack([linear.a_delta, linear.stored])
        self._poles = roots_in_z(characteristic(self._table[:order, :order]))

    def from_input(self, index: int) -> Zpk:
        """Return the transfer function to u from r, for an `index` of 0, or from y, for 1.

        A delay line must be a predictor's: fed by u alone, and added to y.
        """
        direct = self._model(self._table, len(self._lines) + index)
        if not self._lines:
            return direct
        around = self._model(self._stored, 0) * Zpk.in_z(-ONE, (), (), self._lines[0][1])
        return (direct * sensitivity_model(around.minimal_in_z())).minimal_in_z() if around.gain else direct

    def _model(self, table: System, column: int) -> Zpk:
        return model_in_z(_numerator(table[:, [*range(self._order), self._order + column]]), self._poles).minimal()

    def loop_with(self, process: Process) -> Zpk:
        """Return the loop gain of a program that reads the states, from the plant's input round to −u."""
        plant, order = sampled_states(process), self._order
        if self._table.shape[1] != order + 1 + plant.dynamic:
            raise InputError("The plant has another number of states than the controller reads.")
        size = plant.order + order
        table = np.full((size + 1, size + 1), ZERO, object)
        table[: plant.order, : plant.order], table[: plant.order, -1] = plant.a_delta, plant.b
        table[plant.order :, plant.order : -1] = self._table[:, :order]
        table[plant.order :, : plant.dynamic] = self._table[:, order + 1 :]
        poles = plant.poles + plant.other_poles + (ORIGIN,) * (plant.order - plant.dynamic) + self._poles
        return model_in_z(-_numerator(table), poles)


def _numerator(table: System) -> fmpq_poly:
    """Return the numerator of the system [[a_delta, b], [c, d]], over its characteristic polynomial.

    By the matrix determinant lemma, that is det(zI − Φ + b·c) + (d − 1)·det(zI − Φ).
    """
    a_delta = table[:-1, :-1]
    coupled = characteristic(a_delta - np.outer(table[:-1, -1], table[-1, :-1]))
    return coupled + characteristic(a_delta) * (table[-1, -1] - 1)
