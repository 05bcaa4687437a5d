"""A row that says what the marks in a plot mean."""

from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from zlocus.ui.plotting.glyphs import Glyph, paint_glyphs
from zlocus.ui.theme import LARGE, SMALL, Appearance, Theme, faded, scaled_font

LINE, DASHES, AREA = "line", "dashes", "area"
_MARK_WIDTH = 14


class LegendEntry(NamedTuple):
    """One item of a legend: its marks, and the text after them. `colour` names a field of Theme."""

    text: str
    colour: str
    marks: tuple[Glyph | str, ...]


class Legend(QWidget):
    """A legend in one row. Entries that do not fit are left out, the last first."""

    def __init__(self, appearance: Appearance) -> None:
        super().__init__()
        self._appearance = appearance
        self.entries: list[LegendEntry] = []
        self.setFont(scaled_font(0.88))
        appearance.changed.connect(self.updateGeometry)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def show_entries(self, entries: list[LegendEntry]) -> None:
        if entries != self.entries:
            self.entries = entries
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + SMALL)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_legend(painter, self.entries, QRectF(self.rect()), self._appearance.theme)


def paint_legend(painter: QPainter, entries: list[LegendEntry], box: QRectF, theme: Theme) -> None:
    left, middle = box.left() + 2, box.center().y()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for entry in entries:
        width = painter.fontMetrics().horizontalAdvance(entry.text)
        if left + _MARK_WIDTH * len(entry.marks) + SMALL + width > box.right():
            return
        for mark in entry.marks:
            _paint_mark(painter, mark, getattr(theme, entry.colour), left, middle)
            left += _MARK_WIDTH
        painter.setPen(QColor(theme.muted))
        painter.drawText(
            QRectF(left + SMALL, box.top(), width + 4, box.height()), Qt.AlignmentFlag.AlignVCenter, entry.text
        )
        left += SMALL + width + LARGE


def _paint_mark(painter: QPainter, mark: Glyph | str, colour: str, left: float, middle: float) -> None:
    if isinstance(mark, Glyph):
        radius = {Glyph.SQUARE: 3.5, Glyph.DOT: 2.6}.get(mark, 4.2)
        paint_glyphs(painter, [complex(left + _MARK_WIDTH / 2, middle)], mark, colour, radius, 1.7)
    elif mark == AREA:
        painter.fillRect(QRectF(left + 1, middle - 5, _MARK_WIDTH - 2, 10), faded(colour, 0.25))
    else:
        pen = QPen(QColor(colour), 2, c=Qt.PenCapStyle.FlatCap)
        if mark == DASHES:
            pen.setDashPattern([2.5, 2])
        painter.setPen(pen)
        painter.drawLine(QLineF(left, middle, left + _MARK_WIDTH, middle))
