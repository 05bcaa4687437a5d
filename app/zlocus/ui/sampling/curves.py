"""Charts and curves that several pages use."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.margins import Margin
from zlocus.arrays import Reals
from zlocus.notation.quantities import MINUS
from zlocus.simulation.step import Signal
from zlocus.ui.loop_plots.bode_charts import BODE_PARTS, MAGNITUDE, BodeCharts
from zlocus.ui.plotting.chart import ChartCard
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.picture import GuideLine, Picture, Series, points_of, stairs
from zlocus.ui.theme import Appearance

NOTHING = "—"

_MOST_DOTS = 60
# The view of the magnitude reaches at most this far below its peak, apart from its margin.
_DEEPEST_DB = 100
# The least height of the view, in dB and in degrees.
_LEAST_SPANS = 3.0, 10.0
# Only the frequencies below this share of a curve's highest set the height of the view.
_FRAMED_SHARE = 0.9
# The margin at each end of a range, as a share of its width.
_PADDING = 0.12
# The width of a stair, in samples: it ends just short of the next.
_STAIR_WIDTH = 1 - 1e-9
# A number of this size or more is written with an exponent.
_EXPONENT_FROM = 1e5


class BodeComparison(ChartCard):
    """A card with several frequency responses on one Bode plot."""

    def __init__(self, appearance: Appearance, title: str, legend_below: bool = False) -> None:
        super().__init__(title, *BodeCharts.named(appearance, f"{title}:"), legend_below=legend_below)

    def show_curves(self, curves: Sequence[tuple[Bode, Series]], guides: Sequence[GuideLine] = ()) -> None:
        """Draw each response in the style of the series that comes with it.

        The view fits those whose style sets it, but for their highest frequencies, where there may be a notch.
        """
        framing = [bode for bode, style in curves if style.sets_view and len(bode.frequency)]
        if not framing:
            return
        x_range = min(bode.frequency[0] for bode in framing), 1.08 * max(bode.frequency[-1] for bode in framing)
        for chart, part, least in zip(self.charts, BODE_PARTS, _LEAST_SPANS, strict=True):
            series = tuple(replace(style, points=part.points(bode)) for bode, style in curves)
            values = np.concatenate(
                [part.values(bode)[bode.frequency < _FRAMED_SHARE * bode.frequency[-1]] for bode in framing]
            )
            if part is MAGNITUDE:
                values, shown = np.maximum(values, values.max() - _DEEPEST_DB), tuple(guides)
            else:
                shown = tuple(replace(guide, text="") for guide in guides if guide.y is None)
            chart.show_picture(Picture(series, shown, x_range=x_range, y_range=padded_range(values, least)))


def style(name: str, colour: str, mark: Glyph | str = "line", size: float = 0.0, sets_view: bool = True) -> Series:
    """Return a series with no points, as a template for `curve` and `sampled_curve`."""
    return Series(name, np.zeros(0, complex), colour, mark, size, sets_view=sets_view)


def curve(signal: Signal, template: Series) -> Series:
    """Return the signal as a series in the style of `template`."""
    return replace(template, points=points_of(signal.time, signal.value))


def sampled_curve(signal: Signal | None, sample_time: float, template: Series, has_dots: bool = True) -> list[Series]:
    """Return the series that draw a sampled signal: stairs, and a dot on each sample while they are few."""
    if signal is None:
        return []
    points = points_of(signal.time, signal.value)
    series = [replace(template, points=stairs(points, sample_time * _STAIR_WIDTH))]
    if has_dots and len(points) <= _MOST_DOTS:
        series.append(replace(template, points=points, mark=Glyph.DOT, size=0.0))
    return series


def padded_range(values: Reals, least: float = 0.0) -> tuple[float, float]:
    """Return the range of the values with a margin at each end, so that it is at least `least` wide."""
    low, high = float(values.min()), float(values.max())
    margin = max(_PADDING * (high - low), (least - (high - low)) / 2) or 0.5 * abs(high) or 1.0
    return low - margin, high + margin


def fixed(number: float | None, unit: str, decimals: int = 1) -> str:
    """Return the number with fixed decimals and its unit: with an exponent if it is large, and as a dash if None."""
    if number is None:
        return NOTHING
    text = f"{number:.{decimals}f}" if abs(number) < _EXPONENT_FROM else f"{number:.1e}"
    return text.replace("-", MINUS) + unit


def margin_text(margin: Margin | None, unit: str) -> str:
    return fixed(margin.value, unit) if margin else "∞"
