"""A typeset formula."""

import html
import math
import re

from PySide6.QtCore import QEvent, QPointF, QSize, Qt
from PySide6.QtGui import QAbstractTextDocumentLayout, QPainter, QPaintEvent, QPalette, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from zlocus.notation.formula import GLUE, SEAM, Formula
from zlocus.notation.quantities import MINUS
from zlocus.ui.theme import SMALL, math_font


def rich_text(part: str) -> str:
    """Return a part of a Formula as HTML, with its symbols in italics and a narrow space after each coefficient."""
    text = re.sub(r"(?<![A-Za-z])[A-Za-z](?![A-Za-z])", r"<i>\g<0></i>", html.escape(part, quote=False))
    text = re.sub(rf"(?<=[\d)}}]){GLUE}(?=[(<{SEAM}])", f"<sub>{GLUE}</sub>", text)
    text = re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", text)
    text = re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", text)
    # The word joiner keeps a line from ending on a minus sign.
    return text.replace(MINUS, f"{MINUS}\u2060")


class FormulaView(QWidget):
    """A formula, typeset as name = above/below · after.

    A long numerator or denominator wraps, and the widget grows to hold it.
    """

    def __init__(self, is_compact: bool = False) -> None:
        super().__init__()
        self._is_compact = is_compact
        self._shown = ("", Formula())
        self._parts = [QTextDocument(self) for _ in range(4)]
        for part in self._parts:
            part.setDefaultFont(math_font())
            part.setDocumentMargin(0)
        for part in self._parts[1:3]:
            option = part.defaultTextOption()
            option.setAlignment(Qt.AlignmentFlag.AlignHCenter)
            part.setDefaultTextOption(option)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_formula(self, name: str, formula: Formula | None) -> None:
        """Show a formula or, given None, dim the one that is shown as out of date."""
        self.setEnabled(formula is not None)
        if formula is None or (name, formula) == self._shown:
            return
        self._shown = name, formula
        for part, text in zip(
            self._parts, (f"{name}{GLUE}=", formula.above, formula.below, formula.after), strict=True
        ):
            part.setHtml(rich_text(text))
        self.setAccessibleName(f"{name} = {formula.plain()}")
        self._arrange()
        self.update()

    def clear(self) -> None:
        self._shown = ("", Formula())
        for part in self._parts:
            part.clear()
        self.setAccessibleName("")
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, self.minimumHeight())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def changeEvent(self, event: QEvent) -> None:
        """Scale the type with that of the window, as in a presentation."""
        if event.type() == QEvent.Type.FontChange:
            font = math_font()
            font.setPointSizeF(font.pointSizeF() * self.font().pointSizeF() / QApplication.font().pointSizeF())
            for part in self._parts:
                part.setDefaultFont(font)
            self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        name, above, below, after = self._parts
        is_fraction = bool(self._shown[1].below)
        left, width = name.idealWidth() + 2 * SMALL, above.textWidth()
        top = 0.0 if is_fraction else (self.height() - above.size().height()) / 2
        middle = round(top + above.size().height() * (1 if is_fraction else 0.5)) + 0.5
        context = QAbstractTextDocumentLayout.PaintContext()
        colour = self.palette().color(QPalette.ColorRole.WindowText)
        context.palette.setColor(QPalette.ColorRole.Text, colour)
        with QPainter(self) as painter:
            for part, corner in (
                (name, QPointF(0, middle - name.size().height() / 2)),
                (above, QPointF(left, top)),
                (below, QPointF(left, middle + 1.5)),
                (after, QPointF(left + width + SMALL, middle - after.size().height() / 2)),
            ):
                painter.resetTransform()
                painter.translate(corner.toPoint())
                part.documentLayout().draw(painter, context)
            if is_fraction:
                painter.resetTransform()
                painter.setPen(colour)
                painter.drawLine(QPointF(left, middle), QPointF(left + width, middle))

    def _arrange(self) -> None:
        name, above, below, after = self._parts
        room = max(self.width() - name.idealWidth() - after.idealWidth() - 3 * SMALL, 60)
        for part in (above, below):
            part.setTextWidth(room)
        width = min(room, math.ceil(max(above.idealWidth(), below.idealWidth())) + SMALL)
        for part in (above, below):
            part.setTextWidth(width)
        # Room for a fraction is kept even without one, unless it is compact, so that the sidebar holds still.
        if self._shown[1].below:
            lower = below.size().height()
        elif self._is_compact:
            lower = 0.0
        else:
            lower = name.size().height()
        self.setFixedHeight(math.ceil(above.size().height() + lower) + 2)
