"""The line at the top of the window."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QFrame, QMenuBar, QPushButton, QSizePolicy, QWidget

from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import icon_button, label, push_button, row


class Header(QFrame):
    """The bar with the menus, the workspace tabs, the project's title and the buttons.

    `icons` gives each action that has a small button its icon. `tools` stand at the right.
    """

    def __init__(
        self, appearance: Appearance, menus: QMenuBar, tabs: QWidget, icons: Mapping[QAction, str], *tools: QWidget
    ) -> None:
        super().__init__()
        self.setObjectName("header")
        self._title = label(role="muted")
        self._title.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        buttons = []
        for action, icon in icons.items():
            appearance.set_icon(action, icon)
            action.setIconVisibleInMenu(False)
            buttons.append(icon_button(appearance, icon, action.iconText(), colour="text"))
            buttons[-1].setDefaultAction(action)
        menus.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        layout = row(menus, tabs, self._title, *buttons, *tools, spacing=SMALL)
        layout.insertSpacing(1, LARGE)
        layout.setStretchFactor(self._title, 1)
        layout.setContentsMargins(SMALL, SMALL, MEDIUM, SMALL + 1)
        self.setLayout(layout)
        self._full_title = ""

    def show_title(self, title: str, is_modified: bool) -> None:
        self._full_title = f"{title}  ·  edited" if is_modified else title
        self._elide()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._elide()

    def _elide(self) -> None:
        self._title.setText(
            self.fontMetrics().elidedText(self._full_title, Qt.TextElideMode.ElideMiddle, self._title.width())
        )


def button_for(action: QAction, text: str, tip: str, role: str = "") -> QPushButton:
    button = push_button(text, f"{tip} ({action.shortcut().toString()})", action.trigger, role)
    action.enabledChanged.connect(button.setEnabled)
    return button
