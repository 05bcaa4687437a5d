"""The sections for the parts of the loop around the plant and the controller, and for the signals that drive it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import get_args, get_type_hints

from zlocus.design.measurement_filter import FILTER_TITLES
from zlocus.errors import InputError
from zlocus.evaluation.plant import plant_model
from zlocus.notation.formula import model_formula
from zlocus.notation.quantities import SECONDS, shortest
from zlocus.notation.typed_numbers import read_frequency, read_quantity
from zlocus.project.document import BLOCKS, Project
from zlocus.session.session import Session
from zlocus.simulation.scenario import Scenario, SineLoad
from zlocus.ui.editors.key_form import KeyForm
from zlocus.ui.editors.limits_row import LimitsRow, OperatingPointRow
from zlocus.ui.editors.number_texts import frequency_field_text
from zlocus.ui.editors.section import Section
from zlocus.ui.widgets.controls import label
from zlocus.ui.widgets.field import Field
from zlocus.ui.widgets.formula_view import FormulaView

# For `empty`: an empty field says "none", and stands for 0.
_NONE = ("none", 0.0)


class FormSection(Section):
    """A section made of forms that share one title.

    It shows the mistakes that are blamed on `key`, or on one of its fields.
    """

    def __init__(self, session: Session, key: str, title: str) -> None:
        super().__init__(session, key, title)
        self._forms: list[KeyForm] = []
        self._formula = FormulaView()
        self._formula.hide()
        self.body.addWidget(self.mistake_box)

    def form(self, attribute: str = "") -> KeyForm:
        """Add and return a form for the project's `attribute`, or for the project itself."""
        self._forms.append(KeyForm(self.session, self.key, attribute))
        self.body.addWidget(self._forms[-1])
        return self._forms[-1]

    def explain(self, text: str) -> None:
        """Add a note below the forms, with a place above it for the block's formula."""
        self.body.addWidget(self._formula)
        self.body.addWidget(label(text, "muted", wraps=True))

    def show_evaluation(self) -> None:
        """Typeset the transfer function as it was read, if this section edits a block around the plant."""
        analysis, model = self.session.analysis, None
        if self.key in BLOCKS:
            # The process has the computation delay in its actuator, so the text is read on its own.
            with suppress(InputError):
                if analysis and (text := getattr(analysis.project, self.key)).strip():
                    model = plant_model(text, analysis.project.parameters, analysis.project.sample_time)
            self._formula.show_formula(f"G({model.variable})" if model else "", model_formula(model) if model else None)
            self._formula.setVisible(model is not None)

    def answers_for(self, mistake: InputError) -> bool:
        return super().answers_for(mistake) or (mistake.field == "simulation" and self._field_of(mistake) is not None)

    def fields_to_mark(self) -> list[Field]:
        field = self._field_of(self.session.mistake) if self.session.mistake else None
        return [field] if field else []

    def show_project(self) -> None:
        for form in self._forms:
            form.show_project()

    def _field_of(self, mistake: InputError) -> Field | None:
        fields = {key: field for form in self._forms for key, field in form.fields.items()}
        return fields.get(mistake.entry or mistake.field)


def reference_section(session: Session) -> Section:
    section = FormSection(session, "reference", "Reference")
    form = section.form("simulation")
    shapes = get_args(get_type_hints(Scenario)["reference"])
    form.choice("reference", "Signal", {shape: shape.capitalize() for shape in shapes}, "Reference signal")
    tip = "In the units of the true output. For a ramp, the rise in each second."
    form.number("amplitude", "Amplitude", tip, slides=True, when=lambda scenario: scenario.reference != "none")
    waves = ("sine", "square")
    form.number("period", "Period", "Of the wave", "s", empty=("auto", None), when=lambda s: s.reference in waves)
    form.number("duration", "Duration", "Empty is long enough for the loop to settle", "s", empty=("auto", None))
    form.check("bit_true", "Compute as the exported code", "In the number format and structure chosen in Export")
    return section


def hold_section(session: Session) -> Section:
    section = FormSection(session, "hold", "Hold")
    section.form("simulation").number("dac_step", "DAC step", "The resolution of u, in its own units", empty=_NONE)
    section.explain("The DAC's steps show in this simulation only.")
    return section


def actuator_section(session: Session) -> Section:
    section = FormSection(session, "actuator", "Actuator")
    form, limits = section.form(), LimitsRow(session, "actuator")
    form.model("actuator", "", "Actuator", "A transfer function in s, such as 1/(0.2s+1)", "1")
    form.add("", limits, show=lambda _: limits.show_project())
    section.explain("It is sampled together with the plant. The controller clips u to the limits.")
    return section


