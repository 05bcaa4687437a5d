"""Drawing other loops faintly behind the live one."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from zlocus.analysis.closed_response import sensitivity_of
from zlocus.arrays import Complexes
from zlocus.evaluation.overlay import Overlay
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import LINE
from zlocus.ui.plotting.picture import Picture, Series, points_of, stairs
from zlocus.ui.plotting.strokes import Colour
from zlocus.ui.theme import faded

# The last argument is the live loop's sample time.
OverlayPainter = Callable[[Canvas, Overlay, str, float], None]
_WIDTH, _HALO_WIDTH = 1.3, 6.0
_PLACES_FOR_NAMES = 60
_LIVE_ROLES = ("loop", "closed_loop", "controller")
# The view does not make room for a kept curve that is this many times as large as the live ones.
LARGEST_KEPT_RATIO = 2.5


def magnitude_curve(overlay: Overlay) -> Complexes:
    return overlay.bode.magnitude_curve


def output_curve(overlay: Overlay) -> Complexes:
    return points_of(overlay.output.time, overlay.output.value)


def paint_poles(
    to_view: Callable[[Complexes], Complexes], canvas: Canvas, overlay: Overlay, colour: str, sample_time: float
) -> None:
    canvas.glyphs(
        to_view(overlay.poles_at(sample_time)), Glyph.SQUARE, _pen(overlay, colour)[0], 7 if overlay.is_halo else 3
    )


def paint_magnitude(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.signal(magnitude_curve(overlay), *_pen(overlay, colour))


def paint_phase(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.signal(overlay.bode.phase_curve, *_pen(overlay, colour))


def paint_nichols(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.curves(points_of(overlay.bode.phase, overlay.bode.magnitude), *_pen(overlay, colour))


def paint_sensitivity(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    bode = overlay.bode
    canvas.signal(points_of(bode.log_frequency, sensitivity_of(bode)), *_pen(overlay, colour))


def paint_output(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.signal(output_curve(overlay), *_pen(overlay, colour))


def name_curves(
    canvas: Canvas, overlays: Sequence[Overlay], colour: str, live: Overlay, curve_of: Callable[[Overlay], Complexes]
) -> None:
    """Label each overlay where its curve is furthest from all the others. Call this after the live loop is drawn."""
    drawn = [curve_of(each) for each in (*overlays, live)]
    if not all(map(len, drawn)):
        return
    xs = np.linspace(canvas.frame.low.real, canvas.frame.high.real, _PLACES_FOR_NAMES)
    curves = np.array([np.interp(xs, own.real, own.imag, np.nan, own[-1].imag) for own in drawn])
    for index, overlay in enumerate(overlays):
        apart = np.nan_to_num(abs(np.delete(curves, index, axis=0) - curves[index]).min(axis=0))
        apart[xs > drawn[index][-1].real] = 0
        if overlay.is_halo or apart.max() > abs(canvas.frame.pixel.imag):
            places = points_of(xs, curves[index])[np.argsort(-apart)]
            canvas.label(overlay.name[:24], places[: _PLACES_FOR_NAMES // 3].tolist(), colour)


def paint_control(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.signal(
        stairs(points_of(overlay.control.time, overlay.control.value), overlay.sample_time), *_pen(overlay, colour)
    )


def _pen(overlay: Overlay, colour: str) -> tuple[Colour, float]:
    return (faded(colour, 0.45), _HALO_WIDTH) if overlay.is_halo else (colour, _WIDTH)


def with_kept_curves(pictures: Sequence[Picture], others: Sequence[Sequence[Picture]]) -> list[Picture]:
    """Return each picture with the curves of the kept designs behind its own. `others` has each design's pictures."""
    combined = []
    for index, picture in enumerate(pictures):
        kept = [
            replace(
                series, name="Kept", colour="kept", size=_WIDTH, frequency=None, sets_view=_is_in_scale(series, picture)
            )
            for other in others
            for series in other[index].series
            if series.mark == LINE and series.colour in _LIVE_ROLES and series.opacity == 1
        ]
        combined.append(replace(picture, series=(*kept, *picture.series)))
    return combined


def _is_in_scale(kept: Series, picture: Picture) -> bool:
    """Return whether the view should make room for a kept curve, which it does unless that dwarfs the live ones."""
    own = max((abs(series.points.imag).max(initial=0.0) for series in picture.series if series.sets_view), default=0.0)
    return bool(picture.x_range and abs(kept.points.imag).max(initial=0.0) < LARGEST_KEPT_RATIO * own)
