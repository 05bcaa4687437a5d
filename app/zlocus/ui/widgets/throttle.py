"""Sparing the window work that nobody could follow during a drag."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from zlocus.session.session import Session

# Digits that change faster than this are a blur.
_READING_MS = 110


class Throttle(QObject):
    """A limit on how often `refresh` is called during a gesture.

    Outside a gesture, a request calls it at once. During one, the call waits until `interval` milliseconds have passed
    or the gesture ends.
    """

    def __init__(
        self, session: Session, owner: QObject, refresh: Callable[[], object], interval: int = _READING_MS
    ) -> None:
        super().__init__(owner)
        self._session, self._refresh = session, refresh
        self._timer = QTimer(self, singleShot=True, interval=interval)
        self._timer.timeout.connect(refresh)
        session.gesture_ended.connect(self._flush)

    def request(self) -> None:
        if not self._session.is_in_gesture:
            self._refresh()
        elif not self._timer.isActive():
            self._timer.start()

    def cancel(self) -> None:
        self._timer.stop()

    def _flush(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._refresh()
