"""The project's notes, above the workspaces."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QFrame, QLineEdit, QPlainTextEdit, QWidget

from zlocus.session.session import Session
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import column, describe, icon_button, label, push_button, row

_LONGEST_SHOWN = 520


class NotesBar(QFrame):
    """A bar with the project's notes, which appears when a project that has some is opened."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session = session
        self.text = label(wraps=True)
        self.text.setAccessibleName("Notes")
        self.setObjectName("notes")
        buttons = (
            icon_button(appearance, "edit", "Edit the name and notes", self.edit),
            icon_button(appearance, "close", "Hide the notes", self.hide),
        )
        self.setLayout(line := row(self.text, *buttons, spacing=SMALL))
        line.setContentsMargins(LARGE, SMALL, MEDIUM, SMALL)
        line.setStretch(0, 1)
        self.hide()
        session.opened.connect(self.reveal)
        session.edited.connect(self._show_text)

    def reveal(self) -> None:
        self.setVisible(bool(self._session.project.notes.strip()))
        self._show_text()

    def edit(self) -> None:
        dialog = _NotesDialog(self.window(), self._session)
        if dialog.exec():
            changed = replace(self._session.project, name=dialog.name.text().strip(), notes=dialog.notes.toPlainText())
            self._session.edit(changed, "edit the notes")
            self.reveal()
        dialog.deleteLater()

    def _show_text(self) -> None:
        if not self.isHidden():
            notes = " ".join(self._session.project.notes.split())
            self.setVisible(bool(notes))
            self.text.setText(notes if len(notes) <= _LONGEST_SHOWN else notes[:_LONGEST_SHOWN] + "…")


class _NotesDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Name and notes")
        self.name, self.notes = QLineEdit(session.project.name), QPlainTextEdit(session.project.notes)
        describe(self.name, "Name of the project", "It heads the report and the exported code")
        describe(self.notes, "Notes on the project", "They show when the project is opened, and in the report")
        self.notes.setTabChangesFocus(True)
        keep = push_button("Keep", "Put these in the project", self.accept, "primary")
        keep.setDefault(True)
        layout = column(self, MEDIUM, (LARGE, LARGE, LARGE, LARGE))
        for widget in (label("Name", "muted"), self.name, label("Notes", "muted"), self.notes):
            layout.addWidget(widget)
        layout.addLayout(row(None, push_button("Cancel", "Leave them as they were", self.reject), keep))
        self.resize(520, 320)
