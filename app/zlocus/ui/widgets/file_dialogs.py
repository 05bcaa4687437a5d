"""Asking where to save a file, and taking a file that is dropped on a window."""

from pathlib import Path

from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QWidget


def choose_save_path(parent: QWidget, title: str, proposal: Path, kind: str) -> Path | None:
    """Ask where to save a file, and return the path, or None if the user cancels.

    The dialog adds the proposal's suffix itself, so that it asks before replacing the file that is really meant.
    """
    dialog = QFileDialog(parent, title, str(proposal.parent), f"{kind} (*{proposal.suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(proposal.suffix.removeprefix("."))
    dialog.selectFile(proposal.name)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def dropped_file(event: QDropEvent) -> Path | None:
    return next((Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()), None)
