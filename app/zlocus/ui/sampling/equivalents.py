"""The page that compares every discrete equivalent, and adopts one."""

import math
from typing import NamedTuple

from zlocus.design.methods.emulation import Emulation
from zlocus.design.spec import ControllerSpec
from zlocus.errors import InputError
from zlocus.notation.formula import model_formula
from zlocus.notation.quantities import RADIANS_PER_SECOND, format_number, frequency_text
from zlocus.progress import Progress
from zlocus.sampling.half_plane import left_half_plane_image
from zlocus.session.jobs import Work
from zlocus.session.session import Session
from zlocus.studies.c2d_comparison import (
    NOTHING_ELSE,
    PREWARPED,
    TITLES,
    Comparison,
    around_controller,
    around_plant,
    compare_equivalents,
)
from zlocus.studies.change_sample_time import design_in_s, with_controller
from zlocus.ui.plotting.workspace import one_above_another
from zlocus.ui.sampling.equivalent_charts import EquivalentCharts
from zlocus.ui.sampling.knobs import SampleTimeKnob, frequency_input
from zlocus.ui.sampling.method_table import MethodTable
from zlocus.ui.sampling.page import Page, show_text
from zlocus.ui.sampling.source import CONTROLLER, IN_S, PLANT, Source, read_in_s
from zlocus.ui.sampling.tables import TableCard
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Choice, label, push_button
from zlocus.ui.widgets.formula_view import FormulaView
from zlocus.ui.widgets.side_panel import Group

_LOOPS = {"project": "In the project's loop", "alone": "As the whole loop"}


class _Result(NamedTuple):
    """A comparison of the equivalents, with what is needed to adopt one.

    `text` is the expression of the model, and `loop_mistake` says why there are no margins. `source` is the
    controller that the model came from, if it came from one.
    """

    comparison: Comparison
    text: str
    is_plant: bool
    loop_mistake: str
    source: ControllerSpec | None


