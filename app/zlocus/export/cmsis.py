"""Biquad tables for CMSIS-DSP's direct form I cascades, whose feedback coefficients are added, not subtracted."""

import math
from typing import NamedTuple

import numpy as np

from zlocus.analysis.circle_response import log_spaced
from zlocus.arrays import Complexes, Reals
from zlocus.errors import InputError
from zlocus.export.c import c_comment
from zlocus.export.naming import Naming
from zlocus.export.templates import fill
from zlocus.export.wording import opening_lines, scaling_line, wrapped
from zlocus.lti.delta_zpk import DeltaZpk, log_z
from zlocus.notation.quantities import format_number, percent
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32, NumberFormat, single
from zlocus.realization.shift_forms import Biquad, biquads
from zlocus.size_limits import MAX_ORDER

# The grid of ω·h on which the biquads are checked: its points, and how many times below the slowest pole it begins.
_ANGLES, _BELOW_SLOWEST = 400, 100
# The floor on the slowest pole's |s·h|, which keeps that grid above zero.
_SLOWEST_MODE = 1e-12
# Each angle is scaled by this, so that none falls exactly on a root on the unit circle.
_JUST_BELOW = 1 - 1e-9
# A change in the sensitivity past this draws a warning, and so does an offset past a tenth of this share of the step.
_NOTICEABLE = 0.01
# The cap on the closed loop's gain from r to u.
_LARGEST_GAIN = 1e30
# A coefficient must be under this, which is within the range of float32.
_LARGEST_COEFFICIENT = 1e38


class Tables(NamedTuple):
    """The coefficients of a cascade of biquads, with their scaling and any warnings.

    Each row is b0, b1, b2, a1, a2, as the library takes them. In fixed point they are scaled by 2^−`post_shift`.
    """

    number: NumberFormat
    rows: list[list[float]]
    post_shift: int
    full_scales: dict[str, float]
    warnings: list[str]

    @property
    def flat(self) -> list[float]:
        """The rows as one list. The q15 functions read their coefficients in pairs, so a zero stands after b0."""
        padding = [0] if self.number.bits == 16 else []
        return [value for b0, *rest in self.rows for value in (b0, *padding, *rest)]


def tables_for(built: Build) -> Tables:
    """Return the feedback as biquad tables. The library has no float64 in this form, so that gets float32."""
    law, routine = built.analysis.law, built.routine
    if law.reads_states:
        raise InputError("Biquads take one input, and this controller reads every state. Export it as C instead.")
    if len(law.feedback.all_poles) > 2 * MAX_ORDER:
        raise InputError("With its delay line, this controller is too long for biquads. Export it as C instead.")
    number, sections = routine.number if routine.number.is_fixed else FLOAT32, biquads(law.feedback)
    loop = _Loop(built)
    gains, overall, scales, warnings = [1.0] * len(sections), 1.0, {}, _left_out(built)
    if number.is_fixed:
        # Nothing clips u here, so it needs room for all that the linear loop asks.
        needed = 2.0 ** math.ceil(math.log2(loop.largest_control or 1.0))
        scales = {
            "e": routine.full_scale("y"),
            "u": built.analysis.project.export.u_range or max(needed, routine.full_scale("u")),
        }
        if scales["u"] < loop.largest_control:
            warnings.append("The step would overflow the full scale of u.")
        overall = scales["e"] / scales["u"]
        gains = loop.section_gains(sections, float(law.feedback.gain), overall)
    rows = [[*(gain * b for b in own.b), -own.a[1], -own.a[2]] for own, gain in zip(sections, gains, strict=True)]
    largest, shift, unit = max(abs(value) for row in rows for value in row), 0, 1.0
    if number.is_fixed:
        shift = max(math.frexp(largest * (1 + 2 / number.full_scale))[1], 0)
        unit = 2.0**shift / number.full_scale
    if not (shift < number.bits - 1 and largest < _LARGEST_COEFFICIENT):
        raise InputError(f"The gain is too large for biquads in {number.title}. Widen the range of u, or export as C.")
    wholes = [_rounded(row, own, unit if number.is_fixed else None) for row, own in zip(rows, sections, strict=True)]
    warnings += loop.rounding_warnings(np.array(wholes) * unit, overall, number)
    return Tables(number, wholes, shift, scales, warnings)