def initial_section(session: Session) -> Section:
    section = FormSection(session, "initial_states", "Initial state")
    rest = OperatingPointRow(session, "initial_states")
    section.form().add("", rest, show=lambda _: rest.show_project())
    form = section.form("simulation")
    form.listed("initial_states", "x(0)", "One number for each of the plant's states", "Initial states")
    form.fields["initial_states"].setPlaceholderText("at rest")
    section.explain("x is the deviation from that rest, in the coordinates of the plant's State space form.")
    return section


def load_section(session: Session) -> Section:
    section = FormSection(session, "load", "Load")
    tip = "From the load to y, in s. Empty puts the load at the plant's input."
    section.form().model("load", "Dynamics", "Load dynamics", tip, "through the plant")
    form = section.form("simulation")
    field = form.field(
        "loads", "Load steps", "Each is a size and a time, such as 0.5 at 10; -0.5 at 20.3 s", _read_loads
    )
    field.for_code().setPlaceholderText("none; try 0.5 at 10")

    def show(scenario: Scenario) -> None:
        field.show_text("; ".join(f"{shortest(size)} at {shortest(time)}" for time, size in scenario.loads))

    form.add("Steps", field, show=show)
    tip = "Each is an amplitude and a frequency, such as 0.5 at 50 Hz; 0.1 at 250 Hz"
    sines = form.field("sine_loads", "Sine loads", tip, lambda text: _read_sines(text, session.project))
    sines.for_code().setPlaceholderText("none; try 0.5 at 2 Hz")

    def show_sines(scenario: Scenario) -> None:
        texts = (
            f"{shortest(load.amplitude)} at {frequency_field_text(load.frequency, session.project)}"
            for load in scenario.sine_loads
        )
        sines.show_text("; ".join(texts))

    form.add("Sines", sines, show=show_sines)
    section.explain("A step may come at any instant, between the samples too.")
    return section


def sensor_section(session: Session) -> Section:
    section = FormSection(session, "sensor", "Sensor and sampler")
    tip = "The sensor or anti-alias filter, in s, such as 1/(0.4s+1)"
    section.form().model("sensor", "Dynamics", "Sensor", tip, "1")
    form = section.form("simulation")
    form.number("noise", "Noise σ", "The standard deviation of white noise on each sample", name="Noise", empty=_NONE)
    form.integer("seed", "Seed", "The same seed gives the same noise", when=lambda scenario: scenario.noise)
    form.number("adc_step", "ADC step", "The resolution of the measurement, in its own units", empty=_NONE)
    section.explain("It is sampled together with the plant. The controller scales r by its DC gain.")
    return section


def filter_section(session: Session) -> Section:
    section = FormSection(session, "filter", "Digital filter")
    form = section.form("filter")
    form.choice("kind", "Kind", FILTER_TITLES, "Kind of filter")
    tip = "The weight of each new sample, up to 1"
    form.number("alpha", "Weight α", tip, name="Filter weight", when=lambda part: "exponential" in part.kind)
    form.integer("length", "Samples", "How many are averaged", when=lambda part: part.kind == "moving-average")
    tip = "The most that the filtered value may move in one sample"
    form.number("max_change", "Max change", tip, when=lambda part: part.kind == "spike")
    section.explain("It is part of the exported controller. A linear filter counts in the margins.")
    return section


def _read_loads(text: str) -> tuple[tuple[float, float], ...]:
    """Read load steps such as "0.5 at 10; -0.5 at 20", and return them as (time, size) pairs."""
    pairs = _sizes_at(text, "a time", "0.5 at 10")
    return tuple((read_quantity(time, SECONDS)[0], size) for size, time in pairs)


def _read_sines(text: str, project: Project) -> tuple[SineLoad, ...]:
    pairs = _sizes_at(text, "a frequency", "0.5 at 50 Hz")
    return tuple(SineLoad(size, read_frequency(place, project.frequency_unit, project.names)) for size, place in pairs)


def _sizes_at(text: str, what: str, example: str) -> Iterator[tuple[float, str]]:
    """Yield the size of each entry of a list, and the text that follows its "at"."""
    for entry in filter(str.strip, re.split(r";|,\s", text)):
        size, _, place = entry.replace("@", " at ").partition(" at ")
        if not place.strip():
            raise InputError(f"{entry.strip()} needs {what}. Write a size and {what}, such as {example}.")
        yield read_quantity(size, {})[0], place
