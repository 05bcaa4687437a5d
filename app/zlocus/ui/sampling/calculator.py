"""The z-transform calculator."""

from typing import NamedTuple

import numpy as np

from zlocus.errors import InputError, blaming
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import format_number
from zlocus.sampling.calculator import Calculation, inversion_steps, series_steps, transform_steps
from zlocus.sampling.difference import read_discrete
from zlocus.session.jobs import Work
from zlocus.session.session import Session
from zlocus.simulation.open_step import open_impulse
from zlocus.simulation.step import Signal
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import DASHES
from zlocus.ui.plotting.picture import GuideLine, Picture, Series, points_of
from zlocus.ui.plotting.workspace import one_above_another, side_by_side
from zlocus.ui.sampling.curves import curve, style
from zlocus.ui.sampling.derivation_card import DerivationSectionsCard
from zlocus.ui.sampling.knobs import Knob, SampleTimeKnob, number_reader
from zlocus.ui.sampling.page import Page
from zlocus.ui.sampling.source import IN_S, IN_Z, PLANT, TYPED, Source, read_in_s
from zlocus.ui.sampling.tables import TableCard, WideTable
from zlocus.ui.theme import SERIES_COLOURS, Appearance
from zlocus.ui.widgets.controls import Choice, check_box
from zlocus.ui.widgets.side_panel import Group

_TASKS = {
    "transform": "z-transform of F(s)",
    "inverse": "Invert F(z) or a difference equation",
    "series": "Two blocks in series",
}
_MOST_TERMS = 500


class _Result(NamedTuple):
    """A calculation, with the continuous signal that was sampled for it (`between`), whose time is in samples."""

    calculation: Calculation
    between: Signal | None = None


class CalculatorPage(Page):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance)
        self.result: _Result | None = None
        self._task = Choice("Task", _TASKS, lambda _: self._change_task())
        tip = "An expression in z, or a difference equation such as y(k) = 0.5y(k-1) + u(k-1)"
        self._sources = {
            "signal": Source("F(s)", "The Laplace transform of a signal", IN_S, "(s+0.2)/((s+0.2)^2+0.25)", PLANT),
            "transform": Source("F(z)", tip, IN_Z, "z^2/((z-1)(z^2-z+0.5))", TYPED),
            "first": Source("G₁(s)", "The first block", IN_S, "1/(2s+1)", TYPED),
            "second": Source("G₂(s)", "The second block", IN_S, "1/(3s+1)", TYPED),
        }
        self._period = SampleTimeKnob(session)
        self._modified = check_box(
            "Modified z-transform", "Read the signal between the samples", lambda _: self.refresh()
        )
        tip = "How far into each period the signal is read, from 0 to 1"
        self._m = Knob("m", tip, 0.5, number_reader(0, 1), (0, 1))
        self._held = check_box("A hold after each sampler", "A zero-order hold", lambda _: self.refresh())
        read = number_reader(1, _MOST_TERMS, is_whole=True)
        self._terms = Knob("Terms", "How many terms of the sequence to show", 20, read, (5, 100), is_whole=True)
        self.derivation, self.chart = (
            DerivationSectionsCard(appearance, "Working"),
            Chart(appearance, "Sequence", x_unit="samples"),
        )
        self.table = WideTable(appearance, "Terms of the sequence", ())

        task, settings = Group("Calculator"), Group("Settings")
        task.body.addWidget(self._task)
        for widget in (self._period, self._modified, self._m, self._held, self._terms):
            settings.body.addWidget(widget)
        sequence = one_above_another((ChartCard("Sequence", self.chart), 1), (TableCard("Terms", self.table), 1))
        self.lay_out(side_by_side((self.derivation, 58), (sequence, 42)), task, *self._sources.values(), settings)
        for source in self._sources.values():
            source.changed.connect(self.refresh)
        for knob in (self._period, self._m, self._terms):
            knob.changed.connect(self.refresh)

    def plan(self) -> Work:
        task, project = self._task.key, self.session.project
        used = {"transform": ["signal"], "inverse": ["transform"], "series": ["first", "second"]}[task]
        for key, source in self._sources.items():
            source.setVisible(key in used)
        self._period.setVisible(task != "inverse")
        self._modified.setVisible(task == "transform")
        self._m.setVisible(task == "transform" and self._modified.isChecked())
        self._held.setVisible(task == "series")
        texts = {}
        for key in used:
            with blaming(key):
                texts[key] = self._sources[key].text(project)
        period, terms, is_held = self._period.value, int(self._terms.value), self._held.isChecked()
        m = self._m.value if self._modified.isChecked() else None

        def work(_: object) -> _Result:
            if task == "inverse":
                difference = read_discrete(texts["transform"], dict(project.parameters), project.sample_time)
                return _Result(inversion_steps(difference, terms))
            blocks = []
            for key, text in texts.items():
                with blaming(key):
                    blocks.append(read_in_s(text, project))
            if task == "series":
                return _Result(series_steps(blocks[0], blocks[1], period, is_held, terms))
            calculation, signal = transform_steps(blocks[0], period, m, terms), open_impulse(blocks[0], terms * period)
            return _Result(
                calculation, signal and Signal(signal.time / period + (0 if m is None else 1 - m), signal.value)
            )

        return work

    def show_result(self, result: _Result) -> None:
        self.result, calculation = result, result.calculation
        copied = [f"F(z) = {model_text(calculation.result)}"]
        if calculation.closed_form:
            copied.append(f"f(k) = {calculation.closed_form}")
        self.derivation.show_sections(calculation.sections, "\n".join(copied))
        series = [curve(result.between, style("f(t)", "continuous", DASHES))] if result.between else []
        for (name, sequence), colour in zip(calculation.sequences.items(), SERIES_COLOURS, strict=False):
            points = points_of(np.arange(len(sequence), dtype=float), np.array(sequence))
            series.append(Series("", np.vstack([points.real + 0j, points]), colour, size=1.2, opacity=0.5))
            series.append(Series(name, points, colour, Glyph.DOT, 3.4))
        self.chart.show_picture(Picture(tuple(series), (GuideLine(y=0),), x_range=(-0.6, len(sequence) - 0.4)))
        terms = enumerate(zip(*calculation.sequences.values(), strict=True))
        rows = [[str(k), *(format_number(term, 8) for term in line)] for k, line in terms]
        self.table.show_lines(rows, ("k", *calculation.sequences))

    def show_mistake(self, mistake: InputError | None) -> None:
        shown = [key for key, source in self._sources.items() if not source.isHidden()]
        blamed = mistake.field if mistake and mistake.field in shown else shown[0]
        for key, source in self._sources.items():
            source.expression.mark(mistake if key == blamed else None)

    def dim(self) -> None:
        super().dim()
        self.derivation.show_sections(None)
        self.table.setEnabled(False)

    def _change_task(self) -> None:
        self.chart.fit()
        self.refresh()
