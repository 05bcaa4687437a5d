"""One titled part of the sidebar."""

from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from zlocus.editing.edits import with_missing_parameters
from zlocus.errors import InputError, UnknownNameError
from zlocus.session.session import Session
from zlocus.ui.editors.key_form import RowList
from zlocus.ui.widgets.controls import column, contents_of, describe, label, row
from zlocus.ui.widgets.derivation_view import DerivationView
from zlocus.ui.widgets.field import Field
from zlocus.ui.widgets.formula_view import FormulaView
from zlocus.ui.widgets.side_panel import Group


class Section(Group):
    """A titled group of editors, which shows in place the mistakes that are blamed on its `key`.

    Subclasses follow the project and its evaluation.
    """

    fields_added = Signal()
    needs_attention = Signal(QWidget)
    # Where `show_doubts` puts its label: an index into the body, counting the header.
    doubts_place = -1

    def __init__(self, session: Session, key: str, title: str) -> None:
        super().__init__(title)
        self.session, self.key = session, key
        self.message = label(role="mistake", wraps=True)
        self._define = QPushButton("Add as a parameter")
        describe(self._define, "Add as a parameter", "Give each new name the value 1, and a slider (Enter)")
        self._define.clicked.connect(self.define_missing_parameters)
        self.mistake_box = QWidget()
        box = column(self.mistake_box)
        box.addWidget(self.message)
        box.addLayout(row(self._define, None))
        self.mistake_box.hide()
        self._doubts = label(role="caution", wraps=True)
        self._doubts.setAccessibleName(f"How the {title.lower()} was read")
        session.opened.connect(self._clear_formulas)

    def show_project(self) -> None:
        """Update the controls from the project. The sidebar calls this after every edit."""

    def show_evaluation(self) -> None:
        """Update what depends on the evaluation. The sidebar calls this when the worker has a result."""

    def show_doubts(self) -> None:
        """Show, below the fields, how pasted text was read and what may not have been read as it was meant."""
        doubts = self.session.evaluation.doubts if self.session.evaluation else {}
        if doubts is None or self.key not in doubts:
            return
        fields = [field for field in self.findChildren(Field) if field.paste_notes[0] == field.text()]
        notes = dict.fromkeys([*(note for field in fields for note in field.paste_notes[1]), *doubts[self.key]])
        if notes and self._doubts.parentWidget() is None:
            self.body.insertWidget(self.doubts_place, self._doubts)
        if self._doubts.parentWidget():
            self._doubts.setText(" ".join(notes))
            self._doubts.setVisible(bool(notes))

    def answers_for(self, mistake: InputError) -> bool:
        """Return whether this mistake is to be shown in this section."""
        return mistake.field == self.key

    def fields_to_mark(self) -> list[Field]:
        """Return the fields to mark for a mistake that only the evaluation finds."""
        return []

    def define_missing_parameters(self) -> None:
        self.session.attempt(with_missing_parameters, "add parameters")

    def _clear_formulas(self) -> None:
        for view in self.findChildren(FormulaView):
            view.clear()
        for derivation in self.findChildren(DerivationView):
            derivation.show_derivation(())

    def show_mistake(self) -> None:
        mistake = self.session.mistake
        mistake = mistake if mistake and self.answers_for(mistake) else None
        is_refusal = mistake is self.session.refusal
        blamed = [] if is_refusal else self.fields_to_mark()
        marked = [field for field in self.findChildren(Field) if field.mark(mistake, field in blamed)]
        if marked:
            self._move_message_below(marked[0])
        elif mistake and self.mistake_box.parentWidget() is not self:
            self._place_message(cast(QWidget, contents_of(self.body)[1]))
        self.message.setText(str(mistake or ""))
        self._define.setVisible(isinstance(mistake, UnknownNameError) and not is_refusal)
        self.mistake_box.setVisible(mistake is not None)
        if mistake:
            self.needs_attention.emit(self.mistake_box)

    def _move_message_below(self, widget: QWidget) -> None:
        """Put the message below the row that holds `widget`, in the nearest list of rows or else in the section."""
        while (parent := widget.parentWidget()) and not (parent is self or isinstance(parent, RowList)):
            widget = parent
        self._place_message(widget)

    def _place_message(self, above: QWidget) -> None:
        old, new = (cast(QVBoxLayout, cast(QWidget, w.parentWidget()).layout()) for w in (self.mistake_box, above))
        old.removeWidget(self.mistake_box)
        new.insertWidget(new.indexOf(above) + 1, self.mistake_box)
