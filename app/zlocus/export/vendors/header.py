"""The pieces of C that the vendors' headers share."""

import numpy as np

from zlocus.export.c.printer import c_comment
from zlocus.export.naming import Naming
from zlocus.export.templates import fill
from zlocus.export.vendors.rounding import LARGEST_SINGLE
from zlocus.export.vendors.scaling import Scaling
from zlocus.export.wording import design_lines, opening_lines, scaling_line, wrapped
from zlocus.notation.quantities import shortest
from zlocus.program.saturation import NO_LIMITS
from zlocus.quantization.structure_choice import Build


def header_text(
    template: str, built: Build, naming: Naming, scaling: Scaling, notes: list[str], warnings: list[str], **values: str
) -> str:
    """Return a filled template, whose comment has the design, the form's `notes`, the scaling and the warnings."""
    lines = [*opening_lines(built, naming), *design_lines(built), *notes, _scaling_line(built, scaling)]
    comment = c_comment(wrapped([*lines, *(f"Warning: {warning}" for warning in warnings)]))
    return fill(template, comment=comment, name=naming.name, macro=naming.name.upper(), **values)


def float_literal(value: float) -> str:
    """Return the shortest literal for the float32 nearest to a value, or FLT_MAX for one that is out of range."""
    if abs(value) < LARGEST_SINGLE:
        return f"{np.float32(value + 0.0)!s}f"
    return "FLT_MAX" if value > 0 else "-FLT_MAX"


def limit_literals(built: Build, scaling: Scaling) -> dict[str, str]:
    """Return the limits in counts of u, as a template's `low` and `high`."""
    offset = built.analysis.project.export.pwm_offset
    low, high = sorted(end / scaling.u_unit + offset for end in built.analysis.law.limits or NO_LIMITS)
    return {"low": float_literal(low), "high": float_literal(high)}


def _scaling_line(built: Build, scaling: Scaling) -> str:
    options = built.analysis.project.export
    if not (options.adc_gain or options.pwm_gain):
        return scaling_line(scaling.number, scaling.full_scales)
    e, u = (f"{1 / unit:.10g}" for unit in (scaling.e_unit, scaling.u_unit))
    return f"Scaling: e is {e} counts for each unit of y, and u is {u} counts for each of its units."


def limits_line(built: Build) -> str:
    """Return the line on the limits, for a form that clips u."""
    limits = built.analysis.law.limits
    return f"Limits: u is clipped to [{', '.join(map(shortest, limits))}]." if limits else "Limits: none."
