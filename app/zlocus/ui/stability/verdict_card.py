"""The verdict, the root counts, and the stable values of each parameter."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QFrame

from zlocus.analysis.stability.boundary import Boundary, Counts
from zlocus.analysis.stability.ranges import stable_ranges
from zlocus.analysis.stability.subject import Subject
from zlocus.analysis.stability.writing import MARKS
from zlocus.analysis.stable_gains import Interval
from zlocus.errors import InputError
from zlocus.progress import Progress
from zlocus.session.session import Session
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance, scaled_font
from zlocus.ui.widgets.controls import column, label, row
from zlocus.ui.widgets.follower import Follower, Task
from zlocus.ui.widgets.table import Cell, TableView

_MOST_ROWS_IN_VIEW = 5

# What was found for a parameter, and how.
_Finding = tuple[str, str]


class VerdictCard(QFrame):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.setObjectName("card")
        self._appearance, self._colour, self._heading = appearance, "text", ""
        self.follower = Follower(session, self)
        self.verdict, self.tally = label(), label(wraps=True)
        self.verdict.setFont(scaled_font(1.3, bold=True))
        self.ranges = TableView(appearance, "Stable intervals")
        self.ranges.setToolTip(
            "The stable values of each parameter, with the others as they are.\n"
            "A controller that is designed from the plant is designed afresh for each value"
        )
        self.ranges.setSelectionMode(TableView.SelectionMode.NoSelection)
        self.ranges.horizontalHeader().setStretchLastSection(True)
        self.ranges.hide()
        headline = row(self.verdict, self.tally, spacing=2 * MEDIUM)
        headline.setContentsMargins(6, 0, 0, 0)
        headline.setStretchFactor(self.tally, 1)
        layout = column(self, SMALL, (MEDIUM, MEDIUM, MEDIUM, MEDIUM))
        layout.addLayout(headline)
        layout.addWidget(self.ranges)
        appearance.changed.connect(self._paint_verdict)
        self.follower.finished.connect(self._show_ranges)
        self.follower.progressed.connect(lambda _, so_far: self._show_ranges(so_far))
        self.follower.failed.connect(self._dim_ranges)
        self.follower.overdue.connect(self._dim_ranges)
        self._findings: list[_Finding] = []

    def show_counts(self, counts: Counts, boundary: Boundary) -> None:
        self._colour = "good" if counts.is_stable else "bad" if counts.outside else "caution"
        self.verdict.setText(f"{MARKS[counts.is_stable]} {boundary.verdict(counts)}")
        self.tally.setText(boundary.tally(counts))
        self.tally.setEnabled(True)
        self._paint_verdict()

    def show_mistake(self, mistake: InputError) -> None:
        self._colour = "muted"
        self.verdict.setText("No verdict")
        self.tally.setText(str(mistake))
        self.tally.setEnabled(True)
        self._paint_verdict()

    def dim(self) -> None:
        """Grey out the verdict, unless it shows a mistake, which stays readable."""
        if self._colour != "muted":
            self._colour = "guide"
            self.tally.setEnabled(False)
            self._paint_verdict()

    def follow(self, subject: Subject, boundary: Boundary, spans: Mapping[str, Interval], patience: float) -> None:
        """Find each parameter's stable intervals in the background. `spans` are the ranges to search."""
        self._heading = "Stable for" if boundary.is_usual else "Margin met for"
        problem = (subject, boundary, tuple(spans.items()))
        self.follower.follow(lambda: Task(partial(_findings, *problem), problem, patience))

    def _paint_verdict(self) -> None:
        self.verdict.setStyleSheet(f"color: {getattr(self._appearance.theme, self._colour)}")

    def _dim_ranges(self) -> None:
        self._show_ranges(self._findings, "guide")

    def _show_ranges(self, findings: list[_Finding], colour: str = "") -> None:
        self._findings, table = findings, self.ranges
        rows = [[Cell(found, colour or "text"), Cell(method, colour or "muted")] for found, method in findings]
        table.show_rows([self._heading, "How it was found"], rows)
        table.setVisible(bool(rows))
        # With room for a scroll bar, so that a long row does not hide the last.
        height = min(len(rows), _MOST_ROWS_IN_VIEW) * table.verticalHeader().defaultSectionSize() + LARGE - 2
        table.setFixedHeight(height + table.horizontalHeader().sizeHint().height())


def _findings(
    subject: Subject, boundary: Boundary, spans: tuple[tuple[str, Interval], ...], progress: Progress
) -> list[_Finding]:
    findings = [(name, "working…") for name, _ in spans]
    for place, (name, span) in enumerate(spans):
        try:
            ranges = stable_ranges(subject, name, boundary, span, progress)
            findings[place] = ranges.text(name, subject.unit(name)), ranges.method(subject.unit(name))
        except InputError as refusal:
            findings[place] = name, str(refusal)
        if findings[place][1] != "exact":
            progress.report(place / len(spans), list(findings))
    return findings
