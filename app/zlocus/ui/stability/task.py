"""Background work that keeps one view up to date."""

import math
from collections.abc import Hashable

from PySide6.QtCore import QObject, QTimer, Signal

from zlocus.session.jobs import Work
from zlocus.session.session import Session

_SLOW_MS = 250


class Task(QObject):
    """`outdated` comes when what is shown has been out of date for long enough to be dimmed."""

    outdated = Signal()

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.job = session.new_job()
        self._key: Hashable = None
        self._timer = QTimer(self, singleShot=True, interval=_SLOW_MS)
        self._timer.timeout.connect(self.outdated)
        self.job.progressed.connect(self._timer.stop)
        for signal in (self.job.finished, self.job.failed):
            signal.connect(self._end)

    def request(self, key: Hashable, work: Work, is_patient: bool = False) -> None:
        """Nothing is done twice for one key. A patient request waits its turn, or a drag would show no result."""
        if key == self._key:
            return
        self._key = key
        self.job.start(work, math.inf if is_patient else 0.0)
        self._await_result()

    def drop(self) -> None:
        """What is shown is out of date, and nothing is coming."""
        self.job.cancel()
        self._key = None
        self._await_result()

    def pause(self) -> None:
        if self.job.is_running:
            self.drop()

    def _await_result(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _end(self) -> None:
        self._timer.stop()
        if self.job.is_running:
            self._timer.start()
