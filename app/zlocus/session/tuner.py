"""The tuning search, run in the background. The plots follow its best design, and its result is one undo step."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from zlocus.errors import InputError
from zlocus.progress import Progress
from zlocus.project.document import Project
from zlocus.session.session import Session

if TYPE_CHECKING:
    from zlocus.tuning.raise_order import Offer
    from zlocus.tuning.tune import Outcome

# Each preview takes time from the search.
_SECONDS_BETWEEN_PREVIEWS = 0.25


class Tuner(QObject):
    """The runner of a session's tuning search.

    If the user edits the project meanwhile, the search goes on unseen, and its outcome `is_waiting` to be taken.
    `result` is the outcome or the mistake, for as long as it is about the project as it stands.
    """

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._job = session, session.new_job()
        self.result: Outcome | InputError | None = None
        self.offer: Offer | None = None
        self.share, self._shown_at = 0.0, 0.0
        self.is_waiting = False
        self._start = self._own = session.project
        self._job.progressed.connect(self._show_best)
        self._job.finished.connect(self._finish)
        self._job.failed.connect(self._fail)
        for change in (session.edited, session.gesture_ended):
            change.connect(self._notice_edit)
        session.opened.connect(self._abandon)

    @property
    def is_running(self) -> bool:
        return self._job.is_running

    def start(self) -> None:
        self.cancel()
        self._session.finish_edit()
        project = self._start = self._own = self._session.project
        self.share, self._shown_at = 0.0, time.monotonic()
        self._job.start(lambda progress: _tuned(project, progress))
        self.changed.emit()

    def cancel(self) -> None:
        """Stop the search, and go back to the design that it started from if its best is being previewed."""
        is_previewing = self.is_running and not self.is_waiting and self._own != self._start
        self._abandon()
        if is_previewing:
            self._session.preview(None)

    def raise_order(self) -> None:
        """Take the offer of one more pole and zero, and tune again."""
        if self.offer:
            self._session.edit(self.offer.project, "add a pole and a zero")
            self.start()

    def take(self) -> None:
        """Put the waiting outcome's controller, and the parameters that it moved, into the project as it is now."""
        if self.result is None or isinstance(self.result, InputError):
            return
        tuned, project = self.result.project, self._session.project
        moved = {name: value for name, value in tuned.parameters if (name, value) not in self._start.parameters}
        parameters = tuple((dict(project.parameters) | moved).items())
        self._abandon()
        self._session.edit(replace(project, controller=tuned.controller, parameters=parameters), "tune")

    def _abandon(self) -> None:
        self._job.cancel()
        self.result, self.offer, self.is_waiting = None, None, False
        self.changed.emit()

    def _notice_edit(self) -> None:
        if self._session.project == self._own or self.is_waiting:
            return
        if self.is_running:
            self.is_waiting = True
        elif self.result and not self._session.is_in_gesture:
            # Not before a drag ends, or the plot would move under the pointer.
            self._abandon()

    def _show_best(self, share: float, best: Project | None) -> None:
        self.share = share
        is_due = time.monotonic() - self._shown_at > _SECONDS_BETWEEN_PREVIEWS
        if best and best != self._own and is_due and not (self.is_waiting or self._session.is_in_gesture):
            self._own, self._shown_at = best, time.monotonic()
            self._session.preview(best)
        self.changed.emit()

    def _finish(self, found: "tuple[Outcome, Offer | None]") -> None:
        outcome, offer = found
        self.is_waiting = self.is_waiting or self._session.is_in_gesture
        self.result, self.offer = outcome, None if self.is_waiting else offer
        if not self.is_waiting:
            self._own = outcome.project
            self._session.edit(outcome.project, "tune")
        self.changed.emit()

    def _fail(self, mistake: InputError) -> None:
        if not self.is_waiting and self._own != self._start:
            self._own = self._start
            self._session.preview(None)
        self.result, self.is_waiting = mistake, False
        self.changed.emit()


def _tuned(project: Project, progress: Progress) -> "tuple[Outcome, Offer | None]":
    from zlocus.tuning.raise_order import one_more_pole_and_zero
    from zlocus.tuning.tune import tune

    outcome = tune(project, progress)
    return outcome, None if outcome.is_met else one_more_pole_and_zero(outcome.analysis)
