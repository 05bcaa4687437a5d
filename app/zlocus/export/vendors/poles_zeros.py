"""2P2Z and 3P3Z tables as Biricha and ST lay them out: direct form I with a gain K, and the feedback terms added."""

from zlocus.export.naming import Naming
from zlocus.export.vendors.fitting import Form
from zlocus.export.vendors.float_table import FloatTable, float_table
from zlocus.export.vendors.header import float_literal, header_text, limit_literals, limits_line
from zlocus.quantization.structure_choice import Build

_AT_LIMITS = "the routine feeds back a clipped u"
_FORMS = {
    2: Form("2P2Z tables", 2, "3P3Z (up to order 3), CMSIS-DSP or C", _AT_LIMITS),
    3: Form("3P3Z tables", 3, "CMSIS-DSP or C", _AT_LIMITS),
}


def poles_zeros_table(order: int, built: Build) -> FloatTable:
    """Return the feedback as a section of this order, which is 2 or 3. Its b are K times the table's B."""
    return float_table(built, _FORMS[order], order)


def poles_zeros_files(order: int, built: Build, naming: Naming) -> dict[str, str]:
    section, scaling, warnings = poles_zeros_table(order, built)
    kind = f"{order}P{order}Z"
    values = {f"B{age}": value / scaling.gain for age, value in enumerate(section.b)}
    values |= {f"A{age}": value for age, value in enumerate(section.a, 1)}
    prefix, ages = f"{naming.name.upper()}_{kind}", range(1, order + 1)
    header = header_text(
        "poles_zeros.h.in",
        built,
        naming,
        scaling,
        [f"A {kind} table in float32. Its input is e, and its output u.", limits_line(built)],
        warnings,
        prefix=prefix,
        forward=" + ".join(["B0 e(k)", *(f"B{age} e(k-{age})" for age in ages)]),
        back=" + ".join(f"A{age} u(k-{age})" for age in ages),
        values="\n".join(f"#define {prefix}_{key} ({float_literal(value)})" for key, value in values.items()),
        gain=float_literal(scaling.gain),
        **limit_literals(built, scaling),
    )
    return {f"{naming.name}_{kind.lower()}.h": header}
