"""The page that sweeps the sample time, and advises on the longest that meets the requirements."""

import math

from PySide6.QtWidgets import QProgressBar, QWidget

from zlocus.design.methods.emulation import Emulation
from zlocus.errors import InputError
from zlocus.notation.formula import GLUE, model_formula
from zlocus.notation.quantities import format_number, frequency_text, round_significant, with_prefix
from zlocus.project.requirements import REQUIREMENTS, limit_text
from zlocus.sampling.c2d import DISCRETIZATIONS
from zlocus.session.jobs import Work
from zlocus.session.session import Session
from zlocus.studies.change_sample_time import at_sample_time, retiming_note
from zlocus.studies.sample_time_sweep import (
    SampleTimeSweep,
    SampleTimeTrial,
    sweep_sample_time,
    trial_design,
    try_sample_time,
)
from zlocus.studies.sampling_rules import Aliasing, aliasing, hold_as_lag
from zlocus.ui.plotting.workspace import one_above_another, side_by_side
from zlocus.ui.sampling.adviser_views import AliasingCard, RuleTable, SweepCard, verdict
from zlocus.ui.sampling.knobs import SampleTimeKnob, number_reader, optional_input, seconds_text
from zlocus.ui.sampling.page import PATIENCE_SECONDS, Page, show_text
from zlocus.ui.sampling.source import TYPED, Expression
from zlocus.ui.sampling.tables import TableCard
from zlocus.ui.theme import Appearance, scaled_font
from zlocus.ui.widgets.controls import Choice, column, describe, label, push_button, restyle, row
from zlocus.ui.widgets.formula_view import FormulaView
from zlocus.ui.widgets.side_panel import Group


