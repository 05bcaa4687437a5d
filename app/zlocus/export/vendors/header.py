"""The pieces of C that the vendors' headers share."""

import numpy as np

from zlocus.export.c import c_comment
from zlocus.export.naming import Naming
from zlocus.export.templates import fill
from zlocus.export.vendors.rounding import LARGEST_SINGLE
from zlocus.export.vendors.scaling import Scaling
from zlocus.export.wording import opening_lines, scaling_line, wrapped
from zlocus.notation.quantities import shortest
from zlocus.program.saturation import NO_LIMITS
from zlocus.quantization.structure_choice import Build


def header_text(
    template: str, built: Build, naming: Naming, scaling: Scaling, notes: list[str], warnings: list[str], **values: str
) -> str:
    """Return a filled template, whose comment has the design, the form's `notes`, the scaling and the warnings."""
    lines = [*opening_lines(built, naming), *notes, scaling_line(scaling.number, scaling.full_scales)]
    comment = c_comment(wrapped([*lines, *(f"Warning: {warning}" for warning in warnings)]))
    return fill(template, comment=comment, name=naming.name, macro=naming.name.upper(), **values)


def float_literal(value: float) -> str:
    """Return the shortest literal for the float32 nearest to a value, or FLT_MAX for one that is out of range."""
    if abs(value) < LARGEST_SINGLE:
        return f"{np.float32(value + 0.0)!s}f"
    return "FLT_MAX" if value > 0 else "-FLT_MAX"


def limit_literals(built: Build, scaling: Scaling) -> dict[str, str]:
    """Return the limits in counts of u, as a template's `low` and `high`."""
    low, high = (float_literal(end / scaling.u_unit) for end in built.analysis.law.limits or NO_LIMITS)
    return {"low": low, "high": high}


def limits_line(built: Build) -> str:
    """Return the line on the limits, for a form that clips u."""
    limits = built.analysis.law.limits
    return f"Limits: u is clipped to [{', '.join(map(shortest, limits))}]." if limits else "Limits: none."
