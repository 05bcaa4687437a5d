"""The workspaces behind the header's tabs."""

from collections.abc import Callable
from importlib import import_module

from PySide6.QtWidgets import QStackedWidget

from zlocus.session.session import Session
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import tab_bar
from zlocus.ui.workspaces.design import DesignWorkspace
from zlocus.ui.workspaces.workspace import Workspace

TITLES = ("Design", "Sampling", "Stability", "Simulation", "Robustness")


class Pages(QStackedWidget):
    """A workspace is imported and built when it is first shown, which keeps the launch short."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self.design = DesignWorkspace(session, appearance)
        self._built: dict[str, Workspace] = {TITLES[0]: self.design}
        self.addWidget(self.design)
        self.tabs = tab_bar("Workspace", TITLES)
        self.tabs.currentChanged.connect(self._show_current)
        self.design.loop.edit_requested.connect(lambda: self.show_workspace("Simulation"))

    @property
    def current(self) -> Workspace:
        return self._built[TITLES[self.tabs.currentIndex()]]

    def show_workspace(self, title: str) -> None:
        self.tabs.setCurrentIndex(TITLES.index(title))

    def _show_current(self) -> None:
        title = TITLES[self.tabs.currentIndex()]
        if title not in self._built:
            self._built[title] = _workspace_class(title)(self._session, self._appearance)
            self.addWidget(self._built[title])
        self.setCurrentWidget(self._built[title])


def _workspace_class(title: str) -> Callable[[Session, Appearance], Workspace]:
    return getattr(import_module(f"zlocus.ui.workspaces.{title.lower()}"), f"{title}Workspace")
