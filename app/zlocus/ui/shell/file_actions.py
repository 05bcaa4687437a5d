"""New, Open, Save and the recent files, with the questions that they ask."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from zlocus.design.methods.direct import Direct
from zlocus.errors import InputError
from zlocus.export.naming import name_from_title
from zlocus.project.document import SUFFIX, Project
from zlocus.project.reader import read_project
from zlocus.session.session import Session
from zlocus.ui.widgets.file_dialogs import choose_save_path
from zlocus.ui.widgets.messages import Button, ask, tell

_NEW_PROJECT = Project(0.1, "1/(s(s+1))", Direct("1"))
_KIND = "zlocus project"
_RECENT, _MOST_RECENT = "recent_files", 8


class FileActions:
    def __init__(self, window: QWidget, session: Session, settings: QSettings) -> None:
        self._window, self._session, self._settings = window, session, settings
        self._remember(session.path)

    @property
    def title(self) -> str:
        session = self._session
        return session.path.stem if session.path else session.project.name or "Untitled"

    @property
    def folder(self) -> Path:
        """The folder in which file dialogs start."""
        known = [path for path in (self._session.path, *self._recent()) if path and path.parent.is_dir()]
        return known[0].parent if known else Path.cwd()

    def new(self) -> None:
        if self.may_discard():
            self._session.open(replace(_NEW_PROJECT, frequency_unit=self._session.project.frequency_unit), None)

    def choose_and_open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._window, "Open", str(self.folder), f"{_KIND} (*{SUFFIX});;All files (*)"
        )
        if name:
            self.open(Path(name))

    def open(self, path: Path, as_copy: bool = False) -> None:
        """Open a project file. One that is opened `as_copy` has no path, so saving it asks for one."""
        try:
            read_project(path)
            if not self.may_discard():
                return
            # The answer may have been to save this very file.
            self._session.open(read_project(path), None if as_copy else path)
        except InputError as mistake:
            tell(self._window, str(mistake))
        self._remember(self._session.path)

    def save(self) -> bool:
        return self._save_to(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        proposal = self._session.path or self.folder / (name_from_title(self.title) + SUFFIX)
        path = choose_save_path(self._window, "Save as", proposal.with_suffix(SUFFIX), _KIND)
        return path is not None and self._save_to(path)

    def may_discard(self) -> bool:
        """Offer to save any changes, and return whether the project is saved or the user does not mind losing it."""
        if not self._session.is_modified:
            return True
        choices = Button.Save | Button.Discard | Button.Cancel
        answer = ask(self._window, f"Save the changes to {self.title}?", choices, Button.Save)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def fill_recent_menu(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._recent():
            menu.addAction(f"{path.name}  ({path.parent})".replace("&", "&&"), partial(self.open, path))
        if menu.isEmpty():
            menu.addAction("No recent files").setEnabled(False)

    def _save_to(self, path: Path) -> bool:
        try:
            self._session.save(path)
        except InputError as mistake:
            tell(self._window, f"{mistake} The design is still open: use Save As to choose another place.")
            return False
        self._remember(path)
        return True

    def _recent(self) -> list[Path]:
        return [Path(name) for name in str(self._settings.value(_RECENT, "")).split("\n") if name]

    def _remember(self, path: Path | None) -> None:
        if path:
            paths = list(dict.fromkeys([path.resolve(), *self._recent()]))[:_MOST_RECENT]
            self._settings.setValue(_RECENT, "\n".join(map(str, paths)))
