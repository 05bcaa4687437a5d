"""Message boxes that show their text as text, whatever a file is called."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

Button = QMessageBox.StandardButton


def ask(parent: QWidget, text: str, buttons: Button, default: Button) -> Button:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "zlocus", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(default)
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def tell(parent: QWidget, text: str) -> None:
    ask(parent, text, Button.Ok, Button.Ok)
