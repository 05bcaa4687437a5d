"""The Robustness workspace: one controller on every plant within the parameters' ranges."""

from dataclasses import replace

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.kept_designs import kept_analyses
from zlocus.progress import Progress
from zlocus.session.session import Session
from zlocus.studies.plant_family import values_text, with_values
from zlocus.studies.robustness import Member, analyze_family, keeps_controller
from zlocus.ui.editors.parameters_and_requirements import ParameterSection, RequirementSection
from zlocus.ui.editors.plant import PlantSection
from zlocus.ui.editors.sidebar import Sidebar
from zlocus.ui.loop_plots import requirement_bounds
from zlocus.ui.loop_plots.bode_charts import BodeCharts
from zlocus.ui.loop_plots.bound_dragger import BoundDragger
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.picture import Picture
from zlocus.ui.plotting.workspace import Workspace, one_above_another, side_by_side
from zlocus.ui.robustness.pictures import family_pictures
from zlocus.ui.robustness.ranges import RangeSection
from zlocus.ui.robustness.worst import WorstCard
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import push_button
from zlocus.ui.widgets.follower import follow_analysis

_Study = tuple[list[Member], dict[str, Picture]]


class RobustnessWorkspace(Workspace):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session = session
        self.members: list[Member] = []
        ranges = RangeSection(session)
        self._tune = push_button(
            "Tune for every plant", "Tune until the whole family meets the requirements", self._tune_all
        )
        ranges.add_row(self._tune)
        self.sidebar = Sidebar(
            session,
            ranges,
            RequirementSection(session, appearance),
            ParameterSection(session, appearance),
            PlantSection(session, appearance),
        )
        self.charts = {
            "poles": Chart(appearance, "Closed-loop poles of every plant", is_plane=True),
            **BodeCharts.named(appearance, "Envelope of the")._asdict(),
            "step": Chart(appearance, "Envelope of the step", "Output y", "s"),
        }
        poles, magnitude, phase, step = self.charts.values()
        edges = (
            requirement_bounds.pole_bounds,
            requirement_bounds.magnitude_bounds,
            requirement_bounds.phase_bounds,
            requirement_bounds.output_bounds,
        )
        for chart, bounds in zip(self.charts.values(), edges, strict=True):
            BoundDragger(session, chart, bounds)
        self.worst = WorstCard(appearance, self._load)
        left = one_above_another((ChartCard("Closed-loop poles", poles), 11), (self.worst, 9))
        right = one_above_another((ChartCard("Loop gain", magnitude, phase), 11), (ChartCard("Step", step), 9))
        self.arrange(self.sidebar, side_by_side((left, 1), (right, 1)))
        follower = follow_analysis(session, self, _studied, self._show, is_slow=True, tables=("ranges",))
        follower.progressed.connect(self._show_progress)

    def _show_progress(self, share: float) -> None:
        self.worst.say(f"Trying the plants… {100 * share:.0f} %", "muted")

    def _show(self, found: _Study | InputError | None) -> None:
        self.members = found[0] if isinstance(found, tuple) else []
        for key, chart in self.charts.items():
            chart.show_picture(found[1][key] if isinstance(found, tuple) else None)
        self.worst.show_members(
            self.members if isinstance(found, tuple) else found or self._session.mistake_among("ranges")
        )
        self._tune.setEnabled(len(self.members) > 1)

    def _load(self, member: Member) -> None:
        """Give the project this member's parameter values, so that its plant becomes the nominal one."""
        session, nominal = self._session, self._session.analysis
        if nominal and with_values(session.project, member.values) != session.project:
            is_kept = keeps_controller(nominal, member.values)
            session.edit(with_values(session.project, member.values), "load a plant")
            anew = " This kind of controller is designed anew for it; make it direct first to hold it fixed."
            session.notice.emit(f"Loaded {values_text(member.values)}. Undo goes back.{'' if is_kept else anew}")

    def _tune_all(self) -> None:
        project = self._session.project
        self._session.edit(replace(project, tuning=replace(project.tuning, family=True)), "tune for every plant")
        self.tune_requested.emit()


def _studied(analysis: Analysis, progress: Progress) -> _Study:
    members = analyze_family(analysis, progress)
    return members, family_pictures(members, kept_analyses(analysis.project))
