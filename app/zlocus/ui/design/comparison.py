"""The live design and the kept ones, metric by metric."""

from PySide6.QtWidgets import QDialog, QWidget

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.kept_designs import kept_analysis, kept_projects, restored
from zlocus.evaluation.summary import summarize
from zlocus.notation.quantities import with_prefix
from zlocus.progress import Progress
from zlocus.session.session import Session
from zlocus.ui.theme import LARGE, MEDIUM, Appearance
from zlocus.ui.widgets.controls import column, label, push_button, row
from zlocus.ui.widgets.follower import follow_analysis
from zlocus.ui.widgets.table import Cell, TableView

Rows = tuple[list[str], list[list[Cell]]]
_VERDICT_COLOURS = {True: "good", False: "bad", None: "text"}
_LONGEST_NAME = 28
# The titles and the live design come before it.
_FIRST_KEPT_COLUMN = 2


class ComparisonDialog(QDialog):
    """A table of the metrics of each design, which stays open beside the window and follows its edits."""

    def __init__(self, parent: QWidget, session: Session, appearance: Appearance) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle("Compare the designs")
        self.table = TableView(appearance, "Figures of each design")
        self.table.setSelectionMode(TableView.SelectionMode.NoSelection)
        self.table.cellClicked.connect(self._restore)
        hint = label("All are on the present plant. Click a kept design's column to restore it.", "muted")
        layout = column(self, MEDIUM, (LARGE, LARGE, LARGE, LARGE))
        layout.addWidget(self.table, 1)
        layout.addLayout(row(hint, None, push_button("Close", "Close the comparison", self.close)))
        self.resize(700, 440)
        follow_analysis(session, self, _comparison_rows, self._show)

    def _show(self, rows: Rows | InputError | None) -> None:
        self.table.setEnabled(isinstance(rows, tuple))
        if isinstance(rows, tuple):
            self.table.show_rows(*rows)

    def _restore(self, line: int, place: int) -> None:
        project = self._session.project
        index = place - _FIRST_KEPT_COLUMN
        if 0 <= index < len(project.kept):
            self._session.edit(restored(project, project.kept[index]), "restore a design")


def _comparison_rows(live: Analysis, progress: Progress) -> Rows:
    projects = kept_projects(live.project)
    columns = [_cells(result) for result in (live, *map(kept_analysis, projects))]
    rows = [[Cell(title, "muted"), *(cells.get(title, Cell("")) for cells in columns)] for title in columns[0]]
    return ["", "Live", *(project.name[:_LONGEST_NAME] for project in projects)], rows


def _cells(result: Analysis | InputError) -> dict[str, Cell]:
    if isinstance(result, InputError):
        return {"Closed loop": Cell("Cannot be made for this plant", "bad")}
    project = result.project
    cells = {
        "Kind": Cell(project.controller.title.partition(",")[0]),
        "Sample time": Cell(with_prefix(project.sample_time, "s")),
    }
    for metric in summarize(result):
        mark = {True: "✓ ", False: "✗ ", None: ""}[metric.met]
        cells[f"{metric.title} {metric.wanted}".strip()] = Cell(mark + metric.value, _VERDICT_COLOURS[metric.met])
    return cells
