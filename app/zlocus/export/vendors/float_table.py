"""The feedback as one section in float32, which is what DCL, 2P2Z and 3P3Z tables hold."""

from typing import NamedTuple

from zlocus.export.vendors.fitting import Form, check_fit, left_out
from zlocus.export.vendors.loop_checks import DesignedLoop
from zlocus.export.vendors.rounding import Section, as_one_section
from zlocus.export.vendors.scaling import Scaling, scaling_for
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32


class FloatTable(NamedTuple):
    """A section in float32 from counts of e to counts of u, with its scaling and any warnings."""

    section: Section
    scaling: Scaling
    warnings: list[str]


def float_table(built: Build, form: Form, lowest_order: int) -> FloatTable:
    """Return the feedback as a section of at least this order, whatever the number format of the build."""
    law = built.analysis.law
    check_fit(law, form)
    loop = DesignedLoop(built)
    scaling = scaling_for(built, FLOAT32, loop)
    section = as_one_section(law.feedback, lowest_order).scaled(scaling.gain).in_single()
    warnings = [*left_out(built, form), *scaling.warnings, *loop.rounding_warnings([section], scaling.gain, FLOAT32)]
    return FloatTable(section, scaling, warnings)
