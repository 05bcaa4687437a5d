"""The chart of the roots, with the boundary that they are tested against."""

import numpy as np

from zlocus.analysis.stability.boundary import Boundary
from zlocus.arrays import Complexes
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, LINE
from zlocus.ui.plotting.picture import GuideLine, Picture, Remark, Series
from zlocus.ui.theme import Appearance

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 241))
# The imaginary axis, as many points: a shaded area is drawn correctly only between corners that are near the view.
_AXIS = 0.1j * np.sinh(np.linspace(-8, 8, 81))
# More roots than this are drawn with smaller marks.
_MANY_ROOTS = 40
# The view takes in the unit circle too, unless the radius of the boundary is this or less.
_SMALL_RADIUS = 0.1


class RootsCard(ChartCard):
    def __init__(self, appearance: Appearance) -> None:
        self.chart = Chart(appearance, "Roots", is_plane=True)
        super().__init__("Roots", self.chart)

    def show_roots(self, roots: Complexes | None, boundary: Boundary) -> None:
        """Draw the roots over the shaded region that passes. `roots` is None if too large to find or to draw."""
        level, remarks = float(boundary.level), []
        if roots is None:
            roots, remarks = np.zeros(0, complex), [Remark("Too large to draw", 0j, "muted")]
        if boundary.variable == "z":
            outline = edge = level * _CIRCLE
            extent = np.array([1, -1, 1j, -1j]) * max(level, 1.0 if level > _SMALL_RADIUS else 0.0)
            guides = [] if boundary.is_usual else [Series("", _CIRCLE, "guide", LINE, 1, sets_view=False)]
        else:
            size = max(float(abs(roots).max(initial=0.0)), abs(level)) or 1.0
            outline = size * np.append(_AXIS, _AXIS[[-1, 0]] - abs(_AXIS[0])) - level
            edge, extent, guides = outline[: len(_AXIS)], size * np.array([0.3, 0.3j, -0.3j, -0.3]) - level, []
        distinct, repeats = np.unique(roots, return_counts=True)
        remarks += [Remark(f"×{n}", root, "closed_loop") for root, n in zip(distinct, repeats, strict=True) if n > 1]
        mark_size = 2 if len(roots) > _MANY_ROOTS else 0
        series = (
            Series("Stable" if boundary.is_usual else "Margin met", outline, "good", AREA, sets_view=False),
            *guides,
            Series("", edge, "good", LINE, 1.3, sets_view=False),
            Series("", extent.astype(complex), "good", Glyph.DOT, opacity=0.0),
            Series(f"Roots in {boundary.variable}", roots, "closed_loop", Glyph.SQUARE, mark_size),
        )
        self.chart.caption = f"{boundary.variable}-plane"
        unstable = roots[abs(roots) > level] if boundary.variable == "z" else None
        self.chart.show_picture(
            Picture(series, (GuideLine(x=0.0), GuideLine(y=0.0)), tuple(remarks), unstable=unstable)
        )
