"""Work outlives a killed process, and an error that nobody expected."""

import logging
import subprocess
import sys
from dataclasses import replace

import pytest

import zlocus
from zlocus.data import FIRST_EXAMPLE
from zlocus.session.autosave import Autosave
from zlocus.session.session import Session
from zlocus.ui.shell.application import catch_errors

EDITING = """
import sys
from dataclasses import replace
from pathlib import Path
from PySide6.QtCore import QCoreApplication, QTimer
import zlocus
from zlocus.session.autosave import Autosave
from zlocus.session.session import Session

application, folder, path = QCoreApplication([]), Path(sys.argv[1]), Path(sys.argv[2])
session = Session(zlocus.load(path), path)
autosave = Autosave(session, folder)
session.edit(replace(session.project, plant="1/(s+", notes="half done"), "edit")
timer = QTimer(interval=20)
timer.timeout.connect(lambda: list(folder.glob("*.zlocus")) and (print("written", flush=True), timer.stop()))
timer.start()
application.exec()
"""


@pytest.fixture
def session(qapp):
    session = Session(zlocus.load(FIRST_EXAMPLE))
    yield session
    session.close()


def test_work_comes_back_after_a_kill_but_not_from_a_running_studio(session, tmp_path):
    path, folder = tmp_path / "mine.zlocus", tmp_path / "unsaved"
    path.write_text(FIRST_EXAMPLE.read_text("utf-8"), "utf-8")
    autosave = Autosave(session, folder)
    with subprocess.Popen([sys.executable, "-c", EDITING, folder, path], stdout=subprocess.PIPE, text=True) as other:
        try:
            assert other.stdout.readline() == "written\n"
            autosave.recover()
            assert not session.is_modified
        finally:
            other.kill()
    autosave.recover()
    assert (session.path, session.project.plant, session.project.notes) == (path, "1/(s+", "half done")
    assert len(list(folder.glob("*.zlocus"))) == 1
    session.save(path)
    assert not list(folder.glob("*.zlocus"))
    autosave.close()


def test_an_autosave_that_fails_says_so(session, tmp_path, qtbot):
    (tmp_path / "file").touch()
    Autosave(session, tmp_path / "file" / "unsaved")
    with qtbot.waitSignal(session.notice, timeout=30_000) as heard:
        session.edit(replace(session.project, name="new"), "rename")
    assert "Autosave does not work" in heard.args[0]


def test_an_unexpected_error_is_logged_and_shown(session, tmp_path, qtbot, monkeypatch):
    logger = logging.getLogger("zlocus")
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(logger, "handlers", [])
    catch_errors(session, tmp_path / "errors.log")
    with qtbot.waitSignal(session.notice) as heard:
        sys.excepthook(KeyError, KeyError("surprise"), None)
    logger.handlers[-1].close()
    assert "surprise" in heard.args[0]
    assert "KeyError: 'surprise'" in (tmp_path / "errors.log").read_text()
