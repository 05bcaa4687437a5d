"""The steps that put a controller in the steady state for a given r, y and u.

With integral action and r ≠ y there is no steady state. The integrator then starts where it gives that u, and moves on.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from zlocus.design.law import ControlLaw
from zlocus.program.bias import DEVIATIONS, FEED_FORWARD, OWN_U
from zlocus.program.linearize import linearized, rational
from zlocus.program.steps import (
    Adjustable,
    Assign,
    Narrow,
    Program,
    Step,
    Terms,
    gate_memories,
    is_excess,
    renamed,
    sources_of,
    terms_of,
)
from zlocus.realization.fixed import in_lowest_terms, whole_coefficients
from zlocus.realization.floating import terms_in_single
from zlocus.realization.number_formats import FLOAT32
from zlocus.realization.routine import Routine

# The u that is asked for, after the limits.
START = "u_start"
_MODEL_INPUT = "u_model"
# A gain under this share of the largest to the same state is a trace of rounding.
_TRACE = 1e-13


class Preset(NamedTuple):
    """Steps that read r, the measurements and u, and set the states that are not to be zero.

    `fills` names the signal that each delay line is then filled with.
    """

    steps: tuple[Step, ...]
    fills: tuple[tuple[str, str], ...]


def preset_of(routine: Routine, law: ControlLaw) -> Preset:
    program = routine.program
    sums = [_in_format(routine, name, terms) for name, terms in steady_terms(routine.rounded, law, routine.is_tunable)]
    sums += [Assign(name, ((1, START),)) for name in sorted(gate_memories(routine.rounded))]
    read = {name for step in sums for name in sources_of(step)}
    front = [step for step in program.output if step.target in DEVIATIONS.values() and step.target in read]
    limit = replace(routine.limit, target=START, source="u") if routine.limit else Assign(START, ((1, "u"),))
    fills = tuple((line, level_of(line)) for line, _ in program.lines)
    return Preset((limit, *front, *sums), fills)


def level_of(line: str) -> str:
    return f"{line}_level"


def steady_terms(program: Program, law: ControlLaw, is_tunable: bool) -> list[tuple[str, Terms]]:
    """Return the steady value of each state, and the level of each delay line, as a sum in the signals' own units."""
    constants, gains = dict(program.constants), _steady_gains(program, law)
    inputs = [DEVIATIONS[name] if f"{name}_rest" in constants else name for name in program.inputs]
    added = [name for name in ("u_rest", FEED_FORWARD) if name in constants]
    mark, found = Adjustable if is_tunable else float, []
    for name, (*row, on_u) in zip(
        [*program.states, *(level_of(line) for line, _ in program.lines)], gains, strict=True
    ):
        pairs = [*zip(row, inputs, strict=True), (on_u, START), *((-on_u, constant) for constant in added)]
        terms = terms_of((mark(gain), source) for gain, source in pairs)
        if name not in gate_memories(program) and (terms or name not in program.states):
            found.append((name, terms))
    return found


def _in_format(routine: Routine, target: str, terms: Terms) -> Step:
    number = routine.number
    if not number.is_fixed:
        return Assign(target, terms_in_single(terms) if number == FLOAT32 else terms)
    units = {**routine.units, START: routine.units["u"]}
    # A gain too large for the format saturates its state at the first count, as the largest that fits does.
    most, unit = (number.full_scale - 1) / max(len(terms), 1), units[target.removesuffix(level_of(""))]
    gains = [min(max(gain * units[name] / unit, -most), most) for gain, name in terms]
    wholes, bits = in_lowest_terms(*whole_coefficients(gains, number))
    counted = [(whole, name) for whole, (_, name) in zip(wholes, terms, strict=True) if whole or routine.is_tunable]
    return Narrow(target, tuple(counted), bits)


def _steady_gains(program: Program, law: ControlLaw) -> list[list[float]]:
    """Return the gains from the deviations of r, the measurements and u to each state and each delay line.

    They solve, exactly, as many of these conditions as agree, the first ones first: no mode that dies out is excited;
    a model is given u; the output is u; and its differences are zero, short of the last one that integrators allow.
    An internal model is its controller's integrator, so its input yields to the output.
    """
    is_model_fed = law.design.predictor is not None or law.design.gain_rows
    linear = linearized(_with_model_input(program, bool(is_model_fed)), rational)
    size, count = len(program.states) + len(program.lines), len(program.inputs)
    # The columns are the states, the lines, r, the measurements, the model's input, and u.
    unit = np.eye(size + count + 2, dtype=int) * fmpq(1)
    change = np.vstack([linear.a_delta, linear.stored - unit[len(program.states) : size, :-1]])
    change = np.column_stack([change, 0 * unit[:size, -1]])
    output = np.append(linear.signals["v" if "v" in linear.signals else "u"], -unit[0, :1])
    a, differences = _matrix(change[:, :size], size), [_matrix(change, len(unit))]
    # The rank of the powers of A falls once for each integrator in the longest chain of them.
    power, rank = a, size
    while rank > (rank := power.rank()):
        power = a * power
        differences.append(a * differences[-1])
    slopes = [(_matrix(output[None, :size], size) * each).tolist()[0] for each in differences[:-2]]
    fed, is_internal = unit[-2] - unit[-1], law.design.predictor and law.design.predictor.prompt is None
    rows = [*differences[-1].tolist(), *([output, fed] if is_internal else [fed, output]), *slopes]
    # The controller's own states come last in a program. Taken first here, they are the ones that give u.
    unknown = [*range(size - 1, -1, -1), size + count]
    gains = _solved(np.array(rows, object), unknown, [*range(size, size + count), len(unit) - 1])[:size][::-1]
    return np.where(abs(gains) > _TRACE * abs(gains).max(axis=1, keepdims=True, initial=0.0), gains, 0.0).tolist()


def _with_model_input(program: Program, is_model_fed: bool) -> Program:
    """Return the program with one more input, which takes the place of u in the update if a model is fed with it."""
    update = program.update
    if is_model_fed:
        names = dict.fromkeys(("u", OWN_U), _MODEL_INPUT)
        update = tuple(
            Assign(step.target, ()) if is_excess(step) else renamed(step, names)
            for step in update
            if step.target != OWN_U
        )
    return replace(program, update=update, measurements=(*program.measurements, _MODEL_INPUT))


def _solved(rows: NDArray[Any], unknown: list[int], known: list[int]) -> NDArray[np.float64]:
    """Return each unknown in terms of the known, so that every row that is independent of those above it sums to zero.

    An unknown that is left free is zero.
    """
    chosen = _pivots(_matrix(rows[:, unknown].T, len(rows)).rref()[0])
    reduced = _matrix(rows[chosen][:, unknown + known], len(unknown + known)).rref()[0]
    gains = np.zeros((len(unknown), len(known)))
    for row, pivot in zip(reduced.tolist(), _pivots(reduced), strict=True):
        gains[pivot] = [-float(entry) for entry in row[len(unknown) :]]
    return gains


def _pivots(echelon: fmpq_mat) -> list[int]:
    return [next(place for place, entry in enumerate(row) if entry) for row in echelon.tolist() if any(row)]


def _matrix(rows: NDArray[Any], width: int) -> fmpq_mat:
    return fmpq_mat(len(rows), width, rows.ravel().tolist())
