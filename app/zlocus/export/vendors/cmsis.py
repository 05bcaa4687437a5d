"""Biquad tables for CMSIS-DSP's direct form I cascades, whose feedback coefficients are added, not subtracted."""

import math
from typing import NamedTuple

from zlocus.errors import InputError
from zlocus.export.naming import Naming
from zlocus.export.vendors.fitting import Form, check_fit, left_out
from zlocus.export.vendors.header import float_literal, header_text
from zlocus.export.vendors.loop_checks import DesignedLoop
from zlocus.export.vendors.rounding import Section
from zlocus.export.vendors.scaling import Scaling, scaling_for
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32
from zlocus.realization.shift_forms import biquads
from zlocus.size_limits import MAX_ORDER

_FORM = Form("Biquads", 2 * MAX_ORDER)
# In fixed point each section's output is cut, which leaves it so many counts too low on average.
_MEAN_LOSS = 0.5


class Tables(NamedTuple):
    """The coefficients of a cascade of biquads, with their scaling and any warnings.

    Each row is b0, b1, b2, a1, a2, as the library takes them. In fixed point they are scaled by 2^−`post_shift`.
    """

    scaling: Scaling
    rows: list[list[float]]
    post_shift: int
    warnings: list[str]

    @property
    def flat(self) -> list[float]:
        """The rows as one list. The q15 functions read their coefficients in pairs, so a zero stands after b0."""
        padding = [0] if self.scaling.number.bits == 16 else []
        return [value for b0, *rest in self.rows for value in (b0, *padding, *rest)]


def cmsis_tables(built: Build) -> Tables:
    """Return the feedback as biquad tables. The library has no float64 in this form, so that gets float32."""
    law = built.analysis.law
    check_fit(law, _FORM)
    number = built.routine.number if built.routine.number.is_fixed else FLOAT32
    loop, found = DesignedLoop(built), biquads(law.feedback)
    scaling = scaling_for(built, number, loop)
    sections = [Section(own.b, [-own.a[1], -own.a[2]], own.roots.poles.count(0)) for own in found]
    warnings = [*left_out(built, _FORM), *scaling.warnings]
    if not number.is_fixed:
        cascade = [own.in_single() for own in (sections[0].scaled(scaling.gain), *sections[1:])]
        warnings += loop.rounding_warnings(cascade, scaling.gain, number)
        return Tables(scaling, [own.coefficients for own in cascade], 0, warnings)
    gains = loop.section_gains(found, float(law.feedback.gain), scaling.gain)
    sections = [own.scaled(gain) for own, gain in zip(sections, gains, strict=True)]
    largest = max(abs(value) for own in sections for value in own.coefficients)
    shift = max(math.frexp(largest * (1 + 2 / number.full_scale))[1], 0)
    if not (shift < number.bits - 1 and math.isfinite(largest)):
        raise InputError(f"The gain is too large for biquads in {number.title}. Widen the range of u, or export as C.")
    unit = 2.0**shift / number.full_scale
    cascade = [own.rounded(unit) for own in sections]
    warnings += loop.rounding_warnings(cascade, scaling.gain, number)
    warnings += loop.cutting_warnings(cascade, _MEAN_LOSS * abs(scaling.e_unit), "The library")
    return Tables(scaling, [[round(value / unit) for value in own.coefficients] for own in cascade], shift, warnings)


def cmsis_files(built: Build, naming: Naming) -> dict[str, str]:
    tables, macro = cmsis_tables(built), naming.name.upper()
    number, stages = tables.scaling.number, len(tables.rows)
    notes = [f"CMSIS-DSP biquads in {number.title}. Their input is e, and their output u. They have no limits."]
    if number.key == "q31":
        notes.append("In q31 the library wraps on overflow, so keep e and u well within their full scales.")
    values = [str(value) if number.is_fixed else float_literal(value) for value in tables.flat]
    width = len(values) // stages
    header = header_text(
        "biquads.h.in",
        built,
        naming,
        tables.scaling,
        notes,
        tables.warnings,
        suffix=number.key if number.is_fixed else "f32",
        kind=f"{number.key}_t",
        stages=str(stages),
        width=str(width),
        layout="b0, 0, b1, b2, a1, a2" if width == 6 else "b0, b1, b2, a1, a2",
        rows="\n".join(f"    {', '.join(values[start : start + width])}," for start in range(0, len(values), width)),
        shift_macro=f"#define {macro}_POST_SHIFT {tables.post_shift}\n" if number.is_fixed else "",
        shift=f", {macro}_POST_SHIFT" if number.is_fixed else "",
    )
    return {f"{naming.name}_biquads.h": header}
