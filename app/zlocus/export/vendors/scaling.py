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

    Every form takes its gain, its limits in counts and its full scales from here. Given the gain of an ADC or of
    a PWM, it works in that converter's counts.
    """
    options = built.analysis.project.export
    e_unit, u_unit = (1 / gain if gain else None for gain in (options.adc_gain, options.pwm_gain))
    if not number.is_fixed:
        return Scaling(number, e_unit or 1.0, u_unit or 1.0)
    # Nothing clips u at the limits here, so it needs room for all that the linear loop asks.
    needed = 2.0 ** math.ceil(math.log2(loop.largest_control or 1.0))
    e = e_unit * number.full_scale if e_unit else built.routine.full_scale("y")
    u = u_unit * number.full_scale if u_unit else options.u_range or max(needed, built.routine.full_scale("u"))
    warnings = ["The step would overflow the full scale of u."] if abs(u) < loop.largest_control else []
    # The full scale of y was chosen for the design's own response, which a separate path from r may have calmed.
    if abs(e) < loop.largest_error and not built.analysis.law.acts_on_error:
        warnings.append("The step could overflow the full scale of e. Widen the range of y.")
    return Scaling(number, e / number.full_scale, u / number.full_scale, tuple(warnings))
