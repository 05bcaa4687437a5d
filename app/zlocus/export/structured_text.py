"""An IEC 61131-3 Structured Text function block."""

import re

from zlocus.export.naming import Naming
from zlocus.export.printer import Printer
from zlocus.export.templates import fill
from zlocus.export.wording import header_lines
from zlocus.quantization.structure_choice import Build
from zlocus.realization.routine import Routine

# For each number format: the type of the block's inputs and output, and that of its own variables.
_TYPES = {"float64": ("LREAL", "LREAL"), "float32": ("REAL", "REAL"), "q31": ("DINT", "LINT"), "q15": ("INT", "DINT")}


class _StructuredText(Printer):
    """A printer of Structured Text.

    The language has no implied conversions, so in fixed point all its variables have the wide type.
    """

    both, either = "AND", "OR"

    def __init__(self, routine: Routine, stem: str) -> None:
        super().__init__(routine)
        self.stem, (self.outer, self.inner) = stem, _TYPES[self.number.key]

    def name(self, name: str) -> str:
        """Return a signal's identifier. r becomes `ref`, since R is a reserved word on many controllers."""
        return "ref" if name == "r" else name

    def literal(self, value: float) -> str:
        digits, _, exponent = super().literal(value).partition("e")
        if self.number.is_fixed:
            return f"LINT#{digits}" if abs(value) >= 2**31 else digits
        return digits + ("" if "." in digits else ".0") + (f"E{int(exponent)}" if exponent else "")

    def assignment(self, target: str, value: str) -> str:
        return f"{self.name(target)} := {value};"

    def rounded(self, value: str, bits: int) -> str:
        return f"F_{self.stem}_Rounded({value}, {self.literal(1 << bits)})"

    def saturated(self, value: str) -> str:
        most = self.number.full_scale
        return f"LIMIT({self.literal(-most)}, {value}, {self.literal(most - 1)})"

    def clipped(self, value: str, low: str | None, high: str | None) -> str:
        value = value if low is None else f"MAX({value}, {low})"
        return value if high is None else f"MIN({value}, {high})"

    def gated(self, target: str, is_held: str, source: str) -> list[str]:
        return [self.assignment(target, f"SEL({is_held}, {source}, {self.literal(0)})")]

    def recalled(self, line: str) -> str:
        return f"{line}[{line}_at]"

    def stored(self, line: str, source: str) -> list[str]:
        return [f"{self.recalled(line)} := {source};", f"{line}_at := ({line}_at + 1) MOD {self.lengths[line]};"]

    def converted(self, value: str, old: str, new: str) -> str:
        return value if old == new else f"{old}_TO_{new}({value})"


def structured_text_files(built: Build, naming: Naming) -> dict[str, str]:
    # An identifier may have neither two underscores together nor one at its end.
    st = _StructuredText(built.routine, re.sub("_+", "_", naming.name).rstrip("_"))
    program, outer, inner, zero = st.program, st.outer, st.inner, st.literal(0)
    count, reads_states = len(program.measurements), built.analysis.law.reads_states
    given = ["Setpoint", *(f"States[{index + 1}]" if reads_states else "Measurement" for index in range(count))]
    passing = [step.target for step in program.steps if step.target not in (*program.states, *st.lengths)]
    kept = [f"{state} : {inner};" for state in program.states]
    resets = [st.assignment(state, zero) for state in program.states]
    for line, length in program.lines:
        kept += [f"{line} : ARRAY[0..{length - 1}] OF {inner};", f"{line}_at : INT;"]
        resets += [f"FOR {line}_at := 0 TO {length - 1} DO {st.recalled(line)} := {zero}; END_FOR;", f"{line}_at := 0;"]
    statements = [
        st.indented(
            st.assignment(name, st.converted(value, outer, inner))
            for name, value in zip(program.inputs, given, strict=True)
        ),
        st.block(program.output),
        st.indented([f"Control := {st.converted('u', inner, outer)};"]),
        st.block(program.update),
    ]
    source = fill(
        "controller.st.in",
        comment="\n".join(f"   {line}".rstrip() for line in header_lines(built, naming)),
        helpers=fill("rounded.st.in", stem=st.stem, inner=inner) if st.number.is_fixed else "",
        stem=st.stem,
        outer=outer,
        measurement=f"States : ARRAY[1..{count}] OF {outer}" if reads_states else f"Measurement : {outer}",
        variables=st.indented([*kept, *(f"{st.name(name)} : {inner};" for name in (*program.inputs, *passing))]),
        resets=st.indented([*resets, f"Control := {zero};", "RETURN;"], 2),
        body="\n".join(filter(None, statements)),
    )
    return {f"{naming.name}.st": source}
