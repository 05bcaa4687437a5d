"""Closed-loop poles against the unit circle."""

from dataclasses import replace

import numpy as np

from zlocus.lti.delta_zpk import outside_circle
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import LINE
from zlocus.ui.plotting.picture import GuideLine, Picture, Series

# Its points crowd together near z = 1, where a fast loop is looked at closely.
_CIRCLE = np.exp(1j * np.pi * np.linspace(-1, 1, 601) ** 5)
# The view zooms in on poles that are all within this distance of z = 1.
_NEAR_ONE = 0.3
# Only poles with a magnitude between these decide the view.
_NEAREST, _FARTHEST = 1e-3, 3.0


def pole_picture(*poles: Series) -> Picture:
    """Return a picture of the poles with the unit circle.

    The view is the whole circle, unless all the poles that are off the origin lie close to z = 1.
    """
    points = np.concatenate([np.ones(1, complex), *(series.points for series in poles if series.sets_view)])
    unstable = points[outside_circle(points - 1)]
    points = points[(abs(points) < _FARTHEST) & (abs(points) > _NEAREST)]
    extent = points if 0 < abs(points - 1).max() < _NEAR_ONE else np.append(points, [-1, 1j, -1j])
    frame = Series("", extent, "guide", Glyph.DOT, opacity=0.0)
    circle = Series("", _CIRCLE, "muted", LINE, 1.0, sets_view=False)
    drawn = (replace(series, sets_view=False) for series in poles)
    return Picture((frame, circle, *drawn), (GuideLine(x=0.0), GuideLine(y=0.0)), unstable=unstable)
