"""Copying a plot, and saving it or its data."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRect, QRectF, QSize
from PySide6.QtGui import QColor, QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QMenu

from zlocus.errors import InputError
from zlocus.export.naming import name_from_title
from zlocus.export.tables import csv_text
from zlocus.files import write_atomically
from zlocus.ui.plotting.legend import Legend
from zlocus.ui.plotting.render_to_page import draw_plots
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.theme import LARGE
from zlocus.ui.widgets.controls import card_of
from zlocus.ui.widgets.file_dialogs import choose_save_path
from zlocus.ui.widgets.messages import tell

_IMAGE_SCALE = 2


def add_saving_actions(menu: QMenu, view: PlotView) -> None:
    menu.addAction("Copy the plot", lambda: QApplication.clipboard().setImage(image_of(view)))
    for title, suffix in (("Save as PNG…", "png"), ("Save as SVG…", "svg"), ("Save the data as CSV…", "csv")):
        menu.addAction(title, partial(_save, view, suffix))


def image_of(view: PlotView) -> QImage:
    image = QImage(_size(view) * _IMAGE_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_IMAGE_SCALE)
    _draw(image, view)
    return image


def contents_of(view: PlotView, suffix: str) -> bytes:
    """Return the bytes of the view's file, for the suffix "csv", "png" or "svg"."""
    if suffix == "csv":
        return csv_text({name: own for plot in view.stacked for name, own in plot.columns().items()}).encode()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if suffix == "png":
        QImageWriter(buffer, b"png").write(image_of(view))
    else:
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        svg.setOutputDevice(buffer)
        svg.setResolution(view.logicalDpiY())
        svg.setSize(_size(view))
        svg.setViewBox(QRect(0, 0, *_size(view).toTuple()))
        svg.setTitle(_title(view))
        _draw(svg, view)
    return bytes(buffer.data().data())


def _title(view: PlotView) -> str:
    return card.title if (card := card_of(view)) else view.accessibleName()


def _size(view: PlotView) -> QSize:
    """Return a size for the saved plot that suits a slide or a page, whatever the size of the window."""
    zoom = view.appearance.theme.zoom
    return (QSize(640, 620) if view.is_plane else QSize(760, 260 + 120 * len(view.stacked))) * zoom


def _draw(device: QPaintDevice, view: PlotView) -> None:
    theme, box = view.appearance.theme, QRectF(0, 0, _size(view).width(), _size(view).height())
    legends = card.findChildren(Legend) if (card := card_of(view)) else []
    with QPainter(device) as painter:
        painter.fillRect(box, QColor(theme.surface))
        draw_plots(
            painter,
            box.adjusted(LARGE, LARGE, -LARGE, -LARGE),
            view,
            theme,
            _title(view),
            legends[0].entries if legends else [],
        )


def _save(view: PlotView, suffix: str) -> None:
    proposal = Path(f"{name_from_title(_title(view))}.{suffix}")
    if path := choose_save_path(view, "Save the plot", proposal.absolute(), suffix.upper()):
        try:
            write_atomically(path, contents_of(view, suffix))
        except InputError as mistake:
            tell(view, str(mistake))
