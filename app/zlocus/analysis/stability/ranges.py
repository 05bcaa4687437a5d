"""The stable intervals of one parameter: exact if they can be, and otherwise bracketed and refined."""

import math
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.subject import Subject
from zlocus.analysis.stability.table import TooLargeError
from zlocus.analysis.stable_gains import Interval
from zlocus.errors import InputError
from zlocus.notation.quantities import format_number, round_significant
from zlocus.progress import Progress


class Effort(NamedTuple):
    steps: int
    halvings: int


THOROUGH, BRISK, SKETCHY = Effort(400, 50), Effort(40, 18), Effort(14, 6)


class Ranges(NamedTuple):
    """`searched` is None if the intervals are exact. `is_cut` says which of its ends are themselves stable."""

    intervals: tuple[Interval, ...]
    searched: Interval | None = None
    is_cut: tuple[bool, bool] = (False, False)

    def text(self, name: str, unit: str = "", digits: int = 5) -> str:
        """Such as `0 < K < 6`. An end of the search, past which nothing is known, gets ≤."""
        parts, cut = [], list(compress(self.searched or (), self.is_cut))
        for ends in self.intervals:
            low, high = (f"{format_number(end, digits)} {unit}".strip() for end in ends)
            above, below = ("≤" if end in cut else "<" for end in ends)
            if ends[0] == ends[1]:
                parts.append(f"{name} ≈ {low}")
            elif math.isinf(ends[1]):
                parts.append(f"every {name}" if math.isinf(ends[0]) else f"{name} > {low}")
            else:
                parts.append(f"{name} < {high}" if math.isinf(ends[0]) else f"{low} {above} {name} {below} {high}")
        return "  or  ".join(parts) or f"no {name}"

    def method(self, unit: str = "") -> str:
        if self.searched is None:
            return "exact"
        return f"searched from {format_number(self.searched[0])} to {format_number(self.searched[1])} {unit}".strip()


def stable_ranges(subject: Subject, name: str, boundary: Boundary, span: Interval, progress: Progress) -> Ranges:
    intervals = subject.exact_intervals(name, boundary, progress)
    return search(subject, name, boundary, span, BRISK, progress) if intervals is None else Ranges(intervals)


def passes(subject: Subject, boundary: Boundary, progress: Progress, mistakes: list[InputError]) -> bool:
    """A value that makes no sense, such as a negative dead time, is not a stable one. `mistakes` gets why."""
    progress.check()
    try:
        return subject.counts(boundary, progress).is_stable
    except TooLargeError:
        raise
    except InputError as mistake:
        mistakes.append(mistake)
        return False


def search(
    subject: Subject, name: str, boundary: Boundary, span: Interval, effort: Effort, progress: Progress
) -> Ranges:
    """An interval narrower than a step can be missed, unless it holds the present value."""

    mistakes: list[InputError] = []

    def is_stable(value: float) -> bool:
        return passes(subject.at({name: value}), boundary, progress, mistakes)

    def edge(stable: float, unstable: float) -> float:
        for _ in range(effort.halvings):
            middle = (stable + unstable) / 2
            stable, unstable = (middle, unstable) if is_stable(middle) else (stable, middle)
        # The shortest decimal in the bracket, so that an edge at 0 or 2 is shown as that.
        low, high = sorted((stable, unstable))
        shortest = (0.0, *(round_significant((low + high) / 2, digits) for digits in range(1, 18)))
        return next(value for value in shortest if low <= value <= high)

    low, high = span
    inner = (round_significant(value, 12) for value in np.linspace(low, high, effort.steps + 1)[1:-1].tolist())
    trials = sorted({low, high, *(value for value in (*inner, subject.values[name]) if low < value < high)})
    verdicts = [is_stable(value) for value in trials]
    if len(mistakes) == len(trials):
        raise mistakes[0]
    ends = [low] * verdicts[0]
    for (left, was_stable), (right, now_stable) in pairwise(zip(trials, verdicts, strict=True)):
        if was_stable != now_stable:
            ends.append(edge(left, right) if was_stable else edge(right, left))
    ends += [high] * verdicts[-1]
    return Ranges(tuple(zip(ends[::2], ends[1::2], strict=True)), span, (verdicts[0], verdicts[-1]))


def check_span(low: float, high: float) -> Interval:
    if not high - low > 1e-9 * max(abs(low), abs(high), 1e-80):
        raise InputError("A range must run from a lower number to a clearly higher one.")
    if max(abs(low), abs(high)) > 1e90:
        raise InputError("A range must stay within ±1e90.")
    return low, high
