"""Every control has a name and a tooltip, and the keyboard reaches it."""

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QMenuBar,
    QPlainTextEdit,
    QScrollBar,
    QTabBar,
    QWidget,
)

from support.loops import project_of
from support.studio import LEFT, PLAIN, click_tab
from zlocus.design.methods.registry import KINDS
from zlocus.ui.shell.window import MainWindow
from zlocus.ui.shell.workspace_tabs import TITLES

CONTROLS = QAbstractButton | QAbstractItemView | QAbstractSlider | QComboBox | QLineEdit | QPlainTextEdit | QTabBar


def faults(window):
    """Return the faults of the controls in view, other than the parts that Qt puts inside its own."""
    found = []
    for widget in window.findChildren(QWidget):
        is_part = isinstance(widget, QHeaderView | QScrollBar) or isinstance(widget.parent(), CONTROLS | QMenuBar)
        if isinstance(widget, CONTROLS) and widget.isVisible() and widget.window() is window and not is_part:
            is_grouped = isinstance(widget, QAbstractButton) and widget.group() is not None
            needs = {
                "name": widget.accessibleName(),
                "tooltip": widget.toolTip(),
                "keyboard": is_grouped or widget.focusPolicy() & Qt.FocusPolicy.TabFocus,
            }
            label = widget.accessibleName() or getattr(widget, "text", str)()
            found += [f"{type(widget).__name__} {label!r} has no {need}" for need, has in needs.items() if not has]
    return found


@pytest.mark.parametrize("title", TITLES)
def test_each_workspace(studio, title):
    page = studio.go_to(title)
    found = faults(studio.window)
    for tabs in page.findChildren(QTabBar):
        for index in range(tabs.count()):
            click_tab(tabs, tabs.tabText(index))
            studio.settle()
            found += faults(studio.window)
    for button in getattr(getattr(page, "diagram", None), "buttons", {}).values():
        QTest.mouseClick(button, LEFT)
        found += faults(studio.window)
    assert not set(found)


def test_each_kind_of_controller(studio):
    studio.open(project_of("1/((s+1)(3s+1))", 0.2, "2(z-0.9)/(z-1)"))
    for method in KINDS.values():
        studio.choose("Kind of controller", method.title)
        assert not faults(studio.window)


@pytest.mark.parametrize("keys", ["Ctrl+E", "Ctrl+G", "Ctrl+L"])
def test_the_dialogs(studio, keys):
    studio.keys(keys)
    (dialog,) = [
        child
        for child in studio.window.children()
        if isinstance(child, QWidget) and child.isWindow() and child.isVisible()
    ]
    assert not faults(dialog)
    if keys == "Ctrl+L":
        studio.click("Try a simulated log")
        assert not faults(dialog)


def test_the_layout_is_remembered(studio, tmp_path, qtbot):
    design = studio.window.pages.design
    handle = design.handle(1)
    QTest.mousePress(handle, LEFT, PLAIN, handle.rect().center())
    QTest.mouseMove(handle, handle.rect().center() + type(handle.pos())(90, 0))
    QTest.mouseRelease(handle, LEFT, PLAIN, handle.rect().center())
    width = design.sidebar.width()
    assert width > design.sidebar.minimumWidth() + 60
    studio.window.close()
    again = MainWindow(studio.session, QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
    qtbot.addWidget(again)
    again.resize(studio.window.size())
    again.show()
    assert again.pages.design.sidebar.width() == pytest.approx(width, abs=3)
