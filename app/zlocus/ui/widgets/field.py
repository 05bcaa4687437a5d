"""A line of text that edits the project as it is typed."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit

from zlocus.errors import InputError, blaming
from zlocus.limits import MAX_TEXT_LENGTH
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.theme import code_font
from zlocus.ui.widgets.controls import describe, restyle


class Field(QLineEdit):
    """`to_project` makes the edited project from the text, or raises InputError, which is blamed on `key`."""

    def __init__(
        self, session: Session, key: str, name: str, to_project: Callable[[str], Project], tip: str = ""
    ) -> None:
        super().__init__()
        self._session, self._key, self._name, self._to_project = session, key, name, to_project
        self._refusal: InputError | None = None
        self.is_committing = False
        describe(self, name, tip)
        # One more than the limit, so that a longer paste is refused rather than cut.
        self.setMaxLength(MAX_TEXT_LENGTH + 1)
        self.textEdited.connect(self.commit)
        self.editingFinished.connect(lambda: session.history.close_step())

    def for_code(self) -> "Field":
        self.setFont(code_font())
        return self

    def for_number(self, characters: int = 8) -> "Field":
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * characters) + 18)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        return self

    def commit(self) -> None:
        try:
            with blaming(self._key):
                project = self._to_project(self.text())
        except InputError as refusal:
            self._refusal = refusal
            self._session.refuse(refusal)
            return
        self.is_committing = True
        self._session.edit(project, f"edit {self._name.lower()}", self)
        self.is_committing = False

    def show_text(self, text: str) -> None:
        """Follow the project, unless the change is the one being typed here."""
        if not self.is_committing and text != self.text():
            self.setText(text)
            self.setCursorPosition(len(text) if self.hasFocus() else 0)

    def mark(self, mistake: InputError | None, is_culprit: bool) -> None:
        restyle(self, "invalid", mistake is not None and (is_culprit or mistake is self._refusal))

    def event(self, event: QEvent) -> bool:
        """Undo belongs to the whole project, so the window's shortcuts get it even from here."""
        keys = QKeySequence.StandardKey
        is_undo = isinstance(event, QKeyEvent) and (event.matches(keys.Undo) or event.matches(keys.Redo))
        if is_undo and event.type() == QEvent.Type.ShortcutOverride:
            event.ignore()
            return False
        return super().event(event)
