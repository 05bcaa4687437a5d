"""The layout of a log: its separator, where its numbers begin, and what its columns are called."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from zlocus.errors import InputError
from zlocus.identification.logs.cells import is_missing, is_number
from zlocus.identification.logs.timestamps import is_clock
from zlocus.size_limits import MAX_LOG_COLUMNS

SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
# The layout is judged from about this many lines, taken in runs of this length.
_SAMPLE_LINES, _RUN = 200, 4
_COMMENT_MARKS = "#%!"
_UNIT = re.compile(r"[\[(]?(?:[^\W\d]|[%°/-]){0,8}[\])]?")
# A row counts this much less for a separator if another separator splits numbers in one of its cells.
_SPOILT_ROW_PENALTY = 0.9


@dataclass(frozen=True)
class Layout:
    """The separator, the columns, the first line of data and the headings of a log.

    `samples` are cells of each column, from all over the log, and `numeric` the places of those with numbers.
    """

    separator: str
    samples: list[list[str]]
    numeric: list[int]
    first_line: int = 0
    headings: Sequence[str] = ()

    def is_data(self, line: str) -> bool:
        """Return whether the line is a whole row of values."""
        (row,) = rows_of([line], self.separator)
        cells = [row[place] for place in self.numeric if place < len(row) and not is_missing(row[place])]
        is_whole = len(row) >= len(self.samples) or len(cells) == len(self.numeric)
        return is_whole and len(cells) > 1 and all(map(is_value, cells)) and not is_remark(line)


def is_value(cell: str) -> bool:
    """Return whether the cell is a number or a time of day."""
    return is_number(cell) or is_clock(cell)


def is_remark(line: str) -> bool:
    """Return whether the line is a comment, or blank."""
    return line.lstrip()[:1] in _COMMENT_MARKS and not line.startswith("#N/A")


def rows_of(lines: Iterable[str], separator: str) -> list[list[str]]:
    """Return the cells of each line. There is one row for each line, whatever its quotes."""
    if separator == SPACES:
        return [line.split() if '"' not in line else _quoted(" ".join(line.split()), SPACES) for line in lines]
    # The Arduino serial monitor puts the time and an arrow in front of each line.
    plain = (_plain(line, separator) if line[-1:] in ")}" else line.replace(" -> ", separator) for line in lines)
    return [line.split(separator) if '"' not in line else _quoted(line, separator) for line in plain]


def layout_of(lines: Sequence[str]) -> Layout:
    # Runs of lines, since every other one may be empty.
    stride = _RUN * max(len(lines) // _SAMPLE_LINES, 1)
    sample = [
        line for start in range(0, len(lines), stride) for line in lines[start : start + _RUN] if not is_remark(line)
    ]
    separator = max(_SEPARATORS, key=lambda each: _fitness(sample, each))
    rows = [row for row in rows_of(sample, separator) if sum(map(is_value, row)) > 1]
    if not rows:
        raise InputError("No table of numbers was found. A log needs a row for each sample, with two columns or more.")
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if width > MAX_LOG_COLUMNS:
        raise InputError(
            f"The log has {width} columns, past the limit of {MAX_LOG_COLUMNS}. Each sample must be a row."
        )
    samples = [list(cells) for cells in zip(*(row for row in rows if len(row) == width), strict=True)]
    numeric = [
        place
        for place, cells in enumerate(samples)
        if 2 * sum(map(is_value, cells)) > len(cells) - sum(map(is_missing, cells))
    ]
    layout = Layout(separator, samples, numeric)
    first = next((number for number, line in enumerate(lines) if layout.is_data(line)), None)
    if first is None:
        raise InputError("No row of the log has numbers in all its columns.")
    return replace(layout, first_line=first, headings=_headings(lines[:first], separator, samples, numeric))


def _plain(line: str, separator: str) -> str:
    """Return a line of JSON, or of LTspice's (dB,°) pairs, rewritten as plain cells."""
    if line.startswith("{") and separator == ",":
        return re.sub(r'"([^"]*)" *:', r"\1=", line[1:-1])
    return line.replace("dB,", f"dB{separator}")


def _quoted(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _fitness(lines: Sequence[str], separator: str) -> float:
    """Return a score of how well the separator suits the lines.

    Rows of numbers count for it. Cells that hold numbers and another separator count against it.
    """
    rows = [row for row in rows_of(lines, separator) if sum(map(is_value, row)) > 1]
    spoilt = sum(any(not is_value(cell) and re.search(r"\d[;\t ,|]+[-+]?\d", cell) for cell in row) for row in rows)
    return len(rows) - _SPOILT_ROW_PENALTY * spoilt


def _headings(above: Sequence[str], separator: str, samples: list[list[str]], numeric: list[int]) -> list[str]:
    """Return the heading of each column, or empty ones if the log has none.

    They come from the last line above the numbers that has a word for each column, with a line of units if one follows.
    """
    width, found = len(samples), []
    for line in [line for line in above if line.strip(f" \t{separator}-=_*+")][-2:]:
        line = line.lstrip(f" {_COMMENT_MARKS}") if is_remark(line) else line
        (row,) = rows_of([re.sub(r" +(?=[\[(])", "", line) if separator == SPACES else line], separator)
        row = re.split(r"\s{2,}", line.strip()) if separator == SPACES and len(row) > width else row
        found.append([cell.strip() for cell in row])
    if found and 1 < len(found[-1]) <= numeric[-1] and not any(map(is_value, found[-1])):
        found = _padded_headings(found, separator, samples)
    found = [(row + [""] * width)[:width] for row in found if numeric and len(row) > numeric[-1]]
    found = [row for row in found if 2 * sum(bool(row[place]) for place in numeric) >= len(numeric)]
    if len(found) == 2 and all(map(_UNIT.fullmatch, found[1])) and _are_units(*found):
        return [f"{name} ({unit.strip('[]()')})" if unit else name for name, unit in zip(*found, strict=True)]
    return found[-1] if found else [""] * width


def _are_units(names: list[str], below: list[str]) -> bool:
    is_time = any(re.fullmatch(r"[\[(]?(?:[mµun]?s|sec\w*|min\w*|h|k?hz|rad/s)[\])]?", cell.lower()) for cell in below)
    return is_time and not any(map(is_value, names))


def _padded_headings(found: list[list[str]], separator: str, samples: list[list[str]]) -> list[list[str]]:
    """Return a row of too few headings with a blank one put first, or no rows if that does not explain it.

    R leaves out the heading of its row numbers, and a serial monitor that of its clock.
    """
    first, width = samples[0], len(samples)
    is_counter = all(cell.strip().isdigit() for cell in first) and len(set(first)) == len(first)
    has_fractions = any("." in cell for cells in samples for cell in cells)
    if len(found[-1]) == width - 1 and (is_clock(first[0]) or (is_counter and (has_fractions or separator != ","))):
        return [["", *found[-1]]]
    if separator == "," and not has_fractions:
        raise InputError(
            f"The heading has {len(found[-1])} columns, but the rows have {width}. "
            "If the numbers have decimal commas, save the log with semicolons or tabs between them."
        )
    return []
