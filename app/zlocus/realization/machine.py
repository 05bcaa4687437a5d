"""Running a Program."""

from collections import deque
from collections.abc import Sequence
from typing import Protocol

from zlocus.design.program import Accumulate, Assign, Clip, Gate, Program, Recall, Step


class Controller(Protocol):
    """What the simulator drives. Signals are in their own units, whatever the number format inside."""

    def output(self, r: float, measurements: Sequence[float]) -> float:
        """u. It changes no state, so it may be called again for the same sample."""

    def update(self) -> None:
        """Prepare the next sample."""

    def value(self, name: str) -> float:
        """Of a state, or of a signal that `output` has computed."""


class Machine:
    """In float64."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._values = dict.fromkeys(program.states, 0.0)
        self._lines = {name: deque([0.0] * length, length) for name, length in program.lines}

    def output(self, r: float, measurements: Sequence[float]) -> float:
        self._values["r"] = r
        self._values.update(zip(self._program.measurements, measurements, strict=True))
        self._run(self._program.output)
        return self._values["u"]

    def update(self) -> None:
        self._run(self._program.update)

    def value(self, name: str) -> float:
        return self._values[name]

    def _run(self, steps: tuple[Step, ...]) -> None:
        values = self._values
        for step in steps:
            if isinstance(step, Assign | Accumulate):
                total = 0.0
                for coefficient, name in step.terms:
                    total += coefficient * values[name]
                values[step.target] = total if isinstance(step, Assign) else values[step.target] + total
            elif isinstance(step, Clip):
                values[step.target] = min(max(values[step.source], step.low), step.high)
            elif isinstance(step, Gate):
                last, push = values[step.last], values[step.push]
                is_held = (last >= step.high and push > 0) or (last <= step.low and push < 0)
                values[step.target] = 0.0 if is_held else values[step.source]
            elif isinstance(step, Recall):
                values[step.target] = self._lines[step.line][0]
            else:
                self._lines[step.line].append(values[step.source])
