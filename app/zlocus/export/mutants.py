"""Copies of a Routine in which one number is 1 % off, to show what a test would catch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from zlocus.export.printer import Sum
from zlocus.program.steps import Clip, Gate, Program, Step, sources_of
from zlocus.realization.number_formats import FLOAT32, single
from zlocus.realization.preset import START, Preset, level_of
from zlocus.realization.routine import Routine

_ERROR = 0.01


class Mutant(NamedTuple):
    """The code with a wrong number, which `name` says where to find."""

    name: str
    program: Program
    preset: Preset
    is_in_preset: bool = False


def mutants_of(routine: Routine, preset: Preset) -> Iterator[Mutant]:
    """Yield two mutants for each coefficient, limit and constant: one too high, and one too low."""
    program = routine.program

    def with_steps(name: str, changes: dict[Step, Step]) -> Mutant:
        output, update, steady = (
            tuple(changes.get(step, step) for step in steps) for steps in (program.output, program.update, preset.steps)
        )
        is_in_preset = not any(step in program.steps for step in changes)
        return Mutant(name, replace(program, output=output, update=update), preset._replace(steps=steady), is_in_preset)

    def off(value: float, side: int, size: float = 0.0) -> float:
        change = side * _ERROR * (abs(value) or size)
        if routine.number.is_fixed:
            return value + (round(change) or side)
        return single(value + change) if routine.number == FLOAT32 else value + change

    steps = dict.fromkeys([*program.steps, *preset.steps])
    moving, heard = _signals_in_use(program)
    for step, side in product(steps, (1, -1)):
        if isinstance(step, Sum):
            for place, (value, source) in enumerate(step.terms):
                if abs(value) not in (0, 1) and source in moving and step.target in heard:
                    terms = (*step.terms[:place], (off(value, side), source), *step.terms[place + 1 :])
                    where = step.target if step in program.steps else f"the preset of {step.target}"
                    yield with_steps(f"the weight of {source} in {where}", {step: replace(step, terms=terms)})
        elif isinstance(step, Clip) and step.target != START:
            # The limits of u are written once, for the steps that clip and for those that hold.
            alike = [
                each
                for each in steps
                if isinstance(each, Clip | Gate) and (each.low, each.high) == (step.low, step.high)
            ]
            most = routine.number.full_scale - 1 if routine.number.is_fixed else math.inf
            size = max((abs(end) for end in (step.low, step.high) if math.isfinite(end)), default=0.0) or 1.0
            for end in ("low", "high"):
                value = getattr(step, end)
                # A limit that the type itself keeps is read only by the steps that hold.
                changed = [each for each in alike if abs(value) < most or isinstance(each, Gate)]
                if changed and math.isfinite(value):
                    wrong: dict[str, Any] = {end: off(value, side, size)}
                    yield with_steps(
                        f"the {end} limit of {step.target}", {each: replace(each, **wrong) for each in changed}
                    )
    for (name, value), side in product(program.constants, (1, -1)):
        if value:
            constants = tuple((dict(program.constants) | {name: off(value, side)}).items())
            yield Mutant(name, replace(program, constants=constants), preset)


def _signals_in_use(program: Program) -> tuple[set[str], set[str]]:
    """Return the signals that can be other than zero, and those that u depends on.

    In a tunable program others are left by a coefficient of zero, such as the derivative term of a PI.
    """
    links = []
    for step in program.steps:
        sources = [name for value, name in step.terms if value] if isinstance(step, Sum) else sources_of(step)
        links += [(source, step.target) for source in sources]
    links += [(level_of(line), line) for line, _ in program.lines]
    moving, heard = {*program.inputs, *dict(program.constants), START}, {"u"}
    for found, pairs in ((moving, links), (heard, [link[::-1] for link in links])):
        while new := {after for before, after in pairs if before in found} - found:
            found |= new
    return moving, heard
