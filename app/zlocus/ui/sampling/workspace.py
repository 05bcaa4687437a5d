"""The Sampling workspace: five pages behind a row of tabs."""

from collections.abc import Callable

from PySide6.QtWidgets import QStackedWidget, QWidget

from zlocus.project.document import OpeningView
from zlocus.session.session import Session
from zlocus.ui.plotting.workspace import Workspace
from zlocus.ui.sampling.adviser import AdviserPage
from zlocus.ui.sampling.bench import BenchPage
from zlocus.ui.sampling.calculator import CalculatorPage
from zlocus.ui.sampling.equivalents import EquivalentsPage
from zlocus.ui.sampling.page import Page
from zlocus.ui.sampling.resampling import ResamplingPage
from zlocus.ui.theme import MEDIUM, Appearance
from zlocus.ui.widgets.controls import column, tab_bar

_PAGES: dict[str, Callable[[Session, Appearance], Page]] = {
    "Equivalents": EquivalentsPage,
    "Back to s": ResamplingPage,
    "Sample time": AdviserPage,
    "Signal bench": BenchPage,
    "z-transform": CalculatorPage,
}


class SamplingWorkspace(Workspace):
    """The tabs and their pages, each of which is built when it is first shown."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self._built: dict[str, Page] = {}
        self._sides, self._main_areas = QStackedWidget(), QStackedWidget()
        self.tabs = tab_bar("Sampling page", _PAGES)
        holder = QWidget()
        layout = column(holder, MEDIUM)
        layout.addWidget(self.tabs)
        layout.addWidget(self._main_areas, 1)
        self._show_current()
        self._sides.setMinimumWidth(self.page.side.minimumWidth())
        self.arrange(self._sides, holder)
        self.tabs.currentChanged.connect(self._show_current)
        self.tabs.setFocus()

    @property
    def page(self) -> Page:
        return self._built[self.tabs.tabText(self.tabs.currentIndex())]

    def open_at(self, opening: OpeningView) -> None:
        if opening.page in _PAGES:
            self.tabs.setCurrentIndex(list(_PAGES).index(opening.page))

    def _show_current(self) -> None:
        title = self.tabs.tabText(self.tabs.currentIndex())
        # Without this, the focus would land on whichever field of the new page comes first.
        self.tabs.setFocus()
        if title not in self._built:
            self._built[title] = _PAGES[title](self._session, self._appearance)
            self._sides.addWidget(self.page.side)
            self._main_areas.addWidget(self.page)
        self._sides.setCurrentWidget(self.page.side)
        self._main_areas.setCurrentWidget(self.page)
