"""Which column of a log is which, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from zlocus.arrays import Reals
from zlocus.identification.logs.table import Column, LogTable

TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
FREQUENCY_UNITS = {"Hz": 2 * np.pi, "kHz": 2e3 * np.pi, "MHz": 2e6 * np.pi, "rad/s": 1.0}
MAGNITUDE_UNITS, PHASE_UNITS = ("dB", "ratio", "real"), ("deg", "rad")

_TIME = r"t|time\w*|\w*time|zeit|temps|tiempo|tijd|tid|elapsed|sec\w*|ms|us|millis\w*|micros\w*|minutes?|hours?|date"
_INDEX = r"index|idx|no|nr|n|k|i|id|row|sample|samples|count\w*|unnamed"
_INPUT = (
    r"u|in|input|vin|cmd|command|mv|op|co|pwm|duty|heater|valve|q|drive|control|throttle|stell\w*|eingang|entr[ée]+"
)
_OUTPUT = r"y|pv|meas\w*|response|temp\w*|speed|rpm|pos|position|level|flow|pressure|angle|ist\w*|ausgang|sortie"
_REFERENCE = r"r|sp|ref\w*|set|setpoint|target|soll\w*|e|err\w*"
_FREQUENCY = r"f|freq\w*|hz|khz|omega|w|ω"
_MAGNITUDE, _PHASE = r"mag\w*|gain|db|amp\w*|betrag|abs", r"phase|phi|deg\w*|angle|arg"
_REAL, _IMAGINARY = r"re|real", r"im|imag\w*"
_TIME_WORDS = {
    "ms": r"ms|msec\w*|milli\w*",
    "us": r"[uµμ]s|[uµμ]sec\w*|micro\w*",
    "ns": r"ns|nano\w*",
    "min": r"min|mins|minut\w*",
    "h": r"h|hrs?|hours?|std",
    "d": r"d|days?",
    "s": r"s|sec\w*",
}
# A spreadsheet counts days from 1900.
_SPREADSHEET_DAYS, _MOST_DAYS = (30_000, 60_000), 3
# Unix times of this century, in each unit.
_EPOCHS = {"ns": 1e18, "us": 1e15, "ms": 1e12, "s": 1e9}


@dataclass(frozen=True)
class TimeRoles:
    """Without a `time` column, the rows are evenly spaced. An empty `unit` is not stated in the log."""

    time: Column | None
    input: Column
    output: Column
    unit: str = ""


@dataclass(frozen=True)
class FrequencyRoles:
    """An empty unit is not stated in the log. With the magnitude's unit `real`, the phase is the imaginary part."""

    frequency: Column
    magnitude: Column
    phase: Column
    frequency_unit: str = ""
    magnitude_unit: str = ""
    phase_unit: str = ""


def time_roles(
    table: LogTable, time: Column | None = None, drive: Column | None = None, output: Column | None = None
) -> TimeRoles:
    """Those that are not given are guessed, from the headings and then from how the values move."""
    free = [column for column in table.columns if column not in (time, drive, output)]
    time = time or (_time_among(free) if len(table.columns) > 2 else None)
    free = [column for column in free if column is not time] or list(table.columns)
    needed = (drive is None) + (output is None)
    for is_unlikely in (_is_count, partial(_says, words=_REFERENCE)):
        likely = [column for column in free if not is_unlikely(column)]
        free = likely if len(likely) >= needed else free
    drive = drive or max(free, key=_likeness_to_an_input)
    others = [column for column in free if column is not drive] or free
    output = output or max(others, key=lambda column: _likeness_to_an_output(column, drive))
    return TimeRoles(time, drive, output, time_unit(time) if time else "")


def time_unit(column: Column) -> str:
    if column.is_clock:
        return "s"
    stated = next((unit for unit, words in _TIME_WORDS.items() if _says(column, words)), "")
    first = float(_known(column)[:1].sum())
    if not stated and _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1] and np.ptp(_known(column)) < _MOST_DAYS:
        return "d"
    return stated or next((unit for unit, size in _EPOCHS.items() if 0.9 * size < first < 4 * size), "")


def is_frequency_response(table: LogTable) -> bool:
    def has(*kinds: str) -> bool:
        return all(any(_says(column, words) for column in table.columns) for words in kinds)

    return has(_FREQUENCY, f"{_PHASE}|{_IMAGINARY}") or (has("db") and not has(_TIME))


