"""What a Chart draws, as data. A point is x + jy, and a colour names a field of Theme."""

from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import LINE

# Larger values are clipped to this size.
_LARGEST_SHOWN = 1e100
# With more samples than this in view, their dots would run together.
_MOST_DOTS = 90


@dataclass(frozen=True, eq=False)
class Series:
    """A set of points, and how they are drawn.

    `mark` is LINE, DASHES, AREA (the points are its outline) or a Glyph. Lines may be given one per column.
    A series with a name is listed in the legend. `size` is a line's width or a glyph's radius, in pixels.
    `heading` takes the name's place in a CSV file. A curve in a polar plot has a `frequency` for each point.
    """

    name: str
    points: Complexes
    colour: str
    mark: Glyph | str = LINE
    size: float = 0.0
    opacity: float = 1.0
    sets_view: bool = True
    heading: str = ""
    frequency: Reals | None = None


@dataclass(frozen=True)
class GuideLine:
    """A line across the chart, at `x` or at `y`."""

    x: float | None = None
    y: float | None = None
    text: str = ""
    colour: str = "guide"
    dashed: bool = False


@dataclass(frozen=True)
class Remark:
    """A text label beside a point."""

    text: str
    point: complex
    colour: str = "text"


@dataclass(frozen=True, eq=False)
class Picture:
    """All that one chart shows.

    A range that is not given is that of the series. An arrow points to each `unstable` z that is out of view.
    """

    series: tuple[Series, ...] = ()
    guide_lines: tuple[GuideLine, ...] = ()
    remarks: tuple[Remark, ...] = ()
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    unstable: Complexes | None = None


def points_of(x: Reals, y: Reals) -> Complexes:
    """Return the points x + jy, with a diverging y clipped to a huge finite value, so that it can still be drawn."""
    is_bounded = not len(y) or abs(y).max() < _LARGEST_SHOWN
    return x + 1j * (y if is_bounded else np.nan_to_num(y).clip(-_LARGEST_SHOWN, _LARGEST_SHOWN))


def stairs(points: Complexes, width: float) -> Complexes:
    """Return a staircase that holds each value for `width`. Where samples were skipped, a straight line joins them."""
    return np.column_stack([points, points + width]).ravel()


def sample_dots(name: str, points: Complexes, colour: str, samples_in_view: float) -> tuple[Series, ...]:
    """Return a series with a dot at each sample, or no series if the dots would run together."""
    return (Series(name, points, colour, Glyph.DOT),) if samples_in_view <= _MOST_DOTS else ()
