"""The dialog that shows the export's options, its trial in closed loop, and its files, side by side.

The options are part of the project.
"""

from PySide6.QtCore import QSize
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QWidget

from zlocus.errors import InputError
from zlocus.quantization.structure_choice import Build, build
from zlocus.session.session import Session
from zlocus.ui.editors.sidebar import Sidebar
from zlocus.ui.export.evidence import Evidence
from zlocus.ui.export.files import Files
from zlocus.ui.export.options import ArithmeticSection, InterfaceSection, StructureSection
from zlocus.ui.plotting.workspace import Workspace, one_above_another
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import column, push_button
from zlocus.ui.widgets.follower import follow_analysis

_LARGEST_SIZE = QSize(1400, 900)


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session, appearance: Appearance) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle("Export the controller")
        self.resize((parent.size() - QSize(60, 50)).boundedTo(_LARGEST_SIZE))
        self._arithmetic, self.structure = ArithmeticSection(session), StructureSection(session, appearance)
        self.evidence = Evidence(session, appearance)
        close = push_button("Close", "Back to the design, which keeps these options", self.reject)
        close.setAutoDefault(False)
        self.files = Files(session, close)
        workspace = Workspace()
        side = Sidebar(session, self._arithmetic, self.structure, self.evidence.margins, InterfaceSection(session))
        workspace.arrange(side, one_above_another((self.evidence, 1), (self.files, 1)))
        session.opened.connect(workspace.fit_views)
        column(self, 0).addWidget(workspace)
        self._follower = follow_analysis(session, self, build, self._show, is_slow=True, tables=("export",))
        session.edited.connect(self.files.await_build)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._session.is_refusing("export"):
            self._session.undo()
        self.files.keep_name()
        self._show(None)
        self._follower.restart()

    def _show(self, result: Build | InputError | None) -> None:
        is_current = isinstance(result, Build) and result.analysis.project == self._session.project
        built = result if isinstance(result, Build) and is_current else None
        if result:
            self.structure.show_build(result)
        if built:
            self._arithmetic.show_build(built)
        self.evidence.show_build(built)
        if is_current or not isinstance(result, Build):
            self.files.show_build(built)
