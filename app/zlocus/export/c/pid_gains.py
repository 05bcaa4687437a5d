"""The C function that retunes a PID from gain, ti and td."""

import re
from collections.abc import Mapping
from dataclasses import replace

from zlocus.design.result import Tunable
from zlocus.export.c.parts import Parts
from zlocus.export.c.printer import C
from zlocus.export.c.tunable_table import Table, member_for
from zlocus.export.printer import Sum
from zlocus.export.templates import fill
from zlocus.quantization.structure_choice import Build
from zlocus.realization.preset import START, level_of, steady_terms
from zlocus.realization.structures import TUNABLE, program_to_export

# A slope under this is a trace of rounding. True ones are near 1, or the gain of a filter or a sensor.
_TRACE = 1e-12
_Sums = dict[tuple[str, bool], dict[str, float]]


def gain_parts(built: Build, c: C, table: Table) -> Parts:
    """Return the function, if the controller's coefficients have formulas."""
    design = built.analysis.law.design
    tunable = design.tunable() if design.tunable else None
    if not (tunable and tunable.formulas):
        return Parts()
    # The coefficients are linear in the values, so their slopes come from a change in each.
    base = dict.fromkeys(tunable.values, -1.0)
    start = _sums(built, tunable, base)
    changed = {name: _sums(built, tunable, base | {name: -2.0}) for name in base}
    lines = []
    for key, terms in start.items():
        slopes = {
            source: {name: value - sums[key][source] for name, sums in changed.items()}
            for source, value in terms.items()
        }
        if any(abs(slope) > _TRACE for own in slopes.values() for slope in own.values()):
            lines += _row(c, table, key, {source: (terms[source], slopes[source]) for source in terms})
    formulas: list[str] = []
    for name, formula in reversed(tunable.formulas):
        if re.search(rf"\b{name}\b", " ".join([*formulas, *lines])):
            formulas.insert(0, f"const double {name} = {formula};")
    kept = [f"tuned.{name} = {c.value_named(name)};" for name in table.values]
    function = fill("pid_gains.c.in", **c.words, body=c.indented([*formulas, *kept, *lines], 2))
    helper = fill("fitted.c.in", **c.words, most=repr(0.99 * c.number.full_scale), finest=str(2 * c.number.bits - 3))
    return Parts(fill("pid_gains.h.in", **c.words), function, data=helper if c.number.is_fixed else "")


def _sums(built: Build, tunable: Tunable, values: Mapping[str, float]) -> _Sums:
    """Return the coefficient of each source in each sum, by the sum's target and whether it is the preset's."""
    law = built.analysis.law
    law = replace(law, design=replace(law.design, tunable=lambda: tunable._replace(values=values)))
    program = program_to_export(law, TUNABLE, built.analysis.project.export)
    sums = {(step.target, False): step.terms for step in program.steps if isinstance(step, Sum)}
    sums |= {(name, True): terms for name, terms in steady_terms(program, law, True)}
    return {key: {source: value for value, source in terms} for key, terms in sums.items()}


def _row(c: C, table: Table, key: tuple[str, bool], terms: dict[str, tuple[float, dict[str, float]]]) -> list[str]:
    """Return the statements that set one sum's coefficients. Each term is its value at the base, and its slopes."""
    stem, units = member_for(*key), c.routine.units
    member = next(name for name in (stem, f"{stem}_sum", f"{stem}_gain") if name in table.weights)
    expressions = []
    for source in table.weights[member].sources:
        value, slopes = terms[source]
        ratio = units["u" if source == START else source] / units[key[0].removesuffix(level_of(""))] if units else 1.0
        parts = [(value + sum(slopes.values()), ""), *((slope, name) for name, slope in slopes.items())]
        texts = [_term(size * ratio, name) for size, name in parts if abs(size) > _TRACE]
        expressions.append(" + ".join(texts) or "0.0")
    gains = f"const double {member}_gains[] = {{{', '.join(expressions)}}};"
    if not units:
        return [
            gains,
            *(f"tuned.{member}[{k}] = ({c.kind}){member}_gains[{k}];" for k in range(len(expressions))),
        ]
    fitting = f"{c.prefix}_fitted({member}_gains, {len(expressions)}U, tuned.{member}, &tuned.{stem}_shift)"
    return [gains, f"is_valid = is_valid && {fitting};"]


def _term(size: float, name: str) -> str:
    if name and abs(size) == 1:
        return name if size > 0 else f"(-{name})"
    return f"({size!r} * {name})" if name else repr(size)
