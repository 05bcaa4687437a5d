"""The row that edits the saturation limits of u."""

import math
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from zlocus.errors import InputError
from zlocus.notation.quantities import shortest
from zlocus.program.saturation import NO_LIMITS
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.editors.number_texts import typed_number
from zlocus.ui.theme import SMALL
from zlocus.ui.widgets.controls import label, row
from zlocus.ui.widgets.field import Field


class LimitsRow(QWidget):
    def __init__(self, session: Session, blame: str) -> None:
        super().__init__()
        self._session = session
        self._fields = [
            Field(session, blame, f"{end} limit of u", self._with_limits, "Simulation and exported code clip u here")
            for end in ("Lower", "Upper")
        ]
        for field in self._fields:
            field.for_number(6).setPlaceholderText("none")
        low, high = self._fields
        self.setLayout(row(label("Limits of u", "muted"), None, low, label("to", "muted"), high, spacing=SMALL))

    def show_project(self) -> None:
        if not any(field.holds_edit for field in self._fields):
            for field, limit in zip(self._fields, self._session.project.limits or NO_LIMITS, strict=True):
                field.show_text(shortest(limit) if math.isfinite(limit) else "")

    def _with_limits(self, _: str) -> Project:
        low, high = (
            typed_number(field.text(), "", self._session.project) if field.text().strip() else unbounded
            for field, unbounded in zip(self._fields, NO_LIMITS, strict=True)
        )
        if low >= high:
            raise InputError("The lower limit of u must be below the upper one.")
        return replace(self._session.project, limits=None if (low, high) == NO_LIMITS else (low, high))
