"""The files of one target, to read, copy or save."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QPlainTextEdit, QWidget

from zlocus.errors import InputError
from zlocus.export.naming import Naming, name_from_title
from zlocus.export.targets import GROUPS, Target
from zlocus.files import write_atomically
from zlocus.quantization.structure_choice import Build
from zlocus.session.session import Session
from zlocus.ui.theme import MEDIUM, code_font
from zlocus.ui.widgets.controls import Choice, column, describe, label, push_button, restyle, row, tab_bar
from zlocus.ui.widgets.file_dialogs import choose_save_path
from zlocus.ui.widgets.messages import Button, ask

# The contents of each file by its name, and what the target warns of.
_Written = tuple[dict[str, str], list[str]]


class Files(QWidget):
    """A choice of group and a tab for each target in it, with a preview and the buttons to copy or save the files.

    `last` is one more widget for the row of buttons, where it stands before Copy and Save.
    """

    def __init__(self, session: Session, last: QWidget) -> None:
        super().__init__()
        self._session = session
        self._built: Build | None = None
        self._is_current = False
        self._clicked: Callable[[], None] | None = None
        self._files: dict[str, str] = {}
        self._title, self._folder = "", Path()
        self._group = Choice("Kind of export", {title: title for title in GROUPS}, self._show_group)
        self._targets = tab_bar("Export target", (target.title for target in GROUPS[self._group.key].values()))
        self._last_tabs: dict[str, int] = {}
        self._part = Choice("File to preview", {}, lambda _: self._show_part(), "quiet")
        self._name = QLineEdit()
        describe(self._name, "Name", "The name of the files, and of what they define")
        self._name.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 22))
        self._preview = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        describe(self._preview, "Preview", "The file as it will be written")
        self._preview.setFont(code_font())
        self._status = label(role="muted", wraps=True)
        self._status.setAccessibleName("Export status")
        self._copy = push_button(
            "&Copy", "Copy the preview to the clipboard", partial(self._once_current, self._copy_preview)
        )
        self._save = push_button("&Save…", "Write the files", partial(self._once_current, self._save_files), "primary")
        buttons = row(label("Name", "muted"), self._name, self._status, last, self._copy, self._save)
        buttons.setStretch(2, 1)
        layout = column(self, MEDIUM)
        layout.addLayout(row(self._group, self._targets, None, self._part))
        layout.addWidget(self._preview, 1)
        layout.addLayout(buttons)
        for button in (self._copy, self._save):
            button.setAutoDefault(False)
        self._job = session.new_job()
        for signal in (self._job.finished, self._job.failed):
            signal.connect(self._show)
        self._targets.currentChanged.connect(self._show_tab)
        self._name.textEdited.connect(self._generate)

    def begin(self, title: str, folder: Path) -> None:
        """Set the project's title, from which the default name comes, and the folder to offer for saving."""
        self._name.setText(self._session.project.export.name or name_from_title(title))
        self._title, self._folder = title, folder

    def keep_name(self) -> None:
        """Store the name in the project, since the firmware needs the same names from the next export."""
        project, name = self._session.project, self._name.text()
        if name != (project.export.name or name_from_title(self._title)) and not self._name.property("invalid"):
            self._session.edit(replace(project, export=replace(project.export, name=name)), "name the code")

    def await_build(self) -> None:
        """Mark the files as out of date until `show_build` is next called."""
        self._built = None
        self._generate()

    def show_build(self, built: Build | None) -> None:
        self._built = built
        self._generate()
        if not built:
            self._set_usable(False)

    @property
    def _target(self) -> Target:
        return list(GROUPS[self._group.key].values())[self._targets.currentIndex()]

    def _show_group(self, group: str) -> None:
        """Show the tabs of a group, at the one that was last chosen in it."""
        with QSignalBlocker(self._targets):
            while self._targets.count():
                self._targets.removeTab(0)
            for target in GROUPS[group].values():
                self._targets.addTab(target.title)
            self._targets.setCurrentIndex(self._last_tabs.get(group, 0))
        self._generate()

    def _show_tab(self, index: int) -> None:
        self._last_tabs[self._group.key] = index
        self._generate()

    def _generate(self) -> None:
        self._job.cancel()
        self._is_current = False
        restyle(self._name, "invalid", False)
        try:
            naming, built, target = Naming(self._name.text(), self._title), self._built, self._target
        except InputError as mistake:
            restyle(self._name, "invalid", True)
            self._set_usable(False)
            self._report(str(mistake), "mistake")
            return
        if built:
            self._set_usable(True)
            self._job.start(lambda _: _written(target, built, naming))

    def _show(self, written: _Written | InputError) -> None:
        if isinstance(written, InputError):
            self._preview.clear()
            self._part.hide()
            self._set_usable(False)
            self._report(str(written), "mistake")
            return
        self._files, warnings = written
        # The arithmetic is in the source, not in the header.
        shown = (
            self._part.key if self._part.key in self._files else min(self._files, key=lambda n: not n.endswith(".c"))
        )
        self._part.show_titles({name: name for name in self._files})
        self._part.show_key(shown)
        self._part.setVisible(len(self._files) > 1)
        self._show_part()
        note = "This form has its own arithmetic, so the plots above do not show it." if self._target.warnings else ""
        self._report(" ".join(warnings) or note, "caution" if warnings else "muted")
        self._is_current, clicked, self._clicked = True, self._clicked, None
        if clicked and not self._session.is_refusing("export"):
            clicked()

    def _once_current(self, act: Callable[[], None]) -> None:
        """Call `act` now if the files are up to date, and otherwise once they have caught up with the options."""
        if self._is_current:
            act()
        else:
            self._clicked = act

    def _set_usable(self, is_usable: bool) -> None:
        self._clicked = self._clicked if is_usable else None
        for widget in (self._copy, self._save):
            widget.setEnabled(is_usable)

    def _show_part(self) -> None:
        place = self._preview.verticalScrollBar().value()
        self._preview.setPlainText(self._files[self._part.key])
        self._preview.verticalScrollBar().setValue(place)

    def _copy_preview(self) -> None:
        QApplication.clipboard().setText(self._files[self._part.key])
        self._report(f"Copied {self._part.key}.")

    def _save_files(self) -> None:
        files = self._files
        paths = self._choose_paths()
        try:
            for path, text in zip(paths, files.values(), strict=False):
                write_atomically(path, text)
        except InputError as mistake:
            self._report(str(mistake), "mistake")
            return
        if paths:
            self._folder = paths[0].parent
            self._report(f"Saved {', '.join(path.name for path in paths)} in {self._folder}.")

    def _choose_paths(self) -> list[Path]:
        """Ask where to save, and return a path for each file, or none if the user cancels."""
        if len(self._files) == 1:
            path = choose_save_path(self, "Save the controller", self._folder / self._part.key, self._target.title)
            return [path] if path else []
        folder = QFileDialog.getExistingDirectory(self, f"Folder for {', '.join(self._files)}", str(self._folder))
        paths = [Path(folder) / name for name in self._files] if folder else []
        existing = ", ".join(path.name for path in paths if path.exists())
        if existing and ask(self, f"Replace {existing}?", Button.Yes | Button.No, Button.No) != Button.Yes:
            return []
        return paths

    def _report(self, text: str, role: str = "muted") -> None:
        self._status.setText(text)
        restyle(self._status, "role", role)


def _written(target: Target, built: Build, naming: Naming) -> _Written:
    return target.files(built, naming), [*(target.warnings(built) if target.warnings else ()), *target.notes(built)]
