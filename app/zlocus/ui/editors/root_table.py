"""The table of a direct controller's gain, poles and zeros, for typing exact values."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from zlocus.design.root_handles import Handle, RootHandles
from zlocus.editing.edits import added_delay_note, handles_of, keeping_crossover, with_handles
from zlocus.lti.exact import exact
from zlocus.lti.roots import Root
from zlocus.notation.model_text import root_text
from zlocus.notation.quantities import format_point, shortest
from zlocus.notation.typed_roots import Notation, notation_of
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.editors.number_texts import ROOT_NOTATIONS, root_writing, typed_number
from zlocus.ui.editors.root_tools import ROOT_TOOLS, RootTool, delete_root
from zlocus.ui.theme import SMALL, Appearance
from zlocus.ui.widgets.controls import column, icon_button, label, menu_button, row
from zlocus.ui.widgets.field import Field

_TITLE_WIDTH = 44
# In characters. A root whose exact text is longer is shown rounded.
_LONGEST_EXACT = 26
# Where a new root starts in the z-plane: the real part of a pole and of a zero, and the imaginary part of a pair.
_NEW_POLE, _NEW_ZERO, _NEW_PAIR_IMAG = 0.3, 0.7, 0.2


class _Row(QWidget):
    def __init__(self, title: str, field: Field, button: QWidget) -> None:
        super().__init__()
        self.title, self.field = label(title, "muted"), field
        self.title.setFixedWidth(_TITLE_WIDTH)
        self.setLayout(row(self.title, field, button, spacing=SMALL))


class RootTable(QWidget):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        # While a row is typed in, the rows and these handles stay as they were, so that no row moves under the cursor.
        self._handles = RootHandles(exact(1), ())
        self._rows: list[_Row] = []
        # The roots are shown in the notation in which one was last typed.
        self._notation: Notation = "z"
        session.opened.connect(self._forget_notation)
        self._gain = Field(
            session, "controller", "Controller gain", self._with_gain, "The factor in front of the roots"
        )
        self._gain.for_code().editingFinished.connect(self.show_project)
        self._list = column(self, 2)
        self._list.addWidget(_Row("Gain", self._gain, self._add_button()))

    def show_project(self) -> None:
        if any(field.holds_edit for field in self.findChildren(Field)):
            return
        handles = handles_of(self._session.project)
        self.setEnabled(handles is not None)
        if handles is None:
            return
        self._handles = handles
        self._gain.show_text(shortest(float(handles.gain)))
        while len(self._rows) < len(handles.members):
            self._add_row(len(self._rows))
        for index, line in enumerate(self._rows):
            line.setVisible(index < len(handles.members))
        for line, handle in zip(self._rows, handles.members, strict=False):
            kind = "Pole" if handle.is_pole else "Zero"
            line.title.setText(f"{kind}s" if handle.root.im else kind)
            other = root_writing(self._session.project).write(handle.root, self._notation)
            text = root_text(handle.root, "z")
            line.field.show_text(
                other or (text if len(text) <= _LONGEST_EXACT else format_point(handle.root.offset, True, 7))
            )

    def _forget_notation(self) -> None:
        self._notation = "z"

    def _add_button(self) -> QToolButton:
        menu = QMenu(self)
        for tool in ROOT_TOOLS:
            menu.addAction(tool.title, partial(self._add_root, tool))
        return menu_button(self._appearance, "add", "Add a pole or zero", menu)

    def _add_root(self, tool: RootTool) -> None:
        real = _NEW_POLE if tool.is_pole else _NEW_ZERO
        imag = _NEW_PAIR_IMAG if tool.is_pair else 0.0
        handle = Handle(tool.is_pole, Root(exact(real), exact(imag)))
        if handles := handles_of(self._session.project):
            grown = keeping_crossover(handles.added(handle), self._session.analysis)
            self._session.attempt(lambda project: with_handles(project, grown), "add a root")
            if note := added_delay_note(handles, grown):
                self._session.notice.emit(note)

    def _add_row(self, index: int) -> None:
        field = Field(
            self._session, "controller", f"Root {index + 1}", lambda text: self._with_root(index, text), ROOT_NOTATIONS
        )
        field.for_code().editingFinished.connect(self.show_project)
        button = icon_button(
            self._appearance, "remove", f"Delete root {index + 1}", lambda: delete_root(self._session, index)
        )
        self._rows.append(_Row("", field, button))
        self._list.addWidget(self._rows[-1])

    def _with_gain(self, text: str) -> Project:
        return with_handles(
            self._session.project, replace(self._handles, gain=exact(typed_number(text, "", self._session.project)))
        )

    def _with_root(self, index: int, text: str) -> Project:
        root = root_writing(self._session.project).read(text)
        self._notation = notation_of(text)
        return with_handles(self._session.project, self._handles.moved(index, root))
