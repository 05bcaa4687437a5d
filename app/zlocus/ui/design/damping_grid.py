"""The backdrop of the z-plane: unit circle, allowed region and the ζ–ωn grid, chosen for the part in view."""

import math

import numpy as np

from zlocus.analysis.damping import damping_and_frequency, frequency_at_nyquist, point_at, region_outline
from zlocus.arrays import Complexes, Reals
from zlocus.notation.quantities import RADIANS_PER_SECOND, FrequencyUnit, format_number, with_prefix
from zlocus.ui.plotting.canvas import AROUND, CENTRE, Canvas
from zlocus.ui.plotting.frame import Frame
from zlocus.ui.plotting.ticks import multiples, round_step
from zlocus.ui.theme import faded

# The values of ζ, in the order in which their labels get room.
_DAMPINGS = (0.5, 0.7, 0.3, 0.9, 0.1, 0.2, 0.4, 0.6, 0.8)
_POINTS = 90
_PIXELS_BETWEEN_FREQUENCIES = 85


def paint_damping_grid(
    canvas: Canvas, sample_time: float, region: tuple[float, float] | None, unit: FrequencyUnit
) -> None:
    """Paint the grid, the unit circle and the allowed `region`, which is given as its least ζ and least ζ·ωn·h."""
    theme = canvas.theme
    lowest, highest = _frequencies_in_view(canvas.frame)
    circle = np.expm1(1j * _spread(lowest, highest, math.pi))
    outline = region_outline(*region) if region else None
    if outline is not None:
        canvas.fill(outline, faded(theme.good, 0.11))
    spirals = {
        damping: point_at(damping, _spread(lowest, highest, frequency_at_nyquist(damping))) for damping in _DAMPINGS
    }
    # The angle ωn·h of one unit of frequency.
    angle = sample_time * RADIANS_PER_SECOND[unit]
    step = round_step(
        (highest - lowest) * _PIXELS_BETWEEN_FREQUENCIES * theme.zoom / canvas.frame.rect.height() / angle / 1.2
    )
    frequencies = [value for value in multiples(lowest / angle, highest / angle, step) if value]
    dampings = np.sin(np.linspace(0, math.pi / 2, _POINTS))
    arcs = {frequency: point_at(dampings, frequency * angle) for frequency in frequencies}
    _label_frequencies(canvas, arcs, unit)
    _label_dampings(canvas, spirals, 0.42 * lowest + 0.58 * highest)
    with canvas.within(canvas.around_labels()):
        canvas.guide_line(theme.guide, x=-1.0, y=0.0)
        halves = [np.append(curve, np.nan) for curve in (*spirals.values(), *arcs.values())]
        canvas.curves(_mirrored(np.concatenate(halves)), faded(theme.guide, 0.7))
        if outline is not None:
            canvas.curves(outline, faded(theme.good, 0.6))
    canvas.curves(_mirrored(circle), theme.muted, 1.3)


def _label_frequencies(canvas: Canvas, arcs: dict[float, Complexes], unit: FrequencyUnit) -> None:
    """Label each arc of constant ωn just outside the unit circle, or else at its first part that is in view."""
    theme, suffix = canvas.theme, f" {unit}"
    for frequency, arc in arcs.items():
        outward = np.conj(1 + arc[0])
        sides = [complex(np.round(1.3 * outward.real), np.round(1.3 * outward.imag)), *AROUND]
        text = with_prefix(frequency, unit, 6) if unit == "Hz" else format_number(frequency, 6) + suffix
        if canvas.label(text, _in_view(canvas.frame, arc)[::4], theme.muted, sides, 3):
            suffix = ""


def _label_dampings(canvas: Canvas, spirals: dict[float, Complexes], frequency: float) -> None:
    """Label each spiral of constant ζ in the lower half plane, as near as may be to ωn·h = `frequency`."""
    theme, prefix = canvas.theme, "ζ = "
    for damping, spiral in spirals.items():
        lower = spiral[spiral.imag > 0].conj()
        anchors = _in_view(canvas.frame, lower[abs(abs(np.log(1 + lower)) - frequency).argsort()])
        if canvas.label(f"{prefix}{damping}", anchors[:12], theme.muted, [CENTRE]):
            prefix = ""


def _frequencies_in_view(frame: Frame) -> tuple[float, float]:
    """Return the range of ωn·h that the view covers, up to Nyquist."""
    across, up = (
        np.linspace(low, high, 15)
        for low, high in ((frame.low.real, frame.high.real), (frame.low.imag, frame.high.imag))
    )
    points = np.add.outer(across, 1j * up).ravel()
    _, frequencies = damping_and_frequency(
        np.append(points, complex(np.clip(0, across[0], across[-1]), np.clip(0, up[0], up[-1])))
    )
    lowest, highest = float(frequencies.min()), min(float(frequencies.max()), math.pi)
    return (lowest, highest) if lowest < highest else (0.0, math.pi)


def _spread(lowest: float, highest: float, end: float) -> Reals:
    """Return values from 0 to `end`, densest from `lowest` to `highest`, which is the range in view."""
    return np.union1d(np.linspace(0, end, _POINTS), np.linspace(lowest, min(highest, end), _POINTS))


def _mirrored(curve: Complexes) -> Complexes:
    return np.column_stack([curve, curve.conj()])


def _in_view(frame: Frame, points: Complexes) -> list[complex]:
    return points[frame.holds(frame.to_pixels(points), -8)].tolist()
