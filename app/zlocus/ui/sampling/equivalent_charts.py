"""The equivalents beside the original: frequency response, step response, and poles and zeros."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from zlocus.arrays import Complexes
from zlocus.lti.roots import Roots
from zlocus.sampling.half_plane import UNIT_CIRCLE, left_half_plane_image
from zlocus.simulation.step import Signal
from zlocus.studies.c2d_comparison import PREWARPED, TITLES, Comparison, Equivalent, sampled_places
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, DASHES
from zlocus.ui.plotting.picture import GuideLine, Picture, Series
from zlocus.ui.plotting.workspace import side_by_side
from zlocus.ui.sampling.curves import BodeComparison, curve, padded_range, sampled_curve, style
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import icon_button

_ORIGINAL = style("Original", "continuous", DASHES, 2.4)
# A root this far from the origin, or farther, does not widen the view.
_FARTHEST_ROOT = 4.5
# The close view around z = 1 is sized for the farthest root from there, but for a distance of at most the first of
# these. The second is the distance to use if no root lies away from 1.
_NEAR_ONE_MOST, _NEAR_ONE_DEFAULT = 0.5, 0.1


class EquivalentCharts:
    """The three charts that compare the discrete equivalents with the original.

    The chosen method is bold, and those without a colour are faint.
    """

    def __init__(self, appearance: Appearance) -> None:
        self.bode = BodeComparison(appearance, "Frequency response", legend_below=True)
        self.step = Chart(appearance, "Step responses", x_unit="s")
        self.plane = Chart(appearance, "Poles and zeros", is_plane=True)
        self._shown: tuple[Comparison, Mapping[str, str], str] | None = None
        self._near_one = icon_button(appearance, "near-one", "Look closely around z = 1", self._change_view)
        self._near_one.setCheckable(True)
        steps = ChartCard("Step response", self.step, legend_below=True)
        roots = ChartCard("Poles and zeros", self.plane, legend_below=True)
        roots.header.insertWidget(roots.header.count() - 1, self._near_one)
        self.widget = side_by_side((self.bode, 37), (steps, 32), (roots, 31))

    def show(self, comparison: Comparison, colours: Mapping[str, str], chosen: str) -> None:
        self._shown = comparison, colours, chosen
        styled = list(_styled(comparison, colours, chosen))
        guides = [GuideLine(x=end, dashed=True) for end in comparison.band]
        guides.append(GuideLine(x=math.pi / comparison.sample_time, text="Nyquist"))
        self.bode.show_curves(
            [*((each.bode, template) for each, template in styled), (comparison.bode, _ORIGINAL)], guides
        )
        self.step.show_picture(_step_picture(comparison, styled))
        self.plane.show_picture(self._plane_picture(comparison, styled, chosen))

    def _change_view(self) -> None:
        if self._shown:
            self.show(*self._shown)
        self.plane.fit()

    def _plane_picture(self, comparison: Comparison, styled: list[tuple[Equivalent, Series]], chosen: str) -> Picture:
        outlines = left_half_plane_image("tustin" if chosen == PREWARPED else chosen).outlines
        series = [Series("Re s < 0", outline, "good", AREA) for outline in outlines]
        series.append(Series("", UNIT_CIRCLE, "muted", size=1.0))
        model, roots = comparison.model, []
        for each, template in styled:
            if template.opacity == 1:
                roots += _root_series(
                    _points(each.model.all_poles), _points(each.model.zeros), template, 6 if template.name else 4.5
                )
        poles, zeros = (sampled_places(side, comparison.sample_time) for side in (model.poles, model.zeros))
        roots = [
            *_root_series(poles, zeros, replace(_ORIGINAL, name="exp(sh)"), 8),
            *(replace(r, name="") for r in roots),
        ]
        points = np.concatenate([each.points for each in roots])
        if self._near_one.isChecked():
            distances = abs(np.append(poles, zeros) - 1).clip(max=_NEAR_ONE_MOST)
            reach = 1.5 * (distances.max(initial=0.0) or _NEAR_ONE_DEFAULT)
            low, high = 1 - reach * (1 + 0.6j), 1 + reach * (0.2 + 0.6j)
        else:
            seen = np.concatenate([points[abs(points) < _FARTHEST_ROOT], UNIT_CIRCLE])
            low, high = (complex(pick(seen.real), pick(seen.imag)) for pick in (np.min, np.max))
            low, high = low - 0.15 * (1 + 1j), high + 0.15 * (1 + 1j)
        guides = (GuideLine(x=0), GuideLine(y=0))
        return Picture((*series, *roots), guides, x_range=(low.real, high.real), y_range=(low.imag, high.imag))


def _styled(comparison: Comparison, colours: Mapping[str, str], chosen: str) -> Iterator[tuple[Equivalent, Series]]:
    """Yield each equivalent that exists with its style, in the order of painting: faint, coloured, chosen."""
    for key in sorted(comparison.equivalents, key=lambda key: (key == chosen, key in colours)):
        equivalent = comparison.equivalents[key]
        if isinstance(equivalent, str):
            continue
        if key == chosen:
            yield equivalent, style(TITLES[key], colours.get(key, "text"), size=2.6)
        elif key in colours:
            yield equivalent, style("", colours[key], size=1.5)
        else:
            yield equivalent, replace(style("", "kept", size=1.0, sets_view=False), opacity=0.35)


def _step_picture(comparison: Comparison, styled: list[tuple[Equivalent, Series]]) -> Picture:
    """Return the picture of the step responses.

    A response that runs away does not set the view, and ends where it leaves the view.
    """
    framing = [each.step for each, template in styled if template.sets_view and not each.warnings] + [comparison.step]
    values = [step.value[step.time <= comparison.duration] for step in framing if step]
    low, high = padded_range(np.concatenate([np.zeros(1), *values]))
    series = []
    for each, template in styled:
        if step := each.step:
            outside = np.flatnonzero((step.value < low) | (step.value > high))
            end = outside[0] + 1 if each.warnings and len(outside) else None
            shown = Signal(step.time[:end], step.value[:end])
            series += sampled_curve(shown, comparison.sample_time, template, has_dots=bool(template.name))
    if comparison.step:
        series.append(curve(comparison.step, _ORIGINAL))
    return Picture(tuple(series), x_range=(-0.02 * comparison.duration, comparison.duration), y_range=(low, high))


def _points(roots: Roots) -> Complexes:
    return np.array([complex(root) for root in dict.fromkeys(roots)], complex)


def _root_series(poles: Complexes, zeros: Complexes, template: Series, radius: float) -> list[Series]:
    return [
        replace(template, points=points, mark=glyph, size=radius)
        for points, glyph in ((poles, Glyph.CROSS), (zeros, Glyph.RING))
    ]
