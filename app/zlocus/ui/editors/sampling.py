"""The sidebar's section for the sample time and the computation delay, and for the sampled plant."""

import math
from dataclasses import replace
from typing import Any, get_args

from zlocus.errors import InputError
from zlocus.notation.formula import model_formula
from zlocus.notation.quantities import FrequencyUnit, frequency_text, with_prefix
from zlocus.project.document import Project
from zlocus.sampling.timing import read_sample_time
from zlocus.session.session import Session
from zlocus.size_limits import SAMPLE_TIME_RANGE
from zlocus.ui.editors.number_texts import typed_expression, typed_number
from zlocus.ui.editors.section import Section
from zlocus.ui.widgets.controls import Choice, label
from zlocus.ui.widgets.field import Field
from zlocus.ui.widgets.formula_view import FormulaView
from zlocus.ui.widgets.slider import ScaleSlider

_DELAY = "computation_delay"
_NOTATIONS = {
    "factored": "Factored in z",
    "expanded": "Expanded in z",
    "factored inverse": "Factored in z⁻¹",
    "expanded inverse": "Expanded in z⁻¹",
}


class SamplingSection(Section):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "sample_time", "Sampling")
        self._shown: object = None
        self._notation = Choice("Notation of the sampled plant", _NOTATIONS, lambda _: self.show_evaluation(), "quiet")
        self._measure = Choice("Period or rate", {"period": "Period", "rate": "Rate"}, lambda _: self.show_project())
        tip = "A period such as 0.1 or 5 ms, or a rate such as 2 kHz"
        self._field = Field(session, self.key, "Sample time", self._typed, tip).for_number(9)
        self._slider = ScaleSlider(session, "the sample time", 2, self._with_sample_time)
        self._formula = FormulaView()
        self._facts = label(role="muted", wraps=True)
        tip = "From reading y to writing u, such as 2 µs or Ts/2. Any fraction of a sample is exact."
        self._delay = Field(session, _DELAY, "Computation delay", self._with_delay, tip).for_number(9)
        self._delay.setPlaceholderText("none")
        self._unit = Choice(
            "Unit of frequency", {unit: unit for unit in get_args(FrequencyUnit)}, self._choose_unit, "quiet"
        )
        session.opened.connect(self.show_evaluation)
        self.header.addWidget(self._notation)
        self.header.addWidget(self._unit)
        self.add_row(self._measure, self._field, self._slider)
        self.add_row(label("Computation delay", "muted"), None, self._delay)
        for widget in (self.mistake_box, self._formula, self._facts):
            self.body.addWidget(widget)

    def answers_for(self, mistake: InputError) -> bool:
        return mistake.field in (self.key, _DELAY)

    def fields_to_mark(self) -> list[Field]:
        return [self._delay if self.session.mistake and self.session.mistake.field == _DELAY else self._field]

    def show_project(self) -> None:
        project = self.session.project
        period, delay = project.sample_time, project.computation_delay
        self._delay.show_text(delay if isinstance(delay, str) else with_prefix(delay, "s", 6) if delay else "")
        self._unit.show_key(project.frequency_unit)
        as_rate = self._measure.key == "rate"
        shown, other = ((1 / period, "Hz"), (period, "s")) if as_rate else ((period, "s"), (1 / period, "Hz"))
        self._field.show_text(with_prefix(*shown, 6))
        self._slider.show_number(period)
        self._facts.setText(
            f"{with_prefix(*other, 4)}  ·  Nyquist {frequency_text(math.pi / period, project.frequency_unit, 4)}"
        )

    def show_evaluation(self) -> None:
        model = self.session.evaluation.sampled_plant if self.session.evaluation else None
        notation = self._notation.key
        if self._shown != (model, notation):
            self._shown = model, notation
            self._formula.show_formula(
                "G(z)", model_formula(model, "expanded" in notation, "inverse" in notation) if model else None
            )

    def _typed(self, text: str) -> Project:
        parameters = dict(self.session.project.parameters)
        return self._with_sample_time(read_sample_time(text, self._measure.key == "rate", parameters))

    def _with_delay(self, text: str) -> Project:
        project = self.session.project
        delay = (
            text.strip()
            and typed_number(text, "s", project)
            and typed_expression(text, "s", project, keeps_sample_time=True)
        )
        return replace(project, computation_delay=delay or 0.0)

    def _choose_unit(self, unit: Any) -> None:
        self.session.edit(replace(self.session.project, frequency_unit=unit), f"show frequencies in {unit}")

    def _with_sample_time(self, seconds: float) -> Project:
        shortest_time, longest_time = SAMPLE_TIME_RANGE
        return replace(self.session.project, sample_time=min(max(seconds, shortest_time), longest_time))
