"""What the pages share: a side panel, a board, and work that follows their inputs."""

import time
from typing import Any

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QWidget

from zlocus.errors import InputError
from zlocus.session.jobs import Work
from zlocus.session.session import Session
from zlocus.ui.plotting.chart import Chart
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import column
from zlocus.ui.widgets.input import Input
from zlocus.ui.widgets.side_panel import SidePanel

PATIENCE_SECONDS = 0.25


class Page(QWidget):
    """The widget is the board. It works only while it is shown."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.session, self.appearance = session, appearance
        self.job = session.new_job()
        self.job.finished.connect(self.show_result)
        self.job.failed.connect(self._fail)
        self._is_stale = True
        self.job.finished.connect(lambda _: self.show_mistake(None))
        self.job.progressed.connect(self._dim_slow_work)
        self._asked = 0.0

    def lay_out(self, board: QWidget, *groups: QWidget) -> None:
        self.side = SidePanel(*groups)
        column(self).addWidget(board)
        self.session.edited.connect(self.refresh)

    def plan(self) -> Work:
        """Read the inputs, and return the work on them, which must not touch a widget."""
        raise NotImplementedError

    def show_result(self, result: Any) -> None:
        raise NotImplementedError

    def show_mistake(self, mistake: InputError | None) -> None:
        raise NotImplementedError

    def dim(self) -> None:
        """What is shown no longer answers the inputs."""
        for chart in self.findChildren(Chart):
            chart.show_picture(None)

    def refresh(self) -> None:
        self._is_stale = not self.isVisible()
        if self._is_stale:
            return
        self._asked = time.monotonic()
        try:
            work = self.plan()
        except InputError as mistake:
            self.job.cancel()
            self._fail(mistake)
            return
        if all(field.is_valid for field in self.side.findChildren(Input) if field.isVisibleTo(self.side)):
            self.job.start(work, PATIENCE_SECONDS)
        else:
            self.job.cancel()
            self.dim()

    def fit_charts(self) -> None:
        for chart in self.findChildren(Chart):
            chart.fit()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_stale:
            self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._is_stale |= self.job.is_running
        self.job.cancel()

    def _fail(self, mistake: InputError) -> None:
        self.show_mistake(mistake)
        self.dim()

    def _dim_slow_work(self) -> None:
        if time.monotonic() - self._asked > 2 * PATIENCE_SECONDS:
            self.dim()


def show_text(label: QLabel, *sentences: str) -> None:
    """A label with nothing to say takes no room."""
    label.setText(" ".join(filter(None, sentences)))
    label.setVisible(any(sentences))
