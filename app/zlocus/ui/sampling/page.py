"""What the pages share: a side panel, a board, and work that follows their inputs."""

from typing import Any

from PySide6.QtWidgets import QLabel, QWidget

from zlocus.errors import InputError
from zlocus.session.jobs import Work
from zlocus.session.session import Session
from zlocus.ui.plotting.chart import Chart
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import column
from zlocus.ui.widgets.follower import Follower, Task
from zlocus.ui.widgets.input import Input
from zlocus.ui.widgets.side_panel import SidePanel

PATIENCE_SECONDS = 0.25
_DIM_AFTER_MS = 500


class Page(QWidget):
    """The widget is the board. It works only while it is shown."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.session, self.appearance = session, appearance
        self.follower = Follower(session, self, _DIM_AFTER_MS)
        self.follower.finished.connect(self._finish)
        self.follower.failed.connect(self._fail)
        self.follower.dropped.connect(self.dim)
        self.follower.overdue.connect(self.dim)

    def lay_out(self, board: QWidget, *groups: QWidget) -> None:
        self.side = SidePanel(*groups)
        column(self).addWidget(board)
        self.session.edited.connect(self.refresh)
        self.refresh()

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
        self.follower.follow(self._next_task)

    def fit_charts(self) -> None:
        for chart in self.findChildren(Chart):
            chart.fit()

    def _next_task(self) -> Task | None:
        work = self.plan()
        fields = (field for field in self.side.findChildren(Input) if field.isVisibleTo(self.side))
        return Task(work, patience=PATIENCE_SECONDS) if all(field.is_valid for field in fields) else None

    def _finish(self, result: Any) -> None:
        self.show_result(result)
        self.show_mistake(None)

    def _fail(self, mistake: InputError) -> None:
        self.show_mistake(mistake)
        self.dim()


def show_text(label: QLabel, *sentences: str) -> None:
    """A label with nothing to say takes no room."""
    label.setText(" ".join(filter(None, sentences)))
    label.setVisible(any(sentences))
