"""The loop as it will be computed, laid over the loop as it was designed."""

from dataclasses import dataclass

from PySide6.QtWidgets import QProgressBar, QWidget

from zlocus.analysis.loop import LoopAnalysis
from zlocus.errors import InputError
from zlocus.evaluation.summary import NO_VALUE, quantity_text
from zlocus.progress import Progress
from zlocus.quantization.closed_loop_trial import LONG_RUN, QuantizationTrial, try_out
from zlocus.quantization.structure_choice import Build
from zlocus.session.session import Session
from zlocus.ui.editors.section import Section
from zlocus.ui.loop_plots.pole_pictures import pole_picture
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import DASHES
from zlocus.ui.plotting.picture import GuideLine, Picture, Series, points_of
from zlocus.ui.theme import MEDIUM, Appearance
from zlocus.ui.widgets.controls import column, label, restyle, row
from zlocus.ui.widgets.table import Cell, TableView

# The step is shown for at most this many times the designed loop's duration.
_DURATIONS_SHOWN = 2.5


@dataclass(frozen=True, eq=False)
class _Outcome:
    trial: QuantizationTrial
    warnings: list[str]
    pictures: tuple[Picture, ...]


class MarginSection(Section):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, "margins", "With rounded coefficients")
        self.table = TableView(appearance, "Margins as designed and as rounded")
        self.table.setSelectionMode(TableView.SelectionMode.NoSelection)
        self.body.addWidget(self.table)
        self.body.addWidget(self.mistake_box)

    def show_loops(self, ideal: LoopAnalysis, rounded: LoopAnalysis, title: str) -> None:
        def cells(loop: LoopAnalysis) -> list[Cell]:
            margins = ((loop.margins.phase, "°"), (loop.margins.gain, "dB"))
            sizes = (quantity_text(margin.value if margin else float("inf"), unit) for margin, unit in margins)
            state = Cell("Stable", "good") if loop.stable else Cell("Not stable", "bad", True)
            return [state, *(Cell(size if loop.stable else NO_VALUE) for size in sizes)]

        titles = (Cell(text, "muted") for text in ("Closed loop", "Phase margin", "Gain margin"))
        self.table.show_rows(["", "Designed", title], list(zip(titles, cells(ideal), cells(rounded), strict=True)))
        self.table.fit_height()


class Evidence(QWidget):
    """The charts and the verdict of a bit-true run of the exported arithmetic in the closed loop.

    `margins` is a section that it keeps up to date, for the dialog to put in its sidebar.
    """

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.trial: QuantizationTrial | None = None
        self.margins = MarginSection(session, appearance)
        self._charts = (
            Chart(appearance, "Designed and quantized poles", is_plane=True),
            Chart(appearance, "Designed and bit-true step", "y", "s"),
            Chart(appearance, "Error of the bit-true step", "Difference (%)", "s"),
        )
        cards = row(ChartCard("Poles", self._charts[0]), ChartCard("Closed-loop step", *self._charts[1:]))
        cards.setStretch(0, 1)
        cards.setStretch(1, 2)
        self._progress = QProgressBar(textVisible=False)
        self._verdict = label(wraps=True)
        self._verdict.setAccessibleName("Result of the bit-true run")
        layout = column(self, MEDIUM)
        layout.addLayout(cards, 1)
        layout.addWidget(self._progress)
        layout.addWidget(self._verdict)
        self._job = session.new_job()
        self._job.progressed.connect(self._show_progress)
        for signal in (self._job.finished, self._job.failed):
            signal.connect(self._show)
        self._progress.hide()

    def show_build(self, built: Build | None) -> None:
        """Dim what is shown, and start the bit-true run of this build if there is one."""
        self._job.cancel()
        self._show(None)
        if built:
            self._verdict.setText("Running the exported arithmetic in the closed loop…")
            self._job.start(lambda progress: _run_trial(built, progress))

    def _show_progress(self, share: float) -> None:
        self._progress.show()
        self._progress.setValue(round(100 * share))

    def _show(self, outcome: _Outcome | InputError | None) -> None:
        self._progress.hide()
        self.trial = outcome.trial if isinstance(outcome, _Outcome) else None
        self.margins.table.setEnabled(self.trial is not None)
        for index, chart in enumerate(self._charts):
            chart.show_picture(outcome.pictures[index] if isinstance(outcome, _Outcome) else None)
        if isinstance(outcome, _Outcome):
            built = outcome.trial.build
            self.margins.show_loops(built.analysis.loop, outcome.trial.loop, built.routine.number.title)
            clear = ["No instability, overflow, dead band or limit cycle showed."] if outcome.trial.is_whole else []
            self._verdict.setText(" ".join([outcome.trial.summary, *(outcome.warnings or clear)]))
            restyle(self._verdict, "role", "caution" if outcome.warnings else "")
        else:
            self._verdict.setText(str(outcome or ""))
            restyle(self._verdict, "role", "mistake" if outcome else "muted")


def _run_trial(built: Build, progress: Progress) -> _Outcome:
    trial, title = try_out(built, LONG_RUN, progress), built.routine.number.title
    ideal, true = trial.ideal, trial.true
    poles = pole_picture(
        Series("Designed", built.analysis.closed_loop_poles, "closed_loop", Glyph.SQUARE),
        Series(title, 1 + trial.loop.poles, "quantized", Glyph.RING, 6.5),
    )
    curves = (
        Series("Designed", points_of(ideal.t, ideal.y), "closed_loop", size=2.4),
        Series(f"Bit-true {title}", points_of(true.t, true.y), "quantized", DASHES, sets_view=trial.departure < 1),
    )
    span = 0.0, min(float(true.t[-1]), _DURATIONS_SHOWN * built.analysis.duration)
    difference = points_of(true.t, true.y).imag - points_of(ideal.t, ideal.y).imag
    error = Series("", points_of(true.t, (100 * difference / built.step).clip(-100, 100)), "quantized", size=1.2)
    steps = (Picture(series, (GuideLine(y=0.0),), x_range=span) for series in (curves, (error,)))
    return _Outcome(trial, trial.warnings, (poles, *steps))
