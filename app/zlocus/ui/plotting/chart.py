"""A plot of whatever Picture it is given, and the card that frames a stack of them."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QMetaMethod, Signal

from zlocus.arrays import Complexes, Reals
from zlocus.notation.quantities import RADIANS_PER_SECOND
from zlocus.ui.plotting.axes import FREQUENCY, Scale
from zlocus.ui.plotting.canvas import ABOVE, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.edge_markers import mark_beyond_edge
from zlocus.ui.plotting.frequency_marks import mark_frequencies
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, DASHES, LINE, Legend, LegendEntry
from zlocus.ui.plotting.linking import link_plots
from zlocus.ui.plotting.picture import GuideLine, Picture, Series
from zlocus.ui.plotting.ticks import decade_ticks, linear_ticks
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.theme import MEDIUM, Appearance, faded
from zlocus.ui.widgets.controls import Card, icon_button, row

# Cursors read a curve in one of the first colours by default, and one in the others only if they are put on it.
_MAIN_ROLES = ("loop", "closed_loop")
_BACKGROUND_ROLES = ("kept", "continuous", "muted")
# A stair may end past the start of the next by this share of its time.
_ROUNDING = 1e-12
_RADII = {Glyph.DOT: 2.6, Glyph.SQUARE: 3.5}
# On a log scale, a smaller x is drawn at this value, so that its logarithm is finite.
_SMALLEST_LOG_X = 1e-300
# The narrowest ranges that the user can zoom in to.
_NARROWEST_DECADES, _NARROWEST_X = 1e-4, 1e-13
# How far the user can pan beyond the data: in decades on a log scale, and otherwise in widths of the fitted view.
_PAN_DECADES, _PAN_WIDTHS = 5, 100
# Values whose spread is no more than this share of their size are taken as constant.
_CONSTANT_TOLERANCE = 1e-9


class Chart(PlotView):
    """A plot that draws a Picture.

    `caption` names the vertical axis. With `is_log`, x is drawn on a log scale but given as it is. A chart that
    `is_plane` has equal scales.
    """

    clicked = Signal(complex)
    picture_changed = Signal()

    def __init__(
        self,
        appearance: Appearance,
        name: str,
        caption: str = "",
        x_unit: str = "",
        is_log: bool = False,
        is_plane: bool = False,
        y_scale: Scale | None = None,
        is_polar: bool = False,
    ) -> None:
        x_scale = Scale(decade_ticks if is_log else linear_ticks(56, is_horizontal=True), x_unit, is_log)
        super().__init__(
            appearance, name, (x_scale, y_scale or Scale(linear_ticks(60 if is_plane else 22))), is_plane, is_polar
        )
        self.picture, self.caption, self.is_log = Picture(), caption, is_log
        self._drawn: list[Series] = []
        self._is_dimmed = False
        self.box.setLimits(minXRange=_NARROWEST_DECADES if is_log else _NARROWEST_X)

    def show_picture(self, picture: Picture | None) -> None:
        """Show a picture or, given None, dim the one that is shown as out of date."""
        self._is_dimmed = picture is None
        if picture:
            self.picture = picture
            self._drawn = [replace(series, points=self.to_frame(series.points)) for series in picture.series]
            self.picture_changed.emit()
        self.follow_data()

    def to_frame(self, points: Complexes) -> Complexes:
        """Return the points in the coordinates of `frame`, in which x is its log₁₀ on a log scale."""
        points = np.asarray(points, complex)
        return np.log10(np.maximum(points.real, _SMALLEST_LOG_X)) + 1j * points.imag if self.is_log else points

    @property
    def is_dimmed(self) -> bool:
        return self._is_dimmed

    def columns(self) -> dict[str, Reals]:
        """Return the x and y of each series. Lines that share a series follow one another.

        Shading and guides are not data, and are left out.
        """
        columns: dict[str, Reals] = {}
        data = (own for own in self.picture.series if own.opacity and own.mark != AREA and own.colour != "guide")
        for number, series in enumerate((own for own in data if own.points.size), 1):
            name = f"{self.caption or self.accessibleName()}: {series.heading or series.name or f'curve {number}'}"
            if f"{name}, y" in columns:
                name += f" ({number})"
            points = np.asarray(series.points, complex).T.ravel()
            if self.x_axis.meaning.unit == FREQUENCY:
                unit = self.appearance.frequency_unit
                columns[f"{name}, x" + (" (Hz)" if unit == "Hz" else "")] = points.real / RADIANS_PER_SECOND[unit]
            else:
                columns[f"{name}, x"] = points.real
            columns[f"{name}, y"] = points.imag
        return columns

    def pan_limits(self, low: float, high: float) -> tuple[float, float]:
        margin = _PAN_DECADES if self.is_log else _PAN_WIDTHS * (high - low)
        return low - margin, high + margin

    def wanted_view(self) -> tuple[complex, complex] | None:
        points = np.concatenate([np.zeros(0), *(series.points.ravel() for series in self._drawn if series.sets_view)])
        points = points[np.isfinite(points)]
        x_range, y_range = self.picture.x_range, self.picture.y_range
        if not len(points) and not (x_range and y_range):
            return None
        left, right = map(self._frame_x, x_range) if x_range else _padded(points.real, 0.08 if self.is_plane else 0.015)
        low, high = y_range or _padded(points.imag[(points.real >= left) & (points.real <= right)], 0.1)
        return complex(left, low), complex(right, high)

    def paint_content(self, canvas: Canvas) -> None:
        for guide in self.picture.guide_lines:
            x = None if guide.x is None else self._frame_x(guide.x)
            canvas.guide_line(getattr(canvas.theme, guide.colour), x, guide.y, guide.dashed)
        for series in self._drawn:
            paint_series(canvas, series)
        if self.picture.unstable is not None:
            mark_beyond_edge(canvas, self.picture.unstable, canvas.theme.bad)
        for remark in self.picture.remarks:
            anchor = complex(self._frame_x(remark.point.real), remark.point.imag)
            canvas.label(remark.text, [anchor], getattr(canvas.theme, remark.colour), may_cover=True)
        for guide in self.picture.guide_lines:
            self._label_guide_line(canvas, guide)
        for trace in self.traces() if self.is_plane else ():
            mark_frequencies(canvas, trace, self.appearance.frequency_unit)
        if self.caption:
            canvas.caption(self.caption, [LEFT + ABOVE, RIGHT + ABOVE, LEFT + BELOW, RIGHT + BELOW])

    def traces(self) -> list[Trace]:
        traces = []
        for series in self._drawn:
            if series.frequency is not None:
                traces.append(Trace(series.name, series.points, series.colour, np.log10(series.frequency)))
            elif (
                not self.is_plane
                and series.mark in (LINE, DASHES)
                and series.colour != "guide"
                and _is_signal(series.points, _ROUNDING)
            ):
                traces.append(Trace(series.name, series.points, series.colour))
        return sorted(traces, key=lambda trace: (trace.colour in _BACKGROUND_ROLES, trace.colour not in _MAIN_ROLES))

    def click(self, pixel: complex) -> None:
        """Report the click to whoever takes the chart's clicks or, if nobody does, pin a cursor."""
        if self.isSignalConnected(QMetaMethod.fromSignal(self.clicked)):
            point = self.frame.to_data(pixel)
            self.clicked.emit(complex(10**point.real, point.imag) if self.is_log else point)
        else:
            super().click(pixel)

    def _frame_x(self, value: float) -> float:
        return math.log10(max(value, _SMALLEST_LOG_X)) if self.is_log else value

    def _label_guide_line(self, canvas: Canvas, guide: GuideLine) -> None:
        if not guide.text:
            return
        low, high = canvas.frame.low, canvas.frame.high
        along = [low + (high - low) * share for share in (1.0, 0.8, 0.6, 0.4, 0.2)]
        anchors = [
            complex(p.real, guide.y or 0) if guide.x is None else complex(self._frame_x(guide.x), p.imag) for p in along
        ]
        colour = getattr(canvas.theme, "muted" if guide.colour == "guide" else guide.colour)
        canvas.label(guide.text, anchors, colour, [LEFT + BELOW, RIGHT + BELOW, LEFT + ABOVE])


