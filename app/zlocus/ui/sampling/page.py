"""The base of the Sampling pages: a side panel, a main area, and background work that follows their inputs."""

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

# Work that began less than this long ago may finish first, so that results keep coming while a slider is dragged.
PATIENCE_SECONDS = 0.25
_DIM_AFTER_MS = 500


class Page(QWidget):
    """One page of the Sampling workspace, which computes only while it is shown.

    The widget itself is the main area. `side` is its side panel.
    """

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.session, self.appearance = session, appearance
        self.follower = Follower(session, self, _DIM_AFTER_MS)
        self.follower.finished.connect(self._finish)
        self.follower.failed.connect(self._fail)
        self.follower.dropped.connect(self.dim)
        self.follower.overdue.connect(self.dim)

    def lay_out(self, content: QWidget, *groups: QWidget) -> None:
        """Put `content` in the main area and the groups in the side panel, and start to follow the project."""
        self.side = SidePanel(*groups)
        column(self).addWidget(content)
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
        """Grey out what is shown, because it no longer matches the inputs."""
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
    """Show the sentences in the label, or hide the label if all of them are empty."""
    label.setText(" ".join(filter(None, sentences)))
    label.setVisible(any(sentences))
