import threading

import pytest
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtWidgets import QApplication, QLayout, QWidgetItem
from shiboken6 import Shiboken

import zlocus
from support.studio import Studio
from zlocus.data import FIRST_EXAMPLE
from zlocus.session.session import Session
from zlocus.ui.shell.application import prepare
from zlocus.ui.shell.window import MainWindow


@pytest.fixture(scope="session")
def application(qapp):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    prepare(qapp)


def dangling_items(window):
    """Return how many wrappers have outlived their layout item. See `contents_of`."""
    layouts = window.findChildren(QLayout)
    items = [wrapper for wrapper in Shiboken.getAllValidWrappers() if type(wrapper) is QWidgetItem]
    return sum(all(layout.indexOf(item) < 0 for layout in layouts) for item in items)


@pytest.fixture
def studio(application, qtbot, tmp_path):
    """Open the window at 1366×768, on the antenna example."""
    threads = threading.active_count()
    session = Session(zlocus.load(FIRST_EXAMPLE))
    window = MainWindow(session, QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 768)
    window.show()
    qtbot.waitExposed(window)
    studio = Studio(window, lambda condition: qtbot.waitUntil(condition, timeout=60_000))
    studio.settle()
    yield studio
    dangling = dangling_items(window)
    session.close()
    window.hide()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert threading.active_count() == threads
    assert not dangling
