"""What the numbers that enter and leave a vendor's form stand for."""

import math
from typing import NamedTuple

from zlocus.export.vendors.loop_checks import DesignedLoop
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import NumberFormat


class Scaling(NamedTuple):
    """What one count of e and one count of u are worth in the design's units, with any warnings about them."""

    number: NumberFormat
    e_unit: float
    u_unit: float
    warnings: tuple[str, ...] = ()

    @property
    def gain(self) -> float:
        """The factor that turns the designed feedback into one from counts of e to counts of u."""
        return self.e_unit / self.u_unit

    @property
    def full_scales(self) -> dict[str, float]:
        """The full scales of e and u. Floating point has none."""
        units = {"e": self.e_unit, "u": self.u_unit} if self.number.is_fixed else {}
        return {name: unit * self.number.full_scale for name, unit in units.items()}


def scaling_for(built: Build, number: NumberFormat, loop: DesignedLoop) -> Scaling:
    """Return the scaling of a form that computes in `number`. If that is fixed point, the build must be too.

    Every form takes its gain, its limits in counts and its full scales from here.
    """
    if not number.is_fixed:
        return Scaling(number, 1.0, 1.0)
    # Nothing clips u at the limits here, so it needs room for all that the linear loop asks.
    needed = 2.0 ** math.ceil(math.log2(loop.largest_control or 1.0))
    e = built.routine.full_scale("y")
    u = built.analysis.project.export.u_range or max(needed, built.routine.full_scale("u"))
    warnings = ["The step would overflow the full scale of u."] if u < loop.largest_control else []
    # The full scale of y was chosen for the design's own response, which a separate path from r may have calmed.
    if e < loop.largest_error and not built.analysis.law.acts_on_error:
        warnings.append("The step could overflow the full scale of e. Widen the range of y.")
    return Scaling(number, e / number.full_scale, u / number.full_scale, tuple(warnings))
