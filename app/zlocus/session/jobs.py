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


class Job(QObject):
    """One piece of work at a time: starting another abandons it. The signals come on the window's thread."""

    finished = Signal(object)
    failed = Signal(InputError)
    progressed = Signal(float, object)
    _delivered = Signal(object, object, object)

    def __init__(self, parent: QObject, should_yield: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._should_yield = should_yield
        self._current: _Run | None = None
        self._thread: threading.Thread | None = None
        self._delivered.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    @property
    def is_running(self) -> bool:
        return self._current is not None

    def start(self, work: Callable[[Progress], object]) -> None:
        self.cancel()
        run = self._current = _Run(self._delivered.emit, self._should_yield)
        self._thread = threading.Thread(target=run.perform, args=(work, self._thread), name="zlocus job", daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        """Nothing more is heard of the work."""
        if self._current:
            self._current.is_abandoned = True
        self._current = None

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
        self._current = None
        (self.failed if isinstance(result, InputError) else self.finished).emit(result)


class _Run(Progress):
    def __init__(self, deliver: Callable[..., object], should_yield: Callable[[], bool]) -> None:
        self._deliver, self._should_yield = deliver, should_yield
        self._reported = 0.0
        self.is_abandoned = False

    def check(self) -> None:
        if self.is_abandoned:
            raise AbandonedError

    def report(self, share: float, so_far: object = None) -> None:
        if self._should_yield():
            time.sleep(_PAUSE_IN_GESTURE)
        self.check()
        if time.monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            self._deliver(self, share, so_far)

    def perform(self, work: Callable[[Progress], object], earlier: threading.Thread | None) -> None:
        if earlier:
            earlier.join()
        with suppress(AbandonedError):
            self.check()
            self._deliver(self, None, self._outcome(work))

    def _outcome(self, work: Callable[[Progress], object]) -> object:
        try:
            return work(self)
        except AbandonedError:
            raise
        except InputError as mistake:
            return mistake
        except Exception as error:
            logging.getLogger(__name__).exception("Background work failed")
            return InputError(f"zlocus failed at this ({error!r}). The design can still be edited and saved.")
