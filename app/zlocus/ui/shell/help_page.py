"""The list of the mouse's and the keys' uses."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QLabel, QWidget

from zlocus.data import RESOURCES
from zlocus.ui.theme import LARGE, MEDIUM
from zlocus.ui.widgets.controls import column, push_button, row
from zlocus.ui.widgets.side_panel import Scroller

_AROUND_PAGE = QSize(40, 70)


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Mouse and keys")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        page = QLabel((RESOURCES / "mouse-and-keys.html").read_text("utf-8"))
        page.setTextFormat(Qt.TextFormat.RichText)
        layout = column(self, MEDIUM, (LARGE, LARGE, LARGE, LARGE))
        layout.addWidget(Scroller(page))
        layout.addLayout(row(None, push_button("Close", "Close the list", self.accept, "primary")))
        self.resize((page.sizeHint() + _AROUND_PAGE).boundedTo(parent.size() * 0.92))
