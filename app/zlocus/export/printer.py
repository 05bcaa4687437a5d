"""A Routine's steps as statements. Each language says how it spells the pieces; the arithmetic is the same in all."""

import math
import textwrap
from collections.abc import Iterable

import numpy as np

from zlocus.program.steps import Accumulate, Assign, Clip, Gate, Leftover, Narrow, Recall, Step, Store, Terms, is_copy
from zlocus.realization.number_formats import FLOAT32
from zlocus.realization.routine import Routine

WIDTH = 110
# This stands for a space at which a line must not break. The statements have no such character otherwise.
_TIE = "\0"


class Printer:
    """A printer of a Routine's steps as notation for people to read. A subclass prints a programming language."""

    continuation = ""
    both, either = "and", "or"

    def __init__(self, routine: Routine) -> None:
        self.routine, self.program, self.number = routine, routine.program, routine.number
        self.lengths = dict(routine.program.lines)

    def block(self, steps: Iterable[Step], depth: int = 1) -> str:
        """Return the steps as statements, wrapped and indented by `depth` levels."""
        return self.indented((line for step in steps for line in self._statements(step)), depth)

    def indented(self, lines: Iterable[str], depth: int = 1) -> str:
        indent = "    " * depth
        wrapper = textwrap.TextWrapper(
            WIDTH, indent, indent + "    ", break_long_words=False, break_on_hyphens=False, drop_whitespace=True
        )
        return "\n".join(f"{self.continuation}\n".join(wrapper.wrap(line)) for line in lines).replace(_TIE, " ")

    def name(self, name: str) -> str:
        return name

    def wide(self, name: str) -> str:
        """Return a fixed-point signal as a term of a sum of twice the width."""
        return self.name(name)

    def literal(self, value: float) -> str:
        if self.number.is_fixed:
            return str(int(value))
        return str(np.float32(value)) if self.number == FLOAT32 else repr(float(value))

    def assignment(self, target: str, value: str) -> str:
        return f"{self.name(target)} = {value}"

    def total(self, terms: Terms) -> str:
        """Return the terms as an expression that is summed from left to right, as in the simulator."""
        parts: list[str] = []
        for coefficient, name in terms:
            signal = self.wide(name) if self.number.is_fixed else self.name(name)
            product = signal if abs(coefficient) == 1 else f"{self.literal(abs(coefficient))} * {signal}"
            minus, plus = ("- ", "+ ") if parts else ("-", "")
            sign = minus if coefficient < 0 else plus
            parts.append((sign + product).replace(" ", _TIE))
        return " ".join(parts) or self.literal(0)

    def rounded(self, value: str, bits: int) -> str:
        return f"round(({value}) / 2^{bits})"

    def saturated(self, value: str) -> str:
        return f"saturate({value})"

    def clipped(self, value: str, low: str | None, high: str | None) -> str:
        value = value if low is None else f"max({value}, {low})"
        return value if high is None else f"min({value}, {high})"

    def gated(self, target: str, is_held: str, source: str) -> list[str]:
        """Return the statements of a Gate: the target is 0 while the condition `is_held` is true, else the source."""
        return [self.assignment(target, f"{self.literal(0)} if {is_held} else {source}")]

    def recalled(self, line: str) -> str:
        """Return an expression for the oldest value in a delay line."""
        return f"what entered {line} {self.lengths[line]} samples ago"

    def stored(self, line: str, source: str) -> list[str]:
        """Return the statements that put the source into a delay line."""
        return [f"{source} enters {line}"]

    def _statements(self, step: Step) -> list[str]:
        match step:
            case Assign(_, terms):
                value = self.name(terms[0][1]) if is_copy(step) else self.total(terms)
            case Accumulate(target, terms):
                gain = self.total(terms)
                value = f"{self.name(target)} + {f'({gain})' if len(terms) > 1 or terms[0][0] < 0 else gain}"
            case Narrow(target, terms, bits, adds):
                gain = self.rounded(self.total(terms), bits) if bits else self.total(terms)
                value = self.saturated(f"{self.wide(target)} + {gain if bits else f'({gain})'}" if adds else gain)
            case Leftover(_, source, bits):
                value = f"{self.name(source)} - {self.rounded(self.name(source), bits)} * {self.literal(1 << bits)}"
            case Clip(_, source, low, high):
                # A bound that the type itself keeps would draw a compiler's warning.
                most = self.number.full_scale if self.number.is_fixed else math.inf
                ends = (self.literal(end) if -most < end < most - 1 else None for end in (low, high))
                value = self.clipped(self.name(source), *ends)
            case Recall(_, line):
                value = self.recalled(line)
            case Gate(target, source):
                return self.gated(target, self._holding(step), self.name(source))
            case Store(line, source):
                return self.stored(line, self.name(source))
        return [self.assignment(step.target, value)]

    def _holding(self, gate: Gate) -> str:
        """Return the condition under which a Gate gives 0."""
        last, push, zero = self.name(gate.last), self.name(gate.push), self.literal(0)
        ends = [
            (at, end, into) for at, end, into in ((">=", gate.high, ">"), ("<=", gate.low, "<")) if math.isfinite(end)
        ]
        tests = (f"({last} {at} {self.literal(end)} {self.both} {push} {into} {zero})" for at, end, into in ends)
        return f" {self.either} ".join(test.replace(" ", _TIE) for test in tests)
