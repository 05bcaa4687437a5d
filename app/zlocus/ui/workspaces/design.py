"""The Design workspace: the sidebar, three linked views and the results."""

from zlocus.session.session import Session
from zlocus.ui.panels.controller import ControllerSection
from zlocus.ui.panels.numbers import ParameterSection, RequirementSection
from zlocus.ui.panels.plant import PlantSection
from zlocus.ui.panels.result_bar import ResultBar
from zlocus.ui.panels.sampling import SamplingSection
from zlocus.ui.panels.sidebar import Sidebar
from zlocus.ui.plots.linked_cards import BodeCard, StepCard
from zlocus.ui.plots.zplane_card import ZPlaneCard
from zlocus.ui.theme import Appearance
from zlocus.ui.workspaces.workspace import Workspace, one_above_another, side_by_side


class DesignWorkspace(Workspace):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.sidebar = Sidebar(
            session,
            PlantSection(session, appearance),
            ParameterSection(session, appearance),
            SamplingSection(session),
            ControllerSection(session, appearance),
            RequirementSection(session, appearance),
        )
        self.zplane = ZPlaneCard(session, appearance)
        self.bode = BodeCard(session, appearance)
        self.step = StepCard(session, appearance)
        self.results = ResultBar(session, appearance)
        responses = one_above_another((self.bode, 1), (self.step, 1))
        self.arrange(self.sidebar, side_by_side((self.zplane, 54), (responses, 46)), self.results)
