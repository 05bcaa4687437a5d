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
_DEEPEST_DB = 100
# The least height of the view, in dB and in degrees.
_LEAST_SPANS = 3.0, 10.0


class BodeComparison(ChartCard):
    def __init__(self, appearance: Appearance, title: str, legend_below: bool = False) -> None:
        super().__init__(title, *BodeCharts.named(appearance, f"{title}:"), legend_below=legend_below)

    def show_curves(self, curves: Sequence[tuple[Bode, Series]], rules: Sequence[GuideLine] = ()) -> None:
        """Each curve has a series for its style. Those that set the view do so short of a notch at their end."""
        framing = [bode for bode, style in curves if style.sets_view and len(bode.frequency)]
        if not framing:
            return
        x_range = min(bode.frequency[0] for bode in framing), 1.08 * max(bode.frequency[-1] for bode in framing)
        for chart, part, least in zip(self.charts, BODE_PARTS, _LEAST_SPANS, strict=True):
            series = tuple(replace(style, points=part.points(bode)) for bode, style in curves)
            values = np.concatenate([part.values(bode)[bode.frequency < 0.9 * bode.frequency[-1]] for bode in framing])
            if part is MAGNITUDE:
                values, shown = np.maximum(values, values.max() - _DEEPEST_DB), tuple(rules)
            else:
                shown = tuple(replace(rule, text="") for rule in rules if rule.y is None)
            chart.show_picture(Picture(series, shown, x_range=x_range, y_range=padded_range(values, least)))


def style(name: str, colour: str, mark: Glyph | str = "line", size: float = 0.0, sets_view: bool = True) -> Series:
    """A series that has no points yet."""
    return Series(name, np.zeros(0, complex), colour, mark, size, sets_view=sets_view)


def curve(signal: Signal, like: Series) -> Series:
    return replace(like, points=points_of(signal.time, signal.value))


def sampled_curve(signal: Signal | None, sample_time: float, like: Series, has_dots: bool = True) -> list[Series]:
    """Stairs, with a dot on each sample while they are few."""
    if signal is None:
        return []
    points = points_of(signal.time, signal.value)
    dots = [replace(like, points=points, mark=Glyph.DOT, size=0.0)] * (has_dots and len(points) <= _MOST_DOTS)
    return [replace(like, points=stairs(points, sample_time * (1 - 1e-9))), *dots]


def padded_range(values: Reals, least: float = 0.0) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    margin = max(0.12 * (high - low), (least - (high - low)) / 2) or 0.5 * abs(high) or 1.0
    return low - margin, high + margin


def fixed(number: float | None, unit: str, decimals: int = 1) -> str:
    if number is None:
        return NOTHING
    text = f"{number:.{decimals}f}" if abs(number) < 1e5 else f"{number:.1e}"
    return text.replace("-", MINUS) + unit


def margin_text(margin: Margin | None, unit: str) -> str:
    return fixed(margin.value, unit) if margin else "∞"
