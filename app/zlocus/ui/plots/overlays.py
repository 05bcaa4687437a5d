"""Drawing other loops faintly behind the live one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from zlocus.arrays import Complexes
from zlocus.lti.factored import log_z
from zlocus.project.overlay import Overlay
from zlocus.ui.plots.canvas import Canvas, Colour, Glyph
from zlocus.ui.plots.legend import LINE
from zlocus.ui.plots.picture import Picture, points_of, stairs
from zlocus.ui.theme import faded

# The last argument is the live loop's sample time.
OverlayPainter = Callable[[Canvas, Overlay, str, float], None]
_WIDTH, _HALO_WIDTH = 1.3, 6.0
_LIVE_ROLES = ("loop", "closed_loop", "controller")


def paint_poles(canvas: Canvas, overlay: Overlay, colour: str, sample_time: float) -> None:
    """Poles from another sample time are drawn where the same modes would lie at this one."""
    poles = overlay.poles
    if overlay.sample_time != sample_time:
        places = log_z(poles[poles != -1]) * (sample_time / overlay.sample_time)
        poles = np.expm1(places[(abs(places.imag) <= math.pi) & (places.real < 5)])
    canvas.glyphs(poles, Glyph.SQUARE, _pen(overlay, colour)[0], 7 if overlay.is_halo else 3)


def paint_magnitude(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.signal(points_of(np.log10(overlay.bode.frequency), overlay.bode.magnitude), *_pen(overlay, colour))


def paint_phase(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.signal(points_of(np.log10(overlay.bode.frequency), overlay.bode.phase), *_pen(overlay, colour))


def paint_output(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.signal(points_of(overlay.output.time, overlay.output.value), *_pen(overlay, colour))


def name_output(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    """For after the live loop is drawn, so that the name keeps off it."""
    canvas.label(overlay.name[:24], _telling_places(points_of(overlay.output.time, overlay.output.value)), colour)


def paint_control(canvas: Canvas, overlay: Overlay, colour: str, _: float) -> None:
    canvas.signal(
        stairs(points_of(overlay.control.time, overlay.control.value), overlay.sample_time), *_pen(overlay, colour)
    )


def _pen(overlay: Overlay, colour: str) -> tuple[Colour, float]:
    return (faded(colour, 0.45), _HALO_WIDTH) if overlay.is_halo else (colour, _WIDTH)


def _telling_places(points: Complexes) -> list[complex]:
    """At the peak or on the way up, where responses differ most."""
    shares = points.imag / (points.imag[-1] or 1.0)
    return [complex(points[np.argmax(shares >= share)]) for share in (shares.max(), 0.6, 0.4, 0.8, 0.2, 0.95)]


def behind(pictures: Sequence[Picture], others: Sequence[Sequence[Picture]]) -> list[Picture]:
    """Each picture, with the curves of the kept designs' pictures behind its own."""
    return [
        replace(
            picture,
            series=(
                *(
                    replace(series, name="Kept", colour="kept", size=_WIDTH, sets_view=False)
                    for other in others
                    for series in other[index].series
                    if series.mark == LINE and series.colour in _LIVE_ROLES and series.opacity == 1
                ),
                *picture.series,
            ),
        )
        for index, picture in enumerate(pictures)
    ]
