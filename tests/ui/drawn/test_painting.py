"""That what a canvas is told to draw becomes the right pixels."""

import numpy as np
import pytest
from PySide6.QtCore import QLineF, QPoint, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QImage, QPainter
from PySide6.QtWidgets import QApplication

from support.drawn_loop import PEER, PROJECT
from support.loops import analysis_of
from zlocus.ui.plotting import segments
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.frame import Frame
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.shell.thumbnail import THUMBNAIL_SIZE, thumbnail
from zlocus.ui.theme import read_theme


def painted(paint, draft):
    """Return where there is ink on a canvas that shows x and y from −50 to 50, at a pixel to the unit."""
    image = QImage(100, 100, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        paint(Canvas(painter, Frame(-50 - 50j, 50 + 50j, 100j, 100 + 0j), read_theme(False), draft))
    return lambda point: image.pixelColor(int(50 + point.real), int(50 - point.imag)).lightness() < 128


@pytest.mark.parametrize("draft", [False, True])
@pytest.mark.parametrize(
    ("glyph", "inked", "blank"),
    [
        (Glyph.CROSS, [0, 9 + 9j, -9 + 9j], [20, 20j]),
        (Glyph.RING, [20, 20j, 14 + 14j], [0, 9 + 9j]),
        (Glyph.SQUARE, [0, 18 + 18j], [24]),
        (Glyph.DOT, [0, 18], [18 + 18j]),
        (Glyph.DIAMOND, [24, 12.5 + 12.5j], [0, 18 + 18j]),
    ],
)
def test_each_glyph_has_its_shape(application, glyph, inked, blank, draft):
    has_ink = painted(lambda canvas: canvas.glyphs(np.array([5 - 10j]), glyph, "black", 20, 4), draft)
    assert all(has_ink(point + 5 - 10j) for point in inked)
    assert not any(has_ink(point + 5 - 10j) for point in blank)


@pytest.fixture
def unchecked_segments():
    segments.shared_first_line.cache_clear()
    yield
    segments.shared_first_line.cache_clear()


@pytest.mark.parametrize("wrapped", [None, QLineF(), object()], ids=["as it is", "another layout", "another type"])
def test_a_drag_draws_its_lines_even_if_qt_cannot_read_them_from_an_array(
    application, monkeypatch, unchecked_segments, wrapped
):
    if wrapped is not None:
        monkeypatch.setattr(segments, "Shiboken", type("Odd", (), {"wrapInstance": lambda *_: wrapped}))
    assert (segments.shared_first_line() is None) == (wrapped is not None)
    has_ink = painted(lambda canvas: canvas.curves(np.array([-40 - 40j, 0, 40 - 20j]), "black", 4), draft=True)
    assert has_ink(-20 - 20j) and has_ink(20 - 10j) and not has_ink(20 + 20j)


def test_a_thumbnail_has_the_closed_loop_poles_and_the_step(application):
    analysis, theme = analysis_of(PROJECT.plant, PROJECT.sample_time, PROJECT.controller), read_theme(False)
    image, side = thumbnail(analysis, theme, 1.0).toImage(), THUMBNAIL_SIZE.height()
    wanted = np.array(QColor(theme.closed_loop).getRgb())
    pixels = [(x, y) for x in range(image.width()) for y in range(side)]
    inked = np.array([complex(*at) for at in pixels if abs(image.pixelColor(*at).getRgb() - wanted).max() < 90])
    # The square at the left shows z from −1.15 to 1.15 inside a border of 3 pixels.
    plane = (inked[inked.real < side] + (0.5 - side / 2) * (1 + 1j)).conj() * 2.3 / (side - 6)
    distances = abs(np.subtract.outer(plane, PEER.poles))
    assert distances.min(axis=0).max() < 0.04 and distances.min(axis=1).max() < 0.1
    step = inked[inked.real > side]
    times = (step.real - step.real.min()) / np.ptp(step.real) * analysis.duration
    assert np.corrcoef(-step.imag, PEER.output(times))[0, 1] > 0.98


@pytest.mark.parametrize("title", ["Design", "Sampling", "Stability", "Simulation", "Robustness"])
def test_every_plot_offers_to_be_saved(studio, title):
    views = [view for view in studio.go_to(title).findChildren(PlotView) if view.isVisible()]
    assert views
    for view in views:
        QApplication.sendEvent(
            view.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, *[QPoint(60, 20)] * 2)
        )
        menu = QApplication.activePopupWidget()
        assert [action.text() for action in menu.actions()][-1] == "Save the data as CSV…"
        menu.close()
