"""A test in time, cleaned for fitting."""

import math
from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Flags, Integers, Reals
from zlocus.errors import InputError
from zlocus.identification.logs.column_roles import TIME_UNITS, TimeRoles
from zlocus.identification.logs.table import LogTable

FEWEST_ROWS = 8
# With more repeated times than this, the clock is coarser than the sampling.
_COARSE_CLOCK = 0.25
# A time may be out of order by this many sample times before the log is refused.
_JITTER = 5
# A spike is this many times as high as this quantile of the moves from row to row.
_SPIKE_OVER_MOVES, _MOVES_QUANTILE = 6, 0.97
# It is also higher than this share of the output's range, taken between these quantiles.
_SPIKE_SHARE_OF_RANGE, _RANGE_QUANTILES = 0.2, (0.02, 0.98)
_MOST_SPIKES_LISTED = 5


@dataclass(frozen=True, eq=False)
class Record:
    """The times, inputs and outputs of a test, with `notes` on how they were cleaned.

    `t` is in seconds from the log's first row, and never falls. The input is held from each row to the next.
    """

    t: Reals
    u: Reals
    y: Reals
    notes: tuple[str, ...] = ()

    @property
    def spacing(self) -> float:
        """The median time from one row to the next, leaving out repeated times."""
        steps = np.diff(self.t)
        return float(np.median(steps[steps > 0]))

    @property
    def span(self) -> float:
        return float(self.t[-1] - self.t[0])

    def cropped(self, start: float | None, end: float | None) -> "Record":
        """Return the part between two times, either of which may be None for no bound."""
        kept = (self.t >= (-math.inf if start is None else start)) & (self.t <= (math.inf if end is None else end))
        if len(np.unique(self.t[kept])) < FEWEST_ROWS:
            raise InputError(f"A fit needs at least {FEWEST_ROWS} rows at different times, and this range has fewer.")
        return Record(self.t[kept], self.u[kept], self.y[kept], self.notes)


def record_of(table: LogTable, roles: TimeRoles, sample_time: float | None = None) -> Record:
    """Return the test in a log's columns, in order of time and without its incomplete rows and spikes.

    `sample_time` spaces the rows of a log that has no time column.
    """
    if len({id(column) for column in (roles.time, roles.input, roles.output)}) < 3:
        raise InputError("Time, input and output must be three different columns.")
    notes, u, y = list(table.notes), roles.input.checked(), roles.output.checked()
    if roles.time:
        t = roles.time.checked()
        if not roles.unit:
            notes.append("The log does not state its unit of time, so it was taken as seconds.")
        elif roles.unit == "d":
            notes.append("The times were read as days, as a spreadsheet counts them.")
    elif sample_time:
        t = np.arange(len(u), dtype=float)
    else:
        found = ", ".join(column.title for column in table.columns[:6])
        raise InputError(
            f"A test needs columns of time, input and output, but no time was found among {found}. "
            "Name its column, or give the sample time."
        )
    # A logger may write the input only when it changes.
    u = u[np.maximum.accumulate(np.where(np.isfinite(u), np.arange(len(u)), 0))]
    whole = np.isfinite(t) & np.isfinite(u) & np.isfinite(y)
    if (lost := int(np.count_nonzero(~whole))) and whole.any():
        rows = "rows" if lost > 1 else "row"
        notes.append(f"{lost} {rows} with a missing value, from line {table.lines[~whole][0]:.0f}, left out.")
    if len(np.unique(t[whole])) < 3:
        raise InputError(f"A fit needs at least {FEWEST_ROWS} rows at different times, and the log has fewer.")
    t, u, y, lines = (values[whole] for values in (t, u, y, table.lines))
    order = _in_order(t, lines, notes)
    if (spikes := _spikes(y[order])).any():
        places = ", ".join(f"{line:.0f}" for line in lines[order][spikes][:_MOST_SPIKES_LISTED])
        if spikes.sum() > _MOST_SPIKES_LISTED:
            places += ", …"
        notes.append(f"Left out as lone spikes of the output: line {places}.")
        order = order[~spikes]
    t = (t[order] - t[order][0]) * (TIME_UNITS[roles.unit or "s"] if roles.time else sample_time or 1.0)
    if np.mean(np.diff(t) == 0) > _COARSE_CLOCK and np.diff(y[order])[np.diff(t) == 0].any():
        t = _spread(t)
        notes.append("Many rows share a time, so they were spread evenly between the clock's ticks.")
    return Record(t, u[order], y[order], tuple(notes)).cropped(None, None)


def _in_order(t: Reals, lines: Reals, notes: list[str]) -> Integers:
    """Return the indices that put the rows in order of time, and add to `notes` if that reverses them."""
    steps, rows = np.diff(t), np.arange(len(t))
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        notes.append("The newest row comes first, so the order was reversed.")
        rows, steps = rows[::-1], -steps[::-1]
    back = np.flatnonzero(steps < -_JITTER * np.median(abs(steps[steps != 0])))
    if len(back):
        raise InputError(
            f"Time jumps back at line {lines[rows[back[0] + 1]]:.0f}. Keep one test in a log, in order of time."
        )
    return rows[np.argsort(t[rows], kind="stable")]


def _spikes(y: Reals) -> Flags:
    """Return which readings lie far from both their neighbours.

    Such a one may be a sensor's error code, or a last line cut off in a number.
    """
    moves = np.diff(y)
    before, after = np.append(0.0, moves), -np.append(moves, -moves[-1])
    large_move, usual_range = np.quantile(abs(moves), _MOVES_QUANTILE), np.ptp(np.quantile(y, _RANGE_QUANTILES))
    threshold = max(_SPIKE_OVER_MOVES * large_move, _SPIKE_SHARE_OF_RANGE * usual_range)
    return (before * after > 0) & (np.minimum(abs(before), abs(after)) > (threshold or np.inf))


def _spread(t: Reals) -> Reals:
    """Return the times with the rows that share one spread evenly between the clock's ticks.

    The first and the last tick may be only partly there, so they go by the usual spacing.
    """
    ticks, firsts = np.unique(t, return_index=True)
    usual = float(np.median(np.diff(ticks) / np.diff(firsts)))
    rows = np.array([0, *firsts[1:], len(t)])
    spread = np.interp(
        np.arange(len(t)), rows, [ticks[1] - usual * rows[1], *ticks[1:], ticks[-1] + usual * (len(t) - rows[-2])]
    )
    return spread - spread[0]
