"""A C99 header and source."""

import math

from zlocus.design.law import ControlLaw
from zlocus.export.statements import fits_one_line, sum_terms
from zlocus.export.templates import fill
from zlocus.export.wording import header_lines
from zlocus.realization.program import Assign, Clip, Program
from zlocus.realization.structures import realize


def c_files(law: ControlLaw, name: str, title: str) -> dict[str, str]:
    program = realize(law)
    comment = "\n".join(f" * {line}" for line in [*header_lines(law, title), f"Structure: {program.structure}."])
    # C has no empty structs.
    members = program.states or ("unused",)
    header = fill(
        "controller.h.in",
        comment=comment,
        name=name,
        macro=name.upper(),
        sample_time=repr(law.sample_time),
        members="\n".join(f"    double {member};" for member in members),
    )
    read = {name for step in program.steps if isinstance(step, Assign) for _, name in step.terms}
    unread = ["state"] * (not program.states) + ["e"] * ("e" not in read)
    source = fill(
        "controller.c.in",
        comment=comment,
        name=name,
        resets="\n".join(f"    state->{member} = 0.0;" for member in members),
        body="\n".join([*(_statement(step, program) for step in program.steps), *(f"    (void){n};" for n in unread)]),
    )
    return {f"{name}.h": header, f"{name}.c": source}


def _statement(step: Assign | Clip, program: Program) -> str:
    def spell(name: str) -> str:
        return f"state->{name}" if name in program.states else name

    target = spell(step.target) if step.target in program.states else f"const double {step.target}"
    if isinstance(step, Clip):
        value, ends = spell(step.source), (("<", step.low), (">", step.high))
        tests = "".join(f"{value} {beyond} {end!r} ? {end!r} : " for beyond, end in ends if math.isfinite(end))
        return f"    {target} = {tests}{value};"
    terms = sum_terms(step, spell)
    separator = " " if fits_one_line(terms) else "\n        "
    return f"    {target} = {separator.join(terms)};"
