"""The functions that take the ADC's counts and give the PWM's."""

import math

from zlocus.design.fields import key_mistake
from zlocus.errors import blaming
from zlocus.export.c.parts import Parts
from zlocus.export.c.printer import C
from zlocus.export.templates import fill
from zlocus.notation.quantities import shortest
from zlocus.quantization.structure_choice import Build

# A factor has this many bits, and an offset no more than that, so that their sum with a product fits in 64.
_FACTOR_BITS, _OFFSET_BITS = 30, 60


def converter_parts(built: Build, c: C) -> Parts:
    options, words = built.analysis.project.export, c.words
    declarations, functions = "", ""
    for key, gain, offset in (
        ("adc", options.adc_gain, options.adc_offset),
        ("pwm", options.pwm_gain, options.pwm_offset),
    ):
        if gain:
            signal = words["measurement"] if key == "adc" else "u"
            rule = f"counts = {shortest(gain)} {signal} {'-' if offset < 0 else '+'} {shortest(abs(offset))}"
            declarations += fill(f"{key}.h.in", **words, rule=rule)
            functions += fill(f"{key}.c.in", **words, value=_converted(c, key, gain, offset))
    if not functions:
        return Parts()
    if not c.reads_states:
        takes, gives = bool(options.adc_gain), bool(options.pwm_gain)
        step = f"{c.prefix}_step(state, r, {f'{c.prefix}_from_adc(y)' if takes else 'y'})"
        words |= {"taken": "int32_t" if takes else c.kind, "given": "int32_t" if gives else c.kind}
        declarations += fill("counts.h.in", **words)
        functions += fill("counts.c.in", **words, value=f"{c.prefix}_to_pwm({step})" if gives else step)
    helper = "scaled" if c.number.is_fixed else "nearest" if options.pwm_gain else ""
    most = c.literal(2.0**31 - 256)
    return Parts(declarations, functions, data=fill(f"{helper}.c.in", **words, most=most) if helper else "")


def _converted(c: C, key: str, gain: float, offset: float) -> str:
    """Return the expression that converts `counts` from the ADC, or `u` for the PWM."""
    if not c.number.is_fixed:
        if key == "adc":
            return f"(({c.kind})counts - ({c.literal(offset)})) * {c.literal(1 / gain)}"
        return f"{c.prefix}_nearest(({c.literal(gain)} * u) + ({c.literal(offset)}))"
    if key == "pwm":
        return _scaled(c, "u", gain * c.routine.units["u"], offset, 32, key)
    factor = 1 / (gain * c.routine.units[c.program.measurements[0]])
    return f"({c.kind})" + _scaled(c, "counts", factor, -offset * factor, c.number.bits, key)


def _scaled(c: C, name: str, factor: float, offset: float, width: int, key: str) -> str:
    """Return the call that gives factor·name + offset in integers, saturated at this width."""
    bits = min(_FACTOR_BITS - math.frexp(factor)[1], _OFFSET_BITS - math.frexp(abs(offset) + 1)[1])
    if bits < 1:
        with blaming("export"):
            raise key_mistake(f"{key}_gain", f"The {key.upper()}'s gain is out of all proportion to the full scale.")
    whole, added = (round(math.ldexp(value, bits)) for value in (factor, offset))
    return f"{c.prefix}_scaled({name}, {whole}, {added}LL, {bits}U, INT{width}_MAX)"
