"""What the code does round a Routine's steps in every language: resetting, presetting, flags, and bad readings."""

import copy
from abc import ABC, abstractmethod
from typing import Self

from zlocus.export.printer import INDENT, Printer
from zlocus.program.bias import FEED_FORWARD
from zlocus.program.steps import Narrow, Step, sources_of
from zlocus.quantization.structure_choice import Build
from zlocus.realization.preset import START

# The last u, and whether the update of a split sample is to run. Floating point has both.
HELD_U, IS_DUE = "u_held", "is_due"
FLAGS = {
    "at_low": "u is at its lower limit",
    "at_high": "u is at its upper limit",
    "overflow": "a signal inside reached the end of the number format",
    "bad_input": "an input was no finite number, so the sample was skipped",
}


class Language(Printer, ABC):
    """A printer of a whole controller. `members` are the numbers that it keeps, and `switches` the truth values."""

    false, negation, equals = "false", "!", "=="

    def __init__(self, built: Build) -> None:
        super().__init__(built.routine)
        routine, is_float = built.routine, not built.routine.number.is_fixed
        self.preset, self.reads_states = built.preset, built.analysis.law.reads_states
        self.constants = {name: value for name, value in self.program.constants if name != FEED_FORWARD}
        self.flags = [name for name in FLAGS if is_float or name != "bad_input"] if routine.has_flags else []
        self.switches = self.flags + ([IS_DUE] if is_float and routine.is_split else [])
        self.held = routine.held
        self.extras = ([FEED_FORWARD] if routine.has_feed_forward else []) + ([HELD_U] if is_float else [])
        self.is_presetting = False

    @property
    def members(self) -> list[str]:
        return [*self.program.states, *self.held, *self.extras]

    @property
    def result(self) -> str:
        """The expression that a sample returns."""
        return self.name("u" if self.number.is_fixed else HELD_U)

    @property
    def starting_values(self) -> dict[str, float]:
        """What each member is at rest."""
        u, limit = self.constants.get("u_rest", 0), self.routine.limit
        at_rest = {HELD_U: min(max(u, limit.low), limit.high) if limit else u} | dict(self.program.initial)
        return {name: at_rest.get(name, 0) for name in self.members}

    @abstractmethod
    def branch(self, condition: str, lines: list[str]) -> list[str]:
        """Return the statements that run these only if the condition holds."""

    @abstractmethod
    def finite(self, value: str) -> str:
        """Return the condition that a value is neither NaN nor infinite."""

    @abstractmethod
    def filled(self, line: str, value: str) -> list[str]:
        """Return the statements that set all of a delay line to a value."""

    def argument(self, name: str) -> str:
        """Return how the function's arguments spell an input: r, y, u or an element of x."""
        return f"x[{self.program.measurements.index(name)}]" if name not in ("r", "y", "u") else name

    def for_preset(self) -> Self:
        """Return the printer of the preset, in which nothing is held for an update."""
        printer = copy.copy(self)
        printer.held, printer.is_presetting = [], True
        return printer

    def resetting(self) -> list[str]:
        lines = [self.assignment(name, self.literal(value)) for name, value in self.starting_values.items()]
        lines += [self.assignment(name, self.false) for name in self.switches]
        return lines + [text for line in self.lengths for text in self.filled(line, self.literal(0))]

    def sample(self) -> list[str]:
        """Return the statements of a whole sample, after which `result` is u."""
        output, update = self.program.output, self.program.update
        accepted = [*self.accepting(), *self.lines(update), *self._overflows(update)]
        return [*self.lines(output), *self._guarded(self._is_usable(), accepted, output), *self._saturation()]

    def output(self) -> list[str]:
        """Return the statements of the first half of a split sample, after which `result` is u."""
        lines = self.lines(self.program.output)
        if not self.number.is_fixed:
            lines.append(self.assignment(IS_DUE, self._is_usable()))
        return [*lines, *self._guarded(self.name(IS_DUE), self.accepting(), self.program.output), *self._saturation()]

    def update(self) -> list[str]:
        lines = [*self.lines(self.program.update), *self._overflows(self.program.update)]
        return self.branch(self.name(IS_DUE), lines) if lines and not self.number.is_fixed else lines

    def accepting(self) -> list[str]:
        """Return the statements that remember a sample, or in a preset its values."""
        u = START if self.is_presetting else "u"
        return [self.assignment(HELD_U, self.name(u))] if HELD_U in self.extras else []

    def preset_steps(self) -> tuple[Step, ...]:
        """Return the steps of the preset, less the limit on u where nothing would read its result."""
        limit, *rest = self.preset.steps
        is_read = HELD_U in self.extras or any(START in sources_of(step) for step in rest)
        return (limit, *rest) if is_read else tuple(rest)

    def presetting(self) -> list[str]:
        """Return the statements of the preset, which read r, the measurements and u. Call it `for_preset`."""
        steps = self.preset_steps()
        unset = [name for name in self.program.states if all(step.target != name for step in steps)]
        lines = [*self.lines(steps), *(self.assignment(name, self.literal(0)) for name in unset), *self.accepting()]
        lines += [text for line, level in self.preset.fills for text in self.filled(line, self.name(level))]
        if self.number.is_fixed:
            return lines
        lines += [self.assignment(IS_DUE, self.false)] if IS_DUE in self.switches else []
        return self.branch(self._all_finite(*self._given, "u"), lines)

    @property
    def _given(self) -> list[str]:
        return [*self.program.inputs, *([FEED_FORWARD] if self.routine.has_feed_forward else [])]

    @property
    def _unlimited(self) -> str:
        return self.routine.limit.source if self.routine.limit else "u"

    def _all_finite(self, *names: str) -> str:
        return f" {self.both} ".join(self.finite(self.name(name)) for name in names)

    def _is_usable(self) -> str:
        return self._all_finite(*self._given, self._unlimited)

    def _guarded(self, is_usable: str, accepted: list[str], output: tuple[Step, ...]) -> list[str]:
        """Return the statements that flag what went wrong in the output, and accept the sample if it is usable."""
        if self.number.is_fixed:
            cleared = [self.assignment("overflow", self.false)] if self.flags else []
            return [*cleared, *self._overflows(output), *accepted]
        is_whole = self._all_finite(*self._given)
        flags = [
            self.assignment("bad_input", f"{self.negation}({is_whole})"),
            self.assignment("overflow", f"{is_whole} {self.both} {self.negation}({self._all_finite(self._unlimited)})"),
        ]
        return [*(flags if self.flags else ()), *self.branch(is_usable, accepted)]

    def _overflows(self, steps: tuple[Step, ...]) -> list[str]:
        if not self.flags:
            return []
        ends = self.literal(-self.number.full_scale), self.literal(self.number.full_scale - 1)
        names = [step.target for step in steps if isinstance(step, Narrow) and step.target not in self.routine.clipped]
        tests = [self.compared(self.name(name), self.equals, end) for name in names for end in ends]
        return [self.assignment("overflow", f" {self.either} ".join([self.name("overflow"), *tests]))] if tests else []

    def _saturation(self) -> list[str]:
        ends = self.ends(self.routine.limit) if self.routine.limit and self.flags else (None, None)
        return [
            self.assignment(flag, self.compared(self.result, relation, end))
            for flag, relation, end in zip(("at_low", "at_high"), ("<=", ">="), ends, strict=True)
            if end
        ]


def nested(lines: list[str]) -> list[str]:
    return [INDENT + line for line in lines]
