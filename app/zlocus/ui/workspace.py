"""The Design workspace: the sidebar, three linked views and the results."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from zlocus.session.session import Session
from zlocus.ui.panels.result_bar import ResultBar
from zlocus.ui.panels.sidebar import Sidebar
from zlocus.ui.plots.linked_cards import BodeCard, StepCard
from zlocus.ui.plots.zplane_card import ZPlaneCard
from zlocus.ui.theme import MEDIUM, Appearance
from zlocus.ui.widgets.controls import column


class DesignWorkspace(QSplitter):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.sidebar = Sidebar(session, appearance)
        self.zplane = ZPlaneCard(session, appearance)
        self.bode = BodeCard(session, appearance)
        self.step = StepCard(session, appearance)
        self.results = ResultBar(session, appearance)
        responses = _split(Qt.Orientation.Vertical, self.bode, self.step, (1000, 1000))
        board = QWidget()
        layout = column(board, MEDIUM, (0, MEDIUM, MEDIUM, MEDIUM))
        layout.addWidget(_split(Qt.Orientation.Horizontal, self.zplane, responses, (1080, 920)), 1)
        layout.addWidget(self.results)
        self.addWidget(self.sidebar)
        self.addWidget(board)
        self.setHandleWidth(MEDIUM)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(1, 1)
        self.setSizes([self.sidebar.minimumWidth(), 1000])

    def fit_views(self) -> None:
        for view in (self.zplane.plot, self.bode, self.step):
            view.fit()


def _split(direction: Qt.Orientation, first: QWidget, second: QWidget, shares: tuple[int, int]) -> QSplitter:
    splitter = QSplitter(direction, handleWidth=MEDIUM, childrenCollapsible=False)
    splitter.addWidget(first)
    splitter.addWidget(second)
    splitter.setSizes(list(shares))
    return splitter
