"""Keeping a view up to date with the analysis, while it can be seen and without holding up the window."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QWidget

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.progress import Progress
from zlocus.session.session import Session

Result = TypeVar("Result")


class Follower(QObject):
    """`compute` runs on a job. `show` gets its result, or the mistake, or None while the analysis is out of date.

    Work in hand is finished before newer work starts, so that a long drag still shows results, unless `is_slow`.
    """

    def __init__(
        self,
        session: Session,
        view: QWidget,
        compute: Callable[[Analysis, Progress], Result],
        show: Callable[[Result | InputError | None], None],
        is_slow: bool = False,
        key: Callable[[Analysis], object] = lambda analysis: analysis.loop,
        tables: tuple[str, ...] = (),
    ) -> None:
        """The work is done again when the `key` changes. An analysis arrives twice if its locus is slow.

        `tables` are those outside the loop that the view depends on, so that a mistake in them stops it.
        """
        super().__init__(view)
        self._session, self._view, self._compute, self._show, self._is_slow = session, view, compute, show, is_slow
        self._key, self._tables = key, tables
        self._followed: object = None
        self.job = session.new_job()
        for signal in (self.job.finished, self.job.failed):
            signal.connect(show)
        for change in (session.evaluated, session.status_changed):
            change.connect(self._follow)
        view.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._follow()
        return False

    def refresh(self) -> None:
        """For when `compute` would give something else for the same analysis."""
        self.forget()
        self._follow()

    def forget(self) -> None:
        self._followed = None
        self.job.cancel()

    def _follow(self) -> None:
        analysis = self._session.analysis
        if not self._view.isVisible():
            return
        if analysis is None or self._session.mistake_among(*self._tables):
            self.forget()
            self._show(None)
        elif self._key(analysis) != self._followed:
            self._followed = self._key(analysis)
            self.job.start(partial(self._compute, analysis), 0.0 if self._is_slow else math.inf)
