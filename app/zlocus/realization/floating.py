"""A Program in floating point."""

import math
from collections.abc import Mapping
from dataclasses import replace

from zlocus.errors import InputError
from zlocus.program.rewriting import rewritten
from zlocus.program.steps import Accumulate, Assign, Clip, Gate, Program, Step, Terms, assign, is_copy, terms_of
from zlocus.realization.number_formats import FLOAT32, NumberFormat, single
from zlocus.realization.routine import Rounding, Routine

# Well within float32, so that products and small increments are too.
_SINGLE_RANGE = (1e-30, 1e36)


def in_floating_point(program: Program, number: NumberFormat, sizes: Mapping[str, float]) -> Routine:
    """Return the program as a Routine in float64 or float32. In float32, the running sums are compensated.

    `sizes` gives the typical size of each signal.
    """
    roundings, sizes = {}, {**sizes, **{name: abs(value) for name, value in program.constants}}
    for step in program.steps:
        if isinstance(step, Assign | Accumulate):
            size = sum(abs(coefficient) * sizes[name] for coefficient, name in step.terms)
            # A copy is exact. The state's own size counts only where its sum is not compensated.
            terms_weight = 0.0 if is_copy(step) else 1.0
            state_weight = 1.0 if isinstance(step, Accumulate) and number != FLOAT32 else 0.0
            rounded_size = size * terms_weight + sizes[step.target] * state_weight
            roundings[step.target] = Rounding(number.epsilon / 2 * rounded_size)
    if number != FLOAT32:
        return Routine(number, program, program, roundings)
    _check_range([sizes[name] for name in roundings if 1 < sizes[name] < math.inf])
    constants, initial = (
        tuple((name, single(value)) for name, value in values) for values in (program.constants, program.initial)
    )
    rounded = replace(rewritten(program, lambda step: [_in_single(step)]), constants=constants, initial=initial)
    carries = tuple(f"{step.target}_carry" for step in rounded.update if isinstance(step, Accumulate))
    return Routine(
        number, replace(rewritten(rounded, _compensated), states=rounded.states + carries), rounded, roundings
    )


def _in_single(step: Step) -> Step:
    """Return the step with its coefficients or limits rounded to float32."""
    if isinstance(step, Assign | Accumulate):
        _check_range([abs(value) for value, _ in step.terms if abs(value) > 1 or (value and len(step.terms) == 1)])
        return replace(step, terms=terms_in_single(step.terms))
    return replace(step, low=single(step.low), high=single(step.high)) if isinstance(step, Clip | Gate) else step


def terms_in_single(terms: Terms) -> Terms:
    return terms_of((type(value)(single(value)), name) for value, name in terms)


def _check_range(sizes: list[float]) -> None:
    if not all(_SINGLE_RANGE[0] < size < _SINGLE_RANGE[1] for size in sizes):
        raise InputError("Its coefficients or signals are beyond the range of float32.")


def _compensated(step: Step) -> list[Step]:
    """Return an Accumulate as Kahan's summation: what the state is too coarse to take up waits for the next sample."""
    if not isinstance(step, Accumulate):
        return [step]
    state = step.target
    gain, total, carry = (f"{state}_{part}" for part in ("gain", "next", "carry"))
    return [
        assign(gain, *step.terms, (1, carry)),
        assign(total, (1, state), (1, gain)),
        assign(carry, (1, state), (-1, total), (1, gain)),
        assign(state, (1, total)),
    ]
