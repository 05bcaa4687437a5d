"""A line of text that belongs to a view, not to the project."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from zlocus.errors import InputError
from zlocus.size_limits import MAX_TEXT_LENGTH
from zlocus.ui.theme import code_font
from zlocus.ui.widgets.controls import column, describe, label, restyle, row
from zlocus.ui.widgets.field import LineEdit

Value = TypeVar("Value")


class Input(QWidget, Generic[Value]):
    """A line of text that a view reads a value from.

    `value` is the last that `read` made of the text. If `read` raises InputError, the cause shows below the line.
    With a title it is a short field at the right of a row, and otherwise a full line for an expression.
    """

    changed = Signal()

    def __init__(
        self, name: str, text: str, read: Callable[[str], Value], tip: str = "", title: str = "", unit: str = ""
    ) -> None:
        super().__init__()
        self._read = read
        self.value = read(text)
        self.is_valid = True
        self.line, self._message = LineEdit(text), label(role="mistake", wraps=True)
        describe(self.line, name, tip)
        self.line.setMaxLength(MAX_TEXT_LENGTH + 1)
        layout = self.column = column(self)
        if title:
            self.line.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 9) + 18)
            self.line.setAlignment(Qt.AlignmentFlag.AlignRight)
            suffix = label(unit, "muted")
            suffix.setMinimumWidth(self.fontMetrics().horizontalAdvance("rad/s"))
            layout.addLayout(row(label(title, "muted"), None, self.line, suffix))
            self._suffix = suffix
        else:
            self.line.setFont(code_font())
            layout.addWidget(self.line)
        layout.addWidget(self._message)
        self._message.hide()
        self.line.textEdited.connect(self._read_text)

    def set_text(self, text: str) -> None:
        """Set the text and read it, as if it had been typed."""
        self.line.setText(text)
        self.line.setCursorPosition(0)
        self._read_text(text)

    def show_unit(self, unit: str) -> None:
        """Change the unit beside a titled field. Its text is read again, so `read` must know of the change."""
        if unit != self._suffix.text():
            self._suffix.setText(unit)
            self._read_text(self.line.text())

    def mark(self, mistake: InputError | None) -> None:
        """Show a mistake below the line, or clear it. Callers use this for one that only later work finds."""
        restyle(self.line, "invalid", mistake is not None)
        self._message.setText(str(mistake or ""))
        self._message.setVisible(mistake is not None)

    def _read_text(self, text: str) -> None:
        try:
            self.value, self.is_valid = self._read(text), True
            self.mark(None)
        except InputError as mistake:
            self.is_valid = False
            self.mark(mistake)
        self.changed.emit()
