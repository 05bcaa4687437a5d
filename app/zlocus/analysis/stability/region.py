"""The stable region of two parameters, traced as the stable intervals of one along lines of the other."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.ranges import SKETCHY, check_span, search
from zlocus.analysis.stability.subject import Subject
from zlocus.analysis.stability.table import TooLargeError
from zlocus.analysis.stable_gains import Interval
from zlocus.arrays import Complexes
from zlocus.errors import InputError
from zlocus.notation.quantities import round_significant
from zlocus.progress import Progress

Names = tuple[str, str]
Spans = tuple[Interval, Interval]
# At each height, the ends of the stable intervals in rising order. All are shares of the spans.
_Lines = dict[float, list[float]]

_FIRST_GAPS = 8
# An edge is followed a little way out of view, so that it does not bend where it leaves.
_OVERHANG = 0.05
_EXACT_LINES, _SEARCHED_LINES = 130, 48
_LINE_DIGITS = 12
# A span is chosen from the bounds on the inner ones of this many lines across the other span, put at round values.
_SURVEY_LINES, _SURVEY_DIGITS = 11, 6
# It takes in those that lie within this many of its widths from its middle.
_SURVEY_REACH = 1.5
_LARGEST_BOUND = 1e80
# Bounds within this share of the present value are too close to set a span.
_NARROWEST_SPAN = 1e-6
# The room beyond a bound, and beyond the present value, as shares of the width between the outermost of them.
_MARGIN, _DRAG_MARGIN = 0.15, 0.6
# The share of a gap between lines that is always in doubt, and what is added if their numbers of intervals differ.
_LEAST_DOUBT, _DOUBT_OF_NEW_INTERVAL = 0.02, 0.1


@dataclass(frozen=True, eq=False)
class Region:
    """The stable region of two parameters, as outlines to fill and edges to draw.

    Points are x + jy. Each column of `edges` is a segment of the boundary.
    """

    spans: Spans
    outlines: tuple[Complexes, ...]
    edges: Complexes


def trace_region(subject: Subject, names: Names, spans: Spans, boundary: Boundary, progress: Progress) -> Region:
    """Return the stable region within the spans, reporting coarser ones to `progress` on the way."""
    is_exact = [_exact(subject, name, boundary, progress) is not None for name in names]
    # The lines run along the first parameter, unless only the second has exact intervals.
    is_upright = is_exact[1] and not is_exact[0]
    axes = list(zip(names, spans, strict=True))
    (along, (low, high)), (across, (bottom, top)) = axes[::-1] if is_upright else axes

    def ends_at(height: float) -> list[float]:
        line = subject.at({across: round_significant(bottom + height * (top - bottom), _LINE_DIGITS)})
        intervals = _exact(line, along, boundary, progress) if any(is_exact) else None
        if intervals is None:
            intervals = _empty_if_invalid(
                lambda: search(line, along, boundary, (low, high), SKETCHY, progress).intervals
            )
        seen = (ends for ends in intervals or () if ends[1] > low and ends[0] < high)
        return [min(max((end - low) / (high - low), -_OVERHANG), 1 + _OVERHANG) for ends in seen for end in ends]

    lines = {step / _FIRST_GAPS: ends_at(step / _FIRST_GAPS) for step in range(_FIRST_GAPS + 1)}
    present = (subject.values[across] - bottom) / (top - bottom)
    if 0 < present < 1:
        lines[present] = ends_at(present)
    total = _EXACT_LINES if any(is_exact) else _SEARCHED_LINES
    for done in range(len(lines), total):
        progress.report(done / total, _region(lines, spans, is_upright))
        below, above = max(pairwise(sorted(lines)), key=lambda gap: _doubtful_area(lines, *gap))
        lines[(below + above) / 2] = ends_at((below + above) / 2)
    return _region(lines, spans, is_upright)


def plot_spans(
    subject: Subject, names: Names, stated: Mapping[str, Interval], boundary: Boundary, progress: Progress
) -> Spans:
    """Return the span to show for each parameter.

    Those that are not `stated` hold the present point and the stable region around it.
    """
    bounds = {name: _bounds(subject, name, boundary, progress) for name in names}
    spans = {name: stated.get(name) or _span_around(subject, name, bounds[name]) for name in names}
    if any(bounds.values()):
        for name, other in (names, names[::-1], names):
            if name not in stated:
                (low, high), heights = spans[name], np.linspace(*spans[other], _SURVEY_LINES)[1:-1].tolist()
                lines = (subject.at({other: round_significant(height, _SURVEY_DIGITS)}) for height in heights)
                found = [end for line in lines for end in _bounds(line, name, boundary, progress)]
                near = [end for end in found if abs(end - (low + high) / 2) < _SURVEY_REACH * (high - low)]
                spans[name] = _span_around(subject, name, bounds[name] + near)
    return check_span(*spans[names[0]]), check_span(*spans[names[1]])


def _exact(subject: Subject, name: str, boundary: Boundary, progress: Progress) -> tuple[Interval, ...] | None:
    progress.check()
    return _empty_if_invalid(lambda: subject.exact_intervals(name, boundary, progress, numeric_only=True))


def _empty_if_invalid(find: Callable[[], tuple[Interval, ...] | None]) -> tuple[Interval, ...] | None:
    """Return what `find` gives, or no intervals if the whole line makes no sense, as at a negative dead time."""
    try:
        return find()
    except TooLargeError:
        raise
    except InputError:
        return ()


def _bounds(subject: Subject, name: str, boundary: Boundary, progress: Progress) -> list[float]:
    """Return the finite ends of the stable interval that is nearest to the present value."""
    value, intervals = subject.values[name], _exact(subject, name, boundary, progress) or ()
    nearest = min(intervals, key=lambda ends: max(ends[0] - value, value - ends[1]), default=())
    return [end for end in nearest if math.isfinite(end) and abs(end) < _LARGEST_BOUND]


def _span_around(subject: Subject, name: str, bounds: list[float]) -> Interval:
    """Return a span with round ends that holds the present value and the bounds."""
    value = subject.values[name]
    low, high = min([value, *bounds]), max([value, *bounds])
    if high - low <= _NARROWEST_SPAN * abs(value):
        return subject.usual_span(name)
    # Where the present value is the outermost, there must be room to drag it further.
    margins = [(high - low) * (_DRAG_MARGIN if end == value else _MARGIN) for end in (low, high)]
    digits = 1 - math.floor(math.log10(high - low))
    return round(low - margins[0], digits), round(high + margins[1], digits)


def _doubtful_area(lines: _Lines, below: float, above: float) -> float:
    """Return roughly the area between two lines that could be drawn wrong."""
    ends = sorted(lines[below] + lines[above])
    difference = sum(ends[1::2]) - sum(ends[::2])
    share = _LEAST_DOUBT + difference
    if len(lines[below]) != len(lines[above]):
        share += _DOUBT_OF_NEW_INTERVAL
    return (above - below) * share


def _region(lines: _Lines, spans: Spans, is_upright: bool) -> Region:
    def placed(shares: Complexes) -> Complexes:
        x, y = (shares.imag, shares.real) if is_upright else (shares.real, shares.imag)
        (left, right), (bottom, top) = spans
        return left + x * (right - left) + 1j * (bottom + y * (top - bottom))

    # A band is a run of lines with the same number of intervals, whose ends can therefore be joined.
    first, edges = min(lines), []
    bands = [[np.array(lines[first]) + 1j * first]]
    for below, above in pairwise(sorted(lines)):
        if len(lines[below]) != len(lines[above]):
            middle = 0.5j * (below + above)
            bands[-1].append(np.array(lines[below]) + middle)
            bands.append([np.array(lines[above]) + middle])
            edges += (np.sort(lines[below] + lines[above]) + middle).reshape(-1, 2).tolist()
        bands[-1].append(np.array(lines[above]) + 1j * above)
    outlines = []
    for sides in (np.array(band).T for band in bands):
        outlines += [np.append(left, right[::-1]) for left, right in zip(sides[::2], sides[1::2], strict=True)]
        edges += [[a, b] for side in sides for a, b in pairwise(side) if a.real != b.real or 0 < a.real < 1]
    return Region(spans, tuple(map(placed, outlines)), placed(np.array(edges, complex).reshape(-1, 2).T))
