"""The Stability workspace: algebraic tests, stable intervals and a map, for the project or any polynomial."""

import math
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from zlocus.analysis.stability.boundary import Boundary, Counts
from zlocus.analysis.stability.ranges import check_span
from zlocus.analysis.stability.subject import Subject
from zlocus.analysis.stability.table import TooLargeError
from zlocus.analysis.stability.writing import polynomial_text
from zlocus.analysis.stable_gains import Interval
from zlocus.arrays import Complexes
from zlocus.errors import InputError
from zlocus.notation.formula import Formula
from zlocus.progress import Progress
from zlocus.project.document import OpeningView
from zlocus.session.session import Session
from zlocus.studies.parametric_stability import ProjectLoop
from zlocus.ui.plotting.workspace import Workspace, one_above_another, side_by_side
from zlocus.ui.stability.design_point import DesignPoint
from zlocus.ui.stability.map_card import MapCard
from zlocus.ui.stability.roots_card import RootsCard
from zlocus.ui.stability.sidebar import PROJECT, TYPED, StabilitySidebar
from zlocus.ui.stability.table_card import StabilityTestCard
from zlocus.ui.stability.verdict_card import VerdictCard
from zlocus.ui.theme import MEDIUM, Appearance
from zlocus.ui.widgets.controls import column
from zlocus.ui.widgets.follower import Follower, Task


class _Outcome(NamedTuple):
    boundary: Boundary
    counts: Counts
    roots: Complexes | None
    formula: str


class StabilityWorkspace(Workspace):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.sidebar, self._follower = StabilitySidebar(), Follower(session, self)
        self.verdict, self.tests = VerdictCard(session, appearance), StabilityTestCard(session, appearance)
        self.map_card, self.roots = MapCard(session, appearance), RootsCard(appearance)
        self.map, self._parameters = self.map_card.map, self.sidebar.parameters
        self._point = DesignPoint(session, self.sidebar, self.map_card)
        findings = QWidget()
        layout = column(findings, MEDIUM)
        layout.addWidget(self.verdict)
        layout.addWidget(self.tests, 1)
        pictures = one_above_another((self.map_card, 58), (self.roots, 42))
        self.arrange(self.sidebar, side_by_side((findings, 57), (pictures, 43)))
        for signal, slot in (
            (session.opened, self._project_opened),
            (session.edited, self._project_edited),
            (self.sidebar.changed, self._start_afresh),
            (self.sidebar.axes_changed, self._refresh),
            (self._parameters.stated_changed, self._start_afresh),
            (self._point.moved, self._refresh),
            (self.map.fit_asked, self._fit_map),
            (self.map_card.panned, self._take_view),
            (self.map_card.spans_changed, self._show_spans),
            (self._follower.finished, self._show_outcome),
            (self._follower.failed, self._show_mistake),
            (self._follower.overdue, self._dim),
        ):
            signal.connect(slot)

    def open_at(self, opening: OpeningView) -> None:
        if opening.polynomial:
            self.show_polynomial(opening.polynomial)

    def show_polynomial(self, text: str) -> None:
        """Switch to a typed polynomial, tested against the usual boundary."""
        self._point.typed_values = {}
        self._parameters.clear_spans(self._parameters.stated)
        self.sidebar.source.show_key(TYPED)
        self.sidebar.text.set_text(text)
        self.sidebar.reset_boundary()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh(is_forced=True)

    def _project_opened(self) -> None:
        self.sidebar.source.show_key(PROJECT)
        self.sidebar.names = None
        self.sidebar.offer_axes([])
        self._parameters.clear_spans(self._parameters.stated)

    def _project_edited(self) -> None:
        if self._point.is_project and not self._point.is_editing:
            self.map_card.refit()
            self._refresh(is_forced=True)

    def _start_afresh(self) -> None:
        self.map_card.refit()
        self._refresh()

    def _refresh(self, is_forced: bool = False) -> None:
        """Bring every card up to date. With `is_forced`, even a value that is being typed is rewritten."""
        if not self.isVisible():
            return
        sidebar, subject, is_dragging = self.sidebar, self._point.subject, self.map.is_dragging
        sidebar.text.setVisible(not self._point.is_project)
        sidebar.offer_axes(list(subject.values))
        self._parameters.show_values(subject, is_forced)
        self._show_spans()
        self.map_card.setVisible(sidebar.names is not None)
        try:
            boundary = sidebar.boundary(subject.variable)
        except InputError:
            self._drop_work()
            return
        if not (self._point.is_project or sidebar.text.is_valid):
            self._drop_work()
            return
        patience = math.inf if is_dragging else 0.0
        self._follower.follow(lambda: Task(partial(_outcome, subject, boundary), (subject, boundary), patience))
        self.tests.follow(subject, boundary, patience)
        stated = self._parameters.stated
        if is_dragging and self._point.is_project:
            self.verdict.follower.drop()
        else:
            self.verdict.follow(subject, boundary, self._automatic_spans() | stated, patience)
        if sidebar.names is None:
            self.map_card.follower.drop()
        elif not is_dragging:
            self.map_card.follow(subject, sidebar.names, stated, boundary)

    def _drop_work(self) -> None:
        self.tests.drop()
        for follower in (self._follower, self.verdict.follower, self.map_card.follower):
            follower.drop()

    def _automatic_spans(self) -> dict[str, Interval]:
        """Return the range of each parameter where the user gives none: the map's, or else the usual one."""
        subject = self._point.subject
        return {name: self.map_card.held.get(name) or subject.usual_span(name) for name in subject.values}

    def _show_spans(self) -> None:
        self._parameters.show_spans(self._automatic_spans())

    def _show_outcome(self, outcome: _Outcome) -> None:
        boundary, counts, roots, formula = outcome
        self.verdict.show_counts(counts, boundary)
        self.roots.show_roots(roots, boundary)
        self.sidebar.formula.setVisible(bool(formula))
        self.sidebar.formula.show_formula(f"P({boundary.variable})", Formula(formula))
        subject = self._point.subject
        origin = f", from 1 + L(z) = 0{subject.caveat}" if isinstance(subject, ProjectLoop) else ""
        self.sidebar.origin.setText(f"Degree {sum(counts)}{origin}")
        if self.sidebar.text.is_valid:
            self.sidebar.text.mark(None)

    def _show_mistake(self, mistake: InputError) -> None:
        self._drop_work()
        self._dim()
        if self._point.is_project:
            self.verdict.show_mistake(InputError(f"The project has a mistake. {mistake.named}"))
        else:
            self.verdict.show_mistake(mistake)
            self.sidebar.text.mark(mistake)

    def _dim(self) -> None:
        self.roots.chart.show_picture(None)
        self.sidebar.formula.show_formula("", None)
        self.verdict.dim()

    def _take_view(self, spans: list[Interval]) -> None:
        """Make the ranges to which the map was panned or zoomed those of its two parameters."""
        try:
            checked = [check_span(*span) for span in spans]
        except InputError:
            return
        for name, span in zip(self.map_card.names, checked, strict=True):
            self._parameters.state(name, span)
        self._refresh()

    def _fit_map(self) -> None:
        self._parameters.clear_spans(self.map_card.names)
        self._start_afresh()


def _outcome(subject: Subject, boundary: Boundary, progress: Progress) -> _Outcome:
    counts = subject.counts(boundary, progress)
    try:
        formula = polynomial_text(subject.polynomial(), subject.variable)
    except TooLargeError:
        formula = ""
    return _Outcome(boundary, counts, subject.roots(), formula)
