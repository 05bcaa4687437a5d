"""An interpreter that runs a Program, sample by sample, in any number format."""

from array import array
from collections import deque
from collections.abc import Sequence
from typing import Any, Protocol

from zlocus.program.steps import Accumulate, Assign, Clip, Gate, Leftover, Narrow, Program, Recall, Step
from zlocus.realization.number_formats import FLOAT32, FLOAT64, NumberFormat, rounded_shift, single
from zlocus.realization.preset import Preset
from zlocus.realization.routine import Routine


class Controller(Protocol):
    """A controller that the simulator can drive. Signals are in their own units, whatever the number format inside."""

    def output(self, r: float, measurements: Sequence[float]) -> float:
        """Return u. This changes no state, so it may be called again for the same sample."""

    def update(self) -> None:
        """Prepare the next sample."""

    def value(self, name: str) -> float:
        """Return the value of a state, or of a signal that `output` has computed."""


class Interpreter:
    """A running Program, whose signals are as the format has them: whole counts in fixed point.

    `saturated` names the signals that overflowed.
    """

    def __init__(self, program: Program, number: NumberFormat = FLOAT64) -> None:
        self._program, self._number = program, number
        self._zero = 0 if number.is_fixed else 0.0
        self._cell = array("f", [0.0]) if number == FLOAT32 else None
        self.values: dict[str, Any] = dict.fromkeys(program.states, self._zero)
        self.values.update(program.constants + program.initial)
        self._lines = {name: deque([self._zero] * length, length) for name, length in program.lines}
        self.saturated: set[str] = set()

    def output(self, r: float, measurements: Sequence[float]) -> float:
        self.values["r"] = r
        self.values.update(zip(self._program.measurements, measurements, strict=True))
        self._run(self._program.output)
        return self.values["u"]

    def update(self) -> None:
        self._run(self._program.update)

    def step(self, r: float, measurements: Sequence[float]) -> float:
        u = self.output(r, measurements)
        self.update()
        return u

    def value(self, name: str) -> float:
        return self.values[name]

    def preset(self, preset: Preset, r: float, measurements: Sequence[float], u: float) -> None:
        """Put the controller in the steady state for these values."""
        self.values.update(dict.fromkeys(self._program.states, self._zero), r=r, u=u)
        self.values.update(zip(self._program.measurements, measurements, strict=True))
        self._run(preset.steps)
        for line, level in preset.fills:
            self._lines[line].extend([self.values[level]] * len(self._lines[line]))

    def _run(self, steps: tuple[Step, ...]) -> None:
        values, cell = self.values, self._cell
        for step in steps:
            if isinstance(step, (Assign, Accumulate, Narrow)):
                total = self._zero
                if cell is None:
                    for coefficient, name in step.terms:
                        total += coefficient * values[name]
                else:
                    # Storing in the cell rounds to float32.
                    for coefficient, name in step.terms:
                        cell[0] = coefficient * values[name]
                        cell[0] += total
                        total = cell[0]
                if isinstance(step, Assign):
                    values[step.target] = total
                elif isinstance(step, Accumulate):
                    values[step.target] += total
                else:
                    self._narrow(step, int(total))
            elif isinstance(step, Clip):
                values[step.target] = min(max(values[step.source], step.low), step.high)
            elif isinstance(step, Gate):
                last, push = values[step.last], values[step.push]
                is_held = (last >= step.high and push > 0) or (last <= step.low and push < 0)
                values[step.target] = self._zero if is_held else values[step.source]
            elif isinstance(step, Leftover):
                values[step.target] = values[step.source] - (rounded_shift(values[step.source], step.bits) << step.bits)
            elif isinstance(step, Recall):
                values[step.target] = self._lines[step.source][0]
            else:
                self._lines[step.target].append(values[step.source])

    def _narrow(self, step: Narrow, total: int) -> None:
        result = rounded_shift(total, step.bits) + (self.values[step.target] if step.adds else 0)
        self.values[step.target] = self._number.saturated(result)
        if self.values[step.target] != result:
            self.saturated.add(step.target)


class BitTrue:
    """A Controller that runs a Routine in its own number format, converting the inputs to it and u from it."""

    def __init__(self, routine: Routine) -> None:
        self._routine, self._machine = routine, Interpreter(routine.program, routine.number)

    @property
    def overflowed(self) -> list[str]:
        """The signals that have saturated, other than those that do so by design."""
        return sorted(self._machine.saturated - self._routine.clipped)

    def output(self, r: float, measurements: Sequence[float]) -> float:
        names = self._routine.program.measurements
        self._machine.output(self.encoded("r", r), list(map(self.encoded, names, measurements)))
        return self.value("u")

    def update(self) -> None:
        self._machine.update()

    def value(self, name: str) -> float:
        """Return a signal in its own units.

        One that the Routine does without, such as an estimate that u does not depend on, is 0.
        """
        return self._machine.values.get(name, 0.0) * self._routine.units.get(name, 1.0)

    def encoded(self, name: str, value: float) -> float:
        """Return an input as the number format has it: rounded, and in fixed point counted and saturated."""
        number = self._routine.number
        if not number.is_fixed:
            return single(value) if number == FLOAT32 else value
        counts = value / self._routine.units[name]
        if not abs(counts) <= number.full_scale:
            self._machine.saturated.add(name)
            counts = number.full_scale if counts > 0 else -number.full_scale
        return number.saturated(round(counts))
