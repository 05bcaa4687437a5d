"""The column of titled groups at the left of a workspace."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from zlocus.ui.theme import LARGE, MEDIUM, SMALL
from zlocus.ui.widgets.controls import column, label, row


class Group(QFrame):
    """A titled group in a side panel. `header` takes more widgets beside the title, and `body` the content."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setObjectName("section")
        self.body = column(self, SMALL, (LARGE, 2, LARGE, MEDIUM - 1))
        heading = label(title, "title")
        heading.setMinimumHeight(24)
        self.header = row(heading, None, spacing=2)
        self.body.addLayout(self.header)

    def add_row(self, *items: QWidget | None) -> QWidget:
        holder = QWidget()
        holder.setLayout(row(*items))
        self.body.addWidget(holder)
        return holder


class Scroller(QScrollArea):
    """A column of widgets that scrolls."""

    def __init__(self, *widgets: QWidget, spacing: int = 0, margin: int = 0) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        content = QWidget()
        self.column = column(content, spacing, (margin, 0, margin, margin))
        for widget in widgets:
            self.column.addWidget(widget)
        self.column.addStretch()
        self.setWidget(content)


class SidePanel(Scroller):
    def __init__(self, *groups: QWidget) -> None:
        super().__init__(*groups)
        self.setObjectName("sidebar")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 42))
