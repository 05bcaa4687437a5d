"""The card with a tab for each test: its table, and what that means."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QWidget

from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.methods import TESTS, applicable, subject_table
from zlocus.analysis.stability.subject import Subject
from zlocus.analysis.stability.table import StabilityTable
from zlocus.analysis.stability.writing import FRACTIONS, as_latex, as_text, readable
from zlocus.errors import InputError
from zlocus.session.session import Session
from zlocus.ui.stability.grid import StabilityTableView
from zlocus.ui.theme import MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import Card, Choice, column, describe, label, push_button, row, tab_bar
from zlocus.ui.widgets.follower import Follower, Task
from zlocus.ui.widgets.side_panel import Scroller

_DIGITS = {"5": "5 digits", "10": "10 digits", "20": "20 digits", str(FRACTIONS): "Fractions"}


class StabilityTestCard(Card):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__("Test")
        self.table: StabilityTable | None = None
        self._asked: tuple[Subject, Boundary] | None = None
        self.follower = Follower(session, self)
        self.tabs = tab_bar("Test", [test.title for test in TESTS.values()])
        self.grid, self.notes, self._status = StabilityTableView(appearance), label(wraps=True), label(role="muted")
        self._digits = Choice("Numbers", _DIGITS, lambda _: self._fill(), "quiet")
        describe(self._digits, "Numbers", "How the entries are written. The arithmetic is always exact")
        self._buttons = [
            push_button(f"Copy as {name}", f"Copy the table to the clipboard as {name}", partial(self._copy, write))
            for name, write in (("text", as_text), ("LaTeX", as_latex))
        ]
        self.header.addWidget(self.tabs)
        self.header.addStretch()
        content, self._explanation = QWidget(), Scroller(self.notes, margin=6)
        describe(self._explanation, "Explanation", "How to read the table")
        self._explanation.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        layout = column(content, SMALL, (SMALL, SMALL, 0, SMALL))
        layout.addWidget(self.grid, 100)
        layout.addWidget(self._explanation, 1)
        layout.addLayout(row(self._digits, self._status, None, *self._buttons, spacing=MEDIUM))
        self.body.addWidget(content, 1)
        self.tabs.currentChanged.connect(lambda: self._request())
        self.follower.finished.connect(self._show)
        self.follower.failed.connect(self._refuse)
        self.follower.overdue.connect(self._dim)

    def follow(self, subject: Subject, boundary: Boundary, patience: float) -> None:
        """Offer the tests that apply to the subject, and compute the chosen one's table in the background."""
        self._asked, tests = None, applicable(subject.variable)
        for place, test in enumerate(TESTS):
            # A call that changes nothing makes Qt forget that the earlier ones need a new layout.
            if self.tabs.isTabVisible(place) != (test in tests):
                self.tabs.setTabVisible(place, test in tests)
        self.tabs.updateGeometry()
        self._asked = subject, boundary
        self._request(patience)

    def drop(self) -> None:
        """Cancel the work, and let the table dim until `follow` is next called."""
        self._asked = None
        self.follower.drop()

    def _request(self, patience: float = 0.0) -> None:
        if self._asked:
            problem = (list(TESTS)[self.tabs.currentIndex()], *self._asked)
            self.follower.follow(lambda: Task(partial(subject_table, *problem), problem, patience))

    def _show(self, table: StabilityTable) -> None:
        self.table = table
        self.notes.setText("\n\n".join(map(readable, table.notes)))
        self._explanation.setMinimumHeight(min(3 * len(table.notes) - 1, 10) * self.fontMetrics().height())
        self._fill()
        self.grid.show()
        self._set_current(True)

    def _refuse(self, refusal: InputError) -> None:
        self.table = None
        self.grid.hide()
        self._set_current(False)
        self.notes.setText(str(refusal))
        self.notes.setEnabled(True)

    def _dim(self) -> None:
        self._set_current(False)
        self._status.setText("Working…" if self.follower.is_running else "")

    def _set_current(self, is_current: bool) -> None:
        self._status.clear()
        for widget in (self.grid, self.notes, *self._buttons):
            widget.setEnabled(is_current)

    def _fill(self) -> None:
        if self.table:
            self.grid.show_table(self.table, int(self._digits.key))

    def _copy(self, write: Callable[[StabilityTable, int], str]) -> None:
        if self.table:
            QApplication.clipboard().setText(write(self.table, int(self._digits.key)))
            self._status.setText("Copied")
