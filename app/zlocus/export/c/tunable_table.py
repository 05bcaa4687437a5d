"""The numbers of a tunable controller, as the members of its struct, and the hash of all the rest."""

import math
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from zlocus.export.printer import Sum
from zlocus.program.bias import DEVIATIONS, FEED_FORWARD
from zlocus.program.steps import Adjustable, Clip, Gate, Narrow, Step, is_copy, sources_of
from zlocus.quantization.structure_choice import Build
from zlocus.realization.routine import Routine


class Weights(NamedTuple):
    """The adjustable terms of one sum."""

    sources: list[str]
    values: list[float]


class Table(NamedTuple):
    """The members of the struct, each kind by name. In fixed point a count of a state is worth 2^exponent of a base."""

    values: dict[str, float]
    weights: dict[str, Weights]
    shifts: dict[str, int]
    exponents: dict[str, int]
    layout: int


def named_values(routine: Routine) -> dict[str, float]:
    """Return the finite limits and the operating point, by the names that the code has for them."""
    clips = (step for step in routine.program.steps if isinstance(step, Clip))
    ends = {f"{step.target}_{name}": end for step in clips for name, end in (("min", step.low), ("max", step.high))}
    values = ends | dict(routine.program.constants)
    return {name: value for name, value in values.items() if math.isfinite(value) and name != FEED_FORWARD}


def is_adjustable(routine: Routine, step: Sum, coefficient: float, source: str) -> bool:
    """Return whether a term's coefficient is in the struct. In fixed point all depend on the scales, so all are."""
    if routine.number.is_fixed:
        return source not in routine.wide and not is_copy(step)
    return isinstance(coefficient, Adjustable)


def member_for(target: str, is_presetting: bool) -> str:
    """Return the name of the member that holds a sum's coefficients."""
    return f"preset_{target}" if is_presetting and target not in DEVIATIONS.values() else target


def scaled_states(routine: Routine) -> list[str]:
    return [*routine.rounded.states, *dict(routine.program.lines)]


def table_of(built: Build) -> Table:
    routine, weights, shifts = built.routine, {}, {}
    for name, step in _named_steps(built):
        terms = [term for term in step.terms if is_adjustable(routine, step, *term)] if isinstance(step, Sum) else []
        if terms:
            weights[name] = Weights([source for _, source in terms], [value for value, _ in terms])
        if isinstance(step, Narrow):
            shifts[f"{name}_shift"] = step.bits
    states = scaled_states(routine) if routine.units else []
    exponents = {f"{name}_exponent": math.frexp(routine.units[name])[1] for name in states}
    return Table(named_values(routine), weights, shifts, exponents, _layout(built))


def _named_steps(built: Build) -> Iterator[tuple[str, Step]]:
    yield from ((step.target, step) for step in built.routine.program.steps)
    yield from ((member_for(step.target, True), step) for step in built.preset.steps)


def _layout(built: Build) -> int:
    """Return a hash of all that new coefficients cannot change: the steps, the number format, scales and timing."""
    routine = built.routine

    def shape(step: Step) -> object:
        if isinstance(step, Sum):
            return [(None if is_adjustable(routine, step, *term) else term[0], term[1]) for term in step.terms]
        ends = [math.isfinite(step.low), math.isfinite(step.high)] if isinstance(step, Clip | Gate) else []
        return [*sources_of(step), *ends]

    steps = [(name, type(step).__name__, shape(step)) for name, step in _named_steps(built)]
    scales = [float(size) for size in (built.analysis.law.sample_time, *routine.full_scales.values())]
    # The exponents tell a state's scale only up to a factor from 1 to 2, which the full scales of y and u decide.
    bases = [math.frexp(routine.units[name])[0] for name in scaled_states(routine)] if routine.units else []
    return zlib.crc32(repr((routine.number.key, scales, bases, routine.program.lines, steps)).encode())
