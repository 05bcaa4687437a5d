"""The editors, from the plant down to the requirements."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QScrollArea, QWidget

from zlocus.session.session import Session
from zlocus.ui.panels.controller import ControllerSection
from zlocus.ui.panels.numbers import ParameterSection, RequirementSection
from zlocus.ui.panels.plant import PlantSection
from zlocus.ui.panels.sampling import SamplingSection
from zlocus.ui.theme import LARGE, Appearance
from zlocus.ui.widgets.controls import column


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

    def _reveal(self, widget: QWidget) -> None:
        # The widget has no place until the layout has run.
        QTimer.singleShot(20, widget, lambda: self.ensureWidgetVisible(widget, 0, LARGE))
