"""The pictures of the frequency views in which the controller is not dragged."""

import math

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.closed_response import closed_response, refined_peak
from zlocus.analysis.contours import sensitivity_circle
from zlocus.analysis.frequency_response import clipped_exp
from zlocus.analysis.landmarks import resonant_frequencies
from zlocus.analysis.w_plane import WarpedResponse, warped
from zlocus.arrays import Complexes, Reals
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.summary import quantity_text
from zlocus.notation.quantities import format_number, frequency_text
from zlocus.ui.loop_plots.bode_charts import MAGNITUDE, PHASE
from zlocus.ui.loop_plots.bode_ranges import shown_part, widened_to
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import DASHES
from zlocus.ui.plotting.picture import GuideLine, Picture, Remark, Series

_DB_RANGE = 80
# The Nyquist plot caps ln |L| at this, and fits its view to the part of the curve where |L| is below the second.
_LARGEST_LOG_DRAWN, _LARGEST_FITTED = 30, 2.5
# A peak is labelled if it is higher than this.
_LEAST_PEAK_DB = 0.05
# The w-plane's axis has no end. It is drawn up to this multiple of the Nyquist frequency.
_PAST_NYQUIST = 12
_UNIT_CIRCLE = np.exp(1j * np.linspace(0, 2 * math.pi, 121))
# The legend and the colour of each response.
_CURVES = {
    "sensitivity": ("1/(1 + L)", "closed_loop"),
    "complementary": ("L/(1 + L)", "closed_loop"),
    "tracking": ("y/r", "closed_loop"),
    "error": ("(r − y)/r", "closed_loop"),
    "control": ("C/(1 + L)", "closed_loop"),
    "load": ("P/(1 + L)", "closed_loop"),
    "plant": ("P, sampled", "plant"),
    "controller": ("C", "controller"),
}


def response_pictures(analysis: Analysis, name: str) -> tuple[Picture, Picture]:
    """Return the magnitude and phase pictures of the attribute of ClosedResponse that has this name."""
    response, unit = closed_response(analysis.loop, analysis.plant.delta_zpk), analysis.project.frequency_unit
    bode, span = Bode.from_logs(response.frequency, getattr(response, name)), _frequency_range(analysis)
    if not len(bode.frequency):
        return Picture(), Picture()
    (label, colour), is_open = _CURVES[name], name in ("plant", "controller")
    magnitude, phase = MAGNITUDE.points(bode), PHASE.points(bode)
    index = int(bode.magnitude.argmax())
    guide_lines, remarks = [GuideLine(y=0.0)], []
    is_scaled = name in ("control", "load")
    if not is_open and (index > 0 if is_scaled else bode.magnitude[index] > _LEAST_PEAK_DB):
        peak = complex(*refined_peak(analysis.loop, analysis.plant.delta_zpk, name, bode.frequency, bode.magnitude))
        remarks.append(Remark(f"{quantity_text(peak.imag, 'dB')} at {frequency_text(peak.real, unit)}", peak))
    if name == "tracking" and (bandwidth := analysis.loop.bandwidth):
        guide_lines.append(GuideLine(x=bandwidth, text=f"bandwidth {frequency_text(bandwidth, unit)}", dashed=True))
    label = label if is_open or analysis.stable else f"{label}, but the loop is unstable"
    shown = shown_part(bode, bode.magnitude, span[0], analysis.project.sample_time)
    top = float(shown.max() if is_open or is_scaled else bode.magnitude.max(initial=0.0))
    ends = (
        max(min(float(shown.min()), top - 5), min(top - _DB_RANGE, math.inf if is_open or is_scaled else -30)),
        top + 5,
    )
    decibels = widened_to(ends, bode, resonant_frequencies(analysis.loop.gain.roots, analysis.project.sample_time))
    return (
        Picture((Series(label, magnitude, colour),), tuple(guide_lines), tuple(remarks), span, decibels),
        Picture((Series("", phase, colour),), x_range=span, y_range=_phase_range(phase)),
    )


