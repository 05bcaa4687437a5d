"""The live figures, as a row of tiles."""

import math
from itertools import accumulate

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QHelpEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from zlocus.evaluation.summary import NO_VALUE, Metric, summarize
from zlocus.session.session import Session
from zlocus.ui.plotting.strokes import pen_of, rgba_of
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance, scaled_font
from zlocus.ui.widgets.throttle import Throttle

_MARK_WIDTH = 15


class FigureStrip(QWidget):
    """Painted in one piece: thirty labels would lay themselves out again on every frame of a drag."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self.figures: list[Metric] = []
        self._tiles: list[QRectF] = []
        self._is_stale = False
        self.setAccessibleName("Figures of the loop")
        session.evaluated.connect(Throttle(session, self, self._refresh, 100).request)
        for signal in (session.opened, session.status_changed, appearance.changed):
            signal.connect(self._refresh)
        appearance.changed.connect(self._choose_fonts)
        self._choose_fonts()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            for tile, figure in zip(self._tiles, self.figures, strict=True):
                if tile.contains(QPointF(event.pos())):
                    QToolTip.showText(event.globalPos(), figure.title + ": " + figure.sentence, self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.35 if self._session.is_stale else 1.0)
            for tile, figure in zip(self._tiles, self.figures, strict=True):
                if event.region().intersects(tile.toRect()):
                    self._paint_tile(painter, tile, figure)

    def _choose_fonts(self) -> None:
        zoom = 1 + 0.6 * (self._appearance.theme.zoom - 1)
        self._small, self._large = scaled_font(0.88 * zoom), scaled_font(1.12 * zoom, bold=True)
        self._line = QFontMetricsF(self._small).height()
        self._tile_height = 2 * self._line + QFontMetricsF(self._large).height() + SMALL
        self._arrange()

    def _refresh(self) -> None:
        before, was_stale = self.figures, self._is_stale
        self.figures = summarize(self._session.analysis) if self._session.analysis else []
        self._is_stale = self._session.is_stale
        self.setAccessibleDescription("; ".join(f"{figure.title} {figure.sentence}" for figure in self.figures))
        if [figure.name for figure in before] != [figure.name for figure in self.figures]:
            self._arrange()
        elif self._session.is_in_gesture and was_stale == self._is_stale:
            for tile, old, new in zip(self._tiles, before, self.figures, strict=True):
                if old != new:
                    self.update(tile.toAlignedRect())
            return
        self.update()

    def _arrange(self) -> None:
        """Widths follow the titles, not the values, so that the tiles hold still while the figures change."""
        small, large = QFontMetricsF(self._small), QFontMetricsF(self._large)
        samples = {"stable": "Unstable", "stable_gains": "−0.000 to 00.00", "bandwidth": "0.000 rad/s"}
        widths = [
            max(
                small.horizontalAdvance(figure.title),
                large.horizontalAdvance(samples.get(figure.name, "−00.0 dB")) + _MARK_WIDTH * (figure.name == "stable"),
            )
            + LARGE
            for figure in self.figures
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

    def _paint_tile(self, painter: QPainter, tile: QRectF, figure: Metric) -> None:
        theme = self._appearance.theme
        verdict = {True: theme.good, False: theme.bad, None: theme.text}[figure.met]
        is_state = figure.name == "stable"
        note = figure.wanted or (figure.detail if figure.value != NO_VALUE else "")
        lines = (
            (figure.title, self._small, theme.muted, tile.top(), False),
            (
                figure.value,
                self._large,
                verdict if is_state or figure.met is False else theme.muted if figure.is_moot else theme.text,
                tile.top() + self._line + 2,
                is_state,
            ),
            (
                note,
                self._small,
                verdict if figure.wanted else theme.muted,
                tile.bottom() - self._line,
                bool(figure.wanted),
            ),
        )
        for text, font, colour, top, is_marked in lines:
            metrics, left = QFontMetricsF(font), tile.left() + _MARK_WIDTH * is_marked
            if (width := metrics.horizontalAdvance(text)) > tile.width():
                font, top, metrics = self._small, top + 2 * (font is self._large), QFontMetricsF(self._small)
            if left + width > tile.right():
                text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, tile.right() - left)
            painter.setFont(font)
            painter.setPen(pen_of(rgba_of(colour), 1.8, Qt.PenCapStyle.RoundCap))
            painter.drawText(QPointF(left, top + metrics.ascent()), text)
            if is_marked:
                _paint_mark(painter, QPointF(tile.left() + 1, top + metrics.height() / 2 - 5), bool(figure.met))


def _column_widths(widths: list[float], rows: int) -> list[float]:
    count = math.ceil(len(widths) / rows)
    return [max(widths[place::count]) for place in range(count)]


def _paint_mark(painter: QPainter, corner: QPointF, is_met: bool) -> None:
    strokes = [((0, 5), (3.5, 8.5), (9.5, 1.5))] if is_met else [((1, 1), (9, 9)), ((9, 1), (1, 9))]
    for stroke in strokes:
        painter.drawPolyline([corner + QPointF(x, y) for x, y in stroke])
