"""Marks at round frequencies along the curve of a Nyquist or Nichols plot."""

import math
from functools import lru_cache

import numpy as np

from zlocus.notation.quantities import RADIANS_PER_SECOND, FrequencyUnit, frequency_text
from zlocus.ui.plotting.canvas import AROUND, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.glyphs import Glyph

_PIXELS_APART, _PIXELS_FOR_EACH = 48, 50
# The leading digits of the marks, in the order in which they get room.
_LOG_DIGITS = np.log10([1, 2, 5, 3, 7, 1.5])


def mark_frequencies(canvas: Canvas, trace: Trace, unit: FrequencyUnit) -> None:
    """Mark and label the roundest frequencies that are in view and have room."""
    places, frame = trace.places, canvas.frame
    if len(places) < 2:
        return
    shift = math.log10(RADIANS_PER_SECOND[unit])
    decades = np.arange(math.floor(places[0] - shift), places[-1] - shift)
    marks = np.add.outer(_LOG_DIGITS, decades).ravel() + shift
    marks = marks[(marks >= places[0]) & (marks <= places[-1])]
    points = np.interp(marks, places, trace.points)
    pixels = frame.to_pixels(points)
    most = frame.rect.height() // _PIXELS_FOR_EACH + 1
    chosen: dict[int, complex] = {}
    for index in np.flatnonzero(frame.holds(pixels, -4)).tolist():
        pixel = complex(pixels[index])
        if len(chosen) < most and all(
            abs(pixel - other) > _PIXELS_APART * canvas.theme.zoom for other in chosen.values()
        ):
            chosen[index] = pixel
    colour = getattr(canvas.theme, trace.colour)
    labelled = [
        index
        for index in chosen
        if canvas.label(
            _text(round(float(marks[index]), 9), unit), [complex(points[index])], colour, (RIGHT, LEFT, *AROUND), 6
        )
    ]
    canvas.glyphs(points[labelled], Glyph.DOT, colour, 3)


@lru_cache(maxsize=64)
def _text(log_frequency: float, unit: FrequencyUnit) -> str:
    return frequency_text(10**log_frequency, unit)
