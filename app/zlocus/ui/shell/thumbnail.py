"""A design at a glance: its poles, and its step response."""

import math

import numpy as np
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPixmap

from zlocus.evaluation.analyze import Analysis
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.frame import Frame
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.picture import points_of
from zlocus.ui.theme import MEDIUM, Theme, blank_pixmap, faded

THUMBNAIL_SIZE = QSize(196, 84)
_CIRCLE = np.expm1(1j * np.linspace(0, 2 * math.pi, 61))
# The locus is drawn only within this distance of z = 1.
_FARTHEST_LOCUS = 4


def thumbnail(analysis: Analysis | None, theme: Theme, ratio: float) -> QPixmap:
    """Return a small picture of the z-plane and the step response, or an empty frame without an analysis."""
    pixmap, width, height = blank_pixmap(THUMBNAIL_SIZE, ratio), THUMBNAIL_SIZE.width(), THUMBNAIL_SIZE.height()
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(theme.border))
        painter.setBrush(QColor(theme.surface))
        painter.drawRoundedRect(QRectF(0.5, 0.5, width - 1, height - 1), 6, 6)
        if analysis:
            plane = Frame(-2.15 - 1.15j, 0.15 + 1.15j, complex(3, height - 3), complex(height - 3, 3))
            _paint_plane(Canvas(painter, plane, theme), analysis)
            output = analysis.step.output
            points = points_of(output.time, output.value)[output.time <= analysis.duration]
            low, high = min(points.imag.min(), 0), max(points.imag.max(), 1)
            margin = 0.08 * (high - low)
            corners = complex(height + 2, height - MEDIUM), complex(width - MEDIUM, MEDIUM)
            canvas = Canvas(
                painter, Frame(1j * (low - margin), complex(analysis.duration, high + margin), *corners), theme
            )
            canvas.guide_line(theme.guide, y=1.0, dashed=True)
            canvas.signal(points, theme.closed_loop, 1.6)
    return pixmap


def _paint_plane(canvas: Canvas, analysis: Analysis) -> None:
    theme = canvas.theme
    canvas.curves(_CIRCLE, theme.guide)
    if analysis.locus:
        offsets = analysis.locus.offsets
        canvas.curves(np.where(abs(offsets) < _FARTHEST_LOCUS, offsets, np.nan), faded(theme.loop, 0.8))
    canvas.glyphs(analysis.loop.poles, Glyph.SQUARE, theme.closed_loop, 2 if len(analysis.loop.poles) < 20 else 0.8)
