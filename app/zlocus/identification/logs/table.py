"""A log as columns of numbers."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from zlocus.arrays import Reals
from zlocus.decoding import read_text
from zlocus.errors import InputError, suggestion
from zlocus.identification.logs.cells import Spelling, is_missing, spellings_of
from zlocus.identification.logs.layout import Layout, is_remark, is_value, layout_of, rows_of
from zlocus.identification.logs.timestamps import ClockReader, is_clock
from zlocus.progress import UNWATCHED, Progress
from zlocus.size_limits import MAX_LOG_BYTES, MAX_LOG_ROWS

_LINES_AT_ONCE = 4000
# A value this large in size counts as missing.
_LARGEST = 1e100
_LONGEST_HEADING = 60


@dataclass(frozen=True, eq=False)
class Column:
    """One column of numbers in a log.

    `number` counts from 1. A missing value is NaN. A column with a `mistake` may be looked at, but not used.
    """

    number: int
    heading: str
    values: Reals
    is_clock: bool = False
    mistake: str = ""

    @property
    def title(self) -> str:
        return self.heading or f"Column {self.number}"

    def checked(self) -> Reals:
        """Return the values, or raise InputError if the column has a mistake."""
        if self.mistake:
            raise InputError(self.mistake)
        return self.values


@dataclass(frozen=True, eq=False)
class LogTable:
    """The columns that hold numbers, and the line that each row came from. `preamble` is the text above them."""

    columns: tuple[Column, ...]
    lines: Reals
    preamble: str
    notes: tuple[str, ...]

    def column(self, name: str) -> Column:
        """Return the one column that has this title or this number, or whose heading starts so."""
        wanted = name.strip().lower()
        for matches in (
            lambda column: column.title.lower() == wanted,
            lambda column: str(column.number) == wanted,
            lambda column: column.heading.lower().startswith(wanted),
        ):
            if len(found := list(filter(matches, self.columns))) == 1:
                return found[0]
        titles = [column.title for column in self.columns]
        raise InputError(f"No one column of numbers is called {name!r}. {suggestion(name, titles)}")


def read_table(path: Path, decimal: str = "", progress: Progress = UNWATCHED) -> LogTable:
    return parse_table(read_text(path, MAX_LOG_BYTES, only_digits_matter=True), decimal, progress)


def parse_table(text: str, decimal: str = "", progress: Progress = UNWATCHED) -> LogTable:
    """Return the columns of numbers in the text of a log.

    `decimal` is the decimal mark, for a log that does not show which it uses.
    """
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LOG_ROWS:
        raise InputError(f"The log has more rows than the limit of {MAX_LOG_ROWS}.")
    lines = text.split("\n")
    layout = layout_of(lines)
    readers = _readers(layout, decimal)
    end = _end(lines, layout)
    numbers, skipped = [], list[int]()
    for start in range(layout.first_line, end, _LINES_AT_ONCE):
        progress.report(start / end)
        rows, own = _data_rows(lines[start : min(start + _LINES_AT_ONCE, end)], start + 1, layout, readers, skipped)
        numbers.append(np.array(own, float))
        for reader in readers:
            reader.read([row[reader.place] for row in rows], own)
    skipped += [number for number, line in enumerate(lines[end:], end + 1) if any(map(str.isalnum, line))]
    notes = []
    if skipped:
        noun = "lines" if len(skipped) > 1 else "line"
        notes.append(f"{len(skipped)} {noun} without a row of numbers, from line {skipped[0]}, left out.")
    if any(reader.clock and reader.clock.lacks_seconds for reader in readers):
        notes.append(
            "Times such as 12:34 were read as minutes and seconds. For hours and minutes, choose the unit min."
        )
    columns = tuple(reader.column() for reader in readers)
    return LogTable(columns, np.concatenate(numbers), "\n".join(lines[: layout.first_line]), tuple(notes))


class _Reader:
    """A reader of one column, which takes its cells a batch at a time."""

    def __init__(self, place: int, heading: str, spelling: Spelling, has_clock_times: bool) -> None:
        self.place, self._spelling = place, spelling
        self.clock = ClockReader() if has_clock_times else None
        unit = f" ({spelling.unit})" if spelling.unit and spelling.unit not in heading else ""
        self._heading = f"{heading or spelling.label}{unit}".strip()[:_LONGEST_HEADING]
        self._parts: list[Reals] = []
        self._mistake = ""

    def read(self, cells: list[str], lines: Sequence[int]) -> None:
        values = None if self.clock else self._plain(cells)
        if values is None:
            value_of: Callable[[str], float | None] = self.clock.seconds_of if self.clock else self._spelling.value_of
            found = list(map(value_of, cells))
            for cell, line, value in zip(cells, lines, found, strict=True):
                if value is None and not is_missing(cell) and not self._mistake:
                    self._mistake = (
                        f"Line {line}, column {self.place + 1}: {cell.strip()[:30]!r} is not a number like the rest."
                    )
            values = np.array(found, float)
        self._parts.append(np.where(abs(values) < _LARGEST, values, math.nan))

    def column(self) -> Column:
        values = np.concatenate(self._parts)
        values = self.clock.elapsed(values) if self.clock else values
        return Column(self.place + 1, self._heading, values, self.clock is not None, self._mistake)

    def _plain(self, cells: list[str]) -> Reals | None:
        """Return the values the quick way, or None unless every cell is a bare number."""
        text = "\n".join(cells)
        if self._spelling.unit or "_" in text or (self._spelling.decimal == "," and "." in text):
            return None
        with suppress(ValueError):
            return np.array(
                text.replace(",", ".").split("\n") if self._spelling.decimal == "," and cells else cells, float
            )
        return None


def _readers(layout: Layout, decimal: str) -> list[_Reader]:
    given = [[cell for cell in cells if not is_missing(cell)] for cells in layout.samples]
    places = layout.numeric
    spellings = spellings_of([given[place] for place in places], decimal)
    return [
        _Reader(place, layout.headings[place], spelling, 2 * sum(map(is_clock, given[place])) > len(given[place]))
        for place, spelling in zip(places, spellings, strict=True)
    ]


def _end(lines: Sequence[str], layout: Layout) -> int:
    """Return the index of the line after the last whole row.

    Below that row there may be totals, remarks, or a row that was cut short.
    """
    for number in range(len(lines) - 1, layout.first_line, -1):
        if layout.is_data(lines[number]):
            return number + 1
    return layout.first_line + 1


def _data_rows(
    lines: Sequence[str], first: int, layout: Layout, readers: Sequence[_Reader], skipped: list[int]
) -> tuple[list[list[str]], list[int]]:
    """Return the rows of data among the lines, and their line numbers, which start at `first`.

    The numbers of the lines that hold words instead are added to `skipped`.
    """
    width, lead, rows, numbers = len(layout.samples), readers[0].place, [], []
    for number, (line, row) in enumerate(zip(lines, rows_of(lines, layout.separator), strict=True), first):
        if len(row) != width or not row[lead][-1:].isdigit() or is_remark(line):
            if is_remark(line) or sum(map(is_value, row)) < 2:
                if any(map(str.isalnum, line)):
                    skipped.append(number)
                continue
            is_remarked = len(row) > width and not any(map(is_value, row[width:]))
            if len(row) != width and not is_remarked and not readers[-1].place < len(row) < width:
                raise InputError(f"Line {number} has {len(row)} columns, where the others have {width}.")
        rows.append(row)
        numbers.append(number)
    return rows, numbers
