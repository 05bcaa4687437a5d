"""Initializers for DCL_DF22 and DCL_DF23 of TI's Digital Control Library, whose feedback terms are subtracted."""

from zlocus.export.naming import Naming
from zlocus.export.vendors.fitting import Form
from zlocus.export.vendors.float_table import FloatTable, float_table
from zlocus.export.vendors.header import float_literal, header_text, limit_literals, limits_line
from zlocus.quantization.structure_choice import Build

_FORM = Form("DCL tables", 3, "CMSIS-DSP or C", "the Clamp function skips the update of every state")
_LOWEST_ORDER = 2
_STUCK = (
    "Since b0 is 0, u comes from the states alone, and once it reaches a limit the Clamp function holds it there for "
    "good. Run the controller without that function and clip u yourself, or export as C."
)


def dcl_table(built: Build) -> FloatTable:
    """Return the feedback as a section of the second order, or of the third if it needs that."""
    table = float_table(built, _FORM, _LOWEST_ORDER)
    b0, *later = table.section.b
    is_stuck = built.analysis.law.limits and b0 == 0 and any(later)
    return table._replace(warnings=[*table.warnings, _STUCK]) if is_stuck else table


def dcl_files(built: Build, naming: Naming) -> dict[str, str]:
    section, scaling, warnings = dcl_table(built)
    kind = f"DF2{len(section.a)}"
    fields = {f"b{age}": value for age, value in enumerate(section.b)}
    fields |= {f"a{age}": -value for age, value in enumerate(section.a, 1)}
    notes = [f"TI's DCL_{kind} in float32. Its input is e, and its output u.", limits_line(built)]
    header = header_text(
        "dcl.h.in",
        built,
        naming,
        scaling,
        notes,
        warnings,
        kind=kind,
        fields=", \\\n".join(f"    .{field} = {float_literal(value)}" for field, value in fields.items()),
        **limit_literals(built, scaling),
    )
    return {f"{naming.name}_dcl.h": header}
