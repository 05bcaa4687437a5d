"""The controller as a Python class."""

from zlocus.export.language import Language, nested
from zlocus.export.meanings import meaning_of
from zlocus.export.naming import Naming
from zlocus.export.printer import Sum, tied
from zlocus.export.templates import fill
from zlocus.export.wording import header_lines
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32

_IMPORTS = {"array": "array", "collections": "deque", "math": "isfinite"}


class _Python(Language):
    continuation = " \\"
    false, negation = "False", "not "

    def name(self, name: str) -> str:
        if name in self.constants:
            return f"self.{name.upper()}"
        return f"self.{name}" if name in self.members or name in self.switches else name

    def literal(self, value: float) -> str:
        """Return a number as text. Python computes in float64, which must be told every digit of a float32."""
        return repr(float(value)) if self.number == FLOAT32 else super().literal(value)

    def total(self, step: Sum) -> str:
        if self.number != FLOAT32:
            return super().total(step)
        terms = (tied(f"-{product}" if is_negative else product) for is_negative, product in self.products(step))
        return f"_single_sum({', '.join(terms)})"

    def rounded(self, value: str, shift: str) -> str:
        return f"_rounded({value}, {shift})"

    def saturated(self, value: str) -> str:
        return f"_saturated({value})"

    def recalled(self, line: str) -> str:
        return f"self.{line}[0]"

    def stored(self, line: str, source: str) -> list[str]:
        return [f"self.{line}.append({source})"]

    def filled(self, line: str, value: str) -> list[str]:
        return [f"self.{line} = deque([{value}] * {self.lengths[line]}, {self.lengths[line]})"]

    def branch(self, condition: str, lines: list[str]) -> list[str]:
        return [f"if {condition}:", *nested(lines)]

    def finite(self, value: str) -> str:
        return f"isfinite({value})"

    def body(self, lines: list[str], inputs: tuple[str, ...] = ()) -> str:
        """Return the statements of a method, each after a line break. They begin by taking in these inputs."""
        taken = []
        for name in inputs:
            given = f"_single_sum({self.argument(name)})" if self.number == FLOAT32 else self.argument(name)
            taken += [self.assignment(name, given)] if self.name(name) != given else []
        return "".join(f"\n{line}" for line in self.indented([*taken, *lines], 2).splitlines())


def python_files(built: Build, naming: Naming) -> dict[str, str]:
    routine, python = built.routine, _Python(built)
    program, number, presetter = routine.program, routine.number, python.for_preset()
    kind = "int" if number.is_fixed else "float"
    words = {
        "kind": kind,
        "inputs": f"r: {kind}, " + (f"x: list[{kind}]" if python.reads_states else f"y: {kind}"),
        "measurement": "x" if python.reads_states else "y",
        "u": python.result,
    }
    if routine.is_split:
        bodies = {"output": python.body(python.output(), program.inputs), "update": python.body(python.update())}
    else:
        bodies = {"body": python.body(python.sample(), program.inputs)}
    needs = {"array": number == FLOAT32, "collections": program.lines, "math": not number.is_fixed}
    imports = [f"from {module} import {_IMPORTS[module]}" for module, is_needed in needs.items() if is_needed]
    helpers = fill("fixed.py.in", most=str(number.full_scale)) if number.is_fixed else ""
    helpers += fill("single.py.in") if number == FLOAT32 else ""
    opening = [f"# {line}".rstrip() for line in header_lines(built, naming)]
    attributes = [*python.members, *python.lengths, *python.switches]
    source = fill(
        "controller.py.in",
        **words,
        comment="\n".join([*opening, "", *imports] if imports else opening),
        helpers=helpers,
        attributes="".join(f"\n    {name}: {meaning_of(name, routine)}" for name in attributes),
        sample_time=repr(built.analysis.law.sample_time),
        constants="".join(
            f"\n    {name.upper()} = {python.literal(value)}" for name, value in python.constants.items()
        ),
        resets=python.body(python.resetting()),
        preset=presetter.body(presetter.presetting(), (*program.inputs, "u")),
        methods=fill("split.py.in" if routine.is_split else "step.py.in", **words, **bodies).rstrip(),
    )
    return {f"{naming.name}.py": source}
