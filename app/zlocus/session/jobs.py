"""Work off the window's thread, for the views and tools that the live analysis does not serve."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from zlocus.errors import InputError
from zlocus.progress import AbandonedError, Progress

_SECONDS_BETWEEN_REPORTS = 0.05
# The threads share one interpreter, so background work stands back while the user drags.
_PAUSE_IN_GESTURE = 0.03
# FLINT keeps the interpreter's lock, which the window must win back after each call to Qt. A pause lets it run.
_SECONDS_OF_WORK, _SECONDS_OF_PAUSE = 0.012, 0.002

Work = Callable[[Progress], object]


class Job(QObject):
    """A slot that runs one piece of background work at a time: starting another abandons it.

    The signals come on the window's thread.
    """

    finished = Signal(object)
    failed = Signal(InputError)
    progressed = Signal(float, object)
    _delivered = Signal(object, object, object)

    def __init__(self, parent: QObject, should_yield: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._should_yield = should_yield
        self._current: _Run | None = None
        self._waiting: Work | None = None
        self._thread: threading.Thread | None = None
        self._delivered.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    @property
    def is_running(self) -> bool:
        return self._current is not None

    def start(self, work: Work, patience: float = 0.0) -> None:
        """Start the work on a thread of its own, in place of any that is running.

        Work begun less than `patience` seconds ago may finish first, so that results keep coming in a drag.
        """
        if self._current and time.monotonic() - self._current.started < patience:
            self._waiting = work
            return
        self.cancel()
        run = self._current = _Run(self._delivered.emit, self._should_yield)
        self._thread = threading.Thread(target=run.perform, args=(work, self._thread), name="zlocus job", daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        """Abandon the work, so that nothing more is heard of it."""
        if self._current:
            self._current.is_abandoned = True
        self._current = self._waiting = None

    def close(self) -> None:
        self.cancel()
        if self._thread:
            self._thread.join()

    def _receive(self, run: "_Run", share: float | None, result: Any) -> None:
        if run is not self._current:
            return
        if share is not None:
            self.progressed.emit(share, result)
            return
        self._current, waiting = None, self._waiting
        if waiting:
            self.start(waiting)
        if not isinstance(result, InputError):
            self.finished.emit(result)
        elif not waiting:
            self.failed.emit(result)


class _Run(Progress):
    """One run of a piece of work, and the Progress through which it reports, pauses and is abandoned."""

    def __init__(self, deliver: Callable[..., object], should_yield: Callable[[], bool]) -> None:
        self._deliver, self._should_yield = deliver, should_yield
        self._reported = 0.0
        self.started = self._resumed = time.monotonic()
        self.is_abandoned = False

    def check(self) -> None:
        if time.monotonic() - self._resumed > _SECONDS_OF_WORK:
            time.sleep(_PAUSE_IN_GESTURE if self._should_yield() else _SECONDS_OF_PAUSE)
            self._resumed = time.monotonic()
        if self.is_abandoned:
            raise AbandonedError

    def report(self, share: float, so_far: object = None) -> None:
        self.check()
        if time.monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            self._deliver(self, share, so_far)

    def perform(self, work: Work, earlier: threading.Thread | None) -> None:
        if earlier:
            earlier.join()
        with suppress(AbandonedError):
            self.check()
            self._deliver(self, None, self._outcome(work))

    def _outcome(self, work: Work) -> object:
        try:
            return work(self)
        except AbandonedError:
            raise
        except InputError as mistake:
            return mistake
        except Exception as error:
            logging.getLogger(__name__).exception("Background work failed")
            return InputError(f"zlocus failed at this ({error!r}). The design can still be edited and saved.")
