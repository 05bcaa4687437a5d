"""The controller: given in z, or given in s with a method that discretizes it."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QToolButton, QWidget

from zlocus.design.direct import Direct
from zlocus.design.emulation import Emulation
from zlocus.design.saturation import NO_LIMITS
from zlocus.design.shaping import Handle
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.lti.formula import model_formula
from zlocus.lti.quantities import RADIANS_PER_SECOND, read_quantity, shortest, significant
from zlocus.lti.roots import Root
from zlocus.project.document import Project
from zlocus.sampling.methods import METHODS
from zlocus.session.edits import as_direct, as_emulation, keeping_crossover, shape_of, with_shape
from zlocus.session.session import Session
from zlocus.ui.panels.root_table import RootTable
from zlocus.ui.panels.section import Section
from zlocus.ui.plots.tools import ROOT_TOOLS, RootTool
from zlocus.ui.theme import SMALL, Appearance
from zlocus.ui.widgets.controls import Choice, add_button, column, describe, label, row
from zlocus.ui.widgets.field import Field
from zlocus.ui.widgets.formula_view import FormulaView

_KINDS = {Direct.kind: "Direct, in z", Emulation.kind: "Emulation, in s"}
_PREWARPED = "prewarped"


class ControllerSection(Section):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, "controller", "Controller")
        self._kind = Choice("Kind of controller", _KINDS, self._change_kind, "quiet")
        tip = "A transfer function: in z for a direct design, in s for emulation"
        self._field = Field(session, self.key, "Controller", self._with_expression, tip).for_code()
        self._field.returnPressed.connect(self.define_missing_parameters)
        self._continuous, self._discrete = FormulaView(), FormulaView()
        self._emulation = _EmulationForm(session)
        self._table = RootTable(session, appearance, self._add_button(appearance))
        self._convert = QPushButton("Turn into a direct design")
        describe(self._convert, "Turn into a direct design", "Keep this C(z), and drag its poles and zeros")
        self._convert.clicked.connect(lambda: self._change_kind(Direct.kind))
        self._limits = [
            Field(session, self.key, f"{end} limit of u", self._with_limits, "Simulation and exported code clip u here")
            for end in ("Lower", "Upper")
        ]
        self.header.addWidget(self._kind)
        parts = (
            self._field,
            self.mistake_box,
            self._continuous,
            self._emulation,
            self._discrete,
            self._table,
            self._convert,
        )
        for widget in parts:
            self.body.addWidget(widget)
        for field in self._limits:
            field.for_number(6).setPlaceholderText("none")
        low, high = self._limits
        self.add_row(label("Limits of u", "muted"), None, low, label("to", "muted"), high)

    def culprits(self) -> list[Field]:
        return [self._emulation.prewarp if self._emulation.prewarp.hasFocus() else self._field]

    def show_project(self) -> None:
        project = self.session.project
        controller = project.controller
        self._kind.show_key(controller.kind)
        self._field.show_text(controller.tf)
        for widget in (self._continuous, self._emulation, self._convert):
            widget.setVisible(isinstance(controller, Emulation))
        self._table.setVisible(isinstance(controller, Direct))
        self._table.show_project()
        if isinstance(controller, Emulation):
            self._emulation.show_controller(controller)
        if not any(field.holds_edit for field in self._limits):
            for field, limit in zip(self._limits, project.limits or NO_LIMITS, strict=True):
                field.show_text(shortest(limit) if math.isfinite(limit) else "")

    def show_evaluation(self) -> None:
        law = self.session.evaluation.law if self.session.evaluation else None
        self._discrete.show_formula("C(z)", model_formula(law.feedback) if law else None)
        self._continuous.show_formula("C(s)", model_formula(law.continuous) if law and law.continuous else None)

    def _add_button(self, appearance: Appearance) -> QToolButton:
        menu = QMenu(self)
        for tool in ROOT_TOOLS:
            menu.addAction(tool.title, partial(self._add_root, tool))
        return add_button(appearance, "Add a pole or zero", menu)

    def _add_root(self, tool: RootTool) -> None:
        handle = Handle(tool.is_pole, Root(exact(0.3 if tool.is_pole else 0.7), exact(0.2 * tool.is_pair)))
        if shape := shape_of(self.session.project):
            grown = keeping_crossover(shape.added(handle), self.session.analysis)
            self.session.attempt(lambda project: with_shape(project, grown), "add a root")

    def _change_kind(self, kind: str) -> None:
        if self._convert.hasFocus():
            self._kind.setFocus()
        self.session.attempt(lambda project: _as_kind(project, kind), "change the kind of controller")

    def _with_expression(self, text: str) -> Project:
        project = self.session.project
        return replace(project, controller=replace(project.controller, tf=text))

    def _with_limits(self, _: str) -> Project:
        low, high = (
            read_quantity(field.text(), {})[0] if field.text().strip() else unbounded
            for field, unbounded in zip(self._limits, NO_LIMITS, strict=True)
        )
        if low >= high:
            raise InputError("The lower limit of u must be below the upper one.")
        return replace(self.session.project, limits=None if (low, high) == NO_LIMITS else (low, high))


def _as_kind(project: Project, kind: str) -> Project:
    """The same controller, converted. Text that is wrong for its own kind may be meant for the other, so it is kept."""
    if kind == project.controller.kind:
        return project
    try:
        return as_direct(project) if kind == Direct.kind else as_emulation(project)
    except InputError:
        return replace(project, controller=(Direct if kind == Direct.kind else Emulation)(project.controller.tf))


class _EmulationForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        titles = {key: method.title for key, method in METHODS.items()}
        titles = {"tustin": titles["tustin"], _PREWARPED: "Tustin, prewarped", **titles}
        self._method = Choice("Discretization method", titles, self._change_method)
        tip = "The frequency at which C(z) equals C(s): in rad/s, or with Hz"
        self.prewarp = Field(session, "controller", "Prewarp frequency", self._with_prewarp, tip).for_number(6)
        self._frequency = QWidget()
        self._frequency.setLayout(row(label("at", "muted"), self.prewarp, label("rad/s", "muted"), spacing=SMALL))
        column(self).addLayout(row(self._method, self._frequency))

    def show_controller(self, controller: Emulation) -> None:
        self._method.show_key(controller.method if controller.prewarp is None else _PREWARPED)
        self._frequency.setVisible(controller.prewarp is not None)
        self.prewarp.show_text(shortest(controller.prewarp or 0.0))

    def _with(self, method: str, prewarp: float | None) -> Project:
        project = self._session.project
        return replace(project, controller=Emulation(project.controller.tf, method, prewarp))

    def _change_method(self, key: str) -> None:
        project = self._with("tustin", self._crossover()) if key == _PREWARPED else self._with(key, None)
        self._session.edit(project, "change the method")

    def _crossover(self) -> float:
        """The natural frequency to prewarp at."""
        analysis, highest = self._session.analysis, math.pi / self._session.project.sample_time / 2
        crossover = analysis.margins.crossover if analysis else 0.0
        return significant(min(crossover or highest, highest), 3)

    def _with_prewarp(self, text: str) -> Project:
        return self._with("tustin", read_quantity(text, RADIANS_PER_SECOND)[0])
