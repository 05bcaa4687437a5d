"""A table in a card."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QHeaderView

from zlocus.ui.theme import LARGE, SMALL, Appearance, faded
from zlocus.ui.widgets.controls import Card, label
from zlocus.ui.widgets.table import Cell, TableView

# The height allowed for the card's title and the table's headings, in rows.
_ROWS_OF_HEADINGS = 4


class WideTable(TableView):
    """A table with close rows, whose columns share the spare width."""

    def __init__(self, appearance: Appearance, name: str, headings: Sequence[str]) -> None:
        super().__init__(appearance, name)
        self._headings = headings
        self._widths: list[int] = []
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + SMALL)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)

    def show_lines(self, rows: Sequence[Sequence[Cell | str]], headings: Sequence[str] = ()) -> None:
        self._headings = headings or self._headings
        self.setEnabled(True)
        self.show_rows(self._headings, rows)
        self._widths = [
            max(self.sizeHintForColumn(place), self.horizontalHeader().sectionSizeHint(place))
            for place in range(self.columnCount())
        ]
        self._share_width()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the table, and fade it while it is disabled: coloured cells would otherwise stay bright."""
        super().paintEvent(event)
        if not self.isEnabled():
            with QPainter(self.viewport()) as painter:
                painter.fillRect(event.rect(), faded(self._appearance.theme.surface, 0.65))

    def _share_width(self) -> None:
        spare = max(self.viewport().width() - sum(self._widths), 0)
        for place, width in enumerate(self._widths):
            self.setColumnWidth(place, width + spare // len(self._widths))


class TableCard(Card):
    """A card that holds a table, with a muted `hint` beside its title.

    With `most_rows`, the card leaves the spare height to its neighbours.
    """

    def __init__(self, title: str, table: WideTable, hint: str = "", most_rows: int = 0) -> None:
        super().__init__(title)
        self.hint = label(hint, "muted")
        self.hint.setMinimumSize(1, 2 * LARGE)
        self.header.addWidget(self.hint, 1)
        self.body.addWidget(table, 1)
        if most_rows:
            self.setMaximumHeight((most_rows + _ROWS_OF_HEADINGS) * table.verticalHeader().defaultSectionSize())
