"""Arrows at the edge of a plane, towards the roots that matter and lie outside the view."""

from collections.abc import Callable

import numpy as np

from zlocus.arrays import Complexes
from zlocus.notation.quantities import format_point
from zlocus.ui.plotting.canvas import ABOVE, AROUND, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.strokes import Colour

_INSET_PIXELS = 3
_ARROW = np.array([0, -13 + 6j, -9.5, -13 - 6j])
# Arrows closer than this would hide each other.
_APART_PIXELS = 16
_MOST_LABELS, _LABEL_GAP = 3, 16


def _as_z(point: complex) -> str:
    return f"z = {format_point(point - 1, digits=3)}"


def mark_beyond_edge(
    canvas: Canvas, points: Complexes, colour: Colour, text_of: Callable[[complex], str] = _as_z
) -> None:
    """Draw an arrow at the edge, pointing from the view's centre to each point that is out of view.

    `text_of` gives a point's label. By default the points are values of z.
    """
    frame, zoom = canvas.frame, canvas.theme.zoom
    centre = (frame.bottom_left + frame.top_right) / 2
    half_width, half_height = (side / 2 - _INSET_PIXELS for side in (frame.rect.width(), frame.rect.height()))
    points = points[np.isfinite(points)]
    pixels = frame.to_pixels(points)
    is_beyond = ~frame.holds(pixels)
    tips: list[complex] = []
    for point, pixel in zip(points[is_beyond].tolist(), pixels[is_beyond].tolist(), strict=True):
        ray = pixel - centre
        tip = centre + ray / max(abs(ray.real) / half_width, abs(ray.imag) / half_height)
        if any(abs(tip - other) < _APART_PIXELS * zoom for other in tips):
            continue
        tips.append(tip)
        outline = np.array([frame.to_data(corner) for corner in (tip + zoom * _ARROW * ray / abs(ray)).tolist()])
        canvas.fill(outline, colour)
        canvas.keep_clear(outline[2:3], 7 * zoom)
        if len(tips) <= _MOST_LABELS:
            is_at_side = abs(ray.real) / half_width > abs(ray.imag) / half_height
            inward = (LEFT if ray.real > 0 else RIGHT) if is_at_side else (ABOVE if ray.imag > 0 else BELOW)
            # Beside the arrow's line, which a branch of the locus often follows.
            sides = [inward + (ABOVE if is_at_side else RIGHT), inward, *AROUND]
            text = text_of(point)
            canvas.label(text, [complex(outline[2])], colour, sides, gap=_LABEL_GAP, may_cover=True, is_backed=True)
