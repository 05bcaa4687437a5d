"""A C99 header and source, and a self-test."""

from zlocus.export.c.converters import converter_parts
from zlocus.export.c.parts import Parts
from zlocus.export.c.printer import C, c_comment
from zlocus.export.c.tunable import TunableC, tunable_parts
from zlocus.export.c.tunable_table import named_values
from zlocus.export.meanings import meaning_of
from zlocus.export.naming import Naming
from zlocus.export.templates import fill
from zlocus.export.vectors import recorded
from zlocus.export.wording import header_lines, wrapped
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32, FLOAT64

_FAST_MATH = """
#ifdef __FAST_MATH__
#error "-ffast-math would remove the compensated sums that let small errors integrate."
#endif
"""
_SHORT_DOUBLE = """
#if DBL_MANT_DIG < 53
#error "This compiler's double has fewer than 64 bits, as on an AVR. Export in float32 or in fixed point."
#endif
"""
# The bits of the exponent, which are all set in a NaN and in an infinity.
_EXPONENT_MASKS = {FLOAT32: "UINT32_C(0x7F800000)", FLOAT64: "UINT64_C(0x7FF0000000000000)"}
# The static functions, each before those that it calls.
_HELPERS = ("rescaled", "leftover", "rounded", "saturated", "is_finite")


def c_files(built: Build, naming: Naming) -> dict[str, str]:
    routine, name = built.routine, naming.name
    c = TunableC(built, name) if routine.is_tunable else C(built, name)
    words = c.words | {"comment": c_comment(header_lines(built, naming))}
    parts = [_stepping(c), converter_parts(built, c)]
    parts += [tunable_parts(built, c)] if isinstance(c, TunableC) else []
    if routine.has_feed_forward:
        parts.append(Parts(fill("feed_forward.h.in", **words), fill("feed_forward.c.in", **words)))
    declarations, functions, types, members, data, starts = ("".join(texts) for texts in zip(*parts, strict=True))
    header = fill(
        "controller.h.in",
        **words,
        sample_time=repr(built.analysis.law.sample_time),
        macros=_macros(c),
        types=types,
        members=_members(c) + members,
        declarations=declarations,
    )
    presetter = c.for_preset()
    preset = presetter.body(presetter.presetting(), "r", words["measurement"], "u")
    starts += "".join(
        f"\n    {c.assignment(key, c.literal(value))}" for key, value in c.starting_values.items() if value
    )
    source = fill(
        "controller.c.in",
        **words,
        includes="#include <math.h>\n" if "exp(" in functions or "sqrt(" in functions else "",
        helpers=_helpers(c, functions + preset) + data,
        deviations="" if routine.number.is_fixed else "\n * Rule 21.15: the test for a NaN copies the bits of a float.",
        starts=starts,
        preset=preset,
        functions=functions.rstrip(),
    )
    return {f"{name}.h": header, f"{name}.c": source, f"{name}_test.c": _self_test(built, c, words)}


def _stepping(c: C) -> Parts:
    arguments, returning = ("r", c.words["measurement"]), f"return {c.result};"
    if not c.routine.is_split:
        return Parts("", fill("step.c.in", **c.words, body=c.body([*c.sample(), returning], *arguments)))
    output, update = c.body([*c.output(), returning], *arguments), c.body(c.update())
    return Parts(fill("split.h.in", **c.words), fill("split.c.in", **c.words, output=output, update=update))


def _members(c: C) -> str:
    declared = {name: f"{c.kind_of(name)} {name};" for name in (*c.members, *c.switches)}
    declared |= {line: f"{c.kind} {line}[{size}];" for line, size in c.lengths.items()}
    width = max(map(len, declared.values()), default=0)
    lines = [f"{text:{width}} /* {meaning_of(name, c.routine)} */" for name, text in declared.items()]
    lines += [f"uint16_t {line}_at;" for line in c.lengths]
    # C has no empty structs.
    return "\n".join(f"    {line}" for line in lines or [f"{c.kind} unused;"])


def _macros(c: C) -> str:
    routine = c.routine
    scales = [f"#define {c.macro}_{name.upper()}_FULL_SCALE {size!r}" for name, size in routine.full_scales.items()]
    values = {} if routine.is_tunable else named_values(routine)
    limits = [f"#define {c.value_named(name)} ({c.literal(value)})" for name, value in values.items()]
    groups = {
        f"What {routine.number.full_scale} counts stand for.": scales,
        f"The limits, and any operating point{', in counts' if scales else ''}.": limits,
    }
    text = "".join("\n".join(["", f"/* {title} */", *lines, ""]) for title, lines in groups.items() if lines)
    return (_SHORT_DOUBLE if routine.number == FLOAT64 else "") + text


def _helpers(c: C, functions: str) -> str:
    """Return the static functions that these functions call."""
    text, words = "", c.words | {"mask": _EXPONENT_MASKS.get(c.number, "")}
    for helper in _HELPERS:
        if f"{c.prefix}_{helper}(" in functions + text:
            text = fill(f"{helper}.c.in", **words) + text
    is_compensated = not c.number.is_fixed and c.program.states != c.routine.rounded.states
    return (_FAST_MATH if is_compensated else "") + text


def _self_test(built: Build, c: C, words: dict[str, str]) -> str:
    vectors, has_feed_forward, is_fixed = recorded(built), c.routine.has_feed_forward, c.number.is_fixed
    count = len(c.program.measurements)
    fields = ["r", f"x[{count}]" if c.reads_states else "y", *(["feed_forward"] if has_feed_forward else []), "u"]
    lines = []
    for row in vectors.rows:
        r, *measured = map(c.literal, row.inputs)
        rest = [*([row.feed_forward] if has_feed_forward else []), row.u, *([] if is_fixed else [row.tolerance])]
        y = f"{{{', '.join(measured)}}}" if c.reads_states else measured[0]
        lines.append(f"{{{row.samples}U, {r}, {y}, {', '.join(map(c.literal, rest))}}},")
    return fill(
        "self_test.c.in",
        **words,
        claim=c_comment(wrapped([vectors.claim])),
        fields="".join(f"\n    {c.kind} {field};" for field in (*fields, *([] if is_fixed else ["tolerance"]))),
        rows=c.indented(lines),
        count=str(len(lines)),
        feed_forward=f"\n        {c.prefix}_feed_forward(&state, row.feed_forward);" if has_feed_forward else "",
        agrees="u == row.u" if is_fixed else "((u - row.u) <= row.tolerance) && ((row.u - u) <= row.tolerance)",
    )
