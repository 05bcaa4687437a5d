"""A Program as state space, with its limits taken away."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from zlocus.program.steps import Accumulate, Assign, Clip, Gate, Program, Recall, Store


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """The state space of a Program, as rows that multiply [states, outputs of the delay lines, r, measurements].

    `a_delta` gives each state's change over a sample, `stored` what enters each line, and `control` u. `signals` has a
    row for every name: for a state, its next value.
    """

    a_delta: NDArray[Any]
    stored: NDArray[Any]
    signals: dict[str, NDArray[Any]]

    @property
    def control(self) -> NDArray[Any]:
        return self.signals["u"]


def rational(number: float) -> fmpq:
    """Return the very value of a float, for an exact `linearized`."""
    return fmpq(*float(number).as_integer_ratio())


def linearized(program: Program, number: Callable[[float], Any] = float) -> LinearProgram:
    """Return the state space of a program, with its limits and its constants taken away.

    `number` converts each coefficient. Converting to rationals gives an exact result.
    """
    lines = [name for name, _ in program.lines]
    names = [*program.states, *lines, *program.inputs]
    units = np.eye(len(names), dtype=int) * np.array(number(1.0))
    rows, zero_row = dict(zip(names, units, strict=True)), 0 * units[0]
    rows |= {name: zero_row for name, _ in program.constants}
    starts, a_delta, stored = dict(rows), dict.fromkeys(program.states, zero_row), {}
    for step in program.steps:
        match step:
            case Assign(target, terms) | Accumulate(target, terms):
                total = sum((rows[name] * number(coefficient) for coefficient, name in terms), zero_row)
                if isinstance(step, Accumulate):
                    a_delta[target] = a_delta[target] + total
                    total = rows[target] + total
                elif target in a_delta:
                    a_delta[target] = total - starts[target]
                rows[target] = total
            case Clip(target, source) | Gate(target, source) | Recall(target, source):
                rows[target] = rows[source]
            case Store(line, source):
                stored[line] = rows[source]
    changes, entering = (
        np.array(table, units.dtype).reshape(-1, len(names))
        for table in (list(a_delta.values()), [stored[line] for line in lines])
    )
    return LinearProgram(changes, entering, rows)
