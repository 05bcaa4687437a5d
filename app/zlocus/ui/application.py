"""Starting the window."""

import logging
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.window import MainWindow

# Painting gives up the interpreter at every call into Qt, and by default waits 5 ms each time to get it back.
_SWITCH_INTERVAL = 1e-4


def prepare(application: QApplication) -> None:
    sys.setswitchinterval(_SWITCH_INTERVAL)
    application.setApplicationName("zlocus")
    application.setStyle("Fusion")


def run(project: Project, path: Path | None) -> None:
    application = QApplication(sys.argv[:1])
    prepare(application)
    session = Session(project, path)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logging.getLogger(__name__).error("Unexpected error", exc_info=(kind, error, trace))
        session.notice.emit(f"zlocus ran into an error of its own ({error!r}). The design can still be saved.")

    sys.excepthook = report
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow(session, QSettings("zlocus", "zlocus"))
    window.show()
    application.exec()
    session.close()
