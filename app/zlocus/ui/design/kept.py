"""The designs that are kept in the project."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from zlocus.errors import InputError
from zlocus.evaluation.kept_designs import restored
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.design.comparison import ComparisonDialog
from zlocus.ui.editors.section import Section
from zlocus.ui.theme import SMALL, Appearance
from zlocus.ui.widgets.controls import icon_button, row
from zlocus.ui.widgets.field import Field


class KeptSection(Section):
    """The sidebar's list of kept designs. It is hidden while there are none."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, "kept", "Kept designs")
        self._appearance = appearance
        self._rows: list[tuple[QWidget, Field]] = []
        self._comparison: ComparisonDialog | None = None
        self.header.addWidget(icon_button(appearance, "table", "Compare the designs", self.compare))
        self.body.addWidget(self.mistake_box)

    def show_project(self) -> None:
        kept = self.session.project.kept
        self.setVisible(bool(kept))
        while len(self._rows) < len(kept):
            self._add_row(len(self._rows))
        for index, (line, field) in enumerate(self._rows):
            line.setVisible(index < len(kept))
            field.show_text(kept[index].name if index < len(kept) else "")

    def compare(self) -> None:
        self._comparison = self._comparison or ComparisonDialog(self.window(), self.session, self._appearance)
        self._comparison.show()
        self._comparison.raise_()

    def _add_row(self, index: int) -> None:
        def restore() -> None:
            self.session.attempt(lambda project: restored(project, project.kept[index]), "restore a design")

        def remove() -> None:
            kept = self.session.project.kept
            self.session.edit(replace(self.session.project, kept=kept[:index] + kept[index + 1 :]), "remove a design")

        field = Field(self.session, self.key, f"Name of design {index + 1}", partial(self._with_name, index))
        field.outside_loop("kept")
        line = QWidget()
        buttons = (
            icon_button(self._appearance, icon, f"{verb} design {index + 1}", act)
            for icon, verb, act in (("restore", "Restore", restore), ("remove", "Remove", remove))
        )
        line.setLayout(row(field, *buttons, spacing=SMALL))
        self.body.addWidget(line)
        self._rows.append((line, field))

    def _with_name(self, index: int, text: str) -> Project:
        if not text.strip():
            raise InputError("A kept design needs a name.")
        kept = list(self.session.project.kept)
        kept[index] = replace(kept[index], name=text)
        return replace(self.session.project, kept=tuple(kept))
