"""The arithmetic of one sample: a short list of steps, which the simulator runs and the exports print."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, SupportsFloat

from zlocus.program.saturation import Saturation

Terms = tuple[tuple[float, str], ...]
Values = tuple[tuple[str, float], ...]


class Adjustable(float):
    """A coefficient that a tunable export reads from memory. It keeps its place in a sum even if it is 0 or 1."""


# What makes a coefficient of a number: `float`, or `Adjustable`.
Marking = Callable[[SupportsFloat], float]


@dataclass(frozen=True)
class Assign:
    """The step target = Σ coefficient · name, summed from left to right."""

    target: str
    terms: Terms


@dataclass(frozen=True)
class Accumulate:
    """The step target += Σ coefficient · name. The target is a state, and the sum may be tiny beside it."""

    target: str
    terms: Terms


@dataclass(frozen=True)
class Clip:
    """The step target = source, limited to the range from `low` to `high`."""

    target: str
    source: str
    low: float
    high: float


@dataclass(frozen=True)
class Gate:
    """The step target = source, but 0 while `last` is at a limit and the sign of `push` points further into it."""

    target: str
    source: str
    push: str
    last: str
    low: float
    high: float


@dataclass(frozen=True)
class Recall:
    """The step target = what was stored in the delay line `source` as many samples ago as the line is long."""

    target: str
    source: str


@dataclass(frozen=True)
class Store:
    """The step that puts `source` into the delay line `target`."""

    target: str
    source: str


@dataclass(frozen=True)
class Narrow:
    """The integer step target = Σ coefficient · name / 2^`bits`, rounded half away from zero and saturated.

    With `adds`, the target's own value is added before saturating.
    """

    target: str
    terms: Terms
    bits: int
    adds: bool = False


@dataclass(frozen=True)
class Leftover:
    """The integer step target = what a Narrow by `bits` rounds away from the source."""

    target: str
    source: str
    bits: int


Step = Assign | Accumulate | Clip | Gate | Recall | Store | Narrow | Leftover


@dataclass(frozen=True)
class Program:
    """The steps of one sample, which read `r` and the `measurements` and leave the control in `u`.

    With limits, `v` is u before they apply. `output` gets as far as u and changes no state. `update` then prepares the
    next sample. The `states` and the delay `lines`, given by name and length, start at zero unless `initial` says
    otherwise. Steps may read the `constants`. Any other name is assigned once.
    """

    structure: str = ""
    states: tuple[str, ...] = ()
    output: tuple[Step, ...] = ()
    update: tuple[Step, ...] = ()
    lines: tuple[tuple[str, int], ...] = ()
    measurements: tuple[str, ...] = ("y",)
    constants: Values = ()
    initial: Values = ()

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.output + self.update

    @property
    def inputs(self) -> tuple[str, ...]:
        return "r", *self.measurements

    def then(self, later: "Program") -> "Program":
        """Return this program followed by `later` as one, with the structure, measurements and values of `later`."""
        states, lines = self.states + later.states, self.lines + later.lines
        output, update = self.output + later.output, self.update + later.update
        return Program(
            later.structure, states, output, update, lines, later.measurements, later.constants, later.initial
        )

    def with_inputs_from(self, names: Mapping[str, str]) -> "Program":
        """Return the program with some of its inputs taken from other signals, which `names` maps them to."""
        output, update = (tuple(renamed(step, names) for step in steps) for steps in (self.output, self.update))
        return replace(self, output=output, update=update)


def renamed(step: Step, names: Mapping[str, str]) -> Step:
    """Return the step with other names for some of the signals that it reads or sets."""

    def changed(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple((coefficient, changed(name)) for coefficient, name in value)
        return names.get(value, value)

    return replace(step, **{field.name: changed(getattr(step, field.name)) for field in fields(step)})


def sources_of(step: Step) -> list[str]:
    """Return the names that a step reads. A step that adds to its target does not list the target for that."""
    match step:
        case Assign(_, terms) | Accumulate(_, terms) | Narrow(_, terms):
            return [name for _, name in terms]
        case Gate(_, source, push, last):
            return [source, push, last]
    return [step.source]


def is_copy(step: Step) -> bool:
    return isinstance(step, Assign) and len(step.terms) == 1 and step.terms[0][0] == 1 and is_sign(step.terms[0][0])


def is_sign(coefficient: float) -> bool:
    """Return whether a coefficient is ±1 for good, so that it takes no multiplication."""
    return abs(coefficient) == 1 and not isinstance(coefficient, Adjustable)


def is_excess(step: Step) -> bool:
    """Return whether the step computes u − v, which is what the limits have cut off."""
    return isinstance(step, Assign) and {"u", "v"} <= set(sources_of(step))


def gate_memories(program: Program) -> set[str]:
    """Return the states that keep the last u for a Gate."""
    return {step.last for step in program.steps if isinstance(step, Gate)} - {"u"}


def terms_of(terms: Iterable[tuple[SupportsFloat, str]]) -> Terms:
    """Return the terms with float coefficients, leaving out those that are zero for good."""
    kept: list[tuple[float, str]] = []
    for coefficient, name in terms:
        if isinstance(coefficient, Adjustable):
            kept.append((coefficient, name))
        elif number := float(coefficient):
            kept.append((number, name))
    return tuple(kept)


def assign(target: str, *terms: tuple[SupportsFloat, str]) -> Assign:
    """Return an Assign of these terms, leaving out those with a coefficient of zero."""
    return Assign(target, terms_of(terms))


def accumulate(target: str, *terms: tuple[SupportsFloat, str]) -> Accumulate:
    return Accumulate(target, terms_of(terms))


def limited(limits: Saturation | None, *terms: tuple[SupportsFloat, str]) -> tuple[Step, ...]:
    """Return the steps that set u to the sum of the terms, clipped to the limits if there are any."""
    return (assign("v", *terms), Clip("u", "v", *limits)) if limits else (assign("u", *terms),)


EXCESS = assign("excess", (1, "u"), (-1, "v"))


def shifts(names: list[str]) -> list[Assign]:
    """Return the steps of a shift register, in which each name takes the value of the one before it."""
    return [assign(names[age], (1, names[age - 1])) for age in range(len(names) - 1, 0, -1)]
