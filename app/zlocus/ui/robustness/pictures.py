"""The poles of every plant tried, and the envelopes of their responses."""

from collections.abc import Callable, Sequence

import numpy as np

from zlocus.analysis.envelopes import Curve, envelope, resampled
from zlocus.arrays import Complexes, Reals
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.kept_designs import overlay_of
from zlocus.studies.robustness import Member
from zlocus.ui.loop_plots.bode_ranges import landmarks_of, widened_to
from zlocus.ui.loop_plots.overlays import LARGEST_KEPT_RATIO
from zlocus.ui.loop_plots.pole_pictures import pole_picture
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, LINE
from zlocus.ui.plotting.picture import GuideLine, Picture, Series, points_of

_POINTS = 400
# The view covers at most `_DB_RANGE` on each side of 0 dB, and `_DEGREES_RANGE` in all around the critical phase.
_DB_RANGE, _DEGREES_RANGE = 60, 360
# The step is shown for at most this many times the nominal loop's duration.
_LONGEST_OVER_NOMINAL = 3
# The most poles that are drawn for the whole family.
_MOST_POLES = 3000
# The margin at each end of a range, as a share of its width.
_PADDING = 0.06


def family_pictures(members: Sequence[Member], kept: Sequence[Analysis]) -> dict[str, Picture]:
    """Return the pictures of the family's poles, magnitude, phase and step response, by name.

    The first member is the nominal one. Unstable loops are left out of the step's envelope.
    """
    analyses = [member.analysis for member in members if member.analysis]
    nominal, stable = analyses[0], [analysis for analysis in analyses if analysis.stable]
    nyquist = np.pi / nominal.project.sample_time
    frequencies = np.union1d(np.geomspace(nominal.bode.lowest, nyquist, _POINTS), nominal.bode.frequency)
    frequencies = frequencies[frequencies >= nominal.bode.lowest]
    end = min(
        max((each.duration for each in stable), default=nominal.duration), _LONGEST_OVER_NOMINAL * nominal.duration
    )

    magnitude = _series(
        frequencies, lambda each: (each.bode.frequency, each.bode.magnitude), nominal, analyses, kept, "loop"
    )
    phase = _series(frequencies, lambda each: (each.bode.frequency, each.bode.phase), nominal, analyses, kept, "loop")
    times = np.linspace(0, end, 2 * _POINTS)
    step = _series(
        times, lambda each: (each.step.output.time, each.step.output.value), nominal, stable, kept, "closed_loop"
    )
    span, critical = (nominal.bode.lowest, nyquist), nominal.margins.critical_phase
    decibels = widened_to(_range(magnitude, 0.0, _DB_RANGE), nominal.bode, landmarks_of(nominal))
    return {
        "poles": _poles(analyses, kept),
        "magnitude": Picture(magnitude, (GuideLine(y=0.0),), x_range=span, y_range=decibels),
        "phase": Picture(
            phase, (GuideLine(y=critical),), x_range=span, y_range=_range(phase, critical, _DEGREES_RANGE / 2)
        ),
        "step": Picture(step, (GuideLine(y=0.0),), x_range=(0.0, end)),
    }


def _series(
    grid: Reals,
    curve_of: Callable[[Analysis], Curve],
    nominal: Analysis,
    family: Sequence[Analysis],
    kept: Sequence[Analysis],
    colour: str,
) -> tuple[Series, ...]:
    """Return the family's envelope, the kept designs' curves and the nominal curve, in the order of painting."""
    rows, found = resampled(map(curve_of, family), grid), []
    if len(rows) > 1:
        lowest, highest = (points_of(grid, edge) for edge in envelope(rows))
        found += [
            Series("All plants", np.append(lowest, highest[::-1]), colour, AREA),
            Series("", lowest, colour, LINE, 1.0, 0.5, heading="Lowest"),
            Series("", highest, colour, LINE, 1.0, 0.5, heading="Highest"),
        ]
    for design in kept:
        for row in resampled([curve_of(design)], grid):
            is_in_scale = colour == "closed_loop" and abs(row).max() < LARGEST_KEPT_RATIO * abs(rows).max(initial=0.0)
            found.append(Series("Kept", points_of(grid, row), "kept", LINE, 1.3, 1.0, is_in_scale, design.project.name))
    nominal_rows = resampled([curve_of(nominal)], grid)
    return *found, *(Series("Nominal", points_of(grid, row), colour, LINE, 2.0) for row in nominal_rows)


def _poles(analyses: Sequence[Analysis], kept: Sequence[Analysis]) -> Picture:
    def cloud(loops: Sequence[Analysis]) -> Complexes:
        """Return the closed-loop poles of all the loops: only the slowest of each, if long delays make them many."""
        most = _MOST_POLES // max(len(loops), 1)
        found = (each.closed_loop_poles[np.argsort(-abs(each.closed_loop_poles))[:most]] for each in loops)
        return np.concatenate([np.zeros(0, complex), *found])

    poles, sample_time = cloud(analyses[1:]), analyses[0].project.sample_time
    kept_poles = 1 + np.concatenate([np.zeros(0, complex), *(overlay_of(each).poles_at(sample_time) for each in kept)])
    series = (
        Series("All plants", poles[abs(poles) < 1], "closed_loop", Glyph.DOT, 2.2, 0.45),
        Series("Unstable", poles[abs(poles) >= 1], "bad", Glyph.CROSS, 3.5),
        Series("Kept", kept_poles, "kept", Glyph.SQUARE, 3, sets_view=False),
        Series("Nominal", analyses[0].closed_loop_poles, "text", Glyph.SQUARE),
    )
    return pole_picture(*(each for each in series if len(each.points)))


def _range(series: Sequence[Series], level: float, reach: float) -> tuple[float, float]:
    """Return a padded range that holds `level`, and as much of the series as lies within `reach` of it."""
    values = np.concatenate([[level], *(each.points.imag for each in series if each.sets_view)])
    low, high = max(float(values.min()), level - reach), min(float(values.max()), level + reach)
    padding = _PADDING * (high - low)
    return low - padding - 1, high + padding + 1
