"""The workspaces behind the header's tabs."""

from collections.abc import Callable
from typing import get_args, get_type_hints

from PySide6.QtCore import QByteArray, QSettings, QTimer, Signal
from PySide6.QtWidgets import QSplitter, QStackedWidget

from zlocus.project.document import OpeningView
from zlocus.session.session import Session
from zlocus.ui.design.workspace import DesignWorkspace
from zlocus.ui.editors.plant import PlantSection
from zlocus.ui.plotting.workspace import Workspace
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import tab_bar
from zlocus.ui.widgets.field import WORKSPACE_PROPERTY

TITLES: tuple[str, ...] = get_args(get_type_hints(OpeningView)["workspace"])
_Maker = Callable[[Session, Appearance], Workspace]


class WorkspaceTabs(QStackedWidget):
    """The stack of workspaces. Each is imported and built when it is first shown, which keeps the launch short."""

    switched = Signal()
    tune_requested = Signal()
    fit_requested = Signal()

    def __init__(self, session: Session, appearance: Appearance, settings: QSettings) -> None:
        super().__init__()
        self._session, self._appearance, self._settings = session, appearance, settings
        self.design = DesignWorkspace(session, appearance)
        self.built: dict[str, Workspace] = {}
        self._add(TITLES[0], self.design)
        self.tabs = tab_bar("Workspace", TITLES)
        self.tabs.currentChanged.connect(self._show_current)
        self.design.loop.edit_requested.connect(lambda: self.show_workspace("Simulation"))
        session.opened.connect(self._open_view)
        self._open_view()

    @property
    def current(self) -> Workspace:
        return self.built[TITLES[self.tabs.currentIndex()]]

    def show_workspace(self, title: str) -> None:
        self.tabs.setCurrentIndex(TITLES.index(title))

    def _show_current(self) -> None:
        title = TITLES[self.tabs.currentIndex()]
        if title not in self.built:
            self._add(title, _LOADERS[title]()(self._session, self._appearance))
        self.setCurrentWidget(self.built[title])
        self.switched.emit()

    def _add(self, title: str, workspace: Workspace) -> None:
        """Add a workspace, connect its signals, and remember where the user moves its splitters."""
        self.built[title] = workspace
        self.addWidget(workspace)
        workspace.setProperty(WORKSPACE_PROPERTY, title)
        self._session.opened.connect(workspace.fit_views)
        self._session.opened.connect(workspace.cursors.clear)
        workspace.tune_requested.connect(self.tune_requested)
        for section in workspace.findChildren(PlantSection):
            section.fit_requested.connect(self.fit_requested)
        for number, splitter in enumerate([workspace, *workspace.findChildren(QSplitter)]):
            key = f"layout/{title}/{number}"
            if isinstance(state := self._settings.value(key), QByteArray):
                splitter.restoreState(state)
            splitter.splitterMoved.connect(
                lambda *_, own=splitter, key=key: self._settings.setValue(key, own.saveState())
            )

    def _open_view(self) -> None:
        opening = self._session.project.view
        self.design.open_at(opening)
        self.show_workspace(opening.workspace)
        if self.current is not self.design:
            # The workspace has yet to hear of the new project, and would undo this when it does.
            QTimer.singleShot(0, self, lambda: self.current.open_at(opening))


def _sampling() -> _Maker:
    from zlocus.ui.sampling.workspace import SamplingWorkspace

    return SamplingWorkspace


def _stability() -> _Maker:
    from zlocus.ui.stability.workspace import StabilityWorkspace

    return StabilityWorkspace


def _simulation() -> _Maker:
    from zlocus.ui.simulation.workspace import SimulationWorkspace

    return SimulationWorkspace


def _robustness() -> _Maker:
    from zlocus.ui.robustness.workspace import RobustnessWorkspace

    return RobustnessWorkspace


_LOADERS = {"Sampling": _sampling, "Stability": _stability, "Simulation": _simulation, "Robustness": _robustness}
