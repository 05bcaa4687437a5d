"""A workspace's editors of the project."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLayout, QWidget

from zlocus.session.session import Session
from zlocus.ui.panels.section import Section
from zlocus.ui.theme import LARGE
from zlocus.ui.widgets.field import Field
from zlocus.ui.widgets.side_panel import SidePanel


class Sidebar(SidePanel):
    def __init__(self, session: Session, *sections: Section) -> None:
        super().__init__(*sections)
        for section in sections:
            section.show_project()
            section.show_evaluation()
            section.needs_attention.connect(self._reveal)
        self._control_count = 0
        session.edited.connect(self._order_tabs)
        self._order_tabs()

    def _order_tabs(self) -> None:
        """Qt chains widgets as they are made, and rows are made as the project needs them."""
        count = len(self.findChildren(Field))
        if count != self._control_count:
            self._control_count = count
            for first, second in pairwise(_controls_in(self.column)):
                self.setTabOrder(first, second)

    def _reveal(self, widget: QWidget) -> None:
        # The widget has no place until the layout has run.
        QTimer.singleShot(20, widget, lambda: self.ensureWidgetVisible(widget, 0, LARGE))


def _controls_in(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        widget = item.widget()
        if widget and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield widget
        elif inner := widget.layout() if widget else item.layout():
            yield from _controls_in(inner)