def paint_series(canvas: Canvas, series: Series) -> None:
    points, mark = series.points, series.mark
    colour = faded(getattr(canvas.theme, series.colour), series.opacity * (0.14 if mark == AREA else 1.0))
    if not points.size:
        return
    if isinstance(mark, Glyph):
        canvas.glyphs(points.ravel(), mark, colour, series.size or _RADII.get(mark, 5.5), 1.8)
    elif mark == AREA:
        canvas.fill(points, colour)
    elif _is_signal(points):
        canvas.signal(points, colour, series.size or 1.8, mark == DASHES)
    else:
        canvas.curves(points, colour, series.size or 1.8, mark == DASHES)


def _is_signal(points: Complexes, slack: float = 0.0) -> bool:
    """Return whether the points make one unbroken curve whose x never falls by more than `slack` of itself."""
    return bool(
        points.ndim == 1
        and len(points)
        and np.isfinite(points).all()
        and (np.diff(points.real) >= -slack * abs(points.real[1:])).all()
    )


def _padded(values: Reals, share: float) -> tuple[float, float]:
    """Return the range of the values, widened at each end by this share of it. The range is never empty."""
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = share * (high - low) if high - low > _CONSTANT_TOLERANCE * abs(high) else 0.5 * abs(high) or 1.0
    return low - margin, high + margin


class ChartCard(Card):
    """A card of charts on one horizontal axis.

    The legend lists their named series, in the header or on a line below.
    """

    def __init__(self, title: str, *charts: Chart, legend_below: bool = False) -> None:
        super().__init__(title)
        self.charts = charts
        self._legend = Legend(charts[0].appearance)
        link_plots(*charts)
        for chart in charts:
            self.body.addWidget(chart, 1)
            chart.picture_changed.connect(self._show_legend)
        if legend_below:
            line = row(self._legend)
            line.setContentsMargins(MEDIUM, 0, 0, 0)
            self.body.addLayout(line)
            self.header.addStretch()
        else:
            self.header.addWidget(self._legend)
        self.header.addWidget(icon_button(charts[0].appearance, "fit", f"Fit the view: {title}", self.fit))

    def fit(self) -> None:
        for chart in self.charts:
            chart.fit()

    def _show_legend(self) -> None:
        self._legend.show_entries(legend_entries(self.charts))


def legend_entries(charts: Iterable[Chart]) -> list[LegendEntry]:
    marks: dict[tuple[str, str], dict[Glyph | str, None]] = {}
    for series in (series for chart in charts for series in chart.picture.series if series.name):
        marks.setdefault((series.name, series.colour), {})[series.mark] = None
    entries = [LegendEntry(name, colour, tuple(own)) for (name, colour), own in marks.items()]
    return sorted(entries, key=lambda entry: entry.colour == "kept")
