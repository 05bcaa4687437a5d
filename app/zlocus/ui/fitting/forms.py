"""The choices for each kind of log, and the work that they ask for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from zlocus.identification.discrete_fit import fit_discrete
from zlocus.identification.estimates import Fit
from zlocus.identification.frequency_fit import fit_response, response_of
from zlocus.identification.logs import column_roles
from zlocus.identification.logs.record import record_of
from zlocus.identification.logs.table import Column, LogTable
from zlocus.identification.process_models import PROCESS_MODELS
from zlocus.identification.time_fit import fit_process
from zlocus.notation.quantities import SECONDS
from zlocus.notation.typed_numbers import read_frequency, read_quantity
from zlocus.progress import Progress
from zlocus.sampling.timing import read_sample_time
from zlocus.size_limits import MAX_FIT_ORDER
from zlocus.ui.fitting.pictures import record_pictures, response_pictures
from zlocus.ui.plotting.picture import Picture
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Choice, column, label, row
from zlocus.ui.widgets.input import Input
from zlocus.ui.widgets.side_panel import Group

_NO_COLUMN, _DISCRETE = "none", "discrete"
_TITLE_CHARACTERS = 10


class Prepared(NamedTuple):
    """The data, ready to be drawn with or without the fit that can be made of it."""

    pictures: Callable[[Fit | None], list[Picture]]
    fit: Callable[[Progress], Fit]


class Form(QWidget):
    """The choices for one kind of log: its columns, the range to fit, and the model.

    `crop` holds the two fields of that range, in the unit of the plots.
    """

    changed = Signal()

    def __init__(self, name: str, read: Callable[[str], float], unit: str) -> None:
        super().__init__()
        self._table: LogTable | None = None
        self.columns, self.model = Group("Columns"), Group("Model")
        self.range = Group("Range")
        self.crop = [
            self.number(self.range, title, f"{title} {name}", read, unit, empty)
            for title, empty in (("From", "start"), ("To", "end"))
        ]
        layout = column(self, 0)
        for group in (self.columns, self.range, self.model):
            layout.addWidget(group)

    @property
    def is_valid(self) -> bool:
        return all(field.is_valid for field in self.findChildren(Input) if field.isVisibleTo(self))

    def show_table(self, table: LogTable) -> None:
        self._table = table
        for field in self.findChildren(Input):
            field.set_text("")

    def work(self, table: LogTable) -> Callable[[], Prepared]:
        """Return a function that prepares the data by the choices as they stand, to be run on another thread."""
        raise NotImplementedError

    def roles(self) -> dict[str, str]:
        """Return the role of each column in use, by the column's number."""
        raise NotImplementedError

    def choice(self, name: str, titles: Mapping[str, str]) -> Choice:
        return Choice(name, titles, lambda _: self.changed.emit())

    def add(self, group: Group, title: str, first: Choice, *more: QWidget) -> QWidget:
        heading = label(title, "muted")
        heading.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * _TITLE_CHARACTERS))
        first.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        holder = QWidget()
        holder.setLayout(line := row(heading, first, *more))
        line.setStretch(1, 1)
        group.body.addWidget(holder)
        return holder

    def number(
        self, group: Group, title: str, name: str, read: Callable[[str], float], unit: str, empty: str
    ) -> Input[float | None]:
        """Add and return a field for a number. While it is empty it says `empty`, and its value is None."""
        field: Input[float | None] = Input(name, "", lambda text: read(text) if text.strip() else None, "", title, unit)
        field.line.setPlaceholderText(empty)
        field.changed.connect(self.changed)
        group.body.addWidget(field)
        return field