class EquivalentsPage(Page):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance)
        self.result: _Result | None = None
        self._source = Source("H(s)", "A transfer function in s", IN_S, "4/(s^2+0.8s+4)")
        self._original, self._origin = FormulaView(is_compact=True), label(role="muted", wraps=True)
        self._period = SampleTimeKnob(session)
        self._low = frequency_input(
            appearance, "Error from", "The lower end of the band over which errors are measured"
        )
        self._high = frequency_input(
            appearance, "Error up to", "The upper end of the band. Left empty, it is half of Nyquist"
        )
        self._prewarp = frequency_input(
            appearance,
            "Prewarp at",
            "Where prewarped Tustin is exact. Left empty: at a resonance or notch, or else at crossover",
        )
        self._loop = Choice("The loop whose margins are listed", _LOOPS, lambda _: self.refresh())
        self._title, self._formula = label(role="title"), FormulaView(is_compact=True)
        self._mapping, self._warning = label(role="muted", wraps=True), label(role="mistake", wraps=True)
        tip = "Make the project's controller this H(s), emulated by this method at this sample time"
        self._adopt = push_button("Adopt this method", tip, lambda: self._adopt_method(self.table.chosen), "primary")
        self.table, self.charts = MethodTable(appearance), EquivalentCharts(appearance)
        self._card = TableCard("Methods", self.table, most_rows=1 + len(TITLES))

        settings, chosen = Group("Comparison"), Group("")
        chosen.header.insertWidget(0, self._title)
        for group, widgets in (
            (self._source, (self._original, self._origin)),
            (settings, (self._period, self._low, self._high, self._prewarp)),
            (chosen, (self._formula, self._warning, self._mapping, self._adopt)),
        ):
            for widget in widgets:
                group.body.addWidget(widget)
        settings.add_row(label("Margins", "muted"), None, self._loop)
        self.lay_out(one_above_another((self.charts.widget, 52), (self._card, 48)), self._source, settings, chosen)
        for part in (self._source, self._period, self._low, self._high, self._prewarp):
            part.changed.connect(self.refresh)
        self._source.switched.connect(self.fit_charts)
        self.table.changed.connect(self._show_chosen)
        self.table.adopted.connect(self._adopt_method)

    def plan(self) -> Work:
        project, period = self.session.project, self._period.value
        text, key, band = self._source.text(project), self._source.key, (self._low.value, self._high.value)
        prewarp, is_alone = self._prewarp.value, self._loop.key == "alone"
        source = project.controller if key == CONTROLLER else None
        emulated = source.emulated if source else None
        if emulated and emulated.prewarp and not prewarp and emulated.prewarp < math.pi / period:
            prewarp = emulated.prewarp
        is_derived = key == CONTROLLER and not emulated and not design_in_s(project)
        origin = "Tustin's method turns this H(s) into the project's controller, which is in z." if is_derived else ""
        show_text(self._origin, origin)

        def work(progress: Progress) -> _Result:
            model, rest, loop_mistake = read_in_s(text, project), None, ""
            try:
                rest = (
                    NOTHING_ELSE if is_alone else (around_plant if key == PLANT else around_controller)(project, period)
                )
            except InputError as mistake:
                loop_mistake = f"No margins: {mistake}"
            return _Result(
                compare_equivalents(model, period, rest, band, prewarp, progress),
                text,
                key == PLANT,
                loop_mistake,
                source,
            )

        return work

    def show_result(self, result: _Result) -> None:
        self.result, comparison = result, result.comparison
        self._original.show_formula("H(s)", model_formula(comparison.model))
        unit = self.session.project.frequency_unit
        for field, value in zip(
            (self._low, self._high, self._prewarp), (*comparison.band, comparison.prewarp), strict=True
        ):
            field.line.setPlaceholderText(format_number(value / RADIANS_PER_SECOND[unit], 3))
        low, high = (frequency_text(end, unit) for end in comparison.band)
        nyquist = frequency_text(math.pi / comparison.sample_time, unit, 4)
        errors = f"Largest and RMS errors from {low} to {high}. Nyquist is {nyquist}"
        smith = ". Margins are without the Smith predictor" if self.session.project.controller.smith else ""
        self._card.hint.setText(result.loop_mistake or errors + smith)
        self.table.show_comparison(comparison, self._method_in_use(result), not result.is_plant)
        self._show_chosen()

    def show_mistake(self, mistake: InputError | None) -> None:
        is_band = mistake is not None and mistake.field == "band"
        self._source.expression.mark(None if is_band else mistake)
        if self._high.is_valid:
            self._high.mark(mistake if is_band else None)

    def dim(self) -> None:
        super().dim()
        for widget in (self.table, self._original, self._formula, self._adopt):
            widget.setEnabled(False)

    def _show_chosen(self) -> None:
        if self.result is None:
            return
        key, comparison = self.table.chosen, self.result.comparison
        equivalent = comparison.equivalents[key]
        self.charts.show(comparison, self.table.colours, key)
        self._title.setText(TITLES[key])
        self._mapping.setText(left_half_plane_image("tustin" if key == PREWARPED else key).sentence)
        self._formula.setVisible(not isinstance(equivalent, str))
        if isinstance(equivalent, str):
            show_text(self._warning, equivalent)
        else:
            show_text(self._warning, *equivalent.warnings)
            self._formula.show_formula("H(z)", model_formula(equivalent.model))
        self._adopt.setVisible(not self.result.is_plant)
        self._adopt.setEnabled(self.table.can_adopt(key))

    def _method_in_use(self, result: _Result) -> str:
        """Return the key of the method whose equivalent is the project's controller, or "" if there is none."""
        project = self.session.project
        if result.is_plant or project.sample_time != result.comparison.sample_time:
            return ""
        bare = project.controller.bare
        return next((key for key in TITLES if _adopted(result, key) == bare), "")

    def _adopt_method(self, key: str) -> None:
        if result := self.result:
            controller, period = _adopted(result, key), result.comparison.sample_time
            self.table.setFocus()
            self.session.attempt(lambda project: with_controller(project, controller, period), "adopt a method")
            source = result.source
            if source and source.emulation_caveat and self.session.project.controller.kind != source.kind:
                self.session.notice.emit(f"{source.emulation_caveat} Undo goes back.")


def _adopted(result: _Result, key: str) -> ControllerSpec:
    """Return the controller that adopting the method `key` gives, without a prefilter or a Smith predictor."""
    if result.source and (same_kind := result.source.discretized_by(key)):
        return same_kind.bare
    return (
        Emulation(result.text, "tustin", result.comparison.prewarp) if key == PREWARPED else Emulation(result.text, key)
    )
