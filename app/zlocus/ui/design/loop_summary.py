"""What else stands in the loop, for a workspace that does not edit it."""

from PySide6.QtCore import Signal

from zlocus.design.measurement_filter import FILTER_TITLES
from zlocus.errors import InputError
from zlocus.project.document import BLOCKS
from zlocus.session.session import Session
from zlocus.ui.editors.section import Section
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import icon_button, label

_LONGEST_TEXT = 60


class LoopSummary(Section):
    """A list of the loop's other parts. It is hidden while the loop is just the plant and the controller."""

    edit_requested = Signal()

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, "loop", "Also in the loop")
        self._parts = label(role="muted", wraps=True)
        self._parts.setAccessibleName("Other parts of the loop")
        self.header.addWidget(icon_button(appearance, "edit", "Edit the loop in Simulation", self.edit_requested.emit))
        self.body.addWidget(self._parts)
        self.body.addWidget(self.mistake_box)

    def answers_for(self, mistake: InputError) -> bool:
        return mistake.field in (*BLOCKS, "filter") and not mistake.table

    def show_project(self) -> None:
        project = self.session.project
        texts = {name.capitalize(): " ".join(getattr(project, name).split())[:_LONGEST_TEXT] for name in BLOCKS}
        texts["Filter"] = FILTER_TITLES[project.filter.kind].lower() if project.filter.kind != "none" else ""
        self._parts.setText("\n".join(f"{name}: {text}" for name, text in texts.items() if text))
        self.setVisible(bool(self._parts.text()))