class RecordForm(Form):
    """The form for a test in time, with columns of time, input and output."""

    def __init__(self) -> None:
        super().__init__("time", lambda text: read_quantity(text, SECONDS)[0], "s")
        self._time = Choice("Time column", {}, self._choose_time)
        self._input, self._output = (self.choice(f"{name} column", {}) for name in ("Input", "Output"))
        self._unit = Choice("Unit of time", _as_titles(column_roles.TIME_UNITS), self._choose_unit)
        self._is_unit_known = False
        self.add(self.columns, "Time", self._time, self._unit)
        self.add(self.columns, "Input", self._input)
        self.add(self.columns, "Output", self._output)
        titles = {key: model.title for key, model in PROCESS_MODELS.items()} | {_DISCRETE: "Discrete"}
        self._kind = self.choice("Model to fit", titles)
        self._order = self.choice("Order of the model", _as_titles(range(1, MAX_FIT_ORDER + 1)))
        self._order.show_key("2")
        self.add(self.model, "Kind", self._kind)
        self._order_row = self.add(self.model, "Order", self._order)
        self._period = self.number(
            self.model, "Sample time", "Sample time of the log", read_sample_time, "s", "the log's"
        )
        self._before = self.number(
            self.model,
            "Input before",
            "Input before the first row",
            lambda text: read_quantity(text, {})[0],
            "",
            "auto",
        )
        self._before.line.setToolTip("The input at which the plant was at rest before the first row")
        self.changed.connect(self._show_rows)
        self._show_rows()

    def show_table(self, table: LogTable) -> None:
        super().show_table(table)
        guess = column_roles.time_roles(table)
        _offer(table, {self._time: guess.time, self._input: guess.input, self._output: guess.output})
        self._time.addItem("None: evenly spaced", _NO_COLUMN)
        self._time.show_key(str(guess.time.number) if guess.time else _NO_COLUMN)
        self._guess_unit()
        self._show_rows()

    def roles(self) -> dict[str, str]:
        return {self._time.key: "time", self._input.key: "input", self._output.key: "output"}

    def work(self, table: LogTable) -> Callable[[], Prepared]:
        time = None if self._time.key == _NO_COLUMN else _chosen(table, self._time)
        roles = column_roles.TimeRoles(time, _chosen(table, self._input), _chosen(table, self._output))
        roles = replace(roles, unit=self._unit.key if self._is_unit_known else "")
        period, before, kind, order = self._period.value, self._before.value, self._kind.key, int(self._order.key)
        start, end = (field.value for field in self.crop)

        def prepare() -> Prepared:
            whole = record_of(table, roles, period)
            used = whole.cropped(start, end)
            fit = (
                partial(fit_discrete, used, order, period, before)
                if kind == _DISCRETE
                else partial(fit_process, used, kind, before)
            )
            return Prepared(partial(record_pictures, whole, used), fit)

        return prepare

    def _choose_time(self, _: str) -> None:
        self._guess_unit()
        self.changed.emit()

    def _choose_unit(self, _: str) -> None:
        self._is_unit_known = True
        self.changed.emit()

    def _guess_unit(self) -> None:
        unit = (
            column_roles.time_unit(_chosen(self._table, self._time))
            if self._table and self._time.key != _NO_COLUMN
            else ""
        )
        self._is_unit_known = bool(unit)
        self._unit.show_key(unit or "s")

    def _show_rows(self) -> None:
        is_discrete, has_no_time = self._kind.key == _DISCRETE, self._time.key == _NO_COLUMN
        self._order_row.setVisible(is_discrete)
        self._period.setVisible(is_discrete or has_no_time)
        self._unit.setVisible(not has_no_time)


class ResponseForm(Form):
    """The form for a frequency response, with columns of frequency, magnitude and phase."""

    def __init__(self, appearance: Appearance) -> None:
        super().__init__(
            "frequency", lambda text: read_frequency(text, appearance.frequency_unit), appearance.frequency_unit
        )
        for field in self.crop:
            appearance.changed.connect(lambda field=field: field.show_unit(appearance.frequency_unit))
        units = {
            "Frequency": column_roles.FREQUENCY_UNITS,
            "Magnitude": column_roles.MAGNITUDE_UNITS,
            "Phase": column_roles.PHASE_UNITS,
        }
        self._columns = [self.choice(f"{name} column", {}) for name in units]
        self._units = [self.choice(f"Unit of {name.lower()}", _as_titles(choices)) for name, choices in units.items()]
        for name, place, unit in zip(units, self._columns, self._units, strict=True):
            unit.setFixedWidth(self._units[0].sizeHint().width())
            self.add(self.columns, name, place, unit)
        self._poles = self.choice("Number of poles", _as_titles(range(1, MAX_FIT_ORDER + 1)))
        self._zeros = self.choice("Number of zeros", _as_titles(range(MAX_FIT_ORDER + 1)))
        self._poles.show_key("2")
        self.add(self.model, "Poles", self._poles)
        self.add(self.model, "Zeros", self._zeros)

    def show_table(self, table: LogTable) -> None:
        super().show_table(table)
        guess = column_roles.frequency_roles(table)
        _offer(table, dict(zip(self._columns, (guess.frequency, guess.magnitude, guess.phase), strict=True)))
        for box, unit in zip(self._units, (guess.frequency_unit, guess.magnitude_unit, guess.phase_unit), strict=True):
            box.show_key(unit or box.itemData(0))

    def roles(self) -> dict[str, str]:
        return dict(zip((box.key for box in self._columns), ("frequency", "magnitude", "phase"), strict=True))

    def work(self, table: LogTable) -> Callable[[], Prepared]:
        frequency, magnitude, phase = (_chosen(table, box) for box in self._columns)
        roles = column_roles.FrequencyRoles(frequency, magnitude, phase, *(box.key for box in self._units))
        poles, zeros, (low, high) = int(self._poles.key), int(self._zeros.key), (field.value for field in self.crop)

        def prepare() -> Prepared:
            whole = response_of(table, roles)
            used = whole.cropped(low, high)
            return Prepared(partial(response_pictures, whole, used), partial(fit_response, used, poles, zeros))

        return prepare


def _as_titles(values: Iterable[object]) -> dict[str, str]:
    return {str(value): str(value) for value in values}


def _offer(table: LogTable, guesses: Mapping[Choice, Column | None]) -> None:
    """List the table's columns in each drop-down list, and choose the one that was guessed for it."""
    for box, guess in guesses.items():
        box.show_titles({str(column.number): column.title for column in table.columns})
        box.show_key(str(guess.number) if guess else "")


def _chosen(table: LogTable, box: Choice) -> Column:
    return next(column for column in table.columns if str(column.number) == box.key)
