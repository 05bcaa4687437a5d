"""The Simulation workspace: the whole loop, with its limits, loads, noise and converters."""

from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QProgressBar

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.export.naming import name_from_title
from zlocus.export.tables import csv_text
from zlocus.files import write_atomically
from zlocus.progress import Progress
from zlocus.project.document import OpeningView
from zlocus.session.session import Session
from zlocus.simulation.run import Run
from zlocus.studies.scenario_run import kept_runs, run_columns, run_scenario, run_summary
from zlocus.ui.editors import loop_parts
from zlocus.ui.editors.controller import ControllerSection
from zlocus.ui.editors.parameters_and_requirements import ParameterSection
from zlocus.ui.editors.plant import PlantSection
from zlocus.ui.editors.sampling import SamplingSection
from zlocus.ui.editors.section import Section
from zlocus.ui.editors.sidebar import Sidebar
from zlocus.ui.loop_plots.overlays import with_kept_curves
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.picture import Picture
from zlocus.ui.plotting.workspace import Workspace, side_by_side
from zlocus.ui.simulation.block_diagram import BlockDiagram
from zlocus.ui.simulation.pictures import run_pictures
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import label, push_button, restyle, row
from zlocus.ui.widgets.field import Field
from zlocus.ui.widgets.file_dialogs import choose_save_path
from zlocus.ui.widgets.follower import follow_analysis

_CAPTIONS = {"output": "Output y", "control": "Control u", "error": "Error", "states": "States"}
_Outcome = tuple[Analysis, Run, dict[str, Picture]]


class SimulationWorkspace(Workspace):
    """The block diagram, the plots of a run, and the editors of the loop.

    The sidebar holds the sections of the block that is chosen in the diagram, below those of the reference.
    """

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session = session
        self.run: Run | None = None
        load, sensor = loop_parts.load_section(session), loop_parts.sensor_section(session)
        controller = ControllerSection(session, appearance, offers_derivation=False)
        self._sections: dict[str, list[Section]] = {
            "reference": [load, sensor],
            "model": [controller],
            "controller": [controller],
            "hold": [SamplingSection(session), loop_parts.hold_section(session)],
            "actuator": [loop_parts.actuator_section(session)],
            "plant": [PlantSection(session, appearance), loop_parts.initial_section(session)],
            "load": [load],
            "sensor": [sensor],
            "filter": [loop_parts.filter_section(session)],
        }
        self._reference = loop_parts.reference_section(session)
        self._block_sections = list(dict.fromkeys(section for group in self._sections.values() for section in group))
        self.sidebar = Sidebar(session, self._reference, *self._block_sections, ParameterSection(session, appearance))
        self.diagram = BlockDiagram(session, appearance)
        self.charts = {key: Chart(appearance, f"Simulated {key}", text, "s") for key, text in _CAPTIONS.items()}
        output, control, error, states = self.charts.values()
        cards = ChartCard("Output and control", output, control), ChartCard("Error and states", error, states)
        self.status = label(role="muted", wraps=True)
        self.status.setAccessibleName("Result of the simulation")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setMaximumWidth(160)
        self._progress.hide()
        self._save = push_button("Save as CSV…", "Every signal, with a row for each sample", self._save_csv)
        footer = QFrame()
        footer.setObjectName("card")
        footer.setLayout(line := row(self.status, self._progress, self._save))
        line.setContentsMargins(LARGE, SMALL, MEDIUM, SMALL)
        line.setStretch(0, 1)
        self.arrange(self.sidebar, side_by_side((cards[0], 3), (cards[1], 2)), footer, above=self.diagram)
        follower = follow_analysis(session, self, _simulated, self._show, is_slow=True, tables=("simulation",))
        follower.progressed.connect(self._show_progress)
        self.diagram.chosen.connect(self._edit_block)
        session.status_changed.connect(self._reveal_mistake)
        self.show_block("reference")

    def showEvent(self, event: QShowEvent) -> None:
        self._reveal_mistake()

    def open_at(self, opening: OpeningView) -> None:
        self.show_block(opening.page if opening.page in self._sections else "reference")

    def show_block(self, key: str) -> None:
        """Choose a block in the diagram, and show its sections in the sidebar."""
        self.diagram.buttons[key].setChecked(True)
        for section in self._block_sections:
            section.setVisible(section in self._sections[key])

    def _edit_block(self, key: str) -> None:
        self.show_block(key)
        section = self._reference if key == "reference" else self._sections[key][0]
        fields = [field for field in section.findChildren(Field) if field.isVisibleTo(section)]
        (fields[0] if fields else section.findChildren(QComboBox)[0]).setFocus()

    def _reveal_mistake(self) -> None:
        """Switch to a block whose sections show the present mistake, unless one is chosen already."""
        mistake = self._session.mistake
        blocks = [
            key for key, group in self._sections.items() if mistake and any(s.answers_for(mistake) for s in group)
        ]
        if blocks and not any(self.diagram.buttons[key].isChecked() for key in blocks):
            self.show_block(blocks[-1])

    def _show_progress(self, share: float) -> None:
        self._progress.setVisible(share > 0)
        self._progress.setValue(round(100 * share))

    def _show(self, outcome: _Outcome | InputError | None) -> None:
        self._progress.hide()
        is_run = isinstance(outcome, tuple)
        self.run = outcome[1] if isinstance(outcome, tuple) else None
        self._save.setEnabled(is_run)
        for key, chart in self.charts.items():
            chart.show_picture(outcome[2][key] if isinstance(outcome, tuple) else None)
        if isinstance(outcome, tuple):
            self._report(run_summary(*outcome[:2]), "muted" if outcome[0].stable else "caution")
        else:
            mistake = self._session.mistake_among("simulation")
            self._report(str(outcome) if outcome else mistake.named if mistake else "", "mistake")

    def _report(self, text: str, role: str) -> None:
        self.status.setText(text)
        restyle(self.status, "role", role)

    def _save_csv(self) -> None:
        session, run = self._session, self.run
        name = name_from_title(session.project.name or (session.path.stem if session.path else "simulation"))
        folder = session.path.parent if session.path else Path.cwd()
        if run and (path := choose_save_path(self, "Save the simulation", folder / f"{name}.csv", "CSV")):
            try:
                write_atomically(path, csv_text(run_columns(run)))
                self._report(f"Saved {len(run.t)} rows in {path}.", "muted")
            except InputError as mistake:
                self._report(str(mistake), "mistake")


def _simulated(analysis: Analysis, progress: Progress) -> _Outcome:
    """Run the scenario, and return the analysis, the run, and its pictures with the kept designs behind."""
    run = run_scenario(analysis, progress=progress)
    pictures = run_pictures(analysis, run)
    others = [list(run_pictures(*kept).values()) for kept in kept_runs(analysis, float(run.t[-1]), progress)]
    return analysis, run, dict(zip(pictures, with_kept_curves(list(pictures.values()), others), strict=True))
