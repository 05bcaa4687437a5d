"""Times of day, with or without dates, as seconds."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

import numpy as np

from zlocus.arrays import Reals
from zlocus.errors import InputError

_CLOCK = re.compile(
    r"\[?(?:(?P<date>\d{1,4}[-/. ](?:\d{1,2}|[A-Za-z]{3})[-/. ]\d{1,4}),?[T ]+)?"
    r"(?P<first>\d{1,3}):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,:](?P<fraction>\d+))?"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?\]?"
)
_DATE_ORDERS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %m %y", "%m %d %y", "%y %m %d", "%d %b %y")
_DAY, _HOUR = 86400.0, 3600.0
# A clock has wrapped around if it falls by more than this share of its period.
_WRAP_SHARE = 0.75


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell.strip()))


class ClockReader:
    """A reader of a column of times, which takes the cells one by one and remembers their dates."""

    def __init__(self) -> None:
        self._dates: dict[str, int] = {}
        self._days: list[int] = []
        self._period = _DAY
        self.lacks_seconds = False

    def seconds_of(self, cell: str) -> float | None:
        """Return the seconds that a cell's clock shows, without its date, or None if it is not a time."""
        match = _CLOCK.fullmatch(cell.strip())
        self._days.append(self._dates.setdefault(match["date"], len(self._dates)) if match and match["date"] else 0)
        if not match:
            return None
        first, second, fraction = int(match["first"]), int(match["second"]), float(f"0.{match['fraction'] or 0}")
        if not (match["third"] or match["date"] or match["half"]):
            # A spreadsheet shows a time with a fraction as minutes and seconds. Without one, it may be either.
            self._period, self.lacks_seconds = _HOUR, not match["fraction"]
            return 60 * first + second + fraction
        hours = first
        if match["half"]:
            hours = first % 12 + (12 if match["half"].lower() == "pm" else 0)
        zone = int(match["zone"] or 0) + math.copysign(int(match["zone_minutes"] or 0) / 60, float(match["zone"] or 0))
        return _HOUR * (hours - zone) + 60 * second + int(match["third"] or 0) + fraction

    def elapsed(self, seconds: Reals) -> Reals:
        """Return all that `seconds_of` gave as seconds from the first row, allowing for dates and wrap-arounds."""
        known = np.isfinite(seconds)
        if len(self._dates) > 1:
            seconds = seconds + _DAY * _day_numbers(list(self._dates))[self._days]
        else:
            seconds = seconds.copy()
            wraps = np.diff(seconds[known], prepend=0.0) < -_WRAP_SHARE * self._period
            seconds[known] += self._period * np.cumsum(wraps)
        return seconds - seconds[known][0] if known.any() else seconds


def _day_numbers(dates: Sequence[str]) -> Reals:
    """Return the days from the first date to each.

    Of the ways to read day and month, it takes the one in which the log runs forwards for the shortest time.
    """
    readings = []
    for order in _DATE_ORDERS:
        with suppress(ValueError):
            days = np.array([datetime.strptime(re.sub("[-/.]", " ", date), order).toordinal() for date in dates], float)
            readings.append(days - days[0])
    if not readings:
        raise InputError(f"The dates, such as {dates[0]}, cannot be read. Write them as 2024-12-31.")
    return min(readings, key=lambda days: (bool((np.diff(days) < 0).any()), np.ptp(days)))
