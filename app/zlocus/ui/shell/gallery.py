"""The examples, with thumbnails and search."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QWidget

from zlocus.data import EXAMPLES
from zlocus.evaluation.analyze import Analysis, analyze_without_locus, with_locus
from zlocus.progress import Progress
from zlocus.project.document import SUFFIX, Project
from zlocus.project.reader import read_project
from zlocus.session.session import Session
from zlocus.ui.shell.thumbnail import THUMBNAIL_SIZE, thumbnail
from zlocus.ui.theme import LARGE, MEDIUM, Appearance
from zlocus.ui.widgets.controls import column, describe, label, push_button, row

_MOST_BRANCHES_DRAWN = 20


class GalleryDialog(QDialog):
    def __init__(
        self, parent: QWidget, session: Session, appearance: Appearance, on_open: Callable[[Path], object]
    ) -> None:
        super().__init__(parent)
        self._appearance, self._on_open = appearance, on_open
        found = [(read_project(path), path) for path in EXAMPLES.glob(f"*{SUFFIX}")]
        self._examples = sorted(found, key=lambda example: example[0].name.casefold())
        self._analyses: list[Analysis] = []
        self.setWindowTitle("Examples")
        self._search = QLineEdit(placeholderText="Search the names and notes", clearButtonEnabled=True)
        describe(self._search, "Search the examples")
        self.list = QListWidget()
        self.list.setViewMode(QListWidget.ViewMode.IconMode)
        self.list.setMovement(QListWidget.Movement.Static)
        self.list.setWordWrap(True)
        describe(self.list, "List of examples", "Double-click one to open a copy of it")
        self.list.setObjectName("gallery")
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setIconSize(THUMBNAIL_SIZE)
        cell = THUMBNAIL_SIZE + QSize(2 * LARGE, 2 * self.fontMetrics().height() + 2 * LARGE)
        self.list.setGridSize(cell)
        for project, _ in self._examples:
            QListWidgetItem(project.name, self.list).setSizeHint(cell - QSize(MEDIUM // 2, MEDIUM // 2))
        self.notes = label(wraps=True)
        self.notes.setFixedHeight(4 * self.fontMetrics().lineSpacing())
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._open = push_button("Open", "Open a copy of this example", self._open_current, "primary")
        self._open.setDefault(True)
        layout = column(self, MEDIUM, (LARGE, LARGE, LARGE, LARGE))
        for widget in (self._search, self.list, self.notes):
            layout.addWidget(widget)
        layout.addLayout(row(None, push_button("Close", "Close the gallery", self.reject), self._open))
        self.resize(QSize(5 * cell.width() + 4 * LARGE, 660).boundedTo(self.screen().availableSize() * 0.94))
        self._search.textChanged.connect(self._filter)
        self.list.currentRowChanged.connect(self._show_notes)
        self.list.itemDoubleClicked.connect(self._open_current)
        self.list.setCurrentRow(0)
        self._job = session.new_job()
        self._job.progressed.connect(lambda _, so_far: self._draw(so_far))
        self._job.finished.connect(self._draw)
        self._job.start(self._analyze)

    def showEvent(self, event: QShowEvent) -> None:
        """Draw the thumbnails again, since the theme may have changed since the last time."""
        for index in range(self.list.count()):
            self._draw_one(index)
        self._search.setFocus()

    def _analyze(self, progress: Progress) -> list[Analysis]:
        analyses: list[Analysis] = []
        for project, _ in self._examples:
            analysis = analyze_without_locus(project)
            analyses.append(with_locus(analysis) if analysis.loop.branch_count <= _MOST_BRANCHES_DRAWN else analysis)
            progress.report(len(analyses) / len(self._examples), list(analyses))
        return analyses

    def _draw(self, analyses: list[Analysis]) -> None:
        drawn, self._analyses = len(self._analyses), analyses
        for index in range(drawn, len(analyses)):
            self._draw_one(index)

    def _draw_one(self, index: int) -> None:
        analysis = self._analyses[index] if index < len(self._analyses) else None
        pixmap, icon = thumbnail(analysis, self._appearance.theme, self.devicePixelRatioF()), QIcon()
        for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
            icon.addPixmap(pixmap, mode)
        self.list.item(index).setIcon(icon)

    def _filter(self, text: str) -> None:
        words = text.casefold().split()
        matches = [
            index for index, (project, _) in enumerate(self._examples) if all(w in _text_of(project) for w in words)
        ]
        for index in range(self.list.count()):
            self.list.setRowHidden(index, index not in matches)
        named = [index for index in matches if all(word in self._examples[index][0].name.casefold() for word in words)]
        self.list.setCurrentRow(next(iter(named + matches), -1))

    def _show_notes(self, index: int) -> None:
        self._open.setEnabled(index >= 0)
        self.notes.setText(
            " ".join(self._examples[index][0].notes.split()) if index >= 0 else "No example has those words."
        )

    def _open_current(self) -> None:
        self.accept()
        self._on_open(self._examples[self.list.currentRow()][1])


def _text_of(project: Project) -> str:
    return f"{project.name} {project.notes} {project.controller.title} {project.view.workspace}".casefold()
