"""Records what a plot tells its canvas to draw, in the coordinates that its axes show."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage, QPainter

from zlocus.ui.plotting.canvas import Canvas

_PREFIXES = {"k": "e3", "M": "e6", "G": "e9"}
_UNITS = {"Hz": 2 * np.pi, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}


class Mark(NamedTuple):
    """One thing that was drawn.

    `shape` is "line", "dashes", "area", "x rule", "y rule", or the name of a glyph, such as "cross".
    """

    shape: str
    points: np.ndarray
    rgb: int


@dataclass
class Drawing:
    theme: object
    marks: list = field(default_factory=list)
    labels: dict = field(default_factory=dict)

    def all(self, shape, role):
        """Return the points of each mark that has this shape and this role's colour."""
        rgb = QColor(getattr(self.theme, role)).rgb()
        return [mark.points for mark in self.marks if (mark.shape, mark.rgb) == (shape, rgb) and mark.points.size]

    def one(self, shape, role):
        (points,) = self.all(shape, role)
        return points

    def points(self, shape, role):
        """Return the finite points of all those marks together."""
        points = np.concatenate([np.zeros(0, complex), *(own.T.ravel() for own in self.all(shape, role))])
        return points[np.isfinite(points)]

    def place_of(self, words):
        """Return the anchor of the one label that begins with these words."""
        (place,) = [place for text, place in self.labels.items() if text.startswith(words)]
        return place


def drawing_of(view, x="linear"):
    """Paint a view and return what it drew. `x` is "linear", "log", or "z" for a view of offsets from z = 1.

    The view must show its axes' numbers at those same coordinates, which are in seconds and in rad/s.
    """
    true_x = {"linear": lambda place: place, "log": lambda place: 10.0**place, "z": lambda place: place + 1}[x]
    _check_axis(view.x_axis, view.frame.low.real, view.frame.high.real, view.frame.rect.width(), true_x)
    _check_axis(view.y_axis, view.frame.low.imag, view.frame.high.imag, view.frame.rect.height(), lambda y: y)
    assert not view.is_dimmed
    drawing = Drawing(view.appearance.theme)

    def true(points):
        points = np.asarray(points, complex)
        with np.errstate(all="ignore"):
            return true_x(points.real) + 1j * points.imag

    def note(shape, points, colour):
        drawing.marks.append(Mark(shape, true(points), QColor(colour).rgb()))

    def line(points, colour, width=1.0, dashed=False):
        note("dashes" if dashed else "line", points, colour)

    def rule(colour, x=None, y=None, dashed=False):
        if x is not None:
            note("x rule", [x], colour)
        if y is not None:
            drawing.marks.append(Mark("y rule", np.array([1j * y]), QColor(colour).rgb()))

    def label(text, anchors, *_, **__):
        drawing.labels.update((text, complex(true(anchor))) for anchor in anchors[:1])

    recorders = {
        "curves": line,
        "signal": line,
        "guide_line": rule,
        "label": label,
        "fill": lambda outline, colour: note("area", outline, colour),
        "shade": lambda corner, opposite, colour: note("shade", [corner, opposite], colour),
        "glyphs": lambda points, glyph, colour, *_: note(glyph.name.lower(), points, colour),
    }
    image = QImage(view.size(), QImage.Format.Format_RGB32)
    with pytest.MonkeyPatch.context() as patch, QPainter(image) as painter:
        for name, record in recorders.items():
            patch.setattr(Canvas, name, _recording(getattr(Canvas, name), record))
        view.paint_elsewhere(painter, view.frame, drawing.theme)
    return drawing


def _recording(method, record):
    def recorded(canvas, *arguments, **options):
        record(*arguments, **options)
        return method(canvas, *arguments, **options)

    return recorded


def _check_axis(axis, low, high, pixels, true):
    labels = axis.labels(low, high, pixels)
    assert labels
    unit = next(
        (text.split()[1] for text in labels.values() if " " in text),
        axis.frequency_unit if axis.meaning.unit == "frequency" else "",
    )
    size = _UNITS.get(unit.lstrip("kM"), 1)
    for place, text in labels.items():
        number = re.sub(r" ([kM])Hz", r"\1", text).split()[0].rstrip("°").replace("−", "-")
        number = number[:-1] + _PREFIXES.get(number[-1], number[-1])
        assert float(number) * size == pytest.approx(true(place), rel=1e-6, abs=1e-9 * (high - low))


def assert_follows(points, function, tolerance=1e-6, within=(-np.inf, np.inf), least=10):
    """Check that y = function(x) at every point whose x lies `within` the range, and that there are some."""
    points = points[(points.real >= within[0]) & (points.real <= within[1])]
    assert len(points) >= least
    np.testing.assert_allclose(points.imag, function(points.real), rtol=0, atol=tolerance)


def assert_same_points(found, wanted, tolerance=1e-7):
    """Check that two sets of points are the same, in any order."""
    distances = abs(np.subtract.outer(np.asarray(found, complex), np.asarray(wanted, complex)))
    assert distances.shape == (len(wanted), len(wanted))
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < tolerance


def assert_stairs(points, values, sample_time, tolerance=1e-6):
    """Check that the curve holds each of its first values, as many as are given, for one sample time."""
    count = min(len(values), len(points) // 2)
    assert count >= 8
    starts = np.arange(count) * sample_time + 1j * np.asarray(values)[:count]
    np.testing.assert_allclose(points[: 2 * count : 2], starts, rtol=0, atol=tolerance)
    np.testing.assert_allclose(points[1 : 2 * count : 2], starts + sample_time, rtol=0, atol=tolerance)


def is_on_screen(view, point, role):
    """Return whether the widget shows this role's colour within two pixels of a point in the view's coordinates."""
    pixel, image = view.frame.to_pixels(complex(point)), view.viewport().grab().toImage()
    wanted = np.array(QColor(getattr(view.appearance.theme, role)).getRgb())
    around = [(round(pixel.real) + right, round(pixel.imag) + down) for right in range(-2, 3) for down in range(-2, 3)]
    return any(abs(np.array(image.pixelColor(*place).getRgb()) - wanted).max() < 45 for place in around)
