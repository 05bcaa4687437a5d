import threading

import pytest
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtWidgets import QApplication

import zlocus
from support.studio import Studio
from zlocus.data import FIRST_EXAMPLE
from zlocus.session.session import Session
from zlocus.ui.application import prepare
from zlocus.ui.window import MainWindow


@pytest.fixture(scope="session")
def application(qapp):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    prepare(qapp)


@pytest.fixture
def studio(application, qtbot, tmp_path):
    """The window at 1366×768, on the antenna example."""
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
    session.close()
    window.hide()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert threading.active_count() == threads
