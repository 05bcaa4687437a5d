"""A workspace's editors of the project."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QWidget

from zlocus.session.session import Session
from zlocus.ui.editors.section import Section
from zlocus.ui.theme import LARGE
from zlocus.ui.widgets.controls import contents_of
from zlocus.ui.widgets.field import Field
from zlocus.ui.widgets.side_panel import SidePanel
from zlocus.ui.widgets.throttle import Throttle

# The least time between two showings of the evaluation during a drag.
_EVALUATION_INTERVAL_MS = 220
_LAYOUT_WAIT_MS = 20


class Sidebar(SidePanel):
    """A column of sections, which it keeps up to date for as long as it is in view."""

    def __init__(self, session: Session, *sections: Section) -> None:
        super().__init__(*sections)
        self._session, self.sections = session, list(sections)
        for section in sections:
            section.needs_attention.connect(self._reveal)
            section.fields_added.connect(self._order_tabs)
        self._control_count = 0
        session.edited.connect(Throttle(session, self, self._show_project).request)
        session.evaluated.connect(Throttle(session, self, self._show_evaluation, _EVALUATION_INTERVAL_MS).request)
        # Typed text then takes its usual form. Hiding a field ends its typing too, so the call is queued.
        session.typing_ended.connect(self._show_project, Qt.ConnectionType.QueuedConnection)
        session.status_changed.connect(self._show_mistake)
        session.opened.connect(lambda: self.verticalScrollBar().setValue(0))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        self._show_project()
        self._show_evaluation()
        self._show_mistake()

    def _show_project(self) -> None:
        if self.isVisible():
            for section in self.sections:
                section.show_project()
            if not self._session.is_in_gesture:
                self._order_tabs()

    def _show_evaluation(self) -> None:
        for section in self.sections if self.isVisible() else ():
            section.show_evaluation()
            section.show_doubts()

    def _show_mistake(self) -> None:
        for section in self.sections if self.isVisible() else ():
            section.show_mistake()

    def _order_tabs(self) -> None:
        """Make the Tab key follow the layout, if the number of fields has changed.

        Qt chains widgets in the order in which they are made, and rows are made as the project needs them.
        """
        count = len(self.findChildren(Field))
        if count != self._control_count:
            self._control_count = count
            for first, second in pairwise(_controls_in(self.column)):
                self.setTabOrder(first, second)

    def _reveal(self, widget: QWidget) -> None:
        # The widget has no place until the layout has run.
        QTimer.singleShot(_LAYOUT_WAIT_MS, widget, lambda: self.ensureWidgetVisible(widget, 0, LARGE))


def _controls_in(layout: QLayout) -> Iterator[QWidget]:
    """Yield the widgets that the Tab key can reach, in the order of the layout."""
    for part in contents_of(layout):
        if isinstance(part, QWidget) and part.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield part
        elif inner := part.layout():
            yield from _controls_in(inner)
