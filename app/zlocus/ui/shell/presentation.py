"""Presentation mode: full screen, large type and thick lines, and no editors."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QSizePolicy, QWidget

from zlocus.errors import InputError
from zlocus.evaluation.kept_designs import kept_twin, restored, with_design_kept
from zlocus.notation.quantities import with_prefix
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.shell.maximizer import Maximizer
from zlocus.ui.shell.workspace_tabs import WorkspaceTabs
from zlocus.ui.theme import LARGE, SMALL, Appearance
from zlocus.ui.widgets.controls import card_of, icon_button, label, row

_ZOOM = 1.55
_HINTS = "F1 lists the keys  ·  Esc leaves"


class Presentation(QFrame):
    """Presentation mode. As a widget, it is the line that stands in for the header and names the design shown."""

    toggled = Signal(bool)

    def __init__(self, session: Session, appearance: Appearance, pages: WorkspaceTabs, maximizer: Maximizer) -> None:
        super().__init__()
        self._session, self._appearance, self._pages, self._maximizer = session, appearance, pages, maximizer
        self.is_on = self._has_sidebar = self._has_held_views = False
        self._state_before = Qt.WindowState.WindowNoState
        # The index of the kept design that is previewed in place of the working one, and the project that is shown.
        self._place = 0
        self._shown: Project | None = None
        self.title, self._hints = label(role="title"), label(role="muted")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setObjectName("header")
        self.setLayout(
            line := row(
                self.title, self._hints, icon_button(appearance, "close", "Leave the presentation", self.toggle)
            )
        )
        line.setContentsMargins(LARGE, SMALL, SMALL, SMALL)
        line.setStretch(0, 1)
        self.hide()
        playback = pages.design.step.playback
        self._keys: dict[int, Callable[[], object]] = {
            Qt.Key.Key_Escape: self._back_out,
            Qt.Key.Key_Left: partial(self._step, -1),
            Qt.Key.Key_Right: partial(self._step, 1),
            Qt.Key.Key_Space: self._play,
            Qt.Key.Key_S: self._toggle_sidebar,
            Qt.Key.Key_W: lambda: pages.design.show_derivation(pages.design.derivation.isHidden()),
            Qt.Key.Key_Comma: partial(playback.step, -1),
            Qt.Key.Key_Period: partial(playback.step, 1),
            Qt.Key.Key_M: maximizer.next,
        }
        pages.switched.connect(self._arrange)
        session.edited.connect(self._describe)
        session.edited.connect(self._notice_edit)

    @property
    def _is_showing_kept(self) -> bool:
        return self._session.is_previewing and self._session.project is self._shown

    def toggle(self) -> None:
        self.is_on, window = not self.is_on, self.window()
        application = QApplication.instance()
        assert application
        if self.is_on:
            self._state_before = window.windowState()
            application.installEventFilter(self)
        else:
            application.removeEventFilter(self)
            self._maximizer.restore()
            self._pages.design.step.playback.stop()
            if self._is_showing_kept:
                self._session.preview(None)
            if self._has_held_views:
                self._pages.design.fit_views()
            self._has_held_views = self._has_sidebar = False
        self.setVisible(self.is_on)
        self._appearance.set_zoom(_ZOOM if self.is_on else 1.0)
        self._arrange()
        self._describe()
        self.toggled.emit(self.is_on)
        window.setWindowState(Qt.WindowState.WindowFullScreen if self.is_on else self._state_before)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Take the presentation's keys before whatever has the focus, since nobody can see where that is."""
        is_ours = (
            isinstance(watched, QWidget) and watched.window() is self.window() and not isinstance(watched, QLineEdit)
        )
        if is_ours and isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            act = None if event.modifiers() & Qt.KeyboardModifier.ControlModifier else self._keys.get(event.key())
            if act and not self._session.is_in_gesture:
                act()
                return True
        return False

    def _arrange(self) -> None:
        for workspace in self._pages.built.values():
            workspace.set_side_shown(not self.is_on or self._has_sidebar)

    def _toggle_sidebar(self) -> None:
        self._has_sidebar = not self._has_sidebar
        self._arrange()

    def _play(self) -> None:
        if self._maximizer.card is not card_of(self._pages.design.step):
            self._maximizer.restore()
        self._pages.design.play_step()

    def _back_out(self) -> None:
        """Stop the playback, or else restore the cards, or else leave the presentation."""
        playback = self._pages.design.step.playback
        if playback.sample is not None:
            playback.stop()
        elif self._maximizer.card:
            self._maximizer.restore()
        else:
            self.toggle()

    def _step(self, direction: int) -> None:
        """Go through the kept designs, and the working one if it is not among them.

        A kept design is only previewed. The preview keeps the working design too, so an edit that builds on it does.
        """
        working = holder = self._session.history.project
        if not working.kept:
            return
        twin = kept_twin(working)
        home = working.kept.index(twin) if twin else len(working.kept)
        count = len(working.kept) if twin else len(working.kept) + 1
        self._place = ((self._place if self._is_showing_kept else home) + direction) % count
        with suppress(InputError):
            holder = with_design_kept(working, "Working design")
        self._shown = None if self._place == home else restored(holder, holder.kept[self._place])
        self._has_held_views = True
        self._pages.design.hold_views()
        self._session.preview(self._shown)

    def _notice_edit(self) -> None:
        """Say where the working design has gone, when a kept design that was shown is edited."""
        shown, session = self._shown, self._session
        if shown is None or self._is_showing_kept:
            return
        self._shown = None
        latest, *earlier = islice(session.history.so_far(), 2)
        if earlier and latest.kept == shown.kept != earlier[0].kept:
            session.notice.emit(f"The design you had is kept as {shown.kept[-1].name}. Undo brings it back too.")

    def _describe(self) -> None:
        if self.is_on:
            project = self._session.project
            design = project.kept[self._place] if self._is_showing_kept else kept_twin(project)
            period = f"h = {with_prefix(project.sample_time, 's')}"
            self.title.setText("  ·  ".join(filter(None, [project.name, design.name if design else "", period])))
            self._hints.setText(f"← → kept designs  ·  {_HINTS}" if project.kept else _HINTS)
