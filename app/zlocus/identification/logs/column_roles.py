"""The guessing of which column of a log is which, and in what unit."""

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

# Patterns for the words of a heading.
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
# How much each kind of word speaks for an input. It speaks as much against an output.
_INPUT_SCORES = ((_INPUT, 2), (_OUTPUT, -2), (r"v?out\w*", -1))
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
# Unix times of this century, in each unit, lie between these multiples of the unit's number.
_EARLIEST, _LATEST = 0.9, 4
_EPOCHS = {"ns": 1e18, "us": 1e15, "ms": 1e12, "s": 1e9}
# A phase that passes this in size is in degrees.
_LARGEST_RADIANS = 20
# A column is in order if its moves one way outnumber those the other way by this share of them all.
_ORDERED_SHARE = 0.9
# The shares of a steady count's steps that must be near the usual step, and that must not go back.
_STEADY_SHARE, _FORWARD_SHARE = 0.8, 0.99
# The number of distinct values that counts as few grows with the rows.
_LEVELS_PER_ROW, _FEW_LEVELS = 0.02, 4


@dataclass(frozen=True)
class TimeRoles:
    """The columns of a test in time.

    Without a `time` column, the rows are evenly spaced. An empty `unit` is not stated in the log.
    """

    time: Column | None
    input: Column
    output: Column
    unit: str = ""


@dataclass(frozen=True)
class FrequencyRoles:
    """The columns of a frequency response.

    An empty unit is not stated in the log. With the magnitude's unit `real`, the phase is the imaginary part.
    """

    frequency: Column
    magnitude: Column
    phase: Column
    frequency_unit: str = ""
    magnitude_unit: str = ""
    phase_unit: str = ""


def time_roles(
    table: LogTable, time: Column | None = None, input_column: Column | None = None, output: Column | None = None
) -> TimeRoles:
    """Return the columns of time, input and output.

    Those that are not given are guessed, from the headings and then from how the values move.
    """
    free = [column for column in table.columns if column not in (time, input_column, output)]
    time = time or (_time_among(free) if len(table.columns) > 2 else None)
    free = [column for column in free if column is not time] or list(table.columns)
    needed = [input_column, output].count(None)
    for is_unlikely in (_is_count, partial(_says, words=_REFERENCE)):
        likely = [column for column in free if not is_unlikely(column)]
        free = likely if len(likely) >= needed else free
    input_column = input_column or max(free, key=_likeness_to_an_input)
    others = [column for column in free if column is not input_column] or free
    output = output or max(others, key=lambda column: _likeness_to_an_output(column, input_column))
    return TimeRoles(time, input_column, output, time_unit(time) if time else "")


def time_unit(column: Column) -> str:
    """Return the key of TIME_UNITS that a column's heading or values point to, or an empty string."""
    if column.is_clock:
        return "s"
    stated = next((unit for unit, words in _TIME_WORDS.items() if _says(column, words)), "")
    first = float(_finite_values(column)[:1].sum())
    if (
        not stated
        and _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1]
        and np.ptp(_finite_values(column)) < _MOST_DAYS
    ):
        return "d"
    return stated or next((unit for unit, size in _EPOCHS.items() if _EARLIEST * size < first < _LATEST * size), "")


def is_frequency_response(table: LogTable) -> bool:
    def has(*kinds: str) -> bool:
        return all(any(_says(column, words) for column in table.columns) for words in kinds)

    return has(_FREQUENCY, f"{_PHASE}|{_IMAGINARY}") or (has("db") and not has(_TIME))


