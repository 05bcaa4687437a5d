"""The form of a PID controller."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QGridLayout, QMenu, QPushButton, QWidget

from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.pid.rules import PID_RULES
from zlocus.editing.predecessor import speed_of
from zlocus.errors import InputError
from zlocus.evaluation.plant import process_of
from zlocus.notation.quantities import round_significant, shortest
from zlocus.project.document import Project
from zlocus.simulation.step import step_test
from zlocus.ui.editors.key_form import KeyForm
from zlocus.ui.editors.number_texts import number_text, typed_number
from zlocus.ui.theme import MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import describe, label
from zlocus.ui.widgets.field import Field

# Significant digits of the parallel gains as they are shown.
_DIGITS = 6
# A new integral term has its corner 1/Ti this many times below the crossover, and a new derivative term has 1/Td this
# many times above it.
_INTEGRAL_BELOW, _DERIVATIVE_ABOVE = 8, 4
_TERMS = {terms: terms for terms in ("P", "PI", "PD", "PID")}
_METHODS = {"forward": "Forward", "backward": "Backward", "tustin": "Tustin", "ramp": "Ramp"}
_STRUCTURES = {
    "error": "All on the error",
    "derivative-on-output": "Derivative on output",
    "setpoint-on-integral": "Set-point on integral",
}


def pid_rows(form: KeyForm, appearance: Appearance) -> None:
    gains = _GainGrid(form)
    form.choice("", "Terms", _TERMS, current=_terms_of, change=partial(_with_terms, form))
    form.add("", gains, show=gains.show_controller)
    form.add("", _rule_button(form))
    tip = "The derivative is filtered with the time constant Td/N"
    form.number("n", "Filter N", tip, slides=True, when=lambda pid: pid.td != 0)
    form.choice("method", "Method", _METHODS, "PID method")
    form.choice("structure", "Structure", _STRUCTURES)
    form.choice("form", "Form", {"position": "Position", "velocity": "Velocity"}, "PID form")


def _terms_of(pid: Pid) -> str:
    integral = "I" if pid.ti is not None else ""
    derivative = "D" if pid.td != 0 else ""
    return f"P{integral}{derivative}"


def _with_terms(form: KeyForm, terms: str) -> Project:
    """Return the project with just these terms in its PID. A new term starts weak at the loop's crossover."""
    project, pid = form.session.project, form.part
    time_scale = project.sample_time / speed_of(project, form.session.analysis)
    ti = (pid.ti or round_significant(_INTEGRAL_BELOW * time_scale, 2)) if "I" in terms else None
    td = (pid.td or round_significant(time_scale / _DERIVATIVE_ABOVE, 2)) if "D" in terms else 0.0
    structure = "derivative-on-output" if ti is None and pid.structure == "setpoint-on-integral" else pid.structure
    return form.changed(ti=ti, td=td, structure=structure)


def _rule_button(form: KeyForm) -> QPushButton:
    def start(rule: str, project: Project) -> Project:
        process = process_of(project)
        seen = process.behind_smith_predictor() if form.part.smith else process
        return replace(project, controller=form.part.by_rule(rule, seen, step_test))

    button = QPushButton("Start from a rule")
    describe(button, "Start from a rule", "Set the gains by a tuning rule, for the terms that are on")
    menu = QMenu(button)
    for key, rule in PID_RULES.items():
        menu.addAction(rule.title, partial(form.session.attempt, partial(start, key), f"start from {rule.title}"))
    button.setMenu(menu)
    return button


class _GainGrid(QWidget):
    """The standard and the parallel gains, side by side. Editing a parallel gain leaves the other two as they are."""

    def __init__(self, form: KeyForm) -> None:
        super().__init__()
        self._form = form

        def read_ti(text: str) -> object:
            return form.read_number(text, "s") if text.strip() else None

        self._standard = [
            form.field("gain", "PID gain", "The gain in front of all three terms", form.read_number),
            form.field("ti", "Integral time", "In seconds. Empty for no integral action.", read_ti),
            form.field("td", "Derivative time", "In seconds", lambda text: form.read_number(text or "0", "s")),
        ]
        self._standard[1].setPlaceholderText("none")
        self._parallel = [
            Field(form.session, "controller", name, partial(self._with_parallel, index), tip)
            for index, (name, tip) in enumerate((("Kp", "K"), ("Ki", "K/Ti"), ("Kd", "K·Td")))
        ]
        self._gains = [1.0, 0.0, 0.0]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(MEDIUM)
        grid.setVerticalSpacing(SMALL)
        for place, names, fields in (
            (0, ("K", "Ti (s)", "Td (s)"), self._standard),
            (2, ("Kp", "Ki", "Kd"), self._parallel),
        ):
            for line, (name, field) in enumerate(zip(names, fields, strict=True)):
                grid.addWidget(label(name, "muted"), line, place)
                grid.addWidget(field.for_number(9), line, place + 1)

    def show_controller(self, pid: Pid) -> None:
        for field, value in zip(self._standard, (pid.gain, pid.ti, pid.td), strict=True):
            field.show_text(number_text(value))
        if any(field.holds_edit for field in self._parallel):
            return
        try:
            self._gains = [float(gain) for gain in pid.gains(dict(self._form.session.project.parameters))[:3]]
        except InputError:
            return
        for field, gain in zip(self._parallel, self._gains, strict=True):
            field.show_text(shortest(round_significant(gain, _DIGITS)))

    def _with_parallel(self, index: int, text: str) -> Project:
        gains = [*self._gains[:index], typed_number(text, "", self._form.session.project), *self._gains[index + 1 :]]
        changed = replace(self._form.session.project, controller=self._form.part.with_parallel_gains(*gains))
        self._gains = gains
        return changed
