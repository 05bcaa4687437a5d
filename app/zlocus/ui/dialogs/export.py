"""The controller as an equation or as code, to copy or save."""

from pathlib import Path

from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from zlocus.errors import InputError
from zlocus.export.targets import TARGETS, export_files
from zlocus.export.wording import EXPANSION_WARNING, name_from_title
from zlocus.files import write_atomically
from zlocus.project.evaluation import Analysis
from zlocus.realization.blocks import survives_expansion
from zlocus.ui.dialogs.choosing import choose_save_path
from zlocus.ui.dialogs.messages import Button, ask
from zlocus.ui.theme import LARGE, MEDIUM, code_font
from zlocus.ui.widgets.controls import column, describe, label, restyle, row, tab_bar


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, analysis: Analysis, title: str, folder: Path) -> None:
        super().__init__(parent)
        self._law, self._title, self._folder = analysis.law, title, folder
        self._files: dict[str, str] = {}
        self.setWindowTitle("Export the controller")
        self.resize(820, 560)
        self._targets, self._parts = tab_bar("Export target"), tab_bar("File to preview")
        for target in TARGETS.values():
            self._targets.addTab(target.title)
        self._name = QLineEdit(name_from_title(title))
        describe(self._name, "Name", "The name of the files, and of the functions in C")
        self._name.setFixedWidth(200)
        self._preview = QPlainTextEdit(readOnly=True)
        self._preview.setAccessibleName("Preview")
        self._preview.setFont(code_font())
        self._status = label(role="muted", wraps=True)
        self._status.setAccessibleName("Export status")
        cautions = [] if analysis.stable else ["This loop is not stable."]
        cautions += [] if survives_expansion(self._law.feedback) else [EXPANSION_WARNING]
        self._copy, self._save, close = (QPushButton(text) for text in ("&Copy", "&Save…", "Close"))
        describe(self._copy, "Copy", "Copy the preview to the clipboard")
        describe(self._save, "Save", "Write the files")
        self._save.setProperty("role", "primary")
        self._save.setDefault(True)
        layout = column(self, MEDIUM, (LARGE, MEDIUM, LARGE, LARGE))
        layout.addLayout(row(self._targets, None, label("Name", "muted"), self._name))
        if cautions:
            layout.addWidget(label(" ".join(cautions), "caution", wraps=True))
        layout.addWidget(self._parts)
        layout.addWidget(self._preview, 1)
        buttons = row(self._status, close, self._copy, self._save)
        buttons.setStretch(0, 1)
        layout.addLayout(buttons)
        self._targets.currentChanged.connect(self._generate)
        self._name.textEdited.connect(self._generate)
        self._parts.currentChanged.connect(self._show_part)
        self._copy.clicked.connect(self._copy_preview)
        self._save.clicked.connect(self._save_files)
        close.clicked.connect(self.reject)
        self._generate()

    def _generate(self) -> None:
        try:
            files = export_files(self._law, list(TARGETS)[self._targets.currentIndex()], self._name.text(), self._title)
        except InputError as mistake:
            self._set_usable(False)
            self._report(str(mistake), "mistake")
            return
        self._set_usable(True)
        self._report("Coefficients are at full precision.")
        self._files = files
        self._parts.blockSignals(True)
        while self._parts.count():
            self._parts.removeTab(0)
        for name in files:
            self._parts.addTab(name)
        # The last file holds the arithmetic.
        self._parts.setCurrentIndex(len(files) - 1)
        self._parts.blockSignals(False)
        self._parts.setVisible(len(files) > 1)
        self._show_part()

    def _set_usable(self, is_usable: bool) -> None:
        restyle(self._name, "invalid", not is_usable)
        for widget in (self._copy, self._save, self._preview):
            widget.setEnabled(is_usable)

    def _show_part(self) -> None:
        self._preview.setPlainText(list(self._files.values())[self._parts.currentIndex()])

    def _copy_preview(self) -> None:
        name = list(self._files)[self._parts.currentIndex()]
        QApplication.clipboard().setText(self._files[name])
        self._report(f"Copied {name}.")

    def _save_files(self) -> None:
        paths = self._choose_paths()
        try:
            for path, text in zip(paths, self._files.values(), strict=False):
                write_atomically(path, text)
        except InputError as mistake:
            self._report(str(mistake), "mistake")
            return
        if paths:
            self._folder = paths[0].parent
            self._report(f"Saved {' and '.join(path.name for path in paths)} in {self._folder}.")

    def _choose_paths(self) -> list[Path]:
        """One for each file, or none if the user cancels."""
        if len(self._files) == 1:
            kind = self._targets.tabText(self._targets.currentIndex())
            path = choose_save_path(self, "Save the controller", self._folder / next(iter(self._files)), kind)
            return [path] if path else []
        folder = QFileDialog.getExistingDirectory(self, f"Folder for {' and '.join(self._files)}", str(self._folder))
        paths = [Path(folder) / name for name in self._files] if folder else []
        existing = " and ".join(path.name for path in paths if path.exists())
        if existing and ask(self, f"Replace {existing}?", Button.Yes | Button.No, Button.No) != Button.Yes:
            return []
        return paths

    def _report(self, text: str, role: str = "muted") -> None:
        self._status.setText(text)
        restyle(self._status, "role", role)
