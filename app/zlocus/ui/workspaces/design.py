"""The Design workspace: the sidebar, three linked views and the results."""

from zlocus.design.w_plane import WPlane
from zlocus.session.session import Session
from zlocus.ui.panels.controller import ControllerSection
from zlocus.ui.panels.loop_summary import LoopSummary
from zlocus.ui.panels.numbers import ParameterSection, RequirementSection
from zlocus.ui.panels.plant import PlantSection
from zlocus.ui.panels.result_bar import ResultBar
from zlocus.ui.panels.sampling import SamplingSection
from zlocus.ui.panels.sidebar import Sidebar
from zlocus.ui.panels.working_card import WorkingCard
from zlocus.ui.plots.linked_cards import BodeCard, StepCard
from zlocus.ui.plots.zplane_card import ZPlaneCard
from zlocus.ui.theme import Appearance
from zlocus.ui.workspaces.workspace import Workspace, one_above_another, side_by_side

_TALL_ENOUGH_FOR_THREE = 950


class DesignWorkspace(Workspace):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._kind = session, ""
        self.controller, self.loop = ControllerSection(session, appearance), LoopSummary(session, appearance)
        self.sidebar = Sidebar(
            session,
            PlantSection(session, appearance),
            ParameterSection(session, appearance),
            self.loop,
            SamplingSection(session),
            self.controller,
            RequirementSection(session, appearance),
        )
        self.zplane = ZPlaneCard(session, appearance)
        self.bode = BodeCard(session, appearance)
        self.step = StepCard(session, appearance)
        self.working = WorkingCard(session)
        self.results = ResultBar(session, appearance)
        responses = one_above_another((self.working, 3), (self.bode, 2), (self.step, 2))
        self.arrange(self.sidebar, side_by_side((self.zplane, 54), (responses, 46)), self.results)
        self.controller.working_toggled.connect(self.show_working)
        session.edited.connect(self._follow_kind)
        self.show_working(False)
        self._follow_kind()

    def show_working(self, is_shown: bool) -> None:
        """In a low window it takes the place of the frequency view."""
        self.controller.working.setChecked(is_shown)
        self.working.setVisible(is_shown)
        self.bode.setVisible(not is_shown or self.height() > _TALL_ENOUGH_FOR_THREE)

    def _follow_kind(self) -> None:
        """A w-plane design is shown in its own plane."""
        kind = self._session.project.controller.kind
        if kind != self._kind and WPlane.kind in (kind, self._kind):
            self.bode.show_view("w-plane" if kind == WPlane.kind else "Loop gain")
        self._kind = kind
