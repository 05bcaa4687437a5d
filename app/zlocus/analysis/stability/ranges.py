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
    """The cost of a search: the `steps` across its range, and the `halvings` that refine each edge."""

    steps: int
    halvings: int


THOROUGH, BRISK, SKETCHY = Effort(400, 50), Effort(40, 18), Effort(14, 6)

# This many significant digits tell any two floats apart.
_FLOAT_DIGITS = 17
_TRIAL_DIGITS = 12
# A range must be wider than this share of its larger end.
_NARROWEST_SPAN = 1e-9
# That end counts as no smaller, and may be no larger, than these.
_SMALLEST_END, _LARGEST_END = 1e-80, 1e90


class Ranges(NamedTuple):
    """The stable intervals of one parameter.

    `searched` is the range that was searched, or None if the intervals are exact. `is_cut` says which of its ends are
    themselves stable.
    """

    intervals: tuple[Interval, ...]
    searched: Interval | None = None
    is_cut: tuple[bool, bool] = (False, False)

    def text(self, name: str, unit: str = "", digits: int = 5) -> str:
        """Return the intervals as text, such as `0 < K < 6`.

        An end of the search, past which nothing is known, gets ≤.
        """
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
        """Return the words that say how the intervals were found."""
        if self.searched is None:
            return "exact"
        return f"searched from {format_number(self.searched[0])} to {format_number(self.searched[1])} {unit}".strip()


def stable_ranges(subject: Subject, name: str, boundary: Boundary, span: Interval, progress: Progress) -> Ranges:
    """Return the stable intervals of a parameter: exact if they can be, and otherwise searched for over `span`."""
    intervals = subject.exact_intervals(name, boundary, progress)
    return search(subject, name, boundary, span, BRISK, progress) if intervals is None else Ranges(intervals)


def passes(subject: Subject, boundary: Boundary, progress: Progress, mistakes: list[InputError]) -> bool:
    """Return whether the subject is stable.

    A value that makes no sense, such as a negative dead time, is not a stable one. Its error is added to `mistakes`.
    """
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
    """Return the stable intervals within `span`, found on an even grid and refined by bisection.

    An interval narrower than a step can be missed, unless it holds the present value.
    """

    mistakes: list[InputError] = []

    def is_stable(value: float) -> bool:
        return passes(subject.at({name: value}), boundary, progress, mistakes)

    def edge(stable: float, unstable: float) -> float:
        for _ in range(effort.halvings):
            middle = (stable + unstable) / 2
            stable, unstable = (middle, unstable) if is_stable(middle) else (stable, middle)
        # The shortest decimal in the bracket, so that an edge at 0 or 2 is shown as that.
        low, high = sorted((stable, unstable))
        shortest = (0.0, *(round_significant((low + high) / 2, digits) for digits in range(1, _FLOAT_DIGITS + 1)))
        return next(value for value in shortest if low <= value <= high)

    low, high = span
    grid = np.linspace(low, high, effort.steps + 1)[1:-1].tolist()
    inner = (round_significant(value, _TRIAL_DIGITS) for value in grid)
    trials = sorted({low, high, *(value for value in (*inner, subject.values[name]) if low < value < high)})
    verdicts = [is_stable(value) for value in trials]
    if len(mistakes) == len(trials):
        raise mistakes[0]
    ends = [low] if verdicts[0] else []
    for (left, was_stable), (right, now_stable) in pairwise(zip(trials, verdicts, strict=True)):
        if was_stable != now_stable:
            ends.append(edge(left, right) if was_stable else edge(right, left))
    if verdicts[-1]:
        ends.append(high)
    return Ranges(tuple(zip(ends[::2], ends[1::2], strict=True)), span, (verdicts[0], verdicts[-1]))


def check_span(low: float, high: float) -> Interval:
    """Return the range, or raise InputError if it is too narrow or too large to search."""
    if not high - low > _NARROWEST_SPAN * max(abs(low), abs(high), _SMALLEST_END):
        raise InputError("A range must run from a lower number to a clearly higher one.")
    if max(abs(low), abs(high)) > _LARGEST_END:
        raise InputError("A range must stay within ±1e90.")
    return low, high
