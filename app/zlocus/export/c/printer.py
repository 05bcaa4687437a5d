"""A controller's statements in C99, bracketed as MISRA C asks."""

import re

from zlocus.export.braced import Braced
from zlocus.export.language import nested
from zlocus.program.steps import Clip, Gate, Leftover
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32, FLOAT64
from zlocus.realization.preset import START


class C(Braced):
    owner = "state->"

    def __init__(self, built: Build, prefix: str) -> None:
        super().__init__(built)
        self.prefix, self.macro, bits = prefix, prefix.upper(), self.number.bits
        self.kind = {FLOAT64: "double", FLOAT32: "float"}.get(self.number, f"int{bits}_t")
        self.wide_kind = f"int{2 * bits}_t"

    @property
    def words(self) -> dict[str, str]:
        """The values that most templates take."""
        return {
            "name": self.prefix,
            "macro": self.macro,
            "kind": self.kind,
            "wide": self.wide_kind,
            "bits": str(self.number.bits),
            "inputs": f"{self.kind} r, " + (f"const {self.kind} x[]" if self.reads_states else f"{self.kind} y"),
            "measurement": "x" if self.reads_states else "y",
        }

    def value_named(self, name: str) -> str:
        return f"{self.macro}_{name.upper()}"

    def wide(self, name: str) -> str:
        return self.name(name) if name in self.routine.wide else f"({self.wide_kind}){self.name(name)}"

    def literal(self, value: float) -> str:
        if self.number.is_fixed and value == -self.number.full_scale:
            return f"INT{self.number.bits}_MIN"
        return super().literal(value) + ("f" if self.number == FLOAT32 else "")

    def assignment(self, target: str, value: str) -> str:
        declaration = "" if self.is_field(target) else f"const {self.kind_of(target)} "
        return f"{declaration}{self.name(target)} = {value};"

    def product(self, coefficient: str, signal: str) -> str:
        return f"({coefficient} * {signal})"

    def compared(self, left: str, relation: str, right: str) -> str:
        return f"({super().compared(left, relation, right)})"

    def ends(self, step: Clip | Gate) -> tuple[str | None, str | None]:
        stem, (low, high) = limited_signal(step), super().ends(step)
        return low and self.value_named(f"{stem}_min"), high and self.value_named(f"{stem}_max")

    def shift(self, target: str, bits: int) -> str:
        return f"{bits}U" if bits else ""

    def rounded(self, value: str, shift: str) -> str:
        return f"{self.prefix}_rounded({value}, {shift})"

    def leftover(self, step: Leftover) -> str:
        shift = self.shift(step.source.removesuffix("_sum"), step.bits)
        return f"{self.prefix}_leftover({self.name(step.source)}, {shift})"

    def saturated(self, value: str) -> str:
        return f"{self.prefix}_saturated({value})"

    def clipped(self, value: str, low: str | None, high: str | None) -> str:
        result = value
        for relation, end in ((">", high), ("<", low)):
            result = f"({self.compared(value, relation, end)} ? {end} : {result})" if end else result
        return self._chosen(result) if low or high else value

    def gated(self, target: str, is_held: str, source: str) -> list[str]:
        return [self.assignment(target, self._chosen(f"(({is_held}) ? {self.literal(0)} : {source})"))]

    def stored(self, line: str, source: str) -> list[str]:
        at = f"state->{line}_at"
        return [
            f"{self.recalled(line)} = {source};",
            f"{at} = (uint16_t)(({at} == {self.lengths[line] - 1}U) ? 0U : ({at} + 1U));",
        ]

    def filled(self, line: str, value: str) -> list[str]:
        return self.for_each(line, f"state->{line}[k] = {value};")

    def for_each(self, line: str, statement: str) -> list[str]:
        return [f"for (uint16_t k = 0U; k < {self.lengths[line]}U; ++k) {{", *nested([statement]), "}"]

    def branch(self, condition: str, lines: list[str]) -> list[str]:
        return [f"if ({condition}) {{", *nested(lines), "}"]

    def finite(self, value: str) -> str:
        return f"{self.prefix}_is_finite({value})"

    def body(self, lines: list[str], *arguments: str) -> str:
        """Return the statements of a function, which first keep what the update needs and void unread arguments."""
        lines = [*(self.keeping_inputs() if arguments else ()), *lines]
        unread = [name for name in ("state", *arguments) if not re.search(rf"(?<![\w>.]){name}\b", " ".join(lines))]
        return self.indented([*(f"(void){name};" for name in unread), *lines])

    def _chosen(self, choice: str) -> str:
        """Return a bracketed choice as a value of the signals' type."""
        return f"({self.kind}){choice}" if self.number.is_fixed else choice[1:-1]


def limited_signal(step: Clip | Gate) -> str:
    """Return the name of the signal whose limits a step tests."""
    return step.target if isinstance(step, Clip) and step.target != START else "u"


def c_comment(lines: list[str]) -> str:
    return "\n".join(["/*", *(f" * {line}".rstrip() for line in lines), " */"])
