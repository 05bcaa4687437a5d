"""The controller as a Python class."""

from zlocus.export.naming import Naming
from zlocus.export.printer import Printer
from zlocus.export.templates import fill
from zlocus.export.wording import header_lines
from zlocus.program.steps import Terms
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32


class _Python(Printer):
    continuation = " \\"

    def name(self, name: str) -> str:
        return f"self.{name}" if name in self.program.states or name in self.routine.held else name

    def literal(self, value: float) -> str:
        """Return a number as text. Python computes in float64, which must be told every digit of a float32."""
        return repr(float(value)) if self.number == FLOAT32 else super().literal(value)

    def total(self, terms: Terms) -> str:
        if self.number != FLOAT32:
            return super().total(terms)
        return f"_single_sum({', '.join(Printer.total(self, (term,)) for term in terms)})"

    def rounded(self, value: str, bits: int) -> str:
        return f"_rounded({value}, {bits})"

    def saturated(self, value: str) -> str:
        return f"_saturated({value})"

    def recalled(self, line: str) -> str:
        return f"self.{line}[0]"

    def stored(self, line: str, source: str) -> list[str]:
        return [f"self.{line}.append({source})"]


def python_files(built: Build, naming: Naming) -> dict[str, str]:
    routine, reads_states = built.routine, built.analysis.law.reads_states
    python, program, number = _Python(routine), routine.program, routine.number
    kind, zero = "int" if number.is_fixed else "float", python.literal(0)
    given = ["r", *(f"x[{index}]" if reads_states else "y" for index in range(len(program.measurements)))]
    given = [f"_single_sum({value})" if number == FLOAT32 else value for value in given]
    taken = [
        python.assignment(name, value)
        for name, value in zip(program.inputs, given, strict=True)
        if python.name(name) != value
    ]
    resets = [f"self.{state} = {zero}" for state in program.states]
    resets += [f"self.{line} = deque([{zero}] * {length}, {length})" for line, length in program.lines]
    words = {
        "kind": kind,
        "measurement": "x" if reads_states else "y",
        "inputs": f"r: {kind}, " + (f"x: list[{kind}]" if reads_states else f"y: {kind}"),
        "output": "\n".join(filter(None, [python.indented(taken, 2), python.block(program.output, 2)])),
        "update": "".join(f"\n{python.block([step], 2)}" for step in program.update),
        "u": python.name("u"),
    }
    imports = ["from array import array"] if number == FLOAT32 else []
    if program.lines:
        imports.append("from collections import deque")
    if number.is_fixed:
        helpers = fill("fixed.py.in", most=str(number.full_scale))
    else:
        helpers = fill("single.py.in") if number == FLOAT32 else ""
    opening = [f"# {line}".rstrip() for line in header_lines(built, naming)]
    if imports:
        opening += ["", *imports]
    source = fill(
        "controller.py.in",
        comment="\n".join(opening),
        helpers=helpers,
        sample_time=repr(built.analysis.law.sample_time),
        resets="".join(f"\n        {line}" for line in resets),
        methods=fill("split.py.in" if routine.is_split else "step.py.in", **words).rstrip(),
    )
    return {f"{naming.name}.py": source}
