"""A Routine's steps as statements. Each language says how it spells the pieces; the arithmetic is the same in all."""

import math
import textwrap
from collections.abc import Iterable

import numpy as np

from zlocus.program.steps import Accumulate, Assign, Clip, Gate, Leftover, Narrow, Recall, Step, Store, is_copy
from zlocus.realization.number_formats import FLOAT32
from zlocus.realization.routine import Routine

WIDTH, INDENT = 110, "    "
# This stands for a space at which a line must not break. The statements have no such character otherwise.
_TIE = "\0"


Sum = Assign | Accumulate | Narrow


class Printer:
    """A printer of a Routine's steps as notation for people to read. A subclass prints a programming language."""

    continuation = ""
    both, either = "and", "or"

    def __init__(self, routine: Routine) -> None:
        self.routine, self.program, self.number = routine, routine.program, routine.number
        self.lengths = dict(routine.program.lines)

    def block(self, steps: Iterable[Step], depth: int = 1) -> str:
        """Return the steps as statements, wrapped and indented by `depth` levels."""
        return self.indented(self.lines(steps), depth)

    def indented(self, lines: Iterable[str], depth: int = 1) -> str:

        def wrapped(line: str) -> list[str]:
            indent = INDENT * depth + line[: len(line) - len(line.lstrip())]
            wrapper = textwrap.TextWrapper(
                WIDTH, indent, indent + INDENT, break_long_words=False, break_on_hyphens=False
            )
            return wrapper.wrap(line.lstrip())

        return "\n".join(f"{self.continuation}\n".join(wrapped(line)) for line in lines).replace(_TIE, " ")

    def lines(self, steps: Iterable[Step]) -> list[str]:
        """Return the steps as statements, each on one line however long."""
        return [line for step in steps for line in self._statements(step)]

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

    def products(self, step: Sum) -> list[tuple[bool, str]]:
        """Return each term of a sum without its sign, with whether it is to be subtracted."""
        found = []
        for coefficient, name in step.terms:
            signal = self.wide(name) if self.number.is_fixed else self.name(name)
            size = abs(coefficient)
            found.append((coefficient < 0, signal if size == 1 else self.product(self.literal(size), signal)))
        return found

    def product(self, coefficient: str, signal: str) -> str:
        return f"{coefficient} * {signal}"

    def total(self, step: Sum) -> str:
        """Return the step's terms as an expression that is summed from left to right, as in the simulator."""
        parts: list[str] = []
        for is_subtracted, product in self.products(step):
            minus, plus = ("- ", "+ ") if parts else ("-", "")
            parts.append(tied((minus if is_subtracted else plus) + product))
        return " ".join(parts) or self.literal(0)

    def shift(self, target: str, bits: int) -> str:
        """Return the bits that the sum for this target is rounded by, as `rounded` takes them, or "" for none."""
        return str(bits) if bits else ""

    def rounded(self, value: str, shift: str) -> str:
        return f"round(({value}) / 2^{shift})"

    def leftover(self, step: Leftover) -> str:
        total = self.name(step.source)
        return f"{total} - {self.rounded(total, str(step.bits))} * {self.literal(1 << step.bits)}"

    def ends(self, step: Clip | Gate) -> tuple[str | None, str | None]:
        """Return the low and the high limit of a step. One that is infinite is None."""
        low, high = (self.literal(end) if math.isfinite(end) else None for end in (step.low, step.high))
        return low, high

    def compared(self, left: str, relation: str, right: str) -> str:
        return tied(f"{left} {relation} {right}")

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
                value = self.name(terms[0][1]) if is_copy(step) else self.total(step)
            case Accumulate(target, terms):
                gain = self.total(step)
                value = f"{self.name(target)} + {f'({gain})' if len(terms) > 1 or terms[0][0] < 0 else gain}"
            case Narrow(target, _, bits, adds):
                shift = self.shift(target, bits)
                gain = self.rounded(self.total(step), shift) if shift else self.total(step)
                value = self.saturated(f"{self.wide(target)} + {gain if shift else f'({gain})'}" if adds else gain)
            case Leftover():
                value = self.leftover(step)
            case Clip(_, source):
                value = self.clipped(self.name(source), *self.clipping_ends(step))
            case Recall(_, line):
                value = self.recalled(line)
            case Gate(target, source):
                return self.gated(target, self._holding(step), self.name(source))
            case Store(line, source):
                return self.stored(line, self.name(source))
        return [self.assignment(step.target, value)]

    def clipping_ends(self, step: Clip) -> tuple[str | None, str | None]:
        """Return the limits that a Clip must test. One that the type itself keeps would draw a compiler's warning."""
        most, (low, high) = self.number.full_scale if self.number.is_fixed else math.inf, self.ends(step)
        return low if step.low > -most else None, high if step.high < most - 1 else None

    def _holding(self, gate: Gate) -> str:
        """Return the condition under which a Gate gives 0."""
        last, push, zero, (low, high) = self.name(gate.last), self.name(gate.push), self.literal(0), self.ends(gate)
        tests = (
            f"({self.compared(last, at, end)} {self.both} {self.compared(push, into, zero)})"
            for at, end, into in ((">=", high, ">"), ("<=", low, "<"))
            if end
        )
        return f" {self.either} ".join(map(tied, tests))


def tied(text: str) -> str:
    """Return the text so that no line breaks within it."""
    return text.replace(" ", _TIE)
