"""The designed loop's frequency response, against which a vendor's tables are scaled and checked."""

import math

import numpy as np

from zlocus.analysis.circle_response import log_spaced
from zlocus.analysis.closed_loop_poles import closed_loop_poles
from zlocus.arrays import Complexes
from zlocus.export.vendors.rounding import Section
from zlocus.lti.delta_zpk import DeltaZpk, inside_circle, log_z
from zlocus.lti.exact import exact
from zlocus.notation.quantities import format_number, percent
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import NumberFormat
from zlocus.realization.shift_forms import Biquad

# The grid of ω·h on which tables are checked: its points, and how many times below the slowest pole it begins.
_ANGLES, _BELOW_SLOWEST = 400, 100
# The floor on the slowest pole's |s·h|, which keeps that grid above zero.
_SLOWEST_MODE = 1e-12
# Each angle is scaled by this, so that none falls exactly on a root on the unit circle.
_JUST_BELOW = 1 - 1e-9
# A change in the sensitivity past this draws a warning, and so does an offset past a tenth of this share of the step.
_NOTICEABLE = 0.01
# The cap on the closed loop's gains from r to e and to u.
_LARGEST_GAIN = 1e30


class DesignedLoop:
    """The loop on a grid of frequencies.

    `largest_error` and `largest_control` estimate the peaks of e and u after the trial step, from the peak gains.
    """

    def __init__(self, built: Build) -> None:
        loop, self._analysis, self._step = built.analysis.loop, built.analysis, built.step
        places = log_z(loop.poles[loop.poles != -1])
        slowest = min(max(abs(places).min(initial=1.0), _SLOWEST_MODE), 1.0)
        angles = np.union1d(log_spaced(slowest / _BELOW_SLOWEST, math.pi, _ANGLES), places.imag[places.imag > 0])
        self._offsets = np.expm1(1j * angles * _JUST_BELOW)
        self._gain = self._response(loop.gain)
        self._sensitivity = 1 / (1 + self._gain)
        self._controller = self._response(built.analysis.law.feedback.delta_zpk)
        self._measured_step = built.step * abs(built.analysis.process.sensor.dc_gain())
        self.largest_error, self.largest_control = (
            self._measured_step * min(float(np.nanmax(abs(response))), _LARGEST_GAIN)
            for response in (self._sensitivity, self._controller * self._sensitivity)
        )

    def section_gains(self, sections: list[Biquad], first: float, overall: float) -> list[float]:
        """Return a factor for each section, so that in the closed loop no signal between sections passes full scale.

        This is L∞ scaling. `first` is the gain that the first section already has, and `overall` the factors' product.
        """
        reached, scales = self._sensitivity * first, [1.0]
        for section in sections[:-1]:
            zeros, poles = (np.array(roots, complex) for roots in section.roots)
            reached = np.multiply(reached, self._response(DeltaZpk(1.0, zeros, poles)))
            scales.append(1 / (float(np.nanmax(abs(reached))) or 1.0))
        return [after / before for before, after in zip(scales, [*scales[1:], overall], strict=True)]

    def rounding_warnings(self, cascade: list[Section], overall: float, number: NumberFormat) -> list[str]:
        """Return a warning if the rounded cascade, which stands for `overall` times the feedback, changes the loop."""
        with np.errstate(all="ignore"):
            ratio = np.prod([above / below for above, below in map(self._sides, cascade)], axis=0)
            ratio = ratio / overall / self._controller
            changes = abs(1 / (1 + self._gain * ratio) - self._sensitivity)
            change = float(np.nanmax(changes, initial=0.0))
        if self._is_made_unstable(cascade, overall):
            effect = "give a closed loop that is not stable"
        elif change > _NOTICEABLE:
            effect = f"change the closed loop {f'by up to {percent(change)}' if change < 1 else 'altogether'}"
        else:
            return []
        return [f"Rounded to {number.title}, these coefficients {effect}. Export as C instead."]

    def cutting_warnings(self, cascade: list[Section], loss: float, cutter: str) -> list[str]:
        """Return a warning if sums that are cut, not rounded, leave an offset.

        `loss` is how many counts each section's output is too low on average, times what one count of e is worth.
        """
        if not self._controller.any():
            return []
        reached, cuts = 1 + 0j, 0j
        with np.errstate(all="ignore"):
            for above, below in map(self._sides, cascade):
                reached = reached * above[0] / below[0]
                cuts += 1 / (below[0] * reached)
            share = float(abs(cuts * self._gain[0] * self._sensitivity[0]) * loss / self._measured_step)
        if share <= _NOTICEABLE / 10:
            return []
        size, step = f"about {percent(share)} of" if share < 1 else "more than", format_number(self._step)
        return [f"{cutter} cuts its sums instead of rounding, which can leave an error of {size} a step of {step}."]

    def _is_made_unstable(self, cascade: list[Section], overall: float) -> bool:
        """Return whether the design is stable and the rounded loop is not, which the grid alone can miss."""
        if not self._analysis.stable or not all(any(section.b) for section in cascade):
            return False
        loop = self._analysis.process.sampled.scaled(1 / exact(overall))
        for section in cascade:
            loop *= section.model()
        return not inside_circle(closed_loop_poles(loop)).all()

    def _sides(self, section: Section) -> tuple[Complexes, Complexes]:
        """Return the section's numerator and denominator on the grid."""
        delay = 1 / (1 + self._offsets)
        return np.polyval(section.b[::-1], delay), 1 - delay * np.polyval(section.a[::-1], delay)

    def _response(self, model: DeltaZpk) -> Complexes:
        with np.errstate(all="ignore"):
            return np.exp(model.log_at(self._offsets))
