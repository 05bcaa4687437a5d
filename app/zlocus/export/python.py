"""A Python class."""

import math

from zlocus.design.law import ControlLaw
from zlocus.export.statements import fits_one_line, sum_terms
from zlocus.export.templates import fill
from zlocus.export.wording import header_lines
from zlocus.realization.program import Assign, Clip, Program
from zlocus.realization.structures import realize

_INDENT = " " * 8


def python_files(law: ControlLaw, name: str, title: str) -> dict[str, str]:
    program = realize(law)
    source = fill(
        "controller.py.in",
        comment="\n".join(f"# {line}" for line in [*header_lines(law, title), f"Structure: {program.structure}."]),
        sample_time=repr(law.sample_time),
        resets="".join(f"\n{_INDENT}self.{state} = 0.0" for state in program.states),
        body="\n".join(_INDENT + _statement(step, program) for step in program.steps),
    )
    return {f"{name}.py": source}


def _statement(step: Assign | Clip, program: Program) -> str:
    def spell(name: str) -> str:
        return f"self.{name}" if name in program.states else name

    if isinstance(step, Clip):
        value = spell(step.source)
        for function, end in (("max", step.low), ("min", step.high)):
            value = f"{function}({value}, {end!r})" if math.isfinite(end) else value
        return f"{spell(step.target)} = {value}"
    terms = sum_terms(step, spell)
    if fits_one_line(terms):
        return f"{spell(step.target)} = {' '.join(terms)}"
    lines = "".join(f"\n{_INDENT}    {term}" for term in terms)
    return f"{spell(step.target)} = ({lines}\n{_INDENT})"
