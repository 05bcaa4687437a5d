"""Functions for MATLAB and Octave, and a script that defines the models and checks the functions."""

from zlocus.export.language import Language, nested
from zlocus.export.meanings import meaning_of
from zlocus.export.naming import Naming
from zlocus.export.printer import Printer
from zlocus.export.templates import fill
from zlocus.export.vectors import recorded
from zlocus.export.wording import header_lines, wrapped
from zlocus.notation.other_tools import NOTATIONS
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32


class _Matlab(Language):
    """A printer of MATLAB. Its integers are all int64, whose division rounds halves away from zero."""

    continuation = " ..."
    both, either = "&&", "||"
    negation = "~"

    @property
    def kind(self) -> str:
        return "int64" if self.number.is_fixed else "single" if self.number == FLOAT32 else "double"

    def name(self, name: str) -> str:
        return f"c.{name}" if name in (*self.members, *self.switches, *self.constants, *self.lengths) else name

    def literal(self, value: float) -> str:
        return super().literal(value) if self.kind == "double" else f"{self.kind}({super().literal(value)})"

    def assignment(self, target: str, value: str) -> str:
        return f"{self.name(target)} = {value};"

    def rounded(self, value: str, shift: str) -> str:
        return f"(({value}) / int64(2^{shift}))"

    def saturated(self, value: str) -> str:
        return f"int64(int{self.number.bits}({value}))"

    def gated(self, target: str, is_held: str, source: str) -> list[str]:
        return [self.assignment(target, source), *self.branch(is_held, [self.assignment(target, self.literal(0))])]

    def recalled(self, line: str) -> str:
        return f"c.{line}(1)"

    def stored(self, line: str, source: str) -> list[str]:
        return [self.assignment(line, f"[c.{line}(2:end), {source}]")]

    def filled(self, line: str, value: str) -> list[str]:
        return [self.assignment(line, f"repmat({value}, 1, {self.lengths[line]})")]

    def branch(self, condition: str, lines: list[str]) -> list[str]:
        return [f"if {condition}", *nested(lines), "end"]

    def finite(self, value: str) -> str:
        return f"isfinite({value})"

    def taken(self, *names: str) -> list[str]:
        """Return the statements that give these inputs the type of the arithmetic."""
        given = {name: f"x({place})" for place, name in enumerate(self.program.measurements, 1) if self.reads_states}
        return [self.assignment(name, f"{self.kind}({given.get(name, name)})") for name in names]


def matlab_files(built: Build, naming: Naming) -> dict[str, str]:
    matlab, name, routine = _Matlab(built), naming.name, built.routine
    # A function runs a whole sample in one call.
    matlab.held, matlab.switches = [], matlab.flags
    presetter, inputs = matlab.for_preset(), routine.program.inputs
    words = {
        "comment": _comment(header_lines(built, naming)),
        "name": name,
        "measurement": "x" if matlab.reads_states else "y",
    }
    constants = [matlab.assignment(key, matlab.literal(value)) for key, value in matlab.constants.items()]
    fields = (f"  c.{key}: {meaning_of(key, routine)}" for key in (*matlab.members, *matlab.lengths, *matlab.switches))
    resets = matlab.indented([*constants, *matlab.resetting()])
    step = matlab.indented([*matlab.taken(*inputs), *matlab.sample(), f"control = {matlab.result};"])
    preset = matlab.indented([*matlab.taken(*inputs, "u"), *presetter.presetting()])
    return {
        f"{name}.m": _script(built, matlab, words),
        f"{name}_init.m": fill("init.m.in", **words, fields=_comment(["Its fields are:", *fields]), body=resets),
        f"{name}_step.m": fill("step.m.in", **words, body=step),
        f"{name}_preset.m": fill("preset.m.in", **words, body=preset),
    }


def _comment(lines: list[str]) -> str:
    return "\n".join(f"% {line}".rstrip() for line in lines)


def _script(built: Build, matlab: _Matlab, words: dict[str, str]) -> str:
    law, vectors, plain = built.analysis.law, recorded(built), Printer(built.routine)
    models = {"G": built.analysis.plant}
    models |= {"L": law.loop_gain(built.analysis.process)} if law.reads_states else {"C": law.feedback}
    models |= {} if law.acts_on_error or law.reads_states else {"Cr": law.reference}
    if law.reads_states:
        meaning = "L is the loop gain"
    elif law.acts_on_error:
        meaning = "u = C (r - y)"
    else:
        meaning = "u = Cr r - C y"
    rows = ((row.samples, row.u, row.tolerance, row.feed_forward, *row.inputs) for row in vectors.rows)
    return fill(
        "controller.m.in",
        **words,
        meaning=meaning,
        models=matlab.indented(NOTATIONS["matlab"].write(model, law.sample_time, key) for key, model in models.items()),
        claim=_comment(wrapped([vectors.claim])),
        rows="\n".join(f"    {count}, {', '.join(map(plain.literal, values))}" for count, *values in rows),
        feed_forward=f"\n    c.feed_forward = {matlab.kind}(row(4));" if built.routine.has_feed_forward else "",
    )