def cmsis_files(built: Build, naming: Naming) -> dict[str, str]:
    tables, name = tables_for(built), naming.name
    number, stages = tables.number, len(tables.rows)
    lines = [
        *opening_lines(built, naming),
        f"CMSIS-DSP biquads in {number.title}. Their input is e, and their output u. They have no limits.",
        scaling_line(number, tables.full_scales),
    ]
    if number.key == "q31":
        lines.append("In q31 the library wraps on overflow, so keep e and u well within their full scales.")
    lines += [f"Warning: {warning}" for warning in tables.warnings]
    values = [str(value) if number.is_fixed else f"{np.float32(value)!s}f" for value in tables.flat]
    width = len(values) // stages
    suffix = number.key if number.is_fixed else "f32"
    header = fill(
        "biquads.h.in",
        comment=c_comment(wrapped(lines)),
        name=name,
        macro=name.upper(),
        suffix=suffix,
        kind=f"{number.key}_t",
        stages=str(stages),
        width=str(width),
        layout="b0, 0, b1, b2, a1, a2" if width == 6 else "b0, b1, b2, a1, a2",
        rows="\n".join(f"    {', '.join(values[start : start + width])}," for start in range(0, len(values), width)),
        shift_macro=f"#define {name.upper()}_POST_SHIFT {tables.post_shift}\n" if number.is_fixed else "",
        shift=f", {name.upper()}_POST_SHIFT" if number.is_fixed else "",
    )
    return {f"{name}_biquads.h": header}


def _rounded(row: list[float], section: Biquad, unit: float | None) -> list[float]:
    """Round a row to counts of `unit`, or without one to float32, so that an integrator still has a1 + a2 = 1."""
    near: list[float] = [round(value / unit) if unit else single(value) for value in row]
    if 0 in section.roots.poles and unit:
        near[3] = round(1 / unit) - near[4]
    elif 0 in section.roots.poles:
        near[4] = 1 - near[3] if near[3] >= 0.5 else near[4]
        near[3] = 1 - near[4]
    # Adding 0 turns −0.0 into 0.0.
    return [value + 0 for value in near]


def _left_out(built: Build) -> list[str]:
    """Return a warning about the parts of the controller that biquads cannot hold, if it has any."""
    law = built.analysis.law
    parts = {
        "the limits" + (" and the anti-windup" if law.design.anti_windup else ""): law.limits,
        "the separate path from r, so they reject a load as designed but follow r otherwise": not law.acts_on_error,
        "the spike filter": law.filter.kind == "spike",
    }
    missing = [part for part, is_there in parts.items() if is_there]
    return [f"Biquads cannot hold {'; nor '.join(missing)}. The C target has it all."] if missing else []


class _Loop:
    """The designed loop's frequency response, against which the sections are scaled and checked."""

    def __init__(self, built: Build) -> None:
        loop, self._built = built.analysis.loop, built
        places = log_z(loop.poles[loop.poles != -1])
        slowest = min(max(abs(places).min(initial=1.0), _SLOWEST_MODE), 1.0)
        angles = np.union1d(log_spaced(slowest / _BELOW_SLOWEST, math.pi, _ANGLES), places.imag[places.imag > 0])
        self._offsets = np.expm1(1j * angles * _JUST_BELOW)
        self._gain = self._response(loop.gain)
        self._sensitivity = 1 / (1 + self._gain)
        self._controller = self._response(built.analysis.law.feedback.delta_zpk)
        size = built.step * abs(built.analysis.process.sensor.dc_gain())
        self.largest_control = size * min(float(np.nanmax(abs(self._controller * self._sensitivity))), _LARGEST_GAIN)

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

    def rounding_warnings(self, rows: Reals, overall: float, number: NumberFormat) -> list[str]:
        """Return warnings if the rounded rows change the closed loop, or the library's truncation leaves an offset."""
        delay = 1 / (1 + self._offsets)
        with np.errstate(all="ignore"):
            below = [1 - a1 * delay - a2 * delay**2 for *_, a1, a2 in rows]
            parts = [np.polyval(row[2::-1], delay) / own for row, own in zip(rows, below, strict=True)]
            ratio = np.prod(parts, axis=0) / overall / self._controller
            change = float(np.nanmax(abs(1 / (1 + self._gain * ratio) - self._sensitivity), initial=0.0))
            # Each section's output is cut, not rounded, which is half a count too low on average.
            cuts = sum(
                1 / (own[0] * np.prod([part[0] for part in parts[: count + 1]])) for count, own in enumerate(below)
            )
            offset = (
                float(abs(cuts * self._gain[0] * self._sensitivity[0])) / 2 * self._built.routine.units.get("y", 0.0)
            )
        found, step = [], format_number(self._built.step)
        if change > _NOTICEABLE:
            size = f"by up to {percent(change)}" if change < 1 else "altogether, and may make it unstable"
            found.append(
                f"Rounded to {number.title}, these biquads change the closed loop {size}. Export as C instead."
            )
        if number.is_fixed and not offset <= _NOTICEABLE / 10 * self._built.step:
            size = f"about {percent(offset / self._built.step)} of" if offset < self._built.step else "more than"
            found.append(
                f"The library cuts its sums instead of rounding, which can leave an error of {size} a step of {step}."
            )
        return found

    def _response(self, model: DeltaZpk) -> Complexes:
        with np.errstate(all="ignore"):
            return np.exp(model.log_at(self._offsets))
