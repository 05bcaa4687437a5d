"""The backdrop of the s-plane: the axes, the allowed region, the ζ–ωn grid and the edges of the Nyquist strip."""

import math

import numpy as np

from zlocus.notation.quantities import RADIANS_PER_SECOND, FrequencyUnit, frequency_text
from zlocus.ui.plotting.canvas import BELOW, CENTRE, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.ticks import multiples, round_step
from zlocus.ui.theme import faded

# The values of ζ, in the order in which their labels get room.
_DAMPINGS = (0.5, 0.7, 0.3, 0.9, 0.1)
_PIXELS_BETWEEN_FREQUENCIES = 85
_LEFT_HALF = np.exp(1j * np.linspace(math.pi / 2, 3 * math.pi / 2, 121))


def paint_s_plane_grid(
    canvas: Canvas, sample_time: float, region: tuple[float, float] | None, unit: FrequencyUnit
) -> None:
    """Paint the grid and the allowed `region`, which is given as its least ζ and least ζ·ωn·h."""
    theme, frame, nyquist = canvas.theme, canvas.frame, math.pi / sample_time
    low, high, size = frame.low, frame.high, RADIANS_PER_SECOND[unit]
    reach = abs(complex(max(-low.real, high.real), max(-low.imag, high.imag)))
    nearest = abs(complex(min(max(0.0, low.real), high.real), min(max(0.0, low.imag), high.imag)))
    if region:
        damping, decay = min(region[0], 0.9999), region[1] / sample_time
        edge = complex(-damping, math.sqrt(1 - damping**2))
        corner = edge * decay / damping if damping else complex(-decay, 2 * reach)
        far = corner + 2 * reach * edge
        upper = np.array([corner, far, complex(far.real - 2 * reach, far.imag)])
        canvas.fill(np.concatenate([upper, upper[::-1].conj()]), faded(theme.good, 0.11))
    for side, edge_of_view in ((1, high.imag), (-1, low.imag)):
        if side * edge_of_view > nyquist:
            canvas.shade(complex(low.real, side * nyquist), complex(high.real, edge_of_view), faded(theme.muted, 0.12))
    canvas.label("Nyquist", [complex(high.real, nyquist)], theme.muted, [LEFT + BELOW])

    step = round_step(_PIXELS_BETWEEN_FREQUENCIES * theme.zoom * frame.pixel.real / size)
    radii = [size * value for value in multiples(nearest / size, reach / size, step) if value]
    for radius in radii:
        canvas.label(frequency_text(radius, unit, 6), [1j * radius], theme.muted, [RIGHT])
    rays, prefix = [complex(-damping, math.sqrt(1 - damping**2)) for damping in _DAMPINGS], "ζ = "
    for damping, ray in zip(_DAMPINGS, rays, strict=True):
        anchors = ray.conjugate() * np.linspace(reach, nearest, 40)
        if canvas.label(
            f"{prefix}{damping}",
            anchors[frame.holds(frame.to_pixels(anchors), -14)][:6].tolist(),
            theme.muted,
            [CENTRE],
        ):
            prefix = ""
    with canvas.within(canvas.around_labels()):
        canvas.guide_line(theme.guide, y=0.0)
        ends = reach * np.array(rays)
        canvas.curves(np.array([ends, 0 * ends, ends.conj()]), faded(theme.guide, 0.7))
        canvas.curves(np.outer(_LEFT_HALF, radii), faded(theme.guide, 0.7))
    canvas.guide_line(theme.muted, x=0.0)
