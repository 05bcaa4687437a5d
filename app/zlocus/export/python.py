"""A Python class."""

import math

from zlocus.design.law import ControlLaw
from zlocus.design.program import Accumulate, Clip, Gate, Program, Recall, Step, Store
from zlocus.export.statements import fits_one_line, holds, sum_terms
from zlocus.export.templates import fill
from zlocus.export.wording import header_lines
from zlocus.realization.structures import realize

_INDENT = " " * 8


def python_files(law: ControlLaw, name: str, title: str) -> dict[str, str]:
    program = realize(law)
    source = fill(
        "controller.py.in",
        comment="\n".join(f"# {line}" for line in [*header_lines(law, title), f"Structure: {program.structure}."]),
        sample_time=repr(law.sample_time),
        resets="".join(f"\n{_INDENT}self.{state} = 0.0" for state in program.states)
        + "".join(f"\n{_INDENT}self.{line} = [0.0] * {length}" for line, length in program.lines),
        body="\n".join(_INDENT + _statement(step, program) for step in program.output + program.update),
    )
    return {f"{name}.py": source}


def _statement(step: Step, program: Program) -> str:
    def spell(name: str) -> str:
        if name in program.measurements and name != "y":
            return f"y[{program.measurements.index(name)}]"
        return f"self.{name}" if name in program.states else name

    if isinstance(step, Recall):
        return f"{step.target} = self.{step.line}.pop(0)"
    if isinstance(step, Store):
        return f"self.{step.line}.append({spell(step.source)})"
    if isinstance(step, Gate):
        return f"{step.target} = 0.0 if {' or '.join(holds(step, spell, 'and'))} else {spell(step.source)}"
    if isinstance(step, Clip):
        value = spell(step.source)
        for function, end in (("max", step.low), ("min", step.high)):
            value = f"{function}({value}, {end!r})" if math.isfinite(end) else value
        return f"{spell(step.target)} = {value}"
    terms, operator = sum_terms(step, spell), "+=" if isinstance(step, Accumulate) else "="
    if fits_one_line(terms):
        return f"{spell(step.target)} {operator} {' '.join(terms)}"
    lines = "".join(f"\n{_INDENT}    {term}" for term in terms)
    return f"{spell(step.target)} {operator} ({lines}\n{_INDENT})"
