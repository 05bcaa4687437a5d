"""The view of a stability test's table. Only the entries in view, and those measured for width, are formatted."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from zlocus.analysis.stability.table import StabilityTable
from zlocus.analysis.stability.writing import FRACTIONS, entry_text, readable, remark_text
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance, faded
from zlocus.ui.widgets.controls import describe

Index = QModelIndex | QPersistentModelIndex

_ROOT = QModelIndex()
# Later columns of entries are not measured, but made wide enough for the longest entry.
_MOST_MEASURED_COLUMNS = 14
# The characters allowed for a fraction, and for a decimal besides its digits.
_FRACTION_CHARACTERS, _EXTRA_CHARACTERS = 66, 9
_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)


class _Cells(QAbstractTableModel):
    """The Qt model of a table, whose columns are the labels, the entries, and last the remarks."""

    table = StabilityTable(("",), (), (), False, None)
    digits = 5

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.headings) + 1

    def text(self, line: int, place: int) -> str:
        row = self.table.rows[line]
        if 0 < place <= len(row.entries):
            return readable(entry_text(row.entries[place - 1].value, self.digits))
        if place == 0:
            return readable(row.label)
        return remark_text(row) if place == len(self.table.headings) else ""

    def passes(self, line: int, place: int) -> bool | None:
        entries = self.table.rows[line].entries
        return entries[place - 1].passes if 0 < place <= len(entries) else None

    def heading(self, place: int) -> str:
        return readable((*self.table.headings, "")[place])

    def alignment(self, place: int) -> Qt.AlignmentFlag:
        return _RIGHT if 0 < place < len(self.table.headings) else _LEFT

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        return self.text(index.row(), index.column()) if role == Qt.ItemDataRole.DisplayRole else None

    def headerData(self, place: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return self.alignment(place)
        return self.heading(place) if role == Qt.ItemDataRole.DisplayRole else None


class _Painter(QStyledItemDelegate):
    def __init__(self, grid: "StabilityTableView", appearance: Appearance) -> None:
        super().__init__(grid)
        self._grid, self._appearance = grid, appearance

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cells, theme, place = self._grid.cells, self._appearance.theme, index.column()
        row, box = cells.table.rows[index.row()], QRectF(self._grid.visualRect(index))
        passes = cells.passes(index.row(), place)
        is_remark = place == len(cells.table.headings)
        colours = {True: theme.good, False: theme.bad, None: theme.muted if row.is_minor or not place else theme.text}
        painter.save()
        painter.setOpacity(1.0 if self._grid.isEnabled() else 0.35)
        if row.label and index.row():
            painter.fillRect(QRectF(box.left(), box.top(), box.width(), 1), QColor(theme.grid))
        if passes is not None:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(faded(colours[passes], 0.14))
            painter.drawRoundedRect(box.adjusted(2, 3, -1, -2), SMALL, SMALL)
        painter.setFont(self._grid.font() if passes is None else self._grid.bold_font)
        painter.setPen(QColor(colours[row.entries[0].passes if is_remark else passes]))
        indent = 12 if is_remark else 6
        painter.drawText(box.adjusted(indent, 1, -6, 0), cells.alignment(place), cells.text(index.row(), place))
        painter.restore()


class StabilityTableView(QTableView):
    """A view of a test's table that shades the deciding entries, and is no taller than its rows."""

    def __init__(self, appearance: Appearance) -> None:
        super().__init__()
        self.cells = _Cells(self)
        describe(self, "Table of the test", "The shaded entries decide: green passes, red fails")
        self.setObjectName("table")
        self.setModel(self.cells)
        self.setItemDelegate(_Painter(self, appearance))
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._widths: list[int] = []
        appearance.changed.connect(lambda: self.show_table(self.cells.table, self.cells.digits))

    @property
    def bold_font(self) -> QFont:
        font = self.font()
        font.setBold(True)
        return font

    def show_table(self, table: StabilityTable, digits: int) -> None:
        cells = self.cells
        self.ensurePolished()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + MEDIUM + 2)
        self._move_remarks(self.cells.columnCount() - 1)
        cells.beginResetModel()
        cells.table, cells.digits = table, digits
        cells.endResetModel()
        last = len(table.headings)
        longest = "0" * (_FRACTION_CHARACTERS if digits == FRACTIONS else digits + _EXTRA_CHARACTERS)
        self._widths = []
        for place in range(last + 1):
            is_measured = place <= _MOST_MEASURED_COLUMNS or place == last
            texts = [cells.text(line, place) for line in range(len(table.rows))] if is_measured else [longest]
            is_bold = any(cells.passes(line, place) is not None for line in range(len(table.rows)))
            metrics = QFontMetrics(self.bold_font if is_bold else self.font())
            width = max(map(metrics.horizontalAdvance, [cells.heading(place), "0000", *texts]))
            self._widths.append(width + LARGE + (MEDIUM if place == last else SMALL))
        self._arrange()
        rows = len(table.rows) * self.verticalHeader().defaultSectionSize()
        self.setMaximumHeight(rows + self.horizontalHeader().sizeHint().height() + LARGE)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _arrange(self) -> None:
        """Size the columns, and place the remarks.

        They come last if everything fits, and otherwise right after the labels, where they are not out of sight.
        """
        if self._widths:
            spare = self.width() - MEDIUM - sum(self._widths)
            self._move_remarks(len(self._widths) - 1 if spare >= 0 else 1)
            for place, width in enumerate([*self._widths[:-1], self._widths[-1] + max(spare, 0)]):
                self.setColumnWidth(place, width)

    def _move_remarks(self, place: int) -> None:
        header = self.horizontalHeader()
        header.moveSection(header.visualIndex(self.cells.columnCount() - 1), place)
