"""The report without a window."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QWidget

from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.design.workspace import DesignWorkspace
from zlocus.ui.report.pdf import write_report
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import column


def report_project(project: Project, title: str, path: Path) -> None:
    """Write a project's PDF report. The plots are drawn by a Design workspace that is never put on a screen."""
    analysis = analyze_without_locus(project)
    platform = ["-platform", "offscreen"] if os.name == "posix" else []
    application = QApplication.instance() or QApplication(["zlocus", *platform])
    earlier = qInstallMessageHandler(_print_unless_routine)
    session, holder = Session(project), QWidget()
    try:
        workspace = DesignWorkspace(session, Appearance(holder, is_dark=False))
        column(holder).addWidget(workspace)
        holder.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        holder.resize(1500, 900)
        holder.show()
        while not session.is_settled:
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        write_report(path, analysis, title, workspace)
    finally:
        qInstallMessageHandler(earlier)
        session.close()
        holder.close()


def _print_unless_routine(kind: object, context: object, message: str) -> None:
    """Print a message from Qt, unless it is the offscreen platform remarking on what only a screen can do."""
    if not message.startswith("This plugin does not support"):
        print(message, file=sys.stderr)
