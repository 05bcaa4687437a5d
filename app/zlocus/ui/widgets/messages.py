"""Message boxes. Their text is shown as text, whatever a file is called."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

Button = QMessageBox.StandardButton


def ask(parent: QWidget, text: str, buttons: Button, default: Button) -> Button:
    """Ask a question in a modal box, and return the button that was pressed."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "zlocus", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(default)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def tell(parent: QWidget, text: str) -> None:
    ask(parent, text, Button.Ok, Button.Ok)
