"""Starting the window."""

import gc
import logging
import signal
import sys
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QApplication

from zlocus.project.document import Project
from zlocus.session.autosave import Autosave
from zlocus.session.session import Session
from zlocus.ui.shell.window import MainWindow

# Painting gives up the interpreter at every call into Qt, and by default waits 5 ms each time to get it back.
_SWITCH_INTERVAL = 1e-4
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
# An error log of more bytes than this is started afresh.
_LARGEST_LOG = 1_000_000


def prepare(application: QApplication) -> None:
    sys.setswitchinterval(_SWITCH_INTERVAL)
    application.setApplicationName("zlocus")
    application.setStyle("Fusion")


def freeze_loaded_objects() -> None:
    """Exempt all that has been loaded from garbage collection, and collect less often.

    Those objects stay for good, so the collector need never hold up a frame to look at them.
    """
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def run(project: Project, path: Path | None) -> None:
    application = QApplication(sys.argv[:1])
    prepare(application)
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))
    session = Session(project, path)
    catch_errors(session, folder / "errors.log")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window, autosave = MainWindow(session, QSettings("zlocus", "zlocus")), Autosave(session, folder / "unsaved")
    window.show()
    autosave.recover()
    freeze_loaded_objects()
    application.exec()
    if not window.isVisible():
        autosave.close()
    session.close()


def catch_errors(session: Session, log: Path) -> None:
    """Install a hook that logs and shows any unexpected error, and lets the studio go on."""
    logger = logging.getLogger("zlocus")
    logger.addHandler(logging.StreamHandler())
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        mode = "w" if log.exists() and log.stat().st_size > _LARGEST_LOG else "a"
        handler = logging.FileHandler(log, mode, "utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        logger.addHandler(handler)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logger.error("Unexpected error", exc_info=(kind, error, trace))
        session.notice.emit(f"zlocus ran into an error of its own ({error!r}), logged in {log}. You can still save.")

    sys.excepthook = report
