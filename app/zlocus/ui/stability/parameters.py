"""Each parameter's value, and the range over which it is searched and mapped."""

from collections.abc import Iterable, Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from zlocus.analysis.stability.ranges import check_span
from zlocus.analysis.stability.subject import Subject
from zlocus.analysis.stable_gains import Interval
from zlocus.errors import InputError
from zlocus.notation.quantities import SECONDS, round_significant, shortest
from zlocus.notation.typed_numbers import read_quantity
from zlocus.studies.parametric_stability import GAIN
from zlocus.ui.theme import SMALL
from zlocus.ui.widgets.controls import describe, label, restyle
from zlocus.ui.widgets.field import LineEdit
from zlocus.ui.widgets.side_panel import Group

_LONGEST_LABEL = 15


class ParameterGroup(Group):
    """A row of fields for each parameter: its value, and the two ends of its range.

    `stated` holds the ranges that the user gave. An empty end shows, in grey, the one chosen for it.
    """

    value_typed = Signal(str, float)
    typing_ended = Signal()
    stated_changed = Signal()
    rebuilt = Signal(list)

    def __init__(self) -> None:
        super().__init__("Parameters")
        self.stated: dict[str, Interval] = {}
        self._spans: dict[str, Interval] = {}
        self._units: dict[str, str] = {}
        self._lines: dict[str, list[LineEdit]] = {}
        self._holder, self._message = QWidget(), label(role="mistake", wraps=True)
        self._hint = label(
            "Write a name such as K in the polynomial to find its stable values, or two for a map.", "muted", True
        )
        for widget in (self._holder, self._hint, self._message):
            self.body.addWidget(widget)
        self._message.hide()

    def show_values(self, subject: Subject, is_forced: bool) -> None:
        """Show the subject's values. Unless `is_forced`, text that is being typed is left alone."""
        if list(subject.values) != list(self._lines):
            self._rebuild(subject)
        for name, value in subject.values.items():
            line = self._lines[name][0]
            if is_forced or not line.hasFocus():
                self._put(line, shortest(value))

    def show_spans(self, spans: Mapping[str, Interval]) -> None:
        """Show the automatic ranges, in grey, in the fields that are empty."""
        self._spans = dict(spans)
        for name in self._lines.keys() & spans.keys():
            for line, end in zip(self._lines[name][1:], spans[name], strict=True):
                line.setPlaceholderText(shortest(round_significant(end, 3)))

    def state(self, name: str, span: Interval | None) -> None:
        """Set a range as if it had been typed, or clear it if `span` is None, without emitting a signal."""
        self.stated.pop(name, None)
        if span:
            self.stated[name] = span
        for place, line in enumerate(self._lines.get(name, [])[1:]):
            self._put(line, shortest(round_significant(span[place], 4)) if span else "")

    def clear_spans(self, names: Iterable[str]) -> None:
        for name in list(names):
            self.state(name, None)

    def mark(self, name: str, mistake: InputError | None, place: int = 0) -> None:
        """Show or clear a mistake in a parameter's value (`place` 0) or in an end of its range (1 or 2)."""
        restyle(self._lines[name][place], "invalid", mistake is not None)
        self._message.setText(str(mistake or ""))
        self._message.setVisible(mistake is not None)

    def _put(self, line: LineEdit, text: str) -> None:
        if line.property("invalid"):
            restyle(line, "invalid", False)
            self._message.hide()
        if text != line.text():
            line.setText(text)
            line.setCursorPosition(0)

    def _rebuild(self, subject: Subject) -> None:
        old, self._holder, self._lines = self._holder, QWidget(), {}
        self._units = {name: subject.unit(name) for name in subject.values}
        grid = QGridLayout(self._holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(SMALL)
        for place, title in enumerate(("Value", "From", "To"), 1):
            grid.addWidget(label(title, "muted"), 0, place, Qt.AlignmentFlag.AlignHCenter)
            grid.setColumnStretch(place, 1)
        for number, (name, unit) in enumerate(self._units.items(), 1):
            grid.addWidget(_name_label(name, unit), number, 0)
            self._lines[name] = self._new_lines(name)
            for place, line in enumerate(self._lines[name], 1):
                grid.addWidget(line, number, place)
        self.stated = {name: span for name, span in self.stated.items() if name in self._lines}
        for name, span in list(self.stated.items()):
            self.state(name, span)
        self.body.insertWidget(self.body.indexOf(old), self._holder)
        old.hide()
        old.deleteLater()
        self._holder.setVisible(bool(self._lines))
        self._hint.setVisible(len(self._lines) < 2)
        self._message.hide()
        self.rebuilt.emit([line for lines in self._lines.values() for line in lines])

    def _new_lines(self, name: str) -> list[LineEdit]:
        value, *ends = lines = [LineEdit() for _ in range(3)]
        for line in lines:
            line.setAlignment(Qt.AlignmentFlag.AlignRight)
            line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if name == GAIN:
            describe(value, f"Value of {name}", "Type a factor and press Enter to multiply the controller's gain by it")
            value.editingFinished.connect(partial(self._take_value, name))
        else:
            describe(value, f"Value of {name}")
            value.textEdited.connect(lambda: self._take_value(name))
        value.editingFinished.connect(self.typing_ended)
        for line, word in zip(ends, ("Lowest", "Highest"), strict=True):
            describe(line, f"{word} {name}", f"The {word.lower()} {name} to search and to map. Empty is automatic")
            line.textEdited.connect(lambda: self._take_span(name))
        return lines

    def _read(self, name: str, text: str) -> float:
        return read_quantity(text, SECONDS if self._units[name] else {})[0]

    def _take_value(self, name: str) -> None:
        try:
            value = self._read(name, self._lines[name][0].text())
        except InputError as mistake:
            self.mark(name, mistake)
        else:
            self.mark(name, None)
            self.value_typed.emit(name, value)

    def _take_span(self, name: str) -> None:
        texts, mistake = [line.text().strip() for line in self._lines[name][1:]], None
        try:
            ends = (self._read(name, text) if text else end for text, end in zip(texts, self._spans[name], strict=True))
            self.stated[name] = check_span(*ends)
        except InputError as error:
            mistake = error
        for place in (1, 2):
            self.mark(name, mistake, place)
        if not any(texts):
            self.state(name, None)
        if not mistake:
            self.stated_changed.emit()


def _name_label(name: str, unit: str) -> QLabel:
    title = f"{name} ({unit})" if unit else name
    result = label(title if len(title) <= _LONGEST_LABEL else f"{title[: _LONGEST_LABEL - 1]}…", "muted")
    result.setToolTip(title)
    return result
