"""The plant as A, B, C and D, in one grid laid out as the system matrix."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStyledItemDelegate, QTableWidget, QTableWidgetItem, QWidget

from zlocus.editing.edits import matrices_for, resized
from zlocus.lti.model import Zpk
from zlocus.notation.quantities import abbreviated
from zlocus.project.document import Matrices, Project
from zlocus.session.session import Session
from zlocus.size_limits import MAX_ORDER
from zlocus.ui.editors.plant_forms import DOMAINS, PlantForm
from zlocus.ui.theme import SMALL, Appearance, code_font, faded
from zlocus.ui.widgets.controls import Choice, column, describe, icon_button, label, row
from zlocus.ui.widgets.field import Field, LineEdit

_ROW_HEIGHT = 22
_MOST_ROWS_SHOWN = 8
# The opacity of the accent colour behind each matrix.
_TINTS = {"A": 0.0, "B": 0.1, "C": 0.1, "D": 0.2}


class _EntryDelegate(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: object, index: object) -> QWidget:
        return LineEdit(parent)

    def displayText(self, value: object, locale: object) -> str:
        return abbreviated(str(value))


class MatrixForm(PlantForm):
    """The form that edits the plant's state-space matrices.

    A plant given as a transfer function is shown in canonical form, and becomes matrices when one is edited.
    """

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session)
        self._appearance = appearance
        self._matrices = Matrices((("0",),), (("1",),), (("1",),))
        self.grid = QTableWidget()
        describe(self.grid, "State-space matrices", "A and B above, C and D below. An entry may use parameters.")
        self.grid.setFont(code_font())
        self.grid.setTabKeyNavigation(True)
        self.grid.setCornerButtonEnabled(False)
        self.grid.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.grid.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers ^ QTableWidget.EditTrigger.CurrentChanged)
        self.grid.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        self.grid.horizontalHeader().setFixedHeight(_ROW_HEIGHT)
        self.grid.horizontalHeader().setMinimumSectionSize(48)
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.grid.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.grid.setItemDelegate(_EntryDelegate(self.grid))
        session.status_changed.connect(self._fill_grid)
        self.grid.itemChanged.connect(self._edit_entry)
        self._delay = Field(session, "plant", "Dead time", self._with_delay, "In seconds").for_number(5)
        self._domain = Choice(
            "Domain of the plant", DOMAINS, lambda key: self._commit(replace(self._matrices, discrete=key == "z"))
        )
        self._order = label(role="muted")
        self._fewer = icon_button(appearance, "remove", "Remove the last state", lambda: self._resize(-1))
        self._more = icon_button(appearance, "add", "Add a state", lambda: self._resize(1))
        layout = column(self)
        layout.addWidget(self.grid)
        layout.addLayout(row(self._order, None, self._fewer, self._more, spacing=SMALL))
        layout.addLayout(row(self._domain, None, label("Delay", "muted"), self._delay, label("s", "muted")))

    def show_plant(self, project: Project, model: Zpk | None) -> None:
        if isinstance(project.plant, Matrices):
            self._matrices = resized(project.plant, min(max(len(project.plant.a), 1), MAX_ORDER))
        elif model:
            self._matrices = matrices_for(model, project.sample_time)
        if self._matrices != self.written:
            self.written = self._matrices
            self._fill_grid()
        self._delay.show_text(self._matrices.delay)
        self._domain.show_key("z" if self._matrices.discrete else "s")

    def _fill_grid(self) -> None:
        matrices, order = self._matrices, len(self._matrices.a)
        self.grid.blockSignals(True)
        self.grid.setRowCount(order + 1)
        self.grid.setColumnCount(order + 1)
        states = [f"x{index + 1}" for index in range(order)]
        self.grid.setHorizontalHeaderLabels([*states, "u"])
        self.grid.setVerticalHeaderLabels([f" {name} " for name in (*(f"{state}′" for state in states), "y")])
        theme, wrong = self._appearance.theme, self.session.mistake.entry if self.session.mistake else ""
        for line, (left, right) in enumerate(zip(matrices.a + matrices.c, matrices.b + matrices.d, strict=True)):
            for place, text in enumerate(left + right):
                item = self.grid.item(line, place) or QTableWidgetItem()
                left_name, right_name = ("C", "D") if line == order else ("A", "B")
                matrix = right_name if place == order else left_name
                entry = f"{matrix}({line % order + 1}, {place % order + 1})"
                item.setText(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                tint = faded(theme.accent, _TINTS[matrix])
                item.setBackground(faded(theme.bad, 0.3) if entry == wrong else tint)
                item.setToolTip(entry)
                if item.tableWidget() is None:
                    self.grid.setItem(line, place, item)
        self.grid.blockSignals(False)
        self.grid.resizeColumnsToContents()
        # With room for a scroll bar, which long entries bring.
        self.grid.setFixedHeight(_ROW_HEIGHT + self.grid.rowHeight(0) * min(order + 1, _MOST_ROWS_SHOWN) + 10)
        self.updateGeometry()
        self._order.setText(f"[A B; C D] with {order} state{'s' if order > 1 else ''}")
        self._fewer.setEnabled(order > 1)
        self._more.setEnabled(order < MAX_ORDER)

    def _edit_entry(self, item: QTableWidgetItem) -> None:
        old = self._matrices
        rows = [list(left + right) for left, right in zip(old.a + old.c, old.b + old.d, strict=True)]
        rows[item.row()][item.column()] = item.text().strip() or "0"
        left, right = tuple(tuple(line[:-1]) for line in rows), tuple((line[-1],) for line in rows)
        self.written = None
        self._commit(replace(old, a=left[:-1], b=right[:-1], c=left[-1:], d=right[-1:]))

    def _resize(self, change: int) -> None:
        self._commit(resized(self._matrices, len(self._matrices.a) + change))

    def _with_delay(self, text: str) -> Project:
        return replace(self.session.project, plant=replace(self._matrices, delay=text.strip() or "0"))

    def _commit(self, matrices: Matrices) -> None:
        self.session.edit(replace(self.session.project, plant=matrices), "edit the matrices")
