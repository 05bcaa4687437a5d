"""Plots drawn with their title, legend and axes on any surface: an image, SVG or a page."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from zlocus.ui.plotting.frame import Frame
from zlocus.ui.plotting.legend import LegendEntry, paint_legend
from zlocus.ui.plotting.view import PlotView, axis_room
from zlocus.ui.theme import MEDIUM, SMALL, Theme, scaled_font

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_UNDER = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop


def draw_plots(
    painter: QPainter, box: QRectF, view: PlotView, theme: Theme, title: str, entries: list[LegendEntry]
) -> None:
    """Draw the view, and those that share its axis, in the box as they are zoomed now."""
    room, plots = axis_room(theme.zoom), view.stacked
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(scaled_font(theme.zoom, bold=True))
    painter.setPen(QColor(theme.text))
    heading = QRectF(box.left(), box.top(), box.width(), room.imag + SMALL)
    painter.drawText(heading, Qt.AlignmentFlag.AlignVCenter, title)
    heading.setLeft(box.left() + painter.fontMetrics().horizontalAdvance(title) + 2 * MEDIUM)
    painter.setFont(scaled_font(0.88 * theme.zoom))
    paint_legend(painter, entries, heading, theme)
    top, pitch = heading.bottom() + SMALL, (box.bottom() - room.imag - heading.bottom()) / len(plots)
    for index, plot in enumerate(plots):
        area = QRectF(box.left() + room.real, top + index * pitch, box.width() - room.real - 1, pitch - MEDIUM)
        frame = _frame_in(area, plot)
        plot.paint_elsewhere(painter, frame, theme)
        _draw_axes(painter, plot, frame, theme, plot is plots[-1])


def _frame_in(area: QRectF, plot: PlotView) -> Frame:
    """Return the frame that maps the plot's range onto the area.

    A hidden view has not kept up with its data, so it is asked where it would be.
    """
    wanted = plot.fitted_view() if plot.follows_data and not plot.isVisible() else None
    low, high = wanted or (plot.frame.low, plot.frame.high)
    if plot.is_plane:
        scale = max((high - low).real / area.width(), (high - low).imag / area.height())
        centre, half = (low + high) / 2, complex(area.width(), area.height()) * scale / 2
        low, high = centre - half, centre + half
    return Frame(low, high, complex(area.left(), area.bottom()), complex(area.right(), area.top()))


def _draw_axes(painter: QPainter, plot: PlotView, frame: Frame, theme: Theme, labels_x: bool) -> None:
    area = frame.rect
    painter.setPen(QColor(theme.border))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(area)
    painter.setPen(QColor(theme.muted))
    painter.setFont(scaled_font(0.88 * theme.zoom))
    for value, text in plot.y_axis.labels(frame.low.imag, frame.high.imag, area.height() / theme.zoom).items():
        y = frame.to_pixels(complex(0, value)).imag
        painter.drawText(QRectF(area.left() - 204, y - 20, 200, 40), _RIGHT, text)
    labels = plot.x_axis.labels(frame.low.real, frame.high.real, area.width() / theme.zoom) if labels_x else {}
    for value, text in labels.items():
        x = frame.to_pixels(complex(value)).real
        painter.drawText(QRectF(x - 100, area.bottom() + SMALL, 200, 40), _UNDER, text)
