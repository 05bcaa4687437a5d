"""An IEC 61131-3 Structured Text function block."""

import re

from zlocus.export.language import HELD_U, Language, nested
from zlocus.export.meanings import meaning_of
from zlocus.export.naming import Naming
from zlocus.export.templates import fill
from zlocus.export.wording import header_lines
from zlocus.program.bias import FEED_FORWARD
from zlocus.quantization.structure_choice import Build
from zlocus.realization.preset import START

# For each number format: the type of the block's inputs and output, and that of its own variables.
_TYPES = {"float64": ("LREAL", "LREAL"), "float32": ("REAL", "REAL"), "q31": ("DINT", "LINT"), "q15": ("INT", "DINT")}


class _StructuredText(Language):
    """A printer of Structured Text.

    The language has no implied conversions, so in fixed point all its variables have the wide type.
    """

    both, either = "AND", "OR"
    false, negation, equals = "FALSE", "NOT ", "="

    def __init__(self, built: Build, stem: str) -> None:
        super().__init__(built)
        # A block runs a whole sample in one call, and its output holds u.
        self.held, self.switches = [], self.flags
        self.extras += [] if HELD_U in self.extras else [HELD_U]
        self.stem, (self.outer, self.inner) = stem, _TYPES[self.number.key]

    def name(self, name: str) -> str:
        """Return a signal's identifier. The prefix keeps it clear of keywords and standard blocks, in any case."""
        return name.title().replace("_", "") if name in self.flags else f"z_{name}"

    def literal(self, value: float) -> str:
        digits, _, exponent = super().literal(value).partition("e")
        if self.number.is_fixed:
            return f"LINT#{digits}" if abs(value) >= 2**31 else digits
        return digits + ("" if "." in digits else ".0") + (f"E{int(exponent)}" if exponent else "")

    def assignment(self, target: str, value: str) -> str:
        return f"{self.name(target)} := {value};"

    def rounded(self, value: str, shift: str) -> str:
        return f"F_{self.stem}_Rounded({value}, {self.literal(1 << int(shift))})"

    def saturated(self, value: str) -> str:
        most = self.number.full_scale
        return f"LIMIT({self.literal(-most)}, {value}, {self.literal(most - 1)})"

    def clipped(self, value: str, low: str | None, high: str | None) -> str:
        value = value if low is None else f"MAX({value}, {low})"
        return value if high is None else f"MIN({value}, {high})"

    def gated(self, target: str, is_held: str, source: str) -> list[str]:
        return [self.assignment(target, f"SEL({is_held}, {source}, {self.literal(0)})")]

    def recalled(self, line: str) -> str:
        return f"z_{line}[z_{line}_at]"

    def stored(self, line: str, source: str) -> list[str]:
        return [f"{self.recalled(line)} := {source};", f"z_{line}_at := (z_{line}_at + 1) MOD {self.lengths[line]};"]

    def filled(self, line: str, value: str) -> list[str]:
        loop = f"FOR z_{line}_at := 0 TO {self.lengths[line] - 1} DO"
        return [loop, *nested([f"{self.recalled(line)} := {value};"]), "END_FOR;", f"z_{line}_at := 0;"]

    def branch(self, condition: str, lines: list[str]) -> list[str]:
        return [f"IF {condition} THEN", *nested(lines), "END_IF;"]

    def finite(self, value: str) -> str:
        """Return that the value is within the range of REAL. matiec takes no larger literal, even for LREAL."""
        return self.compared(f"ABS({value})", "<=", "3.4E38")

    def converted(self, value: str, old: str, new: str) -> str:
        return value if old == new else f"{old}_TO_{new}({value})"

    def taken(self, inputs: dict[str, str]) -> list[str]:
        """Return the statements that set these signals from the block's inputs."""
        return [self.assignment(name, self.converted(given, self.outer, self.inner)) for name, given in inputs.items()]

    def declarations(self) -> list[str]:
        def declared(name: str, value: float = 0) -> str:
            return f"{self.name(name)} : {self.inner}{f' := {self.literal(value)}' if value else ''};"

        lines = [
            f"{declared(name, value)} (* {meaning_of(name, self.routine)} *)"
            for name, value in self.starting_values.items()
        ]
        for line, length in self.lengths.items():
            array = f"z_{line} : ARRAY[0..{length - 1}] OF {self.inner};"
            lines += [f"{array} (* {meaning_of(line, self.routine)} *)", f"z_{line}_at : INT;"]
        steps = (*self.program.steps, *self.preset.steps)
        passing = dict.fromkeys([*self.program.inputs, *(step.target for step in steps), START])
        lines += [declared(name, value) for name, value in self.constants.items()]
        return lines + [declared(name) for name in passing if name not in (*self.members, *self.lengths)]


def structured_text_files(built: Build, naming: Naming) -> dict[str, str]:
    # An identifier may have neither two underscores together nor one at its end.
    st = _StructuredText(built, re.sub("_+", "_", naming.name).rstrip("_"))
    program, outer, has_feed_forward = st.program, st.outer, built.routine.has_feed_forward
    count = len(program.measurements)
    given = ["Setpoint", *(f"States[{index + 1}]" if st.reads_states else "Measurement" for index in range(count))]
    inputs = dict(zip(program.inputs, given, strict=True)) | ({FEED_FORWARD: "FeedForward"} if has_feed_forward else {})
    flags = (f"{st.name(flag)} : BOOL; (* {meaning_of(flag, built.routine)} *)" for flag in st.flags)
    source = fill(
        "controller.st.in",
        comment="\n".join(f"   {line}".rstrip() for line in header_lines(built, naming)),
        helpers=fill("rounded.st.in", stem=st.stem, inner=st.inner) if st.number.is_fixed else "",
        stem=st.stem,
        outer=outer,
        measurement=f"States : ARRAY[1..{count}] OF {outer}" if st.reads_states else f"Measurement : {outer}",
        feed_forward=f"\n    FeedForward : {outer}; (* Is added to u ahead of the limits. *)"
        if has_feed_forward
        else "",
        flags="".join(f"\n    {line}" for line in flags),
        variables="\n".join(nested(st.declarations())),
        inputs=st.indented(st.taken(inputs)),
        resets=st.indented(st.resetting(), 2),
        preset=st.indented([*st.taken({"u": "PresetControl"}), *st.for_preset().presetting()], 2),
        body=st.indented(st.sample(), 2),
        control=st.converted(st.name(HELD_U), st.inner, outer),
    )
    return {f"{naming.name}.st": source}