class _TypedLoop(QWidget):
    """The fields for a loop that is typed in: G(s), C(s), the method of emulation and two requirements."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self.plant = Expression("Plant G(s)", "A transfer function in s", "1/(s(s+1))")
        self.controller = Expression("Controller C(s)", "A transfer function in s", "70(s+2)/(s+10)")
        titles = {key: method.title for key, method in DISCRETIZATIONS.items()}
        self.method = Choice("Method of emulation", titles, lambda _: page.refresh())
        self.limits = {
            "overshoot": optional_input("Overshoot ≤", "The most that is allowed", "%", number_reader(0, 1000)),
            "phase_margin": optional_input("Phase margin ≥", "The least that is allowed", "°", number_reader(0, 180)),
        }
        self.limits["overshoot"].set_text("30")
        layout = column(self)
        for name, expression in (("G(s)", self.plant), ("C(s)", self.controller)):
            layout.addLayout(row(label(name, "muted"), expression))
            expression.changed.connect(page.refresh)
        layout.addLayout(row(label("Method", "muted"), None, self.method))
        for field in self.limits.values():
            layout.addWidget(field)
            field.changed.connect(page.refresh)


class AdviserPage(Page):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance)
        self.result: SampleTimeSweep | None = None
        self.tried: SampleTimeTrial | None = None
        self._trial_job = session.new_job()
        self._trial_job.finished.connect(self._show_trial)
        self._trial_job.failed.connect(self.show_mistake)
        self._source = Choice(
            "Source of the loop", {"project": "The project", TYPED: "Typed in"}, self._switch, "quiet"
        )
        self._typed = _TypedLoop(self)
        self._mistake, self._facts = label(role="mistake", wraps=True), label(role="muted", wraps=True)
        self._headline, self._reason = label(wraps=True), label(role="muted", wraps=True)
        self._headline.setFont(scaled_font(1.3, bold=True))
        self._progress = QProgressBar(textVisible=False)
        describe(self._progress, "Progress of the sweep")
        self._period, self._verdict = SampleTimeKnob(session), label(wraps=True)
        self._lag, self._lag_formula = label(role="muted", wraps=True), FormulaView(is_compact=True)
        self._adopt = push_button(
            "Adopt this sample time", "Give the project this sample time", self._adopt_tried, "primary"
        )
        self.sweep, self.aliasing, self.table = SweepCard(appearance), AliasingCard(appearance), RuleTable(appearance)

        self._findings = (self._facts, self._headline, self._reason, self._verdict, self._lag, self._lag_formula)
        loop, advice, trial = Group("Loop"), Group("Advice"), Group("Try")
        loop.header.addWidget(self._source)
        advice.header.addWidget(self._progress)
        for group, widgets in (
            (loop, (self._typed, self._mistake, self._facts)),
            (advice, (self._headline, self._reason)),
            (trial, (self._period, self._verdict, self._lag, self._lag_formula, self._adopt)),
        ):
            for widget in widgets:
                group.body.addWidget(widget)
        hint = "Choose a row, or click in the charts, to try its sample time"
        rules = TableCard("Rules of thumb", self.table, hint, most_rows=10)
        charts = side_by_side((self.sweep, 1), (self.aliasing, 1))
        self.lay_out(one_above_another((charts, 62), (rules, 38)), loop, advice, trial)
        self.follower.progressed.connect(self._show_progress)
        self._period.changed.connect(self._try)
        self.table.picked.connect(self._period.show_exactly)
        for chart in self.sweep.charts:
            chart.clicked.connect(lambda point: self._period.set_value(round_significant(point.real, 3)))

    def plan(self) -> Work:
        project, is_typed, typed = self.session.project, self._source.key == TYPED, self._typed
        typed.setVisible(is_typed)
        self._adopt.setVisible(not is_typed)
        self._adopt.setEnabled(False)
        if not is_typed:
            return lambda progress: sweep_sample_time(project, progress)
        plant, controller = typed.plant.line.text(), Emulation(typed.controller.line.text(), typed.method.key)
        limits = tuple((key, field.value) for key, field in typed.limits.items() if field.value is not None)
        return lambda progress: sweep_sample_time(trial_design(plant, controller, project.parameters, limits), progress)

    def show_result(self, sweep: SampleTimeSweep) -> None:
        self.result, self.tried = sweep, None
        self._progress.hide()
        longest = sweep.longest
        self._facts.setText(_facts(sweep))
        self._headline.setText(
            f"Up to {with_prefix(longest.sample_time, 's')}" if longest else "No sample time will do"
        )
        self._reason.setText(_reason(sweep))
        for widget in self._findings:
            widget.setEnabled(True)
        self.table.show_sweep(sweep, self._source.key != TYPED)
        self.sweep.show_sweep(sweep, None)
        self._period.set_span((sweep.trials[0].sample_time, sweep.trials[-1].sample_time))
        self._period.show_exactly((longest or sweep.present).sample_time)

    def show_mistake(self, mistake: InputError | None) -> None:
        field = mistake.field if mistake and self._source.key == TYPED else ""
        self._typed.plant.mark(mistake if field == "plant" else None)
        self._typed.controller.mark(mistake if field == "controller" else None)
        show_text(self._mistake, "" if field in ("plant", "controller") else str(mistake or ""))
        self._progress.hide()

    def dim(self) -> None:
        super().dim()
        self._trial_job.cancel()
        self.result = None
        for widget in (self.table, self._adopt, *self._findings):
            widget.setEnabled(False)

    def _switch(self, _: str) -> None:
        self.fit_charts()
        self.refresh()

    def _show_progress(self, share: float) -> None:
        self._progress.setValue(round(100 * share))
        self._progress.show()

    def _try(self) -> None:
        """Start to evaluate the loop at the sample time in the field."""
        self._adopt.setEnabled(False)
        if not (sweep := self.result) or not self._period.is_valid or not self.isVisible():
            return
        period, project = self._period.value, sweep.project

        def work(_: object) -> tuple[SampleTimeSweep, SampleTimeTrial, Aliasing | None]:
            trial = try_sample_time(project, period)
            if trial.refusal:
                return sweep, trial, None
            return sweep, trial, aliasing(project, sweep.continuous, sweep.margins.crossover, period)

        self._trial_job.start(work, PATIENCE_SECONDS)

    def _show_trial(self, outcome: tuple[SampleTimeSweep, SampleTimeTrial, Aliasing | None]) -> None:
        sweep, trial, responses = outcome
        if sweep is not self.result:
            return
        self.tried, period = trial, trial.sample_time
        self.sweep.show_sweep(sweep, trial)
        self.table.show_tried(period)
        for chart in self.aliasing.charts:
            chart.show_picture(None)
        if responses:
            self.aliasing.show_aliasing(responses)
        self._verdict.setText(verdict(trial))
        restyle(self._verdict, "role", "" if trial.is_met else "caution" if trial.is_stable else "mistake")
        rate = lag = ""
        if sweep.bandwidth:
            rate = f"The rate is {format_number(2 * math.pi / period / sweep.bandwidth, 3)} times the bandwidth."
        if sweep.margins.crossover:
            lag = f"At crossover the hold costs ωc·h/2 = {format_number(sweep.hold_lag(period), 3)}°."
        show_text(self._lag, rate, lag, "To allow for the hold in s, put this lag in series with the plant:")
        self._lag_formula.show_formula("G_{h}(s)", model_formula(hold_as_lag(period)))
        is_current = not self.follower.is_running and period == self._period.value
        self._adopt.setEnabled(is_current and not trial.refusal and period != self.session.project.sample_time)

    def _adopt_tried(self) -> None:
        period = self._period.value
        self._period.line.setFocus()
        self.session.attempt(
            lambda project: at_sample_time(project, period), f"adopt a sample time of {seconds_text(period)}"
        )


def _facts(sweep: SampleTimeSweep) -> str:
    """Return the text that gives the phase margin and bandwidth of the loop that the sweep starts from."""
    phase, where = sweep.margins.phase, "Without sampling" if sweep.continuous else "As it is sampled now"
    metrics, unit = [], sweep.project.frequency_unit
    if phase:
        frequency = frequency_text(phase.frequency, unit).replace(" ", GLUE)
        metrics.append(f"{format_number(phase.value, 3)}° of phase margin at {frequency}")
    if sweep.bandwidth:
        metrics.append(f"a bandwidth of {frequency_text(sweep.bandwidth, unit).replace(' ', GLUE)}")
    return f"{where}, the loop has {' and '.join(metrics) or 'no crossover'}. {retiming_note(sweep.project)}".strip()


def _reason(sweep: SampleTimeSweep) -> str:
    """Return the text that says what is required, and what fails beyond the longest sample time that will do."""
    texts = [limit_text(sweep.project, key) for key, _ in sweep.project.requirements if key in REQUIREMENTS]
    asked = [(text[0].lower() + text[1:]).replace(" ", GLUE) for text in texts]
    heading = "Assumed, for want of requirements" if sweep.is_assumed else "Required"
    sentences = [f"{heading}: {', '.join(asked) or 'stability'}."]
    first, ranges = sweep.trials[0], sweep.met_ranges
    if not ranges:
        return f"{sentences[0]} Even {with_prefix(first.sample_time, 's')} fails. {verdict(first)}"
    beyond = next((trial for trial in sweep.trials if trial.sample_time > ranges[-1][1]), None)
    sentences.append(
        f"{with_prefix(beyond.sample_time, 's')} is too long. {verdict(beyond)}"
        if beyond
        else "That is the longest that was tried."
    )
    if ranges[-1][0] > first.sample_time:
        sentences.append(f"Some sample times below {with_prefix(ranges[-1][0], 's')} fail too.")
    return " ".join(sentences)
