"""Inputs and outputs recorded from the simulation, for exported code to check itself against."""

import math
from typing import NamedTuple

import numpy as np

from zlocus.quantization.full_scales import step_of
from zlocus.quantization.structure_choice import Build
from zlocus.realization.interpreter import BitTrue, Interpreter
from zlocus.realization.number_formats import FLOAT32, single
from zlocus.realization.routine import Routine
from zlocus.simulation.run import run_loop

# The samples of the step, and the most that are added for the plant's delay, which counts twice.
_SAMPLES, _LONGEST_DELAY = 120, 1000
# In fixed point, each set of extreme inputs is held for this many samples.
_AT_EACH_EXTREME = 8
# The tolerance on u, as a share of its peak.
_TOLERANCE_IN_SINGLE, _TOLERANCE = 1e-4, 1e-9
# The tolerance is at least this many times the effect of a change in the last digit of the inputs.
_ROOM_FOR_ROUNDING = 30


class Vectors(NamedTuple):
    """Test vectors, and how far an implementation's u may differ from theirs.

    Each row is r, the measurements and then u, as the number format has them. Fixed point has no tolerance.
    """

    rows: list[list[float]]
    tolerance: float


def recorded(built: Build) -> Vectors:
    """Record test vectors from a closed-loop step. In fixed point, inputs of full scale follow it."""
    analysis, routine, number = built.analysis, built.routine, built.routine.number
    controller = BitTrue(routine)
    samples = _SAMPLES + min(2 * analysis.plant.lag, _LONGEST_DELAY)
    run = run_loop(analysis.process, analysis.law, samples, step_of(analysis, built.step), controller)
    inputs = [
        list(map(controller.encoded, routine.program.inputs, row))
        for row in np.column_stack([run.r, run.measurements]).tolist()
    ]
    if number.is_fixed:
        ends, count = (number.full_scale - 1, -number.full_scale), len(routine.program.measurements)
        for r, y in (ends, ends[::-1], (0, 0)):
            inputs += [[r, *[y] * count]] * _AT_EACH_EXTREME
        return Vectors(_replayed(routine, inputs), 0)
    narrowed = single if number == FLOAT32 else float
    # Scaled by just over 1, every input and every sum rounds differently.
    nudged = [[narrowed(value * (1 + 2 * number.epsilon)) for value in row] for row in inputs]
    rows, others, peak = _replayed(routine, inputs), _replayed(routine, nudged), 0.0
    share = _TOLERANCE_IN_SINGLE if number == FLOAT32 else _TOLERANCE
    # A compiler may round otherwise, and without the loop around it a controller can amplify that without end.
    for count, (row, other) in enumerate(zip(rows, others, strict=True)):
        reach = max(peak, abs(row[-1]))
        if not (all(map(math.isfinite, row)) and _ROOM_FOR_ROUNDING * abs(row[-1] - other[-1]) <= share * reach):
            return Vectors(rows[: max(count, 1)], narrowed(share * peak))
        peak = reach
    return Vectors(rows, narrowed(share * peak))


def _replayed(routine: Routine, inputs: list[list[float]]) -> list[list[float]]:
    machine = Interpreter(routine.program, routine.number)
    return [[r, *measurements, machine.step(r, measurements)] for r, *measurements in inputs]