def frequency_roles(table: LogTable, *given: Column | None) -> FrequencyRoles:
    """`given` are the frequency, magnitude and phase, or None for each that is to be guessed."""
    found = list(given or [None] * 3)
    for place, words in ((0, _FREQUENCY), (2, _PHASE), (1, _MAGNITUDE), (2, _IMAGINARY), (1, _REAL)):
        named = [column for column in table.columns if _says(column, words) and column not in found]
        # Of several channels, the magnitude is the one beside the phase.
        beside = found[2].number if found[2] else 0
        named.sort(key=lambda column: (not _says(column, "db|gain"), abs(column.number - beside)))
        found[place] = found[place] or next(iter(named), None)
    spare = [column for column in table.columns if column not in found]
    spare = spare[len(spare) > found.count(None) and _is_index(spare[0]) :]
    frequency, magnitude, phase = (column or (spare.pop(0) if spare else table.columns[-1]) for column in found)
    heading = frequency.heading
    rate = "rad/s" if re.search("rad|omega|ω|^w$", heading.lower()) else re.search("[kM]?Hz|hz|HZ|$", heading)[0]  # type: ignore[index]
    in_decibels = _says(magnitude, "db") or bool((_known(magnitude) <= 0).any())
    in_degrees = _says(phase, r"deg\w*") or "°" in phase.heading
    return FrequencyRoles(
        frequency,
        magnitude,
        phase,
        rate if rate in FREQUENCY_UNITS else "Hz" * bool(rate),
        "real"
        if _says(magnitude, _REAL)
        else "dB"
        if in_decibels
        else "ratio" * _says(magnitude, r"abs|lin\w*|ratio|v"),
        "rad" if _says(phase, r"rad\w*") else "deg" * bool(in_degrees or abs(_known(phase)).max(initial=0.0) > 20),
    )


def _says(column: Column, words: str) -> bool:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", column.heading).lower()
    return any(re.fullmatch(words, word) for word in re.findall(r"[^\W\d_]+", spaced))


def _known(column: Column) -> Reals:
    return column.values[np.isfinite(column.values)]


def _time_among(columns: Sequence[Column]) -> Column | None:
    def is_ordered(column: Column) -> bool:
        moves = np.sign(np.diff(_known(column)))
        return bool(abs(moves.sum()) > 0.9 * max(int(np.count_nonzero(moves)), 1))

    named = [c for c in columns if (c.is_clock or _says(c, _TIME)) and not re.search(r"(?i)°|deg|^t\d", c.heading)]
    steady = [column for column in columns if _is_steady_count(column)]
    ordered = (
        [column for column in named if is_ordered(column)] or steady or [c for c in named if c.heading.lower() != "t"]
    )
    if not ordered:
        return columns[0] if columns and is_ordered(columns[0]) and not columns[0].heading else None
    # A logger's own count of time is finer than the clock of the computer that listened.
    return max(ordered, key=lambda column: (not _is_index(column), len(np.unique(column.values)), not column.is_clock))


def _is_index(column: Column) -> bool:
    return bool((np.diff(_known(column)) == 1).all()) and (not column.heading or _says(column, _INDEX))


def _is_count(column: Column) -> bool:
    return column.is_clock or _is_steady_count(column)


def _is_steady_count(column: Column) -> bool:
    steps = np.diff(_known(column))
    usual = float(np.median(steps)) if len(steps) else 0.0
    return bool(usual and np.mean(abs(steps / usual - 1) < 0.5) > 0.8 and np.mean(steps / usual >= 0) > 0.99)


def _smoothness(column: Column) -> float:
    """Small for a signal that moves in jumps or not at all, and large for one that moves little at a time."""
    moves = np.diff(_known(column))
    if not moves.any():
        return 0.0
    return float(np.ptp(_known(column)) / abs(moves).max() * np.mean(moves != 0) ** 0.25)


def _likeness_to_an_input(column: Column) -> tuple[bool, float, bool, float]:
    values = _known(column)
    by_name = 2 * _says(column, _INPUT) - 2 * _says(column, _OUTPUT) - _says(column, r"v?out\w*")
    is_varied = bool(len(values) and np.ptp(values))
    has_few_levels = len(np.unique(values)) < 0.02 * len(values) + 4
    return bool(values.any()), by_name, is_varied and has_few_levels, -_smoothness(column)


def _likeness_to_an_output(column: Column, drive: Column) -> tuple[bool, float, float]:
    by_name = 2 * _says(column, _OUTPUT) + _says(column, r"v?out\w*") - 2 * _says(column, _INPUT)
    is_its_twin = bool(numbers := re.findall(r"\d+", drive.heading)) and numbers == re.findall(r"\d+", column.heading)
    return _smoothness(column) > 0, by_name + is_its_twin, _smoothness(column)
