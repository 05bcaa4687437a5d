"""The range of each of the plant's parameters."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from zlocus.notation.quantities import shortest
from zlocus.notation.typed_numbers import read_quantity
from zlocus.project.document import Project
from zlocus.project.parameter_use import plant_parameters
from zlocus.session.session import Session
from zlocus.studies.parameter_ranges import with_dead_time_varied, with_gain_varied, with_range, with_usual_range
from zlocus.ui.editors.section import Section
from zlocus.ui.theme import SMALL
from zlocus.ui.widgets.controls import check_box, column, label, push_button, row
from zlocus.ui.widgets.field import Field

_NAME_CHARACTERS = 10


class RangeSection(Section):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "ranges", "Ranges")
        self._rows: dict[str, QWidget] = {}
        holder = QWidget()
        self._list = column(holder, 2)
        self._hint = label(role="muted", wraps=True)
        for widget in (self._hint, holder, self.mistake_box):
            self.body.addWidget(widget)
        self.add_row(
            *(
                push_button(f"Vary the {what}", tip, partial(session.attempt, change, f"vary the {what}"))
                for what, tip, change in (
                    ("gain", "Multiply the plant by a new parameter, within ±20 %", with_gain_varied),
                    ("delay", "Make the plant's dead time a parameter with a range", with_dead_time_varied),
                )
            )
        )

    def show_project(self) -> None:
        project = self.session.project
        names, ranges = plant_parameters(project), dict(project.ranges)
        for name in [name for name in self._rows if name not in names]:
            self._rows[name].hide()
            self._rows.pop(name).deleteLater()
        for place, name in enumerate(names):
            if name not in self._rows:
                self._rows[name] = self._new_row(name)
                self._list.insertWidget(place, self._rows[name])
            self._rows[name].findChildren(QCheckBox)[0].setChecked(name in ranges)
            for end, field in enumerate(self._rows[name].findChildren(Field)):
                field.setEnabled(name in ranges)
                field.show_text(shortest(ranges[name][end]) if name in ranges else "")
        self._hint.setVisible(not ranges.keys() & names)
        self._hint.setText(
            "Tick a parameter to give it a range."
            if names
            else "The plant has no parameters yet. Write a name in place of a number in it, or use a button below."
        )

    def _new_row(self, name: str) -> QWidget:
        def toggle(is_on: bool) -> None:
            change = partial(with_usual_range, name=name) if is_on else partial(with_range, name=name, ends=None)
            self.session.attempt(change, f"vary {name}")

        def with_end(end: int, text: str) -> Project:
            ends = list(dict(self.session.project.ranges)[name])
            ends[end] = read_quantity(text, {}, self.session.project.names)[0]
            return with_range(self.session.project, name, (ends[0], ends[1]))

        box, widget = check_box(name, f"Try {name} across a range", toggle), QWidget()
        box.setAccessibleName(f"Vary {name}")
        box.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * _NAME_CHARACTERS))
        low, high = (
            Field(self.session, self.key, f"{word} {name}", partial(with_end, end)).for_number().outside_loop("ranges")
            for end, word in enumerate(("Lowest", "Highest"))
        )
        widget.setLayout(row(box, None, low, label("to", "muted"), high, spacing=SMALL))
        return widget