def w_plane_pictures(analysis: Analysis) -> tuple[Picture, Picture]:
    """Return Bode pictures of G(w) and the loop at w = jν, with the true loop at z = exp(jωh) on the same axis."""
    sample_time, (lowest, nyquist) = analysis.project.sample_time, _frequency_range(analysis)
    highest = _PAST_NYQUIST * nyquist
    grid = np.union1d(np.geomspace(lowest, highest, 400), warped(analysis.bode.frequency, sample_time))
    grid = grid[(grid >= lowest) & (grid <= highest)]
    with np.errstate(all="ignore"):
        plant, loop = (
            _bode_points(grid, WarpedResponse(model, sample_time).log_value(grid))
            for model in (analysis.plant.delta_zpk, analysis.loop.gain)
        )
    bode = analysis.bode
    true = MAGNITUDE.points(bode), PHASE.points(bode)
    ranges = _db_range(np.append(plant[0], loop[0])), _phase_range(np.append(plant[1], loop[1]))
    gain, phase_margin = analysis.margins.gain, analysis.margins.phase
    marks = (
        [Remark(f"GM {quantity_text(gain.value, 'dB')}", complex(gain.frequency, -gain.value))] if gain else [],
        [Remark(f"PM {quantity_text(phase_margin.value, '°')}", complex(phase_margin.frequency, phase_margin.phase))]
        if phase_margin
        else [],
    )
    magnitude, phase = (
        Picture(
            (
                Series("G(w)", plant[index], "plant"),
                Series("H(w) G(w)", loop[index], "continuous", DASHES),
                Series("True loop", true[index], "loop"),
                Series("", np.array([mark.point for mark in marks[index]], complex), "text", Glyph.DOT, 3.2),
            ),
            (GuideLine(y=level), GuideLine(x=nyquist, text="Nyquist" if index == 0 else "", dashed=True)),
            tuple(marks[index]),
            x_range=(lowest, highest),
            y_range=ranges[index],
        )
        for index, level in enumerate((0.0, -180.0))
    )
    return magnitude, phase


def nyquist_picture(analysis: Analysis) -> Picture:
    response = closed_response(analysis.loop, analysis.plant.delta_zpk)
    curve = clipped_exp(response.loop, _LARGEST_LOG_DRAWN)
    near = curve[abs(curve) < _LARGEST_FITTED]
    peak = analysis.loop.peak_sensitivity
    series = [
        Series("", _UNIT_CIRCLE, "guide", size=1.0),
        Series("", curve.conj(), "loop", size=1.0, opacity=0.4),
        Series("L", curve, "loop", size=2.0, frequency=response.frequency),
        Series(f"1/Ms = {format_number(1 / peak, 3)}", sensitivity_circle(peak), "closed_loop", DASHES, 1.2),
        Series("", np.array([-1 + 0j]), "bad", Glyph.CROSS, 4.5),
    ]
    x_range = near.real.min(initial=-1.6) - 0.1, near.real.max(initial=1.0) + 0.1
    height = min(abs(near.imag).max(initial=1.0), 1.4) + 0.15
    return Picture(
        tuple(series), (GuideLine(x=0.0), GuideLine(y=0.0)), (Remark("−1", -1 + 0j, "bad"),), x_range, (-height, height)
    )


def _frequency_range(analysis: Analysis) -> tuple[float, float]:
    return analysis.bode.lowest, math.pi / analysis.project.sample_time


def _bode_points(frequency: Reals, log_values: Complexes) -> tuple[Complexes, Complexes]:
    bode = Bode.from_logs(frequency, log_values)
    return MAGNITUDE.points(bode), PHASE.points(bode)


def _db_range(points: Complexes) -> tuple[float, float]:
    high = 10 * math.ceil(points.imag.max(initial=0.0) / 10 + 1.1)
    return max(10 * math.floor(points.imag.min(initial=-5.0) / 10), min(high - _DB_RANGE, -30)) - 3, high + 3


def _phase_range(points: Complexes) -> tuple[float, float]:
    high = 45 * math.ceil(points.imag.max(initial=0.0) / 45)
    return max(45 * math.floor(points.imag.min(initial=-45.0) / 45), high - 540) - 20, high + 20
