"""The editors, from the plant down to the requirements."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLayout, QScrollArea, QWidget

from zlocus.session.session import Session
from zlocus.ui.panels.controller import ControllerSection
from zlocus.ui.panels.numbers import ParameterSection, RequirementSection
from zlocus.ui.panels.plant import PlantSection
from zlocus.ui.panels.sampling import SamplingSection
from zlocus.ui.theme import LARGE, Appearance
from zlocus.ui.widgets.controls import column
from zlocus.ui.widgets.field import Field


class Sidebar(QScrollArea):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.setObjectName("sidebar")
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 42))
        content = QWidget()
        layout = column(content, 0)
        for section in (
            PlantSection(session, appearance),
            ParameterSection(session, appearance),
            SamplingSection(session),
            ControllerSection(session, appearance),
            RequirementSection(session, appearance),
        ):
            layout.addWidget(section)
            section.show_project()
            section.needs_attention.connect(self._reveal)
        layout.addStretch()
        self.setWidget(content)
        self._content, self._control_count = layout, 0
        session.edited.connect(self._order_tabs)
        self._order_tabs()

    def _order_tabs(self) -> None:
        """Qt chains widgets as they are made, and rows are made as the project needs them."""
        count = len(self.findChildren(Field))
        if count != self._control_count:
            self._control_count = count
            for first, second in pairwise(_controls_in(self._content)):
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
