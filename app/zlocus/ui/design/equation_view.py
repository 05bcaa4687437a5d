"""The difference equation below the plots."""

import html
import re
from bisect import bisect_left

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAbstractTextDocumentLayout, QPainter, QPaintEvent, QPalette, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QAbstractButton, QApplication

from zlocus.export.digits import digits_needed
from zlocus.export.equation import difference_equation, equation_notes, is_too_sensitive
from zlocus.notation.formula import GLUE
from zlocus.notation.quantities import MINUS
from zlocus.session.session import Session
from zlocus.ui.theme import SMALL, Appearance, faded, math_font
from zlocus.ui.widgets.controls import describe
from zlocus.ui.widgets.formula_view import rich_text

# A controller with a predictor and more poles than this gets a remark in place of its equation.
_LONGEST_PREDICTION = 8
_TYPE_SIZES = (1.0, 0.9, 0.8)
# No more terms than this could fit, so more are not laid out.
_MOST_TERMS = 80


class EquationView(QAbstractButton):
    """The controller's difference equation, with the digits that the loop needs.

    It says how many terms it has no room for. A click copies it whole.
    """

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self._terms: list[str] = []
        self._remark = ""
        self.document = QTextDocument(self, documentMargin=0.0)
        describe(self, "Difference equation", "Click to copy it whole, at full precision")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.clicked.connect(self._copy)

    def refresh(self) -> None:
        analysis, terms, remark = self._session.analysis, [], ""
        if analysis and is_too_sensitive(analysis.law):
            remark = "Too sensitive for one difference equation: export it as C or Python."
        elif analysis and analysis.law.design.predictor and len(analysis.law.feedback.poles) > _LONGEST_PREDICTION:
            remark = "The controller runs a model with a delay line: see its working, or export it."
        elif analysis:
            text = difference_equation(analysis.law, digits_needed(analysis)).above
            terms = re.split(f" (?=[+{MINUS}]{GLUE})|(?<=;) ", text)
        self.setEnabled(not self._session.is_stale)
        if (terms, remark) != (self._terms, self._remark):
            self._terms, self._remark = terms, remark
            self._lay_out()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette.setColor(QPalette.ColorRole.Text, self.palette().color(QPalette.ColorRole.WindowText))
        with QPainter(self) as painter:
            if self.isEnabled() and (self.underMouse() or self.hasFocus()):
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(faded(self._appearance.theme.muted, 0.12))
                painter.drawRoundedRect(self.rect(), SMALL, SMALL)
            painter.translate(QPointF(SMALL, round((self.height() - self.document.size().height()) / 2)))
            self.document.documentLayout().draw(painter, context)

    def _lay_out(self) -> None:
        """Use the largest type in which all terms fit, or else as many terms as fit in the smallest."""
        count = len(self._terms)
        if count > _MOST_TERMS or not any(self._fits(count, size) for size in _TYPE_SIZES):
            counts = range(1, min(count, _MOST_TERMS))
            smallest = _TYPE_SIZES[-1]
            fitting = bisect_left(counts, True, key=lambda shown: not self._fits(shown, smallest))
            self._fits(fitting, smallest)
        self.setAccessibleDescription(self.document.toPlainText())
        self.update()

    def _fits(self, count: int, size: float) -> bool:
        """Lay out the first `count` terms at this relative size of type, and return whether they fit."""
        font, left_out = math_font(), len(self._terms) - count
        font.setPointSizeF(font.pointSizeF() * size)
        more = f" <b>… {left_out} more {'term' if left_out == 1 else 'terms'}: click to copy</b>" if left_out else ""
        self.document.setDefaultFont(font)
        self.document.setHtml(html.escape(self._remark) + rich_text(" ".join(self._terms[:count])) + more)
        self.document.setTextWidth(self.width() - 2 * SMALL)
        return self.document.size().height() <= self.height() and self.document.size().width() <= self.width()

    def _copy(self) -> None:
        if self._session.analysis is None:
            return
        law = self._session.analysis.law
        notes = ["e is r − y."] if law.acts_on_error else []
        QApplication.clipboard().setText(difference_equation(law).plain())
        self._session.notice.emit(
            " ".join(["Copied the whole equation, at full precision.", *notes, *equation_notes(law)])
        )
