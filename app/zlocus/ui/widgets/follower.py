"""Keeping a view up to date by background work, while it can be seen and without holding up the window."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.progress import Progress
from zlocus.session.jobs import Work
from zlocus.session.session import Session

Result = TypeVar("Result")

_DIM_AFTER_MS = 250
_NO_KEY = object()


class Task(NamedTuple):
    """A piece of background work, which must not touch a widget.

    It is skipped if the work last started has an equal `key`. Work that began less than `patience` seconds ago may
    finish first, so that a drag still shows results.
    """

    work: Work
    key: object = _NO_KEY
    patience: float = 0.0


# A plan reads the view's inputs, and returns None if there is nothing to compute. It may raise InputError.
Plan = Callable[[], Task | None]


class Follower(QObject):
    """The scheduler of a view's background work: it decides when that is started, skipped, cancelled and overdue.

    `dropped` comes when there is nothing to compute. `overdue` comes when what is shown has been out of date for
    `dim_after` milliseconds, which is long enough to dim it without flicker.
    """

    finished = Signal(object)
    failed = Signal(InputError)
    progressed = Signal(float, object)
    dropped = Signal()
    overdue = Signal()

    def __init__(self, session: Session, view: QWidget, dim_after: int = _DIM_AFTER_MS) -> None:
        super().__init__(view)
        self._view, self._job = view, session.new_job()
        self._plan: Plan = lambda: None
        self._key, self._is_deferred = _NO_KEY, False
        self._timer = QTimer(self, singleShot=True, interval=dim_after)
        self._timer.timeout.connect(self.overdue)
        self._job.finished.connect(self._finish)
        self._job.failed.connect(self._fail)
        self._job.progressed.connect(self._progress)
        view.installEventFilter(self)

    @property
    def is_running(self) -> bool:
        return self._job.is_running

    def follow(self, plan: Plan) -> None:
        """Carry out the plan now if the view can be seen, and otherwise when it is next shown."""
        self._plan, self._is_deferred = plan, not self._view.isVisible()
        if self._is_deferred:
            return
        try:
            task = plan()
        except InputError as mistake:
            self._cancel()
            self._fail(mistake)
            return
        if task is None:
            self._cancel()
            self._await_result()
            self.dropped.emit()
        elif task.key is _NO_KEY or task.key != self._key:
            self._key = task.key
            self._job.start(task.work, task.patience)
            self._await_result()

    def drop(self) -> None:
        """Say that what is shown is out of date, and that nothing is coming."""
        self.follow(lambda: None)

    def refresh(self) -> None:
        """Follow the last plan again, since its inputs may have changed."""
        self.follow(self._plan)

    def restart(self) -> None:
        """Carry out the last plan again, whatever its key."""
        self._cancel()
        self.refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and self._is_deferred:
            self.refresh()
        elif event.type() == QEvent.Type.Hide and self.is_running:
            self._cancel()
            self._is_deferred = True
        return False

    def _cancel(self) -> None:
        self._job.cancel()
        self._key = _NO_KEY

    def _await_result(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _take_outcome(self) -> None:
        self._timer.stop()
        if self.is_running:
            self._timer.start()

    def _finish(self, result: object) -> None:
        self._take_outcome()
        self.finished.emit(result)

    def _fail(self, mistake: InputError) -> None:
        self._take_outcome()
        self.failed.emit(mistake)

    def _progress(self, share: float, so_far: object) -> None:
        if so_far is not None:
            # The view shows the partial result, so it is no longer out of date.
            self._timer.stop()
        self.progressed.emit(share, so_far)


def follow_analysis(
    session: Session,
    view: QWidget,
    compute: Callable[[Analysis, Progress], Result],
    show: Callable[[Result | InputError | None], None],
    is_slow: bool = False,
    key: Callable[[Analysis], object] = lambda analysis: analysis.loop,
    tables: tuple[str, ...] = (),
) -> Follower:
    """Have `show` get what `compute` makes of each analysis, or its mistake, or None while there is no analysis.

    The work is done again when the `key` changes, since an analysis arrives twice if its locus is slow. Work in hand
    is finished first, unless `is_slow`. A mistake in one of the `tables` outside the loop stops the view too.
    """

    def plan() -> Task | None:
        analysis = session.analysis
        if analysis is None or session.mistake_among(*tables):
            return None
        return Task(partial(compute, analysis), key(analysis), 0.0 if is_slow else math.inf)

    follower = Follower(session, view)
    follower.finished.connect(show)
    follower.failed.connect(show)
    follower.dropped.connect(lambda: show(None))
    for change in (session.evaluated, session.status_changed):
        # Qt disconnects a bound method when the view is deleted, which it would not do for a lambda.
        change.connect(follower.refresh)
    follower.follow(plan)
    return follower
