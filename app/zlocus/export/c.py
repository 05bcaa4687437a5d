"""A C99 header and source."""

import math

from zlocus.design.law import ControlLaw
from zlocus.design.program import Accumulate, Clip, Gate, Program, Recall, Step, Store
from zlocus.export.statements import fits_one_line, holds, sum_terms
from zlocus.export.templates import fill
from zlocus.export.wording import header_lines
from zlocus.realization.structures import realize


def c_files(law: ControlLaw, name: str, title: str) -> dict[str, str]:
    program = realize(law)
    comment = "\n".join(f" * {line}" for line in [*header_lines(law, title), f"Structure: {program.structure}."])
    members = [f"double {state}" for state in program.states]
    members += [text for line, length in program.lines for text in (f"double {line}[{length}]", f"int {line}_at")]
    measurement = "const double x[]" if law.reads_states else "double y"
    header = fill(
        "controller.h.in",
        comment=comment,
        name=name,
        macro=name.upper(),
        sample_time=repr(law.sample_time),
        measurement=measurement,
        # C has no empty structs.
        members="\n".join(f"    {member};" for member in members or ["double unused"]),
    )
    steps = program.output + program.update
    locals_ = [step.target for step in steps if not isinstance(step, Store) and step.target not in program.states]
    unread = ["state", "r", "x" if law.reads_states else "y", *locals_]
    source = fill(
        "controller.c.in",
        comment=comment,
        name=name,
        measurement=measurement,
        resets=f"    static const {name}_state rest;\n    *state = rest;",
        body="\n".join(
            [*(f"    {_statement(step, program)};" for step in steps), *(f"    (void){n};" for n in unread)]
        ),
    )
    return {f"{name}.h": header, f"{name}.c": source}


def _statement(step: Step, program: Program) -> str:
    def spell(name: str) -> str:
        if name in program.measurements and name != "y":
            return f"x[{program.measurements.index(name)}]"
        return f"state->{name}" if name in program.states else name

    if isinstance(step, Store):
        at, length = f"state->{step.line}_at", dict(program.lines)[step.line]
        return f"state->{step.line}[{at}] = {spell(step.source)};\n    {at} = ({at} + 1) % {length}"
    target = spell(step.target) if step.target in program.states else f"const double {step.target}"
    if isinstance(step, Recall):
        return f"{target} = state->{step.line}[state->{step.line}_at]"
    if isinstance(step, Clip):
        value, ends = spell(step.source), (("<", step.low), (">", step.high))
        tests = "".join(f"{value} {beyond} {end!r} ? {end!r} : " for beyond, end in ends if math.isfinite(end))
        return f"{target} = {tests}{value}"
    if isinstance(step, Gate):
        return f"{target} = {' || '.join(holds(step, spell, '&&'))} ? 0.0 : {spell(step.source)}"
    terms = sum_terms(step, spell)
    separator = " " if fits_one_line(terms) else "\n        "
    return f"{target} {'+=' if isinstance(step, Accumulate) else '='} {separator.join(terms)}"
