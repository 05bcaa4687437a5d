"""One titled part of the sidebar."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from zlocus.errors import UnknownNameError
from zlocus.project.document import with_number
from zlocus.session.session import Session
from zlocus.ui.theme import LARGE, MEDIUM, SMALL
from zlocus.ui.widgets.controls import column, describe, label, row
from zlocus.ui.widgets.field import Field


class Section(QFrame):
    """Shows in place the mistakes that are blamed on its `key`. Subclasses follow the project and its evaluation."""

    needs_attention = Signal(QWidget)

    def __init__(self, session: Session, key: str, title: str) -> None:
        super().__init__()
        self.session, self.key = session, key
        self.setObjectName("section")
        self.body = column(self, SMALL, (LARGE, SMALL, LARGE, MEDIUM))
        heading = label(title, "title")
        heading.setMinimumHeight(24)
        self.header = row(heading, None, spacing=2)
        self.body.addLayout(self.header)
        self.message = label(role="mistake", wraps=True)
        self._define = QPushButton()
        describe(self._define, "Add the missing parameter", "Give the parameter the value 1, and a slider (Enter)")
        self._define.clicked.connect(self.define_missing_parameter)
        self.mistake_box = QWidget()
        box = column(self.mistake_box)
        box.addWidget(self.message)
        box.addLayout(row(self._define, None))
        self.mistake_box.hide()
        session.edited.connect(self.show_project)
        session.evaluated.connect(self.show_evaluation)
        session.mistake_changed.connect(self._show_mistake)

    def show_project(self) -> None:
        """Called after every edit."""

    def show_evaluation(self) -> None:
        """Called when the worker has a result."""

    def culprits(self) -> list[Field]:
        """The fields to mark for a mistake that only the evaluation finds."""
        return []

    def define_missing_parameter(self) -> None:
        evaluation, project = self.session.evaluation, self.session.project
        if evaluation and evaluation.project == project and isinstance(evaluation.mistake, UnknownNameError):
            name = evaluation.mistake.name
            self.session.edit(replace(project, parameters=with_number(project.parameters, name, 1.0)), f"add {name}")

    def _show_mistake(self) -> None:
        mistake, evaluation = self.session.mistake, self.session.evaluation
        mistake = mistake if mistake and mistake.field == self.key else None
        culprits = self.culprits() if evaluation and mistake is evaluation.mistake else []
        for field in self.findChildren(Field):
            field.mark(mistake, field in culprits)
        self.message.setText(str(mistake or ""))
        self._define.setVisible(
            isinstance(mistake, UnknownNameError) and bool(evaluation and mistake is evaluation.mistake)
        )
        if isinstance(mistake, UnknownNameError):
            self._define.setText(f"Add a slider for {mistake.name[:20]}")
        self.mistake_box.setVisible(mistake is not None)
        if mistake:
            self.needs_attention.emit(self.mistake_box)
