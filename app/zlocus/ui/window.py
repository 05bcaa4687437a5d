"""The main window: menus and header around the workspaces."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtGui import QAction, QCloseEvent, QGuiApplication, QIcon, QKeySequence
from PySide6.QtWidgets import QFrame, QMainWindow, QMenu, QMenuBar, QPushButton, QSizePolicy

from zlocus.data import RESOURCES
from zlocus.session.session import Session
from zlocus.ui.dialogs.export import ExportDialog
from zlocus.ui.dialogs.messages import show_page
from zlocus.ui.documents import Documents
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import describe, icon_button, label, row
from zlocus.ui.widgets.field import EXPORT_KEY
from zlocus.ui.workspaces.pages import TITLES, Pages

_Keys = QKeySequence.StandardKey
_THEME = "theme"
_ROOMY = QSize(1600, 940)
_CRAMPED = QSize(1000, 640)


class MainWindow(QMainWindow):
    def __init__(self, session: Session, settings: QSettings) -> None:
        super().__init__()
        self.session, self._settings = session, settings
        system = "dark" if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"
        self.appearance = Appearance(self, settings.value(_THEME, system) == "dark")
        self.documents = Documents(self, session, settings)
        self.pages = Pages(session, self.appearance)
        self._wants_export = False
        self._title = label(role="muted")
        self._title.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._export_button = QPushButton("Export…")
        self.setCentralWidget(self.pages)
        self.setMenuWidget(self._header(self._menus()))
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "zlocus.svg")))
        room = self.screen().availableSize()
        self.setMinimumSize(room.boundedTo(_CRAMPED))
        self.resize(room.boundedTo(_ROOMY))
        if room.boundedTo(_ROOMY) != _ROOMY:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.pages.design.zplane.plot.setFocus()
        for signal in (session.edited, session.saved, session.status_changed):
            signal.connect(self._show_state)
        session.evaluated.connect(self._export_when_ready)
        self._show_state()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.documents.may_discard())

    def _menus(self) -> QMenuBar:
        bar, documents = QMenuBar(), self.documents
        file = bar.addMenu("&File")
        _add(file, "&New", documents.new, _Keys.New)
        _add(file, "&Open…", documents.choose_and_open, _Keys.Open)
        for title, fill in (
            ("Open &Recent", documents.fill_recent_menu),
            ("Open E&xample", documents.fill_examples_menu),
        ):
            submenu = file.addMenu(title)
            submenu.aboutToShow.connect(lambda fill=fill, submenu=submenu: fill(submenu))
        file.addSeparator()
        _add(file, "&Save", documents.save, _Keys.Save)
        _add(file, "Save &As…", documents.save_as, "Ctrl+Shift+S")
        self._export = _add(file, "&Export…", self._request_export, EXPORT_KEY)
        file.addSeparator()
        _add(file, "&Quit", self.close, "Ctrl+Q")
        edit = bar.addMenu("&Edit")
        self._undo = _add(edit, "&Undo", self.session.undo, _Keys.Undo)
        self._redo = _add(edit, "&Redo", self.session.redo, "Ctrl+Shift+Z", "Ctrl+Y")
        view = bar.addMenu("&View")
        for number, title in enumerate(TITLES, 1):
            _add(view, title, partial(self.pages.show_workspace, title), f"Ctrl+{number}")
        view.addSeparator()
        _add(view, "&Fit All Views", lambda: self.pages.current.fit_views(), "Ctrl+0")
        self._theme = _add(view, "Switch &Theme", self._switch_theme, "Ctrl+T")
        _add(bar.addMenu("&Help"), "&Mouse and Keys", self._show_help, "F1")
        return bar

    def _header(self, menus: QMenuBar) -> QFrame:
        buttons = []
        for action, icon in ((self._undo, "undo"), (self._redo, "redo"), (self._theme, "theme")):
            self.appearance.set_icon(action, icon)
            action.setIconVisibleInMenu(False)
            buttons.append(icon_button(self.appearance, icon, action.iconText(), colour="text"))
            buttons[-1].setDefaultAction(action)
        self._export_button.setProperty("role", "primary")
        describe(self._export_button, "Export", "The difference equation, or code for it (Ctrl+E)")
        self._export_button.clicked.connect(self._request_export)
        menus.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        layout = row(menus, self.pages.tabs, self._title, *buttons, self._export_button, spacing=SMALL)
        layout.insertSpacing(1, 2 * LARGE)
        layout.setStretchFactor(self._title, 1)
        layout.setContentsMargins(SMALL, SMALL, MEDIUM, SMALL + 1)
        header = QFrame()
        header.setObjectName("header")
        header.setLayout(layout)
        return header

    def _show_state(self) -> None:
        session, history = self.session, self.session.history
        # Qt reads [*] in a title as the place for the mark of unsaved work, and a doubled one as text.
        self.setWindowTitle(f"{self.documents.title.replace('[*]', '[*][*]')}[*] – zlocus")
        self.setWindowModified(session.is_modified)
        self._title.setText(self.documents.title + "  ·  edited" * session.is_modified)
        for action, verb, step in (
            (self._undo, "&Undo", history.undo_label),
            (self._redo, "&Redo", history.redo_label),
        ):
            action.setText(f"{verb} {step or ''}".strip())
            action.setEnabled(step is not None or (action is self._undo and session.refusal is not None))
        for control in (self._export, self._export_button):
            control.setEnabled(session.mistake is None)

    def _switch_theme(self) -> None:
        self.appearance.set_dark(not self.appearance.is_dark)
        self._settings.setValue(_THEME, "dark" if self.appearance.is_dark else "light")

    def _show_help(self) -> None:
        show_page(self, "Mouse and keys", (RESOURCES / "mouse-and-keys.html").read_text("utf-8"))

    def _request_export(self) -> None:
        self._wants_export = True
        self._export_when_ready()

    def _export_when_ready(self) -> None:
        """What is exported must be the project as it is now, so this waits for the worker to catch up."""
        evaluation, project = self.session.evaluation, self.session.project
        if not (self._wants_export and evaluation and evaluation.project == project):
            return
        self._wants_export = False
        if evaluation.analysis and not self.session.refusal:
            dialog = ExportDialog(
                self, evaluation.analysis, project.name or self.documents.title, self.documents.folder
            )
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.open()


def _add(menu: QMenu, title: str, act: Callable[[], object], *keys: QKeySequence.StandardKey | str) -> QAction:
    action = menu.addAction(title)
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.triggered.connect(lambda: act())
    return action
