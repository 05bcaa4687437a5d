"""A script for MATLAB and Octave: the controller as a model, and its arithmetic run on recorded inputs."""

from zlocus.export.naming import Naming
from zlocus.export.printer import Printer
from zlocus.export.templates import fill
from zlocus.export.vectors import recorded
from zlocus.export.wording import header_lines
from zlocus.notation.other_tools import NOTATIONS
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32


class _Matlab(Printer):
    """A printer of MATLAB. Its integers are all int64, whose division rounds halves away from zero."""

    continuation = " ..."
    both, either = "&&", "||"

    @property
    def kind(self) -> str:
        return "int64" if self.number.is_fixed else "single" if self.number == FLOAT32 else "double"

    def name(self, name: str) -> str:
        return f"c.{name}"

    def literal(self, value: float) -> str:
        return super().literal(value) if self.kind == "double" else f"{self.kind}({super().literal(value)})"

    def assignment(self, target: str, value: str) -> str:
        return f"{self.name(target)} = {value};"

    def rounded(self, value: str, bits: int) -> str:
        return f"(({value}) / int64(2^{bits}))"

    def saturated(self, value: str) -> str:
        return f"int64(int{self.number.bits}({value}))"

    def gated(self, target: str, is_held: str, source: str) -> list[str]:
        return [self.assignment(target, source), f"if {is_held}, {self.assignment(target, self.literal(0))} end"]

    def recalled(self, line: str) -> str:
        return f"c.{line}(1)"

    def stored(self, line: str, source: str) -> list[str]:
        return [self.assignment(line, f"[c.{line}(2:end), {source}]")]


def matlab_files(built: Build, naming: Naming) -> dict[str, str]:
    matlab, plain, law = _Matlab(built.routine), Printer(built.routine), built.analysis.law
    program, (rows, tolerance) = matlab.program, recorded(built)
    models = {"G": built.analysis.plant}
    models |= {"L": law.loop_gain(built.analysis.process)} if law.reads_states else {"C": law.feedback}
    models |= {} if law.acts_on_error or law.reads_states else {"Cr": law.reference}
    resets = [matlab.assignment(state, matlab.literal(0)) for state in program.states]
    resets += [matlab.assignment(line, f"zeros(1, {length}, '{matlab.kind}')") for line, length in program.lines]
    taken = (matlab.assignment(name, f"recorded(k, {column})") for column, name in enumerate(program.inputs, 1))
    if law.reads_states:
        meaning = "L is the loop gain"
    elif law.acts_on_error:
        meaning = "u = C (r - y)"
    else:
        meaning = "u = Cr r - C y"
    script = fill(
        "controller.m.in",
        comment="\n".join(f"% {line}".rstrip() for line in header_lines(built, naming)),
        meaning=meaning,
        models=matlab.indented(
            NOTATIONS["matlab"].write(model, law.sample_time, name) for name, model in models.items()
        ),
        kind=matlab.kind,
        rows="\n".join(f"    {', '.join(map(plain.literal, row))}" for row in rows),
        resets=matlab.indented(["c = struct();", *resets], 0),
        body="\n".join([matlab.indented(taken), matlab.block(program.steps)]),
        tolerance=repr(tolerance),
    )
    return {f"{naming.name}.m": script}
