"""Tables for the IIR filter of the STM32's FMAC: direct form I in Q15, with a gain of 2^R and the feedback added."""

import textwrap
from dataclasses import replace
from typing import NamedTuple

from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.export.naming import Naming
from zlocus.export.vendors.fitting import Form, check_fit, left_out
from zlocus.export.vendors.header import header_text
from zlocus.export.vendors.loop_checks import DesignedLoop
from zlocus.export.vendors.rounding import Section, as_one_section
from zlocus.export.vendors.scaling import Scaling, scaling_for
from zlocus.notation.quantities import format_number
from zlocus.quantization.structure_choice import Build, build
from zlocus.realization.number_formats import FORMATS

_Q15 = FORMATS["q15"]
# The filter takes from 2 to 64 coefficients B, and from 1 to 63 coefficients A.
_FORM, _LOWEST_ORDER = Form("FMAC tables", 63), 1
_HIGHEST_R = 7
# The accumulator has 22 fractional bits, which is so many more than a signal has.
_GUARD_BITS = 7
_ROW_WIDTH = 100


class FmacTable(NamedTuple):
    """The coefficients as they are stored, which is times 2^(15 − `r`), with their scaling and any warnings."""

    b: list[int]
    a: list[int]
    r: int
    scaling: Scaling
    warnings: list[str]


def fmac_table(built: Build) -> FmacTable:
    """Return the feedback in Q15, with the smallest R that holds every coefficient."""
    law = built.analysis.law
    check_fit(law, _FORM)
    built = _in_fixed_point(built)
    loop = DesignedLoop(built)
    scaling = scaling_for(built, _Q15, loop)
    exact = as_one_section(law.feedback, _LOWEST_ORDER).scaled(scaling.gain)
    for r in range(_HIGHEST_R + 1):
        unit = 2**r / _Q15.full_scale
        section = exact.rounded(unit)
        b, a = ([round(value / unit) for value in side] for side in (section.b, section.a))
        if all(_Q15.saturated(count) == count for count in (*b, *a)):
            warnings = [*left_out(built, _FORM), *scaling.warnings]
            warnings += loop.rounding_warnings([section], scaling.gain, _Q15)
            warnings += loop.cutting_warnings([section], _mean_loss(section, r) * abs(scaling.e_unit), "The FMAC")
            return FmacTable(b, a, r, scaling, warnings)
    raise _too_large(exact)


def fmac_files(built: Build, naming: Naming) -> dict[str, str]:
    table = fmac_table(built)
    header = header_text(
        "fmac.h.in",
        built,
        naming,
        table.scaling,
        ["The IIR filter of the STM32's FMAC, in Q15. Its input is e, and its output u. It has no limits."],
        table.warnings,
        p=str(len(table.b)),
        q=str(len(table.a)),
        r=str(table.r),
        b=_rows(table.b),
        a=_rows(table.a),
    )
    return {f"{naming.name}_fmac.h": header}


def _in_fixed_point(built: Build) -> Build:
    """Return the build, or if it is in floating point and so has no full scales, the same project's in Q15."""
    if built.routine.number.is_fixed:
        return built
    project = built.analysis.project
    options = replace(project.export, number="q15", structure="auto", tunable=False)
    return build(analyze_without_locus(replace(project, export=options)))


def _mean_loss(section: Section, r: int) -> float:
    """Return by how many counts u is too low on average, when each product and then the sum is cut."""
    last_bit, products = 2.0 ** (r - _GUARD_BITS), sum(map(bool, section.coefficients))
    return (products * last_bit + 1 - last_bit) / 2


def _too_large(section: Section) -> InputError:
    back, forward = (max(map(abs, side)) for side in (section.a, section.b))
    reach = f"The FMAC's largest gain, R = {_HIGHEST_R}, holds coefficients under {2**_HIGHEST_R}"
    if back >= min(forward, 2**_HIGHEST_R):
        return InputError(f"{reach}, and a feedback term is {format_number(back)}. Export it as CMSIS-DSP or C.")
    return InputError(
        f"{reach}, and this gain needs {format_number(forward)}. In Q15, widen the range of u or narrow that of y, "
        "or export as C."
    )


def _rows(counts: list[int]) -> str:
    return textwrap.indent(textwrap.fill(", ".join(map(str, counts)), _ROW_WIDTH, break_on_hyphens=False), "    ")