def frequency_roles(table: LogTable, *given: Column | None) -> FrequencyRoles:
    """Return the columns of a frequency response, and their units.

    `given` are the frequency, magnitude and phase, or None for each that is to be guessed.
    """
    found = list(given or [None] * 3)
    for place, words in ((0, _FREQUENCY), (2, _PHASE), (1, _MAGNITUDE), (2, _IMAGINARY), (1, _REAL)):
        named = [column for column in table.columns if _says(column, words) and column not in found]
        # Of several channels, the magnitude is the one beside the phase.
        beside = found[2].number if found[2] else 0
        named.sort(key=lambda column: (not _says(column, "db|gain"), abs(column.number - beside)))
        found[place] = found[place] or next(iter(named), None)
    spare = [column for column in table.columns if column not in found]
    if len(spare) > found.count(None) and _is_index(spare[0]):
        spare = spare[1:]
    frequency, magnitude, phase = (column or (spare.pop(0) if spare else table.columns[-1]) for column in found)
    units = _frequency_unit(frequency), _magnitude_unit(magnitude), _phase_unit(phase)
    return FrequencyRoles(frequency, magnitude, phase, *units)


def _frequency_unit(column: Column) -> str:
    if re.search("rad|omega|ω|^w$", column.heading.lower()):
        return "rad/s"
    if match := re.search("[kM]?Hz|hz|HZ", column.heading):
        return match[0] if match[0] in FREQUENCY_UNITS else "Hz"
    return ""


def _magnitude_unit(column: Column) -> str:
    if _says(column, _REAL):
        return "real"
    if _says(column, "db") or (_finite_values(column) <= 0).any():
        return "dB"
    return "ratio" if _says(column, r"abs|lin\w*|ratio|v") else ""


def _phase_unit(column: Column) -> str:
    if _says(column, r"rad\w*"):
        return "rad"
    says_degrees = _says(column, r"deg\w*") or "°" in column.heading
    return "deg" if says_degrees or abs(_finite_values(column)).max(initial=0.0) > _LARGEST_RADIANS else ""


def _says(column: Column, words: str) -> bool:
    """Return whether any word of the column's heading matches the pattern `words`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", column.heading).lower()
    return any(re.fullmatch(words, word) for word in re.findall(r"[^\W\d_]+", spaced))


def _finite_values(column: Column) -> Reals:
    return column.values[np.isfinite(column.values)]


def _time_among(columns: Sequence[Column]) -> Column | None:
    def is_ordered(column: Column) -> bool:
        moves = np.sign(np.diff(_finite_values(column)))
        return bool(abs(moves.sum()) > _ORDERED_SHARE * max(int(np.count_nonzero(moves)), 1))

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
    return bool((np.diff(_finite_values(column)) == 1).all()) and (not column.heading or _says(column, _INDEX))


def _is_count(column: Column) -> bool:
    return column.is_clock or _is_steady_count(column)


def _is_steady_count(column: Column) -> bool:
    steps = np.diff(_finite_values(column))
    usual = float(np.median(steps)) if len(steps) else 0.0
    return bool(
        usual and np.mean(abs(steps / usual - 1) < 0.5) > _STEADY_SHARE and np.mean(steps / usual >= 0) > _FORWARD_SHARE
    )


def _smoothness(column: Column) -> float:
    """Return a score of how smoothly the values move.

    It is small for a signal that moves in jumps or not at all, and large for one that moves little at a time.
    """
    moves = np.diff(_finite_values(column))
    if not moves.any():
        return 0.0
    return float(np.ptp(_finite_values(column)) / abs(moves).max() * np.mean(moves != 0) ** 0.25)


def _input_score(column: Column) -> int:
    return sum(score for words, score in _INPUT_SCORES if _says(column, words))


def _likeness_to_an_input(column: Column) -> tuple[bool, float, bool, float]:
    values = _finite_values(column)
    by_name = _input_score(column)
    is_varied = bool(len(values) and np.ptp(values))
    has_few_levels = len(np.unique(values)) < _LEVELS_PER_ROW * len(values) + _FEW_LEVELS
    return bool(values.any()), by_name, is_varied and has_few_levels, -_smoothness(column)


def _likeness_to_an_output(column: Column, input_column: Column) -> tuple[bool, float, float]:
    by_name = -_input_score(column)
    # A heading with the input's number, such as T1 beside Q1, speaks for the column.
    numbers = re.findall(r"\d+", input_column.heading)
    if numbers and numbers == re.findall(r"\d+", column.heading):
        by_name += 1
    return _smoothness(column) > 0, by_name, _smoothness(column)
