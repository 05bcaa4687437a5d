"""A table to read, whose rows can be chosen."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTableWidget, QTableWidgetItem

from zlocus.ui.theme import MEDIUM, Appearance
from zlocus.ui.widgets.controls import describe


class Cell(NamedTuple):
    """The text and style of one cell. `colour` names a field of Theme."""

    text: str
    colour: str = "text"
    is_bold: bool = False


class TableView(QTableWidget):
    """A read-only table. The first column names the rows, and the others are aligned to the right."""

    def __init__(self, appearance: Appearance, name: str) -> None:
        super().__init__()
        self._appearance = appearance
        self.rows: list[list[Cell]] = []
        describe(self, name)
        self.setObjectName("table")
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        appearance.changed.connect(self._fill)

    def show_rows(self, headings: Sequence[str], rows: Sequence[Sequence[Cell | str]]) -> None:
        self.rows = [[Cell(cell) if isinstance(cell, str) else cell for cell in line] for line in rows]
        self.setColumnCount(len(headings))
        self.setRowCount(len(rows))
        for place, heading in enumerate(headings):
            self.setHorizontalHeaderItem(place, _item(heading, place))
        self._fill()

    def fit_height(self) -> None:
        """Make the table just tall enough for all its rows, and give the first column the spare width."""
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + self.verticalHeader().length() + 2)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def _fill(self) -> None:
        self.ensurePolished()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + MEDIUM)
        for line, cells in enumerate(self.rows):
            for place, cell in enumerate(cells):
                item, font = _item(cell.text, place), self.font()
                font.setBold(cell.is_bold)
                item.setFont(font)
                item.setForeground(QColor(getattr(self._appearance.theme, cell.colour)))
                self.setItem(line, place, item)


def _item(text: str, place: int) -> QTableWidgetItem:
    item, flags = QTableWidgetItem(text), Qt.AlignmentFlag
    item.setTextAlignment((flags.AlignRight if place else flags.AlignLeft) | flags.AlignVCenter)
    return item
