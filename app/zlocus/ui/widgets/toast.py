"""A passing message, over whichever workspace is shown."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QLabel, QWidget

from zlocus.ui.theme import LARGE

_SHORTEST_MS, _MS_PER_CHARACTER = 3500, 45
_WIDEST = 640


class Toast(QLabel):
    """A message that goes when there has been time to read it, or at a click."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._area = parent
        self.setObjectName("toast")
        self.setAccessibleName("Notice")
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def show_text(self, text: str) -> None:
        """Show the message. An empty one takes the last away."""
        if not text:
            self.hide()
            return
        self.setText(text)
        self.ensurePolished()
        width = min(self.fontMetrics().horizontalAdvance(text) + 4 * LARGE, _WIDEST)
        self.resize(width, self.heightForWidth(width))
        self.move((self._area.width() - width) // 2, self._area.height() - self.height() - 2 * LARGE)
        self.show()
        self.raise_()
        self._timer.start(_SHORTEST_MS + _MS_PER_CHARACTER * len(text))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()
