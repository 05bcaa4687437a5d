"""The metrics of the live loop, as a row of tiles."""

import math
from itertools import accumulate

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QHelpEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from zlocus.evaluation.summary import NO_VALUE, Metric, summarize
from zlocus.session.session import Session
from zlocus.ui.plotting.strokes import pen_of, rgba_of
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, WIDGET_ZOOM_SHARE, Appearance, scaled_font
from zlocus.ui.widgets.throttle import Throttle

_MARK_WIDTH = 15
_REFRESH_MS = 130


class MetricStrip(QWidget):
    """A tile for each metric of the loop.

    It is painted in one piece: thirty labels would lay themselves out again on every frame of a drag.
    """

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self.metrics: list[Metric] = []
        self._tiles: list[QRectF] = []
        self._is_stale = False
        self.setAccessibleName("Figures of the loop")
        session.evaluated.connect(Throttle(session, self, self._refresh, _REFRESH_MS).request)
        for signal in (session.opened, session.status_changed, appearance.changed):
            signal.connect(self._refresh)
        appearance.changed.connect(self._choose_fonts)
        self._choose_fonts()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            for tile, metric in zip(self._tiles, self.metrics, strict=True):
                if tile.contains(QPointF(event.pos())):
                    QToolTip.showText(event.globalPos(), metric.title + ": " + metric.sentence, self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.35 if self._session.is_stale else 1.0)
            for tile, metric in zip(self._tiles, self.metrics, strict=True):
                if event.region().intersects(tile.toRect()):
                    self._paint_tile(painter, tile, metric)

    def _choose_fonts(self) -> None:
        zoom = 1 + WIDGET_ZOOM_SHARE * (self._appearance.theme.zoom - 1)
        self._small, self._large = scaled_font(0.88 * zoom), scaled_font(1.12 * zoom, bold=True)
        self._line = QFontMetricsF(self._small).height()
        self._tile_height = 2 * self._line + QFontMetricsF(self._large).height() + SMALL
        self._arrange()

    def _refresh(self) -> None:
        before, was_stale = self.metrics, self._is_stale
        self.metrics = summarize(self._session.analysis) if self._session.analysis else []
        self._is_stale = self._session.is_stale
        self.setAccessibleDescription("; ".join(f"{metric.title} {metric.sentence}" for metric in self.metrics))
        if [metric.name for metric in before] != [metric.name for metric in self.metrics]:
            self._arrange()
        elif self._session.is_in_gesture and was_stale == self._is_stale:
            for tile, old, new in zip(self._tiles, before, self.metrics, strict=True):
                if old != new:
                    self.update(tile.toAlignedRect())
            return
        self.update()

    def _arrange(self) -> None:
        """Lay the tiles out. Widths follow the titles, not the values, so that tiles hold still as values change."""
        small, large = QFontMetricsF(self._small), QFontMetricsF(self._large)
        samples = {"stable": "Unstable", "stable_gains": "−0.000 to 00.00", "bandwidth": "0.000 rad/s"}
        widths = [
            max(
                small.horizontalAdvance(metric.title),
                large.horizontalAdvance(samples.get(metric.name, "−00.0 dB"))
                + (_MARK_WIDTH if metric.name == "stable" else 0),
            )
            + LARGE
            for metric in self.metrics
        ]
        rows = 1
        while sum(columns := _column_widths(widths, rows)) > self.width() and len(columns) > 1:
            rows += 1
        slack = (self.width() - sum(columns)) / max(len(columns), 1)
        lefts = list(accumulate((width + slack for width in columns), initial=0.0))
        self._tiles = [
            QRectF(lefts[place], line * (self._tile_height + MEDIUM), columns[place] + slack, self._tile_height)
            for line, place in (divmod(index, len(columns)) for index in range(len(widths)))
        ]
        self.setFixedHeight(math.ceil(rows * (self._tile_height + MEDIUM) - MEDIUM))

    def _paint_tile(self, painter: QPainter, tile: QRectF, metric: Metric) -> None:
        theme = self._appearance.theme
        verdict = {True: theme.good, False: theme.bad, None: theme.text}[metric.met]
        is_stability = metric.name == "stable"
        note = metric.wanted or (metric.detail if metric.value != NO_VALUE else "")
        if is_stability or metric.met is False:
            value_colour = verdict
        elif metric.is_moot:
            value_colour = theme.muted
        else:
            value_colour = theme.text
        note_colour = verdict if metric.wanted else theme.muted
        lines = (
            (metric.title, self._small, theme.muted, tile.top(), False),
            (metric.value, self._large, value_colour, tile.top() + self._line + 2, is_stability),
            (note, self._small, note_colour, tile.bottom() - self._line, bool(metric.wanted)),
        )
        for text, font, colour, top, is_marked in lines:
            font_metrics, left = QFontMetricsF(font), tile.left() + (_MARK_WIDTH if is_marked else 0)
            if (width := font_metrics.horizontalAdvance(text)) > tile.width():
                if font is self._large:
                    top += 2
                font, font_metrics = self._small, QFontMetricsF(self._small)
            if left + width > tile.right():
                text = font_metrics.elidedText(text, Qt.TextElideMode.ElideRight, tile.right() - left)
            painter.setFont(font)
            painter.setPen(pen_of(rgba_of(colour), 1.8, Qt.PenCapStyle.RoundCap))
            painter.drawText(QPointF(left, top + font_metrics.ascent()), text)
            if is_marked:
                _paint_mark(painter, QPointF(tile.left() + 1, top + font_metrics.height() / 2 - 5), bool(metric.met))


def _column_widths(widths: list[float], rows: int) -> list[float]:
    count = math.ceil(len(widths) / rows)
    return [max(widths[place::count]) for place in range(count)]


def _paint_mark(painter: QPainter, corner: QPointF, is_met: bool) -> None:
    strokes = [((0, 5), (3.5, 8.5), (9.5, 1.5))] if is_met else [((1, 1), (9, 9)), ((9, 1), (1, 9))]
    for stroke in strokes:
        painter.drawPolyline([corner + QPointF(x, y) for x, y in stroke])
