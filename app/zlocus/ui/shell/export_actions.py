"""What leaves the window as files: code, and the report."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.export.naming import name_from_title
from zlocus.session.session import Session
from zlocus.ui.shell.file_actions import FileActions
from zlocus.ui.shell.workspace_tabs import WorkspaceTabs
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.file_dialogs import choose_save_path
from zlocus.ui.widgets.messages import tell

if TYPE_CHECKING:
    from zlocus.ui.export.dialog import ExportDialog


class ExportActions(QObject):
    """The Export and Save a Report commands.

    What is written must be the project as it is now, so each waits for the worker to catch up.
    """

    def __init__(
        self, window: QWidget, session: Session, files: FileActions, pages: WorkspaceTabs, appearance: Appearance
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._files, self._pages = window, session, files, pages
        self._appearance = appearance
        self._dialog: ExportDialog | None = None
        self._waiting: Callable[[Analysis], None] | None = None
        session.evaluated.connect(self._run_if_ready, Qt.ConnectionType.QueuedConnection)

    def export(self) -> None:
        self._waiting = self._export
        self._run_if_ready()

    def report(self) -> None:
        # The report has Design's plots, and those keep up only while they are in view.
        self._pages.show_workspace("Design")
        self._waiting = self._report
        self._run_if_ready()

    @property
    def _title(self) -> str:
        return self._session.project.name or self._files.title

    def _run_if_ready(self) -> None:
        evaluation, act = self._session.evaluation, self._waiting
        if (
            act
            and evaluation
            and evaluation.project == self._session.project
            and (evaluation.is_final or act == self._export)
        ):
            self._waiting = None
            if evaluation.analysis and not self._session.is_refusing():
                act(evaluation.analysis)

    def _export(self, analysis: Analysis) -> None:
        from zlocus.ui.export.dialog import ExportDialog

        self._dialog = self._dialog or ExportDialog(self._window, self._session, self._appearance)
        self._dialog.files.begin(self._title, self._files.folder)
        self._dialog.open()

    def _report(self, analysis: Analysis) -> None:
        from zlocus.ui.report.pdf import write_report

        proposal = self._files.folder / f"{name_from_title(self._title)}.pdf"
        if path := choose_save_path(self._window, "Save a report", proposal, "PDF"):
            try:
                write_report(path, analysis, self._title, self._pages.design)
                self._session.notice.emit(f"Saved the report as {path}.")
            except InputError as mistake:
                tell(self._window, str(mistake))
