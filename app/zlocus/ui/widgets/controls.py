"""Labels, buttons and choices in the studio's style, each with a name for screen readers."""

from collections.abc import Callable, Iterable, Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from zlocus.ui.theme import ICON_PIXELS, MEDIUM, SMALL, Appearance

_MOST_CHOICES_SHOWN = 25


def label(text: str = "", role: str = "", wraps: bool = False) -> QLabel:
    """Return a label of plain text, so that nothing a user typed is taken for markup."""
    result = QLabel(text)
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setProperty("role", role)
    result.setWordWrap(wraps)
    return result


def describe(widget: QWidget, name: str, tip: str = "") -> None:
    """Set a widget's accessible name and its tooltip, which defaults to the name."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip or name)


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects on."""
    if (widget.property(name) or None) != (value or None):
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def icon_button(
    appearance: Appearance, icon: str, name: str, on_click: Callable[[], object] | None = None, colour: str = "muted"
) -> QToolButton:
    button = QToolButton()
    button.setIconSize(QSize(ICON_PIXELS, ICON_PIXELS))
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    appearance.set_icon(button, icon, colour)
    describe(button, name)
    if on_click:
        button.clicked.connect(lambda: on_click())
    return button


def menu_button(appearance: Appearance, icon: str, name: str, menu: QMenu) -> QToolButton:
    button = icon_button(appearance, icon, name)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def row(*items: QWidget | None, spacing: int = MEDIUM) -> QHBoxLayout:
    """Return a horizontal layout of the items, in which None is a gap that takes up the spare width."""
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch()
        else:
            layout.addWidget(item)
    return layout


def column(owner: QWidget, spacing: int = SMALL, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QVBoxLayout:
    """Give `owner` a vertical layout, and return it."""
    layout = QVBoxLayout(owner)
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    return layout


def contents_of(layout: QLayout) -> list[QWidget | QLayout]:
    """Return the widgets and layouts that a layout holds, in their order.

    This avoids `itemAt`. PySide keeps the wrapper that it returns after Qt has freed the item, and then hands it out,
    or crashes, in place of the next object at that address.
    """
    owner, direct = layout.parentWidget(), Qt.FindChildOption.FindDirectChildrenOnly
    widgets = owner.findChildren(QWidget, options=direct) if owner else []
    parts: list[QWidget | QLayout] = [*widgets, *layout.findChildren(QLayout, options=direct)]
    return sorted((part for part in parts if layout.indexOf(part) >= 0), key=lambda part: layout.indexOf(part))


def tab_bar(name: str, titles: Iterable[str] = ()) -> QTabBar:
    tabs = QTabBar()
    describe(tabs, name)
    tabs.setExpanding(False)
    tabs.setDrawBase(False)
    tabs.setUsesScrollButtons(False)
    for title in titles:
        tabs.addTab(title)
    return tabs


def push_button(text: str, tip: str, on_click: Callable[[], object], role: str = "") -> QPushButton:
    button = QPushButton(text)
    describe(button, text.replace("&", "").removesuffix("…"), tip)
    button.setProperty("role", role)
    button.clicked.connect(lambda: on_click())
    return button


def check_box(text: str, tip: str, on_click: Callable[[bool], object]) -> QCheckBox:
    """Return a check box that calls `on_click` for the user's clicks only, not for `setChecked`."""
    box = QCheckBox(text)
    describe(box, text, tip)
    box.clicked.connect(lambda: on_click(box.isChecked()))
    return box


class Choice(QComboBox):
    """A drop-down list that calls `on_choice` with a key of `titles` when the user picks one."""

    def __init__(
        self, name: str, titles: Mapping[str, str], on_choice: Callable[[str], object], role: str = ""
    ) -> None:
        super().__init__()
        self.show_titles(titles)
        self.setMaxVisibleItems(_MOST_CHOICES_SHOWN)
        describe(self, name)
        self.setProperty("role", role)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.currentIndexChanged.connect(self.updateGeometry)
        self.activated.connect(lambda: on_choice(self.key))

    @property
    def key(self) -> str:
        return self.currentData()

    def show_titles(self, titles: Mapping[str, str]) -> None:
        self.clear()
        for key, title in titles.items():
            self.addItem(title, key)

    def show_key(self, key: str) -> None:
        self.setCurrentIndex(self.findData(key))

    def sizeHint(self) -> QSize:
        """Make a choice with a role only as wide as what it shows, so that its arrow stays beside the text."""
        hint = super().sizeHint()
        if role := self.property("role"):
            hint.setWidth(self.fontMetrics().horizontalAdvance(self.currentText()) + (34 if role == "quiet" else 26))
        return hint

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(super().sizeHint().width())
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Ignore the wheel, since scrolling the sidebar must not change the design."""
        event.ignore()


class Card(QFrame):
    """A titled surface. `header` takes more widgets beside the title, and `body` the content."""

    def __init__(self, title: str | Choice) -> None:
        super().__init__()
        self.setObjectName("card")
        self._heading = title
        self.body = column(self, 0, (SMALL, SMALL, MEDIUM, SMALL))
        self.header = row(label(title, "title") if isinstance(title, str) else title, spacing=2)
        self.header.setContentsMargins(MEDIUM, 0, 0, 2)
        self.header.addSpacing(MEDIUM)
        self.body.addLayout(self.header)

    @property
    def title(self) -> str:
        return self._heading if isinstance(self._heading, str) else self._heading.key


def card_of(widget: QWidget | None) -> Card | None:
    """Return the nearest Card that is or contains the widget, or None."""
    return widget if widget is None or isinstance(widget, Card) else card_of(widget.parentWidget())
