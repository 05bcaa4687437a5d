"""The layout that the workspaces share."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from zlocus.project.document import OpeningView
from zlocus.ui.plotting.cursors import Cursors
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.theme import MEDIUM
from zlocus.ui.widgets.controls import column


class Workspace(QSplitter):
    """A side panel, and beside it a board whose first widget takes the spare height."""

    tune_requested = Signal()

    def arrange(self, side: QWidget, *board: QWidget, above: QWidget | None = None) -> None:
        self._side, holder = side, QWidget()
        self.cursors = Cursors(holder)
        layout = self._board = column(holder, MEDIUM, (0, MEDIUM, MEDIUM, MEDIUM))
        for widget in (above, *board) if above else board:
            layout.addWidget(widget, 1 if widget is board[0] else 0)
        self.addWidget(side)
        self.addWidget(holder)
        self.setHandleWidth(MEDIUM)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(1, 1)
        self.setSizes([side.minimumWidth(), 1000])

    def set_side_shown(self, is_shown: bool) -> None:
        self._side.setVisible(is_shown)
        self._board.setContentsMargins(0 if is_shown else MEDIUM, MEDIUM, MEDIUM, MEDIUM)

    def open_at(self, opening: OpeningView) -> None:
        """Show the view that a project asks for."""

    def fit_views(self) -> None:
        for view in self.findChildren(PlotView):
            view.fit()


def side_by_side(*parts: tuple[QWidget, int]) -> QSplitter:
    """Return a splitter with the parts from left to right. Each is a widget and its share of the room."""
    return _split(Qt.Orientation.Horizontal, parts)


def one_above_another(*parts: tuple[QWidget, int]) -> QSplitter:
    """Return a splitter with the parts from top to bottom. Each is a widget and its share of the room."""
    return _split(Qt.Orientation.Vertical, parts)


def _split(direction: Qt.Orientation, parts: tuple[tuple[QWidget, int], ...]) -> QSplitter:
    splitter = QSplitter(direction, handleWidth=MEDIUM, childrenCollapsible=False)
    for widget, _ in parts:
        splitter.addWidget(widget)
    total = sum(share for _, share in parts)
    # Sizes beyond the real room are scaled down in proportion.
    splitter.setSizes([4000 * share // total for _, share in parts])
    return splitter
