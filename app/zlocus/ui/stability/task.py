"""Background work that keeps one view up to date."""

import time
from collections.abc import Callable, Hashable

from PySide6.QtCore import QObject, QTimer, Signal

from zlocus.progress import Progress
from zlocus.session.session import Session

_SLOW_MS = 250
_SECONDS_OF_WORK, _SECONDS_OF_PAUSE = 0.012, 0.003

Work = Callable[[Progress], object]


class _Pausing(Progress):
    """FLINT keeps the interpreter's lock, which the window must win back after each call to Qt. A pause lets it run."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._resumed = progress, time.monotonic()

    def check(self) -> None:
        if time.monotonic() - self._resumed > _SECONDS_OF_WORK:
            time.sleep(_SECONDS_OF_PAUSE)
            self._resumed = time.monotonic()
        self._progress.check()

    def report(self, share: float, so_far: object = None) -> None:
        self._progress.report(share, so_far)


class Task(QObject):
    """`outdated` comes when what is shown has been out of date for long enough to be dimmed."""

    outdated = Signal()

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.job = session.new_job()
        self._key: Hashable = None
        self._waiting: Work | None = None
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
        if is_patient and self.job.is_running:
            self._waiting = work
        else:
            self._start(work)

    def drop(self) -> None:
        """What is shown is out of date, and nothing is coming."""
        self.job.cancel()
        self._key = self._waiting = None
        if not self._timer.isActive():
            self._timer.start()

    def pause(self) -> None:
        if self.job.is_running:
            self.drop()

    def _start(self, work: Work) -> None:
        self._waiting = None
        self.job.start(lambda progress: work(_Pausing(progress)))
        if not self._timer.isActive():
            self._timer.start()

    def _end(self) -> None:
        self._timer.stop()
        if self._waiting:
            self._start(self._waiting)
